"""A plan in words: what it buys, how it was chosen, and what to beware of."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from ....reliability.retrofit.planning import Retrofit
from ....reliability.retrofit.retrofit_problem import Plan
from ....reliability.retrofit.skeleton import Skeleton
from ...network.road_tags import propose_footways
from ...reading.filters import match_rows
from ...results.ranges import RangeWords
from ...results.result import Result
from ...support.language import later, tr
from ...support.notes import DECISIVE, GRAVE, UNKNOWN, Notes, name_some
from . import RetrofitOptions
from .purchases import CandidateLookup
from .sections import LONGEST

_FEWEST_SEARCH_SAMPLES = 300
_SMALL_REMAINDER = 0.01
"""An unspent share of the budget that needs no explaining."""
_OF_ASSETS = {"bridge": later("{count:,} bridges"), "closure": later("{count:,} closures")}
_OF_ZONES = later("{count:,} zones")
CUTTING_OFF = RangeWords(
    later("at least 19 earthquakes in 20 cut nothing off"),
    later(
        "typically nothing is cut off, but 1 earthquake in 20 or more cuts off all {high} {unit}"
    ),
    later("typically nothing is cut off, but 1 earthquake in 20 cuts off {high} {unit} or more"),
    later("at least 9 earthquakes in 10 cut off about {typical} {unit}"),
    later(
        "an earthquake typically cuts off about {typical} {unit}, and 9 earthquakes in 10 cut off "
        "between {low} and {high}"
    ),
)


def describe_purchase(lookup: CandidateLookup, plan: Plan) -> str:
    """The headline's sentence on what is bought."""
    problem, candidates = lookup.problem, lookup.candidates
    lines = [each for each in plan if each < problem.first_asset]
    cost, length = problem.price(plan), lookup.length_km[lines].sum()
    if candidates.are_sections:
        roads = tr("{count:,} sections ({km:,.2f} km)", count=len(lines), km=length)
    else:
        count = len(lookup.features(tuple(lines)))
        roads = tr("{count:,} features ({km:,.2f} km)", count=count, km=length)
    kinds = Counter(
        _OF_ASSETS.get(lookup.kind(each), _OF_ZONES) for each in plan if each >= problem.first_asset
    )
    assets = [tr(text, count=count) for text, count in kinds.items()]
    what = tr(", ").join([roads, *assets] if lines or not assets else assets)
    if candidates.cost_is_length:
        return tr(
            "The plan strengthens {what}, within a budget of {budget:,.10g} km.",
            what=what,
            budget=problem.budget,
        )
    return tr(
        "The plan strengthens {what}, costing {cost:,.10g} of a budget of {budget:,.10g}.",
        what=what,
        cost=float(f"{cost:.7g}"),
        budget=problem.budget,
    )


def describe_order(result: Result, lookup: CandidateLookup, retrofit: Retrofit) -> None:
    problem, plan = lookup.problem, retrofit.chosen.plan
    label: Callable[[int], str] = lookup.label
    if lookup.candidates.are_sections:
        names = enumerate(zip(plan, lookup.name_all(plan), strict=True), 1)
        label = {each: f"({number}) {name}" for number, (each, name) in names}.__getitem__
    if plan:
        leaders = name_some(map(label, plan), limit=5)
        result.sentences.append(
            tr("A simple rule did best here. In that rule's order: {names}.", names=leaders)
            if retrofit.by_rule
            else tr("In order of benefit for cost: {names}.", names=leaders)
        )
    result.sentences += [
        tr(
            "These do far more together than one by one, so fund them together: {names}.",
            names=name_some(map(label, bundle)),
        )
        for bundle in retrofit.together[:3]
    ]
    unbought = problem.cost[~problem.mask(plan)[:-1]]
    left = problem.allowance - problem.price(plan)
    if left > _SMALL_REMAINDER * problem.budget and np.any(unbought <= left):
        result.sentences.append(
            tr("The rest of the budget is not spent: what it could buy would hardly help.")
            if problem.frugal and plan
            else tr(
                "The rest of the budget is not spent: nothing that it could buy was found to help."
            )
        )


