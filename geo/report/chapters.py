"""Results, reduced to the texts and pictures that the report's template lays out."""

from __future__ import annotations

import base64
import struct
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..analyses import find_analysis
from ..export.pictures import render_pictures
from ..results.result import Result
from ..support.language import tr
from .run_settings import list_settings, write_command
from .tables import PrintedTable, print_tables

_SIDE_BY_SIDE = 3


@dataclass(frozen=True)
class Picture:
    title: str
    address: str
    aspect: float
    is_map: bool

    @classmethod
    def of(cls, title: str, png: bytes, *, is_map: bool) -> Picture:
        width, height = struct.unpack(">II", png[16:24])
        return cls(
            title, "data:image/png;base64," + base64.b64encode(png).decode(), height / width, is_map
        )


@dataclass(frozen=True)
class Chapter:
    short_title: str
    title: str
    question: str
    network: str
    result: Result
    pictures: list[Picture]
    tables: list[PrintedTable]
    settings: dict[str, str]
    command: str | None

    @classmethod
    def of(cls, name: str, result: Result) -> Chapter:
        analysis = find_analysis(result.provenance["command"])
        settings = result.provenance["settings"]
        maps = {view.name: view.title for view in result.maps}
        titles = maps | {chart.name: chart.title for chart in result.charts}
        return cls(
            result.title if name == analysis.command else name,
            result.title_as(name),
            tr(analysis.question),
            settings.get("layer") or Path(settings["network"]).name,
            result,
            [
                Picture.of(titles[key], png, is_map=key in maps)
                for key, png in render_pictures(result).items()
            ],
            print_tables(result),
            list_settings(result),
            write_command(result),
        )


@dataclass(frozen=True)
class Comparison:
    """Answers to one question about one network, and the settings in which they differ."""

    title: str
    chapters: Sequence[Chapter]
    differences: dict[str, list[str]]


def compare_scenarios(chapters: Sequence[Chapter]) -> list[Comparison]:
    alike: dict[tuple[object, ...], list[Chapter]] = defaultdict(list)
    for chapter in chapters:
        record = chapter.result.provenance
        alike[
            record["command"], record["settings"]["network"], record["settings"].get("layer")
        ].append(chapter)
    comparisons = []
    for first, *others in alike.values():
        # A page holds three columns, so the first scenario is repeated beside each further two.
        for start in range(0, len(others), _SIDE_BY_SIDE - 1):
            group = [first, *others[start : start + _SIDE_BY_SIDE - 1]]
            labels = dict.fromkeys(label for chapter in group for label in chapter.settings)
            rows = {label: [each.settings.get(label, "–") for each in group] for label in labels}
            differing = {label: values for label, values in rows.items() if len(set(values)) > 1}
            comparisons.append(Comparison(first.result.title, group, differing))
    return comparisons


def gather_notes(notes: Mapping[str, Sequence[str]]) -> list[tuple[str, str]]:
    """Each note once, with the numbers of the chapters that it concerns, unless that is all."""
    homes: dict[str, list[str]] = defaultdict(list)
    for chapter, texts in notes.items():
        for text in texts:
            homes[text].append(chapter)
    return [
        (text, "" if len(where) == len(notes) else ", ".join(where))
        for text, where in homes.items()
    ]
