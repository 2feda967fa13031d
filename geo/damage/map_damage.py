"""Survival under a hazard map, and what becomes of the elements that it does not cover."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...reliability.arrays import Bools, Floats
from ..hazard.hazard_maps import read_shaking
from ..hazard.shaking import report_shaking
from ..network.model import Network
from ..options.damage_options import DamageOptions
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes, name_some
from .fragility import Fragility


def survive_map(
    network: Network,
    path: Path,
    options: DamageOptions,
    fragility: Fragility,
    measure: str,
    notes: Notes,
) -> Floats:
    points = fragility.points
    shaking = read_shaking(path, points.xy, network.projection, measure, options, notes)
    outside = np.isnan(shaking)
    if outside.all():
        raise InputError(
            tr(
                "{file} has no value anywhere on the network. Check its extent and coordinate system.",
                file=path.name,
            )
        )
    report_shaking(shaking[~outside], measure, notes)
    if (shaking == 0).any():
        notes.warn(
            tr(
                "{file} gives no shaking at all on part of the network, which is then safe. If 0 "
                "stands for no value, mark it so in the map.",
                file=path.name,
            )
        )
    fill = points.fill_gaps if options.outside_map == "nearest" else np.nan_to_num
    survival = fragility(fill(shaking)[None])
    off_map = points.peak(outside.astype(float)) > 0
    off_map[: network.graph.link_count] &= network.damageable
    if off_map.any():
        _report_outside(network, off_map, path, options.outside_map, notes)
        if options.outside_map == "fail":
            survival[:, off_map] = 0
    return survival


def _report_outside(
    network: Network, off_map: Bools, path: Path, treatment: str, notes: Notes
) -> None:
    links, nodes = np.split(off_map, [network.graph.link_count])
    consequence = {
        "nearest": tr(
            "They take the shaking of the nearest mapped part of the network (see --outside-map)."
        ),
        "safe": tr("They are taken to be safe there, as asked."),
        "fail": tr("They are taken to fail, as asked."),
    }
    message = tr(
        "{links:,} links and {nodes:,} nodes that can fail lie partly or wholly outside {file} "
        "(features {names}).",
        links=int(links.sum()),
        nodes=int(nodes.sum()),
        file=path.name,
        names=name_some(dict.fromkeys(network.feature_ids[network.row[links]])),
    )
    notes.warn(f"{message} {consequence[treatment]}")
