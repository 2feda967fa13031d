"""Results that live in archives of QGIS's, so that they outlive both the engine and the sitting."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from ....geo.export.archive import read_archive, write_archive
from ....geo.results.comparison import compare
from ....geo.results.result import Result

Named = Sequence[tuple[str, str]]
"""Archives, each after the name that its result goes by."""
Plan = dict[str, Any] | None


def keep(result: Result, plan: Plan, archive: Path) -> None:
    write_archive({"result": result, "plan": plan}, archive)


def recall(kept: Named) -> tuple[Result, Plan]:
    """One result, or the comparison of two."""
    first, *others = (read_archive(Path(archive)) for _, archive in kept)
    if not others:
        return first["result"], first["plan"]
    names = {"first": kept[0][0], "second": kept[1][0]}
    both = compare(first["result"], others[0]["result"], (names["first"], names["second"]))
    # QGIS lists the layers of all three maps together.
    both.layers = [
        replace(layer, title=f"{name}: {layer.title}")
        if (name := names.get(layer.name.partition("_")[0]))
        else layer
        for layer in both.layers
    ]
    return both, None


def recall_chapters(kept: Named) -> dict[str, Result]:
    """Two questions may each have a scenario of the same name."""
    chapters: dict[str, Result] = {}
    for name, archive in kept:
        tries = (name if number == 1 else f"{name} ({number})" for number in count(1))
        chapters[next(each for each in tries if each not in chapters)] = recall([(name, archive)])[
            0
        ]
    return chapters
