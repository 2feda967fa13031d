"""Reliability through the exact solver, which also copes where success or failure is too rare
for plain samples to see."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..chunks import map_in_order
from ..estimates import Estimate
from ..exact import Budget, Reliability, assess, assess_links
from ..progress import Progress
from .plan_evaluation import Evaluation
from .retrofit_problem import Plan, Problem

_BUDGET = Budget.of(0.5)
_FEWEST_EVENTS = 100
"""Samples that hold fewer successes, or failures, cannot tell plans apart."""
_PASS_WORK = 20_000
"""Links times passes of the solver, for one purpose."""


def count_passes(problem: Problem) -> int:
    """How often the solver may be run for one purpose: less often on a large network."""
    return int(np.clip(_PASS_WORK // problem.graph.link_count, 3, 12))


def needs_solver(problem: Problem, samples: int, progress: Progress) -> bool:
    """Whether this is a reliability that the solver can solve, or that samples cannot."""
    if not problem.all_or_nothing or problem.damage.given_event:
        return False
    now = _assess(problem, 0, progress, ())
    return now.exact or min(now.value, now.failure.value) * samples < _FEWEST_EVENTS


def evaluate_by_solver(
    problem: Problem, plans: Sequence[Plan], *, seed: int, progress: Progress
) -> list[Evaluation]:
    distinct = list(dict.fromkeys([(), *plans]))
    progress.expect(len(distinct))
    found = map_in_order(partial(_assess, problem, seed, progress), distinct, progress=progress)
    scores = dict(zip(distinct, found, strict=True))

    def gain(plan: Plan) -> Estimate:
        before, after = scores[()], scores[plan]
        error = math.hypot(before.error, after.error) if plan else 0
        rise = Estimate.with_error(after.value - before.value, error)
        return replace(rise, exact=before.exact and after.exact)

    return [Evaluation(scores[plan], gain(plan)) for plan in plans]


def buy_most_important(problem: Problem, seed: int, progress: Progress) -> Plan:
    """Buy by each link's importance (Birnbaum 1969), which is worked out afresh a few times."""
    plan: Plan = ()
    turns = count_passes(problem)
    strongest = problem.strongest.on_pieces(problem.split).link_survival
    for turn in range(1, turns + 1):
        question = _pose(problem, plan)
        found = assess_links(**question, seed=seed, progress=progress)
        rise = np.nan_to_num(found.value) * (strongest - question["damage"].link_survival)
        # Links in series multiply the reliability, so their logarithms add up.
        gain = np.log1p(rise / (found.reliability.value or 1))
        gain = problem.add_up(np.bincount(problem.split.link, gain).astype(np.float64))
        for candidate in np.argsort(-gain / problem.divisor(problem.cost), kind="stable").tolist():
            if gain[candidate] > 0 and problem.price((*plan, candidate)) <= problem.allowance:
                plan = (*plan, candidate)
                if turn < turns and problem.price(plan) >= problem.budget * turn / turns:
                    break
    return plan


def _assess(problem: Problem, seed: int, progress: Progress, plan: Plan) -> Reliability:
    return assess(**_pose(problem, plan), seed=seed, progress=progress)


def _pose(problem: Problem, plan: Plan) -> dict[str, Any]:
    supply = problem.supply
    assert supply
    return {
        "graph": supply.split.graph,
        "damage": problem.strengthened(plan).on_pieces(supply.split),
        "terminals": supply.demands[supply.servable],
        "sources": supply.sources,
        "budget": _BUDGET,
    }
