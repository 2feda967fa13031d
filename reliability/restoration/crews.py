"""The order in which crews take the repairs, and when each is started.

The order does not depend on the number of crews, so another crew never delays any repair.
"""

from heapq import heappop, heappush

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..arrays import Floats, Ints
from ..compiled import kernel
from .batch import Batch
from .restoration_problem import Priority, Problem
from .zones import NO_REPAIR

_SITE_WORTH = 1e9
"""What a priority site counts for, where all other demand together counts for 1."""
_SETTLED_A_ROUND = 0.25
_HAIR_KM = 1e-9
"""Keeps the order from the source along links of no length."""


def measure_from_sources(problem: Problem) -> Floats:
    """How far along the undamaged network each node of the split graph lies, as drawn."""
    graph = problem.supply.split.drawn.graph
    lengths = graph.weigh_arcs(_measure_pieces(problem)[graph.arcs.link])
    return dijkstra(lengths, indices=problem.supply.drawn.sources, min_only=True)


def _measure_pieces(problem: Problem) -> Floats:
    split = problem.supply.split.drawn
    return problem.length_km[split.link] * split.share + 2 * _HAIR_KM


def _measure_repairs(problem: Problem, batch: Batch, distance: Floats) -> Floats:
    """How far each repair lies from a source. A node comes just before the links that leave it."""
    split, closures = problem.supply.split.drawn, batch.closures
    graph, piece = split.graph, problem.supply.split.drawn_piece[closures.piece]
    ends = distance[graph.tail], np.where(graph.oneway, np.inf, distance[graph.head])
    entry = np.full(len(problem.link_days), np.inf)
    np.minimum.at(entry, split.link, np.minimum(*ends))
    length = _measure_pieces(problem)[piece]
    along = np.minimum(
        ends[0][piece] + closures.start * length, ends[1][piece] + (1 - closures.end) * length
    )
    along = np.where(closures.job == split.link[piece], entry[split.link[piece]], along)
    node = batch.element - len(entry)
    nearest = np.where(node < 0, np.inf, distance[node.clip(0)])
    np.minimum.at(nearest, batch.repair, along + _HAIR_KM)
    return nearest


def order_repairs(problem: Problem, batch: Batch, priority: Priority, distance: Floats) -> Ints:
    """The repairs, state by state and most urgent first. Those that rejoin nobody go by distance."""
    keys = [_measure_repairs(problem, batch, distance)]
    if priority != "upstream":
        if problem.link_bore is not None:
            keys.append(-np.append(problem.link_bore, np.inf).take(batch.element, mode="clip"))
        worth = problem.share + _SITE_WORTH * problem.comes_first * (priority == "sites")
        zone = batch.zones.of_node[:, problem.supply.demands].ravel()
        gain = np.bincount(zone, np.tile(worth, batch.size), len(batch.zones)).astype(float)
        keys.append(_rank_by_gain(batch, gain))
    return np.lexsort([*keys, batch.state])


def start_repairs(batch: Batch, order: Ints, crews: int) -> Floats:
    """The day on which each repair starts, when every free crew takes the next in order."""
    start = np.zeros(len(order))
    _queue(order, batch.state, batch.days, min(crews, len(order)), start)
    return start


def schedule_isolation(
    batch: Batch, start: Floats, crews: int | None, days: float
) -> tuple[Floats, Floats]:
    """The day on which each repair's damage is isolated, and that on which each state's all is.

    Crews go round in the order of the repairs. Without a number of crews, all is isolated at once.
    """
    order = np.lexsort((start, batch.state))
    turn = np.empty_like(order)
    turn[order] = np.arange(len(order)) - np.searchsorted(batch.state, batch.state[order])
    isolated = (turn // (crews or len(order) + 1) + 1) * days
    last = np.zeros(batch.size)
    np.maximum.at(last, batch.state, isolated)
    return isolated.astype(float), last


def _rank_by_gain(batch: Batch, gain: Floats) -> Floats:
    """Rank repairs by what they regain a day, looking past those that regain nothing alone.

    The quickest ways to all zones make a tree, on which gain for each day is the best rule for one
    crew. Each repair can open quicker ways, so only the start of that order is settled before
    looking again.
    """
    zones = batch.zones
    rank, settled = np.full(len(batch.state), np.inf), 0
    while len(rank):
        arrival, _, way_in = zones.spread_supply(np.where(np.isinf(rank), batch.expected_days, 0))
        entered = way_in >= 0
        parent, cost = np.where(entered, zones.origin[way_in], -1), np.zeros(len(zones))
        cost[entered] = arrival[entered] - arrival[parent[entered]]
        sequence = np.empty(len(zones), dtype=np.int64)
        count = _sequence_tree(parent, cost, gain.copy(), sequence)

        wanted = zones.repair[way_in[sequence[:count]]]
        wanted = wanted[(wanted != NO_REPAIR) & np.isinf(rank[wanted])]
        if not len(wanted):
            break
        # Keep each repair's first mention, and settle the leading few of each state.
        wanted = wanted[np.sort(np.unique(wanted, return_index=True)[1])]
        wanted = wanted[np.argsort(batch.state[wanted], kind="stable")]
        state = batch.state[wanted]
        place = np.arange(len(wanted)) - np.searchsorted(state, state)
        chosen = wanted[place < _SETTLED_A_ROUND * np.bincount(state)[state]]
        rank[chosen] = settled + np.arange(len(chosen))
        settled += len(chosen)
    return rank


@kernel
def _sequence_tree(parent: Ints, cost: Floats, gain: Floats, sequence: Ints) -> int:
    """List zones, parents first, so that the gain-weighted wait is least.

    The group with the most gain for its cost is best done straight after its parent's group, so
    the two are merged. Zones that lead to no gain are left out. Gives the length of the list.
    """
    leader, last, after = np.arange(len(parent)), np.arange(len(parent)), np.arange(len(parent))
    best, count = [(0.0, 0)], 0  # The entry only tells Numba the type.
    best.pop()
    for zone in range(len(parent)):
        if parent[zone] >= 0 and gain[zone] > 0:
            heappush(best, (cost[zone] / gain[zone], zone))
    while best:
        zone = heappop(best)[1]
        if leader[zone] != zone:
            continue
        above = parent[zone]
        while leader[above] != above:
            leader[above] = leader[leader[above]]
            above = leader[above]
        leader[zone] = above
        if parent[above] >= 0:
            after[last[above]], last[above] = zone, last[zone]
            cost[above] += cost[zone]
            gain[above] += gain[zone]
            heappush(best, (cost[above] / gain[above], above))
            continue
        while True:
            sequence[count] = zone
            count += 1
            if after[zone] == zone:
                break
            zone = after[zone]
    return count


@kernel
def _queue(order: Ints, state: Ints, days: Floats, crews: int, start: Floats) -> None:
    busy, current = [(0.0, 0)], -1
    for repair in order:
        if state[repair] != current:
            busy.clear()
            current = state[repair]
        if len(busy) == crews:
            start[repair] = heappop(busy)[0]
        heappush(busy, (start[repair] + days[repair], repair))
