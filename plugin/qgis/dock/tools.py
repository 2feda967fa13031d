"""The controls that draw on the map: a fault zone, bases and reassigned junctions."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import count
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsMapTool, QgsMapToolEmitPoint
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QLabel,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ..catalogue import load_catalogue
from ..exceptions import Problem
from ..translation import tr
from .dock_widgets import make_label, make_row
from .drawings import BASES, PINS, ZONE, Drawing, Shape, draw, find_drawing
from .zone_tool import ZoneTool, describe_suggestion


class Tools(QWidget):
    drawn = pyqtSignal(str, QgsVectorLayer)
    """An option's name, and the layer that was drawn for it."""
    failed = pyqtSignal(str)

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface, self._canvas = iface, iface.mapCanvas()
        self._map_tools: list[QgsMapTool] = []
        self._hint = make_label()
        self._hint.hide()
        self._rows = {
            ZONE.option: self._zone_row(),
            BASES.option: self._base_row(),
            PINS.option: self._pin_row(),
        }
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (*self._rows.values(), self._hint):
            layout.addWidget(widget)

    def offer(self, options: Collection[str]) -> None:
        """Show the tools that fill these options."""
        self.put_down()
        for option, row in self._rows.items():
            row.setVisible(option in options)

    def list_bases(self, names: Sequence[str]) -> None:
        chosen = self.new_base.currentText()
        self.new_base.clear()
        self.new_base.addItems(names)
        self.new_base.setCurrentText(chosen)

    def show_junctions(self, address: str) -> None:
        """Make a result's nodes visible, and the layer that QGIS's selection tools act on."""
        for node in QgsProject.instance().layerTreeRoot().findLayers():
            if node.layer() is not None and node.layer().source() == address:
                node.setItemVisibilityChecked(True)
                self._iface.setActiveLayer(node.layer())

    def put_down(self) -> None:
        for tool in self._map_tools:
            self._canvas.unsetMapTool(tool)

    def shut_down(self) -> None:
        self.put_down()
        for tool in self._map_tools:
            sip.delete(tool)  # The canvas owns them, and outlives the plugin.
        self._map_tools = []

    def _zone_row(self) -> QWidget:
        tool = ZoneTool(self._canvas)
        tool.drawn.connect(self._keep_zone)
        self.zone_button = self._tool_button(
            tool,
            tr("Draw a fault zone"),
            tr(
                "Click both ends of the top edge, then the side that the fault dips to. A right "
                "click starts again."
            ),
        )
        self.dip = QDoubleSpinBox(minimum=1, maximum=89, value=45, decimals=0, suffix="°")
        self.top_km = QDoubleSpinBox(minimum=0, maximum=200, value=2, decimals=1, suffix=" km")
        for box in (self.dip, self.top_km):
            box.setKeyboardTracking(False)
            box.valueChanged.connect(self._tilt_zone)
        self.fault_kind, self.suggestion = QComboBox(), make_label()
        self.fault_kind.addItems([tr(kind.title) for kind in load_catalogue().fault_kinds])
        self.fault_kind.setToolTip(
            tr("This changes only the suggestion, and none of the settings.")
        )
        self.fault_kind.currentIndexChanged.connect(lambda: self.show_zone())
        rows = QWidget()
        layout = QVBoxLayout(rows)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(
            make_row(
                self.zone_button, QLabel(tr("Dip")), self.dip, QLabel(tr("Top depth")), self.top_km
            )
        )
        layout.addWidget(make_row(QLabel(tr("Suggest for")), self.fault_kind))
        layout.addWidget(self.suggestion)
        return rows

    def _base_row(self) -> QWidget:
        tool = QgsMapToolEmitPoint(self._canvas)
        tool.canvasClicked.connect(self._keep_base)
        self.base_button = self._tool_button(
            tool,
            tr("Place bases"),
            tr("Click where each base stands. The placed bases become the sources."),
        )
        self.base_name = QLineEdit(placeholderText=tr("Name of the next base"))
        return make_row(self.base_button, self.base_name)

    def _pin_row(self) -> QWidget:
        self.reassign_button = QPushButton(tr("Give selected junctions to"))
        self.reassign_button.clicked.connect(self._reassign)
        self.new_base = QComboBox()
        return make_row(self.reassign_button, self.new_base)

    def _tool_button(self, tool: QgsMapTool, title: str, hint: str) -> QPushButton:
        def toggle(on: bool) -> None:
            (self._canvas.setMapTool if on else self._canvas.unsetMapTool)(tool)
            self._hint.setText(hint)
            self._hint.setVisible(on)

        button = QPushButton(title, checkable=True, toolTip=hint)
        button.clicked.connect(toggle)
        tool.setButton(button)
        tool.deactivated.connect(self._hint.hide)
        self._map_tools.append(tool)
        return button

    def show_zone(self) -> None:
        """Show the dip and depth of the zone that the project has, and what its length suggests."""
        layer, kind = (
            find_drawing(ZONE),
            load_catalogue().fault_kinds[self.fault_kind.currentIndex()],
        )
        self.suggestion.clear()
        if layer is None:
            return
        for zone in layer.getFeatures():
            with suppress(QgsCsException):  # It was edited by hand, and is off the Earth.
                self.suggestion.setText(describe_suggestion(zone.geometry(), layer.crs(), kind))
            for box, value in ((self.dip, zone["dip"]), (self.top_km, zone["top_km"])):
                box.blockSignals(True)
                box.setValue(value or 0)
                box.blockSignals(False)

    def _keep_zone(
        self, outline: QgsGeometry, strike: float, crs: QgsCoordinateReferenceSystem | None = None
    ) -> None:
        values = {"strike": strike, "dip": self.dip.value(), "top_km": self.top_km.value()}
        self._keep(ZONE, [(outline, values)], crs, replace_all=True)
        self.show_zone()

    def _tilt_zone(self) -> None:
        layer = find_drawing(ZONE)
        if layer is not None and layer.featureCount() == 1:
            (zone,) = layer.getFeatures()
            self._keep_zone(zone.geometry(), zone["strike"], layer.crs())

    def _keep_base(self, point: QgsPointXY, button: Qt.MouseButton) -> None:
        if button != Qt.MouseButton.LeftButton:
            return
        layer = find_drawing(BASES)
        taken = set() if layer is None else {str(base["name"]) for base in layer.getFeatures()}
        spare = (tr("Base {number}", number=number) for number in count(1))
        name = self.base_name.text().strip() or next(each for each in spare if each not in taken)
        self._keep(BASES, [(QgsGeometry.fromPointXY(point), {"name": name})])
        self.base_name.clear()

    def _reassign(self) -> None:
        layer, base = self._iface.activeLayer(), self.new_base.currentText()
        points = QgsWkbTypes.GeometryType.PointGeometry
        has_points = isinstance(layer, QgsVectorLayer) and layer.geometryType() == points
        if not (base and has_points and layer.selectedFeatureCount()):
            self.failed.emit(
                tr("Run the analysis, select junctions in its node layer, and choose a base.")
            )
            return
        pins = [(junction.geometry(), {"base": base}) for junction in layer.selectedFeatures()]
        self._keep(PINS, pins, layer.crs())

    def _keep(
        self,
        drawing: Drawing,
        shapes: Sequence[Shape],
        crs: QgsCoordinateReferenceSystem | None = None,
        *,
        replace_all: bool = False,
    ) -> None:
        crs = self._canvas.mapSettings().destinationCrs() if crs is None else crs
        try:
            self.drawn.emit(drawing.option, draw(drawing, shapes, crs, replace_all=replace_all))
        except Problem as problem:
            self.failed.emit(str(problem))
