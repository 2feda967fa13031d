"""The exact score of every plan at once, for a small network.

Score all 2^k states. Then take each element in turn, and replace its pair of entries (down, up) by
two averages of them: at its survival as it is, and as strengthened. After k such passes, entry n is
the expected score with the elements of n's bits strengthened.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..chunks import Chunk, map_chunks
from ..damage import Damage
from ..enumeration import EveryState
from ..progress import Progress
from ..states import States
from .marginal_gain import MarginalGains, Moves
from .retrofit_problem import NO_CANDIDATE, Plan, Problem

MOST_STATES = 1 << 20
MOST_WORK = 200_000_000
"""States times links."""


def is_small(problem: Problem, most_states: int) -> bool:
    affordable = min(most_states, MOST_WORK // problem.split.graph.link_count)
    pieces = problem.damage.on_pieces(problem.split)
    return pieces.given_event is None and _list_states(problem).count <= affordable


def to_states(every: EveryState, link_count: int, chunk: Chunk) -> States:
    """A chunk of the states of links and then nodes."""
    up = every.up(chunk)
    return States(up[:link_count], up[link_count:], chunk.size)


class EveryPlan(MarginalGains):
    """Exact marginal gains, for a problem that `is_small`."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        every = _list_states(problem)
        task = partial(_score_chunk, problem, every)
        scores = np.concatenate([*map_chunks(task, samples=every.count, seed=0, progress=progress)])
        upgraded = _survival(problem, problem.strongest)
        owner = np.append(problem.piece_candidate, [NO_CANDIDATE] * problem.split.graph.node_count)
        self._bits = np.zeros(len(problem.cost) + 1, dtype=np.int64)
        for bit, element in enumerate(every.varying):
            pairs = scores.reshape(-1, 2, 1 << bit)
            down, rise = pairs[:, 0].copy(), pairs[:, 1] - pairs[:, 0]
            pairs[:, 0] = down + every.survival[element] * rise
            pairs[:, 1] = down + upgraded[element] * rise
            self._bits[owner[element]] |= 1 << bit
        self._scores = scores
        super().__init__(problem, noise=1e-13 * np.abs(scores).max())

    def score(self, plan: Plan) -> float:
        return float(self._scores[self._bits[list(plan)].sum()])

    def find_best(self) -> Plan:
        """The best affordable plan; of equals, the cheapest, and then the smallest."""
        bits, price = np.zeros(1, dtype=np.int64), np.zeros(1)
        useful = np.flatnonzero(self._bits[:-1])
        for candidate in useful:
            dearer = price + self.problem.cost[candidate]
            fits = dearer <= self.problem.allowance
            bits = np.append(bits, bits[fits] | self._bits[candidate])
            price = np.append(price, dearer[fits])
        scores = self._scores[bits]
        ties = np.flatnonzero(scores >= scores.max() - self.noise)
        best = bits[ties[np.lexsort((np.bitwise_count(bits[ties]), price[ties]))[0]]]
        return tuple(useful[self._bits[useful] & best > 0].tolist())

    def _clear(self) -> None:
        """The plan is all that is kept."""

    def _try(self, moves: Moves, which: Ints, *, keep: bool) -> Floats:
        held = self._bits[list(self.plan)].sum()
        return self._scores[held | moves.add_up(self._bits)[which]] - self._scores[held]


def _survival(problem: Problem, damage: Damage) -> Floats:
    pieces = damage.on_pieces(problem.split)
    return np.concatenate([pieces.link_survival, pieces.node_survival])


def _list_states(problem: Problem) -> EveryState:
    return EveryState.of(_survival(problem, problem.damage), _survival(problem, problem.strongest))


def _score_chunk(problem: Problem, every: EveryState, chunk: Chunk) -> Floats:
    return problem.score(to_states(every, problem.split.graph.link_count, chunk))
