"""Noticing that a layer's coordinate system has changed under the positions in a study.

Drawn sites, zones and pins are plain coordinates of the network's file. Were that converted from
the Tokyo datum, they would land on other roads some 450 m away. So a study records where on the
Earth one such coordinate lay. Unlike a system's name, that is the same in every file format.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from pyproj import Geod

from ..options.hazard_kinds import is_written_out
from ..options.kinds import is_drawn
from ..reading.crs import make_transformer, parse_crs
from ..reading.projection import Projection
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes
from .groups import Group, list_groups
from .schema import Study, list_parameters

_SAME_M = 20
"""Two versions of PROJ may convert between the same datums this differently."""


def record_anchors(study: Study) -> None:
    """Anchor each layer that has come to have positions. Earlier anchors stand."""
    placed = {key: group for key, group in list_groups(study).items() if _has_positions(group)}
    study.anchors = {key: anchor for key, anchor in study.anchors.items() if key in placed}
    for key, group in placed.items():
        with suppress(InputError):  # A missing layer must never stop a save.
            if key not in study.anchors and not (projection := group.shapes.projection).is_local:
                x, y = projection.to_source(np.zeros((1, 2)))[0].round(6).tolist()
                study.anchors[key] = [x, y, *_locate(projection, x, y)]


def check_anchors(study: Study, groups: Mapping[str, Group], notes: Notes) -> None:
    """Warn of each anchor that has moved, and drop it, so that the next save starts afresh."""
    for key, group in groups.items():
        if key not in study.anchors or not _has_positions(group):
            continue
        with suppress(InputError):  # Running the study reports it.
            shapes = group.shapes
            if not shapes.projection.is_local and not _holds(
                shapes.projection, *study.anchors[key]
            ):
                del study.anchors[key]
                notes.warn(
                    tr(
                        "{file} is now in {crs}, but the study's own sites, zones or pins were placed "
                        "in another coordinate system. Check them on the map, and place them again.",
                        file=shapes.table.origin,
                        crs=shapes.projection.source.name,
                    )
                )


def _holds(projection: Projection, x: float, y: float, longitude: float, latitude: float) -> bool:
    east, north = _locate(projection, x, y)
    return Geod(ellps="WGS84").line_length([east, longitude], [north, latitude]) <= _SAME_M


def _locate(projection: Projection, x: float, y: float) -> list[float]:
    to_wgs84 = make_transformer(projection.source, parse_crs("EPSG:4326"))
    return [round(degrees, 6) for degrees in to_wgs84.transform(x, y)]


def _has_positions(group: Group) -> bool:
    return any(_is_placed(*setting) for table in group.tables for setting in table.items())


def _is_placed(name: str, value: Any) -> bool:
    if name == "zone":
        return isinstance(value, Mapping) or (is_written_out(value) and "=" in value)
    parameter = list_parameters().get(name)
    if parameter and parameter.kind.row and isinstance(value, list):
        rows = (row for row in value if isinstance(row, Mapping))
        return any(_is_placed(*setting) for row in rows for setting in row.items())
    return is_drawn(value)
