"""Plans that buy route sections: what a section is, what it costs, and how firm the plan is."""

import math
from itertools import combinations, pairwise, product
from random import Random
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from quakeline.geo import InputError, analyse
from quakeline.geo.analyses.retrofit.routes import Routes
from quakeline.geo.analyses.retrofit.sections import find_sections
from quakeline.geo.export.map_drawing import draw_map
from quakeline.geo.export.qml import to_qml
from quakeline.geo.results.numbered_marks import lay_out_marks

from support.files import write_shapes
from support.networks import join
from support.plans import VALLEY, draw_town, draw_valley, recut
from support.roads import ENDS, road_in_pieces
from support.zones import DIPPING, sites_at

QUICK = {"buy": "sections", "skip_trials": True}


def list_sections(shapes, shortest_km=0.3, **fields):
    """Each section's length in metres, from west to east."""
    network = join(shapes, fields=fields)
    every = np.ones(len(network.row), dtype=bool)
    number = find_sections(network, Routes.read(network), every, every, shortest_km)
    return np.bincount(number, 1000 * network.length_km).round().tolist()


def list_bought(result, *keys):
    return [tuple(each[key] for key in keys) for each in result.summary["purchases"]]


class TestSections:
    ROAD, SIDE = "0 0,800 0,2000 0", "800 0,800 500"

    def test_pieces_of_one_road_are_one_section_whatever_their_ids(self):
        assert list_sections(road_in_pieces(15, 30, 4000), id=list("abcd")) == [6000]

    @pytest.mark.parametrize(
        ("side", "lengths"),
        [("residential", [500, 2000]), ("primary", [800, 500, 1200]), ("trunk", [800, 500, 1200])],
    )
    def test_only_an_equal_or_greater_road_ends_a_section(self, side, lengths):
        assert list_sections([self.ROAD, self.SIDE], highway=["primary", side]) == lengths

    def test_a_long_road_is_cut_at_a_lesser_junction(self):
        shapes = ["0 0,1800 0,4000 0", "1800 0,1800 500"]
        assert list_sections(shapes, highway=["primary", "residential"]) == [1800, 500, 2200]

    def test_a_route_keeps_its_name_round_a_corner(self):
        shapes = ["0 0,1000 0", "1000 0,1000 900", "1000 0,1700 0"]
        fields = {"name": ["A", "A", "B"], "highway": ["primary", "primary", "tertiary"]}
        assert list_sections(shapes, **fields) == [1900, 700]

    def test_a_stub_and_a_named_bridge_are_no_contracts_of_their_own(self):
        shapes = ["0 0,500 0,1000 0", "500 0,500 15", "1000 0,1020 0", "1020 0,3000 0"]
        fields = {"name": ["A", "", "Bridge", "A"], "highway": ["primary", "residential"] * 2}
        assert list_sections(shapes, **fields) == [1035, 1980]

    def test_pipes_go_by_diameter_and_material(self):
        lines = road_in_pieces(1000, 2000, 4500)
        fields = {"diameter": [200, 200, 200, 100], "material": ["CIP", "CIP", "DIP", "DIP"]}
        assert list_sections(lines, **fields) == [2000, 2500, 1500]
        result = analyse(
            "retrofit", join(lines, fields=fields), **ENDS, **QUICK, damage_rate=0.1, budget=2
        )
        assert list_bought(result, "name", "ids") == [("φ200 CIP pipe #0", ["0", "1"])]

    def test_a_ring_without_junctions_can_be_bought(self):
        ring = join(["0 0,500 0", "500 0,500 500", "500 500,0 500", "0 500,0 0"])
        summary = analyse("retrofit", ring, **QUICK, damage_rate=1, budget=2).summary
        assert (summary["chosen"], summary["after"]) == ([0, 1, 2, 3], approx(1))


