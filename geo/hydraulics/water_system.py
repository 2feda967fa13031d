"""A water network that can say what it delivers in any damage state."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ...reliability.arrays import Bools, Floats, Ints
from ...reliability.graph import Graph
from ...reliability.valves.segments import Segments
from .leaks import NO_OPENINGS, Leaks, Openings
from .messages import Case
from .workers import Crashed, Workers


class Delivery(NamedTuple):
    """One state. If it is not solved, it has no pressure and delivers nothing."""

    delivered: float
    """A share of the demand, like `connected`."""
    connected: float
    lost_m3s: float
    pressure_m: Floats
    """At each node, and never below 0."""
    is_joined: Bools
    is_solved: bool = True
    was_retried: bool = False


@dataclass(frozen=True, eq=False)
class WaterSystem:
    """Nodes and links are the network's. Junctions come first, as they do in the toolkit."""

    graph: Graph
    workers: Workers
    leaks: Leaks
    toolkit_link: Ints
    left_out: Ints
    """The toolkit's links that are not in the network."""
    is_open: Bools
    sources: Ints
    demand: Floats
    """Of each junction, in m³/s. Negative for an inflow."""
    required_m: float

    @property
    def demand_m3d(self) -> float:
        return float(86_400 * self.demand.clip(0).sum())

    @cached_property
    def share(self) -> Floats:
        """Each node's share of the demand."""
        wanted = np.pad(self.demand.clip(0), (0, self.graph.node_count - len(self.demand)))
        return wanted / wanted.sum()

    @cached_property
    def undamaged(self) -> Delivery:
        return self._solve(NO_OPENINGS, np.zeros(self.graph.link_count, dtype=bool))

    def deliver(self, openings: Openings, shut: Bools, dry: Bools) -> Delivery:
        """With these openings running and these links shut. `dry` nodes are shut off or have failed."""
        if len(openings.link) or shut.any() or dry.any():
            return self._solve(openings, shut, dry)
        return self.undamaged

    def shut_off(
        self, links: Ints, failed: Bools, segments: Segments | None
    ) -> tuple[Bools, Bools]:
        """The links and nodes that are out of use while these links and failed nodes are isolated."""
        if segments:
            return segments.shut_off(links, np.flatnonzero(failed))
        return np.bincount(links, minlength=self.graph.link_count) > 0, failed

    def find_supply(self, pressure_m: Floats) -> Floats:
        """The share of its demand that a tap gives at each pressure (Wagner, Shamir & Marks 1988)."""
        return np.sqrt((pressure_m / self.required_m).clip(0, 1))

    def _solve(self, openings: Openings, shut: Bools, dry: Bools | None = None) -> Delivery:
        graph = self.graph
        passes = self.is_open & ~shut
        passes[openings.link[openings.severs]] = False
        sources = self.sources
        if dry is not None:
            passes &= ~(dry[graph.tail] | dry[graph.head])
            sources = sources[~dry[sources]]
        is_joined = self._find_joined(passes, sources)
        connected = round(float(self.share @ is_joined), 12)
        pressure_m = np.zeros(graph.node_count)
        if not is_joined[: len(self.demand)].any():
            return Delivery(0.0, connected, 0.0, pressure_m, is_joined)

        # What is cut off is closed throughout, or the solver would balance a trickle in it.
        closed = self.toolkit_link[self.is_open & ~(passes & is_joined[graph.tail])]
        at_ends = openings.take(~shut[openings.link]).at_ends(graph.link_count).T.ravel()
        area_m2 = np.bincount(np.append(graph.tail, graph.head), at_ends, graph.node_count)
        junctions = np.flatnonzero((area_m2 * is_joined)[: len(self.demand)])
        stopped = np.flatnonzero((self.demand < 0) & ~is_joined[: len(self.demand)])
        case = Case(
            np.append(closed, self.left_out), junctions, area_m2[junctions].astype(float), stopped
        )
        try:
            solution = self.workers.solve(case)
        except Crashed:
            if dry is None:  # Without damage, the fault lies with the model or the toolkit.
                raise
            solution = None
        if solution is None:
            return Delivery(0.0, connected, 0.0, pressure_m, is_joined, is_solved=False)
        pressure_m[: len(self.demand)] = solution.pressure_m.clip(0)
        pressure_m *= is_joined
        delivered = round(float(self.share @ self.find_supply(pressure_m)), 12)
        return Delivery(
            delivered, connected, solution.lost, pressure_m, is_joined, True, solution.was_retried
        )

    def _find_joined(self, passes: Bools, sources: Ints) -> Bools:
        arcs, count = self.graph.two_way.arcs, self.graph.node_count
        target = np.where(passes[arcs.link], arcs.target, self._origin)
        matrix = csr_array((np.ones(len(target)), target, arcs.start), shape=(count, count))
        component = connected_components(matrix, directed=False)[1]
        return np.isin(component, component[sources], kind="table")

    @cached_property
    def _origin(self) -> Ints:
        return self.graph.two_way.arcs.origin
