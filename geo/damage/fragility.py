"""From shaking to survival.

Each model is called with the shaking at the stations, shaped (earthquakes, stations), and gives the
survival of the elements that have stations.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from scipy.special import ndtr

from ...reliability.arrays import Floats, Ints
from ..hazard.coefficients import Models
from ..hazard.sample_points import SamplePoints
from ..network.field_values import Values, keep_damageable
from ..options.base import OptionError
from ..options.hazard_options import FragilityOptions
from ..support.language import tr
from ..support.notes import name_some
from ..support.text import fold
from .capacity import load_capacity
from .tees import read_diameters

_TITLES = {"hazus": "Hazus", "ala": "ALA 2001", "isoyama": "Isoyama et al. 2000"}
_FACTORS = ("material", "diameter", "terrain", "liquefaction")


@dataclass(frozen=True, eq=False)
class RepairRate:
    """Breaks fall at random along a pipe, at a rate that grows with the shaking."""

    points: SamplePoints
    curve: Models
    exposure_km: Floats
    """Each link's length, times its factors and the share of repairs that are breaks."""

    def __call__(self, shaking: Floats) -> Floats:
        return np.exp(-self.exposure_km * self.points.mean(repair_rate(shaking, self.curve)))


@dataclass(frozen=True, eq=False)
class Lognormal:
    """A structure fails if its strongest shaking exceeds a capacity that is lognormally uncertain.

    A node is one structure. So is a feature, whose links share its chance by length.
    """

    points: SamplePoints
    median: Floats
    beta: Floats
    structure: Ints
    """Each element's structure, numbered from 0 without gaps."""
    share: Floats

    def __call__(self, shaking: Floats) -> Floats:
        order = self.structure.argsort(kind="stable")
        first = np.flatnonzero(np.diff(self.structure[order], prepend=-1))
        peak = np.maximum.reduceat(self.points.peak(shaking)[:, order], first, axis=1)
        with np.errstate(divide="ignore"):
            return ndtr(np.log(self.median / peak[:, self.structure]) / self.beta) ** self.share


@dataclass(frozen=True, eq=False)
class Threshold:
    """An element fails for certain where the acceleration reaches what it can bear."""

    points: SamplePoints
    weakness: Floats
    """At each station, one over the bearable acceleration."""

    def __call__(self, shaking: Floats) -> Floats:
        return (self.points.peak(shaking * self.weakness) < 1).astype(float)


Fragility = RepairRate | Lognormal | Threshold


def repair_rate(shaking: Floats, curve: Models) -> Floats:
    """Repairs a km before any factor, from velocity in cm/s or, for Isoyama, acceleration in gal."""
    return curve["scale"] * (shaking - curve["threshold"]).clip(0) ** curve["power"]


def load_fragility(values: Values, model: str, models: Models, *, spacing_m: float) -> Fragility:
    if model == "critical":
        return _load_threshold(values, models, spacing_m)
    if model == "lognormal":
        return _load_lognormal(values, spacing_m)
    return _load_repair_rate(values, model, models, spacing_m)


def _load_threshold(values: Values, models: Models, spacing_m: float) -> Threshold:
    network = values.network
    weakness = 1 / load_capacity(network, values.options, models, values.notes).pga_gal
    nodes = np.flatnonzero(weakness[network.graph.link_count :, 0])
    points = SamplePoints.of(network, nodes, spacing_m=spacing_m)
    first, last = weakness[points.element].T
    values.notes.assume(
        tr("A link or node fails if, and only if, the map exceeds its bearable acceleration.")
    )
    return Threshold(points, first + (last - first) * points.along)


def _load_lognormal(values: Values, spacing_m: float) -> Lognormal:
    network, options = values.network, cast(FragilityOptions, values.options)
    if options.median is None and options.node_median is None:
        raise OptionError("fragility", tr("This needs a median capacity. Give --median too."))
    betas = replace(values, class_option="beta_classes")
    median = values.of_links("median", np.inf, positive=True)
    beta = betas.of_links("beta", 1.0, positive=True) if options.median else np.ones(len(median))
    nodes, node_median = values.of_nodes("node_median", positive=True)
    node_beta = betas.of_nodes("beta", positive=True)[1] if len(nodes) else np.empty(0)
    weakest_first = node_median.argsort(kind="stable")
    kept = weakest_first[np.unique(nodes[weakest_first], return_index=True)[1]]
    if len(kept) < len(nodes):
        values.notes.assume(
            tr("Where several points share a node, the weakest stands for them all.")
        )
    values.notes.assume(
        tr(
            "Each feature fails by a lognormal curve of its strongest shaking, with a "
            "dispersion of {beta}.",
            beta=options.beta,
        )
    )
    structure = np.concatenate([network.row, len(network.table) + nodes[kept]])
    return Lognormal(
        SamplePoints.of(network, nodes, spacing_m=spacing_m),
        np.concatenate([median, node_median[kept]]),
        np.concatenate([beta, node_beta[kept]]).clip(max=1e6),
        np.unique(structure, return_inverse=True)[1],
        np.concatenate([network.share, np.ones(len(kept))]),
    )


def _load_repair_rate(values: Values, model: str, models: Models, spacing_m: float) -> RepairRate:
    network, options, curve = values.network, cast(FragilityOptions, values.options), models[model]
    factor = values.of_links("rate_factor", 0.0).clip(max=1e12)
    omitted = []
    for name in (each for each in _FACTORS if each in curve):
        if getattr(options, name) is None:
            omitted.append(f"--{name}")
        elif name == "diameter":
            size = np.searchsorted(curve[name]["below_mm"], read_diameters(values), side="right")
            factor *= np.take(curve[name]["factor"], size)
        else:
            factor[network.damageable] *= _look_up(values, name, curve[name], models["synonyms"])
    share = options.break_share or curve["break_share"]
    values.notes.assume(
        tr(
            "Pipes need repair at the rate of {model}, times {factor}, and {share:g} % of "
            "repairs cut the pipe.",
            model=_TITLES[model],
            factor=options.rate_factor,
            share=100 * share,
        )
    )
    if omitted:
        values.notes.assume(
            tr("These were not given, so their factors are 1: {names}.", names=", ".join(omitted))
        )
    if model == "isoyama":
        values.notes.assume(tr("Only one secondary source confirms Isoyama's curve."))
    points = SamplePoints.of(network, np.empty(0, dtype=np.int64), spacing_m=spacing_m)
    return RepairRate(points, curve, factor * share * network.length_km)


def _look_up(values: Values, name: str, factors: dict[str, float], synonyms: Models) -> Floats:
    """The factor of each pipe's class, however the file spells it."""
    pipes, field = keep_damageable(values.network), getattr(values.options, name)
    known = {
        _spell(word): factors[kind] for kind in factors for word in (kind, *synonyms.get(kind, ()))
    }
    texts = pipes.table.texts(field)
    found = {text: known.get(_spell(text), np.nan) for text in set(texts)}
    factor = np.array([found[text] for text in texts])
    if (unknown := np.isnan(factor)).any():
        problem = tr(
            "The model has no factor for {names}. It knows: {known}. Add others with --models, or "
            "give your own factors with --rate-factor and --classes.",
            names=name_some(f"'{text}'" for text in dict.fromkeys(texts[unknown])),
            known=", ".join(factors),
        )
        raise pipes.table.error(unknown, field, problem)
    return factor[pipes.row]


def _spell(word: str) -> str:
    return fold(word).replace("_", " ")
