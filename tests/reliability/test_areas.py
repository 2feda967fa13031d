from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakeline.reliability.areas import districting, variants
from quakeline.reliability.areas.area_evaluation import AreaEvaluator
from quakeline.reliability.areas.districting import plan_areas
from quakeline.reliability.areas.exhaustive import list_assignments
from quakeline.reliability.areas.manual_moves import apply_pins, hand_over
from quakeline.reliability.areas.surrogate import SampledLoss
from quakeline.reliability.areas.territory import NOBODY, Territory
from quakeline.reliability.areas.variants import Variants
from quakeline.reliability.damage import Damage
from quakeline.reliability.graph import Graph
from quakeline.reliability.progress import Cancelled, Progress

from support.areas import area_reliability, best_weakest, is_connected
from support.graphs import TEN_NODES, damaged_graphs
from support.terminals import grid

QUIET = Progress()


def make_evaluator(graph, damage, bases, *, limit=np.inf, terminal=None, length=None):
    length = np.ones(graph.link_count) if length is None else length
    terminal = np.ones(graph.node_count, bool) if terminal is None else terminal
    return AreaEvaluator(
        Territory.of(graph, length, np.array(bases), limit), damage, terminal, 10_000, 0
    )


def plan(evaluator, trials=600):
    return plan_areas(evaluator, evaluator.territory.nearest, trials=trials, progress=QUIET)


def weakest(evaluator, owner):
    return min(figure.value for figure in evaluator.reliabilities(owner, QUIET))


def assert_connected(territory, owner):
    for number, base in enumerate(territory.bases):
        assert is_connected(territory.graph, np.flatnonzero(owner == number).tolist(), base)


@st.composite
def small_towns(draw):
    """A multigraph, perhaps with one-way links and failing nodes, and two or three bases."""
    count = draw(st.integers(4, 7))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    ends = [(node, random.integers(node)) for node in range(1, count)]
    ends += random.integers(count, size=(draw(st.integers(0, 6)), 2)).tolist()
    graph = Graph.of(count, ends, oneway=random.random(len(ends)) < draw(st.sampled_from([0, 0.3])))
    damage = Damage.of(
        graph,
        random.choice([0, 0.5, 0.7, 0.9, 1], len(ends), p=[0.04, 0.3, 0.3, 0.3, 0.06]),
        random.choice([1, 1, 1, 0.8], count),
    )
    return make_evaluator(
        graph,
        damage,
        random.permutation(count)[: draw(st.integers(2, 3))],
        limit=draw(st.sampled_from([np.inf, 3, 5])),
        terminal=random.random(count) < draw(st.sampled_from([1, 0.6])),
        length=random.integers(0, 4, len(ends)).astype(float),
    ), random


def road_distances(territory):
    graph, roads = territory.graph, nx.MultiDiGraph()
    roads.add_nodes_from(range(graph.node_count))
    for a, b, oneway, km in zip(
        graph.tail, graph.head, graph.oneway, territory.length, strict=True
    ):
        roads.add_weighted_edges_from([(a, b, km)] if oneway else [(a, b, km), (b, a, km)])
    found = [nx.single_source_dijkstra_path_length(roads, base) for base in territory.bases]
    return np.array([[each.get(node, np.inf) for node in roads] for each in found])


@given(small_towns())
def test_each_node_starts_with_its_nearest_base(town):
    territory = town[0].territory
    distance, owner = road_distances(territory), territory.nearest
    assert territory.distance == pytest.approx(distance, abs=1e-9)
    covered = np.flatnonzero(owner != NOBODY)
    assert covered.tolist() == np.flatnonzero(territory.allowed.any(axis=0)).tolist()
    assert (distance[owner[covered], covered] == distance.min(axis=0)[covered]).all()
    assert_connected(territory, owner)


@given(small_towns(), st.booleans())
def test_small_towns_reach_the_enumerated_optimum(town, with_pin):
    evaluator, random = town
    territory, start = evaluator.territory, evaluator.territory.nearest
    if with_pin:
        territory, start = apply_pins(territory, random.integers(len(start), size=1), np.array([0]))
        evaluator = replace(evaluator, territory=territory)
    choices = [
        np.flatnonzero(allowed).tolist() if pin == NOBODY else [pin]
        for pin, allowed in zip(territory.pinned, territory.allowed.T, strict=True)
    ]
    owner, optimal = plan_areas(evaluator, start, trials=100, progress=QUIET)
    best = best_weakest(
        territory.graph, evaluator.damage, territory.bases, evaluator.terminal, choices
    )
    assert optimal
    assert weakest(evaluator, owner) == pytest.approx(best, abs=1e-10)
    assert all(base in (options or [NOBODY]) for base, options in zip(owner, choices, strict=True))
    assert_connected(territory, owner)


