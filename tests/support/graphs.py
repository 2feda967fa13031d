"""Small graphs, and answers for them by enumeration that share no code with the product."""

from itertools import product

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from quakeline.reliability.damage import Damage
from quakeline.reliability.graph import Graph

# Masuya & Saito's test network, with its nodes numbered from 1 as in the paper.
TEN_NODE_LINKS = [
    (1, 2), (1, 4), (1, 6), (1, 9), (1, 10), (2, 3), (3, 4), (4, 5),
    (4, 6), (5, 6), (6, 7), (6, 8), (7, 8), (8, 9), (9, 10),
]  # fmt: skip
TEN_NODES = Graph.of(10, np.array(TEN_NODE_LINKS) - 1)

chances = st.sampled_from([0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97, 1.0])


@st.composite
def damaged_graphs(draw, *, max_nodes=6, max_links=8, directed=False, failing_nodes=2):
    """A multigraph with rings, parallel links and stray nodes, and its damage."""
    count = draw(st.integers(1, max_nodes))
    node = st.integers(0, count - 1)
    ends = draw(st.lists(st.tuples(node, node), min_size=1, max_size=max_links))
    oneway = [directed and draw(st.booleans()) for _ in ends]
    graph = Graph.of(count, ends, oneway=oneway)
    node_survival = np.ones(count)
    for failing in draw(st.sets(node, max_size=failing_nodes)):
        node_survival[failing] = draw(chances)
    return graph, Damage.of(graph, [draw(chances) for _ in ends], node_survival)


def every_state(damage):
    """Yield (probability, link_up, node_up) for each state that can occur."""
    survival = np.concatenate([damage.link_survival, damage.node_survival])
    outcomes = [[up for up in (False, True) if (p > 0 if up else p < 1)] for p in survival]
    links = len(damage.link_survival)
    for state in product(*outcomes):
        up = np.array(state)
        yield np.where(up, survival, 1 - survival).prod(), up[:links], up[links:]


def working_graph(graph, link_up, node_up):
    """What can be travelled in one state, as a networkx digraph that keeps every node."""
    working = nx.DiGraph()
    working.add_nodes_from(range(graph.node_count))
    for tail, head, oneway, up in zip(graph.tail, graph.head, graph.oneway, link_up, strict=True):
        if up and node_up[tail] and node_up[head]:
            working.add_edges_from([(tail, head)] if oneway else [(tail, head), (head, tail)])
    return working


def reached_nodes(graph, sources, link_up, node_up):
    """For each node, whether a working source reaches it in one state."""
    working = working_graph(graph, link_up, node_up)
    reached = np.zeros(graph.node_count, dtype=bool)
    for source in sources:
        if node_up[source]:
            reached[[source, *nx.descendants(working, source)]] = True
    return reached


def component_labels(graph, link_up, node_up):
    """Each node's connected component in one state, direction ignored."""
    labels = np.empty(graph.node_count, dtype=int)
    components = nx.weakly_connected_components(working_graph(graph, link_up, node_up))
    for label, component in enumerate(components):
        labels[list(component)] = label
    return labels
