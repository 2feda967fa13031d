"""How often the stated 95 % intervals hold the truth when shaking scatters, as a Markdown table.

Each seed is an independent run. The star's truth is in closed form, and the gas network's is one
far longer run. `--full` adds the two costly cases, and takes about ten minutes more.
"""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import ndtr

from quakeline.geo.analyses.restoration import RestorationOptions
from quakeline.geo.analyses.restoration.restoration_inputs import load_inputs
from quakeline.geo.damage.scenario_loading import load_scenario
from quakeline.geo.network.loading import load_network
from quakeline.geo.sample.town import write_sample
from quakeline.geo.support.notes import Notes
from quakeline.reliability.access.accessibility import Total, measure_access
from quakeline.reliability.access.shortest_paths import Routes
from quakeline.reliability.arrays import Bools, Floats
from quakeline.reliability.damage import Damage
from quakeline.reliability.distribution import Distribution
from quakeline.reliability.estimates import Z95, Estimate, share_error
from quakeline.reliability.exact import Budget, Importance, assess, assess_links
from quakeline.reliability.failure_statistics import ModeUnits, describe_failures
from quakeline.reliability.isolation.component_sampling import sample_isolation
from quakeline.reliability.progress import Progress
from quakeline.reliability.restoration.restoration_problem import Plan
from quakeline.reliability.restoration.simulation import simulate

from harness import print_heading, print_row

SEEDS, SIZES = 300, (500, 5000)
LONGER = 60
"""The run that stands for the truth has this many times the samples of the largest."""
RANKS = (5, 50, 95)
PEOPLE = 2.0 ** np.arange(8)
TAU, PHI, BETA = 0.348, 0.495, 0.6
LIMIT_MIN, MIN_PER_KM = 10.0, 2.0
SOLVED = "reliability, each earthquake solved"

Interval = tuple[ArrayLike, ArrayLike]
"""A centre and a half-width."""


@dataclass(frozen=True, eq=False)
class Case:
    """It calls what the commands call, but reads the files and the scenario only once."""

    settings: dict[str, Any]

    @cached_property
    def loaded(self) -> tuple[Any, ...]:
        options = RestorationOptions.read(self.settings)
        network = load_network(options)
        inputs, scenario = (
            load_inputs(network, options, Notes()),
            load_scenario(network, options, Notes()),
        )
        split = inputs.problem.supply.split
        minutes = MIN_PER_KM * network.length_km[split.link] * split.share
        routes = Routes(split.graph, inputs.problem.supply.sources, minutes)
        return (
            network.graph,
            inputs.problem,
            routes,
            scenario,
            scenario.model(Damage.of(network.graph, 1.0)),
        )

    def run(self, samples: int, seed: int) -> Iterator[tuple[str, Interval]]:
        graph, problem, routes, scenario, model = self.loaded
        supply, damage = problem.supply, problem.damage
        sampling: dict[str, Any] = {
            "samples": samples,
            "seed": seed,
            "progress": Progress(workers=1),
        }

        tally = sample_isolation(graph, damage, supply=supply, **sampling).tally
        yield "isolation: mean cut off", around(tally.cut_off.estimate())
        yield from rank("isolation: cut off", tally.cut_off_distribution, RANKS)
        reached = tally.reached[supply.demands]
        yield (
            "isolation: a place's chance",
            (reached / samples, Z95 * share_error(reached, samples)),
        )

        modes = [ModeUnits(slice(0, each.count), each.repairs) for each in scenario.units]
        moves = bool(scenario.events and scenario.events.moves)
        found = describe_failures(
            model, model, modes, scenario.quadrature, rupture_moves=moves, **sampling
        )
        links = np.flatnonzero(damage.link_survival < 1)
        yield "damage: expected failures", around(found.expected[0])
        yield (
            "damage: a link's chance",
            (found.chance[0, links], Z95 * found.chance_error[0, links]),
        )

        usable, marks = np.ones(len(supply.sources)), np.array([LIMIT_MIN])
        access = measure_access(
            supply, routes, damage, source_survival=usable, limit=LIMIT_MIN, marks=marks, **sampling
        )
        yield "access: mean outside", around(access.totals.estimate(Total.OUTSIDE))
        yield from rank("access: outside", access.outside, RANKS[1:])

        played = simulate(problem, [Plan("simultaneous")], np.ones(1), **sampling)
        curve = played.restoration.curve
        day = np.searchsorted(curve.days, 1)
        yield "restoration: share on day 1", (curve.served[day], Z95 * curve.error[day])
        yield "restoration: mean days lost", around(curve.mean_days)
        yield "restoration: day the mean is 99 %", around(curve.milestones[0.99])
        yield from rank("restoration: days to 90 %", played.days_to_most, RANKS[1:])
        yield "reliability", self.assess(Budget.of(0.01, samples=samples), seed)

    def assess(self, budget: Budget, seed: int, *, importance: bool = False) -> Interval:
        """Asking for `importance`, as the command does, has each earthquake solved exactly."""
        problem = self.loaded[1]
        supply = problem.supply
        answer = (assess_links if importance else assess)(
            supply.split.graph,
            problem.piece_damage,
            terminals=supply.demands,
            sources=supply.sources,
            budget=budget,
            seed=seed,
            progress=Progress(workers=1),
        )
        found = answer.reliability if isinstance(answer, Importance) else answer
        return (found.low + found.high) / 2, (found.high - found.low) / 2


