"""A section's name: its route, and where it runs from and to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from scipy.spatial.distance import cdist

from ....reliability.arrays import Ints
from ...network.model import Network
from ...results.naming import Gazetteer
from ...support.language import tr
from .landmarks import Landmarks
from .routes import Routes


@dataclass(frozen=True, eq=False)
class SectionNamer:
    network: Network
    routes: Routes
    places: Gazetteer | None
    landmarks: Landmarks

    def name(self, links: Ints) -> str:
        network, routes = self.network, self.routes
        lengths = pd.Series(network.length_km[links], [*map(routes.describe, links)])
        road = str(lengths.groupby(level=0).sum().round(6).idxmax())
        ends = [self._name_end(node, road) for node in self._find_ends(links)]
        match [each for each in dict.fromkeys(ends) if each]:
            case [first, last]:
                return tr("{road}, from {first} to {last}", road=road, first=first, last=last)
            case [place] if self.places or network.node_table or road in routes.name[links]:
                return tr("{road} near {place}", road=road, place=place)
        if road in routes.name[links]:
            return road
        centre = shapely.multilinestrings(network.shapes[links]).centroid
        if landmark := self.landmarks.near(shapely.get_coordinates(centre))[0]:
            return tr("{road} near {place}", road=road, place=landmark)
        return f"{road} #{network.feature_ids[network.row[links].min()]}"

    def _find_ends(self, links: Ints) -> Ints:
        """The two that lie farthest apart, the western first. A ring has only one."""
        graph = self.network.graph
        nodes, count = np.unique([graph.tail[links], graph.head[links]], return_counts=True)
        tips = nodes[count != 2] if (count != 2).any() else nodes[[graph.degree[nodes].argmax()]]
        tips = tips[np.lexsort(self.network.node_xy[tips].round(1).T[::-1])]
        apart = cdist(self.network.node_xy[tips], self.network.node_xy[tips]).round(1)
        return tips[list(divmod(int(apart.argmax()), len(tips)))]

    def _name_end(self, node: int, road: str) -> str:
        """The nearest place, or the node's own name, or that of a road that meets there."""
        network = self.network
        if self.places:
            return self.places.names[self.places.nearest(network.node_xy[[node]])[0]]
        if network.node_table and not (own := self._node_names[node]).startswith("#"):
            return own
        arcs = network.graph.two_way.arcs
        links = arcs.link[arcs.start[node] : arcs.start[node + 1]]
        meeting = self.routes.name[
            links[network.is_inside[links] & (self.routes.service[links] == "")]
        ]
        return min(set(meeting) - {road, ""}, default="")

    @cached_property
    def _node_names(self) -> np.ndarray:
        assert self.network.node_table
        return self.network.node_table.names()
