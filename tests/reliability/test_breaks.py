"""Random breaks, against published fractions, integration and a plain simulation."""

from functools import partial
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from quakeline.reliability.breaks import closed_forms
from quakeline.reliability.breaks.break_sampling import Breaks, sample_breaks
from quakeline.reliability.graph import Graph
from quakeline.reliability.progress import Progress

from support.graphs import TEN_NODES, damaged_graphs


def sample(graph, lengths, levels, *, weight=None, samples=3000, seed=0, workers=1):
    lengths, breaks = np.array(lengths, dtype=float), Breaks(np.array(levels), weight)
    progress = Progress(workers=workers)
    return sample_breaks(graph, lengths, breaks, samples=samples, seed=seed, progress=progress)


def test_the_published_values_hold():
    assert closed_forms.connected("y", [0, 1, 2]) == pytest.approx([1, 20 / 27, 31 / 54])
    assert closed_forms.mean_distance("y", [0, 1, 2]) == pytest.approx([7 / 27, 1 / 6, 91 / 810])
    assert (closed_forms.connected("ring", 0), closed_forms.mean_distance("ring", 0)) == (1, 1 / 4)
    assert closed_forms.connected("ring", range(1, 9)) == pytest.approx(
        closed_forms.connected("line", range(8))
    )


@given(st.sampled_from(closed_forms.SHAPES), st.integers(0, 300))
def test_the_measures_are_integrals_of_the_density(shape, breaks):
    density, corners = partial(closed_forms.density, shape, breaks), [0.02, 1 / 3, 1 / 2, 2 / 3]
    assert closed_forms.connected(shape, breaks) == pytest.approx(
        quad(density, 0, 1, points=corners)[0]
    )
    moment = quad(lambda s: s * density(s), 0, 1, points=corners)[0]
    assert closed_forms.mean_distance(shape, breaks) == pytest.approx(moment)


@pytest.mark.parametrize("mean", [0.01, 3, 5000])
def test_a_line_at_a_rate_has_its_own_closed_form(mean):
    found = closed_forms.average_over_poisson(partial(closed_forms.connected, "line"), mean)
    assert found == pytest.approx(2 * (mean + np.expm1(-mean)) / mean**2)


def throw_once(graph, lengths, breaks, random):
    """The undamaged distance between two random points if they stay joined, otherwise None."""
    links = random.choice(len(lengths), breaks + 2, p=lengths / lengths.sum())
    marks = ["supply", "demand", *(f"break {k}" for k in range(breaks))]
    whole = nx.MultiGraph()
    for link, length in enumerate(lengths):
        inside = sorted((random.random() * length, marks[k]) for k in np.flatnonzero(links == link))
        stops = [(0, graph.tail[link]), *inside, (length, graph.head[link])]
        whole.add_weighted_edges_from((u, v, b - a) for (a, u), (b, v) in pairwise(stops))
    distance = (
        nx.dijkstra_path_length(whole, "supply", "demand") if nx.has_path(whole, *marks[:2]) else 0
    )
    whole.remove_nodes_from(marks[2:])
    return distance if nx.has_path(whole, *marks[:2]) else None


@settings(max_examples=8)
@given(damaged_graphs(), st.integers(0, 4))
def test_any_multigraph_matches_a_plain_simulation(damaged, breaks):
    graph, random = damaged[0], np.random.default_rng(1)
    lengths = np.array([2.0, 0, 1, 3.5] * 2)[: graph.link_count]
    throws = [throw_once(graph, lengths, breaks, random) for _ in range(700)]
    found = sample(graph, lengths, [breaks, 9], samples=1000)
    for ours, theirs in (
        (found.connected, [throw is not None for throw in throws]),
        (found.distance, [throw or 0 for throw in throws]),
    ):
        error = np.hypot(ours.error[0], np.std(theirs) / np.sqrt(700))
        assert ours.mean[0] == pytest.approx(np.mean(theirs), abs=4 * error + 1e-9)


def test_breaks_fall_where_the_rate_puts_them():
    # Two separate lines of equal length, of which only one breaks.
    found = sample(Graph.of(4, [(0, 1), (2, 3)]), [5, 5], [0, 3.0], weight=np.array([0, 3.0]))
    line = 2 * (3 + np.expm1(-3)) / 9
    assert found.connected.mean == pytest.approx([1 / 2, (1 + line) / 4], abs=0.004)
    assert found.links.mean == pytest.approx([1 / 2, line / 2], abs=0.008)


def test_the_error_of_the_joined_distance_matches_the_scatter_between_seeds():
    runs = [sample(TEN_NODES, np.arange(1, 16), [12], samples=100, seed=k) for k in range(60)]
    scatter = np.std([run.joined_distance[0].value for run in runs], ddof=1)
    assert np.mean([run.joined_distance[0].error for run in runs]) == pytest.approx(
        scatter, rel=0.25
    )


def test_the_number_of_workers_changes_nothing():
    one, three = (sample(TEN_NODES, np.ones(15), [3], samples=1200, workers=n) for n in (1, 3))
    assert np.array_equal(one.density.mean, three.density.mean)