def around(figure: Estimate) -> Interval:
    return figure.value, Z95 * figure.error


def rank(name: str, losses: Distribution, ranks: tuple[int, ...]) -> Iterator[tuple[str, Interval]]:
    return ((f"{name}, p{each}", around(losses.percentile(each))) for each in ranks)


def holds(interval: Interval, truth: ArrayLike) -> Bools:
    return np.abs(np.subtract(interval[0], truth)) <= np.add(interval[1], 1e-9)


def make_star(folder: Path) -> Case:
    """Eight short links from one source, which all feel the same shaking: half their median."""
    turns = np.arange(len(PEOPLE)) * 2 * np.pi / len(PEOPLE)
    tips = 500 + 5 * np.column_stack([np.cos(turns), np.sin(turns)])
    layers = {
        "network": {"geometry": [shapely.LineString([(500, 500), tip]) for tip in tips]},
        "sources": {"geometry": [shapely.Point(500, 500)]},
        "demands": {"geometry": shapely.points(tips), "people": PEOPLE},
        "hazard_map": {"geometry": [shapely.box(0, 0, 1000, 1000)], "value": [300]},
    }
    files = {name: folder / f"{name}.gpkg" for name in layers}
    for name, columns in layers.items():
        gpd.GeoDataFrame(columns, crs=6677).to_file(files[name])
    shaking = {"hazard_unit": "gal", "median": 600, "tau": TAU, "phi": PHI}
    return Case({**files, **shaking, "weight": "people"})


def solve_star() -> dict[str, ArrayLike]:
    """Given the shaking, links are independent. State n loses the n people of its set bits."""
    deviate, weight = np.polynomial.hermite_e.hermegauss(120)
    weight, total = weight / weight.sum(), PEOPLE.sum()
    fails = ndtr((np.log(0.5) + np.hypot(TAU, PHI) * deviate) / BETA)[:, None]
    broken, mean = np.bitwise_count(np.arange(int(total) + 1)), float(weight @ fails[:, 0])

    def at_most(day: float) -> Floats:
        """The chance of each loss or less. A repair is still under way with chance exp(−day)."""
        out = fails * np.exp(-day)
        return (weight @ (out**broken * (1 - out) ** (len(PEOPLE) - broken))).cumsum()

    def find_day(share: float) -> float:
        def excess(day: float) -> float:
            return float(at_most(day)[int(total / 10)] - share)

        return brentq(excess, 0, 50) if excess(0) < 0 else 0.0

    losses = {each: np.searchsorted(at_most(0), each / 100) for each in RANKS}
    return {
        "isolation: mean cut off": mean * total,
        "isolation: a place's chance": 1 - mean,
        "damage: expected failures": mean * len(PEOPLE),
        "damage: a link's chance": mean,
        "access: mean outside": mean * total,
        "restoration: share on day 1": 1 - mean * np.exp(-1),
        "restoration: mean days lost": mean,
        "restoration: day the mean is 99 %": np.log(mean / 0.01),
        "reliability": at_most(0)[0],
        **{f"isolation: cut off, p{each}": loss for each, loss in losses.items()},
        **{f"access: outside, p{each}": loss for each, loss in losses.items()},
        **{f"restoration: days to 90 %, p{each}": find_day(each / 100) for each in RANKS},
    }


def make_gas(folder: Path) -> Case:
    town = write_sample(folder).with_suffix(".gpkg")
    layers = {"sources": "gas_supplies", "demands": "gas_customers", "zone": "fault_zone"}
    shaking = {"magnitude": 7, "attenuation": "morikawa-fujiwara", "fragility": "hazus"}
    files = {name: f"{town}|{layer}" for name, layer in layers.items()}
    return Case({"network": town, "layer": "gas_pipes", "weight": "people", **files, **shaking})


def measure_coverage(case: Case, truth: dict[str, ArrayLike], samples: int) -> dict[str, float]:
    """A figure of every place or link counts as the share of them that were covered."""
    covered: dict[str, float] = {}
    for seed in range(SEEDS):
        for name, interval in case.run(samples, seed):
            covered[name] = covered.get(name, 0) + holds(interval, truth[name]).mean() / SEEDS
    return covered


def main() -> None:
    full = "--full" in sys.argv
    gas_sizes = SIZES if full else SIZES[:1]
    with tempfile.TemporaryDirectory() as folder:
        star, gas = make_star(Path(folder)), make_gas(Path(folder) / "town")
        of_star = solve_star()
        of_gas = {name: value for name, (value, _) in gas.run(LONGER * gas_sizes[-1], SEEDS)}
        columns = {
            f"{name}, {samples:,}": measure_coverage(case, truth, samples)
            for name, case, truth, sizes in (
                ("Star", star, of_star, SIZES),
                ("Gas", gas, of_gas, gas_sizes),
            )
            for samples in sizes
        }
        first = next(iter(columns.values()))
        if full:
            solved = (
                star.assess(Budget(samples=SIZES[0]), seed, importance=True)
                for seed in range(SEEDS)
            )
            first[SOLVED] = float(np.mean([holds(each, of_star["reliability"]) for each in solved]))
    print_heading("Per cent covered", *columns)
    for name in first:
        print_row(
            name, *(f"{100 * each[name]:.0f}" if name in each else "" for each in columns.values())
        )


if __name__ == "__main__":
    main()
