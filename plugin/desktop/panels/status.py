"""The line under the map: progress on the left, and the pointer's coordinates on the right."""

import numpy as np
from qtpy.QtWidgets import QProgressBar, QWidget

from ....geo.support.language import tr
from ....reliability.arrays import Floats
from ..widgets import in_row, make_button, make_label
from ..workbench import Workbench


class StatusLine(QWidget):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self._watched = (workbench.loading, workbench.running, workbench.exporting)
        self.stage, self.place = make_label(wrap=False), make_label(role="hint", wrap=False)
        self.bar, self.cancel = QProgressBar(), make_button(tr("Cancel"), workbench.cancel)
        self.bar.setFixedSize(220, 16)
        self.setLayout(in_row(self.bar, self.cancel, self.stage, None, self.place, margin=3))
        self.setFixedHeight(self.cancel.sizeHint().height() + 6)
        for worker in self._watched:
            worker.reported.connect(self._show_progress)
            worker.busy_changed.connect(self._follow)
        self._follow()

    def show_place(self, xy: Floats) -> None:
        if network := self._workbench.network:
            projection, points = network.projection, np.array([xy])
            parts = []
            if not projection.source.is_geographic:
                x, y = projection.to_source(points)[0]
                parts.append(tr("east {x:,.1f}, north {y:,.1f}", x=x, y=y))
            if not projection.is_local:
                longitude, latitude = projection.to_degrees(points)[0]
                parts.append(
                    tr(
                        "lat {latitude:.5f}, lon {longitude:.5f}",
                        latitude=latitude,
                        longitude=longitude,
                    )
                )
            self.place.setText("     ".join(parts))

    def _follow(self) -> None:
        busy = any(worker.busy for worker in self._watched)
        for widget in (self.bar, self.cancel, self.stage):
            widget.setVisible(busy)
        if not busy:
            self._show_progress("", None)

    def _show_progress(self, label: str, share: float | None) -> None:
        self.stage.setText(label)
        self.bar.setMaximum(0 if share is None else 100)
        self.bar.setValue(round(100 * (share or 0)))
