"""What is on the screen is what is exported, kept and compared."""

import base64
import html
import io
import json
import random
import re
import shutil

import geopandas as gpd
import numpy as np
import openpyxl
import pytest
import rasterio
from PIL import Image
from pytest import approx

from quakeline.plugin.desktop import workbench as workbench_module
from quakeline.plugin.desktop.chapter_choice import ChapterChoice
from quakeline.plugin.desktop.panels.leading_fault import LeadingFault

from support.files import write_shapes
from support.planner import wait_until


@pytest.fixture
def runs(monkeypatch):
    """The commands that the window has worked out."""
    seen, run = [], workbench_module.run_analysis

    def record(analysis, *more, **named):
        seen.append(analysis.command)
        return run(analysis, *more, **named)

    monkeypatch.setattr(workbench_module, "run_analysis", record)
    return seen


def export(planner, answer_dialog, how, path):
    answer_dialog("ask_file_to_save", path)
    getattr(planner.exporter, f"export_{how}")()
    planner.wait()
    return path


def change(planner, **settings):
    planner.document.change(settings, "edit")
    planner.wait()


@pytest.mark.parametrize("seed", range(2))
def test_the_screen_the_geopackage_and_the_report_agree(based, answer_dialog, tmp_path, runs, seed):
    luck = random.Random(seed)
    edits = [
        lambda: change(based, damage_rate=luck.choice([0.1, 0.3, 0.7])),
        lambda: change(based, survival=luck.choice([0.6, 0.8])),
        lambda: change(based, close=[str(luck.randrange(2, 5))]),
        lambda: change(based, sources=[{"name": "A", "x": luck.randrange(5000), "y": 0}]),
        lambda: change(based, seed=luck.randrange(99)),
        lambda: based.document.history.undo() if based.document.history.index() > 2 else None,
        based.run,
    ]
    for edit in luck.choices(edits, k=10):
        edit()
    change(based, seed=100)
    assert not export(based, answer_dialog, "report", tmp_path / "stale.html").exists()
    assert "no up-to-date result" in based.message

    based.run()
    before, result = len(runs), based.result
    [drawn] = [each.layer for each in based.canvas.scene.visible if each.layer.name == "links"]
    saved = gpd.read_file(
        export(based, answer_dialog, "layers", tmp_path / "a.gpkg"), layer="links"
    )
    assert saved["p_cut_off"].tolist() == approx(drawn.features["p_cut_off"].tolist())
    assert (
        json.loads((tmp_path / "a_summary.json").read_text("utf-8"))["headline"] == result.headline
    )
    page = export(based, answer_dialog, "report", tmp_path / "a.html").read_text("utf-8")
    assert result.headline in html.unescape(page)
    book = openpyxl.load_workbook(export(based, answer_dialog, "workbook", tmp_path / "a.xlsx"))
    assert any(result.headline in str(cell) for row in book.worksheets[0].values for cell in row)
    assert len(runs) == before


def test_chapters_are_chosen_among_the_results_on_hand(based, runs):
    based.run()
    based.ask("reliability")
    change(based, survival=0.8)
    based.run()
    dialog = ChapterChoice(based.workbench, "", based.window)
    assert [each.command for each in dialog.chosen] == ["reliability"]
    before = len(runs)
    dialog.run_button.click()
    wait_until(lambda: len(dialog.chosen) == 2)
    assert runs[before:] == ["isolation"]


