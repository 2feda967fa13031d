"""The panel itself: choose a question, draw, run, and read the answer."""

from __future__ import annotations

import json
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsDockWidget, QgsScrollArea
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QMenu,
    QPushButton,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)
from qgis.PyQt.QtXml import QDomDocument

from ..engine import find_engine, open_window
from ..exceptions import Problem
from ..inputs import Inputs
from ..project_layers import address_of, list_groups, load_now, show_map
from ..study import write_study
from ..translation import tr
from .dock_widgets import make_row
from .drawings import raise_drawings
from .engine_panel import EnginePanel
from .result_view import ResultView
from .settings import Settings
from .tools import Tools
from .worker import Worker


class Dock(QgsDockWidget):
    failed = pyqtSignal(str)

    def __init__(self, iface: Any) -> None:
        super().__init__("Quakeline")
        self.setObjectName("QuakelineDock")
        self._context = QgsProcessingContext()
        self._temporary: dict[str, str] = {}
        """Each analysis's last result, which its next one replaces in the project."""
        self._changed_meanwhile = False
        self.result: ResultView | None = None
        self.worker, self.tools, self.settings = Worker(), Tools(iface), Settings(iface.mapCanvas())
        self.engine = EnginePanel(self.worker)
        self._lay_out()

        self.tools.drawn.connect(self._use_drawing)
        self.tools.failed.connect(self.failed)
        self.settings.switched.connect(self._offer_tools)
        self.settings.changed.connect(self._mark_out_of_date)
        self.opened.connect(self._wake)
        self.closed.connect(self.tools.put_down)
        project = QgsProject.instance()
        project.writeProject.connect(self.settings.write)
        project.readProject.connect(self._restore)
        project.cleared.connect(self._forget)

    def run(self, output: str | None = None) -> None:
        """Run the chosen analysis. Without an `output`, the result lasts until QGIS closes."""
        command = self.settings.analysis.command
        file = output or QgsProcessingUtils.generateTempFilename(f"{command}.gpkg")
        values = {**self.settings.values(), "OUTPUT": file}
        if algorithm := self._accept(values):
            self.tools.put_down()
            self._changed_meanwhile = False
            show = partial(self._show_result, command, temporary=output is None)
            self.worker.run_algorithm(algorithm, values, self._context, show)

    def hand_over(self, study: Path) -> None:
        """Save the settings as a study, and open it in the standalone window."""
        analysis, values = self.settings.analysis, self.settings.values()
        if not (algorithm := self._accept({**values, "OUTPUT": "TEMPORARY_OUTPUT"})):
            return
        try:
            inputs = Inputs(analysis, algorithm, values, self._context)
        except Problem as problem:
            self.failed.emit(str(problem))
            return

        def work(feedback: QgsProcessingFeedback) -> None:
            python = find_engine(feedback)
            write_study(study, analysis, inputs, feedback)
            open_window(python, study)

        self.worker.call(work, lambda problem: self.failed.emit(problem) if problem else None)

    def shut_down(self) -> None:
        self.worker.stop()
        self.tools.shut_down()

    def _lay_out(self) -> None:
        self.run_button = QPushButton(tr("Run"), default=True)
        self.run_button.clicked.connect(lambda: self.run())
        more = QPushButton(tr("More"))
        more.setMenu(QMenu(more))
        more.menu().addAction(tr("Run and save the result…"), self._run_and_save)
        more.menu().addAction(tr("Open in the Quakeline window…"), self._ask_for_study)
        more.menu().addAction(tr("Engine"), lambda: self.engine.setVisible(self.engine.isHidden()))
        buttons = make_row(self.run_button, more)
        self.worker.busy_changed.connect(buttons.setDisabled)

        self._answer = QgsScrollArea(widgetResizable=True)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.settings.page, tr("Settings"))
        self.tabs.addTab(self._answer, tr("Result"))
        self.tabs.setTabEnabled(1, False)
        self.setWidget(QWidget())
        layout = QVBoxLayout(self.widget())
        for part in (self.engine, self.settings, self.tools, self.tabs, self.worker, buttons):
            layout.addWidget(part)

    def _wake(self) -> None:
        """Forms and the engine wait until the panel is opened, so QGIS starts no slower."""
        self.settings.show_form()
        self.engine.check()

    def _accept(self, values: dict[str, Any]) -> QgsProcessingAlgorithm | None:
        """The chosen algorithm, with a fresh context, if Processing accepts these values."""
        registry = QgsApplication.processingRegistry()
        algorithm = registry.algorithmById(f"quakeline:{self.settings.analysis.command}")
        self._context = QgsProcessingContext()
        self._context.setProject(QgsProject.instance())
        for definition in algorithm.parameterDefinitions():
            key = definition.name()
            if key in values and not definition.checkValueIsAcceptable(values[key], self._context):
                self.failed.emit(tr("Fill in '{label}'.", label=definition.description()))
                return None
        return algorithm

    def _show_result(self, command: str, results: dict[str, Any], *, temporary: bool) -> None:
        groups = list_groups(QgsProject.instance())
        if (earlier := groups.pop(self._temporary.pop(command, ""), None)) is not None:
            earlier.parent().removeChildNode(earlier)
        for group in groups.values():
            group.setItemVisibilityChecked(False)
        if temporary:
            self._temporary[command] = results["OUTPUT"]
        changed = self._changed_meanwhile
        load_now(self._context)
        raise_drawings()

        summary = json.loads(results["SUMMARY"])
        maps = json.loads(results["MAPS"])
        self.result = ResultView(summary, results["CHARTS"], [view["title"] for view in maps])
        self.result.maps.currentIndexChanged.connect(
            lambda at: show_map(results["OUTPUT"], maps[at])
        )
        self.result.out_of_date.setVisible(changed)
        self._answer.setWidget(self.result)
        self.engine.report(None)
        self.engine.hide()
        self.tabs.setTabEnabled(1, True)
        self.tabs.setCurrentIndex(1)
        if "bases" in summary:
            self.tools.list_bases([base["name"] for base in summary["bases"]])
            self.tools.show_junctions(address_of(Path(results["OUTPUT"]), "nodes"))

    def _use_drawing(self, option: str, layer: QgsVectorLayer) -> None:
        self.settings.fill({option.upper(): layer.id()})
        self._mark_out_of_date()

    def _offer_tools(self) -> None:
        self.tools.offer([option.name for option in self.settings.analysis.options])

    def _mark_out_of_date(self) -> None:
        self._changed_meanwhile = True
        if self.result is not None:
            self.result.out_of_date.show()

    def _run_and_save(self) -> None:
        if file := self._ask_for_file(tr("Save the result"), "GeoPackage", ".gpkg"):
            self.run(str(file))

    def _ask_for_study(self) -> None:
        if file := self._ask_for_file(tr("Save the study"), "TOML", ".toml"):
            self.hand_over(file)

    def _ask_for_file(self, title: str, kind: str, suffix: str) -> Path | None:
        dialog = QFileDialog(self, title, QgsProject.instance().homePath(), f"{kind} (*{suffix})")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix)
        return Path(dialog.selectedFiles()[0]) if dialog.exec() else None

    def _restore(self, document: QDomDocument) -> None:
        self.settings.read(document)
        self.tools.show_zone()

    def _forget(self) -> None:
        """Another project is coming, to which none of this belongs."""
        self.worker.stop()
        self.settings.clear()
        self.tools.list_bases([])
        self.result = None
        self._answer.setWidget(QWidget())
        self.tabs.setTabEnabled(1, False)
