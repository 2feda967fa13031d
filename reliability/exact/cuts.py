"""Articulation points and separation pairs: where one node, or two, hold a piece together.

Direction is ignored in finding them.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..compiled import kernel
from ..graph import Graph
from .budget import WorkMeter
from .k_terminal import Link, Piece

NOBODY = -1


class Side(NamedTuple):
    """Two-way links that meet the rest of a piece only at two nodes."""

    ends: tuple[int, int]
    inside: set[int]
    links: list[Link]


def split_blocks(piece: Piece) -> list[Piece] | None:
    """The blocks that lead to terminals, from the root outwards; None if a terminal is out of reach.

    A block's root is the node by which it is entered. Nodes that lead on to terminals become
    terminals, so the blocks are independent, and their reliabilities multiply.
    """
    graph, names = piece.to_graph()
    visited, parent, _, hangs = (each.tolist() for each in _search(graph, NOBODY))
    if not piece.terminals <= {names[node] for node in visited}:
        return None
    block = {0: NOBODY}  # A block is known by the first node visited inside it.
    for node in visited[1:]:
        block[node] = node if hangs[node] else block[parent[node]]

    terminals, needed = set(piece.terminals), set()
    for node in reversed(visited[1:]):
        if names[node] in terminals:
            needed.add(block[node])
        if node in needed:
            terminals.add(names[parent[node]])

    rank = {node: position for position, node in enumerate(visited)}
    links = defaultdict(list)
    for link, tail, head in zip(piece.links, graph.tail.tolist(), graph.head.tolist(), strict=True):
        if tail in rank:
            links[block[tail if rank[tail] > rank[head] else head]].append(link)
    firsts = sorted(needed, key=rank.__getitem__)
    return [piece.subpiece(links[first], names[parent[first]], terminals) for first in firsts]


def find_sides(block: Piece, meter: WorkMeter) -> list[Side]:
    """Sides that do not overlap, and that each act as one link between their ends.

    A side does so if it holds no terminal, or if both its ends must be reached anyway.
    """
    graph, names = block.to_graph()
    required = block.terminals | {block.root}
    touching = defaultdict(list)
    for link in block.links:
        touching[link.tail].append(link)
        touching[link.head].append(link)

    sides: list[Side] = []
    swallowed: set[int] = set()
    for (a, b), nodes in sorted(_separations(graph, meter), key=lambda each: -len(each[1])):
        ends, inside = (names[a], names[b]), {names[node] for node in nodes.tolist()}
        if not swallowed.isdisjoint([*ends, *inside]):
            continue
        links = list(dict.fromkeys(link for node in inside for link in touching[node]))
        acts_as_link = inside.isdisjoint(required) or required.issuperset(ends)
        if acts_as_link and not any(link.oneway for link in links):
            sides.append(Side(ends, inside, links))
            swallowed |= inside
    return sides


def _separations(graph: Graph, meter: WorkMeter) -> Iterator[tuple[tuple[int, int], Ints]]:
    """Pairs of nodes, with the smaller half that each separates from the root."""
    for skipped in range(graph.node_count):
        meter.spend(200 + graph.link_count / 2)
        visited, parent, size, hangs = _search(graph, skipped)
        small = (size > 1) & (size < graph.node_count // 2)
        for position in np.flatnonzero((hangs & small)[visited]).tolist():
            first = visited[position]
            yield (skipped, parent[first]), visited[position : position + size[first]].copy()


def _search(graph: Graph, skipped: int) -> tuple[Ints, Ints, Ints, np.ndarray]:
    """Search depth first from the root, without one node (Hopcroft & Tarjan 1973).

    Gives the nodes in order of visit; and for each node its parent, the size of its subtree, and
    whether that subtree hangs on the parent alone.
    """
    start, target, _ = graph.two_way.arcs
    visited, parent, size, rank, low = np.full((5, graph.node_count), NOBODY, dtype=np.int64)
    first = 1 if skipped == 0 else 0
    count = _descend(start, target, start.copy(), first, skipped, visited, parent, size, rank, low)
    return visited[:count], parent, size, (parent != NOBODY) & (low >= rank[parent])


@kernel
def _descend(
    start: Ints,
    target: Ints,
    next_arc: Ints,
    node: int,
    skipped: int,
    visited: Ints,
    parent: Ints,
    size: Ints,
    rank: Ints,
    low: Ints,
) -> int:
    visited[0], rank[node], low[node], count = node, 0, 0, 1
    while node != NOBODY:
        if next_arc[node] == start[node + 1]:
            size[node], above = count - rank[node], parent[node]
            if above != NOBODY and low[node] < low[above]:
                low[above] = low[node]
            node = above
            continue
        other = target[next_arc[node]]
        next_arc[node] += 1
        if other == skipped:
            continue
        if rank[other] == NOBODY:
            visited[count], parent[other], rank[other], low[other] = other, node, count, count
            node, count = other, count + 1
        elif rank[other] < low[node]:
            low[node] = rank[other]
    return count
