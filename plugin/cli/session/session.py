"""What the panel may ask of the engine, and what the engine remembers meanwhile."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
import shapely

from ....geo.analyses import find_analysis
from ....geo.analyses.damage import DamageMapOptions
from ....geo.analyses.damage.shaking_cells import map_shaking
from ....geo.analyses.rough import is_slow, roughen
from ....geo.analyses.runner import run_analysis
from ....geo.export.geopackage import write_geopackage
from ....geo.hazard.fault_proposals import propose_fault
from ....geo.network.cut_ends import count_evident_cuts
from ....geo.network.loading import load_network
from ....geo.network.model import Network
from ....geo.network.proposals import NetworkKind, Proposal, guess_kind, propose, propose_sites
from ....geo.options.base import Options
from ....geo.options.common import NetworkOptions
from ....geo.options.hazard_options import ZoneOptions
from ....geo.reading import delimited
from ....geo.reading.encoding import fall_back_on
from ....geo.reading.table import Table
from ....geo.reading.vector import read_vector
from ....geo.results.result import Result
from ....geo.study.input_files import digest_inputs, stamp_inputs
from ....geo.study.schema import Settings
from ....geo.support.language import tr
from ....geo.support.memory import Memory
from ....geo.support.notes import Notes
from ....reliability.progress import Progress
from ..contents import describe_contents
from ..origins import Origins, record_origins, replace_copies
from .area_plan import describe_plan
from .drawn_fault import describe_fault
from .kept_results import Named, Plan, keep, recall, recall_chapters
from .sketching import sketch
from .trials import add_marks, describe_trial, show_marks

Reply = dict[str, Any]
_O = TypeVar("_O", bound=Options)
_TRACE_TOLERANCE_M, _EXAMPLE_LETTERS = 50, 20


class Session:
    """It keeps the last network, and what an edit leaves unchanged, but never a result."""

    def __init__(self) -> None:
        self._network: tuple[object, Network] | None = None
        self._memory = Memory()

    def propose_network(
        self, progress: Progress, settings: Settings, kind: NetworkKind | None
    ) -> Reply:
        network = self._load(settings, progress)
        kind = kind or guess_kind(network)
        proposal = propose(network, kind) if kind else Proposal()
        ends = {
            tr("The file gives no years for its bridges, so none is singled out as old."): "bridges"
        }
        return {"kind": kind, **_describe(proposal, ends)}

    def count_cut_ends(self, progress: Progress, settings: Settings) -> int:
        return count_evident_cuts(self._load(settings, progress))

    def propose_sites(
        self, _progress: Progress, settings: Settings, role: Literal["sources", "demands"]
    ) -> Reply:
        path = Path(settings[role])
        with fall_back_on(settings.get("encoding")):
            if delimited.is_table(path):
                table = delimited.read_table(path, Notes())
            else:
                table = read_vector(path, prefer="Point", notes=Notes()).table
        proposal = propose_sites(table, role)
        field = proposal.name_field
        ends = {
            tr("No field looks like a number of people, so each place counts as 1."): "weight",
            tr("Places go by their names in '{field}'.", field=field): f"{role[:-1]}_name",
        }
        return {
            **_describe(proposal, ends),
            "name_fields": {} if field else _list_text_fields(table),
        }

    def propose_fault(self, progress: Progress, settings: Settings) -> Reply:
        """Each fault comes with its trace, so that a click on the map can pick it."""
        network = self._load(settings, progress)
        with self._remembering(settings), fall_back_on(settings.get("encoding")):
            proposal = propose_fault(network, _read(ZoneOptions, settings))
        projection = network.projection
        traces = {
            fault.name: shapely.transform(
                fault.shape.simplify(_TRACE_TOLERANCE_M), projection.to_source
            ).wkt
            for fault in proposal.faults
        }
        return {
            **_describe(proposal),
            "faults": [*traces.items()],
            "crs": projection.source.to_wkt(),
        }

    def shake(self, progress: Progress, settings: Settings, out: str) -> Reply:
        network, options = self._load(settings, progress), _read(DamageMapOptions, settings)
        progress.stage(tr("Mapping the shaking"))
        with self._remembering(settings), fall_back_on(options.encoding):
            return _write(map_shaking(network, options), Path(out))

    def digest(self, _progress: Progress, settings: Settings, digests: Origins) -> str:
        """Of all that an answer rests on. A layer's copy is new each time, so QGIS digests it."""
        return digest_inputs(replace_copies(settings, digests))

    def answer_roughly(
        self,
        progress: Progress,
        command: str,
        settings: Settings,
        origins: Origins,
        out: str,
        map_title: str,
    ) -> Reply | None:
        """Nothing, where the full answer will come about as soon."""
        links = self._load(settings, progress).graph.link_count
        if not is_slow(find_analysis(command).options, settings, links):
            return None
        result = self._run(progress, command, roughen(settings), origins, rough=True)
        return _write(sketch(result, map_title, settings.get("id_field")), Path(out))

    def answer(
        self,
        progress: Progress,
        command: str,
        settings: Settings,
        origins: Origins,
        out: str,
        archive: str,
    ) -> Reply:
        result = self._run(progress, command, settings, origins, rough=False)
        progress.stage(tr("Writing the results"))
        keep(result, plan := describe_plan(result), Path(archive))
        progress.check()
        return _write(result, Path(out), plan)

    def show(self, progress: Progress, kept: Named, out: str) -> Reply:
        progress.stage(tr("Writing the results"))
        result, plan = recall(kept)
        progress.check()
        return _write(result, Path(out), plan)

    def draw_charts(self, progress: Progress, kept: Named, folder: str) -> list[str]:
        from ....geo.export.chart_drawing import draw_chart
        from ....geo.export.pictures import save_figure

        Path(folder).mkdir()
        files = []
        for chart in recall(kept)[0].charts:
            progress.stage(tr("Drawing the charts"))
            files.append(Path(folder, f"{chart.name}.png"))
            save_figure(draw_chart(chart), files[-1])
        return [str(file) for file in files]

    def save(self, progress: Progress, kept: Named, out: str) -> None:
        progress.stage(tr("Writing the results"))
        add_marks(recall(kept)[0]).save(out)

    def report(self, progress: Progress, kept: Named, out: str, title: str) -> None:
        from ....geo.report.page import write_report

        write_report(recall_chapters(kept), Path(out), progress, title=title)

    def tabulate(self, progress: Progress, kept: Named, out: str) -> None:
        from ....geo.export.workbook import save_workbook

        progress.stage(tr("Writing the results"))
        save_workbook(recall_chapters(kept), Path(out))

    def _run(
        self, progress: Progress, command: str, settings: Settings, origins: Origins, *, rough: bool
    ) -> Result:
        analysis = find_analysis(command)
        options, network = analysis.options.read(settings), self._load(settings, progress)
        with self._remembering(settings, rough=rough):
            result = run_analysis(analysis, options, progress, network=network)
            record_origins(result, origins)
            if isinstance(options, ZoneOptions) and isinstance(options.zone, Path):
                is_in_a_file = Path(result.provenance["settings"]["zone"]).is_absolute()
                result.assumptions[:0] = [] if is_in_a_file else describe_fault(network, options)
        return result

    def _remembering(
        self, settings: Settings, *, rough: bool = False
    ) -> AbstractContextManager[None]:
        self._memory = self._memory.checked(stamp_inputs(settings))
        return self._memory.in_use(rough=rough)

    def _load(self, settings: Settings, progress: Progress) -> Network:
        options = _read(NetworkOptions, settings)
        key = options.settings(), stamp_inputs(options.settings())
        if self._network is None or self._network[0] != key:
            progress.stage(tr("Reading the network"))
            self._network, self._memory = (key, load_network(options)), Memory()
        return self._network[1]


