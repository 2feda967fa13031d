"""The frontier dynamic program: decide one element a step, and merge the states that agree."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Words
from ..compiled import NO_BITS, kernel
from . import ancestors, partitions
from .budget import WorkMeter
from .k_terminal import Problem
from .sweep_plan import LOST, OPEN, SLOTS, WON, Step, plan_steps

_WORK_PER_STEP = 250
_MIX = np.uint64(0x9E37_79B9_7F4A_7C15)


class Layer(NamedTuple):
    """The states before a step, each with its probability."""

    number: int
    states: Words
    weight: Floats


class Sweep:
    """One pass over a connected problem whose source is node 0, and the pass back.

    With `reversible`, elements that are certain are decided both ways too, to find their slopes.
    """

    def __init__(
        self, problem: Problem, nodes: Ints, meter: WorkMeter, *, reversible: bool
    ) -> None:
        self._problem, self._meter, self._reversible = problem, meter, reversible
        directed = problem.graph.oneway.any()
        self.steps: list[Step] = plan_steps(problem, nodes, ancestors.SLOTS if directed else SLOTS)
        self.slots = 1 + max(max(step.tail, step.head) for step in self.steps)
        self._start = ancestors.start(self.slots) if directed else partitions.start()
        self._branch = (
            partial(ancestors.branch, slots=self.slots) if directed else partitions.branch
        )
        self._work_per_state = 4 if directed else 1
        self._checkpoints: list[Layer] = []
        self._history: list[tuple[Layer, np.ndarray]] = []

    def forwards(self) -> tuple[float, float]:
        """The chances that every terminal is reached, and that one is not."""
        layer, ended = Layer(0, self._start, np.ones(1)), np.zeros(2)
        held = saved = 0
        while layer.number < len(self.steps):
            following, fate = self._advance(layer, ended, held + saved)
            if self._reversible:
                size = layer.states.nbytes + layer.weight.nbytes
                if held > self._meter.budget.memory_bytes / 3:
                    # The pass back will work this stretch out again from its first layer.
                    self._checkpoints.append(first := self._history[0][0])
                    saved += first.states.nbytes + first.weight.nbytes
                    self._history, held = [], 0
                self._history.append((layer, fate))
                held += size + fate.nbytes
            layer = following
        return float(ended[WON] + layer.weight.sum()), float(ended[LOST])

    def backwards(self) -> Iterator[tuple[Layer, np.ndarray]]:
        """Each layer, last first, with the fate or the next layer's row of each of its children."""
        while self._history:
            layer, fate = self._history.pop()
            self._meter.count(_WORK_PER_STEP + len(layer.weight) / 4)
            yield layer, fate
            if not self._history and self._checkpoints:
                again = self._checkpoints.pop()
                while again.number < layer.number:
                    following, fate = self._advance(again, np.zeros(2), None)
                    self._history.append((again, fate))
                    again = following

    def slopes(self) -> Floats:
        """For each element, the reliability with it sure less that with it gone."""
        slopes = np.zeros(len(self._problem.up))
        later = np.array([[1.0, 0.0]])
        for layer, fate in self.backwards():
            element = self.steps[layer.number].element
            prospects = np.empty((len(layer.weight), 2))
            down, up = self._problem.down[element], self._problem.up[element]
            slopes[element] = _look_back(layer.weight, fate, down, up, later, prospects)
            later = prospects
        return slopes

    def _advance(self, layer: Layer, ended: Floats, held: int | None) -> tuple[Layer, np.ndarray]:
        """Take a step. `held` is the memory in other use, or None for a step already paid for."""
        step, count = self.steps[layer.number], len(layer.weight)
        work = _WORK_PER_STEP + self._work_per_state * count
        if held is None:
            self._meter.count(work)
        else:
            self._meter.spend(work, memory_bytes=held + 5 * layer.states.nbytes + 80 * count)
        children, fate = self._branch(layer.states, step)
        table = np.full(1 << (3 * count).bit_length(), -1, dtype=np.int32)
        weight = np.empty(len(fate))
        down, up = self._problem.down[step.element], self._problem.up[step.element]
        kept = _merge(
            children, fate, layer.weight, down, up, self._reversible, table, weight, ended
        )
        states, weight = children[:kept], weight[:kept]
        if self._reversible:  # A view would keep the whole of each array alive.
            states, weight = states.copy(), weight.copy()
        return Layer(layer.number + 1, states, weight), fate


@kernel
def _merge(
    children: Words,
    fate: np.ndarray,
    parent_weight: Floats,
    down: float,
    up: float,
    keep_impossible: bool,
    table: np.ndarray,
    weight: Floats,
    ended: Floats,
) -> int:
    """Move the distinct open children to the front, with their weights, and count them.

    An open child's fate becomes its new row. The weight of the others is added to `ended`.
    """
    words, mask, kept = children.shape[1], len(table) - 1, 0
    won = lost = 0.0
    for child in range(len(fate)):
        chance = parent_weight[child >> 1] * (up if child & 1 else down)
        if fate[child] != OPEN:
            won += chance if fate[child] == WON else 0.0
            lost += chance if fate[child] == LOST else 0.0
            continue
        if chance == 0 and not keep_impossible:
            continue
        code = NO_BITS
        for word in range(words):
            code = (code ^ children[child, word]) * _MIX
            code ^= code >> np.uint64(32)
        place = np.int64(code * _MIX >> np.uint64(33)) & mask
        while table[place] >= 0:
            differs = NO_BITS
            for word in range(words):
                differs |= children[table[place], word] ^ children[child, word]
            if not differs:
                break
            place = (place + 1) & mask
        if table[place] < 0:
            for word in range(words):
                children[kept, word] = children[child, word]
            table[place], weight[kept] = kept, 0.0
            kept += 1
        fate[child] = table[place]
        weight[table[place]] += chance
    ended[WON] += won
    ended[LOST] += lost
    return kept


@kernel
def _look_back(
    weight: Floats, fate: np.ndarray, down: float, up: float, later: Floats, prospects: Floats
) -> float:
    """Fill in each state's chances of winning and of losing, and give the element's slope."""
    slope = 0.0
    for state in range(len(weight)):
        off, on = fate[2 * state], fate[2 * state + 1]
        win_off = later[off, 0] if off >= OPEN else 1.0 * (off == WON)
        lose_off = later[off, 1] if off >= OPEN else 1.0 * (off == LOST)
        win_on = later[on, 0] if on >= OPEN else 1.0 * (on == WON)
        lose_on = later[on, 1] if on >= OPEN else 1.0 * (on == LOST)
        prospects[state, 0] = down * win_off + up * win_on
        prospects[state, 1] = down * lose_off + up * lose_on
        # The difference of the smaller pair keeps its digits.
        slope += weight[state] * (win_on - win_off if win_on < 0.5 else lose_off - lose_on)
    return slope
