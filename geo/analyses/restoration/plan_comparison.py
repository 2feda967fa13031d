"""Plans side by side, on the same damage."""

from collections.abc import Sequence

from ....reliability.restoration.restoration_result import MILESTONES
from ....reliability.restoration.simulation import Simulation
from ...results.charts import Series
from ...results.formatting import format_change, format_figure, tabulate
from ...results.result import Result, Sheet, summarise
from ...support.language import tr
from ...support.text import format_percent
from .plans import name_plan
from .restoration_curve import chart_shares, summarise_curve
from .restoration_inputs import RestorationInputs


def add_comparison(
    result: Result, inputs: RestorationInputs, simulation: Simulation, days: Sequence[float]
) -> None:
    total, curves = inputs.problem.supply.weight.sum(), simulation.curves
    lost = [curve.mean_days.scaled(total) for curve in curves.values()]
    changes = [simulation.differences[plan].scaled(total) for plan in curves]
    names = list(map(name_plan, curves))
    result.summary["comparison"] = [
        {**summarise_curve(plan, curve, total, days), **summarise("demand_days_change", change)}
        for (plan, curve), change in zip(curves.items(), changes, strict=True)
    ]
    result.sentences += [
        tr(
            "{plan}: {lost} {loss_unit} are lost. Against the first plan, on the same damage: {change}.",
            plan=name,
            lost=format_figure(own),
            loss_unit=inputs.loss_unit,
            change=format_change(change, inputs.loss_unit),
        )
        for name, own, change in list(zip(names, lost, changes, strict=True))[1:]
    ]

    lost_heading = tr("Lost ({loss_unit})", loss_unit=inputs.loss_unit)
    columns = {
        "plan": (tr("Strategy"), names),
        **tabulate("demand_days_lost", lost_heading, lost),
        **tabulate("demand_days_change", tr("Change from the first"), changes),
    }
    for goal in MILESTONES:
        heading = tr("Days to {share}", share=format_percent(goal))
        found = [curve.milestones[goal] for curve in curves.values()]
        columns |= tabulate(f"days_to_{100 * goal:.0f}", heading, found)
    title = tr("Strategies compared")
    result.sheets.append(Sheet.of("comparison", title, columns))
    series = [
        Series(name, curve.days, curve.served, line="solid" if plan.crews else "dashed")
        for name, (plan, curve) in zip(names, curves.items(), strict=True)
    ]
    caption = tr(
        "Expected shares on the same damage. No standard error exceeds {error}.",
        error=format_percent(max(curve.error.max() for curve in curves.values())),
    )
    x_label, last = tr("Days after the earthquake"), max(each.last_day for each in curves.values())
    result.charts.append(chart_shares("comparison", title, x_label, series, caption, up_to=last))
