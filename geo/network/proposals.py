"""What a file's own contents suggest for reading it. Nothing is proposed that they do not support."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..reading.epanet import MEAN_DEMAND_FIELD
from ..reading.table import Table
from ..support.language import later, tr
from ..support.notes import UNKNOWN
from ..support.text import fold
from .directions import USUAL_FIELDS
from .model import Network
from .road_tags import describes_pipes, propose_bridges, propose_footways, read_road_classes

NetworkKind = Literal["roads", "water", "gas"]
KINDS: dict[NetworkKind, str] = {
    "roads": later("Roads"),
    "water": later("Water pipes"),
    "gas": later("Gas pipes"),
}

_WORDS: dict[NetworkKind, str] = {
    "gas": r"(?<![a-z])gas|ガス|導管",
    "water": r"water(?!way)|水道|配水|送水",
    "roads": r"(?<![a-z])(road|street|highway)|道路|路線|幅員",
}
_NAMES = ("name", "名称", "路線名", "路線名称", "道路名", "name:ja", "name_ja", "route", "ref")
_LEVELS = ("layer", "level", "階層順", "階層", "lvorder")
_MATERIALS = ("material", "管種", "材質", "管材")
_DIAMETERS = ("diameter_mm", "diam_mm", "diameter", "diam", "口径", "管径", "呼び径")
_YEARS = ("year", "架設年")
_TERRAINS = {"lowland", "hills", "低地", "山地"}
_WEIGHTS = (
    "people", "population", "pop", "人口", "人口総数", "総人口", "人口（総数）", "jinko",
    "households", "世帯数", "customers", "demand", "需要", "weight",
)  # fmt: skip
_PLACE_NAMES = (
    "name", "名称", "名前", "施設名", "施設名称", "施設・場所名", "集落名", "地区名", "s_name",
)  # fmt: skip
_SOURCE_FLAGS = ("source", "is_source", "supply", "ext_grid", "供給元", "供給点", "水源", "拠点")
_YES = {"1", "1.0", "true", "t", "yes", "y", "○", "〇", "はい", "有", "あり"}
_NO = {"", "0", "0.0", "false", "f", "no", "n", "×", "-", "いいえ", "無", "なし"}
_KINDS_OF_NODE = ("type", "node_type", "kind", "種別", "種類", "区分")
_SOURCES = {
    "source", "reservoir", "tank", "ext_grid", "governor", "regulator",
    "供給元", "水源", "浄水場", "配水池", "配水場", "ガバナ", "ガバナー", "整圧器",
}  # fmt: skip
_JUNCTIONS = {"junction", "node", "sink", "demand", "customer", "節点", "交点", "分岐", "需要家"}
_USUAL_DIAMETER_MM = (25, 3000)
"""A median outside this is in metres or inches."""
_ALREADY_JOINED = 0.999


class Proposed(NamedTuple):
    """One setting, with the reason for it in a planner's words."""

    name: str
    value: Any
    reason: str
    needs_checking: bool = False
    """The file does not settle it and it changes the answer, so it should stay in view."""


@dataclass(frozen=True)
class Proposal:
    items: tuple[Proposed, ...] = ()
    name_field: str | None = None
    """The field by which results call the lines. They find it themselves, so it is no setting."""
    remarks: tuple[str, ...] = ()
    """What was found or missed, where no setting follows from it."""

    @property
    def settings(self) -> dict[str, Any]:
        return {item.name: item.value for item in self.items}

    @property
    def reasons(self) -> list[str]:
        return [*(item.reason for item in self.items), *self.remarks]


def guess_kind(network: Network) -> NetworkKind | None:
    """From the names of the file, its layer and its fields. None where they do not tell."""
    table = network.table
    if network.equipment is not None:  # Only EPANET models have it.
        return "water"
    of_pipes = describes_pipes(table)
    if not of_pipes and any(read_road_classes(table)) and not table.find("class"):
        return "roads"
    for text in (network.settings.get("layer") or "", table.origin, " ".join(table.fields)):
        found = [kind for kind, words in _WORDS.items() if re.search(words, fold(str(text)))]
        found = [kind for kind in found if not (of_pipes and kind == "roads")]
        if len(found) == 1:
            return found[0]
    return None


