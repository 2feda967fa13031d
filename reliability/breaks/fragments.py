"""The connected components into which point breaks cut a network, weighed by length.

The links are laid end to end, so that one number is a position on the network. Link ends and
breaks cut that line into fragments: a position on link l with b breaks before it is on fragment
l + b.
"""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiled import kernel
from ..connectivity.union_find import find_root


@kernel
def mend_in_turn(
    tail: Ints,
    head: Ints,
    node_count: int,
    edges: Floats,
    break_link: Ints,
    break_at: Floats,
    mending: Ints,
    counts: Ints,
    points: Ints,
    connected: Floats,
    joined: Bools,
    link_sum: Floats,
) -> None:
    """Measure one sample with each of some rising numbers of breaks, from the most to the fewest.

    `edges` run from 0 to 1 and bound the links. Breaks are sorted by position, and the first n of
    them to fall are `mending[:n]`. Fills in the chance that two random points are `connected`, and
    whether each of the fragments `points[1:]` is `joined` to `points[0]`. With all the breaks,
    `link_sum` gets each link's integral of the length of the component that it lies in.
    """
    fragment_count = len(tail) + len(break_at)
    leader, size = np.arange(fragment_count + node_count), np.zeros(fragment_count + node_count)
    length, link_of = np.zeros(fragment_count), np.arange(fragment_count)
    squares, passed = 0.0, 0
    for link in range(len(tail)):
        first, start = link + passed, edges[link]
        while True:
            broken = passed < len(break_at) and break_link[passed] == link
            end, fragment = break_at[passed] if broken else edges[link + 1], link + passed
            size[fragment], length[fragment], link_of[fragment] = end - start, end - start, link
            squares += (end - start) ** 2
            if not broken:
                break
            start, passed = end, passed + 1
        squares += _join(leader, size, first, fragment_count + tail[link])
        squares += _join(leader, size, link + passed, fragment_count + head[link])

    left = len(break_at)
    for level in range(len(counts) - 1, -1, -1):
        while left > counts[level]:
            left -= 1
            before = break_link[mending[left]] + mending[left]
            squares += _join(leader, size, before, before + 1)
        connected[level] = squares
        for point in range(1, len(points)):
            joined[level, point - 1] = find_root(leader, points[point]) == find_root(
                leader, points[0]
            )
        if level == len(counts) - 1:
            for fragment in range(fragment_count):
                link_sum[link_of[fragment]] += length[fragment] * size[find_root(leader, fragment)]


@kernel
def _join(leader: Ints, size: Floats, one: int, other: int) -> float:
    """Merge two components, and give the rise in the sum of the squares of all sizes."""
    large, small = find_root(leader, one), find_root(leader, other)
    if large == small:
        return 0.0
    if size[large] < size[small]:
        large, small = small, large
    rise = 2 * size[large] * size[small]
    leader[small] = large
    size[large] += size[small]
    return rise
