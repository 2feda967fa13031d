"""Where a result goes. The engine may be killed at any moment, so it never writes there itself."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path

from qgis.core import QgsProject

from .exceptions import Problem
from .inputs import find_file
from .scratch import scratch_folder
from .translation import tr


def check_destination(target: Path, inputs: Iterable[Path], project: QgsProject | None) -> None:
    """Refuse, before any work is spent on it, a file that must not be replaced."""
    if target.suffix.lower() != ".gpkg":
        raise Problem(tr("The result is a GeoPackage. Give it a name that ends in .gpkg."))
    check_replaceable(target, inputs, project)


def check_replaceable(target: Path, inputs: Iterable[Path], project: QgsProject | None) -> None:
    if not target.exists():
        return
    if any(path.exists() and target.samefile(path) for path in inputs):
        raise Problem(tr("{file} is an input. Choose another name for the output.", file=target))
    shown = map(find_file, project.mapLayers().values() if project else ())
    being_edited = Path(f"{target}-wal").exists()
    if being_edited or any(path and target.samefile(path) for path in shown):
        raise Problem(
            tr(
                "{file} is open. Remove its layers from the project, or choose another name.",
                file=target,
            )
        )
    _require_closed(target)


def begin_draft(target: Path, folder: Path) -> Path:
    """The file for the engine to write. It starts as the earlier one, whose other layers it keeps."""
    folder.mkdir()
    if target.is_file():
        shutil.copyfile(target, folder / target.name)
    return folder / target.name


def publish(places: Mapping[Path, Path]) -> None:
    """Move finished files to their places. None is replaced until all have been copied over."""
    with ExitStack() as cleanup:
        copies = {}
        for file, place in places.items():
            place.parent.mkdir(parents=True, exist_ok=True)
            nearby = cleanup.enter_context(scratch_folder(place.parent))
            # Moved, it would keep the private folder's permissions on Windows, and shut others out.
            copies[place] = shutil.copyfile(file, nearby / file.name)
        for place in filter(Path.is_file, copies):
            _require_closed(place)
        # The GeoPackage is the likeliest to be locked, and then nothing should change.
        for place in sorted(copies, key=lambda each: each.suffix.lower() != ".gpkg"):
            copies[place].replace(place)


def _require_closed(path: Path) -> None:
    """Windows replaces no file that is open, and will not even give one the name that it has."""
    try:
        if os.name == "nt":
            path.rename(path)
    except PermissionError:
        raise Problem(
            tr(
                "{file} is in use, perhaps by Excel or QGIS. Close it in other programs and try "
                "again, or choose another name. Nothing was changed.",
                file=path,
            )
        ) from None
