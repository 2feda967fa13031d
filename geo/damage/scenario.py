"""Damage from one earthquake: a magnitude in a fault zone, or a map of shaking."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...reliability.arrays import Floats
from ...reliability.chunks import CHUNK_SIZE
from ...reliability.damage import Damage, GivenEvent
from ...reliability.rupture.exposure import Exposure
from ...reliability.rupture.lattice import spread_points
from ...reliability.states import count_states
from ..hazard.coefficients import Models, load_models
from ..hazard.fault_plane import FaultZone
from ..hazard.hazard_maps import measure_of
from ..hazard.sample_points import SamplePoints
from ..hazard.shaking import Shaking, prepare_shaking, report_shaking
from ..hazard.zone_files import load_zone, note_ruptures
from ..network.field_values import Values
from ..network.model import Network
from ..options.base import OptionError
from ..options.damage_options import DamageOptions
from ..support.language import tr
from ..support.notes import Notes
from .critical_distances import CriticalDistanceModel
from .fragility import Fragility, load_fragility
from .map_damage import survive_map
from .unused import find_unaccompanied

_MEASURES = {"critical": "pga", "hazus": "pgv", "ala": "pgv", "isoyama": "pga"}
_OWN_OPTIONS = {
    "critical": {
        "critical_distance", "critical_distance_end", "critical_pga", "node_critical_distance",
        "node_critical_pga", "borings", "tees",
    },
    "hazus": {"rate_factor", "break_share", "material"},
    "ala": {"rate_factor", "break_share"},
    "isoyama": {"rate_factor", "break_share", "material", "terrain", "liquefaction"},
    "lognormal": {"median", "node_median", "beta", "beta_classes", "shaking"},
}  # fmt: skip
_MAP_SPACING_M, _ZONE_SPACING_M = 25, 250
_REPORTED_POINTS = 34
"""Positions over which the range of shaking is reported."""
_SMOOTH_POINTS, _SHARP_POINTS = 233, 10 * CHUNK_SIZE
"""Positions to average over. Survival that jumps between 0 and 1 needs more of them."""


def load_scenario(
    network: Network, options: DamageOptions, notes: Notes, besides: Damage
) -> Damage:
    """The scenario's damage, on top of failures that happen independently of it."""
    model, models = _choose_model(options), load_models(options.models, notes)
    values = Values(network, options, notes)
    measure = _MEASURES.get(model) or options.shaking or measure_of(options) or "pga"
    options.warn_of_unused(_find_unused(options, model, measure), notes)
    if options.hazard_map is not None:
        fragility = load_fragility(values, model, models, spacing_m=_MAP_SPACING_M)
        survival = survive_map(network, options.hazard_map, options, fragility, measure, notes)
        notes.assume(tr("Links and nodes fail independently of one another."))
        links, nodes = _spread(fragility.points, besides, survival)
        return Damage.of(network.graph, links[0], nodes[0])

    assert options.magnitude is not None
    given: GivenEvent
    if model == "critical":
        hazard_model = CriticalDistanceModel.load(network, options, notes)
        zone, exposure = hazard_model.zone, hazard_model.exposure(options.magnitude)
        if not exposure.can_fail.any():
            notes.warn(hazard_model.describe_harmless(options.magnitude))
        given = partial(_survive_rupture, exposure, besides)
        events, average = spread_points(_SHARP_POINTS), partial(_average_sharp, exposure, besides)
    else:
        zone = load_zone(network, options, notes)
        fragility = load_fragility(values, model, models, spacing_m=_ZONE_SPACING_M)
        shaking = prepare_shaking(values, options, zone, fragility.points, measure, models)
        seen = np.array([options.rupture]) if options.rupture else spread_points(_REPORTED_POINTS)
        report_shaking(shaking(seen), measure, notes)
        given = partial(_survive_shaking, shaking, fragility, besides)
        events = spread_points(_SMOOTH_POINTS)
        average = partial(_average_smooth, given, network.graph.link_count)

    if _rupture_moves(zone, options, models, notes):
        return Damage.of(network.graph, *average(events), given_event=given, events=events)
    links, nodes = given(np.array([options.rupture or (0.5, 0.5)]))
    return Damage.of(network.graph, links[0], nodes[0])


