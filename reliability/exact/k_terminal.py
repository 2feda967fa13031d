"""The k-terminal problem behind every measure: do the sources reach all the terminals?

A `Problem` puts it in arrays, for sampling and compiled code. A `Piece` puts it link by link, for
the reductions, with the sources merged into one root.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..arrays import Bools, Floats, Ints
from ..damage import Damage
from ..graph import Graph
from .chance import SURE, Chance


@dataclass(frozen=True, eq=False)
class Problem:
    """`up` and `down` are the chances of the elements: the links, then the nodes."""

    graph: Graph
    sources: Ints
    terminals: Ints
    up: Floats
    down: Floats

    @classmethod
    def of(
        cls, graph: Graph, damage: Damage, terminals: ArrayLike | None, sources: ArrayLike | None
    ) -> Problem:
        """Without sources, terminals are joined when any one of them reaches the rest."""
        wanted = np.arange(graph.node_count) if terminals is None else _nodes(graph, terminals)
        up = np.concatenate([damage.link_survival, damage.node_survival])
        if sources is None:
            return cls(graph.two_way, wanted[:1], wanted, up, 1 - up)
        return cls(graph, _nodes(graph, sources), wanted, up, 1 - up)

    @property
    def damage(self) -> Damage:
        return Damage(self.up[: self.graph.link_count], self.up[self.graph.link_count :])

    @property
    def certain(self) -> Bools:
        """The elements that cannot fail, or cannot work."""
        return (self.up == 0) | (self.down == 0)

    def with_chances(self, up: Floats, down: Floats) -> Problem:
        return replace(self, up=up, down=down)


class Link(NamedTuple):
    tail: int
    head: int
    oneway: bool
    chance: Chance


@dataclass(frozen=True, eq=False)
class Piece:
    """Links, a root that never fails, and the other nodes that it must reach."""

    links: list[Link]
    root: int
    terminals: set[int]
    fragile: dict[int, Chance]
    """The nodes that can fail."""

    def subpiece(self, links: list[Link], root: int, terminals: set[int]) -> Piece:
        """Some of the links, with a root and terminals of their own."""
        nodes = {node for link in links for node in link[:2]} - {root}
        fragile = {node: self.fragile[node] for node in nodes if node in self.fragile}
        return Piece(links, root, nodes & terminals, fragile)

    def to_graph(self) -> tuple[Graph, list[int]]:
        """The graph, whose node 0 is the root, and the piece's name for each of its nodes."""
        number = {self.root: 0}
        ends = [number.setdefault(node, len(number)) for link in self.links for node in link[:2]]
        oneway = np.array([link.oneway for link in self.links], dtype=np.bool_)
        tail, head = (np.array(ends[side::2], dtype=np.int64) for side in (0, 1))
        return Graph(len(number), tail, head, oneway), list(number)

    def to_problem(self) -> tuple[Problem, list[Chance]]:
        """The problem on `to_graph`, and the chance behind each of its elements."""
        graph, names = self.to_graph()
        chances = [link.chance for link in self.links]
        chances += [self.fragile.get(name, SURE) for name in names]
        terminals = np.flatnonzero([name in self.terminals for name in names])
        up, down = np.array([(chance.up, chance.down) for chance in chances]).T.copy()
        return Problem(graph, np.zeros(1, dtype=np.int64), terminals, up, down), chances


class PosedProblem(NamedTuple):
    """A problem as a piece."""

    piece: Piece
    chances: dict[int, Chance]
    """The chance of each element that the piece still holds."""
    name: Ints
    """The piece's name for each node."""


def pose(problem: Problem, settled: Bools) -> PosedProblem:
    """Turn a problem into a piece. The `settled` elements, which must be certain, drop out."""
    graph, link_count = problem.graph, problem.graph.link_count
    gone, sure = settled & (problem.up == 0), settled & (problem.down == 0)
    sure_node = problem.down[link_count:] == 0
    usable = ~gone[:link_count] & ~gone[link_count + graph.tail] & ~gone[link_count + graph.head]
    solid = sure[:link_count] & sure_node[graph.tail] & sure_node[graph.head]
    name = _merge_nodes(graph, solid, problem.sources[sure_node[problem.sources]])
    root, tail, head = int(name[-1]), name[graph.tail], name[graph.head]

    kept, fragile = np.flatnonzero(usable & (tail != head)), np.flatnonzero(~sure_node)
    elements = np.concatenate([kept, link_count + fragile])
    chances = list(map(Chance, problem.up[elements].tolist(), problem.down[elements].tolist()))
    columns = (column[kept].tolist() for column in (tail, head, graph.oneway))
    links = list(map(Link, *columns, chances))
    fragile_sources = name[problem.sources[~sure_node[problem.sources]]]
    links += [Link(root, source, oneway=False, chance=SURE) for source in fragile_sources.tolist()]
    piece = Piece(
        links,
        root,
        set(name[problem.terminals].tolist()) - {root},
        dict(zip(name[fragile].tolist(), chances[len(kept) :], strict=True)),
    )
    return PosedProblem(piece, dict(zip(elements.tolist(), chances, strict=True)), name[:-1])


def _merge_nodes(graph: Graph, solid: Bools, sources: Ints) -> Ints:
    """Give one name to nodes that surely reach each other. An extra last node is the root."""
    root = graph.node_count
    if not solid.any():
        name = np.arange(root + 1)
        name[sources] = root
        return name
    back = solid & ~graph.oneway
    # With a way from everywhere to the root, all that the root surely reaches merges with it.
    tail = np.concatenate([graph.tail[solid], graph.head[back], np.full(len(sources), root)])
    head = np.concatenate([graph.head[solid], graph.tail[back], sources])
    tail, head = np.append(tail, np.arange(root)), np.append(head, np.full(root, root))
    arcs = coo_array((np.ones(len(tail), dtype=bool), (tail, head)), shape=(root + 1, root + 1))
    return connected_components(arcs, connection="strong")[1].astype(np.int64)


def _nodes(graph: Graph, given: ArrayLike) -> Ints:
    nodes = np.unique(np.asarray(given, dtype=np.int64))
    if len(nodes) and not (nodes[0] >= 0 and nodes[-1] < graph.node_count):
        raise ValueError(f"terminals and sources must be nodes 0 to {graph.node_count - 1}")
    return nodes
