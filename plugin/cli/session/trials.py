"""A what-if as QGIS shows it: its changes as layers, and the words that go with its headline."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ....geo.export.qml import to_qml
from ....geo.results.result import Layer, Result
from ....geo.support.language import speaking_of, tr


def add_marks(result: Result) -> Result:
    """The changes as layers of its own. They belong on every map, and so no map names them."""
    marks = [
        replace(layer, title=change.text) if layer.shape == "point" else layer
        for change in result.subject.changes
        for layer in change.layers
    ]
    return replace(result, layers=[*result.layers, *marks])


def show_marks(contents: dict[str, Any], marks: Sequence[Layer]) -> None:
    """Put the marks on each of the maps that `contents` lists, whatever its own colours."""
    for view in contents["maps"]:
        view["layers"] |= {each.name: {"title": each.title, "qml": to_qml(each)} for each in marks}


def describe_trial(result: Result) -> list[str]:
    """A what-if's headline must not pass for today's. Its first sentence gives today's."""
    changes = [change.text for change in result.subject.changes]
    if not result.subject.is_what_if:
        return changes
    today = result.sentences[:1] if "without_edits" in result.summary else []
    with speaking_of(result.subject.vocabulary):
        return [tr("This is with your changes, and not the town as it is."), *changes, *today]
