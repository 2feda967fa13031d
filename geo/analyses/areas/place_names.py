"""Nodes and demands in a message: by their names, or by the streets that they lie near."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ....reliability.arrays import Floats, Ints
from ...network.model import Network
from ...sites.placement import Sites
from ...support.language import tr
from ...support.notes import name_some
from ...support.text import is_code

_NEAR_M, _MOST_NAMES, _MOST_STREETS, _MOST_POINTS = 1000, 3, 2, 2


@dataclass(frozen=True, eq=False)
class PlaceNamer:
    """A place is a node of the network or, after those, a demand."""

    network: Network
    demands: Sites | None
    xy: Floats

    def describe(self, places: Ints, *, limit: int = _MOST_NAMES) -> str:
        """Those with names by name, and the others by their number and whereabouts."""
        names = self._names[places]
        named = np.array([not is_code(name) for name in names], dtype=bool)
        is_node = places < self.network.graph.node_count
        parts = [name_some(dict.fromkeys(names[named]), limit=limit)] if named.any() else []
        for unnamed, unit in ((~named & ~is_node, tr("sites")), (~named & is_node, tr("nodes"))):
            if unnamed.any():
                parts.append(self._locate(places[unnamed], unit))
        return tr(", and ").join(parts)

    def _locate(self, places: Ints, unit: str) -> str:
        names, tree = self._landmarks
        points = shapely.points(self.xy[places])
        near = names[tree.query_nearest(points, max_distance=_NEAR_M)[1]]
        where = tr(", ").join(name for name, _ in Counter(sorted(near)).most_common(_MOST_STREETS))
        if not where:  # Nothing near has a name, so only coordinates can say where.
            xy = self.network.projection.to_source(self.xy[places])
            if len(xy) <= _MOST_POINTS:
                return name_points(xy)
            where = name_points(xy[[np.hypot(*(xy - xy.mean(axis=0)).T).argmin()]])
        return tr("{count:,} {unit} near {where}", count=len(places), unit=unit, where=where)

    @cached_property
    def _names(self) -> np.ndarray:
        table, count = self.network.node_table, self.network.graph.node_count
        names = np.full(len(self.xy), "#0", dtype=object)
        if table:
            names[: len(table)] = table.names()
        if self.demands:
            names[count:] = self.demands.names
        return names

    @cached_property
    def _landmarks(self) -> tuple[np.ndarray, shapely.STRtree]:
        network, inside = self.network, self.network.is_inside
        names = np.append(network.table.names()[network.row[inside]], self._names)
        shapes = np.append(network.shapes[inside], shapely.points(self.xy))
        named = np.array([not is_code(name) for name in names], dtype=bool)
        return names[named], shapely.STRtree(shapes[named])


def name_points(xy: Floats) -> str:
    return name_some((f"({x:z.9g}, {y:z.9g})" for x, y in xy), limit=5)
