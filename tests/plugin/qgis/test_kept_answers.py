"""Answers that the panel keeps: reopened, exported, compared and improved move by move."""

import html
import json

import geopandas as gpd
import openpyxl
import pytest

from quakeline.geo import analyse, run_study
from quakeline.geo.support.version import program_version

from support.figures import figures, nearly
from support.files import write_shapes

PLANE = "EPSG:6677"
RUNS = {"answer", "answer_roughly"}


@pytest.fixture
def chain(qgis, tmp_path):
    """The answer for three roads in a row, with a base at one end and a table of people."""
    lines = ["0 0,900 0", "900 0,1800 0", "1800 0,2700 0"]
    roads = write_shapes(tmp_path / "道路.gpkg", lines, PLANE)
    base = write_shapes(tmp_path / "halls.gpkg", ["POINT(0 0)"], PLANE)
    (tmp_path / "people.csv").write_text("east,north,people\n1800,0,100\n")
    qgis.open_dock(
        "isolation",
        "rates",
        NETWORK=qgis.add_layer(roads, "roads"),
        SOURCES=qgis.add_layer(base, "halls"),
        DEMANDS=tmp_path / "people.csv",
        SITES_CRS=PLANE,
        SURVIVAL="0.9",
        SAMPLES=2000,
    )
    assert qgis.read_dock()["can_export"], qgis.read_dock()["notice"]
    return roads


def export_report(qgis, path):
    qgis.press_for_file("exporter.choice.export_button", path)
    return html.unescape(path.read_text(encoding="utf-8"))


def test_a_reopened_answer_is_exported_by_a_new_engine_without_a_run(qgis, chain, tmp_path):
    before = qgis.read_dock()["summary"]
    qgis.stop_engine()
    qgis.listen_for_requests()
    qgis.save_and_reopen(tmp_path / "plan.qgs")
    qgis.wait_for_dock()
    assert "is up to date" in qgis.read_dock()["notice"]

    qgis.press_for_file("save_button", tmp_path / "saved.gpkg")
    assert json.loads((tmp_path / "saved_summary.json").read_text()) == before
    saved = gpd.read_file(tmp_path / "saved.gpkg", layer="links")
    assert saved["p_cut_off"].tolist() == qgis.read_answer_field("links", "p_cut_off")
    qgis.pick_action("more_button", "Export the tables to Excel…")
    qgis.press_for_file("exporter.choice.export_button", tmp_path / "tables.xlsx")
    contents = openpyxl.load_workbook(tmp_path / "tables.xlsx")["Contents"]
    assert any(before["headline"] in (cell.value or "") for cell in contents["B"])
    assert not RUNS & {*qgis.read_dock()["requests"]}


def test_an_answer_is_marked_if_a_file_or_a_layer_changed_while_the_project_was_closed(
    qgis, chain, tmp_path
):
    headline, people = qgis.read_dock()["headline"], tmp_path / "people.csv"
    qgis.save_and_reopen(project := tmp_path / "plan.qgz")

    def reopen_after(change):
        qgis.close_dock()
        qgis.clear_project()
        change()
        qgis.open_project(project)
        qgis.open_dock()
        dock = qgis.read_dock()
        assert dock["headline"] == headline
        is_marked = qgis.describe_groups()[0]["name"] == "Isolation (out of date)"
        assert ("out of date" in dock["notice"]) == is_marked != dock["can_export"]
        return is_marked

    text = people.read_text()
    assert reopen_after(lambda: people.write_text(text.replace("100", "700")))
    assert not reopen_after(lambda: people.write_text(text))
    assert reopen_after(lambda: write_shapes(tmp_path / "halls.gpkg", ["POINT(900 0)"], PLANE))
    qgis.press("run_button")
    assert qgis.read_dock()["can_export"]
    assert qgis.describe_groups()[0]["name"] == "Isolation"


def test_the_report_holds_the_chosen_answers_that_are_up_to_date(qgis, chain, tmp_path):
    headlines = {}
    for command in ("check", "damage", "reliability", "isolation"):
        qgis.open_dock(command, **({"SURVIVAL": "0.8"} if command == "reliability" else {}))
        headlines[command] = qgis.read_dock()["headline"]
    qgis.listen_for_requests()
    qgis.open_dock("reliability")
    assert qgis.read_dock()["headline"] == headlines["reliability"]

    qgis.press("report_button")
    chapters = qgis.list_chapters()
    assert chapters.pop("Damage (no up-to-date result)") is None
    assert [*chapters.values()] == [True] * 3
    qgis.untick_chapter([*chapters][1])
    qgis.set_control("exporter.choice.title", "setText", "<Coast> road")
    page = export_report(qgis, tmp_path / "report.html")

    assert "<Coast> road" in page
    assert [each for each in headlines if headlines[each] in page] == ["reliability", "isolation"]
    assert not RUNS & {*qgis.read_dock()["requests"]}

    (tmp_path / "people.csv").write_text("east,north,people\n1800,0,5\n")
    qgis.open_dock("isolation")
    assert qgis.read_dock()["summary"]["total_demand"] == 5


