"""The three objectives: what each asks of the search, and how its score reads."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....reliability.estimates import Estimate
from ....reliability.retrofit.retrofit_problem import Weighting, join_all
from ....reliability.supply import Supply
from ...hazard.fault_set import FaultSet
from ...network.model import Network
from ...options.base import OptionError
from ...results.formatting import format_figure, format_share
from ...sites.attachment import Attachment
from ...support.language import later, tr
from ...support.notes import Notes
from ...support.text import format_percent

_TINY = 1e-6


@dataclass(frozen=True, eq=False)
class Objective:
    """Scores are as `Problem` defines them. Texts are English; show them through `tr`."""

    name: str
    supply: Supply | None
    figure: str
    """What `read` gives."""
    benefit: str
    """What a gain in score counts."""
    change: str
    """Ends the headline."""
    faults: FaultSet | None = None
    """With these, scores are for a year rather than for one earthquake."""

    @property
    def weighting(self) -> Weighting | None:
        faults = self.faults
        return Weighting(faults.weigh, (faults.rate / faults.share).max()) if faults else None

    def read(self, score: Estimate) -> Estimate:
        """A score as the figure that people know: components, demand cut off, or reliability."""
        return score if self.name == "reliability" else score.scaled(-1)

    def publish(self, score: Estimate) -> Estimate:
        """A score as `before` and `after` give it.

        Served is a share of what is served without damage, as in the other analyses.
        """
        if self.name == "served" and (supply := self.supply):
            earthquakes = self.faults.rate.sum() if self.faults else 1
            return score.scaled(1 / earthquakes / supply.weight[supply.servable].sum(), plus=1)
        return self.read(score)

    def show(self, figure: Estimate) -> str:
        """A figure or a gain, to the digits that it deserves."""
        if self.name != "reliability":
            precise = figure.exact and self.name == "parts"
            return f"{figure.value:,.5g}" if precise else format_figure(figure)
        if figure.exact:
            return format_percent(figure.value)
        if abs(figure.value) + figure.error < _TINY:
            return f"{100 * figure.value:.1e} ± {100 * figure.error:.0e} %"
        return format_share(figure.value, figure.error)


def choose_objective(
    objective: str, network: Network, sites: Attachment, notes: Notes
) -> Objective:
    if objective == "auto":
        objective = "served" if sites.sources else "parts"
    if objective == "parts":
        if sites.segments:
            problem = tr("Valves do not change the separate parts. Choose served or reliability.")
            raise OptionError("objective", problem)
        if network.graph.oneway.any():
            notes.assume(
                tr("Separate parts ignore direction; being reached from a source does not.")
            )
        if sites.demands or sites.weight_field:
            notes.assume(tr("Separate parts are counted whatever demand they hold."))
        return Objective(
            objective,
            None,
            later("Separate parts"),
            later("Fewer separate parts"),
            later("The mean number of separate parts goes from {before} to {after}."),
        )
    if objective == "served":
        if not sites.sources:
            raise OptionError("sources", tr("Give the sources from which demand is served."))
        _check_servable(sites)
        return Objective(
            objective,
            sites.supply,
            later("Demand cut off"),
            later("Demand no longer cut off"),
            later("The demand cut off goes from {before} to {after} {unit} on average."),
        )
    return Objective(
        objective,
        _require_all(network, sites, notes),
        later("Reliability"),
        later("Rise in reliability"),
        later("The chance that nothing is cut off goes from {before} to {after}."),
    )


def _require_all(network: Network, sites: Attachment, notes: Notes) -> Supply:
    supply = sites.supply
    if sites.weight_field:
        notes.assume(tr("Reliability counts every place alike, whatever its weight."))
    if sites.sources:
        _check_servable(sites)
        notes.assume(
            tr("Reliability is the chance that sources reach every demand that they normally do.")
        )
        return replace(supply, weight=np.ones(len(supply.demands)))
    notes.assume(
        tr("Reliability is the chance that all places that are normally joined stay joined.")
    )
    if network.graph.oneway.any():
        notes.assume(tr("Without sources, one-way links count as two-way."))
    return join_all(supply.split, supply.demands)


def _check_servable(sites: Attachment) -> None:
    if not sites.supply.weight[sites.supply.servable].any():
        raise OptionError(
            "sources",
            tr("No source reaches any demand, even without damage. Check where they lie."),
        )
