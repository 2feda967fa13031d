"""Frontier states of a network with one-way links: which frontier nodes lead to which.

A state is a row of 16-bit sets of slots. Each slot has its ancestors, or only REACHED or FAILED.
After the slots come the debts: a terminal that leaves unreached owes that one of its ancestors be
reached later. A debt that another debt or a frontier terminal implies is dropped, so where every
node is a terminal there are none.
"""

import numpy as np

from ..arrays import Words
from ..compiled import kernel
from .sweep_plan import LOST, NODE, OPEN, TWO_WAY_LINK, Step

SLOTS = 14
REACHED, FAILED = 1 << 15, 1 << 14


def start(slots: int) -> Words:
    return np.zeros((1, (slots + 5) // 4), dtype=np.uint64)


def branch(states: Words, step: Step, slots: int) -> tuple[Words, np.ndarray]:
    """Rows 2i and 2i + 1 are state i with the element down and up. Also gives their fates."""
    if states.view(np.uint16)[:, -2].any():  # A step may add two debts.
        states = np.pad(states, ((0, 0), (0, 1)))
    children = np.repeat(states, 2, axis=0)
    fate = np.empty(len(children), dtype=np.int32)
    _branch(children.view(np.uint16), step, slots, fate)
    return children, fate


@kernel
def _branch(children: np.ndarray, step: Step, slots: int, fate: np.ndarray) -> None:
    for child in range(len(children)):
        sets, up = children[child], child & 1
        if step.root:
            sets[step.tail if step.root >> step.tail & 1 else step.head] = REACHED
        if step.kind == NODE:
            sets[step.tail] = 0 if up else FAILED
        elif up and not (sets[step.tail] | sets[step.head]) & FAILED:
            _lead(sets, step.tail, step.head, slots)
            if step.kind == TWO_WAY_LINK:
                _lead(sets, step.head, step.tail, slots)
        fate[child] = OPEN if _leave(sets, step, slots) else LOST


@kernel
def _lead(sets: np.ndarray, tail: int, head: int, slots: int) -> None:
    """Open a way from tail to head, and so to all that the head leads to."""
    if sets[head] == REACHED:
        return
    reached, gained = sets[tail] == REACHED, sets[tail] | 1 << tail
    for index in range(len(sets)):
        if index == head or sets[index] >> head & 1:
            if index < slots:
                sets[index] = REACHED if reached else (sets[index] | gained) & ~(1 << index)
            else:
                sets[index] = 0 if reached else sets[index] | gained


@kernel
def _leave(sets: np.ndarray, step: Step, slots: int) -> bool:
    """Let nodes leave, and put the debts in order. False if one can no longer be paid."""
    spare = len(sets) - 1
    for slot in range(slots):
        # A node with no way in left leads on only what its own ancestors bring.
        sets[slot] &= ~step.sealed
        unreached = step.terminals >> slot & 1 and sets[slot] != REACHED
        if unreached and step.sealed >> slot & 1 and not sets[slot]:
            return False
        if step.leaving >> slot & 1:
            if unreached:
                sets[spare] = sets[slot]
                spare -= 1
            sets[slot] = 0

    end = slots
    for index in range(slots, len(sets)):
        if not sets[index]:
            continue
        debt = sets[index] & ~step.sealed
        sets[index] = 0
        if not debt:
            return False
        if not debt & step.terminals:
            end = _add_debt(sets, slots, end, debt)
    return True


@kernel
def _add_debt(sets: np.ndarray, first: int, end: int, debt: int) -> int:
    """Insert a debt into a sorted run where none implies another, and give the run's new end."""
    for index in range(first, end):
        if not sets[index] & ~debt:
            return end
    kept = first
    for index in range(first, end):
        other = sets[index]
        sets[index] = 0
        if debt & ~other:
            sets[kept] = other
            kept += 1
    place = kept
    while place > first and sets[place - 1] > debt:
        sets[place] = sets[place - 1]
        place -= 1
    sets[place] = debt
    return kept + 1
