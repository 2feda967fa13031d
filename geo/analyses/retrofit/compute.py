"""Setting the problem, and saying what the plan achieves."""

import numpy as np

from ....reliability.progress import Progress
from ....reliability.retrofit.planning import Retrofit, plan_retrofit
from ....reliability.retrofit.problem import Problem
from ...language import tr
from ...network import Network
from ...notes import Notes, name_some
from ...options.base import OptionError
from ...results.common import source_layer
from ...results.result import Result, summarise, summarise_demand
from ...sites import Attachment, attach_sites
from ...survival import load_damage
from . import RetrofitOptions
from .aims import Aim, choose_aim
from .candidates import list_candidates
from .comparison import add_comparison
from .ranking import Catalogue, add_ranking

_FEWEST_SEARCH_SAMPLES = 300
_SMALL_REMAINDER = 0.01
"""An unspent share of the budget that needs no explaining."""


def run(network: Network, options: RetrofitOptions, notes: Notes, progress: Progress) -> Result:
    damage = load_damage(network, options, notes)
    sites = attach_sites(network, options, notes)
    aim = choose_aim(options.objective, network, sites, notes)
    candidates = list_candidates(network, damage, options, notes)
    problem = Problem(
        network.graph,
        damage,
        candidates.upgraded,
        candidates.of_row[network.row],
        candidates.cost,
        options.budget,
        aim.supply,
        all_or_nothing=aim.name == "reliability",
    )
    catalogue = Catalogue(network, candidates, problem)
    _refuse_small_budget(catalogue)

    progress.stage(tr("Choosing what to strengthen"))
    retrofit = plan_retrofit(
        problem,
        samples=options.samples,
        seed=options.seed,
        progress=progress,
        on_judging=lambda: progress.stage(tr("Measuring the plan")),
    )
    result = _report_plan(catalogue, retrofit, aim, sites)
    _describe_plan(result, catalogue, retrofit)
    add_ranking(result, catalogue, retrofit, aim)
    if sites.sources:
        result.layers.append(source_layer(network, sites.sources))
    add_comparison(result, catalogue, retrofit, aim)
    _explain_method(result, retrofit, notes)
    return result


def _refuse_small_budget(catalogue: Catalogue) -> None:
    problem = catalogue.problem
    cheapest = int(problem.cost.argmin())
    if problem.cost[cheapest] > problem.allowance:
        raise OptionError(
            "budget",
            tr(
                "{budget:,.10g} is too small to strengthen anything. The cheapest is feature "
                "{name}, which costs {cost:,.10g}. Raise the budget, or check that it is in the "
                "unit of the costs.",
                budget=problem.budget,
                name=catalogue.label(cheapest),
                cost=problem.cost[cheapest],
            ),
        )


def _report_plan(catalogue: Catalogue, retrofit: Retrofit, aim: Aim, sites: Attachment) -> Result:
    problem, course = catalogue.problem, retrofit.chosen
    before, (after, gain) = course.verdicts[0].score, course.final
    features, cost = catalogue.features(course.plan), problem.price(course.plan)
    links = problem.mask(course.plan)[problem.candidate]
    length_km = catalogue.network.length_km[links].sum()
    purchase = tr(
        "Features to strengthen: {count:,} ({length:,.2f} km), costing {cost:,.10g} of a "
        "budget of {budget:,.10g}.",
        count=len(features),
        length=length_km,
        cost=float(f"{cost:.7g}"),
        budget=problem.budget,
    )
    shown = {"before": aim.show(aim.read(before)), "after": aim.show(aim.read(after))}
    courses = (course, retrofit.most_often_cut, retrofit.weakest)
    result = Result(
        catalogue.network.frame,
        headline=tr(
            "{purchase} {change}",
            purchase=purchase,
            change=tr(aim.change, unit=sites.unit, **shown),
        ),
        exact=all(v.score.exact for each in courses for v in each.verdicts.values()),
        summary={
            "objective": aim.name,
            "chosen": features,
            "chosen_ids": catalogue.candidates.ids[list(course.plan)].tolist(),
            "chosen_links": int(links.sum()),
            "length_km": length_km,
            "cost": cost,
            "budget": problem.budget,
            **summarise("before", aim.publish(before)),
            **summarise("after", aim.publish(after)),
            **summarise("benefit", gain),
            "optimal": not retrofit.search_samples,
        },
    )
    if aim.supply:
        result.summary |= summarise_demand(sites.supply.weight, aim.supply.servable)
    if aim.name == "served":
        result.summary |= summarise("cut_off_before", aim.read(before))
        result.summary |= summarise("cut_off_after", aim.read(after))
    return result


def _describe_plan(result: Result, catalogue: Catalogue, retrofit: Retrofit) -> None:
    problem, plan = catalogue.problem, retrofit.chosen.plan
    if plan:
        leaders = name_some(map(catalogue.label, plan), limit=5)
        result.sentences.append(
            tr("A simple rule did best here. In that rule's order: {names}.", names=leaders)
            if retrofit.by_rule
            else tr("In order of benefit for cost: {names}.", names=leaders)
        )
    result.sentences += [
        tr(
            "These do far more together than one by one, so fund them together: {names}.",
            names=name_some(map(catalogue.label, bundle)),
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
    result.summary["samples"] = retrofit.verdict_samples or retrofit.search_samples
    result.sentences.append(
        tr(
            "The plan was chosen on {samples:,} sampled damage states; a better one may exist.",
            samples=retrofit.search_samples,
        )
    )
    if retrofit.verdict_samples:
        result.sentences.append(
            tr(
                "Before and after come from {samples:,} fresh states; ± is one standard error.",
                samples=retrofit.verdict_samples,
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
