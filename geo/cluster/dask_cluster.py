"""The connection to a Dask scheduler, and the flow of chunks through it."""

import time
import uuid
from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from itertools import islice
from typing import Any

from distributed import Client, KilledWorker

from ...reliability import serialisation
from ...reliability.chunks import Item, Outcome
from ...reliability.progress import Progress
from ...reliability.serialisation import TaskKey, TaskOutcomes
from ..support.errors import InputError
from ..support.language import tr
from ..support.version import program_version

CONNECT_SECONDS = 5.0
PATIENCE_SECONDS = 30.0
"""How long a run waits for a new worker, once it has lost them all."""
_POLL_SECONDS = 0.1
_GROUP_SECONDS, _GROUP_BYTES = 0.25, 8_000_000
"""Quick chunks travel in groups, because each errand costs Dask a few milliseconds."""


class DaskCluster:
    """Dask repeats the chunks of a worker that dies, and their seeds make the repeats identical."""

    def __init__(self, address: str) -> None:
        self._address, self._sender = address, uuid.uuid4().hex
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, TypeError) as error:  # The second: tls:// without certificates.
            raise InputError(
                tr(
                    "No Dask scheduler could be reached at {address}. Check the address, and that "
                    "the scheduler is running. ({reason})",
                    address=address,
                    reason=error,
                )
            ) from None
        self._executor = self._client.get_executor(pure=False)

    def check(self) -> None:
        """Refuse a cluster that has no workers, or that would run other code than ours."""
        with self._explaining_failures():
            if not self._count_threads():
                raise self._no_workers()
            self._check_versions()

    def map_in_order(
        self, task: Callable[[Item], Outcome], items: Iterable[Item], *, progress: Progress
    ) -> Generator[Outcome, None, None]:
        """As `chunks.map_in_order`. Two groups of items are in flight for each worker's thread."""
        task_key, pieces = serialisation.pack(task, self._sender)
        waiting, group_size = iter(items), 1
        running: deque[tuple[list[Item], Future[TaskOutcomes | None]]] = deque()

        def submit(group: list[Item]) -> tuple[list[Item], Future[TaskOutcomes | None]]:
            return group, self._executor.submit(serialisation.run_items, task_key, group)

        with self._explaining_failures():
            self._deliver(task_key, pieces)
            while True:
                room = 2 * max(self._count_threads(), 1)
                while len(running) < room and (group := list(islice(waiting, group_size))):
                    running.append(submit(group))
                if not running:
                    return
                group, future = running[0]
                if (done := self._await(future, progress)) is None:
                    self._deliver(task_key, pieces)
                    running = deque(
                        submit(group) if _came_back_undone(future) else (group, future)
                        for group, future in running
                    )
                    continue
                running.popleft()
                group_size = _resize(len(group), done)
                for outcome in done.unpack():
                    progress.advance()
                    yield outcome

    def close(self) -> None:
        """Withdraw any chunks that are left, free the workers' memory, and hang up."""
        if self._client.status == "running":
            with suppress(OSError):
                self._client.run(serialisation.forget, self._sender, on_error="ignore")
        self._client.close()

    def _deliver(self, task_key: TaskKey, pieces: dict[str, memoryview]) -> None:
        """Send each worker the pieces that it lacks. The scheduler copies them to its equals."""
        lacking = defaultdict(list)
        workers = self._check_versions()
        for worker, names in self._run(workers, serialisation.find_missing, task_key).items():
            if names:
                lacking[names].append(worker)
        for names, workers in lacking.items():
            payload = {name: bytearray(pieces[name]) for name in names}
            self._run(workers, serialisation.receive, self._sender, payload)

    def _run(self, workers: list[str], function: Callable[..., Any], *given: Any) -> dict[str, Any]:
        """Call a function on these workers. One that has just died is left out."""
        answers = self._client.run(function, *given, workers=workers, on_error="return")
        for answer in answers.values():
            if isinstance(answer, Exception) and not isinstance(answer, OSError):
                raise answer
        return {who: answer for who, answer in answers.items() if not isinstance(answer, OSError)}

    def _check_versions(self) -> list[str]:
        """Give the workers, having checked them with a function that needs no Quakeline."""
        answers = self._client.run(version, "quakeline", on_error="return")
        found = {who: answer for who, answer in answers.items() if not isinstance(answer, OSError)}
        workers = list(found)
        try:
            found[self._address] = self._client.run_on_scheduler(version, "quakeline")
        except PackageNotFoundError:
            found[self._address] = None
        for machine, theirs in found.items():
            if theirs != program_version():
                raise InputError(
                    tr(
                        "This is Quakeline {ours}, but {machine} in the cluster has {theirs}. "
                        "Install the same version for the scheduler and every worker.",
                        ours=program_version(),
                        machine=machine,
                        theirs=theirs if isinstance(theirs, str) else tr("no Quakeline"),
                    )
                )
        return workers

    def _await(
        self, future: Future[TaskOutcomes | None], progress: Progress
    ) -> TaskOutcomes | None:
        staffed = time.monotonic()
        while not wait([future], _POLL_SECONDS).done:
            progress.check()
            if self._count_threads():
                staffed = time.monotonic()
            elif time.monotonic() - staffed > PATIENCE_SECONDS:
                raise self._no_workers()
        if future.exception():
            self._check_versions()  # A worker that joined late may be the cause.
        return future.result()

    def _count_threads(self) -> int:
        if self._client.status != "running":
            raise ConnectionError
        return sum(self._client.nthreads().values())

    def _no_workers(self) -> InputError:
        return InputError(
            tr(
                "The scheduler at {address} has no workers. Start some with: dask worker {address}",
                address=self._address,
            )
        )

    @contextmanager
    def _explaining_failures(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker:
            raise InputError(
                tr(
                    "Several workers in turn died on the same samples, most likely for lack of "
                    "memory. Give each worker more memory, or fewer threads."
                )
            ) from None
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise InputError(
                tr(
                    "The connection to the scheduler at {address} was lost. Check that it is "
                    "running, and try again.",
                    address=self._address,
                )
            ) from None


def _came_back_undone(future: Future[TaskOutcomes | None]) -> bool:
    return future.done() and not future.exception() and future.result() is None


def _resize(size: int, done: TaskOutcomes) -> int:
    """The size for the next group, from the cost of the last."""
    fullness = max(done.seconds / _GROUP_SECONDS, len(done.outcomes) / _GROUP_BYTES, 1 / 4)
    return max(int(size / fullness), 1)
