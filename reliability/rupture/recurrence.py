"""From chances at each magnitude to a chance a year, by the Gutenberg-Richter law."""

import math

import numpy as np

from ..arrays import Floats

_STEP = 0.05


def spread_magnitudes(smallest: float, largest: float) -> Floats:
    """Magnitudes close enough together to integrate over.

    >>> spread_magnitudes(7, 7.1).tolist(), spread_magnitudes(7, 7).tolist()
    ([7.0, 7.05, 7.1], [7.0])
    """
    steps = math.ceil((largest - smallest) / _STEP - 1e-9)
    return np.linspace(smallest, largest, steps + 1).round(9)


def average_over_magnitudes(
    magnitudes: Floats, chances: Floats, b_value: float
) -> tuple[Floats, Floats]:
    """The chance in one earthquake of the range, and the most by which the steps can miss it.

    `chances` has one row a magnitude. Earthquakes grow rarer as 10^(−b·M), and none lies beyond the
    range. The bound holds where each chance only rises or falls from one magnitude to the next.
    """
    if len(magnitudes) == 1:
        return chances[0], np.zeros_like(chances[0])
    share = -np.diff(10 ** (-b_value * (magnitudes - magnitudes[0])))
    share /= share.sum()
    return share @ (chances[1:] + chances[:-1]) / 2, share @ np.abs(np.diff(chances, axis=0)) / 2
