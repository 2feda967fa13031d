"""Water that is delivered on each day, as crews first isolate all the damage and then repair it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....reliability.arrays import Floats
from ....reliability.chunks import map_chunks
from ....reliability.distribution import FEWEST_FOR_RANGE, Distribution
from ....reliability.estimates import Bounds, ColumnMeans
from ....reliability.progress import Progress
from ....reliability.restoration.crews import measure_from_sources
from ....reliability.restoration.restoration_problem import Plan
from ....reliability.restoration.restoration_result import MOSTLY_BACK
from ....reliability.restoration.simulation import Simulation
from ...hydraulics.loading import compare_with_mean, open_system, state_leaks, state_unsolved
from ...results.charts import Curves, Series
from ...results.formatting import format_share
from ...results.ranges import LossRange, add_exceedance
from ...results.result import Result, Sheet
from ...support.language import tr
from ...support.notes import GRAVE, UNKNOWN, Notes
from ...support.text import format_percent
from . import RestorationOptions
from .daily_delivery import DailyDelivery
from .plans import name_plan
from .restoration_inputs import RestorationInputs

_CHUNK_SIZE = 8
_EARLY_DAYS = (0.0, 0.25, 0.5, 1.0, 2.0)
"""Isolating changes much, and quickly."""
_LATE_SHARES = (0.5, 0.75, 1.0, 1.25)
_MOST_TOLD = 5


def add_delivered_water(
    result: Result,
    inputs: RestorationInputs,
    plan: Plan,
    simulation: Simulation,
    options: RestorationOptions,
    notes: Notes,
    progress: Progress,
) -> None:
    """Lead with the water that arrives, and mark all else as being about connection."""
    days = _choose_days(simulation, options)
    shares, lost = ColumnMeans(2 * len(days), Bounds(0.0, 1.0)), ColumnMeans(len(days))
    at_most, troubles, said = np.zeros(len(days)), np.zeros(2, dtype=np.int64), Notes()
    problem, samples, waits = inputs.problem, options.water_samples, Distribution()
    with open_system(inputs.network, options, said, progress) as system:
        progress.stage(tr("Solving the network on each day"))
        distance = measure_from_sources(problem)
        task = DailyDelivery(system, problem, plan, distance, inputs.sites.segments, days)
        chunks = map_chunks(
            task, samples=samples, seed=options.seed, progress=progress, size=_CHUNK_SIZE
        )
        for found, days_to_most in chunks:
            delivered, connected, lost_m3d, is_unsolved, _ = found.transpose(2, 0, 1)
            shares.add(np.hstack([delivered, connected]))
            lost.add(lost_m3d, where=is_unsolved == 0)
            waits.add(days_to_most)
            at_most += np.where(is_unsolved, connected, delivered).sum(axis=0) / samples
            troubles += found[..., 3:].sum(axis=(0, 1)).astype(np.int64)
    state_leaks(options, said)
    state_unsolved(int(troubles[0]), int(troubles[1]), samples * len(days), said)
    _state_timing(plan, options, said)
    notes.adopt(said, prefix=tr("Delivered water: "))
    result.exact = False
    result.summary["unsolved"] = troubles[0]
    by_connection = [
        tr("By connection alone: {finding}", finding=each)
        for each in (result.headline, *result.sentences)
    ]
    result.headline = _describe_wait(plan, LossRange.of(waits))
    if options.target_day is not None:  # The number of crews was the question.
        result.headline += " " + by_connection.pop(0)
    result.sentences = [
        _tabulate(result, days, shares, lost, at_most, options),
        *_explain(options),
        *compare_with_mean(inputs.network, system, options.hour),
        *by_connection,
    ]
    _chart_waits(result, plan, waits, simulation)
    waiting = result.maps[0]
    title = tr("By connection alone: {finding}", finding=waiting.title)
    result.maps[0] = replace(waiting, title=title)


def _choose_days(simulation: Simulation, options: RestorationOptions) -> Floats:
    """Those asked for, the first few, and some that span the repairs."""
    early = [day for day in _EARLY_DAYS if day <= max(options.days)]
    connected = simulation.restoration.curve.milestones[MOSTLY_BACK].value
    last = np.nanmax([connected, *simulation.starts.mean])
    late = np.ceil([connected, *(share * last for share in _LATE_SHARES)])
    return np.unique([*options.days, *early, *late])


def _describe_wait(plan: Plan, wait: LossRange) -> str:
    goal = format_percent(MOSTLY_BACK)
    if wait.high.value:
        outcome = tr(
            "Time until {goal} of the usual water is delivered: {range}.",
            goal=goal,
            range=wait.describe(tr("days")),
        )
    else:
        outcome = tr(
            "In at least 19 earthquakes in 20, {goal} or more of the usual water is still delivered.",
            goal=goal,
        )
    return tr("{plan}. {outcome}", plan=name_plan(plan), outcome=outcome)


def _explain(options: RestorationOptions) -> Iterator[str]:
    yield tr(
        "Plan for the water that is delivered. The figures by connection rest on the same damage "
        "and repairs, but count a place as served once whole pipes join it to a source, even if too "
        "little water can pass."
    )
    yield tr(
        "Here every damaged pipe is shut until it is repaired, also one that only leaks. Far more is "
        "therefore cut off at first than the isolation analysis finds from breaks alone."
    )
    if options.sources or options.only_sources or options.demands or options.only_demands:
        yield tr(
            "The water is that of the model's own sources and demands. The figures by connection, "
            "and the order of repair, follow those that you chose."
        )


def _chart_waits(result: Result, plan: Plan, waits: Distribution, simulation: Simulation) -> None:
    result.summary |= LossRange.of(waits).summarise("days_to_90_delivered")
    result.sheets = [each for each in result.sheets if each.name != "exceedance"]
    result.charts = [each for each in result.charts if each.name != "exceedance"]
    add_exceedance(
        replace(result, notes=Notes()),  # Its warning of too few samples names another option.
        f"{tr('Chance of a longer wait')} ({name_plan(plan)})",
        tr("Days until {goal} have service", goal=format_percent(MOSTLY_BACK)),
        {tr("Delivered"): waits, tr("Connected"): simulation.days_to_most},
        y_label=tr("Chance that it takes longer"),
    )
    result.charts = [
        replace(each, title=tr("By connection alone: {finding}", finding=each.title))
        if each.name == "curve"
        else each
        for each in sorted(result.charts, key=lambda chart: chart.name != "delivered_water")
    ]


def _state_timing(plan: Plan, options: RestorationOptions, notes: Notes) -> None:
    notes.assume(
        tr(
            "Crews first isolate all the damage, taking {hours:g} h for each spot, and only then "
            "repair it. Pipes that the model has closed stay closed, and local repairs are not counted.",
            hours=options.isolation_hours,
        )
    )
    if plan.crews and plan.priority != "upstream":
        notes.assume(
            tr(
                "Crews first rejoin the demand, and then repair the widest pipes. An order that is "
                "chosen for pressure could bring the water back sooner."
            )
        )
    if options.water_samples < FEWEST_FOR_RANGE:
        notes.warn(
            tr("So few earthquakes give only a rough range. Raise --water-samples to 200 or more."),
            impact=GRAVE,
        )
    if not options.has_valves:
        notes.warn(
            tr(
                "No valves were given, so each damaged pipe is shut by itself. Real segments are "
                "larger: give --valves or --valve-rule."
            ),
            impact=2 * UNKNOWN,
        )


def _tabulate(
    result: Result,
    days: Floats,
    shares: ColumnMeans,
    lost: ColumnMeans,
    at_most: Floats,
    options: RestorationOptions,
) -> str:
    """Add the table and the chart, and give their gist."""
    mean, error, below, above = (
        each.reshape(2, -1) for each in (shares.mean, shares.error, *shares.margins)
    )
    labels, title = (tr("Delivered"), tr("Connected")), tr("Water delivered on each day")
    columns = {
        "day": (tr("Day"), days),
        "delivered": (labels[0], mean[0]),
        "delivered_error": (tr("Standard error"), error[0]),
        "delivered_at_most": (tr("Delivered at most, with the unsolved states"), at_most),
        "connected": (labels[1], mean[1]),
        "connected_error": (tr("Standard error"), error[1]),
        "lost_m3d": (tr("Water lost (m³ a day)"), lost.mean),
        "lost_m3d_error": (tr("Standard error"), lost.error),
    }
    sheet = Sheet.of("delivered_water", title, columns)
    result.sheets.append(sheet)
    result.summary["delivered_water"] = sheet.rows.to_dict("records")
    low, high = mean - below, mean + above
    series = [
        Series(label, days, mean[row], low[row], high[row], "marked")
        for row, label in enumerate(labels)
    ]
    axes = tr("Days after the earthquake"), tr("Share of the demand")
    caption = tr("The band is a 95 % interval.")
    result.charts.append(Curves("delivered_water", title, *axes, series, True, caption=caption))
    told = np.flatnonzero(np.isin(days, (0, *options.days)))[: _MOST_TOLD + 1]
    figures = (
        tr("{share} on day {day:g}", share=format_share(mean[0, at], error[0, at]), day=days[at])
        for at in told
    )
    return tr(
        "Water delivered, in {samples:,} earthquakes: {figures}.",
        samples=options.water_samples,
        figures=tr(", ").join(figures),
    )
