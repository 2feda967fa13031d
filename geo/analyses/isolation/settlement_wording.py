"""The places that are worst off, and those that a what-if changes most, in sentences."""

import numpy as np
import pandas as pd

from ....reliability.arrays import Floats
from ....reliability.estimates import Z95
from ...results.formatting import format_chance_roughly, format_share
from ...sites.attachment import Attachment
from ...support.language import tr
from ...support.notes import name_some
from ...support.text import format_amount, format_percent

_NAMED = 5


def _format_chance(share: float, error: float) -> str:
    """What was merely never or always seen is a bound."""
    return format_share(share, error) if share in (0, 1) else format_chance_roughly(share)


def describe_changes(rows: pd.DataFrame) -> list[str]:
    """Only changes beyond both sampling errors count, which is cautious on shared damage."""
    if "p_without" not in rows:
        return []
    change = (rows["p_cut_off"] - rows["p_without"]).abs()
    clear = change[change > Z95 * np.hypot(rows["cut_err"], rows["before_err"]) + 1e-12]
    if clear.empty:
        return [tr("Your changes make no clear difference to any one place's chance.")]

    def name(row: int) -> str:
        chances = rows["p_without"][row], rows["p_cut_off"][row]
        before, after = map(
            _format_chance, chances, (rows["before_err"][row], rows["cut_err"][row])
        )
        if before == after:
            before, after = map(format_percent, chances)
        return tr(
            "{name} (from {before} to {after})", name=rows["name"][row], before=before, after=after
        )

    most = clear.sort_values(ascending=False, kind="stable").index
    names = name_some(map(name, most), limit=_NAMED)
    return [tr("The chance of being cut off changes most for {names}.", names=names)]


def describe_settlements(rows: pd.DataFrame, expected: Floats, sites: Attachment) -> list[str]:
    """`expected` is each row's mean loss."""
    unit = sites.unit

    def name(row: int) -> str:
        share, error, size = (rows[key][row] for key in ("p_cut_off", "cut_err", "weight"))
        facts = {
            "name": rows["name"][row],
            "chance": _format_chance(share, error),
        }
        if size == 1 and not sites.weight_field:
            return tr("{name} (a chance of {chance})", **facts)
        facts |= {"size": format_amount(size, unit), "unit": unit}
        return tr("{name} ({size} {unit}, each with a chance of {chance})", **facts)

    sentences, worst = [], np.argsort(-expected, kind="stable")[:_NAMED]
    if len(worst := worst[expected[worst] > 0]) and len(rows) > 1:
        likeliest = np.flatnonzero((rows["p_cut_off"] > 0) & (rows["weight"] > 0))[:_NAMED]
        sentences.append(
            tr("Likeliest to be cut off: {names}.", names=name_some(map(name, likeliest)))
        )
        if others := [name(each) for each in worst if each not in likeliest]:
            sentences.append(
                tr("Others that add most to the total: {names}.", names=name_some(others))
            )
    if "on_list" in rows:
        listed = rows[rows["on_list"]]
        sentences.append(
            tr(
                "Settlements whose every way in passes a slope zone, which is the Cabinet Office's "
                "rule for a risk of isolation: {count:,}, with {size:,.0f} {unit}.",
                count=len(listed),
                size=listed["weight"].sum(),
                unit=unit,
            )
        )
    return sentences
