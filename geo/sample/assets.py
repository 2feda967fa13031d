"""The fictional town's bridges and slopes, with what it costs to strengthen each."""

import geopandas as gpd
import numpy as np
import shapely
from shapely.ops import substring

from .ground import draw_plain
from .roads import DISTRICTS

_RIVER_BRIDGES = {  # Year of design, and cost in millions of yen.
    "Minato Bridge": (1964, 260), "Naka Bridge": (1998, 180), "Kami Bridge": (1972, 210),
}  # fmt: skip
_VALLEY_BRIDGES = {  # The road, how far along it, the year and the cost.
    "Okusawa Bridge": ("Okusawa Road", 0.45, 1958, 30),
    "Takamine Bridge": ("Takamine Road", 0.12, 1987, 50),
    "Kamiyama Bridge": ("Kamiyama Road", 0.25, 1969, 35),
}
_HILL_SLOPES = {  # The road, and how far along it.
    "Tengu Cliff": ("Okusawa Road", 0.2), "Hebi Bend": ("Okusawa Road", 0.62),
    "Okusawa Cutting": ("Okusawa Road", 0.8), "Kaya Slope": ("Takamine Road", 0.4),
    "Takamine Pass": ("Takamine Road", 0.72), "Sugi Slope": ("Kamiyama Road", 0.6),
}  # fmt: skip
_AT_THE_FOOT_OF_HILLS = ("Nishihama", "Midori", "Higashioka", "Asahi")
_SPAN_M, _SLOPE_M, _COST_PER_HECTARE = 40, 110, 40


def make_bridges(roads: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    rows = [(name, *facts, _whole(roads, name)) for name, facts in _RIVER_BRIDGES.items()]
    rows += [
        (name, year, cost, _stretch(_whole(roads, road), along, _SPAN_M))
        for name, (road, along, year, cost) in _VALLEY_BRIDGES.items()
    ]
    return gpd.GeoDataFrame(rows, columns=["name", "year", "cost_myen", "geometry"])


def make_slopes(roads: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Above the hill roads, and where districts back on to the hills."""
    feet = {
        name: _stretch(_whole(roads, road), along, _SLOPE_M)
        for name, (road, along) in _HILL_SLOPES.items()
    }
    edge = shapely.line_merge(draw_plain().boundary & shapely.box(-9000, 600, 9000, 9000))
    for district in _AT_THE_FOOT_OF_HILLS:
        along = edge.project(shapely.Point(DISTRICTS[district]), normalized=True)
        feet[f"{district} Bluff"] = _stretch(edge, along, 2.5 * _SLOPE_M)
    zones = shapely.buffer(list(feet.values()), 35, quad_segs=4)
    cost = np.round(shapely.area(zones) / 10_000 * _COST_PER_HECTARE)
    return gpd.GeoDataFrame({"name": list(feet), "cost_myen": cost}, geometry=zones)


def _whole(roads: gpd.GeoDataFrame, name: str) -> shapely.LineString:
    """A road's longest run, from its end that is nearer the shore."""
    runs = shapely.get_parts(shapely.line_merge(roads[roads["name"] == name].union_all()))
    line = runs[shapely.length(runs).argmax()]
    return line if line.coords[0][1] <= line.coords[-1][1] else line.reverse()


def _stretch(line: shapely.LineString, along: float, length_m: float) -> shapely.LineString:
    middle = along * line.length
    return substring(line, max(0, middle - length_m / 2), middle + length_m / 2)
