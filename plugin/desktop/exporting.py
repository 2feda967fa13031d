"""Exporting layers, the map, the report and its tables: always the results that are on hand."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure
from qtpy.QtCore import QObject

from ...geo.export.pictures import draw_about, save_figure
from ...geo.export.staging import staged
from ...geo.export.workbook import save_workbook
from ...geo.report.page import write_report
from ...geo.results.numbered_marks import is_numbered
from ...geo.results.restyling import restyle_result
from ...geo.results.result import Layer, Result
from ...geo.study.input_files import list_inputs
from ...geo.support.errors import InputError
from ...geo.support.language import tr
from ...reliability.progress import Progress
from . import dialogs
from .answer import Answer
from .chapter_choice import ChapterChoice
from .comparing import ComparisonDialog, list_scenarios
from .input_layers import EDITS
from .map.drawing import Drawing
from .map.overlays import Overlays
from .preferences import Preferences
from .printing import print_report
from .tools.tool import Context
from .widgets import make_action


class Exporter(QObject):
    def __init__(self, context: Context, preferences: Preferences) -> None:
        super().__init__(context.canvas)
        self._context, self._workbench, self._preferences = context, context.workbench, preferences
        self.on_a3 = make_action(self, tr("Map pictures on A3, not A4"), lambda: None)
        self.on_a3.setCheckable(True)
        self.actions = [
            make_action(self, tr("Export coloured layers…"), self.export_layers, keys="Ctrl+E"),
            make_action(
                self, tr("Export the map as a picture…"), self.export_map, keys="Ctrl+Shift+E"
            ),
            make_action(self, tr("Export a report…"), self.export_report, keys="Ctrl+P"),
            make_action(self, tr("Export the tables to Excel…"), self.export_workbook),
            self.on_a3,
        ]
        self.compare_action = make_action(self, tr("Compare scenarios…"), self.compare)
        self.comparison: ComparisonDialog | None = None

    def export_layers(self) -> None:
        if answer := self._workbench.current_answer():
            self._export_result(self._prepare(answer))
        else:
            self._refuse()

    def export_map(self) -> None:
        """The layers in sight, over the ground in sight."""
        canvas, presenter = self._context.canvas, self._context.presenter
        scene, subject = canvas.scene, presenter.subject
        if not (scene.painted and presenter.is_current):
            self._refuse()
            return
        # The subject's own marks stand out better on paper than the window's.
        drawings = [
            each for each in scene.painted if not subject.changes or each.layer.name != EDITS
        ]
        landmarks = [each for each in [scene.landmarks] if each and each not in drawings]
        caption = f"{presenter.caption} {presenter.caution}".strip()
        # Taken now, since a restoration may play on behind the dialog.
        draw = partial(
            draw_about,
            subject,
            [*map(_name_places, drawings), *(canvas.tool.list_painted() if canvas.tool else [])],
            presenter.title,
            "A3" if self.on_a3.isChecked() else "A4",
            caption=" / ".join([*(change.text for change in subject.changes), caption]),
            places=[*map(_name_places, landmarks)],
            overlays=self._overlays.pictures,
            bounds=canvas.view.bounds,
        )
        if path := self._ask(tr("Export the map as a picture…"), {".png": "PNG", ".pdf": "PDF"}):
            inputs = list_inputs(self._workbench.document.settings())
            self._write(path, partial(_save_picture, draw, path, inputs))

    def export_report(self) -> None:
        title = tr("Export a report…")
        results = self._choose_results(title)
        if results and (path := self._ask(title, {".html": "HTML", ".pdf": "PDF"}, "report")):
            write = print_report if path.suffix.lower() == ".pdf" else write_report
            results = {name: self._overlays.lay_under(each) for name, each in results.items()}
            heading = self._workbench.document.study.title
            self._write(path, partial(write, results, path, title=heading))

    def export_workbook(self) -> None:
        title = tr("Export the tables to Excel…")
        results = self._choose_results(title)
        if results and (path := self._ask(title, {".xlsx": "Excel"}, "tables")):
            self._write(path, lambda _: save_workbook(results, path))

    def compare(self) -> None:
        if len(list_scenarios(self._workbench)) < 2:
            problem = tr(
                "There is only one scenario for this question. Choose Keep as a scenario, change "
                "the earthquake or the settings, and then compare."
            )
            self._context.messages.show_error(InputError(problem))
            return
        self.comparison = ComparisonDialog(
            self._workbench, self._export_result, self._context.canvas
        )
        self.comparison.open()

    def _export_result(self, result: Result) -> None:
        kinds = {
            ".gpkg": "GeoPackage",
            ".shp": tr("Shapefile"),
            ".geojson": "GeoJSON",
            ".csv": "CSV",
            ".png": "PNG",
        }
        if path := self._ask(tr("Export coloured layers…"), kinds):
            self._write(path, partial(_save_layers, self._overlays.lay_under(result), path))

    def _choose_results(self, title: str) -> dict[str, Result]:
        """From those on hand. Nothing is worked out unless the user asks for it."""
        workbench, document = self._workbench, self._workbench.document
        workbench.follow()
        chosen = [document.question]
        if set(document.held_questions) - {document.question}:
            dialog = ChapterChoice(workbench, title.rstrip("…"), self._context.canvas)
            chosen = dialog.chosen if dialog.exec() else []
        answers = {each.name: workbench.current_answer(each) for each in chosen}
        if not all(answers.values()):
            self._refuse()
            return {}
        return {name: self._prepare(each) for name, each in answers.items() if each}

    def _prepare(self, answer: Answer) -> Result:
        """In the colours that are on the screen."""
        styles = self._workbench.document.study.styles
        return restyle_result(answer.for_export(self._saved_study), styles)

    @property
    def _overlays(self) -> Overlays:
        return self._context.canvas.findChild(Overlays)

    @property
    def _saved_study(self) -> Path | None:
        """Only a study that is saved as it stands can reproduce the numbers."""
        document = self._workbench.document
        return None if document.modified else document.path

    def _refuse(self) -> None:
        problem = tr("There is no up-to-date result to export. Wait for the answer, or press Run.")
        self._context.messages.show_error(InputError(problem))

    def _ask(self, title: str, kinds: dict[str, str], name: str = "") -> Path | None:
        folder = Path(
            self._preferences.recall("exports") or self._preferences.recall("folder") or Path.home()
        )
        proposed = folder / (name or self._workbench.document.question.name)
        path = dialogs.ask_file_to_save(self._context.canvas, title.rstrip("…"), proposed, kinds)
        if path:
            self._preferences.remember("exports", str(path.parent))
        return path

    def _write(self, path: Path, write: Callable[[Progress], list[str] | None]) -> None:
        if self._workbench.exporting.busy:
            self._context.messages.show_error(
                InputError(tr("The last export is still being written. Try again in a moment."))
            )
            return

        def announce(warnings: list[str] | None) -> None:
            self._context.messages.show_news(
                "\n".join([tr("Saved {file}", file=path), *(warnings or [])])
            )

        self._workbench.exporting.start(write, announce)


def _name_places(drawing: Drawing) -> Layer:
    """The screen names any points that have names, and so does its picture."""
    layer = drawing.layer
    is_named_on_screen = drawing.shape == "point" and layer.marker != "dot"
    if len(layer.names) or is_numbered(layer) or not is_named_on_screen:
        return layer
    return replace(layer, names=list(drawing.names))


def _save_picture(
    draw: Callable[[], Figure], path: Path, inputs: list[Path], progress: Progress
) -> None:
    progress.stage(tr("Writing the results"))
    with staged(path, inputs=inputs) as folder:
        save_figure(draw(), folder / path.name)
        progress.check()


def _save_layers(result: Result, path: Path, progress: Progress) -> list[str]:
    """Save, and give the gravest warning, since a file leaves the headline behind, and any new one."""
    progress.stage(tr("Writing the results"))
    known = result.warnings
    result.save(path, pictures=path.suffix.lower() == ".png")
    return [*result.grave_warnings[:1], *(each for each in result.warnings if each not in known)]
