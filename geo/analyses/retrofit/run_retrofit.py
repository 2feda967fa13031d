"""Setting the problem, and saying what the plan achieves."""

import numpy as np

from ....reliability.progress import Progress
from ....reliability.retrofit.planning import BenefitCurve, Retrofit, plan_retrofit
from ....reliability.retrofit.retrofit_problem import AssetsForSale, Problem
from ...damage.survival import load_damage_and_scenario
from ...network.model import Network
from ...options.base import OptionError
from ...results.naming import Gazetteer
from ...results.ranges import LossRange, add_exceedance
from ...results.result import Result, summarise, summarise_demand
from ...results.shared_layers import source_layer
from ...sites.attachment import Attachment, attach_sites
from ...support.language import tr
from ...support.notes import Notes, name_some
from . import RetrofitOptions
from .benefit_curve import add_comparison
from .candidates import list_candidates
from .objectives import Objective, choose_objective
from .ranking import CandidateLookup, add_ranking

_FEWEST_SEARCH_SAMPLES = 300
_SMALL_REMAINDER = 0.01
"""An unspent share of the budget that needs no explaining."""


def run(network: Network, options: RetrofitOptions, notes: Notes, progress: Progress) -> Result:
    damage, scenario = load_damage_and_scenario(network, options, notes)
    sites = attach_sites(network, options, notes)
    objective = choose_objective(options.objective, network, sites, notes)
    candidates = list_candidates(network, damage, scenario, options, notes)
    problem = Problem(
        network.graph,
        damage,
        candidates.upgraded,
        candidates.of_row[network.row],
        candidates.cost,
        options.budget,
        objective.supply,
        all_or_nothing=objective.name == "reliability",
    )
    if for_sale := candidates.assets:
        units = for_sale.assets.unit[for_sale.chosen]
        problem = problem.with_assets(AssetsForSale(units, for_sale.upgraded), for_sale.cost)
    lookup = CandidateLookup(network, candidates, problem, Gazetteer.load(network, options, notes))
    _refuse_small_budget(lookup)

    progress.stage(tr("Choosing what to strengthen"))
    retrofit = plan_retrofit(
        problem,
        samples=options.samples,
        seed=options.seed,
        progress=progress,
        on_evaluating=lambda: progress.stage(tr("Measuring the plan")),
    )
    result = _report_plan(lookup, retrofit, objective, sites)
    _describe_plan(result, lookup, retrofit)
    add_ranking(result, lookup, retrofit, objective)
    if sites.sources:
        result.layers.append(source_layer(network, sites.sources))
    add_comparison(result, lookup, retrofit, objective)
    _explain_method(result, retrofit, notes)
    return result


def _refuse_small_budget(lookup: CandidateLookup) -> None:
    problem = lookup.problem
    cheapest = int(problem.cost.argmin())
    if problem.cost[cheapest] > problem.allowance:
        raise OptionError(
            "budget",
            tr(
                "{budget:,.10g} is too small to strengthen anything. The cheapest is feature "
                "{name}, which costs {cost:,.10g}. Raise the budget, or check that it is in the "
                "unit of the costs.",
                budget=problem.budget,
                name=lookup.label(cheapest),
                cost=problem.cost[cheapest],
            ),
        )


