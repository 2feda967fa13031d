"""What closes each piece of the network: which failure mode, and which bridge or slope."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ....reliability.damage import Damage
from ....reliability.failure_model import Placement
from ....reliability.modal_damage import ModalDamage
from ...damage.scenario import Scenario
from ...network.model import Network
from ...results.naming import Gazetteer, name_assets, name_mode
from ...sites.attachment import Attachment


@dataclass(frozen=True, eq=False)
class Causes:
    network: Network
    sites: Attachment
    damage: Damage
    scenario: Scenario | None
    places: Gazetteer | None

    @cached_property
    def kinds(self) -> set[str]:
        """Of asset."""
        return set(self.scenario.assets.kinds) if self.scenario else set()

    @property
    def is_of_roads(self) -> bool:
        return bool(self.scenario and self.scenario.is_of_roads)

    def covers(self, kind: str) -> csr_array:
        """Pieces by assets: 1 where an asset of this kind covers a piece. A lifted closure covers none."""
        assert self.scenario
        assets, split = self.scenario.assets, self.sites.supply.split
        counted = assets.kinds == kind
        if kind == "closure" and isinstance(self.damage, ModalDamage):
            counted &= self.damage.usual[assets.unit] > ModalDamage.CERTAIN / 2
        rows = assets.stretches.take(counted[assets.stretches.owner])
        placement = Placement.of(rows.link, rows.owner, 1.0, rows.start, rows.end)
        piece, asset, *_ = placement.on_pieces(split, np.ones(len(assets), dtype=bool))
        return csr_array((np.ones(len(piece)), (piece, asset)), (len(split.link), len(assets)))

    def name_likeliest(self, blame: csr_array) -> np.ndarray:
        """For each row of blame on pieces: the mode with the most, and its asset with the most."""
        if not (self.scenario and self.scenario.modes):
            return np.where(np.diff(blame.indptr) > 0, name_mode("survival"), "").astype(object)
        assets, modes = self.scenario.assets, [name_mode(mode.name) for mode in self.scenario.modes]
        by_mode, by_asset = (blame @ shares for shares in self._share_out())
        likeliest = by_mode.toarray().argmax(axis=1)
        names = np.array([*modes, name_mode("survival")], dtype=object)[likeliest]
        labels = name_assets(self.network, assets, self.places)
        mode_of = self.scenario.modes_of(assets.unit)
        for row in np.flatnonzero(np.diff(by_asset.indptr)):
            here = slice(*by_asset.indptr[row : row + 2])
            asset = by_asset.indices[here]
            if (weight := by_asset.data[here] * (mode_of[asset] == likeliest[row])).any():
                names[row] = labels[asset[weight.argmax()]]
        return np.where(np.diff(blame.indptr) > 0, names, "")

    def _share_out(self) -> tuple[csr_array, csr_array]:
        """Each piece's usual hazard, as shares of each mode (and last, of all else), and of each asset."""
        assert self.scenario
        split, scenario = self.sites.supply.split, self.scenario
        pieces, modes = len(split.link), len(scenario.modes)
        if not isinstance(self.damage, ModalDamage):
            whole = ModalDamage.from_model(
                scenario.model(Damage.of(self.network.graph, 1.0)), scenario.quadrature
            )
        else:
            whole = self.damage
        model = whole.model.on_pieces(split, whole.usual)
        rows = model.placement.take(model.placement.element < pieces)
        hazard = rows.weight * whole.usual[rows.unit]
        besides = (model.curable + model.lasting)[:pieces].clip(max=ModalDamage.CERTAIN) + 1e-12
        total = np.bincount(rows.element, hazard, pieces) + besides
        mode = scenario.modes_of(rows.unit)
        by_mode = csr_array(
            (hazard / total[rows.element], (rows.element, mode)), (pieces, modes + 1)
        )
        by_mode += csr_array(
            (besides / total, (np.arange(pieces), np.full(pieces, modes))), by_mode.shape
        )
        by_unit = csr_array(
            (hazard / total[rows.element], (rows.element, rows.unit)), (pieces, len(whole.usual))
        )
        return by_mode, by_unit[:, scenario.assets.unit]
