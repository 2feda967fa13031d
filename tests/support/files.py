"""Small GIS files, made on the spot."""

import geopandas as gpd
import numpy as np
import shapely

from quakeline.geo.reading.crs import parse_crs

from support.graphs import TEN_NODE_LINKS

PATTERNED_TOWN = (
    "[JUNCTIONS]\nhomes 0 10\nworks 0 1 shifts\n[RESERVOIRS]\nR 50\n"
    "[PIPES]\na R homes 100 100 100\nb homes works 100 100 100\n"
    "[PATTERNS]\nshifts 20 60\n[OPTIONS]\nUnits CMD\n"
    "[COORDINATES]\nR 0 0\nhomes 100 0\nworks 200 0\n"
)
"""An EPANET model whose works have a base demand of 1, and take 40 m³ a day on average."""


def to_shape(shape):
    """A shape from a shape, well-known text, or the bare coordinates of a line."""
    if not isinstance(shape, str):
        return shape
    return shapely.from_wkt(shape if shape[0].isalpha() else f"LINESTRING({shape})")


def make_frame(shapes, crs="local", **fields):
    geometry = [to_shape(shape) for shape in shapes]
    return gpd.GeoDataFrame(fields, geometry=geometry, crs=crs and parse_crs(crs))


def write_shapes(path, shapes, crs="local", **fields):
    """Write shapes such as "0 0,100 0" or "POINT(0 0)", in plain metres unless told."""
    make_frame(shapes, crs, **fields).to_file(path)
    return path


def write_ten_nodes(path, **fields):
    """Masuya & Saito's network, to be joined by ends. Feature k is the paper's link k + 1."""
    angle = np.linspace(0, 2 * np.pi, 10, endpoint=False)
    xy = 3000 * np.column_stack([np.cos(angle), np.sin(angle)])
    lines = [shapely.LineString(xy[[tail - 1, head - 1]]) for tail, head, *_ in TEN_NODE_LINKS]
    return write_shapes(path, lines, **fields)
