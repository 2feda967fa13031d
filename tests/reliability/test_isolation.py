"""Isolation against Masuya & Saito's network, enumeration, networkx and SciPy."""

import numpy as np
import pytest
from hypothesis import given
from scipy.cluster.hierarchy import cophenet, fcluster, linkage
from scipy.spatial.distance import pdist, squareform

from quakeline.reliability.chunks import Chunk
from quakeline.reliability.connectivity.components import Components
from quakeline.reliability.damage import Damage
from quakeline.reliability.graph import Graph
from quakeline.reliability.isolation.component_sampling import sample_isolation
from quakeline.reliability.isolation.dendrogram import Dendrogram
from quakeline.reliability.isolation.pairs import count_joined_pairs
from quakeline.reliability.progress import Progress
from quakeline.reliability.split import split_links
from quakeline.reliability.states import States, unpack
from quakeline.reliability.supply import Supply

from support.graphs import TEN_NODES, component_labels, damaged_graphs, every_state, reached_nodes

HALF = Damage.of(TEN_NODES, 0.5)


def sample(graph, damage, *, samples=200_000, workers=None, **options):
    progress = Progress(workers=workers)
    return sample_isolation(graph, damage, samples=samples, seed=1, progress=progress, **options)


def groups(labels):
    return {frozenset(np.flatnonzero(labels == label) + 1) for label in set(labels)}


def assert_within_error(estimate, exact):
    assert abs(estimate.value - exact) <= 4 * estimate.error + 1e-12


def test_the_papers_example_state():
    link_up = np.isin(np.arange(1, 16), [2, 4, 5, 6, 9, 10, 13])[:, None]
    states = States.of(link_up, np.ones((10, 1), bool))
    labelling = Components(TEN_NODES, HALF, places=np.arange(10))(states)
    assert labelling.components.tolist() == [3]
    assert groups(labelling.labels[0]) == set(map(frozenset, [{1, 4, 5, 6, 9, 10}, {2, 3}, {7, 8}]))
    assert (np.flatnonzero(unpack(labelling.ends_apart, 1)) + 1).tolist() == [1, 7, 11, 12, 14]


def test_the_papers_components_cut_frequencies_and_tree():
    result = sample(TEN_NODES, HALF, places=np.arange(10))
    assert_within_error(result.tally.components.estimate(), 3.245269775)
    cut_freq = result.tally.cut[[0, 5, 6, 8, 13]] / result.tally.samples
    assert cut_freq == pytest.approx([0.414154] * 3 + [0.248932, 0.368011], abs=0.004)
    tree = result.cluster()
    assert groups(tree.cut(0.4)) == set(map(frozenset, [{2}, {3}, {1, 4, 5, 6, 7, 8, 9, 10}]))
    assert groups(tree.cut(0.3)) == set(map(frozenset, [{1, 4, 6, 8, 9}, {2}, {3}, {5}, {7}, {10}]))


@pytest.mark.parametrize(
    ("links", "exact"), [([1, 7, 8, 11, 15], 2.343546867), ([1, 5, 6, 11, 14], 2.339034081)]
)
def test_the_papers_strengthening_on_common_random_numbers(links, exact):
    stronger = HALF.clip_links(low=0.75 * np.isin(np.arange(1, 16), links))
    result = sample(TEN_NODES, stronger, baseline=HALF)
    before, after = result.baseline.components.estimate(), result.tally.components.estimate()
    change = result.components_change.estimate()
    assert_within_error(after, exact)
    assert_within_error(change, exact - 3.245269775)
    assert change.error < 0.6 * np.hypot(before.error, after.error)


