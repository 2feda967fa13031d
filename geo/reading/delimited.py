"""Tables as spreadsheets really save them: CSV, or Excel's own format."""

import csv
import io
from collections import Counter
from pathlib import Path

import pandas as pd

from ..support import limits
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes
from . import excel
from .encoding import read_text
from .paths import split_layer
from .table import Table, name_columns

SUFFIXES = (".csv", ".tsv", ".txt", *excel.SUFFIXES)
_PADDING = " \t\u3000\xa0\x1a\u200b\ufeff"
Rows = dict[int, list[str]]
"""The cells of each row that has any, by line number."""

csv.field_size_limit(1 << 30)  # One cell may hold a whole road, as well-known text.


def is_table(given: Path) -> bool:
    return split_layer(given)[0].suffix.lower() in SUFFIXES


def read_rows(given: Path, notes: Notes, *, encoding: str | None = None) -> tuple[Rows, str]:
    """The rows from the first full one on, and the delimiter that separates the cells."""
    path, sheet = split_layer(given)
    if path.suffix.lower() in excel.SUFFIXES:
        rows, delimiter = excel.read_sheet(path, sheet, notes), ","
    else:
        rows, delimiter = _read_csv(read_text(path, notes, encoding=encoding), path.name)
    widest = max((_count_filled(cells) for cells in rows.values()), default=0)
    if widest < 2:
        raise InputError(
            tr("{file} has fewer than two columns. Part them with commas.", file=path.name)
        )
    # A title or Excel's "sep=" line fills far fewer cells than the header does.
    first = next(line for line, cells in rows.items() if _count_filled(cells) > max(1, widest // 2))
    if first > min(rows):
        notes.assume(tr("{file} was read from line {line} on.", file=path.name, line=first))
    return {line: cells for line, cells in rows.items() if line >= first}, delimiter


def read_table(path: Path, notes: Notes, *, encoding: str | None = None) -> Table:
    """A table with a header, every value as text."""
    rows, delimiter = read_rows(path, notes, encoding=encoding)
    header = rows.pop(next(iter(rows)))
    for line, cells in rows.items():
        if any(cells[len(header) :]):
            raise InputError(
                tr(
                    "{file}, line {line}: there are more values than headings. Put quotes around "
                    "any value that contains '{delimiter}'.",
                    file=path.name,
                    line=line,
                    delimiter=delimiter,
                )
            )
    padded = [(cells + [""] * len(header))[: len(header)] for cells in rows.values()]
    frame = pd.DataFrame(padded, columns=name_columns(header), dtype=object)
    return Table(path.name, frame, pd.Series(list(rows), dtype=int), decimal_comma=delimiter == ";")


def _read_csv(text: str, file: str) -> tuple[Rows, str]:
    limits.FEATURES.check(text.count("\n"), file)
    if "\0" in text.rstrip("\0"):
        raise InputError(tr("{file} is not a CSV file. Save it again as CSV.", file=file))
    delimiter = max("\t;,", key=lambda each: _regularity(_parse(text[:100_000], each)))
    # A quote that is never closed swallows the rest of the file, and this last line with it.
    rows = _parse(text.rstrip("\0") + "\n\nend", delimiter)
    line, cells = rows.popitem()
    if cells != ["end"]:
        raise InputError(
            tr(
                '{file}, line {line}: a quote (") is never closed. Add or remove one.',
                file=file,
                line=line,
            )
        )
    return rows, delimiter


def _parse(text: str, delimiter: str) -> Rows:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows, line = {}, 1
    for padded in reader:
        if any(cells := [cell.strip(_PADDING) for cell in padded]):
            rows[line] = cells
        line = reader.line_num + 1
    return rows


def _regularity(rows: Rows) -> int:
    """How many rows share the commonest width above one."""
    return max(Counter(len(cells) for cells in rows.values() if len(cells) > 1).values(), default=0)


def _count_filled(cells: list[str]) -> int:
    return sum(map(bool, cells))
