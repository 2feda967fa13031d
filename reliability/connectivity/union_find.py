"""Union-find, state by state, for the few nodes of a core that are not joined to its anchor."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints, Words
from ..chunks import WORDS
from ..compiled import ONE_BIT, kernel, lowest_bit

Labels = NDArray[np.int32]


@kernel
def find_root(parent: Ints, node: int) -> int:
    """Union-find's lookup, with path halving."""
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def _file_under_states(link: int, word: np.uint64, lists: np.ndarray, lengths: Ints) -> None:
    while word:
        bit = lowest_bit(word)
        lists[bit, lengths[bit]] = link
        lengths[bit] += 1
        word &= word - ONE_BIT


@kernel
def join_outsiders(
    tail: Ints, head: Ints, link_up: Words, outside: Words, places: Ints, labels: Labels
) -> tuple[Ints, Words]:
    """Give each state's number of merges, and the states in which each link's ends are apart.

    Where a place is outside, `labels` (states, places) receives a node of its component.
    """
    size = len(labels)
    merges = np.zeros(size, dtype=np.int64)
    ends_apart = np.zeros((len(tail), WORDS), dtype=np.uint64)
    parent = np.arange(len(outside))
    # For each state of one word, the links between two outsiders.
    working = np.empty((64, len(tail)), dtype=np.int32)
    broken = np.empty((64, len(tail)), dtype=np.int32)

    for column in range((size + 63) // 64):
        working_count, broken_count = np.zeros(64, np.int64), np.zeros(64, np.int64)
        for link in range(len(tail)):
            a, b = tail[link], head[link]
            ends_apart[link, column] = outside[a, column] ^ outside[b, column]
            both = outside[a, column] & outside[b, column]
            _file_under_states(link, both & link_up[link, column], working, working_count)
            _file_under_states(link, both & ~link_up[link, column], broken, broken_count)

        for bit in range(min(64, size - 64 * column)):
            state, mask = 64 * column + bit, ONE_BIT << np.uint64(bit)
            for link in working[bit, : working_count[bit]]:
                a, b = find_root(parent, tail[link]), find_root(parent, head[link])
                parent[max(a, b)] = min(a, b)
                merges[state] += a != b
            for link in broken[bit, : broken_count[bit]]:
                if find_root(parent, tail[link]) != find_root(parent, head[link]):
                    ends_apart[link, column] |= mask
            for place in range(len(places)):
                if outside[places[place], column] & mask:
                    labels[state, place] = find_root(parent, places[place])
            for link in working[bit, : working_count[bit]]:
                parent[tail[link]], parent[head[link]] = tail[link], head[link]
    return merges, ends_apart
