"""Which elements a rupture comes too close to."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints, Words
from ..chunks import WORDS
from ..compiled import ALL_BITS, NO_BITS, ONE_BIT, kernel, lowest_bit
from ..states import first_bits

_CORNERS = np.array([[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]])


@dataclass(frozen=True, eq=False)
class Exposure:
    """The elements that can fail at one magnitude, as straight segments.

    Elements are numbered links first, then nodes. A node is a segment of no length.
    """

    segments: Floats
    """One row a segment: u, v, w and the critical distance at one end, then at the other."""
    owner: Ints
    """Each segment's element."""
    link_count: int
    node_count: int
    zone_km: Floats
    rupture_km: Floats

    @property
    def travel_km(self) -> Floats:
        """How far the rupture can move along the strike and down the dip."""
        return self.zone_km - self.rupture_km

    @property
    def fills_zone(self) -> bool:
        return bool(self.travel_km.min() < 1e-9)

    def take(self, segments: Ints | Bools) -> Exposure:
        return replace(self, segments=self.segments[segments], owner=self.owner[segments])

    def failed(self, positions: Floats) -> Words:
        """One row an element, one bit for each of up to CHUNK_SIZE positions."""
        failed = np.zeros((self.link_count + self.node_count, WORDS), dtype=np.uint64)
        if len(positions):
            self._strike(positions, self.owner, failed)
        return failed

    @cached_property
    def can_fail(self) -> Bools:
        """The elements that some position breaks, however few such positions there are."""
        return self._owners_of(self._in_reach)

    @cached_property
    def always_fails(self) -> Bools:
        """The elements with a segment that every position breaks."""
        # A segment's region is convex, so it holds every position if it holds the corners.
        return self._owners_of(self._strike_each(_CORNERS) == 0b1111)

    @cached_property
    def undecided(self) -> Bools:
        """The segments whose fate depends on the position."""
        return self._in_reach & ~self.always_fails[self.owner]

    @cached_property
    def _in_reach(self) -> Bools:
        return replace(self, rupture_km=self.zone_km)._strike_each(_CORNERS[:1]) > 0

    def _owners_of(self, segments: Bools) -> Bools:
        return np.bincount(self.owner[segments], minlength=self.link_count + self.node_count) > 0

    def _strike_each(self, positions: Floats) -> Words:
        """One word a segment, one bit for each of up to 64 positions."""
        failed = np.zeros((len(self.owner), 1), dtype=np.uint64)
        self._strike(positions, np.arange(len(self.owner)), failed)
        return failed[:, 0]

    def _strike(self, positions: Floats, row: Ints, failed: Words) -> None:
        half = self.rupture_km / 2
        padded = np.vstack([positions, positions[-1:].repeat(-len(positions) % 64, axis=0)])
        centres = np.ascontiguousarray((half + padded * self.travel_km).T).reshape(2, -1, 64)
        low, high = centres.min(axis=2), centres.max(axis=2)
        boxes = np.vstack([high + low, high - low]) / 2  # Each word's middle and half-size.
        present = first_bits(len(positions))
        _mark(self.segments, row, centres, boxes, half[0], half[1], present, failed)


@kernel
def _mark(
    segments: Floats,
    row: Ints,
    centres: Floats,
    boxes: Floats,
    half_u: float,
    half_v: float,
    present: Words,
    failed: Words,
) -> None:
    """Set the bit of each rupture that reaches each segment.

    Most words are settled whole, by their bounding box against the segment's middle. In the others
    nearly every bit is settled by the two ends, because the squared distance sags between them by
    at most a quarter of the squared length.
    """
    for index in range(len(segments)):
        u0, v0, w0 = segments[index, 0], segments[index, 1], segments[index, 2]
        u1, v1, w1 = segments[index, 4], segments[index, 5], segments[index, 6]
        r0, r1 = segments[index, 3], segments[index, 7]
        du, dv, dw, dr = u1 - u0, v1 - v0, w1 - w0, r1 - r0
        u, v, w, r = u0 + du / 2, v0 + dv / 2, w0 + dw / 2, r0 + dr / 2
        sag = (du * du + dv * dv + dw * dw) / 4
        longest = r + math.sqrt(sag) + abs(dr) / 2
        sure, possible = r * r - w * w, longest * longest - w * w
        room0, room1 = r0 * r0 - w0 * w0, r1 * r1 - w1 * w1
        for column in range(boxes.shape[1]):
            across, down = abs(u - boxes[0, column]), abs(v - boxes[1, column])
            box_u, box_v = boxes[2, column], boxes[3, column]
            if _gap(across - box_u, half_u) + _gap(down - box_v, half_v) > possible:
                continue
            hit, doubt = ALL_BITS, NO_BITS
            if _gap(across + box_u, half_u) + _gap(down + box_v, half_v) > sure:
                hit = NO_BITS
                for bit in range(64):
                    x, y = centres[0, column, bit], centres[1, column, bit]
                    margin = _gap(abs(u0 - x), half_u) + _gap(abs(v0 - y), half_v) - room0
                    if longest > r:  # A node has no other end.
                        other = _gap(abs(u1 - x), half_u) + _gap(abs(v1 - y), half_v) - room1
                        margin = other if other < margin else margin
                    hit |= np.uint64(margin <= 0) << np.uint64(bit)
                    doubt |= np.uint64(margin <= sag) << np.uint64(bit)
            doubt &= ~hit
            while doubt:
                bit = lowest_bit(doubt)
                doubt &= doubt - ONE_BIT
                x, y = u - centres[0, column, bit], v - centres[1, column, bit]
                reaches = _reaches(x, y, w, r, du, dv, dw, dr, half_u, half_v)
                hit |= np.uint64(reaches) << np.uint64(bit)
            failed[row[index], column] |= hit & present[column]


@kernel
def _gap(offset: float, half: float) -> float:
    """The square of how far an offset from the rupture's centre lies beyond its edge."""
    beyond = offset - half if offset > half else 0.0
    return beyond * beyond


@kernel
def _reaches(
    u: float, v: float, w: float, r: float,
    du: float, dv: float, dw: float, dr: float,
    half_u: float, half_v: float,
) -> bool:  # fmt: skip
    """Whether any point of a segment, given by its middle, is within its critical distance.

    Distance less critical distance is convex along the segment, so bisection finds its least
    value, and a tangent shows early that it stays positive.
    """
    t, low, high = 0.0, -0.5, 0.5
    for _ in range(40):
        x, y, z = u + t * du, v + t * dv, w + t * dw
        x, y = x - min(max(x, -half_u), half_u), y - min(max(y, -half_v), half_v)
        distance = math.sqrt(x * x + y * y + z * z)
        margin = distance - r - t * dr
        if margin <= 0:
            return True
        slope = (x * du + y * dv + z * dw) / distance - dr
        downhill = high if slope < 0 else low
        if margin + slope * (downhill - t) > 0:
            return False
        low, high = min(t, downhill), max(t, downhill)
        t = (low + high) / 2
    return False
