"""Lines that leave the data are joined through an outside that does not fail."""

import math

import geopandas as gpd
import numpy as np
import pytest
import shapely
import shapely.affinity
from pytest import approx

from quakeline.geo import InputError, analyse, network_from_geodataframe, read_network
from quakeline.geo.analyses import list_analyses
from quakeline.geo.network.cut_ends import find_cut_ends

from support.data import real
from support.files import make_frame, write_shapes

HOME, BASE = [{"x": 0, "y": 1000}], [{"x": 0, "y": 0}]
RUNGS = ["-500 0,0 0,500 0", "0 0,0 1000", "-500 1000,0 1000,500 1000"]
ASKED = {"damage_rate": 0.4, "sources": BASE, "demands": HOME}
HALF, WHOLE = 1 - math.exp(-0.2), 1 - math.exp(-0.4)
"""The chances that half a km, and a km, fails."""


@pytest.fixture
def rungs():
    """An H on its side, whose four ends leave the data."""
    return network_from_geodataframe(make_frame(RUNGS))


def make_town(seed=0):
    """A grid of streets, a little askew, with a short dead end in each block."""
    random, steps = np.random.default_rng(seed), range(0, 3001, 150)
    xy = {(x, y): np.add((x, y), random.uniform(-20, 20, 2)) for x in steps for y in steps}
    lines = [
        shapely.LineString([at, xy[other]])
        for (x, y), at in xy.items()
        for other in ((x + 150, y), (x, y + 150))
        if other in xy
    ]
    return make_frame([*lines, *(shapely.LineString([at, at + 40]) for at in xy.values())])


@pytest.mark.parametrize("given", ["auto", "points", "boundary", "outline"])
def test_exits_are_joined_outside(rungs, tmp_path, given):
    shapes = {
        "points": [f"POINT({x} {y + 3})" for x in (-500, 500) for y in (0, 1000)],
        "boundary": [shapely.box(-500, -300, 500, 1300)],
        "outline": [shapely.box(-500, -300, 500, 1300).boundary],
    }.get(given)
    exits = write_shapes(tmp_path / "exits.gpkg", shapes) if shapes else given
    result = analyse("reliability", rungs, **ASKED, exits=exits)
    assert result.summary["reliability"] == approx(1 - WHOLE * (1 - (1 - HALF**2) ** 2))
    assert (result.exact, result.summary["exits"]) == (True, 4)
    assert len(result.to_geodataframe("exits")) == 4
    assert len(result.to_geodataframe("links")) == 5


def test_help_may_come_from_outside(rungs):
    asked = ASKED | {"exits": "auto", "outside_help": True}
    with_base, without = (
        analyse("reliability", rungs, **asked | {"sources": each}).summary["reliability"]
        for each in (BASE, None)
    )
    assert with_base == approx(1 - HALF**2 * WHOLE)
    assert without == approx(1 - HALF**2 * (1 - (1 - WHOLE) * (1 - HALF**2)))
    with pytest.raises(InputError, match="Say where help can enter"):
        analyse("reliability", rungs, **ASKED, outside_help=True)


def test_the_way_outside_takes_time(rungs):
    asked = ASKED | {"damage_rate": 0, "close": ["1"], "speed": 60, "exits": "auto"}
    minutes = analyse("access", rungs, **asked).to_geodataframe("demands")["mean_min"]
    assert minutes.tolist() == approx([0.5 + 1.3 + 0.5])


@pytest.mark.parametrize("command", [each for each in list_analyses() if each != "water"])
def test_every_analysis_takes_exits_and_keeps_the_outside_off_its_layers(rungs, command, tmp_path):
    fault = write_shapes(tmp_path / "f.gpkg", ["0 0,0 9000"], dip=[90], magnitude=[6], p30=[0.1])
    zone = {"x": 0, "y": 0, "strike": 0, "length_km": 9, "width_km": 5, "dip": 90, "top_km": 1}
    own = {
        "check": {},
        "breaks": {"damage_rate": 0.4},
        "damage": {"damage_rate": 0.4},
        "areas": ASKED | {"sources": BASE + HOME, "demands": None},
        "risk": ASKED | {"damage_rate": None, "faults": fault, "critical_distance": 1.05},
        "retrofit": ASKED | {"budget": 9},
        "fault-zone": ASKED
        | {"damage_rate": None, "zone": zone, "magnitude": 6, "critical_distance": 1.05},
    }.get(command, ASKED)
    given = {name: value for name, value in own.items() if value is not None}
    result = analyse(command, rungs, **given, exits="auto")
    assert result.summary["exits"] == 4
    for layer in result.layers:
        assert not layer.features.is_empty.any(), layer.name
        if layer.shape == "line" and "link" in layer.features:
            assert layer.features.within(shapely.union_all(rungs.shapes).buffer(1)).all()
    for sheet in result.sheets:
        assert "link" not in sheet.rows or (sheet.rows["link"] < 5).all(), sheet.name


