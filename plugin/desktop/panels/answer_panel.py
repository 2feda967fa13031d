"""The right panel: the answer in words, with its maps, charts and tables."""

from qtpy.QtCore import Qt, Signal
from qtpy.QtWidgets import QCheckBox, QFormLayout, QWidget

from ....geo.analyses.rough import ROUGH_SAMPLES
from ....geo.analyses.setting_names import name_settings
from ....geo.results.result import Result
from ....geo.support.language import tr
from ..answer import Answer
from ..messages import explain
from ..presenter import Presenter
from ..widgets import (
    Choice,
    as_widget,
    bind_figures,
    in_column,
    make_button,
    make_label,
    scrolling,
    set_role,
)
from ..workbench import Workbench
from .answer_control import ControlContext
from .chart import ChartView
from .control_list import CONTROLS

_BESIDE_HEADLINE = 2
"""More warnings would push the choice of map out of sight."""
_ABOVE_CHART = 2
"""The sentences that page 1 of a report gives, which name the places."""


class AnswerPanel(QWidget):
    sheet_asked = Signal(object)

    def __init__(self, workbench: Workbench, presenter: Presenter) -> None:
        super().__init__()
        self._workbench, self._presenter = workbench, presenter
        self._result: Result | None = None
        self._shown_for = workbench.document.question
        self.stale = make_label(role="caution")
        self.headline, self.sentences = make_label(role="headline"), make_label()
        self.findings, self.notes = make_label(), make_label()
        for label in (self.headline, self.findings, self.sentences, self.notes):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.caution = make_label(role="caution")
        self.warnings_button = make_button("", self._scroll_to_notes, "caution")
        self.before = QCheckBox(tr("Show the map without my changes"))
        self.maps, self.charts, self.tables = Choice(), Choice(), Choice()
        self.chart = ChartView()
        workbench.adopt(self.chart.worker)
        context = ControlContext(workbench, presenter, self.chart)
        self._controls = [kind(context) for kind in CONTROLS]
        self._lay_out()

        self.before.clicked.connect(presenter.compare)
        self.maps.activated.connect(lambda _: presenter.choose_view(self.maps.currentData()))
        self.charts.activated.connect(self._show_chart)
        self.tables.activated.connect(self._ask_for_sheet)
        workbench.answer_changed.connect(self._follow)
        workbench.running.busy_changed.connect(self._follow)
        workbench.asker.changed.connect(self._follow)
        workbench.document.changed.connect(self._follow)
        workbench.network_changed.connect(self._follow)
        presenter.view_changed.connect(self._follow_map)
        presenter.picture_passed.connect(self._follow_map)
        self._follow()

    def _lay_out(self) -> None:
        self._choosers = QFormLayout()
        for title, chooser in (
            (tr("Map"), self.maps),
            (tr("Table"), self.tables),
            (tr("Chart"), self.charts),
        ):
            self._choosers.addRow(title, chooser)
        self._details = as_widget(
            in_column(
                self.caution,
                self.warnings_button,
                self.before,
                *(each for each in self._controls if not each.under_chart),
                self._choosers,
                self.findings,
                self.chart,
                *(each for each in self._controls if each.under_chart),
            )
        )
        column = in_column(self.headline, self._details, self.sentences, self.notes, None, margin=8)
        self._area = scrolling(as_widget(column))
        self.setLayout(in_column(self.stale, self._area))
        self.maps.setPlaceholderText(tr("(a preview is on the map)"))

    def _follow(self) -> None:
        answer = self._workbench.answer_to_show()
        outdated = bool(answer and not self._workbench.is_current(answer))
        self.stale.setText(self._explain_age(answer, outdated=outdated))
        self.stale.setVisible(bool(self.stale.text()))
        is_rough = self._is_rough(answer)
        set_role(self.headline, "outdated" if outdated and not is_rough else "headline")
        self.before.setEnabled(not is_rough)
        for control in self._controls:
            control.set_outdated(outdated=outdated)
        self._details.setVisible(answer is not None)
        if answer is None:
            self._hold(None)
            self.headline.setText(tr(self._workbench.document.question.analysis.question))
            idle = self._say_what_to_do()
            self.sentences.setText(tr("Working…") if self._workbench.answering else idle)
            self.notes.clear()
        elif answer.result is not self._result:
            if self._shown_for != self._workbench.document.question:
                self._area.verticalScrollBar().setValue(0)
            self._shown_for = self._workbench.document.question
            self._show_result(answer.result)
            grave = filter(
                None, [_describe_changes(answer), answer.caution, *answer.result.grave_warnings]
            )
            self.caution.setText(name_settings("\n\n".join([*grave][:_BESIDE_HEADLINE])))
            self.caution.setVisible(bool(self.caution.text()))
            self.before.setVisible(getattr(answer.options, "has_edits", False))

    def _is_rough(self, answer: Answer | None) -> bool:
        return answer is self._workbench.asker.rough and self._workbench.asker.is_rough_current

    def _say_what_to_do(self) -> str:
        if obstacle := self._workbench.asker.obstacle:
            return explain(obstacle)
        return self._workbench.find_missing() or tr("Press Run to work it out.")

    def _explain_age(self, answer: Answer | None, *, outdated: bool) -> str:
        if self._is_rough(answer):
            rough = tr(
                "A rough answer from {count} samples, which cannot be exported.",
                count=ROUGH_SAMPLES,
            )
            is_refined = self._workbench.answering
            return f"{rough} {tr('It is being refined.') if is_refined else self._say_what_to_do()}"
        if outdated and self._workbench.answering:
            return tr("Out of date. The new result is being worked out.")
        if outdated:
            return f"{tr('Out of date: the inputs have changed.')} {self._say_what_to_do()}"
        if answer and not answer.in_present_language:
            return tr("Press Run to have this result in the present language.")
        return ""

    def _scroll_to_notes(self) -> None:
        self._area.verticalScrollBar().setValue(self.notes.y())

    def _hold(self, result: Result | None) -> None:
        self._result = result
        for control in self._controls:
            control.show_result(result)

    def _show_result(self, result: Result) -> None:
        self._hold(result)
        self.headline.setText(bind_figures(name_settings(result.headline)))
        for label, sentences in (
            (self.findings, result.sentences[:_ABOVE_CHART]),
            (self.sentences, [*result.sentences[_ABOVE_CHART:], result.certainty]),
        ):
            label.setText(bind_figures(name_settings("\n\n".join(sentences))))
        self.findings.setVisible(bool(result.sentences))
        groups = ((tr("Warnings"), result.warnings), (tr("Assumptions"), result.assumptions))
        lists = ["\n• ".join([f"\n{title}", *notes]) for title, notes in groups if notes]
        self.notes.setText(name_settings("\n".join(lists)))
        self.warnings_button.setText(
            tr("Read the warnings ({count}) ↓", count=len(result.warnings))
        )
        self.warnings_button.setVisible(bool(result.warnings))
        for chooser, parts in (
            (self.maps, result.maps),
            (self.charts, result.charts),
            (self.tables, result.sheets),
        ):
            earlier = chooser.currentData()
            chooser.clear()
            for part in parts:
                chooser.addItem(part.title, part.name)
            chooser.setCurrentIndex(max(0, chooser.findData(earlier)))
            chooser.setVisible(bool(parts))
            self._choosers.labelForField(chooser).setVisible(bool(parts))
        self.tables.insertItem(0, tr("Choose a table to see…"))
        self.tables.setCurrentIndex(0)
        self._follow_map()
        self._show_chart()

    def _follow_map(self) -> None:
        shown = max(0, self.maps.findData(self._presenter.view_name))
        is_aside = self._presenter.passing or self._presenter.shows_shaking
        self.maps.setCurrentIndex(-1 if is_aside else shown)
        self.before.setChecked(self._presenter.comparing)

    def _show_chart(self) -> None:
        charts = self._result.charts if self._result else []
        self.chart.show_chart(charts[self.charts.currentIndex()] if charts else None)

    def _ask_for_sheet(self, position: int) -> None:
        if self._result and position:
            self.sheet_asked.emit(self._result.sheets[position - 1])


def _describe_changes(answer: Answer) -> str:
    """A what-if's headline must not pass for today's. Its first sentence gives today's."""
    if not getattr(answer.options, "has_edits", False):
        return ""
    today = answer.result.sentences[:1] if "without_edits" in answer.result.summary else []
    return " ".join([tr("This is with your changes, and not the town as it is."), *today])
