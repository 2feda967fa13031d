import networkx as nx
import pytest
import shapely

from quakeline.geo import InputError, network_from_geodataframe, network_from_networkx

from support.networks import count, join

LINES = ["0 0,100 0", "0 0,50 50,100 0", "200 0,100 0", "200 0,250 0,250 50,200 0"]


@pytest.fixture
def network():
    fields = {"name": list("abcd"), "way": ["B", "T", "F", ""]}
    return join(LINES, fields=fields, system="EPSG:6677", oneway="way")


def describe(network):
    """Each link by name, with its way, length and path in the file's coordinates."""
    links = network.to_geodataframes()[1].sort_values("name")
    paths = [shapely.get_coordinates(line).round(4).tolist() for line in links.geometry]
    return links["one_way"].tolist(), links["length_km"].round(7).tolist(), paths, links.crs


def test_through_networkx_and_back(network):
    graph = network.to_networkx()
    assert (len(graph), graph.number_of_edges(), nx.number_of_selfloops(graph)) == (3, 4, 1)
    assert describe(network_from_networkx(graph)) == describe(network)


def test_through_geodataframes_and_back(network):
    nodes, links = network.to_geodataframes()
    assert nodes.geometry[links["from_node"][2]].coords[0] == pytest.approx((200, 0), abs=1e-6)
    for options in ({}, {"from_field": "from_node", "to_field": "to_node"}):
        again = network_from_geodataframe(links, oneway="one_way", **options)
        assert describe(again) == describe(network)


def test_opposite_edges_of_a_directed_graph_are_one_two_way_road():
    graph = nx.MultiDiGraph([("a", "b"), ("b", "a"), ("b", "c")])
    nx.set_node_attributes(graph, {node: {"x": 100 * at, "y": 0} for at, node in enumerate("abc")})
    network = network_from_networkx(graph, crs="local")
    assert (count(network), network.graph.oneway.tolist()) == ((3, 2, 1), [False, True])


def test_a_node_without_a_place_is_named():
    with pytest.raises(InputError, match="Node a has no x and y"):
        network_from_networkx(nx.Graph([("a", "b")]))
