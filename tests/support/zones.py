"""Fault zones for tests, and their answers by brute force in three dimensions."""

import numpy as np
import shapely

from quakeline.geo import network_from_geodataframe
from quakeline.geo.analyses.fault_zone import FaultZoneOptions
from quakeline.geo.analyses.fault_zone.explorer_choice import load_explorer
from quakeline.geo.support.notes import Notes
from quakeline.reliability.states import unpack

from support.files import make_frame

FLAT = {"x": 0, "y": 0, "strike": 90, "length_km": 100, "width_km": 50, "dip": 0, "top_km": 10}
DIPPING = {"x": 0, "y": 0, "strike": 90, "length_km": 130, "width_km": 70, "dip": 30, "top_km": 2}
BRIDGE_NODES = 1000.0 * np.array([(50, -30), (58, -24), (58, -38), (68, -30)])
BRIDGE_LINKS = shapely.linestrings(BRIDGE_NODES[[(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], :])
BRIDGE_KM = [16, 19, 14, 15, 20]
BRIDGE_CURVE = {6.0: 0.92386, 6.6: 0.79791, 7.0: 0.59820, 7.5: 0.01332, 8.0: 0.0}
BRIDGE = {"zone": DIPPING, "critical_distance": "r", "sources": [{"x": 50e3, "y": -30e3}]}


def make_network(lines, crs="local", **fields):
    return network_from_geodataframe(make_frame(list(lines), crs, **fields), join="ends")


def make_bridge(**fields):
    return make_network(BRIDGE_LINKS, r=BRIDGE_KM, **fields)


def sites_at(xy, weights=None):
    weights = weights or [1] * len(xy)
    return [{"x": x, "y": y, "weight": w} for (x, y), w in zip(xy, weights, strict=True)]


def explore(network, **settings):
    return load_explorer(network, FaultZoneOptions.read({**network.settings, **settings}), Notes())


def standing(exposure, positions):
    """Whether each link, and each node, is spared by the rupture at each position (rows)."""
    batches = np.split(positions, range(512, len(positions), 512))
    up = np.vstack([~unpack(exposure.failed(each), len(each)).T for each in batches])
    return np.split(up, [exposure.link_count], axis=1)


def rupture_distances(zone, magnitude, positions, xy):
    """Km from each position's rupture (rows) to each point on the ground (columns)."""
    moment = 10 ** (1.5 * magnitude + 16.1)
    scale = min(1, np.sqrt(1.88e-15 * moment ** (2 / 3) / (zone["length_km"] * zone["width_km"])))
    strike, dip = np.radians([zone["strike"], zone["dip"]])
    right = strike + np.pi / 2
    along = zone["length_km"] * np.array([np.sin(strike), np.cos(strike), 0])
    down = zone["width_km"] * np.array(
        [np.sin(right) * np.cos(dip), np.cos(right) * np.cos(dip), -np.sin(dip)]
    )
    origin = np.array([zone["x"] / 1000, zone["y"] / 1000, -zone["top_km"]])
    corner = origin + (1 - scale) * np.asarray(positions) @ [along, down]
    offset = np.pad(np.asarray(xy) / 1000, ((0, 0), (0, 1))) - corner[:, None]
    for side in (scale * along, scale * down):
        offset = offset - (offset @ side / (side @ side)).clip(0, 1)[..., None] * side
    return np.linalg.norm(offset, axis=2)
