"""An open study: the map, with the question to its left and the answer to its right."""

from functools import partial

from qtpy.QtCore import Qt
from qtpy.QtGui import QGuiApplication, QKeySequence
from qtpy.QtWidgets import QAction, QSplitter, QTabWidget, QWidget

from ...geo.support.language import tr
from .document import Document
from .exporting import Exporter
from .faults import Faults
from .history import HistoryKeys
from .map.background import Background
from .map.canvas import MapCanvas
from .map.scene import Scene
from .messages import MessageBar
from .panels.answer_panel import AnswerPanel
from .panels.attribute_table import TablePanel
from .panels.map_panel import MapPanel
from .panels.question_panel import QuestionPanel
from .panels.status import StatusLine
from .panels.topology_error_list import TopologyErrorList
from .preferences import Preferences
from .presenter import Presenter
from .steady_map import SteadyMap
from .tools.tool import Context
from .tools.toolbox import Toolbox
from .widgets import as_widget, in_column, make_action
from .workbench import Workbench


class Workspace(QWidget):
    def __init__(self, document: Document, messages: MessageBar, preferences: Preferences) -> None:
        super().__init__()
        self.document, self._messages = document, messages
        self.workbench = workbench = Workbench(document, self)
        self.canvas = canvas = MapCanvas(Scene(self))
        self.presenter = Presenter(workbench, canvas)
        self.background = Background(canvas, messages, preferences)
        faults = Faults(workbench)
        self.question = QuestionPanel(workbench, self.presenter, faults)
        self.answer = AnswerPanel(workbench, self.presenter)
        self.topology_errors = TopologyErrorList(canvas, document)
        self.map_panel = MapPanel(workbench, canvas)
        self.layers = self.map_panel.layers
        self.table = TablePanel(canvas)
        context = Context(workbench, canvas, self.presenter, messages)
        self.tools, self.exporter = Toolbox(context, faults), Exporter(context, preferences)
        self.status = StatusLine(workbench)
        self.history_keys = HistoryKeys(document.history, self)
        self._lay_out()
        self.view_actions = self._make_view_actions()
        run = make_action(self, tr("Run"), self.question.run)
        run.setShortcuts([QKeySequence("F5"), QKeySequence("Ctrl+R")])
        self.addAction(run)
        SteadyMap(canvas, self.table)
        self._connect_steps(preferences)

        workbench.failed.connect(messages.show_error)
        document.changed.connect(messages.dismiss_error)
        document.stepping.connect(canvas.let_go)
        workbench.noted.connect(messages.show_news)
        workbench.running.busy_changed.connect(self._clear_old_message)
        workbench.network_changed.connect(self._follow_network)
        workbench.answer_changed.connect(self._follow_answer)
        self.answer.sheet_asked.connect(self.table.show_sheet)
        canvas.pointer_moved.connect(self.status.show_place)
        # Files may have been edited while another program was in front.
        QGuiApplication.instance().applicationStateChanged.connect(workbench.follow)
        workbench.follow()

    def finish_typing(self) -> None:
        self.question.finish_typing()
        if focused := self.focusWidget():
            focused.clearFocus()

    def stop(self) -> None:
        QGuiApplication.instance().applicationStateChanged.disconnect(self.workbench.follow)
        self.workbench.stop()
        self.background.stop()

    def _connect_steps(self, preferences: Preferences) -> None:
        question, tools = self.question, self.tools
        question.earthquake.drawing_asked.connect(tools.draw_fault)
        question.places.placing_asked.connect(partial(tools.choose, tools.sources))
        question.report_asked.connect(lambda: self.exporter.export_report())
        question.live.toggled.connect(self.workbench.set_live)
        question.live.setChecked(preferences.recall("live") != "no")
        question.live.clicked.connect(
            lambda on: preferences.remember("live", "yes" if on else "no")
        )

    def _lay_out(self) -> None:
        self.tabs = QTabWidget()
        self.tabs.addTab(self.question, tr("Steps"))
        self.tabs.addTab(self.topology_errors, self.topology_errors.title)
        self.tabs.addTab(self.map_panel, tr("Layers"))
        on_map = in_column(self.tools, self.canvas, self.map_panel.footer)
        on_map.setSpacing(0)
        on_map.setStretch(1, 1)
        middle = QSplitter(Qt.Orientation.Vertical)
        across = QSplitter()
        for splitter, parts, sizes in (
            (middle, [as_widget(on_map), self.table], [450, 200]),
            (across, [self.tabs, middle, self.answer], [335, 660, 370]),
        ):
            for part in parts:
                splitter.addWidget(part)
            splitter.setSizes(sizes)
            splitter.setChildrenCollapsible(False)
        across.setStretchFactor(1, 1)
        self.tabs.setMinimumWidth(335)
        self.answer.setMinimumWidth(370)
        self.table.hide()
        self.setLayout(in_column(across, self.status))
        self.layout().setStretch(0, 1)
        self.layout().setSpacing(0)

    def _make_view_actions(self) -> list[QAction]:
        act = partial(make_action, self)
        zoom_in = act(tr("Zoom in"), partial(self.canvas.zoom_by, 1.5))
        zoom_in.setShortcuts([QKeySequence("Ctrl++"), QKeySequence("Ctrl+=")])
        return [
            act(tr("Whole network"), self.presenter.zoom_to_network, keys="Ctrl+0", icon="whole"),
            act(
                tr("Table"),
                lambda: self.table.setVisible(self.table.isHidden()),
                keys="Ctrl+T",
                icon="table",
            ),
            zoom_in,
            act(tr("Zoom out"), partial(self.canvas.zoom_by, 1 / 1.5), keys="Ctrl+-"),
            *self.map_panel.view_actions,
        ]

    def _clear_old_message(self) -> None:
        if self.workbench.running.busy:
            self._messages.dismiss_error()

    def _follow_network(self) -> None:
        network = self.workbench.network
        self.topology_errors.show_network(network)
        self.tabs.setTabText(1, self.topology_errors.title)
        if network:
            self.background.set_projection(network.projection)
            self.canvas.settled.emit()

    def _follow_answer(self) -> None:
        answer = self.workbench.answer()
        self.table.set_sheets(answer.result.sheets if answer else [])
