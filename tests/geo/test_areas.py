import geopandas as gpd
import numpy as np
import pytest
import shapely

from quakeline.geo import analyse, run_study
from quakeline.geo.study.file import write_study
from quakeline.geo.study.schema import Study
from quakeline.geo.support.errors import InputError
from quakeline.geo.support.language import set_language
from quakeline.reliability.progress import Progress

from support.data import real
from support.files import write_shapes

WEST, EAST = {"name": "West", "x": 0, "y": 0}, {"name": "East", "x": 5000, "y": 0}


@pytest.fixture
def road(tmp_path):
    """Nodes every km from 0 to 5, with a weak fourth link, and a stray road far to the north."""
    lines = [f"{km}000 0,{km + 1}000 0" for km in range(5)] + ["0 9000,1000 9000"]
    return write_shapes(tmp_path / "road.gpkg", lines, p=[0.9, 0.9, 0.9, 0.5, 0.9, 0.9])


@pytest.fixture
def town(tmp_path):
    """A 12 x 12 grid in degrees, with uneven survival, and three bases."""
    x, y = 135 + np.arange(12) / 900, 35 + np.arange(12) / 1100
    lines = [f"{x[i]} {y[j]},{x[i + 1]} {y[j]}" for i in range(11) for j in range(12)]
    lines += [f"{x[i]} {y[j]},{x[i]} {y[j + 1]}" for i in range(12) for j in range(11)]
    p = np.random.default_rng(0).choice([0.99, 0.9, 0.7], len(lines))
    places = {"A": (x[1], y[1]), "B": (x[10], y[2]), "C": (x[5] + 0.0003, y[10])}
    return {
        "network": write_shapes(tmp_path / "town.gpkg", lines, "EPSG:6668", p=p),
        "survival": "p",
        "sources": [
            {"name": name, "x": float(x), "y": float(y)} for name, (x, y) in places.items()
        ],
        "trials": 200,
    }


def on_road(road, **options):
    return analyse("areas", road, **{"survival": "p", "sources": [WEST, EAST], **options})


def figures(result, key="reliability"):
    return [base[key] for base in result.summary["bases"]]


def node_at(result, x):
    nodes = result.to_geodataframe("nodes")
    return nodes["node"][nodes.distance(shapely.Point(x, 0)) < 1].item()


def base_of(result, node):
    return result.detail.base_names[result.detail.owner[node]]


def test_the_command_puts_the_weak_link_on_the_border(road, tmp_path, cli):
    bases = write_shapes(tmp_path / "b.gpkg", ["POINT(0 0)", "POINT(5000 0)"], name=["W", "E"])
    out = tmp_path / "out.gpkg"
    run = cli("areas", road, "--survival", "p", "--sources", bases, "--json", "--out", out)
    west, east = run.json["bases"]
    assert (west["name"], west["nodes"], east["nodes"]) == ("W", 4, 2)
    assert [west["reliability"], east["reliability"]] == pytest.approx([0.729, 0.9])
    assert [base["reliability_if_nearest"] for base in (west, east)] == pytest.approx([0.81, 0.45])
    assert run.json["weakest_base"] == "W"
    assert run.json["exact"] and run.json["optimal"]
    assert (run.json["moved_nodes"], run.json["uncovered_nodes"]) == (1, 2)
    links = gpd.read_file(out, layer="links").sort_values("feature")
    assert links["base"].tolist() == ["W", "W", "W", "", "E", ""]
    assert gpd.read_file(out, layer="bases").geometry.x.tolist() == [0, 5000]
    areas = gpd.read_file(out, layer="areas")
    assert areas.contains(shapely.Point(3000, 0)).tolist() == [True, False]


