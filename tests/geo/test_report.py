"""The report says what the results say, needs no other file, and can be reproduced."""

import shlex
from html.parser import HTMLParser

import pytest

from quakeline.geo import GroundMotionLaw, InputError, RateMode, analyse
from quakeline.geo.analyses import list_analyses
from quakeline.geo.report.page import load_wording, render_report, write_report
from quakeline.geo.report.run_settings import list_settings, write_command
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
        "Links between areas",
        "Drawing errors",
        "Masuya",
        "How to reproduce",
    ]
    places = [page.text.index(heading) for heading in headings]
    assert places == sorted(places)
    for result in scenarios.values():
        assert page.text.index(result.headline) < places[1]
        assert result.warnings
        assert all(note in page.text for note in result.warnings + result.assumptions)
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
