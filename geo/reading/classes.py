"""Class tables, which give a number for each kind of ground, pipe or road."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes
from ..support.text import fold
from .delimited import read_rows
from .table import Table, name_columns


def read_classes(path: Path, notes: Notes) -> dict[str, float]:
    """Numbers are the second column, or the first if only it has any. A header is optional."""
    rows, delimiter = read_rows(path, notes)
    lines, width = list(rows), len(next(iter(rows.values())))
    name_field, number_field = fields = name_columns(["", ""])
    pairs = pd.DataFrame([[*cells, ""][:2] for cells in rows.values()], columns=fields)
    table = Table(path.name, pairs, pd.Series(lines), decimal_comma=delimiter == ";")
    if _has_numbers(table, name_field) and not _has_numbers(table, number_field):
        name_field, number_field = number_field, name_field

    classes: dict[str, float] = {}
    numbers = table.try_numbers(number_field).tolist()
    for line, name, number in zip(lines, pairs[name_field], numbers, strict=True):
        if np.isnan(number) and line == lines[0]:
            continue  # The header.
        too_wide = any(rows[line][width:])
        if np.isnan(number) or too_wide or classes.setdefault(fold(name), number) != number:
            raise InputError(
                tr(
                    "{file}, line {line}: class '{name}' needs one number, and only one.",
                    file=path.name,
                    line=line,
                    name=name,
                )
            )
    table.take(~np.isnan(numbers)).refuse_ambiguous(number_field)
    return classes


def _has_numbers(table: Table, field: str) -> bool:
    return not np.isnan(table.try_numbers(field)).all()
