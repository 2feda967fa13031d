"""Telling the ends where lines were cut at the edge of the data from true dead ends.

A false exit makes a place look safe, so each rule asks for evidence that a coast would not give.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from ...reliability.arrays import Bools, Floats, Ints
from ..support.memory import remembered
from .model import Network
from .road_tags import find_main_roads

_ON_LINE_M, _APART_M = 1.5, 20
_FEWEST_IN_LINE, _FEWEST_OVERHANGS, _FEWEST_ON_CURVE = 3, 5, 40
_SPREAD = 0.2
"""Lines that stick out of a box do so along at least this share of its side."""
_FRINGE, _CONCAVITY = 0.03, 0.2
"""The share of the network's width that counts as its fringe, and how closely that is outlined."""
_DEGREE_M = 111_000
_FEWEST_CUTS = 8
"""A few ends in line are no sign of clipping."""


class CutEnds(NamedTuple):
    nodes: Ints
    is_evident: bool
    """False where the ends merely lie on the outline, as they would on an island."""


@remembered
def find_cut_ends(network: Network) -> CutEnds:
    """The dead ends on a clipped edge, or beyond a box that chose the lines; else on the fringe."""
    ends = np.flatnonzero(network.graph.degree == 1)
    xy, vertices = network.node_xy[ends], network.lines.xy
    if not len(ends):
        return CutEnds(ends, False)
    on_hull = shapely.dwithin(find_rim(network), shapely.points(xy), _ON_LINE_M)
    is_cut = on_hull & (on_hull.sum() >= _FEWEST_ON_CURVE)
    feature, overhangs = network.row[network.lines.line], list[Bools]()
    for all_xy, end_xy in _list_frames(network, vertices, xy):
        is_cut |= _find_in_line(all_xy, end_xy)
        overhangs += _list_overhangs(all_xy, feature, end_xy)
    # On a side that was clipped, the few other ends near it are true dead ends.
    for beyond in [each for each in overhangs if is_cut[each].mean() < 0.5]:
        is_cut |= beyond
    if is_cut.any():
        return CutEnds(ends[is_cut], True)
    graph, main = network.graph, find_main_roads(network)
    is_main = np.isin(ends, np.append(graph.tail[main], graph.head[main]))
    if is_main.any() and (at_fringe := is_main & _find_at_fringe(network, xy)).any():
        return CutEnds(ends[at_fringe], False)
    return CutEnds(ends[on_hull], False)


def count_evident_cuts(network: Network) -> int:
    """The cut ends, if they are enough to ask the user whether the lines go on."""
    if network.join == "ids":
        return 0
    ends, is_evident = find_cut_ends(network)
    return len(ends) if is_evident and len(ends) >= _FEWEST_CUTS else 0


def find_rim(network: Network) -> shapely.LineString:
    """The outline of the network's convex hull."""
    hull = shapely.convex_hull(shapely.linestrings(network.lines.xy))
    return hull.exterior if shapely.get_dimensions(hull) == 2 else hull


def _list_frames(network: Network, *several: Floats) -> Iterator[list[Floats]]:
    """A straight cut is straight only in the system it was made in: the file's own, or degrees."""
    projection = network.projection
    if projection.is_local:
        yield list(several)
        return
    degrees = [projection.to_degrees(each) for each in several]
    scale = _DEGREE_M * np.array([np.cos(np.radians(degrees[0][:, 1].mean())), 1])
    yield [each * scale for each in degrees]
    if projection.source.is_projected:
        unit_m = projection.source.axis_info[0].unit_conversion_factor
        yield [projection.to_source(each) * unit_m for each in several]
    else:
        yield list(several)


def _find_in_line(vertices: Floats, ends: Floats) -> Bools:
    """The ends on a side of the convex hull that has three, or two if it runs along an axis."""
    hull = shapely.simplify(shapely.convex_hull(shapely.linestrings(vertices)), _ON_LINE_M)
    corners, found = shapely.get_coordinates(hull), np.zeros(len(ends), dtype=bool)
    if shapely.get_dimensions(hull) < 2:
        return found
    for start, side in zip(corners[:-1], np.diff(corners, axis=0), strict=True):
        east, north = side / np.hypot(*side)
        on_side = np.abs((ends - start) @ [-north, east]) <= _ON_LINE_M
        places = np.sort(ends[on_side] @ [east, north])
        count = (np.diff(places, prepend=-np.inf) > _APART_M).sum()
        if count >= _FEWEST_IN_LINE - (np.abs(side).min() < _ON_LINE_M / 10):
            found |= on_side
    return found


def _list_overhangs(vertices: Floats, feature: Ints, ends: Floats) -> Iterator[Bools]:
    """A download holds whole features that touch a box, so none lies wholly beyond a side of it."""
    for outwards in np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]):
        innermost = np.full(feature.max() + 1, np.inf)
        np.minimum.at(innermost, feature, vertices @ outwards)
        beyond = ends @ outwards > innermost[feature].max() + _ON_LINE_M
        across = outwards[::-1]
        if beyond.sum() >= _FEWEST_OVERHANGS and (
            np.ptp(ends[beyond] @ across) > _SPREAD * np.ptp(vertices @ across)
        ):
            yield beyond


def _find_at_fringe(network: Network, ends: Floats) -> Bools:
    width_m = np.ptp(network.node_xy, axis=0).max()
    # One node a cell outlines as well as all, and far sooner.
    cells = (network.node_xy // (_FRINGE * width_m / 3)).astype(np.int64)
    some = network.node_xy[np.unique(cells, axis=0, return_index=True)[1]]
    outline = shapely.concave_hull(shapely.multipoints(some), _CONCAVITY)
    return ~shapely.contains_xy(shapely.buffer(outline, -_FRINGE * width_m), *ends.T)
