"""An answer that leans on the cut edge of the data says so beside its headline."""

import math

import networkx as nx
import numpy as np
import pytest
from pytest import approx

from quakeline.geo import analyse, network_from_geodataframe
from quakeline.geo.analyses.areas.run_areas import Areas
from quakeline.geo.network.stubs import find_stubs
from quakeline.reliability.graph import Graph
from quakeline.reliability.progress import Progress

from support.files import make_frame

BASES = [{"name": "Hall", "x": 1000, "y": 1000}, {"name": "Depot", "x": 2000, "y": 3000}]
RIM, INNER = {"name": "Rim School", "x": -1000, "y": 2000}, {"name": "Dell", "x": 1500, "y": 1500}


@pytest.fixture(scope="module")
def clipped():
    """A sound grid whose streets run on 2 km to the cut. One of those, and one dead end, are weak."""
    steps, lines = range(0, 4001, 1000), {"1000 1000,1500 1500": ("Dell Lane", 0.8)}
    for at in steps:
        for step in steps[:-1]:
            lines[f"{step} {at},{step + 1000} {at}"] = "Grid", 1
            lines[f"{at} {step},{at} {step + 1000}"] = "Grid", 1
        lines[f"-2000 {at},0 {at}"] = ("Rim Road", 0.25) if at == 2000 else ("West", 1)
        lines[f"4000 {at},6000 {at}"] = "East", 1
    names, survival = zip(*lines.values(), strict=True)
    return network_from_geodataframe(make_frame(list(lines), name=names, p=survival))


def ask(command, network, demands, **more):
    asked = {"survival": "p", "sources": BASES, "demands": demands, "samples": 4096}
    return analyse(command, network, **asked, **more)


def find_warning(result):
    [text] = [each for each in result.warnings if "on the way to the edge" in each]
    return text, result.notes.impacts[text]


@pytest.mark.parametrize("command", ["isolation", "areas"])
def test_a_loss_on_a_stub_is_grave_however_far_from_its_end(clipped, command):
    text, impact = find_warning(result := ask(command, clipped, [RIM, INNER]))
    lost = 1 - math.sqrt(0.25)
    assert impact == approx(lost / (lost + 0.2), abs=0.03)
    assert text in result.grave_warnings and "(Rim School)" in text
    assert not ask(command, clipped, [INNER]).grave_warnings


def test_a_plan_that_buys_a_stub_names_it(clipped):
    plan = {"budget": 3, "buy": "sections", "skip_trials": True}
    text, impact = find_warning(result := ask("retrofit", clipped, [RIM, INNER], **plan))
    assert impact == approx(0.5 / 0.7, abs=0.03)
    assert text in result.grave_warnings and "Rim Road" in text and "Dell" not in text
    assert not ask("retrofit", clipped, [INNER], **plan).grave_warnings


def test_the_edge_outlasts_a_move_by_hand(clipped):
    def move(result):
        areas = result.detail_as(Areas)
        corner = areas.find_at(clipped.projection.to_metres(np.array([[0, 4000]]))[0], 9)
        return areas.reassign(corner, "Hall", Progress())

    asked = {"criterion": "cut-off"}
    assert find_warning(move(ask("areas", clipped, [RIM], **asked)))[1] == 1
    assert "exits" in move(ask("areas", clipped, [RIM], **asked, exits="auto")).layer_names


@pytest.mark.parametrize("seed", range(40))
def test_stubs_agree_with_removing_each_link(seed):
    random, count = np.random.default_rng(seed), 21
    ends = [(node, random.integers(node)) for node in range(1, count)]
    ends += [tuple(pair) for pair in random.integers(count, size=(6, 2))]
    cut, expected = random.choice(count, 3, replace=False), set()
    for link in range(len(ends)):
        rest = nx.MultiGraph(ends[:link] + ends[link + 1 :])
        rest.add_nodes_from(range(count))
        small = min(nx.connected_components(rest), key=len)
        if len(small) < count and small & set(cut):
            expected |= small
    assert set(np.flatnonzero(find_stubs(Graph.of(count, ends), cut))) == expected
