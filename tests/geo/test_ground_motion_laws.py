"""The laws against published tables, and the relations between measures and magnitudes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from quakeline.geo.hazard.coefficients import read_builtin
from quakeline.geo.hazard.laws import Boore2014, LawInputs, MorikawaFujiwara, Pwri, SiMidorikawa
from quakeline.geo.hazard.magnitudes import suggest_earthquake
from quakeline.geo.hazard.measures import GRAVITY_GAL, MEASURES, convert, to_level, to_value

MODELS = read_builtin()
PWRI, SI_MIDORIKAWA, BOORE = Pwri(MODELS), SiMidorikawa(MODELS), Boore2014(MODELS)
UNAMPLIFIED = 10 ** (2.367 / 0.852)
"""The Vs30, near 600 m/s, at which Fujimoto & Midorikawa's factor is 1."""


def median(law, measure, *inputs, **more):
    return to_value(np.asarray(law.ln_median(measure, LawInputs(*inputs, **more))), measure)


def test_pwri():
    assert median(PWRI, "pga", 7, 20) == approx(225.85, abs=0.005)
    found = PWRI.critical_km(np.array([200, 5000, np.inf]), LawInputs(7, 0))
    assert found == approx([24.21, 0, 0], abs=0.005)


@pytest.mark.parametrize(
    ("measure", "kind", "magnitude", "depth", "distance", "expected"),
    [
        ("pgv", "crustal", 7, 10, 20, 28.6422680 / 1.41),
        ("pgv", "interface", 8, 10, 50, 33.5061486 / 1.41),
        ("pgv", "intraslab", 7, 50, 50, 22.8791741 / 1.41),
        ("pga", "crustal", 7, 20, 30.9, 0.26785484 * GRAVITY_GAL),
        ("pga", "interface", 7, 50, 105.65, 0.08639215 * GRAVITY_GAL),
    ],
)
def test_si_midorikawa(measure, kind, magnitude, depth, distance, expected):
    found = median(SI_MIDORIKAWA, measure, magnitude, distance, depth, UNAMPLIFIED, kind)
    assert found == approx(expected, rel=1e-6)


def test_si_midorikawa_saturates():
    great, limit, less = (median(SI_MIDORIKAWA, "pga", each, 50) for each in (9, 8.3, 8.2))
    assert great == limit > less


def test_site_and_intensity():
    pgv = median(SI_MIDORIKAWA, "pgv", 7.9, 20, 20, 200, "interface")
    assert pgv == approx(115.28, abs=0.005)
    assert convert(np.log([pgv, 1]), "pgv", "jma") == approx([6.46, 2.165], abs=0.005)


@given(st.sampled_from([PWRI, SI_MIDORIKAWA]), st.floats(4, 9.5), st.floats(0, 500))
def test_the_critical_distance_inverts_the_law(law, magnitude, distance):
    at = LawInputs(magnitude, distance, 15, earthquake_type="intraslab")
    pga = np.array([np.exp(law.ln_median("pga", at)), np.inf])
    assert law.critical_km(pga, at) == approx([distance, 0], abs=1e-8)


@pytest.mark.parametrize("law", [SI_MIDORIKAWA, MorikawaFujiwara(MODELS)])
def test_crustal_sigma_falls_with_distance(law):
    tau, phi = law.sigmas("pgv", LawInputs(7, np.array([0, 20, 25, 30, 300.0])))
    total = [0.23 * np.log(10)] * 2 + [0.49158] + [0.20 * np.log(10)] * 2
    assert tau == approx(0.530 * np.array(total), rel=2e-5)
    assert phi == approx(0.848 * np.array(total), rel=2e-5)


@pytest.mark.parametrize("kind", ["interface", "intraslab"])
def test_subduction_sigma_falls_with_velocity_on_rock(kind):
    distance = np.linspace(10, 200, 40)
    pgv600 = median(SI_MIDORIKAWA, "pgv", 8, distance, 40, UNAMPLIFIED, kind)
    assert pgv600.min() < 25 < 50 < pgv600.max()
    tau, _ = SI_MIDORIKAWA.sigmas("pga", LawInputs(8, distance, 40, 200, kind))
    assert tau / 0.530 / np.log(10) == approx(np.interp(pgv600, (25, 50), (0.20, 0.15)))


@pytest.mark.parametrize(
    ("kind", "magnitude", "distance", "vs30", "z1400", "expected"),
    [
        ("crustal", 7, 20, 400, 250, (0.402420, 33.5090, 5.31062)),
        ("crustal", 7, 5, 200, 600, (0.899495, 148.488, 6.36291)),
        ("interface", 9, 30, 200, 250, (0.807286, 87.9021, 6.12720)),
        ("intraslab", 7, 70, 400, 250, (0.291709, 15.5263, 4.85198)),
    ],
)
def test_morikawa_fujiwara(kind, magnitude, distance, vs30, z1400, expected):
    law = MorikawaFujiwara(MODELS, z1400)
    found = [median(law, each, magnitude, distance, 10, vs30, kind) for each in MEASURES]
    assert np.divide(found, (GRAVITY_GAL, 1, 1)) == approx(expected, rel=5e-6)


@pytest.mark.parametrize(
    ("magnitude", "mechanism", "distance", "vs30", "pga", "pgv"),
    [
        (7, "strike-slip", 20, 400, (0.200024, 0.348, 0.495), (20.6835, 0.346, 0.552)),
        (7, "reverse", 0, 200, (0.461487, 0.348, 0.425), (67.9457, 0.346, 0.472)),
        (5, "strike-slip", 150, 250, (0.00257418, 0.373, 0.58518), (0.154293, 0.3735, 0.57803)),
    ],
)
def test_boore_2014(magnitude, mechanism, distance, vs30, pga, pgv):
    at = LawInputs(magnitude, distance, vs30=vs30, mechanism=mechanism)
    for measure, unit, expected in (("pga", GRAVITY_GAL, pga), ("pgv", 1, pgv)):
        found = (np.exp(BOORE.ln_median(measure, at)) / unit, *BOORE.sigmas(measure, at))
        assert found == approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("mercalli", "gal", "cms"),
    [(3, 10 ** (1.22 / 1.55), 10 ** (-0.78 / 1.47)), (8, 10 ** (9.6 / 3.7), 10 ** (5.11 / 3.16))],
)
def test_acceleration_and_velocity_of_one_mercalli_intensity_convert(mercalli, gal, cms):
    assert np.exp(convert(np.log([gal]), "pga", "pgv")) == approx(cms)


@given(st.sampled_from(MEASURES), st.sampled_from(MEASURES), st.floats(1, 7.4))
def test_a_conversion_can_be_undone(given, wanted, level):
    there = convert(np.array([level]), given, wanted)
    # Fujimoto & Midorikawa's two lines do not quite meet at intensity 4.
    assert convert(there, wanted, given) == approx(
        level, abs=0.12 if "jma" in (given, wanted) else 1e-9
    )
    assert convert(np.array([level + 0.2]), given, wanted) > there


@pytest.mark.parametrize("wanted", MEASURES)
def test_no_shaking_is_none_in_any_measure(wanted):
    assert to_value(convert(to_level([0.0], "pga"), "pga", wanted), wanted) == 0


def test_a_faults_length_suggests_its_magnitude():
    """By Matsuda, a fault of 20 km gives Mj 7.0; by Takemura, that is Mw 6.5."""
    assert suggest_earthquake(20, "reverse") == (6.5, 45, 2, 20)
    assert suggest_earthquake(400, "interface").magnitude == approx(8.6, abs=0.05)
