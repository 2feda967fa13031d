import numpy as np
import pytest
import shapely

from quakeline.geo import InputError, analyse, read_network
from quakeline.geo.damage.survival import load_damage
from quakeline.geo.network.proposals import propose
from quakeline.geo.options.damage_options import DamageOptions
from quakeline.geo.support.notes import Notes

from support.files import PATTERNED_TOWN
from support.networks import WATER_MODEL, attach, count, kinds


@pytest.fixture
def read(tmp_path):
    def read(old="", new="", **options):
        path = tmp_path / "town.INP"
        path.write_text(WATER_MODEL.replace(old, new), encoding="utf-8")
        return read_network(path, **options)

    return read


def survival(network, **options):
    return load_damage(network, DamageOptions.read(options), Notes()).link_survival


def test_links_join_by_id_with_stated_lengths_and_drawn_bends(read):
    network = read()
    assert count(network) == (5, 5, 1)  # R and A are drawn in one place, and p3 is closed.
    assert network.length_km.tolist() == [1, 1, 2, 0.5, 0]
    assert network.to_geodataframes()[1].geometry[2] == shapely.LineString(
        [(0, 0), (0, 100), (100, 100)]
    )
    assert shapely.length(network.shapes[0]) == pytest.approx(1000)


@pytest.mark.parametrize(
    ("unit", "metres", "millimetres", "m3_a_day"),
    [
        ("LPS", 1000, 12, 172.8),
        ("CMH", 1000, 12, 48),
        ("gpm", 304.8, 304.8, 10.90199),
        ("CFS", 304.8, 304.8, 4893.15),
        ("MGD", 304.8, 304.8, 7570.82),
        ("AFD", 304.8, 304.8, 2466.96),
    ],
)
def test_units(read, unit, metres, millimetres, m3_a_day):
    network = read("LPS", unit)
    assert 1000 * network.length_km[0] == pytest.approx(metres)
    assert network.table.rows["diam_mm"][0] == pytest.approx(millimetres)
    assert network.node_table.rows["demand_m3d"][1] == pytest.approx(m3_a_day, rel=1e-5)


def test_reservoirs_tanks_and_base_demands_are_the_defaults(read):
    sites, _ = attach(read())
    assert (sites.sources.names.tolist(), sites.supply.sources.tolist()) == (["R", "T"], [3, 4])
    assert sites.supply.weight / 86.4 == pytest.approx([0, 2, 4, 0, 0])
    sites, _ = attach(read(), only_sources="type=reservoir", only_demands="demand_m3d>0")
    assert (sites.supply.sources.tolist(), sites.supply.demands.tolist()) == ([3], [1, 2])


def test_sites_can_be_listed_by_node_id(read, tmp_path):
    path = tmp_path / "hospitals.csv"
    path.write_text("node_id,beds\nA,20\nR,5\n")
    sites, _ = attach(read(), demands=path, weight="beds")
    assert (sites.supply.demands.tolist(), sites.supply.weight.tolist()) == ([0, 3], [20, 5])
    path.write_text("node_id,beds\nA,20\nZ,5\n")
    with pytest.raises(InputError, match=r"line 3.*no node 'Z'"):
        attach(read(), demands=path)


def test_pumps_fail_only_when_asked(read):
    network = read()
    assert survival(network, survival=0.9).tolist() == [0.9] * 4 + [1]
    assert survival(network, damage_rate="diam_mm") == pytest.approx(np.exp([-12, -8, -12, -3, 0]))
    assert survival(network, survival=0.9, equipment_survival=0.5)[4] == 0.5
    assert survival(network, survival=0.9, close="lift")[4] == 0


def test_closed_pipes_and_check_valves_count_when_asked(read):
    assert read(exclude="status=closed").feature.tolist() == [0, 1, 3, 4]
    assert read("[END]", "[STATUS]\np3 Open\np1 closed", exclude="status=closed").feature[0] == 1
    assert read(oneway="no_return").graph.oneway.tolist() == [False, True, False, False, True]


