"""What each link and node can bear, from every source that the options name."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...reliability.arrays import Floats
from ..hazard.coefficients import Models
from ..network.field_values import Values
from ..network.model import Network
from ..options.base import OptionError
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes
from .borings import Borings, read_borings
from .tees import rate_tees

FARTHEST_KM = 20_000.0
"""Stands for an infinite critical distance, which arithmetic could not carry."""


@dataclass(frozen=True, eq=False)
class Capacity:
    """One row an element, links first, and one column for each end. A node's two are the same."""

    distance_km: Floats
    """Critical distances that were given directly; 0 where there is none."""
    pga_gal: Floats
    """The least acceleration that breaks it; infinite where none does."""
    cause: np.ndarray
    """For each element, what sets that acceleration: "pga", "liquefaction" or "tee"."""
    borings: Borings | None


def load_capacity(values: Values, models: Models) -> Capacity:
    network, options, notes = values.network, values.options, values.notes
    if not (options.has_critical_distance or options.has_critical_pga):
        raise InputError(
            tr(
                "Say when links or nodes fail, with --critical-distance, --critical-pga, --borings or --tees."
            )
        )
    links = network.graph.link_count
    distance = np.zeros((links + network.graph.node_count, 2))
    distance[:links] = _read_link_distances(values)
    nodes, given = values.of_nodes("node_critical_distance")
    np.maximum.at(distance, links + nodes, given.clip(0, FARTHEST_KM)[:, None])

    causes = ("pga", "liquefaction", "tee")
    by_cause = np.full((len(causes), *distance.shape), np.inf)
    direct, liquefying, straining = by_cause
    direct[:links] = values.of_links("critical_pga", np.inf, positive=True)[:, None]
    nodes, given = values.of_nodes("node_critical_pga", positive=True)
    np.minimum.at(direct, links + nodes, given[:, None])
    borings = None
    if options.borings:
        borings = read_borings(
            options.borings, network.projection, models, notes, crs=options.table_crs
        )
        liquefying[:links] = _rate_liquefaction(network, borings, notes)
    if options.tees:
        nodes, given = rate_tees(values, borings, models)
        np.minimum.at(straining, links + nodes, given[:, None])
    cause = np.array(causes, dtype=object)[by_cause.min(axis=2).argmin(axis=0)]
    return Capacity(distance, by_cause.min(axis=0), cause, borings)


def _read_link_distances(values: Values) -> Floats:
    options = values.options
    start = values.of_links("critical_distance", 0.0).clip(0, FARTHEST_KM)[:, None]
    if options.critical_distance_end is None:
        return start
    if options.critical_distance is None:
        raise OptionError(
            "critical_distance_end", tr("Give --critical-distance too, for the near end.")
        )
    end = values.of_links("critical_distance_end", 0.0).clip(0, FARTHEST_KM)[:, None]
    return start + (end - start) * values.network.along


def _rate_liquefaction(network: Network, borings: Borings, notes: Notes) -> Floats:
    notes.assume(
        tr(
            "{file}: a link fails where any layer liquefies (F_L ≤ 1), judged at its two ends from "
            "the nearest of {count:,} borings. The F_L method is confirmed by secondary sources "
            "only, and this is no design check.",
            file=borings.origin,
            count=len(borings.logs),
        )
    )
    at_nodes = borings.interpolate_critical(network.node_xy, notes)
    ends = np.column_stack([network.graph.tail, network.graph.head])
    return np.where(network.damageable[:, None], at_nodes[ends], np.inf)
