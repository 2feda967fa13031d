"""Finding the engine, checking it and running a command in it."""

from __future__ import annotations

import json
import re
import shutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsApplication, QgsFeedback, QgsProcessingFeedback

from .catalogue import load_catalogue
from .exceptions import OutOfMemory, Problem
from .process import Finished, clean_environment, launch_python, run_python
from .translation import get_language, tr

_NO_MEMORY = re.compile(
    "bad_alloc|bad allocation|out of memory|memory ?(allocation|error)", re.IGNORECASE
)
"""The last words of a library that ends the whole process for lack of memory."""
_COMMAND = ("-m", "quakeline.plugin")
_BAD_INPUT, _MESSAGE_START = 2, "quakeline: "
_PYTHONS = ("python.exe", "python", "python3", "quakeline-engine/python.exe")
_INSTALLED = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\Quakeline"


class Answer(NamedTuple):
    summary: dict[str, Any]
    """What `--json` printed."""
    contents: dict[str, Any]
    """The titles of the layers, tables and charts that were written."""


def own_folder() -> Path:
    """The plugin's folder in the user's profile. It survives an update of the plugin."""
    return Path(QgsApplication.qgisSettingsDirPath(), "quakeline")


def find_engine(feedback: QgsFeedback) -> Path:
    """The Python of an engine that works with this plugin: the chosen one, or an installed one."""
    pointer = own_folder() / "engine.txt"
    if pointer.is_file():
        python = Path(pointer.read_text(encoding="utf-8").strip())
    elif script := _find_command():
        python = find_python(Path(script))
    else:
        raise Problem(
            tr(
                "The plugin needs the Quakeline engine, the program that does the calculations, "
                "and none was found. Choose one or set one up in the Quakeline panel."
            )
        )
    check_engine(python, feedback)
    return python


def _find_command() -> str | None:
    """Where the Windows installer put it, or else on PATH."""
    if sys.platform == "win32":
        import winreg

        with suppress(OSError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, _INSTALLED) as key:
            return str(Path(winreg.QueryValueEx(key, "InstallLocation")[0], "quakeline.exe"))
    return shutil.which("quakeline", path=clean_environment().get("PATH"))


def choose_engine(chosen: Path, feedback: QgsFeedback) -> Path:
    """Use this engine from now on, provided that it works."""
    python = find_python(chosen)
    check_engine(python, feedback)
    own_folder().mkdir(parents=True, exist_ok=True)
    (own_folder() / "engine.txt").write_text(str(python), encoding="utf-8")
    return python


def find_python(chosen: Path) -> Path:
    """The Python behind a `quakeline` command. A Python stands for itself."""
    if chosen.stem.lower() not in ("quakeline", "quakeline-window"):
        return chosen  # Not resolved: an environment's Python is a link to one that lacks it.
    scripts = chosen.resolve().parent
    nearby = (folder / name for folder in (scripts, scripts.parent) for name in _PYTHONS)
    return next((python for python in nearby if python.is_file()), chosen)


def check_engine(python: Path, feedback: QgsFeedback) -> None:
    """Refuse a Python without Quakeline, or with another version than the plugin's."""
    if not python.is_file():
        raise Problem(
            tr(
                "The Quakeline engine is no longer at {file}. Choose it again or set one up in the "
                "Quakeline panel.",
                file=python,
            )
        )
    finished = run_python(python, [*_COMMAND, "--version"], feedback)
    name, _, version = finished.out.strip().partition(" ")
    if finished.status or name != "quakeline":
        raise Problem(
            tr(
                "{file} does not run Quakeline ({reason}). Choose the Python that Quakeline is "
                "installed in, or set an engine up in the Quakeline panel.",
                file=python,
                reason=last_words(finished),
            )
        )
    if version != load_catalogue().version:
        raise Problem(
            tr(
                "The engine is version {engine}, but the plugin is version {plugin}. Run "
                "'quakeline qgis-plugin --install' again, or set a matching engine up in the "
                "Quakeline panel.",
                engine=version,
                plugin=load_catalogue().version,
            )
        )


def run_command(
    python: Path, words: Sequence[str], origins: dict[str, str], feedback: QgsProcessingFeedback
) -> Answer:
    """Run an analysis, passing its progress and warnings on. `origins` name the layers' copies."""
    contents: dict[str, Any] = {}
    stages = [""]

    def listen(line: str) -> None:
        event = _read_event(line)
        if "stage" in event:
            if event["stage"] != stages[-1]:
                stages.append(event["stage"])
                feedback.setProgressText(event["stage"])
            feedback.setProgress(event["percent"] or 0)
        elif "warning" in event:
            feedback.pushWarning(event["warning"])
        contents.update(event.get("contents", {}))

    flags = ["--json", "--progress=json", f"--language={get_language()}"]
    variables = {"QUAKELINE_QGIS_ORIGINS": json.dumps(origins)}
    finished = run_python(python, [*_COMMAND, *words, *flags], feedback, listen, variables)
    _, found, message = f"\n{finished.err}".partition(f"\n{_MESSAGE_START}")
    if finished.status == _BAD_INPUT and found:
        raise Problem(message)
    if finished.status:
        feedback.pushConsoleInfo(finished.err)
        if _NO_MEMORY.search(finished.err):
            raise OutOfMemory
        raise Problem(
            tr(
                "The engine stopped unexpectedly ({reason}). Nothing was written.",
                reason=last_words(finished),
            )
        )
    return Answer(json.loads(finished.out), contents)


def open_window(python: Path, study: Path) -> None:
    launch_python(python, [*_COMMAND, "open", str(study), f"--language={get_language()}"])


def last_words(finished: Finished) -> str:
    """The last thing that a failed program said."""
    said = [line for line in finished.err.splitlines() if line and not _read_event(line)]
    return said[-1].strip() if said else tr("exit status {status}", status=finished.status)


def _read_event(line: str) -> dict[str, Any]:
    try:
        return json.loads(line) if line.startswith("{") else {}
    except ValueError:
        return {}
