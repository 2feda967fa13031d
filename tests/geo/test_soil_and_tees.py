"""Critical distances from borings and from T-junctions."""

import numpy as np
import pytest
from pytest import approx

from quakeline.geo import InputError, analyse
from quakeline.geo.damage.tees import find_tees

from support.zones import FLAT, explore, make_network, sites_at

HEADER = "name,x,y,depth_m,n_value,d50_mm,water_m,soil\n"
LOOSE = "A,0,0,1,2,0.25,1.5,sand\nA,0,0,3,1,,,clay\nA,0,0,6,10,0.25,,sand\nA,0,0,25,1,0.25,,sand\n"
BASICS = {"zone": FLAT, "sources": sites_at([(0, 0)])}
TEE = ["0 0,500 0", "500 0,520 400", "500 0,1000 30"]


def write_borings(tmp_path, rows, header=HEADER):
    (tmp_path / "b.csv").write_text(header + rows, encoding="utf-8")
    return tmp_path / "b.csv"


def test_only_wet_shallow_sand_liquefies(tmp_path):
    borings = write_borings(tmp_path, LOOSE + "B,1000,0,6,10,5,1.5,gravel\n")
    network = make_network(["0 0,500 0", "500 0,1000 0"])
    result = analyse("fault-zone", network, **BASICS, borings=borings, magnitude=7)
    capacity = result.detail.hazard_model.capacity
    assert capacity.pga_gal[0] == approx([173.9, 2 * 173.9], abs=0.1)
    assert result.detail.hazard_model.critical_km(7)[[0, 1], [0, 1]] == approx([29.8, 0], abs=0.05)
    assert result.layer("links").features["cause"].tolist() == ["liquefaction"] * 2
    assert any("secondary sources" in each for each in result.assumptions)
    boring = result.layer("borings").features.iloc[0]
    assert boring["pl_index"] == approx(
        (1 - 173.9 / boring["pga_gal"]) * 3 * (10 - 0.5 * 4.5), abs=0.01
    )


def test_dry_sand_adds_nothing_to_the_potential_index(tmp_path):
    borings = write_borings(tmp_path, "A,0,0,6,10,0.25,1.5,sand\n")
    (log,) = explore(
        make_network(TEE), **BASICS, borings=borings
    ).hazard_model.capacity.borings.logs
    wet_weight = (6 - 1.5) * (10 - 0.5 * (6 + 1.5) / 2)
    assert log.potential_index(250) == approx((1 - 0.696) * wet_weight, abs=0.02)


def test_japanese_headings_and_distant_borings(tmp_path):
    borings = write_borings(tmp_path, LOOSE, "孔名,X,Y,深度,N値,平均粒径,地下水位,土質\n")
    explorer = explore(make_network(["0 0,5000 0"]), **BASICS, borings=borings)
    assert explorer.hazard_model.critical_km(7)[0] == approx(29.8, abs=0.05)
    assert any("up to 5,000 m" in each for each in explorer.notes.warnings)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,0,0,6,10,,1.5,sand\n", "line 2, field 'd50_mm'"),
        ("A,0,0,6,10,0.2,,sand\n", "line 2, field 'water_m'"),
        ("A,0,0,6,-1,0.2,1,sand\n", "line 2, field 'n_value'"),
        ("A,0,0,6,10,0.2,1,sand\nA,0,0,6,12,0.2,1,sand\n", "line 3.*already has a test"),
    ],
)
def test_bad_borings(tmp_path, rows, message):
    with pytest.raises(InputError, match=f"b.csv, {message}"):
        explore(make_network(TEE), **BASICS, borings=write_borings(tmp_path, rows))


def test_the_straightest_pair_is_the_main():
    network = make_network(TEE)
    nodes, branches, mains = find_tees(network)
    assert (network.node_xy[nodes] == (500, 0)).all()
    assert sorted(zip(branches, mains, strict=True)) == [(1, 0), (1, 2)]
    cross = find_tees(make_network([*TEE, "500 0,700 -400"]))
    assert sorted(zip(*cross[1:], strict=True)) == [(1, 0), (1, 2), (3, 0), (3, 2)]


def test_a_tee_fails_at_its_allowable_strain(tmp_path):
    # One layer whose wavelength is the worked example's 200 m, so that its B1 applies.
    speed, slowed = 100, 80
    period = 200 * (slowed + 760) / (2 * slowed * 760)
    depth = period * speed / 5
    (tmp_path / "m.toml").write_text(f"[tees]\nground_depth_m = {depth}")
    stiffness = 1.5 * 18 / 9.8 * slowed**2 / (2.06e8 * np.pi * 0.0069 * (0.3185 - 0.0069))
    sliding = 1 - 1 / (1 + (2 * np.pi) ** 2 / (2 * stiffness * 200**2))
    at_one_g = 2 / np.pi**2 * 1.5 * period * np.cos(np.pi * 1.5 / (2 * depth))
    network = make_network(TEE, d=[318.5, 165.2, 318.5], t=[6.9, 5, 6.9])
    explorer = explore(
        network,
        **BASICS,
        tees=True,
        diameter="d",
        thickness="t",
        allowable_strain=0.05,
        models=tmp_path / "m.toml",
    )
    bearable = explorer.hazard_model.capacity.pga_gal[:, 0]
    assert bearable[np.isfinite(bearable)] == approx(
        [980.665 * 0.0005 / (0.10137 * sliding * at_one_g)], rel=1e-4
    )
    assert explorer.at_magnitude(7.5).node_failure.max() > 0
    assert any("unconfirmed" in each for each in explorer.notes.assumptions)


def test_tees_take_their_ground_from_borings(tmp_path):
    def bearable(**settings):
        explorer = explore(make_network(TEE), **BASICS, tees=True, diameter=200, **settings)
        return explorer.hazard_model.capacity.pga_gal.min()

    assert bearable(borings=write_borings(tmp_path, "A,0,0,30,1,,1,clay\n")) == approx(bearable())
    assert bearable(borings=write_borings(tmp_path, "A,0,0,30,27,,1,clay\n")) > 2 * bearable()
