"""The left panel: four steps, and under them every other setting."""

from pathlib import Path
from typing import Any

from qtpy.QtCore import Signal
from qtpy.QtWidgets import QCheckBox, QWidget

from ....geo.network.road_tags import propose_bridges
from ....geo.options.base import OptionError
from ....geo.reading.paths import split_layer
from ....geo.study.input_files import list_named_files
from ....geo.support.language import tr
from .. import dialogs
from ..faults import Faults
from ..forms.form import Form, Rows
from ..presenter import Presenter
from ..questions import Question
from ..steps.earthquake_step import EarthquakeStep
from ..steps.network_step import NetworkStep
from ..steps.places_step import PlacesStep
from ..steps.question_step import QuestionStep
from ..study_files import is_missing
from ..widgets import (
    Fold,
    as_widget,
    in_column,
    in_row,
    make_button,
    make_label,
    scrolling,
    settle_layouts,
)
from ..workbench import Workbench


class QuestionPanel(QWidget):
    report_asked = Signal()

    def __init__(self, workbench: Workbench, presenter: Presenter, faults: Faults) -> None:
        super().__init__()
        self._workbench, self._document = workbench, workbench.document
        self._form: tuple[Question, Form] | None = None
        self.network, self.places = NetworkStep(workbench), PlacesStep(workbench)
        self.earthquake, asking = (
            EarthquakeStep(workbench, presenter, faults),
            QuestionStep(workbench),
        )
        self.steps = (self.network, self.earthquake, self.places, asking)
        self.networks, self.questions = self.network.networks, asking.questions
        self.advanced = Fold(tr("Advanced"))
        self.live = QCheckBox(tr("Answer as I work"))
        self.run_button = make_button(tr("Run"), self.run)
        self.report_button = make_button(tr("Export a report…"), self.report_asked.emit, "main")
        self._lost: Path | None = None
        self._lost_note = make_label(role="caution")
        self.find_button = make_button(tr("Find the file…"), self._find_lost_file)
        column = in_column(*self.steps, self.live, self.advanced, None)
        column.setSpacing(3)
        self._area = scrolling(as_widget(column))
        buttons = in_row(self.run_button, self.report_button)
        buttons.setStretch(1, 1)
        self.setLayout(in_column(self._lost_note, self.find_button, self._area, buttons, margin=4))
        self._document.changed.connect(self._follow)
        self.advanced.header.toggled.connect(lambda _: self._follow())
        workbench.network_changed.connect(self._follow)
        workbench.sites.changed.connect(self._offer_fields)
        workbench.answer_changed.connect(self._follow_answer)
        workbench.failed.connect(self._point_at)
        self._follow()
        self._follow_answer()

    @property
    def form(self) -> Form:
        """Every setting of the present question. It is slow to build, so it waits until wanted."""
        question = self._document.question
        if self._form is None or self._form[0] != question:
            self._form = question, (form := Form(question.analysis.options))
            form.edited.connect(self._change)
            self.advanced.hold(form)
            form.show_settings(self._document.settings())
            self._offer_fields()
        return self._form[1]

    @property
    def forms(self) -> list[Rows]:
        is_built = self._form and self._form[0] == self._document.question
        return [*(step.form for step in self.steps), *([self.form] if is_built else [])]

    def finish_typing(self) -> None:
        for form in self.forms:
            form.finish_typing()

    def run(self) -> None:
        self.finish_typing()
        if error := next((form.error for form in self.forms if form.error), None):
            self._workbench.failed.emit(error)
        else:
            self._workbench.run()

    def reveal(self, name: str) -> None:
        """Bring a setting into sight: in its step if it has one, and otherwise under Advanced."""
        forms: list[Rows] = [step.form for step in self.steps if name in step.form.shown]
        if name in self.form.rows and (not forms or self.form.rows[name].error):
            self.advanced.header.setChecked(True)
            self.form.reveal(name)
            forms = [self.form]
        for form in forms[:1]:
            settle_layouts()
            form.rows[name].editor.setFocus()
            self._area.ensureWidgetVisible(form.rows[name].editor)

    def _follow(self) -> None:
        for step in self.steps:
            step.follow()
        if self.advanced.header.isChecked() or len(self.forms) > len(self.steps):
            self.form.show_settings(self._document.settings())
        self._offer_fields()
        self._look_for_lost_file()

    def _follow_answer(self) -> None:
        self.report_button.setEnabled(self._workbench.current_answer() is not None)

    def _look_for_lost_file(self) -> None:
        files = list_named_files(self._document.settings())
        self._lost = next(filter(is_missing, files), None)
        if self._lost:
            name = split_layer(self._lost)[0].name
            self._lost_note.setText(tr("{file} is no longer where the study had it.", file=name))
        for widget in (self._lost_note, self.find_button):
            widget.setVisible(self._lost is not None)

    def _find_lost_file(self) -> None:
        lost = self._lost
        assert lost
        file = split_layer(lost)[0]
        start = str((self._document.path or file).parent)
        if found := dialogs.ask_file_to_open(self, file.name, f"*{file.suffix}", start):
            self._workbench.relink(lost, Path(f"{found}{lost.name.removeprefix(file.name)}"))

    def _change(self, name: str, value: Any) -> None:
        if self.sender() in self.forms:  # One that is being replaced speaks for another question.
            self._document.change({name: value}, tr(self.form.rows[name].parameter.label))

    def _offer_fields(self) -> None:
        fields = self._workbench.sites.fields
        if network := self._workbench.network:
            of_nodes = network.node_table.fields if network.node_table else []
            fields = {
                "network": network.table.fields,
                "demands": of_nodes,
                "nodes": of_nodes,
            } | fields
            if bridges := self.forms[-1].rows.get("bridges"):
                bridges.editor.offer(propose_bridges(network.table))
                if not bridges.parameter.names_file(self._document.settings().get("bridges")):
                    fields["bridges"] = network.table.fields
        for form in self.forms:
            form.offer_fields(fields)

    def _point_at(self, error: Exception) -> None:
        if isinstance(error, OptionError):
            self.reveal(error.name)
