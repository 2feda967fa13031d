"""Files of lines as planners really have them."""

import gzip
import zipfile

import pyogrio
import pytest

from quakeline.geo import InputError, read_network
from quakeline.geo.reading.features import MissingCrs
from quakeline.geo.reading.vector import SeveralLayers
from quakeline.geo.support import limits

from support.files import make_frame, write_shapes
from support.networks import count

LINES = ["0 0,100 0", "100 0,200 0"]


def pack(path, files, folder=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.writestr(folder + file.name, file.read_bytes())
    return path


@pytest.fixture
def roads(tmp_path):
    return write_shapes(tmp_path / "roads.shp", LINES, "EPSG:6677", id=["007", "8"])


def test_a_record_without_geometry_is_named_and_shifts_no_attributes(tmp_path):
    path = write_shapes(tmp_path / "a.shp", [LINES[0], None, LINES[1]], name=["a", "b", "c"])
    network = read_network(path, crs="local")
    assert network.link_frame()[["feature", "name"]].to_numpy().tolist() == [[0, "a"], [2, "c"]]
    assert "left out: 1 (counting from 0)" in network.notes.warnings[0]


def test_a_missing_prj_is_asked_about_never_guessed(roads):
    roads.with_suffix(".prj").unlink()
    with pytest.raises(MissingCrs, match=r"--crs. Likely: .*or local"):
        read_network(roads)
    assert read_network(roads, crs="local").length_km.sum() == 0.2
    assert read_network(roads, crs="ＥＰＳＧ：６６７７").projection.source.to_epsg() == 6677


@pytest.mark.parametrize("suffix", [".shx", ".dbf"])
def test_a_missing_part_is_named(roads, suffix):
    roads.with_suffix(suffix).unlink()
    with pytest.raises(InputError, match=f"without roads{suffix}. Copy"):
        read_network(roads)


def test_a_table_from_another_shapefile_is_refused(roads, tmp_path):
    other = write_shapes(tmp_path / "other.shp", LINES[:1], id=["x"])
    other.with_suffix(".dbf").replace(roads.with_suffix(".dbf"))
    with pytest.raises(InputError, match=r"2 shapes, but its .dbf has 1 rows"):
        read_network(roads)


@pytest.mark.parametrize("label", [None, "shiftjis", "Shift_JIS\r\n", "932"])
@pytest.mark.parametrize("language_byte", [0, 0x13, 0x57])
def test_cp932_text_arrives_intact(tmp_path, label, language_byte):
    path = tmp_path / "a.shp"
    make_frame(LINES[:1], "EPSG:6677", 路線名=["国道①号"]).to_file(path, encoding="cp932")
    path.with_suffix(".cpg").unlink()
    if label:
        path.with_suffix(".cpg").write_text(label)
    table = bytearray(path.with_suffix(".dbf").read_bytes())
    table[29] = language_byte
    path.with_suffix(".dbf").write_bytes(table)
    assert read_network(path).table.rows["路線名"].tolist() == ["国道①号"]


def test_latin_text_is_not_mistaken_for_japanese(tmp_path):
    path = tmp_path / "a.shp"
    make_frame(LINES[:1], "EPSG:6677", name=["Général"]).to_file(path, encoding="cp1252")
    path.with_suffix(".cpg").unlink()
    with pytest.raises(InputError, match="--encoding"):
        read_network(path)
    assert read_network(path, encoding="cp1252").table.rows["name"].tolist() == ["Général"]


def test_geojson_saved_as_cp932(tmp_path):
    path = write_shapes(tmp_path / "a.geojson", LINES, "EPSG:6677", name=["表", "第1号"])
    path.write_bytes(path.read_text(encoding="utf-8").encode("cp932"))
    assert read_network(path).table.rows["name"].tolist() == ["表", "第1号"]


@pytest.mark.parametrize("folder", ["道路 データ", "new!", "a;b#c%20"])
def test_odd_paths_and_upper_case_suffixes(roads, tmp_path, folder):
    (tmp_path / folder).mkdir()
    for part in tmp_path.glob("roads.*"):
        part.rename(tmp_path / folder / f"市道 1{part.suffix.upper()}")
    assert count(read_network(tmp_path / folder / "市道 1.SHP")) == (3, 2, 1)


def test_the_line_layer_is_found_and_several_are_listed(tmp_path):
    path = tmp_path / "town.gpkg"
    pyogrio.write_dataframe(make_frame(["POINT(0 0)"]), path, layer="nodes")
    pyogrio.write_dataframe(make_frame(LINES), path, layer="roads")
    assert count(read_network(path)) == (3, 2, 1)
    pyogrio.write_dataframe(make_frame(LINES[:1]), path, layer="pipes")
    with pytest.raises(SeveralLayers) as asked:
        read_network(path)
    assert asked.value.layers == ["roads", "pipes"]
    assert (
        count(read_network(path, layer="pipes"))
        == count(read_network(f"{path}|pipes"))
        == (2, 1, 1)
    )


@pytest.mark.parametrize("folder", ["", "data/2024/", "../../"])
def test_a_zipped_shapefile_opens_and_leaves_nothing_behind(roads, tmp_path, folder):
    write_shapes(tmp_path / "bases.shp", ["POINT(0 0)"], "EPSG:6677")
    path = pack(tmp_path / "town.zip", list(tmp_path.iterdir()), folder)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("__MACOSX/._roads.shp", "resource fork")
    before = set(tmp_path.iterdir())
    assert count(read_network(path)) == (3, 2, 1)
    assert set(tmp_path.iterdir()) == before


def test_a_zip_from_japanese_windows_lists_its_layers_by_name(roads, tmp_path):
    write_shapes(tmp_path / "QQQQ.shp", LINES[:1], "EPSG:6677")
    path = pack(tmp_path / "town.zip", sorted(tmp_path.iterdir()))
    path.write_bytes(path.read_bytes().replace(b"QQQQ.", "地表.".encode("cp932")))
    with pytest.raises(SeveralLayers, match="地表, roads"):
        read_network(path)
    assert count(read_network(path, layer="地表")) == (2, 1, 1)


def test_a_zips_description_of_itself_is_no_layer(roads, tmp_path):
    (tmp_path / "metadata.json").write_text('{"title": "Roads"}')
    network = read_network(pack(tmp_path / "town.zip", list(tmp_path.iterdir())))
    assert count(network) == (3, 2, 1)
    assert "metadata.json" in network.notes.warnings[0]


def test_a_damaged_zip_is_named(roads, tmp_path):
    path = pack(tmp_path / "town.zip", list(tmp_path.iterdir()))
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match=r"town.zip could not be unzipped"):
        read_network(path)


