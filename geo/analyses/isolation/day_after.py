"""With observed closures: who is cut off now, and which road to open first."""

import numpy as np

from ....reliability.isolation.reopening import find_cut_off, order_reopening
from ...results.asset_layers import mark_assets
from ...results.naming import name_assets
from ...results.result import MapView, Result, Sheet
from ...results.styles import style_ranks
from ...support.language import tr
from ...support.notes import Notes, name_some
from .causes import Causes


def add_day_after(result: Result, causes: Causes, notes: Notes) -> None:
    assert causes.scenario
    sites, network, assets = causes.sites, causes.network, causes.scenario.assets
    covers = causes.covers("closure")
    now = sites.supply.weight[find_cut_off(sites.supply, covers.sum(axis=1) > 0)].sum()
    steps, labels = (
        order_reopening(sites.supply, covers),
        name_assets(network, assets, causes.places),
    )
    result.summary["cut_off_now"] = now
    sentences = [
        tr(
            "The observed closures alone cut off {size} {unit} now.",
            size=_show(now),
            unit=sites.unit,
        )
    ]
    closure = np.array([each for step in steps for each in step.closures], dtype=np.int64)
    rank = np.repeat(np.arange(len(steps)), [len(step.closures) for step in steps])
    gain = np.array([step.gain for step in steps])
    columns = {
        "rank": (tr("Order"), rank + 1),
        "id": (tr("Id"), assets.ids[closure]),
        "name": (tr("Name"), labels[closure]),
        "regained": (tr("Regained by this step"), gain[rank].round(2)),
        "still_cut_off": (tr("Still cut off"), (now - gain.cumsum()).clip(0)[rank].round(2)),
    }
    title = tr("Closures to lift first")
    result.sheets.insert(0, Sheet.of("reopening", title, columns))
    others = np.setdiff1d(np.flatnonzero(assets.kinds == "closure"), closure)
    marks = mark_assets(
        network, assets, np.append(closure, others), "closures", tr("Observed closures"),
        style_ranks(max(len(steps), 1), missing=tr("cuts nobody off"), marks=True),
        rank=np.append(rank + 1.0, np.full(len(others), np.nan)),
    )  # fmt: skip
    result.layers.append(marks)
    result.maps.append(
        MapView("reopening", title, ("links", "closures", "sources"), faint=("links",))
    )
    if steps:
        sentences.append(
            tr(
                "Open this first, to reach {size} {unit}: {names}.",
                size=_show(steps[0].gain),
                unit=sites.unit,
                names=name_some(labels[list(steps[0].closures)]),
            )
        )
        notes.assume(
            tr(
                "Closures are lifted in order of the demand that each brings back, taking those in a "
                "row together. Every closure counts as equally hard to lift, and all else as open."
            )
        )
    result.sentences[:0] = sentences


def _show(weight: float) -> str:
    return f"{weight:,.0f}" if weight >= 10 else f"{weight:.3g}"
