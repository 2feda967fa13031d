"""Networks from GeoDataFrames and networkx graphs."""

from typing import Any

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import shapely

from ..options.common import NetworkOptions
from ..reading.features import Features
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes
from .building import build_from_ids
from .loading import join_lines
from .model import Network


def network_from_geodataframe(lines: gpd.GeoDataFrame, **options: Any) -> Network:
    """Join a GeoDataFrame's lines. The options are those of `read_network`."""
    origin = "GeoDataFrame"
    checked = NetworkOptions.read({**options, "network": origin})
    return join_lines(Features.of(lines, origin=origin), checked, Notes())


def network_from_networkx(graph: nx.Graph, **options: Any) -> Network:
    """Take a graph's own nodes and edges as they are.

    Nodes need `x` and `y`, in the system named by `crs` or the graph's "crs" attribute. An edge
    without a `geometry` is straight. In a directed graph every edge is one-way, except that two
    which run opposite ways along one line become a two-way link, and so fail together.
    """
    origin = "networkx graph"
    for node, values in graph.nodes(data=True):
        if not {"x", "y"} <= values.keys():
            raise InputError(tr("Node {node} has no x and y. Give every node both.", node=node))
    if not graph.number_of_edges():
        raise InputError(tr("The graph has no edges."))
    nodes = pd.DataFrame([{"id": str(node), **values} for node, values in graph.nodes(data=True)])
    xy = nodes[["x", "y"]].to_numpy(dtype=float)
    position = {node: index for index, node in enumerate(graph)}

    ends, rows = [], []
    for tail, head, values in graph.edges(data=True):
        if not graph.is_directed() and values.get("from_node", tail) == head:
            tail, head = head, tail
        ends.append([position[tail], position[head]])
        one_way = graph.is_directed() or bool(values.get("one_way", False))
        shape = _run_from_tail(values.get("geometry"), xy[ends[-1]])
        rows.append({**values, "one_way": one_way, "geometry": shape})

    crs = graph.graph.get("crs")
    points = gpd.GeoDataFrame(nodes.drop(columns=["x", "y"]), geometry=shapely.points(xy), crs=crs)
    defaults = {"oneway": "one_way", "merge_duplicates": graph.is_directed()}
    return build_from_ids(
        Features.of(gpd.GeoDataFrame(rows, crs=crs), origin=origin),
        np.array(ends),
        Features.of(points, origin=origin),
        NetworkOptions.read({**defaults, **options, "network": origin}),
        Notes(),
    )


def _run_from_tail(shape: shapely.LineString | None, ends_xy: np.ndarray) -> shapely.LineString:
    if shape is None:
        return shapely.LineString(ends_xy)
    first, last = shapely.get_coordinates(shape)[[0, -1]]
    backwards = np.hypot(*(last - ends_xy[0])) < np.hypot(*(first - ends_xy[0]))
    return shape.reverse() if backwards else shape
