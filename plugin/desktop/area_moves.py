"""Making a move between areas part of the study, without running the search again."""

from collections.abc import Callable
from functools import partial

from ...geo.analyses.areas.run_areas import Areas
from ...geo.results.result import Result
from ...geo.support.language import tr
from ...reliability.progress import Progress
from .answer import Answer
from .background_worker import explaining_compiler
from .questions import Question
from .signatures import sign_answer
from .workbench import Workbench


def find_areas(workbench: Workbench) -> Areas | None:
    """Those of the present answer, unless it is out of date."""
    answer = workbench.current_answer()
    detail = answer.result.detail if answer else None
    return detail if isinstance(detail, Areas) else None


def make_move(
    workbench: Workbench, work: Callable[[Progress], Result], then: Callable[[], object] = tuple
) -> None:
    """Work out the result of a move in the background, and keep it as one step to undo."""
    if answer := workbench.answer():
        adopt = partial(_adopt, workbench, workbench.document.question, answer, then)
        workbench.running.start(explaining_compiler(work), adopt)


def _adopt(
    workbench: Workbench,
    question: Question,
    earlier: Answer,
    then: Callable[[], object],
    result: Result,
) -> None:
    """File the answer under the settings that will give it, then make those the settings."""
    document, moves = workbench.document, result.detail_as(Areas).settings()
    if question == document.question and workbench.is_current(earlier):
        settings = document.settings() | moves
        options, signature = (
            question.analysis.options.read(settings),
            sign_answer(question, settings),
        )
        workbench.keep(question, Answer(result, options, earlier.network, signature))
        document.change(moves, tr("Reassign"))
        then()
