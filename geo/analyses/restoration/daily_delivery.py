"""Solving the hydraulics of sampled earthquakes, as their repairs go on."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from ....reliability.arrays import Floats
from ....reliability.chunks import Chunk
from ....reliability.restoration.batch import draw_batch
from ....reliability.restoration.crews import schedule_isolation
from ....reliability.restoration.restoration_problem import Plan, Problem
from ....reliability.restoration.restoration_result import MOSTLY_BACK, SAME_SHARE
from ....reliability.restoration.simulation import play
from ....reliability.valves.segments import Segments
from ...hydraulics.leaks import Openings
from ...hydraulics.water_system import Delivery, WaterSystem


@dataclass(frozen=True, eq=False)
class _Aftermath:
    """One earthquake's damage, and the days on which it is dealt with."""

    openings: Openings
    isolated: Floats
    repaired: Floats
    """For each opening, like `isolated`."""
    node_repaired: Floats
    """For each node, and 0 if it is whole."""


@dataclass(frozen=True, eq=False)
class DailyDelivery:
    system: WaterSystem
    problem: Problem
    plan: Plan
    distance: Floats
    segments: Segments | None
    days: Floats

    def __call__(self, chunk: Chunk) -> tuple[Floats, Floats]:
        """The figures, shaped (states, days, 5), and the day on which each state is MOSTLY_BACK."""
        rows, waits = [], []
        for aftermath in self._draw(chunk):
            solve = self._make_solver(aftermath)
            rows += [
                (
                    each.delivered,
                    each.connected,
                    86_400 * each.lost_m3s,
                    not each.is_solved,
                    each.was_retried,
                )
                for each in map(solve, self.days)
            ]
            waits.append(self._find_wait(aftermath, solve))
        return np.reshape(rows, (chunk.size, len(self.days), -1)), np.array(waits)

    def _draw(self, chunk: Chunk) -> Iterator[_Aftermath]:
        problem, graph = self.problem, self.system.graph
        batch = draw_batch(problem, chunk)
        start = next(play(problem, batch, [self.plan], self.distance)).start
        isolated = schedule_isolation(batch, start, self.plan.crews, problem.isolation_days)[0]
        repaired = start + batch.days
        openings = self.system.leaks.draw(chunk, problem.obstacles, batch.closures)
        for state in range(chunk.size):
            rows = batch.closures.state == state
            of_nodes = (batch.state == state) & (batch.element >= graph.link_count)
            nodes, repair = np.zeros(graph.node_count), batch.repair[rows]
            nodes[batch.element[of_nodes] - graph.link_count] = repaired[of_nodes]
            yield _Aftermath(openings.take(rows), isolated[repair], repaired[repair], nodes)

    def _make_solver(self, aftermath: _Aftermath) -> Callable[[float], Delivery]:
        system, openings = self.system, aftermath.openings

        @cache
        def solve(day: float) -> Delivery:
            is_damaged, is_isolated = day < aftermath.repaired, day >= aftermath.isolated
            failed = day < aftermath.node_repaired
            shut = system.shut_off(openings.link[is_damaged & is_isolated], failed, self.segments)
            return system.deliver(openings.take(is_damaged & ~is_isolated), *shut)

        return solve

    def _find_wait(self, aftermath: _Aftermath, solve: Callable[[float], Delivery]) -> float:
        """Closing valves can lower delivery, but repairs raise it. So each phase is searched apart."""
        goal = MOSTLY_BACK * self.system.undamaged.delivered - SAME_SHARE

        def is_back(day: float) -> bool:
            return solve(day).delivered >= goal

        days = np.unique([0, *aftermath.isolated, *aftermath.repaired, *aftermath.node_repaired])
        days, all_shut = days[np.isfinite(days)], aftermath.isolated.max(initial=0)
        if not is_back(all_shut):
            days = days[days >= all_shut]
        elif is_back(0.0):
            return 0.0
        else:
            days = days[days <= all_shut]
        return float(days[bisect_left(days[:-1].tolist(), True, key=is_back)])
