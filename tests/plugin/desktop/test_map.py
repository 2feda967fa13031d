"""Overlays, labels, search, tables, closed gaps and the choice of colours."""

import io
import sqlite3
from contextlib import closing
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from PIL import Image
from pyproj import CRS, Transformer
from qtpy.QtCore import Qt
from qtpy.QtTest import QTest

from quakeline.geo.network.closed_gaps import describe_gap
from quakeline.geo.network.loading import load_network
from quakeline.geo.network.topology_checks import topology_errors_of
from quakeline.geo.options.base import OptionError, to_plain
from quakeline.geo.options.common import NetworkOptions
from quakeline.geo.reading.overlays import read_overlay
from quakeline.geo.reading.projection import Projection
from quakeline.geo.results.restyling import SCHEMES, restyle_layer, restyle_result
from quakeline.geo.results.result import Layer, Sheet
from quakeline.geo.results.styles import style_ranges, style_ranks
from quakeline.geo.study.file import read_study
from quakeline.geo.study.schema import Study
from quakeline.geo.study.study_runner import run_study_file
from quakeline.geo.support.errors import InputError
from quakeline.geo.support.notes import Notes
from quakeline.plugin.desktop.map.scene import Pick
from quakeline.plugin.desktop.map.search_box import find_matches
from quakeline.plugin.desktop.study_files import relink, save_file
from quakeline.plugin.desktop.widgets import settle_layouts
from quakeline.reliability.progress import Progress

from support.files import write_shapes

RED, BLUE = (255, 0, 0, 255), (0, 0, 255, 255)


@pytest.fixture
def town(based, tmp_path):
    """The street, with places 1, 3 and 5 km from its base."""
    places = write_shapes(
        tmp_path / "places.gpkg",
        ["POINT(1000 0)", "POINT(3000 0)", "POINT(5000 0)"],
        name=["旭ヶ丘", "ミナト", "Far End"],
    )
    based.document.change({"demands": str(places)}, "")
    based.wait()
    return based


def selected_names(planner):
    pick = planner.canvas.scene.selection
    return pick.drawing.names[pick.rows].tolist()


@pytest.mark.parametrize("join", ["ends", "vertices"])
@pytest.mark.parametrize("seed", range(3))
def test_just_the_chosen_gaps_are_closed(tmp_path, join, seed):
    """Each spur misses one road, so each gap that is closed makes one part fewer."""
    random = np.random.default_rng(seed)
    spurs = [f"{x} {random.uniform(0.05, 0.9)},{x} 300" for x in (100, 300.5, 500, 900)]
    lines = ["0 0,500 0,1000 0", "1000.4 0,1200 0", *spurs]
    path = write_shapes(tmp_path / "roads.gpkg", lines, crs="EPSG:6677")
    given = {"network": path, "join": join, "snap": seed % 2 * 0.01}
    network = load_network(NetworkOptions.read(given))
    gaps = [each for each in topology_errors_of(network) if each.towards]
    assert len(gaps) == 5
    for count in (1, 3, 5):
        chosen = [
            describe_gap(gaps[at], network.projection) for at in random.permutation(5)[:count]
        ]
        closed = load_network(NetworkOptions.read(given | {"close_gaps": to_plain(chosen)}))
        assert closed.component.max() == 5 - count
        assert closed.length_km.sum() == pytest.approx(network.length_km.sum())
        assert closed.length_km.min() > 0.05


def test_a_gap_that_is_no_longer_there_is_reported(street):
    options = NetworkOptions.read({"network": street, "close_gaps": "500,30,500,0"})
    assert "could not be closed" in load_network(options).notes.warnings[0]
    with pytest.raises(OptionError, match="four numbers"):
        NetworkOptions.read({"network": street, "close_gaps": "1,2,3"})


