"""Evenly spread positions, and the error of averaging over them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats

_GOLDEN = (5**0.5 - 1) / 2
_ERROR_SCALE = 0.7
"""Rounded up from the 0.6 that lattice points in a disc give; straighter edges give less."""


def spread_points(count: int) -> Floats:
    """A golden-ratio lattice in the unit square.

    No two points share a row or a column, so a region's straight edges never run along a line of
    them. Neighbours in the list are neighbours in the square, which lets whole words be settled at
    once.

    >>> spread_points(2).round(2).tolist()
    [[0.12, 0.75], [0.5, 0.25]]
    """
    index = np.arange(count)
    points = np.column_stack([(0.5 + index * _GOLDEN) % 1, (index + 0.5) / count])
    strip = 64 * max(math.isqrt(count // 64), 1)  # So that a word's 64 points fill about a square.
    return points[np.lexsort((points[:, 0], index // strip))]


def lattice_error(share: ArrayLike, count: int) -> Floats:
    """The standard error of the share of lattice points that lie in a compact region.

    Only the points along its edge are in doubt, and those number about the root of those within.
    """
    within = count * np.minimum(share, 1 - np.asarray(share)).clip(0)
    return _ERROR_SCALE * (within + 1) ** 0.25 / count
