"""How quickly the window starts and the map answers. Run it under Xvfb, or on a real screen."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import geopandas as gpd
import numpy as np
import shapely
from qtpy.QtCore import QEventLoop
from qtpy.QtWidgets import QApplication

from quakeline.geo.study.file import write_study
from quakeline.geo.study.schema import Study
from quakeline.plugin.desktop.application import make_application
from quakeline.plugin.desktop.preferences import Preferences
from quakeline.plugin.desktop.window import MainWindow
from quakeline.plugin.desktop.workspace import Workspace

from harness import print_heading, print_row

START = """
import sys, pathlib
from quakeline.plugin.desktop import application as start
application = start.make_application()
window = start.MainWindow(start.Preferences(pathlib.Path(sys.argv[1])))
window.show()
application.processEvents()
"""
EAST, NORTH = -40_000, -95_000


def write_grid_study(folder: Path, side: int, settings: dict[str, object]) -> Path:
    """A jittered grid of 2·side·(side − 1) links of three segments, of mixed strength."""
    random = np.random.default_rng(0)
    xy = 80 * np.indices((side, side)).T + random.normal(0, 12, (side, side, 2))
    starts = np.concatenate([xy[:-1].reshape(-1, 2), xy[:, :-1].reshape(-1, 2)])
    ends = np.concatenate([xy[1:].reshape(-1, 2), xy[:, 1:].reshape(-1, 2)])
    bends = np.linspace(starts, ends, 4, axis=1) + np.array([EAST, NORTH])
    bends[:, 1:3] += random.normal(0, 2, (len(bends), 2, 2))
    columns = {
        "rate": random.lognormal(0.5, 0.8, len(bends)),
        "km": random.uniform(5, 14, len(bends)),
    }
    gpd.GeoDataFrame(columns, geometry=shapely.linestrings(bends), crs=6677).to_file(
        folder / f"{side}.gpkg"
    )
    sources = [{"x": EAST + x, "y": NORTH + y} for x, y in xy[5::20, 5::20].reshape(-1, 2).tolist()]
    inputs = {"network": str(folder / f"{side}.gpkg"), "join": "ends", "sources": sources}
    write_study(Study("Grid", {"grid": inputs}, [settings]), path := folder / f"{side}.toml")
    return path


def settle(window: MainWindow) -> Workspace:
    while True:
        QApplication.processEvents()
        if window.workspace and not (window.loading.busy or window.workspace.workbench.busy):
            QApplication.processEvents()
            return window.workspace
        if not window.loading.busy and not window.workspace:
            raise RuntimeError(window.messages.label.text())
        time.sleep(0.001)


def time_ms(step: Callable[[int], object], count: int) -> list[float]:
    times = []
    for number in range(count):
        start = time.perf_counter()
        step(number)
        times.append(1000 * (time.perf_counter() - start))
    return times


def show(work: str, times: list[float], target_ms: int) -> None:
    print_row(work, *(f"{each:,.0f} ms" for each in (median(times), max(times), target_ms)))


def measure_drawing(window: MainWindow, folder: Path) -> None:
    window.open_file(
        write_grid_study(
            folder, 225, {"command": "isolation", "damage_rate": "rate", "samples": 2048}
        )
    )
    settle(window).question.run()
    workspace = settle(window)
    canvas, links = workspace.canvas, len(workspace.canvas.scene.visible[0].shapes)

    while workspace.answer.chart.picture is None:  # It is drawn a moment after the map.
        settle(window)
    canvas.repaint()

    def pan(_number: int) -> None:
        canvas.look_at(canvas.view.moved(2, 1))
        canvas.repaint()

    def redraw(_number: int) -> None:
        canvas.redraw()
        canvas.repaint()

    show(f"Pan, a frame, {links:,} coloured links", time_ms(pan, 60), 33)
    show("Full redraw, whole network", time_ms(redraw, 10), 250)
    for _ in range(4):
        canvas.zoom_by(2)
        show(
            f"Full redraw, {canvas.view.scale * canvas.width() / 1000:.1f} km across",
            time_ms(redraw, 10),
            250,
        )


def measure_slider(window: MainWindow, folder: Path) -> None:
    zone = {
        "x": EAST - 50_000,
        "y": NORTH + 15_000,
        "strike": 90,
        "length_km": 110,
        "width_km": 60,
        "dip": 30,
        "top_km": 2,
    }
    window.open_file(
        write_grid_study(
            folder, 82, {"command": "fault-zone", "zone": zone, "critical_distance": "km"}
        )
    )
    workspace = settle(window)
    workspace.tools.choose(workspace.tools.zone)
    network = settle(window).workbench.network
    assert network

    def slide(number: int) -> None:
        workspace.tools.zone.bar.slider.setValue(60 + number)
        settle(window).canvas.repaint()

    workspace.tools.zone.bar.slider.setSliderDown(True)  # Letting go would set the magnitude.
    elements = network.graph.link_count + network.graph.node_count
    for view in ("whole zone", "whole network"):
        show(f"Magnitude slider, {elements:,} elements, {view}", time_ms(slide, 21), 200)
        workspace.presenter.zoom_to_network()


def measure_edits(window: MainWindow, folder: Path) -> None:
    """By processor time, from an edit until its rough answer is painted. It needs the Noto data."""
    if not (data := os.environ.get("QUAKELINE_NOTO")):
        return
    files = {
        "network": "roads.gpkg",
        "zone": "fault.geojson",
        "demands": "population.csv",
        "place_names": "places.csv",
    }
    inputs = {name: str(Path(data, file)) for name, file in files.items()} | {
        "join": "ends",
        "fragility": "road",
        "road_terrain": "hills",
        "segments": True,
        "magnitude": 7.5,
        "weight": "people",
    }
    write_study(Study("Noto", {"roads": inputs}), path := folder / "noto.toml")
    window.open_file(path)
    workspace = settle(window)
    workbench, asker = workspace.workbench, workspace.workbench.asker
    workbench.set_live(True)
    zone = {"x": -41_000, "y": 144_000, "strike": 55, "length_km": 60, "width_km": 20, "dip": 45}

    def answer_roughly(changes: dict[str, object]) -> float:
        while any(each.name.endswith("(_work)") for each in threading.enumerate()):
            settle(window)
            time.sleep(0.05)
        waiting = QEventLoop()
        workbench.answer_changed.connect(waiting.quit)
        workbench.asker.changed.connect(waiting.quit)
        start = time.process_time()
        workspace.document.change(changes, "")
        while not asker.is_rough_current:
            if not workbench.answering:
                raise RuntimeError(asker.obstacle)
            waiting.exec()
        workspace.canvas.repaint()
        spent = time.process_time() - start
        workbench.cancel()
        return 1000 * spent

    edits: dict[str, list[dict[str, object]]] = {
        "the first base": [{"sources": [{"x": -17_700, "y": 115_700}]}],
        "moving a base": [{"sources": [{"x": -23_700, "y": 154_300 + at}]} for at in range(3)],
        "drawing a fault": [{"zone": zone | {"top_km": at}} for at in range(3)],
        "closing a road": [{"close": [str(100 + at)]} for at in range(3)],
    }
    for name, changes in edits.items():
        show(f"Rough answer on Noto: {name}", [*map(answer_roughly, changes)], 1000)


def main() -> None:
    application = make_application()
    with tempfile.TemporaryDirectory() as folder:
        print_heading("Window at 1366×768", "Median", "Slowest", "Target")
        command = [sys.executable, "-c", START, folder]
        show(
            "Start to the welcome view",
            time_ms(lambda _: subprocess.run(command, check=True), 3),
            2000,
        )
        for measure in (measure_drawing, measure_slider, measure_edits):
            window = MainWindow(Preferences(Path(folder)))
            window.preferences.remember("live", "no")  # Each measure starts its own work.
            window.resize(1366, 728)
            window.show()
            measure(window, Path(folder))
            if window.document:
                window.document.history.setClean()
            window.close()
    application.quit()


if __name__ == "__main__":
    main()
