"""Published rates of pipe repair, with their factors for material, size and ground."""

from functools import partial

import numpy as np

from ...reliability.arrays import Floats
from ...reliability.curves import grow
from ..hazard.coefficients import Models
from ..hazard.measures import Measure
from ..network.field_values import Values, keep_damageable
from ..support.language import tr
from ..support.notes import name_some
from ..support.text import fold
from .failure_modes import AlongLinks
from .tees import read_diameters

PIPE_MODELS: dict[str, tuple[str, Measure]] = {
    "hazus": ("Hazus", "pgv"),
    "ala": ("ALA 2001", "pgv"),
    "isoyama": ("Isoyama et al. 2000", "pga"),
}
_FACTORS = ("material", "diameter", "terrain", "liquefaction")


def repair_rate(curve: Models, level: Floats) -> Floats:
    """Repairs a km before any factor: scale × (shaking − threshold)^power."""
    if not curve["threshold"]:
        return grow(level, curve["scale"], curve["power"])
    excess = np.exp(level) - curve["threshold"]
    # Logarithms of 0 take a slow path.
    return grow(np.log(excess.clip(1e-100)), curve["scale"], curve["power"]) * (excess > 0)


def load_repair_rate(name: str, model: str, values: Values, models: Models) -> AlongLinks:
    network, options, curve = values.network, values.options, models[model]
    title, measure = PIPE_MODELS[model]
    factor = values.of_links("rate_factor", 0.0).clip(max=1e12)
    omitted = []
    for kind in (each for each in _FACTORS if each in curve):
        if getattr(options, kind) is None:
            omitted.append(f"--{kind}")
        elif kind == "diameter":
            size = np.searchsorted(curve[kind]["below_mm"], read_diameters(values), side="right")
            factor *= np.take(curve[kind]["factor"], size)
        else:
            factor[network.damageable] *= _look_up(values, kind, curve[kind], models["synonyms"])
    share = options.break_share or curve["break_share"]
    values.notes.assume(
        tr(
            "Pipes need repair at the rate of {model}, times {factor}, and {share:g} % of "
            "repairs cut the pipe.",
            model=title,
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
    return AlongLinks(
        name,
        measure,
        partial(repair_rate, curve),
        factor * network.length_km,
        share,
        is_of_pipes=True,
    )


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
