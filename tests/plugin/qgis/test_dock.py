"""A planner's work in the panel, with the mouse on the canvas."""

import time

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely

from quakeline.geo import analyse, run_study
from quakeline.geo.hazard.magnitudes import FAULT_KINDS, suggest_earthquake
from quakeline.geo.support.version import program_version

from support.figures import figures, nearly
from support.files import write_shapes

PLANE = "EPSG:6677"


@pytest.fixture
def ladder(tmp_path):
    """Two streets of 4 km, 1 km apart, with a rung at every kilometre."""
    rails = [f"{x} {y},{x + 1000} {y}" for x in range(0, 4000, 1000) for y in (0, 1000)]
    rungs = [f"{x} 0,{x} 1000" for x in range(0, 5000, 1000)]
    return write_shapes(tmp_path / "ladder.gpkg", [*rails, *rungs], PLANE)


def test_a_zone_drawn_on_a_map_in_degrees_is_a_true_rectangle(qgis, ladder, tmp_path):
    source = write_shapes(tmp_path / "source.gpkg", ["POINT(0 0)"], PLANE)
    settings = {"critical_distance": "6", "magnitude": "6,6.5,7"}
    qgis.open_dock(
        "fault-zone",
        NETWORK=qgis.add_layer(ladder, "ladder"),
        SOURCES=qgis.add_layer(source, "source"),
        **{name.upper(): value for name, value in settings.items()},
    )
    qgis.show_area("EPSG:4326", [139.5, 35.7, 140.2, 36.3])

    qgis.press("tools.zone_button")
    qgis.click_map([139.6, 35.9], [139.7, 35.9], [139.7, 35.8])
    # It replaces the first. It dips to the left of the way that it is drawn, so is turned round.
    start, end, side = qgis.click_map([139.7, 35.85], [140.05, 36.1], [139.8, 36.1])
    qgis.set_control("tools.dip", "setValue", 30)
    qgis.save_and_reopen(tmp_path / "project.qgz")

    (zone,) = qgis.describe_layer("Drawn fault zone")["features"]
    corners = shapely.get_coordinates(shapely.from_wkt(zone["wkt"]))[:4]
    assert corners[:2] == pytest.approx(np.array([end, start]), abs=1e-7)
    earth = pyproj.Geod(ellps="WGS84")
    diagonals = [earth.inv(*corners[k], *corners[k + 2])[2] for k in (0, 1)]
    assert diagonals[0] == pytest.approx(diagonals[1], abs=1)
    strike = earth.inv(*end, *start)[0]
    assert zone["strike"] == pytest.approx(strike % 360, abs=0.2)
    assert shapely.LineString(corners[2:]).distance(shapely.Point(side)) < 1e-3

    length_km = earth.inv(*start, *end)[2] / 1000
    for number, kind in enumerate(FAULT_KINDS):
        qgis.set_control("tools.fault_kind", "setCurrentIndex", number)
        usual = suggest_earthquake(length_km, kind)
        words = f"{length_km:.3g} km: Mw {usual.magnitude:g}, dip {usual.dip:g}°"
        assert words in qgis.read_dock()["suggestion"]

    qgis.press("run_button")

    assert not qgis.read_message_bar()
    width_km = earth.inv(*corners[1], *corners[2])[2] / 1000 / np.cos(np.radians(30))
    edge = [shapely.LineString([end, start])]
    by_hand = write_shapes(
        tmp_path / "edge.gpkg", edge, "EPSG:4326", dip=[30], top_km=[2], width_km=[width_km]
    )
    expected = analyse("fault-zone", ladder, sources=source, zone=by_hand, **settings)
    dock = qgis.read_dock()
    drawn, wanted = (
        [row["reliability"] for row in each["curve"]]
        for each in (dock["summary"], expected.summary)
    )
    assert 0.01 < wanted[0] < 0.99
    assert drawn == pytest.approx(wanted, abs=0.003)
    assert dock["headline"] == dock["summary"]["headline"]
    assert dock["charts"] == [True] * len(expected.charts) != []


