"""Networks from a few typed lines, and figures to compare them by."""

from itertools import product

import networkx as nx
import numpy as np

from quakeline.geo import network_from_geodataframe
from quakeline.geo.network.topology_checks import topology_errors_of
from quakeline.geo.options.common import SiteOptions
from quakeline.geo.sites.attachment import attach_sites
from quakeline.geo.support.notes import Notes

from support.files import make_frame

WATER_MODEL = """\
[TITLE]
A reservoir pumps into a loop
[JUNCTIONS]
;ID  Elev  Demand
 A   10    0
 B   10    2      ; a comment
 C   10    99
[RESERVOIRS]
 R   50
[TANKS]
 T   30  1  0  5  10  0
[PIPES]
 p1  A  B  1000  12  100  0  Open
 p2  B  C  1000   8  100  0  CV
 p3  A  C  2000   6  100  0  Closed
 p4  C  T   500   6  100
[PUMPS]
 lift  R  A  HEAD 1
[DEMANDS]
 C  1
 C  3
[OPTIONS]
 Units  LPS
[COORDINATES]
 A  0    0
 B  100  0
 C  100  100
 R  0    0
 T  150  100
[VERTICES]
 p3  0  100
[END]
"""


def join(shapes, *, fields=None, system="local", **options):
    return network_from_geodataframe(make_frame(shapes, system, **(fields or {})), **options)


def count(network):
    """Nodes, links and connected components."""
    return network.graph.node_count, network.graph.link_count, int(network.component.max()) + 1


def kinds(network):
    return sorted(error.kind for error in topology_errors_of(network))


def attach(network, **options):
    notes = Notes()
    return attach_sites(network, SiteOptions.read(options), notes), notes


def enumerate_reliability(network, survival):
    """The chance that every node is joined to every other, over all states of the links."""
    ends, total = np.column_stack([network.graph.tail, network.graph.head]), 0
    for state in product([False, True], repeat=len(ends)):
        graph = nx.empty_graph(network.graph.node_count)
        graph.add_edges_from(ends[list(state)].tolist())
        total += nx.is_connected(graph) * np.where(state, survival, 1 - survival).prod()
    return total
