"""Scattered shaking: its covariance, what it does to damage, and when it is on."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.sparse import csr_matrix, identity
from scipy.sparse.linalg import spsolve_triangular
from scipy.special import ndtr

from quakeline.geo import InputError, analyse
from quakeline.geo.analyses import find_analysis
from quakeline.geo.analyses.runner import run_analysis
from quakeline.geo.hazard.correlation import ShakingSites
from quakeline.geo.support.notes import Notes
from quakeline.reliability.chunks import Chunk
from quakeline.reliability.events import Events
from quakeline.reliability.progress import Progress

from support.scenarios import PIPES, damage_of, mesh
from support.zones import BRIDGE, DIPPING, FLAT, make_bridge, make_network, sites_at

REFERENCE = {"tau": 0.348, "phi": 0.495, "correlation_km": 8.5}


def scatter_points(side_km, count, range_km):
    xy = np.random.default_rng(0).random((count, 2)) * 1000 * side_km
    return xy, ShakingSites.of(xy, np.zeros((count, 1)), range_km)


def correlation(xy, others, range_km):
    return np.exp(-3 * np.linalg.norm(xy[:, None] - others, axis=2) / 1000 / range_km)


@pytest.mark.parametrize("range_km", [8.5, 25.7, 40.7])
@pytest.mark.parametrize("side_km", [2, 100])
def test_sampled_fields_have_the_right_covariance(side_km, range_km):
    xy, sites = scatter_points(side_km, 600, range_km)
    seeds = Events.draw(np.random.default_rng(1), 100_000).seed
    fields = np.hstack(
        [sites.field.draw(each)[sites.cell[sites.of_point[:60]]] for each in np.split(seeds, 100)]
    )
    assert fields.mean(axis=1) == approx(0, abs=0.015)
    assert np.cov(fields) == approx(correlation(xy[:60], xy[:60], range_km), abs=0.02)


def test_a_dense_region_has_the_right_covariance_too():
    """Worked out from the field's own weights, so that sampling has no say."""
    xy, sites = scatter_points(100, 12_000, 25.7)
    field, cell = sites.field, sites.cell[sites.of_point]
    count = len(field.spread)
    system = identity(count) - csr_matrix(
        (field.weight, field.neighbours, field.first), (count, count)
    )
    chosen = 1.0 * (np.arange(count)[:, None] == cell[:50])
    back = spsolve_triangular(system.T.tocsr(), chosen, lower=False)
    covariance = spsolve_triangular(system.tocsr(), field.spread[:, None] ** 2 * back)[cell]
    true = correlation(xy, xy[:50], 25.7)
    error = covariance - true
    assert np.abs(error).max() < 0.04  # Two points in opposite corners of one cell.
    assert np.abs(error[true < 0.95]).max() < 0.02


@given(
    st.lists(st.tuples(st.integers(0, 3), st.floats(0, 3e5)), min_size=1, max_size=40),
    st.floats(1e-3, 1e5),
)
def test_any_points_get_a_field_of_unit_variance(points, range_km):
    sites = ShakingSites.of(np.array(points, dtype=float), np.zeros((len(points), 1)), range_km)
    fields = sites.field.draw(Events.draw(np.random.default_rng(0), 4000).seed)
    assert fields.var(axis=1) == approx(1, abs=0.12)


def two_short_links(tmp_path, apart_km):
    """Each has a median capacity of twice the shaking."""
    network = make_network(["0 0,0 1", f"{1000 * apart_km + 0.01} 2,{1000 * apart_km + 0.01} 3"])
    return network, {**mesh(tmp_path, [300], "gal", step=1e6), "median": 600}


@pytest.mark.parametrize(
    ("apart_km", "both"), [(0, 0.092705), (1, 0.081322), (5, 0.063120), (300, 0.057728)]
)
def test_two_links_fail_together_as_openquake_finds(tmp_path, apart_km, both):
    network, settings = two_short_links(tmp_path, apart_km)
    damage = damage_of(network, **settings, **REFERENCE)
    assert 1 - damage.link_survival == approx(0.207987, abs=1e-6)
    failure = 1 - damage.given_event(Events.draw(np.random.default_rng(0), 400_000))[0]
    assert failure.mean(axis=0) == approx(0.207987, abs=1.5e-3)
    assert failure.prod(axis=1).mean() == approx(both, abs=8e-4)


