"""The user's own hazard map: a ShakeMap grid, a GeoTIFF or mesh polygons."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import shapely
from pyproj import CRS

from ...reliability.arrays import Floats
from ..options.base import OptionError
from ..options.damage_options import DamageOptions
from ..reading import delimited
from ..reading.crs import make_transformer
from ..reading.paths import require_file, split_layer
from ..reading.points import read_places
from ..reading.projection import Projection
from ..reading.vector import read_vector
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes, name_some
from .attenuation import GRAVITY_GAL, pgv_of_intensity

_UNITS = {
    "gal": ("pga", 1.0), "g": ("pga", GRAVITY_GAL), "percent-g": ("pga", GRAVITY_GAL / 100),
    "m/s2": ("pga", 100.0), "cm/s": ("pgv", 1.0), "m/s": ("pgv", 100.0), "jma": ("pgv", 1.0),
}  # fmt: skip
_SHAKEMAP_UNITS = {
    "pga": {"": "percent-g", "pctg": "percent-g", "%g": "percent-g", "g": "g"},
    "pgv": {"": "cm/s", "cms": "cm/s", "cm/s": "cm/s"},
}
_STRIP_ROWS, _HIGHEST_INTENSITY = 256, 8


def measure_of(options: DamageOptions) -> str | None:
    """Whether the stated unit is one of "pga" or "pgv"."""
    return _UNITS[options.hazard_unit][0] if options.hazard_unit else None


def read_shaking(
    path: Path,
    xy: Floats,
    projection: Projection,
    measure: str,
    options: DamageOptions,
    notes: Notes,
) -> Floats:
    """The map's "pga" in gal or "pgv" in cm/s at frame points, and NaN where it has no value."""
    file = split_layer(path)[0]
    require_file(file)
    if file.suffix.lower() == ".xml":
        values, unit = _read_shakemap(file, xy, projection, measure)
        return values * _UNITS[unit][1]
    if options.hazard_unit is None:
        raise OptionError(
            "hazard_unit", tr("Say which unit the map is in: {units}.", units=", ".join(_UNITS))
        )
    if measure_of(options) != measure:
        raise OptionError(
            "hazard_unit",
            tr(
                "The damage model needs {measure}, which a map in {unit} does not give. Choose "
                "another map or another --fragility.",
                measure=measure.upper(),
                unit=options.hazard_unit,
            ),
        )
    if file.suffix.lower() in (".tif", ".tiff"):
        values = _read_raster(file, xy, projection, options.hazard_field)
    else:
        values = _read_mesh(path, xy, projection, options, notes)
    values[~(np.isfinite(values) & (values >= 0))] = np.nan  # Such as -9999, for no value.
    if options.hazard_unit != "jma":
        return values * _UNITS[options.hazard_unit][1]
    if (values > _HIGHEST_INTENSITY).any():
        problem = tr("{value:g} is no JMA intensity. Check the unit.", value=np.nanmax(values))
        raise OptionError("hazard_unit", problem)
    notes.assume(tr("Intensity is turned into velocity by the relation of Fujimoto & Midorikawa."))
    return pgv_of_intensity(values)


def _into(crs: CRS | None, xy: Floats, projection: Projection, path: Path) -> Floats:
    """Frame points in a map's own coordinates."""
    if crs is None and projection.is_local:
        return projection.to_source(xy)
    if crs is None or projection.is_local:
        raise InputError(
            tr(
                "{file} and the network must both name a real coordinate system, or neither.",
                file=path.name,
            )
        )
    transformer = make_transformer(projection.metric, crs)
    return np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))


