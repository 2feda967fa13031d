"""Where an answer's gain or loss lies, so that a warning can say how much of it is in doubt."""

from typing import NamedTuple

import numpy as np
import shapely

from ...reliability.arrays import Floats, Ints
from .result import Result

_PLACES = {"settlements": "name", "demands": "site", "districts": "name", "nodes": ""}
"""The layers that may hold a loss, the best named first, each with the field of its names."""


class Stakes(NamedTuple):
    """The purchases of a plan with their gains, or places with their mean losses."""

    amounts: Floats
    names: np.ndarray | None
    points: np.ndarray
    owner: Ints
    """For each point. A purchase has one on each of its links."""
    is_plan: bool = False


def find_stakes(result: Result) -> Stakes | None:
    """None for an answer that is neither a plan nor a count of those cut off."""
    if "purchases" in result.layer_names:
        return _list_purchases(result)
    for name in (each for each in _PLACES if each in result.layer_names):
        rows, own = result.layer(name).features, result.layer(name).headings
        if "p_cut_off" in own:
            lost = rows["p_cut_off"] * (rows["weight"] if "weight" in own else 1)
        elif {"p_reach", "demand"} <= own.keys():
            lost = (1 - rows["p_reach"]) * rows["demand"]
        else:
            continue
        names = rows[_PLACES[name]].to_numpy() if _PLACES[name] in own else None
        points = shapely.centroid(rows.geometry.to_numpy())
        return Stakes(np.nan_to_num(lost.to_numpy(float)), names, points, np.arange(len(rows)))
    return None


def _list_purchases(result: Result) -> Stakes:
    purchases, links = (result.layer(name).features for name in ("purchases", "chosen"))
    gain = purchases["gain"].to_numpy(float)
    # A long plan is not measured after every purchase. Those between share what is left.
    unknown = np.isnan(gain)
    left = (result.summary["benefit"] - np.nansum(gain)) / max(unknown.sum(), 1)
    return Stakes(
        np.where(unknown, left, gain).clip(0),
        np.array([f"({rank}) {name}" for rank, name in enumerate(purchases["name"], 1)]),
        shapely.centroid(links.geometry.to_numpy()),
        links["rank"].to_numpy() - 1,
        is_plan=True,
    )
