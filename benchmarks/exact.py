"""Exact all-terminal reliability beside Graphillion, as a Markdown table.

Each solver runs on one core in a process of its own, under the same caps, and the answers are
compared. Time is the CPU time of solving, with the kernels already compiled; memory is the peak of
the whole process. It needs the real data, a Unix system and `pip install graphillion`.
"""

import json
import os
import resource
import subprocess
import sys
import time
from importlib.util import find_spec
from typing import Any, NamedTuple

from harness import DATA, print_heading, print_row, require, wait_for

CAP_GB, CAP_SECONDS, GREEDY_CAP_SECONDS = 3, 60, 15
GRIDS = {"Grid 10×10": 10, "Grid 11×11": 11, "Grid 12×12": 12}
TOWNS = {"Arizona": "arizona/streets.shp", "Sabae": "sabae/path.shp", "ky4": "water/ky4.inp"}
TARGETS = {"Grid 12×12": "2× faster, half the memory", **dict.fromkeys(TOWNS, "under 2 s")}

Links = list[tuple[int, int, float]]
"""Each link's ends and survival."""


class Run(NamedTuple):
    reliability: float
    seconds: float
    megabytes: float


def make_grid(side: int) -> Links:
    """A square grid in row order, which is Graphillion's best."""
    links = []
    for node in range(side * side):
        if (node + 1) % side:
            links.append((node, node + 1, 0.9))
        if node + side < side * side:
            links.append((node, node + side, 0.9))
    return links


def read_town(name: str) -> Links:
    from quakeline.geo.network.loading import load_network
    from quakeline.geo.options.common import NetworkOptions

    network = load_network(NetworkOptions.read({"network": DATA / name, "join": "ends"}))
    columns = (network.graph.tail, network.graph.head, network.damageable)
    return [(int(a), int(b), 0.99 if pipe else 1.0) for a, b, pipe in zip(*columns, strict=True)]


def solve_with_quakeline(links: Links) -> tuple[float, float]:
    from quakeline.reliability.damage import Damage
    from quakeline.reliability.exact import assess
    from quakeline.reliability.graph import Graph

    def solve(links: Links) -> float:
        ends = [link[:2] for link in links]
        graph = Graph.of(1 + max(map(max, ends)), ends)
        found = assess(graph, Damage.of(graph, [link[2] for link in links]))
        if not found.exact:
            raise SystemExit("The answer is not exact.")
        return found.value

    solve(make_grid(4))  # Loads the kernels.
    started = time.process_time()
    return solve(links), time.process_time() - started


def solve_with_graphillion(links: Links, order: str) -> tuple[float, float]:
    from graphillion import GraphSet, Universe

    survival: dict[tuple[int, int], float] = {}
    for a, b, chance in links:  # It takes neither rings nor parallel links.
        if a != b:
            ends = (min(a, b), max(a, b))
            survival[ends] = 1 - (1 - survival.get(ends, 0)) * (1 - chance)
    started = time.process_time()
    Universe.set_universe(list(survival), traversal=order)
    nodes = sorted({node for ends in survival for node in ends})
    return GraphSet.reliability(survival, nodes), time.process_time() - started


def work() -> None:
    """The child's side: one call, read from standard input."""
    name, arguments = json.load(sys.stdin)
    seconds = GREEDY_CAP_SECONDS if "greedy" in arguments else CAP_SECONDS
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_AS, (CAP_GB * 2**30, CAP_GB * 2**30))
    print(json.dumps(globals()[name](*arguments)))


def call_apart(name: str, *arguments: Any) -> tuple[Any, float, float]:
    """What a function gives in a fresh process (None if it dies), its CPU seconds and peak MB."""
    one_core = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command = [sys.executable, __file__, "--work"]
    with subprocess.Popen(command, env=one_core, stderr=subprocess.DEVNULL, **pipes) as child:
        assert child.stdin and child.stdout
        json.dump([name, arguments], child.stdin)
        child.stdin.close()
        printed = child.stdout.read()
        status, cpu_seconds, megabytes = wait_for(child.pid)
    return None if status else json.loads(printed), cpu_seconds, megabytes


def describe_peer(links: Links, order: str, ours: Run) -> str:
    """Graphillion's cells of a row: its cost, our ratios and the difference of the answers."""
    if not find_spec("graphillion"):
        return "not installed | | "
    answer, seconds, megabytes = call_apart("solve_with_graphillion", links, order)
    if answer is None:
        return f"no answer after {seconds:.0f} s, {megabytes:,.0f} MB | | "
    peer = Run(answer[0], answer[1], megabytes)
    difference = abs(peer.reliability - ours.reliability)
    if difference > 1e-10:
        raise SystemExit(f"The answers differ: {ours.reliability} and {peer.reliability}.")
    return (
        f"{peer.seconds:.2f} s, {peer.megabytes:,.0f} MB | {peer.seconds / ours.seconds:.1f}× "
        f"faster, {ours.megabytes / peer.megabytes:.0%} of the memory | {difference:.0e}"
    )


def main() -> None:
    require(DATA)
    cases = [(name, make_grid(side), "as-is") for name, side in GRIDS.items()]
    cases += [(name, call_apart("read_town", file)[0], "greedy") for name, file in TOWNS.items()]
    call_apart("solve_with_quakeline", make_grid(4))  # Compiles the kernels.
    print(f"Caps: {CAP_GB} GB and {CAP_SECONDS} s; {GREEDY_CAP_SECONDS} s for the greedy order.")
    print_heading(
        "Network", "Reliability", "Quakeline", "Graphillion", "Ratio", "Difference", "Target"
    )
    for name, links, order in cases:
        answer, _, megabytes = call_apart("solve_with_quakeline", links)
        if answer is None:
            raise SystemExit(f"Quakeline gave no exact answer for {name}.")
        ours = Run(answer[0], answer[1], megabytes)
        cost = f"{ours.seconds:.2f} s, {ours.megabytes:,.0f} MB"
        peer = describe_peer(links, order, ours)
        print_row(name, f"{ours.reliability:.13f}", cost, peer, TARGETS.get(name, ""))


if __name__ == "__main__":
    work() if sys.argv[1:] == ["--work"] else main()
