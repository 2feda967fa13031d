"""Reading one set of sites, and placing each on the network."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from ...reliability.arrays import Bools, Floats, Ints
from ..network.model import Network
from ..network.polylines import SAME_PLACE_M
from ..network.road_tags import find_motorways
from ..options.common import SiteOptions
from ..options.kinds import DrawnSite
from ..reading import delimited
from ..reading.features import Features
from ..reading.filters import select_rows
from ..reading.points import read_places, reduce_to_points
from ..reading.projection import Projection
from ..reading.table import Table
from ..reading.table_join import join_table
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes, name_some
from .snapping import cover_areas, find_link_ends, find_nearest

_NODE_FIELDS = ("node_id", "junction", "節点番号")


@dataclass(frozen=True, eq=False)
class Sites:
    """Places, each attached to a link at a fraction of its length."""

    table: Table
    names: np.ndarray
    points: np.ndarray
    weight: Floats
    link: Ints
    fraction: Floats
    distance_m: Floats
    """How far each lies from the network."""

    def __len__(self) -> int:
        return len(self.names)

    def take(self, rows: Ints | Bools) -> Sites:
        per_site = ("names", "points", "weight", "link", "fraction", "distance_m")
        kept = {name: getattr(self, name)[rows] for name in per_site}
        return replace(self, table=self.table.take(rows), **kept)

    def to_features(self, projection: Projection, **columns: ArrayLike) -> gpd.GeoDataFrame:
        """The sites, with these columns and then their own attributes."""
        own = {"site": self.names, **columns, "offset_m": self.distance_m}
        return projection.make_features(self.points, own, self.table.rows)


def locate_sites(
    network: Network,
    given: Path | tuple[DrawnSite, ...],
    options: SiteOptions,
    notes: Notes,
    *,
    name: str | None = None,
    only: tuple[str, ...] = (),
    weight: str | None = None,
    joined: tuple[str, Path] | None = None,
) -> Sites:
    """Read one set of sites, and attach each. `joined` is an id field and a table to add by it."""
    if listed := _read_node_list(network, given, notes):
        table, nodes = listed
        table = join_table(table, *joined, notes) if joined else table
        keep = select_rows(table, only=only, notes=notes)
        name = name or table.find("name", "名称", *_NODE_FIELDS)
        return place_at_nodes(
            network, table.take(keep), nodes[keep], notes, name=name, weight=weight
        )

    features = read_places(given, network.projection, crs=options.sites_crs, notes=notes)
    if joined:
        features = replace(features, table=join_table(features.table, *joined, notes))
    features = features.take(select_rows(features.table, only=only, notes=notes))
    if not isinstance(given, Path):
        name, weight = "name", "weight"
    if weight and (shapely.get_dimensions(features.shapes) == 2).any():
        sites = _share_among_nodes(network, features, notes, name=name, weight=weight)
    else:
        table, points = features.table, reduce_to_points(features, notes).shapes
        weights = _read_weights(table, weight, notes)
        sites = Sites(table, table.names(name), points, weights, *find_nearest(network, points))
    return _keep_near(sites, options.attach_distance, notes, weighted=bool(weight))


def place_at_nodes(
    network: Network,
    table: Table,
    nodes: Ints,
    notes: Notes,
    *,
    name: str | None = None,
    weight: str | None = None,
) -> Sites:
    """Each row of a table as a site on its node, which stays apart from any drawn in one place."""
    if (alone := network.graph.degree[nodes] == 0).any():
        message = tr(
            "{file}: no link reaches {names}, so they cannot serve as sites.",
            file=table.origin,
            names=name_some(table.names(name)[alone]),
        )
        if alone.all():
            raise InputError(message)
        notes.warn(message)
    table, nodes = table.take(~alone), nodes[~alone]
    weights = _read_weights(table, weight, notes)
    points = shapely.points(network.node_xy[nodes])
    return Sites(table, table.names(name), points, weights, *find_link_ends(network, nodes))


def _read_weights(table: Table, field: str | None, notes: Notes) -> Floats:
    """An empty weight is 0: layers of junctions or meshes leave it so where nobody is served."""
    if not field:
        return np.ones(len(table))
    empty, weights = table.texts(field) == "", np.zeros(len(table))
    weights[~empty] = table.take(~empty).numbers(field)
    if empty.any():
        notes.warn(
            tr(
                "{file}: {count:,} of {total:,} places have no value in '{field}', and count as 0: "
                "{names}.",
                file=table.origin,
                count=int(empty.sum()),
                total=len(table),
                field=field,
                names=name_some(table.names()[empty], limit=5),
            )
        )
    return weights


def _read_node_list(
    network: Network, given: Path | tuple[DrawnSite, ...], notes: Notes
) -> tuple[Table, Ints] | None:
    """A spreadsheet that names nodes by id, with each row's node; None for any other input."""
    if network.node_table is None or not isinstance(given, Path):
        return None
    if not delimited.is_table(given):
        return None
    table = delimited.read_table(given, notes)
    if not (len(table) and (field := table.find(*_NODE_FIELDS))):
        return None
    known = pd.Series(np.arange(network.graph.node_count), network.node_table.texts("id"))
    nodes = known[~known.index.duplicated(keep=False)].reindex(table.texts(field)).to_numpy()
    if (unknown := np.isnan(nodes)).any():
        problem = tr(
            "The network has no node '{name}'. Correct the id.", name=table.texts(field)[unknown][0]
        )
        raise table.error(unknown, field, problem)
    return table, nodes.astype(np.int64)