class TestChoice:
    @pytest.mark.parametrize("pieces", [1, 7])
    @pytest.mark.parametrize("budget", [1, 2.5, 4.2])
    def test_against_enumeration(self, budget, pieces):
        length = [math.dist(*ends) / 1000 for ends in VALLEY["roads"].values()]
        graph, people = list(VALLEY["roads"].values()), VALLEY["people"]
        states, lost = np.array([*product((False, True), repeat=len(graph))]), []
        for up in states:
            standing = nx.Graph([ends for ends, stands in zip(graph, up, strict=True) if stands])
            standing.add_node((0, 0))
            reached = nx.node_connected_component(standing, (0, 0))
            lost.append(sum(count for xy, count in people.values() if xy not in reached))

        def cut_off(plan):
            survival = np.where(
                np.isin(range(len(graph)), plan), 1, np.exp(-0.2 * np.array(length))
            )
            return np.where(states, survival, 1 - survival).prod(axis=1) @ lost

        plans = (each for size in range(6) for each in combinations(range(len(graph)), size))
        best = min(cut_off(each) for each in plans if sum(length[at] for at in each) <= budget)
        network, sites = draw_valley(pieces)
        summary = analyse(
            "retrofit", network, **sites, **QUICK, damage_rate=0.2, budget=budget
        ).summary
        assert summary["optimal"]
        assert (summary["cut_off_before"], summary["cut_off_after"]) == approx((cut_off(()), best))
        assert summary["cost"] == approx(summary["length_km"])
        assert sum(each["gain"] for each in summary["purchases"]) == approx(summary["benefit"])

    @settings(max_examples=6, deadline=None, derandomize=True)
    @given(st.integers(0, 10_000), st.sampled_from(["people", "nodes", "parts"]))
    def test_how_the_lines_are_cut_leaves_the_plan_alone(self, seed, aim):
        random = Random(seed)
        lines, classes, sites = draw_town(random)
        sites = {"people": sites, "nodes": {"sources": sites["sources"]}, "parts": {}}[aim]
        plans = []
        for shapes, highway in ((lines, classes), recut(lines, classes, random)):
            network = join(shapes, fields={"highway": highway})
            result = analyse(
                "retrofit", network, **sites, **QUICK, damage_rate=0.6, budget=3, samples=200
            )
            plans.append(result.layer("chosen").features.dissolve("rank").geometry.to_numpy())
        assert len(plans[0]) == len(plans[1])
        assert shapely.hausdorff_distance(*plans).max() < 0.01

    def test_nor_does_it_matter_under_an_earthquake(self):
        quake = {"intensity": 6.2, "fragility": "road", "road_terrain": "hills", "samples": 2000}
        found = [
            list_bought(analyse("retrofit", network, **sites, **QUICK, **quake, budget=2), "name")
            for network, sites in map(draw_valley, (1, 7))
        ]
        assert (
            found[0] == found[1] == [("Oku Road near Hill Road",), ("Cape Road near Coast Road",)]
        )

    def test_money_is_not_spent_on_trifles(self):
        spokes = [f"0 0,{500 * math.cos(n / 4)} {500 * math.sin(n / 4)}" for n in range(24)]
        ends = [shapely.from_wkt(f"LINESTRING({each})").coords[-1] for each in spokes]
        sites = {"sources": sites_at([(0, 0)]), "demands": sites_at(ends, [900] * 3 + [1] * 21)}
        result = analyse(
            "retrofit", join(spokes), **sites, **QUICK, damage_rate=0.5, budget=9, samples=300
        )
        assert sorted(result.summary["chosen"]) == [0, 1, 2]
        assert any("would hardly help" in each for each in result.sentences)

    def test_a_benefit_that_was_not_seen_keeps_an_error(self):
        lines, classes, sites = draw_town(Random(1))
        network = join(lines, fields={"highway": classes})
        rare = {"damage_rate": 1e-7, "budget": 3, "samples": 50}
        summary = analyse("retrofit", network, **sites, **QUICK, **rare).summary
        weakest = summary["rules"]["weakest_first"]
        assert weakest["chosen"]
        assert weakest["benefit"] == 0 < weakest["benefit_error"]
        assert summary["cut_off_before"] == 0 < summary["cut_off_before_error"]


