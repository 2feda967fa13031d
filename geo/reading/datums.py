"""Moving between datums, and never by a guess.

Where PROJ knows no shift it makes a "ballpark" one, which keeps longitude and latitude as they
are. From the Tokyo datum that is 460 m out.
"""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import cast

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.crs import Ellipsoid
from pyproj.exceptions import ProjError

from ...reliability.arrays import Floats
from ..support.errors import InputError
from ..support.language import tr
from ..support.memory import remembered
from ..support.notes import GRAVE, SLIGHT, UNKNOWN, Notes
from .crs import (
    JGD2000,
    JGD2011,
    TOKYO,
    WGS84,
    degrees_on_datum,
    is_local,
    make_transformer,
    transform,
)

Place = tuple[float, float]
"""Longitude and latitude."""

_BESSEL_M, _WORLD_M = 6_377_397.155, 6_378_137
# JGD2024 changed only heights, and EPSG gives it the codes of JGD2011.
_WORLD_DATUMS = {
    re.compile(r"(jgd|japan\w*datum|日本測地系)(2011|2024)"): JGD2011,
    re.compile(r"(jgd|japan\w*datum|日本測地系)2000"): JGD2000,
}
_JAPAN = shapely.from_wkt(
    "POLYGON((122.8 20, 122.8 26, 128 33, 129.2 34.8, 139 42, 140.5 45.7, 154 45.7, 154 20, 122.8 20))"
)
"""Drawn to leave out Korea, which has datums of its own on Bessel's ellipsoid."""
_CLOSE_M, _ROUGH_M = 3, 30


class UnknownDatum(InputError):
    """No shift is known between a file's datum and the network's."""


@dataclass(frozen=True)
class Shift:
    """The way from one coordinate system to another."""

    steps: tuple[Transformer, ...]
    error_m: float | None
    """None where PROJ knows no shift, and so makes none."""

    def forward(self, xy: Floats) -> Floats:
        for step in self.steps:
            xy = transform(step, xy)
        return xy

    def back(self, xy: Floats) -> Floats:
        for step in reversed(self.steps):
            xy = transform(step, xy, "INVERSE")
        return xy


@remembered
def find_shift(network: CRS, other: CRS, place: Place, *, origin: str, notes: Notes) -> Shift:
    """The way from the network's system to that of the file `origin`, as it holds near `place`."""
    ours, theirs = identify(network, place), identify(other, place)
    for given, known in ((network, ours), (other, theirs)):
        if known is not given and _has_ellipsoid(given, _BESSEL_M):
            notes.assume(
                tr(
                    "'{datum}' is taken as the Tokyo datum, the only one that Japan has had on "
                    "Bessel's ellipsoid.",
                    datum=_name(given),
                )
            )
    shift = _try_route([ours, theirs], place)
    if _name(ours) == _name(theirs) and ours.ellipsoid == theirs.ellipsoid:
        return shift
    if shift.error_m is None:
        shift = _try_route([ours, CRS.from_epsg(WGS84), theirs], place)
    names = {"file": origin, "old": _name(theirs), "new": _name(ours)}
    if shift.error_m is None and not all(_has_ellipsoid(each, _WORLD_M) for each in (ours, theirs)):
        raise UnknownDatum(
            tr(
                "{file} is on the datum '{old}' and the network on '{new}'. No shift between them is "
                "known here, so places could be hundreds of metres out. Give the true coordinate "
                "system: the file's after its name, as in 'FILE|crs=EPSG:CODE', or the network's "
                "with --crs.",
                **names,
            )
        )
    _warn_of_error(shift.error_m, place, names, notes)
    return shift


def identify(crs: CRS, place: Place) -> CRS:
    """The system on its datum's official definition, where it is a Japanese one in disguise."""
    flat = crs.to_2d() if crs.is_compound else crs
    if flat.prime_meridian is None or flat.prime_meridian.longitude:
        return crs
    code = None
    if _has_ellipsoid(flat, _WORLD_M):
        name = re.sub(r"[\W_]", "", _name(flat)).lower()
        code = next((code for word, code in _WORLD_DATUMS.items() if word.search(name)), None)
    elif _has_ellipsoid(flat, _BESSEL_M) and not _has_own_shift(flat):
        code = TOKYO if _JAPAN.covers(shapely.Point(place)) else None
    if code is None:
        return crs
    known = CRS.from_epsg(code)
    return crs if _name(flat) == _name(known) and not flat.is_bound else _on_datum(flat, known)


