"""Which nodes the sources reach, for a whole chunk of states at once."""

from functools import cached_property

import numpy as np

from ..arrays import Bools, Ints, Words
from ..bit_vectors import has_bits, load, store
from ..compiled import kernel
from ..graph import Arcs, Graph
from ..states import States, blank_rows
from .elimination import Elimination, Steps, list_steps, replay


class Reach:
    """Reachability from fixed sources, prepared once and then applied to many chunks.

    One-way links are respected. A failed node is not reached, even if it is a source.
    """

    def __init__(self, graph: Graph, sources: Ints) -> None:
        self._graph = graph
        self._sources = np.unique(np.asarray(sources, dtype=np.int64))

    def __call__(self, states: States) -> Words:
        """One row a node, with a bit set for each state in which it is reached."""
        return self.along(self.elimination.fold(states), states)

    def along(self, ways: Words, states: States) -> Words:
        """The same, where the states have already been folded into `ways`."""
        reached = blank_rows(self._graph.node_count)
        reached[self._sources] = states.node_up[self._sources]
        replay(self._inwards, reached, reached, ways)
        if self.elimination.has_core:
            _spread(*self._core_arcs, self._core_order, ways, reached)
        replay(self._outwards, reached, reached, ways)
        return reached

    @cached_property
    def undamaged(self) -> Bools:
        """The nodes that are reached when nothing has failed."""
        reached = np.zeros(self._graph.node_count, dtype=bool)
        reached[self._order] = True
        return reached

    @cached_property
    def elimination(self) -> Elimination:
        return Elimination.of(self._graph)

    @cached_property
    def _order(self) -> Ints:
        return _order_outwards(*self._graph.arcs[:2], self._sources)

    @cached_property
    def _inwards(self) -> Steps:
        """Each eliminated node hands its supply on to those that outlast it."""
        plan = self.elimination
        edge = np.flatnonzero(plan.mark_onwards(self._sources)[plan.first[: plan.folded]])
        return list_steps(plan.later[edge], plan.first[edge], plan.way(edge))

    @cached_property
    def _outwards(self) -> Steps:
        """In the reverse order, each then draws on them."""
        plan = self.elimination
        edge = np.arange(plan.folded)[::-1]
        return list_steps(plan.first[edge], plan.later[edge], plan.way(edge, backwards=True))

    @cached_property
    def _core_order(self) -> Ints:
        return self._order[self.elimination.in_core[self._order]]

    @cached_property
    def _core_arcs(self) -> Arcs:
        plan, core = self.elimination, self.elimination.core_edges
        ends = np.column_stack([plan.first[core], plan.later[core]])
        start, target, link = Graph.of(self._graph.node_count, ends).arcs
        return Arcs(start, target, plan.way(core[link], backwards=target == ends[link, 0]))


@kernel
def _order_outwards(start: Ints, target: Ints, sources: Ints) -> Ints:
    """The reachable nodes in breadth-first order."""
    seen = np.zeros(len(start) - 1, dtype=np.bool_)
    order = np.empty(len(start) - 1, dtype=np.int64)
    count = 0
    for source in sources:
        seen[source], order[count] = True, source
        count += 1
    done = 0
    while done < count:
        for arc in range(start[order[done]], start[order[done] + 1]):
            if not seen[target[arc]]:
                seen[target[arc]], order[count] = True, target[arc]
                count += 1
        done += 1
    return order[:count]


@kernel
def _spread(start: Ints, target: Ints, way: Ints, order: Ints, ways: Words, reached: Words) -> None:
    """Pass bits along open ways until nothing changes.

    Sweeps run outwards and inwards in turn. The first settles most states; the later ones follow
    detours, and visit only the nodes that have gained bits.
    """
    waiting = np.ones(len(reached), dtype=np.bool_)
    outwards, changed = True, True
    while changed:
        changed = False
        for step in range(len(order)):
            node = order[step if outwards else len(order) - 1 - step]
            if not waiting[node]:
                continue
            waiting[node] = False
            here = load(reached, node)
            for arc in range(start[node], start[node + 1]):
                passing, there = here & load(ways, way[arc]), load(reached, target[arc])
                store(reached, target[arc], there | passing)
                gained = has_bits(passing & ~there)
                waiting[target[arc]] |= gained
                changed |= gained
        outwards = not outwards
