"""Sources and demands: from spreadsheets, in other systems, and as areas."""

import numpy as np
import openpyxl
import pytest
import shapely

from quakeline.geo import InputError, analyse
from quakeline.geo.damage.survival import load_damage
from quakeline.geo.options.damage_options import DamageOptions
from quakeline.geo.reading.mesh import outline_mesh
from quakeline.geo.support.notes import Notes

from support.files import write_shapes
from support.networks import attach, join

ABC = ["0 0,100 0", "100 0,200 0"]
CLEAN = "name,lon,lat,people\n市役所,139.755996,35.684503,1200\n東,139.757,35.6846,30\n"


@pytest.fixture(scope="module")
def tokyo():
    return join(["-7000 -35000,-6000 -35000"], system="EPSG:2451")


def read(network, path, **options):
    demands = attach(network, demands=path, weight="people", **options)[0].demands
    return demands.names.tolist(), demands.weight.tolist(), demands.fraction.round(3).tolist()


EXPECTED = (["市役所", "東"], [1200, 30], [0, 0.091])


@pytest.mark.parametrize(
    ("text", "codec"),
    [
        *((CLEAN, codec) for codec in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp932")),
        (CLEAN.replace(",", ";").replace(".", ","), "utf-8"),
        (CLEAN.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        ("避難所一覧,,,\n\n" + CLEAN.replace("\n", "\n,,,\n"), "cp932"),
        ("sep=,\n" + CLEAN.replace("1200", '"1,200"'), "utf-8"),
        (CLEAN.replace("name,lon,lat", "名称,経度,緯度").replace("30", "３０"), "cp932"),
        (CLEAN.replace("1200", "1\xa0200"), "utf-8"),
        (CLEAN.replace("lon,lat", " Longitude , LAT"), "utf-8"),
    ],
)
def test_a_csv_from_excel_reads_as_the_clean_one(tokyo, tmp_path, text, codec):
    path = tmp_path / "sites.CSV"
    path.write_bytes(text.encode(codec))
    assert read(tokyo, path) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("1200", "1,200"), "line 2: there are more values than headings"),
        (CLEAN.replace("市役所", '"市役所'), r'line 2: a quote \("\) is never closed'),
        (CLEAN.replace("lon,lat", "lat,lon"), "line 2, field 'lat'"),
        (CLEAN.replace("lon,lat", "X,Y"), "--sites-crs"),
        (CLEAN.replace("lon,lat", "a,b"), "no coordinates among its columns"),
        (CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"), "'1.200' may be"),
        (CLEAN.replace(",", ";").replace("1200", "1,200"), "'1,200' may be thousands or a decimal"),
        (CLEAN.replace("30", "不明"), "line 3, field 'people': '不明' is not a number"),
    ],
)
def test_an_ambiguous_csv_is_named(tokyo, tmp_path, text, message):
    path = tmp_path / "sites.csv"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read(tokyo, path)


