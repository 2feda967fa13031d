import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakeline.reliability.access.accessibility import Total, measure_access
from quakeline.reliability.access.shortest_paths import Routes
from quakeline.reliability.damage import Damage
from quakeline.reliability.estimates import Moments
from quakeline.reliability.graph import Graph
from quakeline.reliability.progress import Cancelled, Progress
from quakeline.reliability.split import split_links
from quakeline.reliability.supply import Supply

from support.graphs import TEN_NODES, damaged_graphs, every_state


def measure(graph, damage, sources, minutes, *, limit, usable=1.0, workers=1, **settings):
    nodes, sources = np.arange(graph.node_count), np.array(sources)
    split, _ = split_links(graph, nodes[:0], np.empty(0))
    return measure_access(
        Supply(split, sources, nodes, nodes + 1.0),
        Routes(graph, sources, np.array(minutes, dtype=float)),
        damage,
        source_survival=np.full(len(sources), usable),
        limit=limit,
        marks=np.array([limit], dtype=float),
        progress=Progress(workers=workers),
        **{"samples": 4000, "seed": 0, **settings},
    )


def quickest(graph, sources, minutes, link_up, node_up):
    roads = nx.MultiDiGraph()
    roads.add_edges_from((("start", source) for source in sources if node_up[source]), weight=0)
    roads.add_node("start")
    for link, (tail, head) in enumerate(zip(graph.tail, graph.head, strict=True)):
        if link_up[link] and node_up[tail] and node_up[head]:
            ways = [(tail, head)] if graph.oneway[link] else [(tail, head), (head, tail)]
            roads.add_edges_from(ways, weight=minutes[link])
    times = nx.single_source_dijkstra_path_length(roads, "start")
    return np.array([times.get(node, np.inf) for node in range(graph.node_count)])


@given(damaged_graphs(directed=True, max_links=7), st.data())
def test_agrees_with_enumeration(case, data):
    graph, damage = case
    sources = data.draw(st.lists(st.integers(0, graph.node_count - 1), min_size=1, max_size=2))
    minutes = [data.draw(st.sampled_from([0, 0.5, 1, 2, 5])) for _ in graph.tail]
    normal = quickest(graph, sources, minutes, [True] * len(minutes), [True] * graph.node_count)
    chance, times = zip(
        *((p, quickest(graph, sources, minutes, *up)) for p, *up in every_state(damage)),
        strict=True,
    )
    chance, times, weight = np.array(chance), np.array(times), np.arange(graph.node_count) + 1
    reached = np.isfinite(times)
    with np.errstate(invalid="ignore"):
        delay = chance @ np.where(reached, times - normal, 0) / (chance @ reached)

    access = measure(graph, damage, sources, minutes, limit=2)
    assert access.totals.exact
    assert access.chance(access.within) == pytest.approx(chance @ (times <= 2))
    assert access.chance(access.unreached) == pytest.approx(chance @ ~reached)
    assert access.mean_delay == pytest.approx(delay, nan_ok=True)
    expected = {
        Total.OUTSIDE: times > 2,
        Total.MADE_LATE: reached & (times > 2) & (normal <= 2),
        Total.CUT_OFF: ~reached & np.isfinite(normal),
        Total.FIRST_MARK: times <= 2,
    }
    for total, counted in expected.items():
        assert access.totals.estimate(total).value == pytest.approx(chance @ counted @ weight)


def test_samples_scatter_around_the_exact_answer_by_their_stated_errors():
    case = TEN_NODES, Damage.of(TEN_NODES, 0.7), [0], np.arange(15) % 4 + 1
    exact = measure(*case, limit=5)
    misses = []
    for seed in range(40):
        sampled = measure(*case, limit=5, most_states=0, samples=600, seed=seed)
        delay = sampled.totals.ratio(Total.DELAY, Total.REACHED)
        outside = sampled.totals.estimate(Total.OUTSIDE)
        misses.append(
            [
                (delay.value - exact.totals.ratio(Total.DELAY, Total.REACHED).value) / delay.error,
                (outside.value - exact.totals.estimate(Total.OUTSIDE).value) / outside.error,
                (sampled.mean_delay[4] - exact.mean_delay[4]) / sampled.delay_error[4],
            ]
        )
    assert np.mean(misses, axis=0) == pytest.approx([0, 0, 0], abs=0.55)
    assert np.std(misses, axis=0) == pytest.approx([1, 1, 1], abs=0.35)


@pytest.mark.parametrize("most_states", [0, 1000])
def test_the_next_source_takes_over_from_an_unusable_one(most_states):
    chain = Graph.of(3, [(0, 1), (1, 2)])
    access = measure(
        chain, Damage.of(chain, 1), [0, 2], [1, 4], limit=2, usable=0.5, most_states=most_states
    )
    outcomes = [access.chance(each)[1] for each in (access.within, access.late, access.unreached)]
    assert outcomes == pytest.approx([0.5, 0.25, 0.25], abs=0.025)
    assert access.mean_delay[1] == pytest.approx(3 * 0.25 / 0.75, abs=0.08)


def test_links_that_share_an_event_fail_together():
    twins = Graph.of(2, [(0, 1), (0, 1)])

    def both_or_neither(events):
        return np.repeat(events.position[:, :1] < 0.5, 2, axis=1) * 1.0, np.ones((len(events), 2))

    access = measure(
        twins, Damage.of(twins, 0.5, given_event=both_or_neither), [0], [1, 3], limit=2
    )
    assert not access.totals.exact
    assert access.late[1] == 0
    assert access.chance(access.unreached)[1] == pytest.approx(0.5, abs=0.03)


def test_workers_change_nothing():
    case = TEN_NODES, Damage.of(TEN_NODES, 0.7), [0], np.linspace(1, 2, 15)
    one, three = (measure(*case, limit=3, most_states=0, workers=count) for count in (1, 3))
    assert one.delay.tolist() == three.delay.tolist()
    assert one.totals.estimate(Total.OUTSIDE) == three.totals.estimate(Total.OUTSIDE)


def test_moments_join_into_those_of_the_whole():
    values = np.random.default_rng(0).normal(1e6, 1, (50, 2))
    joined = (Moments.of(values[:7]) + Moments.of(values[7:])).difference(0, 1)
    apart = values[:, 0] - values[:, 1]
    assert (joined.value, joined.error) == pytest.approx(
        (apart.mean(), apart.std(ddof=1) / 50**0.5)
    )


def test_a_task_that_holds_the_progress_stops_in_its_own_process_only():
    progress = Progress(lambda *_: None)
    progress.cancel()
    pickle.loads(pickle.dumps(progress)).check()
    with pytest.raises(Cancelled):
        progress.check()
