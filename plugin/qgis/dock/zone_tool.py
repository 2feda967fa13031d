"""Drawing a fault zone: a drag along its top edge, or two clicks for that and one for its side."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QKeyEvent

from .drawings import FAULT_COLOUR

_SMALLEST_M, _LEAST_DRAG_PIXELS = 1.0, 12
Rectangle = tuple[list[QgsPointXY], float]
"""A closed ring that starts along the top edge, and the strike in degrees."""


class ZoneTool(QgsMapTool):
    drawn = pyqtSignal(QgsGeometry, float)
    """The outline in the canvas's coordinates, and its strike in degrees."""

    def __init__(self, canvas: QgsMapCanvas, read_dip: Callable[[], float]) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._clicks: list[QgsPointXY] = []
        self._band: QgsRubberBand | None = None
        self._read_dip = read_dip
        self._grip: tuple[QPoint, QgsPointXY] | None = None
        """Where the button went down, if that may be the start of a drag."""

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not self._clicks:
            self._grip = event.pos(), event.mapPoint()

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if not (self._clicks or self._grip):
            return
        if self._band is None:
            self._band = QgsRubberBand(self.canvas(), QgsWkbTypes.GeometryType.LineGeometry)
            self._band.setColor(QColor(FAULT_COLOUR))
            self._band.setWidth(2)
        points = [*self._clicks, event.mapPoint()]
        if zone := self._fit(event):
            points = zone[0]
        self._band.setToGeometry(QgsGeometry.fromPolylineXY(points), None)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            self._start_again()
        elif zone := self._fit(event):
            self._start_again()
            self.drawn.emit(QgsGeometry.fromPolygonXY([zone[0]]), zone[1])
        elif len(self._clicks) < 2 and event.mapPoint() not in self._clicks:
            self._clicks.append(event.mapPoint())  # A double click is one corner.
        self._grip = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._start_again()

    def deactivate(self) -> None:
        self._start_again()
        super().deactivate()

    def _start_again(self) -> None:
        self._clicks, self._grip = [], None
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
            self._band = None

    def _fit(self, event: QgsMapMouseEvent) -> Rectangle | None:
        """The zone that letting go here would give. A dragged one is half as wide as it is long."""
        crs = self.canvas().mapSettings().destinationCrs()
        with suppress(QgsCsException):  # The pointer is off the Earth.
            if len(self._clicks) == 2:
                return fit_rectangle([*self._clicks, event.mapPoint()], crs)
            if self._grip and (event.pos() - self._grip[0]).manhattanLength() >= _LEAST_DRAG_PIXELS:
                share = math.cos(math.radians(self._read_dip())) / 2
                points = [self._grip[1], event.mapPoint(), event.mapPoint()]
                return fit_rectangle(points, crs, lambda length, _left: -share * length)
        return None


def flip_rectangle(ring: list[QgsPointXY], crs: QgsCoordinateReferenceSystem) -> Rectangle | None:
    """The same top edge, dipping the other way."""
    return fit_rectangle(ring[:3], crs, lambda _length, left: -left)


def fit_rectangle(
    points: list[QgsPointXY],
    crs: QgsCoordinateReferenceSystem,
    reach: Callable[[float, float], float] = lambda _length, left: left,
) -> Rectangle | None:
    """A rectangle on the ground, whatever the map's projection.

    The top edge runs from the first point to the second, or back: the plane dips to its right,
    towards the third point. None where the rectangle would have no area.

    From the edge's length and how far to its left the third point is, `reach` gives the width to
    the left, all in metres.
    """
    flatten = _flatten_around(points[0], points[1], crs)
    start, end, side = (complex(each.x(), each.y()) for each in map(flatten.transform, points))
    if abs(end - start) < _SMALLEST_M:
        return None
    along = (end - start) / abs(end - start)
    to_the_left = reach(abs(end - start), ((side - start) / along).imag)
    if abs(to_the_left) < _SMALLEST_M:
        return None
    down_dip = along * 1j * to_the_left
    if to_the_left > 0:
        start, end, along = end, start, -along
    back = Qgis.TransformDirection.Reverse
    corners = (start, end, end + down_dip, start + down_dip, start)
    ring = [flatten.transform(QgsPointXY(each.real, each.imag), back) for each in corners]
    return ring, math.degrees(math.atan2(along.real, along.imag)) % 360


def _flatten_around(
    start: QgsPointXY, end: QgsPointXY, crs: QgsCoordinateReferenceSystem
) -> QgsCoordinateTransform:
    """To metres east and north of an edge's middle. Plain coordinates are left as they are."""
    project = QgsProject.instance()
    if not crs.ellipsoidAcronym():
        return QgsCoordinateTransform()
    middle = QgsPointXY((start.x() + end.x()) / 2, (start.y() + end.y()) / 2)
    to_degrees = QgsCoordinateTransform(crs, QgsCoordinateReferenceSystem("EPSG:4326"), project)
    centre = to_degrees.transform(middle)
    flat = QgsCoordinateReferenceSystem.fromProj(
        f"+proj=tmerc +lat_0={centre.y():.6f} +lon_0={centre.x():.6f} +datum=WGS84 +units=m"
    )
    return QgsCoordinateTransform(crs, flat, project)
