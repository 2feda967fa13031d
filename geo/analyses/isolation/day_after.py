"""With observed closures: who is cut off now, and which road to open first."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....reliability.arrays import Bools, Floats, Ints
from ....reliability.isolation.reopening import find_cut_off, order_reopening
from ...results.asset_layers import mark_assets
from ...results.formatting import agree
from ...results.naming import name_assets
from ...results.result import MapView, Result, Sheet
from ...results.styles import Swatch, style_ranks
from ...support.language import tr
from ...support.notes import Notes, name_some
from ...support.text import format_amount
from .causes import Causes

_UNRANKED_COLOUR = "#5b6770"
"""Darker than the roads under it."""


class _Order(NamedTuple):
    """The closures that cut something off, in the order of lifting."""

    cut_off: float
    closure: Ints
    step: Ints
    """For each closure. Those in a row share one."""
    gain: Floats
    """For each step."""

    @classmethod
    def find(cls, causes: Causes, unusable: Bools) -> "_Order":
        supply, covers = causes.sites.supply, causes.covers("closure")
        steps = order_reopening(supply, covers, unusable)
        return cls(
            supply.weight[find_cut_off(supply, unusable | (covers.sum(axis=1) > 0))].sum(),
            np.array([each for step in steps for each in step.closures], dtype=np.int64),
            np.repeat(np.arange(len(steps)), [len(step.closures) for step in steps]),
            np.array([step.gain for step in steps]),
        )


def add_day_after(result: Result, causes: Causes, detours: Bools | None, notes: Notes) -> None:
    """`detours` are the pieces of minor road that might not serve, if that is known."""
    order = _Order.find(causes, np.zeros(len(causes.sites.supply.split.link), dtype=bool))
    result.summary["cut_off_now"] = order.cut_off
    lead = tr(
        "The observed closures alone cut off {size} {unit} now.",
        size=format_amount(order.cut_off, causes.sites.unit),
        unit=causes.sites.unit,
    )
    sentences = [agree(lead)]
    if first := _add_order(result, causes, order, "reopening", tr("Closures to lift first")):
        sentences.append(tr("Open this first, to reach {size} {unit}: {names}.", **first))
    if detours is not None and (strict := _Order.find(causes, detours)).cut_off > order.cut_off:
        lead = tr(
            "If minor roads cannot serve as detours, they cut off {size} {unit}.",
            size=format_amount(strict.cut_off, causes.sites.unit),
            unit=causes.sites.unit,
        )
        title = tr("Closures to lift first, if minor roads give no detours")
        first = _add_order(result, causes, strict, "reopening_no_minor", title)
        sentences += [
            agree(lead),
            tr("In that case open this first, to reach {size} {unit}: {names}.", **first),
        ]
    result.sentences[:0] = sentences
    notes.assume(
        tr(
            "Closures are lifted in order of the demand that each brings back, taking those in a "
            "row together. Every closure counts as equally hard to lift, and all else as open."
        )
    )


def _add_order(
    result: Result, causes: Causes, order: _Order, name: str, title: str
) -> dict[str, str]:
    """Add its table and map, and give the facts of its first step, if it has any."""
    assert causes.scenario
    network, assets = causes.network, causes.scenario.assets
    labels, (_, closure, step, gain) = name_assets(network, assets, causes.places), order
    columns = {
        "rank": (tr("Order"), step + 1),
        "id": (tr("Id"), assets.ids[closure]),
        "name": (tr("Name"), labels[closure]),
        "regained": (tr("Regained by all of this step"), gain[step].round(2)),
        "still_cut_off": (
            tr("Still cut off"),
            (order.cut_off - gain.cumsum()).clip(0)[step].round(2),
        ),
    }
    result.sheets.insert(int(name != "reopening"), Sheet.of(name, title, columns))

    others = np.setdiff1d(np.flatnonzero(assets.kinds == "closure"), closure)
    style = style_ranks(max(len(gain), 1), marks=True)
    unranked = Swatch(tr("cuts nobody off"), _UNRANKED_COLOUR, 0.9)
    marks = mark_assets(
        network, assets, np.append(closure, others), name.replace("reopening", "closures"),
        tr("Observed closures"), replace(style, swatches=(*style.swatches[:-1], unranked)),
        rank=np.append(step + 1.0, np.full(len(others), np.nan)),
    )  # fmt: skip
    result.layers.append(replace(marks, names=[str(each + 1) for each in step]))
    if not len(gain):
        return {}
    result.maps.append(MapView(name, title, ("links", marks.name, "sources"), faint=("links",)))
    first = name_some(labels[closure[step == 0]])
    return {
        "size": format_amount(gain[0], causes.sites.unit),
        "unit": causes.sites.unit,
        "names": first,
    }
