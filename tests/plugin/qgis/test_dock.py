"""A planner's work in the panel, with the mouse on the canvas."""

import time

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely

from quakeline.geo import analyse, run_study
from quakeline.geo.analyses import list_analyses
from quakeline.geo.hazard.magnitudes import suggest_earthquake
from quakeline.geo.support.version import program_version

from support.figures import figures, nearly
from support.files import PATTERNED_TOWN, write_shapes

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
    assert qgis.read_dock()["notice"] == "Give the earthquake in step 2."
    qgis.show_area("EPSG:4326", [139.5, 35.7, 140.2, 36.3])

    qgis.press("tools.zone_button")
    qgis.click_map([139.6, 35.9], [139.7, 35.9], [139.7, 35.8])
    qgis.press("tools.zone_button")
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
    magnitude = suggest_earthquake(length_km, "unspecified").magnitude
    assert f"suggests about Mw {magnitude:g}" in qgis.read_dock()["reasons"]["earthquake"]

    qgis.wait_for_dock()

    width_km = earth.inv(*corners[1], *corners[2])[2] / 1000 / np.cos(np.radians(30))
    edge = [shapely.LineString([end, start])]
    by_hand = write_shapes(
        tmp_path / "edge.gpkg", edge, "EPSG:4326", dip=[30], top_km=[2], width_km=[width_km]
    )
    expected = analyse(
        "fault-zone", ladder, sources=source, zone=by_hand, map_magnitude=magnitude, **settings
    )
    dock = qgis.read_dock()
    assert dock["summary"]["provenance"]["settings"]["map_magnitude"] == magnitude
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
    qgis.open_dock(
        "areas", "rates", NETWORK=qgis.add_layer(ladder, "ladder"), SURVIVAL="0.9", SAMPLES=500
    )
    assert qgis.read_dock()["notice"] == "Choose or place the bases in step 3."
    qgis.show_area(PLANE, [-500, -500, 4500, 1500])
    qgis.press("tools.base_button")
    qgis.set_control("tools.base_name", "setText", "市役所")
    qgis.click_map([0, 400], [4000, 600])

    before = qgis.read_dock()
    assert [base["name"] for base in before["summary"]["bases"]] == ["市役所", "Base 1"]
    (group,) = qgis.describe_groups()
    (nodes,) = (layer for layer in group["layers"] if layer["table"] == "nodes")
    assert nodes["shown"]
    for base in ("Base 1", "市役所"):
        assert qgis.select_features(nodes["name"], "$x > 1500 and $x < 3500") == 4
        qgis.set_control("tools.new_base", "setCurrentText", base)
        qgis.press("tools.reassign_button")

    after = qgis.read_dock()["summary"]
    assert len(qgis.describe_groups()) == 1
    qgis.press_for_file("save_button", tmp_path / "areas.gpkg")
    assigned = gpd.read_file(tmp_path / "areas.gpkg", layer="nodes")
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
    assert "SOURCES" not in qgis.read_dock()["values"]


def test_the_panel_asks_for_each_step_in_turn_and_invents_nothing(qgis, ladder):
    def read_notice():
        return qgis.read_dock()["notice"]

    qgis.add_layer(ladder, "ladder")
    qgis.open_dock("retrofit")
    assert read_notice() == "Choose the roads or pipes in step 1."
    qgis.choose("steps.network.layer.list", "ladder")
    assert read_notice() == "Give the earthquake in step 2."
    qgis.choose("steps.earthquake.way", "One intensity everywhere")
    qgis.pick_from_menu("steps.earthquake.forms.intensity", "INTENSITY", "Class 6 upper")
    assert read_notice() == "Fill in 'Budget'."
    assert "BUDGET" in qgis.list_parameters_in_view("steps.question.choices")
    qgis.set_parameter("steps.question.choices", "BUDGET", "setValue", 10)
    assert qgis.read_parameter("steps.question.choices", "BUDGET") == "10 km"
    qgis.set_parameter("steps.question.choices", "COST_PER_KM", "setText", "3")
    qgis.set_parameter("steps.question.choices", "BUDGET", "setValue", 0.25)
    assert (
        qgis.read_parameter("steps.question.choices", "BUDGET") == "0.25 (in the unit of the costs)"
    )
    qgis.choose("steps.question.question", "Damage")
    assert read_notice() == "Say in step 1 whether these are roads, water or gas."
    qgis.choose("steps.network.kind", "Gas pipes")

    expected = analyse("damage", ladder, intensity="6+", fragility="hazus")
    dock = qgis.read_dock()
    assert (dock["headline"], dock["notice"]) == (expected.headline, "")
    assert "all count as brittle" in dock["reasons"]["network"]


