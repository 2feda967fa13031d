"""Cutting lines into links at their junctions."""

from dataclasses import dataclass

import numpy as np

from ...reliability.arrays import Floats, Ints
from ...reliability.graph import Graph
from .join_rules import ROUNDING_M, Drawing
from .polylines import distance_between, interpolate, least_in_groups

_NOTICEABLE_M = 1e-4


@dataclass(frozen=True, eq=False)
class Noded:
    """Links in the order and direction drawn, and the changes that it took to get them."""

    node_xy: Floats
    ends: Ints
    shapes: np.ndarray
    length_m: Floats
    line: Ints
    collapsed: Ints
    """The lines that shrank to a node."""
    moved: Ints
    """The end vertices that were moved to a node."""
    moved_m: Floats


def cut_at_joins(drawing: Drawing, joins: Floats, *, snap_m: float) -> Noded:
    """Make a node of each set of joined positions, and a link of each stretch between two."""
    lines = drawing.lines
    positions = np.concatenate([joins.ravel(), lines.first, lines.last], dtype=np.float64)
    stops, stop_of = np.unique(positions, return_inverse=True)
    line, chainage = lines.line_at(stops), interpolate(drawing.chainage_m, stops)
    is_end = lines.is_end[stops.astype(np.int64)] & (stops % 1 == 0)

    # Stops within the snap of the one before form a run, which is a single node.
    continues = np.diff(line, prepend=-1) == 0
    close = continues & (np.diff(chainage, prepend=0) <= snap_m + ROUNDING_M)
    run = np.cumsum(~close) - 1
    # A run is measured from its line's end if it has one, so that no length is lost.
    marker = least_in_groups(~is_end, run)
    is_link = line[marker[:-1]] == line[marker[1:]]
    start, stop = marker[:-1][is_link], marker[1:][is_link]

    junction = Graph.of(len(marker), run[stop_of[: joins.size]]).label_components()[run]
    junction_xy = lines.point_at(stops[least_in_groups(is_end, junction)])  # Ends give way.
    # Nodes are numbered as the links first meet them; a junction that has no link is no node.
    link_ends = np.column_stack([junction[start], junction[stop]])
    used, first_use, node = np.unique(link_ends.ravel(), return_index=True, return_inverse=True)
    order = np.argsort(first_use)

    has_link = np.isin(line, line[start])
    moved_m = distance_between(lines.point_at(stops), junction_xy[junction])
    moved = is_end & has_link & (moved_m > _NOTICEABLE_M)
    return Noded(
        node_xy=junction_xy[used[order]],
        ends=np.argsort(order)[node].reshape(-1, 2),
        shapes=lines.cut(stops[start], stops[stop], *junction_xy[link_ends.T]),
        length_m=chainage[stop] - chainage[start],
        line=line[start],
        collapsed=np.unique(line[~has_link]),
        moved=stops[moved].astype(np.int64),
        moved_m=moved_m[moved],
    )
