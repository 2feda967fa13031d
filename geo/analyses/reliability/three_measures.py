"""Kimata and Ishibashi's three measures side by side: Rs <= Ro <= min Ri."""

import math
from typing import Any

from ....reliability.exact import Reliability
from ....reliability.exact.weakest import WeakestTerminal
from ...results.charts import Bars, Series
from ...results.result import Result, Sheet
from ...support.language import tr
from ...support.text import format_percent
from .question import Question
from .wording import format_chance, summarise_figure

_ROUNDING = 1e-12


def add_comparison(
    result: Result, question: Question, rs: Reliability, ro: Reliability, weakest: WeakestTerminal
) -> None:
    place = question.names[question.terminals == weakest.node][0]
    figures = {"permitted_ways": rs, "two_way": ro, "weakest_place": weakest.reliability}
    for key, figure in figures.items():
        gap, gap_error = _measure_gap(rs, figure)
        result.summary[key] = {**summarise_figure(figure), "gap": gap, "gap_error": gap_error}
    result.summary["weakest_place"]["name"] = place
    if result.exact and not (ro.exact and weakest.reliability.exact):
        result.exact = False
        result.sentences.append(
            tr(
                "The reliability is exact. The figures compared with it (Ro, min Ri) include estimates."
            )
        )

    if ro is not rs:
        result.sentences.append(
            tr(
                "With every link two-way and any detour allowed (Ro), the chance is {chance}.",
                chance=format_chance(ro),
            )
        )
    gap = result.summary["two_way"]["gap"]
    if gap > _ROUNDING and rs.exact and ro.exact:
        result.sentences.append(
            tr(
                "One-way links and detour limits lower that chance by {gap} of its value.",
                gap=format_percent(gap),
            )
        )
    if len(weakest.terminals) > 1:
        result.sentences.append(
            tr(
                "The place most at risk is {name}. With every link two-way, its chance of "
                "being reached (min Ri) is {chance}.",
                name=place,
                chance=format_chance(weakest.reliability),
            )
        )
    _add_table_and_chart(result, [result.summary[key] for key in figures])


def _add_table_and_chart(result: Result, rows: list[dict[str, Any]]) -> None:
    title = tr("Three measures of reliability")
    labels = [
        tr("Rs: all places, by permitted ways"),
        tr("Ro: all places, every link two-way"),
        tr("min Ri: the weakest place alone"),
    ]
    headings = {
        "reliability": tr("Reliability"),
        "reliability_error": tr("Standard error"),
        "low": tr("95 % interval from"),
        "high": tr("95 % interval to"),
        "exact": tr("Exact"),
        "gap": tr("Gap to Rs, as a share of this measure"),
        "gap_error": tr("Standard error"),
    }
    values = {key: [row[key] for row in rows] for key in headings}
    columns = {"measure": (tr("Measure"), labels)}
    columns |= {key: (heading, values[key]) for key, heading in headings.items()}
    result.sheets.insert(0, Sheet.of("measures", title, columns))
    bars = [tr("All places (Rs)"), tr("If two-way (Ro)"), tr("Weakest (min Ri)")]
    if all(values["exact"]):
        series, caption = Series("", bars, values["reliability"]), " / ".join(labels)
    else:
        series = Series("", bars, values["reliability"], values["low"], values["high"])
        caption = " / ".join([*labels, tr("The whiskers are 95 % intervals.")])
    result.charts.append(
        Bars("measures", title, "", tr("Reliability"), [series], percent=True, caption=caption)
    )


def _measure_gap(rs: Reliability, other: Reliability) -> tuple[float, float]:
    """The share of the other measure by which Rs falls short, and its standard error.

    It cannot truly be negative. The error takes the two figures as independent.
    """
    if not other.value:
        return math.nan, math.nan
    if other is rs:
        return 0.0, 0.0
    short = other.value - rs.value if rs.value < 0.5 else rs.failure.value - other.failure.value
    error = math.hypot(rs.error, other.error * rs.value / other.value)
    return max(short, 0.0) / other.value, error / other.value
