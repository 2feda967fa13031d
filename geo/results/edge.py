"""The edge of the data in a result: its exits on the map, and a warning if the answer leans on it."""

from dataclasses import replace
from typing import cast

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...reliability.arrays import Bools, Ints
from ..network.cut_ends import count_evident_cuts, find_cut_ends
from ..network.model import Network
from ..network.stubs import find_stubs
from ..support.language import tr
from ..support.memory import remembered
from ..support.notes import UNKNOWN, Notes, name_some
from ..support.text import is_code
from .formatting import format_chance_roughly
from .result import Layer, Result
from .stakes import Stakes, find_stakes
from .styles import Plain, Ranges, Swatch

_NEAR_M, _WORST, _NAMED = 300, 20, 2
_FEWEST_LINKS = 30
"""A sketch with a few ends in line is no sign of clipping."""
_EXIT_COLOUR = "#8c510a"
"""Brown, which no place, base or class of risk has."""


def show_exits(result: Result, network: Network, notes: Notes) -> None:
    """Put the exits on the maps, and keep the ways outside off them."""
    assert network.outside
    exits = network.outside.exits
    result.layers = [_without_outside(layer, network) for layer in result.layers]
    style = Plain(Swatch(tr("Exits"), _EXIT_COLOUR, 0.9))
    result.layers.append(
        Layer("exits", tr("Exits"), network.node_frame().iloc[exits], style, "square")
    )
    result.maps = [
        view if view.style else replace(view, layers=_under_sites(view.layers))
        for view in result.maps
    ]
    result.summary["exits"] = len(exits)
    worst, others = _find_near_edge(result, network, exits)
    if len(worst) == _WORST and worst.mean() > max(0.5, 2 * others):
        notes.warn(
            tr(
                "Even with exits, {count} of the {total} worst places lie within {limit} m of the "
                "edge of the data. Check that no exit is missing there, or use data that reaches "
                "farther.",
                count=int(worst.sum()),
                total=len(worst),
                limit=_NEAR_M,
            ),
            impact=worst.mean() - others,
        )


def warn_of_edge(result: Result, network: Network, notes: Notes) -> None:
    """Where no exits were given."""
    if network.graph.link_count < _FEWEST_LINKS or not count_evident_cuts(network):
        return
    ends = find_cut_ends(network).nodes
    message = tr(
        "The data seems to be cut out of a larger network: {count:,} lines end at its edge, and "
        "count as dead ends. Places near the edge then look worse than they are. If the lines go on, "
        "give --exits auto.",
        count=len(ends),
    )
    if stakes := find_stakes(result):
        share, sentence = _weigh_edge(stakes, network)
        notes.warn(message, impact=UNKNOWN)
        if share >= UNKNOWN:  # Apart from the rest, since a first page has room for little.
            notes.warn(f"{sentence} " + tr("If the lines go on, give --exits auto."), impact=share)
        return
    worst, others = _find_near_edge(result, network, ends)
    leans = len(worst) > 0 and worst.mean() > others
    if leans:
        message += " " + tr(
            "Of the {total} worst places, {count} lie within {limit} m of the edge.",
            total=len(worst),
            count=int(worst.sum()),
            limit=_NEAR_M,
        )
    notes.warn(message, impact=max(worst.mean() - others, UNKNOWN) if leans else UNKNOWN)


def _weigh_edge(stakes: Stakes, network: Network) -> tuple[float, str]:
    """The share of the gain or the loss that lies at the edge, and a sentence that says where."""
    tree, leans = _mark_edge(network)
    point, link = tree.query_nearest(stakes.points, all_matches=False)
    at_edge = np.bincount(stakes.owner[point], leans[link], len(stakes.amounts)) > 0
    amounts = stakes.amounts * at_edge
    share = float(amounts.sum() / (stakes.amounts.sum() or 1))
    most = np.argsort(-amounts, kind="stable")[: np.count_nonzero(amounts)]
    # Nodes go by their streets.
    names = network.table.names()[network.row[link]] if stakes.names is None else stakes.names
    known = [name for name in dict.fromkeys(names[most]) if not is_code(name)]
    facts = {
        "share": format_chance_roughly(round(share, 2)),
        "names": tr(" ({names})", names=name_some(known, limit=_NAMED)) if known else "",
    }
    if stakes.is_plan:
        return share, tr(
            "About {share} of the plan's gain is bought at or on the way to the edge of the "
            "data{names}, and may not be real.",
            **facts,
        )
    return share, tr(
        "About {share} of the loss falls on places at or on the way to the edge of the "
        "data{names}, and may not be real.",
        **facts,
    )


@remembered
def _mark_edge(network: Network) -> tuple[shapely.STRtree, Bools]:
    """The links, and which of them lie near a cut end or on a stub that leads to one."""
    graph, ends = network.graph, find_cut_ends(network).nodes
    is_stub = find_stubs(graph, ends)
    middles = network.middles(np.arange(graph.link_count))
    is_near = KDTree(network.node_xy[ends]).query(middles)[0] <= _NEAR_M
    return shapely.STRtree(network.shapes), is_near | is_stub[graph.tail] | is_stub[graph.head]


def _without_outside(layer: Layer, network: Network) -> Layer:
    if layer.shape != "line" or "link" not in layer.headings:
        return layer
    return replace(layer, features=layer.features[network.is_inside[layer.features["link"]]])


def _under_sites(layers: tuple[str, ...]) -> tuple[str, ...]:
    return (*(each for each in layers if each != "sources"), "exits", *{"sources"} & {*layers})


def _find_near_edge(result: Result, network: Network, exits: Ints) -> tuple[Bools, float]:
    """Which of the main map's worst features lie near the edge, and the share of all that do."""
    shown = [layer for view in result.maps[:1] for layer in result.layers_in(view)]
    graded = [layer for layer in shown if isinstance(layer.style, Ranges)]
    if not graded:
        return np.empty(0, dtype=bool), 0
    layer = next((each for each in graded if each.name == "demands"), graded[0])
    style = cast(Ranges, layer.style)
    sign = -1 if style.low_is_bad else 1
    badness = sign * layer.features[style.field].to_numpy(dtype=float, na_value=np.nan)
    centres = shapely.centroid(layer.features.geometry.to_numpy())
    xy = np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
    is_near = KDTree(network.node_xy[exits]).query(np.nan_to_num(xy))[0] <= _NEAR_M
    worse = np.flatnonzero(badness > np.nanmin(badness, initial=np.inf))
    return is_near[worse[np.argsort(-badness[worse])[:_WORST]]], float(is_near.mean())
