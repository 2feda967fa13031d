"""Connectivity by Gaussian elimination, with OR for addition and AND for multiplication.

A node is eliminated by joining each pair of its neighbours with an *edge*, which is open wherever
the way through that node is (Carré 1971). Roads and pipes are so nearly planar that taking nodes
of least degree first adds few edges. The steps depend on the graph alone, so they are listed once,
and every chunk then replays them without a search or a branch.

In a very large or dense graph the list would grow too long. Elimination then stops early, and
leaves a *core* to be searched.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Ints, Words
from ..bit_vectors import load, store
from ..compiled import kernel
from ..graph import Graph
from ..states import States, blank_rows
from .minimum_degree import choose_order

Steps = NDArray[np.int32]
"""One row a step, which names three rows of words: the first gains what the others share."""


@dataclass(frozen=True, eq=False)
class Elimination:
    """The edges of a graph and of its elimination. Make one with `of`.

    A *way* is a row of words for an edge in one direction. Without one-way links, one row serves
    both directions.
    """

    graph: Graph
    turn: Ints
    """When each node is eliminated; the number of nodes for one in the core."""
    first: Ints
    """Each edge's end that is eliminated first. Edges are in that order, and the core's last."""
    later: Ints
    """Each edge's other end."""
    of_link: Ints
    """The edge of each link. Rings share one more edge, which nothing else uses."""
    triangles: Steps
    """For each pair of neighbours of an eliminated node: the edge between them, then the node's
    edges to that edge's first and later end."""

    @classmethod
    def of(cls, graph: Graph) -> Elimination:
        turn, ends, of_link, triangles = choose_order(graph)
        a, b = ends.T.astype(np.int64)
        first = np.where(turn[a] <= turn[b], a, b)
        order = np.argsort(turn[first])
        number = np.full(len(order) + 1, len(order), dtype=np.int32)
        number[order] = np.arange(len(order))
        swapped = np.flatnonzero((first != a)[triangles[:, 0]])
        triangles[swapped, 1:] = triangles[swapped, :0:-1]
        first, later = first[order], (a + b - first)[order]
        return cls(graph, turn, first, later, number[of_link].astype(np.int64), number[triangles])

    @cached_property
    def in_core(self) -> Bools:
        return self.turn == self.graph.node_count

    @cached_property
    def folded(self) -> int:
        """The number of edges outside the core."""
        return int(np.count_nonzero(~self.in_core[self.first]))

    @property
    def has_core(self) -> bool:
        return bool(self.in_core.any())

    @property
    def core_edges(self) -> Ints:
        return np.arange(self.folded, len(self.first))

    def mark_onwards(self, nodes: Ints) -> Bools:
        """These nodes, and all that edges lead on to from them, up to the core."""
        marked = np.zeros(self.graph.node_count, dtype=bool)
        marked[nodes] = True
        _mark_later_ends(self.first[: self.folded], self.later, marked)
        return marked

    def way(self, edge: np.ndarray, backwards: Bools | bool = False) -> np.ndarray:
        """The way along each edge from its first end, or back to it."""
        return 2 * edge + backwards if self._directed else edge

    def fold(self, states: States) -> Words:
        """For each way, the states in which it is open through nodes eliminated before its ends."""
        ways = blank_rows((len(self.first) + 1) * (1 + self._directed))
        link_up, node_up = map(np.ascontiguousarray, (states.link_up, states.node_up))
        _lay_links(self._laying, link_up, node_up, ways)
        replay(self._folding, ways, ways, ways)
        return ways

    def unfold(self, ways: Words) -> None:
        """Open each folded edge wherever its ends are joined at all, as the core's already are.

        The steps of `fold` run backwards. The graph must have no one-way links.
        """
        replay(self._unfolding, ways, ways, ways)

    @cached_property
    def _directed(self) -> bool:
        return bool(self.graph.oneway.any())

    @cached_property
    def _laying(self) -> Steps:
        graph = self.graph
        link = np.arange(graph.link_count)
        backwards = np.append(self.later, -1)[self.of_link] == graph.tail
        steps = list_steps(self.way(self.of_link, backwards), link, graph.tail, graph.head)
        if not self._directed:
            return steps
        returns = list_steps(self.way(self.of_link, ~backwards), link, graph.tail, graph.head)
        return np.vstack([steps, returns[~graph.oneway]])

    @cached_property
    def _folding(self) -> Steps:
        if not self._directed:
            return self.triangles
        base, a, b = self.triangles.T
        there = self.way(base), self.way(a, True), self.way(b)
        back = self.way(base, True), self.way(b, True), self.way(a)
        return list_steps(*there, *back).reshape(-1, 3)

    @cached_property
    def _unfolding(self) -> Steps:
        base, a, b = self.triangles[::-1].T
        return list_steps(a, b, base, b, a, base).reshape(-1, 3)


def list_steps(*columns: np.ndarray) -> Steps:
    return np.stack(columns, axis=1, dtype=np.int32)


@kernel
def replay(steps: Steps, gaining: Words, left: Words, right: Words) -> None:
    """Carry out the steps in order. The three arrays need not be different ones."""
    for step in range(len(steps)):
        row, shared = steps[step, 0], load(left, steps[step, 1]) & load(right, steps[step, 2])
        store(gaining, row, load(gaining, row) | shared)


@kernel
def _mark_later_ends(first: Ints, later: Ints, marked: Bools) -> None:
    for edge in range(len(first)):
        marked[later[edge]] |= marked[first[edge]]


@kernel
def _lay_links(steps: Steps, link_up: Words, node_up: Words, ways: Words) -> None:
    for step in range(len(steps)):
        ends_up = load(node_up, steps[step, 2]) & load(node_up, steps[step, 3])
        way = steps[step, 0]
        store(ways, way, load(ways, way) | load(link_up, steps[step, 1]) & ends_up)
