"""Folding the first three steps away, to leave the panel to the answer."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QToolButton, QVBoxLayout, QWidget

from ..translation import tr
from .dock_widgets import OneLine, make_column, make_row


class Fold(QWidget):
    """Once the user has opened it by hand, it no longer folds by itself."""

    def __init__(self) -> None:
        super().__init__()
        self.body, self._summary = make_column(), OneLine()
        self.body.layout().setSpacing(5)
        self.button = QToolButton(autoRaise=True, clicked=self._toggle, maximumHeight=20)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._bar = make_row(self.button, self._summary)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.body)
        layout.addWidget(self._bar)
        self.reset()

    def reset(self) -> None:
        self._stays_open = False
        self._bar.hide()
        self.unfold()

    def offer(self, summary: str) -> None:
        """There is an answer to make room for."""
        self._summary.setText(summary)
        self._bar.show()

    def clear_summary(self) -> None:
        self._summary.setText("")

    def make_room(self) -> None:
        if not (self._stays_open or self._bar.isHidden()):
            self._set_folded(True)

    def unfold(self) -> None:
        self._set_folded(False)

    def _toggle(self) -> None:
        self._stays_open = self.body.isHidden()
        self._set_folded(not self._stays_open)

    def _set_folded(self, is_folded: bool) -> None:
        self.body.setVisible(not is_folded)
        self.button.setText(tr("Show steps 1–3") if is_folded else tr("Hide steps 1–3"))
        self.button.setArrowType(Qt.ArrowType.DownArrow if is_folded else Qt.ArrowType.UpArrow)
