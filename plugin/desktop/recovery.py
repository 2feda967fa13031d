"""A copy of unsaved work that outlives a crash.

It is not a study file: it keeps absolute paths, which may lie on a share that a study could not name.
"""

import json
import uuid
from contextlib import suppress
from copy import deepcopy
from dataclasses import asdict, replace
from pathlib import Path

from qtpy.QtCore import QLockFile, QObject, QTimer

from ...geo.study.schema import Fingerprints, Study
from ...geo.support.memory import Memory
from ...geo.support.notes import Notes
from .background_worker import BackgroundWorker
from .document import Document

_DELAY_MS = 1200
"""Long enough for an edit's rough answer to come first."""


class Recovery(QObject):
    """Keeps one window's copy. Its lock tells a crashed window's copy from a running one's."""

    def __init__(self, folder: Path, parent: QObject) -> None:
        super().__init__(parent)
        self._folder = folder
        self._copy = folder / f"{uuid.uuid4().hex}.json"
        self._lock = _lock_of(self._copy)
        self._document: Document | None = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._record_then_write)
        self.worker, self._memory = BackgroundWorker(self), Memory()

    def watch(self, document: Document) -> None:
        self._document = document
        document.changed.connect(lambda: self._timer.start(_DELAY_MS))
        self._timer.start(0)

    def _record_then_write(self) -> None:
        """Fingerprinting newly edited features reads their layer, so it is done off this thread."""
        from ...geo.study.feature_matching import record_features
        from .signatures import stamp_networks

        if self._document:
            study, copy = self._document.study, deepcopy(self._document.study)
            self._memory = memory = self._memory.checked(stamp_networks(study))

            def record(_progress: object) -> None:
                with memory.in_use():
                    record_features(copy)

            def keep(_outcome: None) -> None:
                study.fingerprints = copy.fingerprints
                self.write()

            self.worker.start(record, keep)

    def write(self) -> None:
        if not (self._document and self._document.modified):
            discard(self._copy)
            return
        # Failing to keep a spare copy must not interrupt the work itself.
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            kept = asdict(replace(self._document.study, path=self._document.path))
            draft = self._copy.with_suffix(".draft")
            draft.write_text(json.dumps(kept, default=str), encoding="ascii")
            draft.replace(self._copy)

    def close(self) -> None:
        self._timer.stop()
        self._document = None
        discard(self._copy)
        self._lock.unlock()

    def list_orphans(self) -> list[Path]:
        """The copies that crashed windows left, newest first."""
        orphans = []
        for copy in self._folder.glob("*.json"):
            if (lock := _lock_of(copy)).tryLock(0):
                lock.unlock()
                orphans.append(copy)
        return sorted(orphans, key=lambda copy: -copy.stat().st_mtime)


def read_orphan(copy: Path, notes: Notes) -> Study:
    """The study in a copy, pointing at the file that it was last saved to."""
    from ...geo.study.feature_matching import match_features

    kept = json.loads(copy.read_text(encoding="ascii"))
    prints = {key: Fingerprints(**each) for key, each in kept["fingerprints"].items()}
    study = Study(**kept | {"path": kept["path"] and Path(kept["path"]), "fingerprints": prints})
    match_features(study, notes)
    return study


def name_orphan(copy: Path) -> str:
    try:
        kept = json.loads(copy.read_text(encoding="ascii"))
    except (OSError, ValueError):
        return ""
    return Path(kept["path"]).name if kept.get("path") else str(kept.get("title", ""))


def discard(copy: Path) -> None:
    with suppress(OSError):
        copy.unlink()


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # Stale when its process has gone, never by age.
    return lock
