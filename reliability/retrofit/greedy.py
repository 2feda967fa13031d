"""Searching for a good plan, and putting a plan in order.

Moves are bought greedily by gain for cost. Then parts of the plan are torn down and bought afresh,
keeping what is better (ruin and recreate).
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..progress import Progress
from .bundles import find_bundles
from .contraction import Contraction
from .marginal_gain import MarginalGains, Moves
from .retrofit_problem import Plan, Problem

_WORK_PER_GAP, _MOST_WORK = 500, 50_000_000
_PATIENCE = 150
"""Tries without a better plan before the search ends."""
_REPEAT = 0.1
"""What a try counts for if it has been made before."""
_SLACK = 0.15
"""The search walks on from a plan that trails the best by up to this share of one purchase."""
_TAIL = 8
"""A plan's last purchases are its weakest, and are given up most often."""
_SHORTLIST = 60
_FEWEST_BUNDLES, _BUNDLE_WORK = 10, 5_000_000
"""Bundles are kept as far as one look at them all takes this much work."""
_SYNERGY, _TOGETHER = 1.1, 1.5
"""A set's gain over that of its members one by one: enough to try it, and enough to tell of it."""


class Ranked(NamedTuple):
    plan: Plan
    """In order of gain for cost, so that its beginning is a plan for a smaller budget."""
    together: list[Plan]
    """Runs of the plan that gain far more as a whole than their members do singly."""
    by_rule: bool = False
    """Whether a rule made the plan instead, which then keeps that rule's order."""


def search(
    marginal: MarginalGains,
    contraction: Contraction,
    starts: Sequence[Plan],
    seed: int,
    progress: Progress,
) -> Ranked:
    """A good plan on these gaps, and on them no worse than any of the `starts`."""
    problem, random = marginal.problem, np.random.default_rng(seed)
    affordable = np.flatnonzero(problem.cost <= problem.allowance).tolist()
    moves = Moves([candidate] for candidate in affordable)
    effort = min(_WORK_PER_GAP * contraction.graph.link_count, _MOST_WORK)
    # Joining parts has diminishing returns, so there no set gains more than its members do.
    for _ in range(2 if problem.supply else 1):
        if problem.supply:
            bundles = Moves(find_bundles(problem, contraction, marginal.plan, random))
            moves = Moves([*moves.sets, *_keep_synergies(marginal, moves, bundles)])
        filled = []
        for start in ((), *starts):
            marginal.restart(start)
            fill(marginal, moves, moves.all, progress)
            filled.append((marginal.gain, marginal.plan))
        marginal.restart(max(filled)[1])
        _improve(marginal, moves, effort, random, progress)
        starts = [marginal.plan]
    return rank(marginal, marginal.plan, moves.sets, progress)


def fill(marginal: MarginalGains, moves: Moves, among: Ints, progress: Progress) -> list[Plan]:
    """Buy the best moves for their cost until none fits or helps. Gives what each step bought."""
    steps: list[Plan] = []
    while (worth := _appraise(marginal, moves, among)).any():
        # As the plan grows, one look at all moves serves longer: only its leader is checked again.
        for look in range(1 + len(steps)):
            progress.check()
            leader = int(worth.argmax())
            if look:
                worth[leader] = _appraise(marginal, moves, among[leader : leader + 1])[0]
            if 0 < worth[leader] == worth.max():
                held, worth[leader] = len(marginal.plan), 0
                marginal.buy(moves.sets[among[leader]])
                steps.append(marginal.plan[held:])
    return steps


def rank(
    marginal: MarginalGains, plan: Plan, bundles: Iterable[Plan], progress: Progress
) -> Ranked:
    """Order a plan, leaving out what adds nothing."""
    marginal.restart(plan)
    whole, members = marginal.gain, set(plan)
    moves = Moves(chain(([each] for each in plan), (members.intersection(b) for b in bundles)))
    marginal.restart(())
    steps = fill(marginal, moves, moves.all, progress)
    if marginal.gain < whole - marginal.noise:
        steps.append(tuple(sorted(members - set(marginal.plan))))

    together = []
    marginal.restart(())
    for step in steps:
        before, singles = marginal.gain, Moves([each] for each in step)
        apart = marginal.gains(singles, singles.all)
        ordered = tuple(step[place] for place in np.argsort(-apart, kind="stable"))
        marginal.buy(ordered)
        if marginal.gain - before > _TOGETHER * apart.sum() + marginal.noise:
            together.append(ordered)
    return Ranked(marginal.plan, together)


