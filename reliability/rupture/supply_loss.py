"""Who loses supply, summed over weighted rupture positions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ..arrays import Bools, Floats, Ints, Words
from ..chunks import CHUNK_SIZE, WORDS, Chunk, map_chunks
from ..compiled import ALL_BITS, ONE_BIT, count_bits, kernel, lowest_bit
from ..damage import to_hazard
from ..progress import Progress
from ..random_bits import draw_bits, draw_pieces
from ..states import States, first_bits, unpack
from ..supply import Supply
from .exposure import Exposure


@dataclass(frozen=True, eq=False)
class Overrides:
    """Each link's survival where the rupture reaches it and where it does not: usually 0 and 1."""

    reached: Floats
    spared: Floats

    @property
    def is_random(self) -> bool:
        return bool((self.reached % 1).any() or (self.spared % 1).any())

    @cached_property
    def links(self) -> Ints:
        """The links that are not as usual."""
        return np.flatnonzero((self.reached > 0) | (self.spared < 1))

    @cached_property
    def settled(self) -> Bools:
        """The links to which the rupture makes no difference."""
        return self.reached == self.spared

    def apply_to(self, in_reach: Bools) -> Bools:
        """The links and nodes that can fail, from those that a rupture can reach."""
        links, nodes = np.split(in_reach, [len(self.reached)])
        return np.concatenate([np.where(links, self.reached, self.spared) < 1, nodes])


@dataclass(frozen=True, eq=False)
class Tally:
    failure: Floats
    """For each link and then each node, its chance of failing."""
    unreached: Floats
    """For each node of the split graph, the chance that no source reaches it."""
    group_loss: Floats
    """For each group of demands, the chance that any of them is not reached."""
    cut_off: Floats
    """For each position, the weight of demand that it cuts off. Empty unless asked for."""


@dataclass(frozen=True, eq=False)
class SupplyModel:
    """A network with its sites, ready to meet ruptures. A rupture breaks a link as a whole."""

    supply: Supply
    overrides: Overrides
    groups: Sequence[Ints] = ()
    """Sets of demands, by their order in `supply`."""

    def tally(
        self,
        exposure: Exposure,
        positions: Floats,
        shares: Floats | None = None,
        *,
        progress: Progress,
        each_position: bool = False,
    ) -> Tally:
        """Average over positions, which count alike unless they have `shares`."""
        task = partial(self._tally_chunk, exposure, positions, shares, each_position)
        chunks = map_chunks(task, samples=len(positions), seed=0, progress=progress)
        *sums, first = next(chunks)
        cut_off = [first]
        for *parts, weights in chunks:
            sums = [total + part for total, part in zip(sums, parts, strict=True)]
            cut_off.append(weights)
        failure, unreached, group_loss = (total.round(12).clip(0, 1) for total in sums)
        return Tally(failure, unreached, group_loss, np.concatenate(cut_off))

    def strike(self, exposure: Exposure, positions: Floats, chunk: Chunk) -> tuple[Words, States]:
        """The failed elements at up to CHUNK_SIZE positions, and the split graph's states."""
        failed, present = exposure.failed(positions), first_bits(len(positions))
        links = self.overrides.links
        in_reach = failed[links]
        if len(links):
            if_reached, if_spared = (
                draw_bits(chunk.key("overrides"), survival[links], present)
                for survival in (self.overrides.reached, self.overrides.spared)
            )
            failed[links] = present & ~(in_reach & if_reached | ~in_reach & if_spared)
        split = self.supply.split
        up = failed ^ present
        link_up, node_up = up[: exposure.link_count], up[exposure.link_count :]
        if added := split.graph.node_count - exposure.node_count:
            link_up = link_up.take(split.link, axis=0)
            node_up = np.vstack([node_up, np.tile(present, (added, 1))])
            if self.overrides.is_random:
                self._spare_pieces(unpack(in_reach, len(positions)), failed[links], chunk, link_up)
        return failed, States(link_up, node_up, len(positions))

    def _spare_pieces(self, in_reach: Bools, failed: Words, chunk: Chunk, up: Words) -> None:
        """A link that fails by chance may break on one side of a site only, as in `Damage`."""
        split, links = self.supply.split, self.overrides.links
        reached, spared = self.overrides.reached[links, None], self.overrides.spared[links, None]
        first, count = np.searchsorted(split.link, links), np.bincount(split.link)[links]
        hazard = to_hazard(np.where(in_reach, reached, spared)).repeat(count, axis=0)
        hazard *= split.share[np.isin(split.link, links), None]
        draw_pieces(chunk.key("pieces"), failed, hazard, first, count, up)

    def _tally_chunk(
        self,
        exposure: Exposure,
        positions: Floats,
        shares: Floats | None,
        each_position: bool,
        chunk: Chunk,
    ) -> tuple[Floats, Floats, Floats, Floats]:
        here = slice(chunk.index * CHUNK_SIZE, chunk.index * CHUNK_SIZE + chunk.size)
        failed, states = self.strike(exposure, positions[here], chunk)
        reached = self.supply.reach(states)
        unreached = reached ^ states.present
        lost = find_group_losses(unreached, self.supply, self.groups)
        weight = np.zeros(CHUNK_SIZE)
        weight[: chunk.size] = 1 / len(positions) if shares is None else shares[here]
        weigh = partial(_weigh_rows, weight, weight.reshape(WORDS, 64).sum(axis=1), shares is None)
        cut_off = self.supply.weigh_cut_off(reached, states) if each_position else np.empty(0)
        return weigh(failed), weigh(unreached), weigh(lost), cut_off


def find_group_losses(unreached: Words, supply: Supply, groups: Sequence[Ints]) -> Words:
    """For each group of demands, the states in which any of them is not reached."""
    lost = np.zeros((len(groups), WORDS), dtype=np.uint64)
    for row, group in zip(lost, groups, strict=True):
        np.bitwise_or.reduce(unreached.take(supply.demands[group], axis=0), out=row)
    return lost


@kernel
def _weigh_rows(weight: Floats, word_weight: Floats, alike: bool, words: Words) -> Floats:
    """For each row, the total weight of the states whose bit is set."""
    totals = np.empty(len(words))
    for row in range(len(words)):
        total = 0.0
        for column in range(WORDS):
            word = words[row, column]
            if alike:
                total += count_bits(word) * weight[0]
            elif word == ALL_BITS:
                total += word_weight[column]
            else:
                while word:
                    total += weight[64 * column + lowest_bit(word)]
                    word &= word - ONE_BIT
        totals[row] = total
    return totals
