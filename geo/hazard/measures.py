"""The three measures of shaking, and the published relations between them.

Inside Quakeline shaking is a *level*: ln(gal) for "pga", ln(cm/s) for "pgv", and for "jma" the
instrumental intensity, which is a logarithm already. No shaking at all is −∞.
"""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ...reliability.arrays import Floats
from ..support.language import tr
from ..support.notes import Notes

Measure = Literal["pga", "pgv", "jma"]
MEASURES: tuple[Measure, ...] = ("pga", "pgv", "jma")

GRAVITY_GAL = 980.665
LN10 = math.log(10)
LEVEL_PER_LN: dict[Measure, float] = {"pga": 1.0, "pgv": 1.0, "jma": 2 / LN10}
"""How a level grows with ln(amplitude). Intensity is defined as twice a common logarithm."""

CLASS_EDGES = (4.495, 4.995, 5.495, 5.995, 6.495)
"""Where the JMA's classes 5− to 7 begin. It rounds instrumental intensity to two decimals first."""

_QUADRATIC, _LINEAR = (-0.213, 2.603, 2.002), (2.262, 2.165)
"""JMA intensity against log10 PGV, above and below intensity 4 (Fujimoto & Midorikawa)."""
_MERCALLI = {"pga": ((1.78, 1.55), (-1.60, 3.70)), "pgv": ((3.78, 1.47), (2.89, 3.16))}
"""Intercept and slope against log10 of the measure, for weak and strong shaking (Worden et al. 2012)."""


def to_level(value: ArrayLike, measure: Measure) -> Floats:
    """From gal, cm/s or intensity."""
    with np.errstate(divide="ignore"):
        return np.asarray(value, dtype=float) if measure == "jma" else np.log(value)


def to_value(level: Floats, measure: Measure) -> Floats:
    """In gal, cm/s or intensity, which is not reported below 0."""
    return level.clip(0) if measure == "jma" else np.exp(level)


def convert(level: Floats, given: Measure, wanted: Measure) -> Floats:
    """Another measure of the same shaking. Velocity is the go-between.

    >>> round(math.exp(convert(np.log([500.0]), "pga", "pgv")[0]), 1)
    54.9
    """
    if given == wanted:
        return level
    if "pgv" not in (given, wanted):
        return convert(convert(level, given, "pgv"), "pgv", wanted)
    if wanted == "jma":
        return _intensity_of(level / LN10)
    if given == "jma":
        return LN10 * _log_velocity_of(level)
    # Each relation is the higher of its two lines, so its inverse is the lower.
    mercalli = np.maximum(*(a + b * level / LN10 for a, b in _MERCALLI[given]))
    return LN10 * np.minimum(*((mercalli - a) / b for a, b in _MERCALLI[wanted]))


def choose_source(at_hand: tuple[Measure, ...], wanted: Measure) -> Measure:
    """The measure from which to get the one wanted."""
    return next(each for each in (wanted, "pgv", *at_hand) if each in at_hand)


def note_conversion(given: Measure, wanted: Measure, notes: Notes) -> None:
    if given != wanted and "jma" in (given, wanted):
        notes.assume(
            tr("Intensity and velocity are converted by the relation of Fujimoto & Midorikawa.")
        )
    if given != wanted and "pga" in (given, wanted):
        notes.assume(
            tr(
                "Acceleration and velocity are converted through equal Mercalli intensity (Worden et "
                "al. 2012, California). At one place this can be out by a factor of 2."
            )
        )


def _intensity_of(log_pgv: Floats) -> Floats:
    a, b, c = _QUADRATIC
    rising = np.minimum(log_pgv, -b / (2 * a))
    strong = (a * rising + b) * rising + c
    return np.where(strong > 4, strong, _LINEAR[0] * log_pgv + _LINEAR[1])


def _log_velocity_of(intensity: Floats) -> Floats:
    a, b, c = _QUADRATIC
    strong = (np.sqrt((b * b - 4 * a * (c - intensity)).clip(0)) - b) / (2 * a)
    return np.where(intensity > 4, strong, (intensity - _LINEAR[1]) / _LINEAR[0])
