"""Handing junctions over to another base."""

from functools import partial
from typing import Any

import numpy as np
import shapely
from qtpy.QtGui import QColor, QIcon, QPixmap

from ....geo.analyses.areas.run_areas import Areas
from ....geo.results.formatting import format_share
from ....geo.results.result import Result
from ....geo.support.language import tr
from ....geo.support.text import format_percent
from ....reliability.arrays import Floats, Ints
from ..answer import Answer
from ..background_worker import explaining_compiler
from ..questions import Question
from ..signatures import sign_answer
from ..widgets import Choice, in_column, in_row, make_caption, make_label
from .tool import Context, LassoTool


class ReassignTool(LassoTool):
    command = "areas"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.bases, self.report = Choice(18), make_caption(4)
        title = make_label(tr("Give junctions to"), wrap=False)
        self.setLayout(in_column(in_row(title, self.bases, None), self.report, margin=4))
        self.workbench.answer_changed.connect(self._follow)
        self.workbench.running.busy_changed.connect(self._follow_run)

    def take_up(self) -> None:
        under_way = self._current() or self.workbench.answering
        if not under_way and self.document.settings().get("sources"):
            self.workbench.run()
        self._follow()

    def click(self, xy: Floats, *, adding: bool) -> None:
        if answer := self._current():
            distance = np.hypot(*(answer.network.node_xy - xy).T)
            if distance.min() <= 2 * self.canvas.reach_m:
                self._move(answer, np.array([distance.argmin()]))

    def enclose(self, area: shapely.Geometry, *, adding: bool) -> None:
        if answer := self._current():
            self._move(answer, np.flatnonzero(shapely.contains_xy(area, *answer.network.node_xy.T)))

    def _current(self) -> Answer | None:
        answer = self.workbench.answer() if self.suits(self.document.question) else None
        return answer if answer and self.workbench.is_current(answer) else None

    def _move(self, answer: Answer, nodes: Ints) -> None:
        if self.workbench.running.busy:
            self.messages.show_news(
                tr("The last change is still being worked out. Try again in a moment.")
            )
        elif len(nodes):
            areas, base = answer.result.detail_as(Areas), self.bases.currentText()
            work = explaining_compiler(lambda progress: areas.reassign(nodes, base, progress))
            self.workbench.running.start(work, partial(self._adopt, self.document.question, answer))

    def _adopt(self, question: Question, earlier: Answer, result: Result) -> None:
        """File the answer under the settings that will give it, then make those the settings."""
        if question == self.document.question and self.workbench.is_current(earlier):
            areas = result.detail_as(Areas)
            settings = self.document.settings() | areas.settings()
            options = question.analysis.options.read(settings)
            signature = sign_answer(question, settings)
            self.workbench.keep(question, Answer(result, options, earlier.network, signature))
            self.document.change(areas.settings(), tr("Reassign"))
            self.report.setText(
                "; ".join(_list_changes(earlier.result, result)) + "\n" + areas.last_move
            )

    def _follow_run(self) -> None:
        if not self._current():
            self._follow()

    def _follow(self) -> None:
        answer, chosen = self._current(), self.bases.currentText()
        self.bases.clear()
        self.bases.setEnabled(answer is not None)
        if answer is None:
            idle = tr("Place bases, then press Run to work out their areas.")
            self.report.setText(tr("Working…") if self.workbench.answering else idle)
            return
        areas = answer.result.detail_as(Areas)
        for name, colour in zip(areas.base_names, areas.colours, strict=True):
            swatch = QPixmap(14, 14)
            swatch.fill(QColor(colour))
            self.bases.addItem(QIcon(swatch), name)
        self.bases.setCurrentIndex(max(0, self.bases.findText(chosen)))
        self.report.setText(tr("Click a junction, or draw a loop round several."))


def _list_changes(before: Result, after: Result) -> list[str]:
    pairs = zip(before.summary["bases"], after.summary["bases"], strict=True)
    return [
        f"{new['name']}: {_state(old)} → {_state(new)}"
        for old, new in pairs
        if (old["nodes"], old["reliability"]) != (new["nodes"], new["reliability"])
    ]


def _state(base: dict[str, Any]) -> str:
    if base["exact"]:
        return tr("{value} (exact)", value=format_percent(base["reliability"]))
    return format_share(base["reliability"], base["reliability_error"])
