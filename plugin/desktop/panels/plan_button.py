"""The button that tries a retrofit's plan as a what-if."""

from ....geo.results.result import Result
from ....geo.support.language import tr
from ..widgets import in_column, make_button
from .answer_control import AnswerControl, ControlContext


class PlanButton(AnswerControl):
    def __init__(self, context: ControlContext) -> None:
        super().__init__(context)
        self._result: Result | None = None
        self.button = make_button(tr("Try this plan as a what-if"), self._try_plan)
        self.setLayout(in_column(self.button))

    def show_result(self, result: Result | None) -> None:
        self._result = result
        self.setVisible(bool(result and result.summary.get("chosen_ids")))

    def set_outdated(self, *, outdated: bool) -> None:
        self.button.setEnabled(not outdated)

    def _try_plan(self) -> None:
        assert self._result
        document, settings = self.workbench.document, self._result.provenance["settings"]
        plan = [*settings.get("strengthen", []), *map(str, self._result.summary["chosen_ids"])]
        changes = {"strengthen": plan, "upgraded_survival": settings["upgraded_survival"]}
        # Either analysis may have an earthquake of its own, and the plan was made for this one.
        parameters = document.question.analysis.options.parameters()
        changes |= {
            name: value
            for name, value in document.settings().items()
            if parameters[name].rivals == "damage"
        }
        document.turn_to_command("isolation")
        document.change(changes, tr("Strengthen"))
        self.workbench.run()