def test_without_scatter_they_fail_independently(tmp_path):
    network, settings = two_short_links(tmp_path, 0)
    damage = damage_of(network, **settings)
    assert damage.given_event is None
    assert 1 - damage.link_survival == approx(0.123995, abs=1e-6)
    assert (1 - damage.link_survival).prod() == approx(0.015375, abs=1e-6)


@pytest.mark.parametrize(
    ("command", "key", "more"),
    [
        ("isolation", "expected_cut_off", {}),
        ("access", "expected_cut_off", {}),
        ("reliability", "failure", {}),
        ("retrofit", "cut_off_before", {"budget": 1, "objective": "served"}),
    ],
)
def test_every_analysis_sees_twin_links_fail_together(tmp_path, command, key, more):
    twins = make_network(["0 0,1 1,2 0", "0 0,1 -1,2 0"])
    sites = {"sources": sites_at([(0, 0)]), "demands": sites_at([(2, 0)])}
    settings = {**mesh(tmp_path, [300], "gal"), "median": 600, **REFERENCE, **sites, **more}
    summary = analyse(command, twins, **settings, samples=40_000).summary
    found = 1 - summary["reliability"] if key == "failure" else summary[key]
    assert found == approx(0.092705, abs=0.005)


def test_areas_see_it_too(tmp_path):
    twins = make_network(["0 0,1 1,2 0", "0 0,1 -1,2 0", "2 0,9 0", "9 0,20 0"])
    sites = {"sources": sites_at([(0, 0), (20, 0)]), "demands": sites_at([(2, 0)])}
    settings = {**mesh(tmp_path, [300], "gal"), "median": 600, **REFERENCE, **sites}
    result = analyse("areas", twins, **settings, samples=40_000)
    assert not result.exact
    assert 1 - result.summary["weakest_reliability"] == approx(0.092705, abs=0.005)


def test_a_twin_matters_only_in_the_earthquakes_that_break_the_other(tmp_path):
    twins = make_network(["0 0,1 1,2 0", "0 0,1 -1,2 0"])
    settings = {**mesh(tmp_path, [300], "gal"), "median": 600, **REFERENCE}
    links = analyse("reliability", twins, **settings, samples=2000).to_geodataframe("links")
    assert links["importance"].tolist() == approx([0.207987] * 2, abs=0.02)
    assert links["imp_err"].between(0.003, 0.01).all()


def test_restoration_sees_it_too(tmp_path):
    twins = make_network(["0 0,1 1,2 0", "0 0,1 -1,2 0"])
    sites = {"sources": sites_at([(0, 0)]), "demands": sites_at([(2, 0)])}
    settings = {**mesh(tmp_path, [300], "gal"), "median": 600, **REFERENCE, **sites}
    curve = analyse("restoration", twins, **settings, samples=20_000, days=[0]).summary["curve"]
    assert 1 - curve[0]["served"] == approx(0.092705, abs=0.007)


def test_scatter_multiplies_hazus_by_its_closed_form(tmp_path):
    settings = {**mesh(tmp_path, [50] * 3, "cm/s"), "fragility": "hazus", "samples": 100}
    median, scattered = (
        analyse("damage", make_network(PIPES), **settings, **each).summary["expected_failures"]
        for each in ({}, {"tau": 0.3, "phi": 0.5})
    )
    assert median == approx(3 * 0.6648, rel=1e-4)
    assert scattered / median == approx(np.exp(2.25**2 * (0.3**2 + 0.5**2) / 2), rel=1e-6)