def _read_shakemap(
    path: Path, xy: Floats, projection: Projection, measure: str
) -> tuple[Floats, str]:
    from scipy.interpolate import RegularGridInterpolator  # Slow to import, and rarely needed.

    longitude, latitude = _into(CRS.from_epsg(4326), xy, projection, path).T
    try:
        root = ElementTree.parse(path).getroot()
        fields = {
            each.attrib["name"].lower(): each.attrib for each in root.findall("{*}grid_field")
        }
        numbers = root.findtext("{*}grid_data", "").split()
        rows = np.array(numbers, dtype=float).reshape(-1, len(fields))
        east, north, shaking = (
            rows[:, int(fields[name]["index"]) - 1] for name in ("lon", "lat", measure)
        )
        unit = _SHAKEMAP_UNITS[measure][fields[measure].get("units", "")]
        west = east[0]  # Rows run eastwards, perhaps across the date line.
        (columns, column), (lines, line) = (
            np.unique(each, return_inverse=True) for each in ((east - west) % 360, north)
        )
        grid = np.full((len(columns), len(lines)), np.nan)
        grid[column, line] = np.where(shaking >= 0, shaking, np.nan)
        interpolate = RegularGridInterpolator((columns, lines), grid, bounds_error=False)
    except (ElementTree.ParseError, OSError, LookupError, ValueError):
        raise InputError(
            tr(
                "{file} is not a ShakeMap grid with {measure}. Choose the event's grid.xml.",
                file=path.name,
                measure=measure.upper(),
            )
        ) from None
    return interpolate(((longitude - west) % 360, latitude)), unit


def _read_raster(path: Path, xy: Floats, projection: Projection, field: str | None) -> Floats:
    try:
        import rasterio
    except ImportError:
        raise InputError(
            tr(
                'To read {file}, add GeoTIFF support: pip install "quakeline[raster]"',
                file=path.name,
            )
        ) from None
    values = np.full(len(xy), np.nan)
    try:
        with rasterio.open(path.absolute(), driver="GTiff") as raster:
            band = _choose_band(raster.descriptions, field)
            crs = CRS.from_wkt(raster.crs.to_wkt()) if raster.crs else None
            crs = None if crs and crs.is_engineering else crs
            to_cell = np.reshape(tuple(~raster.transform), (3, 3))[:2]
            cell = np.floor(_into(crs, xy, projection, path) @ to_cell[:, :2].T + to_cell[:, 2])
            inside = np.flatnonzero(
                ((cell >= 0) & (cell < (raster.width, raster.height))).all(axis=1)
            )
            strip = cell[inside, 1] // _STRIP_ROWS
            for here in (inside[strip == each] for each in np.unique(strip)):
                column, row = cell[here].astype(np.int64).T
                window = (row.min(), row.max() + 1), (column.min(), column.max() + 1)
                block = raster.read(band + 1, window=window, masked=True)
                values[here] = (
                    block[row - row.min(), column - column.min()].astype(float).filled(np.nan)
                )
            return values * raster.scales[band] + raster.offsets[band]
    except rasterio.errors.RasterioError:
        raise InputError(
            tr("{file} could not be read as a GeoTIFF. Export it again.", file=path.name)
        ) from None


def _choose_band(names: tuple[str | None, ...], wanted: str | None) -> int:
    for band, name in enumerate(names):
        if wanted in (name or "", str(band + 1)) or (wanted is None and len(names) == 1):
            return band
    listed = (name or band for band, name in enumerate(names, start=1))
    raise OptionError(
        "hazard_field", tr("Choose one of the bands: {names}.", names=name_some(listed))
    )


def _read_mesh(
    given: Path, xy: Floats, projection: Projection, options: DamageOptions, notes: Notes
) -> Floats:
    path, layer = split_layer(given)
    if path.suffix.lower() in delimited.SUFFIXES:  # A table of mesh codes.
        mesh = read_places(given, projection, notes=notes, crs=options.table_crs)
    else:
        mesh = read_vector(path, prefer="Polygon", layer=layer, notes=notes).drop_shapeless(notes)
        xy = _into(None if projection.is_local else mesh.crs, xy, projection, path)
    table, field = mesh.table, options.hazard_field
    if (shapely.get_dimensions(mesh.shapes) < 2).any():
        raise InputError(
            tr("{file} is not a mesh of polygons. Choose another file.", file=table.origin)
        )
    if field is None and len(table.fields) != 1:
        problem = tr(
            "Choose the field that holds the shaking: {fields}.",
            fields=name_some(table.fields, limit=20),
        )
        raise OptionError("hazard_field", problem)
    field = field or table.fields[0]
    mesh = mesh.take(table.texts(field) != "")
    shaking = mesh.table.numbers(field, low=-np.inf)
    point, cell = shapely.STRtree(mesh.shapes).query(shapely.points(xy), "intersects")
    values = np.full(len(xy), np.nan)
    np.fmax.at(values, point, shaking[cell])
    return values
