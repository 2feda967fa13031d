"""A chunk of damage states, packed one state a bit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Bools, Floats, Ints, Words
from .chunks import CHUNK_SIZE, WORDS
from .compiled import ONE_BIT, count_bits, kernel, lowest_bit
from .graph import Graph

_MANY_BITS = 10
"""With more in a word, visiting every bit by vector instructions beats finding those set."""


@dataclass(frozen=True, eq=False)
class States:
    """Which links and nodes are up in each of `size` states. Bits beyond `size` are clear."""

    link_up: Words
    node_up: Words
    size: int

    @classmethod
    def of(cls, link_up: Bools, node_up: Bools) -> States:
        """Pack boolean arrays shaped (elements, states)."""
        return cls(pack(link_up), pack(node_up), link_up.shape[1])

    @classmethod
    def undamaged(cls, graph: Graph) -> States:
        """The single state in which nothing has failed."""
        return cls.of(np.ones((graph.link_count, 1), bool), np.ones((graph.node_count, 1), bool))

    @property
    def present(self) -> Words:
        """The row with a bit set for every state."""
        return first_bits(self.size)


def blank_rows(count: int) -> Words:
    """Rows of clear bits, each within one cache line. That makes replaying steps a third quicker."""
    spare = np.zeros((count + 1) * WORDS, dtype=np.uint64)
    start = -spare.ctypes.data // spare.itemsize % WORDS
    return spare[start : start + count * WORDS].reshape(count, WORDS)


def first_bits(size: int) -> Words:
    """The row whose first `size` bits are set."""
    return pack(np.ones((1, size), dtype=bool))[0]


def pack(flags: Bools) -> Words:
    """Turn booleans shaped (elements, states) into words."""
    if flags.shape[1] > CHUNK_SIZE:
        raise ValueError(f"a chunk holds at most {CHUNK_SIZE} states")
    packed = np.zeros((len(flags), 8 * WORDS), dtype=np.uint8)
    packed[:, : (flags.shape[1] + 7) // 8] = np.packbits(flags, axis=1, bitorder="little")
    return packed.view(np.uint64)


def unpack(words: Words, size: int) -> Bools:
    """Turn words into booleans shaped (elements, states)."""
    as_bytes = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(as_bytes, axis=-1, count=size, bitorder="little").view(bool)


def count_states(words: Words) -> Ints:
    """For each element, the number of states whose bit is set."""
    rows = np.ascontiguousarray(words).reshape(-1, WORDS)
    return _count_in_rows(rows).reshape(words.shape[:-1])


@kernel
def _count_in_rows(words: Words) -> Ints:
    counts = np.zeros(len(words), dtype=np.int64)
    for element in range(len(words)):
        for column in range(WORDS):
            counts[element] += count_bits(words[element, column])
    return counts


@kernel
def weigh_states(words: Words, weight: Floats, size: int) -> Floats:
    """For each state, the total weight of the elements whose bit is set."""
    total = np.zeros(CHUNK_SIZE)
    for element in range(len(words)):
        for column in range(WORDS):
            word = words[element, column]
            if count_bits(word) > _MANY_BITS:
                share, totals = weight[element], total[64 * column :]
                for bit in range(64):
                    totals[bit] += share if word >> np.uint64(bit) & ONE_BIT else 0.0
                continue
            while word:
                total[64 * column + lowest_bit(word)] += weight[element]
                word &= word - ONE_BIT
    return total[:size]
