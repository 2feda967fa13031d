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
from .random_bits import random_word

Singles = NDArray[np.float32]

NEIGHBOURS_A_STEP = 4
"""The kernel adds this many neighbours at once, so their number is a multiple of it."""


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
        fields = np.empty((len(self.spread), len(seeds)), dtype=np.float32)
        _simulate(
            seeds, _normal_table(), self.first, self.neighbours, self.weight, self.spread, fields
        )
        return fields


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
    count = len(seeds)
    words, row = np.empty(count, dtype=np.uint64), np.empty(count, dtype=np.float32)
    fields[0] = 0
    for site in range(len(spread)):
        if site % 4 == 0:  # One word holds the normals of four sites.
            for event in range(count):
                words[event] = random_word(seeds[event], site // 4)
        shift, size = np.uint64(16 * (site % 4)), spread[site]
        for event in range(count):
            row[event] = size * normals[words[event] >> shift & np.uint64(0xFFFF)]
        for at in range(first[site], first[site + 1], NEIGHBOURS_A_STEP):
            a, b = np.uint32(neighbours[at]), np.uint32(neighbours[at + 1])
            c, d = np.uint32(neighbours[at + 2]), np.uint32(neighbours[at + 3])
            wa, wb = weight[at], weight[at + 1]
            wc, wd = weight[at + 2], weight[at + 3]
            for event in range(count):
                row[event] += (wa * fields[a, event] + wb * fields[b, event]) + (
                    wc * fields[c, event] + wd * fields[d, event]
                )
        for event in range(count):
            fields[site, event] = row[event]


@kernel
def add_scatter(
    level: Floats,
    scale: float,
    tau: Floats,
    phi: Floats,
    between: Floats,
    fields: Singles,
    cell: Ints,
) -> None:
    """Add scale·(τ·η + φ·ε) to rows of `level`. τ and φ have one column, or one for each event."""
    for site in range(len(level)):
        at = np.uint64(cell[site])
        if tau.shape[1] == 1:
            one_tau, one_phi = scale * tau[site, 0], scale * phi[site, 0]
            for event in range(len(between)):
                level[site, event] += one_tau * between[event] + one_phi * fields[at, event]
        else:
            for event in range(len(between)):
                level[site, event] += scale * (
                    tau[site, event] * between[event] + phi[site, event] * fields[at, event]
                )
