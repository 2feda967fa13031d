"""Monte Carlo estimates with their uncertainty, and the running means and moments behind them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Bools, Floats

Z95 = 1.959963984540054
"""Standard errors on each side of a 95 % interval."""


@dataclass(frozen=True)
class Estimate:
    """A value, its standard error and its 95 % interval. An exact value has neither spread."""

    value: float
    error: float
    low: float
    high: float
    exact: bool = False

    @classmethod
    def exactly(cls, value: float) -> Estimate:
        return cls(float(value), 0.0, float(value), float(value), exact=True)

    @classmethod
    def with_error(cls, value: float, error: float) -> Estimate:
        """A value whose error is normally distributed."""
        value, error = float(value), float(error)
        return cls(value, error, value - Z95 * error, value + Z95 * error)

    @classmethod
    def of_share(cls, hits: int, samples: int) -> Estimate:
        """A probability from a count. The interval is Wilson's, so it has width even at 0 hits."""
        low, high = share_interval(hits, samples)
        return cls(hits / samples, float(share_error(hits, samples)), float(low), float(high))

    def scaled(self, factor: float, *, plus: float = 0.0) -> Estimate:
        """The estimate of factor × value + plus.

        >>> Estimate(4, 1, 2, 7).scaled(-2, plus=10)
        Estimate(value=2, error=2, low=-4, high=6, exact=False)
        """
        low, high = sorted((factor * self.low + plus, factor * self.high + plus))
        return Estimate(factor * self.value + plus, abs(factor) * self.error, low, high, self.exact)


def share_error(hits: ArrayLike, samples: int) -> Floats:
    """The standard error of hits / samples.

    Half a hit and half a miss are added (Jeffreys), so an event that was never seen is not
    reported as certain never to happen.
    """
    share = (np.asarray(hits) + 0.5) / (samples + 1)
    return np.sqrt(share * (1 - share) / samples)


def share_interval(hits: ArrayLike, samples: int) -> tuple[Floats, Floats]:
    """Wilson's (1927) 95 % interval for hits / samples."""
    count = np.asarray(hits, dtype=np.float64)
    centre = (count + Z95**2 / 2) / (samples + Z95**2)
    half = Z95 * np.sqrt(count * (samples - count) / samples + Z95**2 / 4) / (samples + Z95**2)
    return np.where(count == 0, 0, centre - half), np.where(count == samples, 1, centre + half)


class ColumnMeans:
    """The mean of each column of rows that arrive in batches (Chan, Golub & LeVeque 1979).

    For differences and ratios between columns, see `Moments`.

    >>> means = ColumnMeans(2)
    >>> for rows in np.array([[[1, 0], [3, 5]], [[5, 0], [0, 0]]]):
    ...     means.add(rows, where=rows > 0)
    >>> means.mean.tolist(), means.variance.tolist()
    ([3.0, 5.0], [4.0, nan])
    """

    def __init__(self, columns: int) -> None:
        self.count, self._mean, self._squares = np.zeros((3, columns))

    def add(self, rows: Floats, *, where: Bools | bool = True) -> None:
        """Count the values, or only those `where` marks."""
        count = np.broadcast_to(where, rows.shape).sum(axis=0)
        size, total = np.maximum(count, 1), np.maximum(self.count + count, 1)
        mean = rows.sum(axis=0, where=where) / size
        variance = ((rows - mean) ** 2).sum(axis=0, where=where) / size
        shift = mean - self._mean
        self._squares += count * (variance + shift**2 * self.count / total)
        self._mean += shift * count / total
        self.count += count

    @property
    def mean(self) -> Floats:
        return np.where(self.count > 0, self._mean, np.nan)

    @property
    def variance(self) -> Floats:
        return self._squares / np.where(self.count > 1, self.count - 1, np.nan)

    @property
    def error(self) -> Floats:
        """The standard error of `mean`."""
        return np.sqrt(self.variance / np.maximum(self.count, 1))


class Mean:
    """`ColumnMeans` for a single figure.

    >>> mean = Mean()
    >>> mean.add([1, 2]); mean.add([3, 4, 5])
    >>> mean.estimate().value, round(mean.estimate().error, 4)
    (3.0, 0.7071)
    """

    def __init__(self) -> None:
        self._column = ColumnMeans(1)

    @property
    def count(self) -> int:
        return int(self._column.count[0])

    def add(self, values: ArrayLike) -> None:
        self._column.add(np.asarray(values, dtype=np.float64).reshape(-1, 1))

    def estimate(self) -> Estimate:
        """The mean so far. With fewer than two values its error is infinite."""
        error = self._column.error[0] if self.count > 1 else np.inf
        return Estimate.with_error(self._column.mean[0], error)


@dataclass(frozen=True, eq=False)
class Moments:
    """The means and co-moments of some figures. Batches join with +.

    >>> both = Moments.of(np.array([[1.0, 2]])) + Moments.of(np.array([[3.0, 4], [5, 6]]))
    >>> both.estimate(0).value, both.difference(1, 0).value, both.difference(1, 0).error
    (3.0, 1.0, 0.0)
    """

    weight: float
    mean: Floats
    products: Floats
    """Summed products of deviations from the means."""
    exact: bool

    @classmethod
    def of(cls, values: Floats, chances: Floats | None = None) -> Moments:
        """From one row a state: samples, or enumerated states with their `chances`."""
        weights = np.ones(len(values)) if chances is None else chances
        total = float(weights.sum())
        mean = np.einsum("s,sf->f", weights, values) / (total or 1)
        deviations = values - mean
        products = np.einsum("sf,sg->fg", deviations * weights[:, None], deviations)
        return cls(total, mean, products, exact=chances is not None)

    def __add__(self, other: Moments) -> Moments:
        total = self.weight + other.weight
        shift, share = other.mean - self.mean, other.weight / (total or 1)
        products = self.products + other.products + np.outer(shift, shift) * self.weight * share
        return Moments(total, self.mean + shift * share, products, self.exact)

    def estimate(self, figure: int) -> Estimate:
        return self._combine(self.mean[figure], [figure], [1])

    def difference(self, figure: int, other: int) -> Estimate:
        """One figure less another, taken state by state."""
        return self._combine(self.mean[figure] - self.mean[other], [figure, other], [1, -1])

    def ratio(self, figure: int, other: int) -> Estimate | None:
        """One mean over another, with its error by the delta method. None for a ratio to 0."""
        if not (below := self.mean[other]):
            return None
        ratio = self.mean[figure] / below
        return self._combine(ratio, [figure, other], [1 / below, -ratio / below])

    def _combine(self, value: float, figures: list[int], slopes: list[float]) -> Estimate:
        if self.exact:
            return Estimate.exactly(value)
        spread = max(0.0, float(np.dot(slopes, self.products[np.ix_(figures, figures)] @ slopes)))
        return Estimate.with_error(value, np.sqrt(spread / (self.weight - 1) / self.weight))
