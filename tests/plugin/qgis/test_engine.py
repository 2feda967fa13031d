"""Finding, checking and setting up the engine, and what happens when it fails or is stopped."""

import json
import subprocess
import sys
from pathlib import Path

from quakeline.geo.support.version import program_version

from support.files import write_shapes
from support.qgis_desktop import make_environment, require

SAYS_VERSION = f'case "$*" in *--version) echo quakeline {program_version()}; exit;; esac'
EPANET = """[JUNCTIONS]
a 0 1
b 0 1
[RESERVOIRS]
r 50
[PIPES]
1 r a 100 12 100
2 a b 100 12 100
[COORDINATES]
r 0 0
a 100 0
b 200 0
"""


def test_a_missing_engine_is_explained_and_can_be_chosen(qgis, pointer, town):
    pointer.unlink()
    qgis.stop_engine()
    outcome = qgis.run_algorithm("quakeline:check", {"NETWORK": town("roads")})
    assert "needs the Quakeline engine" in outcome["error"]
    qgis.open_dock()
    qgis.check_engine()
    assert qgis.read_dock()["engine"] == outcome["error"]

    assert "does not run Quakeline" in qgis.choose_engine("/bin/false")
    assert not pointer.exists()
    assert qgis.choose_engine(sys.executable) == "The engine is ready."
    assert pointer.read_text() == sys.executable


def test_another_version_is_refused(qgis, fake_engine, town):
    fake_engine("echo quakeline 99.0")
    outcome = qgis.run_algorithm("quakeline:check", {"NETWORK": town("roads")})
    assert (
        f"engine is version 99.0, but the plugin is version {program_version()}" in outcome["error"]
    )


def test_an_engine_is_set_up_in_its_own_environment(qgis, pointer):
    pointer.unlink()
    qgis.open_dock()
    qgis.check_engine()
    # Told to do without the libraries, pip needs no network.
    qgis.set_variables(PIP_NO_INDEX="1", PIP_NO_DEPS="1", PIP_CONFIG_FILE="/dev/null")
    qgis.press("engine.set_up_button")
    assert qgis.read_dock()["engine"] == "The engine is ready."
    assert Path(pointer.read_text()).is_relative_to(pointer.parent)


def test_a_failed_set_up_says_why_and_leaves_nothing(qgis, pointer, fake_engine, tmp_path):
    fake_engine('case "$*" in *--clear*) /bin/mkdir -p "$7"; echo disk full >&2; exit 1;; esac')
    pointer.unlink()
    qgis.open_dock()
    qgis.check_engine()
    qgis.set_variables(PATH=tmp_path)
    qgis.press("engine.set_up_button")
    qgis.set_variables(PATH="/usr/bin:/bin")
    assert "could not be set up (disk full)" in qgis.read_dock()["engine"]
    assert not list(pointer.parent.iterdir())


def test_pip_is_given_qgiss_proxy_and_told_to_prefer_wheels(qgis, pointer, fake_engine, tmp_path):
    fake_engine(
        'case "$*" in *--clear*) /bin/mkdir -p "$7/bin"; /bin/cp "$0" "$7/bin";;'
        ' *--prefer-binary*) echo "$PIP_PROXY" >&2; exit 1;; esac'
    )
    pointer.unlink()
    qgis.open_dock()
    qgis.check_engine()
    qgis.set_variables(PATH=tmp_path)
    qgis.set_proxy(
        Enabled=True, Type="HttpProxy", Host="localhost", Port=1, User="市", Password="a@b"
    )
    qgis.press("engine.set_up_button")
    qgis.set_proxy(Enabled=False)
    qgis.set_variables(PATH="/usr/bin:/bin")
    assert "(http://%E5%B8%82:a%40b@localhost:1)" in qgis.read_dock()["engine"]


def test_the_engine_is_kept_from_qgiss_libraries_and_a_crash_is_reported(
    qgis, fake_engine, town, tmp_path
):
    fake_engine(f'{SAYS_VERSION}\nenv > "{tmp_path}/env"; echo ImportError >&2; exit 1')
    hostile = dict.fromkeys(["PYTHONEXECUTABLE", "GDAL_NOTHING", "PROJ_NOTHING", "QT_NOTHING"], "x")
    qgis.set_variables(**hostile)
    outcome = qgis.run_algorithm("quakeline:check", {"NETWORK": town("roads")})
    qgis.set_variables(**dict.fromkeys(hostile))
    assert "stopped unexpectedly (ImportError)" in outcome["error"]
    inherited = {line.partition("=")[0] for line in (tmp_path / "env").read_text().splitlines()}
    assert "HOME" in inherited
    assert not inherited & {*hostile, "LD_LIBRARY_PATH"}


def test_an_engine_that_a_library_ends_for_lack_of_memory(qgis, fake_engine, town):
    fake_engine(f"{SAYS_VERSION}\necho 'what(): std::bad_alloc' >&2; exit 134")
    outcome = qgis.run_algorithm("quakeline:check", {"NETWORK": town("roads")})
    assert "ran out of memory" in outcome["error"]