@given(damaged_graphs(max_nodes=30, max_links=40))
def test_components_and_pairs_agree_with_networkx_state_by_state(case):
    graph, damage = case
    states = damage.draw(Chunk(3, 0, size=70))
    link_up, node_up = unpack(states.link_up, 70), unpack(states.node_up, 70)
    expected = np.array([component_labels(graph, link_up[:, s], node_up[:, s]) for s in range(70)])
    labelling = Components(graph, damage, places=np.arange(graph.node_count))(states)
    assert (labelling.components == expected.max(axis=1) + 1).all()
    apart = expected[:, graph.tail] != expected[:, graph.head]
    assert (unpack(labelling.ends_apart, 70) == apart.T).all()
    joined = count_joined_pairs(labelling.labels, graph.node_count)
    assert joined == pytest.approx(70 * (1 - pdist(expected.T, "hamming")))


@given(damaged_graphs(max_links=7, directed=True, failing_nodes=1))
def test_sampled_measures_agree_with_enumeration(case):
    graph, damage = case
    nodes = np.arange(graph.node_count)
    weight = 1.0 + nodes
    everything_up = np.ones(graph.link_count, bool), np.ones(graph.node_count, bool)
    servable = reached_nodes(graph, [0], *everything_up)
    components = cut = reach = 0
    for chance, link_up, node_up in every_state(damage):
        labels = component_labels(graph, link_up, node_up)
        components += chance * (labels.max() + 1)
        cut += chance * (~link_up & (labels[graph.tail] != labels[graph.head]))
        reach += chance * reached_nodes(graph, [0], link_up, node_up)

    split, _ = split_links(graph, nodes[:0], np.empty(0))
    supply = Supply(split, nodes[:1], nodes, weight)
    tally = sample(graph, damage, samples=20_000, supply=supply).tally
    assert_within_error(tally.components.estimate(), components)
    assert_within_error(tally.cut_off.estimate(), weight @ (servable - reach))
    assert tally.cut / tally.samples == pytest.approx(cut, abs=0.016)
    assert tally.reached / tally.samples == pytest.approx(reach, abs=0.016)


def test_sites_inside_a_link_are_reached_by_their_share_and_change_nothing_else():
    graph = Graph.of(2, [(0, 1)])
    damage = Damage.of(graph, 0.5)
    split, sites = split_links(graph, np.array([0, 0]), np.array([0.25, 0.75]))
    supply = Supply(split, np.array([0]), sites, np.ones(2))
    tally = sample(graph, damage, supply=supply, pair_demands=True).tally
    assert tally.reached[sites] / tally.samples == pytest.approx([0.5**0.25, 0.5**0.75], abs=0.004)
    assert tally.joined_demands / tally.samples == pytest.approx([0.5**0.5], abs=0.004)
    assert tally.component_counts == sample(graph, damage).tally.component_counts


def test_sampling_stops_at_the_precision_whatever_the_workers():
    one, four = (
        sample(TEN_NODES, HALF, samples=100, precision=0.005, workers=workers).tally
        for workers in (1, 4)
    )
    assert 0.0047 < one.precision <= 0.005
    assert one.component_counts == four.component_counts


def test_the_tree_is_scipys_single_linkage():
    distance = pdist(np.random.default_rng(2).random((60, 2))) / 2
    tree = Dendrogram.of(Graph.of(60, []), np.empty(0), np.arange(60), distance)
    expected = linkage(distance, "single")
    for threshold in (0.02, 0.05, 0.08):
        assert groups(tree.cut(threshold)) == groups(fcluster(expected, threshold, "distance"))
    nodes, merges = tree.main_branches(12)
    heights = squareform(cophenet(expected))[np.ix_(nodes, nodes)]
    assert squareform(cophenet(merges)) == pytest.approx(heights)


def test_pairs_join_what_no_chain_of_neighbours_does():
    # Nodes 0 and 1 are joined by many two-link paths, each through a poorly held node.
    graph = Graph.of(22, [(end, middle) for middle in range(2, 22) for end in (0, 1)])
    damage = Damage.of(graph, 0.5)
    with_pairs = sample(graph, damage, samples=5000, places=np.array([0, 1])).cluster().cut(0.1)
    neighbours_only = sample(graph, damage, samples=5000).cluster().cut(0.1)
    assert with_pairs[0] == with_pairs[1]
    assert neighbours_only[0] != neighbours_only[1]
