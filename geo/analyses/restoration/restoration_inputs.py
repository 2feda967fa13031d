"""From the options to a problem: who is to be served, and how long each repair takes."""

from dataclasses import dataclass, replace

import numpy as np

from ....reliability.arrays import Bools, Floats, Ints
from ....reliability.restoration.repair_times import RepairDistribution
from ....reliability.restoration.restoration_problem import Problem
from ....reliability.split import split_links
from ....reliability.supply import Supply
from ....reliability.valves.valved_supply import shut_by_valves
from ...damage.survival import load_damage
from ...hydraulics.loading import require_model
from ...network.model import Network
from ...options.base import OptionError
from ...options.kinds import describe_range
from ...reading.epanet import DEMAND_FIELD, MEAN_DEMAND_FIELD
from ...reading.table import Table
from ...sites.attachment import Attachment, attach_sites, warn_of_unservable
from ...sites.placement import Sites, locate_sites
from ...support.language import tr
from ...support.notes import DECISIVE, GRAVE, SLIGHT, UNKNOWN, Notes, name_some
from . import LONGEST_DAYS, USUAL_VARIATION, RestorationOptions
from .repair_counting import find_links_with_breaks, state_what_is_one_repair


@dataclass(frozen=True, eq=False)
class RestorationInputs:
    """A problem, and how its demands relate to the user's places."""

    network: Network
    sites: Attachment
    priority_sites: Sites | None
    servable: Bools
    """For the user's demands and then the priority sites: whether the problem holds it."""
    problem: Problem

    @property
    def loss_unit(self) -> str:
        """What weight times days without service counts."""
        if self.sites.weight_field in (DEMAND_FIELD, MEAN_DEMAND_FIELD):
            return tr("m³")
        return tr("person-days") if self.sites.counts_people else tr("demand-days")

    def per_demand(self, values: Floats) -> Floats:
        """The problem's figures for each of the user's demands, with NaN for the unservable."""
        return self._spread(values)[: len(self.sites.supply.demands)]

    def per_priority_site(self, values: Floats) -> Floats:
        return self._spread(values)[len(self.sites.supply.demands) :]

    def _spread(self, values: Floats) -> Floats:
        spread = np.full(len(self.servable), np.nan)
        spread[self.servable] = values
        return spread


def load_inputs(network: Network, options: RestorationOptions, notes: Notes) -> RestorationInputs:
    sites = attach_sites(_drain_tanks(network, options, notes), options, notes)
    if sites.sources is None:
        raise OptionError("sources", tr("Service comes back from the sources. Give at least one."))
    warn_of_unservable(network, sites, notes)
    if not sites.supply.weight[sites.supply.servable].any():
        raise OptionError(
            "sources",
            tr("No source reaches any demand, even without damage. Check where they lie."),
        )
    priority_sites, supply = _attach_priority_sites(network, sites.supply.drawn, options, notes)
    if sites.segments:
        supply = shut_by_valves(supply, sites.segments)

    count, extra = len(sites.supply.demands), len(priority_sites or ())
    table = sites.demands.table if sites.demands else network.node_table
    local_days = _read_amounts(table, count, "local_days", options, LONGEST_DAYS)
    local_damage = _read_amounts(table, count, "local_damage", options, 1)
    table = network.table
    link_days = _read_amounts(table, len(table), "repair_days", options, LONGEST_DAYS)[network.row]
    kept = supply.servable
    problem = Problem(
        supply=replace(supply, demands=supply.demands[kept], weight=supply.weight[kept]),
        damage=load_damage(network, options, notes),
        length_km=network.travel_km,
        link_days=link_days,
        node_days=float(link_days.mean()) if options.node_days is None else options.node_days,
        local_days=np.pad(local_days, (0, extra))[kept],
        local_damage=np.pad(local_damage, (0, extra))[kept],
        comes_first=(np.arange(len(kept)) >= count)[kept],
        law=RepairDistribution(options.repair_distribution, options.repair_variation),
        days_per_break=options.days_per_break,
        by_breaks=find_links_with_breaks(network, options),
        isolation_days=options.isolation_hours / 24 * options.delivered_water,
        link_bore=_read_bores(network) if options.delivered_water else None,
    )
    _state_assumptions(network, problem, options, notes)
    return RestorationInputs(network, sites, priority_sites, kept, problem)


