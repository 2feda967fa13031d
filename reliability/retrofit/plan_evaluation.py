"""What plans are really worth, measured apart from the search that chose them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from operator import add
from typing import NamedTuple

import numpy as np

from ..arrays import Bools
from ..chunks import Chunk, map_chunks
from ..estimates import Estimate, Moments
from ..progress import Progress
from .enumerated import EveryPlan
from .retrofit_problem import Plan, Problem


class Evaluation(NamedTuple):
    score: Estimate
    gain: Estimate
    """Over doing nothing."""


def evaluate_exactly(every: EveryPlan, plans: Sequence[Plan]) -> list[Evaluation]:
    scores = map(every.score, plans)
    return [Evaluation(Estimate.exactly(s), Estimate.exactly(s - every.score(()))) for s in scores]


def evaluate_by_samples(
    problem: Problem, plans: Sequence[Plan], *, samples: int, seed: int, progress: Progress
) -> list[Evaluation]:
    """Score all plans on the same states: those that `sample_isolation` draws from this seed."""
    distinct = {plan: place for place, plan in enumerate(dict.fromkeys([(), *plans]))}
    masks = [problem.mask(plan) for plan in distinct]
    task = partial(_score_plans, problem, masks, progress)
    moments = reduce(add, map_chunks(task, samples=samples, seed=seed, progress=progress))

    def score(place: int) -> Estimate:
        if problem.all_or_nothing:
            return Estimate.of_share(round(moments.mean[place] * samples), samples)
        return moments.estimate(place)

    return [
        Evaluation(score(distinct[plan]), moments.difference(distinct[plan], 0)) for plan in plans
    ]


def _score_plans(problem: Problem, masks: list[Bools], progress: Progress, chunk: Chunk) -> Moments:
    """Each link has random numbers of its own, so two draws can be mixed into that of any plan."""
    states = problem.damage.draw_split(chunk, problem.split)[1]
    strongest = problem.strongest.draw_split(chunk, problem.split)[1]
    scores = []
    for mask in masks:
        progress.check()
        link_up = np.where(mask[problem.piece_candidate, None], strongest.link_up, states.link_up)
        scores.append(problem.score(replace(states, link_up=link_up)))
    return Moments.of(np.column_stack(scores))