def restate(own: CRS | None, declared: CRS, shapes: np.ndarray) -> CRS:
    """The declared system. A mere datum, declared for a projected file, keeps the projection."""
    if own is None or not (own.is_projected and declared.is_geographic):
        return declared
    is_degrees = (np.abs(shapely.get_coordinates(shapes)) <= 360).all()
    return declared if is_degrees else _on_datum(own.to_2d(), declared)


def is_same(one: CRS, other: CRS, shapes: np.ndarray) -> bool:
    """Whether two systems put these shapes in the same place, whatever their names."""
    if one.equals(other, ignore_axis_order=True):
        return True
    if is_local(one) or is_local(other):
        return False
    # Outside Japan, so that an unnamed datum is not taken for Tokyo's.
    one, other = (identify(each, (0, 0)) for each in (one, other))
    xy = shapely.get_coordinates(shapes)[:100]
    return _name(one) == _name(other) and np.allclose(
        transform(make_transformer(one, other), xy), xy, rtol=1e-9, atol=1e-6
    )


def geodetic_of(crs: CRS) -> CRS:
    """The datum's own system, which every system but a local one has."""
    return cast(CRS, crs.geodetic_crs)


def _on_datum(crs: CRS, geodetic: CRS) -> CRS:
    if not crs.is_projected:
        return geodetic
    parts = (cast(CRS, crs.source_crs) if crs.is_bound else crs).to_json_dict()
    kept = {key: parts[key] for key in ("type", "conversion", "coordinate_system")}
    name = f"{geodetic.name} / {crs.name}"
    return CRS.from_json_dict({**kept, "name": name, "base_crs": geodetic.to_2d().to_json_dict()})


def _try_route(route: list[CRS], place: Place) -> Shift:
    """PROJ chooses among its shifts point by point, so only a trial shows which it takes."""
    xy = transform(
        make_transformer(degrees_on_datum(geodetic_of(route[0])), route[0]), np.array([place])
    )
    steps = tuple(make_transformer(old.to_2d(), new.to_2d()) for old, new in pairwise(route))
    error_m = 0.0
    for step in steps:
        xy = transform(step, xy)
        try:
            used = step.get_last_used_operation()
        except ProjError:
            used = step
        if "ballpark" in used.description.lower():
            return Shift(steps, None)
        error_m += max(used.accuracy, 0)
    return Shift(steps, error_m)


def _warn_of_error(
    error_m: float | None, place: Place, names: dict[str, str], notes: Notes
) -> None:
    longitude, latitude = place
    is_remote = latitude < 28 and not 126 < longitude < 130  # Sakishima, Daito and Ogasawara.
    if is_remote and "Tokyo" in (names["old"], names["new"]):
        message = tr(
            "{file} was moved from {old} to {new} by the mainland's shift. On remote islands that "
            "can be hundreds of metres out: convert the data with the GSI's TKY2JGD first.",
            **names,
        )
        notes.warn(message, impact=GRAVE)
    elif error_m is None:
        message = tr(
            "{file} is on '{old}' and the network on '{new}'. They have the same ellipsoid, and are "
            "taken as the same datum.",
            **names,
        )
        notes.warn(message, impact=SLIGHT if _JAPAN.covers(shapely.Point(place)) else UNKNOWN)
    elif error_m > _CLOSE_M:
        message = tr(
            "{file} was moved from {old} to {new}, which may be {error:.0f} m out.",
            error=error_m,
            **names,
        )
        notes.warn(message, impact=UNKNOWN if error_m > _ROUGH_M else SLIGHT)


def _has_own_shift(crs: CRS) -> bool:
    """Some programs write TOWGS84[0,0,0] where they know none."""
    shift = crs.coordinate_operation
    return bool(crs.is_bound and shift and any(each.value for each in shift.params))


def _has_ellipsoid(crs: CRS, radius_m: float) -> bool:
    return abs(cast(Ellipsoid, crs.ellipsoid).semi_major_metre - radius_m) < _CLOSE_M


def _name(crs: CRS) -> str:
    datum = geodetic_of(crs).datum
    return datum.name if datum else crs.name
