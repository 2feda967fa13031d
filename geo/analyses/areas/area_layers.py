"""The areas on the map."""

import numpy as np
import shapely

from ....reliability.areas.territory import NOBODY, AreaKey, look_up
from ....reliability.arrays import Ints
from ....reliability.progress import Progress
from ...results.formatting import Columns
from ...results.group_outlines import outline_groups
from ...results.result import Layer, MapView, Result
from ...results.styles import (
    PALETTE,
    RISK_BREAKS,
    Categories,
    Plain,
    Swatch,
    style_categories,
    style_ranges,
)
from ...support.language import tr
from .area_figures import label_fields, to_fields
from .area_problem import Problem
from .area_search import Search
from .district_report import choose_backups
from .given_plans import list_frozen_units
from .place_report import are_named_things, list_places

_BASE_COLOUR, _FEW_PLACES = "#1b1f24", 100


def add_area_layers(
    result: Result,
    search: Search,
    owner: Ints,
    by_base: Columns,
    by_district: Columns | None,
    progress: Progress,
) -> None:
    problem, inputs = search.problem, search.problem.inputs
    network, projection = inputs.network, inputs.network.projection
    fields, labels = to_fields(by_base), label_fields(by_base)
    fields = {"base": fields.pop("name"), **fields}
    colours, junctions = colour_bases(search), slice(problem.junction_count)

    def style(others: str, weight: float = 1.0, title: str = "") -> Categories:
        title, names = title or tr("Responsible base"), {name: name for name in inputs.bases.names}
        return style_categories("base", title, names, colours=colours, others=others, weight=weight)

    links = network.link_frame(
        base=problem.name_bases(_own_links(problem, owner)),
        survival=inputs.damage.average_link_survival,
    )
    places = _describe_places(problem, owner, progress)
    nodes = network.node_frame(
        **{name: values[junctions] for name, values in places.items()},
        terminal=problem.evaluator.terminal[junctions],
    )
    outlines = projection.make_features(_outline(search, owner), fields)
    by_area = style(tr("no base"))
    of_places = {
        "backup": tr("Backup base"),
        "p_cut_off": tr("Chance of being cut off from its base"),
    }
    result.layers += [
        Layer("links", tr("Links"), links, style(tr("in no one area"), weight=1.2)),
        Layer("areas", tr("Responsibility areas"), outlines, by_area, labels=labels),
        Layer("nodes", tr("Nodes"), nodes, by_area, "dot", of_places),
        Layer(
            "bases",
            tr("Bases"),
            inputs.bases.to_features(projection, **fields),
            Plain(Swatch(tr("Bases"), _BASE_COLOUR, 2.0)),
            "triangle",
            labels,
            list(inputs.bases.names),
        ),
    ]
    named: tuple[str, ...] = ()
    if demands := inputs.demands:
        own = {name: values[junctions.stop :][: len(demands)] for name, values in places.items()}
        size = 1.5 if len(demands) <= _FEW_PLACES else 1.0
        if are_named_things(demands):
            named = ("demands",)
            weight = inputs.population.weight[junctions.stop :][: len(demands)]
            result.sheets.insert(1, list_places(problem, owner, own | {"weight": weight}))
        result.layers.append(
            Layer(
                "demands",
                tr("Demands"),
                demands.to_features(projection, **own),
                style(tr("no base"), size, tr("Places of each base")) if named else by_area,
                labels=of_places,
                names=list(demands.names) if named else (),
            )
        )
    if inputs.districts and by_district:
        shapes, attributes = inputs.districts.shapes, inputs.districts.attributes
        features = projection.make_features(shapes, to_fields(by_district), attributes)
        result.layers.append(
            Layer(
                "districts",
                tr("Districts"),
                features,
                by_area,
                labels=label_fields(by_district),
                names=features["name"].tolist(),
            )
        )
    else:
        result.layers.append(_mark_plan(problem, owner, by_area))
    result.maps += _list_maps(named, with_districts=bool(by_district))


