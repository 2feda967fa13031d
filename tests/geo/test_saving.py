"""Every output format, and that a failed save leaves the earlier work whole."""

import csv
import errno
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import pyogrio
import pytest
import shapely

from quakeline.geo import InputError, analyse, read_network
from quakeline.geo.export.files import shorten_names
from quakeline.geo.study.file import read_study, write_study
from quakeline.geo.study.schema import Study
from quakeline.geo.support.notes import Notes

from support.files import make_frame, write_shapes
from support.networks import WATER_MODEL

LINES = ["0 0,100 0", "100 0,200 0"]
NAMES = ["=1+1", "<b>x</b>国道①号"]


@pytest.fixture(scope="module")
def roads(tmp_path_factory):
    fields = {"name": NAMES, "道路の名称": ["a", "b"], "道路の名称よみ": ["c", "d"], "link": [8, 9]}
    return write_shapes(tmp_path_factory.mktemp("in") / "roads.gpkg", LINES, "EPSG:6677", **fields)


@pytest.fixture(scope="module")
def result(roads):
    return analyse("isolation", roads, survival=0.5, samples=512)


def save(result, path):
    return result.save(path, pictures=False)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "name", ["a.gpkg", "a.shp", "A.SHP", "a.geojson", "結果 1!/a.gpkg", "b!/a.shp"]
)
def test_layers_come_back_in_place_with_their_values(result, tmp_path, name):
    main, *others = save(result, tmp_path / name)
    network = read_network(main, layer="links" if "gpkg" in name else None)
    links = network.to_geodataframes()[1].to_crs(6677)
    assert shapely.equals_exact(links.geometry, make_frame(LINES, "EPSG:6677").geometry, 0.01).all()
    assert links["cut_freq"].tolist() == pytest.approx(
        result.to_geodataframe("links")["cut_freq"].tolist()
    )
    assert links["name"].tolist() == NAMES
    (summary,) = (path for path in others if path.suffix == ".json")
    assert json.loads(summary.read_text(encoding="utf-8"))["provenance"]["seed"] == 0


@pytest.mark.parametrize(
    ("suffix", "start"), [(".png", b"\x89PNG"), (".pdf", b"%PDF"), (".svg", b"<?xml")]
)
def test_pictures(roads, tmp_path, suffix, start):
    assert analyse("check", roads).save(tmp_path / f"map{suffix}")[0].read_bytes().startswith(start)


def test_a_shapefile_gets_short_unique_names_and_a_style_that_uses_them(result, tmp_path):
    (tmp_path / "a.qix").write_text("an index of other shapes")
    save(result, tmp_path / "a.shp")
    fields = pyogrio.read_info(tmp_path / "a.shp")["fields"].tolist()
    assert {"道路の", "道路_2", "link", "src_link"} <= set(fields)
    assert (tmp_path / "a.cpg").read_text() == "UTF-8"
    assert ElementTree.parse(tmp_path / "a.qml").find("renderer-v2").get("attr") in fields
    assert not (tmp_path / "a.qix").exists()
    assert shorten_names(["LENGTH_OF_A", "length_of_"]) == {
        "LENGTH_OF_A": "LENGTH_O_2",
        "length_of_": "length_of_",
    }


