"""Reliability against magnitude: the JSON curve, its tables and its charts."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

from ....reliability.estimates import Estimate
from ...results.charts import Curves, Series
from ...results.result import Sheet, summarise
from ...support.language import tr
from .explorer import Explorer
from .magnitude_result import MagnitudeResult

_MOST_SERIES = 7

Row = dict[str, Any]


def list_curve(explorer: Explorer, by_magnitude: Sequence[MagnitudeResult]) -> list[Row]:
    """One point for each magnitude, in the order asked."""
    points = {each.magnitude: _describe(explorer, each) for each in by_magnitude}
    return [points[magnitude] for magnitude in explorer.options.curve_magnitudes]


def _describe(explorer: Explorer, result: MagnitudeResult) -> Row:
    names, edges = explorer.demands.names, explorer.demands.edges
    point = {
        "magnitude": result.magnitude,
        "mw": result.mw,
        **summarise("reliability", result.reliability),
        **summarise("served", result.served),
        **explorer.range_of(result).summarise("cut_off"),
        "can_fail": int(result.can_fail.sum()),
        "rupture_length_km": result.rupture_km[0],
        "rupture_width_km": result.rupture_km[1],
        "levels": [
            {"level": level, "least_weight": edges[level], "most_weight": edges[level - 1]}
            | summarise("reliability", chance)
            for level, chance in result.levels.items()
        ],
    }
    if result.chosen:
        point |= summarise("chosen_reliability", result.chosen)
        point["chosen_demands"] = [
            {"name": names[each], **summarise("reliability", result.supply_of(each))}
            for each in explorer.chosen
        ]
    return point


def tabulate_curve(explorer: Explorer, curve: Sequence[Row]) -> list[Sheet]:
    """The curve's table, and that of its levels where demands differ in size."""
    headings = {
        "magnitude": _label_magnitude(explorer),
        **({"mw": "Mw"} if explorer.options.magnitude_scale != "mw" else {}),
        "level": tr("Demand level"),
        "least_weight": tr("Least weight"),
        "most_weight": tr("Most weight"),
        "reliability": tr("Every demand keeps its supply"),
        "reliability_error": tr("Standard error"),
        "served": tr("Expected share of demand served"),
        "served_error": tr("Standard error"),
        "chosen_reliability": tr("All the chosen demands"),
        "chosen_reliability_error": tr("Standard error"),
        "can_fail": tr("Elements that can fail"),
        "cut_off_p5": tr("Cut off: low (5 %)"),
        "cut_off_p5_error": tr("Standard error"),
        "cut_off_p50": tr("Cut off: typical"),
        "cut_off_p50_error": tr("Standard error"),
        "cut_off_p95": tr("Cut off: high (95 %)"),
        "cut_off_p95_error": tr("Standard error"),
    }

    def tabulate(name: str, title: str, rows: Sequence[Row]) -> Sheet:
        keys = (key for key in headings if key in rows[0])
        return Sheet.of(
            name, title, {key: (headings[key], [row[key] for row in rows]) for key in keys}
        )

    sheets = [tabulate("curve", tr("Reliability against magnitude"), curve)]
    if len(curve[0]["levels"]) > 1:
        levels = [
            {"magnitude": point["magnitude"], **level}
            for point in curve
            for level in point["levels"]
        ]
        sheets.append(tabulate("levels", tr("Reliability by size of demand"), levels))
    return sheets


def chart_curve(
    explorer: Explorer, by_magnitude: Sequence[MagnitudeResult], before: Sequence[MagnitudeResult]
) -> list[Curves]:
    """`before` holds the results without what-if edits, if there are any edits."""
    magnitudes, demands = (
        [each.magnitude for each in by_magnitude],
        explorer.demands,
    )
    exact = all(each.reliability.exact for each in (*by_magnitude, *before))
    caption = "" if exact else tr("Bands show 95 % intervals; they may be too thin to see.")

    def trace(
        label: str, chances: Iterable[Estimate], line: Literal["marked", "dashed"] = "marked"
    ) -> Series:
        value, low, high = zip(
            *((each.value, each.low, each.high) for each in chances), strict=True
        )
        return Series(label, magnitudes, value, low, high, line)

    def chart(name: str, title: str, y_label: str, series: Sequence[Series]) -> Curves:
        return Curves(
            name, title, _label_magnitude(explorer), y_label, series, percent=True, caption=caption
        )

    series = [
        trace(tr("Every demand keeps its supply"), (each.reliability for each in by_magnitude)),
        trace(tr("Expected share of demand served"), (each.served for each in by_magnitude)),
    ]
    if before:
        label = tr("Every demand, without your changes")
        series.append(trace(label, (each.reliability for each in before), "dashed"))
    charts = [chart("curve", tr("Reliability against magnitude"), tr("Chance or share"), series)]

    if len(by_magnitude[0].levels) > 1:
        series = [
            trace(demands.label_level(level), (each.levels[level] for each in by_magnitude))
            for level in by_magnitude[0].levels
        ]
        title = tr("Reliability by size of demand")
        charts.append(chart("levels", title, tr("Chance that all keep their supply"), series))

    if together := [each.chosen for each in by_magnitude if each.chosen]:
        series = [trace(tr("All the chosen demands"), together, "dashed")]
        if len(explorer.chosen) <= _MOST_SERIES:
            series += [
                trace(demands.names[demand], (each.supply_of(demand) for each in by_magnitude))
                for demand in explorer.chosen
            ]
        title = tr("Reliability of the chosen demands")
        charts.append(chart("chosen", title, tr("Chance of keeping supply"), series))
    return charts


def chart_losses(explorer: Explorer, by_magnitude: Sequence[MagnitudeResult]) -> Curves:
    """The typical loss against magnitude, within the range of 9 earthquakes in 10."""
    ranges = [explorer.range_of(each) for each in by_magnitude]
    typical = Series(
        tr("Cut off: typical"),
        [each.magnitude for each in by_magnitude],
        [each.typical.value for each in ranges],
        [each.low.value for each in ranges],
        [each.high.value for each in ranges],
        "marked",
    )
    return Curves(
        "losses",
        tr("Loss against magnitude"),
        _label_magnitude(explorer),
        tr("Cut off ({unit})", unit=explorer.sites.unit),
        [typical],
        caption=tr("The band holds 9 earthquakes in 10."),
    )


def _label_magnitude(explorer: Explorer) -> str:
    return tr("Magnitude ({scale})", scale=explorer.options.magnitude_symbol)
