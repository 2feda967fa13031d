"""Closed forms for three ideal shapes. Distances are fractions of the total length."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, xlogy

from ..arrays import Floats

Shape = Literal["line", "ring", "y"]
SHAPES: tuple[Shape, ...] = ("line", "ring", "y")


def connected(shape: Shape, breaks: ArrayLike) -> Floats:
    """The chance that two random points are joined.

    >>> (54 * connected("y", [0, 1, 2])).round(9).tolist()
    [54.0, 40.0, 31.0]
    """
    n = np.asarray(breaks, dtype=float)
    if shape == "line":
        return 2 / (n + 2)
    if shape == "ring":
        return np.minimum(2 / (n + 1), 1)
    return 2 / (n + 1) + 6 * ((1 / 3) ** (n + 2) - (2 / 3) ** (n + 2)) / ((n + 1) * (n + 2))


def mean_distance(shape: Shape, breaks: ArrayLike) -> Floats:
    """The mean undamaged distance between the points, where a severed pair counts as 0.

    Divided by `connected`, it is the mean distance of the joined pairs.
    """
    n = np.asarray(breaks, dtype=float)
    if shape == "line":
        return 2 / ((n + 2) * (n + 3))
    if shape == "ring":
        return np.where(n == 0, 1 / 4, 2 * (1 - 0.5 ** (n + 1)) / ((n + 1) * (n + 2)))
    # The integral of s·density, by parts; the density has corners at 1/3 and 2/3.
    near, far = (2 / 3) ** (n + 2), (1 / 3) ** (n + 2)
    return (2 - 2 * near + 4 * far + (4 * far - 8 * near) / (n + 3)) / ((n + 1) * (n + 2))


def density(shape: Shape, breaks: ArrayLike, distance: ArrayLike) -> Floats:
    """The density of pairs that are this far apart on the undamaged shape, and still joined."""
    n, s = np.asarray(breaks, dtype=float), np.asarray(distance, dtype=float)
    unbroken = (1 - s) ** n
    if shape == "line":
        return 2 * (1 - s) * unbroken
    if shape == "ring":
        # Either way round will do. Both are whole only where there is no break at all.
        return 2 * (s <= 1 / 2) * (unbroken + s**n - (n == 0))
    return np.clip(4 - 6 * s, 0, 2) * unbroken


def average_over_poisson(measure: Callable[[Floats], Floats], mean: float) -> Floats:
    """A measure's expectation where breaks fall at a rate. It takes a column of numbers of breaks."""
    reach = 10 * np.sqrt(mean) + 20
    n = np.arange(max(np.floor(mean - reach), 0), mean + reach)[:, None]
    return (np.exp(xlogy(n, mean) - mean - gammaln(n + 1)) * measure(n)).sum(axis=0)
