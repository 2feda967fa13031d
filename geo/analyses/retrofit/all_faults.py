"""A plan against every fault together, whose benefit is the demand spared a year."""

from dataclasses import replace

from ....reliability.damage import Damage
from ....reliability.estimates import Estimate
from ....reliability.progress import Progress
from ....reliability.retrofit.planning import BenefitCurve
from ....reliability.risk.allocation import choose_shares
from ...damage.edits import apply_edits
from ...damage.fault_scenario import load_all_faults
from ...damage.scenario import Scenario
from ...damage.survival import load_given_damage
from ...hazard.recurrence import PERIOD_YEARS
from ...network.model import Network
from ...options.base import OptionError
from ...results.formatting import format_figure
from ...results.result import Result, summarise
from ...sites.attachment import Attachment
from ...support.language import later, tr
from ...support.notes import Notes
from . import RetrofitOptions
from .objectives import Objective, choose_objective


def load_against_faults(
    network: Network, options: RetrofitOptions, sites: Attachment, notes: Notes, progress: Progress
) -> tuple[Damage, Scenario, Objective]:
    """The damage draws each fault for its share of the work, and the objective weighs that back."""
    if options.objective not in ("auto", "served"):
        problem = tr("A plan against all faults spares the most demand a year. Choose served.")
        raise OptionError("objective", problem)
    served = choose_objective("served", network, sites, notes)
    faults, given = (
        load_all_faults(network, options, notes),
        load_given_damage(network, options, notes),
    )
    faults.warn_of_unshaken_failures(given, options, notes)
    progress.stage(tr("Finding which faults matter"))
    shares = choose_shares(
        faults.rough.damage(given, notes),
        sites.supply,
        faults.sources,
        samples=options.samples,
        seed=options.seed,
        progress=progress,
    )
    faults = faults.drawn_by(shares)
    damage = apply_edits(
        network, faults.scenario.damage(given, notes), options, notes, faults.scenario
    )
    objective = replace(
        served,
        figure=later("Demand cut off a year"),
        benefit=later("Demand spared a year"),
        change=later("The demand cut off a year goes from {before} to {after} {unit}."),
        faults=faults.fault_set,
    )
    return damage, faults.scenario, objective


def add_yearly(result: Result, curve: BenefitCurve, purchase: str, unit: str) -> None:
    """Lead with what the money buys a year."""
    spared, cost = curve.final.gain, result.summary["cost"]
    result.summary |= {
        **summarise("yearly_cut_off_before", curve.evaluations[0].score.scaled(-1)),
        **summarise("yearly_cut_off_after", curve.final.score.scaled(-1)),
        **summarise("yearly_spared", spared),
        **summarise("yearly_spared_per_cost", spared.scaled(1 / cost if cost else float("nan"))),
    }
    result.headline = tr(
        "Without strengthening, all faults together cut off {before} {unit} a year. {purchase} "
        "That spares {spared} {unit} a year.",
        purchase=purchase,
        before=format_figure(curve.evaluations[0].score.scaled(-1)),
        spared=format_figure(spared),
        unit=unit,
    )
    if cost and spared.low > 0:
        result.sentences.append(
            tr(
                "Over {years} years it spares {spared} {unit}, at a cost of {each} for each.",
                years=PERIOD_YEARS,
                spared=format_figure(spared.scaled(PERIOD_YEARS)),
                unit=unit,
                each=format_figure(_divide(cost / PERIOD_YEARS, spared)),
            )
        )


def _divide(number: float, by: Estimate) -> Estimate:
    return Estimate.between(number / by.value, number / by.high, number / by.low)
