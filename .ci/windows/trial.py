"""A bundle's life on a planner's PC: install, upgrade, use, test and uninstall."""

import json
import math
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .bundle import gather_test_tools
from .host import HERE, Failure, copy_project, emptied, remove, run, say
from .interpreter import PACKAGES
from .launchers import ENGINE, make_launcher
from .wine import Wine, follow, windows_path

WINDOW_JOURNEY = ["tests/plugin/desktop/test_steps.py", "tests/plugin/desktop/test_journeys.py"]
ENGINE_TESTS = ["tests/geo", "tests/reliability", "tests/plugin/test_cli.py"]
TESTS = [*WINDOW_JOURNEY, *ENGINE_TESTS]
_TOLERANCE = 1e-7
"""EPANET gives its results in single precision, and another compiler rounds the last digit otherwise."""


def try_installer(installer: Path, tests: list[str], work: Path, wine: Wine) -> None:
    computer = _Computer(installer, wine)
    computer.install_and_upgrade()
    computer.run_demo(work)
    computer.open_window()
    computer.use_services()
    computer.spawn_workers()
    passed = computer.run_tests(tests, work)
    computer.uninstall()
    expect(passed, "the tests pass")


def expect(holds: object, claim: str) -> None:
    if not holds:
        raise Failure(f"FAILED: {claim}")
    print(f"ok: {claim}", flush=True)


def list_numbers(value: Any, path: str = "") -> Iterator[tuple[str, float]]:
    """Every number in some JSON, with the keys that lead to it."""
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from list_numbers(inner, f"{path}/{key}")
    elif isinstance(value, int | float):
        yield path, value


def find_differences(one: Any, other: Any) -> list[str]:
    first, second = dict(list_numbers(one)), dict(list_numbers(other))
    return [
        f"{key}: {first.get(key)} and {second.get(key)}"
        for key in first | second
        if not math.isclose(
            first.get(key, math.nan),
            second.get(key, math.nan),
            rel_tol=_TOLERANCE,
            abs_tol=_TOLERANCE,
        )
    ]


class _Computer:
    def __init__(self, installer: Path, wine: Wine) -> None:
        self._installer, self._wine = installer, wine
        roaming = wine.home / "AppData" / "Roaming"
        self._folder = wine.home / "AppData" / "Local" / "Programs" / "Quakeline"
        self._engine = self._folder / ENGINE
        self._menu = roaming / "Microsoft" / "Windows" / "Start Menu" / "Programs" / "Quakeline"
        self._profile = emptied(roaming / "QGIS" / "QGIS3" / "profiles" / "default")
        self._town = emptied(wine.home / "Documents" / "地震 の検討")
        self._own_study = self._folder / "私の 検討.toml"
        for folder in (self._folder, self._menu, wine.home / "AppData" / "Local" / "Quakeline"):
            remove(folder)

    def install_and_upgrade(self) -> None:
        say("Installing, and upgrading")
        self._wine.run(self._installer, "/S")
        expect((self._menu / "Quakeline.lnk").is_file(), "Quakeline is in the Start menu")
        pointer = self._profile / "quakeline" / "engine.txt"
        python = windows_path(self._engine / "python.exe")
        expect(
            pointer.is_file() and pointer.read_text("utf-8") == python,
            "the QGIS plugin is installed, and points at this engine",
        )
        dropped = self._engine / PACKAGES / "quakeline" / "only_in_the_earlier_version.py"
        for path in (dropped, self._own_study):
            path.touch()
        self._wine.run(self._installer, "/S")
        expect(
            not dropped.exists() and list(self._folder.glob(f"{ENGINE}*")) == [self._engine],
            "an upgrade leaves nothing of the earlier version",
        )

    def run_demo(self, work: Path) -> None:
        say("Running the demo")
        compiled, start = self._list_kernels(), time.monotonic()
        demo = ["demo", "--json", "--progress=none"]
        printed = self._wine.run(self._folder / "quakeline.exe", *demo, windows_path(self._town))
        print(f"The first run took {time.monotonic() - start:.0f} s, with pictures and report.")
        expect(compiled and compiled == self._list_kernels(), "nothing was compiled")
        here = [sys.executable, "-P", "-m", "quakeline.plugin", *demo, "--no-pictures"]
        linux = json.loads(run(*here, emptied(work / "demo")))["results"]
        windows = json.loads(next(line for line in printed.splitlines() if line.startswith("{")))
        differences = find_differences(linux, windows["results"])
        claim = f"its {len(list(list_numbers(linux))):,} numbers are Linux's, to {_TOLERANCE}"
        expect(not differences, "\n".join([claim, *differences]))

    def _list_kernels(self) -> dict[Path, int]:
        """With their dates, since a stale one is compiled again under the same name."""
        return {path: path.stat().st_mtime_ns for path in self._wine.home.rglob("*.nbc")}

    def open_window(self) -> None:
        say("Opening the window")
        study = next(self._town.glob("*.toml"))
        window = self._wine.start(self._folder / "quakeline-window.exe", windows_path(study))
        self._wine.script(self._engine, "find_window.py", study.name)
        refused = self._wine.start(self._installer, "/S").wait()
        expect(refused, "the installer leaves a running Quakeline alone")
        self._wine.script(self._engine, "find_window.py", study.name, "close")
        expect(window.wait(120) == 0, "the window opens the study, and closes")

    def use_services(self) -> None:
        found = self._wine.script(self._engine, "find_manual.py").split()
        expect(found == ["index.html", "index.ja.html"], "Help finds the manual in both languages")
        compiled = self._list_kernels()
        printed = self._wine.script(self._engine, "ask_engine.py", windows_path(self._town))
        expect(
            json.loads(printed)["headline"] and compiled == self._list_kernels(),
            "the engine answers as the QGIS panel would ask it, and compiles nothing",
        )

    def spawn_workers(self) -> None:
        script = (HERE / "inside" / "spawn_worker.py").read_text(encoding="utf-8")
        launcher = self._folder / "workers.exe"
        for console, kind in ((True, "command line"), (False, "window")):
            launcher.write_bytes(make_launcher(script, console=console))
            status = self._wine.start(launcher).wait()
            expect(status == 0, f"a launcher like the {kind}'s can start worker processes")
        launcher.unlink()

    def run_tests(self, tests: list[str], work: Path) -> bool:
        say("Running the tests")
        tools = gather_test_tools(work, self._engine)
        checkout = copy_project(self._town / "試験 一式", "tests", "docs")
        # An embedded Python ignores PYTHONPATH. These folders come after the bundle's own.
        folders = [windows_path(tools), windows_path(checkout / "tests")]
        line = f"import sys; sys.path += {folders!a}\n"
        (self._engine / PACKAGES / "tests.pth").write_text(line)
        pytest = self._wine.start(
            self._engine / "python.exe",
            *("-Xutf8", windows_path(HERE / "inside" / "run_tests.py"), windows_path(tools)),
            *("-q", *tests),
            cwd=checkout,
        )
        for printed in follow(pytest):
            sys.stdout.buffer.write(printed)
            sys.stdout.flush()
        return pytest.returncode == 0

    def uninstall(self) -> None:
        say("Uninstalling")
        self._wine.run(self._folder / "uninstall.exe", "/S")
        self._wine.wait_until_idle()  # It hands over to a copy of itself, and returns at once.
        expect(
            list(self._folder.iterdir()) == [self._own_study] and not self._menu.exists(),
            "uninstalling removes Quakeline, and leaves a study that was saved in its folder",
        )
