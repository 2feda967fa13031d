"""How repair times scatter about their means."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr

from ..arrays import Floats


@dataclass(frozen=True)
class RepairDistribution:
    """A family of distributions, each member known by its mean. Arguments broadcast."""

    kind: Literal["exponential", "lognormal", "fixed"] = "exponential"
    variation: float = 0.5
    """For the lognormal law, the standard deviation over the mean."""

    @property
    def relative_variance(self) -> float:
        """The variance of the member whose mean is 1."""
        return {"exponential": 1.0, "lognormal": self.variation**2, "fixed": 0.0}[self.kind]

    @property
    def sigma(self) -> float:
        """The standard deviation of the logarithm of a lognormal time."""
        return float(np.sqrt(np.log1p(self.variation**2)))

    def draw(self, random: np.random.Generator, mean: Floats) -> Floats:
        """One time for each mean."""
        if self.kind == "exponential":
            return mean * random.standard_exponential(mean.shape)
        if self.kind == "lognormal":
            return mean * random.lognormal(-(self.sigma**2) / 2, self.sigma, mean.shape)
        return mean

    def chance_beyond(self, mean: Floats, day: Floats) -> Floats:
        """P(T > day), for positive means."""
        if self.kind == "exponential":
            return np.exp(-day / mean)
        if self.kind == "lognormal":
            return ndtr(self._score(mean, day))
        return (mean > day).astype(float)

    def excess(self, mean: Floats, day: Floats) -> Floats:
        """E[max(T - day, 0)], for positive means.

        >>> RepairDistribution("fixed").excess(np.array(3.0), np.array([0.0, 1, 5])).tolist()
        [3.0, 2.0, 0.0]
        """
        if self.kind == "exponential":
            return mean * np.exp(-day / mean)
        if self.kind == "lognormal":
            score = self._score(mean, day)
            return mean * ndtr(score + self.sigma) - day * ndtr(score)
        return np.maximum(mean - day, 0)

    def _score(self, mean: Floats, day: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return (np.log(mean) - np.log(day)) / self.sigma - self.sigma / 2
