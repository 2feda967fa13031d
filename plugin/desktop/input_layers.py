"""Layers that show what was put in, before any answer: the sites and the what-if edits."""

from contextlib import suppress
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...geo.network.model import Network
from ...geo.options.common import SiteOptions
from ...geo.options.edit_options import EditOptions
from ...geo.options.feature_parts import among_features
from ...geo.reading.filters import select_rows
from ...geo.results.result import Layer
from ...geo.results.shared_layers import SOURCE_COLOUR
from ...geo.results.styles import NEUTRAL, PALETTE, Plain, Swatch, style_categories
from ...geo.sites.snapping import find_nearest
from ...geo.study.schema import Settings
from ...geo.support.errors import InputError
from ...geo.support.language import later, tr
from ...geo.support.notes import Notes
from .workbench import Workbench

_EDITS = {
    "strengthen": later("Strengthened"),
    "close": later("Closed"),
    "set_survival": later("Classed"),
}
_PLACE_KINDS = ("city", "town", "village", "suburb", "quarter")
MOST_SITES = 1000
"""More than these are a mesh, whose cells are shared out and never left out as points."""
EDITS = "my_changes"
"""The name of their layer."""
SHOWN_SETTINGS = (*_EDITS, "sources", "demands", "only_sources", "only_demands", "attach_distance")


def edit_layers(network: Network, settings: Settings) -> list[Layer]:
    change = np.full(network.graph.link_count, "", dtype=object)
    for name in [name for name in _EDITS if name in settings]:
        with suppress(InputError):  # Running the analysis reports a faulty edit.
            ids = list(EditOptions.read_one(name, settings[name]))
            change[network.links_of(among_features(ids, network.feature_ids))] = name
    if not len(links := np.flatnonzero(change != "")):
        return []
    title, labels = tr("My changes"), {name: tr(label) for name, label in _EDITS.items()}
    colours = (PALETTE[0], "#000000", PALETTE[4])
    style = style_categories("change", title, labels, colours=colours, weight=2.6)
    features = network.keep_links(links).link_frame(change=change[links]).assign(link=links)
    return [Layer(EDITS, title, features, style)]


def site_layers(workbench: Workbench, role: Literal["sources", "demands"]) -> list[Layer]:
    with suppress(InputError):  # Running the analysis reports faulty sites.
        if (features := _locate_sites(workbench, role)) is not None:
            if role == "sources":
                swatch = Swatch(tr("Sources"), SOURCE_COLOUR, 1.6)
                return [Layer(role, swatch.label, features, Plain(swatch), "triangle")]
            return _draw_demands(workbench, features)
    return []


def place_name_layers(workbench: Workbench) -> list[Layer]:
    """The places of the file of names, with the largest kinds first so that they are named first."""
    network, places = workbench.network, workbench.sites.points.get("place_names")
    if network is None or places is None:
        return []
    if field := places.table.find("place"):
        rank = pd.Index(_PLACE_KINDS).get_indexer(places.table.texts(field))
        places = places.take(np.argsort(rank % (len(_PLACE_KINDS) + 1), kind="stable"))
    features = network.projection.make_features(places.shapes, {"site": places.table.names()})
    swatch = Swatch(tr("Place names"), NEUTRAL)
    return [Layer("place_names", swatch.label, features, Plain(swatch), "circle")]


def _draw_demands(workbench: Workbench, features: gpd.GeoDataFrame) -> list[Layer]:
    """Points out of the network's reach must not look as if they were counted."""
    assert workbench.network
    usual = SiteOptions.parameters()["attach_distance"].default
    given = workbench.document.settings().get("attach_distance", usual)
    limit_m, is_near = SiteOptions.read_one("attach_distance", given), np.ones(len(features), bool)
    if len(features) <= MOST_SITES:
        is_near = (
            find_nearest(workbench.network, features.geometry.to_numpy()).distance_m <= limit_m
        )
    near = Swatch(tr("Demands"), PALETTE[2], 0.7)
    far = Swatch(tr("Over {limit:,g} m from the network", limit=limit_m), NEUTRAL, 1.3)
    return [
        Layer("far_demands", far.label, features[~is_near], Plain(far), "dot"),
        Layer("demands", near.label, features[is_near], Plain(near), "circle"),
    ]


def _locate_sites(workbench: Workbench, role: str) -> gpd.GeoDataFrame | None:
    """Those of a file, those placed on the map, or else a water model's reservoirs and tanks."""
    network, settings = workbench.network, workbench.document.settings()
    if network is None:
        return None
    projection, given = network.projection, settings.get(role)
    if role in workbench.sites.points:
        points = workbench.sites.filter(role, settings)
        return projection.make_features(
            points.shapes, {"site": points.table.names()}, points.table.rows
        )
    if given and isinstance(given, list):
        sites = pd.DataFrame(SiteOptions.read_one(role, given))
        xy = projection.to_metres(sites[["x", "y"]].to_numpy())
        return projection.make_features(shapely.points(xy), {"site": sites["name"].to_numpy()})
    if role == "sources" and not given and network.node_table and network.source_nodes is not None:
        table = network.node_table.take(network.source_nodes)
        only = SiteOptions.read_one("only_sources", settings.get("only_sources", ()))
        shapes = shapely.points(network.node_xy[network.source_nodes])
        features = projection.make_features(shapes, {"site": table.names()}, table.rows)
        return features[select_rows(table, only=only, notes=Notes())]
    return None
