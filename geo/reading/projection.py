"""The projection, in metres, that all geometry is done in, and the ways into and out of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS, Geod, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import TransverseMercatorConversion
from pyproj.exceptions import ProjError

from ...reliability.arrays import Floats
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes
from .crs import degrees_on_datum, is_local, make_transformer, parse_crs, suggest_crs

_MAX_DEGREES_FROM_CENTRE = 40
_EARTH_RADIUS_M = 6_371_000


@dataclass(frozen=True)
class Projection:
    """A map projection in metres, centred on one network, with x east and y north.

    It is a transverse Mercator on the file's own datum, so it is true to 0.01 % within 90 km east
    and west of the centre. Lengths do not rely on it: they are measured on the ellipsoid.
    """

    source: CRS
    """The coordinate system of the network's file, which results are written in."""
    metric: CRS
    radius_m: float = field(default=0.0, compare=False)
    """Roughly how far the network reaches from the centre. Not for local coordinates."""

    @classmethod
    def around(cls, xy: Floats, crs: CRS, *, origin: str) -> Projection:
        """The projection for coordinates given in `crs`. `origin` names their file in errors."""
        if is_local(crs):
            return cls(crs, parse_crs("local"))
        degrees = degrees_on_datum(_geodetic(crs))
        longitude, latitude = _transform(make_transformer(crs, degrees), xy).T
        if not ((np.abs(latitude) <= 90) & (np.abs(longitude) <= 360)).all():
            raise InputError(
                tr(
                    "{file}: the coordinates do not fit {crs}. Give the right coordinate system "
                    "with --crs. Likely: {likely}; or local, for plain metres.",
                    file=origin,
                    crs=crs.name,
                    likely=suggest_crs(xy),
                )
            )
        east = (longitude - longitude[0] + 180) % 360 - 180  # Safe across the date line.
        if np.ptp(east) > 2 * _MAX_DEGREES_FROM_CENTRE:
            raise InputError(
                tr(
                    "{file} spans {span:.0f}° of longitude, and the limit is {limit}°. Look for a "
                    "stray feature, or give the right coordinate system with --crs.",
                    file=origin,
                    span=np.ptp(east),
                    limit=2 * _MAX_DEGREES_FROM_CENTRE,
                )
            )
        middle_north = (latitude.min() + latitude.max()) / 2
        middle_east = (longitude[0] + (east.min() + east.max()) / 2 + 180) % 360 - 180
        centre = TransverseMercatorConversion(
            latitude_natural_origin=round(middle_north, 3),
            longitude_natural_origin=round(middle_east, 3),
        )
        diagonal = np.hypot(np.ptp(east) * np.cos(np.radians(middle_north)), np.ptp(latitude))
        metric = ProjectedCRS(centre, name="Quakeline frame", geodetic_crs=degrees)
        return cls(crs, metric, _EARTH_RADIUS_M * np.radians(diagonal) / 2)

    @property
    def is_local(self) -> bool:
        return is_local(self.source)

    def to_metres(self, xy: Floats) -> Floats:
        """Projected coordinates of points given in the file's own system."""
        return xy * self._unit_m if self.is_local else _transform(self._forward, xy)

    def project(self, xy: Floats, crs: CRS) -> Floats:
        """Projected coordinates of points given in another real system."""
        return self.to_metres(_transform(make_transformer(crs, self.source), xy))

    def warn_of_stretch(self, xy: Floats, *, origin: str, notes: Notes) -> None:
        """Say so if these projected points reach where a flat map is no longer true to 0.1 %."""
        stretch = np.cosh(np.abs(xy[:, 0]).max() / _EARTH_RADIUS_M) - 1
        if not self.is_local and stretch > 0.001:
            notes.warn(
                tr(
                    "{file} is too wide for one flat map. Its lengths are measured on the globe "
                    "and are right, but distances to sites and faults may be {stretch:.1%} too long "
                    "at its east and west ends.",
                    file=origin,
                    stretch=stretch,
                )
            )

    def to_source(self, xy: Floats) -> Floats:
        """The inverse of `to_metres`."""
        return xy / self._unit_m if self.is_local else _transform(self._forward, xy, "INVERSE")

    def to_degrees(self, xy: Floats) -> Floats:
        """Longitude and latitude, on the file's datum, of projected points. Not for local ones."""
        return _transform(self._unproject, xy)

    def measure(self, xy: Floats) -> Floats:
        """The ground distance in metres from each projected point to the next."""
        if self.is_local:
            return np.hypot(*np.diff(xy, axis=0).T)
        degrees = self.to_degrees(xy)
        return np.asarray(
            cast(Geod, self.metric.get_geod()).line_lengths(degrees[:, 0], degrees[:, 1])
        )

    def bring_in(self, shapes: np.ndarray, crs: CRS, *, origin: str, notes: Notes) -> np.ndarray:
        """Another file's shapes in projected metres. Those that cannot be placed become None."""
        if self.is_local or is_local(crs):
            if not self.is_local:
                raise InputError(
                    tr(
                        "{file} has plain local coordinates, but the network is in {crs}. Save it "
                        "in a real coordinate system.",
                        file=origin,
                        crs=self.source.name,
                    )
                )
            notes.assume(tr("{file} uses the same plain coordinates as the network.", file=origin))
            return shapely.transform(shapes, self.to_metres)
        transformer = make_transformer(crs, self.source)
        moved = shapely.transform(shapes, lambda xy: self.to_metres(_transform(transformer, xy)))
        if _is_rough(transformer):
            notes.warn(
                tr(
                    "{file} was moved from {old} to {new}, which may be several metres out.",
                    file=origin,
                    old=_geodetic(crs).name,
                    new=_geodetic(self.source).name,
                )
            )
        xy, owner = shapely.get_coordinates(moved, return_index=True)
        moved[owner[~np.isfinite(xy).all(axis=1)]] = None
        return moved

    def make_features(
        self,
        shapes: np.ndarray,
        columns: Mapping[str, ArrayLike],
        attributes: pd.DataFrame | None = None,
    ) -> gpd.GeoDataFrame:
        """Shapes in this projection with result columns. An attribute whose name is taken gets src_."""
        rows = pd.DataFrame(dict(columns), index=range(len(shapes)))
        if attributes is not None:
            taken = {"fid", "geom", "geometry", *map(str.casefold, columns)}
            names = []
            for name in attributes.columns:
                while name.casefold() in taken:
                    name = f"src_{name}"
                taken.add(name.casefold())
                names.append(name)
            kept = attributes.set_axis(names, axis=1).reset_index(drop=True)
            rows = pd.concat([rows, kept], axis=1)
        features = gpd.GeoDataFrame(rows, geometry=gpd.GeoSeries(shapes), crs=self.metric)
        features.attrs["user_fields"] = tuple(rows.columns[len(columns) :])
        return features

    def export(self, features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """Features in this projection, moved back into the file's own coordinate system."""
        shapes = shapely.transform(features.geometry.to_numpy(), self.to_source)
        return features.set_geometry(gpd.GeoSeries(shapes, index=features.index, crs=self.source))

    @cached_property
    def _unit_m(self) -> float:
        return self.source.axis_info[0].unit_conversion_factor if self.source.axis_info else 1.0

    @cached_property
    def _forward(self) -> Transformer:
        return make_transformer(self.source, self.metric)

    @cached_property
    def _unproject(self) -> Transformer:
        return make_transformer(self.metric, _geodetic(self.metric))


def _geodetic(crs: CRS) -> CRS:
    """The datum's own system, which every system but a local one has."""
    return cast(CRS, crs.geodetic_crs)


def _transform(transformer: Transformer, xy: Floats, direction: str = "FORWARD") -> Floats:
    # Lists keep a single point from being taken for a scalar.
    x, y = (xy[:, 0], xy[:, 1]) if len(xy) > 1 else (xy[:, 0].tolist(), xy[:, 1].tolist())
    return np.column_stack(transformer.transform(x, y, direction=direction))


def _is_rough(transformer: Transformer) -> bool:
    """Whether the datum shift just used is known only to worse than a few metres."""
    try:
        used = transformer.get_last_used_operation()
    except ProjError:
        used = transformer
    return used.accuracy > 3 or "ballpark" in used.description.lower()
