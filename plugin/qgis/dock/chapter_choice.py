"""Choosing a report's title, and which of the kept answers go into it or into a workbook."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..translation import tr
from .answers import Kept
from .dock_widgets import make_label, make_row

_ROLE, _STATE = Qt.ItemDataRole.UserRole, Qt.CheckState


class Chapter(NamedTuple):
    title: str
    kept: Kept
    is_current: bool
    is_ticked: bool


class ChapterChoice(QDialog):
    """Only an answer that is up to date can be ticked. A workbook has no `title`."""

    def __init__(
        self, heading: str, chapters: Sequence[Chapter], title: str | None, parent: QWidget
    ) -> None:
        super().__init__(parent, windowTitle=heading)
        self._chapters = chapters
        self.title = QLineEdit(title or "", placeholderText=tr("Earthquake damage estimate"))
        self.list = QListWidget(dragDropMode=QAbstractItemView.DragDropMode.InternalMove)
        for number, chapter in enumerate(chapters):
            item = QListWidgetItem(chapter.title, self.list)
            item.setData(_ROLE, number)
            item.setCheckState(_STATE.Checked if chapter.is_ticked else _STATE.Unchecked)
            if chapter.is_current:
                item.setToolTip(f"<p>{escape(chapter.kept.headline)}</p>")
            else:
                item.setText(tr("{title} (no up-to-date result)", title=chapter.title))
                item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEnabled)
        buttons = QDialogButtonBox(accepted=self.accept, rejected=self.reject)
        self.export_button = buttons.addButton(tr("Export"), buttons.ButtonRole.AcceptRole)
        buttons.addButton(tr("Cancel"), buttons.ButtonRole.RejectRole)
        hints = [tr("Tick the results to include, and drag them into order.")]
        if not all(chapter.is_current for chapter in chapters):
            hints.append(tr("To bring one up to date, choose its question in step 4."))
        layout, named = QVBoxLayout(self), make_row(QLabel(tr("Report title")), self.title)
        for widget in (named, make_label("\n".join(hints)), self.list, buttons):
            layout.addWidget(widget)
        named.setVisible(title is not None)
        self.list.itemChanged.connect(self._offer_export)
        self._offer_export()
        self.resize(480, 320)

    @property
    def chosen(self) -> list[Kept]:
        items = map(self.list.item, range(self.list.count()))
        ticked = (item for item in items if item.checkState() == _STATE.Checked)
        return [self._chapters[item.data(_ROLE)].kept for item in ticked]

    def _offer_export(self) -> None:
        self.export_button.setEnabled(bool(self.chosen))
