"""How far places are from a rupture, wherever in its zone that lies."""

import numpy as np

from ..arrays import Floats
from ..compiled import kernel


@kernel
def measure_distances(places: Floats, corners: Floats, size_km: Floats) -> Floats:
    """From each place (u, v, w) to each rectangle, shaped (places, rectangles).

    `corners` holds the rectangles' least u, and then their least v.
    """
    count, length, width = corners.shape[1], size_km[0], size_km[1]
    distance = np.empty((len(places), count))
    for place in range(len(places)):
        u, v, w = places[place, 0], places[place, 1], places[place, 2]
        for at in range(count):
            along, down = u - corners[0, at], v - corners[1, at]
            along = along if along < 0 else along - length if along > length else 0.0
            down = down if down < 0 else down - width if down > width else 0.0
            distance[place, at] = np.sqrt(w * w + along * along + down * down)
    return distance