def test_the_button_closes_a_gap_in_the_study_alone(planner, tmp_path):
    path = write_shapes(tmp_path / "gap.gpkg", ["0 0,3000 0", "3000.4 0,4000 0"])
    before = path.read_bytes()
    planner.open(path, survival=0.9)
    check = planner.topology_errors
    planner.tabs.setCurrentWidget(check)
    check.tree.setCurrentItem(check.tree.topLevelItem(0).child(0))
    planner.press(check.close_button)
    assert planner.workbench.network.component.max() == 0

    planner.document.turn_to_command("check")
    planner.document.hold(planner.document.question)
    save_file(planner.document, tmp_path / "study.toml")
    (result,) = run_study_file(tmp_path / "study.toml", Progress())[1].values()
    assert result.layer("links").features["part"].max() == 0
    assert any("Gaps closed at your request: 1" in each for each in result.assumptions)
    assert path.read_bytes() == before
    planner.press(check.reopen_button)
    assert planner.workbench.network.component.max() == 1


def test_labels_never_collide(town, tmp_path):
    xy = np.random.default_rng(0).uniform((0, -1500), (5000, 1500), (300, 2))
    points = [f"POINT({x} {y})" for x, y in xy]
    crowd = write_shapes(tmp_path / "crowd.gpkg", points, name=[f"Hamlet {n}" for n in range(300)])
    town.document.change_map("", overlays=[{"file": str(crowd)}])
    town.wait()
    town.canvas.grab()
    labels = town.canvas.labels
    assert len(labels) > 10
    assert {"旭ヶ丘", town.document.settings()["sources"][0]["name"]} <= {
        each.text for each in labels
    }
    assert not any(one.box.intersects(other.box) for one, other in combinations(labels, 2))
    town.map_panel.labels.setChecked(False)
    town.canvas.grab()
    assert not town.canvas.labels


def test_a_route_is_named_even_where_no_vertex_is_in_view(based):
    based.canvas.zoom_to((2100, -20, 2200, 20))
    based.canvas.grab()
    assert [label.text for label in based.canvas.labels] == ["C"]


def test_search_goes_to_a_name_however_it_is_typed(town):
    search = town.map_panel.search
    for typed, name, x in (
        ("旭ケ丘", "旭ヶ丘", 1000),
        ("みなと", "ミナト", 3000),
        ("ｃ", "C", 2500),
    ):
        town.type(search, typed)
        assert selected_names(town) == [name]
        assert town.canvas.view.x == pytest.approx(x)
    search.clear()
    QTest.keyClicks(search, "d")
    popup = search.offers.popup()
    popup.setCurrentIndex(popup.model().index(1, 0))
    QTest.keyClick(popup, Qt.Key.Key_Return)
    assert selected_names(town) == ["Far End"]


def test_a_results_table_filters_in_percent_and_selects_both_ways(town):
    sheet = town.run().sheets[0]
    table, scene = town.table, town.canvas.scene
    table.show_sheet(sheet)
    model, column = table.view.model(), list(sheet.rows).index("p_cut_off")
    shown = model.index(0, column).data()
    assert float(shown.removesuffix(" %")) == pytest.approx(100 * (1 - 0.9**5), abs=2)

    town.choose(table.column, column + 1)
    town.type(table.filter, "> 20")
    town.press(table.select_all)
    assert sorted(selected_names(town)) == ["Far End", "ミナト"]

    town.click((1000, 0))
    assert table.chooser.currentData() is sheet
    (index,) = table.view.selectionModel().selectedRows()
    assert index.data() == "旭ヶ丘"

    (routes,) = (each for each in town.result.sheets if each.name == "routes")
    table.show_sheet(routes)
    town.type(table.filter, "d")
    table.view.selectRow(0)
    assert selected_names(town) == ["D"]
    scene.select(Pick(scene.find_links(), np.array([1])))
    assert [each.data() for each in table.view.selectionModel().selectedRows()] == ["B"]


