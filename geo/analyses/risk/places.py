"""Each place's chance of being cut off in a year, and in 30."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....reliability.arrays import Bools, Floats, Ints
from ....reliability.estimates import Z95
from ....reliability.risk.stratified import CutOffRates
from ....reliability.supply import Supply
from ...hazard.fault_files import Fault
from ...hazard.recurrence import PERIOD_YEARS
from ...network.model import Network
from ...results.formatting import format_share
from ...results.naming import Gazetteer
from ...results.result import Layer, MapView, Result, Sheet
from ...results.shared_layers import plain_links, source_layer
from ...results.styles import style_ranges
from ...sites.attachment import Attachment
from ...support.language import tr
from ...support.notes import name_some
from ..isolation.settlements import Settlements
from . import RiskOptions

_BREAKS = (0.001, 0.01, 0.03, 0.06, 0.26)
"""Chances in 30 years. All but 1 % are the breaks of Japan's national hazard map."""
_NAMED = 3


@dataclass(frozen=True, eq=False)
class PlaceRates:
    """Times a year that each node of the split graph is cut off, and last, that any demand is."""

    rates: Floats
    """Three rows: the value and the ends of its interval. NaN is cut off even without damage."""
    fault: np.ndarray
    """The name of the fault that does it most often."""

    @classmethod
    def of(
        cls, found: CutOffRates, supply: Supply, is_safe: Bools, faults: list[Fault]
    ) -> PlaceRates:
        is_served = np.append(supply.reach.undamaged, True)
        is_safe = np.append(is_safe, is_safe[supply.demands[supply.servable]].all())
        rates = np.array([found.rate, *found.interval]) * ~(is_safe & (found.rate == 0))
        names = np.array([*(each.name for each in faults), ""], dtype=object)
        return cls(np.where(is_served, rates, np.nan), np.where(is_served, names[found.leader], ""))

    def within(self, years: float, nodes: Ints) -> tuple[Floats, Floats]:
        """The chance of at least once in so many years, and its error."""
        value, low, high = -np.expm1(-years * self.rates[:, nodes])
        return value, np.maximum(value - low, high - value) / Z95

    def columns(self, nodes: Ints) -> dict[str, np.ndarray]:
        figures = (*self.within(1, nodes), *self.within(PERIOD_YEARS, nodes), self.fault[nodes])
        return dict(
            zip(("p_year", "year_err", "p_30yr", "p30_err", "main_fault"), figures, strict=True)
        )


def add_places(
    result: Result,
    network: Network,
    sites: Attachment,
    rates: PlaceRates,
    places: Gazetteer | None,
    options: RiskOptions,
) -> None:
    assert sites.sources
    supply, title = sites.supply, tr("Chance of being cut off in 30 years")
    style = style_ranges(
        "p_30yr", title, _BREAKS, percent=True, missing=tr("cut off even without damage")
    )
    labels = {
        "p_year": tr("Chance of being cut off in a year"),
        "p_30yr": title,
        "main_fault": tr("Likeliest fault"),
    }
    nodes = network.node_frame(**rates.columns(np.arange(network.graph.node_count)))
    if sites.demands:
        columns = {**rates.columns(supply.demands), "weight": supply.weight}
        features = sites.demands.to_features(network.projection, **columns)
        result.layers.append(Layer("demands", tr("Demands"), features, style, labels=labels))
    result.layers += [
        Layer("nodes", tr("Nodes"), nodes, style, "dot", labels=labels),
        plain_links(network, "links"),
        source_layer(network, sites.sources),
    ]
    shown = ("links", "demands" if sites.demands else "nodes", "sources")
    result.maps.append(MapView("map", title, shown))
    _add_any_demand(result, rates)
    if sites.demands:
        settlements = Settlements.of(sites.demands, places, by_name=bool(options.demand_name))
        _add_settlements(result, settlements, sites, rates, labels)


def _add_any_demand(result: Result, rates: PlaceRates) -> None:
    """The same figures as the fault zone's `yearly`."""
    rate, (_, low, high) = rates.rates[0, -1], -np.expm1(-rates.rates[:, -1])
    [chance], [error] = rates.within(1, np.array([-1]))
    result.summary["yearly"] = {
        "probability": chance,
        "probability_error": error,
        "low": low,
        "high": high,
        "return_period_years": 1 / rate if rate else np.inf,
    }


def _add_settlements(
    result: Result,
    settlements: Settlements,
    sites: Attachment,
    rates: PlaceRates,
    labels: dict[str, str],
) -> None:
    supply, add_up = sites.supply, settlements.add_up
    served = supply.weight * supply.servable
    # A place with nobody in it still has a chance.
    share = (served + (add_up(served) == 0)[settlements.of_demand]) * supply.servable
    total = np.where(add_up(share) > 0, add_up(share), np.nan)
    of_demands = rates.columns(supply.demands)
    fault, yearly = of_demands.pop("main_fault"), np.nan_to_num(rates.rates[0, supply.demands])
    votes = pd.Series(share * yearly).groupby([settlements.of_demand, fault]).sum()
    leaders = [name for _, name in votes.groupby(level=0).idxmax()]
    columns = {
        **settlements.tabulate(),
        "weight": (
            tr("People") if sites.counts_people else tr("Demand"),
            add_up(supply.weight).round(2),
        ),
        **{
            key: (
                labels.get(key, tr("Standard error")),
                add_up(share * np.nan_to_num(each)) / total,
            )
            for key, each in of_demands.items()
        },
        "main_fault": (labels["main_fault"], np.array(leaders, dtype=object)),
    }
    order = np.argsort(-np.nan_to_num(columns["p_30yr"][1], nan=-1), kind="stable")
    rows = {key: (heading, values[order]) for key, (heading, values) in columns.items()}
    sheet = Sheet.of("settlement_list", tr("Settlements, likeliest to be cut off first"), rows)
    result.sheets.append(sheet)
    worst = sheet.rows.query("p_30yr > 0 and weight > 0")[:_NAMED]
    if len(worst):
        names = name_some(
            f"{name} ({format_share(chance, error)})"
            for name, chance, error in worst[["name", "p_30yr", "p30_err"]].to_numpy()
        )
        result.sentences.append(tr("Likeliest to be cut off in 30 years: {names}.", names=names))
