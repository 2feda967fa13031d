"""Real earthquakes beside a plain numpy loop: each sample has its own event and its own field.

The loop draws the field by Cholesky on 2 km cells, and labels components with SciPy. It is written
apart from Quakeline, from the published coefficients, and the two must agree on the mean loss.
The plain loop builds its sparse matrix for each sample, and the tuned one edits it in place.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from quakeline.reliability.arrays import Floats, Ints

import sample_loops
from harness import DATA, apart, measure, measure_command, print_heading, print_row, require

NOTO, KUMAMOTO = DATA / "noto", DATA / "kumamoto"
ROADS: dict[str, Any] = {
    "network": NOTO / "roads.gpkg",
    "join": "ends",
    "sources": NOTO / "town_halls.csv",
    "zone": NOTO / "fault.geojson",
    "fragility": "road",
    "road_terrain": "hills",
}
EARTHQUAKES: dict[str, dict[str, Any]] = {
    "Three segments, Mw 7.5": {"segments": True, "magnitude": 7.5},
    "A moving rupture, Mw 6.5": {"zone_name": "輪島沖", "magnitude": 6.5},
}
LOOPS = {"Plain": sample_loops.scipy_afresh, "Tuned": sample_loops.scipy_components}
SAMPLES, LOOP_SAMPLES, REPEATS, CELL_KM = 10_000, 1_000, 3, 2


class Case(NamedTuple):
    """What the loop needs: the graph, each link's middle, and the geometry of the ruptures."""

    nodes: int
    tail: Ints
    head: Ints
    sources: Ints
    middle_km: Floats
    lowland_km: Floats
    """Each link's length, times its factor for terrain."""
    in_planes: list[Floats]
    """The middles along, down and off each fault plane."""
    plane_km: list[Floats]
    rupture_km: list[Floats]
    magnitude: float
    models: dict[str, Any]


def time_quakeline(settings: dict[str, Any]) -> tuple[dict[str, float], float, Case]:
    """Seconds for all the samples, the mean number of nodes cut off, and the loop's input."""
    from quakeline.geo.analyses.isolation import IsolationOptions
    from quakeline.geo.damage.survival import load_damage_and_scenario
    from quakeline.geo.hazard.coefficients import read_builtin
    from quakeline.geo.network.loading import load_network
    from quakeline.geo.network.road_tags import find_structures
    from quakeline.geo.sites.attachment import attach_sites
    from quakeline.geo.support.notes import Notes
    from quakeline.reliability.chunks import Chunk, map_chunks
    from quakeline.reliability.isolation.component_sampling import choose_places, sample_isolation
    from quakeline.reliability.progress import Progress

    options = IsolationOptions.read(ROADS | settings)
    network = load_network(options)
    damage, scenario = load_damage_and_scenario(network, options, Notes())
    supply = attach_sites(network, options, Notes()).supply

    def weigh(chunk: Chunk) -> float:
        states = damage.draw_split(chunk, supply.split)[1]
        return supply.weigh_cut_off(supply.reach(states), states).sum()

    def sample(full: bool, workers: int, samples: int = SAMPLES) -> float:
        run: dict[str, Any] = {"samples": samples, "seed": 0, "progress": Progress(workers=workers)}
        if not full:
            return sum(map_chunks(weigh, **run)) / samples
        places = choose_places(network.graph)
        found = sample_isolation(network.graph, damage, supply=supply, places=places, **run)
        return found.tally.cut_off.estimate().value

    sample(True, 1, 1)  # Loads the kernels.
    one, two, full = (
        measure(partial(sample, *how), REPEATS) for how in ((False, 1), (False, 2), (True, 2))
    )
    if one.answer != two.answer:
        raise SystemExit("The answer depends on the number of cores.")

    assert scenario
    assert scenario.events
    events, graph, link = scenario.events, supply.split.graph, supply.split.link
    middles = network.middles(link)
    on_structure = find_structures(network, "bridge") | find_structures(network, "tunnel")
    case = Case(
        graph.node_count,
        graph.tail,
        graph.head,
        supply.sources,
        middles / 1000,
        (network.length_km * np.where(on_structure, 1, 4))[link] * supply.split.share,
        [plane.to_plane(middles).T.copy() for plane in events.planes],
        [plane.size_km for plane in events.planes],
        [plane.size_km if events.whole else events.size_km for plane in events.planes],
        events.magnitude,
        dict(read_builtin()),
    )
    return {"one": one.seconds, "two": two.seconds, "full": full.seconds}, two.answer, case


