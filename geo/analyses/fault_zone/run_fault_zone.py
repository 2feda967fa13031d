"""Choosing the method, running each magnitude, and putting the result together."""

from collections.abc import Sequence

import numpy as np

from ....reliability.progress import Progress
from ....reliability.rupture.overlay import MOST_SEGMENTS
from ...damage.mode_list import list_modes
from ...damage.unused import warn_of_unused_modes
from ...hazard.zone_files import note_ruptures
from ...network.model import Network
from ...options.base import OptionError
from ...results.result import MapView, Result, summarise_demand
from ...results.shared_layers import source_layer
from ...support.language import tr
from ...support.notes import Notes
from . import FaultZoneOptions
from .element_layers import element_layers
from .explanations import boring_layers, explain_failures
from .explorer import Explorer
from .magnitude_curves import chart_curve, list_curve, tabulate_curve
from .magnitude_result import MagnitudeResult, format_chance
from .rupture_layers import add_ruptures, zone_layer
from .yearly import YearlyLoss

_QUICK_SEGMENTS = 200
"""Up to this many, the exact method is chosen unasked."""


def run(network: Network, options: FaultZoneOptions, notes: Notes, progress: Progress) -> Result:
    explorer = Explorer(network, options, notes)
    warn_of_unused_modes(options, list_modes(options, notes), notes)
    if not options.yearly_rate:
        options.warn_of_unused({"b_value"}, notes)
    if options.method == "exact":
        options.warn_of_unused({"points"}, notes)
    paths_of = explorer.demands.find((options.paths_of,) if options.paths_of else (), "paths_of")
    magnitudes = sorted(set(options.curve_magnitudes))
    unedited = [explorer.without_edits()] if options.has_edits else []
    exact = _choose_exact([explorer, *unedited], magnitudes)
    by_magnitude = _run_magnitudes(explorer, magnitudes, exact, progress)
    before = _run_magnitudes(unedited[0], magnitudes, exact, progress) if unedited else []
    focus = _choose_focus(before or by_magnitude, options.map_magnitude)
    mapped = by_magnitude[focus]
    rate = options.yearly_rate
    yearly = YearlyLoss.of(explorer, by_magnitude, rate, progress) if rate else None

    progress.stage(tr("Mapping the zone"))
    curve, sites = list_curve(explorer, by_magnitude), explorer.sites
    per_year = yearly.columns(sites.supply.servable) if yearly else {}
    result = Result(
        network.projection,
        mapped.sentence,
        exact=all(each.reliability.exact for each in (*by_magnitude, *before)),
        summary={
            "curve": curve,
            **summarise_demand(sites.supply.weight, sites.supply.servable),
            "method": "exact" if exact else "points",
            "map_magnitude": mapped.magnitude,
            "zone": vars(explorer.zone.to_table(network.projection)),
        },
        layers=element_layers(
            explorer.hazard_model, sites, explorer.demands, mapped, by_magnitude, per_year
        ),
        sheets=tabulate_curve(curve),
        charts=[*chart_curve(explorer, by_magnitude, before)],
        maps=_list_maps(mapped.magnitude, "demands" if sites.demands else "nodes"),
        detail=explorer,
    )
    if mapped.chosen:
        result.sentences.append(
            tr(
                "The chosen demands all keep theirs with a chance of {chance}.",
                chance=format_chance(mapped.chosen),
            )
        )
    if yearly:
        yearly.add_to(result)
    add_ruptures(result, explorer, mapped, progress)
    _add_paths(result, explorer, mapped, paths_of)
    assert sites.sources is not None
    result.layers += [
        source_layer(network, sites.sources),
        zone_layer(explorer),
        *explain_failures(explorer.hazard_model, mapped, options.regions, notes),
        *boring_layers(explorer.hazard_model, mapped.magnitude),
    ]
    if before:
        result.summary["without_edits"] = {"curve": list_curve(explorer, before)}
        result.sentences.insert(
            0, tr("Without your changes: {headline}", headline=before[focus].sentence)
        )
    if not any(each.can_fail.any() for each in (*by_magnitude, *before)):
        result.headline = explorer.hazard_model.describe_harmless(magnitudes[-1])
        notes.warn(result.headline)
    _count_points(result, [*by_magnitude, *before])
    _note_assumptions(explorer, magnitudes)
    return result


