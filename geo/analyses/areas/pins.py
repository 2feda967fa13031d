"""Finding the nodes, districts and bases that pins and moves name."""

from __future__ import annotations

from functools import cached_property
from itertools import groupby
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ....reliability.areas.territory import NOBODY
from ....reliability.arrays import Ints
from ...network.model import Network
from ...options.base import OptionError
from ...reading.points import read_points
from ...sites.districts import Districts
from ...sites.placement import Sites
from ...support.language import tr
from ...support.notes import UNKNOWN, Notes, name_some
from ...support.text import fold
from . import AreaOptions
from .area_kinds import Move, Pin
from .place_names import PlaceNamer, name_points

MATCH_M = 1.0
"""A pin or a move must lie this near a node or a demand."""


class Places:
    """The network's nodes and then the demands, by position; and the bases, by name.

    Where there are districts, a point stands for the district that it lies in.
    """

    def __init__(
        self,
        network: Network,
        demands: Sites | None,
        base_names: list[str],
        districts: Districts | None,
    ) -> None:
        self.projection, self.base_names, self.districts = network.projection, base_names, districts
        points = shapely.get_coordinates(demands.points if demands else [])
        self.xy = np.vstack([network.node_xy, points])
        self.describe = PlaceNamer(network, demands, self.xy).describe
        self._limit_m = max(MATCH_M, network.snap_m)

    def position(self, places: ArrayLike) -> tuple[tuple[float, float], ...]:
        """Coordinates in the network file's system."""
        xy = self.projection.to_source(self.xy[np.asarray(places, dtype=np.int64)])
        return tuple((x, y) for x, y in xy.tolist())

    def name(self, located: Ints) -> str:
        """What `locate` found, for a message."""
        return (
            name_some(self.districts.names[located]) if self.districts else self.describe(located)
        )

    def to_move(self, located: Ints, base: int) -> Move:
        """The move in which `locate` finds just these."""
        if self.districts:
            return Move(self.base_names[base], districts=tuple(self.districts.names[located]))
        return Move(self.base_names[base], self.position(located))

    def find_base(self, name: str) -> int | None:
        return {fold(known): base for base, known in enumerate(self.base_names)}.get(fold(name))

    def locate(
        self, move: Move, notes: Notes, *, impact: float = UNKNOWN
    ) -> tuple[Ints, int] | None:
        """The places or districts, and the base. What cannot be found is reported, never guessed."""
        base = self.find_base(move.base)
        if base is None:
            notes.warn(
                tr(
                    "No base is called '{name}', so the pins and moves to it were left out. The "
                    "bases are: {names}.",
                    name=move.base,
                    names=name_some(self.base_names),
                ),
                impact=impact,
            )
            return None
        if move.districts:
            return self._find_named(move.districts, notes, impact), base
        if not move.at:
            return None
        given = np.array(move.at)
        xy = np.nan_to_num(self.projection.to_metres(given), nan=1e12).clip(-1e12, 1e12)
        if self.districts:
            found = self.districts.locate(shapely.points(xy))
            if (astray := found == NOBODY).any():
                message = tr(
                    "These pins or moves to {name} lie in no district, and were left out: {points}.",
                    name=move.base,
                    points=name_points(given[astray]),
                )
                notes.warn(message, impact=impact * astray.mean())
            return found[~astray], base
        distance, places = self._tree.query(xy)
        if (astray := distance > self._limit_m).any():
            notes.warn(
                tr(
                    "These pins or moves to {name} are not within {limit:g} m of a node or a "
                    "demand, and were left out: {points}. Place them again.",
                    name=move.base,
                    limit=self._limit_m,
                    points=name_points(given[astray]),
                ),
                impact=impact * astray.mean(),
            )
        return places[~astray], base

    def _find_named(self, names: tuple[str, ...], notes: Notes, impact: float) -> Ints:
        if self.districts is None:
            problem = tr("The plan or the moves name districts. Give their file too.")
            raise OptionError("districts", problem)
        found = self.districts.find(names)
        if (unknown := found == NOBODY).any():
            message = tr(
                "{file} has no districts called {names}, so they were left out of the plan.",
                file=self.districts.table.origin,
                names=name_some(np.array(names)[unknown]),
            )
            notes.warn(message, impact=impact * unknown.mean())
        return found[~unknown]

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.xy)


def locate_pins(places: Places, options: AreaOptions, notes: Notes) -> tuple[Ints, Ints]:
    """Each pinned place or district, and its base."""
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
                points=places.name(np.unique(place[twice])),
            ),
            impact=UNKNOWN,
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
