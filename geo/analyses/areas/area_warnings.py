"""What a planner must be told: what was assumed, what may surprise, and what no base covers."""

import numpy as np
import shapely

from ....reliability.areas.territory import NOBODY, SLACK
from ....reliability.arrays import Ints
from ....reliability.estimates import Estimate
from ...results.result import Layer, Result, Sheet
from ...results.styles import RAMP, style_categories
from ...support.language import tr
from ...support.notes import Notes, name_some
from .area_figures import to_fields
from .area_inputs import Problem


def note_method(problem: Problem, notes: Notes) -> None:
    notes.assume(
        tr(
            "Each area is judged on its own roads: a link between two areas counts for neither. "
            "Distances are by road over the whole undamaged network."
        )
    )
    if problem.evaluator.damage.given_event:
        notes.assume(
            tr(
                "Links that one earthquake shakes tend to fail together, so each area's reliability "
                "is averaged over sampled earthquakes, and is an estimate."
            )
        )


def note_pins(problem: Problem, notes: Notes) -> None:
    places, bases = problem.inputs.pins
    nodes = problem.node_of[places]
    held = problem.territory.pinned[nodes] == bases
    if not held.all():
        notes.warn(
            tr(
                "These pins were left out, because no way was found to them from their base that "
                "keeps every area connected: {points}. Remove them, or the pins that block the way.",
                points=problem.inputs.places.describe(places[~held]),
            )
        )
    if held.any():
        followed = problem.start != problem.territory.nearest
        followed[nodes[held]] = False
        notes.assume(
            tr(
                "Pins in force: {pins:,}. The nearest-base figures include them, and the other "
                "nodes that had to follow to keep areas connected: {count:,}.",
                pins=int(held.sum()),
                count=int(np.count_nonzero(followed[: problem.junction_count])),
            )
        )


def warn_of_doomed(problem: Problem, notes: Notes) -> None:
    terminals = problem.inputs.terminals
    doomed = terminals[problem.evaluator.doomed[problem.node_of[terminals]]]
    if len(doomed):
        notes.warn(
            tr(
                "These places lie behind links that are closed or sure to fail: {points}. No border "
                "can help them, so the search left them out. They still count in the reliabilities.",
                points=problem.inputs.places.describe(doomed),
            )
        )
    if (fallen := problem.evaluator.damage.node_survival[problem.territory.bases] == 0).any():
        notes.warn(
            tr(
                "These bases stand on nodes that are sure to fail, so their areas get no help: "
                "{names}. Leave them out, and the others will share those areas.",
                names=name_some(problem.inputs.bases.names[fallen]),
            )
        )


def warn_of_surprises(problem: Problem, owner: Ints, weakest: Estimate, notes: Notes) -> None:
    inputs, covered = problem.inputs, np.flatnonzero(owner != NOBODY)
    if weakest.value == 0 and not weakest.exact:
        notes.warn(
            tr("Some reliabilities are too small to estimate, so which area is weakest is unsure.")
        )
    if limit := inputs.options.max_distance:
        beyond = problem.territory.distance[owner[covered], covered] > limit * (1 + SLACK)
        if beyond.any():
            notes.warn(
                tr(
                    "Nodes that pins or moves put more than {limit:g} km from their base: {count:,}.",
                    limit=limit,
                    count=int(beyond.sum()),
                )
            )
    now, then = problem.total_by_base(owner), problem.total_by_base(problem.start)
    if (shrunk := 4 * now < then).any():
        notes.warn(
            tr(
                "These bases keep less than a quarter of their nearest nodes: {names}. To keep "
                "areas closer to home, lower --max-distance or pin some junctions.",
                names=name_some(inputs.bases.names[shrunk]),
            )
        )
    if (idle := problem.total_by_base(owner[problem.evaluator.terminal]) == 0).any():
        notes.warn(
            tr(
                "These bases have no place to reach in their areas, so their high reliability "
                "says nothing about the roads: {names}.",
                names=name_some(inputs.bases.names[idle]),
            )
        )


def add_uncovered(result: Result, problem: Problem, owner: Ints, notes: Notes) -> None:
    """List the demands, or without any the nodes, that are in no area."""
    sites, demands = problem.inputs.sites, problem.inputs.sites.demands
    rows = np.flatnonzero(owner[problem.demand_nodes] == NOBODY)
    nodes, weight = problem.demand_nodes[rows], sites.supply.weight[rows]
    distance = problem.territory.distance[:, nodes]
    reachable = np.isfinite(distance).any(axis=0)
    columns = {
        "name": (tr("Name"), demands.names[rows] if demands else rows.astype(str)),
        "demand": (tr("Demand"), weight),
        "reason": (tr("Reason"), np.where(reachable, "too_far", "no_road")),
        "nearest": (
            tr("Nearest base"),
            problem.name_bases(np.where(reachable, distance.argmin(axis=0), NOBODY)),
        ),
        "dist_km": (tr("Distance by road (km)"), np.where(reachable, distance.min(axis=0), np.nan)),
    }
    title = tr("Covered by no base")
    points = demands.points[rows] if demands else shapely.points(problem.xy[nodes])
    reasons = {"too_far": tr("too far from every base"), "no_road": tr("no road from any base")}
    style = style_categories("reason", title, reasons, colours=RAMP[3::2])
    features = result.projection.make_features(points, to_fields(columns))
    result.layers.append(Layer("uncovered", title, features, style, "square" if demands else "dot"))
    result.sheets.append(Sheet.of("uncovered_places", title, columns))
    result.summary["uncovered_nodes"] = np.count_nonzero(owner[: problem.junction_count] == NOBODY)
    result.summary["uncovered_demand"] = weight.sum()
    result.summary["unreachable_demand"] = weight[~reachable].sum()
    if len(rows):
        notes.warn(
            tr(
                "No base covers {weight:,.10g} {unit}: {far:,.10g} too far away, and {apart:,.10g} "
                "with no road from any base. They count in no area's reliability.",
                weight=round(weight.sum(), 2),
                unit=sites.unit,
                far=round(weight[reachable].sum(), 2),
                apart=round(weight[~reachable].sum(), 2),
            )
        )
