"""Kimata and Ishibashi's restricted network, in which no road serves an extreme detour."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..arrays import Bools, Floats, Ints
from ..graph import Graph

_ROUNDING = 1e-9


class RestrictedNetwork(NamedTuple):
    graph: Graph
    """Links keep their numbers. One that may not be used at all becomes a ring, which joins nothing."""
    forwards: Bools
    """The links that may be travelled from their original tail to their head."""
    backwards: Bools


def restrict_detours(
    graph: Graph, length: Floats, sources: Ints, limit: float
) -> RestrictedNetwork:
    """Permit a link towards a node only if the shortest route from a source that arrives by it is
    at most `limit` times the shortest route of all.

    With a limit of 1 or more, whatever was reached is still reached.
    """
    distance = dijkstra(graph.weigh_arcs(length[graph.arcs.link]), indices=sources, min_only=True)
    longest = limit * (1 + _ROUNDING) * distance
    forwards = distance[graph.tail] + length <= longest[graph.head]
    backwards = (distance[graph.head] + length <= longest[graph.tail]) & ~graph.oneway
    tail = np.where(forwards, graph.tail, graph.head)
    head = np.where(backwards & ~forwards, graph.tail, graph.head)
    permitted = Graph(graph.node_count, tail, head, forwards != backwards)
    return RestrictedNetwork(permitted, forwards, backwards)
