"""A result's tables, cut down to what a page can hold."""

from dataclasses import dataclass

import pandas as pd

from ..results.formatting import format_cell
from ..results.result import Result, Sheet
from ..support.language import tr
from ..support.text import format_estimate

_MOST_ROWS, _ROWS_OF_A_LONG_TABLE, _MOST_COLUMNS = 15, 10, 8
_UNRANKED = ("pairs", "histogram")


@dataclass(frozen=True)
class PrintedTable:
    title: str
    headings: list[str]
    rows: list[tuple[str, ...]]
    numeric: list[bool]
    note: str


def print_tables(result: Result) -> list[PrintedTable]:
    """Every short table, and the top of each long one unless a chart shows all of it."""
    charted = {chart.name for chart in result.charts}
    return [
        _print(sheet)
        for sheet in result.sheets
        if len(sheet.rows)
        and sheet.name not in _UNRANKED
        and (len(sheet.rows) <= _MOST_ROWS or sheet.name not in charted)
    ]


def _print(sheet: Sheet) -> PrintedTable:
    rows = sheet.rows if len(sheet.rows) <= _MOST_ROWS else sheet.rows.head(_ROWS_OF_A_LONG_TABLE)
    columns: dict[str, list[str]] = {}
    for earlier, name in zip([None, *rows.columns], rows.columns, strict=False):
        # An error joins the figure before it, so that no figure is printed without its error.
        if sheet.headings.get(name) == tr("Standard error") and earlier in columns:
            columns[earlier] = list(map(_with_error, rows[earlier], rows[name]))
        else:
            columns[name] = list(map(format_cell, rows[name]))
    names = list(columns)[:_MOST_COLUMNS]
    notes = []
    if len(rows) < len(sheet.rows):
        notes.append(
            tr("The first {shown:,} of {total:,} rows.", shown=len(rows), total=len(sheet.rows))
        )
    if notes or len(names) < len(columns):
        notes.append(tr("The whole table, '{name}', is in the exported results.", name=sheet.name))
    return PrintedTable(
        sheet.title,
        [sheet.headings.get(name, name) for name in names],
        list(zip(*(columns[name] for name in names), strict=True)),
        [pd.api.types.is_numeric_dtype(rows[name]) for name in names],
        " ".join(notes),
    )


def _with_error(value: float, error: float) -> str:
    sampled = pd.notna(value) and pd.notna(error) and error > 1e-12
    return format_estimate(value, error) if sampled else format_cell(value)
