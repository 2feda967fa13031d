"""Running an analysis: everything that happens around its own `run`."""

from pathlib import Path

from ...reliability.progress import Progress
from ..damage.mode_list import list_mode_files
from ..export.saving import save_result
from ..network.field_values import review_fields
from ..network.loading import load_network
from ..network.model import Network
from ..network.topology_checks import topology_errors_of
from ..network.topology_errors import warn_of
from ..options.common import NetworkOptions
from ..options.damage_options import ScenarioOptions
from ..options.edit_options import EditOptions
from ..options.exit_options import ExitOptions
from ..options.water_options import HydraulicOptions
from ..reading.encoding import fall_back_on
from ..results.delivery_note import point_to_delivery
from ..results.edge import show_exits, warn_of_edge
from ..results.result import Result
from ..sites.exits import add_exits
from ..support.language import speaking_of, tr
from ..support.memory import is_rough
from ..support.notes import Notes
from ..support.version import program_version
from . import Analysis
from .finishing import finish_wording
from .subject import choose_vocabulary, describe_subject

RESULT_FORMAT = 1


def run_analysis(
    analysis: Analysis,
    options: NetworkOptions,
    progress: Progress,
    *,
    network: Network | None = None,
    study: Path | None = None,
) -> Result:
    """Answer one question. A `network` already loaded from these options saves reading it again."""
    if network is None:
        progress.stage(tr("Reading the network"))
        network = load_network(options)
    notes = network.notes.copy()
    with speaking_of(choose_vocabulary(network, options)), fall_back_on(options.encoding):
        if not analysis.reports_topology_errors:
            warn_of(topology_errors_of(network), notes)
        result = _answer(analysis, network, options, notes, progress)
        result.title = tr(analysis.title)
        result.subject = describe_subject(network, options, result.subject.changes)

    notes.adopt(result.notes)
    names = result.layer_names + result.table_names
    assert len(set(names)) == len(names), "in a GeoPackage, one would overwrite the other"
    result.notes, result.writer = notes, save_result
    finish_wording(result)
    result.inputs = [*options.input_files(), *([study] if study else [])]
    if isinstance(options, ScenarioOptions):
        result.inputs += list_mode_files(options)
    result.provenance = {
        "format": RESULT_FORMAT,
        "version": program_version(),
        "command": analysis.command,
        "study": study and study.as_posix(),
        "seed": getattr(options, "seed", None),
        "settings": options.settings(),
    }
    return result


def _answer(
    analysis: Analysis, network: Network, options: NetworkOptions, notes: Notes, progress: Progress
) -> Result:
    if isinstance(options, ExitOptions):
        network = add_exits(network, options, notes)
    progress.stage(tr(analysis.title))
    result = analysis.run(network, options, notes, progress)
    review_fields(network, options, notes)
    compares = not (analysis.compares_edits or is_rough())
    if isinstance(options, EditOptions) and options.has_edits and compares:
        before = analysis.run(network, options.without_edits(), notes, progress)
        result.summary["without_edits"] = before.summary
        result.sentences.insert(0, tr("Without your changes: {headline}", headline=before.headline))
    solves_flow = isinstance(options, HydraulicOptions) and options.has_open_leaks
    if analysis.counts_connected and not solves_flow:
        point_to_delivery(network, options, notes)
    if network.outside:
        show_exits(result, network, notes)
    elif analysis.depends_on_edge and not is_rough():
        warn_of_edge(result, network, notes)
    return result


class NetworkCache:
    """Networks that several analyses of one run share."""

    def __init__(self) -> None:
        self._networks: dict[str, Network] = {}

    def load(self, options: NetworkOptions) -> Network:
        key = repr(options.network_settings())
        if key not in self._networks:
            self._networks[key] = load_network(options)
        return self._networks[key]
