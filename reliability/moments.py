"""Several figures measured on the same states, so that differences and ratios get true errors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .estimates import Estimate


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
