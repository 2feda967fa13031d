"""The reliability command, from files to figures."""

import geopandas as gpd
import numpy as np
import pytest

from support.data import real
from support.files import write_shapes

# Kimata & Ishibashi's network as two equilateral triangles; feature k is their link e(k + 1).
CORNERS = ["0 0", "866 500", "866 -500", "1732 0"]
ROADS = [f"{CORNERS[a]},{CORNERS[b]}" for a, b in [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]]


@pytest.fixture
def roads(tmp_path):
    fields = {"p": [0.9, 0.7, 0.9, 0.8, 0.3], "way": ["F", "F", "B", "F", "F"]}
    return write_shapes(tmp_path / "roads.gpkg", ROADS, **fields)


@pytest.fixture
def points(tmp_path):
    def write(name, *places):
        shapes = [f"POINT({place})" for place in places]
        names = [f"{name}{number}" for number in range(len(places))]
        return write_shapes(tmp_path / f"{name}.gpkg", shapes, name=names)

    return write


@pytest.fixture
def ask(cli):
    def run(*words):
        outcome = cli("reliability", *words, "--json")
        assert outcome.status == 0, outcome.err
        return outcome.json

    return run


def test_all_terminal_is_the_default(ask, roads):
    found = ask(roads, "--survival", "p")
    assert found["exact"]
    assert found["measure"] == "all-terminal"
    assert [found[key] for key in ("reliability", "low", "high")] == pytest.approx([0.81312] * 3)


@pytest.mark.parametrize("restriction", [("--oneway", "way"), ("--detour-limit", 2.1)])
def test_the_three_measures(ask, roads, points, restriction):
    found = ask(roads, "--survival", 0.5, "--sources", points("base", "0 0"), *restriction)
    figures = [found[key]["reliability"] for key in ("permitted_ways", "two_way", "weakest_place")]
    assert figures == pytest.approx([0.375, 0.4375, 0.5])
    assert found["exact"]
    assert found["reliability"] == found["permitted_ways"]["reliability"]
    assert (found["two_way"]["gap"], found["weakest_place"]["gap"]) == pytest.approx((1 / 7, 1 / 4))


def test_all_terminal_ignores_sites_and_direction(ask, roads, points):
    sites = ("--sources", points("base", "433 250", "1732 0"), "--oneway", "way")
    found = ask(roads, "--survival", 0.9, "--all-terminal", *sites)
    assert found["reliability"] == pytest.approx(0.97686)
    assert "permitted_ways" not in found


def test_two_terminal_with_or_without_a_source(ask, roads, points):
    p = 0.9
    bridge = 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    supplied = ("--sources", points("base", "0 0"), "--demands", points("far", "1732 0"))
    for sites in (supplied, ("--demands", points("pair", "0 0", "1732 0"))):
        found = ask(roads, "--survival", p, *sites)
        assert (found["measure"], found["reliability"]) == ("two-terminal", pytest.approx(bridge))


def test_failing_nodes(ask, roads):
    found = ask(roads, "--survival", 0.9, "--node-survival", 0.99)
    assert found["reliability"] == pytest.approx(0.97686 * 0.99**4)


def test_a_site_cuts_its_link_into_pieces_with_their_own_importance(ask, points, tmp_path):
    road = write_shapes(tmp_path / "road.gpkg", ["0 0,1000 0"])
    sites = ("--sources", points("base", "0 0"), "--demands", points("home", "250 20"))
    found = ask(road, "--damage-rate", 1, *sites, "--out", tmp_path / "out.gpkg")
    assert found["reliability"] == pytest.approx(np.exp(-0.25))
    links = gpd.read_file(tmp_path / "out.gpkg", layer="links")
    assert links.link.tolist() == [0, 0]
    assert links.length.tolist() == pytest.approx([250, 750])
    assert links.importance.tolist() == pytest.approx([1, 0])
    assert links.gain[0] == pytest.approx(1 - np.exp(-0.25))


def test_a_disconnected_network_says_where(ask, tmp_path):
    network = write_shapes(tmp_path / "apart.gpkg", [*ROADS, "5000 7000,5100 7000"])
    found = ask(network, "--survival", 0.9)
    assert (found["reliability"], found["exact"], found["unreachable_terminals"]) == (0, True, 2)
    assert found["reachable"]["reliability"] == pytest.approx(0.97686)
    assert any("(5000, 7000)" in warning for warning in found["warnings"])


def test_closing_links_names_who_is_lost(ask, roads, points):
    sites = ("--sources", points("base", "0 0"), "--demands", points("home", "1732 0"))
    found = ask(roads, "--survival", 0.5, *sites, "--close", "3,4")
    assert found["reliability"] == 0
    assert "home0" in found["headline"]
    assert found["total_demand"] == found["unreachable_demand"] == 1
    assert found["without_edits"]["reliability"] == pytest.approx(0.5)


