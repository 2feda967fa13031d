"""The curves of laws and rates, which run for every place in every earthquake.

Each does its arithmetic in one pass, and leaves exp and log to numpy, which vectorises them.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .compiled import kernel


def grow(level: Floats, scale: ArrayLike, slope: float, most: float = math.inf) -> Floats:
    """scale · exp(slope · min(level, most)), with one scale or one for each column.

    >>> grow(np.array([[-np.inf, 0, 1, 9]]), 2, math.log(10), most=2).round(9).tolist()
    [[0.0, 2.0, 20.0, 200.0]]
    """
    rows = np.require(np.atleast_2d(level), float, ("C", "W"))
    with np.errstate(divide="ignore"):
        intercept = np.full(rows.shape[1], np.log(scale))
    power = _raise_line(rows, intercept, float(slope), float(most), np.empty_like(rows))
    return np.exp(power, out=power).reshape(np.shape(level))


def attenuate(
    km: ArrayLike, near_km: float, per_log: float, per_km: float, source: ArrayLike
) -> Floats:
    """source − per_log · ln(km + near_km) − per_km · km, the form of most attenuation laws.

    >>> attenuate([[1.0, 0.0]], 1, 2 / math.log(2), 5, [[10], [20]]).round(9).tolist()
    [[3.0, 10.0], [13.0, 20.0]]
    """
    flat = _flatten(km)
    fall = flat + near_km
    _combine(np.log(fall, out=fall), -float(per_log), flat, -float(per_km))
    fall = fall.reshape(np.shape(km))
    fits = np.broadcast_shapes(fall.shape, np.shape(source)) == fall.shape
    return np.add(fall, source, out=fall if fits else None)


def ramp_in_log(x: ArrayLike, ends: Sequence[float], at_ends: Sequence[float]) -> Floats:
    """Linear in ln x between two ends, and level beyond them.

    >>> ramp_in_log([0, 10, 1e6], (1, 100), (4, 2)).round(9).tolist()
    [4.0, 3.0, 2.0]
    """
    (low, high), (at_low, at_high) = map(float, ends), at_ends
    slope, ramp = (at_high - at_low) / math.log(high / low), _flatten(x).clip(low, high)
    np.log(ramp, out=ramp)
    ramp *= slope
    ramp += at_low - slope * math.log(low)
    return ramp.reshape(np.shape(x))


def _flatten(x: ArrayLike) -> Floats:
    return np.require(x, float, ("C", "W")).reshape(-1)


@kernel
def _combine(total: Floats, factor: float, other: Floats, other_factor: float) -> None:
    for at in range(len(total)):
        total[at] = factor * total[at] + other_factor * other[at]


@kernel
def _raise_line(
    level: Floats, intercept: Floats, slope: float, most: float, line: Floats
) -> Floats:
    for row in range(len(level)):
        for at in range(len(intercept)):
            line[row, at] = intercept[at] + slope * (
                level[row, at] if level[row, at] < most else most
            )
    return line
