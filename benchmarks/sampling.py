"""Sampling beside the per-sample loops of `sample_loops.py`, and the whole isolation command.

Each contender has a process of its own, and its time includes drawing the damage. Quakeline's also
includes preparing the graph, while the loops' does not. The loops use one core, as written. Each
contender keeps the best of three times. Every loop must give Quakeline's very answer on the same
states, and agree with it on states of its own.
"""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from quakeline.reliability.arrays import Bools, Floats, Ints

import sample_loops
from harness import (
    BWSN,
    KOCHI,
    PORTO_ALEGRE,
    apart,
    measure,
    measure_command,
    peak_megabytes,
    print_heading,
    print_row,
    require,
)

SHELTERS = KOCHI.with_name("shelters.geojson")
NETWORKS = {
    "Kochi": (KOCHI, SHELTERS),
    "BWSN_Network_2": (BWSN, None),
    "Porto Alegre": (PORTO_ALEGRE, PORTO_ALEGRE.with_name("poa_points_of_interest.csv")),
}
SURVIVALS = (0.9, 0.99)
SEARCH = "SciPy, search"
LOOPS: dict[str, Callable[..., sample_loops.Step]] = {
    "SciPy": sample_loops.scipy_components,
    SEARCH: sample_loops.scipy_search,
    "igraph": sample_loops.igraph_components,
    "rustworkx": sample_loops.rustworkx_components,
    "networkx": sample_loops.networkx_components,
}
SUPPLY_SAMPLES, ISOLATION_SAMPLES, CHECKED_STATES, LOOP_SECONDS = 50_000, 20_000, 8, 0.3
REPEATS = 3


class Case(NamedTuple):
    """A network cut at its sources, and a few damage states with what Quakeline finds in them."""

    nodes: int
    tail: Ints
    head: Ints
    sources: Ints
    survival: float
    link_up: Bools
    reached: Bools


class Pace(NamedTuple):
    microseconds: float
    """For each sample: CPU time on one core, and time by the clock on two."""
    megabytes: float


def prepare(path: Path, sources: Path | None) -> list[Case]:
    from quakeline.geo.analyses.isolation import IsolationOptions
    from quakeline.geo.network.loading import load_network
    from quakeline.geo.sites.attachment import attach_sites
    from quakeline.geo.support.notes import Notes
    from quakeline.reliability.chunks import Chunk
    from quakeline.reliability.damage import Damage
    from quakeline.reliability.states import unpack

    options = IsolationOptions.read({"network": path, "sources": sources, "survival": 1})
    supply = attach_sites(load_network(options), options, Notes()).supply
    graph, cases = supply.split.graph, []
    for survival in SURVIVALS:
        states = Damage.of(graph, survival).draw(Chunk(1, 0, CHECKED_STATES))
        found = (unpack(words, states.size).T for words in (states.link_up, supply.reach(states)))
        cases.append(
            Case(graph.node_count, graph.tail, graph.head, supply.sources, survival, *found)
        )
    return cases


def time_quakeline(case: Case, full: bool) -> tuple[list[Pace], float]:
    """The pace on one core and on two, and the mean share of nodes with supply."""
    from quakeline.reliability.chunks import map_chunks
    from quakeline.reliability.damage import Damage
    from quakeline.reliability.graph import Graph
    from quakeline.reliability.isolation.component_sampling import choose_places, sample_isolation
    from quakeline.reliability.progress import Progress
    from quakeline.reliability.split import split_links
    from quakeline.reliability.states import count_states
    from quakeline.reliability.supply import Supply

    def sample(samples: int, workers: int) -> Floats:
        graph = Graph.of(case.nodes, np.column_stack([case.tail, case.head]))
        damage, nodes = Damage.of(graph, case.survival), np.arange(case.nodes)
        split = split_links(graph, nodes[:0], np.empty(0))[0]
        supply = Supply(split, case.sources, nodes, np.ones(case.nodes))
        run: dict[str, Any] = {"samples": samples, "seed": 0, "progress": Progress(workers=workers)}
        if full:
            found = sample_isolation(
                graph, damage, supply=supply, places=choose_places(graph), **run
            )
            return found.tally.reached / samples
        chunks = map_chunks(lambda chunk: count_states(supply.reach(damage.draw(chunk))), **run)
        return sum(chunks, np.zeros(case.nodes)) / samples

    sample(1, 1)  # Loads the kernels.
    samples = ISOLATION_SAMPLES if full else SUPPLY_SAMPLES
    one, two = (measure(partial(sample, samples, workers), REPEATS) for workers in (1, 2))
    if (one.answer != two.answer).any():
        raise SystemExit("The answer depends on the number of cores.")
    # Even with one worker, another thread adds up the chunks. CPU time counts both.
    costs = (one.cpu_seconds, one.megabytes), (two.seconds, two.megabytes)
    return [Pace(1e6 * seconds / samples, peak) for seconds, peak in costs], one.answer.mean()


