"""The connected components of a network in each state of a chunk.

An eliminated node with no open edge to a later one is the last of its component, so counting those
counts the components. Naming components takes a step for each state, but most nodes stay joined to one
well-placed anchor, and only the others need a name.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..arrays import Ints, Words
from ..chunks import Chunk
from ..compiled import ONE_BIT, kernel, lowest_bit
from ..damage import Damage
from ..graph import Graph
from ..states import States, blank_rows, first_bits, unpack, weigh_states
from .elimination import Steps, list_steps, replay
from .reachability import Reach
from .union_find import Labels, join_outsiders

WITH_ANCHOR = -1


class Labelling(NamedTuple):
    """How a chunk's states divide the network."""

    components: Ints
    """The number of components in each state. A failed node is a component of its own."""
    ends_apart: Words
    """For each link, the states in which its ends lie in different components."""
    labels: Labels
    """Shaped (states, places): a number below that of the nodes for each component, or WITH_ANCHOR."""


class _Naming(NamedTuple):
    """The nodes through which places get their labels: the core's, then the rest, last first."""

    nodes: Ints
    in_core: int
    start: Ints
    stop: Ints
    """Each node's edges to later ones."""
    later: Ints
    """For each of those edges, the position in `nodes` of its later end."""
    places: Ints
    """The position in `nodes` of each place."""


class Components:
    """Finds components, direction ignored. `damage` only guides the choice of anchor, hence speed."""

    def __init__(self, graph: Graph, damage: Damage, *, places: Ints | None = None) -> None:
        self._places = np.array([] if places is None else places, dtype=np.int64)
        self._reach = Reach(graph.two_way, np.array([_choose_anchor(graph, damage)]))

    def __call__(self, states: States) -> Labelling:
        plan, naming, present = self._reach.elimination, self._naming, states.present
        ways = plan.fold(states)
        components = self._count_last_nodes(ways, states)
        core_labels = np.empty((states.size, naming.in_core), dtype=np.int32)
        labels = np.full((states.size, len(self._places)), WITH_ANCHOR, dtype=np.int32)
        if plan.has_core or len(self._places):
            outside = ~self._reach.along(ways, states) & present
            if plan.has_core:
                components += self._label_core(ways, outside, core_labels)
            if len(self._places):
                _inherit_labels(naming, ways, outside, core_labels, labels)
        plan.unfold(ways)
        ways[-1] = present  # A ring's ends are never apart.
        ends_apart = ways.take(plan.of_link, axis=0)
        ends_apart ^= present
        return Labelling(components, ends_apart, labels)

    def _count_last_nodes(self, ways: Words, states: States) -> Ints:
        in_core = self._reach.elimination.in_core
        outlasted = blank_rows(len(in_core))
        outlasted[in_core] = states.present
        replay(self._outlasting, outlasted, ways, ways)
        outlasted ^= states.present
        return _count_in_each_state(outlasted, states.size)

    def _label_core(self, ways: Words, outside: Words, labels: Labels) -> Ints:
        """Count the core's components, label them, and open its ways wherever their ends are joined."""
        plan, naming = self._reach.elimination, self._naming
        nodes, position = np.flatnonzero(plan.in_core), np.cumsum(plan.in_core) - 1
        tail, head = position[plan.first[plan.folded :]], position[plan.later[plan.folded :]]
        core_ways, outside = ways[plan.folded : -1], outside.take(nodes, axis=0)
        named = position[naming.nodes[: naming.in_core]]
        merges, apart = join_outsiders(tail, head, core_ways, outside, named, labels)
        nodes.astype(np.int32).take(labels, mode="clip", out=labels)
        core_ways[:] = apart ^ first_bits(len(labels))
        outsiders = _count_in_each_state(outside, len(labels))
        return outsiders - merges + (outsiders < len(nodes))

    @cached_property
    def _outlasting(self) -> Steps:
        plan = self._reach.elimination
        edge = np.arange(plan.folded)
        return list_steps(plan.first[edge], edge, edge)

    @cached_property
    def _naming(self) -> _Naming:
        plan = self._reach.elimination
        nodes = np.flatnonzero(plan.mark_onwards(self._places))
        nodes = nodes[np.argsort(-plan.turn[nodes])]
        position = np.zeros(len(plan.turn), dtype=np.int64)
        position[nodes] = np.arange(len(nodes))
        turns = plan.turn[plan.first[: plan.folded]]
        start, stop = (np.searchsorted(turns, plan.turn[nodes] + step) for step in (0, 1))
        in_core = int(plan.in_core[nodes].sum())
        return _Naming(nodes, in_core, start, stop, position[plan.later], position[self._places])


def _count_in_each_state(words: Words, size: int) -> Ints:
    return weigh_states(words, np.ones(len(words)), size).astype(np.int64)


def _choose_anchor(graph: Graph, damage: Damage, trials: int = 6) -> int:
    """The node that is most often in the largest component, over a few trial states."""
    states = damage.draw(Chunk(0, 0, trials))
    score = graph.degree / (graph.degree.max() + 1)
    node_up = unpack(states.node_up, trials)
    usable = unpack(states.link_up, trials) & node_up[graph.tail] & node_up[graph.head]
    for links in usable.T:
        ends = graph.tail[links], graph.head[links]
        matrix = coo_array((np.ones(len(ends[0])), ends), shape=(graph.node_count,) * 2)
        component = connected_components(matrix, directed=False)[1]
        score += component == np.bincount(component).argmax()
    return int(score.argmax())


@kernel
def _inherit_labels(
    naming: _Naming, ways: Words, outside: Words, core_labels: Labels, labels: Labels
) -> None:
    """An outsider takes the label of a later node that it is joined to, or else names its component."""
    nodes, in_core, start, stop, later, places = naming
    label = np.empty((len(nodes), 64), dtype=np.int32)
    for column in range((len(labels) + 63) // 64):
        for row in range(len(nodes)):
            unnamed = outside[nodes[row], column]
            if not unnamed:
                continue
            for edge in range(start[row], stop[row]):
                word = unnamed & ways[edge, column]
                unnamed ^= word
                while word:
                    label[row, lowest_bit(word)] = label[later[edge], lowest_bit(word)]
                    word &= word - ONE_BIT
            while unnamed:
                bit = lowest_bit(unnamed)
                in_its_own = row >= in_core
                label[row, bit] = nodes[row] if in_its_own else core_labels[64 * column + bit, row]
                unnamed &= unnamed - ONE_BIT
        for place in range(len(places)):
            word = outside[nodes[places[place]], column]
            while word:
                bit = lowest_bit(word)
                labels[64 * column + bit, place] = label[places[place], bit]
                word &= word - ONE_BIT
