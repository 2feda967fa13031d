"""A beam search for the order of nodes that keeps the frontier narrow (Inoue & Minato 2016).

The frontier is the nodes already taken that still have links to take. The states to track grow
exponentially with its width, so the order decides between a second and a year.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Words
from ..compiled import kernel
from ..graph import Graph
from .budget import WORK_PER_CALL, OverBudget, WorkMeter
from .k_terminal import Problem

TOO_WIDE = 24
"""The search gives up on a frontier this wide."""
LOOK_AHEAD = 4.0
"""An unfinished order is scored as if its frontier stayed as it is for this many more nodes."""
FIRST_BEAM, WIDEST_BEAM = 4, 1024
FORECAST_SLACK = 3
"""Forecasts tend to run high, so a sweep is tried even if forecast to take this many budgets."""
_STRIDE_WORK = 1e6
_FREE, _NEAR, _TAKEN = 0, 1, 2


class Order(NamedTuple):
    nodes: Ints
    work: float
    """A forecast of the work of the sweep; infinite where no order was found."""


def first_order(problem: Problem, meter: WorkMeter) -> Order:
    """An order that is quick to find."""
    return _search(problem.graph, _growth(problem), FIRST_BEAM, meter)


def improve_order(problem: Problem, order: Order, meter: WorkMeter) -> Order:
    """Search harder for as long as that may save more than it costs. Refuse a hopeless sweep."""
    graph, beam = problem.graph, 4 * FIRST_BEAM
    while beam <= WIDEST_BEAM and _search_work(graph, beam) < min(order.work, meter.left) / 6:
        order = min(order, _search(graph, _growth(problem), beam, meter), key=lambda it: it.work)
        beam *= 4
    if order.work > FORECAST_SLACK * meter.left:
        raise OverBudget
    return order


def _growth(problem: Problem) -> float:
    """About how many times the states multiply with each further node in the frontier."""
    every_node = len(problem.terminals) + 1 == problem.graph.node_count
    if problem.graph.oneway.any():
        return 4.5 if every_node else 5.5
    return 2.8 if every_node else 3.4


def _search_work(graph: Graph, beam: int) -> float:
    return WORK_PER_CALL + beam * graph.node_count * (6 + graph.node_count / 80 + beam / 50)


def _search(graph: Graph, growth: float, beam: int, meter: WorkMeter) -> Order:
    """Follow the `beam` best orders of a connected graph, where width w costs growth ** w."""
    count = graph.node_count
    work = _search_work(graph, beam)
    meter.require(work, memory_bytes=40 * beam * count)
    pairs = np.unique(np.append(graph.tail * count + graph.head, graph.head * count + graph.tail))
    start, neighbour = np.searchsorted(pairs, count * np.arange(count + 1)), pairs % count
    price = growth ** np.arange(TOO_WIDE + 1.0)
    signature = np.random.default_rng(0).integers(0, 2**63, count, dtype=np.uint64)

    # Even and odd steps take turns with the two halves of each array.
    status = np.zeros((2, beam, count), dtype=np.uint8)
    status[0, 0] = _NEAR
    links_left = np.zeros((2, beam, count), dtype=np.int32)
    links_left[0, 0] = np.diff(start)
    width, cost = np.zeros((2, beam), dtype=np.int64), np.full((2, beam), np.inf)
    cost[0, 0] = 0
    taken_set = np.zeros((2, beam), dtype=np.uint64)
    moves = np.zeros((count, beam), dtype=np.int64)
    score = np.empty(beam)

    stride = max(1, int(count * _STRIDE_WORK / work))
    for first in range(0, count, stride):
        last = min(first + stride, count)
        meter.count(work * (last - first) / count)
        state = (status, links_left, width, cost, taken_set)
        _advance(first, last, start, neighbour, price, signature, *state, score, moves)
        if cost[last % 2, 0] == np.inf:
            return Order(np.empty(0, dtype=np.int64), np.inf)

    nodes, row = np.empty(count, dtype=np.int64), 0
    for step in reversed(range(count)):
        row, nodes[step] = divmod(int(moves[step, row]), count)
    return Order(nodes, cost[count % 2, 0] * graph.link_count / count)


@kernel
def _advance(
    first: int,
    last: int,
    start: Ints,
    neighbour: Ints,
    price: Floats,
    signature: Words,
    status: np.ndarray,
    links_left: np.ndarray,
    width: Ints,
    cost: Floats,
    taken_set: Words,
    score: Floats,
    moves: Ints,
) -> None:
    """Lengthen the orders by one node a step, keeping the best that differ in the nodes taken."""
    count, beam = len(start) - 1, len(score)
    for step in range(first, last):
        old, new, kept = step % 2, 1 - step % 2, 0
        for row in range(beam):
            if cost[old, row] == np.inf:
                break
            for node in range(count):
                if status[old, row, node] != _NEAR:
                    continue
                wide = width[old, row] + (links_left[old, row, node] > 0)
                for arc in range(start[node], start[node + 1]):
                    other = neighbour[arc]
                    wide -= (status[old, row, other] == _TAKEN) & (links_left[old, row, other] == 1)
                if wide > TOO_WIDE:
                    continue
                # Among equals, prefer the node that leaves the fewest links hanging.
                ahead = LOOK_AHEAD + 0.01 * links_left[old, row, node]
                value = cost[old, row] + ahead * price[wide]
                if kept == beam and value >= score[beam - 1]:
                    continue
                nodes, place = taken_set[old, row] ^ signature[node], 0
                while place < kept and taken_set[new, place] != nodes:
                    place += 1
                if place < kept and value >= score[place]:
                    continue
                if place == beam:
                    place -= 1
                elif place == kept:
                    kept += 1
                while place > 0 and score[place - 1] > value:
                    score[place], moves[step, place] = score[place - 1], moves[step, place - 1]
                    taken_set[new, place] = taken_set[new, place - 1]
                    width[new, place] = width[new, place - 1]
                    place -= 1
                score[place], moves[step, place] = value, row * count + node
                taken_set[new, place], width[new, place] = nodes, wide

        for place in range(beam):
            if place >= kept:
                cost[new, place] = np.inf
                continue
            row, node = moves[step, place] // count, moves[step, place] % count
            cost[new, place] = cost[old, row] + price[width[new, place]]
            for other in range(count):
                status[new, place, other] = status[old, row, other] if step else _FREE
            for other in range(count):
                links_left[new, place, other] = links_left[old, row, other]
            status[new, place, node] = _TAKEN
            for arc in range(start[node], start[node + 1]):
                links_left[new, place, neighbour[arc]] -= 1
                if status[new, place, neighbour[arc]] == _FREE:
                    status[new, place, neighbour[arc]] = _NEAR
