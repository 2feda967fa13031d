"""The elements that one demand depends on."""

import networkx as nx
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from ..arrays import Bools, Ints
from ..chunks import CHUNK_SIZE
from ..connectivity.reachability import Reach
from ..graph import Graph
from ..states import States, first_bits, pack, unpack


def find_supply_paths(graph: Graph, sources: Ints, demand: int) -> Bools:
    """The links on any path from a source to the demand that repeats no node and meets no other source.

    With the sources merged, they are the links that share a cycle with an added link from there to
    the demand. One-way links make the exact answer NP-hard: a link then counts if it also lies
    downstream of a source and upstream of the demand.
    """
    backwards = Graph(graph.node_count, graph.head, graph.tail, graph.oneway)
    between = Reach(graph, sources).undamaged & Reach(backwards, np.array([demand])).undamaged
    merged = np.arange(graph.node_count)
    merged[sources] = root = -1
    if merged[demand] == root or not between[demand]:
        return np.zeros(graph.link_count, dtype=bool)
    tail, head = merged[graph.tail], merged[graph.head]
    usable = between[graph.tail] & between[graph.head] & (tail != head)
    usable &= ~(graph.oneway & ((head == root) | (tail == demand)))
    closed = nx.Graph(
        [(root, demand), *zip(tail[usable].tolist(), head[usable].tolist(), strict=True)]
    )
    block = list(next(each for each in nx.biconnected_components(closed) if {root, demand} <= each))
    return usable & np.isin(tail, block) & np.isin(head, block)


def find_lone_cuts(graph: Graph, sources: Ints, demand: int, unit: Ints) -> tuple[Ints, Ints]:
    """The units, and the nodes, whose failure alone cuts the demand off.

    `unit` numbers each link; those with one number fail together. Whatever cuts the demand off
    lies on every path to it, so only the elements of one path need to be tried.
    """
    reach = Reach(graph, sources)
    if not reach.undamaged[demand]:
        return np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)
    nodes = _shortest_path(graph, sources, demand)
    units = np.unique(unit[np.isin(graph.tail, nodes) & np.isin(graph.head, nodes)])
    unit_count = unit.max(initial=0) + 1
    suspects = np.concatenate([units, unit_count + nodes])
    cuts = []
    for batch in np.split(suspects, range(CHUNK_SIZE, len(suspects), CHUNK_SIZE)):
        up = np.tile(first_bits(len(batch)), (unit_count + graph.node_count, 1))
        up[batch] = pack(~np.eye(len(batch), dtype=bool))
        reached = reach(States(up[unit], up[unit_count:], len(batch)))
        cuts.append(batch[~unpack(reached[demand], len(batch))])
    found = np.concatenate(cuts)
    return found[found < unit_count], found[found >= unit_count] - unit_count


def _shortest_path(graph: Graph, sources: Ints, demand: int) -> Ints:
    root = graph.node_count
    origin = np.concatenate([graph.arcs.origin, np.full(len(sources), root)])
    target = np.concatenate([graph.arcs.target, sources])
    arcs = coo_array((np.ones(len(origin)), (origin, target)), shape=(root + 1, root + 1))
    before = breadth_first_order(arcs.tocsr(), root)[1]
    path = [demand]
    while before[path[-1]] != root:
        path.append(before[path[-1]])
    return np.array(path, dtype=np.int64)
