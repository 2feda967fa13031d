"""Choosing which results go into a report or a workbook, and in which order."""

from qtpy.QtCore import Qt
from qtpy.QtWidgets import QAbstractItemView, QDialog, QListWidget, QListWidgetItem, QWidget

from ...geo.support.language import tr
from .questions import Question
from .widgets import as_tip, in_column, in_row, make_button, make_label
from .workbench import Workbench

_ROLE = Qt.ItemDataRole.UserRole


class ChapterChoice(QDialog):
    """Only a result that is up to date can be ticked. The one in sight comes first."""

    def __init__(self, workbench: Workbench, title: str, parent: QWidget) -> None:
        super().__init__(parent)
        self._workbench, document = workbench, workbench.document
        self._questions = sorted(
            document.held_questions, key=lambda each: each != document.question
        )
        self.list = QListWidget()
        self.list.setDragDropMode(QAbstractItemView.DragDropMode.InternalMove)
        for number in range(len(self._questions)):
            QListWidgetItem(self.list).setData(_ROLE, number)
        self.run_button = make_button(tr("Work out the missing ones"), self._run_missing)
        self.export_button = make_button(tr("Export"), self.accept, "main")
        hint = make_label(tr("Tick the results to include, and drag them into order."))
        buttons = in_row(
            self.run_button, None, make_button(tr("Cancel"), self.reject), self.export_button
        )
        self.setLayout(in_column(hint, self.list, buttons, margin=10))
        self.setWindowTitle(title)
        self.resize(560, 360)
        self._ready: set[Question] = set()
        self.list.itemChanged.connect(lambda _: self.export_button.setEnabled(bool(self.chosen)))
        self._show()

    @property
    def chosen(self) -> list[Question]:
        return [each for item, each in self._rows() if item.checkState() == Qt.CheckState.Checked]

    def _rows(self) -> list[tuple[QListWidgetItem, Question]]:
        items = map(self.list.item, range(self.list.count()))
        return [(item, self._questions[item.data(_ROLE)]) for item in items]

    def _show(self) -> None:
        for item, question in self._rows():
            if question in self._ready:
                continue
            answer, title = self._workbench.current_answer(question), self._name(question)
            item.setText(title if answer else tr("{title} (no up-to-date result)", title=title))
            item.setCheckState(Qt.CheckState.Checked if answer else Qt.CheckState.Unchecked)
            enabled = Qt.ItemFlag.ItemIsEnabled
            item.setFlags(item.flags() | enabled if answer else item.flags() & ~enabled)
            if answer:
                item.setToolTip(as_tip(answer.result.headline))
                self._ready.add(question)
        self.run_button.setVisible(len(self._ready) < len(self._questions))
        self.export_button.setEnabled(bool(self.chosen))

    def _name(self, question: Question) -> str:
        has_several = len(self._workbench.document.study.inputs) > 1
        return f"{question.title} ({question.inputs})" if has_several else question.title

    def _run_missing(self) -> None:
        missing = [each for each in self._questions if each not in self._ready]
        self._workbench.answer_each(missing, self._show)
