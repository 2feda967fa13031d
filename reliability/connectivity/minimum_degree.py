"""The order in which `Elimination` takes a graph's nodes, and the edges which that adds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints
from ..compiled import kernel
from ..graph import Graph

Shorts = NDArray[np.int32]
Number = int | np.int64
"""Numbers are widened before a call, so that each kernel is compiled only once."""

MOST_NEIGHBOURS = 10
"""Beyond this, eliminating a node costs more than searching it."""
_FEW_LINKS, _MOST_NEIGHBOURS_IF_FEW = 4_000, 40
"""A small graph is quick either way, and without a core no search needs compiling."""
_EDGES_A_LINK, _MOST_NEW_EDGES = 6, 500_000
_TRIANGLES_A_LINK, _MOST_TRIANGLES = 60, 3_000_000
_NONE = -1


class Order(NamedTuple):
    turn: Ints
    """When each node is eliminated; the number of nodes for one that never is."""
    ends: Shorts
    """The ends of each edge, the lower number first. No two edges have the same."""
    of_link: Shorts
    """The edge of each link, or -1 for a ring."""
    triangles: Shorts
    """For each pair of neighbours of an eliminated node: the edge between them, then the node's
    edges to that edge's two ends."""


class _Edges(NamedTuple):
    """A graph that grows. Edge e has two halves, 2e and 2e + 1, one at each end."""

    end: Shorts
    following: Shorts
    """The next half at the same node."""
    latest: Shorts
    """The half at which each node's list begins."""
    degree: Shorts
    table: Shorts
    """Edges, hashed by their ends."""
    used: Ints
    """The number of edges, in an array so that it can change."""


class _Queue(NamedTuple):
    """Nodes waiting in one line for each degree. A node that joins a line has left any other."""

    node: Shorts
    behind: Shorts
    """Each entry's node, and the next entry of its line."""
    ticket: Shorts
    """Each node's entry that still counts."""
    served: Ints
    last: Ints
    """For each line, the entry that has just left it, and the last to join."""


def choose_order(graph: Graph) -> Order:
    """Eliminate nodes of least degree, until none is left or the steps would grow too many."""
    nodes, links = graph.node_count, graph.link_count
    room = min(_EDGES_A_LINK * links, links + _MOST_NEW_EDGES)
    end, following = np.empty((2, 2 * room), dtype=np.int32)
    latest, table = (np.full(size, _NONE, np.int32) for size in (nodes, 2 << room.bit_length()))
    edges = _Edges(end, following, latest, np.zeros(nodes, np.int32), table, np.zeros(1, np.int64))
    triangles = np.empty((min(_TRIANGLES_A_LINK * links, _MOST_TRIANGLES), 3), dtype=np.int32)
    turn, of_link = np.full(nodes, nodes), np.full(links, _NONE, dtype=np.int32)
    lines = np.arange(1 + (_MOST_NEIGHBOURS_IF_FEW if links <= _FEW_LINKS else MOST_NEIGHBOURS))
    waiting, behind = np.empty((2, len(lines) + nodes + room), dtype=np.int32)
    queue = _Queue(waiting, behind, np.empty(nodes, dtype=np.int32), lines, lines.copy())
    count = _eliminate(graph.tail, graph.head, edges, queue, of_link, turn, triangles)
    return Order(turn, end.reshape(-1, 2)[: edges.used[0]], of_link, triangles[:count])


@kernel
def _join(edges: _Edges, a: Number, b: Number) -> int:
    """The edge between two nodes, added if there is none."""
    low, high, mask = min(a, b), max(a, b), len(edges.table) - 1
    place = (low * 0x9E3779B1 + high * 0x85EBCA77) >> 8 & mask
    while edges.table[place] != _NONE:
        edge = edges.table[place]
        if edges.end[2 * edge] == low and edges.end[2 * edge + 1] == high:
            return edge
        place = (place + 1) & mask
    edge = edges.table[place] = edges.used[0]
    edges.used[0] += 1
    for half in range(2 * edge, 2 * edge + 2):
        node = edges.end[half] = high if half & 1 else low
        edges.following[half], edges.latest[node] = edges.latest[node], half
        edges.degree[node] += 1
    return edge


@kernel
def _line_up(queue: _Queue, node: Number, degree: Number, entry: int) -> None:
    queue.node[entry], queue.ticket[node] = node, entry
    if degree < len(queue.last):
        queue.behind[queue.last[degree]] = entry
        queue.last[degree] = entry


@kernel
def _eliminate(
    tail: Ints,
    head: Ints,
    edges: _Edges,
    queue: _Queue,
    of_link: Shorts,
    turn: Ints,
    triangles: Shorts,
) -> int:
    """Fill `of_link`, `turn` and `triangles`, and give the number of triangles."""
    for link in range(len(tail)):
        if tail[link] != head[link]:
            of_link[link] = _join(edges, tail[link], head[link])
    never, lines = len(turn), len(queue.last)
    for node in range(len(turn)):
        _line_up(queue, node, np.int64(edges.degree[node]), lines + node)
    around = np.empty(lines, dtype=np.int64)
    done, count, degree, entries = 0, 0, 0, lines + len(turn)
    while degree < lines:
        if queue.served[degree] == queue.last[degree]:
            degree += 1
            continue
        entry = queue.served[degree] = queue.behind[queue.served[degree]]
        node, pairs = queue.node[entry], degree * (degree - 1) // 2
        if queue.ticket[node] != entry:
            continue
        if count + pairs > len(triangles) or 2 * (edges.used[0] + pairs) > len(edges.end):
            break
        turn[node], half, found = done, edges.latest[node], 0
        while half != _NONE:
            other = np.int64(edges.end[half ^ 1])
            if turn[other] == never:
                for earlier in range(found):
                    neighbour = np.int64(edges.end[around[earlier] ^ 1])
                    triangles[count, 0] = _join(edges, neighbour, other)
                    triangles[count, 1 + (neighbour > other)] = around[earlier] // 2
                    triangles[count, 2 - (neighbour > other)] = half // 2
                    count += 1
                around[found], found = half, found + 1
            half = edges.following[half]
        for index in range(found):
            other = np.int64(edges.end[around[index] ^ 1])
            edges.degree[other] -= 1
            _line_up(queue, other, np.int64(edges.degree[other]), entries + index)
        # No neighbour's degree has fallen by more than one.
        done, entries, degree = done + 1, entries + found, max(degree - 1, 0)
    return count
