"""Telling the user how hard the network shakes, so that a wrong place or unit is noticed."""

import numpy as np

from ..support.language import tr
from ..support.notes import GRAVE, Notes
from .laws import Values
from .measures import Measure, to_value

_USUAL_PEAK = {"pga": (10, 4000), "pgv": (2, 500), "jma": (3, 7.5)}
_FAR_TAIL = 5
"""The strongest of a million scattered values may be so many times a high median."""


def report_shaking(level: Values, measure: Measure, notes: Notes) -> None:
    """Give the range of median levels."""
    ends = np.array([np.min(level), np.max(level)])
    low, high = to_value(ends, measure)
    if (level_text := _describe(low, measure)) == _describe(high, measure):
        message = tr("The median shaking is {shaking} all over the network.", shaking=level_text)
    elif measure == "pga":
        message = tr(
            "The median peak acceleration on the network runs from {low:,.0f} to {high:,.0f} gal.",
            low=low,
            high=high,
        )
    elif measure == "pgv":
        message = tr(
            "The median peak velocity on the network runs from {low:,.1f} to {high:,.1f} cm/s.",
            low=low,
            high=high,
        )
    else:
        message = tr(
            "The median JMA intensity on the network runs from {low:.1f} to {high:.1f}.",
            low=low,
            high=high,
        )
    _report(message, high, *_USUAL_PEAK[measure], notes)


def report_strongest(level: Values, measure: Measure, notes: Notes) -> None:
    """Give the highest level of many fields."""
    high = float(to_value(np.max(level, keepdims=True), measure).item())
    message = tr(
        "The strongest shaking on the network in any field is {shaking}.",
        shaking=_describe(high, measure),
    )
    weakest, strongest = _USUAL_PEAK[measure]
    _report(message, high, weakest, strongest * _FAR_TAIL, notes)


def _describe(value: float, measure: Measure) -> str:
    return {
        "pga": f"{value:,.0f} gal",
        "pgv": f"{value:,.1f} cm/s",
        "jma": tr("intensity {intensity}", intensity=f"{value:.1f}"),
    }[measure]


def _report(message: str, high: float, weakest: float, strongest: float, notes: Notes) -> None:
    if weakest <= high <= strongest:
        notes.assume(message)
    else:
        advice = tr("That is unusual for a damaging earthquake. Check its place and any unit.")
        notes.warn(f"{message} {advice}", impact=GRAVE)
