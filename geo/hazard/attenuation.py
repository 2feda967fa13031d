"""How strongly the ground shakes at a distance from a rupture."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import wrightomega

from ...reliability.arrays import Floats
from ..options.hazard_options import ZoneOptions
from ..support.language import tr
from ..support.notes import Notes
from .coefficients import Models, read_builtin

GRAVITY_GAL = 980.665
_QUADRATIC, _LINEAR = (-0.213, 2.603, 2.002), (2.262, 2.165)
"""JMA intensity against log10 PGV, above and below intensity 4 (Fujimoto & Midorikawa)."""


@dataclass(frozen=True)
class Attenuation:
    """Median shaking by PWRI 1977 or by Si & Midorikawa 1999. `depth_km` is the rupture's mean."""

    law: str
    earthquake_type: str
    models: Models

    @classmethod
    def choose(
        cls, options: ZoneOptions, default: str, models: Models, notes: Notes
    ) -> Attenuation:
        """The law that the options name. The notes say which it is."""
        preset = read_builtin("zones")[options.zone] if isinstance(options.zone, str) else {}
        kind = options.earthquake_type or preset.get("earthquake_type", "crustal")
        law = options.attenuation or default
        if law == "pwri":
            if options.earthquake_type:
                notes.warn(tr("The PWRI law takes no account of --earthquake-type."))
            notes.assume(
                tr(
                    "Acceleration follows the PWRI 1977 law, without scatter. Only one source "
                    "confirms its coefficients."
                )
            )
        else:
            notes.assume(
                tr(
                    "Shaking is the median of Si & Midorikawa 1999 for the type '{kind}', without "
                    "scatter. It grows no further above magnitude {limit:g}.",
                    kind=kind,
                    limit=models["si_midorikawa"]["largest_magnitude"],
                )
            )
        return cls(law, kind, models)

    def pga_gal(self, magnitude: float, distance_km: ArrayLike, depth_km: ArrayLike) -> Floats:
        """Peak acceleration at the surface of ordinary soil."""
        if self.law != "pwri":
            return self._si_midorikawa("pga", magnitude, distance_km, depth_km)
        pwri = self.models["pwri"]
        fading = np.add(distance_km, pwri["offset_km"]) ** -pwri["decay"]
        return pwri["scale_gal"] * 10 ** (pwri["magnitude"] * magnitude) * fading

    def pgv600(self, magnitude: float, distance_km: ArrayLike, depth_km: ArrayLike) -> Floats:
        """Peak velocity in cm/s on rock of 600 m/s. Only Si & Midorikawa give it."""
        return self._si_midorikawa("pgv", magnitude, distance_km, depth_km)

    def critical_km(self, magnitude: float, pga_gal: Floats, depth_km: float) -> Floats:
        """The distance within which an acceleration is exceeded; 0 where it never is."""
        if self.law == "pwri":
            pwri = self.models["pwri"]
            ratio = self.pga_gal(magnitude, 0, depth_km) / pga_gal
            return (pwri["offset_km"] * (ratio ** (1 / pwri["decay"]) - 1)).clip(0)
        source, near_km, absorption = self._terms("pga", magnitude, depth_km)
        # With z = distance + near_km, the law reads ln z + k·z = level: Wright's omega solves that.
        k = absorption * math.log(10)
        level = source * math.log(10) - np.log(pga_gal) + k * near_km
        return (wrightomega(level + math.log(k)) / k - near_km).clip(0)

    def _si_midorikawa(
        self, measure: str, magnitude: float, distance_km: ArrayLike, depth_km: ArrayLike
    ) -> Floats:
        source, near_km, absorption = self._terms(measure, magnitude, depth_km)
        distance = np.asarray(distance_km)
        return np.exp(math.log(10) * (source - absorption * distance)) / (distance + near_km)

    def _terms(
        self, measure: str, magnitude: float, depth_km: ArrayLike
    ) -> tuple[Floats, float, float]:
        table = self.models["si_midorikawa"]
        terms, magnitude = table[measure], min(magnitude, table["largest_magnitude"])
        source = (
            terms["magnitude"] * magnitude + terms["constant"] + terms["type"][self.earthquake_type]
        )
        near_km = terms["near_source"] * 10 ** (0.5 * magnitude)
        return source + terms["depth"] * np.asarray(depth_km), near_km, terms["absorption"]


def amplify(vs30: ArrayLike, models: Models) -> Floats:
    """Peak velocity at the surface over that on rock of 600 m/s."""
    return 10 ** (models["site"]["intercept"] + models["site"]["slope"] * np.log10(vs30))


def jma_intensity(pgv: ArrayLike) -> Floats:
    """Instrumental intensity from peak velocity in cm/s."""
    x = np.log10(np.maximum(pgv, 1e-3))
    strong = np.polyval(_QUADRATIC, x)
    return np.where(strong > 4, strong, np.polyval(_LINEAR, x))


def pgv_of_intensity(intensity: Floats) -> Floats:
    """The inverse of `jma_intensity`."""
    a, b, c = _QUADRATIC
    strong = (np.sqrt(b * b - 4 * a * (c - intensity)) - b) / (2 * a)
    return 10 ** np.where(intensity > 4, strong, (intensity - _LINEAR[1]) / _LINEAR[0])
