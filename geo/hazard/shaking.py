"""The shaking that a rupture gives the network."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...reliability.arrays import Floats
from ..network.field_values import Values
from ..options.base import OptionError
from ..options.damage_options import DamageOptions
from ..support.language import tr
from ..support.notes import Notes
from .attenuation import Attenuation, amplify, jma_intensity
from .coefficients import Models
from .fault_plane import FaultZone
from .sample_points import SamplePoints

_USUAL_PEAK = {"pga": (10, 4000), "pgv": (2, 500)}


@dataclass(frozen=True, eq=False)
class Shaking:
    """The shaking at each station from ruptures of one magnitude."""

    on_plane: Floats
    amplification: Floats | None
    """Of velocity; None where the measure is acceleration."""
    attenuation: Attenuation
    magnitude: float
    rupture_km: Floats
    travel_km: Floats
    depths_km: Floats
    """The mean depth of the shallowest rupture and of the deepest."""

    def __call__(self, positions: Floats) -> Floats:
        squared = self.on_plane[:, 2] ** 2
        for axis in range(2):
            offset = self.on_plane[:, axis] - positions[:, axis, None] * self.travel_km[axis]
            squared = squared + (offset - offset.clip(0, self.rupture_km[axis])) ** 2
        distance, depth = np.sqrt(squared), np.interp(positions[:, 1:], (0, 1), self.depths_km)
        if self.amplification is None:
            return self.attenuation.pga_gal(self.magnitude, distance, depth)
        return self.amplification * self.attenuation.pgv600(self.magnitude, distance, depth)


def prepare_shaking(
    values: Values,
    options: DamageOptions,
    zone: FaultZone,
    points: SamplePoints,
    measure: str,
    models: Models,
) -> Shaking:
    assert options.magnitude is not None
    if measure == "pgv" and options.attenuation == "pwri":
        raise OptionError(
            "attenuation",
            tr("pwri gives no velocity, which this damage model needs. Use si-midorikawa."),
        )
    attenuation = Attenuation.choose(options, "si-midorikawa", models, values.notes)
    amplification = None
    if measure == "pgv":
        amplification = amplify(_read_vs30(values, points), models)
        values.notes.assume(
            tr("Velocity is amplified for a Vs30 of {vs30} (m/s).", vs30=options.vs30)
        )
    size = zone.rupture_size(options.magnitude, models["rupture_area"][options.rupture_area])
    depths = zone.depth_km([size[1] / 2, zone.width_km - size[1] / 2])
    on_plane = zone.to_plane(points.xy)
    return Shaking(
        on_plane, amplification, attenuation, options.magnitude, size, zone.size_km - size, depths
    )


def _read_vs30(values: Values, points: SamplePoints) -> Floats:
    """A node stands on its softest pipe's ground, and what has no pipe on the nearest one's."""
    graph, links = values.network.graph, values.of_links("vs30", np.nan, positive=True)
    nodes = np.full(graph.node_count, np.nan)
    np.fmin.at(nodes, np.concatenate([graph.tail, graph.head]), np.tile(links, 2))
    return points.fill_gaps(np.concatenate([links, nodes])[points.element])


def report_shaking(shaking: Floats, measure: str, notes: Notes) -> None:
    low, high = shaking.min(), shaking.max()
    if measure == "pga":
        message = tr(
            "Peak acceleration on the network runs from {low:,.0f} to {high:,.0f} gal.",
            low=low,
            high=high,
        )
    else:
        message = tr(
            "Peak velocity on the network runs from {low:,.1f} to {high:,.1f} cm/s (JMA intensity up "
            "to {intensity:.1f}).",
            low=low,
            high=high,
            intensity=float(jma_intensity(high)),
        )
    weakest, strongest = _USUAL_PEAK[measure]
    if weakest <= high <= strongest:
        notes.assume(message)
    else:
        advice = tr("That is unusual for a damaging earthquake. Check its place and any unit.")
        notes.warn(f"{message} {advice}")
