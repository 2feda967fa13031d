"""Shapes that show why an element fails: its ground buffer and its influence region."""

import numpy as np
import shapely

from ...reliability.arrays import Floats, Ints
from ...reliability.rupture.regions import trace_regions
from .critical_distances import CriticalDistanceModel

_CORNER_STEPS, _CIRCLE_STEPS = 16, 48
_WIDEST_KM = 1000
"""A buffer any wider would not fit on the Earth's map."""


def draw_buffers(
    hazard_model: CriticalDistanceModel, magnitude: float, elements: Ints
) -> tuple[Ints, np.ndarray]:
    """The ground within each element's critical distance. Those without one are left out."""
    skeleton = hazard_model.skeleton
    radius_m = 1000 * skeleton.spread(hazard_model.critical_km(magnitude)).clip(0, _WIDEST_KM)
    kept = np.isin(skeleton.owner, elements) & radius_m.any(axis=1)
    angle = np.linspace(0, 2 * np.pi, _CIRCLE_STEPS, endpoint=False)
    circle = np.column_stack([np.cos(angle), np.sin(angle)])
    around = skeleton.xy[kept, :, None] + radius_m[kept, :, None, None] * circle
    return _dissolve(skeleton.owner[kept], _hulls(around.reshape(-1, 2 * _CIRCLE_STEPS, 2)))


def draw_regions(
    hazard_model: CriticalDistanceModel, magnitude: float, elements: Ints
) -> tuple[Ints, np.ndarray]:
    """The rupture centres that break each element, as drawn on the map. Some have none."""
    exposure = hazard_model.exposure(magnitude)
    exposure = exposure.take(np.isin(exposure.owner, elements))
    around = trace_regions(exposure, steps=_CORNER_STEPS)
    meets = np.isfinite(around).all(axis=(1, 2))
    half = exposure.rupture_km / 2
    centres = shapely.box(*half, *(exposure.zone_km - half))
    owners, regions = _dissolve(exposure.owner[meets], _hulls(around[meets]))
    regions = shapely.intersection(regions, centres)
    kept = shapely.area(regions) > 0
    return owners[kept], shapely.transform(regions[kept], hazard_model.zone.drawn.to_surface)


def _hulls(points: Floats) -> np.ndarray:
    return shapely.convex_hull(shapely.linestrings(points))


def _dissolve(owner: Ints, shapes: np.ndarray) -> tuple[Ints, np.ndarray]:
    """One shape for each owner. Owners come in rising order."""
    owners, first, count = np.unique(owner, return_index=True, return_counts=True)
    merged = shapes[first]
    for bent in np.flatnonzero(count > 1):
        merged[bent] = shapely.union_all(shapes[first[bent] : first[bent] + count[bent]])
    return owners, merged
