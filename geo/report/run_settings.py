"""A result's settings, for people to read and for running it again."""

import os
import shlex
import subprocess
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import tomlkit

from ..analyses import find_analysis
from ..options.base import Parameter, to_plain
from ..options.choices import list_choices
from ..options.kinds import is_drawn
from ..results.result import Result
from ..support.language import tr
from ..support.notes import name_some
from ..support.text import name_intensity

MODES_FILE = "failure_modes.toml"


def list_settings(result: Result) -> dict[str, str]:
    """The label and value of each setting that is not its default, and of the sampling."""
    return {_label(parameter): _read_out(parameter, value) for parameter, value in _chosen(result)}


def write_command(result: Result) -> str | None:
    """The command that gives this result, unless something in it was drawn or was programmed."""
    if uses_python(result):
        return None
    words = ["quakeline", result.provenance["command"]]
    for parameter, value in _chosen(result):
        if parameter.names_file(value):
            value = _name_file(value)
        if parameter.name == "network":
            words.insert(2, value)
        elif value is True:
            words.append(parameter.flag)
        elif parameter.kind.name == "conditions":
            words += [word for condition in value for word in (parameter.flag, condition)]
        elif _is_mode_list(parameter, value):
            words += [parameter.flag, MODES_FILE]
        elif is_drawn(value):
            return None
        else:
            words += [parameter.flag, _join(value, ",", repr)]
    return quote_command(words)


def write_modes_file(result: Result) -> str | None:
    """The text of the `MODES_FILE` that the command names, if it names it."""
    for parameter, value in _chosen(result):
        if _is_mode_list(parameter, value) and not uses_python(result):
            return tomlkit.dumps({parameter.name: parameter.move_files(value, _name_file)}).strip()
    return None


def uses_python(result: Result) -> bool:
    """Whether a law or a mode was a Python object, of which the settings have only the name."""
    return any(
        (parameter.choices and value not in parameter.choices)
        or (_is_mode_list(parameter, value) and any(isinstance(each, str) for each in value))
        for parameter, value in _chosen(result)
    )


def quote_command(words: list[str]) -> str:
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _chosen(result: Result) -> list[tuple[Parameter, Any]]:
    parameters = find_analysis(result.provenance["command"]).options.parameters()
    return [
        (parameters[name], value)
        for name, value in result.provenance["settings"].items()
        if value != to_plain(parameters[name].default) or name in ("samples", "seed")
    ]


def _is_mode_list(parameter: Parameter, value: Any) -> bool:
    return parameter.kind.row is not None and isinstance(value, list)


def _name_file(path: str) -> str:
    return Path(path).name  # A report travels; the author's folders need not.


def _label(parameter: Parameter) -> str:
    return tr(parameter.label) + (f" ({tr(parameter.unit)})" if parameter.unit else "")


def _read_out(parameter: Parameter, value: Any) -> str:
    if parameter.names_file(value):
        return _name_file(value)
    if _is_mode_list(parameter, value):
        return "; ".join(_read_out_mode(parameter.kind.row.parameters(), each) for each in value)
    if parameter.kind.name == "intensity":
        return (
            tr("class {name}", name=name_intensity(value))
            if isinstance(value, str)
            else repr(value)
        )
    if isinstance(value, str) and (choice := list_choices(parameter).get(value)):
        return tr(choice)
    if parameter.kind.name in ("moves", "plan"):
        return _count_by_base(value)
    if is_drawn(value):
        names = [each["name"] for each in value if "name" in each]
        return name_some(names, limit=20) or tr("{count:,} made on the map", count=len(value))
    if isinstance(value, list):
        return name_some((_join(each, "", "{:.10g}".format) for each in value), limit=30)
    return tr("yes") if value is True else _join(value, ", ", "{:.10g}".format)


def _count_by_base(moves: list[dict[str, Any]]) -> str:
    counts = Counter[str]()
    for move in moves:
        counts[move["base"]] += len(move.get("at") or move.get("districts") or ())
    told = (tr("{count:,} to {base}", count=count, base=base) for base, count in counts.items())
    return name_some(told, limit=20)


def _read_out_mode(keys: Mapping[str, Parameter], mode: Mapping[str, Any] | str) -> str:
    if isinstance(mode, str):
        return mode
    told = (
        f"{_label(keys[key])}: {_read_out(keys[key], mode[key])}" for key in mode if key != "name"
    )
    return f"{mode.get('name', '')} [{', '.join(told)}]".strip()


def _join(value: Any, separator: str, show_number: Callable[[float], str]) -> str:
    if isinstance(value, Mapping):
        return separator.join(
            f"{key}={_join(each, '', show_number)}" for key, each in value.items()
        )
    if isinstance(value, list):
        return separator.join(_join(each, "", show_number) for each in value)
    return show_number(value) if isinstance(value, float) else str(value)
