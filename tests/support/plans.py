"""Random strengthening problems, and the worth of plans by enumeration."""

from itertools import combinations, product

import numpy as np

from quakeline.reliability.damage import Damage
from quakeline.reliability.graph import Graph
from quakeline.reliability.retrofit.retrofit_problem import Problem
from quakeline.reliability.split import split_links
from quakeline.reliability.supply import Supply

from support.graphs import component_labels, reached_nodes

OBJECTIVES = ("parts", "served", "reliability")


def pose(
    graph, survival, objective, budget, *, upgraded=1, cost=1, candidate=None, weight=1, nodes=1
):
    """A problem whose source, if it needs one, is node 0."""
    candidate = np.arange(graph.link_count) if candidate is None else np.array(candidate)
    places = np.arange(graph.node_count)
    weight = np.ones(len(places)) * (weight if objective == "served" else 1)
    supply = Supply(split_links(graph, places[:0], np.empty(0))[0], places[:1], places, weight)
    return Problem(
        graph,
        survival if isinstance(survival, Damage) else Damage.of(graph, survival, nodes),
        np.ones(graph.link_count) * upgraded,
        candidate,
        np.ones(candidate.max() + 1) * cost,
        budget,
        None if objective == "parts" else supply,
        all_or_nothing=objective == "reliability",
    )


def random_problem(seed, objective, *, nodes, links):
    """A connected network with one-way links, uneven costs and candidates of several links."""
    random = np.random.default_rng(seed)
    ends = [(random.integers(max(0, node - 3), node), node) for node in range(1, nodes)]
    ends += [random.choice(nodes, 2, replace=False) for _ in range(links - len(ends))]
    cost = random.integers(1, 6, links - 2)
    return pose(
        Graph.of(nodes, ends, oneway=random.random(links) < 0.2),
        random.choice([0.05, 0.2, 0.5, 0.7, 0.9], links),
        objective,
        max(cost.min(), cost.sum() * random.uniform(0.15, 0.5)),
        upgraded=random.choice([0.8, 0.95, 1], links),
        cost=cost,
        candidate=random.permutation(np.arange(links) % (links - 2)),
        weight=random.choice([0, 1, 5, 50], nodes),
    )


def score_every_plan(problem):
    """The expected score of each affordable plan, keyed by its sorted candidates."""
    graph, supply, all_up = problem.graph, problem.supply, [True] * problem.graph.node_count
    states = np.array(list(product((False, True), repeat=graph.link_count)))
    if supply:
        lost = [~reached_nodes(graph, supply.sources, up, all_up) for up in states] @ supply.weight
        scores = lost == 0 if problem.all_or_nothing else -lost
    else:
        scores = [-1 - component_labels(graph, up, all_up).max() for up in states]
    found, now = {}, problem.damage.link_survival
    for size in range(len(problem.cost) + 1):
        for plan in combinations(range(len(problem.cost)), size):
            if problem.cost[list(plan)].sum() <= problem.budget:
                survival = np.maximum(now, problem.upgraded * np.isin(problem.candidate, plan))
                found[plan] = np.where(states, survival, 1 - survival).prod(axis=1) @ scores
    return found
