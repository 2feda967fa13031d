"""An earthquake's median intensity as a quiet backdrop, over which any answer can be drawn."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ....reliability.arrays import Floats
from ...damage.scenario_loading import load_scenario
from ...network.model import Network
from ...results.result import Layer, MapView, Result
from ...results.styles import style_intensity
from ...support.language import tr
from ...support.notes import Notes
from . import DamageMapOptions
from .shaking_layers import add_shaking, read_medians

_CELLS_ACROSS = 45
_TINTS = ("#fcfcfc", "#f6f1fa", "#ebe0f5", "#dcc8ee", "#c3a3e0", "#9c6fcb", "#ffffff")
"""Pale, and of one hue, so that neither the sea nor a road's risk is taken for shaking."""


def map_shaking(network: Network, options: DamageMapOptions) -> Result:
    """The squares that the network runs through, by their links' intensity, and any fault."""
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
    x, y = (means.index.get_level_values(axis).to_numpy() for axis in (0, 1))
    style = style_intensity("jma", tr("Median JMA intensity"))
    squares = pd.DataFrame({"jma": means.to_numpy(), "square": shapely.box(x, y, x + 1, y + 1)})
    bands = squares.groupby(style.classify(squares)).agg(
        {"jma": "mean", "square": shapely.union_all}
    )
    shapes = shapely.transform(bands["square"].to_numpy(), lambda corners: corners * size_m)
    cells = network.projection.make_features(shapes, {"jma": bands["jma"].to_numpy()})
    tints = (each._replace(colour=tint) for each, tint in zip(style.swatches, _TINTS, strict=True))
    return Layer("shaking", tr("Shaking"), cells, replace(style, swatches=tuple(tints)))
