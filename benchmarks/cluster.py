"""Isolation on 1,000,000 links, here and on a Dask scheduler with two workers on 127.0.0.1.

On one machine a cluster can only be slower than threads. This shows what it costs, that its answer
is the same, and that memory does not grow with the number of samples.
"""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path

from harness import Measured, apart, measure, peak_megabytes, print_heading, print_row

LINKS, SIDE, SOURCES, SURVIVAL = 1_000_000, 820, 500, 0.98
SAMPLES = (2048, 6144)
# Without each of these, Dask would listen on every interface or look for a public one.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def start_cluster() -> Iterator[tuple[str, list[int]]]:
    """The scheduler's address, and the process numbers of its two workers."""
    from distributed import Client

    with tempfile.TemporaryDirectory() as folder, ExitStack() as running:

        def start(role: str, *words: str) -> int:
            process = subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *words],
                env={**os.environ, "DASK_TEMPORARY_DIRECTORY": folder},
                stderr=subprocess.DEVNULL,
            )
            running.enter_context(process)
            running.callback(process.kill)
            return process.pid

        card, deadline = Path(folder, "scheduler.json"), time.monotonic() + 60
        start("scheduler", "--port", "0", "--scheduler-file", str(card))
        while not (card.exists() and card.read_text().endswith("}")):
            if time.monotonic() > deadline:
                raise SystemExit("The scheduler did not start.")
            time.sleep(0.1)
        address = json.loads(card.read_text())["address"]
        workers = [start("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers


def sample(samples: int, address: str | None) -> Measured[tuple[str, str]]:
    """Three quarters of a square grid's links, as dense as roads. Gives components and a digest."""
    import numpy as np

    from quakeline.geo.cluster import connect
    from quakeline.reliability.damage import Damage
    from quakeline.reliability.graph import Graph
    from quakeline.reliability.isolation.component_sampling import choose_places, sample_isolation
    from quakeline.reliability.progress import Progress
    from quakeline.reliability.split import split_links
    from quakeline.reliability.supply import Supply

    random, nodes = np.random.default_rng(0), np.arange(SIDE * SIDE)
    east, south = nodes[(nodes + 1) % SIDE > 0], nodes[:-SIDE]
    ends = np.column_stack([np.append(east, south), np.append(east + 1, south + SIDE)])
    graph = Graph.of(len(nodes), ends[np.sort(random.permutation(len(ends))[:LINKS])])
    split = split_links(graph, nodes[:0], np.empty(0))[0]
    supply = Supply(split, random.choice(nodes, SOURCES), nodes, np.ones(len(nodes)))

    def work() -> tuple[str, str]:
        with connect(address) as cluster:
            tally = sample_isolation(
                graph,
                Damage.of(graph, SURVIVAL),
                samples=samples,
                seed=0,
                progress=Progress(workers=2, cluster=cluster),
                supply=supply,
                places=choose_places(graph),
            ).tally
        components, counts = (
            tally.components.estimate(),
            (tally.cut, tally.reached, tally.joined_places),
        )
        digest = hashlib.sha256(np.concatenate(counts).data).hexdigest()
        return f"{components.value:,.1f} ± {components.error:.1f}", digest

    return measure(work)


def main() -> None:
    if not find_spec("distributed"):
        raise SystemExit("This benchmark needs Dask: pip install distributed")
    apart(sample, 1, None)  # Compiles the kernels.
    print(f"{LINKS:,} links, {SIDE * SIDE:,} nodes, {SOURCES} sources, survival {SURVIVAL}.")
    print_heading("Samples", "Where", "Components", "Seconds", "Peak MB", "A worker's peak MB")
    for samples in SAMPLES:
        here = apart(sample, samples, None)
        with start_cluster() as (address, workers):
            there = apart(sample, samples, address)
            worker = f"{max(map(peak_megabytes, workers)):,.0f}"
        for where, run, theirs in (("Two threads", here, ""), ("Two workers", there, worker)):
            cost = f"{run.seconds:.1f}", f"{run.megabytes:,.0f}"
            print_row(f"{samples:,}", where, run.answer[0], *cost, theirs)
        if here.answer != there.answer:
            raise SystemExit("The cluster's answer differs.")
    print("\nThe counts for every link, node and pair are identical.")


if __name__ == "__main__":
    main()
