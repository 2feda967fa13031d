"""Commands that answer the same question agree with enumeration, and with each other."""

import dataclasses
import math

import geopandas
import numpy as np
import pytest
import shapely

from support.villages import Village

CASES = {
    "one-way": (Village.random(7, oneway=True), 6677, "shp"),
    "failing nodes": (Village.random(12, weak_nodes=True), 4326, "geojson"),
    "stray component": (Village.random(26, oneway=True, stray=True), 3857, "gpkg"),
}


@pytest.fixture
def ask(cli):
    def run(*words):
        outcome = cli(*words, "--json", "--no-pictures")
        assert outcome.status == 0, outcome.err
        return outcome.json

    return run


def holds(answer, key, expected, error=0.0):
    spread = math.hypot(answer[f"{key}_error"], error)
    return answer[key] == pytest.approx(expected, abs=4 * spread + 3e-5 * max(1, expected))


def save(path, shapes, **fields):
    geopandas.GeoDataFrame(fields, geometry=shapes, crs=6677).to_file(path)
    return path


@pytest.mark.parametrize(("village", "crs", "suffix"), CASES.values(), ids=CASES)
def test_every_command_agrees_with_enumeration(ask, tmp_path, village, crs, suffix):
    network, damage, sites = village.write(tmp_path, crs, suffix)
    given = [*network, *damage, *sites]
    normal = village.distances(village.graph(village.pieces))
    people = np.array(village.people) * [place in normal for place in village.demands]

    def served(village):
        return people @ [village.reach(place) for place in village.demands] / people.sum()

    cut_off = people.sum() * (1 - served(village))
    assert 0 < cut_off < people.sum()
    isolation = ask("isolation", *given)
    assert holds(isolation, "expected_parts", village.expect(village.count_components))
    assert holds(isolation, "expected_cut_off", cut_off)
    assert holds(ask("access", *given), "expected_cut_off", cut_off)
    assert holds(ask("reliability", *given), "reliability", village.reach_all(village.demands))
    restoration = ask("restoration", *given, "--days", 0, "--samples", 2000)
    assert holds(restoration["curve"][0], "served", served(village))

    plan = ask("retrofit", *given, "--budget", 1)
    survival = [1 if at in plan["chosen"] else p for at, p in enumerate(village.survival)]
    assert holds(plan, "before", served(village))
    assert holds(plan, "after", served(dataclasses.replace(village, survival=survival)))


def test_commands_agree_on_a_scenario_with_edits(ask, tmp_path):
    village = CASES["one-way"][0]
    network, _, sites = village.write(tmp_path)
    edge = [shapely.LineString([(-20_000, 9000), (20_000, 9000)])]
    zone = save(tmp_path / "zone.gpkg", edge, dip=[30], top_km=[1], width_km=[25])
    given = [*network, *sites, "--zone", zone, "--magnitude", 6, "--critical-distance", 7]
    given += ["--strengthen", 1]

    exact = ask("fault-zone", *given, "--method", "exact")["curve"][0]
    isolation = ask("isolation", *given)
    cut_off = (1 - exact["served"]) * (isolation["total_demand"] - isolation["unreachable_demand"])
    assert 0.05 < exact["reliability"] < 0.95
    assert holds(isolation, "expected_cut_off", cut_off)
    assert holds(ask("access", *given), "expected_cut_off", cut_off)
    restoration = ask("restoration", *given, "--days", 0, "--samples", 2000)
    assert holds(restoration["curve"][0], "served", exact["served"])
    reliability = ask("reliability", *given, "--samples", 1000)
    assert not reliability["exact"]
    assert holds(reliability.get("reachable", reliability), "reliability", exact["reliability"])


def test_a_survival_set_by_hand_is_shared_along_a_link_under_a_fault_zone_too(ask, tmp_path):
    edge = [shapely.LineString([(-20_000, 9000), (20_000, 9000)])]
    answer = ask(
        *("fault-zone", save(tmp_path / "road.gpkg", [shapely.LineString([(0, 0), (500, 0)])])),
        *("--zone", save(tmp_path / "zone.gpkg", edge, dip=[30], top_km=[1], width_km=[25])),
        *("--sources", save(tmp_path / "base.gpkg", [shapely.Point(0, 0)])),
        *("--demands", save(tmp_path / "home.gpkg", [shapely.Point(250, 0)])),
        *("--magnitude", 6, "--critical-distance", 7, "--set-survival", "0=0.25"),
    )
    assert holds(answer["curve"][0], "reliability", 0.25**0.5)


def test_a_source_clicked_beside_a_junction_outlives_the_link_that_it_is_nearest_to(ask, tmp_path):
    arms = [shapely.LineString([(0, 0), end]) for end in [(500, 0), (0, 500), (-500, 0)]]
    answer = ask(
        *("reliability", save(tmp_path / "roads.gpkg", arms), "--survival", 0.9, "--close", 0),
        *("--sources", save(tmp_path / "base.gpkg", [shapely.Point(0.2, -0.1)])),
        *("--demands", save(tmp_path / "home.gpkg", [shapely.Point(0, 500)])),
    )
    assert answer["reliability"] == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("field", "english", "japanese"),
    [
        ("people", "of 1,200 people", "1,200 人のうち"),
        ("人口", "of 1,200 people", "1,200 人のうち"),
        ("flow", "of 1,200 units of 'flow'", "1,200 （flow の値）のうち"),
        ("dem_m3_a", "of 1,200 m³ a year", "1,200 m³/年のうち"),
        ("世帯数", "of 1,200 households", "1,200 世帯のうち"),
    ],
)
def test_weights_are_called_people_only_where_they_are(ask, tmp_path, field, english, japanese):
    given = (
        *("isolation", save(tmp_path / "road.gpkg", [shapely.LineString([(0, 0), (500, 0)])])),
        *("--sources", save(tmp_path / "base.gpkg", [shapely.Point(0, 0)]), "--survival", 0.9),
        *("--demands", save(tmp_path / "home.gpkg", [shapely.Point(500, 0)], **{field: [1200]})),
        *("--weight", field),
    )
    assert english in ask(*given)["sentences"][0]
    assert japanese in ask(*given, "--language", "ja")["sentences"][0]


def test_an_empty_weight_counts_as_nobody_and_is_reported(ask, tmp_path):
    homes = shapely.points([(250, 0), (500, 0)])
    answer = ask(
        *("access", save(tmp_path / "road.gpkg", [shapely.LineString([(0, 0), (500, 0)])])),
        *("--sources", save(tmp_path / "base.gpkg", [shapely.Point(0, 0)]), "--survival", 0.9),
        *("--demands", save(tmp_path / "home.gpkg", homes, n=[None, 10]), "--weight", "n"),
    )
    assert answer["expected_cut_off"] == pytest.approx(1)
    assert any("1 of 2 places have no value in 'n'" in warning for warning in answer["warnings"])
