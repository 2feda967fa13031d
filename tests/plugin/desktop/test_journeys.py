"""The three things that a planner comes to do, by mouse, with the numbers checked by hand formulas."""

import math

import geopandas as gpd
import numpy as np
import pytest
from qtpy.QtCore import Qt
from qtpy.QtTest import QTest

from quakeline.geo import run_study
from quakeline.geo.results.styles import RAMP
from quakeline.plugin.desktop import exporting
from quakeline.plugin.desktop.panels.plan_button import PlanButton

from support.files import write_shapes


def save_and_run(planner, answer_dialog, path):
    answer_dialog("ask_file_to_save", path)
    assert planner.window.save()
    return run_study(path)


def chance_of_a_hit(zone, magnitude, link_km, critical_km):
    """For a flat zone and a link along its strike, well inside it: the influence region's share."""
    area = 1.88e-15 * 10 ** ((1.5 * magnitude + 16.1) * 2 / 3)
    along = math.sqrt(area * zone.length_km / zone.width_km)
    down, radius = area / along, math.sqrt(critical_km**2 - zone.top_km**2)
    region = (along + link_km) * down + 2 * radius * (along + link_km + down) + math.pi * radius**2
    return region / ((zone.length_km - along) * (zone.width_km - down))


@pytest.fixture
def zoned(planner, tmp_path):
    """One 4 km link fed from its west end, under a flat zone 10 km down, drawn by mouse."""
    planner.open(write_shapes(tmp_path / "pipe.gpkg", ["-2000 0,2000 0"]))
    planner.take(planner.tools.sources)
    planner.click((-2000, 0))
    planner.ask("fault-zone")
    planner.take(planner.tools.zone)
    planner.canvas.zoom_by(0.4)
    planner.drag((-50_000, 25_000), (0, 20_000), (50_000, 25_000))
    bar = planner.tools.zone.bar
    planner.type(bar.dip.lineEdit(), "0")
    planner.type(bar.depth.lineEdit(), "10")
    planner.fill(critical_distance=12, magnitude="5.5, 6", map_magnitude=5.5)
    return planner


def test_draw_a_zone_and_read_the_curve(zoned, answer_dialog, tmp_path):
    zone = zoned.tools.zone.zone
    assert (zone.strike, zone.dip, zone.top_km) == (90, 0, 10)
    assert (zone.length_km, zone.width_km) == pytest.approx((100, 50), rel=0.01)

    curve = zoned.run().summary["curve"]
    expected = [1 - chance_of_a_hit(zone, magnitude, 4, 12) for magnitude in (5.5, 6)]
    assert [point["reliability"] for point in curve] == pytest.approx(expected, abs=2e-4)
    assert list(zoned.answer.chart.chart.series[0].y) == pytest.approx(expected, abs=2e-4)
    assert zoned.answer.headline.text().split() == zoned.result.headline.split()
    assert (
        save_and_run(zoned, answer_dialog, tmp_path / "s.toml")["fault-zone"].summary["curve"]
        == curve
    )


def test_the_slider_and_the_rupture_recolour_the_network(zoned):
    tool = zoned.tools.zone
    for _ in range(5):
        QTest.keyClick(tool.bar.slider, Qt.Key.Key_Right)
    zoned.wait()
    links = zoned.canvas.scene.find("links").layer
    assert links.features[links.style.field][0] == pytest.approx(
        chance_of_a_hit(tool.zone, 6, 4, 12), abs=2e-4
    )

    for start, end, state in (((0, 0), (30_000, 0), ""), ((30_000, 0), (10_000, 5_000), "broken")):
        zoned.drag(start, end)
        assert zoned.canvas.scene.find("links").layer.features["state"].tolist() == [state]


def test_the_map_returns_to_the_town_for_the_next_tool(zoned):
    assert zoned.canvas.view.bounds[2] > 50_000
    zoned.take(zoned.tools.explore)
    assert 2000 < zoned.canvas.view.bounds[2] < 3000


def test_a_close_look_outlasts_the_fault_zone(zoned):
    zoned.canvas.zoom_to((0, 0, 100, 100))
    close = zoned.canvas.view.bounds
    zoned.take(zoned.tools.explore)
    assert zoned.canvas.view.bounds[2] == pytest.approx(close[2], abs=50)


def test_a_figure_is_never_separated_from_its_error(based):
    assert " ± " in based.run().sentences[0]
    assert "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}" in based.answer.findings.text()
    assert " %" not in based.answer.findings.text()


