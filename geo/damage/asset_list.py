"""All the assets of a scenario in one list, by which analyses name, buy and strengthen them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...reliability.arrays import Bools, Floats, Ints
from ..network.model import Network
from ..sites.stretches import Stretches
from ..support.text import fold
from .assets import Assets
from .failure_modes import FailureMode


@dataclass(frozen=True, eq=False)
class AssetList:
    modes: list[Assets]
    mode: Ints
    """Each asset's place in `modes`."""
    own: Ints
    """Its number within that mode."""
    unit: Ints
    """Its unit in the failure model."""
    ids: np.ndarray
    """How `--strengthen` names it: by its name, after its mode's if that is needed."""
    stretches: Stretches
    follows_links: Bools
    """Strengthening a link that it covers strengthens it: a bridge is its own deck."""

    @classmethod
    def of(
        cls,
        network: Network,
        every: Sequence[FailureMode],
        rows: Sequence[slice],
        strengthen_mode: str | None,
    ) -> AssetList:
        found = [
            (mode, at.start)
            for mode, at in zip(every, rows, strict=True)
            if isinstance(mode, Assets)
        ]
        modes = [mode for mode, _ in found]
        counts = np.array([len(each.inventory) for each in modes], dtype=np.int64)
        mode, starts = np.repeat(np.arange(len(modes)), counts), counts.cumsum() - counts
        own = np.arange(len(mode)) - starts[mode]
        named = [(each.name, name) for each in modes for name in each.inventory.names]
        taken = Counter(name for _, name in named) + Counter(
            {*network.feature_ids} if named else ()
        )
        ids = [f"{of} {name}" if name[0] == "#" or taken[name] > 1 else name for of, name in named]
        stretches = (
            each.inventory.stretches._replace(owner=each.inventory.stretches.owner + start)
            for each, start in zip(modes, starts, strict=True)
        )
        follows = [
            fold(each.name) == fold(strengthen_mode)
            if strengthen_mode
            else each.inventory.is_of_links
            for each in modes
        ]
        return cls(
            modes,
            mode,
            own,
            np.array([first for _, first in found], dtype=np.int64)[mode] + own,
            np.array(ids, dtype=object),
            Stretches.join(Stretches.of_links(own[:0], own[:0]), *stretches),
            np.array(follows, dtype=bool)[mode],
        )

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def kinds(self) -> np.ndarray:
        return np.array([each.inventory.kind for each in self.modes], dtype=object)[self.mode]

    @property
    def names(self) -> np.ndarray:
        """As their files give them, and empty where they give none."""
        names = (each.inventory.feature_names[each.inventory.first] for each in self.modes)
        return np.concatenate([self.ids[:0], *names])

    def shapes(self) -> np.ndarray:
        return np.concatenate([self.ids[:0], *(each.inventory.shapes() for each in self.modes)])

    def on(self, links: Bools) -> Bools:
        """The assets that cover any of these links."""
        return np.bincount(self.stretches.owner, links[self.stretches.link], len(self)) > 0

    def main_links(self, network: Network) -> Ints:
        """For each asset, the link that it covers most of."""
        rows = self.stretches
        order = np.lexsort((-rows.length_km(network), rows.owner))
        return rows.link[order[np.searchsorted(rows.owner[order], np.arange(len(self)))]]

    def find(self, ids: Sequence[str], strengthened: Bools) -> Ints:
        """Those that are named, and those that follow the `strengthened` links."""
        return np.flatnonzero(np.isin(self.ids, ids) | (self.follows_links & self.on(strengthened)))

    def read_values(self, chosen: Ints, given: float | str, *, high: float) -> Floats:
        """A number, or a field of each asset's first feature."""
        if not isinstance(given, str):
            return np.full(len(chosen), given)
        values = np.empty(len(chosen))
        for number in np.unique(self.mode[chosen]):
            inventory, here = self.modes[number].inventory, self.mode[chosen] == number
            values[here] = inventory.table.take(inventory.first[self.own[chosen[here]]]).numbers(
                given, high=high
            )
        return values
