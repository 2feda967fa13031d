"""The dialog that previews a layer, asks what it is, and proposes how to read it."""

from functools import partial
from pathlib import Path
from typing import Any

from qtpy.QtWidgets import QDialog, QRadioButton, QTabWidget, QWidget

from ...geo.analyses import find_analysis
from ...geo.analyses.setting_names import name_settings
from ...geo.network.model import Network
from ...geo.network.preview import (
    Preview,
    describe_place,
    describe_size,
    preview_network,
)
from ...geo.network.proposals import KINDS
from ...geo.network.topology_checks import topology_errors_of
from ...geo.options.common import NetworkOptions
from ...geo.reading.layer_choice import EVERY_LAYER
from ...geo.reading.paths import split_layer
from ...geo.results.result import Sheet
from ...geo.results.shared_layers import plain_links
from ...geo.study.schema import Settings
from ...geo.support.language import tr
from ...reliability.progress import Progress
from .background_worker import BackgroundWorker
from .forms.form import Form
from .map.canvas import MapCanvas
from .map.scene import Scene
from .map.viewport import bounds_of
from .messages import explain
from .panels.table_view import RowsView
from .panels.topology_error_list import TopologyErrorList
from .widgets import Fold, as_widget, in_column, in_row, make_button, make_label, scrolling

_READING = tuple(name for name in NetworkOptions.model_fields if name != "network")
_USUAL = ("layer", "crs", "encoding", "join", "snap", "level", "oneway", "exclude", "id_field")
_OF_FIELDS = ("level", "oneway", "only", "exclude", "id_field", "from_field", "to_field")
_DAMAGE = ("survival", "damage_rate")
_ROWS_SHOWN, _NOTES_SHOWN = 200, 4


