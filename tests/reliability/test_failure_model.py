"""Modes that know where they act, against closed forms."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import log_ndtr

from quakeline.reliability.capacity_curves import lognormal_hazard
from quakeline.reliability.chunks import Chunk
from quakeline.reliability.damage import Damage
from quakeline.reliability.distribution import Distribution
from quakeline.reliability.events import Events
from quakeline.reliability.failure_model import FailureModel, Placement
from quakeline.reliability.graph import Graph
from quakeline.reliability.modal_damage import ModalDamage
from quakeline.reliability.split import split_links
from quakeline.reliability.states import unpack

CHAIN = Graph.of(3, [(0, 1), (1, 2)])
HALVED = split_links(CHAIN, np.array([0]), np.array([0.5]))[0]
ROAD, BRIDGE = 0.2, -np.log(0.6)


def constant(hazards, events):
    return np.repeat(np.array(hazards, dtype=float)[:, None], len(events), axis=1)


def make_damage(rows, hazards, *, assets=(), lasting=(), nodes=1):
    """Each row is an element, a unit, a start and an end."""
    element, unit, start, end = np.transpose(rows)
    units = np.arange(len(hazards))
    model = FailureModel(
        2, partial(constant, hazards), Placement.of(element, unit, 1, start, end),
        np.isin(units, assets), ~np.isin(units, lasting), np.zeros(5), np.zeros(5), np.full(5, np.inf),
    )  # fmt: skip
    return ModalDamage.from_model(model, Events.quadrature(nodes, scatter=False))


def draw_pieces(damage, *, by_way_of_links):
    """Which of the three pieces are up, in many states."""
    chunks = [Chunk(0, index) for index in range(60)]
    if by_way_of_links:
        pairs = [damage.draw_split(chunk, HALVED) for chunk in chunks]
        assert all(
            (whole.link_up[0] == cut.link_up[0] & cut.link_up[1]).all() for whole, cut in pairs
        )
        return np.hstack([unpack(cut.link_up, 512) for _, cut in pairs])
    return np.hstack(
        [unpack(damage.on_pieces(HALVED).draw(chunk).link_up, 512) for chunk in chunks]
    )


@pytest.mark.parametrize("by_way_of_links", [False, True])
@pytest.mark.parametrize("where", [(0.1, 0.3), (0.2, 0.2), (0, 0)])
def test_a_bridge_stays_on_its_own_side_of_a_site(where, by_way_of_links):
    damage = make_damage([(0, 0, 0, 1), (0, 1, *where)], [ROAD, BRIDGE], assets=[1])
    expected = np.exp(-ROAD / 2) * np.array([0.6, 1])
    assert damage.on_pieces(HALVED).given_event is None
    assert damage.on_pieces(HALVED).link_survival == approx([*expected, 1])
    assert draw_pieces(damage, by_way_of_links=by_way_of_links)[:2].mean(axis=1) == approx(
        expected, abs=0.01
    )


@pytest.mark.parametrize("by_way_of_links", [False, True])
def test_an_asset_takes_all_that_it_covers_with_it(by_way_of_links):
    damage = make_damage([(0, 0, 0.4, 1), (1, 0, 0, 0.1)], [BRIDGE], assets=[0])
    assert damage.given_event
    up = draw_pieces(damage, by_way_of_links=by_way_of_links)
    assert (up == up[0]).all()
    assert up.mean() == approx(0.6, abs=0.01)


def test_strengthening_leaves_a_lasting_mode_and_closing_overrides_all():
    damage = make_damage([(0, 0, 0, 1), (0, 1, 0.1, 0.3)], [ROAD, BRIDGE], lasting=[0])
    stronger = damage.clip_links(low=0.9).on_pieces(HALVED)
    assert stronger.link_survival == approx([0.9 * np.exp(-ROAD / 2), np.exp(-ROAD / 2), 1])
    fixed = damage.clip_links(np.array([0.81, 0]), np.array([0.81, 0])).on_pieces(HALVED)
    assert fixed.link_survival == approx([0.9, 0.9, 0])


@given(
    st.lists(st.floats(0, 3) | st.just(np.inf), min_size=2, max_size=2),
    st.integers(1, 512),
    st.floats(0, 1),
)
def test_compiled_draws_are_those_of_the_plain_method(hazards, size, low):
    damage = make_damage([(0, 0, 0, 1), (1, 0, 0, 1), (1, 1, 0, 1), (3, 1, 0, 1)], hazards, nodes=2)
    plain = Damage(damage.link_survival, damage.node_survival, damage.given_event)
    ours, theirs = (
        each.clip_links(low).draw_split(Chunk(1, 2, size), HALVED)[1] for each in (damage, plain)
    )
    assert (ours.link_up == theirs.link_up).all()
    assert (ours.node_up == theirs.node_up).all()


def test_the_lognormal_table_agrees_with_scipy():
    z = np.linspace(-12, 30, 10_001)[None]
    assert lognormal_hazard(0.4 * z, np.array([0.4])) == approx(-log_ndtr(-z), rel=1e-10, abs=1e-12)


def test_a_quadrature_averages_a_lognormal_and_the_position():
    nodes = Events.quadrature(1024, scatter=True)
    assert nodes.weights @ np.exp(1.3 * nodes.between_event) == approx(np.exp(1.3**2 / 2))
    assert nodes.weights @ (nodes.position.prod(axis=1) * nodes.between_event**2) == approx(
        0.25, rel=0.02
    )


def test_a_percentiles_interval_covers_it_as_often_as_it_says():
    covered = []
    for seed in range(400):
        losses = Distribution()
        losses.add(np.random.default_rng(seed).lognormal(size=1000))
        covered.append((found := losses.percentile(95)).low <= np.exp(1.644854) <= found.high)
    assert np.mean(covered) == approx(0.95, abs=0.03)


def test_a_distribution_stays_small_and_keeps_four_digits():
    values, losses = np.random.default_rng(0).lognormal(size=400_000), Distribution()
    for batch in np.split(values, 100):
        losses.add(batch)
    assert (len(losses.values) < 150_000, losses.samples) == (True, 400_000)
    assert losses.percentile(50).value == approx(np.median(values), rel=2e-4)
    assert losses.exceedance([2]) == approx((values > 2).mean(), rel=1e-3)
