"""Kernels for structures, which fail by the strongest shaking anywhere along them."""

import math
from functools import cache

import numpy as np
from scipy.special import log_ndtr

from .arrays import Floats, Ints
from .compiled import kernel

_REACH, _STEPS_A_SIGMA = 9, 256


@kernel
def find_peaks(level: Floats, first: Ints, site: Ints, offset: Floats) -> Floats:
    """The greatest level + offset among each structure's sites, shaped (structures, events)."""
    count = level.shape[1]
    peaks, row = np.empty((len(first) - 1, count)), np.empty(count)
    for structure in range(len(peaks)):
        row[:] = -np.inf
        for at in range(first[structure], first[structure + 1]):
            here, shift = np.uint64(site[at]), offset[at]
            for event in range(count):
                value = level[here, event] + shift
                row[event] = value if value > row[event] else row[event]
        for event in range(count):
            peaks[structure, event] = row[event]
    return peaks


def lognormal_hazard(excess: Floats, beta: Floats) -> Floats:
    """−ln(1 − Φ(excess / β)), with a β for each row. `excess` is ln(shaking / median capacity).

    A table of cubics is ten times quicker than the error function, and agrees to 10⁻¹².

    >>> np.exp(-lognormal_hazard(np.array([[0, 0.6]]), np.array([0.6]))).round(6).tolist()
    [[0.5, 0.158655]]
    """
    return _look_up(excess, beta, _list_cubics())


@cache
def _list_cubics() -> Floats:
    z = np.arange(-_REACH * _STEPS_A_SIGMA, _REACH * _STEPS_A_SIGMA + 2) / _STEPS_A_SIGMA
    value = -log_ndtr(-z)
    slope = np.exp(value - z * z / 2) / math.sqrt(2 * math.pi) / _STEPS_A_SIGMA
    rise, here, there = np.diff(value), slope[:-1], slope[1:]
    return np.column_stack([value[:-1], here, 3 * rise - 2 * here - there, here + there - 2 * rise])


@kernel
def _look_up(excess: Floats, beta: Floats, cubics: Floats) -> Floats:
    hazard = np.empty_like(excess)
    for row in range(len(excess)):
        scale = 1 / beta[row]
        for event in range(excess.shape[1]):
            z = excess[row, event] * scale
            if z <= -_REACH:
                hazard[row, event] = 0
            elif z >= _REACH:
                hazard[row, event] = -np.log(math.erfc(z / math.sqrt(2)) / 2)
            else:
                steps = (z + _REACH) * _STEPS_A_SIGMA
                at = np.uint64(steps)
                t = steps - at
                hazard[row, event] = cubics[at, 0] + t * (
                    cubics[at, 1] + t * (cubics[at, 2] + t * cubics[at, 3])
                )
    return hazard
