"""A batch of earthquakes: what broke in each, and how long each repair will take."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..chunks import Chunk
from ..events import Events
from .restoration_problem import Problem
from .zones import Zones, find_zones

_VALUES_A_REPAIR = 50
"""Ordering one repair costs about as much as drawing this many elements."""


@dataclass(frozen=True, eq=False)
class Batch:
    """Repairs are listed state by state. Every plan that meets a batch meets the same luck."""

    size: int
    state: Ints
    element: Ints
    expected_days: Floats
    """What a planner who has counted the breaks expects of each repair."""
    days: Floats
    local_days: Floats | None
    """Shaped (states, demands), or None where no local system needs repair."""
    zones: Zones


def count_values(problem: Problem) -> float:
    """The work in one state, as `choose_chunk_size` counts it."""
    graph, damage = problem.supply.split.graph, problem.damage
    repairs = (1 - damage.link_survival).sum() + (1 - damage.node_survival).sum()
    return graph.link_count + graph.node_count + len(problem.share) + _VALUES_A_REPAIR * repairs


def draw_batch(problem: Problem, chunk: Chunk) -> Batch:
    split, damage = problem.supply.split, problem.piece_damage
    link_count, element_count = len(problem.link_days), len(problem.element_days)
    piece_survival, node_survival = damage.link_survival, damage.node_survival
    if damage.given_event:
        piece_survival, node_survival = damage.given_event(Events.of_chunk(chunk))
    luck = chunk.generator("links").random((chunk.size, split.graph.link_count))
    broken = luck >= piece_survival
    failed = chunk.generator("nodes").random((chunk.size, split.graph.node_count)) >= node_survival

    (piece_state, piece), (node_state, node) = np.nonzero(broken), np.nonzero(failed)
    piece_key = piece_state * element_count + split.link[piece]
    node_key = node_state * element_count + link_count + node
    keys, repair = np.unique(np.append(piece_key, node_key), return_inverse=True)
    state, element = np.divmod(keys, element_count)
    piece_repair, node_repair = np.split(repair, [len(piece)])

    expected = problem.element_days[element]
    if problem.days_per_break:
        survival = np.broadcast_to(piece_survival, broken.shape)[broken]
        breaks = np.bincount(piece_repair, _count_breaks(chunk, luck[broken], survival), len(keys))
        expected = expected + problem.days_per_break * np.maximum(breaks - 1, 0)
    # Drawn for every element, so that strengthening one leaves the others' luck as it was.
    pace = problem.law.draw(chunk.generator("repairs"), np.ones((chunk.size, element_count)))
    days = expected * pace[state, element]
    zones = find_zones(problem.supply, broken, failed, piece_repair, node_repair)
    return Batch(chunk.size, state, element, expected, days, _draw_local(problem, chunk), zones)


def _count_breaks(chunk: Chunk, luck: Floats, survival: Floats) -> Ints:
    """The Poisson number of breaks in each broken piece; none where no finite rate gives it.

    -ln(luck) is where the first break lies on a stretch of length -ln(survival), so the others
    fall on what is left of that.
    """
    countable: Bools = survival > 0
    rest = np.log(luck[countable]) - np.log(survival[countable])
    breaks = np.zeros(len(luck), dtype=np.int64)
    breaks[countable] = 1 + chunk.generator("breaks").poisson(rest)
    return breaks


def _draw_local(problem: Problem, chunk: Chunk) -> Floats | None:
    if not (problem.local_days * problem.local_damage).any():
        return None
    random = chunk.generator("local")
    damaged = random.random((chunk.size, len(problem.share))) < problem.local_damage
    return problem.law.draw(random, damaged * problem.local_days)
