"""What a paper leaves to the workbook and the exported files, since no decision turns on it."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from ..analyses.restoration.restoration_layers import is_order_telling
from ..export.pictures import list_views
from ..results.charts import Chart
from ..results.result import MapView, Result, Sheet
from ..support.language import later, tr

_WORKINGS = ("pairs", "histogram", "growth", "contested_junctions")
_OF_PARTS = ("parts", "dendrogram", "matrix")
"""These charts are the answer only where nobody is asked about."""
_OF_RIVAL_PLANS = ("cut_frequency", "weakest_first")
"""Their maps would be taken for the plan's."""
_TELLING_ROWS: dict[str, tuple[Callable[[pd.DataFrame], pd.Series], str]] = {
    "ranked_links": (
        lambda rows: rows["demand"] > min(0.5, rows["demand"].max() / 100),
        later("Links that cut off next to nobody are left out."),
    ),
    # One sample is enough to put a link at the head of the order.
    "first_repairs": (
        lambda rows: rows["p_repair"] > rows["repair_err"],
        later("Links that hardly ever need repair are left out."),
    ),
}


def choose_views(result: Result) -> list[MapView]:
    left_out = _OF_RIVAL_PLANS if is_order_telling(result) else ("order",)
    return [view for view in list_views(result) if view.name not in left_out]


def choose_charts(result: Result) -> list[Chart]:
    """The chart of exceedance spells out the headline's range, so it comes first."""
    left_out = _OF_PARTS if "expected_cut_off" in result.summary else ()
    charts = (chart for chart in result.charts if chart.name not in left_out)
    return sorted(charts, key=lambda chart: chart.name != "exceedance")


def choose_sheets(result: Result, most_beside_a_chart: int) -> list[tuple[Sheet, str]]:
    """Each table with only its telling rows, and a remark if it had others."""
    charted, chosen = {chart.name for chart in result.charts}, []
    for sheet in result.sheets:
        rows, remark = sheet.rows, ""
        only_plots = sheet.name == "exceedance" or "method" in rows
        is_charted = sheet.name in charted and (only_plots or len(rows) > most_beside_a_chart)
        is_tied = sheet.name == "first_repairs" and not is_order_telling(result)
        if is_charted or is_tied or sheet.name in _WORKINGS:
            continue
        if sheet.name in _TELLING_ROWS:
            tells, why = _TELLING_ROWS[sheet.name]
            if not (kept := tells(rows)).all():  # Ranks with gaps would only puzzle.
                rows, remark = rows[kept].drop(columns="rank"), tr(why)
        if len(rows):
            chosen.append((replace(sheet, rows=rows), remark))
    return chosen
