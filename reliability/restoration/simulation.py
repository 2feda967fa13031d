"""Restoration on any network, by Monte Carlo simulation of damage and repair."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from ..arrays import Floats, Ints
from ..chunks import Chunk, choose_chunk_size, map_chunks
from ..distribution import Distribution
from ..estimates import ColumnMeans, Estimate, Mean
from ..progress import Progress
from .accumulators import CurveTally, TimesTally, find_days_to
from .batch import Batch, count_values, draw_batch
from .crews import measure_from_sources, order_repairs, start_repairs
from .restoration_problem import Plan, Priority, Problem
from .restoration_result import (
    MOSTLY_BACK,
    SAME_DAY,
    TAIL,
    RestorationCurve,
    RestorationResult,
    choose_days,
)

Outcome = TypeVar("Outcome")
_PILOT_SAMPLES = 200
"""Played beforehand, to see how many days the curves must cover."""


class SimulatedBatch(NamedTuple):
    """One plan carried out on one batch. Times are shaped (states, nodes) and (states, demands)."""

    rejoin: Floats
    service: Floats
    start: Floats
    """For each repair."""


@dataclass(frozen=True, eq=False)
class Simulation:
    """The first plan in full, and every plan's curve."""

    restoration: RestorationResult
    bands: dict[int, Floats]
    starts: ColumnMeans
    """The day on which each element's repair starts, in the samples that repair it."""
    curves: dict[Plan, RestorationCurve]
    differences: dict[Plan, Estimate]
    """Each plan's `mean_days` less the first's. Sharing the damage makes this error small."""
    without_service: Distribution
    """The weight that has no service just after each earthquake."""
    days_to_most: Distribution
    """The day on which service is MOSTLY_BACK after each."""


def simulate(
    problem: Problem,
    plans: Sequence[Plan],
    chosen_days: Floats,
    *,
    samples: int,
    seed: int,
    progress: Progress,
    curve_days: Floats | None = None,
) -> Simulation:
    """Carry out each plan on the same damage. `curve_days` sets the days of the first's curve."""
    sample = partial(sample_plans, problem, plans, _record, seed=seed, progress=progress)
    horizons = _find_horizons(problem, len(plans), sample(samples=min(samples, _PILOT_SAMPLES)))
    days = [np.union1d(choose_days(horizon), chosen_days) for horizon in horizons]
    days[0] = days[0] if curve_days is None else curve_days

    tallies = [CurveTally(problem.share, each) for each in days]
    differences = [Mean() for _ in plans]
    rejoin = TimesTally(problem.supply.split.graph.node_count, np.unique(chosen_days))
    service = TimesTally(len(problem.share), days[0])
    starts = ColumnMeans(len(problem.element_days))
    without_service, days_to_most = Distribution(), Distribution()
    for record in sample(samples=samples):
        without_service.add(record.without_service)
        days_to_most.add(record.days_to_most)
        mean_days = [tally.add(times) for tally, times in zip(tallies, record.service, strict=True)]
        for difference, own in zip(differences, mean_days, strict=True):
            difference.add(own - mean_days[0])
        rejoin.add(record.rejoin)
        service.add(record.service[0])
        starts.add(record.start, where=np.isfinite(record.start))

    curves = {plan: tally.curve() for plan, tally in zip(plans, tallies, strict=True)}
    return Simulation(
        RestorationResult(curves[plans[0]], rejoin.times(), service.times()),
        tallies[0].bands(),
        starts,
        curves,
        {plan: mean.estimate() for plan, mean in zip(plans, differences, strict=True)},
        without_service,
        days_to_most,
    )


def sample_plans(
    problem: Problem,
    plans: Sequence[Plan],
    keep: Callable[[Problem, Batch, Iterator[SimulatedBatch]], Outcome],
    *,
    samples: int,
    seed: int,
    progress: Progress,
) -> Iterator[Outcome]:
    """What `keep` makes of each batch. The same seed gives the same damage, whatever the plans."""
    task = partial(_play_chunk, problem, plans, measure_from_sources(problem), keep)
    size = choose_chunk_size(count_values(problem))
    return map_chunks(task, samples=samples, seed=seed, progress=progress, size=size)


def play(
    problem: Problem, batch: Batch, plans: Sequence[Plan], distance: Floats
) -> Iterator[SimulatedBatch]:
    """Carry out each plan on one batch."""
    orders: dict[Priority, Ints] = {}
    for plan in plans:
        start = np.zeros(len(batch.days)) if plan.strategy == "simultaneous" else None
        if plan.crews and plan.priority:
            if plan.priority not in orders:
                orders[plan.priority] = order_repairs(problem, batch, plan.priority, distance)
            start = start_repairs(batch, orders[plan.priority], plan.crews)
        supplied = batch.zones.spread_supply(batch.days, start)
        rejoin = supplied.arrival[batch.zones.of_node]
        service = rejoin[:, problem.supply.demands]
        if batch.local_days is not None:
            service += batch.local_days
        yield SimulatedBatch(rejoin, service, supplied.start)


def _play_chunk(
    problem: Problem,
    plans: Sequence[Plan],
    distance: Floats,
    keep: Callable[[Problem, Batch, Iterator[SimulatedBatch]], Outcome],
    chunk: Chunk,
) -> Outcome:
    batch = draw_batch(problem, chunk)
    return keep(problem, batch, play(problem, batch, plans, distance))


class _Record(NamedTuple):
    """Service times under every plan, and the rest under the first."""

    service: list[Floats]
    rejoin: Floats
    start: Floats
    without_service: Floats
    days_to_most: Floats


def _record(problem: Problem, batch: Batch, played: Iterator[SimulatedBatch]) -> _Record:
    first = next(played)
    start = np.full((batch.size, len(problem.element_days)), np.nan)
    start[batch.state, batch.element] = first.start
    return _Record(
        [first.service, *(other.service for other in played)],
        first.rejoin,
        start,
        np.einsum("sd,d->s", first.service > SAME_DAY, problem.supply.weight),
        find_days_to(MOSTLY_BACK, first.service, problem.share),
    )


def _find_horizons(problem: Problem, plan_count: int, pilot: Iterator[_Record]) -> list[float]:
    tallies = [CurveTally(problem.share, np.zeros(1)) for _ in range(plan_count)]
    for record in pilot:
        for tally, times in zip(tallies, record.service, strict=True):
            tally.add(times)
    # Where the pilot saw no loss, rarer earthquakes will still need a repair or two.
    usual = 3 * problem.link_days.max(initial=0)
    losses = [1 - tally.curve().served[0] for tally in tallies]
    return [
        tally.day_for(1 - TAIL * loss) if loss else usual
        for tally, loss in zip(tallies, losses, strict=True)
    ]
