"""The report says what the results say, needs no other file, and can be reproduced."""

import re
import shlex
from html.parser import HTMLParser

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakeline.geo import GroundMotionLaw, InputError, RateMode, analyse
from quakeline.geo.analyses import list_analyses
from quakeline.geo.analyses.setting_names import name_settings
from quakeline.geo.report.cells import print_number, print_share
from quakeline.geo.report.page import load_wording, render_report, write_report
from quakeline.geo.report.run_settings import list_settings, write_command
from quakeline.geo.report.tables import print_tables
from quakeline.geo.support.language import set_language
from quakeline.reliability.progress import Progress

from support.files import write_shapes
from support.zones import FLAT

HOSTILE = "<b>x</b><script>alert(1)</script>"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def roads(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "my roads.gpkg"
    return write_shapes(
        path, ["0 0,900 0", "900 0,900 900", "900.4 900,2000 900"], name=[HOSTILE, "国道①号", "C"]
    )


@pytest.fixture(scope="module")
def scenarios(roads):
    return {
        "today": analyse("isolation", roads, survival=0.6, samples=512),
        HOSTILE: analyse(
            "isolation", roads, survival=0.6, samples=512, strengthen=[0], exclude=["name=D"]
        ),
    }


@pytest.fixture(scope="module")
def page(scenarios):
    return Page(render_report(scenarios, Progress(), title=HOSTILE))


def test_findings_come_first_and_every_note_is_there(page, scenarios):
    headings = [
        "Findings",
        "Scenarios side by side",
        "most often cut first",
        "Drawing errors",
        "Masuya",
        "Appendix",
        "How to reproduce",
    ]
    places = [page.text.index(heading) for heading in headings]
    assert places == sorted(places)
    for result in scenarios.values():
        assert page.text.index(result.headline) < places[1]
        assert result.warnings
        assert all(
            name_settings(note) in page.text for note in result.warnings + result.assumptions
        )
    assert "国道①号" in page.text


def test_scenarios_are_told_apart_by_the_settings_that_differ(page):
    compared = page.text[
        page.text.index("Scenarios side by side") : page.text.index("Who is cut off")
    ]
    assert "Strengthen" in compared
    assert "Samples" not in compared


def test_names_stay_text_and_nothing_is_fetched(page, roads):
    assert HOSTILE in page.text
    assert "script" not in page.tags
    assert page.addresses
    assert all(address.startswith(("#", "data:image/png")) for address in page.addresses)
    assert str(roads.parent) not in page.text


def test_the_printed_command_gives_the_same_numbers(scenarios, roads, cli, monkeypatch):
    monkeypatch.chdir(roads.parent)
    for result in scenarios.values():
        again = cli(*shlex.split(write_command(result))[1:], "--json").json
        assert again["expected_parts"] == result.summary["expected_parts"]


def test_the_report_speaks_japanese(roads):
    set_language("ja")
    text = Page(render_report({"check": analyse("check", roads)}, Progress())).text
    assert "主な結果" in text
    assert "Findings" not in text


def test_every_analysis_has_its_method_described():
    assert load_wording()["methods"].keys() >= list_analyses().keys()


def test_a_report_never_replaces_an_input(scenarios, roads):
    before = roads.read_bytes()
    with pytest.raises(InputError, match="is an input"):
        write_report(scenarios, roads, Progress())
    assert roads.read_bytes() == before


def test_the_printed_command_and_file_repeat_a_list_of_failure_modes(roads, cli, monkeypatch):
    (classes := roads.with_name("medians.csv")).write_text("class,gal\nC,300\n*,900\n")
    ground = write_shapes(
        roads.with_name("ground.gpkg"),
        ["POLYGON((-9 -9,3000 -9,3000 999,-9 999,-9 -9))"],
        vs30=[200],
    )
    modes = [{"fragility": "ala"}, {"name": HOSTILE, "median": "name", "classes": classes}]
    result = analyse(
        "damage", roads, zone=FLAT, magnitude=7, vs30=ground, failure_modes=modes, samples=64
    )
    page = Page(render_report({"damage": result}, Progress()))
    assert f"{HOSTILE} [Class table: medians.csv, Median capacity: name]" in page.text
    assert "script" not in page.tags
    assert str(roads.parent) not in page.text
    assert "made on the map" not in page.text

    monkeypatch.chdir(roads.parent)
    command, text = page.text[page.text.index("quakeline damage") :].split(
        "First save this there as failure_modes.toml:"
    )
    roads.with_name("failure_modes.toml").write_text(text, "utf-8")
    assert cli(*shlex.split(command)[1:], "--json").json["modes"] == result.summary["modes"]


class Flat(GroundMotionLaw):
    def ln_median(self, measure, at):
        return 6.0


@pytest.mark.parametrize(
    "own",
    [
        {"attenuation": Flat(), "fragility": "ala"},
        {"failure_modes": [RateMode("joints", "pgv", lambda cms: 0.01 * cms)]},
    ],
)
def test_no_command_is_offered_for_python_objects(roads, own):
    result = analyse("damage", roads, zone=FLAT, magnitude=7, scatter="off", samples=64, **own)
    assert write_command(result) is None
    assert any("(Python)" in each for each in list_settings(result).values())
    assert "was written in Python" in render_report({"damage": result}, Progress())


def test_class_7_is_told_from_the_intensity_7(roads):
    results = [analyse("damage", roads, intensity=each, fragility="ala") for each in ("7", 7.0)]
    assert [list_settings(each)["Intensity everywhere"] for each in results] == ["class 7", "7.0"]
    assert [write_command(each).split("--intensity ")[1].split()[0] for each in results] == [
        "7",
        "7.0",
    ]


def first_page(html):
    return Page(html[html.index("<body>") : html.index('class="new-page"')])


def test_a_what_if_never_leads_and_is_marked_as_one(scenarios):
    tried, today = scenarios[HOSTILE], scenarios["today"]
    text = first_page(render_report({"tried": tried, "today": today}, Progress())).text
    order = ["2. Isolation: today", "1. Isolation: tried", "not as things are today"]
    assert sorted(order, key=text.index) == order


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    """A road of OpenStreetMap's with a gap in it, a base at one end and two settlements."""
    folder = tmp_path_factory.mktemp("village")
    lines = ["0 0,900 0", "900 0,900 900", "900.4 900,2000 900"]
    return {
        "network": write_shapes(folder / "r06_final.gpkg", lines, highway=["primary"] * 3),
        "sources": write_shapes(folder / "halls.gpkg", ["POINT(0 0)"], name=["役場"]),
        "demands": write_shapes(
            folder / "people.gpkg", ["POINT(900 800)", "POINT(1900 900)"], name=["上町", "奥"]
        ),
        "intensity": "6+",
        "fragility": "road",
        "samples": 64,
    }


def test_a_japanese_report_on_roads_could_go_to_a_council(village):
    set_language("ja")
    result = analyse("isolation", **village)
    assert any("--" in each for each in result.warnings)
    html = render_report({"isolation": result}, Progress(), title="r06_final")
    front = first_page(html)
    assert front.text.split()[0] == "道路の地震被害想定"
    assert "全域で震度6強" in front.text
    assert [each[:14] for each in front.addresses].count("data:image/png") == 1
    assert result.grave_warnings
    for text in [result.headline, *result.sentences[:2], *result.grave_warnings]:
        assert name_settings(text) in front.text
    body, appendix = Page(html[html.index("<body>") :]).text.split("付録")
    assert body.index("箇所別の一覧") < body.index("誰が孤立")
    assert not re.findall(r"--[a-z]+|6\+|供給|需要|地区|リンク", body)
    assert "--intensity 6+" in appendix


@pytest.mark.parametrize(
    ("fields", "options", "word"),
    [
        ({"口径": [100]}, {"survival": 0.5}, "供給停止"),
        ({"n": [1]}, {"intensity": "6+", "fragility": "ala"}, "供給停止"),
        ({"highway": ["primary"]}, {"survival": 0.5}, "道路網"),
        ({"n": [1]}, {"survival": 0.5}, "ネットワーク"),
    ],
)
def test_the_network_chooses_the_vocabulary(tmp_path, fields, options, word):
    set_language("ja")
    path = write_shapes(tmp_path / "lines.gpkg", ["0 0,900 0"], **fields)
    result = analyse("isolation", path, samples=64, **options)
    assert word in result.title + result.headline


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Use --exits auto.", "Use “They go on beyond it” (that is, Exits: automatic)."),
        ("Give --vs30 or --z1400.", "Give “Vs30” or “Depth of deep sediments”."),
        ("Use --exclude road=steps.", "Use “Leave out” road=steps."),
        ("See no_road, and p_close.", "See “No road”, and p_close."),
        (
            "Try hazus, not my-hazus or ala.csv.",
            "Try “Hazus pipe repair rate”, not my-hazus or ala.csv.",
        ),
        ("road: it is steep.", "Road damage: it is steep."),
        ("Apart: road, Old road, zones.", "Apart: Road damage, Old road, Failure zones."),
        ("Route A--snap keeps its name.", "Route A--snap keeps its name."),
    ],
)
def test_flags_and_keys_are_reworded_and_the_users_names_are_not(message, expected):
    assert name_settings(message, {"no_road": "No road"}) == expected


