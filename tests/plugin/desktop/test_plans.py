"""A strengthening plan in the window: its marks, its table and its what-if."""

import numpy as np
import pytest
from qtpy.QtGui import QColor

from quakeline.geo.results.numbered_marks import lay_out_marks
from quakeline.plugin.desktop.panels.attribute_table import TablePanel
from quakeline.plugin.desktop.panels.plan_button import PlanButton
from quakeline.plugin.desktop.steps.question_step import QuestionStep


@pytest.fixture
def planned(based):
    based.ask("retrofit", budget=2.5)
    based.run()
    return based


def test_a_fresh_plan_buys_sections_by_length(planned):
    assert [each["name"] for each in planned.result.summary["purchases"]] == [
        "<b>A</b> near B",
        "B, from <b>A</b> to C",
    ]
    assert "within a budget of 2.5 km" in planned.result.headline


def test_the_map_has_a_mark_for_each_purchase(planned):
    layer, view = planned.result.layer("purchases"), planned.canvas.view
    pixels = view.to_pixels(layer.features.get_coordinates().to_numpy())
    picture = planned.canvas.grab().toImage()
    marks = lay_out_marks(layer, pixels, 11, (view.width, view.height))
    assert [mark.text for mark in marks] == ["1", "2"]
    for mark in marks:
        x, y = np.round(mark.centre + np.array([7, 0])).astype(int).tolist()
        assert picture.pixelColor(x, y) == QColor(mark.colour)


def test_a_row_of_the_plan_is_shown_on_the_map(planned):
    table = planned.window.findChild(TablePanel)
    table.show_sheet(planned.result.sheets[0])
    table.view.selectRow(1)
    pick = planned.canvas.scene.selection
    assert pick.drawing.layer.features["feature"].iloc[pick.rows].tolist() == [1]
    table.zoom_to_selection()
    assert planned.canvas.view.x == pytest.approx(pick.drawing.shapes[pick.rows[0]].centroid.x)


def test_trying_the_plan_gives_its_benefit_and_leaves_the_plan_as_it_was(planned):
    plan, question = planned.result, planned.document.question
    for _ in range(2):
        planned.press(planned.answer.findChild(PlanButton).button)
        tried = planned.result.summary
        assert tried["expected_cut_off"] == pytest.approx(
            plan.summary["cut_off_after"], abs=4 * tried["expected_cut_off_error"] + 1e-9
        )
        planned.document.turn_to(question)
        assert planned.result is plan
    assert len(planned.document.study.inputs) == 2


def test_the_budget_shows_its_unit(based):
    based.ask("retrofit", budget=2.5)
    step = based.window.findChild(QuestionStep)
    assert step.form.rows["budget"].label.text() == "Budget (km)"
    assert "budget in money" in step.costs.text()
    based.document.change({"cost_per_km": 40}, "")
    assert step.form.rows["budget"].label.text() == "Budget (money)"
    based.ask("isolation")
    assert not step.costs.isVisible()
