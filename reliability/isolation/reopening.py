"""The order in which to lift closures, so that the most demand comes back soonest."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Bools, Floats
from ..chunks import CHUNK_SIZE
from ..states import States
from ..supply import Supply
from .cheapest_ways import CheapestWays

_MOST_STEPS = 50


class Reopening(NamedTuple):
    closures: tuple[int, ...]
    """Several, where they lie one behind another and help only together."""
    gain: float


def find_cut_off(supply: Supply, closed: Bools) -> Bools:
    """The demands that these closed pieces cut off, with nothing else failed."""
    states = States.of(~closed[:, None], np.ones((supply.split.graph.node_count, 1), dtype=bool))
    return supply.servable & (supply.reach(states)[supply.demands, 0] == 0)


def order_reopening(supply: Supply, covers: csr_array, unusable: Bools) -> list[Reopening]:
    """Greedily, by demand regained for each closure lifted. `covers` is pieces by closures.

    The `unusable` pieces never open, and must cut nothing off by themselves.
    """
    closed, steps = np.ones(covers.shape[1], dtype=bool), list[Reopening]()
    while len(steps) < _MOST_STEPS:
        in_the_way = covers @ closed.astype(float)
        lost = find_cut_off(supply, unusable | (in_the_way > 0)) & (supply.weight > 0)
        if not lost.any():
            break
        ways = CheapestWays.of(
            supply, in_the_way + 1e-6 + unusable * (in_the_way.sum() + len(unusable))
        )
        heaviest = np.flatnonzero(lost)[np.argsort(-supply.weight[lost], kind="stable")]
        paths = ways.list_on_the_way(supply.demands[heaviest], in_the_way > 0)
        bundles = {
            tuple(int(each) for each in np.unique(covers[list(path)].indices) if closed[each]): None
            for path in dict.fromkeys(paths)
        }
        trials = [*bundles][:CHUNK_SIZE] + [(each,) for each in np.flatnonzero(closed).tolist()]
        gain = supply.weight[lost].sum() - _weigh_cut_off(supply, covers, unusable, closed, trials)
        best = int(np.argmax((gain / [len(each) for each in trials]).astype(np.float32)))
        steps.append(Reopening(trials[best], float(gain[best])))
        closed[list(trials[best])] = False
    return steps


def _weigh_cut_off(
    supply: Supply, covers: csr_array, unusable: Bools, closed: Bools, trials: list[tuple[int, ...]]
) -> Floats:
    """With each trial's closures lifted."""
    graph, weights = supply.split.graph, []
    touched = np.flatnonzero(np.diff(covers.indptr))
    for start in range(0, len(trials), CHUNK_SIZE):
        batch = trials[start : start + CHUNK_SIZE]
        still = np.repeat(closed[:, None], len(batch), axis=1).astype(float)
        for column, lifted in enumerate(batch):
            still[list(lifted), column] = 0
        up = np.ones((graph.link_count, len(batch)), dtype=bool)
        up[touched] = covers[touched] @ still == 0
        up[unusable] = False
        states = States.of(up, np.ones((graph.node_count, len(batch)), dtype=bool))
        weights.append(supply.weigh_cut_off(supply.reach(states), states))
    return np.concatenate(weights)