@given(st.floats(0, 1) | st.floats(0, 1e-3), st.just(0) | st.floats(1e-9, 0.1))
def test_a_printed_chance_is_true_and_short(chance, error):
    text = print_share(chance, error)
    figure, *rest = re.findall(r"[\d.]+", text)
    decimals = len(figure.partition(".")[2])
    assert decimals <= 2
    if text.startswith("less"):
        assert 100 * chance <= float(figure)
    elif text.startswith("more"):
        assert 100 * chance >= float(figure)
    else:
        assert abs(float(figure) - 100 * chance) <= 0.5001 * 10**-decimals
        assert decimals == 0 or 100 * error < 10 ** (1 - decimals)
        assert rest or 100 * error <= 0.5001 * 10**-decimals


@given(st.floats(0.002, 1e7), st.just(0) | st.floats(1e-9, 1e3))
def test_a_printed_number_is_true_to_its_last_digit(value, error):
    figure = print_number(value, error).split()[0].replace(",", "")
    assert abs(float(figure) - value) <= 0.5001 * 10 ** -len(figure.partition(".")[2])


def test_a_study_reports_on_the_chosen_chapters_under_the_chosen_title(roads, cli, tmp_path):
    (study := roads.with_name("study.toml")).write_text(
        f'format = 1\n[inputs.a]\nnetwork = "{roads.name}"\nsurvival = 0.9\ncredit = "Namino"\n'
        '[[analyses]]\ncommand = "check"\n[[analyses]]\ncommand = "reliability"\n'
    )
    wrong = cli("run", study, "--out", tmp_path, "--chapters", "reliabilty")
    assert "Did you mean 'reliability'?" in wrong.err
    assert not list(tmp_path.iterdir())

    done = cli("run", study, "--out", tmp_path, "--chapters", "reliability", "--title", "Paper 7")
    assert done.status == 0
    text = Page((tmp_path / "report.html").read_text("utf-8")).text
    assert "Paper 7" in text
    assert "1. Reliability" in text
    assert "Check the network" not in text
    contents = list(openpyxl.load_workbook(tmp_path / "report.xlsx")["Contents"].values)
    assert contents[0] == ("1", "Reliability")
    assert ("Credit", "Namino") in contents


@pytest.mark.parametrize(("aim", "gain"), [("reliability", "10.0 %"), ("parts", "0.1")])
def test_a_plans_gain_is_a_percentage_only_where_it_is_a_chance(tmp_path, aim, gain):
    path = write_shapes(tmp_path / "road.gpkg", ["0 0,900 0"], name=["A"])
    result = analyse("retrofit", path, survival=0.9, budget=1, objective=aim, samples=20_000)
    columns = {each.heading: each.cells for each in print_tables(result)[0].columns}
    [printed] = columns["Benefit so far"]
    assert printed.endswith("%") == gain.endswith("%")
    assert float(printed.split()[0]) == pytest.approx(float(gain.split()[0]), rel=0.1)
