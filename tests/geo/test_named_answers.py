"""Answers name who is served, moved or affected, in sentences that a council can follow."""

import re

import numpy as np
import pytest
import shapely
from pytest import approx

from quakeline.geo import analyse
from quakeline.geo.analyses.areas.run_areas import Areas
from quakeline.geo.export.chart_drawing import draw_chart
from quakeline.geo.hazard.shaking_notes import report_shaking
from quakeline.geo.report.page import render_report
from quakeline.geo.report.tables import print_tables
from quakeline.geo.results.charts import Curves, Series
from quakeline.geo.support.language import set_language, speaking_of, tr
from quakeline.geo.support.notes import Notes
from quakeline.reliability.progress import Progress

from support.zones import make_network

BASES = [{"name": "West", "x": 0, "y": 0}, {"name": "East", "x": 5000, "y": 0}]
SCHOOLS = [
    {"name": "Oak School", "x": 1000, "y": 0},
    {"name": "Elm School", "x": 3500, "y": 150},
    {"name": "Ash School", "x": 2000, "y": 0},
]


def ask(command, survival=(0.9,) * 5, **more):
    """Five km of High Street, with a base at each end."""
    lines = [f"{n}000 0,{n + 1}000 0" for n in range(5)]
    network = make_network(lines, name=["High Street"] * 5, p=list(survival))
    return analyse(
        command, network, **{"survival": "p", "sources": BASES, "demands": SCHOOLS, **more}
    )


def test_each_place_has_its_base_in_a_table_and_on_the_map():
    result = ask("areas", criterion="cut-off")
    rows = result.to_dataframe("place_list")
    assert rows[["name", "base", "backup"]].to_numpy().tolist() == [
        ["Oak School", "West", "East"],
        ["Ash School", "West", "East"],
        ["Elm School", "East", "West"],
    ]
    assert rows["distance_km"].tolist() == approx([1, 2, 1.5], rel=1e-3)
    assert (
        abs(rows["p_cut_off"] - (1 - 0.9 ** np.array([1, 2, 1.5]))) <= 4 * rows["cut_err"] + 1e-6
    ).all()
    [shown] = [each for each in result.layers_in(result.maps[0]) if each.name == "demands"]
    assert shown.style.classify(shown.features).tolist() == [0, 1, 0]
    assert "Elm School" in shown.names
    assert any(
        each.is_named_list and each.rows[0][0] == "Oak School" for each in print_tables(result)
    )


def test_the_cells_of_a_mesh_are_not_listed():
    cells = [{"name": str(533900 + n), "x": 100 * n, "y": 0} for n in range(40)]
    result = ask("areas", criterion="cut-off", demands=cells)
    assert "place_list" not in result.table_names and "demands" not in result.maps[0].layers


@pytest.mark.parametrize("criterion", ["cut-off", "reliability"])
def test_the_headline_says_when_the_nearest_bases_do_as_well(criterion):
    assert ask("areas", criterion=criterion).headline.startswith("These areas are no better than")
    assert (
        "These areas" not in ask("areas", (0.9, 0.3, 0.9, 0.9, 0.9), criterion=criterion).headline
    )
    moves = [{"base": "East", "at": [[1000, 0]]}]
    assert "are worse than" in ask("areas", criterion=criterion, moves=moves).headline


def test_a_loop_takes_the_places_in_it_and_names_them():
    areas = ask("areas", criterion="cut-off", max_detour=1.1).detail_as(Areas)
    corners = areas.problem.inputs.network.projection.to_metres(
        np.array([[2900, -50], [4100, 200]])
    )
    preview = areas.preview(areas.find_within(shapely.box(*corners.ravel())), "West", Progress())
    assert not len(preview.followers)
    assert preview.breaches[0].endswith(
        ": Elm School, and 2 nodes near High Street, served by West."
    )
    assert preview.areas.last_move.endswith("What moved: Elm School.")


def test_a_what_if_gives_each_place_its_chance_before_and_after():
    result = ask("isolation", sources=BASES[:1], strengthen=["1"])
    rows = result.to_dataframe("settlement_list").set_index("name")
    before = 1 - 0.9 ** np.array([3.5, 2, 1])
    rows = rows.loc[["Elm School", "Ash School", "Oak School"]]
    assert (abs(rows["p_without"] - before) <= 4 * rows["before_err"]).all()
    assert re.fullmatch(
        r"The chance of being cut off changes most for Ash School \(from \d+ % to \d+ %\), Elm [^,]*",
        result.sentences[2],
    )


def test_schools_are_not_called_settlements_nor_junctions_nodes():
    set_language("ja")
    result = ask("isolation")
    told = [*result.sentences, *(each.title for each in (*result.sheets, *result.maps))]
    assert not re.search("集落|それぞれ", " ".join(told))
    with speaking_of("roads"):
        assert tr("nodes") == "交差点"


def test_a_plan_tells_today_first():
    plan = {"budget": 5.1, "buy": "sections", "skip_trials": True, "sources": BASES[:1]}
    headline = analyse(
        "retrofit",
        make_network(["0 0,4000 0"]),
        **plan,
        demands=SCHOOLS,
        fragility="road",
        intensity="7",
    ).headline
    assert re.fullmatch(
        r"Without strengthening, .+\. The plan strengthens \d sections? .+\. After that, at least 19 "
        r"earthquakes in 20 cut nothing off\.",
        headline,
    )


def test_a_report_tells_scenarios_and_their_cautions_apart():
    results = {"isolation": ask("isolation"), "Shut": ask("isolation", close=["0"])}
    for number, result in enumerate(results.values()):
        result.notes.warn(f"Doubt {number}.", impact=1)
    text = re.sub(r"<[^>]*>", "", render_report(results, Progress()))
    assert "Caution (1. Isolation): Doubt 0." in text
    assert "Caution (2. Isolation: Shut): Doubt 1." in text
    assert "Scenario 1Scenario 2: Shut" in text
    assert "Changes tried–Closed in this trial: High Street" in text


@pytest.mark.parametrize(("highest", "top"), [(0.04, 0.045), (0.9, 1.02)])
def test_a_chart_of_rare_losses_fills_its_axis(highest, top):
    chart = Curves("a", "A", "x", "y", [Series("s", [0, 1], [highest, 0])], percent=True)
    assert draw_chart(chart).axes[0].get_ylim()[1] == approx(top, rel=0.01)


@pytest.mark.parametrize(("low", "told"), [(6.24, "is 6.25 all over"), (5, "from 5.0 to 6.2")])
def test_a_range_of_one_value_is_that_value(low, told):
    report_shaking(np.array([low, 6.25]), "jma", notes := Notes())
    assert told in notes.assumptions[0]
