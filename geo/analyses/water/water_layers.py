"""Pressure on the map, and the supply to named places."""

import numpy as np

from ....reliability.arrays import Floats
from ....reliability.damage import Damage
from ....reliability.estimates import share_error
from ...hydraulics.water_system import WaterSystem
from ...network.model import Network
from ...results.formatting import format_share
from ...results.naming import name_nodes
from ...results.result import Layer, MapView, Result, Sheet
from ...results.shared_layers import source_layer
from ...results.styles import style_ranges, style_risk
from ...sites.placement import Sites, locate_sites, place_at_nodes
from ...support.language import tr
from ...support.notes import Notes, name_some
from . import WaterOptions
from .sampling import Tally

_PRESSURE_STEPS = (0.25, 0.5, 1, 1.5, 2)
"""Times the pressure for full demand."""
_MOST_NAMED, _MOST_TOLD = 12, 5
_LEADING = ("delivered", "deliv_err", "p_low", "low_err", "p_dry", "dry_err")


def _label_fields() -> dict[str, str]:
    return {
        "pressure_m": tr("Mean pressure (m)"),
        "normal_m": tr("Pressure without damage (m)"),
        "p_low": tr("Chance of low pressure"),
        "p_dry": tr("Chance of no water"),
        "delivered": tr("Share of demand delivered"),
        "need_m3d": tr("Demand at that hour (m³ a day)"),
    }


def _list_figures(system: WaterSystem, tally: Tally) -> dict[str, Floats]:
    """For each junction."""
    varies = not tally.is_certain
    figures = {
        "pressure_m": tally.pressure_m.mean,
        "press_err": tally.pressure_m.error * varies,
        "normal_m": system.undamaged.pressure_m,
        "p_low": tally.low / tally.samples,
        "low_err": share_error(tally.low, tally.samples, varies),
        "p_dry": tally.dry / tally.samples,
        "dry_err": share_error(tally.dry, tally.samples, varies),
        "p_cut_off": tally.cut_off / tally.samples,
        "off_err": share_error(tally.cut_off, tally.samples, varies),
        "delivered": tally.supply.mean,
        "deliv_err": tally.supply.error * varies,
    }
    return {name: values[: len(system.demand)] for name, values in figures.items()}


def add_layers(
    result: Result, network: Network, system: WaterSystem, tally: Tally, damage: Damage
) -> None:
    graph, labels, count = network.graph, _label_fields(), len(system.demand)
    figures = _list_figures(system, tally) | {"need_m3d": 86_400 * system.demand.clip(0)}
    of_nodes = {
        name: np.append(values, np.full(graph.node_count - count, np.nan))
        for name, values in figures.items()
    }
    breaks = dict.fromkeys(float(f"{step * system.required_m:.2g}") for step in _PRESSURE_STEPS)
    pressure = style_ranges("pressure_m", labels["pressure_m"], breaks, low_is_bad=True)
    low = style_ranges("p_low", labels["p_low"], (0.01, 0.05, 0.2, 0.5, 0.8), percent=True)
    junctions = network.node_frame(**of_nodes).iloc[:count]
    ends = np.array([graph.tail, graph.head])
    # At the foot of a tank the pressure is always low, and nobody goes short for it.
    is_idle = (of_nodes["normal_m"] < system.required_m) & (of_nodes["need_m3d"] == 0)
    links = network.link_frame(
        pressure_m=np.fmin(*of_nodes["pressure_m"][ends]),
        p_low=np.fmax(*np.where(is_idle, np.nan, of_nodes["p_low"])[ends]),
        p_fail=1 - damage.average_link_survival,
    )
    lower_end = {
        "pressure_m": tr("Mean pressure at its lower end (m)"),
        "p_low": tr("Chance of low pressure at its worse end"),
    }
    result.layers += [
        Layer("junctions", tr("Junctions"), junctions, low, "dot", labels),
        Layer("links", tr("Links"), links, low, labels=lower_end),
    ]
    if len(feeding := system.sources[graph.degree[system.sources] > 0]):
        assert network.node_table is not None
        sources = place_at_nodes(network, network.node_table.take(feeding), feeding, Notes())
        result.layers.append(source_layer(network, sources))
    # A mean of full pressure and none looks sound, so the chance of too little comes first.
    mean = tr("Mean pressure, which hides the earthquakes that leave none")
    result.maps += [
        MapView("map", tr("Where water may run short"), ("links", "sources", "demands")),
        MapView("pressure", mean, ("links",), style=pressure),
        MapView("low_pressure", labels["p_low"], ("links", "junctions", "sources"), ("links",)),
    ]


