"""Which columns of a table hold shares, which read as percentages, or counts, which read whole."""

import re
from itertools import pairwise

import pandas as pd

from ..results.result import Sheet
from ..support.language import tr

_ANYWHERE = re.compile(
    r"p_.+|(.+_)?(chance|importance|reliability|survival|share|served|reached|connected|delivered|freq)(_.+)?"
)
_BESIDE = {
    "importance": ("gain",),
    "p_base": ("change",),
    "connected": ("line", "ring", "y"),
    "served": ("p5", "p25", "p50", "p75", "p95"),
}
"""Names that mean a share only in a table that has the share given first."""
_WEIGHTS = ("weight", "demand", "cut_now", "regained", "still_cut_off", "no_road")
_MANY = 50


def pair_errors(sheet: Sheet) -> dict[str, str]:
    """The column of standard errors of each column that has one, which is always the next."""
    return {
        name: following
        for name, following in pairwise(sheet.rows.columns)
        if following.endswith(("_err", "_error"))
    }


def find_shares(sheet: Sheet) -> set[str]:
    """Those that are declared or named as such, if their values all could be, and their errors."""
    rows, errors = sheet.rows, pair_errors(sheet)
    possible = {
        name
        for name in rows
        if name not in errors.values()
        and pd.api.types.is_float_dtype(rows[name])
        and not (rows[name].abs() > 1 + 1e-9).any()
    }
    shares = {name for name in possible if name in sheet.shares or _ANYWHERE.fullmatch(name)}
    shares |= {name for sign in shares for name in _BESIDE.get(sign, ()) if name in possible}
    return shares | {errors[name] for name in shares if name in errors}


def find_counts(sheet: Sheet) -> set[str]:
    """The known amounts whose fractions mean nothing, such as those of a person in a mesh."""
    rows, errors = sheet.rows, pair_errors(sheet)
    amounts = {
        name
        for name in _WEIGHTS
        if name in rows and name not in errors and pd.api.types.is_float_dtype(rows[name])
    }
    are_people = any(sheet.headings.get(name) == tr("People") for name in amounts)
    return amounts if are_people or any(rows[name].max() >= _MANY for name in amounts) else set()
