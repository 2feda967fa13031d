"""The answer on screen, and the whole results that are kept inside the project."""

from __future__ import annotations

import json
import shutil
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProject
from qgis.PyQt.QtXml import QDomElement

from ..translation import tr


class Answer(NamedTuple):
    file: Path
    """Its GeoPackage."""
    summary: dict[str, Any]
    contents: dict[str, Any]
    is_rough: bool = False
    digest: str = ""
    """That of the kept results which it shows."""


class Kept(NamedTuple):
    attachment: str
    """The project's name for the archive, whose path changes whenever the project is opened."""
    digest: str
    """Of the settings, layers and files that it rests on."""
    headline: str
    name: str
    """Its command, or what the user called it."""

    @property
    def archive(self) -> Path:
        return Path(QgsProject.instance().resolveAttachmentIdentifier(self.attachment))


class Shelf:
    """Each question's latest full answer, and any that was set aside for comparison."""

    latest: dict[str, Kept]
    set_aside: dict[str, Kept]
    compared: set[str]
    """The questions that show the comparison of the two."""
    inputs: set[Path]
    """The files that any of them may rest on, which no export may replace."""
    report_title: str

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.latest, self.set_aside, self.compared, self.inputs = {}, {}, set(), set()
        self.report_title = ""

    def holds(self, command: str, digest: str) -> bool:
        return command in self.latest and self.latest[command].digest == digest

    def keep(self, command: str, archive: Path, digest: str, headline: str) -> None:
        project = QgsProject.instance()
        shutil.copyfile(archive, file := project.createAttachedFile(archive.name))
        archive.unlink()
        kept = Kept(project.attachmentIdentifier(file), digest, headline, command)
        self._put(self.latest, command, kept)

    def keep_for_comparison(self, command: str, name: str) -> None:
        self._put(self.set_aside, command, self.latest[command]._replace(name=name))

    def drop_comparison(self, command: str) -> None:
        self.compared.discard(command)
        self._put(self.set_aside, command, None)

    def list_shown(self, command: str) -> list[tuple[str, Path]]:
        """The archive of what a question shows or, for a comparison, both of them."""
        latest = self.latest[command]
        if command not in self.compared:
            return [(latest.name, latest.archive)]
        earlier = self.set_aside[command]
        return [(earlier.name, earlier.archive), (tr("Present settings"), latest.archive)]

    def digest_shown(self, command: str) -> str:
        earlier = self.set_aside[command].digest if command in self.compared else ""
        return earlier + self.latest[command].digest

    def write(self, holder: QDomElement) -> None:
        held = {
            "latest": self.latest,
            "set_aside": self.set_aside,
            "compared": sorted(self.compared),
            "inputs": sorted(map(str, self.inputs)),
            "report_title": self.report_title,
        }
        holder.setAttribute("shelf", json.dumps(held))

    def read(self, holder: QDomElement) -> None:
        """A .qgs file may have been copied without the ZIP that holds its attachments."""
        self.clear()
        if not holder.hasAttribute("shelf"):
            return
        held = json.loads(holder.attribute("shelf"))
        for row, listed in ((self.latest, held["latest"]), (self.set_aside, held["set_aside"])):
            entries = ((command, Kept(*each)) for command, each in listed.items())
            row.update((command, kept) for command, kept in entries if kept.archive.is_file())
        self.compared = self.set_aside.keys() & held["compared"]
        self.inputs, self.report_title = set(map(Path, held["inputs"])), held["report_title"]

    def _put(self, row: dict[str, Kept], command: str, kept: Kept | None) -> None:
        project, old = QgsProject.instance(), row.pop(command, None)
        if kept:
            row[command] = kept
        in_use = {each.attachment for each in (*self.latest.values(), *self.set_aside.values())}
        if old and old.attachment not in in_use:
            project.removeAttachedFile(project.resolveAttachmentIdentifier(old.attachment))
        project.setDirty(True)