def test_the_engines_error_is_shown_in_its_own_words_until_a_success(qgis, cli, tmp_path):
    path = write_shapes(
        tmp_path / "道路.gpkg", ["0 0,1 0", "1 0,2 0"], "EPSG:6677", chance=["0.9", "<b>weak</b>"]
    )
    values = {"NETWORK": qgis.add_layer(path, "道路"), "SURVIVAL_FIELD": "chance"}
    refusal = cli("isolation", path, "--survival", "chance").err.removeprefix("quakeline: ").strip()
    assert "<b>weak</b>" in refusal
    qgis.open_dock("isolation", "rates", **values)
    assert qgis.read_dock()["notice"] == refusal
    qgis.run_algorithm("quakeline:isolation", values)
    assert qgis.read_message_bar() == [refusal]

    qgis.run_algorithm("quakeline:isolation", values)
    qgis.run_algorithm("quakeline:check", {"NETWORK": values["NETWORK"]})
    assert not qgis.read_message_bar()


def test_cancelling_keeps_the_rough_answer_which_cannot_be_exported(qgis, town):
    values = {"NETWORK": qgis.add_layer(town("roads"), "roads"), "SURVIVAL": "0.9"}
    qgis.open_dock("isolation", "rates", wait=False, SAMPLES=100_000_000, **values)
    qgis.wait_for_notice("rough answer")
    (process,) = qgis.wait_for_stage("Sampling damage")
    assert "-I -X utf8 -m quakeline.plugin.cli.session" in process

    qgis.press("worker.cancel_button")

    dock = qgis.read_dock()
    assert "rough answer" in dock["notice"]
    assert (dock["summary"]["samples"], dock["can_export"]) == (64, False)


def test_the_panel_tells_of_an_engine_that_crashes(qgis, fake_engine, town):
    qgis.stop_engine()
    fake_engine(f"{SAYS_VERSION}\necho ImportError >&2; exit 1")
    qgis.open_dock("check", NETWORK=qgis.add_layer(town("roads"), "roads"))
    assert "stopped unexpectedly (ImportError)" in qgis.read_dock()["notice"]


def test_unloading_stops_an_engine_that_is_at_work_and_reloading_speaks_japanese(
    qgis, fake_engine, town, tmp_path
):
    qgis.stop_engine()
    fake_engine(
        f"""{SAYS_VERSION}
        read request; echo "${{request%%,*}}"', "stage": "Writing", "percent": 0}}'; exec sleep 100"""
    )
    qgis.open_dock("check", wait=False, NETWORK=qgis.add_layer(town("roads"), "roads"))
    assert qgis.wait_for_stage("Writing")
    try:
        qgis.unload_plugin()
        assert set(qgis.count_traces().values()) == {0}
        assert not qgis.list_child_processes()
        assert not list((qgis.home / "tmp").glob("quakeline-*"))
        qgis.save_and_reopen(tmp_path / "project.qgz")

        qgis.load_plugin("ja")
        assert set(qgis.count_traces().values()) == {1}
        assert qgis.list_algorithms()["quakeline:check"]["title"] == "ネットワークの点検"
        assert qgis.read_dock()["run"] == "実行"
        fake_engine(f'{SAYS_VERSION}\necho "quakeline: $*" >&2; exit 2')
        outcome = qgis.run_algorithm("quakeline:check", {"NETWORK": town("roads")})
        assert "=ja" in outcome["error"]
    finally:
        qgis.unload_plugin()
        qgis.load_plugin()


def test_cancelling_an_algorithm_leaves_no_process_and_no_file(qgis, town, tmp_path):
    qgis.stop_engine()
    values = {"NETWORK": town("roads"), "SURVIVAL": "0.9", "SAMPLES": 100_000_000}
    values["OUTPUT"] = tmp_path / "out.gpkg"

    outcome = qgis.run_algorithm("quakeline:isolation", values, cancel_at="Sampling damage")

    assert "Cancelled" in outcome["error"]
    assert not qgis.list_child_processes()
    assert not list(tmp_path.iterdir())
    assert not list((qgis.home / "tmp").glob("quakeline-*"))
    assert not qgis.read_message_bar()


def test_an_installed_plugin_runs_without_a_desktop_on_a_file_that_qgis_cannot_open(cli, tmp_path):
    require("qgis_process.bin")
    environment = make_environment(tmp_path) | {"QT_QPA_PLATFORM": "offscreen"}
    profile = tmp_path / "profiles/default"
    assert cli("qgis-plugin", "--install", profile).status == 0
    with (profile / "QGIS/QGIS3.ini").open("a") as settings:
        settings.write("quakeline_qgis=true\n")
    network = tmp_path / "water.inp"
    network.write_text(EPANET)
    values = [
        f"NETWORK={network}",
        "CRS=local",
        "PICTURES=false",
        f"OUTPUT={tmp_path / 'out.gpkg'}",
    ]

    finished = subprocess.run(
        ["qgis_process.bin", "run", "quakeline:check", "--json", "--", *values],
        env=environment,
        capture_output=True,
        text=True,
        timeout=120,
    )

    assert finished.returncode == 0, finished.stderr
    assert json.loads(json.loads(finished.stdout)["results"]["SUMMARY"])["links"] == 2
