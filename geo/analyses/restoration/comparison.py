"""Plans side by side, on the same damage."""

from collections.abc import Sequence

from ....reliability.restoration.outlook import MILESTONES
from ....reliability.restoration.simulation import Simulation
from ...language import tr
from ...results.charts import Series
from ...results.columns import tabulate
from ...results.figures import format_figure
from ...results.result import Result, Sheet, summarise
from ...text import format_percent
from .course import chart_shares, summarise_course
from .plans import name_plan
from .setting import Setting


def add_comparison(
    result: Result, setting: Setting, simulation: Simulation, days: Sequence[float]
) -> None:
    total, courses = setting.problem.supply.weight.sum(), simulation.courses
    lost = [course.mean_days.scaled(total) for course in courses.values()]
    changes = [simulation.differences[plan].scaled(total) for plan in courses]
    names = list(map(name_plan, courses))
    result.summary["comparison"] = [
        {**summarise_course(plan, course, total, days), **summarise("demand_days_change", change)}
        for (plan, course), change in zip(courses.items(), changes, strict=True)
    ]
    result.sentences += [
        tr(
            "{plan}: {lost} {loss_unit} are lost, a change of {change} on the same damage.",
            plan=name,
            lost=format_figure(own),
            loss_unit=setting.loss_unit,
            change=format_figure(change),
        )
        for name, own, change in list(zip(names, lost, changes, strict=True))[1:]
    ]

    lost_heading = tr("Lost ({loss_unit})", loss_unit=setting.loss_unit)
    columns = {
        "plan": (tr("Strategy"), names),
        **tabulate("demand_days_lost", lost_heading, lost),
        **tabulate("demand_days_change", tr("Change from the first"), changes),
    }
    for goal in MILESTONES:
        heading = tr("Days to {share}", share=format_percent(goal))
        found = [course.milestones[goal] for course in courses.values()]
        columns |= tabulate(f"days_to_{100 * goal:.0f}", heading, found)
    title = tr("Strategies compared")
    result.sheets.append(Sheet.of("comparison", title, columns))
    series = [
        Series(name, course.days, course.served, line="solid" if plan.crews else "dashed")
        for name, (plan, course) in zip(names, courses.items(), strict=True)
    ]
    caption = tr(
        "Expected shares on the same damage. No standard error exceeds {error}.",
        error=format_percent(max(course.error.max() for course in courses.values())),
    )
    x_label, last = tr("Days after the earthquake"), max(each.last_day for each in courses.values())
    result.charts.append(chart_shares("comparison", title, x_label, series, caption, up_to=last))
