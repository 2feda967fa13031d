"""Small random networks as ordinary files, with every damage state worked out by NetworkX.

Nothing here uses Quakeline, so that every command can be held to the same independent answers.
"""

import itertools
import math
import random
from dataclasses import dataclass
from functools import cached_property

import geopandas
import networkx as nx
import pyproj
import shapely

TO_DEGREES = pyproj.Transformer.from_crs(6677, 4326, always_xy=True)
GEOD = pyproj.Geod(ellps="GRS80")


def ground_km(points):
    return GEOD.line_length(*TO_DEGREES.transform(*zip(*points, strict=True))) / 1000


@dataclass
class Village:
    """Places are coordinates. A link is (tail, bend, head), and a feature is a run of links."""

    features: list
    survival: list
    way: list
    node_survival: dict
    sources: list
    demands: list
    people: list

    @classmethod
    def random(cls, seed, *, oneway=False, weak_nodes=False, stray=False):
        rng = random.Random(seed)

        def place():
            return rng.uniform(0, 3000), rng.uniform(0, 3000)

        nodes = [place() for _ in range(4)]
        a, b, c, d = nodes
        # The spur at b splits the first feature into two links. Others may be parallel.
        routes = [(a, b, c), (b, d), *(rng.sample(nodes, 2) for _ in range(rng.randint(0, 2)))]
        if stray:
            nodes += [place(), place()]
            routes.append(nodes[-2:])
        features = [[(u, place(), v) for u, v in itertools.pairwise(route)] for route in routes]
        spots = nodes + [bend for links in features for _, bend, _ in links]
        weak = rng.sample(nodes, 2) if weak_nodes else []
        return cls(
            features,
            [rng.choice([0, 1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.9, 0.95]) for _ in features],
            [rng.choice("BBFT" if oneway else "B") for _ in features],
            {node: rng.choice([0.7, 0.9]) for node in weak},
            rng.choices(spots, k=rng.randint(1, 2)),
            rng.choices(spots, k=3),
            [rng.randint(1, 99) for _ in range(3)],
        )

    def write(self, folder, crs=6677, suffix="gpkg"):
        """Write the files, and give the network's path, the damage options and the site options."""

        def save(name, shapes, **fields):
            path = folder / f"{name}.{suffix}"
            geopandas.GeoDataFrame(fields, geometry=shapes, crs=6677).to_crs(crs).to_file(path)
            return path

        lines = [[run[0][0], *(at for link in run for at in link[1:])] for run in self.features]
        shapes = [shapely.LineString(line) for line in lines]
        roads = save("roads", shapes, p=self.survival, way=self.way)
        damage = ["--survival", "p"]
        if weak := self.node_survival:
            nodes = save("nodes", shapely.points(list(weak)), q=list(weak.values()))
            damage += ["--nodes", nodes, "--node-survival", "q"]
        sites = ["--sources", save("sources", shapely.points(self.sources))]
        sites += ["--demands", save("demands", shapely.points(self.demands), people=self.people)]
        return [roads, "--oneway", "way"], damage, [*sites, "--weight", "people"]

    @cached_property
    def nodes(self):
        return {at for run in self.features for link in run for at in link[::2]}

    @cached_property
    def pieces(self):
        """(tail, head, km, survival, way) for each link, or each half where a site is on its bend."""
        pieces = []
        for run, survival, way in zip(self.features, self.survival, self.way, strict=True):
            whole = sum(map(ground_km, run))
            for link in run:
                halved = link[1] in self.sources + self.demands
                for part in (link[:2], link[1:]) if halved else (link,):
                    km = ground_km(part)
                    pieces.append((part[0], part[-1], km, survival ** (km / whole), way))
        return pieces

    def graph(self, pieces, failed_nodes=()):
        graph = nx.MultiDiGraph()
        graph.add_nodes_from([*self.nodes, *self.sources, *self.demands])
        for tail, head, km, _, way in pieces:
            if tail not in failed_nodes and head not in failed_nodes:
                ways = {"F": [(tail, head)], "T": [(head, tail)], "B": [(tail, head), (head, tail)]}
                graph.add_edges_from(ways[way], km=km)
        graph.graph["sources"] = set(self.sources) - set(failed_nodes)
        return graph

    @cached_property
    def states(self):
        """(chance, graph) for every damage state that can happen."""
        chances = [piece[3] for piece in self.pieces] + list(self.node_survival.values())
        states = []
        for up in itertools.product([True, False], repeat=len(chances)):
            if chance := math.prod(p if ok else 1 - p for p, ok in zip(chances, up, strict=True)):
                nodes = zip(self.node_survival, up[len(self.pieces) :], strict=True)
                failed = [node for node, ok in nodes if not ok]
                states.append((chance, self.graph(itertools.compress(self.pieces, up), failed)))
        return states

    def expect(self, measure):
        return sum(chance * measure(graph) for chance, graph in self.states)

    def distances(self, graph):
        sources = graph.graph["sources"]
        return nx.multi_source_dijkstra_path_length(graph, sources, weight="km") if sources else {}

    def count_components(self, graph):
        return sum(bool(each & self.nodes) for each in nx.weakly_connected_components(graph))

    def reach(self, place, km=math.inf):
        return self.expect(lambda graph: self.distances(graph).get(place, math.nan) <= km)

    def reach_all(self, places):
        return self.expect(lambda graph: set(places) <= set(self.distances(graph)))
