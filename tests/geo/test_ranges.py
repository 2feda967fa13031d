"""The typical outcome and its range, against values that are worked out another way."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr

from quakeline.geo import analyse
from quakeline.geo.results.ranges import LossRange
from quakeline.reliability import distribution
from quakeline.reliability.distribution import Distribution
from quakeline.reliability.estimates import Estimate

from support.files import write_shapes
from support.scenarios import mesh
from support.zones import make_network, sites_at

TAU, PHI, RANGE_KM = 0.348, 0.495, 8.5
VILLAGES_KM = 0.5 * np.arange(30)
PEOPLE = 10.0 + np.arange(30) ** 2
DAYS = [0, 0.5, 1, 2]


@pytest.fixture
def villages(tmp_path):
    """A row of villages, each on one short link from a source of its own."""
    east = 1000 * VILLAGES_KM + 1
    homes = write_shapes(tmp_path / "homes.gpkg", [f"POINT({x} 5)" for x in east], people=PEOPLE)
    return make_network([f"{x} 0,{x} 5" for x in east]), {
        **mesh(tmp_path, [450], "gal", step=1e5),
        **{"median": 600, "tau": TAU, "phi": PHI, "correlation_km": RANGE_KM},
        "sources": sites_at([(x, 0) for x in east]),
        "demands": homes,
        "weight": "people",
        "samples": 20_000,
    }


@pytest.fixture(scope="module")
def waits():
    """Each village's days without service in each of many earthquakes, in plain NumPy."""
    random, count = np.random.default_rng(7), 100_000
    correlation = np.exp(-3 * np.abs(VILLAGES_KM[:, None] - VILLAGES_KM) / RANGE_KM)
    scatter = random.multivariate_normal(0 * PEOPLE, TAU**2 + PHI**2 * correlation, count)
    broken = random.random(scatter.shape) < ndtr((np.log(450 / 600) + scatter) / 0.6)
    return broken * random.exponential(size=scatter.shape)


def check_percentiles(summary, name, simulated):
    for rank in (5, 50, 95):
        found, error = summary[f"{name}_p{rank}"], summary[f"{name}_p{rank}_error"]
        assert found == approx(np.percentile(simulated, rank), abs=4 * error)
        assert error < 0.01 * np.percentile(simulated, 95)


def test_restorations_bands_hold_their_share_of_other_earthquakes(villages, waits):
    network, settings = villages
    summary = analyse("restoration", network, **settings, days=DAYS).summary
    for band in summary["bands"]:
        served = 1 - (waits > band["day"]) @ PEOPLE / PEOPLE.sum()
        for rank in (5, 25, 50, 75, 95):  # Many earthquakes tie at 100 %.
            assert np.mean(served < band[f"p{rank}"] - 1e-9) < rank / 100 + 0.012
            assert np.mean(served <= band[f"p{rank}"] + 1e-9) > rank / 100 - 0.012

    check_percentiles(summary, "without_service", (waits > 0) @ PEOPLE)
    weights = np.broadcast_to(PEOPLE, waits.shape)
    days = np.quantile(waits, 0.9, axis=1, weights=weights, method="inverted_cdf")
    check_percentiles(summary, "days_to_90", days)


def test_access_gives_the_range_of_other_earthquakes(villages, waits):
    network, settings = villages
    summary = analyse("access", network, **settings).summary
    check_percentiles(summary, "outside", (waits > 0) @ PEOPLE)
    check_percentiles(summary, "cut_off", (waits > 0) @ PEOPLE)


@pytest.mark.parametrize(
    ("figures", "least", "told"),
    [
        ([(1625, 0), (1641, 6), (2143, 30)], 1625, "about 1,640 people; .* 1,625 and 2,140"),
        ([(90, 5), (1410, 90), (1440, 600)], 0, "about 1,400 people; .* 90 and 1,400"),
    ],
)
def test_rounding_passes_neither_the_least_loss_nor_the_typical_one(figures, least, told):
    spread = LossRange(*(Estimate.with_error(*each) for each in figures), least=least)
    assert re.search(told, spread.describe("people"))


def test_distributions_join_however_many_values_they_hold(monkeypatch):
    monkeypatch.setattr(distribution, "_MOST_VALUES", 50)
    values = np.random.default_rng(0).integers(40, size=600)
    parts = [Distribution.of(each) for each in np.split(values, 20)]
    joined = sum(parts[1:10], parts[0]) + sum(parts[11:], parts[10])
    assert joined.exceedance(range(40)) == approx([np.mean(values > at) for at in range(40)])
    assert (joined.samples, parts[0].samples) == (600, 30)


def test_a_percentile_beside_a_step_has_an_error_that_reaches_across_it():
    """4.5 % of earthquakes lose nothing, so the 5th percentile is 60, but samples often say 0."""
    losses = 60.0 * (np.random.default_rng(0).random((200, 500)) > 0.045)
    found = [Distribution.of(each).percentile(5) for each in losses]
    assert np.mean([each.value == 0 for each in found]) > 0.2
    assert np.mean([abs(each.value - 60) <= 1.96 * each.error for each in found]) > 0.95
