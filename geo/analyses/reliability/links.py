"""The layers and the table about links."""

import geopandas as gpd
import numpy as np
from numpy.typing import ArrayLike
from shapely.ops import substring

from ....reliability.exact import Importance
from ....reliability.exact.detours import Restricted
from ...language import tr
from ...notes import Notes
from ...results.common import name_links
from ...results.result import Layer, MapView, Result, Sheet
from ...results.styles import NEUTRAL, PALETTE, choose_breaks, style_categories, style_ranges
from .question import Question

LISTED_LINKS = 20


def add_importance(result: Result, question: Question, found: Importance, notes: Notes) -> None:
    survival, title = question.damage.average_link_survival, tr("Importance of each link")
    # With a shared cause, a link tends to fail just when it matters, so no such product holds.
    failure = np.nan if question.damage.given_cause else 1 - survival
    gain, gain_error = found.value * failure, found.error * failure
    features = _link_features(
        question,
        importance=found.value,
        imp_err=found.error,
        gain=gain,
        gain_err=gain_error,
        survival=survival,
    )
    top = choose_breaks(np.nan_to_num(found.value).max())[-1]
    style = style_ranges(
        "importance",
        tr("Difference that the link makes to reliability"),
        [top / 10**power for power in (4, 3, 2, 1, 0)],
        percent=True,
        missing=tr("not estimated"),
    )
    result.layers.append(Layer("links", title, features, style))
    result.maps.append(MapView("map", title, ("links", "sources")))
    if np.isnan(found.value).any():
        notes.warn(
            tr(
                "Some links have no importance, because it could not be estimated within the time budget."
            )
        )
    if len(survival) > question.network.graph.link_count:
        notes.assume(
            tr("A link with a site on it is shown in pieces, each with its own importance.")
        )

    merit = np.nan_to_num(found.value if question.damage.given_cause else gain)
    best = np.argsort(-merit, kind="stable")[: min(LISTED_LINKS, np.count_nonzero(merit))]
    links = question.split.link[best]
    columns = {
        "link": (tr("Link"), links),
        "feature": (tr("Feature"), question.network.feature[links]),
        "name": (tr("Name"), name_links(question.network, links)),
        "survival": (tr("Survival"), survival[best]),
        "importance": (tr("Importance"), found.value[best]),
        "imp_err": (tr("Standard error"), found.error[best]),
        "gain": (tr("Gain if it never failed"), gain[best]),
        "gain_err": (tr("Standard error"), gain_error[best]),
    }
    result.sheets.append(Sheet.of("key_links", tr("The links that matter most"), columns))


def add_restricted(
    result: Result, question: Question, restricted: Restricted, notes: Notes
) -> None:
    forwards, backwards = restricted.forwards, restricted.backwards
    way = np.select(
        [forwards & backwards, forwards, backwards], ["both", "along", "against"], "none"
    )
    labels = {
        "both": tr("both ways"),
        "along": tr("as drawn only"),
        "against": tr("against the drawing only"),
        "none": tr("not used"),
    }
    title = tr("Ways within the detour limit")
    style = style_categories("way", title, labels, colours=(*PALETTE[:3], NEUTRAL))
    result.layers.append(Layer("restricted", title, _link_features(question, way=way), style))
    result.maps.append(MapView("restricted", title, ("restricted", "sources")))
    total = len(question.split.graph.arcs.link)
    notes.assume(
        tr(
            "A link is used only in directions that make the undamaged way to its far end at most "
            "{limit:g} times the shortest. This closes {closed:,} of {total:,} directions.",
            limit=question.detour_limit,
            closed=total - int(forwards.sum() + backwards.sum()),
            total=total,
        )
    )


def _link_features(question: Question, **columns: ArrayLike) -> gpd.GeoDataFrame:
    """One feature for each link, or for each piece of a link that a site cuts."""
    split = question.split
    pieces = question.network.keep_links(split.link)
    features = pieces.link_frame(**columns)
    features["link"], features["length_km"] = split.link, question.length_km
    shapes = pieces.shapes.copy()
    for piece in np.flatnonzero(split.share < 1):
        shapes[piece] = substring(
            shapes[piece], split.start[piece], split.end[piece], normalized=True
        )
    features.geometry = gpd.array.from_shapely(shapes, crs=features.crs)
    return features
