"""The places that each purchase protects, by name."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from ....reliability.arrays import Ints
from ....reliability.progress import Progress
from ....reliability.retrofit.protection import find_protected
from ....reliability.retrofit.retrofit_problem import Plan, join_all
from ...damage.scenario import Scenario
from ...results.naming import name_nodes
from ...results.result import Layer, Result
from ...results.styles import Plain, Swatch
from ...support.language import tr
from ...support.notes import Notes, name_some
from ...support.text import is_code
from ..isolation.settlements import Settlements
from . import RetrofitOptions
from .posing import Brief
from .purchases import CandidateLookup

_NAMED = 5
_COLOUR = "#e0218a"
"""Pink, apart from the green of other places and from the colours of the purchases."""
_LEAST_SHARE = 0.01
"""Of what a purchase saves. Below it are the places that it helps only when much else fails too."""


@dataclass(frozen=True)
class Protected:
    """Those that are helped most come first."""

    by_purchase: list[list[str]]
    names: np.ndarray
    """Of the places that any purchase protects."""
    points: np.ndarray


def name_protected(
    brief: Brief,
    lookup: CandidateLookup,
    scenario: Scenario | None,
    plan: Plan,
    options: RetrofitOptions,
    notes: Notes,
    progress: Progress,
) -> Protected:
    if not plan:
        return Protected([], np.empty(0, dtype=object), np.empty(0, dtype=object))
    supply = brief.sites.supply
    notes.assume(
        tr(
            "A purchase protects the places that would be cut off more often if it alone were left "
            "out of the plan, and that get at least {share:g} % of its benefit.",
            share=100 * _LEAST_SHARE,
        )
    )
    if not brief.sites.sources:
        supply = join_all(supply.split, supply.demands)
        notes.assume(tr("Without sources, that means cut off from the busiest junction."))
    group, names = _group_demands(brief, lookup, options)
    problem = brief.pose(lookup.problem.damage, scenario, supply)
    saved = find_protected(
        problem, plan, group, samples=options.samples, seed=options.seed, progress=progress
    )
    found, total = [], np.zeros(len(names))
    for row in range(len(plan)):
        here = slice(*saved.indptr[row : row + 2])
        weight, groups = saved.data[here], saved.indices[here]
        order = np.lexsort((groups, -weight))
        kept = order[weight[order] >= min(_LEAST_SHARE * weight.sum(), weight.max(initial=0))]
        found.append(list(dict.fromkeys(names[groups[kept]])))
        total[groups[kept]] += weight[kept]
    helped = np.argsort(-total, kind="stable")[: np.count_nonzero(total)]
    return Protected(found, names[helped], _locate_groups(brief, group, helped))


def add_protected(result: Result, protected: Protected) -> None:
    """Name them among the first sentences, and mark them on the plan's map."""
    if not len(protected.names):
        return
    title = tr("Places that the plan protects")
    features = result.projection.make_features(protected.points, {"name": protected.names})
    style = Plain(Swatch(title, _COLOUR, 2.0))
    labels, names = {"name": tr("Name")}, list(protected.names)
    result.layers.append(Layer("protected", title, features, style, "star", labels, names))
    if known := [name for name in dict.fromkeys(names) if not is_code(name)]:
        sentence = tr("The places that gain most: {names}.", names=name_some(known, limit=_NAMED))
        result.sentences.insert(1, sentence)


def _locate_groups(brief: Brief, group: Ints, chosen: Ints) -> np.ndarray:
    """The middle of each one's demands."""
    sites = brief.sites
    if sites.demands:
        xy = shapely.get_coordinates(sites.demands.points)
    else:
        xy = brief.network.node_xy[sites.supply.demands]
    return shapely.points(
        pd.DataFrame(xy).groupby(group).median().loc[chosen].to_numpy().reshape(-1, 2)
    )


def _group_demands(
    brief: Brief, lookup: CandidateLookup, options: RetrofitOptions
) -> tuple[Ints, np.ndarray]:
    network, sites, places = brief.network, brief.sites, lookup.places
    if sites.demands:
        settlements = Settlements.of(sites.demands, places, by_name=bool(options.demand_name))
        return settlements.of_demand, settlements.names
    nodes = sites.supply.demands
    if places:
        return places.nearest(network.node_xy[nodes]), places.distinct_names
    names = name_nodes(network, nodes)
    if not network.node_table:
        near = lookup.landmarks.near(network.node_xy[nodes])
        names[near != ""] = [tr("around {place}", place=each) for each in near[near != ""]]
    return pd.factorize(names)
