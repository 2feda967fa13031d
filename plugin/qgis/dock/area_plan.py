"""Freezing a plan of areas, and accepting the proposed moves one by one."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QMenu, QToolButton, QWidget

from ..translation import tr
from .dock_widgets import Choice
from .settings import Settings


class AreaPlan(QWidget):
    """The engine sends each choice with the settings that make it."""

    pointed = pyqtSignal(int)
    """The user has chosen one of the proposed moves, to see it on the map."""

    def __init__(self, settings: Settings, pin_row: QWidget) -> None:
        super().__init__()
        self._settings, self._pin_row, self._is_ready = settings, pin_row, False
        self._offered: dict[str, Any] = {}
        self.proposals = Choice()
        self.proposals.activated.connect(self.pointed)
        self.accept_button = QToolButton(text=tr("Accept this move"), clicked=self._accept)
        self.menu_button = QToolButton(
            text=tr("The plan"), popupMode=QToolButton.ToolButtonPopupMode.InstantPopup
        )
        self.menu_button.setMenu(menu := QMenu(self))
        self._on_an_answer = [
            menu.addAction(tr("Freeze these areas"), lambda: self._start("freeze")),
            menu.addAction(tr("Decide move by move"), lambda: self._start("review")),
        ]
        self._undo = menu.addAction(tr("Take back the last move"), self._take_back)
        self._thaw = menu.addAction(tr("Unfreeze, and search again"), lambda: settings.set_plan({}))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        for widget in (pin_row, self.proposals, self.accept_button, self.menu_button):
            layout.addWidget(widget)
        settings.changed.connect(self._refresh)
        self.offer(None)

    def offer(self, plan: dict[str, Any] | None) -> None:
        self._offered = plan or {}
        texts = [each["text"] for each in self._offered.get("proposals", ())]
        self.proposals.offer(dict(enumerate(texts or [tr("No proposed moves")])))
        for at, text in enumerate(texts):
            self.proposals.setItemData(at, f"<p>{escape(text)}</p>", Qt.ItemDataRole.ToolTipRole)
        self._refresh()

    def set_ready(self, *, is_ready: bool) -> None:
        """Whether what is on offer is for the present settings."""
        self._is_ready = is_ready
        self._refresh()

    def _refresh(self) -> None:
        plan, offered = self._settings.plan, self._offered if self._is_ready else {}
        self.setVisible(self._settings.analysis.find("frozen") is not None)
        is_frozen = bool(plan or self._offered.get("proposals"))
        self._pin_row.setVisible(not is_frozen)  # A frozen plan overrules the pins.
        for widget in (self.proposals, self.accept_button):
            widget.setVisible(is_frozen)
            widget.setEnabled(bool(offered.get("proposals")))
        for action in self._on_an_answer:
            action.setEnabled(bool(offered))
        self._undo.setEnabled(bool(plan.get("moves")))
        self._thaw.setEnabled(bool(plan))

    def _start(self, way: str) -> None:
        self._settings.set_plan(self._offered[way])

    def _accept(self) -> None:
        proposal = self._offered["proposals"][self.proposals.currentIndex()]
        self._settings.set_plan(self._settings.plan | proposal["settings"])

    def _take_back(self) -> None:
        plan = self._settings.plan
        self._settings.set_plan(plan | {"moves": plan["moves"][:-1] or None})
