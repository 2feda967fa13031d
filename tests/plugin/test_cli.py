"""The command line's contract: its exit statuses, its two streams and its files."""

import json
import signal
import subprocess
import sys

import pytest

from quakeline.geo.analyses import list_analyses
from quakeline.geo.support.version import program_version

from support.files import write_shapes

COMMAND = [sys.executable, "-m", "quakeline.plugin"]
HEAVY = {"numpy", "pandas", "numba", "scipy", "shapely", "pyproj", "matplotlib", "qtpy", "jinja2"}
HEAVY |= {"tomlkit"}
STUDY = """format = 1
title = "Two streets"
[[analyses]]
command = "check"
network = "roads.gpkg"
"""


@pytest.fixture
def roads(tmp_path, monkeypatch):
    """Two streets in a row and a stray one, alone in the current folder."""
    monkeypatch.chdir(tmp_path)
    shapes = ["0 0,100 0", "100 0,200 0", "0 50,100 50"]
    return write_shapes(tmp_path / "roads.gpkg", shapes, chance=["0.9", "weak", "1"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("isolaton roads.gpkg", "Did you mean 'isolation'?"),
        ("isolation", "Give NETWORK."),
        ("isolation road.gpkg --survival 0.9", "Did you mean 'roads.gpkg'?"),
        ("isolation roads.gpkg --survivl=0.9", "Did you mean '--survival'?"),
        ("isolation roads.gpkg --survival", "--survival needs a value."),
        ("isolation roads.gpkg --survival 1.5", "--survival: 1.5 is out of range."),
        ("isolation roads.gpkg --survival chance", "roads.gpkg, feature 1, field 'chance'"),
        ("isolation roads.gpkg --survival 0.9 --damage-rate 1", "not both"),
        ("check roads.gpkg --workers 0", "--workers: 0 is out of range."),
        ("check roads.gpkg --language fr", "'fr' is not one of: en, ja."),
        ("check roads.gpkg --out roads.gpkg", "roads.gpkg is an input."),
        ("check roads.gpkg --out new/out.doc", "out.doc is not a format"),
        ("check roads.gpkg --report new/report.pdf", "ends in .html"),
        ("check roads.gpkg --out new/out.geojson", "GeoJSON cannot hold"),
    ],
)
def test_bad_input_gives_status_2_one_message_and_no_output(cli, roads, words, message):
    command, *rest = words.split()
    outcome = cli(command, "--out", "new/out.gpkg", "--json", *rest)
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith("quakeline: ")
    assert outcome.err.count("\n") == 1
    assert message in outcome.err
    assert list(roads.parent.iterdir()) == [roads]


def test_no_report_is_left_when_the_layers_cannot_be_written(cli, roads):
    outcome = cli("check", roads, "--report", "new/report.html", "--out", "out.geojson")
    assert outcome.status == 2
    assert list(roads.parent.iterdir()) == [roads]


def test_json_is_all_that_is_printed_and_progress_is_json_lines(roads):
    words = ["isolation", roads, "--survival=0.5", "--out=out.gpkg", "--report=report.html"]
    finished = subprocess.run(
        [*COMMAND, *words, "--json", "--progress=json"], capture_output=True, text=True, check=True
    )
    printed = json.loads(finished.stdout)
    assert printed["expected_parts"] == pytest.approx(5 - 3 * 0.5, abs=0.04)
    written = {path.name for path in roads.parent.iterdir()} - {roads.name}
    assert set(printed["files"]) == written >= {"out.gpkg", "report.html"}

    events = [json.loads(line) for line in finished.stderr.splitlines()]
    assert {"stage": "Sampling damage", "percent": 100} in events
    assert [event["warning"] for event in events if "warning" in event] == printed["warnings"] != []
    contents = events[-1]["contents"]
    assert contents["main"] == "links"
    assert set() < set(contents["charts"]) < written


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot ask a process to stop")
def test_a_terminated_command_says_so_and_writes_nothing(roads):
    words = ["isolation", roads, "--survival=0.5", "--samples=100000000", "--out=new/out.gpkg"]
    with subprocess.Popen(
        [*COMMAND, *words, "--progress=json"], stderr=subprocess.PIPE, text=True
    ) as process:
        assert any(json.loads(line)["percent"] for line in process.stderr)
        process.send_signal(signal.SIGTERM)
        assert process.stderr.read().endswith("Cancelled. Nothing was written.\n")
    assert process.returncode == 130
    assert list(roads.parent.iterdir()) == [roads]


def test_a_study_ends_by_naming_its_report(cli, roads):
    roads.with_name("study.toml").write_text(STUDY)
    report = roads.with_name("results") / "report.html"
    assert cli("run", "study.toml", "--out", report.parent, "--no-pictures").status == 0
    assert not report.exists()
    assert cli("run", "study.toml", "--out", report.parent).out.endswith(f"{report}\n")
    assert "Two streets" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize("words", [[], ["isolation"]])
def test_help_imports_nothing_heavy(words):
    finished = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *words, "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in finished.stderr.splitlines()}
    assert "quakeline.plugin.cli" in imported
    assert not imported & HEAVY


@pytest.mark.parametrize("language", ["en", "ja"])
@pytest.mark.parametrize("command", list_analyses())
def test_help_names_every_option(cli, capsys, command, language):
    with pytest.raises(SystemExit, match="0"):
        cli(command, "--help", "--language", language)
    shown = capsys.readouterr().out.split()
    flags = {each.flag for each in list_analyses()[command].options.parameters().values()}
    assert flags - {"--network"} <= {word.rstrip(",") for word in shown}


def test_the_language_changes_words_and_never_numbers(cli, roads):
    english, japanese = (
        cli("check", roads, "--json", "--language", code).json for code in ("en", "ja")
    )
    assert english["headline"].isascii()
    assert not japanese["headline"].isascii()
    assert english["length_km"] == japanese["length_km"] == pytest.approx(0.3)
    assert "NETWORK を指定してください" in cli("check", "--language", "ja").err


def test_the_version_is_printed_as_the_qgis_plugin_expects(cli):
    assert cli("--version").out == f"quakeline {program_version()}\n"
