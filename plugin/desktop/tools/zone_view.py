"""What the fault-zone tool shows: all ruptures of a magnitude, one rupture, or one demand's paths."""

from dataclasses import dataclass

import numpy as np

from ....geo.analyses.fault_zone.distance_explorer import DistanceExplorer
from ....geo.analyses.fault_zone.explorer import Explorer
from ....geo.analyses.fault_zone.magnitude_result import Outcome
from ....geo.analyses.fault_zone.sampling_explorer import SamplingExplorer
from ....geo.hazard.fault_plane import FaultZone, Position
from ....geo.network.model import Network
from ....geo.results.result import Layer
from ....geo.results.styles import NEUTRAL, RAMP, Categories, Swatch
from ....geo.support.language import tr
from ....reliability.progress import Progress


@dataclass(frozen=True)
class ZoneView:
    magnitude: float = 7.0
    """On the study's scale."""
    position: Position = (0.5, 0.5)
    one_rupture: bool = False
    demand: int | None = None
    buffers: bool = True

    def work_out(
        self, explorer: Explorer, zone: FaultZone, _progress: Progress
    ) -> tuple[list[Layer], str]:
        """The layers and the sentence for this view."""
        if zone != explorer.zone:
            explorer = explorer.with_zone(zone)
        if self.demand is not None:
            paths = explorer.redundancy(self.demand, self.magnitude)
            return [paths.layer, paths.node_layer, paths.demand_layer], paths.sentence
        if isinstance(explorer, SamplingExplorer):
            # One draw of the scatter would pass for the answer, so one rupture shows chances too.
            if not self.one_rupture:
                return explorer.sketch(self.magnitude)
            layers, sentence = explorer.sketch(self.magnitude, self.position)
            return layers, f"{tr('For this rupture alone.')} {sentence}"
        assert isinstance(explorer, DistanceExplorer)
        buffers = [explorer.buffers(self.magnitude)] if self.buffers else []
        if self.one_rupture:
            outcome = explorer.strike(self.magnitude, self.position)
            return [*buffers, _colour_outcome(explorer.network, outcome)], outcome.sentence
        layers, sentence = explorer.sketch(self.magnitude)
        return [*buffers, *layers], sentence


def _colour_outcome(network: Network, outcome: Outcome) -> Layer:
    graph = network.graph
    broken = outcome.link_failed | outcome.node_failed[graph.tail] | outcome.node_failed[graph.head]
    unsupplied = outcome.node_cut_off[graph.tail] & outcome.node_cut_off[graph.head]
    state = np.select([broken, unsupplied], ["broken", "cut off"], "")
    swatches = (
        Swatch(tr("broken, or at a broken node"), RAMP[3], 1.8),
        Swatch(tr("whole, but cut off"), RAMP[1], 1.3),
        Swatch(tr("unaffected"), NEUTRAL, 0.7),
    )
    style = Categories("state", tr("After this one rupture"), ("broken", "cut off"), swatches)
    return Layer("links", tr("Links"), network.link_frame(state=state), style)
