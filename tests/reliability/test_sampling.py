"""Drawn states have the stated distribution, and reach agrees with networkx state by state."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from quakeline.reliability.chunks import Chunk, map_chunks
from quakeline.reliability.connectivity.reachability import Reach
from quakeline.reliability.damage import Damage
from quakeline.reliability.estimates import Estimate, Mean
from quakeline.reliability.graph import Graph
from quakeline.reliability.progress import Cancelled, Progress
from quakeline.reliability.split import split_links
from quakeline.reliability.states import unpack

from support.graphs import damaged_graphs, reached_nodes

ONE_LINK = Graph.of(2, [(0, 1)])


def draw_links(draw, chunks=60):
    states = [draw(Chunk(7, index)) for index in range(chunks)]
    return np.hstack([unpack(each.link_up, each.size) for each in states])


def assert_independent_with(up, survival):
    """Chi-square test of every joint outcome against the product of the chances."""
    survival = np.asarray(survival)
    digits = 2 ** np.arange(len(survival))
    seen = np.bincount(digits @ up, minlength=2 ** len(survival))
    outcomes = (np.arange(len(seen))[:, None] & digits) > 0
    expected = np.where(outcomes, survival, 1 - survival).prod(axis=1) * up.shape[1]
    assert stats.chisquare(seen, expected).pvalue > 1e-3


def test_links_fail_independently_with_their_own_chances():
    survival = [0.5, 0.9, 0.3, 0.77, 0.62]
    damage = Damage.of(Graph.of(2, [(0, 1)] * 5), survival)
    assert_independent_with(draw_links(damage.draw), survival)


@pytest.mark.parametrize("survival", [0, 1e-3, 0.999, 1])
def test_extreme_chances(survival):
    up = draw_links(Damage.of(Graph.of(2, [(0, 1)] * 100), survival).draw)
    assert stats.binomtest(int(up.sum()), up.size, survival).pvalue > 1e-3


def test_strengthening_never_breaks_a_link_and_leaves_the_others_alone():
    damage = Damage.of(Graph.of(2, [(0, 1)] * 2), 0.5)
    before = draw_links(damage.draw)
    after = draw_links(damage.clip_links(low=np.array([0.8, 0])).draw)
    assert (after[0] >= before[0]).all()
    assert after[0].mean() == pytest.approx(0.8, abs=0.01)
    assert (after[1] == before[1]).all()


def constant_event(events):
    return np.full((len(events), 1), 0.4), np.ones((len(events), 2))


@pytest.mark.parametrize("given_event", [None, constant_event])
def test_pieces_are_independent_yet_leave_the_whole_link_as_it_was(given_event):
    damage = Damage.of(ONE_LINK, 0.4, given_event=given_event)
    split, _ = split_links(ONE_LINK, np.array([0, 0]), np.array([0.7, 0.2]))
    pieces = draw_links(lambda chunk: damage.draw_split(chunk, split)[1])
    survival = 0.4 ** np.array([0.2, 0.5, 0.3])
    assert_independent_with(pieces, survival)
    assert (pieces.all(axis=0) == draw_links(damage.draw)[0]).all()
    assert damage.on_pieces(split).link_survival == pytest.approx(survival)


def test_a_shared_event_makes_links_fail_together():
    def given_event(events):
        return np.repeat(events.position[:, :1], 2, axis=1), np.ones((len(events), 2))

    damage = Damage.of(Graph.of(2, [(0, 1)] * 2), 0.5, given_event=given_event)
    both_up = draw_links(damage.draw).all(axis=0).mean()
    assert both_up == pytest.approx(1 / 3, abs=0.01)  # The mean of u², not (1/2)².


@given(damaged_graphs(max_nodes=9, max_links=16, directed=True), st.data())
def test_reach_agrees_with_networkx(case, data):
    graph, damage = case
    sources = data.draw(st.lists(st.integers(0, graph.node_count - 1), max_size=3))
    states = damage.draw(Chunk(1, 0, size=70))
    link_up, node_up = unpack(states.link_up, 70), unpack(states.node_up, 70)
    words = Reach(graph, sources)(states)
    expected = [reached_nodes(graph, sources, link_up[:, s], node_up[:, s]) for s in range(70)]
    assert (expected == unpack(words, 70).T).all()
    assert not (words & ~states.present).any()


def test_chunks_cover_the_samples_in_order_whatever_the_workers():
    def run(workers):
        chunks = map_chunks(
            lambda chunk: chunk.generator("test").random(chunk.size),
            samples=3000,
            seed=5,
            progress=Progress(workers=workers),
        )
        return np.concatenate(list(chunks))

    assert len(set(run(1))) == 3000
    assert (run(1) == run(4)).all()


def test_cancelling_stops_a_long_run():
    progress = Progress()
    chunks = map_chunks(lambda chunk: chunk.index, samples=10**12, seed=0, progress=progress)
    assert next(chunks) == 0
    progress.cancel()
    with pytest.raises(Cancelled):
        next(chunks)


def test_a_silent_step_stops_with_the_whole():
    progress = Progress()
    step = progress.silent()
    progress.cancel()
    with pytest.raises(Cancelled):
        step.check()


@pytest.mark.parametrize("hits", [0, 7, 50])
def test_share_interval_is_wilsons(hits):
    expected = stats.binomtest(hits, 50).proportion_ci(method="wilson")
    estimate = Estimate.of_share(hits, 50)
    assert (estimate.low, estimate.high) == pytest.approx(expected)
    assert estimate.error > 0


def test_batched_mean_keeps_its_digits_beside_a_large_offset():
    values = 1e9 + np.random.default_rng(0).random(1000)
    mean = Mean()
    for batch in np.array_split(values, 7):
        mean.add(batch)
    assert mean.estimate().error == pytest.approx(stats.sem(values), rel=1e-6)
