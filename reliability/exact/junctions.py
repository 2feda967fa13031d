"""Which nodes make sensible terminals."""

import numpy as np

from ..arrays import Bools, Ints
from ..connectivity.reachability import Reach
from ..damage import Damage
from ..graph import Graph


def find_main_junctions(graph: Graph) -> Ints:
    """The nodes where three or more links meet, once dead ends are trimmed back to their roots.

    >>> find_main_junctions(Graph.of(5, [(0, 1), (0, 1), (0, 2), (2, 1), (2, 3), (3, 4)])).tolist()
    [0, 1]
    """
    graph = graph.keep_links(graph.tail != graph.head).two_way
    start, target, _ = graph.arcs
    degree = graph.degree.copy()
    dead_ends = np.flatnonzero(degree == 1).tolist()
    while dead_ends:
        node = dead_ends.pop()
        degree[node] = 0
        for other in target[start[node] : start[node + 1]]:
            degree[other] -= 1
            if degree[other] == 1:
                dead_ends.append(other)
    return np.flatnonzero(degree >= 3)


def find_attainable(graph: Graph, damage: Damage, terminals: Ints, sources: Ints | None) -> Bools:
    """The terminals that are reached when all that can survive does.

    Without sources, they are those in the connected component that holds the most terminals.
    """
    # Under a shared event the chances are rough averages, and a 0 among them proves nothing.
    node_stands = (damage.node_survival > 0) | bool(damage.given_event)
    link_stands = (damage.link_survival > 0) | bool(damage.given_event)
    best = graph.keep_links(link_stands & node_stands[graph.tail] & node_stands[graph.head])
    if sources is None:
        component = best.label_components()[terminals]
        reached = component == np.bincount(component, node_stands[terminals]).argmax()
    else:
        reached = Reach(best, sources).undamaged[terminals]
    return reached & node_stands[terminals]
