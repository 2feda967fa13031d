"""The panel's one message, which each new one replaces, with any settings that would put it right."""

from __future__ import annotations

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QApplication, QVBoxLayout, QWidget

from ..catalogue import Option
from ..exceptions import Problem
from ..wording import list_named, name_settings
from .dock_widgets import ERROR, NEWS, make_label
from .inquiry import Unfinished
from .parameter_form import Form
from .settings import Settings
from .steps import IN_THE_STEPS

_MOST_REMEDIES = 2


class Notice(QWidget):
    def __init__(self, settings: Settings, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._settings, self._canvas = settings, canvas
        self.label, self.remedy = make_label(), QWidget(visible=False)
        self._offered: list[Option] = []
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        self.hint = make_label()
        self.hint.setStyleSheet(NEWS)
        self.hint.hide()
        layout.addWidget(self.hint)
        layout.addWidget(self.label)

    def show_hint(self, text: str) -> None:
        """How to use the tool in hand. It outlasts the messages."""
        self.hint.setText(text)
        self.hint.setVisible(bool(text))

    def tell(self, text: str, style: str = NEWS) -> None:
        self.label.setText(text)
        self.label.setStyleSheet(style)
        self.label.setVisible(bool(text))

    def tell_problem(self, problem: Problem) -> None:
        analysis = self._settings.analysis
        style = NEWS if isinstance(problem, Unfinished) else ERROR
        self.tell(name_settings(str(problem), analysis), style)
        in_view = {*IN_THE_STEPS, *analysis.real_choices}
        named = [each for each in list_named(str(problem), analysis) if each.name not in in_view]
        if not self._is_being_edited() or not {*named} & {*self._offered}:
            self.offer_remedy(named[:_MOST_REMEDIES])

    def withdraw_remedy(self) -> None:
        if not self._is_being_edited():
            self.offer_remedy([])

    def offer_remedy(self, options: list[Option]) -> None:
        if options != self._offered:
            self.remedy.hide()
            self.remedy.deleteLater()
            self._offered = options
            self.remedy = Form(self._settings, self._settings.analysis, options, self._canvas)
            self.layout().addWidget(self.remedy)
            self.remedy.setVisible(bool(options))

    def _is_being_edited(self) -> bool:
        return self.remedy.isAncestorOf(QApplication.focusWidget())
