"""What is to be restored, and how the work is organised."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ..arrays import Bools, Floats
from ..damage import Damage
from ..supply import Supply
from .obstacles import Obstacles
from .repair_times import RepairDistribution

Strategy = Literal["sequential", "simultaneous", "crews"]
Priority = Literal["upstream", "people", "sites"]


@dataclass(frozen=True)
class Plan:
    """When each repair starts.

    - sequential: as soon as supply reaches the damaged element;
    - simultaneous: at once;
    - crews: when one of `crews` is free and it is next in the order that `priority` sets.
    """

    strategy: Strategy
    crews: int | None = None
    priority: Priority | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """A damaged network and its mean repair times, in days.

    Links and nodes are those of the unsplit graph. `Obstacles` says what counts as one repair.
    Every demand must be servable, and some must have weight.
    """

    supply: Supply
    damage: Damage
    length_km: Floats
    link_days: Floats
    node_days: float
    local_days: Floats
    """For each demand, the repair of its local system, which starts once the demand is rejoined."""
    local_damage: Floats
    """For each demand, the chance that its local system needs that repair."""
    comes_first: Bools
    """The demands that the priority "sites" favours."""
    law: RepairDistribution
    days_per_break: float = 0.0
    """Added to a link's mean for each break after its first, where a link is one repair."""
    by_breaks: Bools | bool = False
    """The links on which each break is a repair of its own."""
    isolation_days: float = 0.0
    """The time to shut off one damaged spot. No repair starts until all are shut off."""
    link_bore: Floats | None = None
    """Where capacity matters: of the repairs that rejoin nobody, the widest pipes' come first."""

    @cached_property
    def piece_damage(self) -> Damage:
        return self.damage.on_pieces(self.supply.split)

    @cached_property
    def obstacles(self) -> Obstacles:
        by_breaks = np.broadcast_to(self.by_breaks, len(self.link_days))
        return Obstacles.of(self.supply.split, self.piece_damage, by_breaks, len(self.element_days))

    @cached_property
    def element_days(self) -> Floats:
        """The mean repair time of each element. Elements are the links and then the nodes."""
        return np.append(self.link_days, np.full(len(self.damage.node_survival), self.node_days))

    @cached_property
    def share(self) -> Floats:
        """Each demand's share of all weight."""
        return self.supply.weight / self.supply.weight.sum()
