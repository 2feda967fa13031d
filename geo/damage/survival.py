"""From the damage options to a chance of survival for every link and node."""

import math
from collections.abc import Mapping

import numpy as np

from ...reliability.arrays import Floats
from ...reliability.damage import Damage
from ..hazard.coefficients import read_builtin
from ..hazard.event_set import load_event_set
from ..hazard.magnitudes import find_fault_kind, suggest_earthquake
from ..network.field_values import Values, keep_damageable, load_classes, read_field
from ..network.model import Network
from ..options.base import OptionError
from ..options.damage_options import SCENARIO_GROUPS, DamageOptions
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes
from .edits import apply_edits
from .scenario_loading import load_scenario


def load_damage(network: Network, options: DamageOptions, notes: Notes) -> Damage:
    """The damage that the options describe, with their what-if edits."""
    damage = load_given_damage(network, options, notes)
    if options.has_earthquake:
        damage = load_scenario(network, options, notes).damage(damage, notes)
    return apply_edits(network, damage, options, notes)


def load_given_damage(network: Network, options: DamageOptions, notes: Notes) -> Damage:
    """The failures that owe nothing to a scenario's shaking."""
    links = np.where(network.damageable, 1.0, options.equipment_survival)
    nodes = _node_survival(network, options, notes)
    if not options.has_earthquake:
        links[network.damageable] = _link_survival(keep_damageable(network), options, notes)
        notes.assume(tr("Links and nodes fail independently of one another."))
    if network.damageable.all():
        options.warn_of_unused({"equipment_survival"}, notes)
    else:
        notes.assume(
            tr(
                "The damage applies to pipes. Each pump and valve has a survival of {survival:g}.",
                survival=options.equipment_survival,
            )
        )
    return Damage.of(network.graph, links, nodes)


def spread_survival(
    network: Network, survival: float | str, classes: Mapping[str, float] | None = None
) -> Floats:
    """Each link's survival: a number as it is, or its feature's, shared out by length."""
    if not isinstance(survival, str):
        return np.full(network.graph.link_count, survival)
    return read_field(network.table, survival, classes, high=1)[network.row] ** network.share


def _link_survival(network: Network, options: DamageOptions, notes: Notes) -> Floats:
    if (
        options.zone
        or options.fragility
        or options.failure_modes
        or options.has_critical_distance
        or options.has_critical_pga
    ):
        if options.survival is None and options.damage_rate is None:
            raise InputError(_ask_for_earthquake(network, options))
        notes.assume(tr("The damage is as given, and comes from no fault zone or damage model."))
    else:
        parameters = options.parameters().values()
        of_scenarios = {each.name for each in parameters if each.group in SCENARIO_GROUPS}
        options.warn_of_unused(of_scenarios, notes)
    if options.node_survival == 1:
        options.warn_of_unused({"nodes"}, notes)
    classes = load_classes(options.classes, notes)
    rate = options.damage_rate
    if classes and not any(isinstance(value, str) for value in (options.survival, rate)):
        raise OptionError(
            "classes", tr("Name the field that holds the classes with --survival or --damage-rate.")
        )
    if options.survival is not None:
        return spread_survival(network, options.survival, classes)
    if rate is None:
        raise InputError(tr("Say how links fail, with --survival or --damage-rate."))
    rates = (
        read_field(network.table, rate, classes, high=math.inf)[network.row]
        if isinstance(rate, str)
        else rate
    )
    return np.exp(-np.where(network.length_km > 0, rates, 0) * network.length_km)


def _ask_for_earthquake(network: Network, options: DamageOptions) -> str:
    question = tr(
        "Say which earthquake: give --zone with --magnitude, --intensity or --hazard-map."
    )
    if options.zone is None:
        return question
    try:
        planes = load_event_set(network, options, 7, None, read_builtin(), Notes()).planes
    except InputError:
        return question
    length_km = sum(plane.length_km for plane in planes)
    suggestion = suggest_earthquake(length_km, find_fault_kind(options))
    return (
        question
        + " "
        + tr(
            "A fault {length:.3g} km long suggests about Mw {magnitude:g}.",
            length=length_km,
            magnitude=suggestion.magnitude,
        )
    )


def _node_survival(network: Network, options: DamageOptions, notes: Notes) -> Floats:
    given = options.node_survival
    nodes, table = Values(network, options, notes).described_nodes
    chances: Floats | float
    if not isinstance(given, str):
        chances = given
    elif table is not None:
        chances = table.numbers(given, high=1)
    else:
        raise OptionError(
            "node_survival", tr("This names a field of the node file. Give --nodes too.")
        )
    survival = np.ones(network.graph.node_count)
    np.multiply.at(survival, nodes, chances)  # Two facilities on one node must both survive.
    return survival