def test_every_question_fits_the_panel_and_opens_its_advanced_settings(qgis):
    for command in list_analyses():
        qgis.open_dock(command, "rates", wait=False)
        assert len(qgis.list_parameters_in_view("steps.question.choices")) <= 6
        qgis.press("steps.question.advanced_button", wait=False)
        assert qgis.read_dock()["fits"], command


def test_an_error_names_no_flag_and_goes_with_the_next_answer(qgis, ladder):
    network = qgis.add_layer(ladder, "ladder")
    qgis.open_dock("isolation", "rates", NETWORK=network, SURVIVAL="0.9", SAMPLES=200)
    qgis.set_parameter("steps.earthquake.forms.rates", "DAMAGE_RATE", "setText", "0.1")
    dock = qgis.read_dock()
    assert dock["notice"] == "“Damage rate”: Give this or “Survival”, not both."
    assert (dock["summary"], dock["can_export"]) == (None, False)
    assert list(qgis.list_layers_in_sight()) == ["ladder"]

    qgis.press("steps.network.advanced_button")
    qgis.set_parameter("steps.network.form", "EQUIPMENT_SURVIVAL", "setValue", 0.5)
    qgis.set_parameter("steps.earthquake.forms.rates", "SURVIVAL", "setText", "")
    dock = qgis.read_dock()
    assert (dock["notice"], dock["can_export"]) == ("", True)
    assert any("no account of “Pump and valve survival”" in text for text in dock["texts"])
    assert not any("--" in text for text in dock["texts"])


def test_only_the_earthquake_in_use_is_drawn_or_passed_on(qgis, ladder):
    network = qgis.add_layer(ladder, "ladder")
    qgis.open_dock("isolation", NETWORK=network, FRAGILITY="road", SAMPLES=200)
    qgis.show_area(PLANE, [-9000, -9000, 9000, 9000])
    qgis.set_control("tools.dip", "setValue", 45)
    qgis.press("tools.zone_button")
    assert qgis.read_text("notice.hint").startswith("Drag along")
    start, end = qgis.drag_on_map([6000, 3000], [-6000, 3000])
    assert qgis.read_text("notice.hint") is None
    length = start[0] - end[0]
    for strike, side in ((270, 1), (90, -1)):
        (zone,) = qgis.describe_layer("Drawn fault zone")["features"]
        far_edge = shapely.get_coordinates(shapely.from_wkt(zone["wkt"]))[2:4, 1]
        assert zone["strike"] == pytest.approx(strike, abs=0.1)
        assert far_edge == pytest.approx(start[1] + side * length / 2 / 2**0.5, abs=2)
        if side == 1:
            qgis.press("tools.flip_button")
    longitude, latitude = pyproj.Transformer.from_crs(PLANE, 4326, always_xy=True).transform(*end)
    told = qgis.read_dock()["summary"]["assumptions"][0]
    assert f"from {latitude:.3f}°N {longitude:.3f}°E" in told
    assert f"{length / 1000:.1f} km long" in told
    assert "a dip of 45°" in told
    order = qgis.list_layers_top_down()
    assert order.index("links") < order.index("ladder") < order.index("shaking")
    assert {"Drawn fault zone", "fault", "shaking"} <= qgis.list_layers_in_sight().keys()
    by_fault = qgis.read_dock()["summary"]

    qgis.open_dock(earthquake="intensity", INTENSITY="6-")
    assert qgis.list_layers_in_sight().keys() & {"Drawn fault zone", "fault", "shaking"} == {
        "shaking"
    }
    assert not {"zone", "magnitude"} & qgis.read_dock()["summary"]["provenance"]["settings"].keys()
    qgis.open_dock("fault-zone")
    assert "needs a fault" in qgis.read_dock()["notice"]
    qgis.open_dock("isolation", "rates", DAMAGE_RATE="0.2")
    assert not {"Drawn fault zone", "fault", "shaking"} & qgis.list_layers_in_sight().keys()

    qgis.choose("steps.earthquake.way", "A fault")
    assert figures(qgis.read_dock()["summary"]) == figures(by_fault)
    assert "Drawn fault zone" in qgis.list_layers_in_sight()