def _report_plan(
    lookup: CandidateLookup, retrofit: Retrofit, objective: Objective, sites: Attachment
) -> Result:
    problem, curve = lookup.problem, retrofit.chosen
    before, after, gain = curve.evaluations[0].score, curve.final.score, curve.final.gain
    features, cost = lookup.features(curve.plan), problem.price(curve.plan)
    length_km = lookup.length_km[list(curve.plan)].sum()
    facts = {"cost": float(f"{cost:.7g}"), "budget": problem.budget}
    assets = sum(each >= problem.first_asset for each in curve.plan)
    if 0 < assets == len(curve.plan):
        purchase = tr(
            "Bridges, zones or closures to strengthen: {assets:,}, costing {cost:,.10g} of a budget "
            "of {budget:,.10g}.",
            assets=assets,
            **facts,
        )
    elif assets:
        purchase = tr(
            "To strengthen: bridges, zones or closures ({assets:,}) and stretches of road "
            "({count:,}), costing {cost:,.10g} of a budget of {budget:,.10g}.",
            assets=assets,
            count=len(curve.plan) - assets,
            **facts,
        )
    else:
        purchase = tr(
            "Features to strengthen: {count:,} ({length:,.2f} km), costing {cost:,.10g} of a "
            "budget of {budget:,.10g}.",
            count=len(features),
            length=length_km,
            **facts,
        )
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
            "chosen": features,
            "chosen_ids": lookup.ids[list(curve.plan)].tolist(),
            "chosen_links": len(np.unique(lookup.cover(curve.plan).link)),
            "length_km": length_km,
            "cost": cost,
            "budget": problem.budget,
            **summarise("before", objective.publish(before)),
            **summarise("after", objective.publish(after)),
            **summarise("benefit", gain),
            "optimal": not retrofit.search_samples,
        },
    )
    if objective.supply:
        result.summary |= summarise_demand(sites.supply.weight, objective.supply.servable)
    if objective.name == "served":
        result.summary |= summarise("cut_off_before", objective.read(before))
        result.summary |= summarise("cut_off_after", objective.read(after))
        if curve.final.losses:
            cut_off = _add_ranges(result, curve, sites)
            result.headline = tr("{purchase} {change}", purchase=purchase, change=cut_off)
            result.sentences.append(change)
    return result


def _add_ranges(result: Result, curve: BenefitCurve, sites: Attachment) -> str:
    """Add the range without the plan and both curves, and give the words for the range with it."""
    before, after = curve.evaluations[0].losses, curve.final.losses
    assert before
    assert after
    servable = sites.supply.weight[sites.supply.servable].sum()
    without, planned = (LossRange.of(each, servable) for each in (before, after))
    result.summary |= without.summarise("cut_off_before") | planned.summarise("cut_off_after")
    result.sentences.append(tr("Without it: {range}.", range=without.describe(sites.unit)))
    add_exceedance(
        result,
        tr("Chance of more being cut off"),
        tr("Cut off ({unit})", unit=sites.unit),
        {tr("With the plan"): after, tr("Without it"): before},
    )
    return tr("Cut off with the plan: {range}.", range=planned.describe(sites.unit))


def _describe_plan(result: Result, lookup: CandidateLookup, retrofit: Retrofit) -> None:
    problem, plan = lookup.problem, retrofit.chosen.plan
    if plan:
        leaders = name_some(map(lookup.label, plan), limit=5)
        result.sentences.append(
            tr("A simple rule did best here. In that rule's order: {names}.", names=leaders)
            if retrofit.by_rule
            else tr("In order of benefit for cost: {names}.", names=leaders)
        )
    result.sentences += [
        tr(
            "These do far more together than one by one, so fund them together: {names}.",
            names=name_some(map(lookup.label, bundle)),
        )
        for bundle in retrofit.together[:3]
    ]
    unbought = problem.cost[~problem.mask(plan)[:-1]]
    left = problem.allowance - problem.price(plan)
    if left > _SMALL_REMAINDER * problem.budget and np.any(unbought <= left):
        result.sentences.append(
            tr("The rest of the budget is not spent: nothing that it could buy was found to help.")
        )


def _explain_method(result: Result, retrofit: Retrofit, notes: Notes) -> None:
    if not retrofit.search_samples:
        result.sentences.append(tr("Every plan within the budget was compared: none is better."))
        return
    result.summary["search_samples"] = retrofit.search_samples
    result.summary["samples"] = retrofit.evaluation_samples or retrofit.search_samples
    result.sentences.append(
        tr(
            "The plan was chosen on {samples:,} sampled damage states; a better one may exist.",
            samples=retrofit.search_samples,
        )
    )
    if retrofit.evaluation_samples:
        result.sentences.append(
            tr(
                "Before and after come from {samples:,} fresh states; ± is one standard error.",
                samples=retrofit.evaluation_samples,
            )
        )
    else:
        result.sentences.append(tr("Before and after were calculated apart from those states."))
    gain = retrofit.chosen.final.gain
    if not gain.exact and gain.low <= 0:
        notes.warn(
            tr(
                "The benefit cannot be told apart from chance. Try more samples, a larger budget "
                "or another aim."
            )
        )
    if retrofit.search_samples < _FEWEST_SEARCH_SAMPLES:
        notes.warn(
            tr(
                "The plan rests on few damage states, so its choice is partly luck. Give more "
                "samples, or narrow the choice with --only-candidates."
            )
        )
