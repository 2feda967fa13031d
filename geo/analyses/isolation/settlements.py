"""The named list that a prefecture needs: who is likely to be cut off, by what, and on which roads."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array

from ....reliability.arrays import Bools, Floats, Ints
from ....reliability.isolation.component_sampling import Isolation
from ....reliability.isolation.reopening import find_cut_off
from ...results.formatting import Columns
from ...results.naming import Gazetteer, add_municipalities, name_links, read_municipalities
from ...results.result import Layer, MapView, Result, Sheet
from ...results.styles import style_risk
from ...sites.placement import Sites
from ...support.language import tr
from ...support.notes import Notes
from .causes import Causes
from .settlement_wording import describe_changes, describe_settlements

_MOST_ROADS, _LEAST_SHARE = 3, 0.05


@dataclass(frozen=True, eq=False)
class Settlements:
    of_demand: Ints
    names: np.ndarray
    municipalities: np.ndarray
    are_settlements: bool = False
    """Known only of named places. Demands with names of their own may be schools or shelters."""

    @classmethod
    def of(cls, demands: Sites, places: Gazetteer | None, *, by_name: bool) -> Settlements:
        """By the nearest named place; or else by name, if the user chose that field; or by feature."""
        if places:
            nearest = places.nearest(shapely.get_coordinates(demands.points))
            used, number = np.unique(nearest, return_inverse=True)
            return cls(number, places.distinct_names[used], places.municipalities[used], True)
        homes = read_municipalities(demands.table)
        names = add_municipalities(demands.names, homes)
        number = pd.factorize(names if by_name else demands.table.numbering)[0]
        first = np.unique(number, return_index=True)[1]
        return cls(number, names[first], homes[first])

    def tabulate(self) -> Columns:
        """The first columns of a list of them."""
        columns = {"name": (tr("Settlement") if self.are_settlements else tr("Name"), self.names)}
        if any(self.municipalities):
            columns["city"] = (tr("Municipality"), self.municipalities)
        return columns

    def locate(self, demands: Sites, share: Floats) -> np.ndarray:
        """A point for each, amid its demands."""
        xy = shapely.get_coordinates(demands.points)
        return shapely.points(*(self.add_up(share * each) / self.add_up(share) for each in xy.T))

    def add_up(self, per_demand: Floats) -> Floats:
        return np.bincount(self.of_demand, per_demand, len(self.names)).astype(float)


def add_settlements(
    result: Result, settlements: Settlements, isolation: Isolation, causes: Causes, notes: Notes
) -> list[str]:
    """Add the table, the layer and the map, and give the sentences that name the worst off."""
    sites, network, tally = causes.sites, causes.network, isolation.tally
    supply = sites.supply
    assert sites.demands and tally.blame is not None
    # A place with nobody in it still has a chance.
    share = (
        supply.weight
        + (settlements.add_up(supply.weight * supply.servable) == 0)[settlements.of_demand]
    )

    def average(per_demand: np.ndarray) -> Floats:
        total = settlements.add_up(share * supply.servable)
        return settlements.add_up(share * supply.servable * per_demand) / np.where(
            total > 0, total, np.nan
        )

    reached = tally.reached[supply.demands]
    chance, people = average(1 - reached / tally.samples), settlements.add_up(supply.weight)
    expected = np.nan_to_num(chance) * settlements.add_up(supply.weight * supply.servable)
    blame, title = tally.blame[:, :-1], tr("Chance of being cut off")
    of_each = tr("Chance of being cut off, for one of them") if sites.counts_people else title
    unchanged: Columns = {}
    if baseline := isolation.baseline:
        before = average(1 - baseline.reached[supply.demands] / tally.samples)
        unchanged = {
            "p_without": (tr("Chance without your changes"), before),
            "before_err": (tr("Standard error"), average(baseline.reach_error[supply.demands])),
        }
    columns = {
        **settlements.tabulate(),
        "weight": (tr("People") if sites.counts_people else tr("Demand"), people.round(2)),
        "p_cut_off": (of_each, chance),
        "cut_err": (tr("Standard error"), average(tally.reach_error[supply.demands])),
        **unchanged,
        "cause": (tr("Likeliest cause"), causes.name_likeliest(blame)),
        "roads": (
            tr("Roads that it hangs on"),
            _list_roads(blame, tally.blame[:, [-1]].toarray()[:, 0], causes),
        ),
    }
    no_detours = chance
    if tally.variants_reached:
        no_detours = average(1 - tally.variants_reached[-1] / tally.samples)
        columns["p_no_minor"] = (tr("Chance without detours by minor roads"), no_detours)
    if "closure" in causes.kinds:
        now = settlements.add_up(supply.weight * _find_behind("closure", causes))
        columns["cut_now"] = (tr("Cut off now"), now.round(2))
    if "slope" in causes.kinds:
        listed = average(_find_behind("slope", causes)) > 0.5
        columns["on_list"] = (tr("Every way in passes a slope"), listed)
    order = np.lexsort(
        (-people, -np.nan_to_num(no_detours).round(9), -np.nan_to_num(chance, nan=-1).round(9))
    )
    rows = {key: (heading, values[order]) for key, (heading, values) in columns.items()}
    of_layer, of_sheet, of_map = _choose_titles(settlements)
    sheet = Sheet.of("settlement_list", of_sheet, rows)
    result.sheets.insert(0, sheet)

    centres = settlements.locate(sites.demands, share)
    features = network.projection.make_features(centres[order], sheet.rows.to_dict("series"))
    style = style_risk("p_cut_off", title, missing=tr("cut off even without damage"))
    at_risk = settlements.names[order][chance[order] > 0]
    result.layers.append(
        Layer("settlements", of_layer, features, style, labels=sheet.headings, names=at_risk)
    )
    shown = ("links", "settlements", "sources")
    result.maps.insert(1, MapView("settlements", of_map, shown, faint=("links",)))
    if "on_list" in sheet.rows:
        result.summary["settlements_on_list"] = int(sheet.rows["on_list"].sum())
    _note_method(causes, notes)
    return [
        *describe_changes(sheet.rows),
        *describe_settlements(sheet.rows, expected[order], sites),
    ]


def _choose_titles(settlements: Settlements) -> tuple[str, str, str]:
    """Of the layer, the table and the map."""
    if settlements.are_settlements:
        listed = tr("Settlements, likeliest to be cut off first")
        return tr("Settlements"), listed, tr("Settlements at risk")
    return tr("Places"), tr("Places, likeliest to be cut off first"), tr("Places at risk")


def _find_behind(kind: str, causes: Causes) -> Bools:
    """The demands that have no way in but through assets of this kind."""
    return find_cut_off(causes.sites.supply, causes.covers(kind).sum(axis=1) > 0)


def _list_roads(blame: csr_array, lost: Floats, causes: Causes) -> np.ndarray:
    """The roads most often blamed. Stretches of one name count together."""
    link = causes.sites.supply.split.link
    blamed = np.unique(blame.indices)
    road, names = pd.factorize(name_links(causes.network, link[blamed], causes.places))
    by_road = blame @ csr_array((np.ones(len(road)), (blamed, road)), (len(link), len(names)))
    listed = []
    for row, total in enumerate(lost):
        here = slice(*by_road.indptr[row : row + 2])
        weight, roads = by_road.data[here], by_road.indices[here]
        most = np.lexsort((roads, -weight.astype(np.float32)))[:_MOST_ROADS]
        listed.append("; ".join(names[roads[most[weight[most] >= _LEAST_SHARE * total]]]))
    return np.array(listed, dtype=object)


def _note_method(causes: Causes, notes: Notes) -> None:
    notes.assume(
        tr(
            "A settlement's chance is the mean over its demand. Its cause and its roads are those "
            "that most often stood between it and a source in up to about 2,000 of the samples."
        )
    )
    if "slope" in causes.kinds:
        notes.assume(
            tr(
                "The Cabinet Office's rule is known only second-hand. It is taken as met where most "
                "of a settlement has no way in that avoids the slope zones."
            )
        )
    elif causes.is_of_roads:
        notes.assume(
            tr(
                "The Cabinet Office's rule for a risk of isolation needs slope zones, and was not applied."
            )
        )