def test_a_fault_is_picked_from_the_list_or_on_the_map(qgis, ladder, tmp_path):
    lines = ["-20000 20000,20000 20000", "-5000 -3000,5000 -3000"]
    faults = write_shapes(tmp_path / "faults.gpkg", lines, PLANE, name=["North", "South"])
    qgis.open_dock(
        "damage", NETWORK=qgis.add_layer(ladder, "ladder"), FRAGILITY="road", SAMPLES=200
    )

    def read_earthquake():
        settings = qgis.read_dock()["summary"]["provenance"]["settings"]
        return settings["zone_name"], settings["magnitude"]

    qgis.press_for_file("steps.earthquake.layer.browse_button", faults)
    # The file gives no dip, and the setting that stands in for one comes with the message.
    assert "“Type of fault”" in qgis.read_dock()["notice"]
    qgis.set_parameter("notice.remedy", "MECHANISM", "setCurrentText", "Strike-slip fault")
    assert read_earthquake() == ("South", suggest_earthquake(10, "unspecified").magnitude)
    qgis.show_area("EPSG:4326", [139.5, 35.7, 140.2, 36.3])
    qgis.press("tools.pick_button")
    qgis.click_map([139.85, 36.15])
    assert read_earthquake() == ("North", suggest_earthquake(40, "unspecified").magnitude)
    qgis.type_into("steps.earthquake.magnitude", "6.5")
    qgis.choose("steps.earthquake.faults", "South")
    assert read_earthquake() == ("South", 6.5)


def test_the_answer_follows_an_edit_of_a_layer_and_returns_with_the_project(qgis, ladder, tmp_path):
    qgis.open_dock("check", NETWORK=qgis.add_layer(ladder, "ladder", memory=True))
    assert qgis.read_dock()["summary"]["links"] == 13
    qgis.delete_unsaved("ladder", "$length > 0 and x_max($geometry) = 0")
    qgis.wait_for_dock()
    assert qgis.read_dock()["summary"]["links"] == 12

    qgis.save_and_reopen(tmp_path / "project.qgz")
    qgis.wait_for_dock()
    dock = qgis.read_dock()
    assert (dock["summary"]["links"], dock["can_export"]) == (12, False)
    # QGIS saves no feature of a layer in memory.
    assert "out of date" in dock["notice"]
    assert len(qgis.read_answer_field("links", "link")) == 12


def test_a_click_closes_a_road_and_another_reopens_it(qgis, tmp_path):
    lines, names = ["0 0,900 0", "900 0,1800 0", "1800 0,2700 0"], ["West", "Middle", "East Road"]
    roads = write_shapes(tmp_path / "chain.gpkg", lines, PLANE, name=names)
    qgis.open_dock(
        "isolation", "rates", NETWORK=qgis.add_layer(roads, "chain"), SURVIVAL="1", SAMPLES=9
    )
    qgis.show_area(PLANE, [-500, -500, 3000, 500])
    qgis.press("tools.close_button")
    for x, parts in ((1300, 2), (2200, 3), (1400, 2)):
        qgis.click_map([x, 0])
        assert qgis.read_dock()["summary"]["expected_parts"] == parts
    assert qgis.read_dock()["values"]["CLOSE"] == "2"
    assert {"close_lines", "close_marks"} <= qgis.list_layers_in_sight().keys()
    warning, closed, today = qgis.read_text("result.trial").splitlines()
    assert "with your changes" in warning
    assert closed == "Closed in this trial: East Road (900 m)"
    assert today.startswith("Without your changes it falls into 1")
    qgis.press_for_file("save_button", tmp_path / "closed.gpkg")
    marked = gpd.read_file(tmp_path / "closed.gpkg", layer="close_lines")
    assert marked.total_bounds == pytest.approx([1800, 0, 2700, 0], abs=0.01)