def test_tables_show_growth_and_each_contested_junction_under_either_base(road):
    result = on_road(road)
    growth = result.to_dataframe("growth")
    assert growth["reliability"].tolist() == pytest.approx([1, 0.9, 0.81, 0.729, 1, 0.9])
    contested = result.to_dataframe("contested_junctions").set_index("node")
    assert len(contested) == 4
    row = contested.loc[node_at(result, 3000)]
    assert (row["base"], row["rival"], row["followers"]) == ("West", "East", 0)
    sides = ["p_base", "p_rival", "p_giver", "p_taker", "change"]
    assert row[sides].tolist() == pytest.approx([0.729, 0.9, 0.81, 0.45, 0.45 - 0.729])
    assert contested.loc[node_at(result, 1000), "followers"] == 2


def test_the_distance_limit_binds_and_what_lies_beyond_is_listed(road):
    assert figures(on_road(road, max_distance=2), "nodes") == [3, 3]
    result = on_road(road, max_distance=1)
    uncovered = result.to_dataframe("uncovered_places")
    assert sorted(uncovered["reason"]) == ["no_road", "no_road", "too_far", "too_far"]
    assert uncovered["dist_km"].dropna().tolist() == pytest.approx([2, 2])
    assert any("No base covers 4 nodes" in warning for warning in result.warnings)
    keys = ("total_demand", "uncovered_demand", "unreachable_demand")
    assert [result.summary[key] for key in keys] == [8, 4, 2]


def test_a_closed_dead_end_does_not_draw_the_whole_town_into_its_area(tmp_path):
    lines = [f"{km}000 0,{km + 1}000 0" for km in range(5)] + ["0 0,0 500"]
    road = write_shapes(tmp_path / "road.gpkg", lines, p=[0.9] * 6)
    result = on_road(road, close="5")
    assert figures(result, "nodes") == [4, 3]
    assert figures(result) == pytest.approx([0, 0.81])
    assert any("closed or sure to fail: (0, 500)" in warning for warning in result.warnings)


def test_a_place_that_another_base_can_still_reach_goes_to_it(road):
    result = on_road(road, close="0")
    assert figures(result) == pytest.approx([1, 0.9**3 * 0.5])
    assert not any("sure to fail" in warning for warning in result.warnings)


def test_a_base_with_nothing_to_reach_is_pointed_out(road):
    result = on_road(road, demands=[{"x": 500, "y": 0}])
    assert any("says nothing about the roads: East" in warning for warning in result.warnings)


def test_a_figure_too_low_to_tell_much_says_what_to_ask_instead(road):
    every_node = " ".join(on_road(road, survival=0.5).sentences)
    demands = " ".join(on_road(road, survival=0.001, demands=[{"x": 2000, "y": 0}]).sentences)
    assert "--demands" in every_node
    assert "run Isolation" in demands and "--demands" not in demands


def test_sites_are_not_counted_among_the_nodes_that_follow(road):
    result = on_road(road, demands=[{"x": 1500, "y": 0}], trials=0)
    contested = result.to_dataframe("contested_junctions").set_index("node")
    assert contested.loc[node_at(result, 1000), "followers"] == 1


def test_with_demands_only_they_need_be_reached(road):
    demands = [{"x": 1500, "y": 20, "weight": 70}, {"x": 4000, "y": 0, "weight": 5}]
    result = on_road(road, demands=demands)
    assert figures(result) == pytest.approx([0.9**1.5, 0.9])
    assert figures(result, "demand") == [70, 5]
    pinned = on_road(road, demands=demands, pins=[{"x": 1500, "y": 20, "base": "East"}])
    assert figures(pinned) == pytest.approx([1, 0.9 * 0.5 * 0.9**1.5])


def test_a_pin_holds_from_a_list_or_a_file(road, tmp_path):
    file = write_shapes(tmp_path / "pins.gpkg", ["POINT(2000 0)"], base=["east"])
    for pins in (file, [{"x": 2000, "y": 0.5, "base": "East"}]):
        result = on_road(road, pins=pins)
        assert figures(result) == pytest.approx([0.9, 0.405])
        assert any("Pins in force: 1" in note for note in result.assumptions)


