"""A dipping rectangle under the ground: a fault zone, or one rupture within it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import cast

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import Geod

from ...reliability.arrays import Floats
from ..options.hazard_kinds import DippingRectangle, ZoneTable
from ..reading.projection import Projection
from .coefficients import read_builtin

STEEPEST_DRAWN = 75.0
"""A steeper plane is too thin to see from above, and is drawn laid flat."""
AreaLaw = Mapping[str, float]
"""The `intercept` and `slope` of log10 rupture area in km² against magnitude."""
Position = tuple[float, float]
"""Where a rupture lies in its zone: from 0 to 1 along the strike, and from 0 to 1 down the dip."""


class FaultZone(DippingRectangle):
    """A zone in frame metres, with its strike in degrees clockwise from the frame's north.

    *Plane coordinates* are km along the strike and down the dip from the top edge's start, and then
    km away from the plane.
    """

    @classmethod
    def from_table(cls, table: ZoneTable, projection: Projection) -> FaultZone:
        x, y = projection.to_metres(np.array([[table.x, table.y]], dtype=float))[0].tolist()
        strike = (table.strike - _azimuth_of_north(projection, x, y)) % 360
        return cls(**vars(table) | {"x": x, "y": y, "strike": strike})

    def to_table(self, projection: Projection) -> ZoneTable:
        x, y = projection.to_source(np.array([[self.x, self.y]], dtype=float))[0].tolist()
        strike = (self.strike + _azimuth_of_north(projection, self.x, self.y)) % 360
        return ZoneTable(**vars(self) | {"x": x, "y": y, "strike": strike})

    @property
    def size_km(self) -> Floats:
        return np.array([self.length_km, self.width_km], dtype=float)

    @property
    def middle_depth_km(self) -> float:
        return float(self.depth_km(self.width_km / 2))

    @property
    def drawn(self) -> FaultZone:
        """The plane that maps show: this one, or a steep one swung up flat about its top edge."""
        return replace(self, dip=0.0) if self.dip > STEEPEST_DRAWN else self

    def depth_km(self, down_dip_km: ArrayLike) -> Floats:
        return self.top_km + np.asarray(down_dip_km) * math.sin(math.radians(self.dip))

    def corners(self) -> Floats:
        """Seen from above: the top edge's start and end, then the bottom edge's end and start."""
        return self.to_surface(np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * self.size_km)

    def outline(self) -> shapely.Polygon:
        return shapely.Polygon(self.corners())

    def to_plane(self, xy: Floats) -> Floats:
        """The three plane coordinates of points on the ground."""
        offset = np.column_stack([(xy - (self.x, self.y)) / 1000, np.full(len(xy), -self.top_km)])
        return offset @ self._axes().T

    def to_surface(self, on_plane: Floats) -> Floats:
        """The frame coordinates straight above points of the plane."""
        return 1000 * on_plane @ self._axes()[:2, :2] + (self.x, self.y)

    def distance_km(self, xy: Floats) -> Floats:
        """The shortest distance in three dimensions from each point on the ground."""
        beyond = self.to_plane(xy)
        beyond[:, :2] -= beyond[:, :2].clip(0, self.size_km)
        return np.linalg.norm(beyond, axis=1)

    def rupture_size(self, magnitude: float, law: AreaLaw | None = None) -> Floats:
        """The length and width in km of a rupture: the zone's own shape, and at most its size."""
        law = law or read_builtin()["rupture_area"]["sato"]
        area = 10 ** (law["intercept"] + law["slope"] * magnitude)
        return self.size_km * min(1.0, math.sqrt(area / self.size_km.prod()))

    def rupture(
        self, magnitude: float, position: Position = (0.5, 0.5), law: AreaLaw | None = None
    ) -> FaultZone:
        """The rectangle that slips.

        >>> rupture = FaultZone(0, 0, 90, 100, 50, 0, 10).rupture(6.0)
        >>> round(rupture.length_km, 4), round(rupture.width_km, 4)
        (14.2646, 7.1323)
        """
        size = self.rupture_size(magnitude, law)
        corner = np.multiply(position, self.size_km - size)
        (x, y), (length, width) = self.to_surface(corner).tolist(), size.tolist()
        top = float(self.depth_km(corner[1]))
        return replace(self, x=x, y=y, length_km=length, width_km=width, top_km=top)

    def position_at(self, xy: ArrayLike, magnitude: float, law: AreaLaw | None = None) -> Position:
        """The position whose centre is drawn nearest to a point of the map."""
        size = self.rupture_size(magnitude, law)
        offset = (np.asarray(xy) - (self.x, self.y)) / 1000
        centre = np.linalg.solve(self.drawn._axes()[:2, :2].T, offset)
        along, down = ((centre - size / 2) / np.maximum(self.size_km - size, 1e-9)).clip(0, 1)
        return float(along), float(down)

    def _axes(self) -> Floats:
        """Unit vectors (east, north, depth) along the strike, down the dip, and across the plane."""
        strike, dip = math.radians(self.strike), math.radians(self.dip)
        along = np.array([math.sin(strike), math.cos(strike), 0])
        right, below = np.array([along[1], -along[0], 0]), np.array([0, 0, 1])
        cos, sin = math.cos(dip), math.sin(dip)
        return np.array([along, cos * right + sin * below, sin * right - cos * below])


def _azimuth_of_north(projection: Projection, x: float, y: float) -> float:
    """The true bearing of the frame's north, which turns with distance from the frame's centre."""
    if projection.is_local:
        return 0.0
    here, ahead = projection.to_degrees(np.array([[x, y], [x, y + 100]], dtype=float)).tolist()
    return cast(Geod, projection.metric.get_geod()).inv(*here, *ahead)[0]
