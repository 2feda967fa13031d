"""The answer does not depend on how the same roads happen to be stored."""

import shutil
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from quakeline.geo import analyse, read_network

from support.networks import count

POINTS = st.tuples(st.integers(0, 4), st.integers(0, 4))
PATHS = st.lists(st.lists(POINTS, min_size=2, max_size=3, unique=True), min_size=2, max_size=7)
GRADES, CLASSES = ["堅固", "国道①", "弱"], "堅固=0.95,国道①=0.8,弱=0.5"
FORMATS = ["gpkg", "geojson", "fgb", "shp", "cp932 shp", "zip", "cp932 csv", "utf-16 csv"]


def store(roads, folder, form):
    folder.mkdir()
    *encoding, suffix = form.split()
    path = folder / f"roads.{suffix}"
    if suffix == "csv":
        roads.to_wkt(rounding_precision=-1).to_csv(path, encoding=encoding[0], index=False)
    elif suffix == "zip":
        roads.to_file(path.with_suffix(".shp"))
        return Path(shutil.make_archive(str(folder), "zip", folder))
    elif encoding:
        roads.to_file(path, encoding=encoding[0])
        path.with_suffix(".cpg").unlink()
    else:
        roads.to_file(path)
    return path


def examine(path, rule, **options):
    network = read_network(path, join=rule, **options)
    result = analyse("isolation", network, survival="grade", classes=CLASSES, samples=4096)
    links = sorted(zip(network.table.texts("grade")[network.row], network.length_km, strict=True))
    return network, links, result.summary


@settings(max_examples=20)
@given(
    paths=PATHS,
    rule=st.sampled_from(["ends", "vertices", "crossings"]),
    form=st.sampled_from(FORMATS),
    system=st.sampled_from([6677, 6668, 3857, 6691]),
    random=st.randoms(use_true_random=False),
)
def test_order_direction_system_encoding_and_format(paths, rule, form, system, random):
    lines = [shapely.LineString(100 * np.array(path) - (7000, 35000)) for path in paths]
    roads = gpd.GeoDataFrame(
        {"grade": random.choices(GRADES, k=len(lines))}, geometry=lines, crs=6677
    )
    other = roads.set_geometry(
        [line.reverse() if random.random() < 0.5 else line for line in lines], crs=6677
    )
    other = other.iloc[random.sample(range(len(lines)), len(lines))].to_crs(system)
    with tempfile.TemporaryDirectory() as folder:
        one, links, summary = examine(store(roads, Path(folder, "a"), "gpkg"), rule)
        declared = {"crs": f"EPSG:{system}"} if "csv" in form else {}
        two, other_links, other_summary = examine(
            store(other, Path(folder, "b"), form), rule, **declared
        )

    assert count(one) == count(two)
    assert sorted(one.graph.degree) == sorted(two.graph.degree)
    assert [grade for grade, _ in links] == [grade for grade, _ in other_links]
    assert [km for _, km in links] == pytest.approx([km for _, km in other_links], abs=1e-4)
    error = np.hypot(summary["expected_parts_error"], other_summary["expected_parts_error"])
    assert summary["expected_parts"] == pytest.approx(
        other_summary["expected_parts"], abs=4.5 * error + 1e-9
    )