def test_the_record_names_the_users_file_only_where_that_gives_the_same_answer(
    qgis, chain, tmp_path
):
    assert qgis.read_dock()["summary"]["provenance"]["settings"]["network"] == chain.as_posix()
    qgis.open_dock(NETWORK=qgis.add_layer(chain, "west", subset="fid < 3"))
    qgis.press("report_button")
    page = export_report(qgis, tmp_path / "report.html")
    assert "west (QGIS layer, features: 2)" in page
    assert "halls.gpkg" in page
    assert str(qgis.home) not in json.dumps(qgis.read_dock()["summary"])

    values = {"NETWORK": qgis.add_layer(chain, "whole"), "OUTPUT": tmp_path / "checked.gpkg"}
    qgis.run_algorithm("quakeline:check", values | {"PICTURES": False})
    record = json.loads((tmp_path / "checked_summary.json").read_text())["provenance"]
    assert record["settings"]["network"] == chain.as_posix()

    far = write_shapes(tmp_path / "far.shp", ["POINT(0 0)", "POINT(0 9000)"], PLANE)
    qgis.open_dock(SOURCES=qgis.add_layer(far, "depots"))
    warnings = " ".join(qgis.read_dock()["summary"]["warnings"])
    assert "far.shp" in warnings
    assert "depots.gpkg" not in warnings


def test_a_kept_answer_is_compared_on_screen_in_the_layers_and_in_the_report(qgis, chain, tmp_path):
    first, headline = qgis.read_answer_field("links", "p_cut_off"), qgis.read_dock()["headline"]
    qgis.pick_action("compare_button", "Keep this answer for comparison…", typed="Mild")
    qgis.open_dock(SURVIVAL="0.5")
    second = qgis.read_answer_field("links", "p_cut_off")
    qgis.pick_action("compare_button", "Compare with “Mild”")
    qgis.save_and_reopen(tmp_path / "plan.qgz")
    qgis.wait_for_dock()

    change = [after - before for before, after in zip(first, second, strict=True)]
    assert min(change) > 0.1
    assert qgis.read_answer_field("difference", "change") == pytest.approx(change)
    assert qgis.list_layers_in_sight()["difference"] == ["clear"]
    qgis.press_for_file("save_button", tmp_path / "both.gpkg")
    saved = gpd.read_file(tmp_path / "both.gpkg", layer="difference")
    assert saved["change"].tolist() == pytest.approx(change)
    qgis.press("report_button")
    assert qgis.list_chapters() == {"Isolation": True, "Isolation: Mild": True}
    page, on_screen = export_report(qgis, tmp_path / "report.html"), qgis.read_dock()["headline"]
    assert "rises in 3 and falls in 0" in on_screen
    assert headline in page
    assert on_screen in page
    assert ': Present settings less Mild"' in page, "the title of the difference map"

    qgis.open_dock(SURVIVAL="0.9")
    assert qgis.read_answer_field("difference", "change") == [0, 0, 0]
    qgis.open_dock(NETWORK=qgis.add_layer(chain, "west", subset="fid < 3"))
    dock = qgis.read_dock()
    assert "do not map the same lines" in dock["notice"]
    assert (len(qgis.read_answer_field("links", "link")), dock["can_export"]) == (2, True)


def test_a_proposed_move_is_accepted_and_taken_back(qgis, fake_engine, tmp_path):
    """The second junction is nearer to West, but its road from there is the weak one."""
    lines = ["0 0,900 0", "900 0,2000 0", "2000 0,2900 0"]
    roads = write_shapes(tmp_path / "roads.gpkg", lines, PLANE, chance=[0.5, 0.99, 0.99])
    ends = ["POINT(0 0)", "POINT(2900 0)"]
    bases = write_shapes(tmp_path / "bases.gpkg", ends, PLANE, name=["West", "East"])
    settings = {"criterion": "reliability", "max_detour": 5, "samples": 2000}
    qgis.open_dock(
        "areas",
        "rates",
        NETWORK=qgis.add_layer(roads, "roads"),
        SOURCES=qgis.add_layer(bases, "bases"),
        SURVIVAL_FIELD="chance",
        **{name.upper(): value for name, value in settings.items()},
    )
    qgis.pick_action("plan.menu_button", "Decide move by move")
    nearest = qgis.read_answer_field("nodes", "base")
    assert nearest == ["West", "West", "East", "East"]

    qgis.set_control("plan.proposals.activated", "emit", 0)
    assert "from West to East" in qgis.read_dock()["notice"]
    assert "proposals" in qgis.list_layers_in_sight()
    qgis.press("plan.accept_button")
    qgis.save_and_reopen(tmp_path / "plan.qgz")
    qgis.wait_for_dock()
    assert qgis.read_answer_field("nodes", "base") == ["West", "East", "East", "East"]
    moved = qgis.read_dock()["summary"]
    expected = analyse("areas", roads, sources=bases, survival="chance", **settings)
    assert [base["nodes"] for base in moved["bases"]] == [
        base["nodes"] for base in expected.summary["bases"]
    ]

    fake_engine(f"echo quakeline {program_version()}")
    qgis.hand_over(study := tmp_path / "study.toml")
    assert figures(run_study(study)["areas"].to_dict()) == nearly(figures(moved))
    qgis.pick_action("plan.menu_button", "Take back the last move")
    assert qgis.read_answer_field("nodes", "base") == nearest
