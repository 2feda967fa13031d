"""A fault zone from a preset, from its parameters, or from a file."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from ...reliability.arrays import Floats
from ..network.model import Network
from ..options.base import OptionError
from ..options.hazard_kinds import ZONE_LIMITS, ZoneTable, check_zone
from ..options.hazard_options import ZoneOptions
from ..reading.features import Features
from ..reading.projection import Projection
from ..reading.table import Table
from ..reading.vector import read_vector
from ..support.errors import InputError
from ..support.language import tr
from ..support.memory import remembered
from ..support.notes import SLIGHT, Notes, name_some
from ..support.text import fold, suggest
from .coefficients import load_models, read_builtin
from .fault_plane import AreaLaw, FaultZone
from .magnitudes import find_fault_kind
from .traces import bearing, fit_top_edge, fit_trace, turn_between

FARTHEST_KM = 1000
"""No model here holds so far out, nor does the flat frame."""
_STRIKE_TOLERANCE, _LEAST_FILL = 20.0, 0.9


class TooFar(OptionError):
    """A zone that cannot matter to the network."""


def load_zone(network: Network, options: ZoneOptions, notes: Notes) -> FaultZone:
    """The zone that the options name, in the network's frame."""
    given, projection = options.zone, network.projection
    if given is None:
        raise OptionError(
            "zone", tr("Give a fault zone: a file, the preset kanto, or the zone's parameters.")
        )
    with np.errstate(invalid="ignore"):  # What the projection cannot place is refused below.
        if isinstance(given, ZoneTable):
            zone = FaultZone.from_table(given, projection)
        elif isinstance(given, Path):
            features = _choose_fault(read_faults(given, notes), options.zone_name)
            zone = _fit_zone(features, projection, options, notes)
        else:
            zone = _place_preset(given, projection, notes)
        return _require_near(zone, network)


def name_faults(options: ZoneOptions) -> list[str]:
    """What the zone's file calls the fault in use, or its segments. A drawn zone has no name."""
    if not isinstance(options.zone, Path):
        return []
    features = read_faults(options.zone, Notes())
    if options.zone_name is not None:
        features = _choose_fault(features, options.zone_name)
    return [name for name in dict.fromkeys(features.table.names()) if not name.startswith("#")]


def load_segments(
    network: Network, options: ZoneOptions, notes: Notes
) -> list[tuple[str, FaultZone]]:
    """Each feature of the zone's file as a plane of its own, with its name."""
    if not isinstance(options.zone, Path):
        problem = tr("This needs --zone to be a file, with one feature for each segment.")
        raise OptionError("segments", problem)
    features = read_faults(options.zone, notes)
    if options.zone_name is not None:
        features = _choose_fault(features, options.zone_name)
    segments = []
    for row, name in enumerate(features.table.names()):
        try:
            plane = fit_plane(features.take(np.array([row])), network, options, notes)
            segments.append((name, plane))
        except InputError as error:
            raise InputError(tr("Segment '{name}': {problem}", name=name, problem=error)) from None
    return segments


def fit_plane(
    features: Features, network: Network, options: ZoneOptions, notes: Notes
) -> FaultZone:
    """The plane of one fault's features. Raises `TooFar`."""
    with np.errstate(invalid="ignore"):
        return _require_near(_fit_zone(features, network.projection, options, notes), network)


def place_shapes(features: Features, projection: Projection, notes: Notes) -> np.ndarray:
    """In the network's frame, with None for those that it cannot hold."""
    crs = features.crs or projection.source
    with np.errstate(invalid="ignore"):
        return projection.bring_in(features.shapes, crs, origin=features.origin, notes=notes)


def note_ruptures(zone: FaultZone, magnitudes: Sequence[float], law: AreaLaw, notes: Notes) -> None:
    """Say which magnitudes are too large for the zone."""
    if full := [each for each in magnitudes if zone.rupture_size(each, law)[0] == zone.length_km]:
        notes.assume(
            tr(
                "At Mw {magnitude:.3g} and above, the rupture fills the zone and grows no further.",
                magnitude=min(full),
            )
        )


def _require_near(zone: FaultZone, network: Network) -> FaultZone:
    if not zone.distance_km(network.node_xy).min() <= FARTHEST_KM:
        raise _too_far()
    return zone


def _too_far() -> InputError:
    return TooFar(
        "zone",
        tr(
            "The zone is over {limit:,} km from the network: too far away to matter. Check its "
            "coordinates and its coordinate system.",
            limit=FARTHEST_KM,
        ),
    )


def _place_preset(name: str, projection: Projection, notes: Notes) -> FaultZone:
    if projection.is_local:
        raise OptionError(
            "zone",
            tr("A preset needs a network with a real coordinate system. Give it with --crs."),
        )
    preset = read_builtin("zones")[name]
    edge = np.array([shapely.LineString([preset["start"], preset["towards"]])])
    # A datum's few metres are not worth a warning here.
    start, towards = _bring_in(edge, CRS.from_epsg(4326), projection, name, Notes())[1]
    notes.assume(
        tr(
            "The zone is the plane of the 1923 Kanto earthquake (Wald & Somerville), placed to about 1 km."
        )
    )
    size = (float(preset[key]) for key in ("length_km", "width_km", "dip", "top_km"))
    return FaultZone(start[0], start[1], bearing(towards - start), *size)


