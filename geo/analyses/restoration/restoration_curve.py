"""The restoration curve, its milestones and the days lost."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....reliability.arrays import Floats
from ....reliability.restoration.restoration_problem import Plan
from ....reliability.restoration.restoration_result import RestorationCurve
from ...results.charts import Curves, Series
from ...results.formatting import agree, format_figure, format_share
from ...results.result import Result, Sheet, summarise, summarise_demand
from ...support.language import tr
from ...support.text import format_amount, format_percent
from .plans import name_plan
from .restoration_inputs import RestorationInputs

_RESTORED = 0.9999
_VISIBLE = 0.02
_SMALL_LOSS = 0.6
"""A chart whose shares all lie above this gets an axis that does not start at 0."""


def report_curve(
    inputs: RestorationInputs,
    plan: Plan,
    curve: RestorationCurve,
    bands: dict[int, Floats],
    days: Sequence[float],
) -> Result:
    supply, total = inputs.sites.supply, inputs.problem.supply.weight.sum()
    summary = {
        **summarise_curve(plan, curve, total, days),
        "bands": [
            {"day": day, **{f"p{each}": band[at] for each, band in bands.items()}}
            for day, at in zip(days, np.searchsorted(curve.days, days), strict=True)
        ],
        **summarise_demand(supply.weight, supply.servable),
    }
    result = Result(
        inputs.network.projection, agree(_headline(plan, curve)), exact=False, summary=summary
    )
    result.sentences += [
        tr(
            "Averaged over all {total} {unit}, service is out for {mean} days. That adds up "
            "to {lost} {loss_unit}.",
            total=format_amount(total, inputs.sites.unit),
            unit=inputs.sites.unit,
            mean=format_figure(curve.mean_days),
            lost=format_figure(curve.mean_days.scaled(total)),
            loss_unit=inputs.loss_unit,
        ),
        *(
            tr(
                "The average share with service reaches {goal} after {days} days.",
                goal=format_percent(goal),
                days=format_figure(day),
            )
            for goal, day in curve.milestones.items()
            if day.value > 0 and goal != _headline_goal(curve)
        ),
        *(describe_day(curve, day) for day in _days_worth_telling(curve, days)),
    ]
    result.sentences = list(map(agree, result.sentences))
    title = tr("Share with service")
    columns = {
        "day": (tr("Day"), curve.days),
        "served": (title, curve.served),
        "served_error": (tr("Standard error"), curve.error),
        **{f"p{each}": (tr("Percentile {rank}", rank=each), band) for each, band in bands.items()},
    }
    result.sheets.append(Sheet.of("curve", title, columns))
    series = [
        Series(tr("Expected"), curve.days, curve.served, bands[5], bands[95]),
        Series(tr("Median"), curve.days, bands[50], bands[25], bands[75], line="dashed"),
    ]
    caption = tr(
        "{plan}. On each day the wide band holds 9 earthquakes in 10, the narrow one half.",
        plan=name_plan(plan),
    )
    title, x_label = tr("Service after the earthquake"), tr("Days after the earthquake")
    result.charts.append(
        chart_shares(
            "curve", title, x_label, series, caption, up_to=_last_visible_day(curve, bands[5])
        )
    )
    return result


def summarise_curve(
    plan: Plan, curve: RestorationCurve, total: float, days: Sequence[float]
) -> dict[str, object]:
    """The JSON of one plan."""
    return {
        "strategy": plan.strategy,
        "crews": plan.crews,
        "priority": plan.priority,
        "curve": [
            {"day": day, "served": curve.served[at], "served_error": curve.error[at]}
            for day, at in zip(days, np.searchsorted(curve.days, days), strict=True)
        ],
        "days_to": [
            {"served": goal, **summarise("day", day)} for goal, day in curve.milestones.items()
        ],
        **summarise("demand_days_lost", curve.mean_days.scaled(total)),
    }


def describe_day(curve: RestorationCurve, day: float) -> str:
    """A sentence about one of the curve's days."""
    at = np.searchsorted(curve.days, day)
    share = format_share(curve.served[at], curve.error[at])
    return tr("Day {day:,.10g}: {share} have service on average.", day=day, share=share)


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


def _last_visible_day(curve: RestorationCurve, lowest: Floats) -> float:
    """A few very long restorations would otherwise squeeze all others against the axis."""
    shares = np.array([curve.served, lowest])
    settled = (1 - shares <= _VISIBLE * (1 - shares[:, :1])).all(axis=0)
    return min(curve.last_day, max(1.0, curve.days[settled].min(initial=np.inf)))


def _days_worth_telling(curve: RestorationCurve, days: Sequence[float]) -> list[float]:
    """The first few days asked for, up to the earliest on which all but a trace have service."""
    served = curve.served[np.searchsorted(curve.days, days)]
    end = min(np.asarray(days)[served > _RESTORED], default=np.inf)
    return [day for day in days if day <= end][:5]


def _headline_goal(curve: RestorationCurve) -> float | None:
    return next((goal for goal in (0.9, 0.99) if curve.milestones[goal].value > 0), None)


def _headline(plan: Plan, curve: RestorationCurve) -> str:
    first = format_share(curve.served[0], curve.error[0])
    goal = _headline_goal(curve)
    if goal is None:
        return tr(
            "{plan}: on average {first} keep their service throughout.",
            plan=name_plan(plan),
            first=first,
        )
    return tr(
        "{plan}: on average {first} have service just after the earthquake, and {goal} after "
        "{days} days.",
        plan=name_plan(plan),
        first=first,
        goal=format_percent(goal),
        days=format_figure(curve.milestones[goal]),
    )
