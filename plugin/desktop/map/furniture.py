"""The legend, scale bar and captions that lie over the map."""

from collections.abc import Sequence

import numpy as np
from qtpy.QtCore import QPointF, QRectF, Qt
from qtpy.QtGui import QColor, QFont, QFontMetricsF, QPainter

from ....geo.results.legend import choose_scale_bar, drop_repeats
from ....geo.results.styles import Swatch
from ....reliability.arrays import Floats
from ..look import INK
from .drawing import Drawing, make_pen, paint_points, to_polygon, translucent
from .viewport import Viewport

_PAPER = translucent("white", 225)
_LEGEND_TEXT_PX, _SAMPLE_PX = 170, 26


def paint_caption(
    painter: QPainter, text: str, x: float, y: float, *, from_right: bool = False
) -> None:
    """One line of text on a pale ground. (x, y) is its lower left, or lower right, corner."""
    metrics = QFontMetricsF(painter.font())
    box = QRectF(0, 0, metrics.horizontalAdvance(text) + 6, metrics.height())
    (box.moveBottomRight if from_right else box.moveBottomLeft)(QPointF(x, y))
    painter.fillRect(box, _PAPER)
    painter.setPen(QColor(INK))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def paint_names(painter: QPainter, names: Sequence[str], pixels: Floats) -> None:
    """Name points, leaving out any name that would cover an earlier one."""
    metrics, taken = QFontMetricsF(painter.font()), list[QRectF]()
    for name, (x, y) in zip(names, pixels.tolist(), strict=True):
        box = QRectF(x, y, metrics.horizontalAdvance(name) + 6, metrics.height())
        if not any(map(box.intersects, taken)):
            taken.append(box)
            paint_caption(painter, name, x + 12, y + 6)


def paint_scale_bar(painter: QPainter, view: Viewport) -> None:
    length_m, label = choose_scale_bar(130 * view.scale)
    left, right, bottom = 12, 12 + length_m / view.scale, view.height - 10
    paint_caption(painter, label, left + 2, bottom - 3)
    painter.setPen(make_pen(INK, 1.5))
    corners = [(left, bottom - 6), (left, bottom), (right, bottom), (right, bottom - 6)]
    painter.drawPolyline(to_polygon(np.array(corners)))


def paint_legend(painter: QPainter, view: Viewport, drawings: Sequence[Drawing]) -> None:
    rows: list[tuple[str, Drawing, Swatch | None]] = []
    legends = drop_repeats((each.layer.style.title, each.legend) for each in reversed(drawings))
    for drawing, swatches in zip(reversed(drawings), legends, strict=True):
        if swatches and drawing.layer.style.title:
            rows.append((drawing.layer.style.title, drawing, None))
        rows += [(swatch.label, drawing, swatch) for swatch in swatches]
    if not rows:
        return
    painter.save()
    plain = QFont(painter.font())
    plain.setPointSizeF(plain.pointSizeF() * 0.9)
    bold = QFont(plain)
    bold.setBold(True)
    wrapping, room = Qt.TextFlag.TextWordWrap, QRectF(0, 0, _LEGEND_TEXT_PX, 1000)
    boxes = [
        QFontMetricsF(plain if swatch else bold)
        .boundingRect(room, wrapping, text)
        .translated(_SAMPLE_PX if swatch else 0, 0)
        for text, _, swatch in rows
    ]
    width, height = max(box.right() for box in boxes), sum(box.height() for box in boxes)
    painter.translate(view.width - width - 14, 12)
    painter.fillRect(QRectF(-6, -5, width + 12, height + 10), _PAPER)
    for (text, drawing, swatch), box in zip(rows, boxes, strict=True):
        if swatch:
            _paint_sample(painter, drawing, swatch, box.height() / 2)
        painter.setFont(plain if swatch else bold)
        painter.setPen(QColor(INK))
        painter.drawText(box.adjusted(0, 0, 1, 0), wrapping, text)
        painter.translate(0, box.height())
    painter.restore()


def _paint_sample(painter: QPainter, drawing: Drawing, swatch: Swatch, y: float) -> None:
    if drawing.shape == "point":
        small = swatch._replace(weight=min(swatch.weight, 1.5))
        paint_points(
            painter, np.array([[10, y]]), small, drawing.layer.marker.replace("dot", "circle")
        )
    elif drawing.shape == "line":
        painter.setPen(make_pen(swatch.colour, 1.5 + 1.5 * swatch.weight))
        painter.drawLine(QPointF(2, y), QPointF(18, y))
    else:
        painter.fillRect(QRectF(1, y - 5, 18, 10), translucent(swatch.colour, 150))
