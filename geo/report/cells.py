"""Figures as a printed table gives them: with no more digits than are known, or than anyone needs."""

import math

import pandas as pd

from ...reliability.estimates import Z95
from ..results.formatting import format_chance_roughly
from ..support.language import tr
from ..support.text import format_amount

_LEAST_PERCENT, _MOST_DECIMALS = 0.01, 3


def print_share(share: float, error: float | None) -> str:
    """In percent. An `error` of None is one that is not known, and one too small to show is left out.

    >>> [print_share(*each) for each in [(0.08553, 0.0029), (0.556, 0), (0.00005085, 2.4e-7)]]
    ['8.6 ± 0.3 %', '55.6 %', 'less than 0.01 %']
    >>> [print_share(*each) for each in [(0.2371, None), (0.999999, 0), (0, 0.001), (1, 0)]]
    ['24 %', 'more than 99.99 %', 'less than 0.2 %', '100 %']
    """
    if pd.isna(share):
        return ""
    share, known = round(share, 12), round(error, 12) if error and error > 0 else 0.0
    margin = 100 * min(abs(share), abs(1 - share))
    if not (margin or known):
        return f"{100 * share + 0:.0f} %"
    if share >= 0 and margin + 100 * Z95 * known < _LEAST_PERCENT:
        return _bound(share, _LEAST_PERCENT)
    if error is None and share > 0:
        return format_chance_roughly(share)
    text = _with_error(100 * share, 100 * known, 1 if margin >= 1 else 2)
    is_bound = share >= 0 and float(text.split()[0]) in (0, 100)
    return _bound(share, margin + 100 * Z95 * known) if is_bound else f"{text} %"


def _bound(share: float, margin: float) -> str:
    """What would read as none or all, as lying within this many percent of it, to one digit."""
    step = 10.0 ** math.floor(math.log10(margin))
    margin = min(math.ceil(round(margin / step, 6)) * step, 100)
    if share < 0.5:
        return tr("less than {bound}", bound=f"{margin:g} %")
    return tr("more than {bound}", bound=f"{100 - margin:g} %")


def print_count(count: float) -> str:
    return "" if pd.isna(count) else format_amount(count, tr("people"))


def print_number(value: float, error: float = 0.0) -> str:
    """Three digits at most, and all those before the point.

    >>> [print_number(*each) for each in [(8.0252, 0.192), (12345.6, 0), (0.00005085, 2.4e-7)]]
    ['8.0 ± 0.2', '12,346', 'less than 0.001']
    """
    if pd.isna(value):
        return ""
    if math.isinf(value):
        return "∞"
    error = error if error > 1e-12 * max(1, abs(value)) else 0.0
    least = 10.0**-_MOST_DECIMALS
    if value > 0 and value + 2 * error < least:
        return tr("less than {bound}", bound=f"{least:g}")
    decimals = 2 - math.floor(math.log10(abs(value))) if value else _MOST_DECIMALS
    text = _with_error(value, error, min(max(decimals, 0), _MOST_DECIMALS))
    return text.rstrip("0").rstrip(".") if "." in text and not error else text


def _with_error(value: float, error: float, decimals: int) -> str:
    if 0 < error < math.inf:
        decimals = min(decimals, max(0, -math.floor(math.log10(float(f"{error:.0e}")))))
    text = f"{round(value, decimals) + 0:,.{decimals}f}"
    return f"{text} ± {error:,.{decimals}f}" if round(error, decimals) else text
