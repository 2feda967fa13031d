"""The fault-zone analysis, against the method's test cases and against brute force."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from quakeline.geo import InputError, analyse, network_from_geodataframe, read_network
from quakeline.geo.hazard.fault_plane import FaultZone
from quakeline.geo.network.topology_checks import topology_errors_of
from quakeline.geo.sample.town import write_sample
from quakeline.reliability.lattice import spread_points
from quakeline.reliability.progress import Progress

from support.data import real
from support.files import make_frame, write_shapes
from support.graphs import reached_nodes
from support.zones import (
    BRIDGE,
    BRIDGE_CURVE,
    BRIDGE_KM,
    BRIDGE_LINKS,
    BRIDGE_NODES,
    DIPPING,
    FLAT,
    explore,
    make_bridge,
    make_network,
    rupture_distances,
    sites_at,
    standing,
)

METHODS = [("exact", 1e-5), ("points", 1e-3)]
ONE_LINK = {"zone": FLAT, "critical_distance": 12, "sources": sites_at([(48e3, -25e3)])}


def run(network=None, **changes):
    return analyse("fault-zone", network or make_bridge(), **{**BRIDGE, "magnitude": 7, **changes})


def curve(result, key="reliability"):
    return [point[key] for point in result.summary["curve"]]


@pytest.mark.parametrize(("method", "within"), METHODS)
def test_one_link_over_a_flat_zone(method, within):
    result = run(
        make_network(["48000 -25000,52000 -25000"]), **ONE_LINK, magnitude=6, method=method
    )
    assert curve(result) == approx([0.835270], abs=within)
    assert result.exact == (method == "exact")
    assert result.layer("regions").features.area.sum() / 1e6 == approx(605.428, rel=1e-3)
    assert result.layer("buffers").features.area.sum() / 1e6 == approx(np.pi * 144 + 96, rel=5e-3)


@pytest.mark.parametrize(("method", "within"), METHODS)
def test_five_links_over_a_dipping_zone(cli, tmp_path, method, within):
    outcome = cli(
        "fault-zone", write_shapes(tmp_path / "n.gpkg", list(BRIDGE_LINKS), r=BRIDGE_KM),
        "--zone", write_shapes(tmp_path / "z.gpkg", ["0 0,130000 0"], dip=[30], top_km=[2], width_km=[70]),
        "--sources", write_shapes(tmp_path / "s.gpkg", ["POINT(50000 -30000)"]),
        "--magnitude", "6,6.6,7,7.5,8", "--critical-distance", "r", "--method", method,
        "--out", tmp_path / "out.gpkg", "--no-pictures", "--json",
    )  # fmt: skip
    found = {point["magnitude"]: point["reliability"] for point in outcome.json["curve"]}
    assert found == approx(BRIDGE_CURVE, abs=within)


@settings(max_examples=20)
@given(st.integers(0, 10_000), st.sampled_from([0, 90]) | st.floats(0, 90), st.floats(0, 360))
def test_random_zones_agree_with_brute_force(seed, dip, strike):
    random = np.random.default_rng(seed)
    size = {"length_km": random.uniform(30, 90), "width_km": random.uniform(15, 40)}
    zone = {
        "x": 3e3,
        "y": -8e3,
        "strike": strike,
        "dip": dip,
        "top_km": random.uniform(0, 6),
        **size,
    }
    xy = FaultZone(**zone).corners().mean(axis=0) + random.normal(0, 9e3, (5, 2))
    ends = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 1)]
    bends = [xy[list(pair)].mean(axis=0) + random.normal(0, 4e3, (2, 2)) for pair in ends]
    lines = [
        shapely.LineString([xy[a], *bend, xy[b]]) for (a, b), bend in zip(ends, bends, strict=True)
    ]
    near, far = random.uniform(-3, 16, (2, 6)).clip(0)
    node_km, magnitude = random.uniform(1, 14), random.uniform(5.5, 7)
    network = make_network(lines, near=near, far=far)
    explorer = explore(
        network, zone=zone, critical_distance="near", critical_distance_end="far", points=400,
        nodes=sites_at(xy[2:4]), node_critical_distance=node_km, sources=sites_at(xy[:1]),
    )  # fmt: skip

    positions, margins = spread_points(400), []
    for line, start, end in zip(lines, near, far, strict=True):
        dense = shapely.get_coordinates(line.segmentize(150))
        along = np.append(0, np.hypot(*np.diff(dense, axis=0).T).cumsum()) / line.length
        distance = rupture_distances(zone, magnitude, positions, dense)
        margins.append(
            (distance - start - (end - start) * along).min(axis=1) if start or end else np.ones(400)
        )
    weak = (network.node_xy[:, None] == xy[2:4]).all(axis=2).any(axis=1)
    node_up = (rupture_distances(zone, magnitude, positions, network.node_xy) > node_km) | ~weak
    margin = np.transpose(margins)
    link_up, found_node_up = standing(explorer.hazard_model.exposure(magnitude), positions)
    assert (found_node_up == node_up).all()
    assert not link_up[margin <= 0].any()
    assert link_up[margin > 0.1].all()  # Brute force sees the link only every 150 m.

    sources = explorer.sites.supply.sources
    reached = np.array(
        [
            reached_nodes(network.graph, sources, *state)
            for state in zip(link_up, node_up, strict=True)
        ]
    )
    sampled, exact = (explorer.at_magnitude(magnitude, exact=each) for each in (False, True))
    assert sampled.node_supply == approx(reached.mean(axis=0))
    assert sampled.reliability.value == approx(reached.all(axis=1).mean())
    assert sampled.served.value == approx(reached.mean())
    assert exact.node_supply == approx(sampled.node_supply, abs=0.02)


@pytest.mark.parametrize(("way", "expected"), [("B", [[4, 6], [6, 12]]), ("T", [[6, 4], [12, 6]])])
def test_a_critical_distance_changes_evenly_along_a_feature_as_drawn(way, expected):
    lines = ["0 0,1000 0,4000 0", "1000 0,1000 500"]
    frame = make_frame(lines, near=[4, 1], far=[12, 1], way=[way, "B"])
    explorer = explore(
        network_from_geodataframe(frame, oneway="way"), zone=FLAT, sources=sites_at([(0, 0)]),
        critical_distance="near", critical_distance_end="far",
    )  # fmt: skip
    assert explorer.hazard_model.critical_km(6)[:3].tolist() == [*expected, [1, 1]]


def test_a_bearable_acceleration_gives_a_distance_at_each_magnitude():
    result = run(critical_distance=None, critical_pga=200, magnitude=[6, 7], map_magnitude=7)
    assert result.layer("links").features["crit_km"].tolist() == approx([24.21] * 5, abs=0.005)
    assert curve(result)[1] == approx(curve(run(critical_distance=24.21379))[0], abs=1e-4)
    assert curve(result)[0] == 1


def test_the_curve_follows_the_order_asked():
    asked = [7, 6, 7.5, 7]
    result = run(magnitude=asked, map_magnitude=6.6, yearly_rate=0.01)
    assert curve(result, "magnitude") == [*asked, 6.6]
    assert curve(result) == approx([BRIDGE_CURVE[each] for each in (*asked, 6.6)], abs=1e-5)
    assert result.to_dataframe("curve")["reliability"].tolist() == curve(result)
    assert list(result.charts[0].series[0].x) == [6, 6.6, 7, 7.5]
    assert result.summary["yearly"] == run(magnitude=[6, 7.5], yearly_rate=0.01).summary["yearly"]


def test_estimates_come_with_their_errors():
    result = run(demands=sites_at(BRIDGE_NODES[3:]), points=1000, yearly_rate=0.01)
    point, yearly = result.summary["curve"][0], result.summary["yearly"]
    demand = result.layer("demands").features.iloc[0]
    assert result.summary["samples"] == 1000
    assert result.to_dataframe("curve")["served_error"][0] == point["served_error"] > 0
    assert demand["reach_err"] == point["reliability_error"]
    assert (demand["p_year"], demand["year_err"]) == approx(
        (yearly["probability"], yearly["probability_error"])
    )
    links, exact = (each.layer("links").features for each in (result, run()))
    assert (np.abs(links["p_fail"] - exact["p_fail"]) <= 3 * links["fail_err"]).all()
    assert not exact["fail_err"].any()


def test_levels_chosen_demands_and_the_share_served():
    result = run(demands=sites_at(BRIDGE_NODES[1:], [100, 55, 10]), chosen_demands="1,3")
    point = result.summary["curve"][0]
    supply = result.layer("demands").features["p_reach"].to_numpy()
    levels = result.to_dataframe("levels")
    assert levels.drop(columns="magnitude").to_dict("records") == point["levels"]
    assert levels["reliability"].tolist() == approx(supply)
    ranges = levels[["level", "least_weight", "most_weight"]].to_numpy().tolist()
    assert ranges == [[1, 82, 100], [3, 46, 64], [5, 10, 28]]
    assert point["served"] == approx(supply @ [100, 55, 10] / 165)
    assert [each["reliability"] for each in point["chosen_demands"]] == approx(supply[[0, 2]])
    assert point["chosen_reliability"] == approx(
        curve(run(demands=sites_at(BRIDGE_NODES[[1, 3]])))[0]
    )
    assert {chart.name for chart in result.charts} == {"curve", "levels", "chosen", "exceedance"}


def test_the_zone_map_and_the_worst_rupture():
    result = run(magnitude=6.6)
    zone, worst = result.layer("zone").features, result.summary["worst_rupture"]
    assert 1 - zone["cut_share"].mean() == approx(curve(result, "served")[0], abs=0.005)
    outcome = result.detail.strike(6.6, (worst["along"], worst["down"]))
    assert outcome.cut_off == worst["cut_off"] == zone["cut_off"].max() == 3
    assert outcome.outline.mean(axis=0) == approx((worst["x"], worst["y"]))
    assert zone[zone.intersects(shapely.Point(worst["x"], worst["y"]))]["cut_off"].max() == 3


def test_the_redundancy_view():
    lines = [
        *BRIDGE_LINKS,
        "68000 -30000,70000 -30000",
        "70000 -30000,71000 -30000",
        "58000 -24000,58000 -20000",
    ]
    network = make_network(lines, r=[16, 0, 14, 15, 20, 25, 0, 25])
    result = run(network, demands=sites_at([(70_500, -30e3)]), paths_of="1")
    roles = dict(result.layer("paths").features[["feature", "role"]].to_numpy())
    assert roles == {
        **dict.fromkeys([0, 2, 3, 4], "can_fail"),
        1: "safe",
        5: "cuts_alone",
        6: "sole_safe",
    }
    assert result.summary["paths"] == {
        "demand": "1",
        "links": 7,
        "can_fail": 5,
        "cuts_alone": 1,
    }
    closed = run(network, demands=sites_at([(70_500, -30e3)]), close="0")
    assert closed.summary["paths"]["links"] == 6


def test_the_return_period_matches_the_closed_form():
    network = make_network(["48000 -25000,52000 -25000"])
    magnitude = np.linspace(5.5, 6.5, 2001)
    b = np.sqrt(1.88e-15 * 10 ** ((1.5 * magnitude + 16.1) * 2 / 3) / 2)
    a, rho = 2 * b, np.sqrt(44)
    loss = ((a + 4) * b + 2 * rho * (a + 4 + b) + np.pi * 44) / ((100 - a) * (50 - b))
    rate = 0.02 * np.average(loss, weights=10 ** (-0.9 * magnitude))
    yearly = run(network, **ONE_LINK, magnitude=[5.5, 6.5], yearly_rate=0.02).summary["yearly"]
    assert yearly["return_period_years"] == approx(1 / rate, rel=3e-3)
    assert yearly["low"] < 1 - np.exp(-rate) < yearly["high"]
    single = run(yearly_rate=0.01).summary["yearly"]
    assert single["return_period_years"] == approx(100 / (1 - BRIDGE_CURVE[7]), rel=1e-4)


def test_what_if_edits():
    strengthened = run(strengthen="1,4")
    assert curve(strengthened) == approx(
        curve(run(make_network(BRIDGE_LINKS, r=[16, 0, 14, 15, 0])))
    )
    assert strengthened.summary["without_edits"]["curve"][0]["reliability"] == approx(
        0.59820, abs=1e-5
    )
    closed = curve(run(close="3"))[0]
    assert closed == approx(
        curve(run(make_network(BRIDGE_LINKS[[0, 1, 2, 4]], r=[16, 19, 14, 20])))[0], abs=1e-5
    )
    half = run(set_survival="3=0.5")
    expected = (closed + curve(run(strengthen="3"))[0]) / 2
    assert curve(half)[0] == approx(expected, abs=3 * curve(half, "reliability_error")[0])
    assert half.layer("links").features["p_fail"][3] == approx(0.5, abs=0.03)
    with pytest.raises(InputError, match="has to be sampled"):
        run(set_survival="3=0.5", method="exact")


def test_the_method_is_chosen_by_size():
    assert run().summary["method"] == "exact"
    assert run(points=1000).summary["method"] == "points"
    winding = make_network([shapely.segmentize(BRIDGE_LINKS[0], 5)], r=[20])
    assert run(winding, regions=0).summary["method"] == "points"
    with pytest.raises(InputError, match="limit is 1,000"):
        run(winding, method="exact")


def test_workers_do_not_change_the_answer():
    explorer = explore(make_bridge(), **BRIDGE, set_survival="3=0.5")
    one, three = (explorer.at_magnitude(7, progress=Progress(workers=count)) for count in (1, 3))
    assert (one.node_supply == three.node_supply).all()


def test_a_moved_zone_is_explored_afresh():
    explorer = explore(make_bridge(), **{**BRIDGE, "zone": FLAT})
    before = explorer.at_magnitude(7).reliability
    assert explorer.with_zone(FaultZone(**DIPPING)).at_magnitude(7).reliability.value == approx(
        0.59820, abs=1e-5
    )
    assert explorer.at_magnitude(7).reliability == before


def test_a_distant_zone_gets_a_plain_message():
    result = run(zone={**DIPPING, "y": 300e3}, yearly_rate=0.1)
    assert curve(result) == [1]
    assert "too far away to matter" in result.headline
    assert result.to_dict()["yearly"]["return_period_years"] is None
    assert result.detail.buffers(7).features.area.sum() == pytest.approx(
        result.layer("buffers").features.union_all().area
    )


def test_a_network_that_bears_everything_gets_a_plain_message():
    assert "every critical distance is 0" in run(critical_distance=None, critical_pga=9000).headline


def test_the_sample_town(tmp_path):
    town = write_sample(tmp_path).with_suffix(".gpkg")
    network = read_network(town, layer="gas_pipes")
    assert not topology_errors_of(network)
    layers = {"zone": "fault_zone", "borings": "borings", "sources": "gas_supplies"}
    settings = {option: f"{town}|{layer}" for option, layer in layers.items()}
    result = analyse("fault-zone", network, **settings, magnitude="5.8,6.4,7", regions=0)
    weak, middling, strong = curve(result)
    assert weak == 1 > middling > strong
    failing = result.layer("links").features.query("fail_6_4 > 0.1")
    assert (failing["ground"] == "soft").mean() > 0.9


def test_demand_without_supply_beforehand_is_counted_apart():
    result = run(make_network([*BRIDGE_LINKS, "0 0,10 0"], r=[*BRIDGE_KM, 50]))
    assert curve(result) == approx([0.59820], abs=1e-5)
    assert any("Even without damage" in each for each in result.warnings)
    assert (result.summary["total_demand"], result.summary["unreachable_demand"]) == (6, 2)


def test_a_chosen_demand_without_supply_beforehand_is_not_lost_to_the_earthquake():
    network = make_network([*BRIDGE_LINKS, "0 0,10 0"], r=[*BRIDGE_KM, 0])
    demands = sites_at([BRIDGE_NODES[3], (0, 0)])
    result = run(network, demands=demands, chosen_demands="1,2", yearly_rate=0.01)
    assert 0 < curve(result, "chosen_reliability")[0] == curve(result)[0]
    assert result.summary["yearly_chosen"] == result.summary["yearly"]
    assert any("left out of the chosen demands: 2." in each for each in result.warnings)


def test_a_demand_of_no_weight_counts_and_is_said_to():
    result = run(demands=sites_at(BRIDGE_NODES, [1, 0, 0, 0]))
    assert (curve(result), curve(result, "served")) == (approx([BRIDGE_CURVE[7]], abs=1e-5), [1])
    assert any("3 demands have a weight of 0" in each for each in result.assumptions)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sources": None}, "--sources"),
        ({"critical_distance": None}, "Say how shaking breaks things"),
        ({"critical_pga": 0}, "--critical-pga.*more than 0"),
        ({"magnitude": "7,70"}, "--magnitude.*out of range"),
        ({"chosen_demands": "nowhere"}, "--chosen-demands.*nowhere"),
        ({"tees": True}, "--diameter"),
        ({"node_critical_distance": "r"}, "--nodes"),
    ],
)
def test_what_is_missing_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        run(**changes)


def test_schutterwald():
    junctions = real("gas_schutterwald/junctions.shp")
    result = analyse(
        "fault-zone", real("gas_schutterwald/pipes.shp"), join="ends", magnitude="5.5,6,6.2,7",
        sources=junctions, only_sources="source=1", demands=junctions, only_demands="dem_m3_a>0",
        weight="dem_m3_a", critical_pga="type", classes="house_connection=170,*=210", regions=20,
        zone="x=3405000,y=5335000,strike=20,length_km=70,width_km=20,dip=60,top_km=2",
    )  # fmt: skip
    reliability, served = curve(result), curve(result, "served")
    assert reliability[0] == 1 > reliability[2] > reliability[3] == 0
    assert served == sorted(served, reverse=True)
    assert all(share >= chance for share, chance in zip(served, reliability, strict=True))
    links = result.layer("links").features
    house = links["type"] == "house_connection"
    assert links["p_fail"][house].mean() > links["p_fail"][~house].mean()
