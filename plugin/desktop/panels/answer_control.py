"""What the answer panel knows of a control that only some results have."""

from dataclasses import dataclass

from qtpy.QtWidgets import QWidget

from ....geo.results.result import Result
from ..presenter import Presenter
from ..workbench import Workbench
from .chart import ChartView


@dataclass(frozen=True)
class ControlContext:
    workbench: Workbench
    presenter: Presenter
    chart: ChartView


class AnswerControl(QWidget):
    """It is told of every result, and shows itself for those that it suits."""

    under_chart = False
    """Otherwise it lies above the choice of map, table and chart."""

    def __init__(self, context: ControlContext) -> None:
        super().__init__()
        self.workbench, self.presenter = context.workbench, context.presenter

    def show_result(self, result: Result | None) -> None:
        raise NotImplementedError

    def set_outdated(self, *, outdated: bool) -> None:
        """Whether the inputs have changed since the result was worked out."""
