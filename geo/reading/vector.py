"""GIS files: shapefile, GeoPackage, GeoJSON and FlatGeobuf, zipped or not."""

import sqlite3
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError

from ..support import limits
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes
from . import formats, shapefile
from .features import Features
from .paths import require_file, split_layer
from .unpacking import ARCHIVES, unpack

SUFFIXES = (*formats.SUFFIXES, *ARCHIVES)
Geometry = Literal["Point", "LineString", "Polygon"]
_UNREADABLE = (DataSourceError, DataLayerError, CRSError, sqlite3.Error, OSError, ValueError)


class SeveralLayers(InputError):
    """A file has more than one layer that could be meant. The window asks which."""

    def __init__(self, message: str, layers: list[str]) -> None:
        super().__init__(message)
        self.layers = layers


@dataclass(frozen=True)
class _Layer:
    file: Path
    source: str
    """What GDAL calls the file."""
    name: str | None
    geometry: str


def read_vector(
    given: Path,
    *,
    prefer: Geometry | None,
    notes: Notes,
    layer: str | None = None,
    encoding: str | None = None,
) -> Features:
    """Read the named layer, or the only one, or the only one of the preferred geometry."""
    path, named = split_layer(given)
    layer = layer or named
    require_file(path)
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(
            tr(
                "{file} is not a format that Quakeline reads here. Choose a shapefile (.shp or "
                ".zip), a GeoPackage, or a GeoJSON or FlatGeobuf file.",
                file=path.name,
            )
        )
    with _reporting(path, notes), tempfile.TemporaryDirectory(prefix="quakeline-") as scratch:
        layers = _list_layers(path, notes, encoding, Path(scratch))
        chosen = layers[_choose_layer(path, layers, layer, prefer)]
        return _read_layer(chosen, f"{path.name}|{layer}" if layer else path.name, encoding, notes)


def _list_layers(
    path: Path, notes: Notes, encoding: str | None, scratch: Path
) -> dict[str, _Layer]:
    layers = {}
    files = unpack(path, formats.SUFFIXES, scratch)
    for label, file in files.items():
        suffix = file.suffix.lower()
        try:
            source = formats.vet(file, notes, encoding=encoding, scratch=scratch)
        except InputError:
            if suffix != ".json" or len(files) == 1:
                raise
            # Open data often comes zipped with a description of itself.
            notes.warn(
                tr(
                    "{file}: {name} could not be read as GeoJSON, and was passed over.",
                    file=path.name,
                    name=file.name,
                )
            )
            continue
        if suffix in formats.GEOJSON:  # Listing its one layer would parse it all.
            layers[label] = _Layer(file, source, None, "Unknown")
            continue
        for name, geometry in pyogrio.list_layers(source):
            if geometry:
                key = label if suffix == ".shp" else name
                unique = f"{label}_{key}" if key in layers else key
                layers[unique] = _Layer(file, source, name, geometry)
    return layers


def _choose_layer(
    path: Path, layers: dict[str, _Layer], wanted: str | None, prefer: str | None
) -> str:
    if not layers:
        raise InputError(
            tr("{file} has no features with coordinates. Choose another file.", file=path.name)
        )
    if wanted is not None:
        if wanted in layers:
            return wanted
        if [layer.name for layer in layers.values()] == [None]:
            return next(iter(layers))
        raise InputError(
            tr(
                "{file} has no layer '{layer}'. Choose one of its layers: {layers}.",
                file=path.name,
                layer=wanted,
                layers=", ".join(layers),
            )
        )
    candidates = [
        name
        for name, each in layers.items()
        if not prefer or prefer in each.geometry or "Unknown" in each.geometry
    ] or list(layers)
    if len(candidates) == 1:
        return candidates[0]
    raise SeveralLayers(
        tr(
            "{file} has several layers: {layers}. Choose the network's with --layer; for any "
            "other input, write FILE|LAYER.",
            file=path.name,
            layers=", ".join(candidates),
        ),
        candidates,
    )


def _read_layer(layer: _Layer, origin: str, encoding: str | None, notes: Notes) -> Features:
    is_shapefile = layer.file.suffix.lower() == ".shp"
    raw = shapefile.RAW if is_shapefile else None
    if layer.name is not None:
        count = pyogrio.read_info(layer.source, layer=layer.name, encoding=raw)["features"]
        limits.FEATURES.check(count, origin)
    frame = pyogrio.read_dataframe(
        layer.source, layer=layer.name, encoding=raw, force_2d=True, on_invalid="ignore"
    )
    features = Features.of(frame, origin=origin)
    if is_shapefile:
        rows = shapefile.decode_rows(features.table.rows, layer.file, encoding, notes)
        return replace(features, table=replace(features.table, rows=rows))
    return features


@contextmanager
def _reporting(path: Path, notes: Notes) -> Iterator[None]:
    """Pass on GDAL's errors and warnings as the user's own."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    except (*_UNREADABLE, shapely.errors.ShapelyError) as error:
        raise InputError(
            tr(
                "{file} could not be read. Open it in a GIS program and export it again. ({reason})",
                file=path.name,
                reason=str(error).split(";")[0].strip(),
            )
        ) from None
    # A damaged file can draw a complaint for every feature.
    for warning in [each for each in caught if each.category is RuntimeWarning][:5]:
        notes.warn(f"{path.name}: {warning.message}")
