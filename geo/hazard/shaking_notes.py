"""Telling the user how hard the network shakes, so that a wrong place or unit is noticed."""

import numpy as np

from ..support.language import later, tr
from ..support.notes import GRAVE, Notes
from .laws import Values
from .measures import Measure, to_value

_USUAL_PEAK = {"pga": (10, 4000), "pgv": (2, 500), "jma": (3, 7.5)}
_MEDIANS = {
    "pga": (
        later(
            "The median peak acceleration on the network runs from {low:,.0f} to {high:,.0f} gal."
        ),
        later("The median peak acceleration is {high:,.0f} gal all over the network."),
    ),
    "pgv": (
        later("The median peak velocity on the network runs from {low:,.1f} to {high:,.1f} cm/s."),
        later("The median peak velocity is {high:,.1f} cm/s all over the network."),
    ),
    "jma": (
        later("The median JMA intensity on the network runs from {low:.1f} to {high:.1f}."),
        later("The median JMA intensity is {high:.3g} all over the network."),
    ),
}
"""The sentence for a range, and for one whose ends would read alike."""
_FAR_TAIL = 5
"""The strongest of a million scattered values may be so many times a high median."""


def report_shaking(level: Values, measure: Measure, notes: Notes) -> None:
    """Give the range of median levels."""
    ends = np.array([np.min(level), np.max(level)])
    low, high = to_value(ends, measure)
    span, level_everywhere = (tr(text, low=low, high=high) for text in _MEDIANS[measure])
    is_even = span == tr(_MEDIANS[measure][0], low=high, high=high)
    message = level_everywhere if is_even else span
    _report(message, high, *_USUAL_PEAK[measure], notes)


def report_strongest(level: Values, measure: Measure, notes: Notes) -> None:
    """Give the highest level of many fields."""
    high = float(to_value(np.max(level, keepdims=True), measure).item())
    shaking = {
        "pga": f"{high:,.0f} gal",
        "pgv": f"{high:,.1f} cm/s",
        "jma": tr("intensity {intensity}", intensity=f"{high:.1f}"),
    }
    message = tr(
        "The strongest shaking on the network in any field is {shaking}.", shaking=shaking[measure]
    )
    weakest, strongest = _USUAL_PEAK[measure]
    _report(message, high, weakest, strongest * _FAR_TAIL, notes)


def _report(message: str, high: float, weakest: float, strongest: float, notes: Notes) -> None:
    if weakest <= high <= strongest:
        notes.assume(message)
    else:
        advice = tr("That is unusual for a damaging earthquake. Check its place and any unit.")
        notes.warn(f"{message} {advice}", impact=GRAVE)
