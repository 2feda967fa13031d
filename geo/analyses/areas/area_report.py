"""The figures for one assignment, in words, tables and charts."""

import numpy as np

from ....reliability.arrays import Ints
from ....reliability.estimates import Estimate
from ....reliability.progress import Progress
from ...results.charts import Bars, Series
from ...results.formatting import Columns, tabulate, values_of
from ...results.result import Result, Sheet, summarise
from ...sites.terminals import suggest_better_question
from ...support.language import tr
from ...support.notes import Notes, name_some
from ...support.text import format_percent
from .area_figures import describe, find_weakest
from .area_growth import add_contested, add_growth
from .area_inputs import Problem
from .area_layers import add_area_layers
from .area_search import Search
from .area_warnings import add_uncovered, warn_of_surprises
from .base_candidates import add_candidates

_MOST_BARS = 20
_NEGLIGIBLE = 1e-4


def report_areas(search: Search, owner: Ints, notes: Notes, progress: Progress) -> Result:
    problem, names = search.problem, search.problem.inputs.bases.names
    progress.stage(tr("Judging the areas"))
    before, after = (
        problem.evaluator.reliabilities(each, progress) for each in (problem.start, owner)
    )
    columns = _tabulate_bases(problem, owner, before, after)
    weakest, weakest_before = after[find_weakest(after)], before[find_weakest(before)]
    weakest_base = names[find_weakest(after)]
    moved = np.count_nonzero((owner != problem.start)[: problem.junction_count])
    by_hand = not np.array_equal(owner, search.plan.owner)
    bases = Sheet.of("base_reliability", tr("Each base's area"), columns)
    result = Result(
        problem.inputs.network.projection,
        headline=_describe_weakest(weakest_base, weakest, weakest_before),
        exact=all(figure.exact for figure in before + after),
        summary={
            "bases": bases.rows.to_dict("records"),
            "weakest_base": weakest_base,
            **summarise("weakest_reliability", weakest),
            **summarise("weakest_reliability_if_nearest", weakest_before),
            "optimal": search.plan.optimal and not by_hand,
            "moved_nodes": moved,
            "total_demand": problem.inputs.sites.supply.weight.sum(),
        },
        sentences=[
            _describe_terminals(problem),
            *_advise(problem, weakest),
            tr("Nodes that go to another base than their nearest: {count:,}.", count=moved),
            _describe_search(search, by_hand=by_hand),
            _describe_certainty(names, before, after),
        ],
        sheets=[bases],
    )
    if max(figure.high for figure in before + after) >= _NEGLIGIBLE:
        result.charts.append(_chart_bases(names, before, after))
    warn_of_surprises(problem, owner, weakest, notes)
    if by_hand and weakest.value < weakest_before.value:
        notes.warn(
            tr("The moves by hand leave the weakest area worse off than the nearest bases do.")
        )
    if search.unedited:
        _compare_edits(result, search.unedited.reliabilities(owner, progress))
    progress.stage(tr("Comparing blocks and contested junctions"))
    add_area_layers(result, search, owner, columns)
    add_growth(result, search, owner, progress)
    add_contested(result, search, owner, after, progress)
    add_uncovered(result, problem, owner, notes)
    if search.ranking:
        add_candidates(result, search.ranking)
    if not result.exact:
        result.summary["samples"] = problem.inputs.options.samples
    return result


def _tabulate_bases(
    problem: Problem, owner: Ints, before: list[Estimate], after: list[Estimate]
) -> Columns:
    territory, junctions = problem.territory, slice(problem.junction_count)
    total = problem.total_by_base
    return {
        "name": (tr("Base"), problem.inputs.bases.names),
        **tabulate("reliability", tr("Reliability"), after),
        "exact": (tr("Exact"), [figure.exact for figure in after]),
        **tabulate("reliability_if_nearest", tr("Reliability with the nearest bases"), before),
        "nodes": (tr("Nodes"), total(owner[junctions])),
        "nodes_if_nearest": (tr("Nodes with the nearest bases"), total(problem.start[junctions])),
        "demand": (
            tr("Demand"),
            total(owner[problem.demand_nodes], problem.inputs.sites.supply.weight),
        ),
        "farthest_km": (
            tr("Farthest by road (km)"),
            [distance[owner == base].max() for base, distance in enumerate(territory.distance)],
        ),
    }


def _describe_weakest(name: str, after: Estimate, before: Estimate) -> str:
    if after.high < _NEGLIGIBLE:
        return tr(
            "In the weakest area, that of {name}, some place is almost sure to be cut off: its "
            "reliability is below {bound}.",
            name=name,
            bound=format_percent(_NEGLIGIBLE),
        )
    return tr(
        "The weakest area, that of {name}, has a reliability of {after}. With the nearest bases "
        "the weakest has {before}.",
        name=name,
        after=describe(after),
        before=describe(before),
    )


def _describe_terminals(problem: Problem) -> str:
    if problem.inputs.counts_demands:
        return tr("An area's reliability is the chance that its base reaches every demand in it.")
    if problem.inputs.options.main_links:
        return tr(
            "An area's reliability is the chance that its base reaches every chosen node in it."
        )
    if not problem.inputs.counts_every_node:
        return tr(
            "An area's reliability is the chance that its base reaches every main junction in it."
        )
    return tr("An area's reliability is the chance that its base reaches every node in it.")


def _advise(problem: Problem, weakest: Estimate) -> list[str]:
    if problem.evaluator.doomed.any():
        return []  # A warning names the true cause.
    network, every_node = problem.inputs.network, problem.inputs.counts_every_node
    return suggest_better_question(network, weakest.value, every_node=every_node)


def _describe_search(search: Search, *, by_hand: bool) -> str:
    if by_hand:
        return tr("These areas include moves made by hand.")
    if search.plan.optimal:
        return tr("Every possible assignment was compared, and none is better.")
    if not search.problem.inputs.options.trials:
        return tr("No search was made.")
    return tr("These are the best areas that the search found; better ones may exist.")


def _describe_certainty(names: np.ndarray, before: list[Estimate], after: list[Estimate]) -> str:
    estimated = [not (old.exact and new.exact) for old, new in zip(before, after, strict=True)]
    if not any(estimated):
        return tr("Each base's reliability is exact.")
    return tr(
        "These bases' reliabilities are estimates, sampled afresh after the search: {names}. "
        "± is one standard error.",
        names=name_some(names[estimated]),
    )


def _compare_edits(result: Result, unedited: list[Estimate]) -> None:
    weakest = unedited[find_weakest(unedited)]
    result.exact &= weakest.exact
    result.summary["without_edits"] = summarise("weakest_reliability", weakest)
    result.sentences.insert(
        0,
        tr(
            "Without your changes to the links, the weakest of these same areas has {reliability}.",
            reliability=describe(weakest),
        ),
    )


def _chart_bases(names: np.ndarray, before: list[Estimate], after: list[Estimate]) -> Bars:
    shown = np.argsort(values_of(after), kind="stable")[:_MOST_BARS]

    def series(label: str, figures: list[Estimate]) -> Series:
        rows = np.array([(each.value, each.low, each.high) for each in figures])
        value, low, high = rows[shown].T
        return Series(label, names[shown], value, low, high)

    return Bars(
        "bases",
        tr("Reliability of the areas, weakest first"),
        tr("Base"),
        tr("Reliability"),
        [series(tr("Nearest base"), before), series(tr("These areas"), after)],
        percent=True,
        caption=tr("Whiskers are 95 % intervals; exact figures have none."),
    )
