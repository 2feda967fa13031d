"""The parts of a network that hang on one line only because the data ends beyond them."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from ...reliability.arrays import Bools, Ints
from ...reliability.graph import Graph


def find_stubs(graph: Graph, cut_ends: Ints) -> Bools:
    """The nodes that a single link parts from most of the network, along with some cut end.

    >>> ring = [(0, 1), (1, 2), (2, 3), (3, 0)]
    >>> graph = Graph.of(7, [*ring, (0, 4), (4, 5), (2, 6)])
    >>> np.flatnonzero(find_stubs(graph, np.array([5]))).tolist()
    [4, 5]
    """
    count, tail, head = graph.node_count, graph.tail, graph.head
    joined = csr_array((np.ones(len(tail)), (tail, head)), shape=(count, count))
    component = graph.label_components()
    root = int(np.argmax(component == np.bincount(component).argmax()))
    # The first search only finds a root that lies in no stub.
    for _ in range(2):
        order, parent = breadth_first_order(joined, root, directed=False)
        size = _add_up(np.ones(count, dtype=np.int64), order, parent)
        root = int(order[2 * size[order] > len(order)][-1])
    # Each link adds a random mark at one end and takes it off at the other, so what is left over a
    # subtree is the mark of one link only if no other leaves it (after Pritchard and Thurimella 2011).
    marks = np.random.default_rng(0).integers(1, 2**63, len(tail))
    balance = np.zeros(count, dtype=np.int64)
    np.add.at(balance, tail, marks)
    np.subtract.at(balance, head, marks)
    hangs = np.isin(_add_up(balance, order, parent), [marks, -marks])
    ends = _add_up(np.bincount(cut_ends, minlength=count), order, parent)
    is_stub = hangs & (ends > 0) & (2 * size <= len(order))
    for node in order[1:]:
        is_stub[node] |= is_stub[parent[node]]
    return is_stub & (component == component[root])


def _add_up(values: Ints, order: Ints, parent: Ints) -> Ints:
    """Each node's total over its subtree, modulo 2 to the 64."""
    totals, above = values.tolist(), parent.tolist()
    for node in order[:0:-1].tolist():
        totals[above[node]] += totals[node]
    return np.array([each % 2**64 for each in totals], dtype=np.uint64).astype(np.int64)
