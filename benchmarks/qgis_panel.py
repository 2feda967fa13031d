"""How soon the QGIS panel answers an edit on Noto. It drives a real QGIS, as the tests do."""

import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

from quakeline.plugin.cli import main as run_command

from harness import DATA, print_heading, print_row, require

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.qgis_desktop import Desktop, start_desktop

NOTO = Path(os.environ.get("QUAKELINE_NOTO", DATA / "noto"))
REPEATS = 3
ROAD_ENDS = (136.9, 37.39), (137.26, 37.44), (136.9, 37.23)


def open_noto(qgis: Desktop) -> None:
    qgis.open_dock(
        "isolation",
        NETWORK=qgis.add_layer(NOTO / "roads.gpkg", "roads"),
        ROAD_TERRAIN="hills",
        MAGNITUDE=7.5,
        DEMANDS=NOTO / "population.csv",
        PLACE_NAMES=NOTO / "places.csv",
    )
    qgis.show_area("EPSG:4326", [136.4, 36.8, 137.6, 37.7])


def list_edits(qgis: Desktop) -> dict[str, Callable[[int], object]]:
    def draw_fault(number: int) -> None:
        qgis.press("tools.zone_button", wait=False)
        qgis.click_map([136.7, 37.35], [137.3, 37.6 - number / 50], [137.2, 37.3], wait=False)

    def place_base(number: int) -> None:
        if not number:
            qgis.press("tools.base_button", wait=False)
        qgis.click_map(ROAD_ENDS[number], wait=False)

    def close_road(number: int) -> None:
        qgis.open_dock(CLOSE=str(100 + number), wait=False)

    return {"Draw a fault": draw_fault, "Place a base": place_base, "Close a road": close_road}


def main() -> None:
    require(NOTO)
    with tempfile.TemporaryDirectory() as folder, start_desktop(home := Path(folder)) as qgis:
        run_command(["qgis-plugin", "--out", str(home / "plugin.zip")])
        qgis.install_zip(home / "plugin.zip")
        (pointer := home / "profiles/default/quakeline/engine.txt").parent.mkdir(exist_ok=True)
        pointer.write_text(sys.executable)
        open_noto(qgis)
        print_heading("Until the rough answer is drawn", "Engine, CPU", "QGIS, CPU", "Clock")
        for name, edit in list_edits(qgis).items():
            times = []
            for number in range(REPEATS):
                qgis.start_clocks()
                edit(number)
                times.append(qgis.read_clocks_at_rough_answer())
            print_row(name, *(f"{median(each):.2f} s" for each in zip(*times, strict=True)))


if __name__ == "__main__":
    main()