class TestWhatIsForSale:
    @pytest.fixture
    def lanes(self):
        shapes = ["0 0,1000 0", "0 0,0 400", "0 0,-400 0"]
        network = join(shapes, fields={"highway": ["residential", "footway", "service"]})
        homes = sites_at([(1000, 0), (0, 400), (-400, 0)], [1, 50, 40])
        return lambda **more: analyse(
            "retrofit", network, sources=sites_at([(0, 0)]), demands=homes, budget=2, **more
        )

    def test_only_roads_for_vehicles_unless_others_are_named(self, lanes):
        assert lanes(buy="sections", damage_rate=1).summary["chosen"] == [0]
        asked = lanes(buy="sections", damage_rate=1, only_candidates="highway=footway")
        assert asked.summary["chosen"] == [1]

    def test_a_released_command_still_counts_features_and_points_to_sections(self, lanes):
        result = lanes(damage_rate=1)
        assert [result.summary[key] for key in ("buy", "chosen", "cost")] == ["features", [1, 2], 2]
        assert sum("--buy sections" in each for each in result.warnings) == 2

    def test_the_road_model_buys_sections_unless_told(self, lanes):
        quake = {"fragility": "road", "intensity": "6+", "samples": 100, "skip_trials": True}
        assert lanes(**quake).summary["buy"] == "sections"
        assert lanes(**quake, buy="features").summary["cost"] == 2

    @pytest.mark.parametrize(
        ("costs", "spent"),
        [({}, 0.8), ({"cost_per_km": 5}, 4), ({"cost": "yen"}, 4), ({"cost": 3}, 3)],
    )
    def test_part_of_a_feature_has_its_share_of_the_cost(self, costs, spent):
        network = join([TestSections.ROAD, TestSections.SIDE], fields={"yen": [10, 7]})
        sites = {"sources": sites_at([(0, 0)]), "demands": sites_at([(800, 0)])}
        result = analyse("retrofit", network, **sites, **QUICK, **costs, damage_rate=1, budget=9)
        assert list_bought(result, "ids", "cost") == [(["0@0-800"], approx(spent))]
        assert result.summary["benefit"] == approx(1 - math.exp(-0.8))

    def test_a_section_leaves_the_bridge_on_it_to_be_bought_apart(self):
        network = join(road_in_pieces(1000, 1020), fields={"bridge": ["no", "yes", "no"]})
        quake = {"bridges": "bridge=yes", "fragility": "road", "intensity": "7", "samples": 500}
        result = analyse("retrofit", network, **ENDS, **QUICK, **quake, budget=7)
        assert list_bought(result, "kind", "cost") == [("bridge", 0.1), ("section", approx(5.98))]
        assert any("real costs differ" in each for each in result.warnings)

    def test_assets_alone_go_by_the_costs_in_their_file(self, tmp_path):
        bridges = write_shapes(tmp_path / "b.gpkg", ["POINT(9 0)"], p_close=[0.1], cost=[40])
        result = analyse("retrofit", join(road_in_pieces()), **ENDS, bridges=bridges, budget=50)
        assert "costing 40 of a budget of 50." in result.headline

    def test_too_few_km(self):
        with pytest.raises(InputError, match=r"2 km is too little .* with 6 km"):
            analyse("retrofit", join(road_in_pieces()), **QUICK, damage_rate=1, budget=2)


