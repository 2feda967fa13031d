"""Choosing a plan, and measuring it beside two simple rules."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..progress import Progress
from .engine import buy_most_important, count_passes, judge_by_engine, needs_engine
from .enumerated import MOST_STATES, EveryPlan, is_small
from .gaps import sample_gaps
from .judging import Verdict, judge_by_samples, judge_exactly
from .problem import Plan, Problem
from .rules import buy_in_order, buy_worst_links, count_cuts
from .sampled import open_ledger
from .search import Ranked, rank, search

Judge = Callable[[Sequence[Plan]], list[Verdict]]

_STREAM = 1 << 64
"""Seeds this far apart keep the states of the search, the trial and the verdict separate."""
_SEARCH_WORK = 100_000_000
"""States times links. A search uses up to ten times the samples asked for, within this."""
_VERDICT_WORK = 3_000_000_000
"""States times links times points on the curve."""
_MOST_POINTS = 100


@dataclass(frozen=True)
class Course:
    """A plan, with verdicts on its first so many candidates: always on none and on all."""

    plan: Plan
    verdicts: dict[int, Verdict]

    @property
    def final(self) -> Verdict:
        return self.verdicts[len(self.plan)]


@dataclass(frozen=True)
class Retrofit:
    chosen: Course
    most_often_cut: Course
    weakest: Course
    together: list[Plan]
    """Sets of the chosen that gain far more as a whole than singly."""
    by_rule: bool
    """Whether the chosen plan is a rule's, in its order, rather than in order of gain for cost."""
    search_samples: int
    """The states on which the plan was chosen; 0 where it is proven the best of all plans."""
    verdict_samples: int
    """The fresh states on which all were measured; 0 where they were calculated."""


class _Choice(NamedTuple):
    ranked: Ranked
    judge: Judge
    points: int
    search_samples: int
    verdict_samples: int


def plan_retrofit(
    problem: Problem,
    *,
    samples: int,
    seed: int,
    progress: Progress,
    on_judging: Callable[[], None] = lambda: None,
    most_states: int = MOST_STATES,
) -> Retrofit:
    """Find the best plan if the problem is small, and otherwise a good one."""
    small = is_small(problem, most_states)
    cuts = count_cuts(problem, None if small else samples, seed + _STREAM, progress)
    rules = [buy_worst_links(problem, each) for each in (cuts, 1 - problem.damage.link_survival)]
    if small:
        choice = _compare_all(problem, progress)
    else:
        by_total_cuts = buy_in_order(problem, problem.add_up(cuts))
        choice = _choose_on_samples(problem, [*rules, by_total_cuts], samples, seed, progress)
    on_judging()
    chosen, most_often_cut, weakest = _follow(
        choice.judge, choice.ranked.plan, rules, choice.points
    )
    return Retrofit(
        chosen,
        most_often_cut,
        weakest,
        choice.ranked.together,
        choice.ranked.by_rule,
        choice.search_samples,
        choice.verdict_samples,
    )


def _compare_all(problem: Problem, progress: Progress) -> _Choice:
    every = EveryPlan(problem, progress)
    best = every.find_best()
    ranked = rank(every, best, [*combinations(best, 2), *combinations(best, 3)], progress)
    return _Choice(
        ranked, partial(judge_exactly, every), _MOST_POINTS, search_samples=0, verdict_samples=0
    )


def _choose_on_samples(
    problem: Problem, starts: list[Plan], samples: int, seed: int, progress: Progress
) -> _Choice:
    if needs_engine(problem, samples, progress):
        starts = [buy_most_important(problem, seed + _STREAM, progress), *starts]
        measure = partial(judge_by_engine, problem, progress=progress)
        fresh, points = 0, count_passes(problem)
    else:
        measure = partial(judge_by_samples, problem, samples=samples, progress=progress)
        work = samples * problem.split.graph.link_count
        fresh, points = samples, int(np.clip(_VERDICT_WORK // work, 10, _MOST_POINTS))

    ranked, searched = _search(problem, starts, samples, seed + _STREAM, progress)
    if problem.all_or_nothing:
        # Few states pass so strict a test, and a plan fitted to those few may be a poor one.
        broad = _search(_broaden(problem), starts, samples, seed + _STREAM, progress)[0]
        rivals = [broad, ranked, *(Ranked(plan, [], by_rule=True) for plan in starts)]
        trial = measure([rival.plan for rival in rivals], seed=seed + 2 * _STREAM)
        ranked = rivals[int(np.argmax([verdict.score.value for verdict in trial]))]
    return _Choice(ranked, partial(measure, seed=seed), points, searched, fresh)


def _search(
    problem: Problem, starts: list[Plan], samples: int, seed: int, progress: Progress
) -> tuple[Ranked, int]:
    wanted = max(samples, min(10 * samples, _SEARCH_WORK // problem.split.graph.link_count))
    gaps = sample_gaps(problem, samples=wanted, seed=seed, progress=progress)
    progress.expect(None)
    return search(open_ledger(problem, gaps), gaps, starts, seed, progress), len(gaps.cut_off)


def _broaden(problem: Problem) -> Problem:
    """A stand-in for reliability that every state informs: fewer parts, or fewer places cut off."""
    supply = problem.supply
    everywhere = supply and len(supply.demands) >= problem.graph.node_count
    return replace(problem, supply=None if everywhere else supply, all_or_nothing=False)


def _follow(judge: Judge, plan: Plan, rules: list[Plan], points: int) -> list[Course]:
    """Judge the plan at so many points along its way, and the rules at fewer."""
    stops = [(plan, _choose_stops(len(plan), points))]
    stops += [(rule, _choose_stops(len(rule), 1 + points // 5)) for rule in rules]
    verdicts = iter(judge([each[:length] for each, lengths in stops for length in lengths]))
    return [Course(each, {length: next(verdicts) for length in lengths}) for each, lengths in stops]


def _choose_stops(length: int, points: int) -> list[int]:
    """Close together at first, where the curve is steepest, and ending with the whole.

    >>> _choose_stops(3, 5), _choose_stops(100, 5)
    ([0, 1, 2, 3], [0, 5, 17, 37, 65, 100])
    """
    if length <= points:
        return list(range(length + 1))
    return [step + round((length - points) * (step / points) ** 2) for step in range(points + 1)]
