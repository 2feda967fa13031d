"""Compiled kernels outlive a process, but never their sources. Each run is a new process."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from quakeline.reliability.compiled import kernel
from quakeline.reliability.kernel_cache import KEPT_BUILDS

from support.sources import ROOT

CALLEE = """
from typing import NamedTuple
from ..compiled import kernel

class Box(NamedTuple):
    value: int

@kernel
def scale(box):
    return 2 * box.value
"""
CALLER = """
from .compiled import kernel
from .inner import Box, scale

@kernel
def answer(box):
    return scale(box) + 1
"""
SCRIPT = """
import json, pathlib, shutil, sys
sys.path.insert(0, "")  # The Windows bundle's Python does not look in the working folder.
from installed.reliability.caller import Box, answer
{meanwhile}
value, stats = answer(Box(10)), answer.stats
print(json.dumps(dict(value=value, hit=bool(stats.cache_hits), folder=stats.cache_path)))
"""


class Installation:
    """A copy of the package, with a kernel that calls one in another file."""

    def __init__(self, root):
        self.root, self.home = root, root / "home"
        self.package = root / "installed" / "reliability"
        self.callee = self.package / "inner" / "callee.py"
        skipped = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "reliability", self.package, ignore=skipped)
        self.home.mkdir()
        self.callee.parent.mkdir()
        self.callee.write_text(CALLEE)
        self.callee.with_name("__init__.py").write_text("from .callee import Box, scale")
        (self.package / "caller.py").write_text(CALLER)

    def upgrade(self):
        """No file changes its size or its date, so only the contents can tell."""
        before = self.callee.stat()
        self.callee.write_text(CALLEE.replace("2 *", "3 *"))
        os.utime(self.callee, ns=(before.st_atime_ns, before.st_mtime_ns))

    def run(self, meanwhile="", prefix=(), **variables):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA_", "XDG_"))}
        finished = subprocess.run(
            [*prefix, sys.executable, "-B", "-c", SCRIPT.format(meanwhile=meanwhile)],
            cwd=self.root,
            env=inherited | {"HOME": str(self.home)} | variables,
            capture_output=True,
            text=True,
        )
        assert (finished.returncode, finished.stderr) == (0, "")
        found = SimpleNamespace(**json.loads(finished.stdout))
        found.folder = found.folder and Path(found.folder)
        return found


@pytest.fixture
def installed(tmp_path):
    return Installation(tmp_path)


@pytest.fixture
def unprivileged():
    """The words that start a command which file permissions bind, even for root."""
    if sys.platform == "win32":
        pytest.skip("Windows has no read-only folders")
    if os.geteuid():
        return []
    words = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    if not shutil.which("setpriv") or subprocess.call([*words, "true"]):
        pytest.skip("root cannot give up its right to write everywhere")
    return words


def test_an_upgrade_reaches_callers_in_other_files_and_is_cached_in_turn(installed):
    runs = [installed.run()]
    installed.upgrade()
    runs += [installed.run(), installed.run()]
    assert [(run.value, run.hit) for run in runs] == [(21, False), (31, False), (31, True)]
    assert runs[-1].folder.is_relative_to(installed.package / "__pycache__")


def test_an_index_that_names_a_vanished_module_is_never_opened(installed):
    index = next(installed.run().folder.glob("caller.*.nbi"))
    assert b"inner.callee" in index.read_bytes()
    installed.callee.rename(installed.callee.with_name("renamed.py"))
    installed.callee.with_name("__init__.py").write_text("from .renamed import Box, scale")
    assert installed.run().value == 21


def test_a_process_that_an_upgrade_overtakes_saves_nothing(installed):
    run = installed.run(f"pathlib.Path({str(installed.callee)!r}).write_text('')")
    assert (run.value, list(run.folder.iterdir())) == (21, [])


def test_asking_for_bounds_checks_compiles_afresh(installed):
    installed.run()
    assert not installed.run(NUMBA_BOUNDSCHECK="1").hit


def test_a_read_only_installation_caches_for_the_user_or_not_at_all(installed, unprivileged):
    installed.package.chmod(0o555)
    installed.home.chmod(0o555)
    nowhere = installed.run(prefix=unprivileged, NUMBA_CACHE_DIR=str(installed.home / "chosen"))
    assert (nowhere.value, nowhere.folder) == (21, None)

    installed.home.chmod(0o755)
    first, second = (installed.run(prefix=unprivileged) for _ in range(2))
    assert first.folder.is_relative_to(installed.home)
    assert (second.value, second.hit) == (21, True)


def test_kernels_that_came_with_an_installation_serve_a_cache_elsewhere(installed):
    shipped = installed.run()
    elsewhere = installed.run(NUMBA_CACHE_DIR=str(installed.home))
    assert (elsewhere.value, elsewhere.hit) == (21, True)
    assert elsewhere.folder != shipped.folder


def test_a_cache_that_stops_taking_files_does_not_stop_the_run(installed):
    block = "shutil.rmtree(path := answer.stats.cache_path); pathlib.Path(path).touch()"
    assert installed.run(block).value == 21


def test_damaged_files_are_replaced(installed):
    for path in installed.run().folder.iterdir():
        path.write_bytes(path.read_bytes()[:40])
    runs = [installed.run(), installed.run()]
    assert [(run.value, run.hit) for run in runs] == [(21, False), (21, True)]


def test_the_chosen_folder_keeps_the_builds_last_used_and_whatever_is_not_ours(installed):
    chosen = {"NUMBA_CACHE_DIR": str(installed.root / "chosen")}
    used = installed.run(**chosen).folder
    assert used.is_relative_to(installed.root / "chosen")
    old = [used.with_name(f"{number:016x}") for number in range(KEPT_BUILDS)]
    stranger = used.with_name("notes")
    for seconds, folder in enumerate([stranger, used, *old]):
        folder.mkdir(exist_ok=True)
        (folder / "file").touch()
        os.utime(folder, (seconds, seconds))
    released = installed.callee.parent / "__pycache__" / "callee.scale-8.py311.nbi"
    released.parent.mkdir()
    released.touch()

    assert installed.run(**chosen).hit
    installed.upgrade()
    new = installed.run(**chosen).folder

    assert set(used.parent.iterdir()) == {stranger, used, new, *old[2:]}
    assert not released.exists()


def test_other_libraries_keep_numbas_cache_and_its_settings_do_not_move_ours(installed):
    (installed.root / "other.py").write_text(
        "import numba\n@numba.njit(cache=True)\ndef one(): return 1"
    )
    run = installed.run(
        "import other; other.one()", NUMBA_CACHE_LOCATOR_CLASSES="InTreeCacheLocator"
    )
    assert list(installed.root.glob("__pycache__/other.one-*.nbi"))
    assert run.folder.parent == installed.package / "__pycache__" / "kernels"


def test_a_kernel_whose_source_is_not_watched_is_not_cached():
    double = kernel(lambda value: 2 * value)
    assert (double(2), double.stats.cache_path) == (4, None)