def predict_intensity(case: Case, position: Floats) -> tuple[Floats, Floats]:
    """Morikawa & Fujiwara's median at Vs30 400, and the national map's sigma, both as intensity."""
    squares = []
    for (along, down, off), plane, rupture in zip(
        case.in_planes, case.plane_km, case.rupture_km, strict=True
    ):
        low = position * (plane - rupture)
        high = low + rupture
        beyond = along - along.clip(low[0], high[0]), down - down.clip(low[1], high[1])
        squares.append(beyond[0] ** 2 + beyond[1] ** 2 + off**2)
    km, law = np.sqrt(np.min(squares, axis=0)), case.models["morikawa_fujiwara"]["jma"]
    source = law["a"] * (case.magnitude - 16) ** 2 + law["c"]["crustal"]
    site = law["pd"] * np.log10(250 / 300) + law["ps"] * np.log10(400 / 350)
    path = law["b"]["crustal"] * km - np.log10(km + law["d"] * 10 ** (case.magnitude / 2))
    sigma = 0.23 - 0.03 * np.log10(km.clip(20, 30) / 20) / np.log10(1.5)
    return 2 * (source + site + path), 2 * sigma


def make_loop(
    case: Case, components: Callable[..., sample_loops.Step]
) -> Callable[[np.random.Generator], int]:
    cells, cell = np.unique(np.floor(case.middle_km / CELL_KM), axis=0, return_inverse=True)
    apart_km = CELL_KM * np.linalg.norm(cells[:, None] - cells, axis=2)
    factor = np.linalg.cholesky(np.exp(-3 * apart_km / 25.7))
    reach = components(case.nodes, case.tail, case.head, case.sources)
    served, shares = reach(np.ones(len(case.tail), dtype=bool)).sum(), case.models["scatter"]
    moves = (case.rupture_km[0] < case.plane_km[0]).any()
    fixed = predict_intensity(case, np.zeros(2))

    def step(random: np.random.Generator) -> int:
        median, sigma = predict_intensity(case, random.random(2)) if moves else fixed
        between, model = random.standard_normal(2)
        within = (factor @ random.standard_normal(len(cells)))[cell]
        intensity = median + sigma * (shares["tau_share"] * between + shares["phi_share"] * within)
        rate = 0.024 * np.exp(2.04 * (np.minimum(intensity, 7) - 6) + 0.7 * model - 0.7**2 / 2)
        up = random.random(len(rate)) < np.exp(-rate * case.lowland_km)
        return served - reach(up).sum()

    return step


def time_loop(name: str, case: Case, mean: float) -> float:
    """Seconds for as many samples as Quakeline drew, at the best of the loop's paces."""
    step, random, losses, seconds = make_loop(case, LOOPS[name]), np.random.default_rng(1), [], []
    for _ in range(REPEATS):
        started = time.perf_counter()
        losses += [step(random) for _ in range(LOOP_SAMPLES)]
        seconds.append(time.perf_counter() - started)
    if abs(np.mean(losses) - mean) > 5 * np.std(losses) / len(losses) ** 0.5:
        raise SystemExit(f"The loop cuts off {np.mean(losses)} nodes, and Quakeline {mean}.")
    return min(seconds) * SAMPLES / LOOP_SAMPLES


def time_commands() -> None:
    print_heading("Whole command, 10,000 samples, no pictures", "Seconds", "Peak MB")
    noto = [ROADS["network"], "--sources", ROADS["sources"], "--zone", ROADS["zone"], "--segments"]
    noto += ["--magnitude", 7.5, "--road-terrain", "hills"]
    noto += ["--demands", NOTO / "population.csv", "--weight", "people"]
    kumamoto = [KUMAMOTO / "roads.zip", "--hazard-map", KUMAMOTO / "intensity.tif"]
    kumamoto += ["--hazard-unit", "jma", "--scatter", "on", "--sources", KUMAMOTO / "places.csv"]
    for name, words in (("Noto", noto), ("Kumamoto, 126,390 links", kumamoto)):
        done = measure_command("isolation", *words, "--join", "ends", "--fragility", "road")
        print_row(name, f"{done.seconds:.1f}", f"{done.megabytes:,.0f}")


def main() -> None:
    require(NOTO, KUMAMOTO)
    print(f"\nSeconds for {SAMPLES:,} samples on Noto. The target is 15× on two cores, in 5 s.")
    print("Ratios are to the plain loop, and to the tuned one.")
    print_heading("Earthquake", *LOOPS, "One core", "Two cores", "All of isolation, two cores")
    for name, settings in EARTHQUAKES.items():
        ours, mean, case = apart(time_quakeline, settings)
        plain, tuned = (apart(time_loop, each, case, mean) for each in LOOPS)
        cells = (f"{s:.2f} ({plain / s:.0f}×, {tuned / s:.0f}×)" for s in ours.values())
        print_row(name, f"{plain:.1f}", f"{tuned:.1f}", *cells)
    time_commands()


if __name__ == "__main__":
    main()
