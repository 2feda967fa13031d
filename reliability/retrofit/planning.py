"""Choosing a plan, and measuring it beside two simple rules."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..progress import Progress
from .contraction import sample_contraction
from .enumerated import MOST_STATES, EveryPlan, is_small
from .greedy import Ranked, rank, search
from .heuristics import buy_in_order, buy_worst_links, count_cuts
from .marginal_gain import track_gains
from .plan_evaluation import (
    Evaluation,
    buy_most_important,
    count_passes,
    evaluate_by_samples,
    evaluate_by_solver,
    evaluate_exactly,
    needs_solver,
)
from .retrofit_problem import Plan, Problem

Evaluator = Callable[[Sequence[Plan]], list[Evaluation]]

_STREAM = 1 << 64
"""Seeds this far apart keep the states of the search, the trial and the evaluation separate."""
_SEARCH_WORK = 100_000_000
"""States times links. A search uses up to ten times the samples asked for, within this."""
_EVALUATION_WORK = 3_000_000_000
"""States times links times points on the curve."""
_MOST_POINTS = 100


@dataclass(frozen=True)
class BenefitCurve:
    """A plan, with evaluations of its first so many candidates: always of none and of all."""

    plan: Plan
    evaluations: dict[int, Evaluation]

    @property
    def final(self) -> Evaluation:
        return self.evaluations[len(self.plan)]


@dataclass(frozen=True)
class Retrofit:
    chosen: BenefitCurve
    most_often_cut: BenefitCurve
    weakest: BenefitCurve
    together: list[Plan]
    """Sets of the chosen that gain far more as a whole than singly."""
    by_rule: bool
    """Whether the chosen plan is a rule's, in its order, rather than in order of gain for cost."""
    search_samples: int
    """The states on which the plan was chosen; 0 where it is proven the best of all plans."""
    evaluation_samples: int
    """The fresh states on which all were measured; 0 where they were calculated."""


class _Choice(NamedTuple):
    ranked: Ranked
    evaluate: Evaluator
    points: int
    search_samples: int
    evaluation_samples: int


def plan_retrofit(
    problem: Problem,
    *,
    samples: int,
    seed: int,
    progress: Progress,
    on_evaluating: Callable[[], None] = lambda: None,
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
    on_evaluating()
    chosen, most_often_cut, weakest = _follow(
        choice.evaluate, choice.ranked.plan, rules, choice.points
    )
    return Retrofit(
        chosen,
        most_often_cut,
        weakest,
        choice.ranked.together,
        choice.ranked.by_rule,
        choice.search_samples,
        choice.evaluation_samples,
    )


def _compare_all(problem: Problem, progress: Progress) -> _Choice:
    every = EveryPlan(problem, progress)
    best = every.find_best()
    ranked = rank(every, best, [*combinations(best, 2), *combinations(best, 3)], progress)
    return _Choice(
        ranked,
        partial(evaluate_exactly, every),
        _MOST_POINTS,
        search_samples=0,
        evaluation_samples=0,
    )


def _choose_on_samples(
    problem: Problem, starts: list[Plan], samples: int, seed: int, progress: Progress
) -> _Choice:
    if needs_solver(problem, samples, progress):
        starts = [buy_most_important(problem, seed + _STREAM, progress), *starts]
        measure = partial(evaluate_by_solver, problem, progress=progress)
        fresh, points = 0, count_passes(problem)
    else:
        measure = partial(evaluate_by_samples, problem, samples=samples, progress=progress)
        work = samples * problem.split.graph.link_count
        fresh, points = samples, int(np.clip(_EVALUATION_WORK // work, 10, _MOST_POINTS))

    ranked, searched = _search(problem, starts, samples, seed + _STREAM, progress)
    if problem.all_or_nothing:
        # Few states pass so strict a test, and a plan fitted to those few may be a poor one.
        broad = _search(_broaden(problem), starts, samples, seed + _STREAM, progress)[0]
        rivals = [broad, ranked, *(Ranked(plan, [], by_rule=True) for plan in starts)]
        trial = measure([rival.plan for rival in rivals], seed=seed + 2 * _STREAM)
        ranked = rivals[int(np.argmax([evaluation.score.value for evaluation in trial]))]
    return _Choice(ranked, partial(measure, seed=seed), points, searched, fresh)


def _search(
    problem: Problem, starts: list[Plan], samples: int, seed: int, progress: Progress
) -> tuple[Ranked, int]:
    wanted = max(samples, min(10 * samples, _SEARCH_WORK // problem.split.graph.link_count))
    contraction = sample_contraction(problem, samples=wanted, seed=seed, progress=progress)
    progress.expect(None)
    return search(track_gains(problem, contraction), contraction, starts, seed, progress), len(
        contraction.cut_off
    )


def _broaden(problem: Problem) -> Problem:
    """A surrogate for reliability that every state informs: fewer components or places cut off."""
    supply = problem.supply
    everywhere = supply and len(supply.demands) >= problem.graph.node_count
    return replace(problem, supply=None if everywhere else supply, all_or_nothing=False)


def _follow(evaluate: Evaluator, plan: Plan, rules: list[Plan], points: int) -> list[BenefitCurve]:
    """Evaluate the plan at so many points along its way, and the rules at fewer."""
    stops = [(plan, _choose_stops(len(plan), points))]
    stops += [(rule, _choose_stops(len(rule), 1 + points // 5)) for rule in rules]
    evaluations = iter(evaluate([each[:length] for each, lengths in stops for length in lengths]))
    return [
        BenefitCurve(each, {length: next(evaluations) for length in lengths})
        for each, lengths in stops
    ]


def _choose_stops(length: int, points: int) -> list[int]:
    """Close together at first, where the curve is steepest, and ending with the whole.

    >>> _choose_stops(3, 5), _choose_stops(100, 5)
    ([0, 1, 2, 3], [0, 5, 17, 37, 65, 100])
    """
    if length <= points:
        return list(range(length + 1))
    return [step + round((length - points) * (step / points) ** 2) for step in range(points + 1)]
