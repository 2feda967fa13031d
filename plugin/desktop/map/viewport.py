"""Which part of the ground the map shows."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ....reliability.arrays import Floats

Bounds = tuple[float, float, float, float]
"""West, south, east and north, in projected metres."""
_FINEST_M, _COARSEST_M = 0.005, 20_000.0


@dataclass(frozen=True)
class Viewport:
    """A size in pixels, the projected point in its middle, and the metres that a pixel covers."""

    width: int
    height: int
    x: float = 0.0
    y: float = 0.0
    scale: float = 1.0

    @property
    def bounds(self) -> Bounds:
        across, up = self.width * self.scale / 2, self.height * self.scale / 2
        return self.x - across, self.y - up, self.x + across, self.y + up

    def to_pixels(self, xy: ArrayLike) -> Floats:
        offset = np.asarray(xy, dtype=float) - (self.x, self.y)
        return offset * (1 / self.scale, -1 / self.scale) + (self.width / 2, self.height / 2)

    def to_ground(self, pixels: ArrayLike) -> Floats:
        offset = np.asarray(pixels, dtype=float) - (self.width / 2, self.height / 2)
        return offset * (self.scale, -self.scale) + (self.x, self.y)

    def moved(self, right: float, down: float) -> Viewport:
        """The view after dragging the ground by so many pixels."""
        return replace(self, x=self.x - right * self.scale, y=self.y + down * self.scale)

    def zoomed(self, factor: float, pixel: ArrayLike) -> Viewport:
        """A closer view in which the ground under `pixel` stays put."""
        closer = replace(self, scale=float(np.clip(self.scale / factor, _FINEST_M, _COARSEST_M)))
        return closer.moved(*(np.asarray(pixel) - closer.to_pixels(self.to_ground(pixel))))

    def fitted(self, bounds: Bounds) -> Viewport:
        west, south, east, north = bounds
        scale = 1.12 * max((east - west) / self.width, (north - south) / self.height)
        return replace(self, x=(west + east) / 2, y=(south + north) / 2, scale=scale)


def bounds_of(*point_sets: Floats) -> Bounds:
    xy = np.vstack(point_sets)
    (west, south), (east, north) = xy.min(axis=0).tolist(), xy.max(axis=0).tolist()
    return west, south, east, north


def widen(bounds: Bounds, at_least_m: float) -> Bounds:
    west, south, east, north = bounds
    across, up = max(0, at_least_m - east + west) / 2, max(0, at_least_m - north + south) / 2
    return west - across, south - up, east + across, north + up
