"""The panel itself: four steps, the answer that follows them, and its export."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget, QgsScrollArea
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMenu, QPushButton, QSizePolicy, QToolButton, QVBoxLayout, QWidget
from qgis.PyQt.QtXml import QDomDocument

from ..exceptions import Problem
from ..translation import tr
from . import answer_layers
from .answers import Answer, Shelf
from .area_plan import AreaPlan
from .comparing import CompareButton
from .dock_widgets import CAUTION, NEWS, Snug, make_column, make_row
from .drawings import show_only_used
from .engine_panel import EnginePanel
from .exporting import Exporter
from .folding import Fold
from .inquiry import Inquiry
from .notice import Notice
from .offers import ExitsOffer
from .result_view import ResultView
from .settings import Settings, find_analysis, layer_id
from .steps import EarthquakeStep, NetworkStep, PlacesStep, QuestionStep, Step
from .tools import Tools
from .worker import Worker

_TAG = "quakeline"
_LEAST_WIDTH, _ROOM_FOR_AN_ANSWER = 430, 400


class Dock(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("Quakeline")
        self.setObjectName("QuakelineDock")
        self._iface = iface
        self.settings, self.worker, self.shelf = Settings(), Worker(), Shelf()
        self.inquiry = Inquiry(self.settings, self.worker, self.shelf)
        self.tools = Tools(iface, self.settings)
        self.exporter = Exporter(self, self.settings, self.worker, self.shelf, self.inquiry)
        for part in (self.settings, self.inquiry, self.tools):
            part.setParent(self)  # They go with the panel, and then hear no more of the project.
        self.engine = EnginePanel(self.worker)
        self.steps: dict[str, Step] = {}
        self.result: ResultView | None = None
        self._answer: Answer | None = None
        self._is_current = False
        """Whether the answer on screen is that to the present settings."""
        self._is_restored = False
        """Whether it came with the project, and nothing has been edited since."""
        self._lay_out()

        self.settings.edited.connect(self._follow_edit)
        self.inquiry.shaken.connect(answer_layers.show_shaking)
        self.inquiry.answered.connect(self._show_answer)
        self.inquiry.charted.connect(lambda files: self.result and self.result.show_charts(files))
        self.inquiry.stopped.connect(self._show_lack_of_answer)
        self.inquiry.checked.connect(self._show_verdict)
        self.exporter.wrote.connect(lambda file: self._tell(tr("Wrote {file}", file=file)))
        self.exporter.failed.connect(self._show_problem)
        self.exporter.found_outdated.connect(self._mark_outdated)
        self.compare_button.told.connect(self._tell)
        self.compare_button.switched.connect(self._follow_edit)
        self.plan.pointed.connect(self._point_out)
        self.tools.failed.connect(self._show_problem)
        self.tools.hinted.connect(self.notice.show_hint)
        self.worker.busy_changed.connect(self._offer_buttons)
        for button in (self.engine.choose_button, self.engine.set_up_button):
            button.pressed.connect(self.inquiry.session.close)
        self.opened.connect(self._wake)
        self.closed.connect(self.tools.put_down)
        project = QgsProject.instance()
        project.writeProject.connect(self._store)
        project.readProject.connect(self._restore)
        project.cleared.connect(self._forget)

    def shut_down(self) -> None:
        self._halt()
        self.inquiry.session.close()
        self.inquiry.forget()
        self.tools.shut_down()

    def _lay_out(self) -> None:
        self.run_button = QToolButton(text=tr("Run"), clicked=self._run)
        self.report_button = QPushButton(tr("Export the report…"), clicked=self.exporter.report)
        self.save_button = QPushButton(tr("Save the layers…"), clicked=self.exporter.save)
        self.compare_button = CompareButton(self.settings, self.shelf)
        self.more_button = more = QToolButton(
            text=tr("More"), popupMode=QToolButton.ToolButtonPopupMode.InstantPopup
        )
        more.setMenu(menu := QMenu(more))
        self.workbook_action = menu.addAction(
            tr("Export the tables to Excel…"), self.exporter.tabulate
        )
        menu.addAction(tr("Read the files again"), self._run)
        menu.addAction(tr("Open in the Quakeline window…"), self.exporter.hand_over)
        menu.addAction(tr("Engine"), lambda: self.engine.setVisible(self.engine.isHidden()))
        self._buttons = make_row(
            self.run_button, self.report_button, self.save_button, self.compare_button, more
        )
        self.plan = AreaPlan(self.settings, self.tools.pin_row)
        self.fold, self.exits = Fold(), ExitsOffer(self.settings)
        self._step_list = make_column(self.fold, self.exits)
        self.notice = Notice(self.settings, self.tools.canvas)
        self._step_list.layout().setSpacing(5)
        self._page = QgsScrollArea(widgetResizable=True, minimumHeight=110)
        self._page.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self._page.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(QWidget(minimumWidth=_LEAST_WIDTH))
        layout = QVBoxLayout(self.widget())
        layout.setContentsMargins(6, 4, 6, 4)
        for part in (self.engine, Snug(self._step_list), self.plan, self.notice, self._page):
            layout.addWidget(part, int(part is self._page))
        layout.addWidget(self.worker)
        layout.addWidget(self._buttons)
        self._tell("")

    def _wake(self) -> None:
        """The steps and the engine wait until the panel is opened, so QGIS starts no slower."""
        if not self.steps:
            for kind in (NetworkStep, EarthquakeStep, PlacesStep, QuestionStep):
                self.steps[kind.name] = kind(self.settings, self.tools)
                holder = self._step_list if kind is QuestionStep else self.fold.body
                holder.layout().addWidget(self.steps[kind.name])
            self.settings.changed.emit()
        if not self.worker.busy:
            self.worker.call(self.inquiry.session.start, self.engine.report)
        if self._answer and self._is_restored:
            self.inquiry.check(self._answer)
        elif not self._is_current:
            self.inquiry.ask()

    def _run(self) -> None:
        self._is_current = self._is_restored = False
        self.inquiry.ask_afresh()

    def _follow_edit(self) -> None:
        self._is_current = self._is_restored = False
        used = self.settings.in_use(self.settings.analysis).values()
        show_only_used([layer_id(value) for value in used])
        self._tell(tr("This answer is to the earlier settings.") if self.result else "", CAUTION)
        if self.isVisible():
            self.inquiry.ask()
        else:
            self.inquiry.stop()

    def _show_answer(self, answer: Answer) -> None:
        answer_layers.show_answer(answer, _name(answer))
        self._is_current, self._is_restored = True, False
        if view := self._describe(answer):
            answer_layers.choose_map(view)
        self._make_room()
        self.engine.report(None)
        self.engine.hide()
        self.notice.withdraw_remedy()
        self._tell(tr("This is a rough answer, from few samples.") if answer.is_rough else "")
        nodes = answer_layers.find_node("nodes")
        if self.settings.analysis.find("pins") and nodes is not None:  # Ready to be selected
            nodes.setItemVisibilityChecked(True)
            self._iface.setActiveLayer(nodes.layer())

    def _make_room(self) -> None:
        if self.settings.is_at_question and self._page.height() < _ROOM_FOR_AN_ANSWER:
            self.fold.make_room()

    def _describe(self, answer: Answer) -> dict[str, Any] | None:
        """Give the map to show. The one that the user chose stays chosen."""
        self._answer, titles = answer, [view["title"] for view in answer.contents["maps"]]
        trial = answer.contents.get("trial", ())
        self.result = ResultView(answer.summary, titles, trial, self.settings.analysis)
        self.fold.offer(answer.contents.get("earthquake", ""))
        self.result.maps.setCurrentText(self.inquiry.map_title)
        self.result.maps.currentIndexChanged.connect(self._choose_map)
        self._page.setWidget(self.result)
        self.tools.list_bases([base["name"] for base in answer.summary.get("bases", ())])
        self.plan.offer(answer.contents.get("plan"))
        return answer.contents["maps"][self.result.maps.currentIndex()] if titles else None

    def _choose_map(self, at: int) -> None:
        assert self._answer
        view = self._answer.contents["maps"][at]
        self.inquiry.map_title = view["title"]
        answer_layers.choose_map(view)

    def _point_out(self, proposal: int) -> None:
        self._tell(self.plan.proposals.itemText(proposal))  # The list has no room for all of it.
        maps = self._answer.contents["maps"] if self._answer else []
        at = next((at for at, view in enumerate(maps) if "proposals" in view["layers"]), None)
        node = answer_layers.find_node("proposals")
        if self.result and at is not None and node is not None:
            self.result.maps.setCurrentIndex(at)
            node.layer().selectByExpression(f'"rank" = {proposal + 1}')
            self.tools.canvas.flashFeatureIds(node.layer(), node.layer().selectedFeatureIds())

    def _mark_outdated(self) -> None:
        if self._is_current:
            self._show_verdict(False)

    def _show_verdict(self, is_current: bool) -> None:
        """An answer that is out of date stays until the user asks for another."""
        assert self._answer
        self._is_current, title = is_current, _name(self._answer)
        if is_current:
            self._tell(tr("This answer was saved with the project, and is up to date."))
        else:
            title = tr("{title} (out of date)", title=title)
            self._tell(
                tr("This answer is out of date. Press Run to work it out from the present inputs."),
                CAUTION,
            )
        answer_layers.retitle_answer(title)

    def _show_lack_of_answer(self, problem: Problem) -> None:
        """An answer to other settings would be taken for the answer to these."""
        if not (self._is_current or self._is_restored):
            answer_layers.hide_answer()
            self._clear_answer()
            option = self.settings.analysis.find(problem.option or "")
            if option and option.step == "question":
                self._make_room()
            else:
                self.fold.unfold()
        self._show_problem(problem)

    def _show_problem(self, problem: Problem) -> None:
        self.notice.tell_problem(problem)
        self._offer_buttons()

    def _tell(self, text: str, style: str = NEWS) -> None:
        self.notice.tell(text, style)
        self._offer_buttons()

    def _offer_buttons(self) -> None:
        is_final = bool(self._is_current and self._answer and not self._answer.is_rough)
        self._buttons.setVisible(not self.worker.busy)
        self.run_button.setVisible(not is_final)
        self.compare_button.setVisible(is_final)
        self.save_button.setEnabled(is_final)
        self.plan.set_ready(is_ready=is_final)
        for control in (self.report_button, self.workbook_action):
            control.setEnabled(bool(self.shelf.latest))

    def _halt(self) -> None:
        self.inquiry.stop()
        self.worker.stop()

    def _store(self, document: QDomDocument) -> None:
        if not (self.steps or self.settings.get("NETWORK")):
            return
        holder = document.documentElement().appendChild(document.createElement(_TAG)).toElement()
        self.settings.write(holder)
        self.shelf.write(holder)
        if self._answer:
            holder.setAttribute("answer", json.dumps(self._answer[1:]))
            holder.setAttribute("map", self.inquiry.map_title)

    def _restore(self, document: QDomDocument) -> None:
        holder = document.documentElement().firstChildElement(_TAG)
        self.settings.read(holder)
        self.shelf.read(holder)
        if holder.hasAttribute("answer"):
            self.inquiry.stop()
            self._is_restored, self.inquiry.map_title = True, holder.attribute("map")
            self._describe(answer := Answer(Path(), *json.loads(holder.attribute("answer"))))
            self._tell(tr("Checking the answer that was saved with the project…"))
            if self.isVisible():
                self.inquiry.check(answer)

    def _forget(self) -> None:
        """Another project is coming, to which none of this belongs."""
        self._halt()
        self.inquiry.forget()
        self.shelf.clear()
        for step in self.steps.values():
            step.close_advanced()
        self._clear_answer()
        self.fold.reset()
        self.notice.offer_remedy([])
        self.settings.clear()

    def _clear_answer(self) -> None:
        self.result = self._answer = None
        self._page.setWidget(QWidget())
        self.tools.list_bases([])
        self.plan.offer(None)
        self.fold.clear_summary()


def _name(answer: Answer) -> str:
    return tr(find_analysis(answer.summary["provenance"]["command"]).title)