def test_bases_are_placed_junctions_reassigned_and_the_study_handed_over(
    qgis, ladder, fake_engine, tmp_path
):
    qgis.open_dock("isolation", NETWORK=qgis.add_layer(ladder, "ladder"), SURVIVAL="0.9")
    qgis.open_dock("areas")
    qgis.show_area(PLANE, [-500, -500, 4500, 1500])
    qgis.press("tools.base_button")
    qgis.set_control("tools.base_name", "setText", "市役所")
    qgis.click_map([0, 400], [4000, 600])
    qgis.press("run_button")

    before = qgis.read_dock()
    assert [base["name"] for base in before["summary"]["bases"]] == ["市役所", "Base 1"]
    assert not before["out_of_date"]
    (group,) = qgis.describe_groups()
    (nodes,) = (layer for layer in group["layers"] if layer["table"] == "nodes")
    assert nodes["shown"]
    assert qgis.select_features(nodes["name"], "$x > 1500 and $x < 3500") == 4
    qgis.set_control("tools.new_base", "setCurrentText", "Base 1")
    qgis.press("tools.reassign_button")
    qgis.set_control("tools.new_base", "setCurrentText", "市役所")
    qgis.press("tools.reassign_button")
    assert qgis.read_dock()["out_of_date"]
    qgis.press("run_button")

    after = qgis.read_dock()["summary"]
    assert len(qgis.describe_groups()) == 1
    assigned = gpd.read_file(after["files"][0], layer="nodes")
    assert set(assigned["base"][assigned.geometry.x < 3500]) == {"市役所"}
    assert after["bases"][0]["nodes"] > before["summary"]["bases"][0]["nodes"]

    qgis.save_and_reopen(tmp_path / "project.qgz")
    assert len(qgis.describe_layer("Placed bases")["features"]) == 2
    assert len(qgis.describe_layer("Reassigned junctions")["features"]) == 4

    study, opened = tmp_path / "study.toml", tmp_path / "opened"
    fake_engine(
        f'case "$*" in *--version) echo quakeline {program_version()};; '
        f'*) echo "$*" > "{opened}.part"; mv "{opened}.part" "{opened}";; esac'
    )
    qgis.hand_over(study)
    assert figures(run_study(study)["areas"].to_dict()) == nearly(figures(after))
    for _ in range(100):
        if not opened.exists():
            time.sleep(0.1)
    assert f"-m quakeline.plugin open {study}" in opened.read_text()


def test_removing_a_layer_does_not_put_another_in_its_place(qgis, town):
    layers = [
        qgis.add_layer(town(name), name) for name in ("bases", "candidate_bases", "population")
    ]
    qgis.open_dock("isolation", SOURCES=layers[1])
    qgis.remove_layer("candidate_bases")
    assert not qgis.read_dock()["values"]["SOURCES"]


def test_the_panel_says_what_is_missing(qgis):
    qgis.open_dock("areas")
    qgis.press("run_button")
    assert qgis.read_message_bar() == ["Fill in 'Network file'."]
    qgis.press("tools.reassign_button")
    assert "select junctions" in qgis.read_message_bar()[0]


def test_an_earthquake_carries_to_damage_and_each_of_its_maps_can_be_shown(qgis, ladder, tmp_path):
    (modes := tmp_path / "modes.toml").write_text(
        '[[failure_modes]]\nfragility = "ala"\n[[failure_modes]]\nname = "Bridges"\nmedian = 900'
    )
    qgis.open_dock(
        "isolation",
        NETWORK=qgis.add_layer(ladder, "ladder"),
        FAILURE_MODES=str(modes),
        SCATTER="off",
    )
    assert qgis.read_list("SCATTER") == ["(automatic)", "With scatter", "Median only"]
    qgis.pick_from_menu("INTENSITY", "Class 6 upper")
    qgis.open_dock("damage")
    qgis.press("run_button")

    expected = analyse("damage", ladder, intensity="6+", failure_modes=modes)
    summary = qgis.read_dock()["summary"]
    assert summary["modes"] == nearly(expected.summary["modes"])
    assert summary["provenance"]["settings"]["scatter"] == "off"
    for title, shown in (
        ("Chance of failing: Bridges", {"links": ["p_mode2"]}),
        ("Median JMA intensity: intensity 6+", {"shaking": ["jma"]}),
        ("Chance of failing", {"links": ["p_fail"]}),
    ):
        qgis.set_control("result.maps", "setCurrentText", title)
        assert qgis.list_coloured_fields() == shown


def test_terrain_and_bridges_carry_from_one_question_to_the_next(qgis, tmp_path):
    lines = ["0 0,900 0", "900 0,990 0"]
    roads = write_shapes(tmp_path / "roads.gpkg", lines, PLANE, bridge=["no", "yes"])
    qgis.open_dock(
        "isolation",
        NETWORK=qgis.add_layer(roads, "roads"),
        FRAGILITY="road",
        INTENSITY="6+",
        BRIDGES_TEXT="bridge=yes",
    )
    qgis.pick_from_menu("ROAD_TERRAIN", "All in the hills")
    qgis.open_dock("damage")
    qgis.press("run_button")

    settings = {"fragility": "road", "road_terrain": "hills", "bridges": "bridge=yes"}
    expected = analyse("damage", roads, intensity="6+", **settings)
    assert qgis.read_dock()["summary"]["modes"] == nearly(expected.summary["modes"])