def test_a_laws_own_sigmas_reach_the_damage():
    """Boore et al. give 0.200024 g at 20 km, with τ 0.348 and φ 0.495."""
    zone = {**FLAT, "dip": 90, "length_km": 40, "width_km": 15}
    settings = {
        "zone": zone,
        "magnitude": 7,
        "attenuation": "boore-2014",
        "mechanism": "strike-slip",
    }
    damage = damage_of(make_network(["20000 20000,20001 20000"]), **settings, critical_pga=400)
    true = ndtr(np.log(0.200024 * 980.665 / 400) / np.hypot(0.348, 0.495))
    survival = damage.given_event(Events.draw(np.random.default_rng(0), 100_000))[0]
    assert 1 - survival.mean() == approx(true, abs=0.003)


def test_stated_errors_cover_the_truth(tmp_path):
    network, settings = two_short_links(tmp_path, 0)
    sites = {"sources": sites_at([(0, 0)]), "demands": sites_at([(0, 1)])}
    covered = []
    for seed in range(60):
        run = {**settings, **REFERENCE, "samples": 500, "seed": seed}
        for command, key, true, more in (
            ("isolation", "expected_cut_off", 0.207987, sites),
            ("damage", "expected_failures", 2 * 0.207987, {}),
        ):
            summary = analyse(command, network, **run, **more).summary
            covered.append(abs(summary[key] - true) <= 1.96 * summary[f"{key}_error"])
    assert 0.88 <= np.mean(covered) < 1


SCATTERED = {
    "zone": DIPPING,
    "magnitude": 7,
    "fragility": "hazus",
    "attenuation": "morikawa-fujiwara",
}


def test_an_event_does_the_same_damage_in_any_batch_and_after_pickling():
    damage, events = damage_of(make_bridge(), **SCATTERED), Events.of_chunk(Chunk(3, 0, 70))
    alone = pickle.loads(pickle.dumps(damage)).given_event(events[68:69])[0]
    assert damage.given_event(events)[0][68] == approx(alone[0], rel=1e-12)


@pytest.mark.parametrize("command", ["damage", "isolation"])
def test_the_number_of_workers_changes_nothing(command):
    network, analysis = make_bridge(), find_analysis(command)
    sources = {"sources": BRIDGE["sources"]} if command == "isolation" else {}
    options = analysis.options.read({**network.settings, **SCATTERED, **sources, "samples": 2000})
    one, three = (
        run_analysis(analysis, options, Progress(workers=n), network=network) for n in (1, 3)
    )
    assert one.to_dict() == three.to_dict()
    assert one.to_geodataframe("links").equals(three.to_geodataframe("links"))


@pytest.mark.parametrize(
    ("settings", "scatters"),
    [
        ({}, False),
        ({"attenuation": "si-midorikawa"}, False),
        ({"scatter": "on"}, True),
        ({"tau": 0.2}, True),
        ({"attenuation": "morikawa-fujiwara"}, True),
        ({"attenuation": "boore-2014"}, True),
        ({"attenuation": "boore-2014", "scatter": "off"}, False),
        ({"failure_modes": [{"median": 900}]}, True),
        ({"zone": None, "magnitude": None, "intensity": "6+"}, False),
        ({"zone": None, "magnitude": None, "intensity": "6+", "scatter": "on"}, True),
    ],
)
def test_scatter_is_on_or_else_warned_of(settings, scatters):
    notes, whole = Notes(), {"zone": FLAT, "magnitude": 8, "fragility": "ala"}
    damage = damage_of(make_network(PIPES), notes, **whole | settings)
    assert (damage.given_event is not None) == scatters
    assert any("understates the loss" in each for each in notes.warnings) != scatters


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"tau": -0.1}, "--tau: .* too small"),
        ({"phi": 50}, "--phi: .* too large"),
        ({"phi": "nan"}, "--phi: 'nan' is not a number"),
        ({"correlation_km": 0}, "--correlation-km: .* too small"),
        ({"attenuation": "pwri", "scatter": "on"}, "no known scatter. Give both --tau and --phi"),
    ],
)
def test_impossible_scatter(settings, message):
    with pytest.raises(InputError, match=message):
        damage_of(make_network(PIPES), zone=FLAT, magnitude=7, fragility="isoyama", **settings)
