"""What may surprise in one assignment, which limits it breaks, and what no base covers."""

import numpy as np
import shapely

from ....reliability.areas.territory import NOBODY, within_limits
from ....reliability.arrays import Bools, Ints
from ...results.result import Layer, Result, Sheet
from ...results.styles import RAMP, style_categories
from ...sites.districts import NO_DISTRICT
from ...support.language import tr
from ...support.notes import GRAVE, SLIGHT, UNKNOWN, Notes, name_some
from ...support.text import format_amount, is_code
from .area_figures import Figures, to_fields
from .area_problem import Problem
from .area_search import Search
from .given_plans import name_by_base


def warn_of_surprises(
    search: Search, owner: Ints, now: Figures, nearest: Figures, notes: Notes
) -> None:
    problem, inputs = search.problem, search.problem.inputs
    by_reliability = inputs.options.criterion == "reliability"
    if by_reliability and now.weakest.value == 0 and not now.weakest.exact:
        notes.warn(
            tr("Some reliabilities are too small to estimate, so which area is weakest is unsure."),
            impact=GRAVE,
        )
    by_hand = not np.array_equal(owner, search.plan.owner)
    if by_hand and by_reliability and now.weakest.value < nearest.weakest.value:
        notes.warn(
            tr("The moves by hand leave the weakest area worse off than the nearest bases do."),
            impact=UNKNOWN,
        )
    own = problem.own_places(owner)
    kept, near = map(problem.total_by_base, (own, problem.own_places(problem.start)))
    if not inputs.districts:
        kept, near = map(problem.total_by_base, (owner, problem.start))
    if (shrunk := 4 * kept < near).any():
        notes.warn(
            tr(
                "These bases keep less than a quarter of their nearest nodes: {names}. To keep "
                "areas closer to home, lower --max-detour or --max-distance, or pin some junctions.",
                names=name_some(inputs.bases.names[shrunk]),
            ),
            impact=(near - kept)[shrunk].sum() / near.sum(),
        )
    if (idle := problem.total_by_base(own[inputs.terminals]) == 0).any():
        notes.warn(
            tr(
                "These bases have no place to reach in their areas, so their high reliability "
                "says nothing about the roads: {names}.",
                names=name_some(inputs.bases.names[idle]),
            ),
            impact=SLIGHT,
        )


def warn_of_limits(problem: Problem, owner: Ints, notes: Notes) -> None:
    """Pins, moves and frozen plans may break any limit."""
    inputs, ground = problem.inputs, problem.ground
    options, units = inputs.options, np.arange(len(owner))
    is_unit = (owner != NOBODY) & ~np.isin(units, ground.bases)
    barred = is_unit & ~ground.allowed[owner, units]

    def beyond(limit: float | None, detour: float | None) -> Bools:
        within = within_limits(ground.distance, limit or np.inf, detour or np.inf)
        return barred & ~within[owner, units] & bool(limit or detour)

    if (far := beyond(options.max_distance, None)).any():
        message = (
            tr(
                "These districts lie more than {limit:g} km from their base: {names}.",
                limit=options.max_distance,
                names=name_by_base(problem, owner, units[far]),
            )
            if inputs.districts
            else tr(
                "Nodes that pins or moves put more than {limit:g} km from their base: {count:,}.",
                limit=options.max_distance,
                count=int(far.sum()),
            )
        )
        notes.warn(message, impact=problem.share_of(far))
    if (round_about := beyond(None, options.max_detour)).any():
        message = tr(
            "The base of these is more than {limit:g} times as far as their nearest: {names}.",
            limit=options.max_detour,
            names=name_by_base(problem, owner, units[round_about]),
        )
        notes.warn(message, impact=problem.share_of(round_about))
    if (apart := ground.detached(owner)).any():
        message = tr(
            "No road joins these to the rest of their area without leaving it: {names}.",
            names=name_by_base(problem, owner, units[apart]),
        )
        notes.warn(message, impact=problem.share_of(apart))
    loads = ground.loads(owner)
    if (full := loads > ground.room).any():
        rows = zip(inputs.bases.names[full], loads[full], ground.capacity[full], strict=True)
        message = tr(
            "These bases have more than their capacity: {names}.",
            names=name_some(f"{name} ({load:,.0f} > {most:,.0f})" for name, load, most in rows),
        )
        notes.warn(message, impact=(loads - ground.capacity)[full].sum() / loads.sum())


