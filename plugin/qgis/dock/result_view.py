"""The last answer: its headline, maps, charts, warnings and assumptions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import QRect, Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QPainter, QPixmap
from qgis.PyQt.QtWidgets import QLabel, QVBoxLayout, QWidget

from ..catalogue import Analysis
from ..translation import tr
from ..wording import name_settings
from .dock_widgets import CAUTION, NEWS, Choice, make_column, make_label, make_row


class ResultView(QWidget):
    def __init__(
        self, summary: dict[str, Any], maps: Sequence[str], trial: Sequence[str], analysis: Analysis
    ) -> None:
        """`trial` says what a what-if has changed, and what the answer is without that."""
        super().__init__()
        exits = tr("“{label}”", label=tr("They go on beyond it"))

        def say(text: str) -> QLabel:
            return make_label(name_settings(text.replace("--exits auto", exits), analysis))

        self.summary = summary
        self.headline = say(summary["headline"])
        self.headline.setStyleSheet("font-weight: bold")
        self.trial = say("\n".join(trial))
        self.trial.setStyleSheet(NEWS)
        grave = summary["grave_warnings"]
        self.caution = say("\n\n".join(grave))
        self.caution.setStyleSheet(CAUTION)
        self.maps = Choice(dict(enumerate(maps)))
        chooser = make_row(QLabel(tr("Map")), self.maps)
        self.charts: list[_Picture] = []
        self._gallery = make_column()
        findings = [each for each in summary["sentences"] if each not in trial]
        texts = [
            tr("These figures are exact.")
            if summary["exact"]
            else tr("These figures are estimates."),
            *(tr("Warning: {warning}", warning=each) for each in summary["warnings"][len(grave) :]),
        ]
        if summary["assumptions"]:
            texts.append("\n• ".join([tr("Assumptions"), *summary["assumptions"]]))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        top = (chooser, self.headline, self.trial, self.caution)
        for widget in (*top, *map(say, findings), self._gallery, *map(say, texts)):
            layout.addWidget(widget)
        layout.addStretch()
        self.trial.setVisible(bool(trial))
        self.caution.setVisible(bool(grave))
        chooser.setVisible(len(maps) > 1)

    def show_charts(self, files: Sequence[str]) -> None:
        """The first follows the findings, and the others come last."""
        self.charts = [_Picture(file) for file in files]
        for chart in self.charts[:1]:
            self._gallery.layout().addWidget(chart)
        for chart in self.charts[1:]:
            self.layout().insertWidget(self.layout().count() - 1, chart)


class _Picture(QWidget):
    """A picture as wide as the panel. A click opens it at full size."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.pixmap, self._file = QPixmap(file), file
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def mouseReleaseEvent(self, _event: Any) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self._file))

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        return width * self.pixmap.height() // max(self.pixmap.width(), 1)

    def paintEvent(self, _event: Any) -> None:
        # The painter's own scaling drops thin lines.
        pixels = round(self.width() * self.devicePixelRatioF())
        scaled = self.pixmap.scaledToWidth(pixels, Qt.TransformationMode.SmoothTransformation)
        QPainter(self).drawPixmap(
            QRect(0, 0, self.width(), self.heightForWidth(self.width())), scaled
        )
