"""From the options to a `Scenario`, telling the user all that is assumed on the way."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...reliability.events import Events
from ..hazard.coefficients import Models, load_models, read_builtin
from ..hazard.correlation import ShakingSites
from ..hazard.earthquakes import Earthquake, FaultEarthquake, GivenEarthquake, NoShaking
from ..hazard.event_set import load_event_set
from ..hazard.fault_plane import Position
from ..hazard.hazard_maps import measure_of
from ..hazard.law_choice import MEDIAN_ONLY_LAWS, choose_law, find_earthquake_type, note_limits
from ..hazard.laws import Pwri, SiMidorikawa
from ..hazard.magnitudes import name_magnitude, to_moment_magnitude
from ..hazard.measures import Measure
from ..hazard.sample_points import SamplePoints
from ..hazard.scatter import SCATTER_OPTIONS, Scatter, wants_scatter, warn_of_no_scatter
from ..hazard.shaking_notes import report_shaking
from ..network.field_values import Values
from ..network.model import Network
from ..options.base import OptionError
from ..options.damage_options import DamageOptions, ScenarioOptions
from ..options.hazard_kinds import JMA_CLASSES
from ..options.hazard_options import ZoneOptions
from ..support.language import tr
from ..support.notes import Notes
from .capacity import load_capacity
from .critical_distances import CriticalDistanceModel, Skeleton, note_critical_distances
from .failure_modes import CriticalDistance, FailureMode, Threshold
from .fragility import load_lognormal
from .mode_list import ModeRequest, list_modes
from .off_map import fill_off_map
from .own_modes import load_own_mode
from .repair_rates import load_repair_rate
from .scenario import Scenario, list_measures
from .unused import warn_of_unused_modes

_MAP_SPACING_M, _ZONE_SPACING_M = 25, 250
_REPORTED_RUPTURES = 34
_OF_MAPS = {"hazard_field", "hazard_unit", "outside_map"}
_OF_GROUND = {"vs30", "vs30_field"}
_OF_ZONES = {*ZoneOptions.model_fields, "rupture"} - SCATTER_OPTIONS - {"models"}


def load_scenario(
    network: Network, options: DamageOptions, notes: Notes, *, maps_shaking: bool = False
) -> Scenario:
    """With `maps_shaking`, the law and Vs30 count as used even if no mode needs them."""
    if not options.has_earthquake:
        values = Values(network, options, notes)
        return _assemble(values, NoShaking(tr("the given chances")), [], False, read_builtin())
    if options.magnitude is not None:
        return load_fault_scenario(
            network, options, options.magnitude, options.rupture, notes, maps_shaking=maps_shaking
        )
    requests, models = _require_modes(options, notes), load_models(options.models, notes)
    if options.hazard_map:
        quake = GivenEarthquake(options.hazard_map.name, options.hazard_map, options, models)
    else:
        given = options.intensity
        assert given is not None
        name = tr("intensity {intensity}", intensity=given)
        quake = GivenEarthquake(
            name, JMA_CLASSES[given] if isinstance(given, str) else given, options, models
        )
    scatters = wants_scatter(options, by_default=False)
    usual: Measure = (
        "pgv" if options.hazard_map and measure_of(options) in ("pgv", "jma") else "pga"
    )
    modes = _load_modes(network, requests, quake, usual, models, notes)
    unused = _OF_ZONES | (set() if options.hazard_map else _OF_MAPS)
    warn_of_unused_modes(options, requests, notes, also=unused | _unless(scatters))
    if not scatters:
        warn_of_no_scatter(notes, mapped=True)
    return _assemble(Values(network, options, notes), quake, modes, scatters, models)


def load_fault_scenario(
    network: Network,
    options: ScenarioOptions,
    magnitude: float,
    position: Position | None,
    notes: Notes,
    *,
    maps_shaking: bool = False,
    describes_rupture: bool = True,
) -> Scenario:
    """`magnitude` is on the options' scale."""
    requests, models = _require_modes(options, notes), load_models(options.models, notes)
    mw = to_moment_magnitude(magnitude, options, notes)
    events = load_event_set(network, options, mw, position, models, notes)
    shakes = any(each.model != "critical" or each.options.has_critical_pga for each in requests)
    scatters, by_distance = (
        shakes and _scatters(options),
        follows_critical_distances(options, notes),
    )
    default_law = "pwri" if by_distance and shakes else "si-midorikawa"
    law = choose_law(options, default_law, models, notes if shakes or maps_shaking else Notes())
    name, kind = name_magnitude(magnitude, options), find_earthquake_type(options)
    quake = FaultEarthquake(name, events, law, kind, options.mechanism)
    modes = _load_modes(network, requests, quake, "pga", models, notes, by_distance=by_distance)
    unused = _OF_MAPS | _unless(scatters)
    if not maps_shaking:
        unused |= set() if quake.uses_vs30(list_measures(modes)) else _OF_GROUND
        unused |= set() if shakes else {"attenuation", "earthquake_type", "z1400"}
    warn_of_unused_modes(options, requests, notes, also=unused if shakes else unused | {"scatter"})
    if shakes and not scatters:
        warn_of_no_scatter(notes)
    scenario = _assemble(Values(network, options, notes), quake, modes, scatters, models)
    if describes_rupture:
        events.describe(name, notes)
        note_limits(law, mw, notes)
        report_scenario(scenario, notes)
    return scenario


def follows_critical_distances(options: ScenarioOptions, notes: Notes) -> bool:
    """Whether the whole scenario is the geometry of Sato, Toki & Hamada, with nothing gradual."""
    requests = list_modes(options, notes)
    if [(each.model, each.is_listed) for each in requests] != [("critical", False)]:
        return False
    if not options.has_critical_pga:
        return not options.segments
    return not (options.segments or _scatters(options)) and options.attenuation in MEDIAN_ONLY_LAWS


