"""The layer of the places that must be reached, and where those lie that never can be."""

import geopandas as gpd
import numpy as np
from numpy.typing import ArrayLike

from ....reliability.exact.weakest import Weakest
from ...language import tr
from ...notes import Notes, name_some
from ...results.result import Layer, MapView, Result, Sheet
from ...results.styles import PALETTE, RAMP, Plain, Style, Swatch, style_risk
from .question import Question

MOST_CIRCLES = 400
"""More places than this are drawn as dots."""


def add_places(result: Result, question: Question, weakest: Weakest | None) -> None:
    attainable = question.attainable
    columns: dict[str, ArrayLike] = {"reachable": attainable.astype(np.int64)}
    title = tr("Places that must be reached")
    style: Style = Plain(Swatch(title, PALETTE[0]))
    if weakest:
        reach, error = np.zeros((2, len(attainable)))
        row = np.searchsorted(weakest.terminals, question.terminals[attainable])
        reach[attainable], error[attainable] = weakest.reach[row], weakest.reach_error[row]
        cut_off = np.where(attainable, 1 - reach, np.nan)
        columns |= {"p_reach": reach, "reach_err": error, "p_cut_off": cut_off}
        legend = tr("Chance of being cut off, direction ignored")
        style = style_risk("p_cut_off", legend, missing=tr("never reached"))
    features = _place_features(question, **columns)
    few = len(attainable) <= MOST_CIRCLES
    result.layers.append(Layer("terminals", title, features, style, "circle" if few else "dot"))
    if weakest or not question.every_node:
        shown = ("links", "terminals", "unreachable", "sources")
        result.maps.append(MapView("places", title, shown, faint=("links",)))


def add_unreachable(result: Result, question: Question, notes: Notes) -> None:
    """Map the places that can never be reached, and list the groups that they form."""
    graph, lost = question.split.graph, np.flatnonzero(~question.attainable)
    standing = question.damage.link_survival > 0
    part = graph.keep_links(standing).label_parts()[question.terminals[lost]]
    _, first, size = np.unique(part, return_index=True, return_counts=True)
    order = np.argsort(-size, kind="stable")
    example, size = lost[first[order]], size[order]
    features, title = _place_features(question), tr("Places that can never be reached")
    style = Plain(Swatch(tr("never reached"), RAMP[3], 1.5))
    result.layers.append(Layer("unreachable", title, features.iloc[lost], style, "square"))
    shown = ("links", "unreachable", "sources")
    result.maps.insert(0, MapView("unreachable", title, shown, faint=("links",)))

    points = question.network.frame.export(features.iloc[example]).geometry
    x, y, names = points.x.to_numpy(), points.y.to_numpy(), question.names[example]
    columns = {
        "places": (tr("Places in the group"), size),
        "example": (tr("One of them"), names),
        "x": ("x", x),
        "y": ("y", y),
    }
    result.sheets.append(Sheet.of("unreachable_groups", title, columns))
    where = (
        tr("{count:,} at {name} ({x:.9g}, {y:.9g})", count=count, name=name, x=east, y=north)
        for count, name, east, north in zip(size, names, x, y, strict=True)
    )
    notes.warn(
        tr(
            "These groups of places can never be reached: {where}. Look there for gaps in the "
            "drawing, one-way links, ways beyond a detour limit, and links that are closed or "
            "sure to fail.",
            where=name_some(where, limit=5),
        )
    )


def _place_features(question: Question, **columns: ArrayLike) -> gpd.GeoDataFrame:
    if question.demands:
        return question.demands.to_features(question.network.frame, **columns)
    row = np.zeros(question.network.graph.node_count, dtype=np.int64)
    row[question.terminals] = np.arange(len(question.terminals))
    spread = {name: np.asarray(values)[row] for name, values in columns.items()}
    return question.network.node_frame(**spread).iloc[question.terminals].reset_index(drop=True)
