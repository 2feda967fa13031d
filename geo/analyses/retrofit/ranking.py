"""The chosen features in order: as a table, a layer and a map."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from ....reliability.arrays import Floats, Ints
from ....reliability.retrofit.planning import Retrofit
from ....reliability.retrofit.retrofit_problem import Plan, Problem
from ...network.model import Network
from ...results.result import Layer, MapView, Result, Sheet
from ...results.shared_layers import plain_links
from ...results.styles import NEUTRAL, RAMP, Ranges, Swatch
from ...support.language import tr
from .candidates import Candidates
from .objectives import Objective

_RANK_COLOURS = (RAMP[5], RAMP[3], RAMP[1])


@dataclass(frozen=True, eq=False)
class CandidateLookup:
    """Turns the search's candidate numbers back into features."""

    network: Network
    candidates: Candidates
    problem: Problem

    @cached_property
    def _rows(self) -> dict[int, Ints]:
        of_row = pd.Series(self.candidates.of_row)
        return of_row.groupby(of_row).indices

    @cached_property
    def _names(self) -> np.ndarray:
        return self.network.table.names()

    def features(self, plan: Plan) -> list[int]:
        numbering = self.network.table.numbering
        return [int(numbering[row]) for candidate in plan for row in self._rows[candidate]]

    def name(self, candidate: int) -> str:
        return self._names[self._rows[candidate][0]]

    def label(self, candidate: int) -> str:
        """Its id, with its street name if it has one."""
        own, name = self.candidates.ids[candidate], self.name(candidate)
        return own if name == own or name.startswith("#") else f"{own} ({name})"

    def draw(self, plan: Plan, **per_candidate: Floats) -> gpd.GeoDataFrame:
        """A plan's links in its order, with their `rank` and these columns of the plan."""
        place = np.full(len(self.problem.cost) + 1, -1)
        place[list(plan)] = np.arange(len(plan))
        place = place[self.problem.candidate]
        links = np.argsort(place, kind="stable")[np.count_nonzero(place < 0) :]
        columns = {name: values[place[links]] for name, values in per_candidate.items()}
        network = self.network.keep_links(links)
        return network.link_frame(link=links, rank=place[links] + 1, **columns)


def add_ranking(
    result: Result, lookup: CandidateLookup, retrofit: Retrofit, objective: Objective
) -> None:
    sheet = _tabulate(lookup, retrofit, objective)
    if plan := retrofit.chosen.plan:
        fields = {"spent": "spent", "benefit": "benefit", "benef_err": "benefit_error"}
        columns = {field: sheet.rows[key].to_numpy() for field, key in fields.items()}
        features = lookup.draw(plan, **columns)
        result.layers.append(Layer("chosen", sheet.title, features, style_ranks(len(plan))))
    result.layers.append(plain_links(lookup.network))
    result.sheets.append(sheet)
    result.maps.append(MapView("map", sheet.title, ("network", "chosen", "sources")))


def style_ranks(count: int) -> Ranges:
    """The first, middle and last thirds of a plan, all drawn heavier than the network."""
    thirds = [third for third in np.array_split(np.arange(1, count + 1), 3) if len(third)]
    swatches = [
        Swatch(f"{third[0]} – {third[-1]}" if len(third) > 1 else str(third[0]), colour, weight)
        for third, colour, weight in zip(thirds, _RANK_COLOURS, (4, 3.5, 3), strict=False)
    ]
    breaks = tuple(float(third[-1]) for third in thirds[:-1])
    return Ranges(
        "rank", tr("Priority"), breaks, (*swatches, Swatch(tr("not chosen"), NEUTRAL, 0.7))
    )


def _tabulate(lookup: CandidateLookup, retrofit: Retrofit, objective: Objective) -> Sheet:
    problem, curve = lookup.problem, retrofit.chosen
    plan = list(curve.plan)
    with np.errstate(divide="ignore"):
        survival = np.exp(problem.add_up(np.log(problem.damage.link_survival)))
    measured = np.full((len(plan) + 1, 4), np.nan)
    for length, (score, gain) in curve.evaluations.items():
        measured[length] = gain.value, gain.error, objective.read(score).value, score.error
    benefit, benefit_error, after, after_error = measured[1:].T
    after_key = "cut_off_after" if objective.name == "served" else "after"
    columns = {
        "rank": (tr("Priority"), np.arange(1, len(plan) + 1)),
        "id": (tr("Feature"), lookup.candidates.ids[plan]),
        "name": (tr("Name"), [lookup.name(candidate) for candidate in plan]),
        "length_km": (tr("Length (km)"), problem.add_up(lookup.network.length_km)[plan]),
        "survival": (tr("Survival now"), survival[plan]),
        "cost": (tr("Cost"), problem.cost[plan]),
        "spent": (tr("Cost so far"), problem.cost[plan].cumsum()),
        "benefit": (tr("Benefit so far"), benefit),
        "benefit_error": (tr("Standard error"), benefit_error),
        after_key: (tr(objective.figure), after),
        f"{after_key}_error": (tr("Standard error"), after_error),
    }
    if problem.damage.given_event:
        del columns["survival"]  # Its links fail together, so their product would mislead.
    return Sheet.of("ranking", tr("Features to strengthen"), columns)
