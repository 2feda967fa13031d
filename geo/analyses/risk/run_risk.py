"""Sampling every fault's earthquakes, and saying what they come to in a year."""

from ....reliability.certainty import Extremes
from ....reliability.damage import Damage
from ....reliability.estimates import FEW_LOSSES, Estimate
from ....reliability.progress import Progress
from ....reliability.risk.allocation import allot, choose_shares
from ....reliability.risk.stratified import sample_places
from ....reliability.risk.yearly_losses import YearlyLosses
from ...damage.edits import apply_edits
from ...damage.fault_scenario import load_all_faults
from ...network.model import Network
from ...options.base import OptionError
from ...results.formatting import format_bound, format_figure
from ...results.naming import Gazetteer
from ...results.result import Result, summarise, summarise_demand
from ...sites.attachment import Attachment, attach_sites, warn_of_unservable
from ...support.language import tr
from ...support.notes import GRAVE, SLIGHT, Notes
from . import RiskOptions
from .contributions import add_contributions
from .loss_curve import add_loss_curve
from .places import PlaceRates, add_places


def run(network: Network, options: RiskOptions, notes: Notes, progress: Progress) -> Result:
    faults = load_all_faults(network, options, notes)
    sites = _attach(network, options, notes)
    places = Gazetteer.load(network, options, notes)
    warn_of_unservable(network, sites, notes, places.name_nearest if places else None)
    supply, sound = sites.supply, Damage.of(network.graph, 1.0)
    # Only strengthening reads the averages, to say where it changes nothing.
    scenario = faults.scenario if options.strengthen else faults.rough
    unedited = scenario.damage(sound, notes)
    damage = apply_edits(network, unedited, options, notes, scenario)
    faults.warn_of_unshaken_failures(sound, options, notes)

    progress.stage(tr("Finding which faults matter"))
    # Edits are left out of this choice, so that the run without them has the same earthquakes.
    shares = choose_shares(
        unedited,
        supply,
        faults.sources,
        samples=options.samples,
        seed=options.seed,
        progress=progress,
    )
    strata = allot(faults.sources, shares, options.samples)
    progress.stage(tr("Sampling damage"))
    cut_off, rates = sample_places(
        damage, supply, strata, faults.fault_of, seed=options.seed, progress=progress
    )
    is_safe = Extremes.of(supply.split.graph, damage.on_pieces(supply.split)).reach(supply.sources)[
        1
    ]
    most = supply.weight[supply.servable & ~is_safe[supply.demands]].sum()
    losses = YearlyLosses(strata, cut_off, most)

    result = _report_total(network, losses, sites, notes)
    add_loss_curve(result, losses, sites.unit)
    add_places(
        result,
        network,
        sites,
        PlaceRates.of(rates, supply, is_safe, faults.faults),
        places,
        options,
    )
    add_contributions(result, faults, losses, sites.unit, options)
    result.sentences.append(
        tr(
            "From {samples:,} sampled earthquakes, each weighted by how often it happens; ± is one "
            "standard error.",
            samples=strata.samples,
        )
    )
    if strata.samples > options.samples:
        message = tr(
            "--samples was raised to {samples:,}, so that every fault is tried at every magnitude.",
            samples=strata.samples,
        )
        notes.warn(message, impact=SLIGHT)
    return result


def _attach(network: Network, options: RiskOptions, notes: Notes) -> Attachment:
    sites = attach_sites(network, options, notes)
    if not sites.sources:
        raise OptionError("sources", tr("Give the sources from which demand is served."))
    if not sites.supply.weight[sites.supply.servable].any():
        raise OptionError(
            "sources",
            tr("No source reaches any demand, even without damage. Check where they lie."),
        )
    return sites


def _report_total(
    network: Network, losses: YearlyLosses, sites: Attachment, notes: Notes
) -> Result:
    yearly, supply = losses.expected(), sites.supply
    _warn_of_few_losses(losses, yearly, sites.unit, notes)
    return Result(
        network.projection,
        tr(
            "Cut off by all faults together, on average: {yearly} {unit} a year.",
            yearly=format_figure(yearly),
            unit=sites.unit,
        ),
        exact=False,
        summary={
            **summarise("yearly_cut_off", yearly),
            "earthquakes_year": losses.strata.rate.sum(),
            **summarise_demand(supply.weight, supply.servable),
            "samples": losses.strata.samples,
        },
    )


def _warn_of_few_losses(losses: YearlyLosses, yearly: Estimate, unit: str, notes: Notes) -> None:
    if not yearly.value:
        message = tr(
            "No sampled earthquake cut anything off. Check that the faults lie where they should, "
            "and the damage model."
        )
        notes.warn(message, impact=GRAVE)
    elif losses.effective_losses < FEW_LOSSES:
        notes.warn(
            tr(
                "The average rests on only about {count:,.0f} of {samples:,} sampled earthquakes, and "
                "may lie anywhere from {low} to {high} {unit}. Raise --samples to narrow it.",
                count=max(losses.effective_losses, 1),
                samples=losses.strata.samples,
                low=format_bound(yearly.low, upwards=False),
                high=format_bound(yearly.high),
                unit=unit,
            ),
            impact=1 - yearly.value / yearly.high,
        )
