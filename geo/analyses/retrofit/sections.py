"""Dividing a network into the sections that a contract could be let for.

Links of one route that lead on from one another form a *stroke* (Thomson & Richardson 1999). Strokes
are cut at the junctions that matter, and what is then too short joins a neighbour. Only junctions,
attributes and lengths have a say, so it makes no difference where the lines were cut into features.
"""

from __future__ import annotations

import heapq
from bisect import bisect, insort
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import shapely

from ....reliability.arrays import Bools, Floats, Ints
from ...network.model import Network
from .routes import Routes

LONGEST = 10
"""A section more than so many times the shortest is cut at lesser junctions too."""
_STUB = 1 / 3
"""Of the shortest section. A road shorter still is no contract of its own, whatever its class."""
_NO_END = -1

Place = tuple[float, float]


def find_sections(
    network: Network, routes: Routes, roads: Bools, wanted: Bools, shortest_km: float
) -> Ints:
    """Each link's section, numbered from west to east, or −1.

    All `roads` make junctions, but only those that are `wanted` make sections.
    """
    roadmap = _Roadmap(network, routes, roads, wanted)
    strokes = list(roadmap.trace_strokes())
    reach_km = np.zeros(len(roads))
    for stroke in strokes:
        links = [end // 2 for end in stroke]
        reach_km[links] = round(network.length_km[links].sum(), 6)
    sections = [
        roadmap.gather(links)
        for stroke in strokes
        if wanted[stroke[0] // 2]
        for links in roadmap.cut(stroke, reach_km, shortest_km)
    ]
    number = np.full(len(roads), -1)
    for place, section in enumerate(roadmap.absorb(sections, shortest_km)):
        number[section.links] = place
    return number


@dataclass(frozen=True, eq=False)
class _Section:
    links: list[int]
    """The first is of its main route."""
    length_km: float
    centre: Place
    """With the length, it settles ties in a way that does not depend on the order of the file."""

    def __lt__(self, other: _Section) -> bool:
        return (self.length_km, self.centre) < (other.length_km, other.centre)


class _Roadmap:
    """Link n has the *ends* 2n, at its tail, and 2n + 1, at its head."""

    def __init__(self, network: Network, routes: Routes, roads: Bools, wanted: Bools) -> None:
        graph, lines = network.graph, network.lines
        route, self._grade = routes.number()
        # A main's narrow branches can outmeasure it, and would swallow the budget.
        self._stub = 0 if routes.of_pipes else _STUB
        self._route = (2 * route + wanted).tolist()
        self._standing, self._length_km = routes.standing.tolist(), network.length_km
        self._centre = shapely.get_coordinates(shapely.centroid(network.shapes))
        self._node_xy = network.node_xy.round(2).tolist()
        self._node = np.column_stack([graph.tail, graph.head]).ravel().tolist()
        self._ends = np.flatnonzero(roads.repeat(2)).tolist()
        self._at: dict[int, list[int]] = defaultdict(list)
        for end in self._ends:
            self._at[self._node[end]].append(end)
        outer = np.column_stack([lines.first, lines.last]).ravel()
        east, north = (lines.xy[outer + np.tile([1, -1], len(roads))] - lines.xy[outer]).T
        self._bearing = (np.degrees(np.arctan2(east, north)).round(2) % 360).tolist()

    def trace_strokes(self) -> Iterator[list[int]]:
        """The ends by which each stroke enters its links, from whichever end of it lies west."""
        onwards, seen = self._pair_ends(), set()

        def west(end: int) -> tuple[object, ...]:
            node = self._node[end]
            # Rings come last, and begin at a junction if they have one.
            return end in onwards, len(self._at[node]) == 2, self._node_xy[node], self._bearing[end]

        for end in sorted(self._ends, key=west):
            stroke = []
            while end != _NO_END and end // 2 not in seen:
                seen.add(end // 2)
                stroke.append(end)
                end = onwards.get(end ^ 1, _NO_END)
            if stroke:
                yield stroke

    def _pair_ends(self) -> dict[int, int]:
        """At each node, a route goes on by the straightest way that it has."""

        def turn(pair: tuple[int, int]) -> tuple[float, list[float]]:
            bearings = sorted(self._bearing[end] for end in pair)
            return round(abs(bearings[1] - bearings[0] - 180), 1), bearings

        onwards: dict[int, int] = {}
        for ends in self._at.values():
            pairs = (
                (a, b)
                for a, b in combinations(ends, 2)
                if self._route[a // 2] == self._route[b // 2]
            )
            for a, b in sorted(pairs, key=turn):
                if a not in onwards and b not in onwards:
                    onwards[a], onwards[b] = b, a
        return onwards

    def cut(self, stroke: list[int], reach_km: Floats, shortest_km: float) -> Iterator[list[int]]:
        """Cut at the greatest junctions first, wherever that leaves both sides long enough."""
        links = [end // 2 for end in stroke]
        along = [0.0, *self._length_km[links].cumsum().tolist()]
        junctions = []
        for at in range(1, len(stroke)):
            own = stroke[at], stroke[at - 1] ^ 1
            others = [end // 2 for end in self._at[self._node[own[0]]] if end not in own]
            if others:
                # A stub is no road to speak of, whatever its class.
                side = max(
                    (reach_km[each] >= shortest_km, self._standing[each], reach_km[each])
                    for each in others
                )
                junctions.append((side, -round(abs(2 * along[at] - along[-1]), 5), at))
        cuts = [0, len(stroke)]
        for (is_road, standing, _), _, at in sorted(junctions, reverse=True):
            place = bisect(cuts, at)
            before, after = along[at] - along[cuts[place - 1]], along[cuts[place]] - along[at]
            matters = is_road and standing >= self._standing[links[0]]
            if round(min(before, after), 6) >= shortest_km and (
                matters or round(before + after, 6) > LONGEST * shortest_km
            ):
                insort(cuts, at)
        return (links[first:beyond] for first, beyond in pairwise(cuts))

    def gather(self, links: list[int]) -> _Section:
        weight = self._length_km[links] + 1e-15
        x, y = (weight @ self._centre[links] / weight.sum()).round(1).tolist()
        return _Section(links, round(float(weight.sum()), 6), (x, y))

    def absorb(self, sections: list[_Section], shortest_km: float) -> list[_Section]:
        """Join each short section to a neighbour, shortest first, and put all in order."""
        home = {link: section for section in sections for link in section.links}
        waiting = sorted(each for each in sections if each.length_km < shortest_km)
        while waiting:
            short = heapq.heappop(waiting)
            is_stub = short.length_km < self._stub * shortest_km
            if home[short.links[0]] is short and (host := self._find_host(short, home, is_stub)):
                joined = self.gather(max(short, host).links + min(short, host).links)
                home |= dict.fromkeys(joined.links, joined)
                if joined.length_km < shortest_km:
                    heapq.heappush(waiting, joined)
        return sorted(dict.fromkeys(home.values()), key=lambda each: (each.centre, each.length_km))

    def _find_host(
        self, short: _Section, home: dict[int, _Section], is_stub: bool
    ) -> _Section | None:
        """The one that it leads straight on to, or else the most like it. Only a stub takes any."""
        offers = []
        for end in (2 * link + side for link in short.links for side in (0, 1)):
            meeting = self._at[self._node[end]]
            for other in (home.get(each // 2) for each in meeting):
                if other and other is not short:
                    a, b = short.links[0], other.links[0]
                    apart = len(meeting) > 2, abs(self._standing[a] - self._standing[b])
                    unlike = self._grade[a] != self._grade[b], self._route[a] != self._route[b]
                    if is_stub or not all(apart):
                        offers.append(((*apart, *unlike), other))
        return min(offers)[1] if offers else None
