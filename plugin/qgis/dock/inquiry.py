"""From every change of the settings to an answer: proposals, shaking, a rough answer, a refined one."""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import ExitStack, suppress
from functools import cache, partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit, QPlainTextEdit

from ..algorithm import AnalysisAlgorithm
from ..catalogue import Analysis
from ..exceptions import Problem
from ..inputs import Inputs
from ..scratch import scratch_folder
from ..session import Session
from ..translation import tr
from .answers import Answer, Shelf
from .layer_copies import LayerCopies
from .settings import Settings
from .worker import Worker

_PAUSE_MS, _TYPING_PAUSE_MS = 10, 250
"""Long enough for the other changes that one click makes, and for the next key."""
_TYPED_IN = (QLineEdit, QPlainTextEdit, QAbstractSpinBox)
Work = Callable[[QgsProcessingFeedback], Any]
Steps = Generator[Work, Any, None]
"""Yields work to do off the GUI thread, and gets back its value or its `Problem`."""


class Request(NamedTuple):
    """A question as the engine takes it."""

    settings: dict[str, Any]
    origins: dict[str, str]
    digest: str
    """Of all that its answer rests on."""


class Unfinished(Problem):
    """A step has yet to be taken, which is no mistake."""


class Inquiry(QObject):
    shaken = pyqtSignal(object)
    """The earthquake's shaking as an `Answer`, or None where there is none to show."""
    answered = pyqtSignal(object)
    charted = pyqtSignal(list)
    stopped = pyqtSignal(Problem)
    checked = pyqtSignal(bool)
    """Whether the answer that came with the project is up to date."""

    def __init__(self, settings: Settings, worker: Worker, shelf: Shelf) -> None:
        super().__init__()
        self._settings, self._worker, self._shelf = settings, worker, shelf
        self.session, self._copies = Session(), LayerCopies()
        self._copies.outdated.connect(settings.note_edit)
        self._timer = QTimer(self, singleShot=True, timeout=self._begin)
        self._feedback = QgsProcessingFeedback()
        self._cleanup, self._numbers = ExitStack(), count()
        self._folder: Path | None = None
        self._shaken_by: dict[str, Any] | None = None
        self.forget()

    @property
    def is_waiting(self) -> bool:
        return self._timer.isActive()

    def ask(self) -> None:
        """Drop the work under way, and shortly start from the settings as they then are."""
        self._schedule(partial(self._take_steps, reuses=True))

    def ask_afresh(self) -> None:
        """Also read the layers again, since another program may have changed their files."""
        self._copies.clear()
        self._shaken_by = None
        self._schedule(partial(self._take_steps, reuses=False))

    def check(self, shown: Answer) -> None:
        """Find out whether an answer still holds, without working anything out."""
        self._schedule(partial(self._check, shown))

    def stop(self) -> None:
        self._timer.stop()
        self._feedback.cancel()

    def forget(self) -> None:
        """Let go of a project's layers and files. The worker must be idle."""
        self.stop()
        self._copies.clear()
        self._cleanup.close()
        self._folder = None
        self.map_title = ""
        """Of the map that the user chose."""
        self._shaken_by = None
        self._surveyed: dict[str, Any] | None = None
        self._context = QgsProcessingContext()
        self._context.setProject(QgsProject.instance())

    def gather(self, analysis: Analysis, **how: Any) -> Inputs:
        values, algorithm = self._settings.in_use(analysis), _make_algorithm(analysis)
        plan = self._settings.plan if analysis.find("frozen") else {}
        return Inputs(analysis, algorithm, values, self._context, given=plan, **how)

    def prepare(self, analysis: Analysis) -> Callable[[QgsProcessingFeedback], Request]:
        """The work of stating a question as it stands now."""
        inputs, folder = self.gather(analysis, export=self._copies.export), self._name_folder()
        self._shelf.inputs.update(inputs.files)

        def work(feedback: QgsProcessingFeedback) -> Request:
            given = inputs.write(folder, feedback)
            digest = self.session.ask("digest", feedback, settings=given, digests=inputs.digests)
            return Request(given, inputs.origins, digest)

        return work

    def _schedule(self, steps: Callable[[], Steps]) -> None:
        self.stop()
        self._next = steps
        is_typing = isinstance(QApplication.focusWidget(), _TYPED_IN)
        self._timer.start(_TYPING_PAUSE_MS if is_typing else _PAUSE_MS)

    def _begin(self) -> None:
        if self._worker.busy:
            self._timer.start(_PAUSE_MS)
        else:
            self._resume(self._next(), None, None)

    def _resume(self, steps: Steps, value: Any, problem: Problem | None) -> None:
        try:
            work = steps.throw(problem) if problem else steps.send(value)
        except StopIteration:
            return
        except Problem as reason:
            self.stopped.emit(reason)
            return
        if not self.is_waiting:  # Or what the step showed has itself changed the settings.
            self._feedback = self._worker.fetch(work, partial(self._resume, steps))

    def _check(self, shown: Answer) -> Steps:
        analysis, is_current = self._settings.analysis, False
        yield self.session.start
        with suppress(Problem):  # A layer or a file has gone.
            request = yield self.prepare(analysis)
            is_current = self._shelf.holds(analysis.command, request.digest)
        if is_current and shown.digest != self._shelf.digest_shown(analysis.command):
            yield from self._show_kept(analysis.command)
        else:
            self.checked.emit(is_current)
        if is_current:
            yield from self._draw_charts(analysis.command)

    def _take_steps(self, *, reuses: bool) -> Steps:
        """The shaking takes a while, so a kept or a rough answer comes before it."""
        settings, command = self._settings, self._settings.analysis.command
        try:
            if not settings.get("NETWORK"):
                raise Unfinished(tr("Choose the roads or pipes in step 1."))
            yield from self._propose()
            yield from self._survey_edge()
            earthquake = yield from self._state_earthquake()
        except Problem:
            self._show_shaking(None, None)
            raise
        if earthquake is None or earthquake != self._shaken_by:
            self._show_shaking(None, None)
        try:
            self._require_choices()
            request = yield self.prepare(settings.analysis)
            is_kept = reuses and self._shelf.holds(command, request.digest)
            yield from self._show_kept(command) if is_kept else self._sketch(command, request)
        except Problem as problem:
            yield from self._shake(earthquake)
            raise self._soften(problem) from None
        yield from self._shake(earthquake)
        if not is_kept:
            yield from self._answer(command, request)
        yield from self._draw_charts(command)

    def _require_choices(self) -> None:
        analysis = self._settings.analysis
        values = self._settings.in_use(analysis)
        for option in analysis.options:
            if option.required and option.kind != "zone" and option.key not in values:
                raise Unfinished(tr("Fill in '{label}'.", label=tr(option.label)), option.name)

    def _soften(self, problem: Problem) -> Problem:
        if problem.option == "fragility" and not self._settings.kind:
            return Unfinished(tr("Say in step 1 whether these are roads, water or gas."))
        if problem.option == "sources" and not self._settings.get("SOURCES"):
            return Unfinished(tr("Choose or place the bases in step 3."))
        return problem

    def _propose(self) -> Steps:
        settings = self._settings
        requests = {
            "network": partial(self._ask, "propose_network", kind=settings.kind),
            "zone": partial(self._ask, "propose_fault"),
            "sources": partial(self._ask, "propose_sites", role="sources"),
            "demands": partial(self._ask, "propose_sites", role="demands"),
        }
        for role, request in requests.items():
            is_used = settings.analysis.find(role) and (
                role != "zone" or settings.earthquake == "fault"
            )
            if is_used and settings.needs_proposal(role):
                given = yield self._write(settings.town)
                settings.adopt(role, (yield request(settings=given)))

    def _survey_edge(self) -> Steps:
        """Count the lines that stop at the edge of the data, once for each network."""
        settings, cut_ends, surveyed = self._settings, 0, None
        if not settings.analysis.find("exits"):
            return
        names = {option.name for option in settings.town.options if option.step == "network"}
        with suppress(Problem):  # The question's own answer will say what is wrong.
            given = yield self._write(settings.town)
            given = {name: given[name] for name in given.keys() & names}
            if given == self._surveyed:
                return
            cut_ends = yield self._ask("count_cut_ends", settings=given)
            surveyed = given
        self._surveyed = surveyed
        settings.adopt("exits", {"settings": {}, "cut_ends": cut_ends})

    def _state_earthquake(self) -> Generator[Work, Any, dict[str, Any] | None]:
        """The settings of the shaking to show, if any. Two scenarios have no one shaking."""
        settings, analysis = self._settings, self._settings.analysis
        if not analysis.find("zone"):  # It takes no earthquake, or brings its own.
            return None
        if settings.find_way(analysis) != settings.earthquake:
            raise Unfinished(tr("This question needs a fault. Choose or draw one in step 2."))
        if not settings.has_earthquake():
            if not settings.get("CLOSURES"):  # Those that were observed need no earthquake.
                raise Unfinished(tr("Give the earthquake in step 2."))
            return None
        if settings.earthquake == "rates" or analysis.command in self._shelf.compared:
            return None
        given = yield self._write(settings.town)
        places = {option.name for option in settings.town.options if option.step == "places"}
        return {name: given[name] for name in given.keys() - (places - {"sites_crs"})}

    def _shake(self, earthquake: dict[str, Any] | None) -> Steps:
        if earthquake != self._shaken_by:
            file = self._name_folder() / "shaking.gpkg"
            with suppress(Problem):  # If it matters to the question, its answer will say so.
                reply = yield self._ask("shake", settings=earthquake, out=file)
                self._show_shaking(Answer(file, **reply), earthquake)

    def _show_shaking(self, shaking: Answer | None, earthquake: dict[str, Any] | None) -> None:
        self._shaken_by = earthquake
        self.shaken.emit(shaking)

    def _sketch(self, command: str, request: Request) -> Steps:
        file = self._name_folder() / f"{command}.gpkg"
        asked = {"command": command, "settings": request.settings, "origins": request.origins}
        if reply := (
            yield self._ask("answer_roughly", out=file, map_title=self.map_title, **asked)
        ):
            self.answered.emit(Answer(file, **reply, is_rough=True))

    def _answer(self, command: str, request: Request) -> Steps:
        file = self._name_folder() / f"{command}.gpkg"
        archive = file.with_suffix(".results")
        asked = {"command": command, "settings": request.settings, "origins": request.origins}
        try:
            reply = yield self._ask("answer", out=file, archive=archive, **asked)
        except Problem as problem:
            raise self._soften(problem) from None
        self._shelf.keep(command, archive, request.digest, reply["summary"]["headline"])
        if command in self._shelf.compared:
            yield from self._show_kept(command)
        else:
            self.answered.emit(Answer(file, **reply, digest=request.digest))

    def _show_kept(self, command: str) -> Steps:
        """The latest answer, or its comparison. What cannot be compared is shown alone."""
        shelf, file = self._shelf, self._name_folder() / f"{command}.gpkg"
        try:
            reply = yield self._ask("show", kept=shelf.list_shown(command), out=file)
        except Problem:
            if command in shelf.compared:
                shelf.compared.remove(command)
                yield from self._show_kept(command)
            raise
        self.answered.emit(Answer(file, **reply, digest=shelf.digest_shown(command)))

    def _draw_charts(self, command: str) -> Steps:
        if command not in self._shelf.compared:
            kept, folder = self._shelf.list_shown(command), self._name_folder()
            self.charted.emit((yield self._ask("draw_charts", kept=kept, folder=folder)))

    def _write(self, analysis: Analysis) -> Work:
        return partial(self.gather(analysis, export=self._copies.export).write, self._name_folder())

    def _ask(self, do: str, **arguments: Any) -> Work:
        return partial(self.session.ask, do, **arguments)

    def _name_folder(self) -> Path:
        """A new one each time, since cancelled work may still be writing in the last."""
        self._folder = self._folder or self._cleanup.enter_context(scratch_folder())
        return self._folder / str(next(self._numbers))


@cache
def _make_algorithm(analysis: Analysis) -> AnalysisAlgorithm:
    """It is never run, and only reads values as Processing does."""
    algorithm = AnalysisAlgorithm(analysis, lambda _problem: None)
    algorithm.initAlgorithm()
    return algorithm