def time_loop(name: str, case: Case, share: float) -> Pace:
    step = LOOPS[name](case.nodes, case.tail, case.head, case.sources)
    if not np.array_equal([step(up) for up in case.link_up], case.reached):
        raise SystemExit(f"{name} and Quakeline differ on the same states.")
    random, supplied = np.random.default_rng(2), np.zeros(case.nodes, np.int32)
    shares: list[float] = []
    paces = []
    for _ in range(REPEATS):
        started, earlier = time.process_time(), len(shares)
        while (seconds := time.process_time() - started) < LOOP_SECONDS:
            reached = step(random.random(len(case.tail), dtype=np.float32) < case.survival)
            supplied += reached
            shares.append(np.count_nonzero(reached) / case.nodes)
        paces.append(1e6 * seconds / (len(shares) - earlier))
    # A handful of states cannot show their own spread.
    if len(shares) > 100 and abs(np.mean(shares) - share) > 6 * np.std(shares) / len(shares) ** 0.5:
        raise SystemExit(f"{name} supplies {np.mean(shares)} of the nodes, and Quakeline {share}.")
    return Pace(min(paces), peak_megabytes())


def describe(pace: Pace | None) -> str:
    return f"{pace.microseconds:,.1f} µs, {pace.megabytes:.0f} MB" if pace else "not installed"


def print_ratios(
    work: str, target: int, ours: dict[str, list[Pace]], loops: dict[str, dict[str, Pace]]
) -> None:
    print(f"\n{work}. Ratios are for one core and for two; the target is {target}× on two.")
    print_heading(
        "Network",
        "One core",
        "Two cores",
        "Fastest loop that labels components",
        "Fastest loop of all",
    )
    for label, paces in ours.items():
        labelling = [pace for name, pace in loops[label].items() if name != SEARCH]
        ratios = []
        for rivals in (labelling, loops[label].values()):
            one, two = (min(rivals).microseconds / pace.microseconds for pace in paces)
            ratios.append(f"{one:.1f}×, {two:.1f}×" + ("" if two >= target else " (missed)"))
        print_row(label, *map(describe, paces), *ratios)


def time_whole_command() -> None:
    print_heading("`quakeline isolation` on Kochi", "Seconds", "CPU seconds", "Peak MB", "Target")
    with tempfile.TemporaryDirectory() as folder:
        words = ["isolation", KOCHI, "--damage-rate", 0.5, "--sources", SHELTERS]
        words += ["--samples", 10_000, "--out", Path(folder, "kochi.gpkg")]
        measure_command(*words)
        for label, more in (("With pictures", []), ("Without", ["--no-pictures"])):
            _, seconds, cpu_seconds, megabytes = measure_command(*words, *more)
            print_row(label, f"{seconds:.1f}", f"{cpu_seconds:.1f}", f"{megabytes:.0f}", "10 s")


def main() -> None:
    require(KOCHI, BWSN, PORTO_ALEGRE)
    installed = [name for name in LOOPS if find_spec(name.partition(",")[0].lower())]
    supply, isolation, loops = {}, {}, {}
    print("\nTime for each sample, and the peak memory of the process.")
    print_heading("Network", *LOOPS)
    for network, files in NETWORKS.items():
        for case in apart(prepare, *files):
            label = f"{network}, {case.survival}"
            supply[label], share = apart(time_quakeline, case, False)
            isolation[label], same_share = apart(time_quakeline, case, True)
            if abs(share - same_share) > 0.005:
                raise SystemExit(f"Quakeline's two runs supply {share} and {same_share} of nodes.")
            loops[label] = {name: apart(time_loop, name, case, share) for name in installed}
            print_row(label, *(describe(loops[label].get(name)) for name in LOOPS))
    print_ratios("Chance of supply for every node", 100, supply, loops)
    print_ratios("Full isolation statistics", 10, isolation, loops)
    time_whole_command()


if __name__ == "__main__":
    main()
