"""Finding where the rows of a spreadsheet are."""

import re
from dataclasses import replace

import numpy as np
import shapely
from pyproj import CRS

from ...reliability.arrays import Floats
from ..support import limits
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes, name_some
from . import mesh
from .crs import parse_crs
from .features import Features
from .projection import Projection
from .table import Table

_LONGITUDE = ("lon", "lng", "long", "longitude", "経度", "東経")
_LATITUDE = ("lat", "latitude", "緯度", "北緯")
_EAST, _NORTH = ("east", "easting"), ("north", "northing")
_X, _Y = ("x", "x座標"), ("y", "y座標")
_WELL_KNOWN_TEXT = ("wkt", "geometry", "geom")
_CURVED = re.compile("CIRCULAR|CURVE|SURFACE", re.IGNORECASE)  # Shapely cannot hold these.
_WGS84, _JGD2011 = 4326, 6668
_OUTSKIRTS_M = 1000


def locate_rows(
    table: Table, projection: Projection, declared: str | None, notes: Notes
) -> Features:
    """Each row's shape, from two columns of coordinates, well-known text or a mesh code."""
    crs = parse_crs(declared) if declared else None
    if (longitude := table.find(*_LONGITUDE)) and (latitude := table.find(*_LATITUDE)):
        xy = np.column_stack([_read(table, longitude, 360), _read(table, latitude, 90)])
        if crs is None or not crs.is_geographic:  # A plane system is meant for the other file.
            crs = CRS.from_epsg(_WGS84)
            notes.assume(tr("{file}: longitude and latitude are WGS 84.", file=table.origin))
        return Features(table, make_points(xy), crs)
    if (east := table.find(*_EAST)) and (north := table.find(*_NORTH)):
        return Features(table, _read_points(table, east, north, crs), None)
    if (east := table.find(*_X)) and (north := table.find(*_Y)):
        points = _read_points(table, east, north, crs)
        if crs and not projection.is_local and _is_x_north(points, crs, projection, table.origin):
            east, north, points = north, east, _read_points(table, north, east, crs)
        notes.assume(
            tr("{file}: {x} runs east and {y} runs north.", file=table.origin, x=east, y=north)
        )
        return Features(table, points, None)
    if table.find(*_WELL_KNOWN_TEXT):
        return read_well_known_text(table)
    if field := table.find(*mesh.FIELDS):
        squares = np.array([mesh.outline_mesh(code) for code in table.texts(field)], dtype=object)
        notes.assume(
            tr(
                "{file}: '{field}' holds standard mesh codes, on JGD2011.",
                file=table.origin,
                field=field,
            )
        )
        return Features(table, squares, CRS.from_epsg(_JGD2011))
    raise InputError(
        tr(
            "{file} has no coordinates among its columns ({fields}). Name two of them lon and "
            "lat, 経度 and 緯度, or X and Y.",
            file=table.origin,
            fields=name_some(table.fields),
        )
    )


def read_well_known_text(table: Table) -> Features:
    """Shapes from a column such as GIS programs, and Quakeline itself, write to CSV."""
    field = table.find(*_WELL_KNOWN_TEXT)
    if field is None:
        raise InputError(
            tr(
                "{file} is a table without lines. Choose a layer of road or pipe centre lines; a "
                "table can serve as --sources, --demands or --attributes.",
                file=table.origin,
            )
        )
    texts = table.texts(field)
    curved = np.array([bool(_CURVED.search(text)) for text in texts], dtype=bool)
    with np.errstate(invalid="ignore", over="ignore"):
        shapes = shapely.from_wkt(np.where(curved, "", texts), on_invalid="ignore")
    shapes = shapely.force_2d(shapes)
    limits.VERTICES.check(shapely.get_num_coordinates(shapes).sum(), table.origin)
    unreadable = shapely.is_missing(shapes) & (texts != "")
    if unreadable.any():
        raise table.error(unreadable, field, tr("This is not a shape in well-known text (WKT)."))
    return Features(replace(table, rows=table.rows.drop(columns=field)), shapes, None)


def make_points(xy: Floats) -> np.ndarray:
    points = shapely.points(xy)
    points[~np.isfinite(xy).all(axis=1)] = None
    return points


def _is_x_north(points: np.ndarray, crs: CRS, projection: Projection, origin: str) -> bool:
    """Surveyors in Japan call north X, and GIS programs call east X. The network tells which."""
    xy = shapely.get_coordinates(points)
    if not (len(xy) and crs.is_projected and crs.axis_info[0].direction == "north"):
        return False
    as_east, as_north = (
        np.median(np.hypot(*projection.project(each, crs).T)) for each in (xy, xy[:, ::-1])
    )
    nearer, farther = sorted((as_east, as_north))
    if farther > max(3 * nearer, projection.radius_m + _OUTSKIRTS_M):
        return bool(as_north < as_east)
    raise InputError(
        tr(
            "{file}: in {crs}, X may mean north or east, and the network does not settle which. "
            "Rename the two columns east and north.",
            file=origin,
            crs=crs.name,
        )
    )


def _read_points(table: Table, east: str, north: str, crs: CRS | None) -> np.ndarray:
    limit = 360 if crs and crs.is_geographic else 1e12
    return make_points(np.column_stack([_read(table, field, limit) for field in (east, north)]))


def _read(table: Table, field: str, limit: float) -> Floats:
    """A column of coordinates, with NaN where it is empty."""
    filled = table.texts(field) != ""
    values = np.full(len(table), np.nan)
    rows = replace(table, decimal_comma=table.decimal_comma or limit <= 360).take(filled)
    values[filled] = rows.numbers(field, low=-limit, high=limit)
    return values
