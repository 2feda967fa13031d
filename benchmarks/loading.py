"""From a file to a network: how time and memory grow, and how momepy compares.

    python benchmarks/loading.py [LINES.gpkg]

The file, Porto Alegre's streets unless another is given, is read beside momepy where that is
installed. Each measurement has a process of its own, and counts CPU time after the imports.
"""

import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from quakeline.geo import read_network
from quakeline.geo.network.topology_checks import topology_errors_of

from harness import PORTO_ALEGRE, apart, measure, peak_megabytes, print_heading, print_row


class Cost(NamedTuple):
    nodes: int
    seconds: float
    megabytes: float
    """Peak memory above that of the imports."""


def write_town(path: Path, lines: int) -> None:
    """A jittered grid of streets 50 m apart, each with one bend, in random order."""
    random = np.random.default_rng(0)
    side = int(np.sqrt(lines / 2)) + 2
    xy = 50 * np.moveaxis(np.indices((side, side)), 0, -1) + random.uniform(-9, 9, (side, side, 2))
    start = np.concatenate([xy[1:].reshape(-1, 2), xy[:, 1:].reshape(-1, 2)])
    stop = np.concatenate([xy[:-1].reshape(-1, 2), xy[:, :-1].reshape(-1, 2)])
    bend = (start + stop) / 2 + random.uniform(-3, 3, start.shape)
    shapes = shapely.linestrings(random.permutation(np.stack([start, bend, stop], axis=1))[:lines])
    town = gpd.GeoDataFrame({"width": random.uniform(3, 12, lines)}, geometry=shapes, crs=6677)
    town.to_file(path, spatial_index=False)


def load(path: Path, join: str, repeats: int = 1, *, topology_errors: bool = False) -> Cost:
    def work() -> int:
        network = read_network(path, join=join)
        if topology_errors:
            len(topology_errors_of(network))
        return network.graph.node_count

    return find_cost(work, repeats)


def load_with_momepy(path: Path) -> Cost:
    """The least that momepy can do: unprojected, so its lengths are in degrees."""
    import momepy

    warnings.simplefilter("ignore")
    return find_cost(lambda: len(momepy.gdf_to_nx(gpd.read_file(path))), repeats=3)


def find_cost(work: Callable[[], int], repeats: int) -> Cost:
    before, run = peak_megabytes(), measure(work, repeats)
    return Cost(run.answer, run.cpu_seconds, run.megabytes - before)


def show(label: str, cost: Cost, note: str = "") -> None:
    print_row(label, f"{cost.nodes:,}", f"{cost.seconds:.2f}", f"{cost.megabytes:,.0f}", note)


def main() -> None:
    print_heading("Work", "Nodes", "CPU s", "MB", "Target")
    real = Path(sys.argv[1]) if sys.argv[1:] else PORTO_ALEGRE
    if real.is_file():
        show(f"{real.name}, joined at ends", apart(load, real, "ends", 3), "no slower than momepy")
        show(f"{real.name}, joined at vertices", apart(load, real, "vertices", 3), "the same")
        if find_spec("momepy"):
            show(f"{real.name}, by momepy, at ends", apart(load_with_momepy, real))
    with tempfile.TemporaryDirectory() as folder:
        town, prefecture = Path(folder, "town.gpkg"), Path(folder, "prefecture.gpkg")
        apart(write_town, town, 100_000)
        apart(write_town, prefecture, 1_000_000)
        small, large = apart(load, town, "vertices"), apart(load, prefecture, "vertices")
        show("100,000 lines", small, "under 5 s")
        show(
            "100,000 lines, and their topology errors",
            apart(partial(load, topology_errors=True), town, "vertices"),
        )
    growth = f"{large.seconds / small.seconds:.1f}× time, {large.megabytes / small.megabytes:.1f}× memory"
    show("1,000,000 lines", large, f"about 10×: {growth}")


if __name__ == "__main__":
    main()
