"""Who is cut off from the sources."""

import numpy as np

from ....reliability.arrays import Floats, Ints
from ....reliability.estimates import Estimate, share_error
from ....reliability.isolation.component_sampling import Isolation
from ....reliability.supply import Supply
from ...network.model import Network
from ...results.formatting import format_figure
from ...results.ranges import LossRange, add_exceedance
from ...results.result import Layer, MapView, Result, summarise, summarise_demand
from ...results.shared_layers import source_layer
from ...results.styles import NEUTRAL, Plain, Swatch, style_risk
from ...sites.attachment import Attachment, warn_of_unservable
from ...support.language import tr
from ...support.notes import Notes
from ...support.text import format_estimate, format_percent


def add_cut_off(
    result: Result,
    network: Network,
    isolation: Isolation,
    sites: Attachment,
    notes: Notes,
    *,
    is_certain: bool,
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
    places = "demands" if sites.demands else "nodes"
    result.maps.append(MapView("cut_off", title, ("links", places, "sources"), faint=("links",)))
    warn_of_unservable(network, sites, notes)
    _add_totals(result, isolation, sites, is_certain)


def _reach_columns(isolation: Isolation, supply: Supply, nodes: Ints) -> dict[str, Floats]:
    tally = isolation.tally
    reached = tally.reached[nodes]
    servable = supply.reach.undamaged[nodes]
    columns = {
        "p_reach": reached / tally.samples,
        "reach_err": np.where(servable, share_error(reached, tally.samples), 0),
        "p_cut_off": np.where(servable, (tally.samples - reached) / tally.samples, np.nan),
    }
    if isolation.baseline:
        columns["p_before"] = isolation.baseline.reached[nodes] / tally.samples
    return columns


def _add_totals(result: Result, isolation: Isolation, sites: Attachment, is_certain: bool) -> None:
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
        "The damage cuts off {cut_off} of {total:,.10g} {unit} ({share}) on average.",
        cut_off=format_estimate(cut_off.value, cut_off.error),
        total=round(servable, 2 if servable < 1000 else 0),
        unit=sites.unit,
        share=format_percent(cut_off.value / servable if servable else 0),
    )
    if is_certain and not isolation.baseline:
        result.sentences.insert(0, result.headline)
        result.headline = tr(
            "Cut off by the known damage: {cut_off} of {total} {unit}. Closures that are not yet "
            "reported may cut off more.",
            cut_off=format_figure(Estimate.exactly(cut_off.value)),
            total=format_figure(Estimate.exactly(servable)),
            unit=sites.unit,
        )
        return
    result.sentences[:0] = [average, result.headline]
    result.headline = tr("Cut off: {range}.", range=spread.describe(sites.unit))
    if not cut_off.value:
        result.sentences.append(
            tr(
                "No sample cut anything off, so the chance of that is below {bound} (95 % confidence).",
                bound=format_percent(min(1, 3 / isolation.tally.samples)),
            )
        )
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
            average,
            tr(
                "Without your changes it cuts off {before}: a change of {change}.",
                before=format_estimate(before.value, before.error),
                change=format_estimate(change.value, change.error),
            ),
        ]
    label = tr("Cut off ({unit})", unit=sites.unit)
    add_exceedance(result, tr("Chance of more being cut off"), label, cases)
