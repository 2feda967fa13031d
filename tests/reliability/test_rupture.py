"""Influence regions, cells and redundancy, against brute force and against each other."""

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from quakeline.reliability.lattice import lattice_error, spread_points
from quakeline.reliability.progress import Cancelled, Progress
from quakeline.reliability.rupture.exposure import Exposure
from quakeline.reliability.rupture.overlay import overlay_cells
from quakeline.reliability.rupture.recurrence import average_over_magnitudes, spread_magnitudes
from quakeline.reliability.rupture.redundancy import find_lone_cuts, find_supply_paths
from quakeline.reliability.rupture.regions import cross_regions, trace_regions

from support.graphs import damaged_graphs, reached_nodes
from support.zones import standing

seeds = st.integers(0, 10_000)


def expose(seed, count):
    """Segments of every kind: points, level ones, those along an axis, and those that miss the plane."""
    random = np.random.default_rng(seed)
    start = random.uniform((0, 0, -12, 0), (60, 40, 12, 16), (count, 4))
    step = random.normal(0, 8, (count, 4)) * (random.random((count, 4)) < 0.6)
    segments = np.hstack([start, start + step])
    segments[:, 7] = segments[:, 7].clip(0)
    zone = np.array([60.0, 40.0])
    return Exposure(segments, np.arange(count), count, 0, zone, zone * random.uniform(0.05, 0.9))


def failures(exposure, positions):
    return 1.0 - standing(exposure, positions)[0]


@given(seeds)
def test_a_row_is_inside_a_region_just_where_the_segment_fails(seed):
    exposure, positions = expose(seed, 20), spread_points(300)
    u, v = (exposure.rupture_km / 2 + positions * exposure.travel_km).T
    enter, leave = cross_regions(exposure, v.copy())
    assert (failures(exposure, positions) == ((enter <= u[:, None]) & (u[:, None] <= leave))).all()


@given(seeds)
def test_cells_have_the_areas_of_a_polygon_overlay(seed):
    exposure = expose(seed, 4)
    half = exposure.rupture_km / 2
    centres = shapely.box(*half, *(exposure.zone_km - half))
    regions = [
        shapely.MultiPoint(around[np.isfinite(around[:, 0])]).convex_hull & centres
        for around in trace_regions(exposure, steps=6000)
    ]
    positions, shares = overlay_cells(exposure, Progress())
    failed = failures(exposure, positions)
    assert shares @ failed == pytest.approx(shapely.area(regions) / centres.area, abs=2e-5)
    assert shares @ failed.any(axis=1) == pytest.approx(
        shapely.union_all(regions).area / centres.area, abs=2e-5
    )
    assert len(np.unique(failed, axis=0)) == len(positions)
    assert (exposure.can_fail == failed.any(axis=0)).all()
    assert (exposure.always_fails == failed.all(axis=0)).all()


def test_the_lattice_errs_as_much_as_it_says():
    scores = []
    for seed in range(30):
        exposure = expose(seed, 6)
        positions, shares = overlay_cells(exposure, Progress())
        for combine in (lambda failed: failed, lambda failed: failed.any(axis=1, keepdims=True)):
            exact = shares @ combine(failures(exposure, positions))
            found = combine(failures(exposure, spread_points(5000))).mean(axis=0)
            scores += list(
                ((found - exact) / lattice_error(found, 5000))[(exact > 0) & (exact < 1)]
            )
    assert 0.3 < np.sqrt(np.mean(np.square(scores))) < 1
    assert np.mean(np.abs(scores) < 1.96) > 0.95


def test_the_overlay_can_be_cancelled():
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        overlay_cells(expose(1, 20), progress)


def test_averaging_over_magnitudes_matches_the_integral():
    magnitudes, beta = spread_magnitudes(6, 8), np.log(10)
    value, bound = average_over_magnitudes(magnitudes, (magnitudes[:, None] - 6) / 2, 1.0)
    exact = (1 / beta - 2 * np.exp(-2 * beta) / (1 - np.exp(-2 * beta))) / 2
    assert value[0] == pytest.approx(exact, abs=3e-4)
    assert abs(value[0] - exact) < bound[0]


@given(damaged_graphs(max_nodes=7, max_links=10, directed=True), st.integers(1, 2))
def test_redundancy_matches_enumeration(damaged, source_count):
    graph = damaged[0]
    sources, demand = np.arange(min(source_count, graph.node_count)), graph.node_count - 1
    links, nodes = np.arange(graph.link_count), np.arange(graph.node_count)

    def supplied(link=-1, node=-1):
        return reached_nodes(graph, sources, links != link, nodes != node)[demand]

    lone_links, lone_nodes = find_lone_cuts(graph, sources, demand, links)
    assert lone_links.tolist() == [each for each in links if supplied() and not supplied(link=each)]
    assert sorted(lone_nodes) == [each for each in nodes if supplied() and not supplied(node=each)]

    ways = nx.MultiDiGraph()
    ways.add_nodes_from(nodes)
    for link, tail, head in zip(links, graph.tail, graph.head, strict=True):
        arcs = [(tail, head)] if graph.oneway[link] else [(tail, head), (head, tail)]
        ways.add_edges_from((start, end, link, {}) for start, end in arcs if end not in sources)
    paths = (path for source in sources for path in nx.all_simple_edge_paths(ways, source, demand))
    expected = {link for path in paths for *_, link in path}
    found = set(np.flatnonzero(find_supply_paths(graph, sources, demand)))
    assert found >= expected if graph.oneway.any() else found == expected
