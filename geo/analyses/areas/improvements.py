"""The short list of moves that would improve a plan, for the planner to accept one by one."""

from typing import NamedTuple

import numpy as np
import shapely

from ....reliability.areas.proposals import Transfer, propose_by_cost, propose_by_reliability
from ....reliability.arrays import Ints
from ....reliability.estimates import Estimate
from ....reliability.progress import Progress
from ...results.formatting import format_figure, tabulate, values_of
from ...results.result import Layer, MapView, Result, Sheet
from ...results.styles import RAMP, Plain, Swatch
from ...support.language import tr
from ...support.notes import name_some
from .area_drawing import cost_of_misses
from .area_figures import describe, label_fields, to_fields
from .area_problem import Problem
from .area_search import Search


class Proposal(NamedTuple):
    move: Transfer
    gain: Estimate
    """In people reached, or in the reliability of the weaker of the two areas."""


def propose_moves(search: Search, owner: Ints, progress: Progress) -> list[Proposal]:
    """Each keeps to the limits, and its gain is beyond the sampling error."""
    problem, population = search.problem, search.problem.inputs.population
    if problem.inputs.options.criterion == "reliability":
        now = values_of(search.figures(owner, progress).reliability)
        found = propose_by_reliability(problem.territory, search.variants, owner, now, progress)
        return [Proposal(*each) for each in found]
    cost = cost_of_misses(problem, owner, population.weight, progress)
    moves, before = propose_by_cost(problem.territory, owner, cost), problem.cut_off(owner)
    units = np.arange(len(owner))
    after = (np.where(np.isin(units, move.nodes), move.taker, owner) for move in moves)
    gains = population.service.estimate(
        [before - problem.cut_off(each) for each in after], progress
    )
    sure = [Proposal(*each) for each in zip(moves, gains, strict=True) if each[1].low > 0]
    return sorted(sure, key=lambda each: -each.gain.value)


def describe_proposal(problem: Problem, proposal: Proposal) -> str:
    move, names = proposal.move, problem.inputs.bases.names
    change = tr(
        "Give {places} from {giver} to {taker}.",
        places=name_moved(problem, move.nodes, limit=3),
        giver=names[move.giver],
        taker=names[move.taker],
    )
    if problem.inputs.options.criterion == "reliability":
        return f"{change} " + tr("The weaker area gains {gain}.", gain=describe(proposal.gain))
    count, unit = format_figure(proposal.gain), problem.inputs.census.unit
    return f"{change} " + tr("{count} more {unit} are reached.", count=count, unit=unit)


def name_moved(problem: Problem, units: Ints, *, limit: int = 8) -> str:
    if districts := problem.inputs.districts:
        return name_some(districts.names[np.sort(units)], limit=limit)
    places = np.flatnonzero(np.isin(problem.node_of, units))
    demands = places[places >= problem.junction_count]
    return problem.inputs.places.describe(demands if len(demands) else places, limit=limit)


def add_proposals(result: Result, problem: Problem, proposals: list[Proposal]) -> None:
    moves = [each.move for each in proposals]
    by_cut_off = problem.inputs.options.criterion == "cut-off"
    gain = tr("Gain in people reached") if by_cut_off else tr("Change in the weaker of the two")

    def name_bases(bases: list[int]) -> np.ndarray:
        return problem.name_bases(np.array(bases, dtype=np.int64))

    columns = {
        "rank": (tr("Rank"), np.arange(1, len(moves) + 1)),
        "name": (
            tr("What moves"),
            np.array([name_moved(problem, each.nodes, limit=50) for each in moves], dtype=object),
        ),
        "giver": (tr("Present base"), name_bases([each.giver for each in moves])),
        "base": (tr("New base"), name_bases([each.taker for each in moves])),
        "demand": (
            tr("Demand"),
            np.array([problem.territory.load[each.nodes].sum() for each in moves]),
        ),
        **tabulate("gain", gain, [each.gain for each in proposals]),
    }
    title, districts = tr("Proposed moves"), problem.inputs.districts
    sheet = Sheet.of("proposed_moves", title, columns, shares=() if by_cut_off else ["gain"])
    result.sheets.insert(1, sheet)
    result.summary["proposals"] = sheet.rows.to_dict("records")
    result.exact &= all(each.gain.exact for each in proposals)
    shapes = np.empty(len(moves), dtype=object)
    shapes[:] = [
        districts.dissolve(each.nodes) if districts else shapely.multipoints(problem.xy[each.nodes])
        for each in moves
    ]
    features = result.projection.make_features(shapes, to_fields(columns))
    style = Plain(Swatch(title, RAMP[5]))
    result.layers.append(Layer("proposals", title, features, style, labels=label_fields(columns)))
    if proposals:
        layers = ("links", "areas", "proposals", "bases")
        result.maps.append(MapView("proposals", title, layers, faint=("links",)))
        first = describe_proposal(problem, proposals[0])
        result.sentences.insert(0, tr("The best of the proposed moves: {move}", move=first))
    else:
        result.sentences.append(tr("No single move within the limits brings a clear gain."))
