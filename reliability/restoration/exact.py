"""Restoration on a tree, without sampling."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..estimates import Estimate
from ..progress import Progress
from .lattice import MOST_POINTS, Lattice, TooLarge, affordable_points
from .mean_times import find_mean_and_variance
from .outlook import MILESTONES, SAME_DAY, SAME_SHARE, TAIL, Course, Outlook, Times, choose_days
from .problem import Problem
from .tree import Tree

MOST_STEPS = 50_000
_TICKS_A_DAY = 720_000
"""Hours, minutes, thirds and four decimals are all whole numbers of ticks."""
_COARSEST_ROUNDING = 0.01
"""In days. Simulating does less harm than rounding repair times further."""
_SUBDIVISIONS = 64


def solve_tree(problem: Problem, tree: Tree, chosen_days: Floats, progress: Progress) -> Outlook:
    """The outlook, on the chosen days and on enough others to draw its curve.

    Damage must be independent, and repair times must not depend on the number of breaks. Raises
    `TooLarge` where the lattice would be.
    """
    if len(tree) > MOST_STEPS:
        raise TooLarge
    mean, variance = find_mean_and_variance(tree, problem.law, progress)
    share = np.bincount(tree.demand_step, problem.share, len(tree)).astype(float)
    lattice, rounded_to = Lattice(tree, problem.law, progress), None
    horizon = _find_horizon(lattice, share, float(share @ (variance + mean**2)))
    days = np.union1d(choose_days(horizon), chosen_days)
    if problem.law.kind == "fixed":
        unit = _find_unit(lattice, min(days[-1], tree.longest_wait))
        whole = replace(tree, days=(tree.days / unit).round() * unit)
        lattice = replace(lattice, tree=whole, unit=unit)
        rounded_to = None if np.allclose(whole.days, tree.days, rtol=1e-6, atol=1e-6) else unit

    chances = lattice.chances(days)
    served = 1 - share @ (1 - chances)
    milestones = _find_milestones(lattice, share, days, served)
    course = Course(
        days, served, np.zeros(len(days)), milestones, Estimate.exactly(float(share @ mean))
    )

    def times(steps: Ints) -> Times:
        never = np.where(steps < 0, np.nan, 0)
        chance = chances[steps] + never[:, None]
        return Times(mean[steps] + never, variance[steps] + never, days, chance)

    return Outlook(course, times(tree.node_step), times(tree.demand_step), rounded_to)


def _find_unit(lattice: Lattice, last_day: float) -> float:
    """The fixed times' greatest common divisor or, if that is too fine, a power of ten."""
    if not last_day:
        return 1.0  # Nothing needs repair.
    finest = 2 * last_day / min(MOST_POINTS / 2, affordable_points(lattice.tree, lattice.law))
    ticks = (lattice.tree.days * _TICKS_A_DAY).round().astype(np.int64)
    if (divisor := np.gcd.reduce(ticks) / _TICKS_A_DAY) >= finest:
        return float(divisor)
    if finest > _COARSEST_ROUNDING:
        raise TooLarge
    return float(10 ** np.ceil(np.log10(finest)))


def _find_horizon(lattice: Lattice, share: Floats, mean_square: float) -> float:
    """About the day by which all but TAIL of the first loss is made good."""
    left = TAIL * share @ (1 - lattice.chances(np.zeros(1))[:, 0])
    if left < 1e-12:
        return 1.0
    horizon = np.sqrt(mean_square / left)  # Late enough, by Markov's inequality.
    while True:
        days = np.linspace(0, horizon, _SUBDIVISIONS + 1)[1:]
        late = np.flatnonzero(share @ (1 - lattice.rough_chances(days)) > left)
        first = min(late.max(initial=-1) + 1, len(days) - 1)
        horizon = days[first]
        if first >= 8 or horizon <= 1:
            return float(horizon)


def _find_milestones(
    lattice: Lattice, share: Floats, days: Floats, served: Floats
) -> dict[float, Estimate]:
    """Add days around each crossing, until the curve is straight there or its jump is found."""
    goals = np.array(MILESTONES)
    while served[-1] < goals[-1]:  # The horizon was only roughly found.
        days = np.append(days, 2 * days[-1])
        served = np.append(served, share @ lattice.chances(days[-1:]))
    while True:
        after = (served >= goals[:, None] - SAME_SHARE).argmax(axis=1)
        before = np.maximum(after - 1, 0)
        low, high = days[before], days[after]
        if lattice.unit:
            low, high = (np.floor((ends + SAME_DAY) / lattice.unit) for ends in (low, high))
        wide = high - low > (1 if lattice.unit else 0.005 * high + SAME_DAY)
        if not wide.any():
            break
        more = np.linspace(low[wide], high[wide], _SUBDIVISIONS).ravel()
        more = more.round() * lattice.unit if lattice.unit else more
        days, order = np.unique(np.append(days, more), return_index=True)
        served = np.append(served, share @ lattice.chances(more))[order]
    if lattice.unit:
        found = (high * lattice.unit).round(9)
    else:
        rise = np.maximum(served[after] - served[before], SAME_SHARE)
        found = low + (high - low) * ((goals - served[before]) / rise).clip(0, 1)
    return {goal: Estimate.exactly(day) for goal, day in zip(MILESTONES, found, strict=True)}