class OpeningDialog(QDialog):
    """Once accepted, `settings` is a set of inputs that is known to load."""

    def __init__(self, path: Path, parent: QWidget) -> None:
        super().__init__(parent)
        path, layer = split_layer(path)
        self._given: Settings = {"network": str(path)} | ({"layer": layer} if layer else {})
        """None stands for a proposal that was turned down."""
        self._proposed: Settings = {}
        self._layers: list[str] = []
        self._kind: Any = None
        self._loads = False
        self.worker = BackgroundWorker(self)
        self.worker.failed.connect(self._report)
        self.finished.connect(self.worker.cancel)
        self.form = Form(
            find_analysis("isolation").options, names=_READING + _DAMAGE, usual=_USUAL + _DAMAGE
        )
        self.form.edited.connect(self._change)
        self.table, self._scene = RowsView(), Scene(self)
        self._canvas = MapCanvas(self._scene)
        self.topology_errors = TopologyErrorList(self._canvas)
        self.facts, self.problem = make_label(), make_label(role="problem")
        names = {kind: tr(name) for kind, name in KINDS.items()} | {"other": tr("Something else")}
        self.kinds = {kind: QRadioButton(name) for kind, name in names.items()}
        for kind, button in self.kinds.items():
            button.clicked.connect(partial(self._choose_kind, kind))
        self.reasons, self.doubts = make_label(), make_label(role="caution")
        self.details = Fold(tr("Change how the file is read"), self.form)
        self.open_button = make_button(tr("Open"), self._accept_if_sound, "main")
        self._lay_out(path)
        self._read()

    @property
    def settings(self) -> Settings:
        merged = self._proposed | self._given
        return {name: value for name, value in merged.items() if value is not None}

    def _lay_out(self, path: Path) -> None:
        self.setWindowTitle(tr("Open {file}", file=path.name))
        question = make_label(tr("What are these lines?"), "headline")
        parts = (*self.kinds.values(), self.reasons, self.doubts, self.details)
        side = scrolling(as_widget(in_column(question, *parts, None)))
        side.setFixedWidth(370)
        self._tabs = QTabWidget()
        self._tabs.addTab(self.table, tr("Table"))
        self._tabs.addTab(self.topology_errors, self.topology_errors.title)
        views = in_column(self._canvas, self._tabs)
        views.setStretch(0, 3)
        views.setStretch(1, 2)
        buttons = in_row(None, make_button(tr("Cancel"), self.reject), self.open_button)
        self.setLayout(in_column(self.facts, self.problem, in_row(side, views), buttons, margin=10))
        self.layout().setStretch(2, 1)
        self.resize(1000, 640)

    def _choose_kind(self, kind: str, _checked: bool) -> None:
        self._kind = kind
        self._read()

    def _change(self, name: str, value: Any) -> None:
        stale = set(_DAMAGE) if name in _DAMAGE and value is not None else set()
        if name == "layer":  # Another layer has other fields.
            stale = {*_OF_FIELDS, *_DAMAGE}
        for settings in (self._given, self._proposed):
            for key in stale:
                settings.pop(key, None)
        self._given[name] = value
        self._read()

    def _read(self) -> None:
        self.facts.setText(tr("Reading the network"))
        self._complain("")
        self.doubts.hide()
        self.form.show_settings(self.settings)
        self.worker.start(partial(_preview, dict(self._given), self._kind), self._show)

    def _show(self, preview: Preview) -> None:
        self._proposed = preview.proposed
        if preview.layers:
            self._layers, self._given["layer"] = preview.layers, preview.proposed["layer"]
            self.form.rows["layer"].editor.offer([*preview.layers, EVERY_LAYER])
            self.details.header.setChecked(True)
        self.form.show_settings(self.settings)
        self._show_proposal(preview)
        if preview.obstacle:
            self._report(preview.obstacle)
        self._loads = preview.obstacle is None
        self.open_button.setEnabled(self._loads and bool(self._kind or preview.kind))
        self.facts.clear()
        if preview.network:
            self._show_network(preview.network)

    def _show_proposal(self, preview: Preview) -> None:
        for kind, button in self.kinds.items():
            button.setAutoExclusive(False)  # Or the last one could not be cleared.
            button.setChecked(kind == (self._kind or preview.kind))
            button.setAutoExclusive(True)
        doubts = [each.reason for each in preview.proposal.items if each.needs_checking]
        sure = [reason for reason in preview.proposal.reasons if reason not in doubts]
        self.reasons.setText("\n".join(f"• {reason}" for reason in sure))
        self.doubts.setText(" ".join([*doubts, tr("You can change this in step 1.")]))
        self.doubts.setVisible(bool(doubts))

    def _show_network(self, network: Network) -> None:
        self.form.offer_fields({"network": network.table.fields})
        self.table.show_table(Sheet("", "", network.table.rows.head(_ROWS_SHOWN)))
        self._scene.show_layers([plain_links(network, dark=True)])
        self._canvas.zoom_to(bounds_of(network.node_xy))
        self.topology_errors.show_network(network if self._loads else None, with_notes=False)
        self._tabs.setTabText(1, self.topology_errors.title)
        if self._loads:
            notes = [*network.notes.warnings, *network.notes.assumptions][:_NOTES_SHOWN]
            facts = f"{describe_size(network)} {describe_place(network)}"
            if self.settings.get("layer") in self._layers:
                hint = tr(
                    "This is one of {count:,} layers. If they are tiles of one network, choose * "
                    "under --layer.",
                    count=len(self._layers),
                )
                notes.insert(0, hint)
            self.facts.setText(name_settings("\n".join([facts, *notes])))

    def _complain(self, text: str) -> None:
        self._loads = False
        self.open_button.setEnabled(False)
        self.problem.setText(text)
        self.problem.setVisible(bool(text))

    def _report(self, error: Exception) -> None:
        """Also bring into sight the settings that the message names."""
        self._complain(explain(error))
        for name, row in self.form.rows.items():
            if row.parameter.flag in str(error):
                self.details.header.setChecked(True)
                self.form.reveal(name)

    def _accept_if_sound(self) -> None:
        self.form.finish_typing()
        if self._loads and not self.form.error:
            self.accept()


def _preview(settings: Settings, kind: Any, _progress: Progress) -> Preview:
    preview = preview_network(settings, kind)
    if preview.network and not preview.obstacle:
        topology_errors_of(preview.network)  # Found now, off the window's thread
    return preview
