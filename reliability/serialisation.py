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


class Label(NamedTuple):
    """All that a worker needs to find a task among the pieces that it holds."""

    sender: str
    pieces: tuple[str, ...]
    """The pickle, and then its arrays."""


class Done(NamedTuple):
    """The outcomes of a few items, and what they cost."""

    outcomes: bytes
    seconds: float

    def unpack(self) -> list[Any]:
        return pickle.loads(self.outcomes)


def pack(task: Callable[[Any], Any], sender: str) -> tuple[Label, dict[str, memoryview]]:
    """A task's label, and its pieces by name. The arrays are not copied."""
    arrays = []

    def stays_inside(buffer: pickle.PickleBuffer) -> bool:
        small = buffer.raw().nbytes < _SMALLEST_PIECE
        if not small:
            arrays.append(buffer.raw())
        return small

    rest = pickle.dumps(task, protocol=5, buffer_callback=stays_inside)
    pieces = [memoryview(rest), *arrays]
    names = tuple(hashlib.sha256(piece).hexdigest()[:32] for piece in pieces)
    return Label(sender, names), dict(zip(names, pieces, strict=True))


# The rest runs on the workers.


@dataclass
class _Shelf:
    """What one sender has left with this worker."""

    pieces: dict[str, bytearray] = field(default_factory=dict)
    latest: tuple[Label, Callable[[Any], Any]] | None = None
    used: float = field(default_factory=time.monotonic)

    def open(self, label: Label) -> Callable[[Any], Any]:
        """Unpickle a task once, so that whatever it prepares on first use is kept."""
        latest, self.used = self.latest, time.monotonic()
        if latest is None or latest[0] != label:
            rest, *arrays = (self.pieces[name] for name in label.pieces)
            latest = self.latest = label, pickle.loads(rest, buffers=arrays)
        return latest[1]


_shelves: dict[str, _Shelf] = {}


def find_missing(label: Label) -> frozenset[str]:
    """The pieces that this worker has yet to receive."""
    return frozenset(label.pieces).difference(_shelves.get(label.sender, _Shelf()).pieces)


def receive(sender: str, pieces: dict[str, bytearray]) -> None:
    """Keep these pieces, and drop those of any sender that died without a word."""
    for other, shelf in list(_shelves.items()):
        if other != sender and time.monotonic() - shelf.used > _ABANDONED_SECONDS:
            forget(other)
    _shelves.setdefault(sender, _Shelf()).pieces.update(pieces)


def run_items(label: Label, items: Sequence[Any]) -> Done | None:
    """Run a task on each item. A worker that lacks the task, being new, gives None."""
    if find_missing(label):
        return None
    task, started = _shelves[label.sender].open(label), time.perf_counter()
    outcomes = pickle.dumps([task(item) for item in items], protocol=5)
    return Done(outcomes, time.perf_counter() - started)


def forget(sender: str) -> None:
    _shelves.pop(sender, None)
