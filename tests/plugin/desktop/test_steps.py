"""The four steps: one earthquake for every question, and an answer that comes unasked."""

import re
import threading
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from qtpy.QtCore import QEvent, QObject, QPoint, Qt
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QApplication, QWidget

from quakeline.geo import analyse, run_study
from quakeline.geo.analyses import list_analyses, rough
from quakeline.geo.analyses.setting_names import name_settings
from quakeline.geo.options.base import OptionError
from quakeline.geo.reading import points
from quakeline.geo.study.schema import list_parameters
from quakeline.geo.support.language import set_language
from quakeline.plugin.desktop import workbench
from quakeline.plugin.desktop.messages import explain

from support.files import write_shapes
from support.peninsula import write_peninsula
from support.planner import wait_until

FIXTURES = Path(__file__).parents[2] / "fixtures"


class ClickCounter(QObject):
    def __init__(self):
        super().__init__()
        self.count = 0

    def eventFilter(self, widget, event):
        is_press = event.type() == QEvent.Type.MouseButtonPress
        self.count += is_press and isinstance(widget, QWidget) and widget is not widget.window()
        return False


def report_isolated_settlements(planner, answer_dialog, folder, report):
    """From the welcome view, by mouse alone but for the magnitude. Gives the number of clicks."""

    def pick(button, file):
        answer_dialog("ask_file_to_open", folder / file)
        planner.press(button)

    QApplication.instance().installEventFilter(clicks := ClickCounter())
    pick(planner.window.page.browse, "roads.gpkg")
    planner.press(planner.window.opening.open_button)
    terrain = planner.editor("road_terrain").box
    planner.choose(terrain, 1)
    pick(planner.question.earthquake.browse, "fault.geojson")
    planner.press(planner.editor("magnitude").line)
    planner.type(planner.editor("magnitude").line, "7.5")
    pick(planner.editor("demands").button, "population.csv")
    pick(planner.editor("place_names").button, "places.csv")
    pick(planner.editor("sources").button, "town_halls.csv")
    answer_dialog("ask_file_to_save", report)
    planner.press(planner.question.report_button)
    QApplication.instance().removeEventFilter(clicks)
    return clicks.count + 2  # The terrain's list, stepped through by key here, takes two.


def test_a_report_of_isolated_settlements_takes_at_most_12_clicks(launch, answer_dialog, tmp_path):
    set_language("ja")
    planner, folder = launch(live=True), write_peninsula(tmp_path / "data")
    clicks = report_isolated_settlements(planner, answer_dialog, folder, tmp_path / "r.html")
    assert 10 <= clicks <= 12
    expected = analyse(
        "isolation",
        folder / "roads.gpkg",
        fragility="road",
        road_terrain="hills",
        zone=folder / "fault.geojson",
        segments=True,
        magnitude=7.5,
        sources=folder / "town_halls.csv",
        demands=folder / "population.csv",
        weight="people",
        place_names=folder / "places.csv",
    )
    assert planner.result.summary == expected.summary
    assert expected.summary["expected_cut_off"] > 0
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "奥浜" in page and "孤立" in page


@pytest.fixture
def live(launch, street):
    """The street as a road, with a drawn fault and a base. Run is never pressed."""
    planner = launch(live=True)
    planner.open(street, "roads")
    assert "step 2" in planner.answer.sentences.text()
    planner.press(planner.question.earthquake.draw)
    planner.drag((-15_000, 4000), (0, 4000), (20_000, 4000))
    assert [each.layer.name for each in planner.canvas.scene.visible] == ["shaking"]
    planner.press(planner.question.places.place)
    planner.click((0, 0))
    return planner


def cut_off(planner):
    return planner.result.summary["expected_cut_off"]


def choose_other(planner, text):
    actions = planner.question.earthquake.others.menu().actions()
    next(each for each in actions if each.text().startswith(text)).trigger()
    planner.wait()


def test_closing_a_road_or_moving_a_base_is_answered_unasked(live):
    assert 0 < cut_off(live) < 1
    live.take(live.tools.what_if)
    live.click((1500, 0))
    live.press(live.tools.what_if.close_links)
    assert 4 <= cut_off(live) < 4.5
    live.take(live.tools.sources)
    live.drag((0, 0), (2000, 0), (4000, 0))
    assert 2 <= cut_off(live) < 2.5
    live.document.history.undo()
    assert cut_off(live) >= 4 and live.document.history.canRedo()


