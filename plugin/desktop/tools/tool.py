"""What every tool has."""

from dataclasses import dataclass

import numpy as np
import shapely
from qtpy.QtCore import Qt
from qtpy.QtGui import QPainter
from qtpy.QtWidgets import QWidget

from ....geo.results.result import Layer
from ....reliability.arrays import Floats
from ..look import ACCENT
from ..map.canvas import MapCanvas
from ..map.drawing import make_pen, to_polygon, translucent
from ..map.viewport import Viewport
from ..messages import MessageBar
from ..presenter import Presenter
from ..questions import FIRST_COMMAND, Question
from ..workbench import Workbench


@dataclass(frozen=True)
class Context:
    workbench: Workbench
    canvas: MapCanvas
    presenter: Presenter
    messages: MessageBar


class Tool(QWidget):
    """The widget is the tool's bar above the map. Places are in projected metres."""

    pointer = Qt.CursorShape.CrossCursor
    command = FIRST_COMMAND
    """The analysis to turn to, if the tool does not suit the present one."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.workbench, self.document = context.workbench, context.workbench.document
        self.canvas, self.scene = context.canvas, context.canvas.scene
        self.presenter, self.messages = context.presenter, context.messages

    @property
    def in_hand(self) -> bool:
        return self.canvas.tool is self

    def suits(self, question: Question) -> bool:
        return question.command == self.command

    def take_up(self) -> None:
        """The tool was chosen."""

    def put_down(self) -> None:
        """Another tool was chosen."""

    def hover(self, xy: Floats) -> None:
        """The pointer moved, with no button held."""

    def click(self, xy: Floats, *, adding: bool) -> None:
        """`adding` is true with Shift or Ctrl held."""

    def grab_at(self, xy: Floats) -> bool:
        """A drag began. Claim it, or leave it to move the map."""
        return False

    def drag(self, xy: Floats) -> None:
        """A claimed drag went on."""

    def drop(self, xy: Floats, *, adding: bool) -> None:
        """A claimed drag ended."""

    def abandon(self) -> None:
        """Escape was pressed."""
        self.scene.select(None)

    def delete(self) -> None:
        """Delete was pressed."""

    def list_painted(self) -> list[Layer]:
        """What `paint_on_map` shows that belongs in an exported picture."""
        return []

    def paint_on_map(self, painter: QPainter, view: Viewport) -> None:
        """Called for every tool, in hand or not."""


class LassoTool(Tool):
    """Dragging draws a loop round things."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._loop: list[Floats] = []

    def enclose(self, area: shapely.Geometry, *, adding: bool) -> None:
        raise NotImplementedError

    def grab_at(self, xy: Floats) -> bool:
        self._loop = [xy]
        return True

    def drag(self, xy: Floats) -> None:
        self._loop.append(xy)
        self.canvas.update()

    def drop(self, xy: Floats, *, adding: bool) -> None:
        loop, self._loop = [*self._loop, xy, xy], []
        area = shapely.make_valid(shapely.Polygon(loop))
        self.enclose(area.buffer(self.canvas.view.scale), adding=adding)

    def abandon(self) -> None:
        self._loop = []
        super().abandon()

    def paint_on_map(self, painter: QPainter, view: Viewport) -> None:
        if self._loop:
            painter.setPen(make_pen(ACCENT, 1.5, dashed=True))
            painter.setBrush(translucent(ACCENT, 35))
            painter.drawPolygon(to_polygon(view.to_pixels(np.array(self._loop))))
