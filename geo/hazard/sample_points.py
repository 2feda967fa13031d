"""The points at which shaking is read: along each link, and at each node."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...reliability.arrays import Floats, Ints
from ..network.model import Network
from ..support.memory import remembered

_MOST_EXTRA = 200_000
"""Points beyond one a link. On a longer network they stand farther apart."""


@dataclass(frozen=True, eq=False)
class SamplePoints:
    """The middles of equal pieces of each link, and then some nodes, in the order of the elements."""

    xy: Floats
    element: Ints
    """A link's number, or the number of links plus a node's."""
    along: Floats

    @classmethod
    @remembered
    def of(cls, network: Network, nodes: Ints, *, spacing_m: float) -> SamplePoints:
        length, nodes = shapely.length(network.shapes), np.unique(nodes)
        spacing_m = max(spacing_m, length.sum() / _MOST_EXTRA)
        pieces = np.ceil(length / spacing_m).astype(np.int64).clip(1)
        link = np.repeat(np.arange(len(pieces)), pieces)
        along = (np.arange(len(link)) - (pieces.cumsum() - pieces)[link] + 0.5) / pieces[link]
        points = shapely.line_interpolate_point(network.shapes[link], along, normalized=True)
        element = np.concatenate([link, len(pieces) + nodes])
        return cls(
            np.vstack([shapely.get_coordinates(points), network.node_xy[nodes]]),
            element,
            np.pad(along, (0, len(element) - len(link))),
        )

    def with_spots(self, xy: Floats, element: int) -> SamplePoints:
        """These points, and then others that belong to no link or node: `element` is past them all."""
        more = (0, len(xy))
        return SamplePoints(
            np.vstack([self.xy, xy]),
            np.pad(self.element, more, constant_values=element),
            np.pad(self.along, more),
        )

    def spans(self) -> tuple[Floats, Floats]:
        """The fractions between which lies the piece of link that each point stands for."""
        half = 0.5 / np.bincount(self.element)[self.element]
        return (self.along - half).round(12), (self.along + half).round(12)

    def fill_gaps(self, values: Floats) -> Floats:
        """Give each point whose value is NaN that of the nearest point with one."""
        filled, gap = values.copy(), np.isnan(values)
        if gap.any():
            filled[gap] = values[~gap][KDTree(self.xy[~gap]).query(self.xy[gap])[1]]
        return filled
