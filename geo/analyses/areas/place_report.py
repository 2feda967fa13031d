"""Which base serves each shelter or other named place."""

from collections.abc import Mapping

import numpy as np

from ....reliability.areas.territory import NOBODY
from ....reliability.arrays import Ints
from ...results.result import Sheet
from ...sites.placement import Sites
from ...support.language import tr
from ...support.text import is_code
from .area_problem import Problem

_MOST_NAMED, _MOST_NUMBERED = 500, 30


def are_named_things(demands: Sites) -> bool:
    """Shelters and schools are, and the cells of a mesh are not."""
    has_names = 2 * sum(map(is_code, demands.names)) < len(demands)
    return len(demands) <= (_MOST_NAMED if has_names else _MOST_NUMBERED)


def list_places(problem: Problem, owner: Ints, fields: Mapping[str, np.ndarray]) -> Sheet:
    """Base by base, the nearest first. `fields` are those of the layer of demands."""
    demands, sites = problem.inputs.demands, problem.inputs.census.sites
    assert demands
    own = problem.own_places(owner)[problem.junction_count :][: len(demands)]
    order = np.lexsort((fields["dist_km"], own, own == NOBODY))
    columns = {
        "name": (tr("Name"), demands.names),
        "base": (tr("Responsible base"), fields["base"]),
        "backup": (tr("Backup base"), fields["backup"]),
        "distance_km": (tr("Distance by road (km)"), fields["dist_km"]),
        "p_cut_off": (tr("Chance of being cut off from its base"), fields["p_cut_off"]),
        "cut_err": (tr("Standard error"), fields["cut_err"]),
    }
    if (fields["weight"] != 1).any():
        columns["weight"] = tr("People") if sites.counts_people else tr("Demand"), fields["weight"]
    rows = {key: (heading, values[order]) for key, (heading, values) in columns.items()}
    return Sheet.of("place_list", tr("Each place's base and backup"), rows)
