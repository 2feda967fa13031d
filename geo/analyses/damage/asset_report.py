"""Each bridge and zone with its chance of failing, and those that touch no road."""

import numpy as np

from ....reliability.failure_statistics import FailureStatistics
from ...damage.scenario import Scenario
from ...results.asset_layers import mark_assets, outline_zones
from ...results.naming import Gazetteer, name_assets, name_links
from ...results.result import MapView, Result, Sheet
from ...results.styles import style_risk
from ...support.language import tr


def add_assets(
    result: Result, scenario: Scenario, statistics: FailureStatistics, places: Gazetteer | None
) -> None:
    network, assets = scenario.network, scenario.assets
    _list_astray(result, scenario)
    if not len(assets):
        return
    chance, error = statistics.of_units[assets.unit], statistics.unit_error[assets.unit]
    names, order = name_assets(network, assets, places), np.argsort(-chance, kind="stable")
    title, rows = tr("Bridges, zones and closures"), assets.stretches
    columns = {
        "id": (tr("Id"), assets.ids),
        "name": (tr("Name"), names),
        "road": (tr("Road"), name_links(network, assets.main_links(network), places)),
        "length_km": (tr("Length (km)"), np.bincount(rows.owner, rows.length_km(network))),
        "p_fail": (tr("Chance of failing"), chance),
        "fail_err": (tr("Standard error"), error),
    }
    result.sheets.append(
        Sheet.of(
            "asset_list",
            title,
            {key: (heading, each[order]) for key, (heading, each) in columns.items()},
        )
    )
    style, own = (
        style_risk("p_fail", tr("Chance of failing")),
        {"name": names, "p_fail": chance, "fail_err": error},
    )
    result.layers += [
        mark_assets(network, assets, np.arange(len(assets)), "assets", title, style, **own),
        *outline_zones(network, assets, style, **own),
    ]
    result.maps.append(MapView("assets", title, ("links", "zones", "assets"), faint=("links",)))


def _list_astray(result: Result, scenario: Scenario) -> None:
    astray = [
        (mode.name, mode.inventory.table.numbering[row], mode.inventory.feature_names[row])
        for mode in scenario.assets.modes
        for row in mode.inventory.astray
    ]
    if astray:
        headings = {"mode": tr("Failure mode"), "feature": tr("Feature"), "name": tr("Name")}
        columns = zip(headings.items(), zip(*astray, strict=True), strict=True)
        rows = {key: (heading, list(values)) for (key, heading), values in columns}
        result.sheets.append(
            Sheet.of("off_network", tr("Bridges, zones and closures that touch no road"), rows)
        )