class TestAnswer:
    @pytest.fixture
    def result(self):
        network, sites = draw_valley(3)
        return analyse("retrofit", network, **sites, buy="sections", damage_rate=0.2, budget=2)

    def test_each_purchase_names_whom_it_protects(self, result):
        assert list_bought(result, "protects") == [(["Oku"],), (["Cape"],)]

    def test_each_has_a_numbered_mark_on_it(self, result):
        marks, lines = result.layer("purchases"), result.layer("chosen").features.dissolve("rank")
        assert (
            shapely.distance(marks.features.geometry.to_numpy(), lines.geometry.to_numpy()).max()
            < 1e-6
        )
        figure = draw_map(result.layers_in(result.maps[0]), title="")
        assert {"1", "2"} <= {text.get_text() for text in figure.axes[0].texts}
        fields = ElementTree.fromstring(to_qml(marks)).findall(
            ".//*[@name='char']/*[@name='expression']"
        )
        assert [each.get("value") for each in fields] == ['"rank"'] * 2

    def test_marks_of_one_spot_do_not_cover_each_other(self, result):
        one, other = lay_out_marks(result.layer("purchases"), np.full((2, 2), 5.0), 10, (200, 200))
        assert math.dist(one.centre, other.centre) >= 20
        assert min(*one.centre, *other.centre) >= 10

    @pytest.mark.parametrize(
        "damage",
        [{"damage_rate": 0.2}, {"fragility": "road", "intensity": 6.3, "scatter": "on"}],
    )
    def test_the_plan_as_a_what_if_gives_what_it_claimed(self, damage):
        lines, classes, sites = draw_town(Random(3))
        # Cut at every vertex, so that each section is of whole features.
        pieces = [
            (ends, each)
            for line, each in zip(lines, classes, strict=True)
            for ends in pairwise(line.coords)
        ]
        network = join(
            [shapely.LineString(ends) for ends, _ in pieces],
            fields={"highway": [each for _, each in pieces]},
        )
        asked = {**sites, **damage, "samples": 600}
        plan = analyse("retrofit", network, **asked, **QUICK, budget=3).summary
        tried = analyse("isolation", network, **asked, strengthen=plan["chosen_ids"]).summary
        saved = tried["without_edits"]["expected_cut_off"] - tried["expected_cut_off"]
        assert saved == approx(plan["benefit"], rel=1e-9)
        assert saved > 0


class TestTrials:
    def test_a_purchase_that_pays_only_under_light_damage_drops_out(self):
        """A village on one road, and a town on two, of which both must fail."""
        network = join(
            ["0 0,-1000 0", "0 0,400 300,800 0", "0 0,400 -300,800 0"], fields={"name": [*"VAB"]}
        )
        sites = {
            "sources": sites_at([(0, 0)]),
            "demands": sites_at([(-1000, 0), (800, 0)], [10, 80]),
        }
        result = analyse("retrofit", network, **sites, buy="sections", damage_rate=0.1, budget=1)
        assert result.exact
        assert list_bought(result, "ids", "stays") == [(["0"], False)]
        weaker, stronger = result.summary["trials"]
        fails = 1 - math.exp(-0.2)
        assert (weaker["kept"], weaker["shortfall"], stronger["kept"]) == ([1], 0, [])
        assert (stronger["benefit"], stronger["shortfall"]) == approx(
            (10 * fails, 80 * fails**2 - 10 * fails)
        )
        assert any("failure rates × 2" in each for each in result.warnings)

    def test_another_seeds_plan_is_what_that_seed_gives(self):
        lines, classes, sites = draw_town(Random(5))
        network = join(lines, fields={"highway": classes})
        asked = {**sites, "buy": "sections", "damage_rate": 0.2, "budget": 4, "samples": 10}
        result = analyse("retrofit", network, **asked)
        seeds = [each["kept"] for each in result.summary["trials"] if each["case"] == "seed"]
        for seed, kept in zip((1, 2), seeds, strict=True):
            other = list_bought(
                analyse("retrofit", network, **asked, seed=seed, skip_trials=True), "ids"
            )
            assert kept == [n for n, ids in list_bought(result, "rank", "ids") if (ids,) in other]
        assert min(map(len, seeds)) < len(result.summary["purchases"])

    @pytest.mark.parametrize("by_fault", [False, True])
    def test_the_other_earthquakes_are_those_that_a_user_could_give(self, by_fault):
        network, sites = draw_valley(1)
        asked = {**sites, "fragility": "road", "samples": 300}
        key, middle, step = "intensity", 6, 2 * math.log10(1.4)
        if by_fault:
            key, middle, step = "magnitude", 6.8, 0.3
            asked["zone"] = DIPPING | {"length_km": 40, "width_km": 20}
        plan = analyse("retrofit", network, **asked, **{key: middle}, budget=2).summary
        for trial, sign in zip(plan["trials"][-2:], (-1, 1), strict=True):
            quake = {key: round(middle + sign * step, 9), "strengthen": plan["chosen_ids"]}
            tried = analyse("isolation", network, **asked, **quake).summary
            saved = tried["without_edits"]["expected_cut_off"] - tried["expected_cut_off"]
            assert trial["benefit"] == approx(saved)
