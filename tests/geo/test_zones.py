"""Fault zones from parameters, presets and files."""

import numpy as np
import pytest
import shapely
from pyproj import Geod, Transformer
from pytest import approx

from quakeline.geo.analyses.fault_zone import FaultZoneOptions
from quakeline.geo.hazard.coefficients import read_builtin
from quakeline.geo.hazard.fault_plane import FaultZone
from quakeline.geo.hazard.zone_files import load_zone
from quakeline.geo.options.hazard_kinds import PRESETS, ZoneTable
from quakeline.geo.study.file import read_study, write_study
from quakeline.geo.study.schema import Study
from quakeline.geo.support.errors import InputError
from quakeline.geo.support.notes import Notes

from support.data import real
from support.files import write_shapes
from support.zones import DIPPING, make_bridge, make_network

GEOD = Geod(ellps="WGS84")
PLANE = {"dip": [30], "top_km": [2]}


def load(network, zone, notes=None, **settings):
    options = FaultZoneOptions.read({**network.settings, "zone": zone, **settings})
    return load_zone(network, options, notes or Notes())


def near_tokyo(crs="EPSG:4326"):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform([139.6, 139.7], [35.4, 35.5])
    return make_network([shapely.linestrings(x, y)], crs)


def test_every_form_gives_the_same_zone(tmp_path):
    south = -70_000 * np.cos(np.radians(30))
    edge = write_shapes(tmp_path / "edge.gpkg", ["0 0,130000 0"], width_km=[70], **PLANE)
    outline = write_shapes(
        tmp_path / "box.gpkg", [shapely.box(0, south, 130e3, 0)], strike=[90], **PLANE
    )
    typed = ",".join(f"{key}={value}" for key, value in DIPPING.items())
    for given in (DIPPING, typed, edge, outline):
        assert vars(load(make_bridge(), given)) == approx(DIPPING, abs=1e-6)


@pytest.mark.parametrize(
    ("strike", "start"), [(0, (0, 0)), (90, (0, 4e4)), (180, (2e4, 4e4)), (-90, (2e4, 0))]
)
def test_the_strike_picks_the_top_edge_of_an_outline(tmp_path, strike, start):
    path = write_shapes(
        tmp_path / "z.gpkg", [shapely.box(0, 0, 2e4, 4e4)], strike=[strike], **PLANE
    )
    zone = load(make_bridge(), path)
    assert (zone.x, zone.y) == approx(start, abs=1e-6)
    assert zone.outline().symmetric_difference(shapely.box(0, 0, 2e4, 4e4)).area < 1


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:6677", "EPSG:32654"])
def test_distances_are_true_in_any_coordinate_system(crs):
    network = near_tokyo(crs)
    # A vertical fault that heads straight for the network, and stops 20 km short of it.
    longitude, latitude, back = GEOD.fwd(139.6, 35.4, 250, 90_000)
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(longitude, latitude)
    table = ZoneTable(x, y, back, 70, 15, 90, 5)
    zone = load(network, table)
    assert zone.distance_km(network.node_xy).min() == approx(np.hypot(20, 5), abs=0.005)
    assert zone.to_plane(network.node_xy[:1])[0, 2] == approx(0, abs=0.005)
    assert vars(zone.to_table(network.projection)) == approx(vars(table))


def test_the_kanto_preset():
    network = near_tokyo()
    zone = load(network, "Kanto")
    assert set(PRESETS) == set(read_builtin("zones"))
    assert vars(zone.to_table(network.projection)) == approx(
        {
            "x": 140.187,
            "y": 34.848,
            "strike": 290,
            "length_km": 130,
            "width_km": 70,
            "dip": 25,
            "top_km": 2,
        },
        rel=1e-3,
    )
    assert GEOD.inv(*network.projection.to_degrees(zone.corners())[1], 138.840, 35.248)[2] < 1000


@pytest.mark.parametrize("value", ["kanto", "x=1,y=2"])
def test_a_preset_or_parameters_are_not_a_path(value):
    parameter = FaultZoneOptions.parameters()["zone"]
    assert not parameter.names_file(value)
    assert parameter.names_file("kanto.gpkg")
    assert parameter.names_file("town.gpkg|layername=zone")


