"""The files that settings name, and telling whether they have changed."""

import hashlib
import json
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from ..options.damage_options import ScenarioOptions
from ..reading.paths import LAYER_SUFFIXES, is_geodatabase, list_parts, split_layer, walk
from ..support.version import program_version
from .schema import Settings, list_parameters

Stamp = tuple[int, int]
"""A file's size and date."""


def list_named_files(settings: Settings) -> list[Path]:
    """The files that settings name, also inside their tables."""
    parameters = list_parameters()
    return [
        path
        for name in sorted(settings.keys() & parameters.keys())
        for path in parameters[name].list_files(settings[name])
    ]


def list_inputs(settings: Settings) -> list[Path]:
    """Those, and the files that a file of failure modes names in its turn."""
    modes, nested = settings.get("failure_modes"), []
    if isinstance(modes, str):
        with suppress(OSError, ValueError):
            nested = _read_nested_files(Path(modes), _stamp(Path(modes)))
    return list_named_files(settings) + nested


def stamp_file(path: Path) -> list[Stamp]:
    return [stamp for _, stamp in _stamp_parts(path)]


def stamp_inputs(settings: Settings) -> dict[Path, object]:
    """Whatever decides what is read from each file."""
    return {path: (stamp_file(path), settings.get("encoding")) for path in list_inputs(settings)}


def digest_inputs(settings: Settings) -> str:
    """Of the settings and of what their files hold, so that the files may be copied elsewhere."""
    parameters = list_parameters()
    unplaced = {
        name: parameters[name].move_files(value, lambda text: Path(text).name)
        for name, value in settings.items()
        if name in parameters
    }
    hashes = []
    for part, stamp in (each for path in list_inputs(settings) for each in _stamp_parts(path)):
        with suppress(OSError):
            hashes.append(_hash_file(part, stamp))
    described = [program_version(), unplaced, hashes]
    return hashlib.sha256(json.dumps(described, sort_keys=True, default=str).encode()).hexdigest()


def _stamp(file: Path) -> Stamp:
    status = file.stat()
    return status.st_size, status.st_mtime_ns


def _stamp_parts(path: Path) -> list[tuple[Path, Stamp]]:
    """Without those that are empty or absent."""
    stamps = []
    for part in _list_parts(path):
        with suppress(OSError):
            if (stamp := _stamp(part))[0]:
                stamps.append((part, stamp))
    return stamps


def _list_parts(path: Path) -> list[Path]:
    """A GeoPackage that is open in another program keeps its latest edits in a log beside it."""
    try:
        files = [path := split_layer(path)[0]]
        if path.is_dir() and not is_geodatabase(path):
            files = [each for each in walk(path) if each.suffix.lower() in LAYER_SUFFIXES]
        return [part for file in files for part in (*list_parts(file), Path(f"{file}-wal"))]
    except (OSError, ValueError):
        return []


@lru_cache(maxsize=1024)
def _hash_file(path: Path, _when: Stamp) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@lru_cache(maxsize=16)
def _read_nested_files(modes_file: Path, _when: Stamp) -> list[Path]:
    from ..damage.mode_list import list_mode_files  # Too heavy for the window's welcome view.

    return list_mode_files(ScenarioOptions.read({"failure_modes": modes_file}))