def explain_method(result: Result, retrofit: Retrofit, notes: Notes) -> None:
    if retrofit.optimal:
        result.sentences.append(tr("Every plan within the budget was compared: none is better."))
        return
    if searched := retrofit.search_samples:
        result.sentences.append(
            tr(
                "The plan was chosen on {samples:,} sampled damage states; a better one may exist.",
                samples=searched,
            )
        )
    result.summary["search_samples"] = searched
    result.summary["samples"] = retrofit.evaluation_samples or searched
    if retrofit.evaluation_samples:
        result.sentences.append(
            tr(
                "Before and after come from {samples:,} fresh states; ± is one standard error.",
                samples=retrofit.evaluation_samples,
            )
        )
    elif searched:
        result.sentences.append(tr("Before and after were calculated apart from those states."))
    gain = retrofit.chosen.final.gain
    if not gain.exact and gain.low <= 0:
        notes.warn(
            tr(
                "The benefit cannot be told apart from chance. Try more samples, a larger budget "
                "or another aim."
            ),
            impact=DECISIVE,
        )
    if 0 < searched < _FEWEST_SEARCH_SAMPLES:
        notes.warn(
            tr(
                "The plan rests on few damage states, so its choice is partly luck. Give more "
                "samples, or narrow the choice with --only-candidates."
            ),
            impact=GRAVE,
        )


def note_what_is_sold(
    lookup: CandidateLookup,
    skeleton: Skeleton | None,
    plan: Plan,
    options: RetrofitOptions,
    notes: Notes,
) -> None:
    candidates = lookup.candidates
    if candidates.cost_is_length:
        notes.assume(
            tr(
                "No cost was given, so a purchase costs its length, and the budget is in km. For "
                "money, give --cost or --cost-per-km."
            )
        )
    if skeleton and not skeleton.is_faithful:
        notes.assume(
            tr(
                "Nodes at which a section merely goes on have no say in the choice, so that it does "
                "not depend on how the lines are cut. The figures count every node."
            )
        )
    if len(candidates.cost):
        note = _note_sections if candidates.are_sections else _note_features
        note(lookup, plan, options, notes)
    footways = propose_footways(lookup.network.table)
    # The road model says so itself.
    if candidates.are_sections and footways and not any(footways in w for w in notes.warnings):
        network = lookup.network
        are_paths = match_rows(network.table, [footways], notes)[network.row]
        notes.warn(
            tr(
                "Footways count as detours here, so a road beside one seems less needed. For a plan "
                "for vehicles, give --exclude {condition}.",
                condition=footways,
            ),
            impact=np.average(are_paths, weights=network.length_km + 1e-12),
        )


def _note_sections(
    lookup: CandidateLookup, _plan: Plan, options: RetrofitOptions, notes: Notes
) -> None:
    problem, upgraded = lookup.problem, options.upgraded_survival
    notes.assume(
        tr(
            "There are {count:,} sections to choose from. Each follows one route or class between "
            "junctions, and is {shortest:g} to {longest:g} km long where the junctions allow.",
            count=problem.first_asset,
            shortest=options.shortest_section,
            longest=LONGEST * options.shortest_section,
        )
    )
    notes.assume(
        tr(
            "A section is strengthened whole or not at all, to a survival of {survival}. Nodes are "
            "not strengthened.",
            survival=upgraded,
        )
    )
    if isinstance(upgraded, float) and upgraded < 1:
        notes.warn(
            tr(
                "A survival of {survival:g} once strengthened holds for each link, so a section "
                "drawn in many pieces gains less. A field gives it for a whole feature.",
                survival=upgraded,
            ),
            impact=UNKNOWN,
        )
    if (too_dear := problem.cost[: problem.first_asset] > problem.allowance).any():
        notes.assume(
            tr("Sections that cost more than the whole budget: {count:,}.", count=too_dear.sum())
        )


def _note_features(
    lookup: CandidateLookup, plan: Plan, options: RetrofitOptions, notes: Notes
) -> None:
    network, routes = lookup.network, lookup.candidates.routes
    if len(np.unique(network.row[lookup.problem.candidate >= 0])) > lookup.problem.first_asset:
        notes.assume(tr("Features that share an id are strengthened together; their costs add up."))
    notes.assume(
        tr(
            "A feature is strengthened whole or not at all, to a survival of {survival}. Nodes are "
            "not strengthened.",
            survival=options.upgraded_survival,
        )
    )
    notes.assume(
        tr(
            "The plan buys features as they are drawn. --buy sections gives a plan of route "
            "sections, and tries it under other seeds and other damage."
        )
    )
    bought = lookup.cover(plan)
    on_paths = routes.are_of(routes.list_paths(network.table, options.only_candidates))[bought.link]
    if count := len(np.unique(bought.owner[on_paths])):
        notes.warn(
            tr(
                "Footways or private ways in the plan: {count:,}. --buy sections chooses among "
                "roads for vehicles.",
                count=count,
            ),
            impact=count / len(plan),
        )
