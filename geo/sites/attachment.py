"""Sources and demands, attached once to the nearest point of the undamaged network."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd
import shapely

from ...reliability.arrays import Floats, Ints
from ...reliability.split import split_links
from ...reliability.supply import Supply
from ...reliability.valves.segments import Segments
from ...reliability.valves.valved_supply import shut_by_valves
from ..network.model import Network
from ..network.proposals import find_source_mark
from ..options.base import OptionError
from ..options.common import SiteOptions
from ..options.mode_options import ModeOptions
from ..options.water_options import ValveOptions
from ..reading.epanet import DEMAND_FIELD, MEAN_DEMAND_FIELD, WaterModel
from ..reading.filters import select_rows
from ..reading.table import Table
from ..support.language import later, tr
from ..support.notes import DECISIVE, UNKNOWN, Notes, name_some
from ..support.text import fold, format_amount, format_percent, is_code
from .placement import Sites, locate_sites, place_at_nodes
from .valves import load_segments

_LONG_KM = 0.25
_MOST, _MANY_SOURCES = 0.5, 10
_PEOPLE = re.compile(
    r"(people|persons|pop|population|residents|inhabitants|jinko)_?\d*|.*(人口|人口総数|人数)"
)
_UNITS = {
    r".*m3[_/]?(d|day|日)\)?": later("m³ a day"),
    r".*m3[_/]?(a|y|yr|year|年)\)?": later("m³ a year"),
    r".*m3[_/]?(h|hour|時)\)?": later("m³ an hour"),
    r"households|.*(世帯数|世帯総数)": later("households"),
    r"customers|.*(戸数|需要家数)": later("customers"),
}
"""What the name of a weight field can say of its unit."""


@dataclass(frozen=True, eq=False)
class Attachment:
    """The sites of one analysis. `supply` lists them in the same order, as nodes."""

    supply: Supply
    sources: Sites | None
    demands: Sites | None
    """None where the demands are the network's own nodes."""
    weight_field: str | None
    segments: Segments | None = None
    """Where there are valves. `supply` already takes account of them."""

    @property
    def counts_people(self) -> bool:
        """Whether the weight field's name says that it holds people."""
        return bool(_PEOPLE.fullmatch(fold(self.weight_field)))

    @property
    def unit(self) -> str:
        """What the weights count, to follow a number in a sentence."""
        if self.counts_people:
            return tr("people")
        if self.weight_field:
            for name, unit in _UNITS.items():
                if re.fullmatch(name, fold(self.weight_field)):
                    return tr(unit)
            return tr("units of '{field}'", field=self.weight_field)
        if (self.supply.weight != 1).any():
            return tr("units of demand")
        return tr("sites") if self.demands else tr("nodes")


def attach_sites(network: Network, options: SiteOptions, notes: Notes) -> Attachment:
    """Read and attach the sources and demands that the options name."""
    weight_field = options.weight if options.demands else options.weight or network.weight_field
    if network.water_model and not (options.demands or options.weight):
        _warn_of_base_demands(network.water_model, notes)
    sources = _find_sources(network, options, notes)
    if options.outside_help and network.outside:
        sources = _add_exits(network, network.outside.exits, sources, notes)
    demands = _find_demands(network, options, weight_field, notes)
    groups = [sites for sites in (sources, demands) if sites]
    split, nodes = split_links(
        network.graph,
        np.concatenate([np.empty(0, dtype=np.int64), *(sites.link for sites in groups)]),
        np.concatenate([np.empty(0), *(sites.fraction for sites in groups)]),
    )
    source_nodes, demand_nodes = np.split(nodes, [len(sources or ())])
    if demands:
        supply = Supply(split, source_nodes, demand_nodes, demands.weight)
    else:
        weight = _weigh_nodes(network, weight_field)
        supply = Supply(split, source_nodes, np.arange(len(weight)), weight)
    if not supply.weight.any():
        raise OptionError("weight", tr("Every weight is 0. Choose another field."))
    if isinstance(options, ModeOptions):
        _warn_of_whole_links(network, groups, options, notes)
    if sources and not (demands or weight_field):
        _warn_of_counted_joints(network, notes)
    if sources and options.sources:
        _warn_of_sources_everywhere(supply, sources, notes)
    sites = Attachment(supply, sources, demands, weight_field)
    if isinstance(options, ValveOptions) and (
        segments := load_segments(network, options, notes, crs=options.sites_crs)
    ):
        return _add_valves(sites, segments, notes)
    return sites