def _keep_synergies(marginal: MarginalGains, moves: Moves, bundles: Moves) -> list[Plan]:
    """The best of the bundles that add more than their members, which `moves` holds singly."""
    problem, singles = marginal.problem, moves.all[np.diff(moves.start) == 1]
    alone = np.zeros(len(problem.cost))
    alone[moves.candidate[moves.start[singles]]] = marginal.gains(moves, singles)
    work = marginal.work
    gains = marginal.gains(bundles, bundles.all)
    most = max(_FEWEST_BUNDLES, len(gains) * _BUNDLE_WORK // (marginal.work - work + 1))
    order = np.argsort(-gains / problem.divisor(bundles.add_up(problem.cost)), kind="stable")
    worthwhile = gains > _SYNERGY * bundles.add_up(alone)
    return [bundles.sets[bundle] for bundle in order[worthwhile[order]][:most]]


def _appraise(marginal: MarginalGains, moves: Moves, among: Ints) -> Floats:
    """Each move's gain for its cost; 0 where it does not fit or does not help."""
    problem = marginal.problem
    wanted = ~problem.mask(marginal.plan)[:-1]
    cost = moves.add_up(problem.cost * wanted)[among]
    fits = np.flatnonzero(cost <= problem.allowance - problem.price(marginal.plan))
    gains = np.zeros(len(among))
    gains[fits] = marginal.gains(moves, among[fits])
    marginal.work += len(wanted) + len(moves.candidate)
    return np.where(gains > marginal.noise, gains, 0) / problem.divisor(cost)


def _improve(
    marginal: MarginalGains,
    moves: Moves,
    effort: int,
    random: np.random.Generator,
    progress: Progress,
) -> None:
    """Force a promising move into the plan, make room, refill, and keep the outcome if better."""
    problem, best, best_gain = marginal.problem, marginal.plan, marginal.gain
    shortlist = _shortlist(marginal, moves)
    limit, tries = marginal.work + effort, 0.0
    tried: set[frozenset[int]] = set()
    current = best
    while len(shortlist) and tries < _PATIENCE and marginal.work < limit:
        forced = moves.sets[shortlist[int(len(shortlist) * random.random() ** 2)]]
        start = _make_room(problem, current, forced, random)
        if frozenset(start) in tried:
            tries += _REPEAT
            continue
        tries += 1
        tried.add(frozenset(start))
        marginal.restart(start)
        fill(marginal, moves, shortlist, progress)
        if marginal.gain >= best_gain * (1 - _SLACK / max(len(best), 1)):
            current = marginal.plan
        if marginal.gain > best_gain + marginal.noise:
            best, best_gain, tries = marginal.plan, marginal.gain, 0
    marginal.restart(best)
    fill(marginal, moves, moves.all, progress)


def _make_room(problem: Problem, plan: Plan, forced: Plan, random: np.random.Generator) -> Plan:
    """The plan with `forced` in it, less a few at random and whatever no longer fits."""
    kept = [candidate for candidate in plan if candidate not in forced]
    most = len(kept) - random.integers(4)
    while kept and (len(kept) > most or problem.price((*kept, *forced)) > problem.allowance):
        reach = min(len(kept), _TAIL) if random.random() < 0.5 else len(kept)
        kept.pop(-1 - random.integers(reach))
    return (*kept, *forced)


def _shortlist(marginal: MarginalGains, moves: Moves) -> Ints:
    """The moves that lead by gain or by gain for cost, with the plan, half of it or none."""
    problem, plan = marginal.problem, marginal.plan
    cost = problem.divisor(moves.add_up(problem.cost))
    place = np.full(len(moves.sets), np.inf)
    for held in (plan, plan[: len(plan) // 2], ()):
        marginal.restart(held)
        gains = marginal.gains(moves, moves.all)
        for merit in (gains, gains / cost):
            order = np.argsort(np.argsort(-merit, kind="stable"))
            place = np.minimum(place, np.where(gains > marginal.noise, order, np.inf))
    leaders = np.argsort(place, kind="stable")
    return leaders[place[leaders] < _SHORTLIST + len(plan)]
