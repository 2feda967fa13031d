"""Results, reduced to the texts, tables and pictures that the report's template lays out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..analyses import find_analysis
from ..analyses.finishing import title_keys
from ..analyses.setting_names import name_settings
from ..export.pictures import list_places, list_views
from ..options.edit_options import EditOptions
from ..results.result import Result
from ..results.terms import explain_terms
from ..support.language import Vocabulary, speaking_of, tr
from ..support.notes import Notes
from .figures import Picture
from .run_settings import list_settings, uses_python, write_command, write_modes_file
from .selection import choose_charts, choose_views
from .tables import PrintedTable, print_tables

_SIDE_BY_SIDE, _MOST_MAPS, _MOST_CHARTS = 3, 2, 2
_EDITS = ("close", "strengthen")
"""The settings whose ids say less than the names of the changes do."""
_MAP_MM = 120
"""Two fit a page."""


@dataclass(frozen=True, eq=False)
class Chapter:
    """Its texts are the result's, in the network's vocabulary and without flags or keys."""

    number: int
    given_name: str
    """Empty where the study calls it only by its command."""
    title: str
    question: str
    network: str
    result: Result
    headline: str
    sentences: list[str]
    notes: Notes
    pictures: list[Picture]
    has_more_pictures: bool
    tables: list[PrintedTable]
    settings: dict[str, str]
    command: str | None
    modes_file: str | None
    uses_python: bool

    @classmethod
    def of(cls, number: int, name: str, result: Result) -> Chapter:
        analysis = find_analysis(result.provenance["command"])
        settings, keys = result.provenance["settings"], title_keys(result)
        views, charts = choose_views(result), choose_charts(result)
        with speaking_of(result.subject.vocabulary):
            pictures = [
                *(Picture.of_map(result, view, _MAP_MM, list_places(result)) for view in views[:1]),
                *(Picture.of_map(result, view, _MAP_MM) for view in views[1:_MOST_MAPS]),
                *map(Picture.of_chart, charts[:_MOST_CHARTS]),
            ]
            return cls(
                number,
                "" if name == analysis.command else name,
                result.title_as(name),
                tr(analysis.question),
                settings.get("layer") or Path(settings["network"]).name,
                result,
                name_settings(result.headline, keys),
                [name_settings(each, keys) for each in result.sentences],
                Notes(
                    {name_settings(text, keys): at for text, at in result.notes.impacts.items()},
                    [name_settings(each, keys) for each in result.assumptions],
                ),
                pictures,
                len(pictures) < len(list_views(result)) + len(result.charts),
                print_tables(result),
                list_settings(result),
                write_command(result),
                write_modes_file(result),
                uses_python(result),
            )

    @property
    def scenario(self) -> str:
        """What heads its column in a comparison."""
        label = tr("Scenario {number}", number=self.number)
        return f"{label}: {self.given_name}" if self.given_name else label

    @property
    def terms(self) -> list[str]:
        """What the words of its sentences and tables mean."""
        headings = (column.heading for table in self.tables for column in table.columns)
        return explain_terms([self.headline, *self.sentences, *headings])


def share_vocabulary(results: Sequence[Result]) -> Vocabulary:
    """For a text that speaks of them all."""
    first, *others = {each.subject.vocabulary for each in results}
    return "general" if others else first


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
            comparisons.append(Comparison(first.result.title, group, _list_differences(group)))
    return comparisons


def _list_differences(group: Sequence[Chapter]) -> dict[str, list[str]]:
    """Changes tried are always listed, and by name, lest a column be read as how things are."""
    subjects = [each.result.subject for each in group]
    with speaking_of(share_vocabulary([each.result for each in group])):
        edits = {tr(EditOptions.parameters()[name].label) for name in _EDITS}
    labels = dict.fromkeys(label for each in group for label in each.settings if label not in edits)
    rows = {tr("Earthquake"): [each.earthquake or "–" for each in subjects]} | {
        label: [each.settings.get(label, "–") for each in group] for label in labels
    }
    differing = {label: values for label, values in rows.items() if len(set(values)) > 1}
    if any(each.changes for each in subjects):
        tried = ["; ".join(change.text for change in each.changes) or "–" for each in subjects]
        return {tr("Changes tried"): tried} | differing
    return differing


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
