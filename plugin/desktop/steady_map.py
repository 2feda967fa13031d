"""Keeping the ground still on the screen while bars and banners come and go around the map."""

from dataclasses import replace

from qtpy.QtCore import QEvent, QObject, QPoint, QRect, QSize
from qtpy.QtWidgets import QWidget

from .map.canvas import MapCanvas


class SteadyMap(QObject):
    """Only a change in the size of the window itself lets the map centre or fit itself again.

    The table would hide too much of the ground, so the map steps back while that is open.
    """

    def __init__(self, canvas: MapCanvas, table: QWidget) -> None:
        super().__init__(canvas)
        self._canvas, self._place, self._window_size = canvas, QRect(), QSize()
        self._table, self._had_table = table, False
        canvas.installEventFilter(self)

    def eventFilter(self, _canvas: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Show):
            canvas, window = self._canvas, self._canvas.window()
            old, new = self._place, QRect(canvas.mapTo(window, QPoint()), canvas.size())
            is_in_use = canvas.isVisible() and canvas.scene.drawings
            if is_in_use and window.size() == self._window_size and old.size() != new.size():
                across = old.x() - new.x() + (old.width() - new.width()) / 2
                down = old.y() - new.y() + (old.height() - new.height()) / 2
                view = replace(canvas.view, width=new.width(), height=new.height())
                if self._table.isVisible() != self._had_table:
                    middle = new.width() / 2, new.height() / 2
                    canvas.look_at(view.zoomed(new.height() / old.height(), middle))
                else:
                    canvas.look_at(view.moved(across, down))
            self._place, self._window_size = new, window.size()
            self._had_table = self._table.isVisible()
        return False
