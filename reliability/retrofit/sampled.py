"""Ledgers that measure gains on the gaps of sampled states. Gains are totals over those states."""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiled import kernel
from ..connectivity.union_find import find_root
from .gaps import SUPPLIED, Gaps
from .ledger import Ledger, Moves
from .problem import NO_CANDIDATE, Problem


class _Closable(NamedTuple):
    """The gaps that candidate c closes are positions start[c] to start[c + 1]."""

    start: Ints
    origin: Ints
    target: Ints


def _by_candidate(problem: Problem, candidate: Ints, origin: Ints, target: Ints) -> _Closable:
    order = np.argsort(candidate, kind="stable")
    start = np.searchsorted(candidate[order], np.arange(len(problem.cost) + 1))
    return _Closable(start, origin[order], target[order])


def open_ledger(problem: Problem, gaps: Gaps) -> Ledger:
    return _Reaching(problem, gaps) if problem.supply else _Joining(problem, gaps)


class _Joining(Ledger):
    """Gains 1 for each pair of parts that is joined."""

    def __init__(self, problem: Problem, gaps: Gaps) -> None:
        self._closable = _by_candidate(problem, gaps.candidate, gaps.graph.tail, gaps.graph.head)
        self._trial = np.arange(gaps.graph.node_count)
        self._trail = np.empty_like(self._trial)
        super().__init__(problem, noise=0)

    def _clear(self) -> None:
        self._parent = self._trial.copy()
        self.work += len(self._parent) // 8

    def _try(self, moves: Moves, which: Ints, *, keep: bool) -> Floats:
        trial = self._parent if keep else self._trial
        tried = moves.start, moves.candidate, which
        gains, work = _join(*tried, *self._closable, self._parent, trial, self._trail, keep)
        self.work += work
        return gains


class _Reaching(Ledger):
    """Gains the demand that is reached again, or 1 for each state in which all of it is."""

    def __init__(self, problem: Problem, gaps: Gaps) -> None:
        start, target, link = gaps.graph.arcs
        origin = gaps.graph.arcs.origin
        candidate, useful = gaps.candidate[link], target != SUPPLIED
        self._gaps, self._onwards = gaps, (start, target, candidate)
        self._closable = _by_candidate(problem, candidate[useful], origin[useful], target[useful])
        self._trail = np.empty(gaps.graph.node_count, dtype=np.int64)
        super().__init__(problem, noise=0 if problem.all_or_nothing else 1e-12 * gaps.weight.sum())

    def _clear(self) -> None:
        self._bought = np.zeros(len(self.problem.cost) + 1, dtype=np.int64)
        self._reached = np.zeros(self._gaps.graph.node_count, dtype=bool)
        self._bought[NO_CANDIDATE] = self._reached[SUPPLIED] = 1
        self._cut_off = self._gaps.cut_off.copy()

    def _try(self, moves: Moves, which: Ints, *, keep: bool) -> Floats:
        gains, work = _reach(
            (moves.start, moves.candidate, which),
            (*self._closable,),
            self._onwards,
            (self._gaps.weight, self._gaps.state),
            (self._bought, self._reached, self._cut_off, self._trail),
            self.problem.all_or_nothing,
            keep,
        )
        self.work += work
        return gains


@kernel
def _join(
    move_start: Ints,
    move_candidate: Ints,
    which: Ints,
    start: Ints,
    origin: Ints,
    target: Ints,
    parent: Ints,
    trial: Ints,
    trail: Ints,
    keep: bool,
) -> tuple[Floats, int]:
    """Union-find on two levels: `trial` joins the roots of `parent`, and is undone by the trail."""
    gains, work = np.zeros(len(which)), 0
    for index in range(len(which)):
        joined = 0
        for position in range(move_start[which[index]], move_start[which[index] + 1]):
            candidate = move_candidate[position]
            for gap in range(start[candidate], start[candidate + 1]):
                a = find_root(trial, find_root(parent, origin[gap]))
                b = find_root(trial, find_root(parent, target[gap]))
                if a != b:
                    trial[max(a, b)], trail[joined] = min(a, b), max(a, b)
                    joined += 1
                work += 1
        gains[index] = joined
        for step in range(0 if keep else joined):
            trial[trail[step]] = trail[step]
    return gains, work


@kernel
def _reach(
    moves: tuple[Ints, Ints, Ints],
    closable: tuple[Ints, Ints, Ints],
    onwards: tuple[Ints, Ints, Ints],
    nodes: tuple[Floats, Ints],
    ledger: tuple[Ints, Bools, Floats, Ints],
    all_or_nothing: bool,
    keep: bool,
) -> tuple[Floats, int]:
    """Cross each move's gaps, spread on through those already closed, and retrace the trail."""
    move_start, move_candidate, which = moves
    start, origin, target = closable
    arc_start, arc_target, arc_candidate = onwards
    weight, state = nodes
    bought, reached, cut_off, trail = ledger
    gains, work = np.zeros(len(which)), 0

    for index in range(len(which)):
        first, last = move_start[which[index]], move_start[which[index] + 1]
        count = 0
        for position in range(first, last):
            candidate = move_candidate[position]
            bought[candidate] += 1
            if bought[candidate] > 1:
                continue
            for gap in range(start[candidate], start[candidate + 1]):
                if reached[origin[gap]] and not reached[target[gap]]:
                    reached[target[gap]], trail[count] = True, target[gap]
                    count += 1
                work += 1
        done = 0
        while done < count:
            node = trail[done]
            for arc in range(arc_start[node], arc_start[node + 1]):
                if bought[arc_candidate[arc]] and not reached[arc_target[arc]]:
                    reached[arc_target[arc]], trail[count] = True, arc_target[arc]
                    count += 1
                work += 1
            if not all_or_nothing:
                gains[index] += weight[node]
            elif weight[node] > 0:
                cut_off[state[node]] -= weight[node]
                gains[index] += cut_off[state[node]] == 0
            done += 1
        if keep:
            continue
        for position in range(first, last):
            bought[move_candidate[position]] -= 1
        for step in range(count):
            reached[trail[step]] = False
            if all_or_nothing:
                cut_off[state[trail[step]]] += weight[trail[step]]
    return gains, work
