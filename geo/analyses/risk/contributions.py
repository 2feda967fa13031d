"""Which faults and magnitudes bring the risk, and each fault as a scenario."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import shapely

from ....reliability.arrays import Ints
from ....reliability.estimates import Estimate
from ....reliability.risk.yearly_losses import YearlyLosses
from ...damage.fault_scenario import FaultScenario
from ...hazard.fault_files import Fault
from ...hazard.recurrence import BASES
from ...options.damage_options import DamageOptions
from ...reading.projection import Projection
from ...results.charts import Bars, Series
from ...results.formatting import Columns, format_chance_roughly, tabulate, values_of
from ...results.result import Detail, Layer, MapView, Result, Sheet
from ...results.styles import style_ranges
from ...support.language import tr
from ...support.notes import name_some
from . import RiskOptions

_CLASS_WIDTH = 0.5
_SHARE_BREAKS = (0.01, 0.05, 0.1, 0.25, 0.5)
_NAMED, _CHARTED = 3, 10
_OF_ANOTHER_EARTHQUAKE = (
    "zone_name",
    "segments",
    "rupture",
    "field_sites",
    "field_count",
    "hazard_field",
    "hazard_unit",
)


@dataclass(frozen=True)
class ScenarioChoice:
    """One fault, at the magnitude at which it brings the most risk."""

    label: str
    settings: dict[str, Any]
    """Lay these over an analysis's settings. None takes a setting away."""


@dataclass(frozen=True)
class Contributors(Detail):
    scenarios: tuple[ScenarioChoice, ...]
    """For the faults that were seen to cut anything off, the leading one first."""


def add_contributions(
    result: Result, faults: FaultScenario, losses: YearlyLosses, unit: str, options: RiskOptions
) -> None:
    label = tr("Cut off a year ({unit})", unit=unit)
    by_fault = [losses.expected(faults.fault_of == each) for each in range(len(faults.faults))]
    order = np.argsort(-values_of(by_fault), kind="stable")
    ranked, by_fault = [faults.faults[each] for each in order], [by_fault[each] for each in order]
    leading = [_find_leading_source(faults, losses, each) for each in order]
    columns = {
        "name": (tr("Fault"), [each.name for each in ranked]),
        **_tabulate_losses(by_fault, label),
        "magnitude": (tr("Mw that brings most"), faults.mw[leading].round(2)),
        **_describe_faults(ranked),
    }
    result.sheets.insert(
        0, sheet := Sheet.of("fault_list", tr("Faults, by the risk they bring"), columns)
    )
    result.summary["faults"] = sheet.rows.to_dict("records")
    if seen := sum(each.value > 0 for each in by_fault):
        names = [each.name for each in ranked[: min(seen, _CHARTED)]]
        title = tr("Risk by fault")
        result.charts.append(_chart("faults", title, tr("Fault"), label, names, by_fault))
    _add_map(result, ranked, sheet)

    scenarios = tuple(
        _as_scenario(faults, source, result.projection, options)
        for source, loss in zip(leading, by_fault, strict=True)
        if loss.value
    )
    result.detail = Contributors(scenarios)
    result.summary["scenarios"] = [*map(asdict, scenarios)]
    if scenarios:
        result.sentences[:0] = _word_shares(ranked, by_fault, scenarios[0])
    _add_magnitudes(result, faults, losses, label)


def _find_leading_source(faults: FaultScenario, losses: YearlyLosses, fault: int) -> int:
    """The largest magnitude, where none was seen to cut anything off."""
    sources = np.flatnonzero(faults.fault_of == fault)[::-1]
    return int(sources[losses.by_stratum[sources].argmax()])


def _tabulate_losses(figures: Sequence[Estimate], label: str) -> Columns:
    values = values_of(figures)
    return {
        **tabulate("yearly_cut_off", label, figures),
        "share": (tr("Share of the risk"), values / (values.sum() or np.nan)),
    }


def _describe_faults(faults: list[Fault]) -> Columns:
    rate, planes = np.array([each.rate.sum() for each in faults]), [each.plane for each in faults]
    return {
        "rate_year": (tr("Earthquakes a year"), rate),
        "recurrence": (tr("Years between earthquakes"), 1 / rate),
        "rate_from": (tr("Rate taken from"), [tr(BASES[each.basis]) for each in faults]),
        "length_km": (tr("Length (km)"), np.round([each.length_km for each in planes], 1)),
        "width_km": (tr("Width (km)"), np.round([each.width_km for each in planes], 1)),
        "remarks": (tr("Assumed"), [each.remarks for each in faults]),
    }


def _chart(
    name: str,
    title: str,
    x_label: str,
    label: str,
    names: Sequence[str],
    figures: Sequence[Estimate],
) -> Bars:
    shown = figures[: len(names)]
    low, high = np.array([(each.low, each.high) for each in shown]).T
    series = Series(label, names, values_of(shown), low, high)
    return Bars(
        name, title, x_label, label, [series], caption=tr("The whiskers are 95 % intervals.")
    )


