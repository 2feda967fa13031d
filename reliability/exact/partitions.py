"""Frontier states of a two-way network: which frontier nodes are joined (Hardy et al. 2007).

A state is two words. The first has four bits a slot, naming the slot that leads its group. The
leader is the member that leaves last, so a state has one spelling, and a group ends when its
leader leaves. The second marks the leaders of groups that hold a terminal, then the failed nodes.
"""

import numpy as np

from ..arrays import Floats, Ints, Words
from ..compiled import NO_BITS, ONE_BIT, kernel
from .sweep_plan import LOST, NODE, OPEN, SLOTS, WON, Step

_EACH_ALONE = np.uint64(0xFEDC_BA98_7654_3210)
_ONES = np.uint64(0x1111_1111_1111_1111)
_NIBBLE, _MARKS = np.uint64(15), np.uint64(2**SLOTS - 1)


def start() -> Words:
    return np.array([[_EACH_ALONE, NO_BITS]])


def branch(states: Words, step: Step) -> tuple[Words, np.ndarray]:
    """Rows 2i and 2i + 1 are state i with the element down and up. Also gives their fates."""
    children = np.empty((2 * len(states), 2), dtype=np.uint64)
    fate = np.empty(len(children), dtype=np.int32)
    _branch(states, step, children, fate)
    return children, fate


@kernel
def _leader(leaders: np.uint64, slot: int) -> int:
    return np.int64(leaders >> np.uint64(4 * slot) & _NIBBLE)  # type: ignore[return-value]


@kernel
def _join(
    leaders: np.uint64, flags: np.uint64, stays: int, goes: int
) -> tuple[np.uint64, np.uint64]:
    """Hand one leader's members and mark to another, for all sixteen slots at once."""
    differs = leaders ^ (_ONES * np.uint64(goes))
    differs |= differs >> np.uint64(2)
    members = ~(differs | differs >> ONE_BIT) & _ONES
    mark = flags >> np.uint64(goes) & ONE_BIT
    flags = flags & ~(ONE_BIT << np.uint64(goes)) | mark << np.uint64(stays)
    return leaders ^ members * np.uint64(stays ^ goes), flags


@kernel
def _decide(
    leaders: np.uint64, flags: np.uint64, step: Step, up: int
) -> tuple[np.uint64, np.uint64]:
    """The state once the element is decided, before any node leaves."""
    flags |= np.uint64(step.entering)
    failed_ends = np.uint64((1 << step.tail | 1 << step.head) << SLOTS)
    if step.kind == NODE:
        return leaders, flags if up else flags | failed_ends
    if not up or flags & failed_ends:
        return leaders, flags
    stays, goes = _leader(leaders, step.tail), _leader(leaders, step.head)
    if step.departure[stays] < step.departure[goes]:
        stays, goes = goes, stays
    return _join(leaders, flags, stays, goes)


@kernel
def _branch(states: Words, step: Step, children: Words, fate: np.ndarray) -> None:
    leaving, vacated = np.uint64(step.leaving), NO_BITS
    for slot in range(SLOTS):
        if step.leaving >> slot & 1:
            vacated |= _NIBBLE << np.uint64(4 * slot)
    for child in range(len(children)):
        leaders, flags = _decide(states[child >> 1, 0], states[child >> 1, 1], step, child & 1)
        marks = flags & _MARKS
        if step.all_entered and not marks & (marks - ONE_BIT):
            fate[child] = WON
        else:
            fate[child] = LOST if marks & leaving else OPEN
        children[child, 0] = leaders & ~vacated | _EACH_ALONE & vacated
        children[child, 1] = flags & ~(leaving << np.uint64(SLOTS))


@kernel
def trace_reach(
    states: Words, step: Step, fate: Ints, down: float, up: float, later: Floats, reach: Floats
) -> None:
    """Add to `reach` the chance that each slot of each state ends up joined to the marked group.

    `later` holds the same for the states after this step (Nakamura et al. 2021).
    """
    for child in range(len(fate)):
        leaders, flags = _decide(states[child >> 1, 0], states[child >> 1, 1], step, child & 1)
        chance = up if child & 1 else down
        for slot in range(reach.shape[1]):
            leader = _leader(leaders, slot)
            if flags >> np.uint64(leader) & ONE_BIT:
                reach[child >> 1, slot] += chance
            elif fate[child] >= OPEN and not step.leaving >> leader & 1:
                reach[child >> 1, slot] += chance * later[fate[child], leader]