def test_results_return_with_the_study_and_are_marked_if_an_input_changed(
    based, launch, answer_dialog, street, tmp_path, runs
):
    based.run()
    answer_dialog("ask_file_to_save", tmp_path / "town.toml")
    assert based.window.save()
    (copy := tmp_path / "elsewhere").mkdir()
    for name in ("town.toml", "town.results", street.name):
        shutil.copyfile(tmp_path / name, copy / name)

    def reopen():
        planner = launch()
        planner.window.open_file(copy / "town.toml")
        wait_until(lambda: planner.window.workspace)
        planner.wait()
        return planner

    before, planner = len(runs), reopen()
    assert planner.result.to_dict() == based.result.to_dict()
    assert planner.workbench.is_current(planner.workbench.answer())
    assert "links" in [each.layer.name for each in planner.canvas.scene.visible]
    assert export(planner, answer_dialog, "layers", tmp_path / "a.gpkg").exists()
    assert len(runs) == before

    (copy / street.name).unlink()
    write_shapes(copy / street.name, ["0 0,5000 0"])
    planner = reopen()
    assert planner.workbench.answer().result.headline == based.result.headline
    assert "Out of date" in planner.answer.stale.text()

    (copy / "town.results").write_text("damaged")
    assert "cannot be read" in reopen().message


def test_two_scenarios_are_compared(based, tmp_path):
    based.run()
    based.exporter.compare()
    assert "only one scenario" in based.message
    based.document.keep_scenario("today")
    change(based, survival=0.5)
    based.exporter.compare()
    dialog = based.exporter.comparison
    wait_until(lambda: dialog.compared)
    rise = dialog.compared.to_geodataframe("difference")["change"]
    assert rise[0] == approx((0.9 - 0.5) / 2, abs=0.02)
    assert [each.currentText() for each in dialog.choices] == ["today", "Present settings"]
    assert any("rises by" in each.text for each in dialog.legends[-1].entries)
    first, second, _ = (each.scene.visible[0].layer.style for each in dialog.canvases)
    assert first == second
    dialog.reject()


def test_the_leading_fault_becomes_the_scenario(planner):
    planner.window.open_sample()
    wait_until(lambda: planner.window.workspace)
    planner.wait()
    document = planner.document
    document.turn_to(next(each for each in document.held_questions if each.command == "risk"))
    change(planner, samples=600)
    planner.run()
    leading = planner.result.summary["scenarios"][0]["settings"]
    [control] = [each for each in planner.answer.findChildren(LeadingFault) if each.isVisible()]
    control.button.click()
    planner.wait()
    settings = planner.result.provenance["settings"]
    assert planner.result.provenance["command"] == "isolation"
    assert settings["magnitude"] == leading["magnitude"]
    assert settings["zone"] == approx(leading["zone"])


def test_a_picture_on_the_screen_is_in_every_exported_map(based, answer_dialog, tmp_path):
    """It is pure green in the north and pure magenta in the south, which nothing else is."""
    place = {"transform": rasterio.Affine(6000, 0, -500, 0, -3000, 3000), "dtype": "uint8"}
    with rasterio.open(tmp_path / "photo.tif", "w", "GTiff", 1, 2, 3, **place) as raster:
        raster.write(np.array([[[0], [255]], [[255], [0]], [[0], [255]]], dtype=np.uint8))
    based.document.change_map("", overlays=[{"file": str(tmp_path / "photo.tif")}])
    based.wait()
    based.run()

    def find_rows(file):
        pixels = np.asarray(Image.open(file).convert("RGB"), dtype=int)
        pale = [(140, 255, 140), (255, 140, 255)]
        return [np.nonzero(np.abs(pixels - each).max(axis=2) < 12)[0] for each in pale]

    page = export(based, answer_dialog, "report", tmp_path / "report.html").read_text()
    for file in (
        export(based, answer_dialog, "map", tmp_path / "map.png"),
        export(based, answer_dialog, "layers", tmp_path / "layers.png"),
        io.BytesIO(base64.b64decode(re.search(r'base64,([^"]*)', page)[1])),
    ):
        north, south = find_rows(file)
        assert min(len(north), len(south)) > 5000
        assert north.max() < south.min()

    based.document.change_map("", overlays=[{"file": str(tmp_path / "photo.tif"), "hidden": True}])
    assert not len(find_rows(export(based, answer_dialog, "map", tmp_path / "plain.png"))[0])
