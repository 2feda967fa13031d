"""How a layer is coloured. The PNG map, the window and QGIS all draw from these."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import cycle, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...reliability.arrays import Ints
from ..hazard.measures import CLASS_EDGES
from ..support.language import tr
from ..support.text import format_percent

RAMP = ("#b8c4cc", "#f2c74b", "#f08c2e", "#d6453d", "#8f1d68", "#2d0b59")
"""Safe to dangerous. After the neutral grey it only darkens, so it survives colour blindness."""
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c7a00", "#5d3a9b")
"""For things that differ but have no order. The first six are Okabe and Ito's."""
NEUTRAL, NO_VALUE = RAMP[0], "#2a9db5"
_RANK_COLOURS = (RAMP[5], RAMP[3], RAMP[1])

RISK_BREAKS = (0.001, 0.01, 0.05, 0.2, 0.5)


class Swatch(NamedTuple):
    """One line of a legend. `weight` scales the usual line width or point size."""

    label: str
    colour: str
    weight: float = 1.0


@dataclass(frozen=True)
class Plain:
    """Every feature alike."""

    swatch: Swatch
    title: str = ""

    @property
    def swatches(self) -> tuple[Swatch, ...]:
        return (self.swatch,)

    def classify(self, rows: pd.DataFrame) -> Ints:
        return np.zeros(len(rows), dtype=np.int64)


@dataclass(frozen=True)
class Ranges:
    """Classes of a number. Each includes its upper break, as in QGIS; the last is for no value."""

    field: str
    title: str
    breaks: tuple[float, ...]
    swatches: tuple[Swatch, ...]
    numbered: bool = False
    """Whether each point carries its number."""

    @property
    def low_is_bad(self) -> bool:
        """What is worst is always drawn heaviest."""
        return self.swatches[0].weight > self.swatches[-2].weight

    @property
    def is_in_percent(self) -> bool:
        return "%" in self.swatches[0].label

    def classify(self, rows: pd.DataFrame) -> Ints:
        values = rows[self.field].to_numpy(dtype=float, na_value=np.nan)
        return np.where(
            np.isnan(values), len(self.swatches) - 1, np.searchsorted(self.breaks, values)
        )


@dataclass(frozen=True)
class Categories:
    """A class for each listed value; the last is for all others."""

    field: str
    title: str
    values: tuple[str | int, ...]
    swatches: tuple[Swatch, ...]

    def classify(self, rows: pd.DataFrame) -> Ints:
        position = pd.Index(self.values, dtype=object).get_indexer(rows[self.field].astype(object))
        return np.where(position < 0, len(self.values), position)


Style = Plain | Ranges | Categories


def style_risk(field: str, title: str, *, missing: str | None = None) -> Ranges:
    """Colour a chance of something bad, on the scale that all maps share."""
    return style_ranges(field, title, RISK_BREAKS, percent=True, missing=missing)


def style_intensity(field: str, title: str) -> Ranges:
    """Colour instrumental intensity by the JMA's classes."""
    style = style_ranges(field, title, CLASS_EDGES, missing=tr("off the map"))
    labels = (tr("4 or less"), tr("5 lower"), tr("5 upper"), tr("6 lower"), tr("6 upper"), "7")
    classes = (
        each._replace(label=label) for each, label in zip(style.swatches, labels, strict=False)
    )
    return replace(style, swatches=(*classes, style.swatches[-1]))


def style_ranges(
    field: str,
    title: str,
    breaks: Iterable[float],
    *,
    percent: bool = False,
    low_is_bad: bool = False,
    missing: str | None = None,
) -> Ranges:
    """Colour a number, given one to five rising breaks. `missing` labels features without one.

    >>> [swatch.label for swatch in style_ranges("days", "Days", [1, 7]).swatches]
    ['up to 1', '1 – 7', 'over 7', 'no value']
    """
    edges = tuple(map(float, breaks))
    texts = [format_percent(edge) if percent else f"{edge:,.10g}" for edge in edges]
    labels = [
        tr("up to {value}", value=texts[0]),
        *(f"{low} – {high}" for low, high in pairwise(texts)),
        tr("over {value}", value=texts[-1]),
    ]
    steps = np.linspace(0, len(RAMP) - 1, len(labels)).round().astype(int).tolist()
    swatches = [
        Swatch(label, RAMP[step], 0.7 + 0.3 * step)
        for label, step in zip(labels, steps[::-1] if low_is_bad else steps, strict=True)
    ]
    return Ranges(field, title, edges, (*swatches, Swatch(missing or tr("no value"), NO_VALUE)))


def style_ranks(
    count: int, *, missing: str | None = None, marks: bool = False, numbered: bool = False
) -> Ranges:
    """The first, middle and last thirds of a plan, as heavy lines or as `marks`, `numbered` or not."""
    weights = (1.8, 1.6, 1.4) if marks else (4, 3.5, 3)
    thirds = [third for third in np.array_split(np.arange(1, count + 1), 3) if len(third)]
    swatches = [
        Swatch(f"{third[0]} – {third[-1]}" if len(third) > 1 else str(third[0]), colour, weight)
        for third, colour, weight in zip(thirds, _RANK_COLOURS, weights, strict=False)
    ]
    breaks = tuple(float(third[-1]) for third in thirds[:-1])
    return Ranges(
        "rank",
        tr("Priority"),
        breaks,
        (*swatches, Swatch(missing or tr("not chosen"), NEUTRAL, 0.7)),
        numbered,
    )


def choose_breaks(largest: float) -> tuple[float, ...]:
    """Five round breaks below the largest value, for a figure that has no natural scale.

    >>> choose_breaks(37)
    (1.0, 2.0, 5.0, 10.0, 20.0)
    """
    largest = largest if 0 < largest < np.inf else 1.0
    top = int(np.floor(np.log10(largest)))
    steps = [float(f"{digit}e{power}") for power in range(top - 2, top + 1) for digit in (1, 2, 5)]
    return tuple(step for step in steps if step < largest)[-5:]


def style_categories(
    field: str,
    title: str,
    labels: Mapping[str, str] | Mapping[int, str],
    *,
    colours: Iterable[str] = PALETTE,
    others: str | None = None,
    weight: float = 1.0,
) -> Categories:
    """Colour each value that `labels` names. Colours repeat when they run out."""
    swatches = [Swatch(*pair, weight) for pair in zip(labels.values(), cycle(colours))]
    return Categories(
        field, title, tuple(labels), (*swatches, Swatch(others or tr("other"), NEUTRAL))
    )