@pytest.mark.parametrize("cut", ["square", "tilted", "round", "touching"])
def test_a_clipped_town_warns_and_with_exits_comes_close_to_the_whole(cut):
    town, box = make_town(), shapely.box(520, 520, 2480, 2480)
    shape = {
        "tilted": shapely.affinity.rotate(box, 20),
        "round": box.centroid.buffer(1300, quad_segs=64),
    }.get(cut, box)
    part = town[town.intersects(box)] if cut == "touching" else gpd.clip(town, shape)
    network = network_from_geodataframe(part)
    ends = np.flatnonzero(network.graph.degree == 1)
    is_cut = ~shapely.contains_xy(shape.buffer(-0.1), *network.node_xy[ends].T)
    found = find_cut_ends(network)
    assert found.is_evident
    assert np.isin(ends[is_cut], found.nodes).mean() > 0.85
    assert not shapely.contains_xy(shape.buffer(-100), *network.node_xy[found.nodes].T).any()

    inside = shapely.get_coordinates(shape.buffer(-25).exterior.segmentize(40))
    homes = [{"x": x, "y": y} for x, y in inside]
    asked = {"damage_rate": 1, "sources": [{"x": 1500, "y": 1500}], "demands": homes}
    whole = analyse("isolation", network_from_geodataframe(town), **asked, samples=2000)
    clipped, joined = (
        analyse("isolation", network, **asked, **more, samples=2000)
        for more in ({}, {"exits": "auto"})
    )
    truth, wrong, mended = (each.summary["expected_cut_off"] for each in (whole, clipped, joined))
    assert abs(mended - truth) < 0.5 * (wrong - truth)
    assert any("cut out of a larger network" in each for each in clipped.warnings)
    assert any("edge of the data" in each for each in clipped.grave_warnings)
    assert not any("edge of the data" in each for each in whole.grave_warnings + joined.warnings)


def test_exits_that_are_a_guess_say_so():
    star = make_frame(["0 0,900 100", "0 0,-300 800", "0 0,-500 -700", "0 0,40 -30"])
    result = analyse("check", network_from_geodataframe(star), exits="auto")
    assert result.summary["exits"] == 3
    assert "its exits are a guess" in result.grave_warnings[0]


def test_exits_that_miss_the_network_are_named(rungs, tmp_path):
    path = write_shapes(tmp_path / "a.gpkg", ["POINT(500 0)", "POINT(9000 0)"], name=["in", "out"])
    assert analyse("check", rungs, exits=path).warnings[0].endswith("were left out: out.")
    far = write_shapes(tmp_path / "b.gpkg", [shapely.box(9000, 0, 9900, 900)])
    with pytest.raises(InputError, match=r"b\.gpkg: no line of the network ends"):
        analyse("check", rungs, exits=far)


def test_a_coast_has_no_exits():
    network = read_network(real("noto/roads.gpkg"), join="ends")
    north_m = network.node_xy[find_cut_ends(network).nodes, 1] - network.node_xy[:, 1].min()
    assert len(north_m) > 10
    assert north_m.max() < 3000


def test_an_area_reaches_round_the_outside_but_an_exit_is_no_base():
    apart = network_from_geodataframe(make_frame([RUNGS[0], RUNGS[2]]))
    result = analyse("areas", apart, **ASKED, exits="auto", outside_help=True)
    [base] = result.summary["bases"]
    assert base["farthest_km"] == approx(0.5 + 1.3 + 0.5)
    assert base["reliability"] == approx((1 - HALF**2) ** 2)
    assert any("no account of --outside-help" in each for each in result.warnings)


def test_a_square_of_kochi_with_exits_gives_the_whole_towns_answer():
    ways = gpd.read_file(real("kochi/kochi_ways.shp")).to_crs(6672)
    middle = shapely.box(*ways.total_bounds).centroid
    square = middle.buffer(700, cap_style="square")
    whole, clipped = map(network_from_geodataframe, (ways, gpd.clip(ways, square)))
    nodes = whole.to_geodataframes()[0][whole.component == 0]

    def choose(count, within):
        chosen = nodes[nodes.within(within)].sample(count, random_state=1).geometry
        return [{"x": each.x, "y": each.y} for each in chosen]

    asked = {"sources": choose(4, middle.buffer(450)), "demands": choose(1000, square.buffer(-1))}
    truth, wrong, mended = (
        analyse("isolation", network, **asked, damage_rate=1, exits=exits).summary
        for network, exits in ((whole, None), (clipped, None), (clipped, "auto"))
    )
    lost = [
        each["expected_cut_off"] + each["unreachable_demand"] for each in (truth, wrong, mended)
    ]
    assert lost[1] > 1.5 * lost[0]
    assert lost[2] == approx(lost[0], rel=0.15)