def _bring_in(
    shapes: np.ndarray, crs: CRS, projection: Projection, origin: str, notes: Notes
) -> tuple[np.ndarray, Floats]:
    placed = projection.bring_in(shapes, crs, origin=origin, notes=notes)
    if shapely.is_missing(placed).any():
        raise _too_far()
    return placed, shapely.get_coordinates(placed)


@remembered
def read_faults(given: Path, notes: Notes) -> Features:
    return read_vector(given, prefer="LineString", notes=notes).drop_shapeless(notes)


def _fit_zone(
    features: Features, projection: Projection, options: ZoneOptions, notes: Notes
) -> FaultZone:
    table = features.table
    if features.crs is None and not projection.is_local:
        notes.warn(
            tr(
                "{file} names no coordinate system, and was read in the network's.",
                file=table.origin,
            ),
            impact=SLIGHT,
        )
    shapes, xy = _bring_in(
        features.shapes, features.crs or projection.source, projection, table.origin, notes
    )
    dimension = shapely.get_dimensions(shapes)
    if len(shapes) == 1 and dimension[0] == 2:
        zone = _from_outline(shapes[0], table, projection, notes)
    elif (dimension != 1).any() or not np.ptp(xy, axis=0).any():
        raise InputError(
            tr(
                "{file} holds no fault zone. Draw its top edge as a line, or its outline as one rectangle.",
                file=table.origin,
            )
        )
    elif table.find("width_km"):
        width, dip, top = (_read(table, name) for name in ("width_km", "dip", "top_km"))
        start, strike, length = fit_top_edge(shapes, table.origin, notes)
        zone = FaultZone(start[0], start[1], strike, length, width, dip, top)
    else:
        zone = fit_trace(
            shapes, table, find_fault_kind(options), load_models(options.models, notes), notes
        )
    try:
        check_zone(vars(zone))
    except ValueError as error:
        raise InputError(f"{table.origin}: {error}") from None
    return zone


def _choose_fault(features: Features, wanted: str | None) -> Features:
    """The features of one fault. Those that share its name are its stretches."""
    names = features.table.names()
    listed = name_some(dict.fromkeys(names), limit=20)
    if wanted is None:
        if len(set(names)) == 1:
            return features
        raise InputError(
            tr(
                "{file} holds several faults: {names}. Choose one with --zone-name, or let them all "
                "rupture together with --segments.",
                file=features.origin,
                names=listed,
            )
        )
    chosen = np.array([fold(name) == fold(wanted) for name in names])
    if not chosen.any():
        chosen = features.table.numbering.astype(str) == fold(wanted).removeprefix("#")
    if not chosen.any():
        problem = tr("'{value}' is not one of: {choices}.", value=wanted, choices=listed)
        raise OptionError("zone_name", problem + suggest(wanted, names))
    return features.take(chosen)


def _read(table: Table, name: str) -> float:
    low, high = ZONE_LIMITS[name]
    values = table.numbers(name, low=low, high=high)
    if (differs := values != values[0]).any():
        raise table.error(differs, name, tr("The stretches of one zone need the same value."))
    return float(values[0])


def _from_outline(
    outline: shapely.Geometry, table: Table, projection: Projection, notes: Notes
) -> FaultZone:
    dip, top = (_read(table, name) for name in ("dip", "top_km"))
    strike = _read(table, "strike") if dip or table.find("strike") else None
    if dip == 90:
        problem = tr("A vertical zone has no outline. Draw its top edge as a line, with width_km.")
        raise table.error(np.array([True]), "dip", problem)
    rectangle = shapely.oriented_envelope(outline)
    if not outline.area > _LEAST_FILL * rectangle.area:
        raise InputError(
            tr("{file}: the outline is not a rectangle. Draw it as one.", file=table.origin)
        )
    # Going clockwise, the plane lies to the right of every side.
    corners = shapely.get_coordinates(shapely.orient_polygons(rectangle, exterior_cw=True))
    sides = np.diff(corners, axis=0)
    lengths = np.hypot(*sides.T) / 1000
    widths = np.roll(lengths, 1) / math.cos(math.radians(dip))
    zones = [
        FaultZone(x, y, bearing(sides[side]), lengths[side], widths[side], dip, top)
        for side, (x, y) in enumerate(corners[:4].tolist())
    ]
    if strike is None:  # A level zone has no strike of its own.
        strike = max(zones, key=lambda each: each.length_km).to_table(projection).strike
    zone = min(zones, key=lambda each: turn_between(each.to_table(projection).strike, strike))
    drawn = zone.to_table(projection).strike
    if turn_between(drawn, strike) > _STRIKE_TOLERANCE:
        problem = tr(
            "No side of the rectangle runs that way; the nearest runs at {drawn:.0f}°. Correct the "
            "strike or the rectangle.",
            drawn=drawn,
        )
        raise table.error(np.array([True]), "strike", problem)
    if turn_between(drawn, strike) > 1 or outline.area < 0.99 * rectangle.area:
        notes.warn(
            tr(
                "{file}: the zone is the rectangle around the outline, with a strike of {drawn:.1f}°.",
                file=table.origin,
                drawn=drawn,
            ),
            impact=max(1 - outline.area / rectangle.area, turn_between(drawn, strike) / 180),
        )
    return zone
