"""The choice of analysis, and the values that carry over between forms and into the project."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsXmlUtils
from qgis.gui import QgsMapCanvas, QgsScrollArea
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QVBoxLayout, QWidget
from qgis.PyQt.QtXml import QDomDocument

from ..catalogue import Analysis, load_catalogue
from ..translation import tr
from .dock_widgets import make_label
from .parameter_form import Form

_TAG = "quakeline"


class Settings(QWidget):
    """The widget holds the choice. The form is on `page`, to be placed elsewhere."""

    switched = pyqtSignal()
    changed = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._canvas = canvas
        self._form: Form | None = None
        self._kept: dict[str, dict[str, Any]] = {}
        """What was entered: an analysis's own values by its command, and shared ones under ""."""
        self.page = QgsScrollArea(widgetResizable=True)
        self.choice, self._question = QComboBox(), make_label()
        for analysis in load_catalogue().analyses:
            self.choice.addItem(tr(analysis.title), analysis.command)
        self.choice.currentIndexChanged.connect(self._switch)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.choice)
        layout.addWidget(self._question)

    @property
    def analysis(self) -> Analysis:
        return load_catalogue().analyses[self.choice.currentIndex()]

    def choose(self, command: str) -> None:
        self.choice.setCurrentIndex(max(self.choice.findData(command), 0))

    def values(self) -> dict[str, Any]:
        return self.show_form().values()

    def fill(self, values: Mapping[str, Any]) -> None:
        self.show_form().fill(values)

    def show_form(self) -> Form:
        if self._form is None:
            self._form = Form(self.analysis, self._canvas)
            kept = {key: self._kept.get(owner, {}) for key, owner in self._form.owners.items()}
            self._form.fill({key: values[key] for key, values in kept.items() if key in values})
            self._form.changed.connect(self.changed)
            self._question.setText(tr(self.analysis.question))
            self.page.setWidget(self._form)
            self.switched.emit()
        return self._form

    def write(self, project: QDomDocument) -> None:
        self._keep()
        if self._kept:
            holder = project.documentElement().appendChild(project.createElement(_TAG)).toElement()
            holder.setAttribute("command", self.analysis.command)
            holder.appendChild(QgsXmlUtils.writeVariant(self._kept, project))

    def read(self, project: QDomDocument) -> None:
        holder = project.documentElement().firstChildElement(_TAG)
        self.choose(holder.attribute("command"))
        self._start_from(QgsXmlUtils.readVariant(holder.firstChildElement()) or {})

    def clear(self) -> None:
        self._start_from({})

    def _switch(self) -> None:
        self._keep()
        self._start_from(self._kept)
        self.changed.emit()

    def _start_from(self, kept: dict[str, dict[str, Any]]) -> None:
        self._kept, self._form = kept, None
        if self.isVisible():
            self.show_form()

    def _keep(self) -> None:
        if self._form is not None:
            for key, value in self._form.values().items():
                self._kept.setdefault(self._form.owners[key], {})[key] = value
