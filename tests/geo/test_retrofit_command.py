import geopandas as gpd
import pytest

from quakeline.reliability.retrofit import planning
from quakeline.reliability.retrofit.greedy import Ranked

from support.files import write_shapes, write_ten_nodes


@pytest.fixture
def roads(tmp_path):
    """A chain. Feature 0 is two links, because feature 3 leaves from its middle."""
    path = write_shapes(
        tmp_path / "roads.gpkg",
        ["0 0,1000 0,2000 0", "2000 0,2500 0", "2500 0,3500 0", "1000 0,1000 100"],
        p=[0.25, 0.6, 0.7, 1],
        better=[0.81, 0.9, 0.5, None],
        price=[0.2, 0.1, 0.25, None],
        gaps=[1, None, 1, 1],
        route=["A", "B", "B", None],
    )
    return ["retrofit", path, "--survival", "p"]


@pytest.fixture
def grid(tmp_path):
    """Too large to enumerate: ten streets of several links each, with sites inside links."""
    across = [",".join(f"{100 * x} {100 * y}" for x in range(5)) for y in range(5)]
    up = [",".join(f"{100 * x} {100 * y}" for y in range(5)) for x in range(5)]
    path = write_shapes(tmp_path / "grid.gpkg", across + up, better=[0.9] * 10)
    base = write_shapes(tmp_path / "base.gpkg", ["POINT(30 0)"])
    homes = ["POINT(350 400)", "POINT(370 400)", "POINT(0 220)"]
    demands = write_shapes(tmp_path / "homes.gpkg", homes, people=[5, 7, 30])
    sites = ["--sources", base, "--demands", demands, "--weight", "people"]
    return [path, "--damage-rate", 4, "--upgraded-survival", "better", *sites, "--samples", 600]


def test_ten_nodes(cli, tmp_path):
    path = write_ten_nodes(tmp_path / "ten.gpkg")
    case = ["--join", "ends", "--survival", 0.5, "--upgraded-survival", 0.75, "--cost", 1]
    found = cli("retrofit", path, *case, "--budget", 5, "--objective", "parts", "--json").json
    assert (found["before"], found["after"]) == pytest.approx((3.245269775, 2.339034081), abs=1e-9)
    assert found["exact"]
    assert found["optimal"]
    assert len(found["chosen"]) == 5
    assert "from 3.2453 to 2.339." in found["headline"]


@pytest.mark.parametrize(
    ("objective", "command", "theirs", "ours"),
    [
        ("parts", "isolation", "expected_parts", "after"),
        ("served", "isolation", "expected_cut_off", "cut_off_after"),
        ("reliability", "reliability", "reliability", "after"),
    ],
)
def test_the_plan_as_a_what_if_gives_the_same_answer(cli, grid, objective, command, theirs, ours):
    found = cli("retrofit", *grid, "--objective", objective, "--budget", 2, "--json").json
    applied = cli(command, *grid, "--strengthen", ",".join(found["chosen_ids"]), "--json").json
    assert found[ours] == pytest.approx(applied[theirs], rel=1e-9)
    assert found["chosen_links"] == 8
    assert not found["optimal"]
    assert found["samples"] >= 600
    assert found.get("total_demand") == (None if objective == "parts" else 42)


def test_the_ranges_are_those_of_the_plan_as_a_what_if(cli, grid):
    grid[2] = 2  # Damage so light that a plan moves a percentile.
    found = cli("retrofit", *grid, "--budget", 2, "--json").json
    applied = cli("isolation", *grid, "--strengthen", ",".join(found["chosen_ids"]), "--json").json
    for rank in ("p5", "p50", "p95"):
        assert found[f"cut_off_after_{rank}"] == applied[f"cut_off_{rank}"]
        assert found[f"cut_off_before_{rank}"] == applied["without_edits"][f"cut_off_{rank}"]
    assert found["cut_off_after_p95"] < found["cut_off_before_p95"]


def test_served_is_a_share_of_the_demand(cli, grid):
    found = cli("retrofit", *grid, "--budget", 1, "--json").json
    assert found["objective"] == "served"
    assert found["after"] == pytest.approx(1 - found["cut_off_after"] / 42)
    assert found["after_error"] > 0