def _drain_tanks(network: Network, options: RestorationOptions, notes: Notes) -> Network:
    """An empty tank is no source. Crews that took it for one would leave the trunk mains to the last."""
    model = network.water_model
    if model is None or options.sources or options.only_sources:
        return network
    kinds = model.nodes["type"].to_numpy()
    if "tank" not in kinds:
        return network
    if not (options.delivered_water and options.tanks == "drained"):
        notes.warn(
            tr(
                "The tanks count as sources that never run dry, though they hold water for hours or "
                "days. The mains that fill them therefore seem less urgent than they are."
            ),
            impact=GRAVE if "reservoir" in kinds else UNKNOWN,
        )
        return network
    if "reservoir" not in kinds:
        problem = tr("This model has no reservoir, so only its tanks give water. Keep them full.")
        raise OptionError("tanks", problem)
    return replace(network, source_nodes=np.flatnonzero(kinds == "reservoir"))


def _read_bores(network: Network) -> Floats:
    """A pump has none, and is as urgent as the widest main."""
    return require_model(network).links["diam_mm"].fillna(np.inf).to_numpy()[network.feature]


def _read_amounts(
    table: Table | None, count: int, name: str, options: RestorationOptions, high: float
) -> Floats:
    """An option that is one number for all, or a field of the table."""
    given = getattr(options, name)
    if not isinstance(given, str):
        if given > high:
            raise OptionError(name, describe_range(given, 0, high))
        return np.full(count, float(given))
    if table is None:
        raise OptionError(name, tr("This names a field of the demands. Give --demands too."))
    amounts = table.numbers(given)
    if (bad := amounts > high).any():
        raise table.error(bad, given, describe_range(table.texts(given)[bad][0], 0, high))
    return amounts


def _attach_priority_sites(
    network: Network, supply: Supply, options: RestorationOptions, notes: Notes
) -> tuple[Sites | None, Supply]:
    """The priority sites, and the supply with them as further demands of no weight."""
    if not options.priority_sites:
        return None, supply
    sites = locate_sites(
        network, options.priority_sites, options, notes, only=options.only_priority_sites
    )
    # The pieces that start inside a link start at the split's own nodes, in their order.
    cut = supply.split.start > 0
    split, nodes = split_links(
        network.graph,
        np.append(supply.split.link[cut], sites.link),
        np.append(supply.split.start[cut], sites.fraction),
    )
    moved, added = np.split(nodes, [cut.sum()])
    renumber: Ints = np.append(np.arange(network.graph.node_count), moved)
    demands = np.append(renumber[supply.demands], added)
    wider = Supply(split, renumber[supply.sources], demands, np.pad(supply.weight, (0, len(sites))))
    if (lost := ~wider.reach.undamaged[added]).any():
        notes.warn(
            tr(
                "Even without damage, no source reaches these priority sites: {names}.",
                names=name_some(sites.names[lost]),
            )
        )
    return sites, wider


def _state_assumptions(
    network: Network, problem: Problem, options: RestorationOptions, notes: Notes
) -> None:
    if "repair_days" not in options.model_fields_set:
        notes.warn(
            tr("No repair time was given, so a repair takes 1 day on average. Set --repair-days."),
            impact=DECISIVE,
        )
    laws = {
        "exponential": tr("Repair times are independent, and exponential about their means."),
        "lognormal": tr(
            "Repair times are independent and lognormal, with a standard deviation of {variation:g} "
            "times the mean.",
            variation=options.repair_variation,
        ),
        "fixed": tr("Every repair takes exactly its stated time."),
    }
    notes.assume(laws[options.repair_distribution])
    if options.repair_variation != USUAL_VARIATION and options.repair_distribution != "lognormal":
        notes.warn(
            tr("The variation is not used. Give --repair-distribution lognormal to use it."),
            impact=SLIGHT,
        )
    state_what_is_one_repair(network, problem, options, notes)
    notes.assume(
        tr(
            "A place is rejoined as soon as any way from a source is whole, whatever that way's "
            "capacity."
        )
    )
    if (problem.damage.node_survival < 1).any():
        notes.assume(tr("A failed node takes {days:.3g} days to repair.", days=problem.node_days))
    else:
        options.warn_of_unused({"node_days"}, notes)
    if problem.local_days.any():
        notes.assume(
            tr("Local repair starts once a place is rejoined, and needs none of the crews.")
        )
        if options.priority_sites:
            notes.assume(tr("A priority site has service as soon as it is rejoined."))
    else:
        options.warn_of_unused({"local_damage"}, notes)