@pytest.mark.parametrize(
    ("pins", "complaint"),
    [
        ([(2500, 0, "East")], "not within 1 m of a node"),
        ([(2000, 0, "North")], "No base is called 'North'"),
        ([(0, 9000, "West")], "no way was found"),
        ([(5000, 0, "West")], "no way was found"),
        ([(2000, 0, "West"), (2000, 0, "East")], "more than one base"),
    ],
)
def test_a_pin_that_cannot_hold_is_reported_and_changes_nothing(road, pins, complaint):
    result = on_road(road, pins=[{"x": x, "y": y, "base": base} for x, y, base in pins])
    assert any(complaint in warning for warning in result.warnings)
    assert figures(result) == pytest.approx([0.729, 0.9])


def test_of_two_pins_that_block_each_other_neither_is_forced(road):
    pins = [{"x": 4000, "y": 0, "base": "West"}, {"x": 1000, "y": 0, "base": "East"}]
    result = on_road(road, pins=pins)
    assert any("(4000, 0)" in each and "(1000, 0)" in each for each in result.warnings)


def test_a_pin_beyond_the_limit_holds_with_a_warning(road):
    result = on_road(road, max_distance=1, pins=[{"x": 3000, "y": 0, "base": "West"}])
    assert figures(result, "nodes") == [4, 2]
    assert any("more than 1 km from their base: 2" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"sources": None}, "--sources: Give the bases"),
        ({"pins": [{"x": 1, "y": 2}]}, "Pin 1 needs x, y and base"),
        ({"moves": [{"base": "West", "at": [1, 2]}]}, "Move 1 needs base"),
        ({"max_distance": 0}, "too small"),
        ({"candidates": [{"x": 10 * n, "y": 0} for n in range(1, 60)]}, "at most 50"),
    ],
)
def test_bad_input_says_what_to_do(road, options, complaint):
    with pytest.raises(InputError, match=complaint):
        on_road(road, **options)


def test_bases_that_share_a_place_or_a_name_are_told_apart(road):
    result = on_road(road, sources=[WEST, WEST | {"name": "Annex"}, EAST | {"name": "West"}])
    assert figures(result, "name") == ["West", "West (2)"]
    assert any("Annex" in warning for warning in result.warnings)


def test_a_base_hemmed_in_between_two_nodes_still_has_an_area(road, tmp_path):
    sources = [WEST, {"name": "Mid", "x": 500, "y": 0}, {"name": "Next", "x": 1000, "y": 0}]
    result = on_road(road, sources=sources)
    assert figures(result, "nodes") == [1, 0, 5]
    assert result.save(tmp_path / "out.gpkg", pictures=False)


def test_reassigning_says_what_followed_and_leaves_the_old_result_alone(road):
    first = on_road(road)
    second = first.detail.reassign([node_at(first, 2000)], "East", Progress())
    assert figures(second) == pytest.approx([0.9, 0.405])
    assert (
        "chosen nodes (1)" in second.detail.last_move and "connected (1)" in second.detail.last_move
    )
    assert any("worse off" in warning for warning in second.warnings)
    assert not second.summary["optimal"]
    assert base_of(first, node_at(first, 2000)) == "West"
    third = second.detail.reassign([node_at(first, 3000)], "West", Progress())
    assert figures(third) == figures(first)
    assert third.warnings == first.warnings
    for nodes, name in [([node_at(first, 0)], "East"), ([], "East"), ([0], "North")]:
        with pytest.raises(InputError):
            first.detail.reassign(nodes, name, Progress())


def test_moves_from_a_file_apply_in_order(road, tmp_path):
    points = ["POINT(1000 0)", "POINT(2000 0)"]
    moves = write_shapes(tmp_path / "moves.gpkg", points, base=["East", "West"])
    assert figures(on_road(road, moves=moves), "nodes") == [3, 3]


