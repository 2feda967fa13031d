"""The analyses of a study as the window asks them."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from itertools import count

from ...geo.analyses import Analysis, find_analysis, list_analyses
from ...geo.options.base import to_plain
from ...geo.study.schema import OWN_KEYS, Settings, Study, combine
from ...geo.support.language import tr

FIRST_COMMAND = "isolation"


@dataclass(frozen=True)
class Question:
    """One analysis of one set of inputs. It enters the study once it is changed or answered."""

    inputs: str
    command: str
    name: str

    @property
    def is_scenario(self) -> bool:
        """Whether it was kept under a name, with a copy of the inputs."""
        return self.inputs.endswith(f" ({self.name})")

    @property
    def analysis(self) -> Analysis:
        return find_analysis(self.command)

    @property
    def title(self) -> str:
        title = tr(self.analysis.title)
        is_unnamed = self.name == self.command or self.name.startswith(f"{self.command}-")
        return title if is_unnamed else f"{title}: {self.name}"


def name_everything(given: Study) -> Study:
    """A typed study may leave out names that are obvious, but adding to it would need them."""
    study = deepcopy(given)
    study.inputs = study.inputs or {"town": {}}
    entries, study.analyses = study.analyses, []
    for entry in entries:
        entry.setdefault("inputs", next(iter(study.inputs)))
        entry["name"] = _free_name(study, str(entry.get("name") or entry["command"]))
        study.analyses.append(entry)
    return study


def list_held(study: Study) -> list[Question]:
    return [_question_of(entry) for entry in study.analyses]


def list_questions(study: Study, inputs: str) -> list[Question]:
    """The study's analyses of these inputs, and a fresh one of every other kind."""
    held = [each for each in list_held(study) if each.inputs == inputs]
    questions = []
    for command in list_analyses():
        alike = [each for each in held if each.command == command]
        questions += alike or [_make_fresh(study, inputs, command)]
    return questions


def find_first(study: Study, inputs: str) -> Question:
    held = (each for each in list_held(study) if each.inputs == inputs)
    return next(held, _make_fresh(study, inputs, FIRST_COMMAND))


def read_settings(study: Study, question: Question) -> Settings:
    """The settings in force: the very ones that `quakeline run` would use."""
    shared = study.inputs.get(question.inputs, {})
    return combine(question.analysis, shared, read_own(study, question))


def hold(study: Study, question: Question) -> Settings:
    """A question's entry in the study, which is made if need be."""
    if (entry := _find_entry(study, question)) is None:
        entry = {"command": question.command, "name": question.name, "inputs": question.inputs}
        entry |= read_own(study, question)
        study.analyses.append(entry)
    return entry


def add_inputs(study: Study, wanted: str, settings: Settings) -> str:
    """Add a set of inputs, and give the name that it got."""
    name = next(each for each in _variants(wanted) if each not in study.inputs)
    study.inputs[name] = deepcopy(settings)
    return name


def keep_scenario(study: Study, question: Question, wanted: str) -> None:
    """Copy a question with its inputs. Sharing them would let in whatever the town is given later."""
    hold(study, question)
    name = _free_name(study, wanted)
    inputs = add_inputs(study, f"{question.inputs} ({name})", study.inputs[question.inputs])
    hold(study, Question(inputs, question.command, name)).update(
        deepcopy(read_own(study, question))
    )
    if question.inputs in study.fingerprints:
        study.fingerprints[inputs] = study.fingerprints[question.inputs]


def remove(study: Study, question: Question) -> None:
    """Take a question out. A scenario's inputs go with it, unless something else needs them."""
    study.analyses = [entry for entry in study.analyses if _question_of(entry) != question]
    has_own_inputs = question.is_scenario and len(study.inputs) > 1
    if has_own_inputs and all(each.inputs != question.inputs for each in list_held(study)):
        del study.inputs[question.inputs]
        study.fingerprints.pop(question.inputs, None)


def _question_of(entry: Settings) -> Question:
    return Question(entry["inputs"], entry["command"], entry["name"])


def _find_entry(study: Study, question: Question) -> Settings | None:
    return next((entry for entry in study.analyses if _question_of(entry) == question), None)


def read_own(study: Study, question: Question) -> Settings:
    if (entry := _find_entry(study, question)) is not None:
        return {key: value for key, value in entry.items() if key not in OWN_KEYS}
    town = study.inputs.get(question.inputs, {})
    of_town = town.get("magnitude")
    if lists_magnitudes(question) and isinstance(of_town, int | float):
        return {"magnitude": usual_magnitudes(question), "map_magnitude": of_town}
    return deepcopy(
        {name: each for name, each in question.analysis.starts.items() if name not in town}
    )


def lists_magnitudes(question: Question) -> bool:
    """Its `magnitude` is the axis of a curve, which the town's one earthquake must not replace."""
    parameter = question.analysis.options.parameters().get("magnitude")
    return parameter is not None and parameter.kind.name == "numbers"


def usual_magnitudes(question: Question) -> list[float]:
    return to_plain(question.analysis.options.parameters()["magnitude"].default)


def _make_fresh(study: Study, inputs: str, command: str) -> Question:
    return Question(inputs, command, _free_name(study, command, suffix=inputs))


def _free_name(study: Study, wanted: str, *, suffix: str = "") -> str:
    taken = {entry["name"].casefold() for entry in study.analyses}
    return next(name for name in _variants(wanted, suffix) if name.casefold() not in taken)


def _variants(name: str, suffix: str = "") -> Iterator[str]:
    yield name
    if suffix:
        yield f"{name}-{suffix}"
    yield from (f"{name}-{number}" for number in count(2))
