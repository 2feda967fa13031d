"""The kept answers as files. They are read from their archives, and never worked out again."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingFeedback, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ..catalogue import load_catalogue
from ..destination import begin_draft, check_replaceable, publish
from ..engine import find_engine, open_window
from ..exceptions import Problem
from ..scratch import scratch_folder
from ..study import write_study
from ..translation import tr
from .answers import Shelf
from .chapter_choice import Chapter, ChapterChoice
from .inquiry import Inquiry, Work
from .settings import Settings
from .worker import Worker


class Exporter(QObject):
    wrote = pyqtSignal(str)
    failed = pyqtSignal(Problem)
    found_outdated = pyqtSignal()
    """A file has changed under the answer on screen."""

    def __init__(
        self, panel: QWidget, settings: Settings, worker: Worker, shelf: Shelf, inquiry: Inquiry
    ) -> None:
        super().__init__(panel)
        self._panel, self._settings, self._worker = panel, settings, worker
        self._shelf, self._inquiry = shelf, inquiry
        self.choice: ChapterChoice | None = None

    def save(self) -> None:
        """Write the layers on screen to a GeoPackage, with the maps and charts beside it."""
        if target := self._ask(tr("Save the result"), "GeoPackage", ".gpkg"):
            kept = self._shelf.list_shown(self._settings.analysis.command)
            self._export("save", target, kept=kept)

    def report(self) -> None:
        heading, shelf = tr("Export the report…").rstrip("…"), self._shelf

        def write(kept: list[tuple[str, Path]], title: str) -> None:
            shelf.report_title = title
            if target := self._ask(heading, "HTML", ".html"):
                self._export("report", target, kept=kept, title=title)

        self._choose_chapters(heading, shelf.report_title or QgsProject.instance().title(), write)

    def tabulate(self) -> None:
        heading = tr("Export the tables to Excel…").rstrip("…")

        def write(kept: list[tuple[str, Path]], _title: str) -> None:
            if target := self._ask(heading, "Excel", ".xlsx"):
                self._export("tabulate", target, kept=kept)

        self._choose_chapters(heading, None, write)

    def hand_over(self) -> None:
        """Save the settings as a study, and open it in the standalone window."""
        analysis = self._settings.analysis
        try:
            inputs = self._inquiry.gather(analysis)
        except Problem as problem:
            self.failed.emit(problem)
            return
        if (study := self._ask(tr("Save the study"), "TOML", ".toml")) is None:
            return

        def work(feedback: QgsProcessingFeedback) -> None:
            python = find_engine(feedback)
            write_study(study, analysis, inputs, feedback)
            open_window(python, study)

        self._start(work, lambda _: self.wrote.emit(study.name))

    def _choose_chapters(self, heading: str, title: str | None, then: Callable[..., None]) -> None:
        """First find out which answers are those to the present settings, layers and files."""
        requests = {}
        for analysis in load_catalogue().analyses:
            if analysis.command in self._shelf.latest:
                with suppress(Problem):
                    requests[analysis.command] = self._inquiry.prepare(analysis)

        def digest(feedback: QgsProcessingFeedback) -> dict[str, str]:
            self._inquiry.session.start(feedback)  # Its absence says nothing about the answers.
            digests = {}
            for command, request in requests.items():
                with suppress(Problem):
                    digests[command] = request(feedback).digest
            return digests

        def ask(digests: dict[str, str]) -> None:
            command = self._settings.analysis.command
            if not self._shelf.holds(command, digests.get(command, "")):
                self.found_outdated.emit()
            if self.choice is not None:
                self.choice.deleteLater()
            choice = ChapterChoice(heading, self._list_chapters(digests), title, self._panel)
            choice.accepted.connect(
                lambda: then(
                    [(each.name, each.archive) for each in choice.chosen], choice.title.text()
                )
            )
            self.choice = choice
            choice.open()

        self._start(digest, ask)

    def _list_chapters(self, digests: dict[str, str]) -> list[Chapter]:
        """The question in sight comes first, and a comparison runs the way that it does on screen.

        What was set aside is meant to be of other settings.
        """
        shelf, chapters = self._shelf, []
        in_sight = self._settings.analysis
        for analysis in sorted(load_catalogue().analyses, key=lambda each: each is not in_sight):
            command, title = analysis.command, tr(analysis.title)
            is_shown, own = command in shelf.compared, []
            if kept := shelf.latest.get(command):
                is_current = kept.digest == digests.get(command)
                kept = kept._replace(name=shelf.list_shown(command)[-1][0])
                own.append(Chapter(title, kept, is_current, is_ticked=is_current))
            if kept := shelf.set_aside.get(command):
                own.append(Chapter(f"{title}: {kept.name}", kept, True, is_ticked=is_shown))
            chapters += own[::-1] if is_shown else own
        return chapters

    def _export(self, do: str, target: Path, **arguments: Any) -> None:
        try:
            check_replaceable(target, self._shelf.inputs, QgsProject.instance())
        except Problem as problem:
            self.failed.emit(problem)
            return

        def work(feedback: QgsProcessingFeedback) -> None:
            with scratch_folder() as scratch:
                draft = begin_draft(target, scratch / "out")
                self._inquiry.session.ask(do, feedback, out=draft, **arguments)
                publish({file: target.with_name(file.name) for file in draft.parent.iterdir()})

        self._start(work, lambda _: self.wrote.emit(target.name))

    def _start(self, work: Work, then: Callable[[Any], None]) -> None:
        self._inquiry.stop()
        self._worker.stop()
        self._worker.fetch(work, partial(self._finish, then))

    def _finish(self, then: Callable[[Any], None], value: Any, problem: Problem | None) -> None:
        if problem:
            self.failed.emit(problem)
        else:
            then(value)

    def _ask(self, title: str, kind: str, suffix: str) -> Path | None:
        folder = QgsProject.instance().homePath()
        dialog = QFileDialog(self._panel, title, folder, f"{kind} (*{suffix})")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix)
        if not dialog.exec():
            return None
        path = Path(dialog.selectedFiles()[0])
        # Qt takes the ".5" of "M7.5" for a suffix, and adds none.
        return path if path.suffix.lower() == suffix else path.with_name(path.name + suffix)
