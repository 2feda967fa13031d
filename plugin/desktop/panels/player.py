"""The day slider that plays a restoration."""

import math
from typing import Any

from qtpy.QtCore import Qt, QTimer
from qtpy.QtWidgets import QSlider, QWidget

from ....geo.support.language import tr
from ..presenter import Presenter
from ..widgets import in_column, in_row, make_button, make_label

_FRAME_MS, _FRAMES = 250, 60


class DayPlayer(QWidget):
    def __init__(self, presenter: Presenter) -> None:
        super().__init__()
        self._presenter = presenter
        self._days: Any = None
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName(tr("Day"))
        self.button = make_button(tr("Play"), self._play_or_pause)
        self.sentence = make_label()
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._step)
        self.slider.valueChanged.connect(self._show_day)
        presenter.view_changed.connect(self._rest)
        self.setLayout(in_column(in_row(self.button, self.slider), self.sentence))

    def show_detail(self, detail: Any) -> None:
        """Appear for a result that can say how things stand on a given day."""
        self._rest()
        self._days = None
        self.setVisible(playable := hasattr(detail, "on_day"))
        if playable:
            self.slider.setRange(0, int((detail.days <= detail.last_day).sum()) - 1)
            self.slider.setValue(0)
            self._days = detail

    def _show_day(self, step: int) -> None:
        if self._days is not None:
            layer, sentence = self._days.on_day(self._days.days[step])
            self.sentence.setText(sentence)
            self._presenter.show_over_network([layer], sentence)

    def _play_or_pause(self) -> None:
        if self._timer.isActive():
            self._pause()
            return
        if self.slider.value() == self.slider.maximum():
            self.slider.setValue(0)
        self._show_day(self.slider.value())
        self.button.setText(tr("Pause"))
        self._timer.start(_FRAME_MS)

    def _rest(self) -> None:
        """The map has gone on to something else."""
        self._pause()
        self.sentence.setText(tr("Move the slider to see each day."))

    def _pause(self) -> None:
        self._timer.stop()
        self.button.setText(tr("Play"))

    def _step(self) -> None:
        self.slider.setValue(self.slider.value() + math.ceil(self.slider.maximum() / _FRAMES))
        if self.slider.value() == self.slider.maximum():
            self._pause()
