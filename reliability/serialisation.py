"""Task serialisation: tasks packed for other machines, and what a worker there does with them.

A task travels as pieces, each named by its content: one for each large array, and one for the rest.
A worker keeps the pieces until their sender has finished. So a network reaches it once, however
many chunks, scenarios and analyses then use it.
"""

from __future__ import annotations

import hashlib
import pickle
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

_SMALLEST_PIECE = 4096
"""Bytes. A smaller array travels with the rest."""
_ABANDONED_SECONDS = 3600


class TaskKey(NamedTuple):
    """All that a worker needs to find a task among the pieces that it holds."""

    sender: str
    pieces: tuple[str, ...]
    """The pickle, and then its arrays."""


class TaskOutcomes(NamedTuple):
    """The outcomes of a few items, and what they cost."""

    outcomes: bytes
    seconds: float

    def unpack(self) -> list[Any]:
        return pickle.loads(self.outcomes)


def pack(task: Callable[[Any], Any], sender: str) -> tuple[TaskKey, dict[str, memoryview]]:
    """A task's key, and its pieces by name. The arrays are not copied."""
    arrays = []

    def stays_inside(buffer: pickle.PickleBuffer) -> bool:
        small = buffer.raw().nbytes < _SMALLEST_PIECE
        if not small:
            arrays.append(buffer.raw())
        return small

    rest = pickle.dumps(task, protocol=5, buffer_callback=stays_inside)
    pieces = [memoryview(rest), *arrays]
    names = tuple(hashlib.sha256(piece).hexdigest()[:32] for piece in pieces)
    return TaskKey(sender, names), dict(zip(names, pieces, strict=True))


# The rest runs on the workers.


@dataclass
class _TaskCache:
    """What one sender has left with this worker."""

    pieces: dict[str, bytearray] = field(default_factory=dict)
    latest: tuple[TaskKey, Callable[[Any], Any]] | None = None
    used: float = field(default_factory=time.monotonic)

    def open(self, task_key: TaskKey) -> Callable[[Any], Any]:
        """Unpickle a task once, so that whatever it prepares on first use is kept."""
        latest, self.used = self.latest, time.monotonic()
        if latest is None or latest[0] != task_key:
            rest, *arrays = (self.pieces[name] for name in task_key.pieces)
            latest = self.latest = task_key, pickle.loads(rest, buffers=arrays)
        return latest[1]


_caches: dict[str, _TaskCache] = {}


def find_missing(task_key: TaskKey) -> frozenset[str]:
    """The pieces that this worker has yet to receive."""
    return frozenset(task_key.pieces).difference(_caches.get(task_key.sender, _TaskCache()).pieces)


def receive(sender: str, pieces: dict[str, bytearray]) -> None:
    """Keep these pieces, and drop those of any sender that died without a word."""
    for other, cache in list(_caches.items()):
        if other != sender and time.monotonic() - cache.used > _ABANDONED_SECONDS:
            forget(other)
    _caches.setdefault(sender, _TaskCache()).pieces.update(pieces)


def run_items(task_key: TaskKey, items: Sequence[Any]) -> TaskOutcomes | None:
    """Run a task on each item. A worker that lacks the task, being new, gives None."""
    if find_missing(task_key):
        return None
    task, started = _caches[task_key.sender].open(task_key), time.perf_counter()
    outcomes = pickle.dumps([task(item) for item in items], protocol=5)
    return TaskOutcomes(outcomes, time.perf_counter() - started)


def forget(sender: str) -> None:
    _caches.pop(sender, None)
