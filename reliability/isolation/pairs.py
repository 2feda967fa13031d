"""How often each pair of places lies in the same component."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints, Words
from ..bit_vectors import has_bits, load
from ..chunks import CHUNK_SIZE, WORDS
from ..compiled import ONE_BIT, count_bits, kernel
from ..connectivity.union_find import Labels

Counts = NDArray[np.uint16]

_LARGE = 20
"""A component is large if it holds more than one place in this many."""


def count_joined_pairs(labels: Labels, node_count: int) -> Counts:
    """Count the states in which two places share a label, in SciPy's condensed pair order.

    `labels` is one chunk's (states, places), from -1 to node_count - 1. The pairs of a small component
    are counted one by one. A large component, and any labelled -1, becomes a bit on each of its places,
    so that one AND counts a pair in 64 such components.

    >>> count_joined_pairs(np.array([[-1, -1, 2], [0, 1, 1], [3, 3, 3]], np.int32), 4).tolist()
    [2, 1, 2]
    """
    places = labels.shape[1]
    joined = np.zeros(places * (places - 1) // 2, dtype=np.uint16)
    if places > 1:
        place = np.arange(places)
        row = place * (2 * places - place - 1) // 2  # Where the pairs with later places begin.
        member = np.zeros((_LARGE, places, WORDS), dtype=np.uint64)
        size, end = np.zeros((2, node_count), dtype=np.int64)
        large_components = _count_small_components(labels, row, size, end, member, joined)
        for block in member[: -(-large_components // CHUNK_SIZE)]:
            _count_shared_bits(block, row, joined)
    return joined


@kernel
def _count_small_components(
    labels: Labels, row: Ints, size: Ints, end: Ints, member: Words, joined: Counts
) -> int:
    """Also give each large component a bit in `member`, and return the number of those."""
    places, large_components = len(row), 0
    named, by_component = np.empty(places, dtype=np.int64), np.empty(places, dtype=np.int64)
    for state in range(len(labels)):
        label, count, common = labels[state], 0, False
        block, column, bit = _locate_bit(large_components)
        for place in range(places):
            if label[place] < 0:
                member[block, place, column] |= bit
                common = True
            else:
                named[count], count = place, count + 1
                size[label[place]] += 1
        large_components += common

        # A counting sort, which keeps each component's places in rising order.
        filled = 0
        for index in range(count):
            component = label[named[index]]
            if not end[component]:
                end[component], filled = filled, filled + size[component]
            by_component[end[component]] = named[index]
            end[component] += 1

        start = 0
        while start < count:
            component = label[by_component[start]]
            stop = end[component]
            if size[component] * _LARGE > places:
                block, column, bit = _locate_bit(large_components)
                for index in range(start, stop):
                    member[block, by_component[index], column] |= bit
                large_components += 1
            else:
                for index in range(start, stop):
                    offset = row[by_component[index]] - by_component[index] - 1
                    for other in range(index + 1, stop):
                        joined[np.uint64(offset + by_component[np.uint64(other)])] += 1
            start, size[component], end[component] = stop, 0, 0
    return large_components


@kernel
def _locate_bit(number: int) -> tuple[int, int, np.uint64]:
    return number // CHUNK_SIZE, number // 64 % WORDS, ONE_BIT << np.uint64(number % 64)


@kernel
def _count_shared_bits(member: Words, row: Ints, joined: Counts) -> None:
    for place in range(len(row)):
        own, others, pairs = member[place], member[place + 1 :], joined[row[place] :]
        if has_bits(load(member, place)):
            for other in range(len(others)):
                shared = 0
                for column in range(WORDS):
                    shared += count_bits(own[column] & others[other, column])
                pairs[other] += shared
