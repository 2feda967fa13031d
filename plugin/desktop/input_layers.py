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
from ...geo.results.styles import PALETTE, Plain, Swatch, style_categories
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
SHOWN_SETTINGS = (*_EDITS, "sources", "demands", "only_sources", "only_demands")


def edit_layers(network: Network, settings: Settings) -> list[Layer]:
    change = np.full(network.graph.link_count, "", dtype=object)
    for name in [name for name in _EDITS if name in settings]:
        with suppress(InputError):  # Running the analysis reports a faulty edit.
            ids = list(EditOptions.read_one(name, settings[name]))
            change[network.links_of(among_features(ids, network.feature_ids))] = name
    if not len(links := np.flatnonzero(change != "")):
        return []
    title, labels = tr("My changes"), {name: tr(label) for name, label in _EDITS.items()}
    colours = (PALETTE[2], "#000000", PALETTE[4])
    style = style_categories("change", title, labels, colours=colours, weight=2.6)
    features = network.keep_links(links).link_frame(change=change[links]).assign(link=links)
    return [Layer("my_changes", title, features, style)]


def site_layers(workbench: Workbench, role: Literal["sources", "demands"]) -> list[Layer]:
    with suppress(InputError):  # Running the analysis reports faulty sites.
        if (features := _locate_sites(workbench, role)) is not None:
            if role == "sources":
                swatch = Swatch(tr("Sources"), SOURCE_COLOUR, 1.6)
                return [Layer(role, swatch.label, features, Plain(swatch), "triangle")]
            swatch = Swatch(tr("Demands"), PALETTE[2], 0.7)
            return [Layer(role, swatch.label, features, Plain(swatch), "circle")]
    return []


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
