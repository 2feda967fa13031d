"""The user's own files that are only looked at: boundaries, a coastline, or a map as a picture."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes
from . import delimited, mbtiles, rasters
from .features import Features, MissingCrs
from .geotiff_picture import GeoTiffPicture
from .map_values import to_map
from .paths import require_file, split_layer
from .points import bring_in, read_places
from .projection import Projection
from .vector import read_vector

PICTURE_SUFFIXES = (*rasters.SUFFIXES, mbtiles.SUFFIX)
OPACITY = 0.45
"""Pictures are drawn pale, so that every class of risk shows against them."""
_KNOTS = 33
"""So many places across a view are projected exactly, and the pixels between them by proportion."""


@dataclass(frozen=True)
class Picture:
    path: Path
    source: GeoTiffPicture | mbtiles.TileSet
    projection: Projection

    def draw(self, bounds: tuple[float, ...], width: int, height: int) -> np.ndarray:
        """Red, green, blue and alpha, from the top row down, of these bounds in projected metres."""
        west, south, east, north = bounds
        knots = np.dstack(
            np.meshgrid(np.linspace(west, east, _KNOTS), np.linspace(north, south, _KNOTS))
        )
        placed = to_map(self.source.crs, knots.reshape(-1, 2), self.projection, self.path, Notes())
        if not np.isfinite(placed).all():  # The view reaches off the edge of the projection.
            return np.zeros((height, width, 4), dtype=np.uint8)
        down, across = _weigh_knots(height), _weigh_knots(width).T
        return self.source.colours_at(
            np.dstack([down @ each.reshape(_KNOTS, _KNOTS) @ across for each in placed.T])
        )


def read_overlay(path: Path, projection: Projection, notes: Notes) -> Features | Picture:
    """Features in projected metres, or a picture that can be drawn in them."""
    file = split_layer(path)[0]
    if (suffix := file.suffix.lower()) in PICTURE_SUFFIXES:
        require_file(file)
        source = mbtiles.TileSet(file) if suffix == mbtiles.SUFFIX else GeoTiffPicture(file)
        if source.crs is None and not projection.is_local:
            raise _lacks_crs(file)
        to_map(source.crs, np.zeros((1, 2)), projection, file, notes)  # It refuses what cannot fit.
        return Picture(file, source, projection)
    try:
        if delimited.is_table(path):
            return read_places(path, projection, notes=notes)
        return bring_in(read_vector(path, prefer=None, notes=notes), projection, None, notes)
    except MissingCrs:
        raise _lacks_crs(file) from None


def _lacks_crs(file: Path) -> InputError:
    return InputError(
        tr("{file} does not name its coordinate system. Save it again with one.", file=file.name)
    )


def _weigh_knots(pixels: int) -> np.ndarray:
    """How much each knot counts for the middle of each pixel."""
    place = (np.arange(pixels) + 0.5) / pixels * (_KNOTS - 1)
    return (1 - np.abs(place[:, None] - np.arange(_KNOTS))).clip(min=0)