def propose(network: Network, kind: NetworkKind) -> Proposal:
    """The settings for a network of this kind, which was read with the default ones."""
    table = network.table
    name = _find_filled(table, _NAMES)
    remarks = [
        tr("Lines go by their names in '{field}'.", field=name)
        if name
        else tr("No field names the lines, so they go by nearby places or by number.")
    ]
    own = _propose_for_roads(table, remarks) if kind == "roads" else _propose_for_pipes(table, kind)
    return Proposal(
        (*own, *_propose_demand(network), *_propose_joining(network)), name, tuple(remarks)
    )


def propose_sites(table: Table, role: Literal["sources", "demands"]) -> Proposal:
    """The name field of a file of places, and the field that marks sources or weighs demands."""
    items, remarks = [], []
    if role == "sources" and (condition := find_source_mark(table)):
        reason = tr("Only the places with {condition} are sources.", condition=condition)
        items.append(Proposed("only_sources", [condition], reason, needs_checking=True))
    if role == "demands":
        if weight := next(
            filter(lambda each: _holds_amounts(table, each), _find_all(table, _WEIGHTS)), None
        ):
            reason = tr("Each place counts by its number in '{field}'.", field=weight)
            items.append(Proposed("weight", weight, reason))
        else:
            remarks.append(tr("No field looks like a number of people, so each place counts as 1."))
    if name := _find_filled(table, _PLACE_NAMES):
        reason = tr("Places go by their names in '{field}'.", field=name)
        # Naming the field also makes one settlement of namesakes, so it is named only if need be.
        if (table.names() == table.names(name)).all():
            remarks.append(reason)
        else:
            items.append(Proposed(f"{role[:-1]}_name", name, reason))
    return Proposal(tuple(items), name, tuple(remarks))


def find_source_mark(table: Table) -> str | None:
    """The condition that picks the sources out of a file that also holds plain junctions."""
    for field in _find_all(table, _SOURCE_FLAGS):
        values = set(table.texts(field))
        marks = sorted(each for each in values if fold(each) in _YES)
        if marks and (others := values - {*marks}) and {*map(fold, others)} <= _NO:
            return f"{field}={','.join(marks)}"
    for field in _find_all(table, _KINDS_OF_NODE):
        values = set(table.texts(field))
        marks = sorted(each for each in values if fold(each) in _SOURCES)
        if marks and {*map(fold, values)} & _JUNCTIONS:
            return f"{field}={','.join(marks)}"
    return None


def _propose_for_roads(table: Table, remarks: list[str]) -> list[Proposed]:
    reason = tr("Roads close more often as the intensity rises, by a fit to two real earthquakes.")
    items = [Proposed("fragility", "road", reason), _propose_terrain(table)]
    if bridges := propose_bridges(table):
        if year := _find_filled(table, _YEARS):
            reason = tr("Bridges are judged one by one, by their year in '{field}'.", field=year)
            items.append(Proposed("bridges", bridges[0], reason))
        else:
            remarks.append(
                tr("The file gives no years for its bridges, so none is singled out as old.")
            )
    if footways := propose_footways(table):
        reason = tr("Footways, steps and tracks are left out, since no vehicle can take them.")
        items.append(Proposed("exclude", [footways], reason))
    if oneway := _find_filled(table, USUAL_FIELDS):
        reason = tr("One-way streets follow '{field}'.", field=oneway)
        items.append(Proposed("oneway", oneway, reason))
    return items


def _propose_terrain(table: Table) -> Proposed:
    for field in table.fields:
        if (
            fold(table.rows[field].iloc[0]) in _TERRAINS
            and {*map(fold, set(table.texts(field)))} <= _TERRAINS
        ):
            reason = tr("'{field}' tells the roads in the hills from the others.", field=field)
            return Proposed("road_terrain", field, reason)
    reason = tr(
        "The file does not say whether the roads run in hills, where far more of them close."
    )
    return Proposed("road_terrain", "lowland", reason, needs_checking=True)


