import geopandas as gpd
import numpy as np
import pytest

from support.files import write_shapes


@pytest.fixture
def town(tmp_path):
    """A base at (0, 0), a weak direct road east to the village, a sure detour, and an island."""
    roads = write_shapes(
        tmp_path / "roads.gpkg",
        ["0 0,1000 0", "0 0,0 1000,1000 1000,1000 0", "1000 0,2000 0", "5000 0,6000 0"],
        p=[0.6, 1, 0.9, 1],
        kind=["main", "lane", "main", "lane"],
        kmh=[60, 30, 60, 30],
        gaps=[60, None, 60, 30],
        way=["no", "-1", "no", "no"],
    )
    base = write_shapes(tmp_path / "base.gpkg", ["POINT(0 0)"], standing=[0.5])
    homes = write_shapes(
        tmp_path / "homes.gpkg",
        ["POINT(1000 0)", "POINT(1500 0)", "POINT(6000 0)"],
        name=["village", "farm", "island"],
        people=[100, 10, 1],
    )
    sites = ["--sources", base, "--demands", homes, "--weight", "people"]
    return ["access", roads, "--survival", "p", *sites, "--time-limit", 3]


FARM_ROAD = 0.9**0.5  # The farm lies half way along its road.


@pytest.mark.parametrize("speed", [["kmh"], ["kind", "--speed-classes", "main=60,*=30"]])
def test_late_and_unreachable_are_kept_apart(cli, town, tmp_path, speed):
    found = cli(*town, "--speed", *speed, "--json", "--out", tmp_path / "out.gpkg").json
    assert found["exact"]
    assert found["unreachable_demand"] == found["normally_outside"] == 1
    assert found["expected_cut_off"] == pytest.approx(10 * (1 - FARM_ROAD))
    assert found["expected_made_late"] == pytest.approx(0.4 * (100 + 10 * FARM_ROAD))
    assert found["expected_outside"] == pytest.approx(111 - 0.6 * (100 + 10 * FARM_ROAD))
    assert found["mean_delay_min"] == pytest.approx(0.4 * 5)
    assert found["curve"][-1]["normally_reached"] == pytest.approx(110 / 111)

    places = gpd.read_file(tmp_path / "out.gpkg", layer="demands")
    assert places["p_within"].tolist() == pytest.approx([0.6, 0.6 * FARM_ROAD, 0])
    assert places["p_no_route"].tolist() == pytest.approx([0, 1 - FARM_ROAD, 1])
    assert places["normal_min"].tolist() == pytest.approx([1, 1.5, np.nan], nan_ok=True)
    assert places["mean_min"].tolist() == pytest.approx([3, 3.5, np.nan], nan_ok=True)
    links = gpd.read_file(tmp_path / "out.gpkg", layer="links")
    assert links["delay_min"].tolist() == pytest.approx([2, 2, 2, np.nan], nan_ok=True)
    assert links["delay_err"].tolist() == pytest.approx([0, 0, 0, np.nan], nan_ok=True)


def test_the_range_is_exact_where_every_state_is_visited(cli, town, tmp_path):
    """The island is always outside; the farm alone in 3.1 % of states; everyone in 40 %."""
    found = cli(*town, "--speed", "kmh", "--json", "--out", tmp_path / "out.gpkg").json
    assert [found[f"outside_p{rank}"] for rank in (5, 50, 95)] == [1, 1, 111]
    assert [found[f"cut_off_p{rank}"] for rank in (5, 50, 95)] == [0, 0, 10]
    assert found["outside_p95_error"] == found["cut_off_p95_error"] == 0
    assert found["headline"].endswith("between 1 and 111. Even without damage it is 1 person.")
    table = gpd.read_file(tmp_path / "out.gpkg", layer="exceedance")
    assert table["loss"].tolist() == [1, 11, 111]
    assert table["chance"].tolist() == pytest.approx([1 - 0.6 * FARM_ROAD, 0.4, 0])


def test_a_one_way_detour_is_no_way_in(cli, town):
    found = cli(*town, "--speed", "kmh", "--oneway", "way", "--json").json
    assert found["expected_made_late"] == found["mean_delay_min"] == 0
    assert found["expected_cut_off"] == pytest.approx(110 - 0.6 * (100 + 10 * FARM_ROAD))


def test_a_base_that_may_not_stand(cli, town):
    found = cli(*town, "--speed", "kmh", "--source-survival", "standing", "--json").json
    assert found["expected_outside"] == pytest.approx(111 - 0.3 * (100 + 10 * FARM_ROAD))


def test_no_delay_is_given_where_nothing_is_reached(cli, town):
    found = cli(*town, "--source-survival", 0, "--json").json
    assert (found["expected_outside"], found["mean_delay_min"]) == (111, None)


def test_closing_a_road_is_compared_with_leaving_it_open(cli, town):
    found = cli(*town, "--speed", "kmh", "--close", 0, "--json").json
    assert found["mean_delay_min"] == pytest.approx(5)
    assert found["without_edits"]["mean_delay_min"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("words", "told"),
    [
        (["--speed", 0], "above 0"),
        (["--speed", "kind"], "--speed-classes"),
        (["--speed", "gaps"], "roads.gpkg, feature 1, field 'gaps'"),
        (["--speed", "kind", "--speed-classes", "main=60"], "'lane'"),
        (["--speed", "kind", "--speed-classes", "main=60,lane=0"], "--exclude"),
        (["--speed-classes", "main=60"], "--speed"),
    ],
)
def test_bad_speeds(cli, town, words, told):
    outcome = cli(*town, *words)
    assert outcome.status == 2
    assert told in outcome.err


def test_sources_are_needed(cli, town):
    outcome = cli(*town[:4])
    assert outcome.status == 2
    assert "--sources" in outcome.err
