"""Figures, sampled or exact, as the text of sentences and cells and as the columns of tables."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...reliability.arrays import Floats
from ...reliability.estimates import Z95, Estimate
from ..support.language import tr
from ..support.text import format_estimate, format_percent

_ROUNDING = 1e-12
"""A standard error below this comes from arithmetic, not from sampling."""
_LOPSIDED = 1.5
"""An interval with one side this many times the other is written out, in place of a ±."""
_COUNTED = (
    "area|base|break|bridge|closure|crew|day|demand|district|earthquake|failure|fault|feature|"
    "junction|line|link|node|(?:separate )?part|pipe|place|point|repair|row|sample|section|"
    "segment|settlement|site|source|valve|year|zone"
)
_SINGULAR = {
    " are": " is", " were": " was", " have": " has", " lie": " lies", " do": " does",
    " end": " ends", " count": " counts", " get": " gets", " keep": " keeps",
}  # fmt: skip
_ONE_OF_SEVERAL = re.compile(
    rf"(?<![\w.,#/-])(?<!± )1 (people|(?:{_COUNTED})s)({'|'.join(_SINGULAR)})?\b"
)
Columns = dict[str, tuple[str, Any]]
"""For each column of a table, its heading and its values."""


def format_share(share: float, error: float) -> str:
    """A share in percent, with its standard error if it has one. What would read as all or none is a bound.

    >>> format_share(0.25, 0), format_share(0.25, 0.0012), format_share(1, 0.0002)
    ('25 %', '25.00 ± 0.12 %', 'more than 99.96 %')
    """
    if error < _ROUNDING:
        return format_percent(round(share, 6))
    text = format_estimate(100 * share, 100 * error)
    shown, margin = float(text.split()[0]), 100 * Z95 * error
    if shown == 0:
        return tr("less than {bound}", bound=f"{format_bound(min(100 * share + margin, 100))} %")
    if shown == 100:
        low = format_bound(max(100 * share - margin, 0), margin, upwards=False)
        return tr("more than {bound}", bound=f"{low} %")
    return f"{text} %"


def format_part(figure: Estimate, whole: float) -> str:
    """A figure's share of the whole, to stand beside it. One that was merely not seen is a bound."""
    share = round(figure.value / whole, 12) if whole else 0
    if whole and share in (0, 1):
        return format_share(share, figure.error / whole)
    return format_percent(share)


def format_bound(bound: float, margin: float | None = None, *, upwards: bool = True) -> str:
    """An end of an interval, rounded outwards to two digits of its `margin`, or of itself.

    >>> format_bound(18.44), format_bound(1018.44, 18.44), format_bound(0.127, upwards=False)
    ('19', '1,019', '0.12')
    """
    if not (scale := min(abs(margin or bound), abs(bound))):
        return "0"
    decimals = 1 - math.floor(math.log10(scale))
    steps = round(bound * 10.0**decimals, 6)
    rounded = (math.ceil if upwards else math.floor)(steps) / 10.0**decimals
    text = f"{rounded:,.{max(decimals, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def agree(sentence: str) -> str:
    """Put what an English sentence counts in the singular, where there is one of it.

    >>> agree("1 closures, 21 links and 0.1 days cut off 1 people, or 3 ± 1 people")
    '1 closure, 21 links and 0.1 days cut off 1 person, or 3 ± 1 people'
    >>> agree("1 demands have no weight")
    '1 demand has no weight'
    """

    def make_singular(found: re.Match[str]) -> str:
        noun = "person" if found[1] == "people" else found[1][:-1]
        return f"1 {noun}{_SINGULAR.get(found[2], '')}"

    return re.sub(r"\bare(?= 1 [a-z])", "is", _ONE_OF_SEVERAL.sub(make_singular, sentence))