def _scatters(options: ScenarioOptions) -> bool:
    is_new = options.attenuation not in MEDIAN_ONLY_LAWS or bool(options.failure_modes)
    return wants_scatter(options, by_default=is_new)


def _unless(scatters: bool) -> set[str]:
    return set() if scatters else SCATTER_OPTIONS - {"scatter"}


def _require_modes(options: ScenarioOptions, notes: Notes) -> list[ModeRequest]:
    if requests := list_modes(options, notes):
        return requests
    raise OptionError(
        "fragility",
        tr(
            "Say how shaking breaks things: hazus, ala or isoyama for pipes; lognormal with "
            "--median; or critical with --critical-distance, --critical-pga or --borings."
        ),
    )


def _load_modes(
    network: Network,
    requests: Sequence[ModeRequest],
    quake: Earthquake,
    usual: Measure,
    models: Models,
    notes: Notes,
    *,
    by_distance: bool = False,
) -> list[FailureMode]:
    """`usual` is the measure of a lognormal curve that names none."""
    modes: list[FailureMode] = []
    for request in requests:
        own_notes = Notes()
        with request.blamed():
            name, model, values = request.name, request.model, request.values(network, own_notes)
            if not isinstance(model, str):
                modes.append(load_own_mode(model, values.network))
            elif model == "critical":
                modes += _load_critical(name, values, quake, models, by_distance=by_distance)
            elif model == "lognormal":
                modes.append(load_lognormal(name, values.options.shaking or usual, values))
            else:
                modes.append(load_repair_rate(name, model, values, models))
        notes.adopt(own_notes, prefix=f"{name}: " if len(requests) > 1 else "")
    if len(requests) > 1:
        names = ", ".join(each.name for each in requests)
        notes.assume(
            tr("Given the shaking, these failure modes act independently: {names}.", names=names)
        )
    return modes


def _load_critical(
    name: str, values: Values, quake: Earthquake, models: Models, *, by_distance: bool
) -> list[FailureMode]:
    network, options, notes = values.network, values.options, values.notes
    if options.has_critical_distance and not isinstance(quake, FaultEarthquake):
        raise OptionError(
            "critical_distance",
            tr(
                "Given shaking has no rupture to measure a critical distance from. Use --critical-pga."
            ),
        )
    capacity, modes = load_capacity(values, models), list[FailureMode]()
    if isinstance(quake, FaultEarthquake) and (by_distance or options.has_critical_distance):
        law = quake.law if by_distance and options.has_critical_pga else None
        assert isinstance(law, Pwri | SiMidorikawa | None)
        note_critical_distances(law, notes)
        events = quake.events
        model = CriticalDistanceModel(
            network,
            Skeleton.of(network),
            capacity,
            events.planes[0],
            events.area_law,
            law,
            quake.earthquake_type,
        )
        modes.append(CriticalDistance(name, model))
    if options.has_critical_pga and not by_distance:
        notes.assume(
            tr("A link or node fails where the shaking reaches its bearable acceleration.")
        )
        weakness = 1 / capacity.pga_gal
        modes.append(Threshold(name, weakness, np.flatnonzero(weakness[len(network.row) :, 0])))
    return modes


def _assemble(
    values: Values, quake: Earthquake, modes: list[FailureMode], scatters: bool, models: Models
) -> Scenario:
    network, options, measures = values.network, values.options, list_measures(modes)
    is_map = getattr(options, "hazard_map", None) is not None
    spacing_m = _MAP_SPACING_M if is_map else _ZONE_SPACING_M if measures else np.inf
    points = SamplePoints.of(
        network,
        np.array([node for mode in modes for node in mode.nodes], dtype=np.int64),
        spacing_m=spacing_m,
    )
    ground = quake.read_ground(values, points, measures)
    doomed = np.zeros(network.graph.link_count + network.graph.node_count, dtype=bool)
    if isinstance(quake, GivenEarthquake):
        known = ground[~np.isnan(ground).any(axis=1)]
        for measure, level in zip(measures, known.T, strict=True):
            report_shaking(level, measure, values.notes)
        ground, doomed = fill_off_map(ground, points, quake, values)
    scatter = Scatter.of(options, measures, models) if scatters else None
    sites = ShakingSites.of(points.xy, ground, scatter.range_km if scatter else None)
    if options.strengthen_mode:
        values.notes.assume(
            tr("Strengthening cures only the failure mode '{name}'.", name=options.strengthen_mode)
        )
    scenario = Scenario(
        network, quake, modes, points, sites, scatter, doomed, options.strengthen_mode
    )
    if scatter:
        scatter.describe(
            scenario.ground_motion.predict(measures[-1], scenario.quadrature[:1]), values.notes
        )
        quake.note_sigmas(scatter, values.notes)
    return scenario


def report_scenario(scenario: Scenario, notes: Notes) -> None:
    events, ruptures = scenario.events, Events.quadrature(_REPORTED_RUPTURES, scatter=False)
    assert events
    measures = list_measures(scenario.modes)
    if measures[-1:] == ["pgv"]:  # Planners know intensity, and the ground has been read for it.
        measures.append("jma")
    for measure, predict in scenario.earthquake.predictors(scenario.sites, measures, None).items():
        report_shaking(predict(slice(None), ruptures).level, measure, notes)
    for mode, units in zip(scenario.modes, scenario.units, strict=True):
        if isinstance(mode, CriticalDistance) and not units.count:
            notes.warn(mode.model.describe_harmless(events.magnitude))
