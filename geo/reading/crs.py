"""Naming coordinate systems, and suggesting likely ones."""

import re
from functools import lru_cache

import numpy as np
from pyproj import CRS, Transformer, network
from pyproj.crs import GeographicCRS
from pyproj.exceptions import CRSError, ProjError

from ...reliability.arrays import Floats
from ..support.errors import InputError
from ..support.language import tr
from ..support.text import fold, tidy

_LOCAL_UNITS = {"local": 1.0, "local-feet": 0.3048}
_FILE_ON_A_HOST = re.compile(
    r"""(\+\w+\s*=\s*(\S*,)?|\bPARAMETERFILE\s*\[[^,]*,\s*)["@]*([/\\]{2}|\w+://)""", re.IGNORECASE
)


def parse_crs(text: str) -> CRS:
    """A coordinate system from a code, WKT, "local" or "local-feet"."""
    if unit_m := _LOCAL_UNITS.get(fold(text)):
        return local_crs(unit_m)
    _refuse_hosts(tidy(text))
    try:
        return CRS.from_user_input(tidy(text))
    except (CRSError, ValueError):
        raise InputError(
            tr(
                "'{crs}' is not a known coordinate system. Give a code such as EPSG:6677, or local.",
                crs=text,
            )
        ) from None


@lru_cache(maxsize=32)
def local_crs(unit_m: float) -> CRS:
    """Plain coordinates, each unit of which is this many metres."""
    name = {1.0: "metre", 0.3048: "foot"}.get(unit_m, "drawing unit")
    axes = 'AXIS["Easting",EAST],AXIS["Northing",NORTH]'
    return CRS.from_wkt(f'LOCAL_CS["Local",UNIT["{name}",{unit_m}],{axes}]')


def make_transformer(source: CRS, target: CRS) -> Transformer:
    """A transformer, east first, that fetches no grids: every machine then gives one answer."""
    network.set_network_enabled(False)
    try:
        for crs in (source, target):
            _refuse_hosts(crs.srs)
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise InputError(
            tr(
                "There is no way to convert from {old} to {new}. Save the layer in another "
                "coordinate system.",
                old=source.name,
                new=target.name,
            )
        ) from None


def _refuse_hosts(definition: str) -> None:
    if _FILE_ON_A_HOST.search(definition):
        raise InputError(
            tr("The coordinate system needs a file on another computer. Give an EPSG code instead.")
        )


@lru_cache(maxsize=32)
def degrees_on_datum(geodetic: CRS) -> CRS:
    """Longitude and latitude in degrees, whatever angles the system itself uses."""
    return GeographicCRS(name=geodetic.name, datum=geodetic.datum)


def is_local(crs: CRS) -> bool:
    """Whether coordinates are plain ones, with no place on the Earth."""
    return not (crs.is_geographic or crs.is_projected)


def suggest_crs(xy: Floats) -> str:
    """The coordinate systems in which such numbers are usual."""
    x, y = np.abs(xy).max(axis=0, initial=0)
    if x <= 180 and y <= 90:
        return tr("EPSG:4326 or EPSG:6668 (longitude and latitude)")
    if x < 400_000 and y < 500_000:
        return tr(
            "a Japanese plane zone: EPSG:6669 to 6687 (JGD2011; Tokyo is 6677), or EPSG:2443 to "
            "2461 (JGD2000)"
        )
    if x < 1_000_000:
        return tr("a UTM zone, such as EPSG:32654 or EPSG:6691")
    return tr("EPSG:3857 (web maps), or a national grid")