def _rupture_moves(zone: FaultZone, options: DamageOptions, models: Models, notes: Notes) -> bool:
    """Whether each sample needs its own rupture. The notes say which it is."""
    assert options.magnitude is not None
    law = models["rupture_area"][options.rupture_area]
    note_ruptures(zone, (options.magnitude,), law, notes)
    length, width = zone.rupture_size(options.magnitude, law)
    facts = {"magnitude": options.magnitude, "length": length, "width": width}
    if options.rupture is None and length < zone.length_km:
        notes.assume(
            tr(
                "Each sample draws a magnitude {magnitude:g} rupture of {length:.1f} by {width:.1f} km "
                "anywhere in the zone, so nearby links tend to fail together. A link's own survival is "
                "an average over those ruptures.",
                **facts,
            )
        )
        return True
    notes.assume(
        tr(
            "One fixed magnitude {magnitude:g} rupture of {length:.1f} by {width:.1f} km strikes. Given "
            "that, links and nodes fail independently.",
            **facts,
        )
    )
    return False


def _choose_model(options: DamageOptions) -> str:
    critical = options.has_critical_distance or options.has_critical_pga
    lognormal = options.median is not None or options.node_median is not None
    if options.fragility is None and critical == lognormal:
        raise OptionError(
            "fragility",
            tr(
                "Say how shaking breaks things: hazus, ala or isoyama for pipes; lognormal with "
                "--median; or critical with --critical-distance, --critical-pga or --borings."
            ),
        )
    model = options.fragility or ("critical" if critical else "lognormal")
    if model == "critical" and options.hazard_map and options.has_critical_distance:
        raise OptionError(
            "hazard_map",
            tr("A map has no rupture to measure a critical distance from. Use --critical-pga."),
        )
    return model


def _find_unused(options: DamageOptions, model: str, measure: str) -> set[str]:
    unused = set().union(*_OWN_OPTIONS.values()) - _OWN_OPTIONS[model]
    if options.hazard_map:
        unused |= {"zone", "zone_name", "rupture", "rupture_area"}
        unused |= {"attenuation", "earthquake_type"}
    else:
        unused |= {"hazard_field", "hazard_unit", "outside_map"}
    if options.hazard_map or measure == "pga":
        unused.add("vs30")
    return unused | find_unaccompanied(options)


def _spread(points: SamplePoints, besides: Damage, survival: Floats) -> tuple[Floats, Floats]:
    """Link and node survival, from that of the elements with stations."""
    links = len(besides.link_survival)
    nodes = np.tile(besides.node_survival, (len(survival), 1))
    nodes[:, points.element[points.first[links:]] - links] *= survival[:, links:]
    return survival[:, :links] * besides.link_survival, nodes


def _survive_shaking(
    shaking: Shaking, fragility: Fragility, besides: Damage, positions: Floats
) -> tuple[Floats, Floats]:
    return _spread(fragility.points, besides, fragility(shaking(positions)))


def _survive_rupture(
    exposure: Exposure, besides: Damage, positions: Floats
) -> tuple[Floats, Floats]:
    links, nodes = exposure.survival_given(positions)
    return links * besides.link_survival, nodes * besides.node_survival


def _average_smooth(given: GivenEvent, link_count: int, events: Floats) -> list[Floats]:
    batches = np.array_split(events, 8)
    totals = np.sum([np.hstack(given(batch)).sum(axis=0) for batch in batches], axis=0)
    return np.split((totals / len(events)).clip(0, 1), [link_count])


def _average_sharp(exposure: Exposure, besides: Damage, events: Floats) -> list[Floats]:
    batches = np.split(events, len(events) // CHUNK_SIZE)
    failures = sum(count_states(exposure.failed(batch)) for batch in batches)
    # What can fail must not look safe, however few the positions that break it.
    failures = np.maximum(failures, exposure.can_fail / 2)
    links, nodes = np.split(1 - failures / len(events), [exposure.link_count])
    return [links * besides.link_survival, nodes * besides.node_survival]
