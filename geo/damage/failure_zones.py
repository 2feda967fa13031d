"""Slopes, liquefaction and flooding, as polygons. One failure closes all the roads in its zone."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import CRS

from ...reliability.arrays import Ints
from ..hazard.coefficients import Models
from ..network.field_values import Values
from ..reading import delimited
from ..reading.features import Features
from ..reading.points import bring_in, read_places, require_polygons
from ..reading.table import Table
from ..reading.vector import SeveralLayers, read_vector
from ..sites.stretches import clip_to_areas
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes
from .assets import Assets, Inventory, from_six_upper, read_names
from .road_closures import find_off_hillside

_A33_NAME, _A33_NUMBER = "A33_005", "A33_004"
_A33_KEY = ("A33_001", "A33_003", _A33_NUMBER, _A33_NAME, "A33_006")
"""Phenomenon, prefecture, number, name and address: a zone's red part shares them with its yellow."""
_JGD2011 = 6668


def load_failure_zones(name: str, values: Values, models: Models) -> Assets:
    network, options, notes = values.network, values.options, values.notes
    assert options.failure_zones
    features, kind = _read_polygons(options.failure_zones, values), options.failure_kind
    table = features.table
    require_polygons(features)
    covered = clip_to_areas(network, features.shapes)
    spared = ~network.damageable | (find_off_hillside(values) if kind == "slope" else False)
    covered = covered.take(~spared[covered.link])
    names = read_names(table, _A33_NAME, "区域名", "箇所名")
    inventory = Inventory.of(kind, features, _group(table, notes), names, covered, notes)
    notes.assume(
        tr(
            "{file}: {count:,} zones touch the network. One failure closes all the roads in its zone.",
            file=table.origin,
            count=len(inventory),
        )
    )
    if table.find("p_close"):
        notes.assume(tr("A zone fails with the chance in its field p_close, whatever the shaking."))
        return Assets.with_chances(
            name, inventory, inventory.worst(table.numbers("p_close", high=1))
        )
    if kind != "slope":
        raise InputError(
            tr(
                "{file} needs a field p_close: each zone's chance of closing its roads, from 0 to 1.",
                file=table.origin,
            )
        )
    chance = models["slopes"]["chance"]
    notes.assume(
        tr(
            "With no field p_close, a slope fails with a chance of {chance:g} % at intensity 6+ or "
            "more, the worst rank in Tokyo's damage estimate of 2022, and never below. That every "
            "zone has that rank is unconfirmed, and weaker shaking does bring some slopes down.",
            chance=100 * chance,
        )
    )
    curve = partial(from_six_upper, np.full(len(inventory), chance))
    return Assets.by_curve(name, "jma", inventory, curve, network)


def _read_polygons(path: Path, values: Values) -> Features:
    projection, notes, crs = values.network.projection, values.notes, values.options.table_crs
    if delimited.is_table(path):
        return read_places(path, projection, notes=notes, crs=crs)
    try:
        features = read_vector(path, prefer="Polygon", notes=notes)
    except SeveralLayers as error:
        # 国土数値情報 comes as the same polygons in several formats, beside lines and points.
        copies = [each for each in error.layers if re.match(r"A33-(?!.*(Line|Point))", each)]
        if len({re.sub(r"(?<=\D)_\d$|(?<=_\d\d)_\d$", "", each) for each in copies}) != 1:
            raise
        features = read_vector(path, prefer="Polygon", layer=copies[0], notes=notes)
    if features.crs is None and crs is None and features.table.find(_A33_NUMBER):
        notes.assume(tr("{file} is 国土数値情報, and so is read on JGD2011.", file=features.origin))
        features = replace(features, crs=CRS.from_epsg(_JGD2011))
    return bring_in(features, projection, crs, notes)


def _group(table: Table, notes: Notes) -> Ints:
    if not table.find(_A33_NUMBER):
        return np.arange(len(table))
    keys = [table.texts(field) for field in _A33_KEY if table.find(field)]
    unnumbered = np.where(np.isin(table.texts(_A33_NUMBER), ["", "-"]), table.numbering, -1)
    notes.assume(
        tr(
            "{file}: polygons of one number, such as a warning zone and its special zone, are one "
            "slope. Zones of debris flow count too, although rain is their usual cause.",
            file=table.origin,
        )
    )
    return pd.MultiIndex.from_arrays([*keys, unnumbered]).factorize()[0]
