"""What is for sale: whole features, or all those that share an id, just as --strengthen names them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....reliability.arrays import Bools, Floats, Ints
from ....reliability.damage import Damage
from ....reliability.modal_damage import ModalDamage
from ....reliability.retrofit.retrofit_problem import NO_CANDIDATE
from ...damage.scenario import Scenario
from ...network.model import Network
from ...options.base import OptionError
from ...reading.filters import match_rows
from ...support.errors import InputError
from ...support.language import tr
from ...support.notes import Notes, name_some
from . import RetrofitOptions
from .asset_candidates import AssetCandidates


@dataclass(frozen=True, eq=False)
class Candidates:
    of_row: Ints
    """For each row of the network's table: its candidate, or NO_CANDIDATE."""
    ids: np.ndarray
    cost: Floats
    upgraded: Floats
    """For each link: its survival once strengthened, or 0 where it is not for sale."""
    assets: AssetCandidates | None = None
    """They follow the features in the search's numbering."""


def list_candidates(
    network: Network,
    damage: Damage,
    scenario: Scenario | None,
    options: RetrofitOptions,
    notes: Notes,
) -> Candidates:
    """Only features that can fail, and may be chosen, need a cost and a strengthened survival."""
    weak, allowed, for_sale = damage.link_survival < 1, _allowed(network, options, notes), None
    if scenario and len(assets := scenario.assets):
        assert isinstance(damage, ModalDamage)
        for_sale = AssetCandidates.list(
            network, assets, damage, allowed[network.row], options, notes
        )
        for_sale = for_sale if len(for_sale.chosen) else None
        weak &= damage.model.has_curable[: len(weak)]
        # Strengthening such a feature would be buying its asset.
        allowed[
            network.row[assets.stretches.link[assets.follows_links[assets.stretches.owner]]]
        ] = False
    rows = _with_namesakes(network, weak, allowed)
    upgraded = _read_per_row(network, rows, options.upgraded_survival, high=1)[network.row]
    if isinstance(options.upgraded_survival, str):
        upgraded = np.where(rows[network.row], upgraded**network.share, 0)
    # Under a shared event, even a link that beats the upgrade on average has its bad days.
    to_beat = 0 if damage.given_event or isinstance(damage, ModalDamage) else damage.link_survival
    helped = weak & (upgraded > to_beat)
    if not (rows.any() or for_sale):
        raise InputError(
            tr(
                "None of the features that may be chosen can fail, so there is nothing to "
                "strengthen. Check the damage settings and --only-candidates."
            )
        )
    if not (helped.any() or for_sale):
        raise OptionError(
            "upgraded_survival",
            tr("No link would be stronger than it is now. Give a higher value."),
        )
    rows = _with_namesakes(network, helped, rows)

    of_row = np.full(len(rows), NO_CANDIDATE)
    of_row[rows], ids = pd.factorize(network.feature_ids[rows])
    row_cost = _cost_rows(network, rows, options, notes)
    cost = np.bincount(of_row[rows], row_cost[rows]).astype(np.float64)
    if len(ids) < rows.sum():
        notes.assume(tr("Features that share an id are strengthened together; their costs add up."))
    if (cost == 0).any():
        notes.warn(tr("Features {names} cost nothing.", names=name_some(ids[cost == 0])))
    notes.assume(
        tr(
            "A feature is strengthened whole or not at all, to a survival of {survival}. Nodes are "
            "not strengthened.",
            survival=options.upgraded_survival,
        )
    )
    return Candidates(of_row, ids, cost, upgraded, for_sale)


def _allowed(network: Network, options: RetrofitOptions, notes: Notes) -> Bools:
    # The filter's own assumption would read as if the other features had left the network.
    only = options.only_candidates
    allowed = match_rows(network.table, only, notes)
    if only:
        notes.assume(tr("Features that may be chosen: {count:,}.", count=int(allowed.sum())))
    edited = [*options.strengthen, *options.close, *(options.set_survival or ())]
    if edited:
        allowed[np.isin(network.feature_ids, edited)] = False
        notes.assume(tr("Features with what-if changes are not chosen."))
    if (nameless := allowed & (network.feature_ids == "")).any():
        notes.warn(
            tr(
                "Features without a value in '{field}' are not chosen: {names}.",
                field=network.id_field,
                names=name_some(network.table.numbering[nameless]),
            )
        )
    return allowed & ~nameless


def _with_namesakes(network: Network, links: Bools, allowed: Bools) -> Bools:
    """The allowed rows that hold any of these links, and all rows that share an id with one."""
    ids = pd.Series(network.feature_ids)
    return ids.isin(ids[network.row[links & allowed[network.row]]]).to_numpy()


def _read_per_row(network: Network, rows: Bools, given: float | str, *, high: float) -> Floats:
    values = np.zeros(len(rows))
    if isinstance(given, str) and rows.any():
        values[rows] = network.table.take(rows).numbers(given, high=high)
    elif rows.any():
        values[rows] = given
    return values


def _cost_rows(network: Network, rows: Bools, options: RetrofitOptions, notes: Notes) -> Floats:
    name = "cost" if options.cost_per_km is None else "cost_per_km"
    given = getattr(options, name)
    if given == np.inf:
        raise OptionError(name, tr("'{value}' is not a number.", value=given))
    if given is None:
        notes.warn(
            tr(
                "No cost was given, so every feature costs 1, however long it is, and the budget "
                "counts features. For money, give --cost or --cost-per-km."
            )
        )
    elif name == "cost" and not isinstance(given, str):
        notes.assume(tr("Every feature costs {cost:,.10g}, however long it is.", cost=given))
    cost = _read_per_row(network, rows, 1 if given is None else given, high=np.inf)
    if name == "cost_per_km":
        cost *= np.bincount(network.row, network.length_km, len(rows))
    return cost
