"""Roads, places and assets by the names that people know. A number is the last resort."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from ...reliability.arrays import Floats, Ints
from ..damage.asset_list import AssetList
from ..network.model import Network
from ..network.road_tags import read_road_classes
from ..options.common import NamingOptions
from ..reading.points import read_places
from ..reading.table import Table
from ..support.errors import InputError
from ..support.language import later, tr
from ..support.notes import Notes

_NOT_SETTLEMENTS = (
    "country",
    "state",
    "province",
    "region",
    "county",
    "sea",
    "ocean",
    "locality",
    "islet",
)
_MUNICIPALITY_FIELDS = (
    "municipality", "市区町村名", "市町村名", "市区町村", "市町村", "市町名", "自治体名",
    "都道府県名及び市町村名", "city_name", "city", "addr:city", "is_in:city", "N03_004",
)  # fmt: skip
_KINDS = {
    "bridge": later("Bridge"),
    "slope": later("Slope"),
    "liquefaction": later("Liquefaction"),
    "flood": later("Flooding"),
    "closure": later("Observed closure"),
}
_ROAD_CLASSES = {
    "motorway": later("motorway"),
    "trunk": later("trunk road"),
    "primary": later("primary road"),
    "secondary": later("secondary road"),
    "tertiary": later("tertiary road"),
    "unclassified": later("unclassified road"),
    "residential": later("residential road"),
    "minor": later("minor road"),
}
_MODES = {
    "road": later("Road damage"),
    "cabinet-office": later("Road damage"),
    "bridges": later("Bridges"),
    "zones": later("Failure zones"),
    "blockage": later("Collapsed buildings"),
    "closures": later("Observed closures"),
    "hazus": later("Pipe breaks"),
    "ala": later("Pipe breaks"),
    "isoyama": later("Pipe breaks"),
    "survival": later("Given chances"),
    "damage_rate": later("Given damage rate"),
}


@dataclass(frozen=True, eq=False)
class Gazetteer:
    """Named places, which lend their names to whatever is nearest."""

    names: np.ndarray
    tree: shapely.STRtree
    municipalities: np.ndarray
    """Empty texts where the file gives none."""

    @classmethod
    def load(cls, network: Network, options: NamingOptions, notes: Notes) -> Gazetteer | None:
        if options.place_names is None:
            return None
        crs = getattr(options, "sites_crs", None)
        places = read_places(options.place_names, network.projection, notes=notes, crs=crs)
        names, table = places.table.names(), places.table
        usable = np.array([not name.startswith("#") for name in names])
        if kind := table.find("place"):
            usable &= ~np.isin(table.texts(kind), _NOT_SETTLEMENTS)
        if not usable.any():
            raise InputError(
                tr(
                    "{file} holds no names. Put them in a field called name or 名称.",
                    file=table.origin,
                )
            )
        notes.assume(
            tr(
                "People and unnamed roads go by the nearest of the {count:,} named settlements in "
                "{file}. That is no official boundary.",
                count=int(usable.sum()),
                file=table.origin,
            )
        )
        return cls(
            names[usable],
            shapely.STRtree(places.shapes[usable]),
            read_municipalities(table)[usable],
        )

    def nearest(self, xy: Floats) -> Ints:
        return self.tree.nearest(shapely.points(xy)) if len(xy) else np.empty(0, dtype=np.int64)

    def name_nearest(self, points: np.ndarray) -> np.ndarray:
        return self.distinct_names[self.nearest(shapely.get_coordinates(points))]

    @cached_property
    def distinct_names(self) -> np.ndarray:
        """Namesakes are told apart by their municipality, or else by a neighbour."""
        names = add_municipalities(self.names, self.municipalities)
        repeated = pd.Series(names).duplicated(keep=False).to_numpy()
        if repeated.any() and not repeated.all():
            shapes = self.tree.geometries
            neighbours = shapely.STRtree(shapes[~repeated]).nearest(shapes[repeated])
            names[repeated] = [
                tr("{name} (near {place})", name=name, place=place)
                for name, place in zip(
                    names[repeated], self.names[~repeated][neighbours], strict=True
                )
            ]
        return names


def read_municipalities(table: Table) -> np.ndarray:
    """Each row's city, town or village, or an empty text."""
    field = table.find(*_MUNICIPALITY_FIELDS)
    return table.texts(field) if field else np.full(len(table), "", dtype=object)


def add_municipalities(names: np.ndarray, municipalities: np.ndarray) -> np.ndarray:
    """The names, with its municipality after each that another municipality has too."""
    homes = Counter(name for name, _ in set(zip(names, municipalities, strict=True)))
    return np.array(
        [
            tr("{name} ({municipality})", name=name, municipality=home)
            if home and homes[name] > 1
            else name
            for name, home in zip(names, municipalities, strict=True)
        ],
        dtype=object,
    )


def name_links(network: Network, links: Ints, places: Gazetteer | None = None) -> np.ndarray:
    """Each link's street or route; or else its class and the place that it is near, or its number."""
    table = network.table.take(network.row[links])
    names, kinds = table.names(), read_road_classes(table)
    nameless = np.flatnonzero([name.startswith("#") for name in names])
    near = (
        places.names[places.nearest(network.middles(links[nameless]))]
        if places
        else [""] * len(nameless)
    )
    for at, place in zip(nameless, near, strict=True):
        if place:
            names[at] = tr("{road} near {place}", road=name_road_class(kinds[at]), place=place)
    return names


def name_road_class(kind: str) -> str:
    """A class of OpenStreetMap's in the reader's language, and any other as it is written."""
    if kind in _ROAD_CLASSES:
        return tr(_ROAD_CLASSES[kind])
    if not kind.isascii():
        return kind
    return tr("{kind} road", kind=kind) if kind else tr("link")


def name_nodes(network: Network, nodes: Ints) -> np.ndarray:
    """Each node's own name, or that of the streets that meet there, or its number."""
    if network.node_table:
        return network.node_table.take(nodes).names()
    graph, streets, names = network.graph.two_way, network.table.names()[network.row], []
    for node in nodes:
        meeting = streets[graph.arcs.link[graph.arcs.start[node] : graph.arcs.start[node + 1]]]
        named = [each for each in dict.fromkeys(meeting) if not each.startswith("#")]
        names.append(" / ".join(named[:2]) or tr("node {node}", node=node))
    return np.array(names, dtype=object)


def name_assets(network: Network, assets: AssetList, places: Gazetteer | None = None) -> np.ndarray:
    """Each asset's kind, with its name or else the road that it is on."""
    links = assets.main_links(network)
    roads, names, count = (
        name_links(network, links, places),
        assets.names.copy(),
        Counter(assets.names),
    )
    for at in (at for at, name in enumerate(names) if name and count[name] > 1):
        names[at] = assets.ids[at]
        if places:
            [place] = places.names[places.nearest(network.middles(links[[at]]))]
            names[at] = tr("{road} near {place}", road=names[at], place=place)
    labels = (
        f"{name_kind(kind)}: {name or (own if road.startswith('#') else road)}"
        for kind, name, own, road in zip(assets.kinds, names, assets.ids, roads, strict=True)
    )
    return np.array(list(labels), dtype=object)


def name_kind(kind: str) -> str:
    return tr(_KINDS[kind])


def name_mode(name: str) -> str:
    """A failure mode in a planner's words, unless they have named it themselves."""
    return tr(_MODES[name]) if name in _MODES else name