def _read(options: type[_O], settings: Settings) -> _O:
    return options.read({name: settings.get(name) for name in options.model_fields})


def _list_text_fields(table: Table) -> dict[str, str]:
    """The fields that could hold names, each shown with an example."""
    examples = {}
    for field in table.fields:
        texts = np.asarray(table.texts(field))
        if len(words := texts[np.isnan(table.try_numbers(field)) & (texts != "")]):
            examples[field] = f"{field} ({words[0][:_EXAMPLE_LETTERS]}, …)"
    return examples


def _describe(proposal: Proposal, ends: Mapping[str, str] = {}) -> Reply:
    """Each reason comes with the setting that it is for. Those that need checking come first.

    A remark comes with the setting that `ends` it, once the user has given that.
    """
    items = sorted(proposal.items, key=lambda item: not item.needs_checking)
    reasons = [(item.name, item.reason) for item in items]
    remarks = [(ends.get(remark), remark) for remark in proposal.remarks]
    return {"settings": proposal.settings, "reasons": [*reasons, *remarks]}


def _write(result: Result, path: Path, plan: Plan = None) -> Reply:
    path.parent.mkdir(parents=True, exist_ok=True)
    marked = add_marks(result)
    write_geopackage(marked, path, earlier=path)
    contents = describe_contents(marked, [path]) | {
        "plan": plan,
        "trial": describe_trial(result),
        "earthquake": result.subject.earthquake,
    }
    show_marks(contents, marked.layers[len(result.layers) :])
    return {"summary": result.to_dict(), "contents": contents}