@pytest.mark.parametrize(
    ("words", "chosen", "cost", "benefit"),
    [
        (["--budget", 1], [0], 1, 1.0),
        (["--budget", 0.3, "--cost", "price"], [0, 1], 0.3, 1.4),
        (["--budget", 16, "--cost-per-km", 10], [1, 2], 15, 0.7),
        (["--budget", 0.31, "--cost-per-km", "price"], [1, 2], 0.3, 0.7),
        (["--budget", 9, "--upgraded-survival", "better"], [0, 1], 2, 1.1),
        (["--budget", 1, "--only-candidates", "route=B"], [1], 1, 0.4),
        (["--budget", 2, "--id-field", "route", "--only-candidates", "p=0.6"], [1, 2], 2, 0.7),
        (["--budget", 1, "--close", 0], [1], 1, 0.4),
    ],
)
def test_what_is_bought_and_what_it_costs(cli, roads, words, chosen, cost, benefit):
    found = cli(*roads, *words, "--json").json
    assert found["chosen"] == chosen
    assert (found["cost"], found["benefit"]) == pytest.approx((cost, benefit))


def test_the_ranked_layer(cli, roads, tmp_path):
    cli(*roads, "--budget", 2, "--out", tmp_path / "plan.gpkg")
    links = gpd.read_file(tmp_path / "plan.gpkg", layer="chosen")
    assert links[["feature", "rank"]].to_numpy().tolist() == [[0, 1], [0, 1], [1, 2]]
    assert links["benefit"].tolist() == pytest.approx([1, 1, 1.4])
    network = gpd.read_file(tmp_path / "plan.gpkg", layer="network").set_index("link")
    assert network.geometry[links["link"]].tolist() == links.geometry.tolist()


def test_reliability_without_sources_keeps_every_node_joined(cli, roads):
    found = cli(*roads, "--budget", 1, "--objective", "reliability", "--json").json
    assert (found["before"], found["after"]) == pytest.approx((0.25 * 0.42, 0.42))


def test_a_winning_rule_is_not_said_to_be_in_order_of_benefit(cli, grid, monkeypatch):
    monkeypatch.setattr(planning, "search", lambda *_: Ranked((), []))
    found = cli("retrofit", *grid, "--budget", 3, "--objective", "reliability", "--json").json
    assert found["chosen"]
    assert found["sentences"][0].startswith("A simple rule did best")


def test_what_an_objective_takes_no_account_of_is_stated(cli, tmp_path):
    road = write_shapes(tmp_path / "road.gpkg", ["0 0,900 0"], way=["yes"])
    homes = write_shapes(tmp_path / "homes.gpkg", ["POINT(0 0)", "POINT(900 0)"])
    words = ["retrofit", road, "--survival", 0.5, "--oneway", "way", "--demands", homes]
    for objective, told in (("parts", "whatever demand"), ("reliability", "count as two-way")):
        found = cli(*words, "--budget", 1, "--objective", objective, "--json").json
        assert any(told in assumption for assumption in found["assumptions"])


def test_an_empty_plan_is_explained(cli, tmp_path):
    twins = write_shapes(tmp_path / "twins.gpkg", ["0 0,9 0", "0 0,5 5,9 0"], p=[1, 0.5])
    out = ["--out", tmp_path / "plan.gpkg", "--json"]
    found = cli("retrofit", twins, "--survival", "p", "--budget", 1, *out).json
    assert found["chosen"] == []
    assert any("not spent" in sentence for sentence in found["sentences"])


def test_a_cost_that_was_not_given_is_pointed_out(cli, roads):
    assert "No cost was given" in cli(*roads, "--budget", 1).err


@pytest.mark.parametrize(
    ("words", "told"),
    [
        ([], "--budget"),
        (["--budget", 0.05, "--cost", "price"], "The cheapest is feature B (1), which costs 0.1."),
        (["--budget", 1, "--cost", "gaps"], "roads.gpkg, feature 1, field 'gaps'"),
        (["--budget", 1, "--cost", "prize"], "Did you mean 'price'?"),
        (["--budget", 1, "--cost", 1, "--cost-per-km", 1], "not both"),
        (["--budget", 1, "--upgraded-survival", 0.4], "No link would be stronger"),
        (["--budget", 1, "--only-candidates", "p=1"], "nothing to strengthen"),
        (["--budget", 1, "--objective", "served"], "--sources"),
    ],
)
def test_bad_input(cli, roads, words, told):
    outcome = cli(*roads, *words)
    assert outcome.status == 2
    assert told in outcome.err