def test_a_plans_row_finds_its_section_and_its_number_finds_the_row(based):
    network, names = based.workbench.network, ["Far", "Near"]
    sheet = Sheet("ranking", "Plan", pd.DataFrame({"rank": [1, 2], "name": names}))
    sections = network.link_frame(purchase=["Near", "Near", "", "", "Far"], rank=1)
    marks = network.projection.make_features(shapely.points([(4500, 0), (1000, 0)]), sheet.rows)
    scene, table = based.canvas.scene, based.table
    scene.show_layers(
        [
            Layer("chosen", "Plan", sections, style_ranks(2)),
            Layer("purchases", "Numbers", marks, style_ranks(2, marks=True, numbered=True)),
        ]
    )
    table.set_sheets([sheet])
    table.show_sheet(sheet)
    table.view.selectRow(1)
    assert (scene.selection.drawing.layer.name, scene.selection.rows.tolist()) == ("chosen", [0, 1])
    based.click((4500, 0))
    assert [each.row() for each in table.view.selectionModel().selectedRows()] == [0]


def test_chosen_breaks_and_colours_reach_the_map_the_study_and_the_command_line(town, tmp_path):
    result, styles = town.run(), town.map_panel.styles
    town.tabs.setCurrentWidget(town.map_panel)
    town.type(styles.breaks, "30, 20")
    assert styles.complaint.isVisible()
    town.type(styles.breaks, "２０、30%")
    town.choose(styles.colours, styles.colours.findData("blues"))
    assert town.result is result
    drawn = town.canvas.scene.find("demands")
    assert drawn.classes.tolist() == [0, 1, 2]  # 10 %, 27 % and 41 %
    assert drawn.layer.style.swatches[2][:2] == ("over 30 %", SCHEMES["blues"][1][-1])
    assert "over 30 %" in [entry.text for entry in town.map_panel.legend.entries]

    exported = restyle_result(result, town.document.study.styles)
    assert exported.layer("demands").style == drawn.layer.style != result.layer("demands").style
    save_file(town.document, tmp_path / "study.toml")
    (again,) = run_study_file(tmp_path / "study.toml", Progress())[1].values()
    assert again.layer("demands").style == drawn.layer.style


def test_new_breaks_keep_the_dangerous_end_dark():
    style = style_ranges("v", "V", [1, 2], low_is_bad=True)
    layer = Layer("a", "A", pd.DataFrame({"v": [0.0]}), style)
    swatches = restyle_layer(layer, {"v": {"breaks": [5], "colours": "greys"}}).style.swatches
    assert [each.colour for each in swatches[:2]] == ["#000000", "#d0d0d0"]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("[styles.p_fail]\nbreaks = [2, 1]", "line 3.*rising"),
        ("[styles.p_fail]\ncolours = ['pink']", "not one of"),
        ("[[overlays]]\nfile = 3", "not a file name"),
        ("[[overlays]]\nfile = '//nas.invalid/gis/a.tif'", "another computer"),
    ],
)
def test_mistakes_in_the_maps_settings_are_located(tmp_path, text, problem):
    (path := tmp_path / "study.toml").write_text(f"format = 1\n{text}\n")
    with pytest.raises(InputError, match=problem):
        read_study(path, Notes())


def test_overlays_are_drawn_kept_and_may_go_missing(based, launch, answer_dialog, tmp_path):
    ring = "POLYGON((500 -900,4500 -900,4500 -300,500 -300,500 -900))"
    wards = write_shapes(tmp_path / "wards.gpkg", [ring], name=["South Ward"])
    place = {"transform": rasterio.Affine(500, 0, 0, 0, -500, 1000), "dtype": "uint8"}
    with rasterio.open(tmp_path / "photo.tif", "w", "GTiff", 2, 1, 3, **place) as raster:
        raster.write(np.array([[[255, 0]], [[0, 0]], [[0, 255]]], dtype=np.uint8))
    based.tabs.setCurrentWidget(based.map_panel)
    for path in (wards, tmp_path / "photo.tif", tmp_path / "nothing.mbtiles"):
        answer_dialog("ask_file_to_open", path)
        based.press(based.map_panel.overlays.add_button)
    assert "nothing.mbtiles" in based.message
    save_file(based.document, study := tmp_path / "study.toml")
    assert 'file = "wards.gpkg"' in study.read_text()

    (again := launch()).open(study)
    again.presenter.zoom_to_network()
    again.wait()
    picture = again.canvas.grab().toImage()
    west, east = (
        picture.pixelColor(*again.canvas.view.to_pixels((x, 750)).astype(int)) for x in (250, 750)
    )
    assert west.red() > 200 > west.blue()
    assert east.blue() > 200 > east.red()
    assert "South Ward" in [label.text for label in again.canvas.labels]

    wards.unlink()
    (third := launch()).open(study)
    assert "wards.gpkg" in third.message
    assert len(third.document.study.overlays) == 2


