"""How restoration differs from one earthquake to another."""

from ....reliability.restoration.restoration_problem import Plan
from ....reliability.restoration.restoration_result import MOSTLY_BACK, SAME_SHARE
from ....reliability.restoration.simulation import Simulation
from ...results.ranges import LossRange, add_exceedance, round_known
from ...results.rare_losses import describe_unseen, note_rare_losses
from ...results.result import Result
from ...support.language import tr
from ...support.text import format_percent
from .plans import name_plan
from .restoration_inputs import RestorationInputs


def add_ranges(
    result: Result, inputs: RestorationInputs, plan: Plan, simulation: Simulation
) -> None:
    """Lead with the ranges. They are always sampled, so an exact result keeps its own headline."""
    unit, goal = inputs.sites.unit, format_percent(MOSTLY_BACK)
    lost = LossRange.of(simulation.without_service, inputs.problem.supply.weight.sum())
    days = LossRange.of(simulation.days_to_most)
    result.summary |= days.summarise("days_to_90") | lost.summarise("without_service")

    told = [
        _describe_days(days, goal),
        tr("Without service just after the earthquake: {range}.", range=lost.describe(unit)),
    ]
    if not days.high.value:
        told.reverse()
    if result.exact:
        result.sentences[:0] = told
    else:
        result.sentences[:0] = [told[1], result.headline]
        result.headline = tr("{plan}. {outcome}", plan=name_plan(plan), outcome=told[0])
        _describe_rare_losses(result, inputs, simulation)
    result.exact |= simulation.is_exact

    add_exceedance(
        result,
        f"{tr('Chance of a longer wait')} ({name_plan(plan)})",
        tr("Days until {goal} have service", goal=goal),
        {name_plan(plan): simulation.days_to_most},
        y_label=tr("Chance that it takes longer"),
    )
    result.charts.sort(key=lambda chart: chart.name != "curve")


def _describe_rare_losses(
    result: Result, inputs: RestorationInputs, simulation: Simulation
) -> None:
    losses, total = simulation.without_service, inputs.problem.supply.weight.sum()
    mean, unit = simulation.first_loss.scaled(total), inputs.sites.unit
    note_rare_losses(losses, mean, unit, result.notes)
    can_be_worse = mean.value < total * (1 - SAME_SHARE)
    if can_be_worse and (unseen := describe_unseen(losses, mean, unit)):
        result.headline += " " + unseen


def _describe_days(days: LossRange, goal: str) -> str:
    if days.typical.value:
        return tr(
            "Time until {goal} have service: {range}.", goal=goal, range=days.describe(tr("days"))
        )
    if days.high.value:
        return tr(
            "Typically {goal} or more keep their service, but in 1 earthquake in 20 it takes {days} "
            "days or more to get back to {goal}.",
            goal=goal,
            days=round_known(days.high),
        )
    return tr("In at least 19 earthquakes in 20, {goal} or more keep their service.", goal=goal)