def _share_among_nodes(
    network: Network, areas: Features, notes: Notes, *, name: str | None, weight: str
) -> Sites:
    notes.assume(
        tr(
            "{file}: each area's weight is shared equally among the nodes inside it. An area "
            "without a node attaches where it is nearest to the network.",
            file=areas.origin,
        )
    )
    table = areas.table
    weights = _read_weights(table, weight, notes)
    motorway = find_motorways(network)
    if has_both := motorway.any() and not motorway.all():
        notes.assume(tr("{file}: none of the weight is put on a motorway.", file=areas.origin))
    row, points, spots = cover_areas(network, areas.shapes, ~(motorway & has_both))
    shares = (weights / np.bincount(row))[row]
    # Each site carries its own share, so that the field still adds up in the output.
    rows = table.take(row).rows.assign(**{table.require(weight): shares})
    sites = Sites(replace(table, rows=rows), table.names(name)[row], points, shares, *spots)
    return sites.take(np.argsort(row, kind="stable"))


def _keep_near(sites: Sites, limit_m: float, notes: Notes, *, weighted: bool) -> Sites:
    near = sites.distance_m <= limit_m + SAME_PLACE_M
    if not near.any():
        raise InputError(
            tr(
                "{file}: no site is within {limit:g} m of the network; the nearest is "
                "{nearest:,.0f} m away. Check the coordinate system and the order of the "
                "coordinates, or raise --attach-distance.",
                file=sites.table.origin,
                limit=limit_m,
                nearest=sites.distance_m.min(),
            )
        )
    if not near.all():
        message = tr(
            "{file}: {count:,} of {total:,} sites lie more than {limit:g} m from the network, and "
            "were left out: {names}.",
            file=sites.table.origin,
            count=int((~near).sum()),
            total=len(near),
            limit=limit_m,
            names=name_some(sites.names[~near], limit=5),
        )
        if weighted:
            message += " " + tr("Their weight is {weight:,.10g}.", weight=sites.weight[~near].sum())
        notes.warn(message)
    if (farthest := sites.distance_m[near].max()) > SAME_PLACE_M:
        notes.assume(
            tr(
                "{file}: each site attaches to the nearest point of the network, at most "
                "{farthest:,.0f} m away. The way there never fails.",
                file=sites.table.origin,
                farthest=max(farthest, 1),
            )
        )
    return sites.take(near)
