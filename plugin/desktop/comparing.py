"""Two scenarios side by side, with the map of their difference."""

from collections.abc import Callable

from qtpy.QtWidgets import QDialog, QWidget

from ...geo.results.comparison import compare
from ...geo.results.result import Result
from ...geo.support.errors import InputError
from ...geo.support.language import tr
from .map.canvas import MapCanvas
from .map.legend_strip import LegendStrip
from .map.scene import Scene
from .map.viewport import bounds_of
from .messages import explain
from .questions import Question
from .widgets import Choice, as_widget, in_column, in_row, make_button, make_caption, make_label
from .workbench import Workbench

_VIEWS = ("first", "second", "difference")


def list_scenarios(workbench: Workbench) -> list[Question]:
    """The present question, wherever the study asks it of the same lines. The one in sight is last."""
    document = workbench.document

    def describe(question: Question) -> tuple[object, ...]:
        settings = document.settings(question)
        return question.command, settings.get("network"), settings.get("layer")

    present = document.question
    alike = [each for each in document.held_questions if describe(each) == describe(present)]
    return sorted(alike, key=lambda each: each == present)


class ComparisonDialog(QDialog):
    """The three maps move together. `result` is what they show."""

    def __init__(
        self, workbench: Workbench, export: Callable[[Result], None], parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._workbench, self._scenarios = workbench, list_scenarios(workbench)
        self.compared: Result | None = None
        self.choices, self.captions = [Choice(20), Choice(20)], [make_caption(6) for _ in _VIEWS]
        self.canvases = [MapCanvas(Scene(self)) for _ in _VIEWS]
        for position, choice in enumerate(self.choices, len(self._scenarios) - 2):
            choice.addItems([self._name(each) for each in self._scenarios])
            choice.setCurrentIndex(position)
            choice.activated.connect(self._ask)
        for canvas in self.canvases:
            canvas.settled.connect(lambda leader=canvas: self._follow(leader))
        self.export_button = make_button(
            tr("Export…"), lambda: export(self.compared) if self.compared else None
        )
        heads = [*self.choices, make_label(tr("Difference"))]
        heads[-1].setFixedHeight(heads[0].sizeHint().height())
        self.legends = [LegendStrip(each.scene) for each in self.canvases]
        columns = map(in_column, heads, self.canvases, self.legends, self.captions)
        buttons = in_row(
            None, self.export_button, make_button(tr("Close the comparison"), self.reject)
        )
        self.setLayout(in_column(in_row(*map(as_widget, columns)), buttons, margin=8))
        self.setWindowTitle(tr("Compare scenarios"))
        self.resize(1320, 690)
        self._ask()

    def _name(self, question: Question) -> str:
        if question == self._workbench.document.question and not question.is_scenario:
            return tr("Present settings")
        is_alone = sum(each.inputs == question.inputs for each in self._scenarios) == 1
        return question.inputs if is_alone and not question.is_scenario else question.name

    def _ask(self) -> None:
        pair = [self._scenarios[choice.currentIndex()] for choice in self.choices]
        self._clear(tr("Working…"))
        missing = [each for each in pair if not self._workbench.current_answer(each)]
        self._workbench.answer_each(missing, lambda: self._show(pair))
        self._show(pair)

    def _show(self, pair: list[Question]) -> None:
        first, second = map(self._workbench.current_answer, pair)
        if not (first and second):
            return
        try:
            result = compare(
                first.result, second.result, (self._name(pair[0]), self._name(pair[1]))
            )
        except InputError as error:
            self._clear(explain(error))
            return
        views, texts = (
            {each.name: each for each in result.maps},
            [*result.sentences, result.headline],
        )
        for name, canvas, caption, text in zip(
            _VIEWS, self.canvases, self.captions, texts, strict=True
        ):
            canvas.scene.show_layers(result.layers_in(views[name]))
            canvas.zoom_to(bounds_of(first.result.layers[0].features.total_bounds.reshape(2, 2)))
            caption.setText(text)
        self.compared = result
        self.export_button.setEnabled(True)

    def _clear(self, reason: str) -> None:
        self.compared = None
        self.export_button.setEnabled(False)
        for canvas, caption in zip(self.canvases, self.captions, strict=True):
            canvas.scene.show_layers([])
            caption.setText(reason)

    def _follow(self, leader: MapCanvas) -> None:
        for canvas in self.canvases:
            if canvas is not leader and canvas.view.bounds != leader.view.bounds:
                canvas.look_at(leader.view)
