"""How the values of a table read, and which rows a typed filter keeps."""

import operator
from typing import Literal

import numpy as np
import pandas as pd

from ....geo.export.shares import find_counts, find_shares
from ....geo.results.formatting import format_cell
from ....geo.results.result import Layer, Sheet
from ....geo.support.language import tr
from ....geo.support.text import format_amount, format_percent, parse_number, tidy
from ....reliability.arrays import Bools
from ..map.names import loosen

_COMPARISONS = {
    ">=": operator.ge, "≥": operator.ge, "≧": operator.ge, "以上": operator.ge,
    "<=": operator.le, "≤": operator.le, "≦": operator.le, "以下": operator.le,
    ">": operator.gt, "<": operator.lt, "未満": operator.lt, "=": operator.eq,
}  # fmt: skip


Reading = Literal["chance", "count", "plain"]


def choose_readings(table: Sheet | Layer) -> dict[str, Reading]:
    """How each column reads. A result's own read as they do in the report."""
    if isinstance(table, Layer):
        rows = table.features
        table = Sheet(table.name, table.title, rows[list(table.headings)], table.headings)
    else:
        rows = table.rows
    own = table.headings.keys()
    chances, counts = find_shares(table) & own, find_counts(table) & own
    return {
        name: "chance" if name in chances else "count" if name in counts else "plain"
        for name in rows
    }


def show_cell(value: object, reading: Reading) -> str:
    if reading == "plain" or not (isinstance(value, float | np.floating) and np.isfinite(value)):
        return format_cell(value)
    number = round(float(value), 12)
    return format_percent(number) if reading == "chance" else format_amount(number, tr("people"))


def read_comparison(text: str) -> tuple[str, float] | None:
    """The sign and the number of a filter that compares.

    >>> [read_comparison(text) for text in ("＞= 20 %", "1,000以上", "20", "<b>")]
    [('>=', 20.0), ('以上', 1000.0), None, None]
    """
    text = tidy(text).replace("%", "").strip()
    for sign in _COMPARISONS:
        rest = (
            text.removeprefix(sign) if sign.isascii() or len(sign) == 1 else text.removesuffix(sign)
        )
        if rest != text and (number := parse_number(rest)) is not None:
            return sign, number
    return None


def compare(values: pd.Series, sign: str, number: float, reading: Reading) -> Bools:
    """A chance is compared in percent, as it is shown."""
    numbers = pd.to_numeric(values, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return _COMPARISONS[sign]((numbers * (100 if reading == "chance" else 1)).round(10), number)


def contains(values: pd.Series, word: str, reading: Reading) -> Bools:
    codes, distinct = pd.factorize(values)
    wanted = loosen(word)
    found = [wanted in loosen(show_cell(each, reading)) for each in distinct]
    return np.array([*found, False])[codes]  # An empty cell has the code -1.
