"""What is for sale, and what it costs: route sections or whole features, and assets."""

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
from ...options.feature_parts import among_features
from ...reading.filters import match_rows
from ...support.errors import InputError
from ...support.language import tr
from ...support.notes import Notes, name_some
from . import RetrofitOptions
from .asset_candidates import AssetCandidates
from .buying import buys_sections
from .costs import price_links, read_per_link
from .routes import Routes
from .sections import find_sections


@dataclass(frozen=True, eq=False)
class Candidates:
    of_link: Ints
    """Each link's candidate, or NO_CANDIDATE."""
    cost: Floats
    upgraded: Floats
    """For each link: its survival once strengthened, or 0 where it is not for sale."""
    assets: AssetCandidates | None
    """They follow the others in the search's numbering."""
    routes: Routes
    are_sections: bool
    cost_is_length: bool
    """Whether costs, and so the budget, are in km."""


def list_candidates(
    network: Network,
    damage: Damage,
    scenario: Scenario | None,
    options: RetrofitOptions,
    notes: Notes,
) -> Candidates:
    """Only what can fail, and may be chosen, needs a cost and a strengthened survival."""
    routes, are_sections = Routes.read(network), buys_sections(options)
    wanted = _match(network, options, notes)
    roads = network.damageable
    if are_sections:
        roads = roads & ~_find_paths(network, routes, options, notes)
        wanted &= roads
    hosts = _find_free(network, wanted, options, notes)
    weak, allowed = damage.link_survival < 1, hosts.copy()
    assets = scenario.assets if scenario and len(scenario.assets) else None
    if assets:
        assert isinstance(damage, ModalDamage)
        weak &= damage.model.has_curable[: len(weak)]
        # Strengthening such a link would be buying its asset.
        allowed[assets.stretches.link[assets.follows_links[assets.stretches.owner]]] = False

    if are_sections:
        group = find_sections(network, routes, roads, wanted, options.shortest_section)
        # Where shaking ends along a line depends on how it is cut, but a given chance does not.
        group[~(allowed if options.has_earthquake else allowed & weak)] = NO_CANDIDATE
    else:
        group = pd.factorize(network.feature_ids)[0][network.row]
        options.warn_of_unused({"shortest_section"}, notes)
        if assets:
            allowed &= ~np.isin(network.row, network.row[hosts & ~allowed])
    links = _with_groups(group, weak & allowed)
    upgraded = read_per_link(network, links, options.upgraded_survival, high=1)
    if isinstance(options.upgraded_survival, str):
        upgraded = np.where(links, upgraded**network.share, 0)

    by_length = are_sections and options.cost is None and options.cost_per_km is None
    for_sale = None
    if assets:
        for_sale = AssetCandidates.list(assets, damage, hosts, options, notes)
    if for_sale:
        by_length &= bool(links.any()) or not for_sale.have_own_costs
        for_sale = for_sale.priced(network, options, notes, by_length=by_length)
    # Under a shared event, even a link that beats the upgrade on average has its bad days.
    to_beat = 0 if damage.given_event or isinstance(damage, ModalDamage) else damage.link_survival
    helped = weak & (upgraded > to_beat)
    if not for_sale:
        _require_some(links, helped)

    links = _with_groups(group, helped)
    of_link = np.full(len(links), NO_CANDIDATE)
    of_link[links] = np.unique(group[links], return_inverse=True)[1]
    cost = np.empty(0)
    if links.any():
        cost = price_links(network, of_link, options, notes, are_sections=are_sections)
    return Candidates(of_link, cost, upgraded, for_sale, routes, are_sections, by_length)


def _match(network: Network, options: RetrofitOptions, notes: Notes) -> Bools:
    # The filter's own assumption would read as if the other features had left the network.
    rows = match_rows(network.table, options.only_candidates, notes)
    if options.only_candidates:
        notes.assume(tr("Features that may be chosen: {count:,}.", count=int(rows.sum())))
    return rows[network.row]


def _find_paths(network: Network, routes: Routes, options: RetrofitOptions, notes: Notes) -> Bools:
    if classes := routes.list_paths(network.table, options.only_candidates):
        notes.assume(
            tr(
                "Footways and private ways are not chosen: {classes}. To choose among them, name "
                "their class in --only-candidates.",
                classes=", ".join(classes),
            )
        )
    if services := routes.list_service_pipes(options.only_candidates):
        notes.assume(
            tr(
                "House connections are not chosen: {classes}. To choose among them, name their "
                "kind in --only-candidates.",
                classes=", ".join(services),
            )
        )
    return routes.are_of(classes) | np.isin(routes.service, services)


def _find_free(network: Network, wanted: Bools, options: RetrofitOptions, notes: Notes) -> Bools:
    """The wanted links that no what-if has changed, and that one could name."""
    nameless = wanted & (network.feature_ids == "")[network.row]
    if nameless.any():
        notes.warn(
            tr(
                "Features without a value in '{field}' are not chosen: {names}.",
                field=network.id_field,
                names=name_some(np.unique(network.feature[nameless])),
            ),
            impact=np.average(nameless, weights=network.length_km + 1e-12),
        )
    free = wanted & ~nameless
    if edited := [*options.strengthen, *options.close, *(options.set_survival or ())]:
        free &= ~network.links_of(among_features(edited, network.feature_ids))
        notes.assume(tr("Features with what-if changes are not chosen."))
    return free


def _with_groups(group: Ints, links: Bools) -> Bools:
    """All links of the groups that hold any of these."""
    return np.isin(group, group[links]) & (group != NO_CANDIDATE)


def _require_some(weak: Bools, helped: Bools) -> None:
    if not weak.any():
        raise InputError(
            tr(
                "None of the features that may be chosen can fail, so there is nothing to "
                "strengthen. Check the damage settings and --only-candidates."
            )
        )
    if not helped.any():
        raise OptionError(
            "upgraded_survival",
            tr("No link would be stronger than it is now. Give a higher value."),
        )
