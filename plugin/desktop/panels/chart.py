"""A chart, drawn off the window's thread. A dendrogram's threshold can be dragged."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from qtpy.QtCore import QPointF, QRectF, QSize, Qt, QTimer, Signal
from qtpy.QtGui import QImage, QMouseEvent, QPainter
from qtpy.QtWidgets import QWidget

from ....geo.export.chart_drawing import draw_chart
from ....geo.export.theme import themed
from ....geo.results.charts import Chart, HeatMap, Tree
from ....geo.support.text import format_percent
from ....reliability.progress import Progress
from ..background_worker import BackgroundWorker
from ..look import DANGER
from ..map.drawing import make_pen
from ..map.furniture import paint_caption

_DOTS_PER_INCH = 80


@dataclass(frozen=True)
class _Picture:
    image: QImage
    zero: float
    one: float
    """Where the chances 0 and 1 lie across the picture, as shares of its width."""


class ChartView(QWidget):
    chart_changed = Signal(object)
    threshold_moved = Signal(float)
    threshold_chosen = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.picture: _Picture | None = None
        self.worker = BackgroundWorker(self)
        self._dragged: float | None = None
        self._resized = QTimer(self)
        self._resized.setSingleShot(True)
        self._resized.timeout.connect(self._render)

    def show_chart(self, chart: Chart | None) -> None:
        if chart is not self.chart:
            self.chart, self.picture, self._dragged = chart, None, None
            self.setVisible(chart is not None)
            self.setCursor(
                Qt.CursorShape.SplitHCursor
                if isinstance(chart, Tree)
                else Qt.CursorShape.ArrowCursor
            )
            self.resizeEvent(None)
            self.chart_changed.emit(chart)

    def locate(self, chance: float) -> float:
        """How far across the widget a chance lies."""
        assert self.picture
        return (self.picture.zero + chance * (self.picture.one - self.picture.zero)) * self.width()

    def resizeEvent(self, _event: object) -> None:
        tall = isinstance(self.chart, Tree | HeatMap)
        self.setFixedHeight(max(400, self.width()) if tall else max(310, int(self.width() * 0.62)))
        self._resized.start(60)

    def paintEvent(self, _event: object) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), Qt.GlobalColor.white)
        if self.picture:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(QRectF(self.rect()), self.picture.image)
            if self._dragged is not None:
                x = self.locate(self._dragged)
                painter.setPen(make_pen(DANGER, 2))
                painter.drawLine(QPointF(x, 24), QPointF(x, self.height() - 30))
                paint_caption(painter, format_percent(self._dragged), x + 3, 46)
        painter.end()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if isinstance(self.chart, Tree) and self.picture:
            chance = np.interp(event.pos().x(), [self.locate(0), self.locate(1)], [0, 1])
            self._dragged = min(round(float(chance), 3), 0.999)
            self.threshold_moved.emit(self._dragged)
            self.update()

    def mouseReleaseEvent(self, _event: QMouseEvent) -> None:
        if self._dragged is not None:
            self.threshold_chosen.emit(self._dragged)

    def _render(self) -> None:
        if self.chart:
            self.worker.start(
                partial(_draw, self.chart, self.size(), self.devicePixelRatioF()), self._keep
            )

    def _keep(self, outcome: tuple[Chart, _Picture]) -> None:
        if outcome[0] is self.chart:
            self.picture = outcome[1]
            self.update()


def _draw(chart: Chart, size: QSize, density: float, _progress: Progress) -> tuple[Chart, _Picture]:
    inches = (max(size.width(), 250) / _DOTS_PER_INCH, size.height() / _DOTS_PER_INCH)
    with themed():
        canvas = FigureCanvasAgg(draw_chart(chart, Figure(inches, dpi=_DOTS_PER_INCH * density)))
        canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    height, width, _ = pixels.shape
    image = QImage(pixels.tobytes(), width, height, QImage.Format.Format_RGBA8888).copy()
    zero, one = canvas.figure.axes[0].transData.transform([(0, 1), (1, 1)])[:, 0] / width
    return chart, _Picture(image, zero, one)
