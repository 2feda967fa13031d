"""Small restoration problems, and answers by brute force that share no code with the product."""

import numpy as np
from hypothesis import strategies as st

from quakeline.reliability.damage import Damage
from quakeline.reliability.graph import Graph
from quakeline.reliability.progress import Progress
from quakeline.reliability.restoration.analytic import solve_tree
from quakeline.reliability.restoration.repair_times import RepairDistribution
from quakeline.reliability.restoration.restoration_problem import Problem
from quakeline.reliability.restoration.simulation import simulate
from quakeline.reliability.restoration.tree import find_tree
from quakeline.reliability.split import split_links
from quakeline.reliability.supply import Supply

from support.graphs import chances, every_state, reached_nodes


def make_problem(
    graph, damage=0.0, days=1.0, *, law="exponential", sources=(0,), cuts=(), weight=1.0,
    local=0.0, local_damage=1.0, first=(), variation=0.5, per_break=0.0,
):  # fmt: skip
    """Every node that a source reaches is a demand. `cuts` adds nodes at (link, fraction)."""
    link, fraction = np.array(cuts, dtype=float).reshape(-1, 2).T
    split, _ = split_links(graph, link.astype(np.int64), fraction)
    nodes = np.arange(split.graph.node_count)
    kept = Supply(split, np.array(sources), nodes, np.ones(len(nodes))).servable

    def per_demand(values):
        return np.broadcast_to(values, len(nodes)).astype(float)[kept]

    return Problem(
        Supply(split, np.array(sources), nodes[kept], per_demand(weight)),
        damage if isinstance(damage, Damage) else Damage.of(graph, damage),
        np.ones(graph.link_count),
        np.broadcast_to(days, graph.link_count).astype(float),
        1.5,
        per_demand(local),
        per_demand(local_damage),
        np.isin(nodes, first)[kept],
        RepairDistribution(law, variation),
        per_break,
    )


def chain(links):
    return Graph.of(links + 1, [(node, node + 1) for node in range(links)])


def calculate(problem, strategy, days):
    tree = find_tree(problem, sequential=strategy == "sequential")
    return solve_tree(problem, tree, np.array(days, dtype=float), Progress())


def play_out(problem, *plans, days=(1,), samples=2, seed=0, workers=1):
    days, progress = np.array(days, dtype=float), Progress(workers=workers)
    return simulate(problem, plans, days, samples=samples, seed=seed, progress=progress)


@st.composite
def damaged_trees(draw, *, max_links=5):
    """A tree whose links are drawn either way, its damage, and repair times that often coincide."""
    count = draw(st.integers(1, max_links))
    ends = [(draw(st.integers(0, node)), node + 1) for node in range(count)]
    ends = [pair[:: draw(st.sampled_from([1, -1]))] for pair in ends]
    graph = Graph.of(count + 1, ends, oneway=[draw(st.integers(0, 4)) == 4 for _ in ends])
    nodes = np.ones(count + 1)
    nodes[draw(st.integers(0, count))] = draw(chances)
    days = [draw(st.sampled_from([1.0, 0.1, 0.2, 2.5, 0.0])) for _ in ends]
    return graph, Damage.of(graph, [draw(chances) for _ in ends], nodes), days


def enumerate_rejoining(problem, strategy):
    """With fixed repair times: each damage state's probability, and the nodes' rejoin times."""
    graph, sources = problem.supply.split.graph, problem.supply.sources
    weights, times = [], []
    for probability, link_up, node_up in every_state(problem.damage):
        up = np.append(link_up, node_up)
        done = np.where(up, 0, np.inf if strategy == "sequential" else problem.element_days)
        rejoined, day = np.full(graph.node_count, np.inf), 0.0
        while day < np.inf:
            links, nodes = np.split(done <= day, [graph.link_count])
            reached = reached_nodes(graph, sources, links, nodes)
            rejoined[reached] = np.minimum(rejoined[reached], day)
            forward, backward = reached[graph.tail], reached[graph.head] & ~graph.oneway
            doors = [*sources, *graph.head[forward & links], *graph.tail[backward & links]]
            touched = np.append(forward | backward, np.isin(range(graph.node_count), doors))
            starting = touched & np.isinf(done)
            done[starting] = day + problem.element_days[starting]
            day = day if starting.any() else done[done > day].min(initial=np.inf)
        weights.append(probability)
        times.append(rejoined[problem.supply.demands])
    return np.array(weights), np.array(times)
