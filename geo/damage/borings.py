"""A table of borings, and the ground that they describe between them."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ...reliability.arrays import Bools, Floats, Ints
from ..hazard.coefficients import Models
from ..reading.points import read_every_point
from ..reading.projection import Projection
from ..reading.table import Table
from ..support.language import tr
from ..support.notes import Notes, name_some
from ..support.text import fold
from . import liquefaction

_FIELDS = {
    "depth_m": ("depth", "深度", "深さ"),
    "n_value": ("n", "spt_n", "N値"),
    "d50_mm": ("d50", "平均粒径"),
    "water_m": ("water", "地下水位"),
    "unit_weight": ("gamma", "単位体積重量"),
    "soil": ("土質",),
}
_CLAYS = ("clay", "粘土", "粘性土")
_FINES_MM = 0.075
_NEIGHBOURS, _FAR_M = 4, 1000
_WEAKEST_GAL = 20.0


@dataclass(frozen=True, eq=False)
class Boring:
    """One layer for each test, reaching up to the test above."""

    name: str
    top_m: Floats
    bottom_m: Floats
    water_m: float
    speed: Floats
    """Each layer's shear-wave speed in m/s."""
    critical_gal: Floats
    """The acceleration at which each layer liquefies; infinite if it never does."""

    def potential_index(self, pga_gal: float) -> float:
        wet_from = np.clip(self.water_m, self.top_m, self.bottom_m)
        return liquefaction.potential_index(self.critical_gal / pga_gal, wet_from, self.bottom_m)


@dataclass(frozen=True, eq=False)
class Borings:
    origin: str
    xy: Floats
    logs: list[Boring]

    @property
    def critical_gal(self) -> Floats:
        """The acceleration at which each boring's weakest layer liquefies."""
        return np.array([log.critical_gal.min() for log in self.logs])

    def nearest(self, xy: Floats) -> Ints:
        return KDTree(self.xy).query(xy)[1]

    def interpolate_critical(self, xy: Floats, notes: Notes) -> Floats:
        """Weigh the nearest borings by inverse squared distance.

        What is averaged is 1 / F_L, which is 0 for ground that never liquefies.
        """
        ranks = list(range(1, min(_NEIGHBOURS, len(self.logs)) + 1))
        distance, boring = KDTree(self.xy).query(xy, k=ranks)
        if far := int((distance[:, 0] > _FAR_M).sum()):
            notes.warn(
                tr(
                    "{file}: {count:,} nodes lie over {limit:,} m from any boring, and up to "
                    "{farthest:,.0f} m. Their soil is a guess: add borings there.",
                    file=self.origin,
                    count=far,
                    limit=_FAR_M,
                    farthest=distance[:, 0].max(),
                )
            )
        weight = np.maximum(distance, 1e-3) ** -2
        with np.errstate(divide="ignore"):
            return weight.sum(axis=1) / (weight / self.critical_gal[boring]).sum(axis=1)


def read_borings(
    path: Path, projection: Projection, models: Models, notes: Notes, *, crs: str | None = None
) -> Borings:
    """Read one row for each test. Rows at one place are one boring."""
    # Leaving out one depth could hide the very layer that liquefies.
    features = read_every_point(path, projection, notes=notes, crs=crs)
    features = features.drop_shapeless(notes)
    table = features.table
    xy, boring = np.unique(
        shapely.get_coordinates(features.shapes).round(2), axis=0, return_inverse=True
    )
    tests = _read_tests(table, boring, models, notes)
    if (twice := tests.duplicated(["boring", "depth"]).to_numpy()).any():
        problem = tr("This boring already has a test at this depth. Remove one of them.")
        raise table.error(twice, _field(table, "depth_m"), problem)
    logs = [_make_log(rows, models) for _, rows in tests.sort_values("depth").groupby("boring")]
    if loose := [log.name for log in logs if log.critical_gal.min() <= _WEAKEST_GAL]:
        notes.warn(
            tr(
                "{file}: borings {names} have a layer with almost no strength, which is taken to "
                "liquefy at {limit:g} gal. Check their N values.",
                file=table.origin,
                names=name_some(loose),
                limit=_WEAKEST_GAL,
            )
        )
    return Borings(table.origin, xy, logs)


def _read_tests(table: Table, boring: Ints, models: Models, notes: Notes) -> pd.DataFrame:
    clay = np.zeros(len(table), dtype=bool)
    if soil := table.find("soil", *_FIELDS["soil"]):
        clay = np.array([fold(text).endswith(_CLAYS) for text in table.texts(soil)])
    if field := table.find("unit_weight", *_FIELDS["unit_weight"]):
        unit_weight = table.numbers(field, low=10, high=30)
    else:
        unit_weight = np.full(len(table), models["soil"]["unit_weight"])
        notes.assume(
            tr(
                "{file}: the soil weighs {weight:g} kN/m³.",
                file=table.origin,
                weight=unit_weight[0],
            )
        )
    # A log often states its water level once.
    stated = table.texts(_field(table, "water_m")) != ""
    water = _read_where(table, "water_m", stated | ~np.isin(boring, boring[stated]), 0, 1000)
    return pd.DataFrame(
        {
            "boring": boring,
            "name": table.names(table.find("boring", "孔名")),
            "depth": table.numbers(_field(table, "depth_m"), low=0.01, high=1000),
            "n": table.numbers(_field(table, "n_value"), high=1000),
            "d50": _read_where(table, "d50_mm", ~clay, 1e-4, 1000),
            "water": water,
            "unit_weight": unit_weight,
        }
    )


def _field(table: Table, name: str) -> str:
    return table.find(name, *_FIELDS[name]) or table.require(name)


def _read_where(table: Table, name: str, rows: Bools, low: float, high: float) -> Floats:
    values = np.full(len(table), np.nan)
    if rows.any():
        values[rows] = table.take(rows).numbers(_field(table, name), low=low, high=high)
    return values


def _make_log(tests: pd.DataFrame, models: Models) -> Boring:
    soil, water = models["soil"], tests["water"].min()
    depth, n, d50, unit_weight = tests[["depth", "n", "d50", "unit_weight"]].to_numpy().T
    top = np.append(0, depth[:-1])
    total = np.cumsum(unit_weight * (depth - top))
    effective = total - soil["water_weight"] * (depth - water).clip(0)
    liable = (
        (depth >= water) & (depth <= liquefaction.DEEPEST_M) & (d50 <= liquefaction.COARSEST_MM)
    )
    load_per_gal = liquefaction.load(1, depth, total, effective)
    critical = (liquefaction.resistance(n, effective, d50) / load_per_gal).clip(_WEAKEST_GAL)
    speed = np.where(d50 > _FINES_MM, soil["sand_speed"], soil["clay_speed"]) * np.cbrt(n.clip(1))
    name = tests["name"].iloc[0]
    return Boring(name, top, depth, water, speed, np.where(liable, critical, np.inf))
