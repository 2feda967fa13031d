"""Correlated normal fields, by sequential simulation (Vecchia 1988).

Each site is drawn given a few neighbours that were drawn before it. The work grows only with the
number of sites, however far apart they lie, and a whole batch of fields advances at once.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from .arrays import Floats, Ints
from .compiled import kernel
from .float_vectors import WIDTH, Singles, add, empty_rows, load_times, store
from .random_bits import random_word


@dataclass(frozen=True, eq=False)
class GaussianField:
    """Site i is Σ weight[i] × its neighbours + spread[i] × a fresh standard normal."""

    first: Ints
    """Where each site's neighbours and weights begin, and then where the last one's end."""
    neighbours: NDArray[np.int32]
    """Earlier sites. Where there are too few, the rest are site 0 with no weight."""
    weight: Singles
    spread: Singles

    def draw(self, seeds: NDArray[np.uint64]) -> Singles:
        """One field for each seed, shaped (sites, fields)."""
        batches = []
        for start in range(0, len(seeds), WIDTH):
            batches.append(fields := empty_rows(len(self.spread)))
            kriging = self.first, self.neighbours, self.weight, self.spread
            _simulate(seeds[start : start + WIDTH], _normal_table(), *kriging, fields)
        return np.ascontiguousarray((np.hstack(batches) if start else fields)[:, : len(seeds)])


@cache
def _normal_table() -> Singles:
    """The means of 65,536 equally likely slices of the normal law, which reach ±4.4."""
    density = np.exp(-(ndtri(np.linspace(0, 1, 2**16 + 1)) ** 2) / 2) / np.sqrt(2 * np.pi)
    return (-np.diff(density) * 2**16).astype(np.float32)


@kernel
def _simulate(
    seeds: NDArray[np.uint64],
    normals: Singles,
    first: Ints,
    neighbours: NDArray[np.int32],
    weight: Singles,
    spread: Singles,
    fields: Singles,
) -> None:
    count, words = len(seeds), np.empty(len(seeds), dtype=np.uint64)
    fresh = np.zeros((1, WIDTH), dtype=np.float32)
    fields[0] = 0
    for site in range(len(spread)):
        if site % 4 == 0:  # One word holds the normals of four sites.
            for event in range(count):
                words[event] = random_word(seeds[event], site // 4)
        shift = np.uint64(16 * (site % 4))
        for event in range(count):
            fresh[0, event] = normals[words[event] >> shift & np.uint64(0xFFFF)]
        row = load_times(fresh, 0, spread[site])
        for at in range(np.uint64(first[site]), np.uint64(first[site + 1])):
            row = add(row, load_times(fields, neighbours[at], weight[at]))
        store(fields, site, row)


@kernel
def scatter_levels(
    median: Floats,
    tau: Floats,
    phi: Floats,
    scale: float,
    between: Floats,
    fields: Singles,
    cell: Ints,
    level: Floats,
) -> None:
    """Fill `level` with median + scale·(τ·η + φ·ε).

    The median, τ and φ have one column, or else all have one for each event.
    """
    for site in range(len(level)):
        at = np.uint64(cell[site])
        if tau.shape[1] == 1:
            middle, one_tau, one_phi = median[site, 0], scale * tau[site, 0], scale * phi[site, 0]
            for event in range(len(between)):
                level[site, event] = middle + one_tau * between[event] + one_phi * fields[at, event]
        else:
            for event in range(len(between)):
                level[site, event] = median[site, event] + scale * (
                    tau[site, event] * between[event] + phi[site, event] * fields[at, event]
                )