def _add_map(result: Result, faults: list[Fault], sheet: Sheet) -> None:
    outlines = [shapely.LineString(each.plane.corners()[[0, 1, 2, 3, 0]]) for each in faults]
    columns = {
        "name": sheet.rows["name"],
        "loss_year": sheet.rows["yearly_cut_off"],
        "loss_err": sheet.rows["yearly_cut_off_error"],
        **{key: sheet.rows[key] for key in ("share", "magnitude", "rate_year")},
    }
    features = result.projection.make_features(np.array(outlines), columns)
    style = style_ranges("share", sheet.headings["share"], _SHARE_BREAKS, percent=True)
    labels = {**sheet.headings, "loss_year": sheet.headings["yearly_cut_off"]}
    result.layers.append(
        Layer(
            "faults", tr("Faults"), features, style, labels=labels, names=features["name"].tolist()
        )
    )
    result.maps.append(MapView("fault_map", tr("The faults, seen from above"), ("links", "faults")))


def _as_scenario(
    faults: FaultScenario, source: int, projection: Projection, options: RiskOptions
) -> ScenarioChoice:
    quake, parameters = faults.fault_set.sources[source], DamageOptions.parameters().values()
    rivals = [each.name for each in parameters if each.rivals == "damage"]
    settings = {
        **dict.fromkeys([*rivals, *_OF_ANOTHER_EARTHQUAKE, "faults", "background_rate"]),
        "zone": {
            key: float(value)
            for key, value in asdict(quake.events.planes[0].to_table(projection)).items()
        },
        "magnitude": round(quake.events.magnitude, 6),
        "magnitude_scale": "mw",
        "earthquake_type": None if quake.earthquake_type == "crustal" else quake.earthquake_type,
        "mechanism": quake.mechanism,
        "rupture_area": options.rupture_area,
    }
    return ScenarioChoice(f"{quake.name}, Mw {quake.events.magnitude:.3g}", settings)


def _word_shares(faults: list[Fault], losses: list[Estimate], leading: ScenarioChoice) -> list[str]:
    values = values_of(losses)
    named = [
        f"{fault.name} ({format_chance_roughly(value / values.sum())})"
        for fault, value in zip(faults, values, strict=True)
        if value
    ]
    sentences = [
        tr("The risk comes from: {faults}.", faults=name_some(named, limit=_NAMED)),
        tr("The leading scenario is {scenario}.", scenario=leading.label),
    ]
    if doubt := _word_doubt([fault.name for fault in faults], losses):
        sentences[0] += f" {doubt}"
    return sentences


def _word_doubt(names: list[str], losses: list[Estimate]) -> str:
    """Whether another fault could lead: by a close race, or by a large loss that no sample met.

    The second widens an interval upwards alone, so the margins below tell the two apart.
    """
    values = values_of(losses)
    below = values - [each.low for each in losses]
    above = np.array([each.high for each in losses]) - values
    behind = values[0] - values
    rivals = 1 + np.flatnonzero((behind < np.hypot(below[0], above))[1:])
    if not len(rivals):
        return ""
    if rivals[0] == 1 and values[1] and behind[1] < np.hypot(below[0], below[1]):
        return tr("Sampling cannot tell which of the first two brings more.")
    return tr(
        "{leader} leads in the samples, but they are too few to rule out a rare, large loss that "
        "would put another first: {others}. Raise --samples to settle it.",
        leader=names[0],
        others=name_some((names[each] for each in rivals), limit=_NAMED),
    )


def _add_magnitudes(
    result: Result, faults: FaultScenario, losses: YearlyLosses, label: str
) -> None:
    """By class of magnitude, and by fault and magnitude together."""
    lower: Ints = np.floor(faults.mw / _CLASS_WIDTH + 1e-9).astype(int)
    classes = np.unique(lower)
    figures = [losses.expected(lower == each) for each in classes]
    starts = classes * _CLASS_WIDTH
    columns = {
        "from_mw": (tr("From Mw"), starts),
        "below_mw": (tr("Below Mw"), starts + _CLASS_WIDTH),
        **_tabulate_losses(figures, label),
    }
    title = tr("Risk by magnitude")
    result.sheets.append(sheet := Sheet.of("magnitudes", title, columns))
    result.summary["magnitudes"] = sheet.rows.to_dict("records")
    names = [f"{each:.1f} – {each + _CLASS_WIDTH:.1f}" for each in starts]
    result.charts.append(_chart("magnitudes", title, "Mw", label, names, figures))

    order = np.argsort(-losses.by_stratum, kind="stable")
    figures = [losses.expected(slice(each, each + 1)) for each in order]
    columns = {
        "name": (tr("Fault"), [faults.fault_set.sources[each].name for each in order]),
        "magnitude": ("Mw", faults.mw[order].round(2)),
        **_tabulate_losses(figures, label),
        "rate_year": (tr("Earthquakes a year"), losses.strata.rate[order]),
        "samples": (tr("Samples"), losses.strata.count[order]),
    }
    result.sheets.append(Sheet.of("deaggregation", tr("Risk by fault and magnitude"), columns))
