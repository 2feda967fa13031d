"""Bridges, zones and closures on the map."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...reliability.arrays import Ints
from ..damage.asset_list import AssetList
from ..network.model import Network
from ..support.language import tr
from .result import Layer
from .styles import Style


def mark_assets(
    network: Network,
    assets: AssetList,
    chosen: Ints,
    name: str,
    title: str,
    style: Style,
    /,
    **columns: ArrayLike,
) -> Layer:
    """A mark for each, since most are too small to see."""
    points = locate_assets(network, assets, chosen)
    own = {"asset": assets.ids[chosen], "kind": assets.kinds[chosen], **columns}
    return Layer(name, title, network.projection.make_features(points, own), style, "square")


def locate_assets(network: Network, assets: AssetList, chosen: Ints) -> np.ndarray:
    """The point where each stands on its road."""
    rows, main = assets.stretches, assets.main_links(network)
    on_main = rows.take(rows.link == main[rows.owner])
    return shapely.points(on_main.middles(network)[on_main.owner.argsort()][chosen].reshape(-1, 2))


def outline_zones(
    network: Network, assets: AssetList, style: Style, **columns: np.ndarray
) -> list[Layer]:
    """The assets that are polygons, if any are. `columns` have a value for every asset."""
    shapes = assets.shapes()
    areas = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    own = {"asset": assets.ids, "kind": assets.kinds, **columns}
    features = network.projection.make_features(
        shapes[areas], {key: each[areas] for key, each in own.items()}
    )
    return [Layer("zones", tr("Failure zones"), features, style)] if len(areas) else []
