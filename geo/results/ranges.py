"""A loss as planners need it: the typical outcome, and the range of 9 earthquakes in 10."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...reliability.distribution import FEWEST_FOR_RANGE, Distribution
from ...reliability.estimates import Estimate, share_interval
from ..support.language import later, tr
from ..support.memory import is_rough
from ..support.notes import GRAVE
from .charts import Curves, Series
from .formatting import agree
from .result import Result, Sheet, summarise

_CURVE_POINTS, _RAREST_HITS = 60, 10
_DECADES, _FEWEST_SAMPLES = 3, 100


class RangeWords(NamedTuple):
    """The English for each shape of range, with {low}, {typical}, {high} and {unit} to fill."""

    none: str
    rarely_all: str
    rarely_some: str
    steady: str
    spread: str


_AFTER_A_COLON = RangeWords(
    later("none in at least 19 earthquakes in 20"),
    later("typically none, but all {high} {unit} in 1 earthquake in 20 or more"),
    later("typically none, but {high} {unit} or more in 1 earthquake in 20"),
    later("about {typical} {unit} in at least 9 earthquakes in 10"),
    later("typically about {typical} {unit}; in 9 earthquakes in 10, between {low} and {high}"),
)


@dataclass(frozen=True)
class LossRange:
    """The 5th, 50th and 95th percentiles, and the most and the least that could be lost."""

    low: Estimate
    typical: Estimate
    high: Estimate
    most: float = math.inf
    least: float = 0.0

    @classmethod
    def of(cls, losses: Distribution, most: float = math.inf, least: float = 0.0) -> LossRange:
        low, typical, high = (losses.percentile(rank, most) for rank in (5, 50, 95))
        return cls(low, typical, high, most, least)

    def summarise(self, name: str) -> dict[str, float]:
        """The keys NAME_p5, NAME_p50 and NAME_p95, each with its standard error."""
        ranks = {5: self.low, 50: self.typical, 95: self.high}
        return {
            k: v
            for rank, each in ranks.items()
            for k, v in summarise(f"{name}_p{rank}", each).items()
        }

    def describe(self, unit: str, words: RangeWords = _AFTER_A_COLON) -> str:
        """A phrase to follow a colon, unless other `words` are given.

        >>> LossRange(*(Estimate.with_error(v, v / 9) for v in (87, 812, 5092))).describe("people")
        'typically about 800 people; in 9 earthquakes in 10, between 90 and 5,000'
        """
        rounded = [
            _round(each, self.most, self.least) for each in (self.low, self.typical, self.high)
        ]
        # An end that keeps fewer digits than the middle must not pass it.
        low, typical, high = (
            f"{each:,.12g}" for each in (min(rounded[:2]), rounded[1], max(rounded[1:]))
        )
        if not self.high.value:
            text = words.none
        elif not self.typical.value:
            is_all = self.high.value >= self.most * (1 - 1e-9)
            text = words.rarely_all if is_all else words.rarely_some
        else:
            text = words.steady if low == high else words.spread
        return agree(tr(text, low=low, typical=typical, high=high, unit=unit))


def round_known(figure: Estimate, most: float = math.inf, least: float = 0.0) -> str:
    """Two digits at most, and one where sampling leaves the second in doubt.

    It is never rounded up to `most` or past it, unless it is just that. The digits are those of
    what it adds to `least`, which would otherwise swamp them.

    >>> [round_known(Estimate.with_error(v, 1), 14_560) for v in (3.2, 1414, 14_530, 14_560)]
    ['3', '1,400', '14,500', '14,560']
    >>> [round_known(Estimate.with_error(v, 1), least=1625) for v in (1625, 1641, 1764)]
    ['1,625', '1,641', '1,760']
    """
    return f"{_round(figure, most, least):,.12g}"


def _round(figure: Estimate, most: float, least: float) -> float:
    value = figure.value
    if not least * (1 + 1e-9) < value < most * (1 - 1e-9):
        end = least if value <= least * (1 + 1e-9) else most
        return round(end) if end >= 100 else float(f"{end:.3g}")
    power = math.floor(math.log10(value - least))
    decimals = -power + (figure.error < 0.5 * 10**power)
    while not least < round(value, decimals) < most:
        decimals += 1
    return round(value, decimals)


def add_exceedance(
    result: Result,
    title: str,
    x_label: str,
    cases: Mapping[str, Distribution],
    *,
    y_label: str = "",
    least: float = 0.0,
) -> None:
    """Add the table and chart of the chance of exceeding each loss. The table is the first case's.

    Both start at `least`, which is lost even without damage.
    """
    first = next(iter(cases.values()))
    losses = _choose_losses(list(cases.values()), least)
    chance, samples = first.exceedance(losses), first.samples
    if not first.exact and samples < _FEWEST_SAMPLES:
        result.sentences.append(tr("So few samples give only a rough idea of the range."))
    if not (first.exact or is_rough()) and samples < FEWEST_FOR_RANGE:
        result.notes.warn(
            tr(
                "{samples:,} samples cannot show how bad 1 earthquake in 20 is, and may miss rarer "
                "losses altogether. Raise --samples to 1,000 or more.",
                samples=samples,
            ),
            impact=max(GRAVE, 0.95**samples),
        )
    columns = {
        "loss": (x_label, losses),
        "chance": (tr("Chance of more"), chance),
        "chance_error": (tr("Standard error"), first.exceedance_error(losses)),
    }
    result.sheets.append(Sheet.of("exceedance", title, columns))
    if len(losses) < 2:
        return
    # Few distinct losses make a staircase, which is drawn as one. A loss of 0 has no logarithm.
    is_wide = len(losses) > _CURVE_POINTS / 2 and losses[-1] > 100 * losses[1]
    shown = losses[1:] if is_wide else losses
    series = [_trace(label, each, shown) for label, each in cases.items()]
    caption = "" if first.exact else tr("The band is a 95 % interval.")
    label = y_label or tr("Chance that an earthquake does more")
    result.charts.insert(
        0,
        Curves(
            "exceedance",
            title,
            x_label,
            label,
            series,
            percent=True,
            log_x=is_wide,
            caption=caption,
        ),
    )


def _choose_losses(cases: list[Distribution], least: float) -> np.ndarray:
    """From the least to the largest loss that was met often enough to know its chance."""
    met = np.unique(np.concatenate([each.values for each in cases]))
    met = np.append(least, met[met > least * (1 + 1e-9)])
    rarest = [0.1 if each.exact else min(100 * _RAREST_HITS / each.samples, 5) for each in cases]
    top = (
        max(each.percentile(100 - rare).value for each, rare in zip(cases, rarest, strict=True))
        or met[-1]
    )
    if len(met := met[met <= max(top, least)]) <= _CURVE_POINTS:
        return met
    if least and top < 100 * least:
        excess = np.linspace(0, top - least, _CURVE_POINTS)
        return least + np.unique([float(f"{each:.3g}") for each in excess])
    bottom = max(met[1], top / 10**_DECADES)
    spread = np.geomspace if top > 100 * bottom else np.linspace
    return np.unique(
        [least, *(float(f"{each:.3g}") for each in spread(bottom, top, _CURVE_POINTS))]
    )


def _trace(label: str, losses: Distribution, at: np.ndarray) -> Series:
    chance = losses.exceedance(at)
    low, high = (
        (None, None) if losses.exact else share_interval(chance * losses.samples, losses.samples)
    )
    met = losses.values
    shows_every_step = np.isin(met[(at[0] < met) & (met <= at[-1])], at).all()
    return Series(label, at, chance, low, high, line="steps" if shows_every_step else "solid")
