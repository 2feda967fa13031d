"""Seeded chunks of samples. A chunk's random numbers depend on the seed and its index alone, and
results come back in order, so no answer depends on the number of workers."""

import math
import zlib
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from .progress import Progress

WORDS = 8
"""Machine words an element in one chunk: a cache line."""
CHUNK_SIZE = 64 * WORDS
_CHUNK_VALUES = 500_000

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Chunk:
    """Up to CHUNK_SIZE consecutive samples of a run."""

    seed: int
    index: int
    size: int = CHUNK_SIZE

    def key(self, purpose: str) -> np.uint64:
        """A key for counter-based random numbers. Different purposes are independent."""
        return self._sequence(purpose).generate_state(1, np.uint64)[0]

    def generator(self, purpose: str) -> np.random.Generator:
        """An ordinary generator. Different purposes are independent."""
        return np.random.default_rng(self._sequence(purpose))

    def _sequence(self, purpose: str) -> np.random.SeedSequence:
        return np.random.SeedSequence(
            self.seed, spawn_key=(self.index, zlib.crc32(purpose.encode()))
        )


def choose_chunk_size(values: float) -> int:
    """A smaller chunk, for a method that handles about so many `values` in each sample.

    A chunk then takes little memory, and cancelling waits only a fraction of a second for it. The
    size is a power of two, so that a small change to the work seldom changes the random numbers.

    >>> [choose_chunk_size(values) for values in (10, 30_000, 1e7)]
    [512, 16, 1]
    """
    return min(2 ** max(round(math.log2(_CHUNK_VALUES / values)), 0), CHUNK_SIZE)


def map_chunks(
    task: Callable[[Chunk], Outcome],
    *,
    samples: int,
    seed: int,
    progress: Progress,
    size: int = CHUNK_SIZE,
) -> Generator[Outcome, None, None]:
    """Run `task` on each chunk of a run and yield the outcomes in order. Stop early at will.

    The task may go to a cluster, so it must be picklable, and must not change its arrays.
    """
    if samples < 1:
        raise ValueError("samples must be at least 1")
    starts = range(0, samples, size)
    chunks = (Chunk(seed, i, min(size, samples - start)) for i, start in enumerate(starts))
    progress.expect(len(starts))
    if progress.cluster and len(starts) > 1:
        return progress.cluster.map_in_order(task, chunks, progress=progress)
    return map_in_order(task, chunks, progress=progress)


def map_in_order(
    task: Callable[[Item], Outcome], items: Iterable[Item], *, progress: Progress
) -> Generator[Outcome, None, None]:
    """Map on this machine's threads, advancing `progress` by one an item.

    Only a few items are in flight at once, so memory does not grow with their number.
    """
    pool = ThreadPoolExecutor(progress.workers)
    running: deque[Future[Outcome]] = deque()

    def collect() -> Outcome:
        outcome = running.popleft().result()
        progress.advance()
        return outcome

    try:
        for item in items:
            running.append(pool.submit(task, item))
            if len(running) > 2 * progress.workers:
                yield collect()
        while running:
            yield collect()
    finally:
        pool.shutdown(cancel_futures=True)
