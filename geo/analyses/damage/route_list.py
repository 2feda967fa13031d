"""Each named road or pipe, with the failures that are expected along it."""

import numpy as np
import pandas as pd

from ....reliability.failure_statistics import FailureStatistics
from ...damage.scenario import Scenario
from ...results.naming import Gazetteer, name_links
from ...results.result import Result, Sheet
from ...support.language import tr
from ...support.notes import name_some
from .calibration import is_observed

_MOST_TOLD = 5


def add_routes(
    result: Result, scenario: Scenario, statistics: FailureStatistics, places: Gazetteer | None
) -> None:
    """Failures are counted as the headline counts them, so the drawing's links make no difference."""
    network = scenario.network
    links = np.flatnonzero(network.is_inside)
    names = name_links(network, links, places)
    failures, error = _share_among_links(scenario, statistics)[:, links]
    figures = {"length_km": network.length_km[links], "failures": failures, "error": error}
    rows = pd.DataFrame(figures).groupby(names).sum()
    rows = rows[rows["failures"] > 0].sort_values("failures", ascending=False, kind="stable")
    if rows.empty:
        return
    # One earthquake shakes a whole road, so the errors of its parts add up.
    columns = {
        "name": (tr("Name"), rows.index.to_numpy()),
        "length_km": (tr("Length (km)"), rows["length_km"].to_numpy()),
        "expected_failures": (tr("Expected failures"), rows["failures"].to_numpy()),
        "expected_failures_error": (tr("Standard error"), rows["error"].to_numpy()),
    }
    result.sheets.append(Sheet.of("routes", tr("Routes, by their expected failures"), columns))
    if named := [name for name in rows.index[:_MOST_TOLD] if not name.startswith("#")]:
        result.sentences.append(
            tr("The most failures are expected on: {names}.", names=name_some(named))
        )


def _share_among_links(scenario: Scenario, statistics: FailureStatistics) -> np.ndarray:
    """Each link's expected failures, and their errors. A bridge over several links counts once."""
    count = scenario.network.graph.link_count
    modes = zip(scenario.modes, scenario.units, scenario.unit_rows, strict=True)
    has_model = not all(map(is_observed, scenario.modes))
    total = np.zeros((2, count))
    for mode, units, rows in modes:
        if has_model and is_observed(mode):
            continue
        placed = units.placement
        share = placed.weight / np.bincount(placed.unit, placed.weight)[placed.unit]
        for sums, values in zip(total, (statistics.of_units, statistics.unit_error), strict=True):
            sums += np.bincount(placed.element, share * values[rows][placed.unit], count)[:count]
    return total
