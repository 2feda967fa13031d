"""How kernels are compiled, and the machine instructions that they share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic

from .kernel_cache import open_cache

Function = TypeVar("Function", bound=Callable[..., Any])

NO_BITS = np.uint64(0)
ONE_BIT = np.uint64(1)
ALL_BITS = np.uint64(0xFFFF_FFFF_FFFF_FFFF)


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and release the GIL while running.

    Only kernels under `reliability/` are kept, because only those sources are watched.
    """
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy")(function)
    dispatcher._cache = open_cache(function)  # Where cache=True would put Numba's own.
    return cast(Function, dispatcher)


@intrinsic
def _count_bits(_typing: Any, _word: Any) -> Any:
    return numba.int64(numba.uint64), lambda _c, builder, _s, args: builder.ctpop(args[0])


@intrinsic
def _lowest_bit(_typing: Any, _word: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.uint64), generate


count_bits = cast(Callable[[np.uint64], int], _count_bits)
"""The number of set bits in a word. For use inside kernels only."""
lowest_bit = cast(Callable[[np.uint64], int], _lowest_bit)
"""The position of a word's lowest set bit. For use inside kernels only."""


@contextmanager
def on_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` whenever a kernel is not in the disk cache, so the wait can be explained."""

    class Listener(event.Listener):
        def on_start(self, _event: Any) -> None:
            notify()

        def on_end(self, _event: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
