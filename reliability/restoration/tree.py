"""A network with one way to each place, as a tree of waits."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from .restoration_problem import Problem

_BATCH_VALUES = 2**18


@dataclass(frozen=True, eq=False)
class Tree:
    """Steps that each delay all below them by a repair, or with `survival` by nothing.

    Step 0 is the earthquake itself, and parents come before their children.
    """

    parent: Ints
    survival: Floats
    days: Floats
    follows: Bools
    """The step's repair starts when its parent is done. Otherwise it starts on day 0."""
    node_step: Ints
    """The step after which each node is rejoined, or -1 where no source reaches it."""
    demand_step: Ints

    def __len__(self) -> int:
        return len(self.parent)

    @property
    def longest_wait(self) -> float:
        """No step is done later than this, if each repair takes just its mean time."""
        return float(
            self.add_down(self.days * self.follows).max() + (self.days * ~self.follows).max()
        )

    def walk(
        self, first: Floats, extend: Callable[[Floats, Ints], Floats]
    ) -> Iterator[tuple[Ints, Floats]]:
        """Carry a row of values down from step 0, and yield batches of steps with their rows.

        `extend` turns the parents' rows into those of the given steps. Going depth first keeps few
        rows in memory.
        """
        children, start = self._children
        size = max(1, _BATCH_VALUES // len(first))
        steps, rows = np.zeros(1, dtype=np.int64), first[None]
        waiting: list[tuple[Ints, Floats, Ints]] = []
        while True:
            yield steps, rows
            counts = start[steps + 1] - start[steps]
            row = np.repeat(np.arange(len(steps)), counts)
            below = children[(start[steps + 1] - counts.cumsum())[row] + np.arange(len(row))]
            waiting += [
                (below[at : at + size], rows, row[at : at + size])
                for at in range(0, len(row), size)
            ]
            if not waiting:
                return
            steps, above, row = waiting.pop()
            rows = extend(above[row], steps)

    def add_down(self, own: Floats) -> Floats:
        """For each step, the sum of `own` over it and all above it."""
        total = own.tolist()
        for step, parent in enumerate(self.parent.tolist()[1:], start=1):
            total[step] += total[parent]
        return np.array(total)

    @cached_property
    def _children(self) -> tuple[Ints, Ints]:
        children = 1 + np.argsort(self.parent[1:], kind="stable")
        return children, np.searchsorted(self.parent[children], np.arange(len(self) + 1))


def find_tree(problem: Problem, *, sequential: bool) -> Tree | None:
    """The problem as a tree, or None if some node has a second way to a source."""
    supply, damage = problem.supply, problem.piece_damage
    graph, link = supply.split.graph, supply.split.link
    start, target, piece_of = (each.tolist() for each in graph.arcs)
    steps = [(-1, 1.0, 0.0, True)]

    def add(parent: int, survival: float, days: float, *, follows: bool = sequential) -> int:
        if survival == 1 or days == 0:
            return parent
        steps.append((parent, survival, days, follows))
        return len(steps) - 1

    node_step, came_by = np.full(graph.node_count, -1), np.full(graph.node_count, -1)
    queue = np.unique(supply.sources).tolist()
    for source in queue:
        node_step[source] = add(0, damage.node_survival[source], problem.node_days)
    # A link is one repair, so each node along it hangs from where supply entered the link.
    part_way: dict[int, tuple[int, float]] = {}
    for node in queue:
        entry, survival_so_far = part_way.get(node, (node_step[node], 1.0))
        for arc in range(start[node], start[node + 1]):
            other, piece = target[arc], piece_of[arc]
            if other == node or piece == came_by[node]:
                continue
            if node_step[other] >= 0:
                return None
            survival = survival_so_far * damage.link_survival[piece]
            arrival = add(entry, survival, problem.link_days[link[piece]])
            node_step[other] = add(arrival, damage.node_survival[other], problem.node_days)
            came_by[other] = piece
            if other >= len(problem.damage.node_survival):
                part_way[other] = entry, survival
            queue.append(other)

    local = zip(node_step[supply.demands], problem.local_damage, problem.local_days, strict=True)
    demand_step = [add(step, 1 - chance, days, follows=True) for step, chance, days in local]
    parent, survivals, days, follows = map(np.array, zip(*steps, strict=True))
    return Tree(parent, survivals, days, follows, node_step, np.array(demand_step))
