"""Painting layers quickly. Coordinates go from numpy to Qt in bulk, never one object a line."""

from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike
from qtpy import sip
from qtpy.QtCore import QLineF, QPointF, Qt
from qtpy.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from ....geo.results.legend import list_legend
from ....geo.results.numbered_marks import is_numbered
from ....geo.results.restyling import is_scale
from ....geo.results.result import Layer
from ....geo.results.styles import Swatch
from ....reliability.arrays import Floats, Ints
from ..panels.cells import Reading, choose_readings
from .mark_painting import paint_marks
from .names import list_names, loosen
from .viewport import Viewport

_LINE_PX, _POINT_PX, _DOT_PX, _FILL_ALPHA = 1.4, 7.0, 3.0, 100
_MARGIN_PX = 20
_CROWDED = 25_000
"""With more segments than this in view, lines are drawn as hairlines, many times faster."""
_CORNERS = {
    "triangle": [(0, -1.2), (1.1, 0.8), (-1.1, 0.8)],
    "square": [(-0.85, -0.85), (0.85, -0.85), (0.85, 0.85), (-0.85, 0.85)],
    "star": [
        (radius * np.sin(step * np.pi / 5), -radius * np.cos(step * np.pi / 5))
        for step, radius in enumerate([1.4, 0.6] * 5)
    ],
}


class Drawing:
    """A layer, with what painting and picking need worked out on first use."""

    def __init__(self, layer: Layer) -> None:
        self.layer = layer
        self.shapes: np.ndarray = layer.features.geometry.to_numpy()
        self.shape = layer.shape

    def restyle(self, layer: Layer) -> "Drawing":
        """A drawing of another layer, which keeps the work done if the shapes are the very same."""
        drawing = Drawing(layer)
        if list(map(id, drawing.shapes)) == list(map(id, self.shapes)):
            kept = {"tree", "_pieces"}
            if "purchase" not in layer.features:  # Its names are an answer's, and not the file's.
                kept |= {"names", "loose_names"} if self.shape == "line" else set()
            for name in kept & vars(self).keys():
                setattr(drawing, name, getattr(self, name))
        return drawing

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)

    @cached_property
    def classes(self) -> Ints:
        return self.layer.style.classify(self.layer.features)

    @cached_property
    def legend(self) -> list[Swatch]:
        return list_legend(self.layer)

    @cached_property
    def names(self) -> np.ndarray:
        return list_names(self.layer)

    @cached_property
    def readings(self) -> dict[str, Reading]:
        return choose_readings(self.layer)

    @cached_property
    def loose_names(self) -> dict[str, str]:
        """Each distinct name, as a search compares it."""
        return {name: loosen(name) for name in set(self.names) - {""}}

    @property
    def is_outlines(self) -> bool:
        """Whether its lines stand for the areas inside them."""
        return bool(self.layer.features.attrs.get("outlines"))

    @cached_property
    def middles(self) -> Floats:
        """Where each point or area is named. NaN for a feature without a shape."""
        shapes = shapely.build_area(self.shapes) if self.is_outlines else self.shapes
        return shapely.bounds(shapely.point_on_surface(shapes))[:, :2]

    def segments_in_view(self, view: Viewport, chosen: np.ndarray) -> tuple[Floats, Ints]:
        """The chosen rows' segments in pixels, and the row of each."""
        return self._in_view(view, chosen[self._pieces[1]])

    def paint(self, painter: QPainter, view: Viewport) -> None:
        swatches = sorted(enumerate(self.layer.style.swatches), key=lambda each: each[1].weight)
        if self.shape == "polygon":
            rows = self.tree.query(shapely.box(*view.bounds))
            for number, swatch in swatches:
                paint_polygons(
                    painter, view, self.shapes[rows[self.classes[rows] == number]], swatch.colour
                )
            return
        if is_numbered(self.layer):
            paint_marks(painter, view, self.layer)
            return
        pixels, rows = self._in_view(view)
        classes = self.classes[rows]
        for number, swatch in swatches:
            chosen = pixels[classes == number]
            if self.shape == "point":
                shrunk = swatch._replace(weight=swatch.weight * self._room(view))
                paint_points(painter, chosen[:, 0], shrunk, self.layer.marker)
            else:
                width = _LINE_PX * swatch.weight
                if len(pixels) > _CROWDED and len(chosen) > _CROWDED / 10:
                    width = 0  # A hairline is many times quicker.
                elif len(pixels) > _CROWDED and is_scale(self.layer.style):
                    width = min(
                        width, _LINE_PX
                    )  # Or a rare class would outweigh a worse, common one.
                paint_segments(painter, chosen, make_pen(swatch.colour, width))

    def paint_highlight(
        self, painter: QPainter, view: Viewport, rows: Ints, colour: QColor
    ) -> None:
        pixels, owner = self._in_view(view, np.isin(self._pieces[1], rows))
        if self.shape == "point":
            painter.setPen(make_pen(colour, 22))
            painter.drawPoints(to_polygon(pixels[:, 0]))
        else:
            paint_segments(painter, pixels, make_pen(colour, 7 if len(owner) < _CROWDED else 0))

    def _room(self, view: Viewport) -> float:
        """From afar, many points are drawn smaller, lest they cover the network."""
        xy = self._pieces[0][:, 0]
        if len(xy) <= 50 or self.layer.marker != "circle":
            return 1.0
        spacing_px = np.ptp(xy, axis=0).max() / view.scale / np.sqrt(len(xy))
        return float(np.clip(spacing_px / 25, 0.25, 1))

    @cached_property
    def _pieces(self) -> tuple[Floats, Ints]:
        """Straight segments shaped (n, 2, 2), or points shaped (n, 1, 2), and each one's row."""
        if self.shape == "point":
            xy, rows = shapely.get_coordinates(self.shapes, return_index=True)
            return xy[:, None], rows
        outlines = shapely.boundary(self.shapes) if self.shape == "polygon" else self.shapes
        lines, rows = shapely.get_parts(outlines, return_index=True)
        xy, line = shapely.get_coordinates(lines, return_index=True)
        first = np.flatnonzero(np.diff(line) == 0)
        return np.stack([xy[first], xy[first + 1]], axis=1), rows[line[first]]

    def _in_view(
        self, view: Viewport, among: np.ndarray | slice = slice(None)
    ) -> tuple[Floats, Ints]:
        pieces, rows = (each[among] for each in self._pieces)
        west, south, east, north = np.add(
            view.bounds, np.array([-1, -1, 1, 1]) * _MARGIN_PX * view.scale
        )
        (x0, y0), (x1, y1) = pieces[:, 0].T, pieces[:, -1].T
        seen = (np.maximum(x0, x1) >= west) & (np.minimum(x0, x1) <= east)
        seen &= (np.maximum(y0, y1) >= south) & (np.minimum(y0, y1) <= north)
        return view.to_pixels(pieces[seen]), rows[seen]


