"""One demand's supply paths, and the weak places on them."""

from dataclasses import dataclass

import numpy as np
import shapely

from ....reliability.arrays import Bools
from ....reliability.rupture.redundancy import find_lone_cuts, find_supply_paths
from ....reliability.rupture.supply_loss import SupplyModel
from ...network.model import Network
from ...results.result import Layer
from ...results.styles import NEUTRAL, PALETTE, RAMP, Categories, Plain, Swatch
from ...support.language import tr
from .demand_groups import Demands

_ROLES = ("safe", "sole_safe", "can_fail", "cuts_alone")
"""Indexed by two bits: whether an element can fail, and whether it alone would cut supply."""


@dataclass(frozen=True, eq=False)
class Redundancy:
    layer: Layer
    """The links on the supply paths, each with its `role`."""
    node_layer: Layer
    """The nodes on them that can fail."""
    demand_layer: Layer
    sentence: str
    summary: dict[str, object]


def view_redundancy(
    network: Network,
    supply_model: SupplyModel,
    demands: Demands,
    demand: int,
    magnitude: str,
    can_fail: Bools,
    *,
    whole_links: bool,
) -> Redundancy:
    """Without `whole_links`, a break on one side of a site leaves the other side standing."""
    supply, links, name = supply_model.supply, network.graph.link_count, demands.names[demand]
    open_pieces = supply_model.overrides.spared[supply.split.link] > 0
    graph, link = supply.split.graph.keep_links(open_pieces), supply.split.link[open_pieces]
    node = int(supply.demands[demand])
    pieces = find_supply_paths(graph, supply.sources, node)
    unit = link if whole_links else np.arange(len(link))
    lone_units, lone_nodes = find_lone_cuts(graph, supply.sources, node, unit)
    lone_links = lone_units if whole_links else link[lone_units]

    elements = np.arange(len(can_fail))
    alone = np.isin(elements, np.concatenate([lone_links, links + lone_nodes]))
    used = np.concatenate([link[pieces], links + graph.tail[pieces], links + graph.head[pieces]])
    on_path = np.isin(elements, used) | alone
    role = np.array(_ROLES)[2 * can_fail + alone]
    counts = {
        "links": int(on_path[:links].sum()),
        "can_fail": int((on_path & can_fail).sum()),
        "cuts_alone": int((alone & can_fail).sum()),
    }
    if len(lone_nodes):  # A demand that has supply depends at least on its own node.
        sentence = tr(
            "{name} can be supplied by ways that use {links:,} links in all. At "
            "{magnitude}, {can_fail:,} of their links and nodes can fail, and {cuts_alone:,} would "
            "cut it off alone.",
            name=demands.label(demand),
            magnitude=magnitude,
            **counts,
        )
    else:
        sentence = tr(
            "{name} has no supply even before the earthquake.", name=demands.label(demand)
        )
    style = _style_roles()
    path_links = network.link_frame(role=role[:links])[on_path[:links]].reset_index(drop=True)
    weak = (on_path & can_fail)[links:]
    weak_nodes = network.node_frame(role=role[links:])[weak].reset_index(drop=True)
    place = network.projection.make_features(shapely.points(demands.xy[[demand]]), {"name": [name]})
    return Redundancy(
        Layer("paths", tr("Supply paths"), path_links, style),
        Layer("path_nodes", tr("Nodes on the supply paths"), weak_nodes, style, "dot"),
        Layer("path_demand", name, place, Plain(Swatch(name, RAMP[5], 3)), "star"),
        sentence,
        {"demand": name, **counts},
    )


def _style_roles() -> Categories:
    swatches = (
        Swatch(tr("cannot fail"), PALETTE[4], 1.0),
        Swatch(tr("the only way, but cannot fail"), PALETTE[0], 2.2),
        Swatch(tr("can fail"), RAMP[2], 1.4),
        Swatch(tr("cuts it off alone"), RAMP[4], 3.0),
        Swatch(tr("other"), NEUTRAL),
    )
    return Categories("role", tr("Supply paths"), _ROLES, swatches)
