"""Which explorer the options call for."""

from statistics import median_high

from ...damage.mode_list import list_modes
from ...damage.scenario_loading import follows_critical_distances, load_fault_scenario
from ...network.model import Network
from ...support.notes import Notes
from . import FaultZoneOptions
from .distance_explorer import DistanceExplorer
from .explorer import Explorer
from .sampling_explorer import SamplingExplorer


def load_explorer(network: Network, options: FaultZoneOptions, notes: Notes) -> Explorer:
    """Geometry where the rupture's position decides everything, and otherwise Monte Carlo."""
    # Only the sigmas that the notes quote depend on this.
    magnitude = options.map_magnitude or median_high(options.magnitude)
    scenario = load_fault_scenario(
        network, options, magnitude, None, notes, describes_rupture=False
    )
    if follows_critical_distances(options, list_modes(options, notes)):
        return DistanceExplorer(scenario, options, notes)
    return SamplingExplorer(scenario, options, notes)
