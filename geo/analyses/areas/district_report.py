"""Each district's base, its backup and its chances."""

import numpy as np

from ....reliability.areas.territory import NOBODY
from ....reliability.arrays import Floats, Ints
from ....reliability.progress import Progress
from ...results.formatting import Columns
from ...results.naming import read_municipalities
from ...support.language import tr
from .area_search import Search
from .district_territory import share_within_districts

_NEARLY_AS_SURE = 0.05
"""A nearer backup is preferred to one whose chance of getting through is up to this much higher."""


def choose_backups(distance: Floats, missed: Floats, own: Ints) -> Ints:
    """Of the other bases that are about as likely as any to get through, the nearest.

    >>> missed = np.array([[0.0, 0.0], [0.1, 0.9], [0.08, 0.1]])
    >>> choose_backups(np.array([[1, 1], [2, 2], [3, 3]]), missed, np.array([0, 0])).tolist()
    [1, 2]
    """
    other = np.isfinite(distance) & (np.arange(len(distance))[:, None] != own) & (missed < 1)
    missed = np.where(other, missed, np.inf)
    fit = other & (missed <= missed.min(axis=0) + _NEARLY_AS_SURE)
    return np.where(fit.any(axis=0), np.where(fit, distance, np.inf).argmin(axis=0), NOBODY)


def tabulate_districts(search: Search, owner: Ints, progress: Progress) -> Columns:
    problem, inputs = search.problem, search.problem.inputs
    assert inputs.districts
    population, count = inputs.population, len(inputs.districts)
    misses, rows, own = population.service.misses(progress), np.arange(count), owner[:count]
    shares = share_within_districts(population.weight, problem.unit_of_place, count)
    has_road = shares.sum(axis=0) > 0
    missed = np.where(has_road, misses.chance[problem.sources] @ shares, 0).clip(0, 1)
    distance, served = problem.ground.distance[:, :count], problem.ground.load[:count]
    backup = choose_backups(distance, missed.round(12), own)

    def pick(values: Floats, bases: Ints) -> Floats:
        picked = values[bases, rows]
        return np.where((bases != NOBODY) & has_road & np.isfinite(picked), picked, np.nan)

    def reached(name: str, heading: str, bases: Ints) -> Columns:
        chance = pick(missed, bases)
        error = np.where(np.isnan(chance), np.nan, misses.error(np.nan_to_num(chance)))
        return {name: (heading, 1 - chance), f"{name}_error": (tr("Standard error"), error)}

    columns: Columns = {"name": (tr("District"), inputs.districts.names)}
    first = np.unique(inputs.districts.of_feature, return_index=True)[1]
    homes = read_municipalities(inputs.districts.table)[first]
    if any(homes) and any(homes != inputs.districts.names):
        columns["city"] = tr("Municipality"), homes
    columns["base"] = tr("Base"), problem.name_bases(own)
    if search.today is not None:
        columns["today"] = tr("Today's base"), problem.name_bases(search.today[:count])
    people = np.maximum(inputs.district_people, served).round(6)
    is_people = inputs.census.unit == tr("people")
    return columns | {
        "backup": (tr("Backup base"), problem.name_bases(backup)),
        "demand": (tr("People") if is_people else tr("Demand"), people),
        **reached("reached", tr("Share still reached"), own),
        **reached("backup_reached", tr("Share that the backup reaches"), backup),
        "distance_km": (tr("Mean way by road (km)"), pick(distance, own)),
        "nearest": (tr("Nearest base"), problem.name_bases(problem.ground.nearest[:count])),
        "no_road": (tr("With no road from any base"), (people - served).round(6).clip(0)),
    }
