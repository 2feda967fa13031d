"""Reach and components agree with networkx state by state, wherever elimination stops."""

from itertools import combinations
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from quakeline.reliability.chunks import CHUNK_SIZE, WORDS, Chunk
from quakeline.reliability.connectivity import minimum_degree
from quakeline.reliability.connectivity.components import Components
from quakeline.reliability.connectivity.elimination import Elimination
from quakeline.reliability.connectivity.reachability import Reach
from quakeline.reliability.damage import Damage
from quakeline.reliability.graph import Graph
from quakeline.reliability.isolation.pairs import count_joined_pairs
from quakeline.reliability.random_bits import LEADING_DIGITS, draw_bits, random_word
from quakeline.reliability.states import first_bits, pack, unpack, weigh_states

from support.graphs import component_labels, damaged_graphs, reached_nodes

SIZE = 70


@pytest.fixture(autouse=True)
def _treat_every_graph_as_large(monkeypatch):
    monkeypatch.setattr(minimum_degree, "_FEW_LINKS", 0)


def assert_agrees(graph, damage, sources, places):
    states = damage.draw(Chunk(3, 0, SIZE))
    each = list(zip(unpack(states.link_up, SIZE).T, unpack(states.node_up, SIZE).T, strict=True))
    reached = np.array([reached_nodes(graph, sources, *state) for state in each])
    assert (Reach(graph, sources)(states) == pack(reached.T)).all()

    labels = np.array([component_labels(graph, *state) for state in each])
    labelling = Components(graph, damage, places=places)(states)
    assert (labelling.components == labels.max(axis=1) + 1).all()
    assert (labelling.ends_apart == pack((labels[:, graph.tail] != labels[:, graph.head]).T)).all()
    joined = count_joined_pairs(labelling.labels, graph.node_count)
    assert joined == pytest.approx(SIZE * (1 - pdist(labels[:, places].T, "hamming")))


@pytest.mark.parametrize("most_neighbours", [0, 2, 3, 10])
@given(case=damaged_graphs(max_nodes=14, max_links=40, directed=True), data=st.data())
def test_any_graph_with_any_core(most_neighbours, case, data):
    nodes = st.lists(st.integers(0, case[0].node_count - 1), max_size=6)
    with patch.object(minimum_degree, "MOST_NEIGHBOURS", most_neighbours):
        assert_agrees(*case, data.draw(nodes), data.draw(nodes))


@pytest.mark.parametrize("limit", ["MOST_NEIGHBOURS", "_MOST_NEW_EDGES", "_MOST_TRIANGLES"])
@pytest.mark.parametrize("oneway_share", [0, 0.3])
def test_a_tangle_that_meets_each_limit(monkeypatch, limit, oneway_share):
    random = np.random.default_rng(1)
    ends = random.integers(0, 120, (300, 2))
    graph = Graph.of(120, ends, oneway=random.random(300) < oneway_share)
    monkeypatch.setattr(minimum_degree, limit, 8)
    assert 0 < Elimination.of(graph).in_core.sum() < 120
    assert_agrees(graph, Damage.of(graph, 0.35, 0.95), [5, 77], np.arange(0, 120, 3))


def test_graphs_with_nothing_to_eliminate():
    for graph in (Graph.of(3, []), Graph.of(13, list(combinations(range(13), 2)))):
        assert_agrees(graph, Damage.of(graph, 0.15, 0.9), [1], [0, 1, 2])


@pytest.mark.parametrize("components", [1, 3, 7, 40])
def test_pairs_in_a_full_chunk_of_large_and_small_components(components):
    labels = np.random.default_rng(components).integers(
        -1, components, (CHUNK_SIZE, 64), dtype=np.int32
    )
    expected = CHUNK_SIZE * (1 - pdist(labels.T, "hamming"))
    assert count_joined_pairs(labels, components) == pytest.approx(expected)


def draw_sfc64(state, count):
    generator = np.random.SFC64()
    generator.state = generator.state | {"state": {"state": np.array(state, dtype=np.uint64)}}
    return generator.random_raw(count)


def test_drawn_bits_compare_each_states_own_number_with_the_chance():
    key, survival = np.uint64(2**63 + 9), np.tile([0.3, 1, 1 / 3, 0, 0.999], 40)
    up = unpack(draw_bits(key, survival, first_bits(CHUNK_SIZE)), CHUNK_SIZE)

    seeds = [random_word(key, -1 - position) for position in range(3 * WORDS)]
    steps = len(up) * LEADING_DIGITS
    rows = np.column_stack([draw_sfc64([*seeds[c::WORDS], 0], steps) for c in range(WORDS)])
    digits = unpack(rows, CHUNK_SIZE).reshape(len(up), LEADING_DIGITS, CHUNK_SIZE)
    leading = 0.5 ** np.arange(1, LEADING_DIGITS + 1) @ digits
    rest = np.reshape([random_word(key, position) / 2**64 for position in range(up.size)], up.shape)
    assert (up == (leading + rest / 2**LEADING_DIGITS < survival[:, None])).all()
    assert (up != (leading < survival[:, None])).any(), "no tie was put to the test"


def test_weighing_sparse_and_dense_rows():
    random = np.random.default_rng(0)
    flags, weight = random.random((50, 300)) < np.linspace(0, 1, 50)[:, None], random.random(50)
    assert weigh_states(pack(flags), weight, 300) == pytest.approx(weight @ flags)
