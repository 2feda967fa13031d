"""Opening, saving and relinking the window's studies. The heavy libraries load on first use."""

import os
import re
from pathlib import Path

from qtpy.QtWidgets import QWidget

from ...geo.reading.paths import split_layer
from ...geo.study.schema import Study, list_parameters
from ...geo.support.language import tr
from ...geo.support.notes import Notes
from . import dialogs
from .document import Document


def read_file(path: Path, notes: Notes) -> Study:
    from ...geo.study.file import read_study

    return read_study(path, notes)


def read_sample(folder: Path, notes: Notes) -> Study:
    from ...geo.sample.town import write_sample

    study = read_file(write_sample(folder), notes)
    study.path = None  # Saving asks for a place, so the sample itself stays as it is.
    return study


def ask_where_to_save(parent: QWidget, document: Document, folder: Path) -> Path | None:
    name = re.sub(r"\W+", "_", document.study.title)[:60] or "study"
    proposed, kinds = document.path or folder / name, {".toml": tr("Study")}
    return dialogs.ask_file_to_save(parent, tr("Save the study"), proposed, kinds)


def save_file(document: Document, path: Path) -> None:
    from ...geo.study.file import write_study

    document.study.path = document.path  # After Save As, the comments are in the new file.
    write_study(document.study, path)
    document.mark_saved(path)


def is_missing(path: Path) -> bool:
    return not os.path.exists(split_layer(path)[0])  # noqa: PTH110 - it never raises


def relink(study: Study, lost: Path, found: Path) -> None:
    """Point the study at a file's new place, and at the missing files that moved with it."""

    def move(text: str) -> str:
        if (path := Path(text)) == lost:
            return str(found)
        if is_missing(path) and path.is_relative_to(lost.parent):
            moved = found.parent / path.relative_to(lost.parent)
            return text if is_missing(moved) else str(moved)
        return text

    study.overlays = [each | {"file": move(each["file"])} for each in study.overlays]
    parameters = list_parameters()
    # A fingerprint's layer moves too, or the new path would pass for another layer on purpose.
    layers = [prints.layer for prints in study.fingerprints.values() if prints.layer]
    for settings in (*study.inputs.values(), *study.analyses, *layers):
        for name in settings.keys() & parameters.keys():
            settings[name] = parameters[name].move_files(settings[name], move)