def test_a_picture_of_one_rupture_has_the_zone_and_the_base_in_it(
    zoned, answer_dialog, monkeypatch, tmp_path
):
    drawn, draw_map = [], exporting.draw_map

    def watched(layers, **keywords):
        drawn.extend(layer.name for layer in layers)
        return draw_map(layers, **keywords)

    monkeypatch.setattr(exporting, "draw_map", watched)
    zoned.press(zoned.tools.zone.bar.one_rupture)
    answer_dialog("ask_file_to_save", tmp_path / "one.png")
    zoned.exporter.export_map()
    zoned.wait()
    assert {"links", "sources", "zone_edges", "rupture"} <= set(drawn)
    assert (tmp_path / "one.png").exists(), zoned.message


def test_a_plan_is_tried_under_the_earthquake_that_it_was_made_for(zoned):
    zoned.ask("retrofit", magnitude=6, budget=4)
    zoned.run()
    zoned.press(zoned.answer.findChild(PlanButton).button)
    settings = zoned.result.provenance["settings"]
    assert zoned.document.question.command == "isolation"
    assert (settings["magnitude"], settings["strengthen"]) == (6, ["0"])


def test_handles_move_turn_and_resize_the_zone_and_undo_takes_it_back(zoned):
    tool, drawn = zoned.tools.zone, zoned.tools.zone.zone
    zoned.drag((0, -25_000), (0, -15_000))
    assert tool.zone.width_km == pytest.approx(40, abs=1)
    zoned.drag((-30_000, 10_000), (-30_000, 0))
    assert (tool.zone.x, tool.zone.y) == pytest.approx((-50_000, 15_000), abs=600)
    zoned.drag((50_000, 15_000), (-10_000, -25_000))
    assert (tool.zone.strike, tool.zone.length_km) == pytest.approx((135, 40 * 2**0.5), abs=1)
    zoned.press(tool.bar.flip)
    assert tool.zone.strike == pytest.approx(315, abs=1)
    for _ in range(4):
        zoned.document.history.undo()
    zoned.wait()
    assert tool.zone == drawn


def test_place_bases_and_reassign_a_district(planner, street, answer_dialog, tmp_path):
    planner.open(street, survival=0.9)
    planner.take(planner.tools.sources)
    for name, x in (("West", 0), ("東区役所", 5000)):
        planner.click((x + np.sign(x - 1) * 60, 0))
        planner.type(planner.tools.sources.name, name)
    planner.take(planner.tools.reassign)

    def areas(result):
        return {
            base["name"]: (base["nodes"], round(base["reliability"], 9))
            for base in result.summary["bases"]
        }

    assert areas(planner.result) == {"West": (3, 0.81), "東区役所": (3, 0.81)}
    planner.choose(planner.tools.reassign.bases, 0)
    planner.lasso(np.array([3500, 0]), 700)
    assert areas(planner.result) == {"West": (5, 0.6561), "東区役所": (1, 1)}
    assert "West: 81 % (exact) → 65.6 % (exact)" in planner.tools.reassign.report.text()
    planner.choose(planner.tools.reassign.bases, 1)
    planner.click((4000, 0))
    assert areas(planner.result) == {"West": (4, 0.729), "東区役所": (2, 0.9)}
    assert areas(save_and_run(planner, answer_dialog, tmp_path / "s.toml")["areas"]) == areas(
        planner.result
    )

    planner.document.history.undo()
    assert areas(planner.result) == {"West": (5, 0.6561), "東区役所": (1, 1)}


@pytest.mark.parametrize("name", ["risk.gpkg", "risk.shp"])
def test_export_a_coloured_layer(planner, street, answer_dialog, tmp_path, name):
    planner.open(street, damage_rate=0.4)
    planner.run()
    picture = planner.canvas.grab().toImage()
    x, y = planner.canvas.view.to_pixels((500, 0)).astype(int)
    assert picture.pixelColor(x, y).name() == RAMP[4]

    answer_dialog("ask_file_to_save", tmp_path / name)
    planner.exporter.actions[0].trigger()
    planner.wait()
    links = gpd.read_file(tmp_path / name, layer=0)
    assert links["cut_freq"].tolist() == pytest.approx([1 - math.exp(-0.4)] * 5, abs=0.02)
    assert links["name"].tolist() == ["<b>A</b>", *"BCDE"]
    assert name in planner.message
    styled = tmp_path / name.replace(".shp", ".qml")
    assert b"graduatedSymbol" in styled.read_bytes()
