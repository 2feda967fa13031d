"""Every damage state of a small network, a chunk at a time, in place of samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Bools, Floats, Ints, Words
from .chunks import CHUNK_SIZE, Chunk
from .states import first_bits, pack


@dataclass(frozen=True, eq=False)
class EveryState:
    """The states of independent elements: in state n, element `varying[i]` is bit i of n.

    Pass `count` to `map_chunks` as its number of samples.

    >>> every = EveryState.of(np.array([1, 0.75, 0]))
    >>> every.count, every.chances(Chunk(0, 0, 2)).tolist()
    (2, [0.25, 0.75])
    """

    survival: Floats
    varying: Ints

    @classmethod
    def of(cls, survival: Floats, upgraded: Floats | None = None) -> EveryState:
        """With `upgraded`, also the states that only those higher chances allow."""
        highest = survival if upgraded is None else upgraded
        return cls(survival, np.flatnonzero((survival < 1) & (highest > 0)))

    @property
    def count(self) -> int:
        return 1 << len(self.varying)

    def up(self, chunk: Chunk) -> Words:
        """One row an element, with a bit set for each of the chunk's states in which it is up."""
        words = (self.survival >= 1)[:, None] * first_bits(chunk.size)
        words[self.varying] = pack(self._bits(chunk))
        return words

    def chances(self, chunk: Chunk) -> Floats:
        """The probability of each of the chunk's states."""
        survival = self.survival[self.varying, None]
        return np.where(self._bits(chunk), survival, 1 - survival).prod(axis=0)

    def _bits(self, chunk: Chunk) -> Bools:
        numbers = chunk.index * CHUNK_SIZE + np.arange(chunk.size)
        return (numbers >> np.arange(len(self.varying))[:, None]) & 1 == 1
