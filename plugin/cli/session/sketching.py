"""A rough answer cut down to what one map needs, so that QGIS has it and draws it at once."""

import json
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....geo.results.result import Layer, MapView, Result
from ....geo.results.styles import Plain

PARTS = "quakeline_parts"
"""Lists, as JSON, the name of the feature that each part of a merged line belongs to."""
_DETAIL = 1e-4
"""The share of a layer's extent by which a sketched line may stray."""


def sketch(result: Result, map_title: str, id_field: str | None) -> Result:
    """The map of this title, or else the main one. The links always stay, to be clicked on."""
    if not result.maps:
        return result
    view = next((each for each in result.maps if each.title == map_title), result.maps[0])
    shown = {layer.name: layer for layer in result.layers_in(view)}
    layers = {layer.name: layer for layer in result.layers if layer.name == "links"} | shown
    return replace(
        result,
        layers=[_cut_down(layer, id_field or "feature") for layer in layers.values()],
        maps=[MapView(view.name, view.title, tuple(shown))],
        sheets=[],
        charts=[],
    )


def _cut_down(layer: Layer, name_field: str) -> Layer:
    """Lines of one colour become one feature, since writing and drawing cost by the feature."""
    features, style = layer.features, layer.style
    fields = [] if isinstance(style, Plain) else [style.field]
    lines = features.geometry.to_numpy()
    are_lines = shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING
    if not (name_field in features and len(lines) and are_lines.all()):
        return replace(layer, features=features[[*fields, "geometry"]])
    tolerance = _DETAIL * np.ptp(features.total_bounds.reshape(2, 2), axis=0).max()
    lines = shapely.simplify(lines, tolerance, preserve_topology=False)
    # An empty part would be dropped on the way, and shift the names of those after it.
    row = np.flatnonzero(shapely.length(lines) > 0)
    lines, colour, names = lines[row], style.classify(features)[row], features[name_field].iloc[row]
    colours, first = np.unique(colour, return_index=True)
    rows = pd.DataFrame(features[fields].iloc[row[first]]).reset_index(drop=True)
    rows[PARTS] = [json.dumps(names[colour == each].tolist(), default=str) for each in colours]
    shapes = [shapely.multilinestrings(lines[colour == each]) for each in colours]
    merged = gpd.GeoDataFrame(rows, geometry=shapes, crs=features.crs)
    merged.attrs["user_fields"] = {PARTS, *features.attrs.get("user_fields", ())}
    return replace(layer, features=merged)
