"""What each link is part of: its route, its class, and whether a road office would work on it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....reliability.arrays import Bools, Floats, Ints
from ...network.model import Network
from ...network.road_tags import holds_pipes, propose_footways, read_road_classes
from ...reading.table import Table
from ...results.naming import name_road_class
from ...support.language import tr
from ...support.text import fold, split_list

_NAME_FIELDS = ("路線名", "路線名称", "name", "名称", "name:ja", "name_ja", "route", "道路名")
_NUMBER_FIELDS = ("ref", "路線番号")
_DIAMETER_FIELDS = ("diameter", "diam_mm", "diameter_mm", "diam", "口径", "管径", "呼び径")
_METRE_FIELDS = ("diam_m", "diameter_m")
_USE_FIELDS = ("type", "pipe_type", "kind", "用途", "種別", "管路区分", "区分")
_SERVICE_PIPE = re.compile(r"house|service|lateral|給水管|供給管|引込|引き込み|内管", re.IGNORECASE)
_MATERIAL_FIELDS = ("material", "管種")
_LADDER = (
    ("tertiary",),
    ("secondary", "都道府県道", "一般都道府県道", "県道"),
    ("primary", "主要地方道"),
    ("trunk", "国道", "一般国道"),
    ("motorway", "高速道路", "高速自動車国道"),
)
_STANDING = {word: step for step, words in enumerate(_LADDER, 1) for word in words}
_NOT_PUBLIC_ROADS = {"service", "bus_stop", "platform", "raceway", "construction", "proposed"}


@dataclass(frozen=True, eq=False)
class Routes:
    """Each array has one entry a link, and is empty or 0 where no field tells."""

    name: np.ndarray
    grade: np.ndarray
    """A road's class, or a pipe's diameter."""
    material: np.ndarray
    standing: Floats
    """Higher for a greater road or a wider pipe."""
    service: np.ndarray
    """What the file calls a pipe that only serves a house."""
    of_pipes: bool

    @classmethod
    def read(cls, network: Network) -> Routes:
        table, of_pipes = network.table, holds_pipes(network)
        name, number = _read_first(table, _NAME_FIELDS), _read_first(table, _NUMBER_FIELDS)
        for at in np.flatnonzero((name == "") & (number != "")):
            name[at] = number[at] if of_pipes else tr("Route {number}", number=number[at])
        if of_pipes:
            grade = _read_diameters(table)
            standing = np.nan_to_num(np.asarray(pd.to_numeric(grade, errors="coerce"), float))
        else:
            grade = read_road_classes(table)
            standing = np.array([_STANDING.get(fold(each), 0.0) for each in grade], dtype=float)
        material = _read_first(table, _MATERIAL_FIELDS if of_pipes else ())
        service = _read_service_pipes(table, _USE_FIELDS if of_pipes else ())
        row = network.row
        return cls(name[row], grade[row], material[row], standing[row], service[row], of_pipes)

    def number(self) -> tuple[Ints, Ints]:
        """A number for each link's route, and one for its grade."""
        route = pd.MultiIndex.from_arrays([self.name, self.grade, self.material])
        return route.factorize()[0], pd.factorize(self.grade)[0]

    def describe(self, link: int) -> str:
        """Its name, or else what kind of road or pipe it is."""
        if self.name[link]:
            return self.name[link]
        if not self.of_pipes:
            return name_road_class(self.grade[link])
        size = self.grade[link] and f"φ{self.grade[link]}"
        return tr("{kind} pipe", kind=f"{size} {self.material[link]}".strip()).strip()

    def list_paths(self, table: Table, conditions: Sequence[str]) -> list[str]:
        """The classes of footways and private ways, but for those that a condition asks for."""
        found = split_list((propose_footways(table) or "").partition("=")[2])
        found += [each for each in sorted(set(self.grade)) if fold(each) in _NOT_PUBLIC_ROADS]
        found = _drop_asked(found, conditions)
        return [] if self.are_of(found).all() else found

    def list_service_pipes(self, conditions: Sequence[str]) -> list[str]:
        """The kinds of house connection, but for those that a condition asks for."""
        found = _drop_asked(sorted(set(self.service) - {""}), conditions)
        return [] if np.isin(self.service, found).all() else found

    def are_of(self, grades: Sequence[str]) -> Bools:
        return pd.Series(self.grade).isin(grades).to_numpy()


def _drop_asked(kinds: list[str], conditions: Sequence[str]) -> list[str]:
    asked = {
        fold(value)
        for field, _, values in (each.partition("=") for each in conditions)
        if not field.endswith("!")
        for value in split_list(values)
    }
    return [each for each in kinds if fold(each) not in asked]


def _read_diameters(table: Table) -> np.ndarray:
    """As they are written, unless the field's name says that they are in metres."""
    texts = _read_first(table, _DIAMETER_FIELDS)
    if field := table.find(*_METRE_FIELDS):
        mm = 1000 * table.try_numbers(field)
        rows = (texts == "") & np.isfinite(mm)
        texts[rows] = [f"{each:.0f}" for each in mm[rows]]
    return texts


def _read_service_pipes(table: Table, fields: Sequence[str]) -> np.ndarray:
    kinds = np.full(len(table), "", dtype=object)
    for texts in map(table.texts, filter(None, map(table.find, fields))):
        kinds = np.where(np.isin(texts, [*filter(_SERVICE_PIPE.search, set(texts))]), texts, kinds)
    return kinds


def _read_first(table: Table, fields: Sequence[str]) -> np.ndarray:
    """Each row's first text among these fields."""
    texts = np.full(len(table), "", dtype=object)
    for field in filter(None, map(table.find, fields)):
        texts = np.where(texts == "", table.texts(field), texts)
    return texts
