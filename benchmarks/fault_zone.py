"""The fault-zone analysis against its targets, and beside a loop of numpy and SciPy."""

from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from quakeline.geo import Network, network_from_geodataframe
from quakeline.geo.analyses.fault_zone import ANALYSIS, FaultZoneOptions
from quakeline.geo.analyses.fault_zone.distance_explorer import DistanceExplorer
from quakeline.geo.analyses.fault_zone.explorer_choice import load_explorer
from quakeline.geo.analyses.runner import run_analysis
from quakeline.geo.reading.crs import parse_crs
from quakeline.geo.support.notes import Notes
from quakeline.reliability.lattice import spread_points
from quakeline.reliability.progress import Progress

from harness import Measured, measure, print_heading, print_row

NODES, LINKS, SUPPLIES, DEMANDS = 9024, 10_498, 46, 2144
"""The size of the larger network of Sato, Toki & Hamada."""
ZONE = {"x": 0, "y": 0, "strike": 90, "length_km": 130, "width_km": 70, "dip": 30, "top_km": 2}
MAGNITUDE, POINTS = 7.0, 5000


def make_city(random: np.random.Generator) -> Network:
    """A random spanning tree of a 96 by 94 grid, 30 km across, with enough other links for loops."""
    number = np.arange(NODES).reshape(96, 94)
    xy = 320 * (np.argwhere(number >= 0) + random.uniform(-0.3, 0.3, (NODES, 2))) + (45e3, -45e3)
    tail = np.concatenate([number[:-1].ravel(), number[:, :-1].ravel()])
    head = np.concatenate([number[1:].ravel(), number[:, 1:].ravel()])
    rank = random.permutation(len(tail)) + 1
    tree = minimum_spanning_tree(coo_array((rank, (tail, head)), shape=(NODES, NODES)))
    kept = np.lexsort((rank, ~np.isin(rank, tree.data)))[:LINKS]
    lines = shapely.linestrings(np.stack([xy[tail[kept]], xy[head[kept]]], axis=1))
    columns = {"bearable": random.uniform(170, 330, LINKS)}
    return network_from_geodataframe(
        gpd.GeoDataFrame(columns, geometry=lines, crs=parse_crs("local")), join="ends"
    )


def pick_nodes(network: Network, count: int, random: np.random.Generator) -> list[dict[str, float]]:
    xy = random.choice(network.node_xy, count, replace=False)
    return [{"x": x, "y": y, "weight": int(random.integers(1, 1000))} for x, y in xy.tolist()]


def loop_over_points(explorer: DistanceExplorer) -> np.ndarray:
    """Each node's chance of supply: numpy distances, then SciPy's components, for each point.

    A link is tested at its two ends alone, which is less work than Quakeline does.
    """
    graph, zone = explorer.network.graph, explorer.zone
    u, v, w = np.ascontiguousarray(zone.to_plane(explorer.network.node_xy).T)
    link_km, node_km = np.split(explorer.hazard_model.critical_km(MAGNITUDE)[:, 0].copy(), [LINKS])
    size, sources = zone.rupture_size(MAGNITUDE), explorer.sites.supply.sources
    supplied = np.zeros(NODES)
    for centre in size / 2 + spread_points(POINTS) * (zone.size_km - size):
        along = np.maximum(np.abs(u - centre[0]) - size[0] / 2, 0)
        down = np.maximum(np.abs(v - centre[1]) - size[1] / 2, 0)
        distance = np.sqrt(along**2 + down**2 + w**2)
        node_up = distance > node_km
        up = np.minimum(distance[graph.tail], distance[graph.head]) > link_km
        up &= node_up[graph.tail] & node_up[graph.head]
        links = coo_array((np.ones(up.sum()), (graph.tail[up], graph.head[up])), (NODES, NODES))
        count, component = connected_components(links, directed=False)
        fed = np.zeros(count, dtype=bool)
        fed[component[sources[node_up[sources]]]] = True
        supplied += fed[component]
    return supplied / POINTS


def report(work: str, target: str, run: Measured[Any], remark: str = "") -> None:
    print_row(work, target, f"{run.seconds:.3f} s", f"{run.cpu_seconds:.3f} s", remark)


def main() -> None:
    random = np.random.default_rng(1990)
    network = make_city(random)
    sites = {
        "sources": pick_nodes(network, SUPPLIES, random),
        "demands": pick_nodes(network, DEMANDS, random),
    }

    def read(**settings: Any) -> FaultZoneOptions:
        return FaultZoneOptions.read({**network.settings, **sites, "zone": ZONE, **settings})

    print_heading("Work", "Target", "Wall", "CPU", "Remark")
    options = read(critical_pga="bearable", node_critical_pga=260, points=POINTS)
    run = measure(lambda: run_analysis(ANALYSIS, options, Progress(), network=network), 3)
    work = f"{NODES + LINKS:,} elements, 11 magnitudes, {POINTS:,} points, with all layers"
    report(work, "2 s, 1 GB", run, f"peak memory {run.megabytes:,.0f} MB")

    explorer = load_explorer(network, options, Notes())
    assert isinstance(explorer, DistanceExplorer)
    loop = measure(lambda: loop_over_points(explorer))
    report("One magnitude: numpy and SciPy for each point", "", loop)
    for workers in (1, 2):
        progress = Progress(workers=workers)
        drawn = measure(partial(explorer.at_magnitude, MAGNITUDE, progress=progress), 15)
        gap = np.abs(drawn.answer.node_supply - loop.answer).max()
        if gap > 1e-3:
            raise SystemExit(f"The answers differ by {gap}")
        wall, cpu = loop.seconds / drawn.seconds, loop.cpu_seconds / drawn.cpu_seconds
        remark = f"{wall:.0f}× ({cpu:.0f}× by CPU); agrees within {gap:.4f}"
        report(f"One magnitude: Quakeline, {workers} of the cores", "100×", drawn, remark)

    def redraw() -> object:
        return explorer.sketch(MAGNITUDE), explorer.buffers(MAGNITUDE)

    report("One magnitude with its layers and buffers", "0.2 s", measure(redraw, 5))
    report("One rupture", "", measure(lambda: explorer.strike(MAGNITUDE, (0.4, 0.5)), 5))

    weak = pick_nodes(network, 136, random)
    options = read(nodes=weak, node_critical_distance=28, magnitude=MAGNITUDE, method="exact")
    run = measure(lambda: run_analysis(ANALYSIS, options, Progress(), network=network), 2)
    cells = len(
        run.answer.detail_as(DistanceExplorer).at_magnitude(MAGNITUDE, exact=True).positions
    )
    failing = run.answer.summary["curve"][0]["can_fail"]
    report(f"Exact, {failing} failing nodes, with all layers", "10 s", run, f"{cells:,} cells")


if __name__ == "__main__":
    main()