def test_lines_from_a_column_of_well_known_text(tmp_path):
    path = tmp_path / "roads.csv"
    path.write_text('name,WKT\na,"LINESTRING(0 0,300 400)"\nb,"LINESTRING(0 0"\n')
    with pytest.raises(InputError, match="line 3, field 'WKT'"):
        read_network(path, crs="local")
    path.write_text('name,WKT\na,"LINESTRING(0 0,300 400)"\n')
    assert read_network(path, crs="local").length_km.tolist() == [0.5]


@pytest.mark.parametrize(("name", "most"), [("FEATURES", 1), ("VERTICES", 3), ("UNPACKED_MB", 0)])
@pytest.mark.parametrize("suffix", [".zip", ".gz"])
def test_files_past_a_limit_are_refused(roads, tmp_path, monkeypatch, name, most, suffix):
    if suffix == ".zip":
        path = pack(tmp_path / "roads.zip", list(tmp_path.iterdir()))
    else:
        path = tmp_path / "roads.geojson.gz"
        plain = write_shapes(tmp_path / "roads.geojson", LINES, "EPSG:6677")
        path.write_bytes(gzip.compress(plain.read_bytes()))
    assert count(read_network(path)) == (3, 2, 1)
    monkeypatch.setattr(limits, name, limits.Limit(most, "things"))
    with pytest.raises(InputError, match=f"past the limit of {most} things"):
        read_network(path)


class TestAttributeTable:
    def join(self, roads, text):
        table = roads.with_name("survey.csv")
        table.write_text(text, encoding="utf-8")
        return read_network(roads, attributes=table, id_field="id")

    def test_rows_are_matched_by_id_though_excel_dropped_the_zeros(self, roads):
        network = self.join(roads, "p;番号;ID\n0,5;1;8\n90%;2;7\n")
        assert network.table.numbers("p").tolist() == [0.9, 0.5]
        assert network.notes.warnings == []

    def test_what_matches_nothing_is_reported_and_never_filled_in(self, roads):
        network = self.join(roads, "路線番号,p\n8,0.5\n9,0.1\n")
        assert network.notes.warnings == [
            "survey.csv has no row for '007' of roads.shp.",
            "survey.csv: 9 match nothing in roads.shp.",
        ]
        with pytest.raises(InputError, match=r"feature 0, field 'p': .*empty.*from survey"):
            network.table.numbers("p")

    def test_a_repeated_id_is_refused(self, roads):
        with pytest.raises(InputError, match="line 3, field 'id': The id '8' is used twice"):
            self.join(roads, "id,p\n8,0.5\n8,0.6\n")


def test_bad_input_exits_with_one_plain_message(cli, roads):
    outcome = cli("check", roads.with_name("raods.shp"))
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.strip().endswith("Did you mean 'roads.shp'?")


def test_a_missing_layer_is_not_mistaken_for_the_study_beside_it(cli, tmp_path):
    (tmp_path / "namino.toml").touch()
    outcome = cli("check", tmp_path / "namino.gpkg")
    assert "was not found" in outcome.err
    assert "Did you mean" not in outcome.err