def test_a_place_whose_only_open_way_is_too_long_a_detour_is_named(ask, points, tmp_path):
    lines = ["0 0,1000 0", "0 0,500 2000", "500 2000,1000 0"]
    triangle = write_shapes(tmp_path / "triangle.gpkg", lines)
    limited = ("--sources", points("base", "0 0"), "--detour-limit", 1.5)
    found = ask(triangle, "--survival", 0.9, *limited, "--close", 0)
    assert (found["reliability"], found["unreachable_terminals"]) == (0, 1)
    assert found["reachable"]["reliability"] == pytest.approx(0.9)
    assert any("(1000, 0)" in warning for warning in found["warnings"])


def test_a_figure_too_low_to_tell_much_says_what_to_ask_instead(ask, points, tmp_path):
    road = write_shapes(tmp_path / "road.gpkg", ["0 0,1000 0"])
    sites = ("--demands", points("pair", "0 0", "1000 0"))
    assert not ask(road, "--survival", 0.9)["sentences"]
    assert "--terminals junctions" in ask(road, "--survival", 0.4)["sentences"][0]
    assert "run Isolation" in ask(road, "--survival", 0.001, *sites)["sentences"][0]


def test_main_junctions_and_main_links_leave_dead_ends_out(ask, tmp_path):
    kinds = ["main"] * 5 + ["lane"]
    network = write_shapes(tmp_path / "town.gpkg", [*ROADS, "0 0,-500 0"], kind=kinds)
    given = (network, "--survival", 0.5)
    assert ask(*given)["reliability"] == pytest.approx(0.4375 / 2)
    assert ask(*given, "--main-links", "kind=main")["reliability"] == pytest.approx(0.4375)
    junctions = ask(*given, "--terminals", "junctions")
    assert (junctions["terminals"], junctions["reliability"]) == (2, 1 - 0.5 * 0.75**2)


def test_past_the_budget_it_estimates_and_says_so(ask, roads, points):
    sites = ("--sources", points("base", "0 0"), "--demands", points("far", "1732 0"))
    found = ask(roads, "--survival", 0.5, *sites, "--time-budget", 0)
    assert not found["exact"]
    assert found["low"] < found["reliability"] < found["high"]
    assert abs(found["reliability"] - 0.5) < 4 * found["reliability_error"]
    assert "95 % interval" in found["headline"]
    assert found["samples"] == 10_000


def test_an_estimated_gap_lies_within_its_error(ask, roads, points):
    asked = (roads, "--survival", 0.5, "--sources", points("base", "0 0"), "--oneway", "way")
    found = ask(*asked, "--time-budget", 0)["weakest_place"]
    assert abs(found["gap"] - 1 / 4) < 4 * found["gap_error"] < 0.1


def test_a_scenario_says_that_earthquakes_were_sampled(ask, tmp_path):
    road = write_shapes(tmp_path / "road.gpkg", ["48000 -25000,52000 -25000"])
    zone = "x=0,y=0,strike=90,length_km=100,width_km=50,dip=0,top_km=10"
    scenario = ("--zone", zone, "--magnitude", 6, "--critical-distance", 12)
    found = ask(road, *scenario, "--samples", 1000, "--time-budget", 0.5)
    assert not found["exact"]
    assert abs(found["reliability"] - 0.835270) < 4 * found["reliability_error"]
    assert any("earthquakes were sampled" in sentence for sentence in found["sentences"])


def test_questions_without_an_answer_are_refused(cli, roads, points, tmp_path):
    line = write_shapes(tmp_path / "line.gpkg", ["0 0,100 0"])
    for words, advice in [
        ((roads, "--detour-limit", 2), "Give --sources"),
        ((roads, "--demands", points("home", "0 0")), "home0 is the only place"),
        ((line, "--terminals", "junctions"), "no junction"),
    ]:
        outcome = cli("reliability", *words, "--survival", 0.9)
        assert outcome.status == 2
        assert advice in outcome.err


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("arizona/streets.shp", 0.9552944361566),
        ("sabae/path.shp", 0.3014233779030),
        ("water/Net3.inp", 0.7343987983889),
        ("water/ky4.inp", 0.0229831234558),
    ],
)
def test_real_towns_agree_with_graphillion(ask, name, value):
    join = ("--join", "ends") if name.endswith(".shp") else ()
    found = ask(real(name), "--survival", 0.99, "--all-terminal", *join)
    assert found["exact"]
    assert found["reliability"] == pytest.approx(value, abs=1e-12)
