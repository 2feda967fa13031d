"""The fictional town's river, coast, ground, borings and fault zone, in metres from mid-shore."""

import geopandas as gpd
import numpy as np
import shapely

from ...reliability.arrays import Bools, Floats

ORIGIN = np.array([-41_000.0, -96_000.0])
"""Where the town lies in its coordinate system: open sea, so that nobody takes it for real."""
CRS = "EPSG:6677"
_SPACING_M, _REACH_M = 330, 9000
_DEPTHS_M = np.array([2, 4, 6, 9, 12, 16, 20])


def river_x(y: Floats | float) -> Floats:
    return 250 + 330 * np.sin(np.asarray(y) / 620) - 0.12 * np.asarray(y)


def draw_river() -> shapely.Polygon:
    y = np.linspace(-600, 6000, 90)
    return shapely.LineString(np.column_stack([river_x(y), y])).buffer(85)


def draw_plain() -> shapely.Polygon:
    """The flat land between the shore and the hills."""
    angle = np.linspace(0, np.pi, 60)
    reach = 1 + 0.09 * np.sin(5 * angle + 1) + 0.05 * np.sin(9 * angle)
    hills = np.column_stack([2900 * reach * np.cos(angle), 250 + 3100 * reach * np.sin(angle)])
    x = np.linspace(hills[-1, 0], hills[0, 0], 40)[1:-1]
    shore = np.column_stack([x, 130 * np.cos(x / 800) + 330 * np.exp(-((x / 1500) ** 2)) - 150])
    return shapely.Polygon(np.vstack([hills, shore]))


def is_soft(xy: Floats) -> Bools:
    """Loose wet sand lies along the river, and under the reclaimed shore."""
    x, y = xy.T
    return (np.abs(x - river_x(y)) < _soft_bank_m(y)) | (y < _soft_shore_m(x))


def make_ground() -> gpd.GeoDataFrame:
    """Vs30 in m/s: low where `is_soft`, middling on the rest of the plain, and high in the hills."""
    y, x = np.linspace(0, 4700, 95), np.linspace(-_REACH_M, _REACH_M, 361)
    banks = [np.column_stack([river_x(y) + side * _soft_bank_m(y), y]) for side in (-1, 1)]
    shore = [*np.column_stack([x, _soft_shore_m(x)]), (_REACH_M, -1000), (-_REACH_M, -1000)]
    soft = shapely.Polygon(np.vstack([banks[0], banks[1][::-1]])) | shapely.Polygon(shore)
    plain, land = draw_plain() - soft, shapely.box(-_REACH_M, -1000, _REACH_M, _REACH_M)
    columns = {"name": ["loose sand", "gravel plain", "hills"], "vs30": [180.0, 350.0, 550.0]}
    shapes = [soft, plain, land - (soft | draw_plain())]
    return gpd.GeoDataFrame(
        columns, geometry=[shapely.multipolygons(shapely.get_parts(each)) for each in shapes]
    )


def _soft_bank_m(y: Floats) -> Floats:
    return 620 - 0.13 * y


def _soft_shore_m(x: Floats) -> Floats:
    return 520 + 120 * np.sin(x / 500)


def place(shapes: np.ndarray) -> np.ndarray:
    """Shapes in the town's coordinate system."""
    return shapely.transform(shapes, lambda xy: xy + ORIGIN)


def make_borings(roads: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """One row for each test: loose wet sand where the ground is soft, and dense gravelly sand elsewhere."""
    random = np.random.default_rng(1964)
    along_roads = random.permutation(shapely.get_coordinates(roads.geometry))
    xy = along_roads[np.unique(along_roads // _SPACING_M, axis=0, return_index=True)[1]]
    boring, depth = np.repeat(np.arange(len(xy)), len(_DEPTHS_M)), np.tile(_DEPTHS_M, len(xy))
    soft, inland_km = is_soft(xy)[boring], xy[boring, 1] / 1000
    density = random.lognormal(0, 0.2, len(xy))[boring] * random.lognormal(0, 0.1, len(boring))
    n_value = density * np.where(soft, 5 + 5 * inland_km + 0.9 * depth, 30 + 2 * depth)
    columns = {
        "name": [f"B-{number + 1}" for number in boring],
        "depth_m": depth,
        "n_value": n_value.round().clip(1, 50).astype(int),
        "d50_mm": np.where(soft, 0.2, np.where(depth < 9, 0.4, 4.0)),
        "water_m": np.where(soft, 1.2 + 0.5 * inland_km, 5 + 2 * inland_km).round(1),
    }
    return gpd.GeoDataFrame(columns, geometry=shapely.points(xy[boring]))


def make_fault_zone() -> gpd.GeoDataFrame:
    """The top edge of a thrust that dips north-east, under the town."""
    edge = shapely.LineString([(48_000, -38_000), (-27_000, -6_000)])
    columns = {"name": ["Namino-oki Fault"], "dip": [25.0], "top_km": [4.0], "width_km": [42.0]}
    return gpd.GeoDataFrame(columns, geometry=[edge])