def _choose_exact(explorers: Sequence[Explorer], magnitudes: Sequence[float]) -> bool:
    options, random = explorers[0].options, explorers[0].supply_model.overrides.is_random
    if options.method == "points" or (options.method == "auto" and (options.points or random)):
        return False
    if random:
        raise OptionError(
            "method", tr("A survival between 0 and 1 has to be sampled. Use the points method.")
        )
    most = max(
        explorer.count_undecided(explorer.hazard_model.exposure(magnitude))
        for explorer in explorers
        for magnitude in magnitudes
    )
    if options.method == "exact" and most > MOST_SEGMENTS:
        raise OptionError(
            "method",
            tr(
                "{count:,} nodes and straight stretches of link may or may not fail, and the exact "
                "method's limit is {limit:,}. Use the points method.",
                count=most,
                limit=MOST_SEGMENTS,
            ),
        )
    return options.method == "exact" or most <= _QUICK_SEGMENTS


def _run_magnitudes(
    explorer: Explorer, magnitudes: Sequence[float], exact: bool, progress: Progress
) -> list[MagnitudeResult]:
    by_magnitude = []
    for magnitude in magnitudes:
        progress.stage(tr("Trying ruptures of magnitude {magnitude:g}", magnitude=magnitude))
        by_magnitude.append(explorer.at_magnitude(magnitude, exact=exact, progress=progress))
    return by_magnitude


def _choose_focus(by_magnitude: Sequence[MagnitudeResult], wanted: float | None) -> int:
    """The result to map. Among equals, the strongest that spares all, or the weakest that does not."""
    if wanted is not None:
        return [each.magnitude for each in by_magnitude].index(wanted)
    margin = np.array([each.reliability.value for each in by_magnitude]) - 0.5
    equals = np.flatnonzero(np.abs(margin) == np.abs(margin).min())
    return int(next((each for each in equals if margin[each] < 0), equals[-1]))


def _add_paths(
    result: Result, explorer: Explorer, mapped: MagnitudeResult, asked: np.ndarray
) -> None:
    if len(asked) > 1:
        explorer.notes.warn(
            tr(
                "Several demands have that name. The supply paths are those of the one with most to lose."
            )
        )
    among = next(
        group for group in (asked, explorer.chosen, explorer.supply_model.groups[0]) if len(group)
    )
    loss = explorer.demands.weight * (1 - mapped.demand_supply)
    view = explorer.redundancy(int(among[loss[among].argmax()]), mapped.magnitude)
    result.layers += [
        layer for layer in (view.layer, view.node_layer, view.demand_layer) if len(layer.features)
    ]
    result.summary["paths"] = view.summary
    result.sentences.append(view.sentence)


def _list_maps(magnitude: float, places: str) -> list[MapView]:
    def view(name: str, title: str, *layers: str, faint: tuple[str, ...] = ("links",)) -> MapView:
        return MapView(name, f"{title} (M {magnitude:g})", layers, faint)

    return [
        view("map", tr("Chance of failing"), "links", "sources", faint=()),
        view("cut_off", tr("Chance of being cut off"), "links", places, "sources"),
        view(
            "zone",
            tr("Where a rupture does most harm"),
            "zone",
            "zone_edges",
            "worst",
            "links",
            "sources",
        ),
        view(
            "regions",
            tr("Ground buffers and influence regions"),
            "buffers",
            "regions",
            "zone_edges",
            "links",
        ),
        view("paths", tr("Supply paths"), "links", "paths", "path_nodes", "sources", "path_demand"),
    ]


def _count_points(result: Result, by_magnitude: Sequence[MagnitudeResult]) -> None:
    if points := max(each.precision.points or 0 for each in by_magnitude):
        result.summary["samples"] = points
        result.sentences.append(
            tr(
                "From {points:,} evenly spread ruptures at each magnitude; ± is one standard error.",
                points=points,
            )
        )


def _note_assumptions(explorer: Explorer, magnitudes: Sequence[float]) -> None:
    notes, hazard_model = explorer.notes, explorer.hazard_model
    notes.assume(tr("A rupture has the zone's shape, and is equally likely anywhere within it."))
    note_ruptures(hazard_model.zone, magnitudes, hazard_model.area_law, notes)
    if explorer.options.has_critical_distance and len(magnitudes) > 1:
        notes.assume(
            tr("A critical distance that is given directly is the same at every magnitude.")
        )
    if explorer.sites.supply.split.graph.link_count > explorer.network.graph.link_count:
        notes.assume(tr("A rupture breaks a link as a whole, and so cuts off any site along it."))
    if not explorer.network.damageable.all():
        notes.assume(tr("Pumps and valves do not fail."))
    if explorer.network.graph.oneway.any():
        notes.assume(
            tr(
                "With one-way links, the supply paths may include links that only lead round in a loop."
            )
        )