def test_a_workbook_and_its_sheets(tokyo, tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "sites.xlsx"
    book.active.append(["Notes"])
    sheet = book.create_sheet("避難所")
    for row in (["避難所一覧"], [], ["name", "lon", "lat", "people"]):
        sheet.append(row)
    sheet.append(["市役所", 139.755996, 35.684503, 1200])
    sheet.append(["東", "139.757", 35.6846, 30.0])
    book.save(path)
    assert read(tokyo, f"{path}|避難所") == read(tokyo, path) == EXPECTED
    with pytest.raises(InputError, match="Choose one of its sheets: Sheet, 避難所"):
        read(tokyo, f"{path}|x")


@pytest.mark.parametrize("row", ["-6500,-35000", "-35000,-6500"])
def test_x_may_run_north_in_a_japanese_plane_zone(tokyo, tmp_path, row):
    path = tmp_path / "sites.csv"
    path.write_text(f"X,Y,people\n{row},1\n")
    assert read(tokyo, path, sites_crs="EPSG:2451")[2] == [0.5]


def test_x_and_y_that_fit_both_ways_are_refused(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("X,Y,people\n100,900,1\n")
    network = join(["0 0,0 1000,1000 1000,1000 0"], system="EPSG:6677")
    with pytest.raises(InputError, match="X may mean north or east"):
        read(network, path, sites_crs="EPSG:6677")


def test_x_is_not_taken_for_north_just_because_that_is_nearer_the_middle(tmp_path):
    """Both readings lie on a road, and the swapped one at the very middle of the town."""
    path = tmp_path / "sites.csv"
    path.write_text("X,Y,people\n3000,1000,1\n")
    network = join(["-1000 5000,1000 3000,3000 1000"], system="EPSG:6677")
    with pytest.raises(InputError, match="X may mean north or east"):
        read(network, path, sites_crs="EPSG:6677")


def test_a_row_without_coordinates_is_named_by_its_line(tokyo, tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text(CLEAN.replace("139.757", ""), encoding="utf-8")
    assert "left out: lines 3." in attach(tokyo, demands=path)[1].warnings[0]


def test_degrees_stay_degrees_when_the_other_file_needs_a_plane_system(tokyo, tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text(CLEAN, encoding="utf-8")
    assert read(tokyo, path, sites_crs="EPSG:2451") == EXPECTED


def test_far_sites_are_listed_and_left_out(tokyo, tmp_path):
    points = ["POINT(139.755996 35.684503)", "POINT(139.755996 35.69)"]
    path = write_shapes(tmp_path / "a.gpkg", points, "EPSG:4612", name=["near", "far"])
    sites, notes = attach(tokyo, sources=path)
    assert sites.sources.names.tolist() == ["near"]
    assert "left out: far" in notes.warnings[0]


def test_a_site_beyond_a_failed_link_is_cut_off_not_attached_again():
    sites = {"sources": [{"x": 0, "y": 0}], "demands": [{"x": 200, "y": 0}]}
    result = analyse("isolation", join(ABC), survival=1, close="1", samples=2, **sites)
    assert result.to_geodataframe("demands")["p_reach"].tolist() == [0]


def test_a_site_midway_between_two_roads_attaches_whatever_their_order():
    lines = ["0 0,100 0", "0 50,100 50"]
    found = [
        attach(join(each), sources=[{"x": 50, "y": 25}])[0].sources.link[0]
        for each in (lines, lines[::-1])
    ]
    assert found[0] == 1 - found[1]


def test_people_in_areas_are_shared_among_nodes_and_none_are_lost(tmp_path):
    areas = [
        shapely.box(-9, -9, 110, 9),
        shapely.box(140, -9, 160, 9),
        shapely.box(190, 50, 900, 900),
        shapely.box(0, 300, 9, 309),
    ]
    path = write_shapes(tmp_path / "blocks.gpkg", areas, code=["a", "b", "c", "d"])
    census = tmp_path / "census.csv"
    census.write_text("code,people\nd,7\nc,5\nb,30\na,100\n")
    sites, notes = attach(
        join(ABC), demands=path, weight="people", demand_attributes=census, demand_id="code"
    )
    assert sites.supply.weight.tolist() == [50, 50, 30, 5]
    assert sites.demands.table.numbers("people").tolist() == [50, 50, 30, 5]
    assert sites.supply.demands[:2].tolist() == [0, 1]
    assert sites.demands.distance_m.tolist() == [0, 0, 0, 50]
    assert notes.warnings[0].endswith("Their weight is 7.")


def test_a_census_mesh_needs_only_its_codes(tokyo, tmp_path):
    path = tmp_path / "mesh.txt"
    path.write_bytes("KEY_CODE,people\n,人口\n53394620,80\n53394621,20\n".encode("cp932"))
    sites, _ = attach(tokyo, demands=path, weight="people")
    assert (sites.supply.demands.tolist(), sites.supply.weight.tolist()) == ([0, 1], [80, 20])


def test_mesh_codes_nest():
    tokyo_station = shapely.Point(139.7671, 35.6812)
    squares = [outline_mesh(code) for code in ("53394611", "533946113", "5339461132")]
    assert all(square.contains(tokyo_station) for square in squares)
    assert squares[0].area / squares[2].area == pytest.approx(16)
    assert outline_mesh("53398611") is None


def survival(values, **options):
    network = join(ABC, fields={"p": values})
    return load_damage(
        network, DamageOptions.read({"survival": "p", **options}), Notes()
    ).link_survival


@pytest.mark.parametrize("typed", ["0,9", "90%", "０．９", " 0.9 ", "9E-1", "0,900"])
def test_survival_however_it_is_typed(typed):
    assert survival([typed, "1"]) == pytest.approx([0.9, 1])


def test_classes_go_through_a_table():
    assert np.array_equal(survival(["Safe", "弱"], classes="safe=0.9,弱=0.5"), [0.9, 0.5])


@pytest.mark.parametrize("typed", [None, "-0.1", "1.2", "90"])
def test_an_impossible_survival_names_the_feature_and_field(typed):
    with pytest.raises(InputError, match="feature 1, field 'p'"):
        survival(["0.9", typed])
