"""Keeping, between the runs of one sitting, what an edit has left unchanged."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from threading import RLock
from typing import Any, ParamSpec, TypeVar, cast

from .language import get_language
from .notes import Notes

_P = ParamSpec("_P")
_T = TypeVar("_T")
_KEPT = 6
"""Outcomes of each function: enough for every file of places that one run reads."""
_memory: ContextVar[Memory | None] = ContextVar("memory", default=None)
_rough: ContextVar[bool] = ContextVar("rough", default=False)


class Memory:
    """Nothing is kept unless one is in use, since only its owner knows when a file has changed."""

    def __init__(self) -> None:
        self._stamps: dict[Path, object] = {}
        self._kept: dict[object, deque[tuple[object, Any, Notes]]] = defaultdict(deque)
        self._working = RLock()
        """A run waits for what another thread is working out, instead of repeating it."""

    def checked(self, stamps: Mapping[Path, object]) -> Memory:
        """This one or, if any of these files differs from when it was last seen, an empty one."""
        is_sound = all(self._stamps.get(path, stamp) == stamp for path, stamp in stamps.items())
        memory = self if is_sound else Memory()
        memory._stamps |= stamps
        return memory

    @contextmanager
    def in_use(self, *, rough: bool = False) -> Iterator[None]:
        tokens = _memory.set(self), _rough.set(rough)
        try:
            yield
        finally:
            _memory.reset(tokens[0])
            _rough.reset(tokens[1])

    def recall(
        self, function: object, key: object, work: Callable[[Notes], _T]
    ) -> tuple[_T, Notes]:
        with self._working:
            entry = next((each for each in self._kept[function] if each[0] == key), None)
            if entry is None:
                entry = key, work(notes := Notes()), notes
            others = [each for each in self._kept[function] if each is not entry]
            self._kept[function] = deque([*others, entry], maxlen=_KEPT)
        return entry[1:]


def is_rough() -> bool:
    """Whether the present run is a first look, which may average coarsely and leave out details."""
    return _rough.get()


def remembered(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """For a function of its arguments and the files that they name, whose outcome nobody alters.

    Whatever it wrote in its notes is written again each time.
    """

    @wraps(function)
    def recall(*arguments: _P.args, **keywords: _P.kwargs) -> _T:
        if (memory := _memory.get()) is None:
            return function(*arguments, **keywords)

        def work(own: Notes) -> _T:
            def swap(value: object) -> object:
                return own if isinstance(value, Notes) else value

            named = {name: swap(value) for name, value in keywords.items()}
            return cast(Callable[..., _T], function)(*map(swap, arguments), **named)

        given = [*arguments, *keywords.values()]
        key = get_language(), list(keywords), [*map(_freeze, given)]
        outcome, said = memory.recall(function, key, work)
        for notes in (each for each in given if isinstance(each, Notes)):
            notes.adopt(said)
        return outcome

    return recall


def _freeze(value: Any) -> object:
    """An argument as something that `==` can compare. Arrays must be of numbers."""
    if hasattr(value, "tobytes"):
        return value.shape, value.dtype.str, value.tobytes()
    return None if isinstance(value, Notes) else value
