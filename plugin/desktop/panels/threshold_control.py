"""Redrawing the isolated areas as the dendrogram's threshold is dragged."""

from functools import partial

from ....geo.analyses.isolation.islands import Islands
from ....geo.results.charts import Chart, Tree
from ....geo.results.result import Result
from ....geo.support.language import tr
from ....geo.support.text import format_percent
from ..background_worker import BackgroundWorker
from ..widgets import in_column, make_label
from .answer_control import AnswerControl, ControlContext


class ThresholdControl(AnswerControl):
    under_chart = True

    def __init__(self, context: ControlContext) -> None:
        super().__init__(context)
        self._islands: Islands | None = None
        self._outlining = BackgroundWorker(self, patient=True)
        self.workbench.adopt(self._outlining)
        hint = make_label(tr("Drag the dashed line to change the isolated areas."), "hint")
        self.setLayout(in_column(hint))
        self.hide()
        context.chart.chart_changed.connect(self._follow_chart)
        context.chart.threshold_moved.connect(self._outline_areas)
        context.chart.threshold_chosen.connect(self._adopt_threshold)

    def show_result(self, result: Result | None) -> None:
        self._islands = result.detail if result and isinstance(result.detail, Islands) else None

    def _follow_chart(self, chart: Chart | None) -> None:
        self.setVisible(isinstance(chart, Tree))

    def _outline_areas(self, threshold: float) -> None:
        if islands := self._islands:
            caption = f"{tr('Tolerated chance of separation')}: {format_percent(threshold)}"
            show = partial(self.presenter.show_over_network, caption=caption)
            self._outlining.start(lambda _: [islands.outline(threshold)], show)

    def _adopt_threshold(self, threshold: float) -> None:
        self.workbench.document.change(
            {"threshold": threshold}, tr("Tolerated chance of separation")
        )
        self._outlining.cancel()
        self.presenter.view_name = "areas"
        self.workbench.run()
