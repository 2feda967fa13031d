"""Where the window's studies come from and go to. The heavy libraries load on first use."""

import re
from pathlib import Path

from qtpy.QtWidgets import QWidget

from ...geo.study.schema import Study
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

    write_study(document.study, path)
    document.mark_saved(path)
