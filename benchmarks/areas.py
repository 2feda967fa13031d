"""Five bases on the streets of Kochi: the whole run, and one move by hand."""

import sys
import time
from pathlib import Path

import numpy as np
from scipy.cluster.vq import kmeans2

from quakeline.geo import analyse, read_network
from quakeline.geo.analyses.areas.run_areas import Areas
from quakeline.geo.network.model import Network
from quakeline.reliability.progress import Progress

from harness import KOCHI, peak_megabytes, print_heading, print_row, require

BREAKS_PER_KM = 0.1


def spread_bases(network: Network, count: int) -> list[dict[str, object]]:
    """A base on the node at the middle of each cluster of the main component's nodes."""
    xy = network.node_xy[network.component == 0]
    centres = kmeans2(xy, count, minit="points", seed=1)[0]
    nearest = np.linalg.norm(xy[:, None] - centres, axis=2).argmin(axis=0)
    places = network.projection.to_source(xy[nearest]).tolist()
    return [{"name": f"Base {n}", "x": x, "y": y} for n, (x, y) in enumerate(places, start=1)]


def main(path: Path) -> None:
    require(path)
    start = time.process_time()
    network = read_network(path)
    result = analyse("areas", network, sources=spread_bases(network, 5), damage_rate=BREAKS_PER_KM)
    run_s = time.process_time() - start

    contested, moves_s = result.to_dataframe("contested_junctions"), []
    for row in contested[contested["node"] >= 0].sample(5, random_state=0).itertuples():
        start = time.process_time()
        result.detail_as(Areas).reassign([row.node], row.rival, Progress())
        moves_s.append(time.process_time() - start)

    print_heading("Case", "Target", "Measured")
    print_row("Kochi, five bases", "under 60 s", f"{run_s:.1f} s of CPU, {peak_megabytes():.0f} MB")
    print_row("One move by hand, median of 5", "interactive", f"{np.median(moves_s):.1f} s of CPU")
    print(f"\n{result.headline}")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else KOCHI)
