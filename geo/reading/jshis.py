"""The mesh tables of J-SHIS, Japan's seismic hazard station, zipped or not.

A national table has millions of rows, so it is read in parts and only the wanted squares are kept.
"""

import codecs
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
import pandas as pd

from ...reliability.arrays import Floats
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import name_some
from .mesh import encode_mesh

_ROWS_AT_ONCE, _MOST_COMMENTS = 500_000, 200
_DAMAGED = (ValueError, EOFError, zipfile.BadZipFile, zlib.error)


class _Table(NamedTuple):
    fields: list[str]
    code: int
    """Which of them is the mesh code."""
    delimiter: str
    rows: IO[str]
    first_line: int


def list_fields(path: Path) -> list[str]:
    """The columns besides the mesh code, or none if this is no J-SHIS table."""
    if path.suffix.lower() not in (".csv", ".tsv", ".txt", ".zip"):
        return []
    with _open_table(path) as table:
        return [name for name in table.fields if name and name.upper() != "CODE"] if table else []


def read_at(path: Path, field: str, degrees: Floats) -> Floats:
    """A column's value in the square that holds each point, and NaN where the table has none."""
    quarter = encode_mesh(degrees)
    codes = [quarter, quarter // 10, quarter // 100]  # 250 m, 500 m and 1 km.
    wanted, found = np.unique(codes), []
    with _open_table(path) as table:
        assert table, "only a table that has fields can be read"
        column = table.fields.index(field)
        try:
            for part in pd.read_csv(
                table.rows, sep=table.delimiter, header=None, names=range(len(table.fields)),
                usecols=[table.code, column], index_col=False, chunksize=_ROWS_AT_ONCE,
                skipinitialspace=True, skip_blank_lines=False, low_memory=False,
            ):  # fmt: skip
                code = _to_numbers(part[table.code], path, table)
                kept = np.isin(code, wanted)
                found.append(pd.Series(_to_numbers(part[column][kept], path, table), code[kept]))
        except _DAMAGED:
            raise InputError(
                tr(
                    "{file} is damaged, or is not a J-SHIS table. Download it again.",
                    file=path.name,
                )
            ) from None
    values = pd.concat(found).groupby(level=0).max() if found else pd.Series(dtype=float)
    result = np.full(len(degrees), np.nan)
    for square in codes:
        result = np.where(np.isnan(result), values.reindex(square.astype(float)).to_numpy(), result)
    return result


def _to_numbers(column: pd.Series, path: Path, table: _Table) -> Floats:
    if table.delimiter == ";" and not pd.api.types.is_numeric_dtype(column):
        column = column.str.replace(",", ".")  # Semicolons go with decimal commas.
    numbers = pd.to_numeric(column, errors="coerce")
    if not pd.api.types.is_numeric_dtype(column):
        bad = column[numbers.isna() & ~column.fillna("").str.strip(" \x1a").isin(["", "-"])]
        if len(bad):
            problem = tr("'{value}' is not a number.", value=bad.iloc[0])
            if re.fullmatch(r"\d+N", bad.iloc[0]):
                problem = tr(
                    "The N of '{value}' may mark the old Tokyo datum, some 450 m away. Download the "
                    "table in the world geodetic system, whose codes have no letter.",
                    value=bad.iloc[0],
                )
            line = table.first_line + bad.index[0]
            raise InputError(
                tr("{file}, line {line}: {problem}", file=path.name, line=line, problem=problem)
            )
    return numbers.to_numpy(dtype=float)


@contextmanager
def _open_table(path: Path) -> Iterator[_Table | None]:
    with ExitStack() as stack:
        try:
            if zipfile.is_zipfile(path):
                table = _find_in_zip(stack.enter_context(zipfile.ZipFile(path)), path, stack)
            else:
                table = _find_header(stack.enter_context(path.open("rb")))
        except (OSError, RuntimeError, *_DAMAGED):  # The general reader says what is wrong.
            table = None
        yield table


def _find_in_zip(archive: zipfile.ZipFile, path: Path, stack: ExitStack) -> _Table | None:
    names = (name for name in archive.namelist() if name.lower().endswith(".csv"))
    found = {name: _find_header(stack.enter_context(archive.open(name))) for name in names}
    tables = {Path(name).name: table for name, table in found.items() if table}
    if sum(table is not None for table in found.values()) > 1:
        raise InputError(
            tr(
                "{file} holds several J-SHIS tables: {names}. Unzip it, and choose one.",
                file=path.name,
                names=name_some(tables),
            )
        )
    return next(iter(tables.values()), None)


def _find_header(raw: IO[bytes]) -> _Table | None:
    """A spreadsheet may have changed the encoding, the delimiter, the quotes and the order."""
    is_wide = raw.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    raw.seek(0)
    # Only comments hold anything but ASCII.
    text = io.TextIOWrapper(raw, "utf-16" if is_wide else "utf-8-sig", errors="replace")
    for number in range(1, _MOST_COMMENTS):
        line = text.readline(10_000)
        delimiter = max(",;\t", key=line.count)
        cells = [cell.strip(' "\t\n') for cell in line.split(delimiter)]
        fields = [cell.lstrip("# ") for cell in cells]
        names = [field.upper() for field in fields]
        if "CODE" in names and len(names) > 1:
            code = names.index("CODE")
            if cells[code].startswith("#") or "JCODE" in names:
                return _Table(fields, code, delimiter, text, number + 1)
    return None
