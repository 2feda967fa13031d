"""The mesh tables of J-SHIS, Japan's seismic hazard station, zipped or not.

A national table has millions of rows, so it is read in parts and only the wanted squares are kept.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from ...reliability.arrays import Floats
from ..support.errors import InputError
from ..support.language import tr
from .mesh import encode_mesh

_HEADER = re.compile(r"#\s*(CODE\s*,.*)", re.IGNORECASE)
_ROWS_AT_ONCE = 500_000


def list_fields(path: Path) -> list[str]:
    """The columns after the mesh code, or none if this is no J-SHIS table."""
    if path.suffix.lower() not in (".csv", ".txt", ".zip"):
        return []
    with _open_rows(path) as (fields, _, _):
        return fields[1:]


def read_at(path: Path, field: str, degrees: Floats) -> Floats:
    """A column's value in the square that holds each point, and NaN where the table has none."""
    quarter = encode_mesh(degrees)
    codes = [quarter, quarter // 10, quarter // 100]  # 250 m, 500 m and 1 km.
    wanted, found = np.unique(codes), []
    with _open_rows(path) as (fields, rows, first_line):
        columns = [0, fields.index(field)]
        try:
            for part in pd.read_csv(
                rows, header=None, names=range(len(fields)), usecols=columns, index_col=False,
                chunksize=_ROWS_AT_ONCE, skipinitialspace=True, skip_blank_lines=False,
                low_memory=False,
            ):  # fmt: skip
                code = _to_numbers(part[0], path, first_line)
                kept = np.isin(code, wanted)
                found.append(
                    pd.Series(_to_numbers(part[columns[1]][kept], path, first_line), code[kept])
                )
        except (ValueError, zipfile.BadZipFile):
            raise InputError(
                tr(
                    "{file} is damaged, or is not a J-SHIS table. Download it again.",
                    file=path.name,
                )
            ) from None
    values = pd.concat(found).groupby(level=0).first() if found else pd.Series(dtype=float)
    result = np.full(len(degrees), np.nan)
    for square in codes:
        result = np.where(np.isnan(result), values.reindex(square.astype(float)).to_numpy(), result)
    return result


def _to_numbers(column: pd.Series, path: Path, first_line: int) -> Floats:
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
            line = first_line + bad.index[0]
            raise InputError(
                tr("{file}, line {line}: {problem}", file=path.name, line=line, problem=problem)
            )
    return numbers.to_numpy(dtype=float)


@contextmanager
def _open_rows(path: Path) -> Iterator[tuple[list[str], io.TextIOBase, int]]:
    """The columns' names, the text that follows their line, and the number of its first line."""
    with ExitStack() as stack:
        try:
            if zipfile.is_zipfile(path):
                archive = stack.enter_context(zipfile.ZipFile(path))
                tables = [name for name in archive.namelist() if name.lower().endswith(".csv")]
                raw = archive.open(tables[0]) if len(tables) == 1 else io.BytesIO()
            else:
                raw = path.open("rb")
            # Only comments hold anything but ASCII.
            text = stack.enter_context(io.TextIOWrapper(raw, "utf-8-sig", errors="replace"))
            line, header = 1, None
            while not header and (comment := text.readline(10_000)).startswith("#"):
                line, header = line + 1, _HEADER.match(comment)
        except (
            OSError,
            RuntimeError,
            zipfile.BadZipFile,
        ):  # The general reader says what is wrong.
            text, line, header = io.TextIOWrapper(io.BytesIO()), 1, None
        yield [name.strip() for name in header[1].split(",")] if header else [], text, line
