"""The answers that are kept beside a study, so that it opens as it was left."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ...geo.export.archive import read_archive, write_archive
from ...geo.results.result import Result
from ...geo.study.input_files import digest_inputs, list_inputs
from ...geo.study.schema import Settings
from ...geo.support.errors import InputError
from ...geo.support.language import tr
from ...geo.support.notes import Notes
from .answer import Answer
from .questions import Question
from .signatures import Signature
from .workbench import Workbench

_OUTDATED: Signature = ({}, [])
"""That of no settings at all."""


class Kept(NamedTuple):
    question: str
    result: Result
    language: str
    settings: Settings
    rests_on: str
    """A digest of the inputs, or nothing if the answer was already out of date."""


def name_archive(study: Path) -> Path:
    return study.with_suffix(".results")


def keep_answers(workbench: Workbench, study: Path) -> None:
    """Save the answer that each question shows. One that is out of date stays marked so."""
    document = workbench.document
    kept = []
    for question in document.held_questions:
        if answer := workbench.answer(question):
            is_current = workbench.is_current(answer, question)
            digest = digest_inputs(answer.signature[0]) if is_current else ""
            settings = answer.options.settings()
            kept.append(Kept(_name(question), answer.result, answer.language, settings, digest))
    if kept or name_archive(study).exists():
        write_archive({"answers": [each._asdict() for each in kept]}, name_archive(study))


def read_kept(study: Path | None, notes: Notes) -> list[Kept]:
    """Results can be worked out again, so a file that cannot be read is only a warning."""
    if study is None or not (path := name_archive(study)).exists():
        return []
    try:
        return [Kept(**each) for each in read_archive(path)["answers"]]
    except InputError as error:
        notes.warn(str(error))
    except (KeyError, TypeError):
        notes.warn(tr("The results kept in {file} cannot be read. Run them again.", file=path.name))
    return []


def restore_answers(workbench: Workbench, answers: list[Kept]) -> None:
    """Each is marked out of date if a setting or the contents of a file have changed."""
    document = workbench.document
    held = {_name(each): each for each in document.held_questions}
    for kept in (each for each in answers if each.question in held):
        question = held[kept.question]
        signature, settings = workbench.sign(question), document.settings(question)
        kept.result.inputs += list_inputs(settings)
        if kept.rests_on != digest_inputs(signature[0]):
            signature, settings = _OUTDATED, kept.settings
        with suppress(InputError):  # Its settings may be those of another release.
            options = question.analysis.options.read(settings)
            answer = Answer(kept.result, options, None, signature, language=kept.language)
            workbench.keep(question, answer)


def _name(question: Question) -> str:
    return f"{question.command} {question.name}"
