"""Results kept in a file come back whole, and two can be compared."""

import json
import math
import zipfile
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from geopandas.testing import assert_geodataframe_equal
from pytest import approx

from quakeline.geo import InputError, analyse, network_from_geodataframe
from quakeline.geo.export.archive import read_archive, write_archive
from quakeline.geo.results.comparison import compare, share_scale
from quakeline.geo.results.styles import style_ranges

from support.files import make_frame
from support.outputs import run_everything

LINES = ["0 0,1000 0", "1000 0,2000 0", "0 0,0 500"]
BASE = [{"x": 0, "y": 0}]


def assert_same(kept, result):
    assert kept.to_dict() == result.to_dict()
    assert (kept.title, kept.maps, kept.projection) == (
        result.title,
        result.maps,
        result.projection,
    )
    for back, layer in zip(kept.layers, result.layers, strict=True):
        own = layer.features.reset_index(drop=True)
        assert_geodataframe_equal(back.features, own, check_dtype=False, check_crs=False)
        assert (back.style, back.headings) == (layer.style, layer.headings)
    for back, sheet in zip(kept.sheets, result.sheets, strict=True):
        pd.testing.assert_frame_equal(
            back.rows, sheet.rows.reset_index(drop=True), check_dtype=False
        )
    for back, chart in zip(kept.charts, result.charts, strict=True):
        assert (type(back), back.title) == (type(chart), chart.title)
        for one, other in zip(
            getattr(back, "series", ()), getattr(chart, "series", ()), strict=True
        ):
            for name in (each.name for each in fields(one)):
                np.testing.assert_array_equal(getattr(one, name), getattr(other, name))


def test_every_kind_of_result_comes_back_whole(tmp_path):
    results = run_everything(tmp_path)
    write_archive(results, path := tmp_path / "a.results")
    for kept, result in zip(read_archive(path), results, strict=True):
        assert_same(kept, result)


def test_the_users_own_attributes_come_back_and_can_be_saved(tmp_path):
    own = {
        "built": pd.to_datetime(["1980-01-02", None, "2001-05-06"]),
        "lanes": pd.array([1, None, 2], dtype="Int64"),
        "名称": ["=1+1", None, "国道①"],
    }
    result = analyse(
        "isolation", network_from_geodataframe(make_frame(LINES, 6677, **own)), survival=0.9
    )
    write_archive(result, path := tmp_path / "a.results")
    kept = read_archive(path)
    assert_same(kept, result)
    assert kept.save(tmp_path / "out.gpkg", pictures=False)[0].exists()


def test_results_kept_by_an_earlier_release_open():
    frozen = Path(__file__).parents[1] / "fixtures" / "format1-planning" / "study.results"
    result = read_archive(frozen)["answers"][0]["result"]
    assert result.summary["reliability"] == approx(math.exp(-0.5), abs=1e-3)
    assert len(result.to_geodataframe("links")) == 5


@pytest.mark.parametrize(
    ("index", "problem"),
    [
        (None, "cannot be read"),
        ({"format": 1, "contents": {"kind": "Popen", "held": {}}}, "cannot be read"),
        ({"format": 2}, "saved by a later Quakeline"),
    ],
)
def test_a_file_that_cannot_be_read_says_so(tmp_path, index, problem):
    (path := tmp_path / "a.results").write_text("nonsense")
    if index:
        with zipfile.ZipFile(path, "w") as file:
            file.writestr("results.json", json.dumps(index))
    with pytest.raises(InputError, match=problem):
        read_archive(path)


def test_the_difference_is_mapped_where_it_is_clear():
    network = network_from_geodataframe(make_frame(LINES, a=[0.1, 0.1, 0.3], b=[0.1, 0.9, 0.3]))
    first, second = (analyse("damage", network, damage_rate=field) for field in "ab")
    compared = compare(first, second, ("today", "worse"))
    change = compared.to_geodataframe("difference")
    assert change["change"].tolist() == approx([0, math.exp(-0.1) - math.exp(-0.9), 0])
    assert "rises in 1 and falls in 0 of 3 places" in compared.headline
    assert "rises in 0 and falls in 1 of" in compare(second, first, ("worse", "today")).headline
    layer = compared.layer("difference")
    labels = [layer.style.swatches[each].label for each in layer.style.classify(layer.features)]
    assert labels[0] == "no clear difference"
    assert labels[1].startswith("rises by over")


def test_a_what_if_is_marked_on_its_own_map_and_on_the_difference():
    network = network_from_geodataframe(make_frame(LINES))
    asked = {"damage_rate": 0.3, "sources": BASE, "samples": 50}
    closed, today = (analyse("isolation", network, **asked, close=ids) for ids in (["1"], []))
    compared = compare(closed, today, ("A", "B"))
    marked = [view.name for view in compared.maps if "first_close_lines" in view.layers]
    assert marked == ["difference", "first"]
    assert compared.subject.changes[0].text.startswith("A: Closed")


def test_two_seeds_of_one_scenario_do_not_differ():
    network = network_from_geodataframe(make_frame(LINES))
    asked = {"damage_rate": 0.3, "sources": BASE, "samples": 500}
    first, second = (analyse("isolation", network, **asked, seed=seed) for seed in (0, 1))
    change = compare(first, second, ("one", "other")).to_geodataframe("difference")
    assert change["change"].any()
    assert not change["differs"].any()


def test_scenarios_share_the_wider_scale():
    network = network_from_geodataframe(make_frame(LINES))
    asked = {"damage_rate": 0.3, "sources": BASE, "samples": 50}
    result = analyse("restoration", network, **asked)
    scales = [style_ranges("days_out", "Days", [1, top]) for top in (2, 90)]
    both = [replace(result, layers=[replace(result.layers[0], style=each)]) for each in scales]
    assert [each.layers[0].style for each in share_scale(both)] == [scales[1]] * 2


def test_results_for_different_networks_are_not_compared():
    one = analyse("damage", network_from_geodataframe(make_frame(LINES)), damage_rate=1)
    other = analyse("damage", network_from_geodataframe(make_frame(LINES[:2])), damage_rate=1)
    with pytest.raises(InputError, match="do not map the same lines"):
        compare(one, other, ("a", "b"))
