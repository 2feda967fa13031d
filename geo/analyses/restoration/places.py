"""How long each place waits."""

from collections.abc import Sequence

import numpy as np

from ....reliability.arrays import Floats
from ....reliability.restoration.outlook import Outlook, Times
from ...language import tr
from ...results.common import plain_links, source_layer
from ...results.result import Layer, MapView, Result, Sheet
from ...results.styles import PALETTE, Plain, Ranges, Swatch, choose_breaks, style_ranges
from .setting import Setting


def add_places(result: Result, setting: Setting, outlook: Outlook, days: Sequence[float]) -> None:
    """Add the demands and priority sites with their service times, and the nodes' rejoin times."""
    network, sites = setting.network, setting.sites
    service, rejoin = outlook.service, outlook.rejoin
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
        **{name: values[setting.problem.supply.demands] for name, values in rejoining.items()},
    }

    title = tr("Expected days without service")
    style = _style_days("days_out", title, service.mean)
    columns = {name: setting.per_demand(values) for name, values in waits.items()}
    columns["weight"] = sites.supply.weight
    if sites.demands:
        features = sites.demands.to_features(network.frame, **columns)
        result.layers.append(Layer("demands", tr("Demands"), features, style))
    else:
        features = network.node_frame(**columns)
        result.layers.append(Layer("demands", tr("Demands"), features, style, "dot"))
    if first := setting.priority_sites:
        columns = {name: setting.per_priority_site(values) for name, values in waits.items()}
        features = first.to_features(network.frame, **columns)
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
    style = _style_days("rejoin_day", tr("Expected days until rejoined"), rejoin.mean)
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


def _style_days(field: str, title: str, days: Floats) -> Ranges:
    missing = tr("cut off even without damage")
    return style_ranges(field, title, choose_breaks(float(np.nanmax(days))), missing=missing)