def test_a_road_can_be_closed_on_a_rough_answer_whose_lines_are_merged(qgis, tmp_path):
    lines = ["0 0,900 0", "900 0,1800 0", "1800 0,2700 0", "2700 0,3600 0"]
    roads = write_shapes(
        tmp_path / "chain.gpkg", lines, PLANE, code=[*"abcd"], chance=[1, 0.5, 1, 1]
    )
    values = {"SURVIVAL_FIELD": "chance", "ID_FIELD": "code", "SAMPLES": 100_000_000}
    network = qgis.add_layer(roads, "chain")
    qgis.open_dock("isolation", "rates", wait=False, NETWORK=network, **values)
    qgis.show_area(PLANE, [-500, -1500, 4000, 500])
    qgis.wait_for_notice("rough answer")
    assert len(qgis.read_answer_field("links", "cut_freq")) == 2

    qgis.press("tools.close_button", wait=False)
    qgis.click_map([1000, -1000], [2000, 0], wait=False)

    assert qgis.read_dock()["values"]["CLOSE"] == "c"


def test_a_proposal_gives_way_to_the_user_and_goes_with_its_layer(qgis, ladder, tmp_path):
    fields = {"highway": ["primary", "footway"], "bridge": ["yes", ""], "year": [1970, None]}
    roads = write_shapes(tmp_path / "a.gpkg", ["0 0,900 0", "900 0,990 0"], PLANE, **fields)
    (modes := tmp_path / "modes.toml").write_text('[[failure_modes]]\nfragility = "road"')

    def read_values(**values):
        qgis.open_dock(**values)
        return qgis.read_dock()["values"]

    values = read_values(NETWORK=qgis.add_layer(roads, "a"))
    proposed = {"FRAGILITY": "road", "EXCLUDE": "highway=footway", "BRIDGES_TEXT": "bridge=yes"}
    assert proposed.items() <= values.items()
    assert "BRIDGES_TEXT" not in read_values(BRIDGES=str(roads))
    assert read_values(FAILURE_MODES=str(modes)).keys() & proposed.keys() == {"EXCLUDE"}
    assert read_values(FAILURE_MODES=None)["FRAGILITY"] == "road"
    assert not read_values(NETWORK=qgis.add_layer(ladder, "ladder")).keys() & proposed.keys()


def test_what_the_data_calls_for_is_offered_and_a_note_goes_once_it_is_untrue(qgis, tmp_path):
    """Five streets cross a sixth, and are cut off along two straight edges."""
    streets = [f"{x} -500,{x} 0,{x} 500" for x in range(0, 500, 100)]
    across = ",".join(f"{x} 0" for x in range(0, 500, 100))
    roads = write_shapes(tmp_path / "roads.gpkg", [*streets, across], PLANE)
    halls = write_shapes(tmp_path / "halls.gpkg", ["POINT(0 0)"], PLANE, name=["Hall"], ward=["N"])
    shops = write_shapes(tmp_path / "shops.gpkg", ["POINT(400 0)"], PLANE, shop=["Inn"], beds=[7])
    layers = {"NETWORK": roads, "SOURCES": halls, "DEMANDS": shops}
    values = {key: qgis.add_layer(file, file.stem) for key, file in layers.items()}
    qgis.open_dock("isolation", "rates", SURVIVAL="0.9", SAMPLES=64, **values)
    notes = qgis.read_dock()["reasons"]["places"]
    assert "People: No field looks like" in notes
    assert "Bases: Places go by their names in 'name'." in notes

    qgis.choose("steps.places.demand_name.fields", "shop (Inn, …)")
    assert qgis.read_dock()["summary"]["provenance"]["settings"]["demand_name"] == "shop"
    assert qgis.read_text("exits.reason") == "10 lines stop at the edge of the data."
    qgis.press("exits.button")
    assert qgis.read_dock()["summary"]["provenance"]["settings"]["exits"] == "auto"
    qgis.open_dock(SOURCE_NAME="ward", WEIGHT="beds")
    assert (qgis.read_dock()["reasons"]["places"], qgis.read_dock()["is_folded"]) == ("", False)

    qgis.open_dock(SAMPLES=65)
    assert qgis.read_dock()["is_folded"]
    qgis.press("fold.button")
    qgis.open_dock(SAMPLES=66)
    assert not qgis.read_dock()["is_folded"]


