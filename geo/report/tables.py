"""A result's tables, cut down to what fits a page and can be read out at a meeting."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..export.shares import find_counts, find_shares, pair_errors
from ..export.theme import measure
from ..results.formatting import format_cell
from ..results.result import Result, Sheet
from ..support.language import tr
from .cells import print_count, print_number, print_share
from .selection import choose_sheets

_ROWS_OF_A_SHORT_TABLE, _ROWS_OF_A_LONG_TABLE = 15, 10
_NAMED_LISTS = {
    "settlement_list": 30, "asset_list": 30, "reopening": 30, "reopening_no_minor": 30,
    "ranking": 30, "district_list": 30, "base_reliability": 30, "places": 15, "routes": 15,
    "fault_list": 15, "first_repairs": 10, "place_list": 500,
}  # fmt: skip
"""The tables that are the answer itself, with the most rows to print of each."""
_NUMBERING = ("id", "feature", "link", "node", "from_area", "to_area")
_OF_THE_METHOD = ("exact", "nodes")
_LINE, _PADDING = 112, 3
_NARROWEST_FIGURES, _NARROWEST_TEXT, _WIDEST_TEXT, _HEADING_LINES = 6, 16, 64, 3
"""Widths are in Latin letters."""


@dataclass(frozen=True)
class Column:
    heading: str
    cells: list[str]
    is_numeric: bool

    @property
    def least_width(self) -> int:
        """Figures stay on one line, and texts may take several."""
        widest = max(map(measure, self.cells))
        own = widest if self.is_numeric else min(widest, _NARROWEST_TEXT)
        words = (len(word) for word in self.heading.split() if word.isascii())
        heading = max([measure(self.heading) // _HEADING_LINES + 1, *words])
        return max(own, heading, _NARROWEST_FIGURES) + _PADDING

    @property
    def best_width(self) -> int:
        return max(self.least_width, min(max(map(measure, self.cells)), _WIDEST_TEXT) + _PADDING)


@dataclass(frozen=True)
class PrintedTable:
    title: str
    columns: list[Column]
    note: str
    is_named_list: bool

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))

    @property
    def widths(self) -> list[int]:
        """In percent. Left to themselves, browsers squeeze Japanese to one letter a line."""
        least = [column.least_width for column in self.columns]
        more = [column.best_width - column.least_width for column in self.columns]
        granted = min(1, max(0, _LINE - sum(least)) / (sum(more) or 1))
        widths = [own + granted * extra for own, extra in zip(least, more, strict=True)]
        return [int(100 * width / sum(widths)) for width in widths]


def print_tables(result: Result) -> list[PrintedTable]:
    """Every short table, and the top of each long one unless a chart shows all of it."""
    return [
        _print(sheet, remark, is_exact=result.exact)
        for sheet, remark in choose_sheets(result, _ROWS_OF_A_SHORT_TABLE)
    ]


def _list_needless_numbering(rows: pd.DataFrame) -> list[str]:
    """Beside names, one kind of number is enough, and that only where the names repeat."""
    if "name" not in rows:
        return []
    numbering = [name for name in _NUMBERING if name in rows]
    return numbering if rows["name"].is_unique else numbering[1:]


def _is_swamped(values: pd.Series, errors: pd.Series) -> bool:
    return bool(((values > 0) & (errors > values)).any())


def _print(sheet: Sheet, remark: str, *, is_exact: bool) -> PrintedTable:
    rows = sheet.worded_rows
    if len(rows) > _ROWS_OF_A_SHORT_TABLE:
        rows = rows.head(_NAMED_LISTS.get(sheet.name, _ROWS_OF_A_LONG_TABLE))
    errors, shares = pair_errors(sheet), find_shares(sheet)
    counts, hidden = find_counts(sheet), {*errors.values(), *_list_needless_numbering(rows)}
    if sheet.name == "base_reliability":
        hidden |= {name for name in rows if any(word in name for word in _OF_THE_METHOD)}
    if {"cost", "length_km"} <= {*rows} and np.allclose(rows["cost"], rows["length_km"]):
        hidden.add("cost")
    columns = []
    for name in (name for name in rows if name not in hidden):
        values = rows[name]
        error = rows[errors[name]] if name in errors else pd.Series(0.0, rows.index)
        if name in shares:
            known = error if name in errors or is_exact else [None] * len(rows)
            cells = list(map(print_share, values, known))
        elif not pd.api.types.is_float_dtype(values):
            cells = list(map(format_cell, values))
        elif name in counts:
            cells = list(map(print_count, values))
        else:
            cells = list(map(print_number, values, error))
        if any(cells):
            is_numeric = pd.api.types.is_numeric_dtype(values)
            columns.append(Column(sheet.headings.get(name, name), cells, is_numeric))
    fitting = list(columns)
    while sum(column.least_width for column in fitting) > _LINE and len(fitting) > 2:
        fitting.pop()
    notes = [remark] if remark else []
    if len(rows) < len(sheet.rows):
        notes.append(
            tr("The first {shown:,} of {total:,} rows.", shown=len(rows), total=len(sheet.rows))
        )
    if notes or len(fitting) < len(columns):
        notes.append(tr("Export the tables to Excel to see the whole of it."))
    if any(
        _is_swamped(rows[name], rows[error]) for name, error in errors.items() if name not in shares
    ):
        notes.insert(0, tr("Where a ± exceeds its figure, too few samples met that case to tell."))
    return PrintedTable(sheet.title, fitting, " ".join(notes), sheet.name in _NAMED_LISTS)
