"""Setting the problem, and saying what the plan achieves."""

import numpy as np

from ....reliability.progress import Progress
from ....reliability.retrofit.planning import BenefitCurve, Retrofit, plan_retrofit
from ...damage.scenario import Scenario
from ...damage.survival import load_damage_and_scenario
from ...network.model import Network
from ...options.base import OptionError
from ...results.naming import Gazetteer
from ...results.ranges import LossRange, add_exceedance
from ...results.result import Result, summarise, summarise_demand
from ...results.shared_layers import source_layer
from ...sites.attachment import Attachment, attach_sites, warn_of_unservable
from ...support.language import tr
from ...support.notes import Notes
from . import RetrofitOptions
from .all_faults import add_yearly, load_against_faults
from .benefit_curve import add_comparison
from .candidates import list_candidates
from .costs import require_finite_costs
from .landmarks import Landmarks
from .objectives import Objective, choose_objective
from .plan_wording import (
    CUTTING_OFF,
    describe_order,
    describe_purchase,
    explain_method,
    note_what_is_sold,
)
from .posing import Brief
from .protected_places import add_protected, name_protected
from .purchases import CandidateLookup
from .ranking import add_ranking
from .trials import add_trials, run_trials


def run(network: Network, options: RetrofitOptions, notes: Notes, progress: Progress) -> Result:
    require_finite_costs(options)
    scenario: Scenario | None
    places = Gazetteer.load(network, options, notes)
    if options.faults:
        sites = attach_sites(network, options, notes)
        damage, scenario, objective = load_against_faults(network, options, sites, notes, progress)
    else:
        options.warn_of_unused({"background_rate", "background_magnitudes"}, notes)
        damage, scenario = load_damage_and_scenario(network, options, notes)
        sites = attach_sites(network, options, notes)
        objective = choose_objective(options.objective, network, sites, notes)
    if objective.supply and sites.sources:
        warn_of_unservable(network, sites, notes, places.name_nearest if places else None)
    candidates = list_candidates(network, damage, scenario, options, notes)
    brief = Brief(network, sites, objective, candidates, options.budget)
    problem = brief.pose(damage, scenario)
    landmarks = Landmarks.gather(network, candidates.routes, sites)
    lookup = CandidateLookup(network, candidates, problem, places, landmarks)
    _refuse_small_budget(lookup)

    progress.stage(tr("Choosing what to strengthen"))
    skeleton = brief.simplify(problem)
    retrofit = plan_retrofit(
        problem,
        samples=options.samples,
        seed=options.seed,
        progress=progress,
        on_evaluating=lambda: progress.stage(tr("Measuring the plan")),
        skeleton=skeleton,
    )
    plan = retrofit.chosen.plan
    note_what_is_sold(lookup, skeleton, plan, options, notes)
    protected = name_protected(brief, lookup, scenario, plan, options, notes, progress)
    trials = run_trials(brief, problem, skeleton, scenario, retrofit, options, notes, progress)

    result = _report_plan(lookup, retrofit, objective, sites)
    describe_order(result, lookup, retrofit)
    add_ranking(result, lookup, retrofit.chosen, objective, protected.by_purchase, trials)
    add_protected(result, protected)
    add_trials(result, trials, plan, objective, notes)
    if sites.sources:
        result.layers.append(source_layer(network, sites.sources))
    add_comparison(result, lookup, retrofit, objective)
    explain_method(result, retrofit, notes)
    return result


def _refuse_small_budget(lookup: CandidateLookup) -> None:
    problem = lookup.problem
    cheapest = int(problem.cost.argmin())
    if problem.cost[cheapest] <= problem.allowance:
        return
    facts = {
        "budget": problem.budget,
        "name": lookup.label(cheapest),
        "cost": float(f"{problem.cost[cheapest]:.7g}"),
    }
    if lookup.candidates.cost_is_length:
        message = tr(
            "{budget:,.10g} km is too little to strengthen anything. The shortest is {name}, with "
            "{cost:,.10g} km. Raise the budget, or give costs.",
            **facts,
        )
    else:
        if lookup.kind(cheapest) == "feature":
            facts["name"] = tr("feature {name}", name=facts["name"])
        message = tr(
            "{budget:,.10g} is too small to strengthen anything. The cheapest is {name}, which "
            "costs {cost:,.10g}. Raise the budget, or check that it is in the unit of the costs.",
            **facts,
        )
    raise OptionError("budget", message)


def _report_plan(
    lookup: CandidateLookup, retrofit: Retrofit, objective: Objective, sites: Attachment
) -> Result:
    problem, curve = lookup.problem, retrofit.chosen
    before, after, gain = curve.evaluations[0].score, curve.final.score, curve.final.gain
    purchase = describe_purchase(lookup, curve.plan)
    shown = {
        "before": objective.show(objective.read(before)),
        "after": objective.show(objective.read(after)),
    }
    curves = (curve, retrofit.most_often_cut, retrofit.weakest)
    change = tr(objective.change, unit=sites.unit, **shown)
    result = Result(
        lookup.network.projection,
        headline=tr("{purchase} {change}", purchase=purchase, change=change),
        exact=all(v.score.exact for each in curves for v in each.evaluations.values()),
        summary={
            "objective": objective.name,
            "buy": "sections" if lookup.candidates.are_sections else "features",
            "chosen": lookup.features(curve.plan),
            "chosen_ids": [name for each in curve.plan for name in lookup.ids(each)],
            "chosen_links": len(np.unique(lookup.cover(curve.plan).link)),
            "length_km": lookup.length_km[list(curve.plan)].sum(),
            "cost": problem.price(curve.plan),
            "budget": problem.budget,
            **summarise("before", objective.publish(before)),
            **summarise("after", objective.publish(after)),
            **summarise("benefit", gain),
            "optimal": retrofit.optimal,
        },
    )
    if objective.supply:
        result.summary |= summarise_demand(sites.supply.weight, objective.supply.servable)
    if objective.faults:
        result.sentences.append(change)
        add_yearly(result, curve, purchase, sites.unit)
    elif objective.name == "served":
        result.summary |= summarise("cut_off_before", objective.read(before))
        result.summary |= summarise("cut_off_after", objective.read(after))
        if curve.final.losses:
            _lead_with_ranges(result, _add_ranges(result, curve, sites), purchase, change)
    return result


def _lead_with_ranges(result: Result, ranges: list[str], purchase: str, change: str) -> None:
    """Where the plan leaves the range as it was, only the means can show what it does."""
    before, after = ranges
    if before == after:
        result.sentences.append(tr("With the plan or without it, {after}.", after=after))
        return
    result.headline = tr(
        "Without strengthening, {before}. {purchase} After that, {after}.",
        before=before,
        purchase=purchase,
        after=after,
    )
    result.sentences.append(change)


def _add_ranges(result: Result, curve: BenefitCurve, sites: Attachment) -> list[str]:
    """Add both curves, and give the words for the range without the plan and with it."""
    before, after = curve.evaluations[0].losses, curve.final.losses
    assert before
    assert after
    servable = sites.supply.weight[sites.supply.servable].sum()
    without, planned = (LossRange.of(each, servable) for each in (before, after))
    result.summary |= without.summarise("cut_off_before") | planned.summarise("cut_off_after")
    add_exceedance(
        result,
        tr("Chance of more being cut off"),
        tr("Cut off ({unit})", unit=sites.unit),
        {tr("With the plan"): after, tr("Without it"): before},
    )
    return [each.describe(sites.unit, CUTTING_OFF) for each in (without, planned)]
