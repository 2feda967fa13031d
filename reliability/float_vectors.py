"""A row of single-precision numbers as one value, for use inside kernels only.

A sum of such rows stays in the processor's registers, where a loop would store it at every step.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

Singles = NDArray[np.float32]
FloatVector = Any
WIDTH = 64
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_ROWS = types.Array(types.float32, 2, "C")


class _FloatVectorType(types.Type):
    pass


_FLOAT_VECTOR = _FloatVectorType("FloatVector")


@register_model(_FloatVectorType)
class _FloatVectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _FloatVectorType) -> None:
        super().__init__(manager, kind, _VECTOR)


def empty_rows(count: int) -> Singles:
    """Rows that begin on cache lines, which halves the cost of loading one."""
    room = np.empty((count + 1) * WIDTH, dtype=np.float32)
    return room[-room.ctypes.data % 64 // 4 :][: count * WIDTH].reshape(count, WIDTH)


def _locate(context: Any, builder: Any, rows: Any, index: Any) -> Any:
    first = context.make_array(_ROWS)(context, builder, rows).data
    return builder.gep(builder.bitcast(first, _VECTOR.as_pointer()), [index])


@intrinsic
def _load_times(_typing: Any, _rows: Any, _index: Any, _factor: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), args[2], ir.IntType(32)(0))
        factor = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))
        return builder.fmul(factor, builder.load(_locate(context, builder, *args[:2]), align=4))

    return _FLOAT_VECTOR(_ROWS, types.intp, types.float32), generate


@intrinsic
def _add(_typing: Any, _one: Any, _other: Any) -> Any:
    signature = _FLOAT_VECTOR(_FLOAT_VECTOR, _FLOAT_VECTOR)
    return signature, lambda _context, builder, _signature, args: builder.fadd(*args)


@intrinsic
def _store(_typing: Any, _rows: Any, _index: Any, _row: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        builder.store(args[2], _locate(context, builder, *args[:2]), align=4)

    return types.void(_ROWS, types.intp, _FLOAT_VECTOR), generate


load_times = cast(Callable[[Singles, int, float], FloatVector], _load_times)
"""A row of a contiguous array that is WIDTH wide, times a factor. Nothing is checked."""
add = cast(Callable[[FloatVector, FloatVector], FloatVector], _add)
store = cast(Callable[[Singles, int, FloatVector], None], _store)
"""Overwrite a row of such an array."""
