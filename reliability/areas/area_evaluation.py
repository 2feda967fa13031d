"""The reliability of an area on its own roads."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Bools, Ints
from ..connectivity.reachability import Reach
from ..damage import Damage
from ..estimates import Estimate
from ..exact import Budget, assess
from ..graph import Graph
from ..progress import Progress
from .shared_damage import SharedDamage
from .territory import AreaKey, Territory

SMALL_AREA = 40
"""Up to this many nodes, an area is evaluated in full wherever a larger one is approximated."""
_LARGE_AREA = 300
_SECONDS, _SECONDS_IF_LARGE = 0.5, 0.1
"""The effort for one area. A move by hand changes two, and must feel immediate. A large area is
seldom solved exactly even with more, and the longer wait would buy little."""


@dataclass(frozen=True, eq=False)
class AreaEvaluator:
    """A figure depends on the area and the seed alone, not on what was evaluated before it."""

    territory: Territory
    damage: Damage
    terminal: Bools
    samples: int
    seed: int
    _known: dict[AreaKey, Estimate] = field(default_factory=dict, init=False, repr=False)

    def reliability(self, members: Ints, progress: Progress) -> Estimate:
        """Exact where that is quick enough, and estimated otherwise. The base comes first."""
        progress.check()
        key = self.territory.key(members)
        if key not in self._known:
            self._known[key] = self._assess(members, progress)
        return self._known[key]

    def reliabilities(self, owner: Ints, progress: Progress) -> list[Estimate]:
        """Each base's figure under an assignment."""
        return [self.reliability(area, progress) for area in self.territory.areas(owner)]

    def loss(self, members: Ints, progress: Progress) -> float:
        return to_loss(self.reliability(members, progress).value)

    @property
    def always_exact(self) -> bool:
        """Whether every figure so far has been exact."""
        return all(figure.exact for figure in self._known.values())

    def finds_easy(self, members: Ints) -> bool:
        """Whether an area is cheap enough to be evaluated exactly, many times over."""
        return len(members) <= SMALL_AREA and self.damage.given_event is None

    @cached_property
    def doomed(self) -> Bools:
        """The terminals that bases may take, but can reach only through something sure to fail."""
        territory, graph = self.territory, self.territory.graph
        node_stands = self.damage.node_survival > 0
        stands = (self.damage.link_survival > 0) & node_stands[graph.tail] & node_stands[graph.head]
        if stands.all():
            return np.zeros(graph.node_count, dtype=bool)
        doomed = self.terminal & territory.allowed.any(axis=0)
        for base, allowed in zip(territory.bases, territory.allowed, strict=True):
            roads = graph.keep_links(stands & allowed[graph.tail] & allowed[graph.head])
            doomed &= ~Reach(roads, np.array([base])).undamaged
        return doomed

    @cached_property
    def _shared(self) -> SharedDamage:
        return SharedDamage(self.damage)

    def _assess(self, members: Ints, progress: Progress) -> Estimate:
        graph = self.territory.graph
        place = np.full(graph.node_count, -1)
        place[members] = np.arange(len(members))
        tail, head = place[graph.tail], place[graph.head]
        links = np.flatnonzero((tail >= 0) & (head >= 0))
        seconds = _SECONDS if len(members) <= _LARGE_AREA else _SECONDS_IF_LARGE
        return assess(
            Graph(len(members), tail[links], head[links], graph.oneway[links]),
            self._shared.inside(links, members),
            terminals=np.union1d(0, np.flatnonzero(self.terminal[members])),
            sources=[0],
            budget=Budget.of(seconds, megabytes=200, samples=self.samples),
            seed=self.seed,
            progress=progress,
        )


def to_loss(reliability: float) -> float:
    return -float(np.log(reliability)) if reliability > 0 else np.inf
