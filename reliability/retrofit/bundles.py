"""Sets of candidates that may only pay together, such as two weak bridges in series.

In each sampled state, the cheapest way from the supply to a cut-off place crosses some failed links. The
candidates that close them are a bundle. The bundles that would most often help are worth trying.
"""

from collections import defaultdict

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ..arrays import Floats, Ints
from .contraction import SUPPLIED, Contraction
from .retrofit_problem import NO_CANDIDATE, Plan, Problem

MOST_BUNDLES = 500
_MOST_NODES = 20_000
_LONGEST = 60

Bundle = frozenset[int]


def find_bundles(
    problem: Problem, contraction: Contraction, held: Plan, random: np.random.Generator
) -> list[Bundle]:
    """The most promising bundles. Routes favour the candidates that are already `held`."""
    # The jitter breaks ties alike in all states, but differently in each call.
    typical = problem.cost.mean() or 1
    toll = (problem.cost + 1e-3 * typical) * random.uniform(1, 1.2, len(problem.cost))
    toll = np.append(toll, 1e-6 * typical)
    toll[list(held)] *= 1e-3
    routes = _trace_routes(contraction, toll)

    credit: dict[Bundle, float] = defaultdict(float)
    if problem.all_or_nothing:
        needs: dict[int, Bundle] = defaultdict(frozenset)
        left = contraction.cut_off.copy()
        for node, (bundle, _) in routes.items():
            if contraction.weight[node]:
                needs[contraction.state[node]] |= bundle
                left[contraction.state[node]] -= contraction.weight[node]
        for state, bundle in needs.items():
            credit[bundle] += left[state] == 0
    else:
        for node, (bundle, weight) in routes.items():
            credit[bundle] += weight if contraction.weight[node] else 0

    promise = {
        bundle: worth / toll[list(bundle)].sum()
        for bundle, worth in credit.items()
        if worth and len(bundle) > 1 and problem.price(tuple(bundle)) <= problem.allowance
    }
    return sorted(promise, key=promise.__getitem__, reverse=True)[:MOST_BUNDLES]


def _trace_routes(contraction: Contraction, toll: Floats) -> dict[int, tuple[Bundle, float]]:
    """For each node of the first states: the candidates on its cheapest route, and its demand."""
    last_state = contraction.state[min(_MOST_NODES, len(contraction.state) - 1)]
    count = int(np.searchsorted(contraction.state, last_state, side="right"))
    origin, target, candidate = _cheapest_arcs(contraction, toll, count)
    matrix = csr_array((toll[candidate], (origin, target)), shape=(count, count))
    distance, previous = dijkstra(matrix, indices=SUPPLIED, return_predecessors=True)

    used = np.flatnonzero(previous[target] == origin)
    used = used[np.argsort(distance[target[used]], kind="stable")]
    routes: dict[int, tuple[Bundle, float]] = {SUPPLIED: (frozenset(), 0.0)}
    for before, node, closer in np.column_stack([origin, target, candidate])[used].tolist():
        if before in routes and len(routes[before][0]) < _LONGEST:
            bundle, weight = routes[before]
            routes[node] = ((bundle | {closer}) - {NO_CANDIDATE}, weight + contraction.weight[node])
    return routes


def _cheapest_arcs(contraction: Contraction, toll: Floats, count: int) -> tuple[Ints, Ints, Ints]:
    """The arcs among the first `count` nodes, keeping the cheapest of those in parallel."""
    arcs = contraction.graph.arcs
    origin, target, candidate = arcs.origin, arcs.target, contraction.candidate[arcs.link]
    inside = np.flatnonzero((origin < count) & (target < count))
    by_toll = inside[np.argsort(toll[candidate[inside]], kind="stable")]
    kept = by_toll[np.unique((origin * count + target)[by_toll], return_index=True)[1]]
    return origin[kept], target[kept], candidate[kept]
