"""The cut-down rough answer that QGIS is sent, for every map of every question."""

import json

from quakeline.geo.export.geopackage import write_geopackage
from quakeline.plugin.cli.contents import describe_contents
from quakeline.plugin.cli.session.sketching import PARTS, sketch

from support.outputs import run_everything


def list_colours(layer):
    """Each line's or point's class, with the feature that it belongs to if it has one."""
    rows, classes = layer.features, layer.style.classify(layer.features).tolist()
    if PARTS in rows:
        names = [json.loads(each) for each in rows[PARTS]]
        assert [*map(len, names)] == [len(shape.geoms) for shape in rows.geometry]
        return sorted(
            (each, name) for each, some in zip(classes, names, strict=True) for name in some
        )
    return sorted(zip(classes, rows.get("feature", [None] * len(rows)), strict=True))


def test_a_sketch_colours_every_feature_as_its_map_does(tmp_path):
    merged = 0
    for number, result in enumerate(run_everything(tmp_path)):
        for view in result.maps:
            small = sketch(result, view.title, None)
            wanted = result.layers_in(view)
            for whole, cut in zip(wanted, small.layers_in(small.maps[0]), strict=True):
                if PARTS in cut.features:
                    merged += 1
                    assert list_colours(cut) == list_colours(whole)
                else:
                    assert [*cut.style.classify(cut.features)] == [
                        *whole.style.classify(whole.features)
                    ]
        small, path = sketch(result, "", None), tmp_path / f"sketch{number}.gpkg"
        write_geopackage(small, path, earlier=path)
        shown = [
            each["name"] for each in describe_contents(small, [path])["layers"] if each["shown"]
        ]
        assert {*shown} == {each.name for each in result.layers_in(result.maps[0])}
    assert merged
