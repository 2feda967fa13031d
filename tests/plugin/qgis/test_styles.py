"""An exported file opens in QGIS with the colours that the engine's own maps give it."""

import numpy as np
import pandas as pd
import pytest
import shapely

from quakeline.geo import analyse
from quakeline.geo.results.result import Layer
from quakeline.geo.results.styles import RISK_BREAKS, style_categories, style_ranges, style_risk

from support.files import write_shapes

NEAR_BREAKS = [0, *RISK_BREAKS, *(edge + 1e-9 for edge in RISK_BREAKS), 1]
NAMES = {"a": "A", "市役所 <&>": "B", "two\nlines": "C", "007": "D"}
CASES = {
    "risk": (style_risk("value", ""), NEAR_BREAKS),
    "missing": (style_risk("value", ""), [*NEAR_BREAKS, np.nan]),
    "all_missing": (style_risk("value", ""), [np.nan, np.nan]),
    "endless": (style_ranges("value", "", [1, 7]), [-5, 1, 1e15, np.inf, np.nan]),
    "whole": (style_ranges("value", "", [1, 7], low_is_bad=True), pd.array([1, 7, 8, None])),
    "long_name": (style_ranges("days_until_repaired", "", [1]), [0.5, 2, np.nan]),
    "odd_name": (style_ranges('a "b" - c', "", [1]), [0.5, 2, np.nan]),
    "texts": (style_categories("value", "", NAMES), [*NAMES, "7", "A", "", None]),
    "empty_text": (style_categories("value", "", {"": "A", "b": "B"}), ["b", "c"]),
    "codes": (style_categories("value", "", {0: "A", 1: "B"}), [0, 1, 2, -1]),
    "missing_codes": (style_categories("value", "", {0: "A", 1: "B"}), pd.array([0, 1, None])),
    "float_codes": (style_categories("value", "", {0: "A", 1: "B"}), [0, 1, 0.5, np.nan]),
    "flags": (style_categories("value", "", {False: "A", True: "B"}), [False, True]),
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """A real risk layer, followed by a layer for each awkward case."""
    path = tmp_path_factory.mktemp("styles") / "chain.gpkg"
    chances = [1, 0.995, 0.97, 0.9, 0.7, 0.2]
    write_shapes(path, [f"{x} 0,{x + 1} 0" for x in range(6)], "EPSG:6677", chance=chances)
    result = analyse("isolation", path, survival="chance")
    shapes = [shapely.Point(0, 0), shapely.LineString([(0, 0), (1, 1)]), shapely.box(0, 0, 1, 1)]
    for number, (name, (style, values)) in enumerate(CASES.items()):
        shape = np.full(len(values), shapes[number % 3])
        features = result.projection.make_features(shape, {style.field: values})
        result.layers.append(Layer(name, name, features, style))
    return result


@pytest.mark.filterwarnings("ignore:.*(Infinity|not successfully written):RuntimeWarning")
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_every_feature_has_the_colour_of_its_class(qgis, result, tmp_path, suffix):
    main = result.save(tmp_path / f"out{suffix}", pictures=False)[0]
    drawn, expected = {}, {}
    for layer in result.layers:
        if suffix == ".gpkg":
            address = f"{main}|layername={layer.name}"
        else:
            address = main if layer.name == "links" else main.with_stem(f"out_{layer.name}")
        drawn[layer.name] = qgis.read_colours(address)
        classes = layer.style.classify(layer.features)
        expected[layer.name] = [layer.style.swatches[each].colour for each in classes]
    if suffix == ".geojson":  # JSON has no infinity.
        del drawn["endless"], expected["endless"]
    assert len(set(expected["links"])) == 6
    assert drawn == expected