def test_every_question_and_the_slider_have_the_one_magnitude(live, answer_dialog, tmp_path):
    live.question.live.setChecked(False)
    live.take(live.tools.zone)
    slider = live.tools.zone.bar.slider
    slider.setValue(76)
    assert live.editor("magnitude").line.text() == "7.6"
    live.ask("fault-zone", samples=64, magnitude="6, 7")
    assert live.run().summary["map_magnitude"] == 7.6
    live.type(live.editor("magnitude").line, "6.8")
    assert slider.value() == 68
    live.ask("damage", samples=64)
    assert live.run().summary["mw"] == 6.8
    QTest.keyClick(slider, Qt.Key.Key_Right)
    answer_dialog("ask_file_to_save", study := tmp_path / "s.toml")
    assert live.window.save()
    results = run_study(study)
    assert results["fault-zone"].summary["map_magnitude"] == results["damage"].summary["mw"] == 6.9

    live.open(study)
    assert live.document.question.command == "damage"


def test_another_earthquake_replaces_the_fault_on_the_map_and_in_the_study(live):
    choose_other(live, "Class 6 upper")
    assert live.tools.zone.zone is None
    assert not live.document.study.inputs["street"].keys() & {"zone", "magnitude"}
    live.press(live.question.earthquake.shaking)
    assert set(live.canvas.scene.find("shaking").layer.features["jma"]) == {6.25}
    live.ask("fault-zone")
    assert "about a fault" in live.answer.sentences.text()

    live.ask("isolation")
    choose_other(live, "My own")
    assert "step 2" in live.answer.stale.text()
    live.type(live.editor("survival").line, "0.9")
    assert cut_off(live) == pytest.approx(sum(1 - 0.9**k for k in range(6)), abs=0.08)
    assert live.canvas.scene.find("shaking") is None


def test_a_fault_is_picked_from_its_files_list_or_on_the_map(planner, street, answer_dialog):
    edges = ["-9000 16000,12000 16000", "0 -4000,9000 -4000"]
    faults = write_shapes(street.with_name("faults.gpkg"), edges, name=["Far", "Near"])
    planner.open(street, "roads")
    answer_dialog("ask_file_to_open", faults)
    planner.press(planner.question.earthquake.browse)
    assert "needs a field dip" in planner.message
    kinds = planner.editor("mechanism").box
    QTest.keyClick(kinds, Qt.Key.Key_Down)
    planner.wait()
    near, box = planner.document.settings(), planner.question.earthquake.fault_list
    assert (near["zone_name"], box.currentText()) == ("Near", "Near, 4 km away")
    planner.choose(box, 2)
    assert planner.tools.zone.zone.length_km == pytest.approx(21, rel=0.01)
    assert planner.document.settings()["magnitude"] > near["magnitude"]
    planner.take(planner.tools.zone)
    planner.canvas.zoom_to((-20_000, -20_000, 20_000, 20_000))
    planner.click((8000, -4000))
    assert planner.document.settings() == near


def test_a_rough_answer_says_so_and_is_not_exported(live, monkeypatch, answer_dialog, tmp_path):
    refine, run_analysis = threading.Event(), workbench.run_analysis

    def held_up(analysis, options, *rest, **keywords):
        if options.samples > rough.ROUGH_SAMPLES:
            refine.wait()
        return run_analysis(analysis, options, *rest, **keywords)

    monkeypatch.setattr(workbench, "run_analysis", held_up)
    monkeypatch.setattr(rough, "_QUICK_DRAWS", 0)
    live.document.change({"magnitude": 7.8}, "")
    wait_until(lambda: "rough answer" in live.answer.stale.text())
    assert live.presenter.result.summary["samples"] == rough.ROUGH_SAMPLES
    assert not live.question.report_button.isEnabled()
    answer_dialog("ask_file_to_save", tmp_path / "rough.png")
    live.exporter.export_map()
    live.exporter.export_layers()
    assert not live.workbench.exporting.busy
    refine.set()
    live.wait()
    assert live.result.summary["samples"] == 10_000
    assert not live.answer.stale.isVisible()


def test_a_mistake_is_told_calmly_once_and_a_changed_file_is_read_again(live, tmp_path):
    homes = write_shapes(tmp_path / "homes.gpkg", ["POINT(900 0)"], people=[10])
    live.document.change({"demands": str(homes), "weight": "nobody", "survival": 0}, "")
    live.wait()
    assert "no field 'nobody'" in live.answer.stale.text()
    assert not live.message
    live.document.change({"weight": "people"}, "")
    live.wait()
    assert cut_off(live) == 10
    write_shapes(homes, ["POINT(900 0)", "POINT(1900 0)"], people=[10, 25])
    live.workbench.follow()
    live.wait()
    assert cut_off(live) == 35


def test_the_ground_stays_still_when_a_bar_or_a_banner_appears(based):
    def on_screen():
        QApplication.processEvents()
        corner = based.canvas.mapTo(based.window, QPoint())
        return based.canvas.view.to_pixels([(0, 0), (5000, 0)]) + np.array([corner.x(), corner.y()])

    before, height = on_screen(), based.canvas.height()
    based.take(based.tools.what_if)
    based.window.messages.show_news("Saved")
    wait_until(lambda: based.canvas.height() < height - 40)
    assert on_screen() == pytest.approx(before, abs=0.01)


