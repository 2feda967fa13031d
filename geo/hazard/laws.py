"""Ground-motion laws: how hard the ground shakes at a distance from a rupture, and how variably."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import wrightomega

from ...reliability.arrays import Floats
from ...reliability.curves import attenuate, ramp_in_log
from .coefficients import Models
from .measures import GRAVITY_GAL, LEVEL_PER_LN, LN10, MEASURES, Measure

Values = Floats | float
Sigmas = tuple[Values, Values]


@dataclass(frozen=True)
class LawInputs:
    """What a law is told. The arrays broadcast to one row a place and one column an earthquake."""

    magnitude: float
    """Moment magnitude, Mw."""
    distance_km: Values
    """Of the kind that the law's `distance` names."""
    depth_km: Values = 10.0
    """Of the rupture's middle."""
    vs30: Values = 400.0
    """In m/s."""
    earthquake_type: str = "crustal"
    """Or "interface", or "intraslab"."""
    mechanism: str = "unspecified"
    """Or "strike-slip", "normal", or "reverse"."""


class GroundMotionLaw(ABC):
    """Subclass this to use a law of your own, and pass an instance as `attenuation`.

    A measure that it lacks is converted from one that it has, and the result says so.
    """

    name: str = "Python law"
    """How results cite it."""
    measures: tuple[Measure, ...] = ("pga",)
    """Those that it gives, of "pga", "pgv" and "jma"."""
    distance: Literal["rupture", "joyner-boore"] = "rupture"
    """To the rupture itself, or to its outline on the surface."""

    @abstractmethod
    def ln_median(self, measure: Measure, at: LawInputs) -> Values:
        """ln of the median in gal for "pga", or in cm/s for "pgv". For "jma", the intensity."""

    def sigmas(self, measure: Measure, at: LawInputs) -> Sigmas | None:
        """τ and φ, between and within events, in natural logs of amplitude; None if unknown."""
        return None

    def uses_vs30(self, measure: Measure) -> bool:
        return True


@dataclass(frozen=True)
class Pwri(GroundMotionLaw):
    """Japan's Public Works Research Institute (1977), as Sato, Toki & Hamada print it."""

    models: Models
    name = "PWRI 1977"

    def ln_median(self, measure: Measure, at: LawInputs) -> Values:
        pwri = self.models["pwri"]
        source = math.log(pwri["scale_gal"]) + LN10 * pwri["magnitude"] * at.magnitude
        return source - pwri["decay"] * np.log(at.distance_km + pwri["offset_km"])

    def uses_vs30(self, measure: Measure) -> bool:
        return False

    def critical_km(self, pga_gal: Floats, at: LawInputs) -> Floats:
        """The distance within which an acceleration is exceeded; 0 where it never is."""
        pwri = self.models["pwri"]
        ratio = np.exp(self.ln_median("pga", replace(at, distance_km=0.0))) / pga_gal
        return (pwri["offset_km"] * (ratio ** (1 / pwri["decay"]) - 1)).clip(0)


class _JapaneseLaw(GroundMotionLaw):
    """A law with the scatter that Japan's national hazard map gives it."""

    models: Models

    def sigmas(self, measure: Measure, at: LawInputs) -> Sigmas:
        rules = self.models["japanese_sigma"]
        if at.earthquake_type == "crustal":
            total = ramp_in_log(at.distance_km, rules["km"], rules["crustal"])
        else:
            pgv600 = np.exp(self._ln_pgv600(at))
            total = _ramp(pgv600.clip(*rules["cms"]), rules["cms"], rules["subduction"])
        shares = self.models["scatter"]
        return total * (LN10 * shares["tau_share"]), total * (LN10 * shares["phi_share"])

    def _ln_pgv600(self, at: LawInputs) -> Values:
        return self.ln_median("pgv", replace(at, vs30=600.0))


