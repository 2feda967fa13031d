"""Marginal gains: what any addition would bring to a plan, measured on contracted states."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiled import kernel
from ..connectivity.union_find import find_root
from .contraction import SUPPLIED, Contraction
from .retrofit_problem import NO_CANDIDATE, Plan, Problem


class Moves:
    """Sets of candidates, each to be bought in one step. Repeats and empty sets are dropped."""

    def __init__(self, sets: Iterable[Iterable[int]]) -> None:
        self.sets: list[Plan] = [s for s in dict.fromkeys(tuple(sorted(s)) for s in sets) if s]
        self.start: Ints = np.cumsum([0, *map(len, self.sets)], dtype=np.int64)
        self.candidate: Ints = np.fromiter(chain.from_iterable(self.sets), dtype=np.int64)
        self.all: Ints = np.arange(len(self.sets))

    def add_up(self, per_candidate: np.ndarray) -> np.ndarray:
        """The total over each move's candidates."""
        return np.add.reduceat(per_candidate[self.candidate], self.start[:-1])


class MarginalGains(ABC):
    """Keeps a plan, in the order bought, and its gain in score. Subclasses measure gains."""

    def __init__(self, problem: Problem, noise: float) -> None:
        self.problem = problem
        self.noise = noise
        """A gain this small is only rounding."""
        self.work = 0
        """Steps taken so far. Searches stop by this and not by the clock, so they repeat."""
        self.restart(())

    def restart(self, plan: Plan) -> None:
        self.plan: Plan = ()
        self.gain = 0.0
        self._clear()
        self.buy(plan)

    def buy(self, move: Plan) -> None:
        held = set(self.plan)
        if new := tuple(candidate for candidate in move if candidate not in held):
            only = Moves([new])
            self.gain += self._try(only, only.all, keep=True)[0]
            self.plan += new

    def gains(self, moves: Moves, which: Ints) -> Floats:
        """What each of some moves would add by itself."""
        return self._try(moves, which, keep=False)

    @abstractmethod
    def _clear(self) -> None: ...

    @abstractmethod
    def _try(self, moves: Moves, which: Ints, *, keep: bool) -> Floats: ...


class _Restorable(NamedTuple):
    """The edges that candidate c restores are positions start[c] to start[c + 1]."""

    start: Ints
    origin: Ints
    target: Ints


def _by_candidate(problem: Problem, candidate: Ints, origin: Ints, target: Ints) -> _Restorable:
    order = np.argsort(candidate, kind="stable")
    start = np.searchsorted(candidate[order], np.arange(len(problem.cost) + 1))
    return _Restorable(start, origin[order], target[order])


def track_gains(problem: Problem, contraction: Contraction) -> MarginalGains:
    return _Reaching(problem, contraction) if problem.supply else _Joining(problem, contraction)


class _Joining(MarginalGains):
    """Gains 1 for each pair of components that is joined."""

    def __init__(self, problem: Problem, contraction: Contraction) -> None:
        self._restorable = _by_candidate(
            problem, contraction.candidate, contraction.graph.tail, contraction.graph.head
        )
        self._trial = np.arange(contraction.graph.node_count)
        self._trail = np.empty_like(self._trial)
        super().__init__(problem, noise=0)

    def _clear(self) -> None:
        self._parent = self._trial.copy()
        self.work += len(self._parent) // 8

    def _try(self, moves: Moves, which: Ints, *, keep: bool) -> Floats:
        trial = self._parent if keep else self._trial
        tried = moves.start, moves.candidate, which
        gains, work = _join(*tried, *self._restorable, self._parent, trial, self._trail, keep)
        self.work += work
        return gains


class _Reaching(MarginalGains):
    """Gains the demand that is reached again, or 1 for each state in which all of it is."""

    def __init__(self, problem: Problem, contraction: Contraction) -> None:
        start, target, link = contraction.graph.arcs
        origin = contraction.graph.arcs.origin
        candidate, useful = contraction.candidate[link], target != SUPPLIED
        self._contraction, self._onwards = contraction, (start, target, candidate)
        self._restorable = _by_candidate(problem, candidate[useful], origin[useful], target[useful])
        self._trail = np.empty(contraction.graph.node_count, dtype=np.int64)
        super().__init__(
            problem, noise=0 if problem.all_or_nothing else 1e-12 * contraction.weight.sum()
        )

    def _clear(self) -> None:
        self._bought = np.zeros(len(self.problem.cost) + 1, dtype=np.int64)
        self._reached = np.zeros(self._contraction.graph.node_count, dtype=bool)
        self._bought[NO_CANDIDATE] = self._reached[SUPPLIED] = 1
        self._cut_off = self._contraction.cut_off.copy()

    def _try(self, moves: Moves, which: Ints, *, keep: bool) -> Floats:
        gains, work = _reach(
            (moves.start, moves.candidate, which),
            (*self._restorable,),
            self._onwards,
            (self._contraction.weight, self._contraction.state),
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
            for edge in range(start[candidate], start[candidate + 1]):
                a = find_root(trial, find_root(parent, origin[edge]))
                b = find_root(trial, find_root(parent, target[edge]))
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
    restorable: tuple[Ints, Ints, Ints],
    onwards: tuple[Ints, Ints, Ints],
    nodes: tuple[Floats, Ints],
    plan_state: tuple[Ints, Bools, Floats, Ints],
    all_or_nothing: bool,
    keep: bool,
) -> tuple[Floats, int]:
    """Cross each move's edges, spread on through those already restored, and retrace the trail."""
    move_start, move_candidate, which = moves
    start, origin, target = restorable
    arc_start, arc_target, arc_candidate = onwards
    weight, state = nodes
    bought, reached, cut_off, trail = plan_state
    gains, work = np.zeros(len(which)), 0

    for index in range(len(which)):
        first, last = move_start[which[index]], move_start[which[index] + 1]
        count = 0
        for position in range(first, last):
            candidate = move_candidate[position]
            bought[candidate] += 1
            if bought[candidate] > 1:
                continue
            for edge in range(start[candidate], start[candidate + 1]):
                if reached[origin[edge]] and not reached[target[edge]]:
                    reached[target[edge]], trail[count] = True, target[edge]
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
