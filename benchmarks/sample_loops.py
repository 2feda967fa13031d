"""The peers of `sampling.py`: one damage state at a time, as quickly as each library allows.

Each is built once for a network. Called with the links that are up, it gives the nodes that a
source reaches. All but SciPy's search label every connected component on the way.
"""

from collections.abc import Callable

import numpy as np

from quakeline.reliability.arrays import Bools, Ints

Step = Callable[[Bools], Bools]


def scipy_components(count: int, tail: Ints, head: Ints, sources: Ints) -> Step:
    from scipy.sparse.csgraph import connected_components

    matrix, fail = _editable_matrix(count, tail, head, np.arange(len(tail)))

    def step(up: Bools) -> Bools:
        fail(up)
        return _supplied(connected_components(matrix, directed=False)[1], sources)

    return step


def scipy_afresh(count: int, tail: Ints, head: Ints, sources: Ints) -> Step:
    """As most people write it, with a new matrix for each state."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    def step(up: Bools) -> Bools:
        matrix = csr_array((np.ones(up.sum()), (tail[up], head[up])), shape=(count, count))
        return _supplied(connected_components(matrix, directed=False)[1], sources)

    return step


def scipy_search(count: int, tail: Ints, head: Ints, sources: Ints) -> Step:
    """One breadth-first search, from an extra node that leads to every source."""
    from scipy.sparse.csgraph import breadth_first_order

    origin = np.concatenate([tail, head, np.full(len(sources), count)])
    target = np.concatenate([head, tail, sources])
    matrix, fail = _editable_matrix(count + 1, origin, target, np.tile(np.arange(len(tail)), 2))

    def step(up: Bools) -> Bools:
        fail(up)
        return breadth_first_order(matrix, count)[1][:count] >= 0

    return step


def igraph_components(count: int, tail: Ints, head: Ints, sources: Ints) -> Step:
    import igraph

    whole = igraph.Graph(count, np.column_stack([tail, head]).tolist())

    def step(up: Bools) -> Bools:
        graph = whole.copy()
        graph.delete_edges(np.flatnonzero(~up).tolist())
        # The base class gives the bare labels, without a clustering object around them.
        labels = igraph.GraphBase.connected_components(graph)
        return _supplied(np.fromiter(labels, np.int64, count), sources)

    return step


def rustworkx_components(count: int, tail: Ints, head: Ints, sources: Ints) -> Step:
    import rustworkx

    whole, origins = rustworkx.PyGraph(), set(sources.tolist())
    whole.add_nodes_from(range(count))
    whole.add_edges_from_no_data(list(zip(tail.tolist(), head.tolist(), strict=True)))

    def step(up: Bools) -> Bools:
        graph = whole.copy()
        for link in np.flatnonzero(~up).tolist():
            graph.remove_edge_from_index(link)
        return _mark(count, rustworkx.connected_components(graph), origins)

    return step


def networkx_components(count: int, tail: Ints, head: Ints, sources: Ints) -> Step:
    import networkx

    graph, origins = networkx.empty_graph(count, networkx.MultiGraph), set(sources.tolist())
    links = list(zip(tail.tolist(), head.tolist(), range(len(tail)), strict=True))
    graph.add_edges_from(links)

    def step(up: Bools) -> Bools:
        failed = [links[link] for link in np.flatnonzero(~up).tolist()]
        graph.remove_edges_from(failed)
        supplied = _mark(count, list(networkx.connected_components(graph)), origins)
        graph.add_edges_from(failed)
        return supplied

    return step


def _editable_matrix(
    count: int, origin: Ints, target: Ints, link: Ints
) -> tuple[object, Callable[[Bools], None]]:
    """A sparse matrix that is never rebuilt: the arcs of failed links are bent into rings.

    `link` names the link of each of the first arcs. Any others leave the last node, and never fail.
    """
    from scipy.sparse import csr_array

    order = np.argsort(origin, kind="stable")
    origin, target = origin[order].astype(np.int32), target[order].astype(np.int32)
    starts = np.searchsorted(origin, np.arange(count + 1)).astype(np.int32)
    matrix = csr_array((np.ones(len(target)), target.copy(), starts), shape=(count, count))
    link = link[order[: len(link)]]

    def fail(up: Bools) -> None:
        failed = np.flatnonzero(~up.take(link))
        matrix.indices[:] = target
        matrix.indices[failed] = origin[failed]

    return matrix, fail


def _supplied(labels: Ints, sources: Ints) -> Bools:
    fed = np.zeros(len(labels), dtype=bool)
    fed[labels[sources]] = True
    return fed.take(labels)


def _mark(count: int, components: list[set[int]], sources: set[int]) -> Bools:
    """Start from all nodes, since those without supply are the fewer to list."""
    supplied = np.ones(count, dtype=bool)
    supplied[[node for each in components if sources.isdisjoint(each) for node in each]] = False
    return supplied
