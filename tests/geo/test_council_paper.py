"""What a reader who knows neither the program nor statistics needs of its papers."""

import re

import numpy as np
import openpyxl
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from quakeline.geo import analyse
from quakeline.geo.analyses.risk.contributions import _word_doubt
from quakeline.geo.export.pictures import draw_view
from quakeline.geo.report.page import render_report
from quakeline.geo.report.selection import choose_charts, choose_views
from quakeline.geo.report.tables import print_tables
from quakeline.geo.results.formatting import format_change
from quakeline.geo.results.naming import add_municipalities
from quakeline.geo.support.language import set_language
from quakeline.reliability.estimates import Estimate
from quakeline.reliability.progress import Progress

from support.files import write_shapes
from support.roads import ENDS
from support.zones import make_network

# A valley road, a spur on which nobody lives, and a stretch that nothing joins.
LINES = ["0 0,2000 0", "2000 0,6000 0", "2000 0,2000 900", "0 5000,900 5000"]
ROUTES = ["Route 1", "Valley Road", "Spur", "Island Road"]


@pytest.fixture(scope="module")
def network():
    return make_network(LINES, name=ROUTES)


@pytest.fixture
def town(tmp_path):
    points = list(shapely.points([(6000, 0), (2000, 0), (900, 5000)]))
    codes, people = ["553636712", "553637583", "553637613"], [100.4, 900.3, 62.14]
    return {
        "sources": ENDS["sources"],
        "demands": write_shapes(tmp_path / "people.gpkg", points, name=codes, people=people),
        "weight": "people",
        "place_names": write_shapes(
            tmp_path / "places.gpkg",
            points,
            name=["Naka", "Naka", "Shima"],
            市町村名=["Wajima", "Suzu", "Suzu"],
        ),
        "survival": 0.7,
        "samples": 512,
    }


def first_page(result):
    html = render_report({result.provenance["command"]: result}, Progress())
    return re.sub(r"<[^>]*>", "", html.split("<body>")[1].split('class="new-page"')[0])


def names_on_map(result):
    return {text.get_text() for text in draw_view(result, result.maps[0]).axes[0].texts}


def test_a_what_if_names_marks_and_measures_its_change(network, town):
    result = analyse("isolation", network, **town | {"survival": 1}, close=[1])
    page = first_page(result)
    assert "Closed in this trial: Valley Road (4.0 km)" in page
    assert "100 people more" in page
    assert result.sentences[0].startswith("Without your changes")
    assert "Valley Road" in names_on_map(result)


def test_a_strengthened_bridge_is_marked(network, town, tmp_path):
    bridges = write_shapes(
        tmp_path / "b.gpkg", [shapely.Point(3000, 0)], name=["Oku Bridge"], p_close=[0.5]
    )
    result = analyse("isolation", network, **town, bridges=bridges, strengthen=["Oku Bridge"])
    assert "Strengthened in this trial: Bridge: Oku Bridge" in first_page(result)
    assert "Bridge: Oku Bridge" in names_on_map(result)
    assert "people fewer" in result.sentences[1]


@given(st.floats(-1e4, 1e4), st.floats(0.01, 1e3))
def test_a_change_claims_a_direction_only_if_its_interval_has_one(value, error):
    change = Estimate.with_error(value, error)
    text = format_change(change, "people")
    assert ("people more" in text, "people fewer" in text) == (change.low > 0, change.high < 0)


def test_people_are_whole_and_go_by_place_and_municipality(network, town):
    result = analyse("isolation", network, **town)
    assert any("reaches 62 of 1,063 people (Shima)" in each for each in result.warnings)
    rows = result.to_dataframe("settlement_list")[["name", "city"]].to_numpy().tolist()
    assert rows == [["Naka (Wajima)", "Wajima"], ["Naka (Suzu)", "Suzu"], ["Shima", "Suzu"]]
    assert [row[2] for row in print_tables(result)[0].rows] == ["100", "900", "62"]
    assert "“Typically” gives the median" in first_page(result)


