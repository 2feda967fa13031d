"""The map of what changes from a question's first scenario to each of its others."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from ..results.comparison import compare
from ..results.result import Result
from ..support.errors import InputError
from ..support.language import speaking_of, tr
from .figures import Picture

_MAP_MM = 150


class Difference(NamedTuple):
    result: Result
    picture: Picture


def map_differences(results: Mapping[str, Result]) -> list[Difference]:
    firsts: dict[str, tuple[str, Result]] = {}
    differences = []
    for number, (name, result) in enumerate(results.items(), start=1):
        command = result.provenance["command"]
        label = tr("Chapter {number}", number=number) if name == command else name
        first_label, first = firsts.setdefault(command, (label, result))
        if first is result:
            continue
        # Answers about other lines or places have no difference to map.
        with speaking_of(result.subject.vocabulary), suppress(InputError):
            both = compare(first, result, (first_label, label))
            differences.append(Difference(both, Picture.of_map(both, both.maps[0], _MAP_MM)))
    return differences
