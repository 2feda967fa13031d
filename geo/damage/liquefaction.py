"""The F_L method of Iwasaki et al. Stresses are vertical, in kPa."""

import numpy as np

from ...reliability.arrays import Floats
from ..hazard.measures import GRAVITY_GAL

DEEPEST_M, COARSEST_MM = 20.0, 2.0
"""Soil that is deeper or coarser does not liquefy."""
_KPA_PER_KGF_CM2 = 98.0665


def resistance(n_value: Floats, effective_kpa: Floats, d50_mm: Floats) -> Floats:
    """R, the cyclic stress ratio that the soil bears."""
    grain = np.select(
        [d50_mm <= 0.05, d50_mm <= 0.6], [0.19, 0.225 * np.log10(0.35 / d50_mm)], -0.05
    )
    return 0.0882 * np.sqrt(n_value / (effective_kpa / _KPA_PER_KGF_CM2 + 0.7)) + grain


def load(pga_gal: float, depth_m: Floats, total_kpa: Floats, effective_kpa: Floats) -> Floats:
    """L, the cyclic stress ratio that an earthquake applies. F_L is R / L."""
    return (1 - 0.015 * depth_m) * pga_gal / GRAVITY_GAL * total_kpa / effective_kpa


def potential_index(safety: Floats, top_m: Floats, bottom_m: Floats) -> float:
    """P_L of layers with the given F_L: 0 where none liquefies, and 100 at the very most.

    >>> potential_index(np.array([0.5]), np.array([0.0]), np.array([30.0]))
    50.0
    """
    top, bottom = np.minimum(top_m, DEEPEST_M), np.minimum(bottom_m, DEEPEST_M)
    weight = (bottom - top) * (10 - 0.25 * (top + bottom))
    return float((1 - safety).clip(0, 1) @ weight)
