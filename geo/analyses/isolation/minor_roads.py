"""How much the answer depends on the minor roads, which maps record least well."""

from __future__ import annotations

import numpy as np

from ....reliability.estimates import Estimate
from ....reliability.isolation.cheapest_ways import CheapestWays
from ....reliability.isolation.component_sampling import Tally, Variant
from ...network.road_tags import propose_minor_roads
from ...reading.filters import match_rows
from ...results.formatting import format_figure
from ...results.ranges import round_known
from ...results.result import Result, summarise
from ...support.language import tr
from ...support.notes import Notes
from . import IsolationOptions
from .causes import Causes

_LARGE_CHANGE = 2


def list_variants(causes: Causes, options: IsolationOptions, notes: Notes) -> list[Variant]:
    """Minor roads that never close, and minor roads that give no detours; or none, if unknown."""
    network, supply = causes.network, causes.sites.supply
    proposed = propose_minor_roads(network.table) if causes.is_of_roads else None
    if not (conditions := options.minor_roads or ((proposed,) if proposed else ())):
        return []
    chosen = match_rows(network.table, conditions, notes)
    minor = chosen[network.row[supply.split.link]]
    length_km = network.length_km[supply.split.link] * supply.split.share
    ways = CheapestWays.of(supply, length_km * np.where(minor, 1, 1e-6) + 1e-12)
    detours = minor.copy()
    detours[ways.pieces_to(supply.demands)] = False
    notes.assume(
        tr(
            "Minor roads are those with {condition}. Without their detours, each place keeps only its "
            "shortest way along them to a main road.",
            condition="; ".join(conditions),
        )
    )
    nothing = np.zeros_like(minor)
    return [Variant(open=minor, closed=nothing), Variant(open=nothing, closed=detours)]


def _round_or_bound(mean: Estimate) -> str:
    return round_known(mean) if mean.value else format_figure(mean)


def add_minor_roads(result: Result, tally: Tally, unit: str, notes: Notes) -> str:
    """Give a sentence to follow the headline, if the answer leans on them."""
    usual, sound, unusable = (each.estimate() for each in (tally.cut_off, *tally.variants))
    result.summary["minor_roads"] = summarise("never_closed", sound) | summarise(
        "no_detours", unusable
    )
    result.sentences.append(
        tr(
            "The mean of about {usual} {unit} would be {sound} if minor roads never closed, and "
            "{unusable} if none could serve as a detour.",
            usual=round_known(usual),
            unit=unit,
            sound=_round_or_bound(sound),
            unusable=_round_or_bound(unusable),
        )
    )
    if unusable.low <= _LARGE_CHANGE * usual.value:
        return ""
    facts = {"unusable": round_known(unusable), "usual": round_known(usual), "unit": unit}
    notes.warn(
        tr(
            "The answer leans on detours by minor roads: without them, {unusable} {unit} are cut "
            "off on average, not {usual}. Check which of them a lorry could really take. The list of "
            "settlements gives each one's chance without them.",
            **facts,
        ),
        impact=1 - usual.value / unusable.value,
    )
    return tr(
        "If minor roads cannot serve as detours: about {unusable} {unit} on average, against an "
        "average of {usual} if they can.",
        **facts,
    )
