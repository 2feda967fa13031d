"""The one object through which long work reports, is cancelled, and learns where it may run."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Generator, Iterable
from typing import Any, Protocol

Listener = Callable[[str, float | None], None]
"""Receives the stage's label and the share done, or None where the length is unknown."""


class Cancelled(Exception):
    """The work was stopped on request."""


class Cluster(Protocol):
    """Other machines, which can stand in for this one's threads."""

    def map_in_order(
        self, task: Callable[[Any], Any], items: Iterable[Any], *, progress: Progress
    ) -> Generator[Any, None, None]: ...


class Progress:
    """Progress and cancellation for one piece of work. `cancel` may come from any thread."""

    def __init__(
        self,
        listener: Listener | None = None,
        *,
        workers: int | None = None,
        cluster: Cluster | None = None,
    ) -> None:
        self.workers = workers or _usable_cores()
        self.cluster = cluster
        self._listener = listener
        self._cancelled = threading.Event()
        self._label = ""
        self._total: float | None = None
        self._done = 0.0

    def stage(self, label: str) -> None:
        """Name what happens next. The caller who knows the user's language does this."""
        self._label = label
        self.expect(None)

    def expect(self, total: float | None) -> None:
        """Say how many units the current stage will `advance` by, and start counting them."""
        self._total, self._done = total, 0.0
        self.advance(0)

    def advance(self, amount: float = 1) -> None:
        """Count finished work. Raises `Cancelled` once cancelled."""
        self.check()
        self._done += amount
        if self._listener:
            self._listener(self._label, min(self._done / self._total, 1) if self._total else None)

    def remark(self, text: str) -> None:
        """Show a text until the next report, leaving the stage and its count as they are."""
        if self._listener:
            self._listener(text, None)

    def silent(self, *, alone: bool = False) -> Progress:
        """For a step within a stage: it stops with this, unreported.

        It runs where this does or, as one of several steps at once, `alone` on its own thread.
        """
        step = (
            Progress(workers=1) if alone else Progress(workers=self.workers, cluster=self.cluster)
        )
        step._cancelled = self._cancelled
        return step

    def check(self) -> None:
        """Raise `Cancelled` once cancelled."""
        if self._cancelled.is_set():
            raise Cancelled

    def cancel(self) -> None:
        """Make the work stop at its next report."""
        self._cancelled.set()

    def __reduce__(self) -> tuple[type[Progress], tuple[()]]:
        """A task may hold this, to stop in mid-chunk. Its copy on another machine starts afresh."""
        return Progress, ()


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
