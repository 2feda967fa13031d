"""The cheapest way from any source to each node, as a tree of pieces."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..arrays import Bools, Floats, Ints
from ..supply import Supply


class CheapestWays(NamedTuple):
    before: Ints
    """The node before each; negative at a source, and where no source reaches."""
    piece: Ints
    """The piece that leads from there."""

    @classmethod
    def of(cls, supply: Supply, cost: Floats) -> CheapestWays:
        """Each piece's cost must be above 0."""
        graph = supply.split.graph
        arcs = graph.arcs
        before = dijkstra(
            graph.weigh_arcs(cost[arcs.link]),
            indices=supply.sources,
            min_only=True,
            return_predecessors=True,
        )[1]
        used = np.flatnonzero(before[arcs.target] == arcs.origin)
        used = used[np.lexsort((cost[arcs.link[used]], arcs.target[used]))]
        nodes, cheapest = np.unique(arcs.target[used], return_index=True)
        piece = np.full(graph.node_count, -1)
        piece[nodes] = arcs.link[used[cheapest]]
        return cls(before.astype(np.int64), piece)

    def pieces_to(self, nodes: Ints) -> Ints:
        """Every piece on the way to any of these nodes."""
        seen = np.zeros(len(self.before), dtype=bool)
        while len(nodes := np.unique(nodes[(self.before[nodes] >= 0) & ~seen[nodes]])):
            seen[nodes] = True
            nodes = self.before[nodes]
        return self.piece[seen]

    def list_on_the_way(self, nodes: Ints, marked: Bools) -> list[tuple[int, ...]]:
        """For each node, the marked pieces on its way."""
        known: dict[int, tuple[int, ...]] = {}
        before, piece = self.before.tolist(), self.piece.tolist()
        for node in nodes.tolist():
            trail = []
            while node not in known and before[node] >= 0:
                trail.append(node)
                node = before[node]
            found = known.setdefault(node, ())
            for each in reversed(trail):
                known[each] = found = (*found, piece[each]) if marked[piece[each]] else found
        return [known[node] for node in nodes.tolist()]
