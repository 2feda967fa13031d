"""What becomes of the elements that a hazard map does not cover."""

import numpy as np

from ...reliability.arrays import Bools, Floats
from ..hazard.earthquakes import GivenEarthquake
from ..hazard.imported_fields import ImportedFields
from ..hazard.sample_points import SamplePoints
from ..network.field_values import Values
from ..support.language import tr
from ..support.notes import GRAVE, name_some


def fill_off_map(
    ground: Floats, points: SamplePoints, quake: GivenEarthquake | ImportedFields, values: Values
) -> tuple[Floats, Bools]:
    """Shaking for the points that the map does not cover, and the elements that fail for it."""
    network, treatment, outside = (
        values.network,
        quake.options.outside_map,
        np.isnan(ground).any(axis=1),
    )
    link_count = network.graph.link_count
    element_count = link_count + network.graph.node_count
    off_map = np.bincount(points.element, outside, element_count)[:element_count] > 0
    off_map[:link_count] &= network.damageable
    if off_map.any():
        links, nodes = np.split(off_map, [link_count])
        consequence = {
            "nearest": tr(
                "They take the shaking of the nearest mapped part of the network (see --outside-map)."
            ),
            "safe": tr("They are taken to be safe there, as asked."),
            "fail": tr("They are taken to fail, as asked."),
        }
        facts = {
            "links": int(links.sum()),
            "file": quake.name,
            "names": name_some(dict.fromkeys(network.feature_ids[network.row[links]])),
        }
        message = (
            tr(
                "{links:,} links and {nodes:,} nodes that can fail lie partly or wholly outside "
                "{file} (features {names}).",
                nodes=int(nodes.sum()),
                **facts,
            )
            if nodes.any()
            else tr(
                "{links:,} links lie partly or wholly outside {file} (features {names}).", **facts
            )
        )
        # One failed link can change everything, while the nearest shaking is a fair guess.
        impact = outside.mean() if treatment != "fail" else max(outside.mean(), GRAVE)
        values.notes.warn(f"{message} {consequence[treatment]}", impact=impact)
    if treatment == "nearest":
        ground = np.column_stack([points.fill_gaps(level) for level in ground.T])
    else:
        ground = np.where(np.isnan(ground), -np.inf, ground)
    return ground, off_map & (treatment == "fail")