def test_a_study_keeps_a_drawn_zone_and_a_preset(tmp_path):
    zones = [ZoneTable(**DIPPING), "kanto"]
    analyses = [{"command": "fault-zone", "name": str(n), "zone": z} for n, z in enumerate(zones)]
    study = Study("", {"gas": {"network": str(tmp_path / "n.gpkg")}}, analyses)
    write_study(study, tmp_path / "s.toml")
    assert [job.options.zone for job in read_study(tmp_path / "s.toml", Notes()).plan()] == zones


@pytest.mark.parametrize("dip", [0, 40, 90])
def test_a_dragged_rupture_follows_the_pointer(dip):
    zone = FaultZone(500, -900, 200, 80, 30, dip, 3)
    centre = zone.drawn.rupture(6.5, (0.2, 0.9)).corners().mean(axis=0)
    assert zone.position_at(centre, 6.5) == approx((0.2, 0.9))


@pytest.mark.parametrize(("towards", "strike", "y"), [("S", 90, -2000), ("10", 270, 2000)])
def test_a_trace_dips_the_way_that_its_file_says(tmp_path, towards, strike, y):
    fields = {"average_dip": ["(,40,50)"], "dip_dir": [towards], "top_km": [2], "bottom_km": [12]}
    zone = load(make_bridge(), write_shapes(tmp_path / "t.gpkg", ["0 0,30000 0"], **fields))
    assert (zone.strike, zone.y, zone.dip, zone.width_km) == approx((strike, y, 45, 10 * 2**0.5))


def test_real_traces():
    path, notes = real("hazard/kanazawa_kanto_faults.geojson"), Notes()
    network = near_tokyo()
    with pytest.raises(InputError, match=r"several faults.*Tachikawa.*--zone-name"):
        load(network, path)
    zone = load(network, path, notes, zone_name="kanazawaheiya-toen").to_table(network.projection)
    assert (zone.dip, zone.length_km, zone.strike) == approx((45, 30, 22), abs=3)
    assert any("from 0 to 18 km deep" in each for each in notes.assumptions)
    assert load(network, path, zone_name="2").dip == 90


@pytest.mark.parametrize(
    ("zone", "message"),
    [
        ({**DIPPING, "dip": 120}, "impossible. dip"),
        ({**DIPPING, "width_km": 0}, "impossible. width_km"),
        ({**DIPPING, "top_km": -1}, "impossible. top_km"),
        ({"x": 0}, "needs these"),
        ({**DIPPING, "x": 5e6}, "too far away"),
        ("kanto", "real coordinate system"),
        (None, "Give a fault zone"),
    ],
)
def test_impossible_parameters(zone, message):
    with pytest.raises(InputError, match=message):
        load(make_bridge(), zone)


@pytest.mark.parametrize("place", [(35.4, 139.6), (-40, -35), (49.6, 0)])
def test_a_zone_off_the_map_is_too_far(place):
    with pytest.raises(InputError, match="too far away"):
        load(near_tokyo(), {**DIPPING, "x": place[0], "y": place[1]})


@pytest.mark.parametrize(
    ("shape", "fields", "message"),
    [
        ("POINT(0 0)", PLANE, "holds no fault zone"),
        ("0 0,0 0", PLANE, "holds no fault zone"),
        ("0 0,9000 0", {"name": ["a"]}, "needs a field dip"),
        ("0 0,9000 0", {"width_km": [9], "dip": [95], "top_km": [0]}, "field 'dip'"),
        ("0 0,9000 0", {"width_km": [9], "dip": [45]}, "no field 'top_km'"),
        ("0 0,9000 0", {"dip": [45], "top_km": [30]}, "impossible"),
        (shapely.box(0, 0, 9e3, 9e3), {**PLANE, "strike": [45]}, "No side"),
        (shapely.box(0, 0, 9e3, 9e3), {**PLANE, "strike": [0], "dip": [90]}, "vertical"),
        ("POLYGON((0 0,9000 0,0 9000,0 0))", {**PLANE, "strike": [0]}, "not a rectangle"),
    ],
)
def test_impossible_files(tmp_path, shape, fields, message):
    with pytest.raises(InputError, match=f"z.gpkg.*{message}"):
        load(make_bridge(), write_shapes(tmp_path / "z.gpkg", [shape], **fields))