def _propose_for_pipes(table: Table, kind: NetworkKind) -> Iterator[Proposed]:
    material = _find_filled(table, _MATERIALS)
    diameter = next((each for each in _find_all(table, _DIAMETERS) if _holds_mm(table, each)), None)
    if kind == "water" and material and diameter:
        reason = tr("Pipes break at the rates seen in Kobe in 1995, by material and diameter.")
        yield Proposed("fragility", "isoyama", reason)
        reason = tr("Diameters are read from '{field}', in millimetres.", field=diameter)
        yield Proposed("diameter", diameter, reason)
    else:
        reason = tr("Pipes break more often as the ground moves faster, at the rates of Hazus.")
        if not material:
            reason += " " + tr("No field gives their material, so all count as brittle.")
        yield Proposed("fragility", "hazus", reason, needs_checking=not material)
    if material:
        yield Proposed(
            "material", material, tr("Materials are read from '{field}'.", field=material)
        )


def _propose_demand(network: Network) -> Iterator[Proposed]:
    if network.water_model and network.water_model.base_demand_error > UNKNOWN:
        reason = tr("Each junction counts by its mean demand over its pattern.")
        yield Proposed("weight", MEAN_DEMAND_FIELD, reason)


def _propose_joining(network: Network) -> Iterator[Proposed]:
    if network.join == "ids":
        return
    if network.join == "ends" or _is_split_at_junctions(network):
        reason = tr("The lines are already split at junctions, so they join only at their ends.")
        yield Proposed("join", "ends", reason)
        return
    yield Proposed("join", "vertices", tr("Lines join wherever they share a point."))
    level = _find_filled(network.table, _LEVELS)
    # CAD exports have a "layer" too, which holds names and not heights.
    if level and (np.abs(_read_filled(network.table, level)) < 10).all():
        reason = tr("Lines at different heights in '{field}' pass over each other.", field=level)
        yield Proposed("level", level, reason)


def _is_split_at_junctions(network: Network) -> bool:
    """Whether their ends alone hold the lines together, and next to none ends on another's side.

    Points that such lines share on the way are flyovers, which would give false detours.
    """
    graph = network.graph
    node = np.column_stack([graph.tail, graph.head])
    is_end = np.isclose(network.along, 0) | np.isclose(network.along, 1)
    ends = np.bincount(node[is_end], minlength=graph.node_count)
    passing = np.bincount(node[~is_end], minlength=graph.node_count)
    if ((ends == 1) & (passing > 0)).sum() > (1 - _ALREADY_JOINED) * is_end.sum():
        return False
    line = np.column_stack([network.row, network.row])[is_end] + graph.node_count
    size = graph.node_count + len(network.table)
    meets = coo_array((np.ones(len(line)), (line, node[is_end])), shape=(size, size))
    part = connected_components(meets, directed=False)[1][network.row + graph.node_count]
    main_km = network.length_km[network.component[graph.tail] == 0].sum()
    return bool(np.bincount(part, network.length_km).max() >= _ALREADY_JOINED * main_km)


def _find_all(table: Table, names: tuple[str, ...]) -> Iterator[str]:
    return filter(None, map(table.find, names))


def _find_filled(table: Table, names: tuple[str, ...]) -> str | None:
    return next((each for each in _find_all(table, names) if any(table.texts(each))), None)


def _read_filled(table: Table, field: str) -> np.ndarray:
    return table.try_numbers(field)[table.texts(field) != ""]


def _holds_amounts(table: Table, field: str) -> bool:
    numbers = _read_filled(table, field)
    return bool((numbers >= 0).all() and numbers.any())


def _holds_mm(table: Table, field: str) -> bool:
    low, high = _USUAL_DIAMETER_MM
    return bool(low <= np.median(table.try_numbers(field)) <= high)
