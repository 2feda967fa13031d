"""From the empty panel to a report of isolated settlements, in Japanese, counting the clicks."""

import html
import re
from itertools import pairwise

import geopandas as gpd
import pytest

from quakeline.geo import analyse

from support.files import write_shapes

MOST_CLICKS = 12


@pytest.fixture
def peninsula(tmp_path):
    """Made-up files of the kinds that a prefecture has: a coast road, with a road up each valley."""
    stops = [round(137.0 + 0.025 * step, 3) for step in range(9)]
    coast = [f"{west} 37.3,{east} 37.3" for west, east in pairwise(stops)]
    valleys = [f"{x} 37.3,{x} 37.335" for x in stops[1:]]
    classes = ["primary"] * 8 + ["minor"] * 8
    roads = {"road_class": classes, "brunnel": ["bridge"] + [""] * 15}
    write_shapes(tmp_path / "roads.gpkg", coast + valleys, "EPSG:6668", **roads)
    segments = ["136.9 37.38,137.1 37.4", "137.11 37.41,137.35 37.45"]
    plane = {"dip": [45, 45], "top_km": [0, 0], "width_km": [21, 21]}
    write_shapes(tmp_path / "fault.geojson", segments, "EPSG:4326", name=["西沖", "東沖"], **plane)
    # The 500 m squares at 37.33°N, in every second of the row's squares of 1 km.
    squares = [f"55377{column // 10}9{column % 10}3" for column in range(2, 17, 2)]
    tables = {
        "town_halls": ["name,lon,lat", "町役場,137.0,37.3"],
        "population": [
            "mesh_code,people",
            *(f"{code},{40 + 10 * k}" for k, code in enumerate(squares)),
        ],
        "places": [
            "name,place,lon,lat",
            *(f"{k + 1}の谷,hamlet,{x},37.333" for k, x in enumerate(stops[1:])),
        ],
    }
    for name, lines in tables.items():
        (tmp_path / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
    return tmp_path


@pytest.fixture
def japanese(qgis):
    qgis.unload_plugin()
    qgis.load_plugin("ja")
    yield qgis
    qgis.unload_plugin()
    qgis.load_plugin()


def go_to_report(qgis, folder, report):
    """Give the number of clicks."""
    qgis.open_dock()
    qgis.count_clicks()
    qgis.listen_for_answers()
    qgis.press_for_file("steps.network.layer.browse_button", folder / "roads.gpkg")
    qgis.press("steps.network.terrains.hills", wait=False)
    for picker, file in (
        ("earthquake.layer", "fault.geojson"),
        ("places.sources", "town_halls.csv"),
        ("places.demands", "population.csv"),
        ("places.place_names", "places.csv"),
    ):
        qgis.press_for_file(f"steps.{picker}.browse_button", folder / file, wait=False)
    qgis.type_into("steps.earthquake.magnitude", "7.5")
    qgis.press("report_button")
    qgis.press_for_file("exporter.choice.export_button", report)
    return qgis.count_clicks()


def test_a_report_of_isolated_settlements_takes_few_clicks_and_is_what_the_screen_shows(
    japanese, peninsula
):
    qgis, report = japanese, peninsula / "報告.html"

    assert go_to_report(qgis, peninsula, report) <= MOST_CLICKS

    dock = qgis.read_dock()
    expected = analyse(
        "isolation",
        peninsula / "roads.gpkg",
        join="ends",
        fragility="road",
        road_terrain="hills",
        zone=peninsula / "fault.geojson",
        segments=True,
        magnitude=7.5,
        sources=peninsula / "town_halls.csv",
        demands=peninsula / "population.csv",
        weight="people",
        place_names=peninsula / "places.csv",
    )
    for key in ("cut_off_p50", "cut_off_p95", "expected_parts"):
        assert dock["summary"][key] == pytest.approx(expected.summary[key])
    assert dock["summary"]["cut_off_p95"] > 0
    assert dock["heard"][-1] == 10_000
    assert dock["fits"]
    assert not any(re.search("--[a-z]", text) for text in dock["texts"])
    page = html.unescape(report.read_text(encoding="utf-8"))
    assert dock["headline"] in page
    assert "8の谷" in page

    # Were anything worked out again, it would be from this.
    (peninsula / "population.csv").write_text("mesh_code,people\n553770923,1")
    qgis.press_for_file("save_button", peninsula / "saved.gpkg")
    saved = gpd.read_file(peninsula / "saved.gpkg", layer="settlements")
    assert len(saved) == 8
    assert saved["p_cut_off"].tolist() == qgis.read_answer_field("settlements", "p_cut_off")