def test_a_project_of_the_first_release_gives_the_answer_that_it_gave(qgis, ladder, tmp_path):
    network = qgis.add_layer(ladder, "ladder")
    shared = {
        "NETWORK": network,
        "JOIN": "vertices",
        "SNAP": 0.01,
        "SURVIVAL": "0.8",
        "SAMPLES": 300,
    }
    shared |= {"ZONE_TEXT": "kanto", "MAGNITUDE": None, "ONLY": "", "MERGE_DUPLICATES": False}
    kept = {"": shared, "isolation": {"THRESHOLD": 0.3}, "retrofit": {"BUDGET": 2.0}}
    qgis.open_dock()
    qgis.save_as_release_1(tmp_path / "old.qgz", "isolation", kept)
    qgis.open_project(tmp_path / "old.qgz")

    dock = qgis.read_dock()
    expected = analyse("isolation", ladder, survival=0.8, samples=300, threshold=0.3)
    assert dock["earthquake"] == "rates"
    assert figures(dock["summary"]) == nearly(figures(expected.to_dict()))


def test_an_earthquake_carries_to_damage_and_each_of_its_maps_can_be_shown(qgis, ladder, tmp_path):
    (modes := tmp_path / "modes.toml").write_text(
        '[[failure_modes]]\nfragility = "ala"\n[[failure_modes]]\nname = "Bridges"\nmedian = 900'
    )
    qgis.open_dock(
        "isolation",
        "intensity",
        NETWORK=qgis.add_layer(ladder, "ladder"),
        FAILURE_MODES=str(modes),
        SCATTER="off",
    )
    qgis.press("steps.earthquake.advanced_button")
    choices = qgis.read_list("steps.earthquake.form", "SCATTER")
    assert choices == ["(automatic)", "With scatter", "Median only"]
    qgis.open_dock("damage", INTENSITY="6+")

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
        assert qgis.list_layers_in_sight() == {"ladder": [], "shaking": ["jma"], **shown}


def test_terrain_and_bridges_carry_from_one_question_to_the_next(qgis, tmp_path):
    lines = ["0 0,900 0", "900 0,990 0"]
    roads = write_shapes(tmp_path / "roads.gpkg", lines, PLANE, bridge=["no", "yes"])
    qgis.open_dock(
        "isolation",
        "intensity",
        NETWORK=qgis.add_layer(roads, "roads"),
        FRAGILITY="road",
        INTENSITY="6+",
        BRIDGES_TEXT="bridge=yes",
    )
    qgis.press("steps.network.terrains.hills", wait=False)
    qgis.open_dock("damage")

    settings = {"fragility": "road", "road_terrain": "hills", "bridges": "bridge=yes"}
    expected = analyse("damage", roads, intensity="6+", **settings)
    assert qgis.read_dock()["summary"]["modes"] == nearly(expected.summary["modes"])


def test_a_water_models_junctions_count_by_their_mean_demand(qgis, tmp_path):
    (model := tmp_path / "town.inp").write_text(PATTERNED_TOWN)
    qgis.open_dock("isolation", "intensity", NETWORK=str(model), INTENSITY="7")
    summary = qgis.read_dock()["summary"]
    assert summary["total_demand"] == 50