def add_uncovered(result: Result, problem: Problem, owner: Ints, notes: Notes) -> None:
    """List the people, or without any the nodes, that are in no area."""
    inputs, population = problem.inputs, problem.inputs.population
    sites, own = inputs.census.sites.demands, problem.own_places(owner)
    first = problem.junction_count if sites else 0
    rows = np.flatnonzero(own[first:][: len(sites or ()) or problem.junction_count] == NOBODY)
    places, weight = first + rows, population.weight[first + rows]
    distance = population.distance[:, places][problem.sources]
    reachable = np.isfinite(distance).any(axis=0)
    outside = reachable & (problem.unit_of_place[places] == NOBODY)
    reason = np.select([outside, reachable], ["no_district", "too_far"], "no_road")
    points = sites.points[rows] if sites else shapely.points(problem.xy[rows])
    names = sites.names[rows] if sites else rows.astype(str).astype(object)
    if districts := inputs.districts:
        for at, district in enumerate(districts.locate(points)):
            if district != NO_DISTRICT and is_code(names[at]):
                names[at] = f"{districts.names[district]} {names[at]}"
    columns = {
        "name": (tr("Name"), names),
        "demand": (tr("Demand"), weight),
        "reason": (tr("Reason"), reason),
        "nearest": (
            tr("Nearest base"),
            problem.name_bases(np.where(reachable, distance.argmin(axis=0), NOBODY)),
        ),
        "dist_km": (tr("Distance by road (km)"), np.where(reachable, distance.min(axis=0), np.nan)),
    }
    title = tr("Covered by no base")
    reasons = {"too_far": tr("too far from every base"), "no_road": tr("no road from any base")}
    reasons |= {"no_district": tr("in no district")} if inputs.districts else {}
    style = style_categories("reason", title, reasons, colours=(*RAMP[3::2], RAMP[4]))
    features = result.projection.make_features(points, to_fields(columns))
    result.layers.append(
        Layer("uncovered", title, features, style, "square" if inputs.demands else "dot")
    )
    result.sheets.append(Sheet.of("uncovered_places", title, columns, words={"reason": reasons}))
    result.summary["uncovered_nodes"] = np.count_nonzero(own[: problem.junction_count] == NOBODY)
    result.summary["uncovered_demand"] = weight.sum()
    result.summary["unreachable_demand"] = weight[~reachable].sum()

    unit, total = inputs.census.unit, population.weight.sum()
    if not outside.all():
        message = tr(
            "No base covers {weight} {unit}: {far} too far away, and {apart} "
            "with no road from any base. They count in no area's reliability.",
            weight=format_amount(weight[~outside].sum(), unit),
            unit=unit,
            far=format_amount(weight[reachable & ~outside].sum(), unit),
            apart=format_amount(weight[~reachable].sum(), unit),
        )
        notes.warn(message, impact=weight[~outside].sum() / total)
    if outside.any():
        message = tr(
            "{weight} {unit} lie in no district, and count in no area.",
            weight=format_amount(weight[outside].sum(), unit),
            unit=unit,
        )
        notes.warn(message, impact=weight[outside].sum() / total)
    if inputs.districts and (left := owner[: len(inputs.districts)] == NOBODY).any():
        message = tr(
            "These districts have no base, since no road leads to them or all are too far: {names}.",
            names=name_some(inputs.districts.names[left]),
        )
        people = np.maximum(inputs.district_people, problem.ground.load[: len(left)])
        notes.warn(message, impact=people[left].sum() / (people.sum() or 1))
