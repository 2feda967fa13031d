"""The exact method against enumeration and published values."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quakeline.reliability.damage import Damage
from quakeline.reliability.exact import Budget, assess, assess_links, solver
from quakeline.reliability.exact.budget import WorkMeter
from quakeline.reliability.exact.cuts import find_sides
from quakeline.reliability.exact.detours import restrict_detours
from quakeline.reliability.exact.k_terminal import Problem, pose
from quakeline.reliability.exact.weakest import find_weakest
from quakeline.reliability.graph import Graph
from quakeline.reliability.progress import Cancelled, Progress
from quakeline.reliability.split import split_links

from support.graphs import damaged_graphs
from support.terminals import BRIDGE_LINKS, enumerate_reliability, grid, importance_by_definition

BRIDGE = Graph.of(4, BRIDGE_LINKS)


def close(expected, relative=1e-11):
    return pytest.approx(expected, rel=relative, abs=0)


@st.composite
def questions(draw, **sizes):
    graph, damage = draw(damaged_graphs(directed=draw(st.booleans()), **sizes))
    nodes = st.lists(st.integers(0, graph.node_count - 1), min_size=1, max_size=3)
    return graph, damage, draw(st.none() | nodes), draw(st.none() | nodes)


def dense_question(seed, nodes=8, links=16):
    """A random question on a graph that reductions alone cannot solve."""
    random = np.random.default_rng(seed)
    ends = list(nx.gnm_random_graph(nodes, links, seed=seed).edges)
    oneway = random.random(links) < random.choice([0, 0.3, 0.7])
    graph = Graph.of(nodes, random.permuted(ends, axis=1), oneway=oneway)
    node_survival = np.ones(nodes)
    node_survival[random.choice(nodes, 2)] = random.uniform(0.5, 1, 2)
    terminals = random.choice(nodes, random.choice([1, 3, nodes]), replace=False)
    sources = random.choice(nodes, random.integers(1, 3))
    return graph, Damage.of(graph, random.uniform(0.2, 1, links), node_survival), terminals, sources


def enumerate_in_bulk(graph, damage, terminals, sources):
    """Enumeration on whole arrays, for graphs too large to take one state at a time."""
    survival = np.append(damage.link_survival, damage.node_survival)
    unsure = np.flatnonzero(survival < 1)
    up = np.ones((len(survival), 2 ** len(unsure)), dtype=bool)
    chance = np.ones(up.shape[1])
    for bit, element in enumerate(unsure):
        up[element] = np.arange(up.shape[1]) >> bit & 1
        chance *= np.where(up[element], survival[element], 1 - survival[element])
    node_up = up[graph.link_count :]
    reached = np.zeros_like(node_up)
    reached[sources] = node_up[sources]
    for _ in range(graph.node_count):
        for link, (a, b) in enumerate(zip(graph.tail, graph.head, strict=True)):
            reached[b] |= reached[a] & up[link] & node_up[b]
            reached[a] |= reached[b] & up[link] & node_up[a] & ~graph.oneway[link]
    served = reached[terminals].all(axis=0)
    return chance[served].sum(), chance[~served].sum()


@pytest.mark.parametrize(
    ("survival", "ro", "rs"),
    [
        ([0.9, 0.7, 0.9, 0.8, 0.3], 0.81312, 0.80496),
        (0.9, 0.97686, 0.96228),
        (0.5, 0.4375, 0.375),
        (0.3, 0.13662, 0.11016),
    ],
)
def test_the_papers_network(survival, ro, rs):
    damage = Damage.of(BRIDGE, survival)
    restricted = restrict_detours(BRIDGE, np.ones(5), np.array([0]), 2).graph
    assert restricted.oneway.tolist() == [True, True, False, True, True]
    assert assess(BRIDGE, damage).value == close(ro)
    assert assess(restricted, damage, sources=[0]).value == close(rs)


@pytest.mark.parametrize(
    ("side", "value"), [(8, 0.9250282165299), (10, 0.9143210467948), (12, 0.9030027351374)]
)
def test_grids_agree_with_graphillion(side, value):
    found = assess(grid(side), Damage.of(grid(side), 0.9))
    assert found.exact
    assert (found.low, found.value, found.high) == close((value, value, value), 1e-12)


@settings(max_examples=150)
@given(questions())
def test_multigraphs_agree_with_enumeration(question):
    graph, damage, terminals, sources = question
    found = assess(graph, damage, terminals=terminals, sources=sources)
    assert found.exact
    assert (found.value, found.failure.value) == close(enumerate_reliability(*question))


@pytest.mark.parametrize("seed", range(40))
def test_dense_graphs_agree_with_enumeration(seed):
    graph, damage, terminals, sources = question = dense_question(seed)
    found = assess(graph, damage, terminals=terminals, sources=sources)
    assert (found.value, found.failure.value) == close(enumerate_in_bulk(*question))


@given(questions(max_links=6, failing_nodes=1))
def test_importance_agrees_with_enumeration(question):
    graph, damage, terminals, sources = question
    expected = importance_by_definition(
        lambda changed: enumerate_reliability(graph, changed, terminals, sources)[0], damage
    )
    found = assess_links(graph, damage, terminals=terminals, sources=sources)
    assert found.exact
    assert found.value == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("seed", range(12))
def test_importance_on_dense_graphs_with_certain_links(seed):
    graph, damage, terminals, sources = dense_question(seed)
    damage.link_survival[:3] = 0, 1, 1
    asked = {"terminals": terminals, "sources": sources}
    expected = importance_by_definition(lambda each: assess(graph, each, **asked).value, damage)
    assert assess_links(graph, damage, **asked).value == pytest.approx(expected, abs=1e-13)


def test_importance_is_the_same_when_the_pass_back_must_recompute():
    graph = grid(7, 30)
    damage = Damage.of(graph, np.linspace(0.6, 0.95, graph.link_count))
    tight = assess_links(graph, damage, budget=Budget(memory_bytes=600_000))
    assert tight.exact
    assert tight.value == close(assess_links(graph, damage).value, 1e-9)


@pytest.mark.parametrize("terminals", [list(range(8)), [1, 2, 5], [3], [2, 6]])
def test_two_node_sides_keep_the_answer_and_the_importance(monkeypatch, terminals):
    ends = [*nx.complete_graph(5).edges, (1, 5), (1, 6), (5, 6), (5, 7), (6, 7), (7, 2), (5, 2)]
    graph = Graph.of(8, ends)
    damage = Damage.of(graph, np.linspace(0.3, 0.9, 17), [1, 0.9, 0.8, 1, 1, 1, 1, 1])
    asked = {"terminals": terminals, "sources": [0]}
    swept = assess_links(graph, damage, **asked)
    monkeypatch.setattr(solver, "_WORK_OF_SIDES", -np.inf)
    found = assess_links(graph, damage, **asked)
    assert found.reliability.value == close(enumerate_in_bulk(graph, damage, terminals, [0])[0])
    assert found.value == pytest.approx(swept.value, abs=1e-13)

    problem = Problem.of(graph, damage, terminals, [0])
    sides = find_sides(pose(problem, problem.certain).piece, WorkMeter(Budget(), Progress()))
    assert [side.inside for side in sides] == ([] if terminals == [2, 6] else [{5, 6, 7}])


@pytest.mark.parametrize("survival", [1 - 2.0**-20, 1 - 2.0**-40, 2.0**-40])
@pytest.mark.parametrize("directed", [False, True])
def test_tiny_chances_keep_their_digits(survival, directed):
    graph = grid(3, 4)
    graph = Graph(12, graph.tail, graph.head, directed & (np.arange(17) % 3 == 0))
    damage = Damage.of(graph, survival)
    found = assess(graph, damage, sources=[0])
    expected = enumerate_in_bulk(graph, damage, list(range(12)), [0])
    assert (found.value, found.failure.value) == close(expected)


def test_tiny_importance_keeps_its_digits():
    graph = Graph.of(5, list(nx.complete_graph(5).edges))
    down = Fraction(1, 2**40)  # A link matters when the three others at either end fail.
    found = assess_links(graph, Damage.of(graph, float(1 - down)))
    assert found.value == close(np.full(10, float(2 * down**3)), 1e-9)


def test_sites_inside_links():
    split, nodes = split_links(BRIDGE, np.array([0, 3, 3]), np.array([0.5, 0.2, 0.7]))
    whole = Damage.of(BRIDGE, 0.7)
    damage = whole.on_pieces(split)
    found = assess(split.graph, damage, terminals=nodes[1:], sources=nodes[:1])
    assert found.value == close(enumerate_reliability(split.graph, damage, nodes[1:], nodes[:1])[0])
    assert assess(split.graph, damage, terminals=range(4)).value == close(
        assess(BRIDGE, whole).value
    )


def with_opposite_links(graph, doubled):
    """Some two-way links as two opposite one-way links, which reach just as much."""
    ends = np.column_stack([graph.tail, graph.head])
    oneway = np.append(doubled, np.ones(doubled.sum(), dtype=bool))
    return Graph.of(graph.node_count, np.vstack([ends, ends[doubled, ::-1]]), oneway=oneway)


def test_sixty_four_junctions_with_one_way_streets_are_exact():
    graph = with_opposite_links(grid(8), np.arange(112) % 40 == 20)
    found = assess_links(graph, Damage.of(graph, 0.9), sources=[0])  # Slopes keep the pairs apart.
    assert found.exact
    assert found.reliability.value == close(0.9250282165299, 1e-12)


def test_opposite_links_pair_up_where_their_importance_is_too_costly():
    graph = with_opposite_links(grid(8), np.ones(112, dtype=bool))
    budget = Budget.of(0.1, samples=100)
    found = assess_links(graph, Damage.of(graph, 0.9), sources=[0], budget=budget)
    assert (found.reliability.exact, found.exact) == (True, False)
    assert found.reliability.value == close(0.9250282165299, 1e-12)


@given(questions())
def test_each_terminals_own_chance(question):
    graph, damage, terminals, sources = question
    sources = sources or [0]
    found = find_weakest(
        graph, damage, terminals=terminals, sources=sources, budget=Budget(), progress=Progress()
    )
    each = [enumerate_reliability(graph.two_way, damage, [n], sources)[0] for n in found.terminals]
    assert found.reach == close(each)
    assert found.reliability.exact
    assert found.reliability.value == close(min(each))


@pytest.mark.parametrize("seed", range(10))
def test_each_terminals_own_chance_on_dense_graphs(seed):
    graph, damage, _, sources = dense_question(seed, 12, 22)
    found = find_weakest(graph, damage, sources=sources, budget=Budget(), progress=Progress())
    each = [assess(graph.two_way, damage, terminals=[n], sources=sources).value for n in range(12)]
    assert found.reach == close(each)


def test_detours_use_the_shorter_of_parallel_links_and_pass_links_without_length():
    graph = Graph.of(4, [(0, 1), (1, 0), (1, 0), (2, 1), (2, 3)])
    restricted = restrict_detours(graph, np.array([1, 1.2, 5, 0, 1]), np.array([0]), 1.5)
    assert restricted.forwards.tolist() == [True, False, False, True, True]
    assert restricted.backwards.tolist() == [False, True, False, True, False]
    found = assess(restricted.graph, Damage.of(graph, 0.5), terminals=[1], sources=[0])
    assert found.value == 0.75


def test_odd_questions():
    damage = Damage.of(BRIDGE, 0.5)
    assert assess(BRIDGE, damage, terminals=[]).value == 1
    assert assess(BRIDGE, damage, sources=[]).value == 0
    with pytest.raises(ValueError, match="nodes 0 to 3"):
        assess(BRIDGE, damage, terminals=[-1])


def test_cancelling():
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        assess(grid(12), Damage.of(grid(12), 0.9), progress=progress)
