"""Which failed links stand between those who are cut off and the sources."""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from ..arrays import Bools, Ints, Words
from ..states import States, unpack
from ..supply import Supply

_MOST_LOST = 1_000_000
"""Nodes times states in one chunk. Where so much is cut off, a few states tell enough."""


def blame_pieces(supply: Supply, group: Ints, states: States, reached: Words) -> csr_array:
    """For each group of demands and each piece: the weight that it helped to cut off, over states.

    What is cut off falls into components. A piece is blamed by the component that it would bring
    one step nearer to a source, so both ends of a coast road are, and a lane inside is not. The
    last column holds all the weight that was cut off.
    """
    graph, servable = supply.split.graph, supply.reach.undamaged
    members = csr_array(
        (supply.weight, (group, supply.demands)), (group.max() + 1, graph.node_count)
    )
    passable = states.link_up & states.node_up[graph.tail] & states.node_up[graph.head]
    total, work = csr_array((members.shape[0], graph.link_count + 1)), 0
    for column in range(-(-states.size // 64)):
        size, word = min(64, states.size - 64 * column), slice(column, column + 1)
        lost = ~unpack(reached[:, word], size) & servable[:, None]
        if work < _MOST_LOST and lost.any():
            of_node, of_piece = _trace(supply, lost, unpack(passable[:, word], size))
            total, work = total + (members @ of_node) @ of_piece, work + len(of_node.data)
    return total


def _trace(supply: Supply, lost: Bools, up: Bools) -> tuple[csr_array, csr_array]:
    """Each node's components in these states, and the pieces that each of those blames."""
    graph, node = supply.split.graph, np.nonzero(lost)[0]
    number = np.zeros(lost.shape, dtype=np.int32)  # 0 stands for all that is reached.
    number[lost] = np.arange(1, len(node) + 1)
    piece, state = np.nonzero(lost[graph.tail] | lost[graph.head])
    tail, head, stands = (
        number[graph.tail[piece], state],
        number[graph.head[piece], state],
        up[piece, state],
    )
    inside = stands & (tail > 0) & (head > 0)
    count, component = connected_components(
        _join(tail[inside], head[inside], len(node) + 1), directed=False
    )
    tail, head, piece = component[tail[~stands]], component[head[~stands]], piece[~stands]
    depth = dijkstra(
        _join(tail, head, count), directed=False, indices=component[0], unweighted=True
    )
    blamed = depth[tail] != depth[head]
    deeper = np.where(depth[tail] > depth[head], tail, head)[blamed]
    rows, columns = (
        np.append(deeper, np.arange(count)),
        np.append(piece[blamed], np.full(count, graph.link_count)),
    )
    return (
        csr_array((np.ones(len(node)), (node, component[1:])), (graph.node_count, count)),
        csr_array((np.ones(len(rows)), (rows, columns)), (count, graph.link_count + 1)),
    )


def _join(one: np.ndarray, other: np.ndarray, count: int) -> csr_array:
    ends = (one.astype(np.int32), other.astype(np.int32))
    return coo_array((np.ones(len(one)), ends), shape=(count, count)).tocsr()
