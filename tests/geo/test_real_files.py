"""Other people's files, against the counts that other programs found in them."""

import numpy as np
import pytest

from quakeline.geo import InputError, read_network
from quakeline.geo.reading.vector import read_vector
from quakeline.geo.support.notes import Notes

from support.data import real
from support.networks import attach, count


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("arizona/streets.shp", {}, {"nodes": 220, "links": 293, "km": 31.83}),
        ("kochi/kochi_ways.shp", {}, {"nodes": 9646, "links": 13598, "parts": 14, "km": 427.07}),
        ("kochi/kochi_ways.shp", {"join": "ends"}, {"parts": 2142}),
        ("kochi/graph.gpkg", {"join": "ends"}, {"nodes": 3863, "links": 6378}),
        ("kochi/graph.gpkg", {"from_field": "u", "to_field": "v"}, {"nodes": 3863, "links": 6378}),
        ("kochi/graph.gpkg", {}, {"links": 9158}),
        ("sabae/path.shp", {"join": "ends"}, {"nodes": 483, "links": 643}),
        (
            "porto_alegre/poa_ways.gpkg",
            {"snap": 0},
            {"nodes": 20771, "links": 29306, "parts": 47, "km": 2025.97},
        ),
        ("yaizu/都市計画道路.shp", {"snap": 0, "allow_rings": True}, {"parts": 298}),
        ("water/BWSN_Network_2.inp", {}, {"nodes": 12527, "links": 14831, "parts": 1}),
        ("water/ky4.inp", {}, {"nodes": 964, "links": 1158, "parts": 1}),
        (
            "gas_schutterwald/pipes.shp",
            {"from_field": "from_j", "to_field": "to_j"},
            {"nodes": 2559, "links": 2559, "parts": 1},
        ),
    ],
)
def test_counts(name, options, expected):
    network = read_network(real(name), **options)
    found = dict(zip(("nodes", "links", "parts"), count(network), strict=True))
    found["km"] = round(network.length_km.sum(), 2)
    assert {key: found[key] for key in expected} == expected


def test_motorways_too_wide_for_a_flat_map_keep_their_true_lengths():
    network = read_network(real("japan_motorways/osm_motorway.geojson.gz"))
    assert count(network)[2] == 215
    assert "too wide for one flat map" in network.notes.warnings[0]
    okinawa = np.argsort(network.node_xy[network.graph.tail, 0])[:50]
    shapes = network.projection.export(network.link_frame().iloc[okinawa]).to_crs(6683)
    assert network.length_km[okinawa].sum() == pytest.approx(shapes.length.sum() / 1000, rel=2e-4)


def test_road_outlines_are_refused():
    with pytest.raises(InputError, match="outlines of roads or blocks, not centre lines"):
        read_network(real("yaizu/都市計画道路.shp"))


def test_two_datums_give_the_same_sites():
    network = read_network(real("sabae/path.shp"), join="ends")
    new, old = (
        attach(network, sources=real(f"sabae/sabae_aed_{datum}.shp"))[0].sources
        for datum in ("jgd2000", "tokyo")
    )
    assert new.names.tolist() == old.names.tolist()
    assert new.distance_m == pytest.approx(old.distance_m, abs=3)


@pytest.mark.parametrize(
    ("lines", "sites"),
    [
        ("arizona/streets.shp", "arizona/schools.shp"),
        ("yaizu/都市計画道路.shp", "yaizu/222127_hinannjo.csv"),
        ("yaizu/都市計画道路.shp", "yaizu/消防施設.geojson"),
    ],
)
def test_real_sites_land_in_their_town(lines, sites):
    network = read_network(real(lines), allow_rings=True)
    found, notes = attach(network, sources=real(sites), attach_distance=5000)
    assert np.median(found.sources.distance_m) < 500
    assert not [warning for warning in notes.warnings if "left out" in warning]


FORMAT_FILES = {
    "mbostock/date-property": "points, not lines",
    "mbostock/empty": "no features",
    "mbostock/latin1-property": "--encoding",
    "mbostock/null": "points, not lines",
    "mbostock/number-null-property": "without number-null-property.shx",
    "mbostock/polylinem": "without polylinem.shx",
    "mbostock/polylines": 2,
    "mbostock/utf8-property": "points, not lines",
    "pyshp/MyPolyZ": "polygons, not lines",
    "pyshp/NullTest": "points, not lines",
    "pyshp/latin1": "without latin1.shx",
    "pyshp/line": 1,
    "pyshp/linem": 1,
    "pyshp/linez": 1,
    "shapelib/brklinz": 122,
    "shapelib/csah": 99,  # Of 124, 24 have no shape and one has no length.
    "shapelib/pline": 460,
    "yaizu_cp932/1-2：焼津市・坂本～高草山コース": 8,
}


@pytest.mark.parametrize(("name", "expected"), FORMAT_FILES.items())
def test_the_shapefile_formats_own_test_files(name, expected):
    path = real(f"shapefile_format/{name}.shp")
    options = {} if path.with_suffix(".prj").exists() else {"crs": "local"}
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            read_network(path, **options)
    else:
        assert len(set(read_network(path, **options).feature)) == expected


@pytest.mark.parametrize(("name", "encoding"), [("latin1", "latin1"), ("utf8", None)])
def test_text_in_those_files(name, encoding):
    path = real(f"shapefile_format/mbostock/{name}-property.shp")
    features = read_vector(path, prefer="Point", notes=Notes(), encoding=encoding)
    assert features.table.rows.iloc[0, 0] == {"latin1": "México", "utf8": "ηελλο ςορλδ"}[name]
