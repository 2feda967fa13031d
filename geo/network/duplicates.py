"""Links drawn twice. Left in, they pass for a second route."""

from dataclasses import replace

import numpy as np
import shapely

from ...reliability.arrays import Ints
from ...reliability.graph import Graph
from .model import Network
from .polylines import SAME_PLACE_M
from .topology_errors import ErrorKind, TopologyError


def find_originals(network: Network) -> Ints:
    """For each link, the first link that takes the same path on its level; often itself."""
    graph = network.graph
    keys = (np.minimum(graph.tail, graph.head), np.maximum(graph.tail, graph.head), network.level)
    original = np.arange(graph.link_count)
    undecided = np.lexsort(keys)
    while len(undecided):
        # Compare each link with the first of those left between the same nodes.
        leads = np.any([np.diff(key[undecided], prepend=-1) != 0 for key in keys], axis=0)
        leader, undecided = undecided[leads][np.cumsum(leads) - 1][~leads], undecided[~leads]
        apart = shapely.hausdorff_distance(network.shapes[leader], network.shapes[undecided])
        same = apart <= max(network.snap_m, SAME_PLACE_M)
        original[undecided[same]] = leader[same]
        undecided = undecided[~same]
    return original


def list_copies(network: Network, original: Ints, kind: ErrorKind) -> list[TopologyError]:
    copies = np.flatnonzero(original != np.arange(len(original)))
    feature = network.feature.tolist()
    return [
        TopologyError(
            kind, x, y, (feature[original[copy]], feature[copy]), 1000 * network.length_km[copy]
        )
        for copy, (x, y) in zip(copies, network.middles(copies), strict=True)
    ]


def merge_duplicates(network: Network) -> Network:
    """Keep the first of each set of duplicates, open in every direction that any of them was."""
    graph, original = network.graph, find_originals(network)
    oneway = graph.oneway.copy()
    oneway[original[~graph.oneway | (graph.tail != graph.tail[original])]] = False
    merged = replace(
        network,
        graph=Graph(graph.node_count, graph.tail, graph.head, oneway),
        repairs=(*network.repairs, *list_copies(network, original, "merged")),
    )
    return merged.keep_links(np.unique(original))
