"""The day slider that plays a restoration."""

import math

from qtpy.QtCore import Qt, QTimer
from qtpy.QtWidgets import QSlider

from ....geo.analyses.restoration.playback import Playback
from ....geo.results.result import Result
from ....geo.support.language import tr
from ..widgets import in_column, in_row, make_button, make_label
from .answer_control import AnswerControl, ControlContext

_FRAME_MS, _FRAMES = 250, 60


class DayPlayer(AnswerControl):
    def __init__(self, context: ControlContext) -> None:
        super().__init__(context)
        self._playback: Playback | None = None
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName(tr("Day"))
        self.button = make_button(tr("Play"), self._play_or_pause)
        self.sentence = make_label()
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._step)
        self.slider.valueChanged.connect(self._show_day)
        self.presenter.view_changed.connect(self._rest)
        self.setLayout(in_column(in_row(self.button, self.slider), self.sentence))

    def show_result(self, result: Result | None) -> None:
        self._rest()
        self._playback = None  # Resetting the slider must not put a day on the map.
        if result and isinstance(playback := result.detail, Playback):
            self.slider.setRange(0, int((playback.days <= playback.last_day).sum()) - 1)
            self.slider.setValue(0)
            self._playback = playback
        self.setVisible(self._playback is not None)

    def _show_day(self, step: int) -> None:
        if self._playback:
            layer, sentence = self._playback.on_day(self._playback.days[step])
            self.sentence.setText(sentence)
            self.presenter.show_over_network([layer], sentence)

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
