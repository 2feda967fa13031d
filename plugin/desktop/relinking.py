"""Finding a study's files again after they have been moved."""

import os
from pathlib import Path

from ...geo.reading.paths import split_layer
from ...geo.study.schema import Study
from .signatures import name_files


def is_missing(path: Path) -> bool:
    return not os.path.exists(split_layer(path)[0])  # noqa: PTH110 - it never raises


def relink(study: Study, lost: Path, found: Path) -> None:
    """Point the study at a file's new place, and at the missing files that moved with it."""
    # A fingerprint's layer moves too, or the new path would pass for another layer on purpose.
    layers = [prints.layer for prints in study.fingerprints.values() if prints.layer]
    for settings in (*study.inputs.values(), *study.analyses, *layers):
        for name, path in name_files(settings).items():
            if path == lost:
                settings[name] = str(found)
            elif is_missing(path) and path.is_relative_to(lost.parent):
                moved = found.parent / path.relative_to(lost.parent)
                if not is_missing(moved):
                    settings[name] = str(moved)
