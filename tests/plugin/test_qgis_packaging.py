"""Packing and installing the QGIS plugin. None of this needs QGIS."""

import ast
import io
import sys
from configparser import ConfigParser
from zipfile import ZipFile

import pytest

from quakeline.geo.support.version import program_version
from quakeline.plugin.cli.qgis_packaging import installing

from support.sources import ROOT, SOURCES, short_name

NEWER_THAN_3_9 = {"tomllib"}


def test_the_zip_holds_one_plugin_with_the_whole_engine(cli, tmp_path):
    assert cli("qgis-plugin", "--out", tmp_path / "plugin.zip").status == 0
    with ZipFile(tmp_path / "plugin.zip") as plugin:
        assert {name.partition("/")[0] for name in plugin.namelist()} == {"quakeline_qgis"}
        metadata = ConfigParser()
        metadata.read_string(plugin.read("quakeline_qgis/metadata.txt").decode())
        wheel = plugin.read(f"quakeline_qgis/quakeline-{program_version()}-py3-none-any.whl")
    assert metadata["general"]["version"] == program_version()
    with ZipFile(io.BytesIO(wheel)) as engine:
        assert {f"quakeline/{short_name(path)}" for path in SOURCES} < set(engine.namelist())
        assert (
            "Requires-Dist: numba"
            in engine.read(f"quakeline-{program_version()}.dist-info/METADATA").decode()
        )


def test_the_plugin_imports_only_qgis_and_python_3_9():
    home = ROOT / "plugin" / "qgis"
    allowed = sys.stdlib_module_names - NEWER_THAN_3_9 | {"qgis"}
    for path in home.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))):
            if isinstance(node, ast.Import):
                assert {each.name.partition(".")[0] for each in node.names} <= allowed, path
            elif isinstance(node, ast.ImportFrom) and node.level:
                assert node.level <= len(path.relative_to(home).parts), path
            elif isinstance(node, ast.ImportFrom):
                assert node.module.partition(".")[0] in allowed, path


@pytest.fixture
def qgis_data(tmp_path, monkeypatch):
    monkeypatch.delenv("QGIS_CUSTOM_CONFIG_PATH", raising=False)
    monkeypatch.setattr(installing, "_application_data", lambda: tmp_path)
    return tmp_path / "QGIS"


def test_install_replaces_the_plugin_in_each_versions_own_profile(cli, qgis_data):
    profiles = [qgis_data / "QGIS3/profiles/防災", qgis_data / "QGIS4/profiles/default"]
    stale = profiles[0] / "python/plugins/quakeline_qgis/stale.py"
    for folder in (stale.parent, profiles[1]):
        folder.mkdir(parents=True)
    stale.touch()
    (qgis_data / "QGIS3/profiles/profiles.ini").write_text(
        "[core]\ndefaultProfile=\\x9632\\x707d\n"
    )

    assert cli("qgis-plugin", "--install").status == 0

    assert not stale.exists()
    for profile in profiles:
        assert (profile / "python/plugins/quakeline_qgis/metadata.txt").is_file()
        assert (profile / "quakeline/engine.txt").read_text(encoding="utf-8") == sys.executable


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "Give one of --out --install."),
        (["--install"], "No QGIS profile was found."),
        (["--install", "nowhere"], "No QGIS profile was found."),
        (["--out", "plugin.tar"], "ends in .zip"),
        (["--out", "plugin.zip", "--install"], "not both"),
    ],
)
def test_what_cannot_be_done_is_refused(cli, qgis_data, monkeypatch, words, message):
    monkeypatch.chdir(qgis_data.parent)
    outcome = cli("qgis-plugin", *words)
    assert outcome.status == 2
    assert message in outcome.err
    assert not list(qgis_data.parent.iterdir())