def make_pen(colour: QColor | str, width: float, *, dashed: bool = False) -> QPen:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return QPen(QColor(colour), width, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def translucent(colour: str, alpha: int) -> QColor:
    faded = QColor(colour)
    faded.setAlpha(alpha)
    return faded


def to_polygon(pixels: Floats) -> QPolygonF:
    polygon = QPolygonF()
    if len(pixels):
        polygon.fill(QPointF(), len(pixels))
        memory = polygon.data()
        memory.setsize(16 * len(pixels))
        np.frombuffer(memory, np.float64)[:] = np.ravel(pixels)
    return polygon


def paint_segments(painter: QPainter, pixels: Floats, pen: QPen) -> None:
    if len(pixels):
        lines = sip.array(QLineF, len(pixels))
        np.frombuffer(sip.voidptr(lines, 32 * len(pixels)), np.float64)[:] = pixels.ravel()
        pen.setCapStyle(Qt.PenCapStyle.SquareCap)  # Round ends cost several times as much.
        painter.setPen(pen)
        painter.drawLines(lines)


def paint_points(painter: QPainter, pixels: Floats, swatch: Swatch, marker: str) -> None:
    size = (_DOT_PX if marker == "dot" else _POINT_PX) * swatch.weight
    if marker in _CORNERS:
        painter.setPen(make_pen("white", 1))
        painter.setBrush(QColor(swatch.colour))
        for corners in pixels[:, None] + np.array(_CORNERS[marker]) * size * 0.6:
            painter.drawPolygon(to_polygon(corners))
        return
    points = to_polygon(pixels)
    if marker != "dot":
        painter.setPen(make_pen("white", size + 2))
        painter.drawPoints(points)
    pen = make_pen(swatch.colour, size)
    if len(pixels) > _CROWDED / 10:
        pen.setCapStyle(Qt.PenCapStyle.SquareCap)
    painter.setPen(pen)
    painter.drawPoints(points)


def paint_polygons(
    painter: QPainter,
    view: Viewport,
    shapes: ArrayLike,
    colour: str,
    alpha: int = _FILL_ALPHA,
) -> None:
    painter.setPen(make_pen(colour, 1))
    painter.setBrush(translucent(colour, alpha))
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)  # Overlaps stay as pale as the rest.
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shapes))):
        path.addPolygon(to_polygon(view.to_pixels(shapely.get_coordinates(ring))))
    painter.drawPath(path)