def test_the_connected_ways_to_halve_a_grid_are_all_listed():
    # OEIS A068416: a 3 x 3 board falls into two connected pieces in 53 ways.
    halves = set()
    for other in range(1, 9):
        territory = Territory.of(grid(3, 3), np.ones(12), np.array([0, other]))
        halves.update(list_assignments(territory, territory.nearest))
    assert len(halves) == 53


@pytest.mark.parametrize("seed", range(4))
def test_the_search_alone_finds_the_optimum_of_the_ten_node_network(seed, monkeypatch):
    monkeypatch.setattr(districting, "list_assignments", lambda *_: None)
    random = np.random.default_rng(seed)
    damage = Damage.of(TEN_NODES, random.choice([0.9, 0.7, 0.5], 15))
    bases = random.permutation(10)[:2].tolist()
    evaluator = make_evaluator(TEN_NODES, damage, bases)
    choices = [[bases.index(node)] if node in bases else [0, 1] for node in range(10)]
    owner, optimal = plan(evaluator)
    assert not optimal
    assert weakest(evaluator, owner) == pytest.approx(
        best_weakest(TEN_NODES, damage, bases, evaluator.terminal, choices)
    )


def two_banks(survival, bridge):
    """A 6 x 16 grid cut by a river after column 10, with one bridge. The bases are at the ends."""
    graph = grid(6, 16)
    crossing = (graph.tail % 16 == 10) & (graph.head % 16 == 11)
    keep = ~crossing | (graph.tail == 42)
    graph, crossing = graph.keep_links(keep), crossing[keep]
    return make_evaluator(graph, Damage.of(graph, np.where(crossing, bridge, survival)), [32, 47])


@pytest.mark.parametrize(("survival", "bridge"), [(0.95, 0.5), (1 - 1e-5, 1 - 1e-5)])
def test_the_border_moves_to_the_river_however_rare_failure_is(survival, bridge):
    evaluator = two_banks(survival, bridge)
    assert evaluator.territory.nearest[42] == 1
    owner = plan(evaluator).owner
    assert (owner == (np.arange(96) % 16 > 10)).all()


def test_the_search_balances_areas_whose_reliability_is_far_too_small_to_sample():
    # A road of 200 links, which the bases at 0 and 120 do best to halve.
    graph = Graph.of(201, [(node, node + 1) for node in range(200)])
    evaluator = make_evaluator(graph, Damage.of(graph, 0.7), [0, 120])
    owner = plan(evaluator).owner
    assert np.bincount(owner).tolist() in ([100, 101], [101, 100])
    assert weakest(evaluator, owner) == pytest.approx(0.7**100, rel=1e-9, abs=0)


def test_no_base_is_left_idle_to_save_a_border():
    graph = grid(12, 12)
    inner = graph.degree == 4
    evaluator = make_evaluator(graph, Damage.of(graph, 0.95), [60, 71], terminal=inner)
    assert weakest(evaluator, (np.arange(144) == 71) * 1) > weakest(
        evaluator, evaluator.territory.nearest
    )
    assert np.bincount(plan(evaluator, trials=300).owner).min() >= 20


def test_a_misled_search_falls_back_on_the_nearest_bases(monkeypatch):
    evaluator = two_banks(0.9, 0.9)
    lopsided = (np.arange(96) % 16 > 0) & ~np.isin(np.arange(96), [1, 2, 3])
    monkeypatch.setattr(districting, "_search", lambda *_: lopsided.astype(np.int64))
    assert weakest(evaluator, lopsided.astype(np.int64)) < weakest(
        evaluator, evaluator.territory.nearest
    )
    assert (plan(evaluator).owner == evaluator.territory.nearest).all()


def test_a_search_can_be_cancelled():
    evaluator = two_banks(0.9, 0.5)
    progress = Progress(lambda _, share: share and share > 0.1 and progress.cancel())
    with pytest.raises(Cancelled):
        plan_areas(evaluator, evaluator.territory.nearest, trials=1000, progress=progress)


@given(damaged_graphs(directed=True))
def test_the_stand_in_never_overstates_reliability(case):
    graph, damage = case
    evaluator = make_evaluator(graph, damage, [0])
    members = evaluator.territory.members(evaluator.territory.nearest, 0)
    loss = SampledLoss(graph, damage, evaluator.terminal, seed=1, progress=QUIET)
    exact = area_reliability(graph, damage, members, 0, evaluator.terminal)
    assert np.exp(-loss(members)) <= exact + 0.02


def test_the_stand_in_is_true_on_a_tree_even_at_1e_minus_30():
    random = np.random.default_rng(0)
    graph = Graph.of(301, [(node, random.integers(node)) for node in range(1, 301)])
    evaluator = make_evaluator(graph, Damage.of(graph, 0.8), [0])
    loss = SampledLoss(graph, evaluator.damage, evaluator.terminal, seed=1, progress=QUIET)
    members = evaluator.territory.members(evaluator.territory.nearest, 0)
    assert loss(members) == pytest.approx(-300 * np.log(0.8), rel=0.02)


