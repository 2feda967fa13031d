"""The dock's settings as a study that the standalone window opens."""

from __future__ import annotations

import json
import shutil
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsFeedback

from .catalogue import Analysis
from .inputs import Inputs


def write_study(path: Path, analysis: Analysis, inputs: Inputs, feedback: QgsFeedback) -> None:
    """Write the study, and copies of its layers in a new folder beside it."""
    # An earlier study's layers may have been edited, or be among these very inputs.
    names = (f"{path.stem}_layers_{number}" for number in count(1))
    folder = next(each for each in map(path.with_name, names) if not each.exists())
    try:
        settings = inputs.write(folder, feedback)
        own = {option.name for option in analysis.options if not option.shared}
        lines = ["format = 1", _entry("title", path.stem, path), "", "[inputs.qgis]"]
        lines += [_entry(name, settings[name], path) for name in settings if name not in own]
        lines += ["", "[[analyses]]", _entry("command", analysis.command, path)]
        lines += [_entry(name, settings[name], path) for name in settings if name in own]
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def _entry(name: str, value: Any, study: Path) -> str:
    if isinstance(value, Path):
        inside = value.is_relative_to(study.parent)
        value = (value.relative_to(study.parent) if inside else value).as_posix()
    return f"{name} = {_to_toml(value)}"


def _to_toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{key} = {_to_toml(item)}" for key, item in value.items() if item is not None)
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_to_toml, value)) + "]"
    # JSON's texts, numbers and truth values are also TOML's.
    return json.dumps(value, ensure_ascii=False)
