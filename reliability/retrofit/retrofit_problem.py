"""What can be bought, and what it is bought for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..connectivity.components import Components
from ..damage import Damage
from ..graph import Graph
from ..split import Split, split_links
from ..states import States
from ..supply import Supply

Plan = tuple[int, ...]
"""Numbers of candidates."""
NO_CANDIDATE = -1
"""As an index it names the spare last entry of a `Problem.mask`."""
_ROUNDING = 1 + 1e-12


@dataclass(frozen=True, eq=False)
class Problem:
    """Candidates, each a set of links that is strengthened whole or not at all.

    A state's *score* is to be made high on average. Without `supply` it is minus the number of
    components. With it, it is minus the weight cut off; or, if `all_or_nothing`, 1 where no demand is
    cut off and otherwise 0; every demand must then weigh 1.
    """

    graph: Graph
    damage: Damage
    upgraded: Floats
    """Each link's survival once strengthened. It never weakens a link."""
    candidate: Ints
    """Each link's candidate, or NO_CANDIDATE."""
    cost: Floats
    budget: float
    supply: Supply | None = None
    all_or_nothing: bool = False

    @property
    def allowance(self) -> float:
        """The budget, with room for rounding: 0.1 and 0.2 fit within 0.3."""
        return self.budget * _ROUNDING

    @cached_property
    def split(self) -> Split:
        """The graph on which states are scored."""
        if self.supply:
            return self.supply.split
        return split_links(self.graph, np.empty(0, dtype=np.int64), np.empty(0))[0]

    @cached_property
    def piece_candidate(self) -> Ints:
        return self.candidate[self.split.link]

    @cached_property
    def strongest(self) -> Damage:
        """The damage with every candidate strengthened that the budget could buy by itself."""
        return self.strengthened(tuple(np.flatnonzero(self.cost <= self.allowance)))

    def strengthened(self, plan: Plan) -> Damage:
        return self.damage.clip_links(low=self.upgraded * self.mask(plan)[self.candidate])

    def mask(self, plan: Plan) -> Bools:
        """Which candidates a plan holds, and a last False for NO_CANDIDATE."""
        chosen = np.zeros(len(self.cost) + 1, dtype=bool)
        chosen[list(plan)] = True
        return chosen

    def price(self, plan: Plan) -> float:
        return float(self.cost[list(plan)].sum())

    def divisor(self, cost: Floats) -> Floats:
        """Costs to divide gains by. What is free then comes first, in order of its gain."""
        return np.maximum(cost, 1e-15 * (self.budget or 1))

    def add_up(self, per_link: Floats) -> Floats:
        """The total over each candidate's links."""
        return np.bincount(self.candidate + 1, per_link, len(self.cost) + 1)[1:].astype(np.float64)

    def score(self, states: States) -> Floats:
        """The score of each state of `split`."""
        if not self.supply:
            return -self.components(states).components.astype(np.float64)
        cut_off = self.supply.weigh_cut_off(self.supply.reach(states), states)
        return (cut_off == 0).astype(np.float64) if self.all_or_nothing else -cut_off

    @cached_property
    def components(self) -> Components:
        return Components(self.graph, self.damage)


def join_all(split: Split, places: Ints) -> Supply:
    """A supply that serves all places just when those that are normally joined stay joined."""
    graph = split.graph.two_way
    by_degree = places[np.argsort(-graph.degree[places], kind="stable")]
    hubs = by_degree[np.unique(graph.label_components()[by_degree], return_index=True)[1]]
    return Supply(replace(split, graph=graph), hubs, places, np.ones(len(places)))
