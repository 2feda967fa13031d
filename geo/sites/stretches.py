"""The stretches of network that a point, a line or a polygon covers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...reliability.arrays import Bools, Floats, Ints
from ..network.model import Network
from ..network.polylines import SAME_PLACE_M

_STEP_M = 10
_CARRIAGEWAY_M = 15
"""A line this much farther than the nearest, and beside it, is the same road's other direction."""
_PARALLEL = np.cos(np.radians(30))
_ABEAM_M = 0.5


class Stretches(NamedTuple):
    """Each row is part of a link, from fraction `start` to `end`, that one shape covers."""

    owner: Ints
    link: Ints
    start: Floats
    end: Floats

    @classmethod
    def of_links(cls, owner: Ints, link: Ints) -> Stretches:
        return cls(owner, link, np.zeros(len(link)), np.ones(len(link)))

    @classmethod
    def join(cls, *several: Stretches) -> Stretches:
        return cls._make(map(np.concatenate, zip(*several, strict=True)))

    def take(self, rows: Ints | Bools) -> Stretches:
        return Stretches._make(column[rows] for column in self)

    def merged(self, owner: Ints | None = None) -> Stretches:
        """One row for each owner and link, from its first start to its last end."""
        rows = pd.DataFrame(
            self._replace(owner=self.owner if owner is None else owner[self.owner])._asdict()
        )
        spans = rows.groupby(["owner", "link"], as_index=False).agg({"start": "min", "end": "max"})
        return Stretches._make(spans[name].to_numpy(copy=True) for name in self._fields)

    def length_km(self, network: Network) -> Floats:
        return (self.end - self.start) * network.length_km[self.link]

    def middles(self, network: Network) -> Floats:
        return _locate(network, self.link, (self.start + self.end) / 2)


def cover(network: Network, shapes: np.ndarray, limit_m: float) -> Stretches:
    """What each shape covers. A point or a line may lie up to `limit_m` from its road."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    dimension, found = shapely.get_dimensions(parts), []
    dimension[(dimension == 1) & (shapely.length(parts) < SAME_PLACE_M)] = 0
    points, lines, areas = (np.flatnonzero(dimension == each) for each in range(3))
    for chosen, stretches in (
        (points, _at_points(network, parts[points], limit_m)),
        (lines, _along_lines(network, parts[lines], limit_m)),
        (areas, clip_to_areas(network, parts[areas])),
    ):
        found.append(stretches._replace(owner=owner[chosen[stretches.owner]]))
    return Stretches.join(*found).merged()


def clip_to_areas(network: Network, areas: np.ndarray) -> Stretches:
    """Every separate stretch inside each polygon. A road that only touches one is not in it."""
    areas = shapely.make_valid(areas)
    shapely.prepare(areas)
    area, link = network.tree.query(areas, "intersects")
    inside = shapely.contains_properly(areas[area], network.shapes[link])
    whole, area, link = Stretches.of_links(area[inside], link[inside]), area[~inside], link[~inside]
    parts, pair = shapely.get_parts(
        shapely.intersection(network.shapes[link], areas[area]), return_index=True
    )
    real = shapely.length(parts) > SAME_PLACE_M
    parts, area, link = parts[real], area[pair[real]], link[pair[real]]
    # By the middle, since the two ends of a ring cannot be told apart.
    middle = _project(network, link, shapely.line_interpolate_point(parts, 0.5, normalized=True))
    half = shapely.length(parts) / shapely.length(network.shapes[link]) / 2
    ends = (np.clip(each, 0, 1).round(9) for each in (middle - half, middle + half))
    return Stretches.join(whole, Stretches(area, link, *ends))


def _at_points(network: Network, points: np.ndarray, limit_m: float) -> Stretches:
    """The nearest spot, that of any link as near, and that of the road's other carriageway."""
    near = _Near.of(network, shapely.centroid(points), limit_m)
    nearest = near.nearest(np.ones(len(near.link), dtype=bool))
    beside = near.is_abeam & near.runs_along(near.direction[nearest])
    farther = near.distance_m - near.distance_m[nearest]
    kept = (farther <= SAME_PLACE_M) | (beside & (farther <= _CARRIAGEWAY_M))
    return Stretches(near.point, near.link, near.along, near.along).take(kept)


def _along_lines(network: Network, lines: np.ndarray, limit_m: float) -> Stretches:
    """The roads that run along each line, and not those that cross it.

    A line that follows no road is a barrier across those that it crosses.
    """
    length_m = shapely.length(lines)
    steps = np.ceil(length_m / _STEP_M).astype(np.int64)
    line = np.repeat(np.arange(len(lines)), steps)
    half_m = (length_m / steps / 2)[line]
    at_m = (2 * (np.arange(len(line)) - (steps.cumsum() - steps)[line]) + 1) * half_m
    near = _Near.of(network, shapely.line_interpolate_point(lines[line], at_m), limit_m)
    follows = near.is_abeam & near.runs_along(_direction(lines[line], at_m)[near.point])
    kept = follows & (near.distance_m <= near.distance_m[near.nearest(follows)] + _CARRIAGEWAY_M)
    half = half_m[near.point] / shapely.length(network.shapes[near.link]).clip(SAME_PLACE_M)
    ends = (np.clip(each, 0, 1).round(9) for each in (near.along - half, near.along + half))
    along = Stretches(line[near.point], near.link, *ends).take(kept)

    astray = np.setdiff1d(np.arange(len(lines)), along.owner)
    barrier, link = network.tree.query(lines[astray], "intersects")
    crossing = shapely.point_on_surface(
        shapely.intersection(lines[astray[barrier]], network.shapes[link])
    )
    where = _project(network, link, crossing)
    return Stretches.join(along, Stretches(astray[barrier], link, where, where))


class _Near(NamedTuple):
    """Each point with each link near it."""

    point: Ints
    link: Ints
    along: Floats
    distance_m: Floats
    direction: Floats
    is_abeam: Bools
    """The point lies to the link's side, and not beyond its end."""

    @classmethod
    def of(cls, network: Network, points: np.ndarray, limit_m: float) -> _Near:
        point, link = network.tree.query(points, "dwithin", limit_m + SAME_PLACE_M)
        along, shapes = _project(network, link, points[point]), network.shapes[link]
        offset = shapely.get_coordinates(points[point]) - _locate(network, link, along)
        direction = _direction(shapes, along * shapely.length(shapes))
        abeam = ((along > 0) & (along < 1)) | (np.abs((offset * direction).sum(axis=1)) < _ABEAM_M)
        return cls(point, link, along, np.hypot(*offset.T), direction, abeam)

    def nearest(self, among: Bools) -> Ints:
        """For each row, the row of its point's nearest link."""
        order = np.lexsort((self.distance_m, ~among, self.point))
        return order[np.searchsorted(self.point[order], self.point)]

    def runs_along(self, direction: Floats) -> Bools:
        return np.abs((self.direction * direction).sum(axis=1)) >= _PARALLEL


def _project(network: Network, link: Ints, points: np.ndarray) -> Floats:
    along = shapely.line_locate_point(network.shapes[link], points, normalized=True)
    return np.nan_to_num(along).round(9)


def _locate(network: Network, link: Ints, along: Floats) -> Floats:
    return shapely.get_coordinates(
        shapely.line_interpolate_point(network.shapes[link], along, normalized=True)
    )


def _direction(lines: np.ndarray, at_m: Floats) -> Floats:
    behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, np.maximum(at_m + step, 0)))
        for step in (-1, 1)
    )
    return (ahead - behind) / np.hypot(*(ahead - behind).T).clip(1e-9)[:, None]
