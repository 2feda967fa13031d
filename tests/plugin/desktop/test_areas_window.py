import pytest
from qtpy.QtCore import Qt
from qtpy.QtTest import QTest

from quakeline.geo import run_study
from quakeline.plugin.desktop.panels.area_plan import AreaPlan

from support.districts import square
from support.files import write_shapes


@pytest.fixture
def wards(planner, tmp_path):
    """Six wards in a row, with a base at each end, and a weak road between the fourth and fifth."""
    lines = [f"{n}000 0,{n + 1}000 0" for n in range(5)]
    road = write_shapes(tmp_path / "road.gpkg", lines, p=[0.9, 0.9, 0.9, 0.5, 0.9])
    file = write_shapes(
        tmp_path / "wards.gpkg", map(square, range(6)), name=list("abcdef"), people=[100] * 6
    )
    planner.open(road, survival="p")
    planner.ask("areas")
    bases = [{"name": "West", "x": 0, "y": 0}, {"name": "East", "x": 5000, "y": 0}]
    planner.document.change({"sources": bases, "districts": str(file)}, "")
    return planner


def plan(result):
    return "".join(row["base"][0] for row in result.summary["districts"])


def test_the_window_starts_from_the_usable_settings(wards):
    settings = wards.run().provenance["settings"]
    assert (settings["criterion"], settings["max_detour"]) == ("cut-off", 1.3)
    assert plan(wards.result) == "WWWEEE"
    wards.fill(max_detour="")
    assert plan(wards.run()) == "WWWWEE"


def test_a_move_that_takes_more_along_waits_for_a_yes(wards):
    tool = wards.tools.reassign
    wards.take(tool)
    wards.choose(tool.bases, 1)
    wards.click((1000, 200))
    assert "would go too: c." in tool.report.text()
    assert "West: 300 → 100; East: 300 → 500" in tool.report.text()
    assert plan(wards.result) == "WWWEEE"
    wards.press(tool.cancel)
    assert not tool.confirm.isVisible() and "moves" not in wards.document.settings()
    wards.click((1000, 200))
    wards.press(tool.confirm)
    assert plan(wards.result) == "WEEEEE"
    wards.document.history.undo()
    assert plan(wards.result) == "WWWEEE"


def test_proposals_are_accepted_one_by_one_and_a_frozen_plan_is_saved(
    wards, answer_dialog, tmp_path
):
    wards.fill(max_detour=2)
    wards.run()
    control = wards.answer.findChild(AreaPlan)
    wards.press(control.review)
    assert plan(wards.result) == "WWWEEE"
    item = control.proposals.item(0)
    assert item.text().startswith("Give d from East to West.")
    middle = control.proposals.visualItemRect(item).center()
    QTest.mouseClick(control.proposals.viewport(), Qt.MouseButton.LeftButton, pos=middle)
    assert wards.canvas.scene.selection.drawing.layer.name == "proposals"
    wards.press(control.accept)
    assert plan(wards.result) == "WWWWEE" and not control.proposals.count()

    wards.fill(survival=0.8)
    assert plan(wards.run()) == "WWWWEE"
    answer_dialog("ask_file_to_save", tmp_path / "s.toml")
    assert wards.window.save()
    assert run_study(tmp_path / "s.toml")["areas"].summary["bases"] == wards.result.summary["bases"]
    wards.press(control.freeze)
    assert plan(wards.result) == "WWWEEE"
    wards.press(control.freeze)
    assert wards.document.settings()["frozen"][0] == {"base": "West", "districts": list("abc")}


def test_a_long_account_of_a_move_is_not_cut_off(wards):
    tool = wards.tools.reassign
    wards.take(tool)
    usual = tool.report.height()
    tool._tell(*["A line of the account."] * 9)
    assert tool.report.height() > 8.5 * tool.report.fontMetrics().height() > usual
    tool.abandon()
    assert tool.report.height() == usual
