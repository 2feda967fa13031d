"""The restoration curve, its milestones and the days lost."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....reliability.arrays import Floats
from ....reliability.restoration.outlook import Course
from ....reliability.restoration.problem import Plan
from ...language import tr
from ...results.charts import Curves, Series
from ...results.figures import format_figure, format_share
from ...results.result import Result, Sheet, summarise, summarise_demand
from ...text import format_percent
from .plans import name_plan
from .setting import Setting

_RESTORED = 0.9999
_SMALL_LOSS = 0.6
"""A chart whose shares all lie above this gets an axis that does not start at 0."""


def report_course(
    setting: Setting, plan: Plan, course: Course, bands: dict[int, Floats], days: Sequence[float]
) -> Result:
    supply, total = setting.sites.supply, setting.problem.supply.weight.sum()
    summary = {
        **summarise_course(plan, course, total, days),
        "bands": [
            {"day": day, **{f"p{each}": band[at] for each, band in bands.items()}}
            for day, at in zip(days, np.searchsorted(course.days, days), strict=True)
        ],
        **summarise_demand(supply.weight, supply.servable),
    }
    result = Result(setting.network.frame, _headline(plan, course), exact=False, summary=summary)
    result.sentences += [
        tr(
            "Averaged over all {total:,.10g} {unit}, service is out for {mean} days. That adds up "
            "to {lost} {loss_unit}.",
            total=round(total, 2),
            unit=setting.sites.unit,
            mean=format_figure(course.mean_days),
            lost=format_figure(course.mean_days.scaled(total)),
            loss_unit=setting.loss_unit,
        ),
        *(
            tr(
                "Service reaches {goal} after {days} days.",
                goal=format_percent(goal),
                days=format_figure(day),
            )
            for goal, day in course.milestones.items()
            if day.value > 0 and goal != _headline_goal(course)
        ),
        *(describe_day(course, day) for day in _days_worth_telling(course, days)),
    ]
    title = tr("Share with service")
    columns = {
        "day": (tr("Day"), course.days),
        "served": (title, course.served),
        "served_error": (tr("Standard error"), course.error),
        **{f"p{each}": (tr("Percentile {rank}", rank=each), band) for each, band in bands.items()},
    }
    result.sheets.append(Sheet.of("curve", title, columns))
    series = [
        Series(tr("Expected"), course.days, course.served, bands[5], bands[95]),
        Series(tr("Median"), course.days, bands[50], bands[25], bands[75], line="dashed"),
    ]
    caption = tr(
        "{plan}. The wide band holds 9 earthquakes in 10, the narrow one half.",
        plan=name_plan(plan),
    )
    title, x_label = tr("Service after the earthquake"), tr("Days after the earthquake")
    result.charts.append(
        chart_shares("curve", title, x_label, series, caption, up_to=course.last_day)
    )
    return result


def summarise_course(
    plan: Plan, course: Course, total: float, days: Sequence[float]
) -> dict[str, object]:
    """The JSON of one plan."""
    return {
        "strategy": plan.strategy,
        "crews": plan.crews,
        "priority": plan.priority,
        "curve": [
            {"day": day, "served": course.served[at], "served_error": course.error[at]}
            for day, at in zip(days, np.searchsorted(course.days, days), strict=True)
        ],
        "days_to": [
            {"served": goal, **summarise("day", day)} for goal, day in course.milestones.items()
        ],
        **summarise("demand_days_lost", course.mean_days.scaled(total)),
    }


def describe_day(course: Course, day: float) -> str:
    """A sentence about one of the course's days."""
    at = np.searchsorted(course.days, day)
    share = format_share(course.served[at], course.error[at])
    return tr("Day {day:,.10g}: {share} have service.", day=day, share=share)


def chart_shares(
    name: str, title: str, x_label: str, series: Sequence[Series], caption: str, *, up_to: float
) -> Curves:
    """Shares with service, as far as one x."""
    lowest = min(np.min(each.y if each.low is None else each.low) for each in series)
    from_zero = lowest < _SMALL_LOSS

    def fit(each: Series) -> Series:
        shown, scale = np.asarray(each.x) <= up_to, 1 if from_zero else 100
        y, low, high = (
            None if values is None else scale * np.asarray(values)[shown]
            for values in (each.y, each.low, each.high)
        )
        return replace(each, x=np.asarray(each.x)[shown], y=np.asarray(y), low=low, high=high)

    y_label = tr("Share with service") if from_zero else tr("Share with service (%)")
    fitted = list(map(fit, series))
    return Curves(name, title, x_label, y_label, fitted, percent=from_zero, caption=caption)


def _days_worth_telling(course: Course, days: Sequence[float]) -> list[float]:
    """The first few days asked for, up to the earliest on which all but a trace have service."""
    served = course.served[np.searchsorted(course.days, days)]
    end = min(np.asarray(days)[served > _RESTORED], default=np.inf)
    return [day for day in days if day <= end][:5]


def _headline_goal(course: Course) -> float | None:
    return next((goal for goal in (0.9, 0.99) if course.milestones[goal].value > 0), None)


def _headline(plan: Plan, course: Course) -> str:
    first = format_share(course.served[0], course.error[0])
    goal = _headline_goal(course)
    if goal is None:
        return tr(
            "{plan}: {first} keep their service throughout.", plan=name_plan(plan), first=first
        )
    return tr(
        "{plan}: {first} have service just after the earthquake, and {goal} after {days} days.",
        plan=name_plan(plan),
        first=first,
        goal=format_percent(goal),
        days=format_figure(course.milestones[goal]),
    )
