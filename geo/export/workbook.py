"""The tables of one result or of several, as one Excel workbook."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from ..results.result import Result, Sheet, gather_inputs
from ..results.terms import explain_terms
from ..support.language import speaking_of, tr
from .shares import find_counts, find_shares
from .staging import staged
from .theme import measure

_MOST_ROWS, _LONGEST_NAME = 1_048_575, 31
"""Excel's limits for a sheet, leaving a row for the headings."""
_UNFIT_FOR_A_NAME = re.compile(r"[\x00-\x1f\\/?*:\[\]']")
_UNFIT_FOR_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_NARROWEST, _WIDEST, _ROWS_MEASURED = 12, 60, 200


def save_workbook(results: Mapping[str, Result], path: Path) -> None:
    """Write the workbook, all or nothing."""
    with staged(path, inputs=gather_inputs(results)) as folder:
        write_workbook(results, folder / path.name)


def write_workbook(results: Mapping[str, Result], path: Path) -> None:
    """A first sheet with each finding, its warnings and its sheets' names; then a sheet a table."""
    book = Workbook(write_only=True)
    contents = book.create_sheet(tr("Contents"))
    contents.column_dimensions["A"].width, contents.column_dimensions["B"].width = 34, 110
    for number, (name, result) in enumerate(results.items(), start=1):
        with speaking_of(result.subject.vocabulary):
            lines = list(_describe(result))
            for sheet in result.sheets:
                rows = sheet.worded_rows
                for start in range(0, len(sheet.rows), _MOST_ROWS):
                    label = f"{number} {sheet.title}" if len(results) > 1 else sheet.title
                    page = book.create_sheet(_name_sheet(label, book.sheetnames))
                    _fill(page, sheet, rows.iloc[start : start + _MOST_ROWS])
                    lines.append((page.title, sheet.title))
        contents.append([_heading(contents, each) for each in (str(number), result.title_as(name))])
        for line in lines:
            contents.append([_cell(contents, text, wraps=True) for text in line])
        contents.append([])
    book.save(path)


def _describe(result: Result) -> Iterator[tuple[str, str]]:
    if result.subject.earthquake:
        yield tr("Earthquake"), result.subject.earthquake
    for change in result.subject.changes:
        yield tr("Changes tried"), change.text
    label = tr("With the changes tried") if result.subject.is_what_if else tr("Result")
    yield label, f"{result.say_plainly(result.headline)} {result.certainty}"
    for meaning in explain_terms([result.headline]):
        yield tr("How to read it"), meaning
    for warning in result.grave_warnings:
        yield tr("Warning"), result.say_plainly(warning)
    for credit in result.subject.credits:
        yield tr("Credit"), credit


def _name_sheet(title: str, taken: list[str]) -> str:
    """A name that Excel accepts, and that no other sheet has in any case.

    >>> _name_sheet("Cut off: a/b", ["cut off  A B"])
    'Cut off  a b (2)'
    """
    plain, used = _UNFIT_FOR_A_NAME.sub(" ", title), {name.casefold() for name in taken}
    endings = ("" if number == 1 else f" ({number})" for number in count(1))
    tries = (plain[: _LONGEST_NAME - len(ending)].strip() + ending for ending in endings)
    return next(name for name in tries if name and name.casefold() not in used)


def _fill(page: Any, sheet: Sheet, rows: pd.DataFrame) -> None:
    fixed = dict.fromkeys(find_shares(sheet), "0.00%") | dict.fromkeys(find_counts(sheet), "#,##0")
    formats = [fixed.get(name) or _choose_format(rows[name]) for name in rows]
    headings = [sheet.headings.get(name, name) for name in rows]
    for column, (name, heading) in enumerate(zip(rows, headings, strict=True), start=1):
        texts = [each for each in rows[name].head(_ROWS_MEASURED) if isinstance(each, str)]
        width = max(_NARROWEST, measure(heading) // 2, *map(measure, texts))
        page.column_dimensions[get_column_letter(column)].width = min(width + 3, _WIDEST)
    page.freeze_panes = "A2"
    page.auto_filter.ref = f"A1:{get_column_letter(len(headings))}{len(rows) + 1}"
    page.append([_heading(page, heading) for heading in headings])
    for row in rows.itertuples(index=False):
        page.append([_cell(page, *each) for each in zip(row, formats, strict=True)])


def _choose_format(values: pd.Series) -> str:
    """The cells keep every digit, and show a few."""
    if not pd.api.types.is_float_dtype(values):
        return "General"
    if (values.dropna() == values.dropna().round()).all():
        return "0"
    return "#,##0.0" if values.abs().max() >= 100 else "0.0##"


def _cell(page: Any, value: Any, number_format: str = "General", *, wraps: bool = False) -> Any:
    if pd.isna(value) is True:
        return None
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, int | float) and math.isfinite(value):
        cell = WriteOnlyCell(page, value)
        cell.number_format = number_format
        return cell
    text = _UNFIT_FOR_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value))
    cell = WriteOnlyCell(page, text)
    cell.data_type = "s"  # Or else =1+1 would be a formula, and #N/A an error.
    cell.number_format = "@" if len(text) < 256 else "General"  # Excel shows longer ones as ###.
    if wraps:
        cell.alignment = Alignment(wrap_text=True, vertical="top")
    return cell


def _heading(page: Any, text: str) -> Any:
    cell = _cell(page, text, wraps=True)
    cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="EEF1F4")
    return cell
