"""Finding the nodes and bases that pins and moves name."""

from __future__ import annotations

from functools import cached_property
from itertools import groupby
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ....reliability.arrays import Floats, Ints
from ...network.model import Network
from ...reading.points import read_points
from ...sites.placement import Sites
from ...support.language import tr
from ...support.notes import Notes, name_some
from ...support.text import fold
from . import AreaOptions
from .pin_kinds import Move, Pin

MATCH_M = 1.0
"""A pin or a move must lie this near a node or a demand."""


class Places:
    """The network's nodes and then the demands, by position; and the bases, by name."""

    def __init__(self, network: Network, demands: Sites | None, base_names: list[str]) -> None:
        self.projection, self.base_names = network.projection, base_names
        points = shapely.get_coordinates(demands.points if demands else [])
        self._xy = np.vstack([network.node_xy, points])
        self._limit_m = max(MATCH_M, network.snap_m)

    def position(self, places: ArrayLike) -> tuple[tuple[float, float], ...]:
        """Coordinates in the network file's system."""
        xy = self.projection.to_source(self._xy[np.asarray(places, dtype=np.int64)])
        return tuple((x, y) for x, y in xy.tolist())

    def describe(self, places: Ints) -> str:
        return _name_points(np.array(self.position(places)))

    def find_base(self, name: str) -> int | None:
        return {fold(known): base for base, known in enumerate(self.base_names)}.get(fold(name))

    def locate(self, move: Move, notes: Notes) -> tuple[Ints, int] | None:
        """The places and the base. Whatever cannot be found is reported, and never guessed."""
        base = self.find_base(move.base)
        if base is None:
            notes.warn(
                tr(
                    "No base is called '{name}', so the pins and moves to it were left out. The "
                    "bases are: {names}.",
                    name=move.base,
                    names=name_some(self.base_names),
                )
            )
        if base is None or not move.at:
            return None
        given = np.array(move.at)
        xy = np.nan_to_num(self.projection.to_metres(given), nan=1e12).clip(-1e12, 1e12)
        distance, places = self._tree.query(xy)
        if (astray := distance > self._limit_m).any():
            notes.warn(
                tr(
                    "These pins or moves to {name} are not within {limit:g} m of a node or a "
                    "demand, and were left out: {points}. Place them again.",
                    name=move.base,
                    limit=self._limit_m,
                    points=_name_points(given[astray]),
                )
            )
        return places[~astray], base

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._xy)


def locate_pins(places: Places, options: AreaOptions, notes: Notes) -> tuple[Ints, Ints]:
    """Each pinned place, and its base."""
    pins = _read_pins(places, options.pins, options, notes)
    found = [places.locate(move, notes) for move in _group(sorted(pins, key=lambda pin: pin.base))]
    pairs = [(place, base) for located, base in filter(None, found) for place in located]
    place, base = np.unique(np.array(pairs, dtype=np.int64).reshape(-1, 2), axis=0).T
    twice = np.bincount(place)[place] > 1
    if twice.any():
        notes.warn(
            tr(
                "These places are pinned to more than one base, so their pins were left out: "
                "{points}. Keep one pin for each.",
                points=places.describe(np.unique(place[twice])),
            )
        )
    return place[~twice], base[~twice]


def read_moves(places: Places, options: AreaOptions, notes: Notes) -> list[Move]:
    """In a file, neighbouring rows with one base are one move."""
    if isinstance(options.moves, Path):
        return _group(_read_pins(places, options.moves, options, notes))
    return list(options.moves or ())


def _read_pins(
    places: Places, given: Path | tuple[Pin, ...] | None, options: AreaOptions, notes: Notes
) -> list[Pin]:
    if not isinstance(given, Path):
        return list(given or ())
    features = read_points(given, places.projection, crs=options.sites_crs, notes=notes)
    names = features.table.texts(features.table.find("base", "拠点") or "base")
    xy = places.projection.to_source(shapely.get_coordinates(features.shapes))
    return [Pin(x, y, name) for (x, y), name in zip(xy.tolist(), names, strict=True)]


def _group(pins: list[Pin]) -> list[Move]:
    return [
        Move(base, tuple((pin.x, pin.y) for pin in run))
        for base, run in groupby(pins, key=lambda pin: pin.base)
    ]


def _name_points(xy: Floats) -> str:
    return name_some((f"({x:z.9g}, {y:z.9g})" for x, y in xy), limit=5)
