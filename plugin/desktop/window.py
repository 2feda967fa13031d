"""The main window: opening, saving and closing studies.

It imports nothing heavy, so that it appears at once. The workspace loads behind it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qtpy.QtCore import QSize, Qt
from qtpy.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from qtpy.QtWidgets import QMainWindow, QWidget

from ...geo.study.schema import Settings, Study
from ...geo.support.errors import InputError
from ...geo.support.language import get_language, set_language, set_vocabulary, tr
from ...geo.support.notes import Notes
from . import dialogs, study_files
from .background_worker import BackgroundWorker
from .document import Document
from .look import translate_qt
from .menus import build_menus
from .messages import MessageBar
from .preferences import Preferences
from .recovery import Recovery, discard, read_orphan
from .welcome import Welcome
from .widgets import as_widget, in_column

if TYPE_CHECKING:
    from .opening import OpeningDialog
    from .workspace import Workspace


class MainWindow(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        self.document: Document | None = None
        self.workspace: Workspace | None = None
        self.opening: OpeningDialog | None = None
        self.recovery = Recovery(preferences.folder / "recovery", self)
        self.loading = BackgroundWorker(self)
        self.loading.failed.connect(self._report)
        self.setAcceptDrops(True)
        self.resize(self.screen().availableSize().boundedTo(QSize(1600, 1000)) * 0.97)
        self._show_page()

    def warm_up(self, *, then_open: Path | None = None) -> None:
        """Load the heavy libraries while the welcome view is being read."""
        if then_open:
            self.messages.show_news(tr("Opening…"), briefly=then_open.suffix.lower() != ".toml")
        self.loading.start(
            lambda _: import_module(".workspace", __package__),
            lambda _: self.open_file(then_open) if then_open else None,
        )

    def browse(self) -> None:
        patterns = f"*.toml {dialogs.NETWORK_FILES}"
        start = self.preferences.recall("folder")
        if path := dialogs.ask_file_to_open(self, tr("Networks and studies"), patterns, start):
            self.open_file(path)

    def browse_for_another_network(self) -> None:
        assert self.document
        start = self.preferences.recall("folder")
        if path := dialogs.ask_file_to_open(self, tr("Networks"), dialogs.NETWORK_FILES, start):
            self._preview(path, self.document.add_inputs)

    def open_file(self, path: Path) -> None:
        """Open a study, or begin one on a layer."""
        path = path.absolute()
        self.preferences.remember("folder", str(path.parent))
        dialogs.start_in(path.parent)
        if path.suffix.lower() != ".toml":
            self._preview(path, self._begin_study)
        elif self.may_leave():
            self._load_study(partial(study_files.read_file, path))

    def open_sample(self) -> None:
        if self.may_leave():
            self._load_study(partial(study_files.read_sample, self.preferences.folder / "sample"))

    def recover(self, copy: Path) -> None:
        self._load_study(partial(read_orphan, copy), orphan=copy)

    def save(self, *, ask: bool = False) -> bool:
        """Save the study, and say whether that was done."""
        if not (self.document and self.workspace):
            return False
        self.workspace.finish_typing()
        path = self.document.path
        if ask or path is None:
            folder = Path(self.preferences.recall("folder") or Path.home())
            path = study_files.ask_where_to_save(self, self.document, folder)
        if path is None:
            return False
        from .kept_answers import keep_answers

        try:
            study_files.save_file(self.document, path)
            keep_answers(self.workspace.workbench, path)
        except InputError as error:
            self._report(error)
            return False
        self.preferences.add_recent(path)
        self.messages.show_news(tr("Saved {file}", file=path), briefly=True)
        return True

    def ask_for_title(self) -> None:
        assert self.document
        prompt, old = tr("This heads the report:"), self.document.study.title
        if title := dialogs.ask_text(self, tr("Title of the study"), prompt, old):
            self.document.retitle(title)

    def may_leave(self) -> bool:
        """Whether the open study is saved, or the user lets it go."""
        if self._is_exporting():
            return False
        if self.workspace:
            self.workspace.finish_typing()
        if not (self.document and self.document.modified):
            return True
        answer = dialogs.ask_about_changes(self, self._study_name)
        return self.save() if answer == "save" else answer == "discard"

    def close_study(self) -> None:
        if self.may_leave():
            self.recovery.close()
            self.document = None
            self._show_page()

    def choose_language(self, language: str) -> None:
        """Results are kept in the language that they were written in. A run starts again."""
        if language == get_language() or self._is_exporting():
            return
        earlier = self.workspace
        if earlier:
            earlier.finish_typing()
        was_running = earlier and earlier.workbench.answering
        self.preferences.remember("language", language)
        set_language(language)
        self._show_page()
        if earlier and self.workspace:
            self.workspace.workbench.take_answers_from(earlier.workbench)
            if was_running:
                self.workspace.workbench.run()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        self.open_file(dialogs.choose_dropped(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.may_leave():
            event.ignore()
            return
        self.loading.cancel()
        self.recovery.close()
        if self.workspace:
            self.workspace.stop()
        self.document = self.workspace = None

    @property
    def _study_name(self) -> str:
        assert self.document
        return self.document.path.name if self.document.path else self.document.study.title

    def _is_exporting(self) -> bool:
        """Rebuilding or closing the page would stop an export unseen, so this also says to wait."""
        busy = bool(self.workspace and self.workspace.workbench.exporting.busy)
        if busy:
            self.messages.show_news(tr("An export is being written. Wait for it, or press Cancel."))
        return busy

    def _report(self, error: BaseException) -> None:
        """Each page has a bar of its own, so signals cannot be connected to that."""
        self.messages.show_error(error)

    def _preview(self, path: Path, accept: Callable[[str, Settings], None]) -> None:
        from .opening import OpeningDialog

        set_vocabulary("general")  # These lines need not be of the open study's kind.
        dialog = self.opening = OpeningDialog(path, self)
        dialog.accepted.connect(lambda: accept(path.stem, dialog.settings))
        for ended in (dialog.accepted, dialog.rejected):
            ended.connect(self._choose_vocabulary)
        dialog.open()

    def _begin_study(self, name: str, settings: Settings) -> None:
        if self.may_leave():
            self._adopt(Document(Study(name, {name: settings}), unsaved=True))

    def _load_study(self, read: Callable[[Notes], Study], *, orphan: Path | None = None) -> None:
        notes = Notes()

        def load(_progress: object) -> tuple[Study, Callable[[Any], None]]:
            from .kept_answers import read_kept, restore_answers

            study = read(notes)
            return study, partial(restore_answers, answers=read_kept(study.path, notes))

        def adopt(loaded: tuple[Study, Callable[[Any], None]]) -> None:
            study, restore = loaded
            self._adopt(Document(study, unsaved=orphan is not None))
            assert self.workspace
            restore(self.workspace.workbench)
            if orphan:
                self.recovery.write()
                discard(orphan)
            if study.path:
                self.preferences.add_recent(study.path)
            if notes.warnings:
                self.messages.show_news(" ".join(notes.warnings))

        self.messages.show_news(tr("Opening…"))
        self.loading.start(load, adopt)

    def _adopt(self, document: Document) -> None:
        self.document = document
        left = document.path and self.preferences.recall_question(document.path)
        for question in (each for each in document.held_questions if each.name == left):
            document.turn_to(question)
        document.changed.connect(self._remember_question)
        document.changed.connect(self._show_title)
        # Queued, because the history also signals while it is being destroyed.
        document.history.cleanChanged.connect(self._show_title, Qt.ConnectionType.QueuedConnection)
        self.recovery.watch(document)
        self._show_page()

    def _remember_question(self) -> None:
        if (document := self.document) and document.path:
            self.preferences.remember_question(document.path, document.question.name)

    def _show_title(self) -> None:
        name = f"{self._study_name.replace('[*]', '')}[*] — " if self.document else "[*]"
        self.setWindowTitle(name + "Quakeline")
        self.setWindowModified(bool(self.document and self.document.modified))

    def _show_page(self) -> None:
        """Build the window's contents afresh, in the present language."""
        if self.workspace:
            self.workspace.stop()
        translate_qt(get_language())
        self.messages, self.workspace = MessageBar(), None
        self._choose_vocabulary()
        if self.document:
            from .workspace import Workspace

            self.workspace = Workspace(self.document, self.messages, self.preferences)
        self.page: QWidget = self.workspace or self._make_welcome()
        layout = in_column(self.messages, self.page)
        layout.setStretch(1, 1)
        layout.setSpacing(0)
        self.setCentralWidget(as_widget(layout))
        build_menus(self)
        self._show_title()

    def _choose_vocabulary(self) -> None:
        """The page is worded once, so a study of both roads and pipes keeps the general words."""
        set_vocabulary("general")
        if self.document:
            from ...geo.analyses.subject import VOCABULARY_OF_MODEL

            models = (each.get("fragility") for each in self.document.study.inputs.values())
            first, *others = {VOCABULARY_OF_MODEL.get(each, "general") for each in models}
            set_vocabulary("general" if others else first)

    def _discard(self, copy: Path) -> None:
        discard(copy)
        self._show_page()

    def _make_welcome(self) -> Welcome:
        welcome = Welcome(self.preferences.recent_studies, self.recovery.list_orphans())
        welcome.browse_asked.connect(self.browse)
        welcome.sample_asked.connect(self.open_sample)
        welcome.open_asked.connect(self.open_file)
        welcome.recovery_asked.connect(self.recover)
        welcome.discard_asked.connect(self._discard)
        return welcome
