"""How likely each element is to fail, mode by mode, and how many failures an earthquake brings.

Each event contributes its chances rather than one draw from them, and events come as small Latin
hypercubes. Both sharpen the averages; errors come from the spread between the hypercubes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from .arrays import Floats
from .chunks import Chunk, map_chunks
from .distribution import Distribution
from .estimates import Estimate
from .events import Events
from .failure_model import FailureModel
from .progress import Progress

_HYPERCUBE, _FEWEST_HYPERCUBES = 50, 20
_MOST_REPAIRS = 1e9
_NEGLIGIBLE = 1e-18


class ModeUnits(NamedTuple):
    """One mode's run of a model's units."""

    rows: slice
    repairs: Floats | None
    """For a rate: each unit's repairs for each unit of its hazard. Any other unit fails once."""

    def expect(self, hazards: Floats) -> Floats:
        """The expected number of failures in each event."""
        if self.repairs is None:
            return -np.expm1(-hazards[self.rows]).sum(axis=0)
        exposed = self.repairs > 0
        return np.einsum("u,ue->e", self.repairs[exposed], hazards[self.rows][exposed])


@dataclass(frozen=True, eq=False)
class FailureStatistics:
    chance: Floats
    """One column an element. The first row is for all modes together, and each mode's follows."""
    chance_error: Floats
    expected: list[Estimate]
    """The number of failures: of all modes together, and then of each."""
    counts: Distribution
    samples: int
    """0 where every event is alike, so that all is exact."""


def describe_failures(
    model: FailureModel,
    edited: FailureModel,
    modes: Sequence[ModeUnits],
    quadrature: Events,
    *,
    rupture_moves: bool,
    samples: int,
    seed: int,
    progress: Progress,
) -> FailureStatistics:
    """`edited` gives the chance for all modes together, and `model` everything else."""
    unit = model.placement.unit
    alone = [
        replace(
            model,
            placement=model.placement.take((each.rows.start <= unit) & (unit < each.rows.stop)),
        )
        for each in modes
    ]
    observer = _Observer(
        [edited] if edited is model and len(modes) == 1 else [edited, *alone], modes
    )
    counts = Distribution()
    if len(quadrature) == 1:
        hazards = model.hazards(quadrature)
        chance, expected = observer.average(hazards)
        counts.add(*_list_counts(hazards, modes))
        exactly = [Estimate.exactly(each) for each in (expected.sum(), *expected)]
        return FailureStatistics(chance, 0 * chance, exactly, counts, 0)

    # With the rupture fixed, a rate's mean is a sum of integrals in one dimension.
    is_known = np.array([each.repairs is not None and not rupture_moves for each in modes])
    of_chance, of_counts = _BatchMeans(), _BatchMeans()
    size = min(max(samples // _FEWEST_HYPERCUBES, 1), _HYPERCUBE)
    for chance, expected, drawn in map_chunks(
        observer, samples=samples, seed=seed, progress=progress, size=size
    ):
        of_chance.add(chance, len(drawn))
        of_counts.add(np.append(expected[~is_known].sum(), expected), len(drawn))
        counts.add(drawn)
    value, error = of_counts.mean.copy(), of_counts.error
    if is_known.any():
        known = np.zeros(len(modes))
        for batch in quadrature.batches():
            hazards = model.hazards(batch)
            known += [(each.expect(hazards) * batch.weights).sum() for each in modes]
        value[0] += known[is_known].sum()
        value[1:][is_known], error[1:][is_known] = known[is_known], 0
    estimates = list(map(Estimate.with_error, value, error))
    return FailureStatistics(of_chance.mean, of_chance.error, estimates, counts, samples)


@dataclass(frozen=True, eq=False)
class _Observer:
    models: list[FailureModel]
    modes: Sequence[ModeUnits]

    def __call__(self, chunk: Chunk) -> tuple[Floats, Floats, Floats]:
        hazards = self.models[0].hazards(Events.of_chunk(chunk, stratified=True))
        random, drawn = chunk.generator("counts"), np.zeros(chunk.size)
        for mode in self.modes:
            if mode.repairs is None:
                own = hazards[mode.rows]
                drawn += (random.standard_exponential(own.shape) < own).sum(axis=0)
            else:
                drawn += random.poisson(mode.expect(hazards).clip(max=_MOST_REPAIRS))
        return *self.average(hazards), drawn

    def average(self, hazards: Floats) -> tuple[Floats, Floats]:
        chance = np.zeros((len(self.modes) + 1, len(self.models[0].cap)))
        for row, model in zip(chance, self.models, strict=False):
            total = model.add_up(hazards, exposed := model.exposed)
            row[exposed] = 0 - np.expm1(np.negative(total, out=total), out=total).mean(axis=1)
        chance[len(self.models) :] = chance[0]
        return chance, np.array([mode.expect(hazards).mean() for mode in self.modes])


class _BatchMeans:
    """A mean and its standard error, from the means of independent batches."""

    def __init__(self) -> None:
        self.mean, self._squares = np.zeros((2, 1))
        self._batches = self._samples = 0

    def add(self, mean: Floats, size: int) -> None:
        self._batches, self._samples = self._batches + 1, self._samples + size
        step = mean - self.mean
        self.mean = self.mean + step * (size / self._samples)
        self._squares = self._squares + size * step * (mean - self.mean)

    @property
    def error(self) -> Floats:
        return np.sqrt(self._squares.clip(0) / (self._batches - 1) / self._samples)


def _list_counts(hazards: Floats, modes: Sequence[ModeUnits]) -> tuple[Floats, Floats]:
    """Every number of failures in one event with its chance: a Poisson count plus single ones."""
    mean = min(
        sum(each.expect(hazards)[0] for each in modes if each.repairs is not None), _MOST_REPAIRS
    )
    reach = 10 * mean**0.5 + 20
    poisson = np.arange(int(max(mean - reach, 0)), mean + reach)
    laws = [np.exp(xlogy(poisson, mean) - mean - gammaln(poisson + 1))]
    single = np.concatenate(
        [[], *(hazards[each.rows, 0] for each in modes if each.repairs is None)]
    )
    single, certain = single[(single > 0) & (single < np.inf)], np.isinf(single).sum()
    laws += list(np.column_stack([np.exp(-single), -np.expm1(-single)]))
    while len(laws) > 1:  # By pairs, which keeps most of the convolutions short.
        merged = map(np.convolve, laws[::2], laws[1::2])
        laws = [law[: np.flatnonzero(law > _NEGLIGIBLE)[-1] + 1] for law in merged] + laws[
            len(laws) // 2 * 2 :
        ]
    return poisson[0] + certain + np.arange(len(laws[0])), laws[0]
