"""Restoration on trees, against closed forms, quadrature and enumeration."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from quakeline.reliability.graph import Graph
from quakeline.reliability.progress import Cancelled, Progress
from quakeline.reliability.restoration.analytic import solve_tree
from quakeline.reliability.restoration.time_distributions import TooLarge
from quakeline.reliability.restoration.tree import find_tree

from support.repairs import calculate, chain, damaged_trees, enumerate_rejoining, make_problem

strategies = st.sampled_from(["sequential", "simultaneous"])


def chances_at(restoration, demand, days):
    return [restoration.service.chance_on(day)[demand] for day in days]


@pytest.mark.parametrize("links", [1, 3, 600])
def test_equal_rates_and_certain_damage_give_erlang(links):
    erlang = stats.gamma(links, scale=2)
    days = erlang.ppf([0.001, 0.2, 0.5, 0.9, 0.999])
    problem = make_problem(chain(links), days=2, weight=np.arange(links + 1) == links)
    restoration = calculate(problem, "sequential", days)
    assert chances_at(restoration, -1, days) == pytest.approx(erlang.cdf(days), abs=1e-5)
    assert restoration.service.mean[-1] == pytest.approx(erlang.mean())
    assert restoration.service.variance[-1] == pytest.approx(erlang.var())
    for share, day in restoration.curve.milestones.items():
        assert day.value == pytest.approx(erlang.ppf(share), rel=2e-4)


def test_a_long_chain_that_may_survive_gives_a_binomial_mixture():
    days, broken = np.array([0, 2, 10, 25]), np.arange(1, 201)
    restoration = calculate(make_problem(chain(200), 0.95), "sequential", days)
    mixture = stats.gamma.cdf(days[:, None], broken) @ stats.binom.pmf(broken, 200, 0.05)
    assert chances_at(restoration, -1, days) == pytest.approx(0.95**200 + mixture, abs=1e-5)


def test_the_longest_of_equal_repairs_has_harmonic_moments():
    days, ranks = np.array([5, 12, 20]), np.arange(1, 301)
    restoration = calculate(make_problem(chain(300), days=2), "simultaneous", days)
    assert chances_at(restoration, -1, days) == pytest.approx(
        (-np.expm1(-days / 2)) ** 300, abs=1e-5
    )
    assert restoration.rejoin.mean[-1] == pytest.approx((2 / ranks).sum(), rel=1e-8)
    assert restoration.rejoin.variance[-1] == pytest.approx((4 / ranks**2).sum(), rel=1e-8)


def test_times_of_very_different_scales_keep_their_accuracy():
    days, fast, slow = np.array([1e-4, 0.003, 1, 400, 30_000]), 0.001, 500
    restoration = calculate(make_problem(chain(2), days=[fast, slow]), "sequential", days)
    both = 1 - (slow * np.exp(-days / slow) - fast * np.exp(-days / fast)) / (slow - fast)
    assert chances_at(restoration, 1, days) == pytest.approx(-np.expm1(-days / fast), abs=2e-5)
    assert chances_at(restoration, 2, days) == pytest.approx(both, abs=2e-5)


@pytest.mark.parametrize("variation", [0.05, 0.5, 3])
def test_lognormal_repairs_match_quadrature(variation):
    sigma = np.sqrt(np.log1p(variation**2))
    one, two, local = (stats.lognorm(sigma, scale=m * np.exp(-(sigma**2) / 2)) for m in (2, 3, 1))
    problem = make_problem(
        chain(2), [0, 0.3], [2, 3], law="lognormal", variation=variation, local=1
    )

    def longest(day):
        return one.cdf(day) * (0.3 + 0.7 * two.cdf(day))

    days = [3, 4, 9]
    restoration = calculate(problem, "simultaneous", days)
    expected = [
        integrate.quad(lambda t, d=day: longest(d - t) * local.pdf(t), 0, day, points=[1])[0]
        for day in days
    ]
    assert chances_at(restoration, 2, days) == pytest.approx(expected, abs=2e-5)
    mean = integrate.quad(lambda x: (1 - longest(np.exp(x))) * np.exp(x), -20, 14, points=[0, 1, 2])
    assert restoration.service.mean[2] == pytest.approx(mean[0] + 1, rel=1e-6)


@settings(max_examples=25)
@given(damaged_trees(), strategies)
def test_fixed_repairs_match_enumeration_even_on_the_day_of_a_jump(tree, strategy):
    problem, days = make_problem(*tree, law="fixed"), [0, 0.1, 0.3, 1, 2.5, 2.7, 3.14, 1000]
    probability, times = enumerate_rejoining(problem, strategy)
    restoration, times = calculate(problem, strategy, days), times.round(9)
    for day in days:
        assert restoration.service.chance_on(day) == pytest.approx(probability @ (times <= day))
    mean = probability @ times
    assert restoration.service.mean == pytest.approx(mean)
    assert restoration.service.variance == pytest.approx(probability @ times**2 - mean**2, abs=1e-9)
    for share, day in restoration.curve.milestones.items():
        enough = [
            t for t in np.unique(times) if (probability @ (times <= t)).mean() >= share - 1e-9
        ]
        assert day.value == pytest.approx(enough[0])


def test_fixed_times_with_no_common_measure_are_rounded_openly():
    problem = make_problem(chain(2), 0.5, [np.pi, np.e], law="fixed")
    tree = find_tree(problem, sequential=True)
    restoration = solve_tree(problem, tree, np.array([3.0]), Progress())
    assert restoration.rounded_to == pytest.approx(1e-4)
    assert restoration.service.chance_on(3) == pytest.approx([1, 0.5, 0.5])


def test_fixed_times_are_never_rounded_coarsely():
    with pytest.raises(TooLarge):
        calculate(make_problem(chain(2), 0.5, [np.pi, 1000 * np.e], law="fixed"), "sequential", [1])


def test_a_site_inside_a_link_does_not_make_it_two_repairs():
    problem = make_problem(chain(1), 0.25, 4, cuts=[(0, 0.5)])
    assert calculate(problem, "sequential", [1]).rejoin.mean == pytest.approx([0, 3, 2])


@pytest.mark.parametrize(
    ("ends", "sources", "is_tree"),
    [
        ([(0, 1), (1, 2), (2, 0)], [0], False),
        ([(0, 1), (0, 1)], [0], False),
        ([(0, 1), (1, 2)], [0, 2], False),
        ([(0, 1), (2, 3)], [0, 2], True),
        ([(0, 1), (1, 1), (2, 3), (2, 3)], [0], True),
    ],
)
def test_only_a_single_way_to_each_node_is_a_tree(ends, sources, is_tree):
    problem = make_problem(Graph.of(4, ends), 0.5, sources=sources)
    assert (find_tree(problem, sequential=True) is not None) == is_tree


def test_calculation_can_be_cancelled():
    problem, progress = make_problem(chain(5)), Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        solve_tree(problem, find_tree(problem, sequential=True), np.ones(1), progress)
