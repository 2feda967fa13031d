"""How long each place waits, and the order of repair, as layers."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import rankdata

from ....reliability.arrays import Floats
from ....reliability.restoration.restoration_result import RestorationResult, Times
from ....reliability.restoration.simulation import Starts
from ...network.model import Network
from ...results.naming import name_links
from ...results.result import Layer, MapView, Result, Sheet
from ...results.shared_layers import plain_links, source_layer
from ...results.styles import PALETTE, Plain, Ranges, Swatch, choose_breaks, style_ranges
from ...support.language import tr
from ...support.notes import Notes
from .restoration_inputs import RestorationInputs

_MOST_ROWS = 100
_DAY_BREAKS = (0.1, 1, 3, 7, 30)
"""The same on every map, so that two plans can be compared by their colours."""
_RARE = 0.01


def add_places(
    result: Result, inputs: RestorationInputs, restoration: RestorationResult, days: Sequence[float]
) -> None:
    """Add the demands and priority sites with their service times, and the nodes' rejoin times."""
    network, sites = inputs.network, inputs.sites
    service, rejoin = restoration.service, restoration.rejoin
    rejoining = {
        "rejoin_day": rejoin.mean,
        "rejoin_err": rejoin.error,
        "rejoin_var": rejoin.variance,
    }
    waits = {
        "days_out": service.mean,
        "days_err": service.error,
        "days_var": service.variance,
        **_describe_days(service, days),
        **{name: values[inputs.problem.supply.demands] for name, values in rejoining.items()},
    }

    title = tr("Expected days without service")
    style = _style_days("days_out", title)
    columns = {name: inputs.per_demand(values) for name, values in waits.items()}
    columns["weight"] = sites.supply.weight
    if sites.demands:
        features = sites.demands.to_features(network.projection, **columns)
        result.layers.append(Layer("demands", tr("Demands"), features, style))
    else:
        features = network.node_frame(**columns)
        result.layers.append(Layer("demands", tr("Demands"), features, style, "dot"))
    if first := inputs.priority_sites:
        columns = {name: inputs.per_priority_site(values) for name, values in waits.items()}
        features = first.to_features(network.projection, **columns)
        star = Plain(Swatch(tr("Priority sites"), PALETTE[2], 2.6))
        result.layers.append(Layer("priority_sites", tr("Priority sites"), features, star, "star"))
        table = {
            "site": (tr("Priority sites"), first.names),
            "days_out": (title, columns["days_out"]),
            "days_err": (tr("Standard error"), columns["days_err"]),
        }
        result.sheets.append(Sheet.of("priority_waits", tr("Priority sites"), table))

    columns, count = rejoining | _describe_days(rejoin, days), network.graph.node_count
    features = network.node_frame(**{name: values[:count] for name, values in columns.items()})
    style = _style_days("rejoin_day", tr("Expected days until rejoined"))
    result.layers += [Layer("nodes", tr("Nodes"), features, style, "dot"), plain_links(network)]
    if sites.sources:
        result.layers.append(source_layer(network, sites.sources))
    result.maps.append(MapView("map", title, ("network", "demands", "priority_sites", "sources")))


def _describe_days(times: Times, days: Sequence[float]) -> dict[str, Floats]:
    """The chance on each day, and its error. The names fit ten letters up to day 36500."""
    columns = {}
    for day in days:
        name = f"{day:.10g}".replace(".", "_")
        columns[f"p_day{name}"] = times.chance_on(day)
        columns[f"d{name}_err"] = times.chance_error_on(day)
    return columns


def _style_days(field: str, title: str) -> Ranges:
    return style_ranges(field, title, _DAY_BREAKS, missing=tr("cut off even without damage"))


def _rank(starts: Starts, samples: int) -> Floats:
    """By the mean starting day, but the rarely damaged last: one sample can put any link at day 0."""
    chance = starts.repaired / samples
    is_rare = chance < min(_RARE, chance.max() / 10)
    day = starts.mean.round(9)
    return rankdata(day + is_rare * (np.nanmax(day) + 1), method="min", nan_policy="omit")


def add_order(result: Result, network: Network, starts: Starts, samples: int, notes: Notes) -> None:
    """Rank links and nodes by the mean day on which their repair starts, when they need one."""
    if not starts.repaired.any():
        return
    notes.assume(
        tr(
            "The repair order is an average over the samples. Links that rarely need repair are "
            "ranked after all the others, however urgent they would be."
        )
    )
    rank = _rank(starts, samples)
    columns = {
        "rank": rank,
        "start_day": starts.mean,
        "start_err": starts.error,
        "p_repair": starts.repaired / samples,
        "repair_err": starts.chance_error,
    }
    title = tr("Repair order")
    breaks = [each for each in choose_breaks(np.nanmax(rank)) if each >= 1] or [1]
    style = style_ranges("rank", tr("Rank (1 is repaired first)"), breaks, low_is_bad=True)
    # Of equal ranks, the likeliest repair leads.
    order = np.lexsort((-starts.repaired, rank))[: np.count_nonzero(starts.repaired)]
    link_count = network.graph.link_count
    links, nodes = order[order < link_count], order[order >= link_count] - link_count

    features = network.link_frame(**{name: each[:link_count] for name, each in columns.items()})
    ranked = features.iloc[links].astype({"rank": int}).reset_index(drop=True)
    if len(links):
        result.layers.append(Layer("order", title, ranked, style))
        first = ranked.head(_MOST_ROWS)
        table = {
            "rank": (tr("Rank"), first["rank"]),
            "name": (tr("Name"), name_links(network, links[:_MOST_ROWS])),
            "feature": (tr("Feature"), first["feature"]),
            "start_day": (tr("Mean starting day"), first["start_day"]),
            "start_err": (tr("Standard error"), first["start_err"]),
            "p_repair": (tr("Chance of needing repair"), first["p_repair"]),
            "repair_err": (tr("Standard error"), first["repair_err"]),
        }
        result.sheets.append(Sheet.of("first_repairs", tr("Links to repair first"), table))
    if len(nodes):
        features = network.node_frame(**{name: each[link_count:] for name, each in columns.items()})
        ranked = features.iloc[nodes].astype({"rank": int}).reset_index(drop=True)
        result.layers.append(Layer("node_order", tr("Repair order of nodes"), ranked, style))
    result.maps.append(MapView("order", title, ("network", "order", "node_order", "sources")))