def format_change(change: Estimate, unit: str) -> str:
    """With its direction and its unit, or else as too small to tell from none.

    >>> [format_change(Estimate.with_error(value, 4), "people") for value in (-33, 5)]
    ['33 ± 4 people fewer', 'no clear change (between -2.9 and +13 people)']
    """
    if change.low > 0:
        return tr("{amount} {unit} more", amount=format_figure(change), unit=unit)
    if change.high < 0:
        return tr("{amount} {unit} fewer", amount=format_figure(change.scaled(-1)), unit=unit)
    if change.low == change.high:
        return tr("no change")
    return tr(
        "no clear change (between {low} and +{high} {unit})",
        low=format_bound(change.low, upwards=False),
        high=format_bound(change.high),
        unit=unit,
    )


def format_chance_roughly(chance: float) -> str:
    """A chance for a list of places: in whole percent, or to one digit if it is below 1 %.

    >>> [format_chance_roughly(each) for each in (0.2371, 0.00342, 0.998)]
    ['24 %', '0.3 %', '99.8 %']
    """
    if 0.01 <= chance <= 0.99 or chance in (0, 1):
        return f"{100 * chance:.0f} %"
    return f"{100 * chance:.1g} %" if chance < 0.01 else format_percent(chance)


def format_figure(figure: Estimate) -> str:
    """An estimate with its standard error, or at least three digits of a value that has none.

    >>> [format_figure(Estimate.exactly(value)) for value in (28.427, 1862294.98)]
    ['28.4', '1,862,295']
    >>> format_figure(Estimate.between(0, 0, 18.4)), format_figure(Estimate.between(5, 0.13, 27.9))
    ('less than 19', '5 (95 % interval 0.13 to 28)')
    >>> format_figure(Estimate.with_error(0.00001, 0.0009))
    '0 (95 % interval -0.0018 to 0.0018)'
    """
    value, below, above = figure.value, figure.value - figure.low, figure.high - figure.value
    if not figure.error > _ROUNDING * max(1, abs(value)):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 12) + 0:.3g}"
    if value == figure.low == 0:
        return tr("less than {bound}", bound=format_bound(figure.high))
    shown = format_estimate(value, figure.error)
    reads_as_none = not shown.split()[0].strip("-0.")
    if max(below, above) > _LOPSIDED * min(below, above):
        decimals = -math.floor(math.log10(min(figure.error, abs(value) or 1) / 3))
        shown = f"{round(value, decimals):,.{max(decimals, 0)}f}" if value else "0"
    elif reads_as_none:
        shown = "0"
    else:
        return shown
    return tr(
        "{value} (95 % interval {low} to {high})",
        value=shown,
        low=format_bound(figure.low, below + above, upwards=False),
        high=format_bound(figure.high, below + above),
    )


def format_cell(value: object) -> str:
    """Four significant digits, but never so few that a chance looks certain.

    >>> [format_cell(value) for value in (0.123456, 0.9999931, 12345.678, 3.0, 2e-9, np.nan, "=1")]
    ['0.1235', '0.9999931', '12,346', '3', '2e-09', '', '=1']
    """
    if pd.isna(value) is True:
        return ""
    if isinstance(value, bool | np.bool_):
        return tr("yes") if value else tr("no")
    if not isinstance(value, float | np.floating):
        return str(value)
    number = float(value)
    if abs(number) >= 1000:
        return f"{number:.0f}" if number.is_integer() else f"{number:,.0f}"
    digits = 1 - int(np.floor(np.log10(1 - number))) if 0.99 < number < 1 else 4
    return f"{number:.{digits}g}"


def values_of(figures: Sequence[Estimate]) -> Floats:
    return np.array([figure.value for figure in figures])


def errors_of(figures: Sequence[Estimate]) -> Floats:
    return np.array([figure.error for figure in figures])


def tabulate(
    name: str, heading: str, figures: Sequence[Estimate], *, error_name: str | None = None
) -> Columns:
    """A column of figures, and one of their standard errors, which are 0 for exact ones."""
    return {
        name: (heading, values_of(figures)),
        error_name or f"{name}_error": (tr("Standard error"), errors_of(figures)),
    }
