"""Nothing in a study or a layer makes Quakeline contact a host. The host here is our own."""

import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import pyogrio
import pyproj
import pytest

from quakeline.geo import InputError, read_network, run_study
from quakeline.geo.study.file import write_study
from quakeline.geo.study.schema import Study

from support.files import write_shapes

# A process of its own, because GDAL may hold the interpreter while it waits for an answer.
SERVER = """
import http.server, sys
class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        with open(sys.argv[1], "a") as log:
            log.write(self.path + "\\n")
        self.send_error(404)
    do_HEAD = do_GET
server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
print(server.server_port, flush=True)
server.serve_forever()
"""
LINE = {
    "type": "Feature",
    "properties": {},
    "geometry": {"type": "LineString", "coordinates": [[0, 0], [0.1, 0]]},
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    log = tmp_path_factory.mktemp("host") / "requests"
    words = [sys.executable, "-c", SERVER, str(log)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        yield f"http://127.0.0.1:{int(process.stdout.readline())}", log
        process.terminate()


@pytest.fixture
def log(server, monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    server[1].write_text("")
    return server[1]


@pytest.fixture
def url(server, log, tmp_path):
    yield f"{server[0]}/{tmp_path.name}"
    assert log.read_text() == ""


def virtual_layer(url):
    source = f"<SrcDataSource>/vsicurl/{url}/a.geojson</SrcDataSource>"
    return f"<OGRVRTDataSource><OGRVRTLayer name='a'>{source}</OGRVRTLayer></OGRVRTDataSource>"


def collection(**members):
    return json.dumps({"type": "FeatureCollection", **members, "features": [LINE]})


def linked_crs(url):
    return collection(crs={"type": "link", "properties": {"href": url, "url": url}})


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("make", [virtual_layer, linked_crs])
def test_gdal_left_to_itself_would_call(server, log, tmp_path, make):
    (tmp_path / "a.geojson").write_text(make(f"{server[0]}/control"))
    with suppress(RuntimeError):
        pyogrio.read_dataframe(tmp_path / "a.geojson")
    assert "/control" in log.read_text()


@pytest.mark.parametrize("suffix", [".geojson", ".json", ".gpkg", ".fgb", ".shp", ".vrt"])
def test_a_virtual_layer_under_another_name(url, tmp_path, suffix):
    write_shapes(tmp_path / "a.shp", ["0 0,1 0"])
    (tmp_path / f"a{suffix}").write_text(virtual_layer(url))
    with pytest.raises(InputError, match=r"not valid GeoJSON|not the format|not a format"):
        read_network(tmp_path / f"a{suffix}")


def test_a_virtual_layer_quoted_in_real_geojson_is_only_text(url, tmp_path):
    (tmp_path / "a.json").write_text(collection(name=virtual_layer(url)))
    assert read_network(tmp_path / "a.json").graph.link_count == 1


@pytest.mark.parametrize(("old", "new"), [("", ""), ('"crs"', r'"\u0043RS"'), ("link", "URL")])
def test_a_coordinate_system_given_as_a_link(url, tmp_path, old, new):
    (tmp_path / "a.geojson").write_text(linked_crs(url).replace(old, new, 1))
    with pytest.raises(InputError, match="never fetches"):
        read_network(tmp_path / "a.geojson")


def test_a_coordinate_system_named_by_an_address(url, tmp_path):
    (tmp_path / "a.geojson").write_text(
        collection(crs={"type": "name", "properties": {"name": url}})
    )
    shapefile = write_shapes(tmp_path / "a.shp", ["0 0,1 0"])
    shapefile.with_suffix(".prj").write_text(url)
    assert read_network(tmp_path / "a.geojson").graph.link_count == 1
    for options in ({}, {"crs": url}, {"crs": f"+proj=longlat +ellps=GRS80 +nadgrids={url}/g.tif"}):
        with pytest.raises(InputError):
            read_network(shapefile, **options)


def test_a_geopackage_with_a_virtual_table(url, tmp_path):
    path = write_shapes(tmp_path / "a.gpkg", ["0 0,1 0"])
    table = f"CREATE VIRTUAL TABLE b USING VirtualOGR('/vsicurl/{url}/a.geojson')"
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'b', 'b', 0, ?)", [table])
    with pytest.raises(InputError, match="never fetches"):
        read_network(path)


def test_proj_fetches_no_grids_even_where_it_was_allowed_to(url, tmp_path, monkeypatch):
    monkeypatch.setenv("PROJ_NETWORK_ENDPOINT", url)
    path = write_shapes(tmp_path / "a.gpkg", ["0 0,1 0"], "EPSG:6677")
    pyproj.network.set_network_enabled(True)
    read_network(path)
    assert not pyproj.network.is_network_enabled()


@pytest.mark.parametrize(
    "form",
    ["{}/a.gpkg", "/vsicurl/{}/a.gpkg", r"\\127.0.0.1\share\a.gpkg", "//127.0.0.1/share/a.gpkg"],
)
def test_a_study_that_names_a_host_is_neither_opened_nor_saved(url, tmp_path, form):
    path = tmp_path / "study.toml"
    path.write_text(
        f'format = 1\n[[analyses]]\ncommand = "check"\nnetwork = "{form.format(url)}"\n'
    )
    with pytest.raises(InputError, match=r"line 4, 'network'.*never contacts"):
        run_study(path)
    with pytest.raises(InputError, match="never contacts"):
        write_study(Study(inputs={"roads": {"network": form.format(url)}}), path)
