"""Who is cut off from the sources."""

import numpy as np

from ....reliability.arrays import Floats, Ints
from ....reliability.isolation.component_sampling import Isolation
from ....reliability.supply import Supply
from ...network.model import Network
from ...results.formatting import format_change, format_figure, format_part
from ...results.naming import Gazetteer
from ...results.ranges import LossRange, add_exceedance
from ...results.rare_losses import describe_unseen, note_rare_losses
from ...results.result import Layer, MapView, Result, summarise, summarise_demand
from ...results.shared_layers import source_layer
from ...results.styles import NEUTRAL, Plain, Swatch, style_risk
from ...sites.attachment import Attachment, warn_of_unservable
from ...support.language import tr
from ...support.notes import Notes
from ...support.text import format_amount


def add_cut_off(
    result: Result,
    network: Network,
    isolation: Isolation,
    sites: Attachment,
    notes: Notes,
    *,
    has_closures: bool,
    places: Gazetteer | None,
) -> None:
    """Add the nodes and, given sources, each place's chance of being reached."""
    if sites.sources is None:
        style = Plain(Swatch(tr("Nodes"), NEUTRAL))
        result.layers.append(Layer("nodes", tr("Nodes"), network.node_frame(), style, "dot"))
        return
    supply, title = sites.supply, tr("Chance of being cut off")
    risk = style_risk("p_cut_off", title, missing=tr("cut off even without damage"))
    nodes = network.node_frame(
        **_reach_columns(isolation, supply, np.arange(network.graph.node_count))
    )
    result.layers += [
        Layer("nodes", tr("Nodes"), nodes, risk, "dot"),
        source_layer(network, sites.sources),
    ]
    if sites.demands:
        columns = {**_reach_columns(isolation, supply, supply.demands), "weight": supply.weight}
        features = sites.demands.to_features(network.projection, **columns)
        result.layers.append(Layer("demands", tr("Demands"), features, risk))
    shown = "demands" if sites.demands else "nodes"
    result.maps.append(MapView("cut_off", title, ("links", shown, "sources"), faint=("links",)))
    warn_of_unservable(network, sites, notes, places.name_nearest if places else None)
    tally = isolation.tally
    note_rare_losses(tally.cut_off_distribution, tally.cut_off.estimate(), sites.unit, notes)
    _add_totals(result, isolation, sites, has_closures)


def _reach_columns(isolation: Isolation, supply: Supply, nodes: Ints) -> dict[str, Floats]:
    tally = isolation.tally
    reached = tally.reached[nodes]
    servable = supply.reach.undamaged[nodes]
    columns = {
        "p_reach": reached / tally.samples,
        "reach_err": tally.reach_error[nodes],
        "p_cut_off": np.where(servable, (tally.samples - reached) / tally.samples, np.nan),
    }
    if isolation.baseline:
        columns["p_before"] = isolation.baseline.reached[nodes] / tally.samples
    return columns


def _add_totals(
    result: Result, isolation: Isolation, sites: Attachment, has_closures: bool
) -> None:
    supply, cut_off = sites.supply, isolation.tally.cut_off.estimate()
    servable = supply.weight[supply.servable].sum()
    cases = {tr("Cut off"): isolation.tally.cut_off_distribution}
    spread = LossRange.of(isolation.tally.cut_off_distribution, servable)
    result.summary |= {
        **summarise("expected_cut_off", cut_off),
        **spread.summarise("cut_off"),
        **summarise_demand(supply.weight, supply.servable),
    }
    average = tr(
        "The damage cuts off {cut_off} of {total} {unit} ({share}) on average.",
        cut_off=format_figure(cut_off),
        total=format_amount(servable, sites.unit),
        unit=sites.unit,
        share=format_part(cut_off, servable),
    )
    if has_closures and isolation.is_exact and not isolation.baseline:
        result.sentences.insert(0, result.headline)
        result.headline = tr(
            "Cut off by the known damage: {cut_off} of {total} {unit}. Closures that are not yet "
            "reported may cut off more.",
            cut_off=format_amount(cut_off.value, sites.unit),
            total=format_amount(servable, sites.unit),
            unit=sites.unit,
        )
        return
    result.sentences[:0] = [average, result.headline]
    result.headline = tr("Cut off: {range}.", range=spread.describe(sites.unit))
    if cut_off.exact:
        result.headline = tr(
            "Cut off for certain: {cut_off} of {total} {unit}.",
            cut_off=format_amount(cut_off.value, sites.unit),
            total=format_amount(servable, sites.unit),
            unit=sites.unit,
        )
    if unseen := describe_unseen(isolation.tally.cut_off_distribution, cut_off, sites.unit):
        result.headline += " " + unseen
    if isolation.baseline:
        before, change = isolation.baseline.cut_off.estimate(), isolation.cut_off_change.estimate()
        result.summary["without_edits"] |= summarise("expected_cut_off", before)
        result.summary["change"] |= summarise("expected_cut_off", change)
        unchanged = isolation.baseline.cut_off_distribution
        cases = {tr("With your changes"): cases[tr("Cut off")], tr("Without them"): unchanged}
        spread = LossRange.of(unchanged, servable)
        result.summary["without_edits"] |= spread.summarise("cut_off")
        result.sentences[:1] = [
            tr("Without your changes: {range}.", range=spread.describe(sites.unit)),
            tr(
                "What your changes do to the average cut off: {change}.",
                change=format_change(change, sites.unit),
            ),
            average,
            tr(
                "Without your changes it cuts off {before} {unit} on average.",
                before=format_figure(before),
                unit=sites.unit,
            ),
        ]
    label = tr("Cut off ({unit})", unit=sites.unit)
    add_exceedance(result, tr("Chance of more being cut off"), label, cases)
