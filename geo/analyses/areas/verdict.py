"""Saying so plainly when the areas gain nothing over the nearest bases, or over today's plan."""

import math

import numpy as np

from ....reliability.arrays import Ints
from ....reliability.estimates import Estimate
from ....reliability.progress import Progress
from ...support.language import tr
from .area_problem import Problem
from .area_search import Search

_SLIGHT, _ROUNDING = 0.01, 1e-9
"""Gains, as shares of the rival's figure."""


def compare_cut_off(problem: Problem, owner: Ints, rival: Ints, progress: Progress) -> Estimate:
    """How many fewer are cut off than under the rival assignment, on the same damage."""
    fewer = problem.cut_off(rival) - problem.cut_off(owner)
    return problem.inputs.population.service.estimate([fewer], progress)[0]


def write_verdict(search: Search, owner: Ints, progress: Progress) -> str:
    """A sentence to lead the headline, or nothing where the areas are clearly better."""
    if len(search.problem.sources) == 1:
        return ""
    rivals = {tr("leaving each place to its nearest base"): search.problem.start}
    if search.today is not None and (search.searched or not np.array_equal(owner, search.today)):
        rivals = {tr("today's plan"): search.today} | rivals
    for name, rival in rivals.items():
        gain, scale = _measure_gain(search, owner, rival, progress)
        if gain.high < -_ROUNDING * scale:
            return tr("These areas are worse than {rival}.", rival=name)
        if gain.low <= _ROUNDING * scale:
            return (
                tr("These areas are no better than {rival}.", rival=name)
                if gain.value <= _ROUNDING * scale
                else tr("These areas are not clearly better than {rival}.", rival=name)
            )
        if gain.value < _SLIGHT * scale:
            return tr("These areas are hardly better than {rival}.", rival=name)
    return ""


def _measure_gain(
    search: Search, owner: Ints, rival: Ints, progress: Progress
) -> tuple[Estimate, float]:
    """By the criterion that was chosen, with the rival's own figure."""
    now, before = (search.figures(each, progress) for each in (owner, rival))
    if search.problem.inputs.options.criterion == "cut-off":
        return compare_cut_off(search.problem, owner, rival, progress), before.all_cut_off.value
    error = math.hypot(now.weakest.error, before.weakest.error)
    gain = Estimate.with_error(now.weakest.value - before.weakest.value, error)
    return gain, min(before.weakest.value, 1 - before.weakest.value)
