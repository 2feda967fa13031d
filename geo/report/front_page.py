"""Page 1: a title, the earthquake, a large map and three findings."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..export.map_labels import holds_bases
from ..export.pictures import list_places, list_views
from ..export.theme import measure
from ..reading.paths import split_layer
from ..results.result import Result
from ..results.terms import explain_terms
from ..support.language import speaking_of, tr
from ..support.text import fold
from .chapters import Chapter, share_vocabulary
from .figures import WIDTH_MM, Picture

_FINDINGS = 3
_ROOM_MM, _SMALLEST_MAP_MM = 232, 70
"""The room is what the page's fixed lines leave."""
_TITLE_PT, _FINDING_PT, _SMALL_PT = 20, 11, 9
_MM_PER_POINT, _LINE_HEIGHT, _LETTER_WIDTH, _GAP_MM = 25.4 / 72, 1.5, 0.53, 2
_FRAME_SETTINGS = ("network", "layer", "crs", "only", "exclude")


@dataclass(frozen=True)
class Finding:
    chapter: Chapter
    text: str
    is_headline: bool


@dataclass(frozen=True)
class FrontPage:
    title: str
    earthquake: str
    map: Picture | None
    findings: list[Finding]
    chapters: list[Chapter]
    """Those that the findings come from. Their named lists follow this page."""
    warnings: dict[str, str]
    """Each with the chapters that it concerns, if the report has several."""
    terms: list[str]
    """What the words of the findings mean."""

    @classmethod
    def of(cls, chapters: Sequence[Chapter], title: str) -> FrontPage:
        featured = sorted(chapters, key=_rank)[:_FINDINGS]
        lead = featured[0]
        findings = [Finding(chapter, chapter.headline, True) for chapter in featured]
        spare = _FINDINGS - len(findings)
        findings[1:1] = [Finding(lead, text, False) for text in lead.sentences[:spare]]
        warnings = _attribute_warnings(featured, is_alone=len(chapters) == 1)
        title, earthquake = _choose_title(title, chapters), lead.result.subject.earthquake
        terms = explain_terms(each.text for each in findings)
        changes = [change.text for each in featured for change in each.result.subject.changes]
        cautions, titles = map(" ".join, warnings.items()), (each.title for each in featured)
        text_mm = (
            _estimate_height([title], _TITLE_PT)
            + _estimate_height(
                [earthquake, *changes, *(each.text for each in findings)], _FINDING_PT
            )
            + _estimate_height([*cautions, " ".join(terms), *titles], _SMALL_PT)
        )
        picture = _draw_map(lead.result, chapters, max(_ROOM_MM - text_mm, _SMALLEST_MAP_MM))
        return cls(title, earthquake, picture, findings, featured, warnings, terms)


def _attribute_warnings(featured: Sequence[Chapter], *, is_alone: bool) -> dict[str, str]:
    homes: dict[str, list[str]] = defaultdict(list)
    for chapter in featured:
        for text in chapter.notes.grave_warnings:
            homes[text].append(f"{chapter.number}. {chapter.title}")
    return {text: "" if is_alone else tr(", ").join(names) for text, names in homes.items()}


def _rank(chapter: Chapter) -> tuple[bool, bool]:
    """The user's order holds, but a check of the data or a trial never leads an answer."""
    return chapter.result.provenance["command"] == "check", chapter.result.subject.is_what_if


def _choose_title(given: str, chapters: Sequence[Chapter]) -> str:
    """A new study is named after its file, which is no title for a paper."""
    results = [chapter.result for chapter in chapters]
    networks = [split_layer(Path(each.provenance["settings"]["network"])) for each in results]
    names = {
        *(name for path, layer in networks for name in (path.name, path.stem, layer)),
        *(each.provenance["settings"].get("layer") for each in results),
    }
    if fold(given) not in {"", *map(fold, names)}:
        return given.strip()
    with speaking_of(share_vocabulary(results)):
        return tr("Earthquake damage estimate")


def _draw_map(lead: Result, chapters: Sequence[Chapter], most_mm: float) -> Picture | None:
    """The main map, with the names that any chapter has for places on the same network."""
    if not (views := list_views(lead)):
        return None
    neighbours = [each.result for each in chapters if _frame(each.result) == _frame(lead)]
    places = {
        "bases" if holds_bases(layer) else layer.name: layer
        for each in [*reversed(neighbours), lead]
        for layer in list_places(each)
    }
    return Picture.of_map(lead, views[0], most_mm, list(places.values()))


def _frame(result: Result) -> list[object]:
    return [result.provenance["settings"].get(name) for name in _FRAME_SETTINGS]


def _estimate_height(paragraphs: Sequence[str], points: float) -> float:
    """In mm, erring on the long side, since the reader's fonts are not known."""
    letters = WIDTH_MM / (points * _MM_PER_POINT * _LETTER_WIDTH)
    lines = sum(math.ceil(measure(text) / letters) for text in paragraphs)
    return lines * points * _MM_PER_POINT * _LINE_HEIGHT + len(paragraphs) * _GAP_MM