def test_a_saved_study_gives_the_very_numbers_that_the_moves_did(town, tmp_path):
    result = analyse("areas", **town)
    assert result.summary["weakest_reliability"] > result.summary["weakest_reliability_if_nearest"]
    point = result.to_geodataframe("nodes").geometry[60]
    pins = [{"x": point.x, "y": point.y, "base": "A"}]
    result = analyse("areas", **town, pins=pins)
    for nodes, name in [(range(55, 80), "B"), ([70, 71], "C"), ([100], "A")]:
        result = result.detail.reassign(list(nodes), name, Progress())
    assert base_of(result, 60) == "A"

    entry = {"command": "areas", **town, "pins": pins, **result.detail.settings()}
    write_study(Study(analyses=[entry]), tmp_path / "study.toml")
    again = run_study(tmp_path / "study.toml")["areas"]
    assert {**again.to_dict(), "provenance": None} == {**result.to_dict(), "provenance": None}
    assert again.provenance["settings"]["moves"] == result.provenance["settings"]["moves"]
    for sheet in result.sheets:
        assert again.to_dataframe(sheet.name).equals(sheet.rows)


def test_candidates_are_ranked_by_what_adding_each_would_give(road):
    candidates = [{"name": f"km {km}", "x": 1000 * km, "y": 0} for km in (4, 2, 0)]
    result = on_road(road, candidates=candidates)
    ranked = result.summary["candidates"]
    assert [row["name"] for row in ranked] == ["km 2", "km 4"]
    assert [row["gain"] for row in ranked] == pytest.approx([0.9 - 0.729, 0])
    assert any("km 0" in warning for warning in result.warnings)
    assert (
        on_road(road, sources=[WEST, EAST, candidates[1]]).summary["weakest_reliability"]
        == ranked[0]["weakest_reliability"]
    )


def test_a_candidate_that_covers_more_says_so(road):
    result = on_road(road, candidates=[{"name": "North", "x": 0, "y": 9000}])
    assert result.summary["candidates"][0]["newly_covered_demand"] == 2


def test_what_if_changes_are_compared_on_the_same_areas(road):
    result = on_road(road, strengthen="3")
    assert figures(result) == pytest.approx([0.81, 0.9])
    assert result.summary["without_edits"]["weakest_reliability"] == pytest.approx(0.45)


def test_one_base_takes_all_that_it_reaches_in_japanese_too(road):
    set_language("ja")
    result = on_road(road, sources=[WEST])
    assert figures(result) == pytest.approx([0.9**4 * 0.5])
    assert "信頼度" in result.headline


def test_arizonas_schools_do_better_than_nearest_base():
    streets, schools = real("arizona/streets.shp"), real("arizona/schools.shp")
    result = analyse("areas", streets, sources=schools, survival=0.95, trials=400)
    assert sum(figures(result, "nodes")) == 220
    assert all(figures(result, "exact"))
    assert result.summary["weakest_reliability"] > result.summary["weakest_reliability_if_nearest"]


def test_main_junctions_leave_dead_ends_out_of_the_test(tmp_path):
    lines = ["0 0,1000 0", "0 0,500 500,1000 0", "0 0,500 -500,1000 0", "1000 0,2000 0"]
    roads = write_shapes(tmp_path / "roads.gpkg", lines)
    every, main = (
        analyse("areas", roads, survival=0.5, sources=[WEST], terminals=terminals)
        for terminals in ("all", "junctions")
    )
    assert figures(every) + figures(main) == pytest.approx([0.875 * 0.5, 0.875])
    assert figures(main, "nodes") == [3]


def test_a_base_that_is_sure_to_fail_is_named(tmp_path):
    roads = write_shapes(tmp_path / "roads.gpkg", ["0 0,100 0", "100 0,200 0"])
    bases = [{"name": "West", "x": 0, "y": 0}, {"name": "East", "x": 200, "y": 0}]
    nodes = write_shapes(tmp_path / "nodes.gpkg", ["POINT(200 0)"])
    result = analyse("areas", roads, survival=0.9, sources=bases, nodes=nodes, node_survival=0)
    assert any("get no help: East." in warning for warning in result.warnings)
