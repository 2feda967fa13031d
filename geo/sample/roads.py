"""The fictional town's roads: districts of gridded streets, main roads, bridges and hill roads."""

import geopandas as gpd
import numpy as np
import shapely
from shapely import affinity
from shapely.ops import nearest_points

from ...reliability.arrays import Bools
from ...reliability.graph import Graph
from .ground import draw_plain, draw_river, is_soft, river_x

DISTRICTS = {
    "Honmachi": (-550, 1150), "Minato": (-1500, 450), "Nishihama": (-2350, 800),
    "Teramachi": (-1450, 1550), "Sakura": (-650, 2250), "Midori": (-1500, 2600),
    "Kitano": (-600, 3100), "Kawabata": (900, 900), "Shiomi": (2050, 500),
    "Asahi": (1750, 1500), "Wakaba": (650, 1950), "Higashioka": (1500, 2500),
}  # fmt: skip
VILLAGES = {"Okusawa": (-2900, 3300), "Takamine": (2750, 3250), "Kamiyama": (700, 4150)}
_BRIDGES = {"Minato Bridge": 620, "Naka Bridge": 1500, "Kami Bridge": 2650}
_CLASSES = {  # Width in metres, speed in km/h, and breaks per km on firm ground.
    "main": (12, 40, 0.12), "street": (5, 20, 0.7), "bridge": (10, 40, 1.0), "hill": (5, 25, 0.25),
}  # fmt: skip
_SOFT_GROUND_FACTOR = 3

Drawn = tuple[str, str, shapely.Geometry]
"""A road's name, class and shape."""


def make_roads(random: np.random.Generator) -> gpd.GeoDataFrame:
    """One feature for each stretch between junctions."""
    land = draw_plain().difference(draw_river())
    drawn: list[Drawn] = [("Ring Road", "main", land.boundary)]
    for name, cell in zip(DISTRICTS, divide_plain(), strict=True):
        drawn.append((f"{name} Avenue", "main", cell.boundary.intersection(land.buffer(1))))
        drawn += _draw_streets(name, cell.intersection(land), random)
    for name, y in _BRIDGES.items():
        across = shapely.LineString([(river_x(y) - 400, y), (river_x(y) + 400, y)])
        drawn.append((name, "bridge", across.intersection(draw_river().buffer(1))))
    for name, xy in VILLAGES.items():
        drawn += _draw_village(name, shapely.Point(xy), land, random)
    return _describe(_join(drawn, random), drawn)


def divide_plain() -> np.ndarray:
    """A cell for each district. The outer ones reach beyond the plain."""
    centres, land = shapely.multipoints(list(DISTRICTS.values())), draw_plain() - draw_river()
    return shapely.get_parts(shapely.voronoi_polygons(centres, extend_to=land, ordered=True))


def _draw_streets(
    name: str, district: shapely.Geometry, random: np.random.Generator
) -> list[Drawn]:
    centre = np.array(DISTRICTS[name])
    block = 75 + np.hypot(*(centre - DISTRICTS["Honmachi"])) / 50  # Blocks grow outwards.
    streets = []
    angle = random.uniform(0, 90)
    for spacing, turn in ((block, 0), (1.45 * block, 90)):
        for offset in np.arange(-1300, 1300, spacing):
            y = offset + random.normal(0, spacing / 10)
            line = affinity.rotate(
                shapely.LineString([(-1500, y), (1500, y)]), angle + turn, (0, 0)
            )
            streets.append(affinity.translate(line, *centre).intersection(district.buffer(1)))
    streets = [street for street in streets if street.length > 60]
    return [
        (f"{name} {number} Street", "street", street) for number, street in enumerate(streets, 1)
    ]


def _draw_village(
    name: str, centre: shapely.Point, land: shapely.Geometry, random: np.random.Generator
) -> list[Drawn]:
    start, end = shapely.get_coordinates([nearest_points(land.buffer(-1), centre)[0], centre])
    along = np.linspace(0, 1, 40)[:, None]
    bends = 0.07 * np.sin(along * 5 * np.pi) * np.sin(along * np.pi)
    road = start + along * (end - start) + bends * (end - start)[::-1] * (1, -1)
    lanes = [
        shapely.LineString([end, end + 230 * np.array([np.cos(angle), np.sin(angle)])])
        for angle in np.arange(0, 6, 1.3) + random.uniform(0, 1)
    ]
    village = shapely.union_all([centre.buffer(140, quad_segs=4).boundary, *lanes])
    return [(f"{name} Road", "hill", shapely.LineString(road)), (f"{name} Lane", "street", village)]


def _join(drawn: list[Drawn], random: np.random.Generator) -> np.ndarray:
    """Cut the lines at junctions, trim overshoots, thin out the grid and keep what is connected."""
    lines = shapely.get_parts(shapely.union_all([shape for _, _, shape in drawn], grid_size=0.1))
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    is_street = np.array([kind == "street" for _, kind, _ in drawn])[_find_drawn(lines, drawn)]
    lines = lines[~is_street | (random.random(len(lines)) > 0.13)]
    for _ in range(3):
        graph = _graph_of(lines)
        connected = graph.label_components()[graph.tail] == 0
        lines = lines[connected & ~_find_stubs(lines, shorter_than_m=25)]
    return lines


def _find_stubs(lines: np.ndarray, *, shorter_than_m: float) -> Bools:
    graph = _graph_of(lines)
    dead_end = (graph.degree[graph.tail] == 1) | (graph.degree[graph.head] == 1)
    return dead_end & (shapely.length(lines) < shorter_than_m)


def _graph_of(lines: np.ndarray) -> Graph:
    ends = shapely.get_coordinates(shapely.get_point(lines[:, None], [0, -1]))
    places, node = np.unique(ends, axis=0, return_inverse=True)
    return Graph.of(len(places), node)


def _find_drawn(lines: np.ndarray, drawn: list[Drawn]) -> np.ndarray:
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    return shapely.STRtree([shape for _, _, shape in drawn]).nearest(middles)


def _describe(lines: np.ndarray, drawn: list[Drawn]) -> gpd.GeoDataFrame:
    names, kinds = np.array([road[:2] for road in drawn], dtype=object)[_find_drawn(lines, drawn)].T
    # An avenue's overshoot counts as a street, so that the emergency roads alone show no gaps.
    emergency = np.flatnonzero((kinds == "main") | (kinds == "bridge"))
    kinds[emergency[_find_stubs(lines[emergency], shorter_than_m=0.5)]] = "street"
    width_m, speed_kmh, rate = np.array([_CLASSES[kind] for kind in kinds]).T
    soft = is_soft(shapely.get_coordinates(shapely.centroid(lines)))
    price_per_m2 = np.where(kinds == "bridge", 0.15, 0.03)
    columns = {
        "name": names,
        "class": kinds,
        "ground": np.where(soft, "soft", "firm"),
        "width_m": width_m,
        "speed_kmh": speed_kmh,
        "breaks_km": np.round(rate * np.where(soft, _SOFT_GROUND_FACTOR, 1), 2),
        "cost_myen": np.ceil(shapely.length(lines) * width_m * price_per_m2),
    }
    return gpd.GeoDataFrame(columns, geometry=lines)