def write_tiles(path, tiles, kind="png"):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE metadata (name, value)")
        database.execute("INSERT INTO metadata VALUES ('format', ?)", [kind])
        database.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        database.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", tiles)
    return path


def test_pictures_lie_where_their_coordinates_say(tmp_path):
    """Each is red north of one parallel and blue south of it."""
    halves = np.repeat(np.array([[RED], [BLUE]], dtype=np.uint8), 128, axis=0).repeat(256, axis=1)
    Image.fromarray(halves).save(png := io.BytesIO(), "PNG")
    side = 2 * np.pi * 6_378_137 / 2**10
    middle = (901.5 - 512) * side, (626.5 - 512) * side
    east, north = Transformer.from_crs(3857, 4326, always_xy=True).transform(*middle)
    tiles = write_tiles(tmp_path / "map.mbtiles", [(10, 901, 626, png.getvalue())])
    step = 0.2 / 4200  # More rows than the overview holds.
    place = rasterio.Affine(0.1, 0, east - 0.1, 0, -step, north + 0.1)
    with rasterio.open(tmp_path / "map.tif", "w", "GTiff", 2, 4200, 1, 4326, place, "uint8") as tif:
        tif.write(np.repeat(np.array([[[0, 0], [1, 1]]], dtype=np.uint8), 2100, axis=1))
        tif.write_colormap(1, {0: RED, 1: BLUE})

    projection = Projection.around(np.array([[east, north]]), CRS.from_epsg(4326), origin="")
    x, y = projection.to_metres(np.array([[east, north]]))[0]
    for path in (tiles, tmp_path / "map.tif"):
        picture = read_overlay(path, projection, Notes())
        for reach in (500, 50_000):
            drawn = picture.draw((x - reach, y - reach, x + reach, y + reach), 100, 100)
            assert [tuple(drawn[row, 50]) for row in (48, 51)] == [RED, BLUE]
        assert drawn[0, 0, 3] == 0

    with pytest.raises(InputError, match="vector tiles"):
        read_overlay(
            write_tiles(tmp_path / "v.mbtiles", [(0, 0, 0, b"\x1f\x8b")], "pbf"),
            projection,
            Notes(),
        )


def test_loaded_shelters_stay_under_an_answer_without_them(town):
    scene = town.canvas.scene
    scene.show_layers([scene.find_links().layer])
    assert [each.layer.name for each in scene.painted] == ["network", "demands"]


def test_an_overlay_that_moved_with_the_network_is_found_with_it(street):
    coast = write_shapes(street.with_name("coast.gpkg"), ["0 50,5000 50"])
    old = street.parent / "old"
    study = Study("Town", {"roads": {"network": str(old / street.name)}})
    study.overlays = [{"file": str(old / coast.name), "hidden": True}]
    relink(study, old / street.name, street)
    assert study.overlays == [{"file": str(coast), "hidden": True}]


def test_place_names_label_every_map_and_can_be_found(based, tmp_path):
    towns = write_shapes(tmp_path / "towns.gpkg", ["POINT(2500 300)"], name=["益城町"])
    based.document.change({"place_names": str(towns)}, "")
    based.ask("damage")
    based.run()
    based.canvas.repaint()
    assert "益城町" in [each.text for each in based.canvas.labels]
    assert [each.name for each in find_matches(based.canvas.scene, "益城")] == ["益城町"]


def test_a_long_name_does_not_widen_the_answer(based, tmp_path):
    homes = write_shapes(
        tmp_path / "homes.gpkg", ["POINT(4000 0)", "POINT(0 900)"], name=["A", "house_" * 40]
    )
    based.document.change({"demands": str(homes)}, "")
    based.run()
    settle_layouts()
    assert "house_" * 40 in based.answer.notes.text()
    assert based.answer.headline.width() < based.answer.width()
