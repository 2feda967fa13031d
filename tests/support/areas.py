"""Areas and their reliability by enumeration, sharing no code with the product."""

from functools import cache
from itertools import product

import networkx as nx
import numpy as np


def is_connected(graph, nodes, base):
    """Whether the base reaches all the nodes without leaving them."""
    inside = nx.DiGraph()
    inside.add_nodes_from(nodes)
    for tail, head, oneway in zip(graph.tail, graph.head, graph.oneway, strict=True):
        if tail in inside and head in inside:
            inside.add_edges_from([(tail, head)] if oneway else [(tail, head), (head, tail)])
    return base in inside and len(nx.descendants(inside, base)) + 1 == len(inside)


def area_reliability(graph, damage, nodes, base, terminal):
    """The sum over every state of the area's links and of its nodes that can fail."""
    nodes = list(nodes)
    links = np.flatnonzero(np.isin(graph.tail, nodes) & np.isin(graph.head, nodes))
    frail = [node for node in nodes if damage.node_survival[node] < 1]
    survival = np.concatenate([damage.link_survival[links], damage.node_survival[frail]])
    up = (np.arange(2 ** len(survival)) >> np.arange(len(survival))[:, None] & 1).astype(bool)
    node_up = np.ones((graph.node_count, up.shape[1]), dtype=bool)
    node_up[frail] = up[len(links) :]
    reached = np.zeros_like(node_up)
    reached[base] = node_up[base]
    for _, (link, link_up) in product(nodes, zip(links, up, strict=False)):
        tail, head = graph.tail[link], graph.head[link]
        reached[head] |= reached[tail] & link_up & node_up[head]
        if not graph.oneway[link]:
            reached[tail] |= reached[head] & link_up & node_up[tail]
    served = reached[[base, *(node for node in nodes if terminal[node])]].all(axis=0)
    return np.where(up, survival[:, None], 1 - survival[:, None]).prod(axis=0)[served].sum()


def best_weakest(graph, damage, bases, terminal, choices):
    """The best weakest reliability, where `choices` lists the bases that each node may go to."""

    @cache
    def evaluator(base, nodes):
        if not is_connected(graph, nodes, base):
            return -1
        return area_reliability(graph, damage, nodes, base, terminal)

    return max(
        min(
            evaluator(base, tuple(node for node, its in enumerate(owner) if its == number))
            for number, base in enumerate(bases)
        )
        for owner in product(*(options or [-1] for options in choices))
    )