def test_without_place_names_the_unreachable_go_by_their_road(network, town):
    result = analyse("isolation", network, **town | {"place_names": None})
    assert any("(around Island Road)" in each for each in result.warnings)


def test_namesakes_without_a_municipality_go_by_a_neighbour(network, town, tmp_path):
    points = list(shapely.points([(6000, 0), (2000, 0), (7000, 0), (900, 5000)]))
    places = write_shapes(tmp_path / "p.gpkg", points, name=["Naka", "Naka", "Oku", "Shima"])
    result = analyse("isolation", network, **town | {"place_names": places})
    assert result.to_dataframe("settlement_list")["name"][0] == "Naka (near Oku)"


def test_parts_of_one_settlement_keep_its_plain_name():
    names = add_municipalities(np.array(["A", "A"]), np.array(["X", "X"]))
    assert names.tolist() == ["A", "A"]


def test_filler_is_left_to_the_workbook(network, town):
    result = analyse("isolation", network, **town)
    assert "Spur" in result.to_dataframe("ranked_links")["name"].tolist()
    [links] = [each for each in print_tables(result) if each.title.startswith("Links between")]
    assert {row[0] for row in links.rows} == {*ROUTES} - {"Spur"}
    assert [chart.name for chart in choose_charts(result)] == ["exceedance"]


def test_a_plan_gives_the_figure_before_and_the_places_that_gain(network, town, tmp_path):
    result = analyse("retrofit", network, **town, budget=2.5, buy="features")
    assert f"from {0.3 * 900.3 + 0.51 * 100.4:.0f} to 0 people" in result.headline
    assert "The places that gain most: Naka (Suzu), Naka (Wajima)." in first_page(result)
    assert {"Naka (Suzu)", "Naka (Wajima)"} <= names_on_map(result)
    assert "cut_frequency" in result.to_dataframe("curve")["method"].tolist()
    assert "cut_frequency" not in read_cells(result, tmp_path)


def read_cells(result, folder):
    book = openpyxl.load_workbook(result.save(folder / "tables.xlsx", pictures=False)[0])
    return " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)


@pytest.mark.parametrize("language", ["en", "ja"])
def test_invented_valves_are_called_so_and_without_flags(network, town, tmp_path, language):
    set_language(language)
    result = analyse("isolation", network, **town, valve_rule="n-1")
    assert any("--valves" in each for each in result.grave_warnings)
    assert "--" not in read_cells(result, tmp_path)
    [view] = [each for each in result.maps if each.name == "valves"]
    assert {"en": "assumed", "ja": "仮定"}[language] in view.title


def test_each_kind_of_drawing_error_keeps_its_colour():
    def colours(lines):
        swatches = analyse("check", make_network(lines)).layer("findings").style.swatches
        return {each.label: each.colour for each in swatches[:-1]}

    few, many = colours(LINES), colours([*LINES, "6000.4 0,7000 0", "3000 -9,3000 9"])
    assert len(set(many.values())) == len(many) > len(few)
    assert few.items() <= many.items()


def test_a_close_race_between_faults_differs_from_a_loss_that_no_sample_met():
    leader = Estimate.between(97, 90, 105)
    assert "cannot tell" in _word_doubt(["A", "B"], [leader, Estimate.between(95, 88, 103)])
    assert not _word_doubt(["A", "B"], [leader, Estimate.between(2, 1, 4)])
    losses = [leader, Estimate.between(2, 1, 4), Estimate.between(0, 0, 300)]
    assert re.match(r"A leads .* first: C\.", _word_doubt(["A", "B", "C"], losses))


@pytest.mark.parametrize(("crews", "is_telling"), [(1, True), (15, False)])
def test_an_order_in_which_nobody_waits_is_left_out(crews, is_telling):
    road = make_network([f"{x} 0,{x + 100} 0" for x in range(0, 1500, 100)])
    settings = {"sources": ENDS["sources"], "survival": 0.5, "samples": 512}
    result = analyse("restoration", road, crews=crews, **settings)
    assert ("order" in [view.name for view in choose_views(result)]) == is_telling
    assert any("15 links share the first rank" in each for each in result.warnings) != is_telling