def list_junctions(result: Result, network: Network, system: WaterSystem, tally: Tally) -> None:
    """Where no places are named, the model's own customers, by the water that they go without."""
    figures, need = _list_figures(system, tally), 86_400 * system.demand.clip(0)
    short, headings = need * (1 - figures["delivered"]), result.layer("junctions").headings
    order = np.argsort(-short.round(9), kind="stable")
    order = order[need[order] > 0]
    names = name_nodes(network, order)
    columns = {
        "need_m3d": (headings["need_m3d"], need),
        "short_m3d": (tr("Not delivered (m³ a day)"), short),
        "short_err": (tr("Standard error"), need * figures["deliv_err"]),
        **{name: (headings[name], figures[name]) for name in _LEADING},
    }
    table = {key: (heading, values[order]) for key, (heading, values) in columns.items()}
    title = tr("Junctions, by the water that they go without")
    result.sheets.insert(0, Sheet.of("places", title, {"name": (tr("Name"), names), **table}))
    if len(worst := names[short[order] > 0][:_MOST_TOLD]):
        result.sentences.append(
            tr(
                "The junctions that go without the most water are {names}. To list hospitals or "
                "shelters instead, give them as places to report.",
                names=name_some(worst),
            )
        )


def locate_places(network: Network, options: WaterOptions, notes: Notes) -> Sites | None:
    if not options.demands:
        options.warn_of_unused({"demand_name", "only_demands", "attach_distance"}, notes)
        return None
    notes.assume(tr("Each place has the pressure of the nearer junction on its pipe."))
    return locate_sites(
        network,
        options.demands,
        options.site_options,
        notes,
        name=options.demand_name,
        only=options.only_demands,
    )


def add_places(
    result: Result, network: Network, system: WaterSystem, tally: Tally, places: Sites
) -> None:
    graph, labels, count = network.graph, _label_fields(), len(system.demand)
    ends = np.array([graph.tail[places.link], graph.head[places.link]])
    near, far = np.where(places.fraction > 0.5, ends[::-1], ends)
    node = np.where(near < count, near, far).clip(max=count)
    # A pipe from tank to tank has no junction, and so no figures.
    figures = {
        name: np.append(values, np.nan)[node]
        for name, values in _list_figures(system, tally).items()
    }
    order = np.argsort(figures["delivered"], kind="stable")
    places, figures = places.take(order), {name: each[order] for name, each in figures.items()}
    features = places.to_features(network.projection, **figures)
    style = style_risk("p_low", labels["p_low"])
    names = places.names[:_MOST_NAMED]
    result.layers.append(Layer("demands", tr("Places"), features, style, "square", labels, names))

    headings = result.layer("demands").headings
    columns = {name: (headings[name], figures[name]) for name in (*_LEADING, *figures)}
    table = {"name": (tr("Name"), places.names), **columns}
    result.sheets.insert(0, Sheet.of("places", tr("Supply to each place"), table))
    result.summary["places"] = [
        {
            "name": name,
            "delivered": figures["delivered"][row],
            "delivered_error": figures["deliv_err"][row],
            "p_low": figures["p_low"][row],
            "p_low_error": figures["low_err"][row],
        }
        for row, name in enumerate(places.names)
    ]
    if np.isfinite(figures["delivered"][0]):
        result.sentences.append(
            tr(
                "Of the named places, {name} fares worst: it gets {share} of its demand on average, "
                "and its chance of low pressure is {chance}.",
                name=places.names[0],
                share=format_share(figures["delivered"][0], figures["deliv_err"][0]),
                chance=format_share(figures["p_low"][0], figures["low_err"][0]),
            )
        )
