"""A gas or water network as a utility keeps it: mains, house connections, and one layer of points."""

import numpy as np
import pandas as pd
import pytest

from quakeline.geo import analyse
from quakeline.geo.analyses.damage import DamageMapOptions
from quakeline.geo.analyses.damage.shaking_cells import map_shaking
from quakeline.geo.network.loading import load_network
from quakeline.geo.network.proposals import propose_sites
from quakeline.geo.reading.table import Table

from support.files import write_shapes
from support.water import write_line

STEPS = range(0, 400, 40)
SHAKEN = {"fragility": "hazus", "intensity": "6+", "samples": 200, "workers": 1}


def write_street(folder, name="gas", **fields):
    """A main of 400 m, and ten houses at the ends of 60 m each."""
    lines = [f"{x} 0,{x + 40} 0" for x in STEPS] + [f"{x + 40} 0,{x + 40} 60" for x in STEPS]
    points = ["POINT(0 0)", *(f"POINT({x + 40} 60)" for x in STEPS)]
    fields = {field: np.repeat(values, 10) for field, values in fields.items()}
    junctions = write_shapes(folder / "points.gpkg", points, source=[1] + [0] * 10)
    pipes = write_shapes(folder / f"{name}.gpkg", lines, pipe_id=range(20), **fields)
    return {"network": pipes, "sources": junctions, "demands": junctions}


@pytest.mark.parametrize("command", ["isolation", "restoration"])
def test_a_whole_layer_of_junctions_as_sources_is_no_all_clear(tmp_path, command):
    street = write_street(tmp_path)
    assert "--only-sources source=1" in analyse(command, **street, **SHAKEN).grave_warnings[0]
    assert "own source" not in str(
        analyse(command, **street, **SHAKEN, only_sources="source=1").warnings
    )


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"source": [0, 1, 0]}, ["source=1"]),
        ({"供給元": ["○", "", ""]}, ["供給元=○"]),
        ({"type": ["junction", "tank", "reservoir"]}, ["type=reservoir,tank"]),
        ({"source": [1, 1, 1]}, None),
        ({"source": ["survey", "yes", ""]}, None),
        ({"種別": ["配水池", "浄水場", "ポンプ場"]}, None),
    ],
)
def test_a_field_that_marks_the_sources_is_proposed(columns, expected):
    proposal = propose_sites(Table("a.csv", pd.DataFrame(columns)), "sources")
    assert proposal.settings.get("only_sources") == expected


@pytest.mark.parametrize(("name", "is_said"), [("gas", True), ("a", True), ("水道", False)])
def test_block_shut_off_is_said_to_be_left_out(tmp_path, name, is_said):
    street = write_street(tmp_path, name)
    result = analyse("isolation", **street, **SHAKEN, only_sources="source=1")
    assert ("whole blocks" in str(result.assumptions)) == is_said


@pytest.mark.parametrize(
    "fields",
    [{"type": ["pipe", "house_connection"]}, {"diam_m": [0.1, 0.05]}, {"口径": [100, 25]}],
)
def test_a_main_is_bought_without_its_house_connections(tmp_path, fields):
    plan = {"budget": 0.47, "buy": "sections", "skip_trials": True, "only_sources": "source=1"}
    result = analyse(
        "retrofit", **write_street(tmp_path, **fields), **plan, damage_rate=1, samples=500
    )
    # The last connection only continues the main.
    assert set(result.to_geodataframe("chosen")["pipe_id"]) - {19} == set(range(10))


def test_routes_share_out_the_expected_failures_by_their_lengths(tmp_path):
    lines = ["0 0,1000 0", "1000 0,3000 0", "0 0,0 4000"]
    roads = write_shapes(tmp_path / "roads.gpkg", lines, name=["Low", "Low", "High"])
    given = analyse("damage", roads, damage_rate=0.5).to_dataframe("routes")
    assert given["name"].tolist() == ["High", "Low"]
    assert given["expected_failures"].tolist() == pytest.approx([2, 1.5], rel=1e-3)
    shaken = analyse("damage", roads, **SHAKEN)
    expected = shaken.summary["expected_failures"] * np.array([4, 3]) / 7
    assert shaken.to_dataframe("routes")["expected_failures"].tolist() == pytest.approx(
        expected, rel=1e-3
    )
    assert "The median peak velocity is 87.1 cm/s all over the network." in shaken.assumptions


def test_shaking_is_mapped_over_a_pump_of_no_length(tmp_path):
    path = write_line(
        tmp_path / "net.inp",
        pipes="b A B 500 200 100",
        pumps="p R A POWER 5",
        coordinates="R 0 0|A 0 0|B 500 0",
    )
    options = DamageMapOptions.read({"network": path, "fragility": "hazus", "intensity": "6+"})
    cells = map_shaking(load_network(options), options).layer("shaking").features
    assert cells["jma"].tolist() == pytest.approx([6.25])
