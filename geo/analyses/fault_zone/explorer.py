"""A network and a fault zone, prepared once and then asked about any magnitude or rupture."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
from geopandas import GeoDataFrame
from numpy.typing import ArrayLike

from ....reliability.arrays import Floats
from ....reliability.chunks import Chunk
from ....reliability.damage import Damage
from ....reliability.lattice import spread_points
from ....reliability.progress import Progress
from ....reliability.rupture.exposure import Exposure
from ....reliability.rupture.overlay import overlay_cells
from ....reliability.rupture.supply_loss import Overrides, SupplyModel
from ....reliability.states import unpack
from ...damage.critical_distances import CriticalDistanceModel
from ...damage.edits import apply_edits
from ...hazard.fault_plane import FaultZone, Position
from ...network.model import Network
from ...options.edit_options import EditOptions
from ...results.result import Detail, Layer
from ...sites.attachment import attach_sites
from ...support.language import tr
from ...support.notes import Notes
from ...support.text import format_percent
from . import FaultZoneOptions
from .demand_groups import Demands
from .element_layers import colour_demands, colour_links
from .explanations import sketch_buffers
from .magnitude_result import MagnitudeResult, Outcome, Precision
from .supply_paths import Redundancy, view_redundancy

DEFAULT_POINTS, _SKETCH_POINTS = 5000, 1024
_INSTANT_SEGMENTS = 25
"""So few can be overlaid exactly while a slider moves."""


class Explorer(Detail):
    def __init__(
        self, network: Network, options: FaultZoneOptions, notes: Notes | None = None
    ) -> None:
        self.network, self.options = network, options
        self.notes = Notes() if notes is None else notes
        self.hazard_model = CriticalDistanceModel.load(network, options, self.notes)
        self.sites = attach_sites(network, options, self.notes)
        self.demands = Demands.of(network, self.sites, self.notes)
        self.chosen = self.demands.choose(options.chosen_demands, self.notes)
        overrides = _read_overrides(network, options, self.notes)
        self.supply_model = SupplyModel(
            self.sites.supply, overrides, self.demands.group(self.chosen)
        )
        self._points = spread_points(options.points or DEFAULT_POINTS)

    @property
    def zone(self) -> FaultZone:
        return self.hazard_model.zone

    def with_zone(self, zone: FaultZone) -> Explorer:
        moved = copy(self)
        moved.hazard_model = replace(self.hazard_model, zone=zone)
        return moved

    def without_edits(self) -> Explorer:
        plain = copy(self)
        plain.options = self.options.without_edits()
        plain.supply_model = replace(
            self.supply_model, overrides=_read_overrides(self.network, plain.options, Notes())
        )
        return plain

    def nearest_demand(self, xy: ArrayLike) -> int:
        return int(np.hypot(*(self.demands.xy - np.asarray(xy)).T).argmin())

    def count_undecided(self, exposure: Exposure) -> int:
        """The segments that the exact method would have to overlay."""
        return int(self._without_settled(exposure).undecided.sum())

    def at_magnitude(
        self, magnitude: float, *, exact: bool | None = None, progress: Progress | None = None
    ) -> MagnitudeResult:
        """Unless told, this is exact only where that takes no longer."""
        progress = progress or Progress()
        exposure, random = (
            self.hazard_model.exposure(magnitude),
            self.supply_model.overrides.is_random,
        )
        undecided = self.count_undecided(exposure)
        if exact is None:
            exact = undecided <= _INSTANT_SEGMENTS and self.options.method != "points"
        if (exact or not undecided) and not random:
            positions, shares = overlay_cells(self._without_settled(exposure), progress)
            precision = Precision(None)
        else:
            positions, shares, precision = self._points, None, Precision(len(self._points), random)
        tally = self.supply_model.tally(exposure, positions, shares, progress=progress)

        every, *levels, chosen = (
            precision.estimate(1 - loss) if len(group) else None
            for group, loss in zip(self.supply_model.groups, tally.group_loss, strict=True)
        )
        assert every is not None
        supplied = 1 - tally.unreached[self.sites.supply.demands]
        share = self.demands.weight / self.demands.weight.sum()
        # Neighbours' errors go together, so they are added rather than averaged away.
        served = precision.estimate(round(share @ supplied, 12), share @ precision.error(supplied))
        critical, links = self.hazard_model.critical_km(magnitude), exposure.link_count
        return MagnitudeResult(
            magnitude,
            (float(exposure.rupture_km[0]), float(exposure.rupture_km[1])),
            positions,
            precision,
            reliability=every,
            levels={level: chance for level, chance in enumerate(levels, start=1) if chance},
            chosen=chosen,
            served=served,
            link_failure=tally.failure[:links],
            node_failure=tally.failure[links:],
            node_supply=1 - tally.unreached[: exposure.node_count],
            demand_supply=supplied,
            link_km=critical[:links],
            node_km=critical[links:, 0],
            can_fail=self.supply_model.overrides.apply_to(exposure.can_fail),
        )

    def sketch(self, magnitude: float) -> tuple[list[Layer], str]:
        """Layers and a sentence from few positions and with few columns, to keep up with a slider."""
        quick = copy(self)
        quick._points = spread_points(min(len(self._points), _SKETCH_POINTS))
        result, links = quick.at_magnitude(magnitude), self._bare_links.copy(deep=False)
        links["p_fail"] = result.link_failure
        layers = [
            colour_links(links),
            *colour_demands(self.network, self.sites, self.demands, result),
        ]
        return layers, result.sentence

    def buffers(self, magnitude: float) -> Layer:
        """The outline of the ground buffers."""
        return sketch_buffers(self.hazard_model, magnitude)

    @cached_property
    def _bare_links(self) -> GeoDataFrame:
        return self.network.link_frame(p_fail=np.nan)

    def cut_off_at(self, magnitude: float, positions: Floats, progress: Progress) -> Floats:
        """The weight of demand that a rupture at each position cuts off."""
        exposure = self.hazard_model.exposure(magnitude)
        return self.supply_model.tally(
            exposure, positions, progress=progress, each_position=True
        ).cut_off

    def strike(self, magnitude: float, position: Position) -> Outcome:
        supply, graph = self.sites.supply, self.network.graph
        failed, states = self.supply_model.strike(
            self.hazard_model.exposure(magnitude), np.array([position]), Chunk(0, 0)
        )
        links, nodes = np.split(unpack(failed, 1)[:, 0], [graph.link_count])
        lost = ~unpack(supply.reach(states), 1)[:, 0] & supply.reach.undamaged
        cut_off = float(self.demands.weight @ lost[supply.demands])
        sentence = tr(
            "This rupture breaks {links:,} links and {nodes:,} nodes, and cuts off {cut_off:,.10g} "
            "{unit} ({share}).",
            links=int(links.sum()),
            nodes=int(nodes.sum()),
            cut_off=round(cut_off, 2),
            unit=self.sites.unit,
            share=format_percent(round(cut_off / self.demands.weight.sum(), 12)),
        )
        outline = self.zone.drawn.rupture(magnitude, position, self.hazard_model.area_law).corners()
        return Outcome(
            outline, links, nodes, lost[: graph.node_count], lost[supply.demands], cut_off, sentence
        )

    def redundancy(self, demand: int, magnitude: float) -> Redundancy:
        """What one demand, given by its place in `demands`, depends on."""
        can_fail = self.supply_model.overrides.apply_to(
            self.hazard_model.exposure(magnitude).can_fail
        )
        return view_redundancy(
            self.network, self.supply_model, self.demands, demand, magnitude, can_fail
        )

    def _without_settled(self, exposure: Exposure) -> Exposure:
        settled = np.pad(self.supply_model.overrides.settled, (0, exposure.node_count))
        return exposure.take(~settled[exposure.owner]) if settled.any() else exposure


def _read_overrides(network: Network, options: EditOptions, notes: Notes) -> Overrides:
    reached, spared = (
        apply_edits(network, Damage.of(network.graph, survival), options, notes).link_survival
        for survival in (0.0, 1.0)
    )
    return Overrides(reached, spared)
