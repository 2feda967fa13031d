"""The tables of coefficients, with any that the user has changed."""

import math
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from ...resources import FOLDER
from ..reading.encoding import read_toml
from ..support.errors import InputError
from ..support.language import tr
from ..support.notes import Notes, name_some

Models = dict[str, Any]
"""Tables by name, as in resources/models/coefficients.toml. Never change one in place."""
_OPEN_TABLES = ("material", "terrain", "liquefaction")
"""Tables of classes, to which users may add their own."""


@cache
def read_builtin(name: str = "coefficients") -> Models:
    return tomllib.loads((FOLDER / "models" / f"{name}.toml").read_text(encoding="utf-8"))


def load_models(path: Path | None, notes: Notes) -> Models:
    """The built-in coefficients, overridden by those in the user's file."""
    if path is None:
        return read_builtin()
    changes = read_toml(path, notes)
    notes.assume(
        tr("{file} changes the coefficients of: {names}.", file=path.name, names=name_some(changes))
    )
    return _override(read_builtin(), changes, path, ())


def _override(table: Models, changes: Models, path: Path, place: tuple[str, ...]) -> Models:
    merged = dict(table)
    for key, new in changes.items():
        old = table.get(key, 0.0 if place and place[-1] in _OPEN_TABLES else None)
        if isinstance(old, dict) and isinstance(new, dict):
            merged[key] = _override(old, new, path, (*place, key))
        elif _can_replace(old, new) or (key == "sigma" and old and new == 0):
            merged[key] = new
        else:
            raise InputError(
                tr(
                    "{file}: '{key}' is not a coefficient, or has the wrong kind of value or sign. "
                    "Compare it with {builtin}.",
                    file=path.name,
                    key=".".join((*place, key)),
                    builtin=FOLDER / "models" / "coefficients.toml",
                )
            )
    return merged


def _can_replace(old: Any, new: Any) -> bool:
    if isinstance(old, list) and isinstance(new, list):
        if isinstance(old[0], str):
            return all(isinstance(each, str) for each in new)
        return len(old) == len(new) and all(map(_can_replace, old, new))
    if not (isinstance(old, float) and type(new) in (int, float) and math.isfinite(new)):
        return False
    return new > 0 if old > 0 else new >= 0 or old < 0
