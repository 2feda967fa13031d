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
from ..estimates import Bounds, ColumnMeans, Estimate, share_error
from ..progress import Progress
from .accumulators import CurveTally, TimesTally, find_days_to
from .batch import Batch, count_values, draw_batch
from .crews import measure_from_sources, order_repairs, schedule_isolation, start_repairs
from .doubt import Doubt, Waiting
from .restoration_problem import Plan, Priority, Problem
from .restoration_result import (
    MOSTLY_BACK,
    SAME_DAY,
    SAME_SHARE,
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
class Starts:
    """The day on which each element's repair starts, in the samples that repair it."""

    mean: Floats
    error: Floats
    repaired: Floats
    """The number of those samples."""
    chance_error: Floats
    """That of their share of all samples."""


@dataclass(frozen=True, eq=False)
class Simulation:
    """The first plan in full, and every plan's curve."""

    restoration: RestorationResult
    bands: dict[int, Floats]
    starts: Starts
    curves: dict[Plan, RestorationCurve]
    differences: dict[Plan, Estimate]
    """Each plan's `mean_days` less the first's. Sharing the damage makes this error small."""
    without_service: Distribution
    """The weight that has no service just after each earthquake."""
    days_to_most: Distribution
    """The day on which service is MOSTLY_BACK after each."""
    first_loss: Estimate
    """The mean share that has no service just after the earthquake."""
    is_exact: bool
    """Nothing was left to chance."""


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
    doubt, pilot = Doubt.of(problem), sample(samples=min(samples, _PILOT_SAMPLES))
    horizons = _find_horizons(problem, doubt.demands, len(plans), pilot)
    days = [np.union1d(choose_days(horizon), chosen_days) for horizon in horizons]
    days[0] = days[0] if curve_days is None else curve_days

    waiting = doubt.demands
    tallies = [CurveTally(problem.share, each, waiting) for each in days]
    differences = ColumnMeans(len(plans), Bounds(0.0, 0.0))
    rejoin, service = TimesTally(doubt.nodes, np.unique(chosen_days)), TimesTally(waiting, days[0])
    # Where the damage is known, a repair that always starts on the same day is bound to.
    later = Bounds(0.0, doubt.nodes.long_days) if doubt.repairs.any() else None
    starts = ColumnMeans(len(problem.element_days), later)
    without_service = Distribution(*map(float, waiting.bound_lost(problem.supply.weight)))
    is_harmless = waiting.bound_lost(problem.share).most <= 1 - MOSTLY_BACK + SAME_SHARE
    days_to_most = Distribution()
    for record in sample(samples=samples):
        without_service.add(record.without_service)
        days_to_most.add(record.days_to_most)
        mean_days = [tally.add(times) for tally, times in zip(tallies, record.service, strict=True)]
        differences.add(np.column_stack(mean_days) - mean_days[0][:, None])
        rejoin.add(record.rejoin)
        service.add(record.service[0])
        starts.add(record.start, where=np.isfinite(record.start))

    curves = {plan: tally.curve() for plan, tally in zip(plans, tallies, strict=True)}
    days_to_most.exact = waiting.is_timed or bool(is_harmless)
    # Plans that start every repair at once are one and the same.
    at_once = [p.strategy == "simultaneous" or (p.crews or 0) >= doubt.most_repairs for p in plans]
    is_other = (np.arange(len(plans)) > 0) & ~(np.array(at_once) & at_once[0])
    unmet = tallies[0].unmet_share * waiting.long_days * is_other
    differences.within = differences.seen if doubt.is_certain else Bounds(-unmet, unmet)
    repair_error = share_error(starts.count, samples, doubt.repairs)
    return Simulation(
        RestorationResult(curves[plans[0]], rejoin.times(), service.times()),
        tallies[0].bands(),
        Starts(starts.mean, starts.error.round(12), starts.count, repair_error),
        curves,
        {plan: differences.estimate(at) for at, plan in enumerate(plans)},
        without_service,
        days_to_most,
        tallies[0].first_loss,
        doubt.is_certain,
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
        rejoin, start = supplied.arrival[batch.zones.of_node], supplied.start
        if problem.isolation_days:
            delay = schedule_isolation(batch, start, plan.crews, problem.isolation_days)[1]
            rejoin, start = rejoin + delay[:, None] * (rejoin > 0), start + delay[batch.state]
        service = rejoin[:, problem.supply.demands]
        if batch.local_days is not None:
            service += batch.local_days
        yield SimulatedBatch(rejoin, service, start)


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
    start = batch.find_first_starts(problem, first.start)
    return _Record(
        [first.service, *(other.service for other in played)],
        first.rejoin,
        start,
        np.einsum("sd,d->s", first.service > SAME_DAY, problem.supply.weight),
        find_days_to(MOSTLY_BACK, first.service, problem.share),
    )


def _find_horizons(
    problem: Problem, waiting: Waiting, plan_count: int, pilot: Iterator[_Record]
) -> list[float]:
    tallies = [CurveTally(problem.share, np.zeros(1), waiting) for _ in range(plan_count)]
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
