"""The controls that draw on the map: faults, bases, closures and reassigned junctions."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsMapTool, QgsMapToolEmitPoint
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QDoubleSpinBox, QLabel, QLineEdit, QToolButton

from ..exceptions import Problem
from ..translation import tr
from .dock_widgets import Choice, make_row
from .drawings import BASES, PINS, ZONE, Drawing, Shape, draw, find_drawing
from .line_picking import name_line_at
from .settings import Settings
from .zone_tool import ZoneTool, flip_rectangle


class Tools(QObject):
    hinted = pyqtSignal(str)
    """How to use the tool in hand, or "" once it is put down."""
    failed = pyqtSignal(Problem)

    def __init__(self, iface: Any, settings: Settings) -> None:
        super().__init__()
        self._iface, self.canvas, self._settings = iface, iface.mapCanvas(), settings
        self._map_tools: list[QgsMapTool] = []
        self._make_fault_tools()
        self._make_base_tools()
        closer = QgsMapToolEmitPoint(self.canvas)
        closer.canvasClicked.connect(self._toggle_closure)
        self.close_button = self._tool_button(
            closer, tr("Close a line"), tr("Click a line to close it, and again to reopen it.")
        )
        settings.changed.connect(self._show_zone)

    def list_bases(self, names: Sequence[str]) -> None:
        chosen = self.new_base.currentText()
        self.new_base.offer({name: name for name in names})
        self.new_base.setCurrentText(chosen)

    def put_down(self) -> None:
        for tool in self._map_tools:
            self.canvas.unsetMapTool(tool)

    def shut_down(self) -> None:
        self.put_down()
        for tool in self._map_tools:
            sip.delete(tool)  # The canvas owns them, and outlives the plugin.
        self._map_tools = []

    def _make_fault_tools(self) -> None:
        self.dip = QDoubleSpinBox(minimum=1, maximum=89, value=45, decimals=0, suffix="°")
        drawer, picker = ZoneTool(self.canvas, self.dip.value), QgsMapToolEmitPoint(self.canvas)
        drawer.drawn.connect(self._keep_zone)
        drawer.drawn.connect(self.put_down)
        picker.canvasClicked.connect(self._pick_fault)
        self.zone_button = self._tool_button(
            drawer,
            tr("Draw"),
            tr(
                "Drag along the fault's top edge; it dips to the right. Or click both ends of that "
                "edge, then the side that it dips to. A right click starts again."
            ),
        )
        self.pick_button = self._tool_button(
            picker, tr("Pick on the map"), tr("Click on or near the fault.")
        )
        self.top_km = QDoubleSpinBox(minimum=0, maximum=200, value=2, decimals=1, suffix=" km")
        for box in (self.dip, self.top_km):
            box.setKeyboardTracking(False)
            box.valueChanged.connect(self._tilt_zone)
        self.flip_button = QToolButton(text=tr("Flip dip"), clicked=self._flip_zone)
        self.tilt_row = make_row(
            QLabel(tr("Dip")), self.dip, QLabel(tr("Top depth")), self.top_km, self.flip_button
        )

    def _make_base_tools(self) -> None:
        placer = QgsMapToolEmitPoint(self.canvas)
        placer.canvasClicked.connect(self._keep_base)
        self.base_button = self._tool_button(
            placer,
            tr("Add"),
            tr("Click where each base stands. The placed bases become the sources."),
        )
        self.base_name = QLineEdit(placeholderText=tr("Name of the next base"), visible=False)
        self.base_button.toggled.connect(self.base_name.setVisible)
        self.reassign_button = QToolButton(text=tr("Give selected junctions to"))
        self.reassign_button.clicked.connect(self._reassign)
        self.new_base = Choice()
        self.pin_row = make_row(self.reassign_button, self.new_base)

    def _tool_button(self, tool: QgsMapTool, title: str, hint: str) -> QToolButton:
        def toggle(on: bool) -> None:
            (self.canvas.setMapTool if on else self.canvas.unsetMapTool)(tool)
            self.hinted.emit(hint if on else "")

        button = QToolButton(text=title, checkable=True, toolTip=hint)
        button.clicked.connect(toggle)
        tool.setButton(button)
        tool.deactivated.connect(lambda: self.hinted.emit(""))
        self._map_tools.append(tool)
        return button

    def _show_zone(self) -> None:
        """Show the dip and depth of the drawn zone, while that is the fault in use."""
        layer = find_drawing(ZONE)
        is_used = layer is not None and layer.id() == self._settings.get("ZONE")
        self.tilt_row.setVisible(is_used)
        for zone in layer.getFeatures() if layer is not None and is_used else ():
            for box, value in ((self.dip, zone["dip"]), (self.top_km, zone["top_km"])):
                box.blockSignals(True)
                box.setValue(value or 0)
                box.blockSignals(False)

    def _keep_zone(
        self, outline: QgsGeometry, strike: float, crs: QgsCoordinateReferenceSystem | None = None
    ) -> None:
        values = {"strike": strike, "dip": self.dip.value(), "top_km": self.top_km.value()}
        self._keep(ZONE, [(outline, values)], crs, replace_all=True)

    def _tilt_zone(self) -> None:
        layer = find_drawing(ZONE)
        if layer is not None and layer.featureCount() == 1:
            (zone,) = layer.getFeatures()
            self._keep_zone(zone.geometry(), zone["strike"], layer.crs())

    def _flip_zone(self) -> None:
        layer = find_drawing(ZONE)
        if layer is not None and layer.featureCount() == 1:
            (zone,) = layer.getFeatures()
            if flipped := flip_rectangle(zone.geometry().asPolygon()[0], layer.crs()):
                self._keep_zone(QgsGeometry.fromPolygonXY([flipped[0]]), flipped[1], layer.crs())

    def _pick_fault(self, point: QgsPointXY) -> None:
        listed, distances = self._settings.proposals.get("zone", {}), {}
        to_map = QgsCoordinateTransform(
            QgsCoordinateReferenceSystem.fromWkt(listed.get("crs", "")),
            self.canvas.mapSettings().destinationCrs(),
            QgsProject.instance(),
        )
        for name, wkt in listed.get("faults", ()):
            trace = QgsGeometry.fromWkt(wkt)
            with suppress(QgsCsException):  # It lies beyond what the map can show.
                trace.transform(to_map)
                distances[name] = trace.distance(QgsGeometry.fromPointXY(point))
        self.put_down()
        if distances:
            nearest = min(distances, key=distances.__getitem__)
            self._settings.fill({"ZONE_NAME": nearest, "SEGMENTS": None})

    def _keep_base(self, point: QgsPointXY, button: Qt.MouseButton) -> None:
        if button != Qt.MouseButton.LeftButton:
            return
        layer = find_drawing(BASES)
        taken = set() if layer is None else {str(base["name"]) for base in layer.getFeatures()}
        spare = (tr("Base {number}", number=number) for number in count(1))
        name = self.base_name.text().strip() or next(each for each in spare if each not in taken)
        self._keep(BASES, [(QgsGeometry.fromPointXY(point), {"name": name})])
        self.base_name.clear()

    def _toggle_closure(self, point: QgsPointXY) -> None:
        settings = self._settings
        if (name := name_line_at(self.canvas, point, settings.get("ID_FIELD"))) is None:
            return
        given = settings.values(settings.analysis).get("CLOSE") or ""
        closed = {each.strip() for each in given.split(",")} - {""} ^ {name}
        settings.fill({"CLOSE": ",".join(sorted(closed))}, settings.analysis)

    def _reassign(self) -> None:
        layer, base = self._iface.activeLayer(), self.new_base.currentText()
        points = QgsWkbTypes.GeometryType.PointGeometry
        has_points = isinstance(layer, QgsVectorLayer) and layer.geometryType() == points
        if not (base and has_points and layer.selectedFeatureCount()):
            advice = tr("Run the analysis, select junctions in its node layer, and choose a base.")
            self.failed.emit(Problem(advice))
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
        crs = self.canvas.mapSettings().destinationCrs() if crs is None else crs
        try:
            layer = draw(drawing, shapes, crs, replace_all=replace_all)
        except Problem as problem:
            self.failed.emit(problem)
            return
        analysis = self._settings.analysis if drawing is PINS else None
        self._settings.fill({drawing.option.upper(): layer.id()}, analysis)
