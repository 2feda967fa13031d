"""Class tables, node files and borings, as spreadsheets really hold them."""

import pytest

from quakeline.geo import InputError, analyse

from support.files import write_shapes


@pytest.fixture
def road(tmp_path):
    return write_shapes(
        tmp_path / "road.gpkg", ["0 0,900 0", "900 0,900 900"], grade=["安全", "危険"]
    )


@pytest.mark.parametrize("text", ["class,p\n安全,0.9\n危険,0.5\n", "p,class\n0.9,安全\n0.5,危険\n"])
def test_a_class_table_may_have_its_columns_either_way(road, tmp_path, text):
    (table := tmp_path / "classes.csv").write_text(text, encoding="utf-8")
    result = analyse("reliability", road, survival="grade", classes=table)
    assert result.summary["reliability"] == pytest.approx(0.45)


def test_a_class_tables_decimal_comma_is_not_taken_for_thousands(road, tmp_path):
    (table := tmp_path / "classes.txt").write_text("安全\t0,25\n危険\t1,125\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"line 2.*'1,125' may be thousands or a decimal"):
        analyse("reliability", road, damage_rate="grade", classes=table)


def test_a_node_file_takes_the_coordinate_system_that_it_asks_for(tmp_path):
    road = write_shapes(tmp_path / "road.gpkg", ["0 0,900 0"], "EPSG:6677")
    (nodes := tmp_path / "nodes.csv").write_text("east,north,p\n900,0,0.5\n")
    options = {"survival": 0.9, "nodes": nodes, "node_survival": "p"}
    with pytest.raises(InputError, match="--sites-crs"):
        analyse("reliability", road, **options)
    result = analyse("reliability", road, sites_crs="EPSG:6677", **options)
    assert result.summary["reliability"] == pytest.approx(0.45)


def test_a_borings_depths_under_a_merged_cell_are_not_dropped(road, tmp_path):
    (table := tmp_path / "borings.csv").write_text(
        "x,y,depth_m,n_value,d50_mm,water_m\n0,0,3,30,0.3,1\n,,6,2,0.3,1\n"
    )
    zone = "x=-20000,y=9000,strike=90,length_km=40,width_km=20,dip=30,top_km=3"
    with pytest.raises(InputError, match=r"borings\.csv, line 3.*every row"):
        analyse("fault-zone", road, zone=zone, borings=table, sources=[{"x": 0, "y": 0}])
