"""A network beside a fault zone: critical distances, and the segments that a rupture can reach."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...reliability.arrays import Floats, Ints
from ...reliability.rupture.exposure import Exposure
from ..hazard.fault_plane import AreaLaw, FaultZone
from ..hazard.laws import LawInputs, Pwri, SiMidorikawa
from ..network.model import Network
from ..support.language import tr
from ..support.notes import Notes
from .capacity import FARTHEST_KM, Capacity


@dataclass(frozen=True, eq=False)
class Skeleton:
    """Every element as straight segments: those of each link, and then one for each node."""

    xy: Floats
    """Shaped (segments, 2 ends, 2)."""
    along: Floats
    """How far each end lies along its element, from 0 to 1."""
    owner: Ints

    @classmethod
    def of(cls, network: Network) -> Skeleton:
        lines, nodes = network.lines, network.graph.node_count
        ends, link = lines.segments[:, None] + np.arange(2), lines.line[lines.segments]
        steps = np.zeros(len(lines.xy))
        steps[ends[:, 1]] = np.hypot(*(lines.xy[ends[:, 1]] - lines.xy[ends[:, 0]]).T)
        chainage = steps.cumsum()
        start, stop = chainage[lines.first[link], None], chainage[lines.last[link], None]
        along = (chainage[ends] - start) / np.maximum(stop - start, 1e-9)
        return cls(
            np.concatenate([lines.xy[ends], np.stack([network.node_xy] * 2, axis=1)]),
            np.concatenate([along, np.zeros((nodes, 2))]),
            np.concatenate([link, network.graph.link_count + np.arange(nodes)]),
        )

    def spread(self, at_ends: Floats) -> Floats:
        """Values at the ends of each segment, which vary evenly between those of its element."""
        first, last = at_ends[self.owner, :1], at_ends[self.owner, 1:]
        return first + (last - first) * self.along


@dataclass(frozen=True, eq=False)
class CriticalDistanceModel:
    """What a fault zone can do to a network, at any magnitude."""

    network: Network
    skeleton: Skeleton
    capacity: Capacity
    zone: FaultZone
    area_law: AreaLaw
    law: Pwri | SiMidorikawa | None
    """None where only the critical distances that are given directly count."""
    earthquake_type: str = "crustal"

    def median_pga_gal(self, magnitude: float, xy: Floats) -> Floats:
        """From a rupture at the point of the zone that is nearest to each place."""
        assert self.law
        return np.exp(self.law.ln_median("pga", self._at(magnitude, self.zone.distance_km(xy))))

    def _at(self, magnitude: float, distance_km: Floats | float) -> LawInputs:
        depth_km = self.zone.middle_depth_km
        return LawInputs(magnitude, distance_km, depth_km, earthquake_type=self.earthquake_type)

    @cached_property
    def critical_km(self) -> Callable[[float], Floats]:
        """At a magnitude, each element's critical distance at either end; 0 never fails."""
        return lru_cache(maxsize=1)(self._find_critical_km)

    def _find_critical_km(self, magnitude: float) -> Floats:
        if self.law is None:
            return self.capacity.distance_km
        shaken = self.law.critical_km(self.capacity.pga_gal, self._at(magnitude, 0.0))
        return np.maximum(self.capacity.distance_km, shaken.clip(0, FARTHEST_KM))

    def causes(self, magnitude: float) -> np.ndarray:
        """What sets each element's critical distance; empty for one that has none."""
        given = self.capacity.distance_km.max(axis=1)
        longest = self.critical_km(magnitude).max(axis=1)
        return np.where(longest > given, self.capacity.cause, np.where(given > 0, "distance", ""))

    def exposure(self, magnitude: float) -> Exposure:
        critical, graph = self.skeleton.spread(self.critical_km(magnitude)), self.network.graph
        segments = np.concatenate([self._on_plane, critical[..., None]], axis=2).reshape(-1, 8)
        kept = (critical[:, 0] > 0) | (critical[:, 1] > 0)
        return Exposure(
            segments[kept],
            self.skeleton.owner[kept],
            graph.link_count,
            graph.node_count,
            self.zone.size_km,
            self.zone.rupture_size(magnitude, self.area_law),
        )

    def describe_harmless(self, magnitude: float) -> str:
        """Say why nothing can fail."""
        if not self.critical_km(magnitude).any():
            return tr(
                "Nothing can fail at Mw {magnitude:.3g}: every critical distance is 0, so "
                "everything bears even a rupture right beside it.",
                magnitude=magnitude,
            )
        return tr(
            "Nothing can fail at Mw {magnitude:.3g}: the zone is too far away to matter. It is "
            "{distance:,.1f} km from the nearest node, and the longest critical distance is "
            "{critical:,.1f} km.",
            magnitude=magnitude,
            distance=self.zone.distance_km(self.network.node_xy).min(),
            critical=self.critical_km(magnitude).max(),
        )

    @cached_property
    def _on_plane(self) -> Floats:
        return self.zone.to_plane(self.skeleton.xy.reshape(-1, 2)).reshape(-1, 2, 3)


def note_critical_distances(law: Pwri | SiMidorikawa | None, notes: Notes) -> None:
    if isinstance(law, SiMidorikawa):
        notes.assume(
            tr("Critical distances take every rupture to be as deep as the zone's middle.")
        )
    notes.assume(
        tr("A link or node fails if, and only if, the rupture comes within its critical distance.")
    )
