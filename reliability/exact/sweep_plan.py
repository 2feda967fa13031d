"""The steps of a sweep: which element each decides, and where its nodes sit in the frontier."""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from .budget import OverBudget
from .k_terminal import Problem

SLOTS = 16
"""The most nodes that a frontier holds."""
LOST, WON, OPEN = -1, -2, 0
"""The fates of a state: some terminal can no longer be reached, all are, or it is too soon to say."""
TWO_WAY_LINK, ONE_WAY_LINK, NODE = range(3)


class Step(NamedTuple):
    """One element to decide. The sets of slots are bit masks."""

    element: int
    kind: int
    tail: int
    """The slot of the link's tail, or of the node."""
    head: int
    root: int
    """The slot of the root, if it enters the frontier now."""
    entering: int
    """The slots of the terminals that enter now, root included."""
    terminals: int
    """The slots of all terminals in the frontier, root included."""
    leaving: int
    sealed: int
    """The slots of the nodes that no later link leads into."""
    all_entered: bool
    departure: Ints
    """For each slot, a number that is larger the later its node leaves. Tails leave first."""


def plan_steps(problem: Problem, nodes: Ints, slots: int) -> list[Step]:
    """Take the nodes in this order, each with its links to the earlier ones. Node 0 is the root.

    Without terminals nothing is ever won, so the sweep follows the root's group to its end.
    """
    graph = problem.graph
    tail, head, oneway = graph.tail.tolist(), graph.head.tolist(), graph.oneway.tolist()
    fragile = set(np.flatnonzero(problem.down[graph.link_count :] > 0).tolist())
    decisions = []
    for link in _order_links(problem, nodes).tolist():
        for node in sorted(fragile.intersection((tail[link], head[link]))):
            fragile.remove(node)
            decisions.append((graph.link_count + node, NODE, node, node))
        kind = ONE_WAY_LINK if oneway[link] else TWO_WAY_LINK
        decisions.append((link, kind, tail[link], head[link]))
    leaves_at, last_way_in = {}, {}
    for index, (_, kind, a, b) in enumerate(decisions):
        leaves_at[a], leaves_at[b], last_way_in[b] = 2 * index, 2 * index + 1, index
        if kind != ONE_WAY_LINK:
            last_way_in[a] = index

    awaited = {0, *problem.terminals.tolist()}
    slot: dict[int, int] = {}
    free, departure = list(range(slots)), np.zeros((len(decisions), SLOTS), dtype=np.int64)
    steps, terminals, sealed = [], 0, 0
    for index, (element, kind, a, b) in enumerate(decisions):
        root = entering = leaving = 0
        for node in (a, b):
            if node not in slot:
                if not free:
                    raise OverBudget
                slot[node] = heappop(free)
                departure[index : leaves_at[node] // 2 + 1, slot[node]] = leaves_at[node]
                root |= (node == 0) << slot[node]
                entering |= (node in awaited) << slot[node]
                awaited.discard(node)
            leaving |= (leaves_at[node] // 2 == index) << slot[node]
            sealed |= (last_way_in.get(node, 0) <= index) << slot[node]
        terminals |= entering
        masks = (root, entering, terminals, leaving, sealed)
        all_entered = not awaited and len(problem.terminals) > 0
        steps.append(Step(element, kind, slot[a], slot[b], *masks, all_entered, departure[index]))
        terminals, sealed = terminals & ~leaving, sealed & ~leaving
        for node in (a, b):
            if leaving >> slot[node] & 1:
                heappush(free, slot[node])
    return steps


def _order_links(problem: Problem, nodes: Ints) -> Ints:
    """Links by their later end; first among those, the ones that let an earlier node leave."""
    rank = np.argsort(nodes)
    tail, head = rank[problem.graph.tail], rank[problem.graph.head]
    earlier, later = np.minimum(tail, head), np.maximum(tail, head)
    needed_until = np.zeros(len(nodes), dtype=np.int64)
    np.maximum.at(needed_until, earlier, later)
    return np.lexsort((earlier, needed_until[earlier], later))
