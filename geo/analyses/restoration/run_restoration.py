"""Choosing between calculation and simulation, and putting the result together."""

from dataclasses import replace

import numpy as np

from ....reliability.progress import Progress
from ....reliability.restoration.analytic import solve_tree
from ....reliability.restoration.crew_sizing import find_crews
from ....reliability.restoration.restoration_problem import Plan, Problem
from ....reliability.restoration.restoration_result import RestorationResult
from ....reliability.restoration.simulation import simulate
from ....reliability.restoration.time_distributions import TooLarge
from ....reliability.restoration.tree import find_tree
from ...hydraulics.loading import require_model
from ...network.model import Network
from ...options.water_options import HYDRAULICS
from ...results.result import Result
from ...results.shared_layers import describe_sampling
from ...support.language import tr
from ...support.notes import HARMLESS, SLIGHT, Notes
from . import RestorationOptions
from .crew_report import add_crew_sizing
from .delivered_water import add_delivered_water
from .plan_comparison import add_comparison
from .plans import check_plans, choose_plans, choose_priority, name_plan
from .playback import Playback
from .restoration_curve import report_curve
from .restoration_inputs import load_inputs
from .restoration_layers import add_order, add_places
from .restoration_ranges import add_ranges

_MOST_BAND_SAMPLES = 10_000
"""An exact answer samples only for its bands and order, and those need no more."""
_OF_WATER = [
    name for name, each in RestorationOptions.parameters().items() if each.group == HYDRAULICS
]


def run(network: Network, options: RestorationOptions, notes: Notes, progress: Progress) -> Result:
    check_plans(options)
    if options.delivered_water:
        require_model(network)
    else:
        options.warn_of_unused(_OF_WATER, notes)
    inputs = load_inputs(network, options, notes)
    problem, samples, seed = inputs.problem, options.samples, options.seed

    sizing = None
    if options.target_day is not None:
        progress.stage(tr("Finding the number of crews"))
        sizing = find_crews(
            problem,
            choose_priority(options),
            share=options.target_share,
            day=options.target_day,
            samples=samples,
            seed=seed,
            progress=progress,
        )
    plans = choose_plans(options, sizing.needed if sizing else None, notes)
    # Plans are compared on the same sampled damage, so one of them cannot be calculated apart.
    alone = len(plans) == 1 and not sizing and not options.simulate
    exact = _calculate(problem, plans[0], options, notes, progress) if alone else None

    progress.stage(tr("Playing out the repairs"))
    samples = min(samples, _MOST_BAND_SAMPLES) if exact else samples
    simulation = simulate(
        problem,
        plans,
        np.array(options.days),
        samples=samples,
        seed=seed,
        progress=progress,
        curve_days=exact.curve.days if exact else None,
    )
    restoration = exact or simulation.restoration
    result = report_curve(inputs, plans[0], restoration.curve, simulation.bands, options.days)
    result.exact = exact is not None and not exact.rounded_to
    result.summary["samples"] = samples
    add_ranges(result, inputs, plans[0], simulation)
    add_places(result, inputs, restoration, options.days)
    if plans[0].strategy != "simultaneous":
        add_order(result, network, simulation.starts, samples, notes)
    # The headline may be about another number of crews than the maps are.
    result.maps = [
        replace(view, title=f"{view.title} ({name_plan(plans[0])})") for view in result.maps
    ]
    if len(plans) > 1:
        add_comparison(result, inputs, simulation, options.days)
    if sizing:
        add_crew_sizing(result, sizing, options, notes)
    result.detail = Playback(result.layer("demands"), inputs, restoration)
    if options.delivered_water:
        add_delivered_water(result, inputs, plans[0], simulation, options, notes, progress)
    if simulation.is_exact:
        return result
    result.sentences.append(
        tr(
            "The expected values are calculated without sampling. Only the ranges, the percentiles and "
            "the repair order come from {samples:,} sampled damage states.",
            samples=samples,
        )
        if exact
        else describe_sampling(samples)
    )
    return result


def _calculate(
    problem: Problem, plan: Plan, options: RestorationOptions, notes: Notes, progress: Progress
) -> RestorationResult | None:
    """The result without sampling, where Hoshiya's formulas hold."""
    if plan.strategy == "crews" or problem.days_per_break or problem.isolation_days:
        return None
    tree = find_tree(problem, sequential=plan.strategy == "sequential")
    if tree is None:
        return None
    progress.stage(tr("Calculating the restoration"))
    try:
        restoration = solve_tree(problem, tree, np.array(options.days), progress)
    except TooLarge:
        notes.warn(
            tr("This tree is too large to calculate exactly, so it was simulated."), impact=HARMLESS
        )
        return None
    if restoration.rounded_to:
        notes.warn(
            tr(
                "For the chances on each day, repair times were rounded to the nearest {unit:g} days.",
                unit=restoration.rounded_to,
            ),
            impact=SLIGHT,
        )
    return restoration