def _add_valves(sites: Attachment, segments: Segments, notes: Notes) -> Attachment:
    if not sites.sources:
        raise OptionError("sources", tr("Valves decide what the sources still reach. Give some."))
    drawn, valved = sites.supply, shut_by_valves(sites.supply, segments)
    if (one_way := segments.graph.oneway & ~segments.has_valve.any(axis=1)).any():
        gained = drawn.weight[valved.servable & ~drawn.servable].sum() / drawn.weight.sum()
        notes.warn(
            tr(
                "With valves, direction counts only on links that have one. One-way links that are "
                "taken as two-way: {count:,}.",
                count=int(one_way.sum()),
            ),
            impact=max(gained, UNKNOWN),
        )
    return replace(sites, supply=valved, segments=segments)


def _warn_of_whole_links(
    network: Network, groups: list[Sites], options: ModeOptions, notes: Notes
) -> None:
    if not (options.has_critical_distance or options.has_critical_pga):
        return
    for sites in groups:
        inside = (sites.fraction > 0) & (sites.fraction < 1)
        if (inside := inside & (network.length_km[sites.link] > _LONG_KM)).any():
            notes.warn(
                tr(
                    "The drawing may decide this answer. By a critical distance or acceleration, a "
                    "link fails whole even if only one end is shaken so hard. These sites lie part "
                    "of the way along a link of over {limit:g} km, and fail with it: {names}. Split "
                    "the line at each to judge its two sides apart.",
                    limit=_LONG_KM,
                    names=name_some(dict.fromkeys(sites.names[inside]), limit=5),
                ),
                impact=min(sites.weight[inside].sum() / (sites.weight.sum() or 1), UNKNOWN),
            )


def _warn_of_sources_everywhere(supply: Supply, sources: Sites, notes: Notes) -> None:
    """As when a whole layer of junctions is given. What is its own source is never cut off."""
    nodes = np.unique(supply.sources)
    of_nodes = len(nodes) / supply.split.graph.node_count if len(nodes) >= _MANY_SOURCES else 0
    of_demand = supply.weight[np.isin(supply.demands, nodes)].sum() / supply.weight.sum()
    if len(nodes) < 2 or max(of_nodes, of_demand) <= _MOST:
        return
    message = tr(
        "Most of the network is its own source, and so can hardly be cut off: {file} gives "
        "{count:,} sources, and {share} of the demand lies right at one.",
        file=sources.table.origin,
        count=len(sources),
        share=format_percent(of_demand),
    )
    advice = (
        tr("To keep the real sources alone, give --only-sources {condition}.", condition=condition)
        if (condition := find_source_mark(sources.table))
        else tr("Choose a file of the real sources alone, or pick them with --only-sources.")
    )
    notes.warn(f"{message} {advice}", impact=DECISIVE)


def _warn_of_counted_joints(network: Network, notes: Notes) -> None:
    if network.has_many_joints:
        notes.warn(
            tr(
                "Without demands, each node counts as one place, and {count:,} of the {total:,} are "
                "only where one line ends and the next begins. Give --demands to count people or "
                "places instead of the drawing.",
                count=network.joint_count,
                total=network.graph.node_count,
            )
        )


def warn_of_unservable(
    network: Network,
    sites: Attachment,
    notes: Notes,
    name_places: Callable[[np.ndarray], np.ndarray] | None = None,
) -> None:
    """Say what no source reaches even without damage, and which sources are off the main component."""
    supply = sites.supply
    if not supply.servable.all():
        lost = ~supply.servable
        names = _name_lost(network, sites, name_places)
        notes.warn(
            tr(
                "Even without damage, no source reaches {weight} of {total} {unit} "
                "({names}). That is counted apart from what the damage cuts off.",
                weight=format_amount(supply.weight[lost].sum(), sites.unit),
                total=format_amount(supply.weight.sum(), sites.unit),
                unit=sites.unit,
                names=name_some(names, limit=5),
            ),
            impact=supply.weight[lost].sum() / supply.weight.sum(),
        )
    if (
        sites.sources
        and (stray := network.component[network.graph.tail[sites.sources.link]] > 0).any()
    ):
        notes.warn(
            tr(
                "These sources attach to a part that is not joined to the main network: {names}.",
                names=name_some(sites.sources.names[stray]),
            ),
            impact=stray.mean(),
        )


