"""The figures for one assignment, in tables and charts."""

import numpy as np

from ....reliability.areas.territory import NOBODY
from ....reliability.arrays import Ints
from ....reliability.estimates import Estimate
from ....reliability.progress import Progress
from ...results.charts import Bars, Series
from ...results.formatting import Columns, format_change, tabulate, values_of
from ...results.result import Result, Sheet, summarise
from ...support.language import tr
from ...support.notes import Notes
from .area_figures import Figures, find_weakest, judge
from .area_growth import add_contested, add_growth
from .area_layers import add_area_layers
from .area_problem import Problem
from .area_search import Search
from .area_warnings import add_uncovered, warn_of_limits, warn_of_surprises
from .area_wording import NEGLIGIBLE, describe_unedited, write_headline, write_sentences
from .candidate_report import add_candidates
from .district_report import tabulate_districts
from .verdict import compare_cut_off, write_verdict

_MOST_BARS = 20

_CLEARLY_MORE = 1.05


def report_areas(search: Search, owner: Ints, notes: Notes, progress: Progress) -> Result:
    problem, inputs = search.problem, search.problem.inputs
    names, by_cut_off = inputs.bases.names, inputs.options.criterion == "cut-off"
    progress.stage(tr("Judging the areas"))
    nearest, now = (search.figures(each, progress) for each in (problem.start, owner))
    today = None if search.today is None else search.figures(search.today, progress)
    columns = _tabulate_bases(problem, owner, now) | _tabulate_nearest(problem, nearest)
    bases = Sheet.of("base_reliability", tr("Each base's area"), columns)
    moved = problem.own_places(owner) != problem.own_places(problem.start)
    result = Result(
        inputs.network.projection,
        headline=write_headline(problem, now, nearest, today),
        exact=all(each.exact for each in (now, nearest, today) if each),
        summary={
            "bases": bases.rows.to_dict("records"),
            "weakest_base": names[find_weakest(now.reliability)],
            **_summarise(now),
            **summarise("weakest_reliability_if_nearest", nearest.weakest),
            **summarise("cut_off_if_nearest", nearest.all_cut_off),
            "optimal": search.plan.optimal and np.array_equal(owner, search.plan.owner),
            "moved_nodes": np.count_nonzero(moved[: problem.junction_count]),
            "total_demand": inputs.census.sites.supply.weight.sum(),
        },
        sentences=write_sentences(search, owner, now, nearest),
        sheets=[bases],
    )
    if today and search.today is not None:
        table = _tabulate_bases(problem, search.today, today)
        result.sheets.append(sheet := Sheet.of("today", tr("Each base's area today"), table))
        result.summary["today"] = {"bases": sheet.rows.to_dict("records"), **_summarise(today)}
    if verdict := write_verdict(search, owner, progress):
        result.headline = f"{verdict} {result.headline}"
    if by_cut_off:
        _compare_cut_off(result, search, owner, progress)
    result.charts += _chart_bases(problem, now, nearest, today)
    warn_of_surprises(search, owner, now, nearest, notes)
    if not by_cut_off and now.all_cut_off.value > _CLEARLY_MORE * nearest.all_cut_off.value:
        message = tr(
            "These areas make the weakest one more reliable, but leave more cut off from their own "
            "base than the nearest bases do. For areas to adopt, choose --criterion cut-off."
        )
        notes.warn(message, impact=1 - nearest.all_cut_off.value / now.all_cut_off.value)
    warn_of_limits(problem, owner, notes)
    if search.unedited:
        unedited = judge(*search.unedited, owner, progress)
        result.exact &= unedited.exact
        result.summary["without_edits"] = _summarise(unedited)
        result.sentences.insert(0, describe_unedited(problem, unedited))

    progress.stage(tr("Comparing blocks and contested junctions"))
    by_district = tabulate_districts(search, owner, progress) if inputs.districts else None
    if by_district:
        sheet = Sheet.of("district_list", tr("Each district's base and backup"), by_district)
        result.sheets.append(sheet)
        result.summary["districts"] = sheet.rows.to_dict("records")
    add_area_layers(result, search, owner, columns, by_district, progress)
    if not (by_cut_off or problem.evaluator.roads):
        add_growth(result, search, owner, progress)
        add_contested(result, search, owner, now.reliability, progress)
    add_uncovered(result, problem, owner, notes)
    if search.ranking:
        add_candidates(result, problem, search.ranking)
    if not result.exact:
        result.summary["samples"] = inputs.options.samples
    return result


