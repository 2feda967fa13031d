"""However a file is mangled, the parsers give a result or an InputError, and nothing else.

Set QUAKELINE_FUZZ to a number of rounds for a longer run.
"""

import io
import json
import os
import re
import zipfile
from collections import Counter
from pathlib import Path
from random import Random

import openpyxl
import pytest

from quakeline.geo import InputError, read_network
from quakeline.geo.damage.survival import load_damage
from quakeline.geo.network.topology_checks import topology_errors_of
from quakeline.geo.options.damage_options import DamageOptions
from quakeline.geo.study.file import locating_errors, read_study, write_study
from quakeline.geo.support.notes import Notes

from support.files import write_shapes
from support.networks import WATER_MODEL, attach, join

ROUNDS = int(os.environ.get("QUAKELINE_FUZZ", 40))
FIXTURES = Path(__file__).parents[1] / "fixtures/format1"
ODD_WORDS = "nan inf -1 0 1e999 1e-320 １ ² 東 true [] {} [[1]] {a=1} 1979-05-27 .."
ODDITIES = [
    *(text.encode() for text in ("", "\n\n", "9" * 5000, *ODD_WORDS.split())),
    *(bytes([byte]) for byte in b"\0\r\n\t \"'\\,;=[]{}().|/%#\x81\xff"),
]


def mangle(data, random):
    pieces = re.findall(rb'[\w.-]+|"[^"\n]*"(?=\n)|.', data, re.DOTALL)
    for _ in range(random.choice([1, 1, 2, 4])):
        at = random.randrange(len(pieces))
        odd = random.choice(ODDITIES)
        pieces[at] = random.choice([odd, odd, pieces[at] + odd, random.choice(pieces), b""])
    mangled = b"".join(pieces)
    return mangled[: random.randrange(len(mangled) + 1)] if random.random() < 0.1 else mangled


def fuzz(path, data, read):
    path.write_bytes(data)
    read(path)
    outcomes = Counter()
    for seed in range(ROUNDS):
        path.write_bytes(mangled := mangle(data, Random(seed)))
        try:
            read(path)
        except InputError:
            outcomes["refused"] += 1
        except Exception as error:
            error.add_note(f"seed {seed}: {mangled[:700]!r}")
            raise
    assert outcomes["refused"]


@pytest.fixture(scope="module")
def network():
    return join(["0 0,200 0", "200 0,200 300"], fields={"grade": ["a", "b"]}, system="EPSG:6677")


def test_epanet(tmp_path):
    fuzz(tmp_path / "a.inp", WATER_MODEL.encode(), lambda path: attach(read_network(path)))


@pytest.mark.parametrize(
    "text",
    [
        "name,east,north,people\n東町,200,0,40\n",
        "名称;経度;緯度;people\n東;139,8334;36,0;1\n",
        "KEY_CODE,people\n543906061,9\n",
    ],
)
def test_sites(network, tmp_path, text):
    def read(path):
        attach(network, demands=path, weight="people", sites_crs="EPSG:6677", attach_distance=9e4)

    fuzz(tmp_path / "a.csv", text.encode(), read)


def test_lines_as_text(tmp_path):
    fuzz(
        tmp_path / "a.csv",
        (FIXTURES / "roads.csv").read_bytes(),
        lambda path: topology_errors_of(read_network(path, crs="local")),
    )


def test_attribute_and_class_tables(network, tmp_path):
    def read(path):
        load_damage(network, DamageOptions.read({"survival": "grade", "classes": path}), Notes())
        join(["0 0,1 0"], fields={"grade": ["a"]}, attributes=path, id_field="grade")

    fuzz(tmp_path / "a.csv", b"grade,p\na,0.9\nb,50%\n", read)


def test_filters(tmp_path):
    def read(path):
        join(["0 0,1 0"], fields={"width": [5]}, only=path.read_text(encoding="latin-1"))

    fuzz(tmp_path / "a.txt", b"width >= 4", read)


def test_workbook(network, tmp_path):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["east", "north"])
    book.active.append([0, 0])
    book.save(data)
    fuzz(
        tmp_path / "a.xlsx",
        data.getvalue(),
        lambda path: attach(network, sources=path, sites_crs="EPSG:6677"),
    )


def test_zip(tmp_path):
    write_shapes(tmp_path / "a.shp", ["0 0,1 0"], name=["東"])
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for part in sorted(tmp_path.iterdir()):
            archive.writestr(zipfile.ZipInfo(part.name), part.read_bytes())
    fuzz(tmp_path / "a.zip", data.getvalue(), lambda path: read_network(path, crs="local"))


def test_geojson(tmp_path):
    line = {"type": "LineString", "coordinates": [[0, 0], [0.1, 0]]}
    feature = {"type": "Feature", "properties": {"a": 1}, "geometry": line}
    data = json.dumps({"type": "FeatureCollection", "features": [feature]}, separators=",:")
    fuzz(tmp_path / "a.geojson", data.encode(), lambda path: read_network(path, crs="local"))


def test_study(tmp_path):
    def read(path):
        study = read_study(path, Notes())
        with locating_errors(path):
            study.plan()
        write_study(study, path)

    (tmp_path / "roads.csv").write_bytes((FIXTURES / "roads.csv").read_bytes())
    text = (FIXTURES / "study.toml").read_text(encoding="utf-8").replace("EPSG:6677", "local")
    fuzz(tmp_path / "study.toml", text.encode(), read)