def _name_lost(
    network: Network, sites: Attachment, name_places: Callable[[np.ndarray], np.ndarray] | None
) -> list[str]:
    """The largest first. A mesh code or a number gives way to a place's name, or else a road's."""
    lost = ~sites.supply.servable
    if sites.demands:
        names, points = sites.demands.names[lost], sites.demands.points[lost]
    else:
        nodes = sites.supply.demands[lost]
        names = network.node_table.names()[nodes] if network.node_table else nodes.astype(str)
        names, points = names.astype(object), shapely.points(network.node_xy[nodes])
    coded = np.flatnonzero([is_code(name) for name in names])
    if name_places:
        names[coded] = name_places(points[coded])
    elif sites.demands and len(coded):
        roads = network.table.take(network.row[sites.demands.link[lost][coded]]).names()
        for at, road in zip(coded, roads, strict=True):
            names[at] = names[at] if is_code(road) else tr("around {place}", place=road)
    totals = pd.Series(sites.supply.weight[lost]).groupby(names, sort=False).sum()
    return sorted(totals.index, key=lambda name: (is_code(name), -totals[name]))


def _warn_of_base_demands(model: WaterModel, notes: Notes) -> None:
    if (error := model.base_demand_error) > UNKNOWN:
        message = tr(
            "Junctions count by their base demands, {base:,.0f} m³ a day in all. With their patterns "
            "they average {mean:,.0f}, so some customers count for too much or too little. Set "
            "--weight to {field}.",
            base=model.nodes[DEMAND_FIELD].sum(),
            mean=model.nodes[MEAN_DEMAND_FIELD].sum(),
            field=MEAN_DEMAND_FIELD,
        )
        notes.warn(message, impact=error)


def _find_sources(network: Network, options: SiteOptions, notes: Notes) -> Sites | None:
    only = options.only_sources
    if options.sources:
        return locate_sites(
            network, options.sources, options, notes, name=options.source_name, only=only
        )
    if network.source_nodes is None or not len(network.source_nodes):
        options.warn_of_unused({"only_sources", "source_name"}, notes)
        return None
    sources = _choose_own_nodes(network, network.source_nodes, notes, only=only)
    names = name_some(sources.names)
    notes.assume(
        tr("The sources are the reservoirs and tanks: {names}.", names=names)
        if "tank" in sources.table.texts("type")
        else tr("The sources are the reservoirs: {names}.", names=names)
    )
    return sources


def _add_exits(network: Network, exits: Ints, sources: Sites | None, notes: Notes) -> Sites:
    notes.assume(tr("Help also comes from outside, and is ready at every exit from the start."))
    table = Table(tr("Exits"), pd.DataFrame({"name": [tr("Outside")] * len(exits)}))
    entries = place_at_nodes(network, table, exits, notes)
    return sources.join(entries) if sources else entries


def _find_demands(
    network: Network, options: SiteOptions, weight: str | None, notes: Notes
) -> Sites | None:
    only, joined = options.only_demands, _name_demand_table(options)
    if options.demands:
        return locate_sites(
            network,
            options.demands,
            options,
            notes,
            name=options.demand_name,
            only=only,
            weight=weight,
            joined=joined,
        )
    if not only:
        return None
    if network.node_table is None:
        raise OptionError(
            "only_demands", tr("This names a field of the demands. Give --demands too.")
        )
    every = np.arange(network.graph.node_count)
    return _choose_own_nodes(network, every, notes, only=only, weight=weight)


def _name_demand_table(options: SiteOptions) -> tuple[str, Path] | None:
    if options.demand_attributes is None:
        return None
    if not (options.demands and options.demand_id):
        problem = tr("Give --demands too, and name the field to join by with --demand-id.")
        raise OptionError("demand_attributes", problem)
    return options.demand_id, options.demand_attributes


def _choose_own_nodes(
    network: Network, nodes: Ints, notes: Notes, *, only: tuple[str, ...], weight: str | None = None
) -> Sites:
    """Nodes that the network's own file describes, as sites."""
    table = cast(Table, network.node_table).take(nodes)
    keep = select_rows(table, only=only, notes=notes)
    return place_at_nodes(network, table.take(keep), nodes[keep], notes, weight=weight)


def _weigh_nodes(network: Network, field: str | None) -> Floats:
    if field is None:
        return np.ones(network.graph.node_count)
    if network.node_table is None:
        raise OptionError("weight", tr("This names a field of the demands. Give --demands too."))
    return network.node_table.numbers(field)
