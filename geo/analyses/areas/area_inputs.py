"""The bases, the places to share out and the damage, on one graph."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ....reliability.areas.area_evaluation import AreaEvaluator
from ....reliability.areas.manual_moves import apply_pins
from ....reliability.areas.territory import NOBODY, Territory
from ....reliability.arrays import Floats, Ints
from ....reliability.damage import Damage
from ....reliability.split import Split, split_links
from ...damage.survival import load_damage
from ...network.model import Network
from ...options.base import OptionError
from ...sites.attachment import Attachment, attach_sites
from ...sites.placement import Sites
from ...sites.terminals import choose_nodes, chosen_demands
from ...support.errors import InputError
from ...support.language import tr
from ...support.notes import Notes, name_some
from ...support.text import fold
from . import AreaOptions
from .pins import Places, locate_pins

MOST_PAIRS = 50_000_000
"""Bases times nodes: the distance between each pair is kept."""


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that is read from files. A place is a node of the network or, after those, a demand."""

    network: Network
    options: AreaOptions
    damage: Damage
    sites: Attachment
    bases: Sites
    terminals: Ints
    """The places that a base must reach, if they are in its area."""
    places: Places
    pins: tuple[Ints, Ints]
    """Places, and the base of each."""

    @classmethod
    def read(cls, network: Network, options: AreaOptions, notes: Notes) -> Inputs:
        sites = attach_sites(network, options, notes)
        if not sites.sources:
            raise OptionError("sources", tr("Give the bases that share out the network."))
        bases = _tell_apart(sites.sources, sites.supply.sources, notes)
        count = network.graph.node_count
        if len(bases) * count > MOST_PAIRS:
            raise InputError(
                tr(
                    "{bases:,} bases are too many for {nodes:,} nodes; the limit is {limit:,}. Keep "
                    "fewer with --only-sources, or only the main roads with --only.",
                    bases=len(bases),
                    nodes=count,
                    limit=MOST_PAIRS // count,
                )
            )
        places = Places(network, sites.demands, list(bases.names))
        if demands := chosen_demands(sites, options):
            terminals = count + np.arange(len(demands))
        else:
            terminals = choose_nodes(network, options, notes)
        pins = locate_pins(places, options, notes)
        damage = load_damage(network, options, notes)
        return cls(network, options, damage, sites, bases, terminals, places, pins)

    @property
    def counts_demands(self) -> bool:
        return chosen_demands(self.sites, self.options) is not None

    @property
    def counts_every_node(self) -> bool:
        return not self.counts_demands and len(self.terminals) == self.network.graph.node_count


@dataclass(frozen=True, eq=False)
class Problem:
    """The inputs on a graph that is split where sites attach."""

    inputs: Inputs
    split: Split
    node_of: Ints
    """Each place's node."""
    evaluator: AreaEvaluator
    start: Ints
    """Each node with its nearest base, as far as the pins allow."""

    @classmethod
    def of(cls, inputs: Inputs, candidate: Sites | None = None) -> Problem:
        """A `candidate` becomes one more base, after the others."""
        network, options = inputs.network, inputs.options
        groups = [each for each in (inputs.bases, candidate, inputs.sites.demands) if each]
        split, nodes = split_links(
            network.graph,
            np.concatenate([each.link for each in groups]),
            np.concatenate([each.fraction for each in groups]),
        )
        bases, demands = np.split(nodes, [len(inputs.bases) + len(candidate or ())])
        node_of = np.concatenate([np.arange(network.graph.node_count), demands])
        length_km = network.length_km[split.link] * split.share
        territory = Territory.of(split.graph, length_km, bases, options.max_distance or np.inf)
        territory, start = apply_pins(territory, node_of[inputs.pins[0]], inputs.pins[1])
        terminal = np.zeros(split.graph.node_count, dtype=bool)
        terminal[node_of[inputs.terminals]] = True
        damage = inputs.damage.on_pieces(split)
        evaluator = AreaEvaluator(territory, damage, terminal, options.samples, options.seed)
        return cls(inputs, split, node_of, evaluator, start)

    @property
    def territory(self) -> Territory:
        return self.evaluator.territory

    @property
    def junction_count(self) -> int:
        """The network's own nodes, which come first."""
        return self.inputs.network.graph.node_count

    @property
    def demand_nodes(self) -> Ints:
        """The node of each weight in the sites' supply."""
        return self.node_of[self.junction_count :] if self.inputs.sites.demands else self.node_of

    def count_junctions(self, nodes: Ints) -> int:
        """How many of these nodes are the network's own, rather than sites."""
        return int(np.count_nonzero(nodes < self.junction_count))

    def total_by_base(self, owners: Ints, weight: Floats | None = None) -> np.ndarray:
        """How many of these owners each base is, or their total weight."""
        return np.bincount(owners - NOBODY, weight, len(self.territory.bases) + 1)[1:]

    def name_bases(self, bases: Ints) -> np.ndarray:
        """Each base's name, and "" for NOBODY."""
        return np.append(self.inputs.bases.names, "")[bases]

    @cached_property
    def xy(self) -> Floats:
        """Where each node lies."""
        split, network = self.split, self.inputs.network
        xy = np.resize(network.node_xy, (split.graph.node_count, 2))
        cut = split.start > 0
        shapes = network.shapes[split.link[cut]]
        points = shapely.line_interpolate_point(shapes, split.start[cut], normalized=True)
        xy[split.graph.tail[cut]] = shapely.get_coordinates(points)
        return xy


def _tell_apart(bases: Sites, nodes: Ints, notes: Notes) -> Sites:
    """Give each base a point of the network and a name of its own."""
    first = np.isin(np.arange(len(nodes)), np.unique(nodes, return_index=True)[1])
    if not first.all():
        notes.warn(
            tr(
                "These bases attach at the same point as an earlier one, and were left out: {names}.",
                names=name_some(bases.names[~first]),
            )
        )
    bases = bases.take(first)
    taken, seen, names, renamed = set(map(fold, bases.names)), Counter[str](), [], []
    for name in map(str, bases.names):
        key = fold(name)
        seen[key] += 1
        if seen[key] > 1:
            while fold(f"{name} ({seen[key]})") in taken:
                seen[key] += 1
            name = f"{name} ({seen[key]})"
            renamed.append(name)
        names.append(name)
    if renamed:
        notes.warn(tr("Bases that share a name were numbered: {names}.", names=name_some(renamed)))
    return replace(bases, names=np.array(names, dtype=object))