def test_no_text_in_a_csv_runs_as_a_formula(result, tmp_path):
    save(result, tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        assert [row["name"] for row in csv.DictReader(file)] == ["'=1+1", NAMES[1]]
    assert read_network(tmp_path / "a.csv", crs="EPSG:6677").graph.link_count == 2


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp"])
def test_a_water_model_is_written_in_its_own_coordinates(tmp_path, name):
    (tmp_path / "a.inp").write_text(WATER_MODEL)
    save(analyse("isolation", tmp_path / "a.inp", survival=1, samples=2), tmp_path / name)
    assert pyogrio.read_dataframe(tmp_path / name, layer=0).total_bounds == pytest.approx(
        [0, 0, 150, 100]
    )


def test_the_users_own_layers_and_projects_outlast_two_saves(result, tmp_path):
    path = tmp_path / "town.gpkg"
    pyogrio.write_dataframe(make_frame(LINES, mine=[1, 2]), path, layer="rivers")
    save(result, path)
    save(result, path)
    assert pyogrio.read_dataframe(path, layer="rivers")["mine"].tolist() == [1, 2]
    assert len(pyogrio.read_dataframe(path, layer="links")) == 2

    path = save(result, tmp_path / "result.gpkg")[0]
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE qgis_projects AS SELECT 'plan' AS name")
    save(result, path)
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT * FROM qgis_projects").fetchall() == [("plan",)]


def test_a_layer_of_the_users_with_our_name_is_never_replaced(result, tmp_path):
    pyogrio.write_dataframe(make_frame(LINES), tmp_path / "town.gpkg", layer="Links")
    before = contents(tmp_path)
    with pytest.raises(InputError, match="layer 'Links' that Quakeline did not write"):
        save(result, tmp_path / "town.gpkg")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("out", ["a_nodes.shp", "a.shp", "sub/../a_nodes.shp"])
def test_no_output_replaces_an_input(cli, tmp_path, out):
    (tmp_path / "sub").mkdir()
    network = write_shapes(tmp_path / "a_nodes.shp", LINES, "EPSG:6677")
    before = contents(tmp_path)
    outcome = cli("check", network, "--out", tmp_path / out, "--no-pictures")
    assert (outcome.status, "is an input" in outcome.err, contents(tmp_path)) == (2, True, before)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on the size of a file")
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.csv"])
@pytest.mark.parametrize("room", [150, 900])
def test_a_full_disk(result, tmp_path, name, room):
    import resource

    save(result, tmp_path / name)
    before, usual = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
    try:
        with pytest.raises(InputError, match="Nothing was changed"):
            save(result, tmp_path / name)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert contents(tmp_path) == before


def test_one_part_held_open_as_on_windows_brings_the_others_back(
    result, roads, tmp_path, monkeypatch
):
    save(analyse("check", roads), tmp_path / "a.shp")
    before, replace = contents(tmp_path), Path.replace

    def replace_unless_held(path, target):
        if target.name == "a.shx":
            raise PermissionError(errno.EACCES, "used by another process")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", replace_unless_held)
    with pytest.raises(InputError, match="Close it in other programs"):
        save(result, tmp_path / "a.shp")
    assert contents(tmp_path) == before


def test_a_geopackage_held_open_as_qgis_holds_it(result, tmp_path):
    path = save(result, tmp_path / "a.gpkg")[0]
    with closing(sqlite3.connect(path)) as qgis:
        qgis.execute("PRAGMA journal_mode = WAL")
        with qgis:
            qgis.execute("CREATE TABLE notes AS SELECT 'mine' AS text")
        with pytest.raises(InputError, match="Close it in other programs"):
            save(result, path)
    save(result, path)
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT text FROM notes").fetchall() == [("mine",)]


SAVE_HALF_AND_WAIT = """
import sys
from pathlib import Path
from quakeline.geo.study.file import Study, write_study

def write_half(path, text, **options):
    path.write_bytes(text[: len(text) // 2].encode())
    print("midway", flush=True)
    sys.stdin.read()

Path.write_text = write_half
write_study(Study("second"), Path(sys.argv[1]))
"""


def test_a_save_killed_midway_leaves_the_study_whole(tmp_path):
    path = tmp_path / "study.toml"
    write_study(Study("first"), path)
    words = [sys.executable, "-c", SAVE_HALF_AND_WAIT, str(path)]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"midway"
        process.kill()
    assert read_study(path, Notes()).title == "first"

    (litter,) = tmp_path.glob(".quakeline-*")
    os.utime(litter, (0, 0))
    write_study(Study("third"), path)
    assert list(tmp_path.iterdir()) == [path]
