"""Published and worked values of the hazard models."""

import numpy as np
import pytest
from pytest import approx

from quakeline.geo.damage import liquefaction
from quakeline.geo.damage.pipe_strain import Ground, Pipe, straight_strain, tee_factors
from quakeline.geo.damage.repair_rates import repair_rate
from quakeline.geo.hazard.coefficients import load_models, read_builtin
from quakeline.geo.hazard.fault_plane import FaultZone
from quakeline.geo.hazard.laws import LawInputs, Pwri
from quakeline.geo.support.errors import InputError
from quakeline.geo.support.notes import Notes

MODELS = read_builtin()


@pytest.mark.parametrize(
    ("law", "area"),
    [
        ("sato", 1.88e-15 * 10 ** (26.6 * 2 / 3)),
        ("wells-coppersmith", 758.578),
        ("strasser", 1541.70),
    ],
)
def test_rupture_area(law, area):
    zone = FaultZone(0, 0, 0, 130, 70, 30, 2)
    assert zone.rupture_size(7, MODELS["rupture_area"][law]).prod() == approx(area, rel=1e-5)
    assert zone.rupture_size(9, MODELS["rupture_area"][law]).tolist() == [130, 70]


def test_liquefaction():
    total, effective = 18 * 6, 18 * 6 - 9.8 * 4.5
    resistance = liquefaction.resistance(10, effective, np.array([0.25, 0.02, 1.0]))
    load = liquefaction.load(250, 6, total, effective)
    assert (resistance[0], load) == approx((0.2728, 0.3921), abs=5e-5)
    assert resistance[0] / load == approx(0.696, abs=5e-4)
    assert resistance[1] - resistance[2] == approx(0.24)
    assert 250 * resistance[0] / load == approx(173.9, abs=0.05)
    assert Pwri(MODELS).critical_km(np.array([173.9]), LawInputs(7, 0)) == approx(29.8, abs=0.05)


def test_straight_pipe():
    ground = Ground(*Ground.summarise(np.array([25, 5]), np.array([89.4, 172.9])), 760, 17)
    displacement = ground.displacement(0.113, 2.01)
    assert ground.period == approx(1.543, abs=5e-4)
    assert displacement == approx(0.0351, abs=5e-5)
    assert ground.wavelength == approx(217.72, abs=0.05)
    assert np.pi * displacement / ground.wavelength == approx(5.07e-4, abs=5e-7)
    strain = straight_strain(Pipe(1.0, 0.009, 2.1e8), ground, displacement, friction=10)
    assert strain == approx(4.08e-4, abs=5e-7)


def test_tee():
    branch, main = Pipe(0.1652, 0.005, 2.06e8), Pipe(0.3185, 0.0069, 2.06e8)
    assert tee_factors(branch, main, 200, subgrade=20_000) == approx((0.10137, 0.03039), abs=5e-6)


@pytest.mark.parametrize(
    ("model", "shaking", "rate", "within"),
    [
        ("hazus", 50, 0.6648, 5e-5),
        ("ala", 50, 0.1208, 5e-5),
        ("isoyama", 500, 0.385, 5e-4),
        ("isoyama", 90, 0, 0),
    ],
)
def test_repair_rates(model, shaking, rate, within):
    assert repair_rate(MODELS[model], np.log([shaking])) == approx(rate, abs=within)


def test_a_file_changes_only_the_coefficients_that_it_names(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text("[pwri]\nscale_gal = 49\n[isoyama.material]\npolyethylene = 0.1\n")
    models = load_models(path, Notes())
    assert np.exp(Pwri(models).ln_median("pga", LawInputs(7, 20))) == approx(2 * 225.85, abs=0.01)
    assert models["isoyama"]["material"] == {**MODELS["isoyama"]["material"], "polyethylene": 0.1}


@pytest.mark.parametrize("line", ["scale = 3", "decay = -1", "decay = 'x'", "decay = nan"])
def test_a_wrong_coefficient_is_refused(tmp_path, line):
    (tmp_path / "mine.toml").write_text(f"[pwri]\n{line}")
    with pytest.raises(InputError, match=r"mine.toml: 'pwri\."):
        load_models(tmp_path / "mine.toml", Notes())
