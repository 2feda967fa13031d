"""The value of a map at given places: a GeoTIFF, polygons, or a table of mesh codes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from ...reliability.arrays import Floats
from ..options.base import OptionError
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes, name_some
from ..support.text import fold, suggest
from . import delimited, jshis
from .crs import make_transformer
from .mesh import FIELDS as MESH_FIELDS
from .paths import require_file, split_layer
from .points import read_places
from .projection import Projection
from .table import Table
from .vector import read_vector

_STRIP_ROWS, _JGD2011 = 256, 6668
_RASTERS = (".tif", ".tiff")


@dataclass(frozen=True)
class MapFile:
    path: Path
    field: str | None
    """The field, or the GeoTIFF's band, that the user named."""
    option: str
    """The option by which they name it."""
    usual_fields: tuple[str, ...] = ()
    """Taken unasked, like a map's only field."""
    table_crs: str | None = None

    def read_at(self, xy: Floats, projection: Projection, notes: Notes) -> Floats:
        """The value at each point, and NaN where the map has none. Of several, the largest."""
        file = split_layer(self.path)[0]
        require_file(file)
        if file.suffix.lower() in _RASTERS:
            return self._read_raster(xy, projection)
        if fields := jshis.list_fields(file):
            degrees = to_map(CRS.from_epsg(_JGD2011), xy, projection, file)
            notes.assume(tr("{file} is a J-SHIS table of mesh codes, on JGD2011.", file=file.name))
            return jshis.read_at(file, self._choose_field(fields), degrees)
        return self._read_polygons(xy, projection, notes)

    def _read_raster(self, xy: Floats, projection: Projection) -> Floats:
        path = self.path
        values = np.full(len(xy), np.nan)
        with _open_raster(path) as raster:
            band = self._choose_band(raster.descriptions)
            crs = CRS.from_wkt(raster.crs.to_wkt()) if raster.crs else None
            crs = None if crs and crs.is_engineering else crs
            to_cell = np.reshape(tuple(~raster.transform), (3, 3))[:2]
            cell = np.floor(to_map(crs, xy, projection, path) @ to_cell[:, :2].T + to_cell[:, 2])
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

    def _choose_band(self, names: tuple[str | None, ...]) -> int:
        for band, name in enumerate(names):
            if self.field in (name or "", str(band + 1)):
                return band
            if self.field is None and (len(names) == 1 or fold(name) in self.usual_fields):
                return band
        listed = (name or band for band, name in enumerate(names, start=1))
        raise OptionError(
            self.option, tr("Choose one of the bands: {names}.", names=name_some(listed))
        )

    def _choose_field(self, fields: list[str]) -> str:
        known = {fold(field): field for field in fields}
        for name in [fold(self.field)] if self.field else self.usual_fields:
            if name in known:
                return self.field if self.field in fields else known[name]
        if self.field is None and len(fields) == 1:
            return fields[0]
        problem = tr(
            "Choose the field of {file} that holds the values: {fields}.",
            file=self.path.name,
            fields=name_some(fields, limit=20),
        )
        raise OptionError(self.option, problem + suggest(self.field or "", fields))

    def _read_polygons(self, xy: Floats, projection: Projection, notes: Notes) -> Floats:
        path, layer = split_layer(self.path)
        if path.suffix.lower() in delimited.SUFFIXES:  # A table of mesh codes.
            mesh = read_places(self.path, projection, notes=notes, crs=self.table_crs)
        else:
            mesh = read_vector(path, prefer="Polygon", layer=layer, notes=notes).drop_shapeless(
                notes
            )
            xy = to_map(None if projection.is_local else mesh.crs, xy, projection, path)
        if (shapely.get_dimensions(mesh.shapes) < 2).any():
            raise InputError(
                tr("{file} is not a mesh of polygons. Choose another file.", file=mesh.origin)
            )
        field = self._choose_field(_list_value_fields(mesh.table, self.field))
        mesh = mesh.take(mesh.table.texts(field) != "")
        of_cell = mesh.table.numbers(field, low=-np.inf)
        point, cell = shapely.STRtree(mesh.shapes).query(shapely.points(xy), "intersects")
        values = np.full(len(xy), np.nan)
        np.fmax.at(values, point, of_cell[cell])
        return values


def _list_value_fields(table: Table, named: str | None) -> list[str]:
    """Unless one is named, neither the mesh code nor an empty column can be the one meant."""
    if named or not (code := table.find(*MESH_FIELDS)):
        return table.fields
    filled = [each for each in table.fields if each != code and (table.texts(each) != "").any()]
    return filled or table.fields


def list_map_fields(path: Path) -> list[str]:
    """What `MapFile.field` may be."""
    file, layer = split_layer(path)
    require_file(file)
    if file.suffix.lower() in _RASTERS:
        with _open_raster(file) as raster:
            return [name or str(band) for band, name in enumerate(raster.descriptions, start=1)]
    if fields := jshis.list_fields(file):
        return fields
    if delimited.is_table(file):
        return delimited.read_table(path, Notes()).fields
    return read_vector(file, prefer="Polygon", layer=layer, notes=Notes()).table.fields


@contextmanager
def _open_raster(path: Path) -> Iterator[Any]:
    import rasterio  # Slow to import.

    try:
        with rasterio.open(path.absolute(), driver="GTiff") as raster:
            yield raster
    except rasterio.errors.RasterioError:
        raise InputError(
            tr("{file} could not be read as a GeoTIFF. Export it again.", file=path.name)
        ) from None


def to_map(crs: CRS | None, xy: Floats, projection: Projection, path: Path) -> Floats:
    """Projected points in a map's own coordinates."""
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
