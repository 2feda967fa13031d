"""The areas on the map."""

import numpy as np
import shapely

from ....reliability.areas.territory import NOBODY, AreaKey
from ....reliability.arrays import Floats, Ints
from ...results.formatting import Columns
from ...results.group_outlines import outline_groups
from ...results.result import Layer, MapView, Result
from ...results.styles import PALETTE, Categories, Plain, Swatch, style_categories
from ...support.language import tr
from .area_figures import to_fields
from .area_inputs import Problem
from .area_search import Search

_BASE_COLOUR = "#1b1f24"


def add_area_layers(result: Result, search: Search, owner: Ints, columns: Columns) -> None:
    problem, inputs = search.problem, search.problem.inputs
    network, projection = inputs.network, inputs.network.projection
    junctions = np.arange(problem.junction_count)
    by_base = to_fields(columns)
    by_base = {"base": by_base.pop("name"), **by_base}
    colours = colour_bases(search)

    def style(others: str, weight: float = 1.0) -> Categories:
        title, labels = tr("Responsible base"), {name: name for name in inputs.bases.names}
        return style_categories(
            "base", title, labels, colours=colours, others=others, weight=weight
        )

    def assignment(nodes: Ints) -> dict[str, np.ndarray]:
        return {
            "base": problem.name_bases(owner[nodes]),
            "nearest": problem.name_bases(problem.territory.nearest[nodes]),
            "dist_km": _distance_km(problem, owner, nodes),
            "pinned": problem.territory.pinned[nodes] != NOBODY,
        }

    links = network.link_frame(
        base=problem.name_bases(_own_links(problem, owner)),
        survival=inputs.damage.average_link_survival,
    )
    nodes = network.node_frame(
        **assignment(junctions), terminal=problem.evaluator.terminal[junctions]
    )
    outlines = projection.make_features(_outline(search, owner), by_base)
    by_area = style(tr("no base"))
    result.layers += [
        Layer("links", tr("Links"), links, style(tr("in no one area"), weight=1.2)),
        Layer("areas", tr("Responsibility areas"), outlines, by_area),
        Layer("nodes", tr("Nodes"), nodes, by_area, "dot"),
        Layer(
            "bases",
            tr("Bases"),
            inputs.bases.to_features(projection, **by_base),
            Plain(Swatch(tr("Bases"), _BASE_COLOUR, 2.0)),
            "triangle",
        ),
    ]
    if demands := inputs.sites.demands:
        features = demands.to_features(projection, **assignment(problem.demand_nodes))
        result.layers.append(Layer("demands", tr("Demands"), features, by_area))
    result.maps += [
        MapView("map", tr("Roads of each base"), ("links", "uncovered", "bases")),
        MapView(
            "areas",
            tr("Responsibility areas"),
            ("links", "areas", "uncovered", "bases", "candidates"),
            faint=("links",),
        ),
    ]


def colour_bases(search: Search) -> list[str]:
    """Colours that differ between neighbouring areas, also when there are more areas than colours."""
    graph, owner = search.problem.split.graph, search.plan.owner
    tail, head = owner[graph.tail], owner[graph.head]
    colours: list[str] = []
    for base in range(len(search.problem.inputs.bases)):
        beside = np.union1d(head[tail == base], tail[head == base])
        taken = {colours[other] for other in beside if NOBODY < other < base}
        colours.append(min(PALETTE, key=lambda colour: (colour in taken, colours.count(colour))))
    return colours


def _own_links(problem: Problem, owner: Ints) -> Ints:
    """The base that has the whole of each link, or NOBODY."""
    graph, split = problem.inputs.network.graph, problem.split
    base = owner[graph.tail]
    base[split.link[owner[split.graph.tail] != owner[split.graph.head]]] = NOBODY
    return base


def _distance_km(problem: Problem, owner: Ints, nodes: Ints) -> Floats:
    return np.where(owner[nodes] == NOBODY, np.nan, problem.territory.distance[owner[nodes], nodes])


def _outline(search: Search, owner: Ints) -> np.ndarray:
    """Each area's polygon. Only those not drawn before are made."""
    problem, drawn = search.problem, search.outlines
    areas = {problem.territory.key(area): area for area in problem.territory.areas(owner)}
    group = np.full(problem.junction_count, NOBODY)
    fresh: list[AreaKey] = []
    for key, area in areas.items():
        junctions = area[area < problem.junction_count]
        if key not in drawn and len(junctions):
            group[junctions] = len(fresh)
            fresh.append(key)
    if fresh:
        drawn.update(zip(fresh, outline_groups(problem.inputs.network, group), strict=True))
    return np.array([drawn.get(key, shapely.MultiPolygon()) for key in areas], dtype=object)