def colour_bases(search: Search) -> list[str]:
    """Colours that differ between neighbouring areas, also when there are more areas than colours."""
    graph, owner = search.problem.ground.graph, search.plan.owner
    tail, head = owner[graph.tail], owner[graph.head]
    colours: list[str] = []
    for base in range(len(search.problem.inputs.bases)):
        beside = np.union1d(head[tail == base], tail[head == base])
        taken = {colours[other] for other in beside if NOBODY < other < base}
        colours.append(min(PALETTE, key=lambda colour: (colour in taken, colours.count(colour))))
    return colours


def _list_maps(named: tuple[str, ...], *, with_districts: bool) -> list[MapView]:
    title, roads = tr("Responsibility areas"), tr("Roads of each base")
    marks, faint = ("uncovered", "bases", "candidates"), ("links",)
    if not with_districts:
        return [
            MapView("map", roads, ("links", *named, "uncovered", "bases")),
            MapView("areas", title, ("links", "areas", *named, *marks), faint),
        ]
    share = tr("Share still reached")
    breaks = [1 - each for each in reversed(RISK_BREAKS)]
    reached = style_ranges(
        "p_reach", share, breaks, percent=True, low_is_bad=True, missing=tr("no road")
    )
    return [
        MapView("map", tr("Districts of each base"), ("links", "districts", *marks), faint),
        MapView("areas", title, ("links", "areas", "bases"), faint),
        MapView("reached", share, ("links", "districts", "bases"), ("links", "bases"), reached),
        MapView("roads", roads, ("links", *named, "uncovered", "bases")),
    ]


def _describe_places(problem: Problem, owner: Ints, progress: Progress) -> dict[str, np.ndarray]:
    population, own = problem.inputs.population, problem.own_places(owner)
    distance = population.distance[problem.sources]
    misses = population.service.misses(progress)
    missed = misses.chance[problem.sources]
    way, chance = (each[own, np.arange(len(own))] for each in (distance, missed))
    is_served = (own != NOBODY) & np.isfinite(way)
    return {
        "base": problem.name_bases(own),
        "nearest": problem.name_bases(problem.own_places(problem.ground.nearest)),
        "dist_km": np.where(is_served, way, np.nan),
        "pinned": problem.own_places(problem.territory.pinned) != NOBODY,
        "backup": problem.name_bases(choose_backups(distance, missed, own)),
        "p_cut_off": np.where(is_served, chance, np.nan),
        "cut_err": np.where(is_served, misses.error(chance), np.nan),
    }


def _mark_plan(problem: Problem, owner: Ints, style: Categories) -> Layer:
    """The points that --frozen needs to give these areas back."""
    places = np.flatnonzero(np.isin(problem.node_of, list_frozen_units(problem, owner)))
    features = problem.inputs.network.projection.make_features(
        shapely.points(problem.inputs.places.xy[places]),
        {"base": problem.name_bases(owner[problem.node_of[places]])},
    )
    return Layer("plan", tr("Points along the borders"), features, style, "dot")


def _own_links(problem: Problem, owner: Ints) -> Ints:
    """The base that has the whole of each link, or NOBODY."""
    graph, split, survey = problem.inputs.network.graph, problem.split, problem.inputs.survey
    if survey:
        has_road = problem.evaluator.junctions.nearest != NOBODY
        tail, head = (look_up(owner, survey.keeper[end]) for end in (graph.tail, graph.head))
        return np.where((tail == head) & has_road[graph.tail], tail, NOBODY)
    base = owner[graph.tail]
    base[split.link[owner[split.graph.tail] != owner[split.graph.head]]] = NOBODY
    return base


def _outline(search: Search, owner: Ints) -> np.ndarray:
    """Each area's polygon. Only those not drawn before are made."""
    problem, drawn, districts = search.problem, search.outlines, search.problem.inputs.districts
    areas = {problem.territory.key(area): area for area in problem.territory.areas(owner)}
    group = np.full(problem.junction_count, NOBODY)
    fresh: list[AreaKey] = []
    for key, area in areas.items():
        if key in drawn:
            continue
        if districts:
            drawn[key] = districts.dissolve(area[1:])
        elif len(junctions := area[area < problem.junction_count]):
            group[junctions] = len(fresh)
            fresh.append(key)
    if fresh:
        drawn.update(zip(fresh, outline_groups(problem.inputs.network, group), strict=True))
    return np.array([drawn.get(key, shapely.MultiPolygon()) for key in areas], dtype=object)
