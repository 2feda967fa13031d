"""Links that name their two nodes in fields, whatever the drawing shows."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ...reliability.arrays import Floats, Ints
from ..options.base import OptionError
from ..options.common import NetworkOptions
from ..reading.features import Features
from ..reading.filters import select_rows
from ..reading.table import Table
from ..support.language import tr
from ..support.notes import Notes, name_some
from .building import build_from_ids, single_lines
from .model import Network
from .polylines import Lines, distance_between, least_in_groups
from .topology_checks import GAP_M


def build_from_fields(features: Features, options: NetworkOptions, notes: Notes) -> Network:
    """Make one link of each feature, from the node in one field to the node in the other."""
    if not (options.from_field and options.to_field):
        missing = "to_field" if options.from_field else "from_field"
        raise OptionError(missing, tr("Give both the from field and the to field."))
    features = features.drop_shapeless(notes)
    features = features.take(
        select_rows(features.table, only=options.only, exclude=options.exclude, notes=notes)
    )
    features = _one_line_each(features, notes)
    table, shapes = features.table, features.shapes
    names = np.column_stack([_read_ids(table, f) for f in (options.from_field, options.to_field)])
    node, ids = pd.factorize(names.ravel())
    ends = node.reshape(-1, 2)

    backwards = _find_backwards(ends, _end_points(shapes))
    shapes[backwards] = shapely.reverse(shapes[backwards])
    points = shapely.points(_vote_places(node, _end_points(shapes).reshape(-1, 2)))
    nodes = Features(Table(table.origin, pd.DataFrame({"id": ids})), points, features.crs)
    filtered = options.model_copy(update={"only": (), "exclude": ()})
    network = build_from_ids(features, ends, nodes, filtered, notes)
    _warn_of_scattered(network, ids, notes)
    return replace(network, settings=options.network_settings())


def _one_line_each(features: Features, notes: Notes) -> Features:
    lines, row = single_lines(features, notes)
    rows, owner = np.unique(row, return_inverse=True)
    shapes = lines
    if len(lines) > len(rows):
        shapes = shapely.line_merge(shapely.multilinestrings(lines, indices=owner))
        shapes = np.where(shapely.is_empty(shapes), lines[np.searchsorted(row, rows)], shapes)
        if (broken := shapely.get_num_geometries(shapes) > 1).any():
            notes.warn(
                tr(
                    "{file}: features {numbers} are drawn in pieces, which were joined up.",
                    file=features.origin,
                    numbers=name_some(features.table.numbering[rows[broken]]),
                )
            )
        xy, line = shapely.get_coordinates(shapes, return_index=True)
        shapes = shapely.linestrings(xy, indices=line)
    return replace(features.take(rows), shapes=shapes)


def _read_ids(table: Table, field: str) -> np.ndarray:
    ids = table.texts(field)
    if (ids == "").any():
        problem = tr("The value is empty. Fill it in, or leave the feature out.")
        raise table.error(ids == "", field, problem)
    return ids


def _end_points(shapes: np.ndarray) -> Floats:
    lines = Lines.of(shapes)
    return np.stack([lines.xy[lines.first], lines.xy[lines.last]], axis=1)


def _find_backwards(ends: Ints, drawn: Floats) -> np.ndarray:
    """The links drawn from their to-node. A node lies where most of its links have an end."""
    node = ends.ravel()
    candidates = np.concatenate([drawn, drawn[:, ::-1]]).reshape(-1, 2)
    place = _vote_places(np.tile(node, 2), candidates)[ends]
    shared = np.bincount(node)[ends] > 1
    as_drawn, turned = (
        (np.linalg.norm(place - each, axis=2) * shared).sum(axis=1)
        for each in (drawn, drawn[:, ::-1])
    )
    return turned < as_drawn


def _vote_places(node: Ints, xy: Floats) -> Floats:
    """For each node, the place given most often for it; of equals, the first."""
    ballots = pd.DataFrame({"node": node, "x": xy[:, 0], "y": xy[:, 1]})
    choice = ballots.groupby(["node", "x", "y"], sort=False).ngroup().to_numpy()
    return xy[least_in_groups(-np.bincount(choice)[choice], node)]


def _warn_of_scattered(network: Network, ids: np.ndarray, notes: Notes) -> None:
    node = np.column_stack([network.graph.tail, network.graph.head]).ravel()
    apart = distance_between(network.node_xy[node], _end_points(network.shapes).reshape(-1, 2))
    if (apart > GAP_M).any():
        notes.warn(
            tr(
                "{file}: lines that share node {names} end up to {distance:,.0f} m apart. They are "
                "joined as the ids say; check that the ids are right.",
                file=network.table.origin,
                names=name_some(ids[np.unique(node[apart > GAP_M])]),
                distance=apart.max(),
            )
        )