def test_a_shared_event_is_not_mistaken_for_independent_failures():
    # Half of all ruptures break the 8 western links together; the 2 eastern ones fail alone.
    graph = Graph.of(11, [(node, node + 1) for node in range(10)])

    def given_event(events):
        links = np.full((len(events), 10), 0.6)
        links[:, :8] = events.position[:, :1] < 0.5
        return links, np.ones((len(events), 11))

    damage = Damage.of(graph, [0.5] * 8 + [0.6] * 2, given_event=given_event)
    evaluator = make_evaluator(graph, damage, [0, 10])
    owner, optimal = plan(evaluator)
    west, east = evaluator.reliabilities(owner, QUIET)
    assert owner.tolist() == [0] * 9 + [1] * 2  # By the averages the border would lie midway.
    assert not (optimal or west.exact)
    assert west.value == pytest.approx(0.5, abs=0.02)
    assert east.value == pytest.approx(0.6, abs=0.02)


@given(small_towns())
def test_moves_by_hand_keep_areas_connected_and_pins_in_place(town):
    evaluator, random = town
    count, bases = evaluator.territory.graph.node_count, len(evaluator.territory.bases)
    pins = random.permutation(count)[:2]
    territory, owner = apply_pins(evaluator.territory, pins, random.integers(bases, size=2))
    tied = territory.pinned != NOBODY
    for _ in range(4):
        assert_connected(territory, owner)
        assert (owner[tied] == territory.pinned[tied]).all()
        taker = random.integers(bases)
        changed = hand_over(territory, owner, random.integers(count, size=2), taker)
        assert (changed[changed != owner] == taker).all()
        owner = changed


def test_a_move_takes_the_way_there_and_what_hangs_from_it():
    graph = Graph.of(7, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (3, 6)])
    territory = Territory.of(graph, np.array([1, 5, 1, 1, 1, 1.0]), np.array([0, 5]))
    assert territory.nearest.tolist() == [0, 0, 1, 1, 1, 1, 1]
    changed = hand_over(territory, territory.nearest, np.array([3]), 0)
    assert changed.tolist() == [0, 0, 0, 0, 1, 1, 0]
    pinned, owner = apply_pins(territory, np.array([6]), np.array([1]))
    assert hand_over(pinned, owner, np.array([2, 3]), 0).tolist() == [0, 0, 0, 1, 1, 1, 1]


def test_growth_adds_a_block_at_a_time_and_ends_at_the_papers_value():
    graph = Graph.of(4, [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)])
    evaluator = make_evaluator(graph, Damage.of(graph, [0.9, 0.7, 0.9, 0.8, 0.3]), [0])
    steps = Variants(evaluator, QUIET).grow(np.arange(4), QUIET)
    assert [(step.blocks, len(step.members)) for step in steps] == [(0, 1), (1, 3), (2, 4)]
    triangle = 0.9 * 0.7 + 0.9 * 0.9 + 0.7 * 0.9 - 2 * 0.9 * 0.7 * 0.9
    assert [step.reliability.value for step in steps] == pytest.approx([1, triangle, 0.81312])


@given(small_towns())
def test_both_sides_of_each_contest_match_enumeration(town):
    evaluator, territory = town[0], town[0].territory
    owner = territory.nearest
    for contest in Variants(evaluator, QUIET).contests(owner, len(owner), QUIET):
        changed = owner.copy()
        changed[contest.moved] = contest.rival
        assert changed[contest.node] == contest.rival
        assert_connected(territory, changed)
        sides = {owner[contest.node]: contest.own_after, contest.rival: contest.rival_after}
        for base, figure in sides.items():
            nodes = np.flatnonzero(changed == base)
            truth = area_reliability(
                territory.graph, evaluator.damage, nodes, territory.bases[base], evaluator.terminal
            )
            assert figure.value == pytest.approx(truth, abs=1e-10)


@pytest.mark.parametrize("survival", [0.7, 0.9, 0.99])
def test_approximate_rows_cover_the_exact_figures(survival, monkeypatch):
    monkeypatch.setattr(variants, "MOST_STEPS", 40)
    graph = grid(7, 18)
    evaluator = make_evaluator(graph, Damage.of(graph, survival), [56, 69])
    territory, table = evaluator.territory, Variants(evaluator, QUIET)
    owner = territory.nearest
    rows = [(s.members, s.reliability) for s in table.grow(territory.members(owner, 0), QUIET)]
    for contest in table.contests(owner, len(owner), QUIET):
        after = territory.transfer(owner, np.array([contest.node]), contest.rival)
        rows += zip(after, (contest.own_after, contest.rival_after), strict=True)
    pairs = [(evaluator.reliability(area, QUIET), row) for area, row in rows if not row.exact]
    assert len(pairs) > 30 and all(truth.exact for truth, _ in pairs)
    assert np.mean([row.low <= truth.value <= row.high for truth, row in pairs]) >= 0.9
    assert max(abs(row.value / truth.value - 1) for truth, row in pairs) < 0.3
