"""Solving the damaged model, and saying what it delivers."""

import numpy as np

from ....reliability.estimates import Estimate
from ....reliability.progress import Progress
from ....reliability.split import split_links
from ....reliability.supply import Supply
from ...damage.survival import load_damage
from ...hydraulics.loading import (
    compare_with_mean,
    open_system,
    require_model,
    state_leaks,
    state_unsolved,
)
from ...hydraulics.water_system import WaterSystem
from ...network.model import Network
from ...results.formatting import format_figure, format_share
from ...results.ranges import add_exceedance
from ...results.result import Result, summarise
from ...results.shared_layers import describe_sampling
from ...sites.valves import load_segments
from ...support.language import tr
from ...support.notes import Notes
from ...support.text import format_percent
from ..valve_report import add_valves
from . import WaterOptions
from .sampling import Tally, sample_delivery
from .water_layers import add_layers, add_places, list_junctions, locate_places

_DAY_S = 86_400


def run(network: Network, options: WaterOptions, notes: Notes, progress: Progress) -> Result:
    notes.withdraw(require_model(network).layout_only)
    damage = load_damage(network, options, notes)
    segments = load_segments(network, options, notes, crs=options.sites_crs)
    places = locate_places(network, options, notes)
    by_breaks = network.damageable & ~network.links_of(list(options.set_survival or ()))
    with open_system(network, options, notes, progress) as system:
        progress.stage(tr("Solving the damaged network"))
        tally = sample_delivery(
            system,
            damage,
            by_breaks & (options.survival is None),
            segments,
            is_shut=options.is_shut,
            samples=options.samples,
            seed=options.seed,
            progress=progress,
        )
    _state_damage(options, tally, notes)
    result = _report(network, system, tally, options)
    result.notes = notes
    if not tally.is_certain:
        _add_range(result, tally)
    add_layers(result, network, system, tally, damage)
    if places:
        add_places(result, network, system, tally, places)
    else:
        list_junctions(result, network, system, tally)
    if segments:
        whole = split_links(network.graph, np.empty(0, dtype=np.int64), np.empty(0))[0]
        weight = system.share * system.demand_m3d
        supply = Supply(whole, system.sources, np.arange(len(weight)), weight)
        add_valves(result, network, segments, damage, supply, tr("m³ a day"), options, progress)
    if not tally.is_certain:
        result.sentences.append(describe_sampling(tally.samples))
    return result


def _state_damage(options: WaterOptions, tally: Tally, notes: Notes) -> None:
    if options.is_shut:
        options.warn_of_unused({"leak_model"}, notes)
        if not options.has_valves:
            notes.assume(
                tr("Each damaged pipe is shut by itself, as if it had a valve at both ends.")
            )
    elif tally.can_leak:
        state_leaks(options, notes)
    if options.close and not options.is_shut:
        notes.assume(tr("Features that you closed lose no water."))
    state_unsolved(tally.unsolved, tally.retried, tally.samples, notes)


def _report(network: Network, system: WaterSystem, tally: Tally, options: WaterOptions) -> Result:
    delivered, at_most = tally.delivered, tally.delivered_at_most
    shares = {"delivered": _show(delivered), "connected": _show(tally.connected)}
    if tally.unsolved:
        shares["delivered"] = tr("{low} to {high}", low=_show(delivered), high=_show(at_most))
    if options.is_shut:
        headline = tr(
            "With the damage shut off, {delivered} of the demand is delivered, and {connected} is "
            "connected.",
            **shares,
        )
    else:
        headline = tr(
            "{delivered} of the demand is delivered, and {connected} is connected.", **shares
        )
    lost = tally.lost_m3s and tally.lost_m3s.scaled(_DAY_S)
    summary = {
        **summarise("delivered", delivered),
        "delivered_at_most": at_most.value,
        **summarise("connected", tally.connected),
        **summarise("lost_m3d", lost or Estimate.exactly(np.nan)),
        "delivered_undamaged": system.undamaged.delivered,
        "demand_m3d": system.demand_m3d,
        "hour": options.hour,
        "tanks": options.tanks,
        "damaged_pipes": "shut" if options.is_shut else "leaking",
        "samples": tally.samples,
        "unsolved": tally.unsolved,
        "retried": tally.retried,
    }
    result = Result(network.projection, headline, tally.is_certain and not tally.unsolved, summary)
    facts = {"hour": options.hour, "demand": system.demand_m3d}
    result.sentences.append(
        tr("That is of {demand:,.0f} m³ a day, at hour {hour:g}, with the tanks drained.", **facts)
        if options.tanks == "drained"
        else tr(
            "That is of {demand:,.0f} m³ a day, at hour {hour:g}, before any tank runs dry.",
            **facts,
        )
    )
    result.sentences += compare_with_mean(network, system, options.hour)
    if lost and tally.can_leak:
        result.sentences.append(
            tr(
                "At that moment, leaks and breaks lose water at a rate of {lost} m³ a day.",
                lost=format_figure(lost),
            )
        )
    return result


def _show(share: Estimate) -> str:
    return format_share(share.value, share.error)


def _add_range(result: Result, tally: Tally) -> None:
    ranks = {
        rank: tally.shortfall_percent.percentile(100 - rank).scaled(-0.01, plus=1)
        for rank in (5, 50, 95)
    }
    for rank, share in ranks.items():
        result.summary |= summarise(f"delivered_p{rank}", share)
    low, typical, high = (
        format_percent(round(each.value, 3 if 0.99 < each.value < 1 else 2))
        for each in ranks.values()
    )
    result.sentences.insert(
        1,
        tr(
            "Typically about {typical} is delivered; in 9 earthquakes in 10, between {low} and {high}.",
            typical=typical,
            low=low,
            high=high,
        ),
    )
    add_exceedance(
        result,
        tr("Chance of a greater shortfall"),
        tr("Demand not delivered (%)"),
        {tr("Not delivered"): tally.shortfall_percent},
    )
