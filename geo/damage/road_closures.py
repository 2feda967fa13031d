"""Closures a km of road against JMA intensity: our own fit, and the Cabinet Office's table."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...reliability.arrays import Bools, Floats
from ...reliability.curves import grow
from ...reliability.events import Events
from ...reliability.failure_model import Placement
from ..hazard.coefficients import Models
from ..hazard.ground_motion import Shaking
from ..hazard.measures import CLASS_EDGES
from ..network.field_values import Values, keep_damageable
from ..network.road_tags import find_structures, propose_footways
from ..reading.filters import match_rows
from ..reading.points import read_places, require_polygons
from ..reading.table import Table
from ..sites.stretches import Stretches, clip_to_areas
from ..support.language import tr
from ..support.notes import GRAVE
from ..support.text import fold
from .failure_modes import FailureMode, Layout, Units

Rate = Callable[[Floats, Floats], Floats]
"""Closures a km, from the intensity and a factor for each event."""
_TERRAINS = {
    "hills": {
        "hills",
        "hill",
        "hilly",
        "mountain",
        "mountains",
        "山地",
        "丘陵",
        "丘陵地",
        "山間部",
        "山地部",
    },
    "lowland": {"lowland", "plain", "flat", "低地", "平地", "平野", "平地部", "台地", "市街地"},
}


class Exposure(NamedTuple):
    """A rate on some stretches. Where several overlap, they add."""

    per_km: Rate
    stretches: Stretches
    factor: Floats
    """For each link."""


@dataclass(frozen=True, eq=False)
class RoadClosures(FailureMode):
    """Closures fall at random along a road. Each stretch keeps its own, wherever links are cut."""

    exposures: list[Exposure]
    length_km: Floats

    def place(self, layout: Layout) -> Units:
        low, high = layout.points.spans()
        points = pd.DataFrame(
            {"link": layout.points.element, "site": layout.site, "low": low, "high": high}
        )
        curves, placements = list(dict.fromkeys(each.per_km for each in self.exposures)), []
        for curve, stretches, factor in self.exposures:
            rows = points.merge(pd.DataFrame(stretches._asdict()), on="link")
            link, unit = (
                rows["link"].to_numpy(),
                rows["site"].to_numpy() + curves.index(curve) * layout.site_count,
            )
            start, end = (
                rows[each].clip(rows["low"], rows["high"]).to_numpy() for each in ("start", "end")
            )
            placements.append(
                Placement.of(
                    link, unit, (end - start) * (factor * self.length_km)[link], start, end
                )
            )
        placement, count = Placement.join(placements), len(curves) * layout.site_count
        repairs = np.bincount(placement.unit, placement.weight, count).astype(float)
        return Units(partial(_apply, curves, self.model_sigma), count, placement, repairs)


def closure_rate(fit: Models, intensity: Floats, factor: Floats | float = 1.0) -> Floats:
    """Closures a km of lowland road."""
    scale = factor * fit["per_km"] * np.exp(-6 * fit["slope"])
    return grow(intensity, scale, fit["slope"], fit["largest_intensity"])


def damage_by_class(per_km: list[float], intensity: Floats, factor: Floats | float = 1.0) -> Floats:
    """From a rate for each of the classes 5− to 7."""
    return factor * np.array([0, *per_km])[np.searchsorted(CLASS_EDGES, intensity, side="right")]


def load_road(name: str, values: Values, beside: Collection[str], models: Models) -> RoadClosures:
    """`beside` holds the kinds of asset that other modes model, which this one then leaves out."""
    network, options, notes, fit = values.network, values.options, values.notes, models["road"]
    factor = values.of_links("rate_factor", 0.0).clip(max=1e12)
    notes.assume(
        tr(
            "Lowland roads close at {rate:g} places a km at intensity 6, and {times:.1f} times as "
            "often for each step of intensity. This is Quakeline's own fit to two earthquakes, "
            "Kumamoto in July 2026 (not the earthquake of 2016) and Noto in January 2024, and no "
            "published model.",
            rate=fit["per_km"],
            times=np.exp(fit["slope"]),
        )
    )
    if "bridge" in beside:
        factor *= fit["share_without_bridges"]
        notes.warn(
            tr(
                "Bridges are modelled apart, so roads take {share:.0f} % of the fitted rate, which held "
                "bridge closures too. Where the bridges are few or strong, the loss is then lower than "
                "without them.",
                share=100 * fit["share_without_bridges"],
            )
        )
    curve = partial(closure_rate, fit)
    exposures = [Exposure(curve, _whole(values), factor)]
    if "slope" in beside:
        notes.assume(tr("The slope zones stand for the hills, so all roads take the lowland rate."))
        options.warn_of_unused({"road_terrain"}, notes)
    elif len((hills := _find_hills(values)).link):
        exposures.append(
            Exposure(curve, hills, factor * (fit["hills"] - 1) * ~find_off_hillside(values))
        )
        notes.assume(tr("Roads in the hills close {times:g} times as often.", times=fit["hills"]))
    _note_common(values, fit)
    return RoadClosures(name, "jma", exposures, network.length_km, model_sigma=fit["sigma"])


def load_cabinet_office(name: str, values: Values, models: Models) -> RoadClosures:
    network, options, notes, table = (
        values.network,
        values.options,
        values.notes,
        models["cabinet_office"],
    )
    share = options.break_share or table["closing_share"]
    factor = share * values.of_links("rate_factor", 0.0).clip(max=1e12)
    notes.assume(
        tr(
            "Roads are damaged at the Cabinet Office's rates of 2013, which are unconfirmed. They "
            "count damage, not closures: {share:.0f} % of it is taken to close the road. The default "
            "share is Quakeline's own fit to Kumamoto in July 2026 (not the earthquake of 2016).",
            share=100 * share,
        )
    )
    national = np.zeros(len(factor), dtype=bool)
    if options.national_roads:
        national = match_rows(network.table, options.national_roads, notes)[network.row]
    else:
        notes.assume(
            tr("No road takes the higher rate of national highways. --national-roads picks them.")
        )
    _note_common(values, models["road"])
    exposures = [
        Exposure(partial(damage_by_class, table[row]), _whole(values), factor * chosen)
        for row, chosen in (("other", ~national), ("national", national))
        if chosen.any()
    ]
    return RoadClosures(
        name, "jma", exposures, network.length_km, model_sigma=models["road"]["sigma"]
    )


def find_off_hillside(values: Values) -> Bools:
    """The links that are bridges or tunnels. The notes say how many."""
    network, options, notes = values.network, values.options, values.notes
    conditions = [
        *options.structures,
        *([options.bridges] if isinstance(options.bridges, str) else []),
    ]
    marked = np.zeros(len(network.row), dtype=bool)
    if not options.structures:
        marked = find_structures(network, "bridge") | find_structures(network, "tunnel")
    for condition in conditions:
        marked |= match_rows(network.table, [condition], notes)[network.row]
    if marked.any():
        notes.assume(
            tr(
                "{count:,} links are bridges or tunnels, with no slope or building beside them.",
                count=int(marked.sum()),
            )
        )
    else:
        notes.assume(
            tr("No field was found that marks bridges or tunnels. --structures picks them.")
        )
    return marked


def _whole(values: Values) -> Stretches:
    links = np.flatnonzero(values.network.damageable)
    return Stretches.of_links(links, links)


def _find_hills(values: Values) -> Stretches:
    network, notes, given = values.network, values.notes, values.options.road_terrain
    if isinstance(given, Path):
        areas = read_places(
            given, network.projection, notes=notes, crs=values.options.table_crs, prefer="Polygon"
        )
        require_polygons(areas)
        if field := areas.table.find("terrain", "地形"):
            areas = areas.take(_is_hills(areas.table, field))
        hills = clip_to_areas(
            network, shapely.get_parts(shapely.union_all(shapely.make_valid(areas.shapes)))
        )
    elif given in _TERRAINS:
        hills = _whole(values).take(np.full(network.damageable.sum(), given == "hills"))
    else:
        roads = keep_damageable(network)
        hills = _whole(values).take(_is_hills(roads.table, given)[roads.row])
    if given == "lowland":
        was_chosen = "road_terrain" in values.options.model_fields_set
        (notes.assume if was_chosen else notes.warn)(
            tr(
                "All roads are taken as lowland. In the hills they close four times as often, "
                "which can cut off ten times as many people. For those, use --road-terrain."
            )
        )
    elif given == "hills":
        notes.assume(tr("All roads are taken as hill roads, even those in towns."))
    else:
        tell = notes.assume if len(hills.link) else notes.warn
        tell(
            tr(
                "By {origin}, {hills:,.1f} of {total:,.1f} km of road lie in the hills.",
                origin=getattr(given, "name", given),
                hills=hills.length_km(network).sum(),
                total=network.length_km.sum(),
            )
        )
    return hills


def _is_hills(table: Table, field: str) -> Bools:
    texts = np.array([fold(text) for text in table.texts(field)], dtype=object)
    hills, lowland = (np.isin(texts, list(_TERRAINS[each])) for each in ("hills", "lowland"))
    if (unknown := ~(hills | lowland)).any():
        problem = tr(
            "'{value}' is no terrain. Write hills or lowland (山地 or 低地).",
            value=texts[unknown][0],
        )
        raise table.error(unknown, field, problem)
    return hills


def _note_common(values: Values, fit: Models) -> None:
    options, notes = values.options, values.notes
    if options.rate_factor != 1:
        notes.assume(tr("The rate is multiplied by {factor}.", factor=options.rate_factor))
    if fit["sigma"]:
        notes.assume(
            tr(
                "The rate itself is uncertain, so each earthquake multiplies it by a lognormal factor "
                "with a mean of 1 and a sigma of {sigma:g}. That sigma is an assumption.",
                sigma=fit["sigma"],
            )
        )
    if footways := propose_footways(values.network.table):
        notes.warn(
            tr(
                "Footways, steps or tracks count as roads, and may give detours that no vehicle can "
                "take. Leave them out with --exclude {condition}.",
                condition=footways,
            ),
            impact=GRAVE,
        )


def _apply(curves: list[Rate], sigma: float, shaking: Shaking, events: Events) -> Floats:
    factor = np.exp(sigma * events.model_error - sigma**2 / 2)
    rates = [curve(shaking["jma"], factor) for curve in curves]
    return np.vstack(rates) if len(rates) > 1 else rates[0]