def test_unknown_material_codes_are_matched_from_a_list(launch, tmp_path):
    lines = ["0 0,1000 0", "1000 0,2000 0"]
    pipes = write_shapes(tmp_path / "gas.gpkg", lines, material=["K9", "cast iron"])
    (planner := launch(live=True)).open(pipes, "gas")
    choose_other(planner, "Class 7")
    step = planner.question.network
    planner.press(step.codes.button)
    (box,) = step.matching.boxes.values()
    planner.choose(box, box.findData("steel"))
    planner.press(step.matching.done_button)
    planner.ask("damage")
    steel, iron = -np.log(1 - planner.result.to_geodataframe("links")["p_fail"])
    assert steel / iron == pytest.approx(0.3, rel=1e-3)
    assert not step.codes.isVisible()


def test_exits_are_offered_only_where_the_data_is_clipped(planner, street, launch, tmp_path):
    across = [",".join(f"{x} {y}" for x in range(0, 601, 100)) for y in range(100, 600, 100)]
    down = [",".join(f"{x} {y}" for y in range(0, 601, 100)) for x in range(100, 600, 100)]
    planner.open(street)
    assert not planner.question.network.exits.isVisible()
    (planner := launch()).open(write_shapes(tmp_path / "grid.gpkg", across + down), survival=0.9)
    planner.press(planner.question.network.exits.button)
    assert planner.run().summary["exits"] == 20


def test_each_question_shows_a_few_choices_with_any_that_it_requires(based):
    for command, analysis in list_analyses().items():
        based.ask(command)
        required = {name for name, each in analysis.options.parameters().items() if each.required}
        shown = based.question.steps[-1].form.shown
        assert required - {"network"} <= shown and len(shown) <= 4
    based.ask("restoration")
    assert based.editor("crews").line.text() == "3"


@pytest.mark.parametrize("study", sorted(FIXTURES.glob("*/[se]*.toml")), ids=str)
def test_a_released_study_opens_whole(planner, study):
    planner.open(study)
    before = planner.document.study
    for question in planner.document.held_questions:
        planner.document.turn_to(question)
        planner.wait()
    assert planner.document.study is before and not planner.document.modified
    assert "fault of its own" not in planner.message


def test_a_question_with_its_own_earthquake_says_so_and_can_rejoin(planner):
    planner.open(FIXTURES / "format1-scenarios/study.toml")
    offer = planner.question.earthquake.rejoin
    assert not offer.isVisible()
    planner.document.turn_to(planner.document.held_questions[1])
    assert planner.editor("magnitude").line.text() == "7.58974359"
    planner.press(offer.button)
    settings = planner.document.settings()
    assert (settings["magnitude"], settings.get("magnitude_scale", "mw")) == (7, "mw")
    assert not offer.isVisible()


def test_no_message_names_a_flag_or_a_models_key():
    for parameter in list_parameters().values():
        assert "--" not in name_settings(f"Give {parameter.flag}.")
        assert not re.search("--[a-z]", name_settings(parameter.help))
    message = explain(OptionError("fragility", "Say hazus or lognormal with --median."))
    assert "hazus" not in message and "“Hazus pipe repair rate”" in message


def test_the_people_are_placed_while_the_first_base_is_awaited(
    launch, street, monkeypatch, tmp_path
):
    monkeypatch.setattr(rough, "_QUICK_DRAWS", 0)
    reading = Mock(wraps=points._read_file)
    homes = write_shapes(tmp_path / "homes.gpkg", ["POINT(1000 0)"], people=[10])
    planner = launch(live=True)
    planner.open(street, survival=0.9)
    planner.document.change({"demands": str(homes), "weight": "people"}, "")
    planner.wait()
    assert planner.workbench.answer_to_show() is None
    assert "bases in step 3" in planner.answer.sentences.text()
    monkeypatch.setattr(points, "_read_file", reading)
    planner.document.change({"sources": [{"x": 0, "y": 0}]}, "")
    planner.wait()
    assert planner.result.summary["expected_cut_off"] == pytest.approx(1, abs=0.1)
    assert not reading.called


def test_another_encoding_reads_the_places_again(based, tmp_path):
    homes = tmp_path / "homes.csv"
    homes.write_bytes("name,x,y\nМир,1000,0\n".encode("cp1251"))
    for encoding, name in (("cp1252", "Ìèð"), ("cp1251", "Мир")):
        based.document.change({"demands": str(homes), "encoding": encoding}, "")
        assert list(based.run().layer("demands").features["site"]) == [name]
