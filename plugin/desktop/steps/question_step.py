"""Step 4: the question, with its few real choices."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from qtpy.QtWidgets import QMenu, QToolButton

from ....geo.analyses.retrofit import RetrofitOptions
from ....geo.analyses.retrofit.buying import buys_sections
from ....geo.options.base import OWN_GROUP
from ....geo.support.errors import InputError
from ....geo.support.language import tr
from .. import dialogs
from ..forms.form import ShortForm
from ..questions import Question
from ..widgets import Choice, make_action, make_label
from ..workbench import Workbench
from .step import Step, tell

_CHOICES = {
    "isolation": (),
    "reliability": ("terminals", "detour_limit"),
    "areas": ("districts", "criterion", "max_detour"),
    "fault-zone": ("yearly_rate",),
    "restoration": ("crews", "repair_days", "delivered_water"),
    "retrofit": ("budget", "cost", "cost_per_km"),
}
"""Where the first settings that a question declares are not the ones that a planner decides."""
_MOST_CHOICES = 3


def list_choices(question: Question) -> list[str]:
    parameters = question.analysis.options.parameters()
    own = [
        name for name, each in parameters.items() if each.group == OWN_GROUP and not each.advanced
    ]
    required = [name for name, each in parameters.items() if each.required and name != "network"]
    return list(dict.fromkeys([*required, *_CHOICES.get(question.command, own[:_MOST_CHOICES])]))


def _word_budget(settings: Mapping[str, Any]) -> tuple[str, str]:
    """Its label, with the unit that it has now, and a line on the two costs."""
    if settings.get("cost") is not None or settings.get("cost_per_km") is not None:
        return tr("Budget (money)"), tr("Give the budget in the same unit as the cost.")
    hint = tr(
        "For a budget in money, give one of the two: a cost for each piece of work, or a cost "
        "per km."
    )
    by_count = settings.get("buy") == "features"
    with suppress(InputError):  # Running the analysis reports faulty settings.
        by_count = not buys_sections(RetrofitOptions.read({**settings, "budget": 1}))
    return tr("Budget (number of features)") if by_count else tr("Budget (km)"), hint


class QuestionStep(Step):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench, {})
        self._formed_for: Question | None = None
        self.questions, self._wording = Choice(), make_label(role="hint")
        self.costs, beside = make_label(role="hint"), [self.questions, self._make_more()]
        self.lay_out(4, tr("Question"), beside, self._wording, self.form, self.costs)
        self.layout().itemAt(0).layout().setStretchFactor(self.questions, 1)
        self.questions.activated.connect(
            lambda _: self.document.turn_to(self.questions.currentData())
        )

    def change(self, name: str, value: Any) -> None:
        if self.sender() is self.form:  # A form that is being replaced speaks for another question.
            self.document.change({name: value}, tr(self.form.rows[name].parameter.label))

    def follow(self) -> None:
        question, questions = self.document.question, self.document.list_questions()
        if questions != [self.questions.itemData(at) for at in range(self.questions.count())]:
            self.questions.clear()
            for each in questions:
                self.questions.addItem(each.title, each)
        self.questions.setCurrentIndex(questions.index(question))
        if question != self._formed_for:
            self._formed_for, earlier = question, self.form
            options = question.analysis.options
            labels = {name: options.parameters()[name].label for name in list_choices(question)}
            self.form = ShortForm(options, labels)
            self.form.edited.connect(self.change)
            self.layout().replaceWidget(earlier, self.form)
            earlier.hide()
            earlier.deleteLater()
            self._wording.setText(tr(question.analysis.question))
        network, settings = self.workbench.network, self.document.settings()
        can_solve = (network and network.water_model) or settings.get("delivered_water")
        idle = set() if can_solve else {"delivered_water"}
        self.form.show_only(self.form.rows.keys() - idle, settings)
        self._explain_budget()
        self.mark(done=self.workbench.network is not None and not self.workbench.find_missing())

    def _explain_budget(self) -> None:
        hint = ""
        if row := self.form.rows.get("budget"):
            label, hint = _word_budget(self.document.settings())
            row.label.setText(label)
        tell(self.costs, hint)

    def _make_more(self) -> QToolButton:
        button, menu = QToolButton(), QMenu(self)
        menu.addAction(make_action(menu, tr("Keep as a scenario") + "…", self._keep_scenario))
        menu.addAction(
            make_action(menu, tr("Remove from the study"), self.document.remove_question)
        )
        button.setText(tr("More"))
        button.setMenu(menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return button

    def _keep_scenario(self) -> None:
        prompt = tr("Name these settings. The report compares named scenarios side by side.")
        if name := dialogs.ask_text(self, tr("Keep as a scenario"), prompt):
            self.document.keep_scenario(name)
            self.workbench.noted.emit(
                tr("“{name}” is kept as it stands. What you change now leaves it alone.", name=name)
            )