@pytest.mark.parametrize("cut", [" T  150  100\n", "[COORDINATES]"])
def test_nodes_without_coordinates_are_still_joined(read, cut):
    network = read(cut, "[LABELS]" if "[" in cut else "")
    assert count(network) == (5, 5, 1)
    assert np.isfinite(network.node_xy).all()
    assert "no coordinates" in network.notes.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("p4  C  T", "p4  C  X", "line 16: 'X' is not a junction"),
        ("p2 ", "p1 ", "line 14: The id 'p1' is used twice"),
        ("2000", "2,000", "line 15: '2,000' is not a possible number"),
        ("T   500   6  100", "", "line 16: A value is missing"),
        ("0  Closed", "0  Shut", "line 15: 'SHUT' is not one of"),
        ("LPS", "PINTS", "line 23: 'PINTS' is not one of"),
    ],
)
def test_mistakes_are_placed(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(old, new)


@pytest.mark.parametrize(
    ("text", "program"),
    [
        ("[JUNCTIONS]\nA 0\nB 0\n[CONDUITS]\nc A B 9\n[PUMPS]\nu A B * ON", "SWMM"),
        ("[OPTIONS]\nFLOW_UNITS CMS\n[JUNCTIONS]\nA 0\nB 0\n[PUMPS]\nu A B * ON", "SWMM"),
        ("[SPECIES]\nBULK CL2 MG\n[PIPES]\nRATE CL2 -k*CL2", "EPANET-MSX"),
        ("*Heading\n*Node\n1, 0., 0.", "Abaqus"),
    ],
)
def test_other_programs_are_refused_by_name(read, text, program):
    with pytest.raises(InputError, match=f"for {program}, not an EPANET"):
        read(WATER_MODEL, text)


@pytest.mark.parametrize("codec", ["cp932", "utf-8-sig", "utf-16"])
def test_ids_are_read_whatever_the_comments_are_in(tmp_path, codec):
    data = WATER_MODEL.replace("p1", "本管\u3000一号").encode(codec)
    path = tmp_path / "town.inp"
    path.write_bytes(data.replace(b"a comment", b"r\xe9seau \x81\xff").replace(b"loop", b"\xf1"))
    network = read_network(path)
    assert (network.table.rows["id"][0], network.notes.warnings) == ("本管\u3000一号", [])


def test_ids_in_an_unknown_encoding_stay_apart(tmp_path):
    path = tmp_path / "town.inp"
    path.write_bytes(WATER_MODEL.encode().replace(b"p1", b"p\xe9").replace(b"p2", b"p\xe8"))
    assert read_network(path).table.rows["id"][:2].tolist() == ["pé", "pè"]


def test_what_older_versions_accept(read):
    """Version 2.2 knows a section by four letters, and has a multiplier under [DEMANDS]."""
    network = read("[DEMANDS]", "[Demand]\nMULTIPLY 2")
    assert network.node_table.rows["demand_m3d"].sum() == pytest.approx(2 * 6 * 86.4)


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("[DEMANDS]", "[DMEANDS]", "Did you mean 'DEMANDS'"),
        ("[END]", "[STATUS]\nP1 closed", "no link 'P1'"),
        ("500   6  100", "", "pipes p4 lack a length"),
    ],
)
def test_what_is_passed_over_or_made_up_is_said(read, old, new, warning):
    assert warning in read(old, new).notes.warnings[0]


def test_parallel_pipes_are_two_whichever_way_they_are_entered(read):
    network = read("[PUMPS]", "p5 B A 1000 12 100\np6 T C 500 6 100\n[PUMPS]")
    assert (count(network), kinds(network)) == ((5, 7, 1), [])


def test_a_customer_whose_flow_is_in_its_pattern_is_warned_of_and_proposed(tmp_path):
    (path := tmp_path / "town.inp").write_text(PATTERNED_TOWN)
    settings = {"survival": 1, "close": ["b"], "id_field": "id"}
    by_base = analyse("isolation", path, **settings)
    assert by_base.summary["expected_cut_off"] == 1
    assert any("they average 50" in each for each in by_base.grave_warnings)
    weight = propose(read_network(path), "water").settings["weight"]
    by_mean = analyse("isolation", path, weight=weight, **settings)
    assert by_mean.summary["expected_cut_off"] == 40
    assert not any("base demands" in each for each in by_mean.warnings)
