"""Vs30 at the sample points: from a number, a field, a raster, a mesh or points."""

from pathlib import Path

import numpy as np

from ...reliability.arrays import Floats
from ..network.field_values import Values
from ..options.base import OptionError
from ..reading.map_values import MapFile, misses_network
from ..support.language import tr
from .sample_points import SamplePoints

_USUAL_FIELDS = ("vs30", "avs", "avs30")
_POSSIBLE = (30, 4000)
"""In m/s: from peat to the hardest rock."""


def read_vs30(values: Values, points: SamplePoints) -> Floats:
    options, notes = values.options, values.notes
    if isinstance(given := options.vs30, Path):
        vs30, origin = _read_map(given, values, points), given.name
    else:
        options.warn_of_unused({"vs30_field"}, notes)
        vs30, origin = _read_links(values, points), str(given)
    low, high = vs30.min(), vs30.max()
    if isinstance(given, float):
        notes.assume(tr("The ground has a Vs30 of {vs30:g} m/s everywhere.", vs30=given))
    elif round(low) == round(high):
        message = tr(
            "Vs30 comes from {origin}, and is {high:,.0f} m/s everywhere.", origin=origin, high=high
        )
        notes.assume(message)
    else:
        notes.assume(
            tr(
                "Vs30 comes from {origin}, and runs from {low:,.0f} to {high:,.0f} m/s.",
                origin=origin,
                low=low,
                high=high,
            )
        )
    if low < _POSSIBLE[0] or high > _POSSIBLE[1]:
        problem = tr(
            "No ground has a Vs30 of {value:g} m/s. Check the unit and the field.",
            value=low if low < _POSSIBLE[0] else high,
        )
        if isinstance(given, Path):
            raise OptionError("vs30", f"{origin}: {problem}")
        notes.warn(problem, impact=((vs30 < _POSSIBLE[0]) | (vs30 > _POSSIBLE[1])).mean())
    return vs30


def _read_links(values: Values, points: SamplePoints) -> Floats:
    """A node stands on its softest pipe's ground, and what has no pipe on the nearest one's."""
    graph, links = values.network.graph, values.of_links("vs30", np.nan, positive=True)
    nodes = np.full(graph.node_count, np.nan)
    np.fmin.at(nodes, np.concatenate([graph.tail, graph.head]), np.tile(links, 2))
    return points.fill_gaps(np.concatenate([links, nodes, [np.nan]])[points.element])


def _read_map(path: Path, values: Values, points: SamplePoints) -> Floats:
    options, notes = values.options, values.notes
    file = MapFile(
        path, options.vs30_field, "vs30_field", _USUAL_FIELDS, options.table_crs, options.map_reach
    )
    vs30 = file.read_at(points.xy, values.network.projection, notes)
    missing = ~(vs30 > 0)  # J-SHIS gives 0 at sea.
    if missing.all():
        raise misses_network(path)
    if missing.any():
        notes.warn(
            tr(
                "{file} has no Vs30 for {count:,} of the {total:,} points at which shaking is read. "
                "They take that of the nearest part of the network that has one.",
                file=path.name,
                count=int(missing.sum()),
                total=len(missing),
            ),
            impact=missing.mean(),
        )
    return points.fill_gaps(np.where(missing, np.nan, vs30))
