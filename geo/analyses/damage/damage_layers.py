"""Each link's and node's chance of failing, in all and by mode."""

from collections.abc import Mapping

import numpy as np

from ....reliability.arrays import Floats
from ....reliability.failure_statistics import FailureStatistics
from ...damage.scenario import Scenario
from ...results.naming import name_mode
from ...results.result import Layer, MapView, Result
from ...results.styles import style_risk
from ...support.language import tr


def add_failure_layers(
    result: Result, scenario: Scenario, statistics: FailureStatistics, medians: Mapping[str, Floats]
) -> None:
    network, title = scenario.network, tr("Chance of failing")
    names = np.array([name_mode(mode.name) for mode in scenario.modes], dtype=object)
    total, by_mode = statistics.chance[0], statistics.chance[1:]
    columns = {
        "p_fail": total,
        "fail_err": statistics.chance_error[0],
        "cause": np.where(by_mode.any(axis=0), names[by_mode.argmax(axis=0)], ""),
    }
    labels = {}
    for number, name in enumerate(names, start=1):
        columns[f"p_mode{number}"] = statistics.chance[number]
        columns[f"mode{number}_err"] = statistics.chance_error[number]
        labels[f"p_mode{number}"] = f"{title}: {name}"

    count, style = network.graph.link_count, style_risk("p_fail", title)
    links = network.link_frame(**{key: each[:count] for key, each in columns.items()}, **medians)
    result.layers.append(Layer("links", tr("Links"), links, style, labels=labels))
    if (fragile := total[count:] > 0).any():
        nodes = network.node_frame(**{key: each[count:] for key, each in columns.items()})
        nodes = nodes[fragile].reset_index(drop=True)
        result.layers.append(Layer("nodes", tr("Nodes"), nodes, style, "dot", labels))
    result.maps.append(MapView("map", title, ("links", "nodes")))
    if len(names) > 1:
        result.maps += [
            MapView(field[2:], label, ("links", "nodes"), style=style_risk(field, label))
            for field, label in labels.items()
        ]
