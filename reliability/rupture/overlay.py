"""The exact method: influence regions overlaid into cells, each with one damage state.

A line sweeps down the zone. Along each row the regions' edges are exact, and the rows are divided
wherever a region begins, ends or has a flat side, so areas are right to 0.00002 or better.
"""

import numpy as np

from ..arrays import Floats, Words
from ..progress import Progress
from .exposure import Exposure
from .regions import cross_regions, trace_regions

MOST_SEGMENTS = 1000
"""The limit on undecided segments. Cells grow with the square of their number."""
_ROWS = 2048
_BATCH = 200_000
"""Crossings handled at once."""

Pieces = tuple[Words, Floats, Floats, Floats]
"""For each piece of the zone: its state's hash, its area, a position in it, and the room there."""


def overlay_cells(exposure: Exposure, progress: Progress) -> tuple[Floats, Floats]:
    """A position within each cell, and each cell's share of all positions."""
    exposure = exposure.take(exposure.undecided)
    count = len(exposure.segments)
    if exposure.fills_zone or not count:
        return np.array([[0.5, 0.5]]), np.ones(1)
    if count > MOST_SEGMENTS:
        raise ValueError(f"at most {MOST_SEGMENTS} segments can be overlaid")
    # A state is known by the sum of its regions' keys (Zobrist hashing).
    keys = np.random.default_rng(0).integers(0, 2**64, count, dtype=np.uint64)
    edges, step = _divide_rows(exposure), _BATCH // (2 * count)
    batches = []
    for start in range(0, len(edges) - 1, step):
        progress.check()
        batches.append(_merge(_sweep(exposure, edges[start : start + step + 1], keys)))
    state, area, position, room = (np.concatenate(each) for each in zip(*batches, strict=True))
    _, area, position, _ = _merge((state, area, position, room))
    return position, area / area.sum()


def _divide_rows(exposure: Exposure) -> Floats:
    """The edges of the rows, from 0 to 1."""
    half = exposure.rupture_km[1] / 2
    around = trace_regions(exposure, steps=1)[..., 1]
    _, v, w, r = exposure.segments.reshape(-1, 4).T
    meets = r >= np.abs(w)
    reach = np.sqrt(r[meets] ** 2 - w[meets] ** 2) + half
    cuts = [around.min(axis=1), around.max(axis=1), v[meets] - reach, v[meets] + reach]
    shares = (np.concatenate(cuts) - half) / exposure.travel_km[1]
    inside = shares[(shares > 0) & (shares < 1)]
    return np.unique(np.concatenate([np.linspace(0, 1, _ROWS + 1), inside]).round(10))


def _sweep(exposure: Exposure, edges: Floats, keys: Words) -> Pieces:
    half, travel = exposure.rupture_km / 2, exposure.travel_km
    rows = (edges[:-1] + edges[1:]) / 2
    enter, leave = (
        (cross_regions(exposure, half[1] + rows * travel[1]) - half[0]) / travel[0]
    ).clip(0, 1)
    crossings = np.hstack([enter, np.maximum(enter, leave)])
    order = crossings.argsort(axis=1)
    state = np.pad(np.concatenate([keys, -keys])[order].cumsum(axis=1), ((0, 0), (1, 0)))
    stops = np.pad(
        np.take_along_axis(crossings, order, 1), ((0, 0), (1, 1)), constant_values=(0, 1)
    )
    width = np.diff(stops, axis=1)
    row, piece = np.nonzero(width)
    area = width[row, piece] * np.diff(edges)[row]
    position = np.column_stack([stops[row, piece] + width[row, piece] / 2, rows[row]])
    return state[row, piece], area, position, area


def _merge(pieces: Pieces) -> Pieces:
    """Join the pieces that share a state. Each cell keeps the position with most room around it."""
    state, area, position, room = pieces
    states, cell = np.unique(state, return_inverse=True)
    most = np.zeros(len(states))
    np.maximum.at(most, cell, room)
    roomiest = room == most[cell]
    kept = np.empty((len(states), 2))
    kept[cell[roomiest]] = position[roomiest]
    return states, np.bincount(cell, area).astype(float), kept, most
