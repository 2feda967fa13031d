"""Where one more base would help most."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ....reliability.areas.districting import plan_areas
from ....reliability.areas.territory import NOBODY
from ....reliability.arrays import Ints
from ....reliability.chunks import map_in_order
from ....reliability.estimates import Estimate
from ....reliability.progress import Progress
from ....reliability.split import split_links
from ...options.base import OptionError
from ...results.formatting import errors_of, tabulate, values_of
from ...results.result import Layer, Result, Sheet
from ...results.styles import RAMP, Plain, Swatch
from ...sites.placement import Sites, locate_sites
from ...support.language import tr
from ...support.notes import Notes, name_some
from .area_figures import describe, find_weakest, to_fields
from .area_inputs import Inputs, Problem

MOST_CANDIDATES = 50


class Outcome(NamedTuple):
    weakest: Estimate
    covered: float
    """The demand that is in some area."""


@dataclass(frozen=True, eq=False)
class Ranking:
    sites: Sites
    outcomes: list[Outcome]
    without: Outcome


def locate_candidates(inputs: Inputs, notes: Notes) -> Sites | None:
    options, bases = inputs.options, inputs.bases
    if not options.candidates:
        return None
    sites = locate_sites(inputs.network, options.candidates, options, notes)
    _, nodes = split_links(
        inputs.network.graph,
        np.concatenate([bases.link, sites.link]),
        np.concatenate([bases.fraction, sites.fraction]),
    )
    if (taken := np.isin(nodes[len(bases) :], nodes[: len(bases)])).any():
        notes.warn(
            tr(
                "These candidates attach where a base already does, and were left out: {names}.",
                names=name_some(sites.names[taken]),
            )
        )
    if (count := int((~taken).sum())) > MOST_CANDIDATES:
        raise OptionError(
            "candidates",
            tr(
                "Each of these {count:,} sites needs a search of its own. Give at most {limit}.",
                count=count,
                limit=MOST_CANDIDATES,
            ),
        )
    return sites.take(~taken)


def rank_candidates(problem: Problem, owner: Ints, sites: Sites, progress: Progress) -> Ranking:
    """Draw all the areas anew with each candidate, just as if it were the last of the bases."""
    progress.stage(tr("Trying the candidate bases"))
    progress.expect(len(sites))
    task = partial(_try_candidate, problem.inputs, progress.silent(alone=True))
    each_alone = (sites.take(np.array([row])) for row in range(len(sites)))
    outcomes = list(map_in_order(task, each_alone, progress=progress))
    return Ranking(sites, outcomes, _weigh(problem, owner, progress))


def add_candidates(result: Result, ranking: Ranking) -> None:
    without = ranking.without
    gained = np.array([outcome.covered - without.covered for outcome in ranking.outcomes])
    order = np.lexsort((-gained, -values_of([outcome.weakest for outcome in ranking.outcomes])))
    sites, weakest = ranking.sites.take(order), [ranking.outcomes[row].weakest for row in order]
    columns = {
        "rank": (tr("Rank"), np.arange(1, len(sites) + 1)),
        "name": (tr("Name"), sites.names),
        "gain": (tr("Gain for the weakest area"), values_of(weakest) - without.weakest.value),
        "gain_error": (tr("Standard error"), np.hypot(errors_of(weakest), without.weakest.error)),
        **tabulate("weakest_reliability", tr("Reliability of the weakest area"), weakest),
        "newly_covered_demand": (tr("Demand newly covered"), gained[order]),
    }
    title = tr("Candidate bases")
    sheet = Sheet.of("candidate_ranking", tr("Candidate bases, best first"), columns)
    features = result.projection.make_features(sites.points, to_fields(columns), sites.table.rows)
    result.sheets.insert(1, sheet)
    style = Plain(Swatch(title, RAMP[4], 2.6))
    result.layers.append(Layer("candidates", title, features, style, "star"))
    result.summary["candidates"] = sheet.rows.to_dict("records")
    result.exact &= all(figure.exact for figure in [*weakest, without.weakest])
    result.sentences.append(
        tr(
            "The best candidate for one more base is {name}. With it, and before any moves by hand, "
            "the weakest area has {after} instead of {before}.",
            name=sites.names[0],
            after=describe(weakest[0]),
            before=describe(without.weakest),
        )
    )
    if gained.any():
        result.sentences.append(
            tr(
                "{name} would cover the most that no base covers now. Covering remote places can "
                "lower the weakest reliability, so weigh both columns.",
                name=ranking.sites.names[gained.argmax()],
            )
        )


def _try_candidate(inputs: Inputs, progress: Progress, site: Sites) -> Outcome:
    problem = Problem.of(inputs, site)
    plan = plan_areas(
        problem.evaluator, problem.start, trials=inputs.options.trials, progress=progress
    )
    return _weigh(problem, plan.owner, progress)


def _weigh(problem: Problem, owner: Ints, progress: Progress) -> Outcome:
    figures = problem.evaluator.reliabilities(owner, progress)
    covered = problem.inputs.sites.supply.weight[owner[problem.demand_nodes] != NOBODY].sum()
    return Outcome(figures[find_weakest(figures)], float(covered))
