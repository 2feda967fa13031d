"""Plans that the user gives: today's, from a field of the districts, and a frozen one."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from ....reliability.areas.settling import fill_in, outline
from ....reliability.areas.territory import NOBODY
from ....reliability.arrays import Ints
from ...options.base import OptionError
from ...reading import delimited
from ...reading.points import read_places
from ...reading.table import Table
from ...sites.districts import NAME_FIELDS, SLIVER_M, name_layer
from ...support.language import tr
from ...support.notes import DECISIVE, UNKNOWN, Notes, name_some
from ...support.text import describe_unknown
from .area_kinds import Move
from .area_problem import Problem

_BASE_FIELDS = ("base", "拠点")


def read_today(problem: Problem, notes: Notes) -> Ints | None:
    inputs, field = problem.inputs, problem.inputs.options.today
    if not (inputs.districts and field):
        return None
    districts, given = inputs.districts, np.full(len(problem.start), NOBODY)
    names = districts.read_texts(field)
    for name in dict.fromkeys(names[names != ""]):
        if (base := inputs.places.find_base(name)) is None:
            problem_text = describe_unknown(name, inputs.places.base_names)
            raise districts.table.error((names == name)[districts.of_feature], field, problem_text)
        given[np.flatnonzero(names == name)] = base
    return _complete(problem, given, "today", notes)


def read_frozen(problem: Problem, notes: Notes) -> Ints | None:
    places, plan = problem.inputs.places, problem.inputs.options.frozen
    if not plan:
        return None
    moves = _read_file(problem, plan, notes) if isinstance(plan, Path) else plan
    votes = np.zeros(problem.territory.distance.shape, dtype=np.int32)
    for located, base in filter(
        None, (places.locate(each, notes, impact=DECISIVE) for each in moves)
    ):
        np.add.at(votes[base], problem.to_units(located), 1)
    if (torn := np.count_nonzero(votes, axis=0) > 1).any():
        message = tr(
            "The frozen plan gives these to more than one base, so each went to the one that it "
            "names most often: {names}.",
            names=name_units(problem, np.flatnonzero(torn)),
        )
        notes.warn(message, impact=problem.share_of(torn))
    owner = _complete(
        problem, np.where(votes.any(axis=0), votes.argmax(axis=0), NOBODY), "frozen", notes
    )
    pinned = problem.to_units(problem.inputs.pins[0])
    if len(overruled := pinned[owner[pinned] != problem.inputs.pins[1]]):
        message = tr(
            "The frozen plan overrules these pins: {names}.", names=name_units(problem, overruled)
        )
        notes.warn(message, impact=UNKNOWN)
    return owner


def list_frozen_units(problem: Problem, owner: Ints) -> Ints:
    """What a frozen plan must name: every district, or the nodes along the borders."""
    if districts := problem.inputs.districts:
        return np.flatnonzero(owner[: len(districts)] != NOBODY)
    # Both ends of each link that a border crosses, so that the plan outlives the demands on it.
    graph, split = problem.inputs.network.graph, problem.split
    crossed = split.link[owner[split.graph.tail] != owner[split.graph.head]]
    border = np.concatenate(
        [outline(problem.ground, owner), graph.tail[crossed], graph.head[crossed]]
    )
    border = np.intersect1d(border[owner[border] != NOBODY], problem.node_of)
    # With one base there is no border, and the plan must still say something.
    return border if len(border) else np.flatnonzero(owner != NOBODY)[:1]


def freeze(problem: Problem, owner: Ints) -> list[Move]:
    """An assignment in the form that `read_frozen` takes."""
    units = list_frozen_units(problem, owner)
    return [problem.to_move(units[owner[units] == base], base) for base in np.unique(owner[units])]


def name_units(problem: Problem, units: Ints) -> str:
    if problem.inputs.districts:
        return problem.inputs.places.name(units)
    return problem.inputs.places.describe(np.flatnonzero(np.isin(problem.node_of, units)))


def name_by_base(problem: Problem, owner: Ints, units: Ints) -> str:
    """Districts by their names. Nodes are too many for that, and are counted base by base."""
    if problem.inputs.districts:
        return name_units(problem, units)
    groups = (
        tr(
            "{places}, served by {base}",
            places=name_units(problem, units[owner[units] == base]),
            base=problem.inputs.bases.names[base],
        )
        for base in np.unique(owner[units])
    )
    return "; ".join(groups)


def _complete(problem: Problem, given: Ints, option: str, notes: Notes) -> Ints:
    if (given == NOBODY).all():
        reason = tr(
            "This gives nothing here to any of the bases ({names}). Check their names, and the places.",
            names=name_some(problem.inputs.bases.names),
        )
        raise OptionError(option, reason)
    owner, districts = fill_in(problem.ground, given), problem.inputs.districts
    if districts and len(added := np.flatnonzero((owner != given)[: len(districts)])):
        message = tr(
            "The given plan names no base for these districts, so each went with its nearest "
            "neighbour: {names}.",
            names=name_some(districts.names[added]),
        )
        notes.warn(message, impact=problem.share_of(added))
    return owner


def _read_file(problem: Problem, path: Path, notes: Notes) -> list[Move]:
    inputs = problem.inputs
    if delimited.is_table(path) and (
        moves := _match_names(problem, delimited.read_table(path, notes))
    ):
        return moves
    features = read_places(
        name_layer(path, "districts", "plan"),
        inputs.places.projection,
        notes=notes,
        crs=inputs.options.sites_crs,
        prefer=None,
    )
    if moves := _match_names(problem, features.table):
        return moves
    bases, shapes = _read_bases(features.table), features.shapes
    if (shapely.get_dimensions(shapes) < 2).all():
        xy, row = shapely.get_coordinates(shapes, return_index=True)
        xy = inputs.places.projection.to_source(xy)
        return [
            Move(name, tuple(map(tuple, xy[bases[row] == name].tolist())))
            for name in dict.fromkeys(bases[bases != ""])
        ]
    points = inputs.districts.centres if inputs.districts else shapely.points(inputs.places.xy)
    tree = shapely.STRtree(shapes)
    located, row = tree.query_nearest(points, max_distance=SLIVER_M, all_matches=False)
    return [
        replace(inputs.places.to_move(located[bases[row] == name], 0), base=name)
        for name in dict.fromkeys(bases[bases != ""])
    ]


def _match_names(problem: Problem, table: Table) -> list[Move]:
    """The plan by the districts' names, if the table knows most of its rows by them."""
    districts = problem.inputs.districts
    if districts is None:
        return []
    names = table.names(table.find(problem.inputs.options.district_name or "name", *NAME_FIELDS))
    # Mere numbers say nothing once the rows of either file have been sorted.
    known = (districts.find(names) != NOBODY) & ~np.char.startswith(names.astype(str), "#")
    if not len(table) or known.mean() < 0.5:
        return []
    bases = _read_bases(table)
    return [
        Move(name, districts=tuple(names[bases == name]))
        for name in dict.fromkeys(bases[bases != ""])
    ]


def _read_bases(table: Table) -> np.ndarray:
    return table.texts(table.find(*_BASE_FIELDS) or _BASE_FIELDS[0])
