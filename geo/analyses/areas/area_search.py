"""Searching for the areas. Every later move by hand shares what the search found."""

from dataclasses import dataclass, field, replace

import shapely

from ....reliability.areas.area_evaluation import AreaEvaluator
from ....reliability.areas.districting import Plan, plan_areas
from ....reliability.areas.territory import AreaKey
from ....reliability.areas.variants import Variants
from ....reliability.progress import Progress
from ...damage.survival import load_damage
from ...support.language import tr
from ...support.notes import Notes
from .area_inputs import Inputs, Problem
from .area_warnings import note_method, note_pins, warn_of_doomed
from .base_candidates import Ranking, locate_candidates, rank_candidates


@dataclass(frozen=True, eq=False)
class Search:
    """Each area's figures are cached, so a move costs only what it changes."""

    problem: Problem
    plan: Plan
    variants: Variants
    ranking: Ranking | None
    unedited: AreaEvaluator | None
    """Evaluates areas without the what-if changes, where there are any."""
    outlines: dict[AreaKey, shapely.Geometry] = field(default_factory=dict)


def search_areas(inputs: Inputs, notes: Notes, progress: Progress) -> Search:
    options, candidates = inputs.options, locate_candidates(inputs, notes)
    problem = Problem.of(inputs)
    note_method(problem, notes)
    note_pins(problem, notes)
    warn_of_doomed(problem, notes)
    unedited = None
    if options.has_edits:
        damage = load_damage(inputs.network, options.without_edits(), notes)
        unedited = replace(problem.evaluator, damage=damage.on_pieces(problem.split))

    progress.stage(tr("Searching for better borders"))
    plan = plan_areas(problem.evaluator, problem.start, trials=options.trials, progress=progress)
    ranking = rank_candidates(problem, plan.owner, candidates, progress) if candidates else None
    return Search(problem, plan, Variants(problem.evaluator, progress), ranking, unedited)
