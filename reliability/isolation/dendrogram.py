"""Single-linkage clustering of nodes by their chance of being disconnected."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import linkage

from ..arrays import Floats, Ints
from ..compiled import kernel
from ..connectivity.union_find import find_root
from ..graph import Graph


@dataclass(frozen=True, eq=False)
class Dendrogram:
    """A tree of merges. Whenever two clusters merge, the larger one's name carries on.

    So each node names one branch: the cluster of `size` nodes that merges into the branch `parent`
    at `height`. The trunk is its own parent, at infinite height.
    """

    parent: Ints
    height: Floats
    size: Ints

    @classmethod
    def of(
        cls, neighbours: Graph, neighbour_distance: Floats, places: Ints, distance: Floats
    ) -> Dendrogram:
        """Cluster on the distances between linked nodes and between all pairs of `places`.

        `distance` is in condensed order. With every node a place, this is plain single linkage. With
        fewer, no height is too low. Clusters that no given pair connects merge at 1.
        """
        spanning = _spanning_pairs(places, distance)
        tail = np.concatenate([neighbours.tail, spanning[0]])
        head = np.concatenate([neighbours.head, spanning[1]])
        height = np.concatenate([neighbour_distance, spanning[2]])
        order = np.argsort(height, kind="stable")
        return cls(*_merge(neighbours.node_count, tail[order], head[order], height[order]))

    def cut(self, threshold: float) -> Ints:
        """Number the clusters that form at heights up to the threshold, largest first."""
        merged = np.flatnonzero(self.height <= threshold)
        pairs = np.column_stack([merged, self.parent[merged]])
        return Graph.of(len(self.parent), pairs).label_components()

    def main_branches(self, count: int) -> tuple[Ints, Floats]:
        """The branches with the most nodes at stake, and SciPy's linkage matrix among them."""
        # A parent is at least as high as its branch, and larger, so it is chosen first.
        nodes = np.lexsort((-self.size, -self.height * self.size))[:count]
        if len(nodes) < 2:
            return nodes, np.empty((0, 4))
        position = {node: index for index, node in enumerate(nodes)}
        distance = np.full((len(nodes), len(nodes)), 2.0)
        for index, node in enumerate(nodes[1:], start=1):
            distance[position[self.parent[node]], index] = self.height[node]
        return nodes, linkage(distance[np.triu_indices(len(nodes), 1)], "single")


def _spanning_pairs(places: Ints, distance: Floats) -> tuple[Ints, Ints, Floats]:
    """One pair of nodes for each merge of the places: all that single linkage needs of them."""
    merges = linkage(distance, "single") if len(places) > 1 else np.empty((0, 4))
    clusters = merges[:, :2].astype(np.int64)
    member = np.concatenate([places, np.empty(len(merges), dtype=np.int64)])
    for step, cluster in enumerate(clusters[:, 0]):
        member[len(places) + step] = member[cluster]
    return member[clusters[:, 0]], member[clusters[:, 1]], merges[:, 2]


@kernel
def _merge(count: int, tail: Ints, head: Ints, distance: Floats) -> tuple[Ints, Floats, Ints]:
    """Kruskal's algorithm over pairs in rising order of distance, then over whatever is still apart."""
    root, parent = np.arange(count), np.arange(count)
    height, size = np.full(count, np.inf), np.ones(count, dtype=np.int64)
    for pair in range(len(distance) + count):
        given = pair < len(distance)
        kept = find_root(root, tail[pair] if given else 0)
        absorbed = find_root(root, head[pair] if given else pair - len(distance))
        if kept != absorbed:
            if size[absorbed] > size[kept]:
                kept, absorbed = absorbed, kept
            root[absorbed] = parent[absorbed] = kept
            height[absorbed] = distance[pair] if given else 1.0
            size[kept] += size[absorbed]
    return parent, height, size
