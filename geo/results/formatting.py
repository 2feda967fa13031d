"""Figures, sampled or exact, as the text of sentences and cells and as the columns of tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...reliability.arrays import Floats
from ...reliability.estimates import Estimate
from ..support.language import tr
from ..support.text import format_estimate, format_percent

_ROUNDING = 1e-12
"""A standard error below this comes from arithmetic, not from sampling."""
Columns = dict[str, tuple[str, Any]]
"""For each column of a table, its heading and its values."""


def format_share(share: float, error: float) -> str:
    """A share in percent, with its standard error if it has one.

    >>> format_share(0.25, 0), format_share(0.25, 0.0012)
    ('25 %', '25.00 ± 0.12 %')
    """
    if error < _ROUNDING:
        return format_percent(round(share, 6))
    return f"{format_estimate(100 * share, 100 * error)} %"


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
    """
    if figure.error > _ROUNDING * max(1, abs(figure.value)):
        return format_estimate(figure.value, figure.error)
    return f"{figure.value:,.0f}" if abs(figure.value) >= 100 else f"{figure.value:.3g}"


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