@dataclass(frozen=True)
class SiMidorikawa(_JapaneseLaw):
    """Si & Midorikawa (1999), with Fujimoto & Midorikawa's amplification of velocity."""

    models: Models
    name = "Si & Midorikawa 1999"
    measures = ("pga", "pgv")

    def ln_median(self, measure: Measure, at: LawInputs) -> Values:
        if measure == "pga":  # Already for ordinary soil.
            return self._unamplified("pga", at)
        site = self.models["site"]
        return self._ln_pgv600(at) + (LN10 * site["intercept"] + site["slope"] * np.log(at.vs30))

    def uses_vs30(self, measure: Measure) -> bool:
        return measure != "pga"

    def critical_km(self, pga_gal: Floats, at: LawInputs) -> Floats:
        """The distance within which an acceleration is exceeded; 0 where it never is."""
        source, near_km, k = self._terms("pga", at)
        # With z = distance + near_km, the law reads ln z + k·z = level: Wright's omega solves that.
        level = source - np.log(pga_gal) + k * near_km
        return (wrightomega(level + math.log(k)) / k - near_km).clip(0)

    def _ln_pgv600(self, at: LawInputs) -> Values:
        return self._unamplified("pgv", at)

    def _unamplified(self, measure: Measure, at: LawInputs) -> Values:
        source, near_km, absorption = self._terms(measure, at)
        return attenuate(at.distance_km, near_km, 1, absorption, source)

    def _terms(self, measure: Measure, at: LawInputs) -> tuple[Values, float, float]:
        table = self.models["si_midorikawa"]
        terms, magnitude = table[measure], min(at.magnitude, table["largest_magnitude"])
        source = terms["magnitude"] * magnitude + terms["depth"] * at.depth_km + terms["constant"]
        near_km = terms["near_source"] * 10 ** (0.5 * magnitude)
        return (
            LN10 * (source + terms["type"][at.earthquake_type]),
            near_km,
            LN10 * terms["absorption"],
        )


@dataclass(frozen=True)
class MorikawaFujiwara(_JapaneseLaw):
    """Morikawa & Fujiwara (2013), model 1, without its terms for anomalous deep earthquakes."""

    models: Models
    z1400_m: float = 250.0
    """The depth to rock with a shear-wave speed of 1,400 m/s."""
    name = "Morikawa & Fujiwara 2013"
    measures = MEASURES

    def ln_median(self, measure: Measure, at: LawInputs) -> Values:
        table = self.models["morikawa_fujiwara"]
        terms, magnitude = table[measure], min(at.magnitude, table["largest_magnitude"])
        constant = terms["a"] * (magnitude - 16) ** 2 + terms["c"][at.earthquake_type]
        constant += terms["pd"] * math.log10(max(terms["least_depth_m"], self.z1400_m) / 300)
        site = terms["ps"] * np.log10(np.minimum(at.vs30, terms["most_vs30"]) / 350)
        near_km, scale = terms["d"] * 10 ** (0.5 * magnitude), LEVEL_PER_LN[measure]
        absorption = -scale * LN10 * terms["b"][at.earthquake_type]
        return attenuate(
            at.distance_km, near_km, scale, absorption, scale * LN10 * (constant + site)
        )


@dataclass(frozen=True)
class Boore2014(GroundMotionLaw):
    """Boore, Stewart, Seyhan & Atkinson (2014), for shallow crust, without regional or basin terms."""

    models: Models
    name = "Boore et al. 2014"
    measures = ("pga", "pgv")
    distance = "joyner-boore"

    def ln_median(self, measure: Measure, at: LawInputs) -> Values:
        terms, rock_g = self.models["boore_2014"][measure], self._on_rock("pga", at)
        linear = terms["c"] * np.log(np.minimum(at.vs30, terms["vc"]) / 760)
        softness = np.exp(terms["f5"] * (np.minimum(at.vs30, 760) - 360)) - math.exp(
            400 * terms["f5"]
        )
        nonlinear = terms["f4"] * softness * np.log(1 + np.exp(rock_g) / 0.1)
        rock = rock_g + math.log(GRAVITY_GAL) if measure == "pga" else self._on_rock(measure, at)
        return rock + nonlinear + linear

    def sigmas(self, measure: Measure, at: LawInputs) -> Sigmas:
        terms = self.models["boore_2014"][measure]
        tau, phi = (
            float(np.interp(at.magnitude, (4.5, 5.5), terms[key])) for key in ("tau", "phi")
        )
        far = ramp_in_log(at.distance_km, terms["phi_km"], (0, terms["phi_far"]))
        soft = np.interp(np.log(at.vs30), np.log((225, 300)), (terms["phi_soft"], 0))
        return tau, far + (phi - soft)

    def _on_rock(self, measure: Measure, at: LawInputs) -> Values:
        terms = self.models["boore_2014"][measure]
        above = at.magnitude - terms["mh"]
        size = terms["e6"] * above if above > 0 else terms["e4"] * above + terms["e5"] * above**2
        distance = np.sqrt(at.distance_km**2 + terms["h"] ** 2)
        spreading = terms["c1"] + terms["c2"] * (at.magnitude - 4.5)
        source = terms["e"][at.mechanism] + size - terms["c3"]
        return spreading * np.log(distance) + terms["c3"] * distance + source


def _ramp(x: Floats, ends: Floats, values: tuple[float, float]) -> Floats:
    """The line through two points. `np.interp` takes ten times as long."""
    slope = (values[1] - values[0]) / (ends[1] - ends[0])
    return x * slope + (values[0] - slope * ends[0])
