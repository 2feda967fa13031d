"""The chosen features in order: as a table, a layer and a map."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
from shapely.ops import substring

from ....reliability.arrays import Floats
from ....reliability.retrofit.planning import Retrofit
from ....reliability.retrofit.retrofit_problem import Plan, Problem
from ...network.model import Network
from ...results.asset_layers import mark_assets
from ...results.naming import Gazetteer, name_assets, name_links
from ...results.result import Layer, MapView, Result, Sheet
from ...results.shared_layers import plain_links
from ...results.styles import style_ranks
from ...sites.stretches import Stretches
from ...support.language import tr
from .candidates import Candidates
from .objectives import Objective


@dataclass(frozen=True, eq=False)
class CandidateLookup:
    """Turns the search's candidate numbers back into features and assets."""

    network: Network
    candidates: Candidates
    problem: Problem
    places: Gazetteer | None

    @cached_property
    def _stretches(self) -> Stretches:
        """What each candidate covers."""
        links = np.flatnonzero(self.problem.candidate >= 0)
        covered = [Stretches.of_links(self.problem.candidate[links], links)]
        if for_sale := self.candidates.assets:
            rows = for_sale.assets.stretches
            rows = rows.take(np.isin(rows.owner, for_sale.chosen))
            covered.append(
                rows._replace(
                    owner=self.problem.first_asset + np.searchsorted(for_sale.chosen, rows.owner)
                )
            )
        return Stretches.join(*covered)

    @cached_property
    def ids(self) -> np.ndarray:
        """As `--strengthen` takes them."""
        for_sale = self.candidates.assets
        return np.append(
            self.candidates.ids, for_sale.assets.ids[for_sale.chosen] if for_sale else []
        )

    @cached_property
    def length_km(self) -> Floats:
        rows = self._stretches
        return np.bincount(rows.owner, rows.length_km(self.network), len(self.ids)).astype(float)

    @cached_property
    def _asset_names(self) -> np.ndarray:
        for_sale = self.candidates.assets
        assert for_sale
        return name_assets(self.network, for_sale.assets, self.places)[for_sale.chosen]

    def cover(self, plan: Plan) -> Stretches:
        """What a plan covers, in its order. Each row's owner is its place in the plan."""
        place = np.full(len(self.ids), -1)
        place[list(plan)] = np.arange(len(plan))
        rows = self._stretches._replace(owner=place[self._stretches.owner])
        return rows.take(np.argsort(rows.owner, kind="stable")[np.count_nonzero(rows.owner < 0) :])

    def features(self, plan: Plan) -> list[int]:
        """Those that are strengthened, or that a strengthened asset stands on."""
        rows = self.cover(plan)
        row = self.network.row[rows.link]
        return list(
            dict.fromkeys(self.network.table.numbering[row[np.lexsort((row, rows.owner))]].tolist())
        )

    def name(self, candidate: int) -> str:
        if candidate >= self.problem.first_asset:
            return self._asset_names[candidate - self.problem.first_asset]
        links = self.cover((candidate,)).link
        return name_links(self.network, links[[self.network.row[links].argmin()]], self.places)[0]

    def label(self, candidate: int) -> str:
        """Its name, with the id that tells it from the rest of its street."""
        own, name = self.ids[candidate], self.name(candidate)
        if name == own or name.startswith("#"):
            return own
        return name if own in name else f"{name} ({own})"

    def draw(self, plan: Plan, **per_candidate: Floats) -> gpd.GeoDataFrame:
        """A plan's links in its order, with their `rank` and these columns of the plan."""
        rows = self.cover(plan)
        columns = {name: values[rows.owner] for name, values in per_candidate.items()}
        network = self.network.keep_links(rows.link)
        shapes = network.shapes.copy()
        for at in np.flatnonzero((rows.start < rows.end) & (rows.end - rows.start < 1)):
            shapes[at] = substring(shapes[at], rows.start[at], rows.end[at], normalized=True)
        return replace(network, shapes=shapes).link_frame(
            link=rows.link, rank=rows.owner + 1, **columns
        )


def add_ranking(
    result: Result, lookup: CandidateLookup, retrofit: Retrofit, objective: Objective
) -> None:
    sheet = _tabulate(lookup, retrofit, objective)
    if plan := retrofit.chosen.plan:
        fields = {"spent": "spent", "benefit": "benefit", "benef_err": "benefit_error"}
        columns = {field: sheet.rows[key].to_numpy() for field, key in fields.items()}
        features = lookup.draw(plan, **columns)
        result.layers.append(Layer("chosen", sheet.title, features, style_ranks(len(plan))))
    if (for_sale := lookup.candidates.assets) and len(
        at := np.flatnonzero(np.array(plan) >= lookup.problem.first_asset)
    ):
        chosen, style = (
            for_sale.chosen[np.array(plan)[at] - lookup.problem.first_asset],
            style_ranks(len(plan), marks=True),
        )
        title, names = tr("Bridges, zones and closures"), sheet.rows["name"].to_numpy()[at]
        result.layers.append(
            mark_assets(
                lookup.network,
                for_sale.assets,
                chosen,
                "assets",
                title,
                style,
                rank=at + 1,
                name=names,
            )
        )
    result.layers.append(plain_links(lookup.network))
    result.sheets.append(sheet)
    result.maps.append(MapView("map", sheet.title, ("network", "chosen", "assets", "sources")))


def _tabulate(lookup: CandidateLookup, retrofit: Retrofit, objective: Objective) -> Sheet:
    problem, curve = lookup.problem, retrofit.chosen
    plan = list(curve.plan)
    with np.errstate(divide="ignore"):
        survival = np.exp(problem.add_up(np.log(problem.damage.link_survival)))
    measured = np.full((len(plan) + 1, 4), np.nan)
    for length, evaluation in curve.evaluations.items():
        score, gain = evaluation.score, evaluation.gain
        measured[length] = gain.value, gain.error, objective.read(score).value, score.error
    benefit, benefit_error, after, after_error = measured[1:].T
    after_key = "cut_off_after" if objective.name == "served" else "after"
    columns = {
        "rank": (tr("Priority"), np.arange(1, len(plan) + 1)),
        "id": (tr("Feature"), lookup.ids[plan]),
        "name": (tr("Name"), [lookup.name(candidate) for candidate in plan]),
        "length_km": (tr("Length (km)"), lookup.length_km[plan]),
        "survival": (tr("Survival now"), survival[plan]),
        "cost": (tr("Cost"), problem.cost[plan]),
        "spent": (tr("Cost so far"), problem.cost[plan].cumsum()),
        "benefit": (tr("Benefit so far"), benefit),
        "benefit_error": (tr("Standard error"), benefit_error),
        after_key: (tr(objective.figure), after),
        f"{after_key}_error": (tr("Standard error"), after_error),
    }
    if problem.damage.given_event or problem.assets:
        del columns["survival"]  # Its links fail together, so their product would mislead.
    return Sheet.of("ranking", tr("Features to strengthen"), columns)
