"""Setting an answer aside, and comparing later ones with it."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QInputDialog, QMenu, QToolButton

from ..translation import tr
from .answers import Shelf
from .settings import Settings


class CompareButton(QToolButton):
    told = pyqtSignal(str)
    switched = pyqtSignal()
    """The comparison is now wanted on screen, or no longer is."""

    def __init__(self, settings: Settings, shelf: Shelf) -> None:
        super().__init__(text=tr("Compare"), popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self._settings, self._shelf = settings, shelf
        self.setMenu(menu := QMenu(self))
        self.keep_action = menu.addAction(tr("Keep this answer for comparison…"), self._keep)
        self.show_action = menu.addAction("", self._switch)
        self.show_action.setCheckable(True)
        self.drop_action = menu.addAction(tr("Forget the kept answer"), self._drop)
        menu.aboutToShow.connect(self._offer)

    @property
    def _command(self) -> str:
        return self._settings.analysis.command

    def _offer(self) -> None:
        kept, is_shown = self._shelf.set_aside.get(self._command), self._is_shown()
        name = kept.name.replace("&", "&&") if kept else "…"
        self.show_action.setText(tr("Compare with “{name}”", name=name))
        self.show_action.setChecked(is_shown)
        self.keep_action.setEnabled(not is_shown)
        for action in (self.show_action, self.drop_action):
            action.setEnabled(kept is not None)

    def _is_shown(self) -> bool:
        return self._command in self._shelf.compared

    def _keep(self) -> None:
        usual = tr("Scenario A")
        name, accepted = QInputDialog.getText(
            self, tr("Compare"), tr("A name for this scenario"), text=usual
        )
        if accepted:
            self._shelf.keep_for_comparison(self._command, name := name.strip() or usual)
            self.told.emit(
                tr(
                    "Kept as “{name}”. Change the earthquake or the settings, then compare.",
                    name=name,
                )
            )

    def _switch(self) -> None:
        self._shelf.compared ^= {self._command}
        self.switched.emit()

    def _drop(self) -> None:
        was_shown = self._is_shown()
        self._shelf.drop_comparison(self._command)
        if was_shown:
            self.switched.emit()
