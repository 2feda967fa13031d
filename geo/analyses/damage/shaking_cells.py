"""An earthquake's median intensity as a quiet backdrop, over which any answer can be drawn."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy import ndimage

from ....reliability.arrays import Floats, Ints
from ...damage.scenario_loading import load_scenario
from ...network.model import Network
from ...results.result import Layer, MapView, Result
from ...results.styles import style_intensity
from ...support.language import tr
from ...support.notes import Notes
from . import DamageMapOptions
from .shaking_layers import add_shaking, read_medians

_CELLS_ACROSS, _GAP_CELLS = 45, 3
_TINTS = ("#fcfcfc", "#f8f5fb", "#f1ebf8", "#e8def4", "#dccbee", "#c9b0e4", "#ffffff")
"""Pale, and of one hue, so that neither the sea nor a road's risk is taken for shaking."""


def map_shaking(network: Network, options: DamageMapOptions) -> Result:
    """The area that the network covers, in squares by their links' intensity, and any fault."""
    if not options.has_critical_pga:  # There, scatter also decides the law.
        options = options.model_copy(update={"scatter": "off"})
    scenario = load_scenario(network, options, Notes(), maps_shaking=True)
    medians = read_medians(scenario, options, Notes())
    result = Result(network.projection, scenario.earthquake.name, True, {})
    add_shaking(result, scenario, medians)
    outlines = [layer for layer in result.layers if layer.name == "fault"]
    result.layers = [_gather_in_cells(network, medians["jma"]), *outlines]
    result.maps = [MapView("shaking", tr("Shaking"), tuple(result.layer_names))]
    return result


def _gather_in_cells(network: Network, intensity: Floats) -> Layer:
    """One shape for each class of intensity."""
    size_m = np.ptp(network.node_xy, axis=0).max() / _CELLS_ACROSS or 1.0
    shapes = network.shapes.copy()
    is_long = shapely.length(shapes) > size_m  # GEOS refuses a line of no length, such as a pump.
    shapes[is_long] = shapely.segmentize(shapes[is_long], size_m)
    xy, link = shapely.get_coordinates(shapes, return_index=True)
    means = pd.Series(intensity[link]).groupby([*(xy // size_m).T]).mean().dropna()
    crossed = means.index.to_frame().to_numpy(dtype=np.int64)
    (x, y), jma = _fill_gaps(crossed, means.to_numpy())
    style = style_intensity("jma", tr("Median JMA intensity"))
    squares = pd.DataFrame({"jma": jma, "square": shapely.box(x, y, x + 1, y + 1)})
    bands = squares.groupby(style.classify(squares)).agg(
        {"jma": "mean", "square": shapely.union_all}
    )
    shapes = shapely.transform(bands["square"].to_numpy(), lambda corners: corners * size_m)
    cells = network.projection.make_features(shapes, {"jma": bands["jma"].to_numpy()})
    tints = (
        each._replace(colour=tint, weight=0)
        for each, tint in zip(style.swatches, _TINTS, strict=True)
    )
    return Layer("shaking", tr("Shaking"), cells, replace(style, swatches=tuple(tints)))


def _fill_gaps(cells: Ints, values: Floats) -> tuple[Ints, Floats]:
    """The x and y of these cells and of those between them, which take the nearest one's value.

    Left empty, the blocks between streets would make a maze of the backdrop.
    """
    if not len(cells):
        return cells.T, values
    corner = cells.min(axis=0) - _GAP_CELLS
    grid = np.full(cells.max(axis=0) - corner + _GAP_CELLS + 1, np.nan)
    grid[tuple((cells - corner).T)] = values
    is_empty = np.isnan(grid)
    nearest = ndimage.distance_transform_edt(is_empty, return_distances=False, return_indices=True)
    closed = ndimage.binary_closing(~is_empty, np.ones((3, 3)), iterations=_GAP_CELLS)
    return (np.argwhere(closed) + corner).T, grid[tuple(nearest)][closed]