def _compare_cut_off(result: Result, search: Search, owner: Ints, progress: Progress) -> None:
    """The headline's two figures err together, so their difference is far surer than they are."""
    problem = search.problem
    rival = problem.start if search.today is None else search.today
    gain = compare_cut_off(problem, owner, rival, progress)
    result.summary |= summarise("gain", gain)
    if not gain.exact:
        sentence = tr(
            "The number cut off, compared on the same damage: {change}.",
            change=format_change(gain.scaled(-1), problem.inputs.census.unit),
        )
        result.sentences.insert(0, sentence)


def _summarise(figures: Figures) -> dict[str, float]:
    weakest = summarise("weakest_reliability", figures.weakest)
    return weakest | summarise("cut_off", figures.all_cut_off)


def _tabulate_bases(problem: Problem, owner: Ints, figures: Figures) -> Columns:
    """What a planner asks first comes first, since the report prints only so many columns."""
    inputs, total = problem.inputs, problem.total_by_base
    is_people = inputs.census.unit == tr("people")
    columns = {
        "name": (tr("Base"), inputs.bases.names),
        "demand": (tr("People") if is_people else tr("Demand"), figures.people),
    }
    if inputs.options.capacity is not None:
        capacity = problem.territory.capacity
        columns["capacity"] = tr("Capacity"), np.where(capacity < np.inf, capacity, np.nan)
    if inputs.districts:
        of_districts = owner[: len(inputs.districts)]
        columns["districts"] = tr("Districts"), total(of_districts[of_districts != NOBODY])
    return columns | {
        **tabulate("reached", tr("Share still reached"), figures.reached),
        **tabulate("cut_off", tr("Cut off from their base"), figures.cut_off),
        "farthest_km": (tr("Farthest by road (km)"), figures.farthest_km),
        **tabulate("reliability", tr("Reliability"), figures.reliability),
        "exact": (tr("Exact"), [figure.exact for figure in figures.reliability]),
        "nodes": (tr("Nodes"), total(problem.own_places(owner)[: problem.junction_count])),
    }


def _tabulate_nearest(problem: Problem, nearest: Figures) -> Columns:
    junctions = problem.own_places(problem.start)[: problem.junction_count]
    title = tr("Reliability with the nearest bases")
    return {
        **tabulate("reliability_if_nearest", title, nearest.reliability),
        "nodes_if_nearest": (tr("Nodes with the nearest bases"), problem.total_by_base(junctions)),
    }


def _chart_bases(
    problem: Problem, now: Figures, nearest: Figures, today: Figures | None
) -> list[Bars]:
    names = problem.inputs.bases.names
    plans = {tr("Nearest base"): nearest, tr("Today"): today, tr("These areas"): now}

    def chart(name: str, title: str, axis: str, bars: dict[str, list[Estimate]], sign: int) -> Bars:
        shown = np.argsort(sign * values_of(bars[tr("These areas")]), kind="stable")[:_MOST_BARS]
        series = []
        for label, figures in bars.items():
            rows = np.array([(each.value, each.low, each.high) for each in figures]).clip(0, 1)
            series.append(Series(label, names[shown], *rows[shown].T))
        caption = tr("Whiskers are 95 % intervals; exact figures have none.")
        return Bars(name, title, tr("Base"), axis, series, percent=True, caption=caption)

    missed = {
        label: [share.scaled(-1, plus=1) for share in each.reached]
        for label, each in plans.items()
        if each
    }
    title = tr("Share of each area that is cut off from its base")
    charts = [chart("cut_off_by_base", title, tr("Share cut off"), missed, -1)]
    whole = {label: each.reliability for label, each in plans.items() if each}
    if max(each.high for figures in whole.values() for each in figures) >= NEGLIGIBLE:
        title = tr("Reliability of the areas, weakest first")
        charts.append(chart("bases", title, tr("Reliability"), whole, 1))
    return charts if problem.inputs.options.criterion == "cut-off" else charts[::-1]
