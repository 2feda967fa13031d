"""Bit vectors: one element's row of words as a single value, for use inside kernels only.

A `BitVector` takes & | ^ + << >> and ~, word by word. LLVM turns these into the processor's vector
instructions, which it does not manage for a loop over so few words.
"""

import operator
from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .arrays import Words
from .chunks import WORDS

BitVector = Any
_VECTOR = ir.VectorType(ir.IntType(64), WORDS)
_WHOLE = ir.IntType(64 * WORDS)
_WORDS = types.Array(types.uint64, 2, "C")


class _BitVectorType(types.Type):
    pass


_BIT_VECTOR = _BitVectorType("BitVector")


@register_model(_BitVectorType)
class _BitVectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _BitVectorType) -> None:
        super().__init__(manager, kind, _VECTOR)


def _define(operation: Callable[..., Any], instruction: str, *operands: _BitVectorType) -> None:
    def choose_type(context: Any) -> Any:
        if len(operands) == 1:
            return lambda row: _BIT_VECTOR if row == _BIT_VECTOR else None
        return lambda left, right: _BIT_VECTOR if left == right == _BIT_VECTOR else None

    type_callable(operation)(choose_type)
    lower_builtin(operation, *operands)(
        lambda _context, builder, _signature, args: getattr(builder, instruction)(*args)
    )


_define(operator.and_, "and_", _BIT_VECTOR, _BIT_VECTOR)
_define(operator.or_, "or_", _BIT_VECTOR, _BIT_VECTOR)
_define(operator.xor, "xor", _BIT_VECTOR, _BIT_VECTOR)
_define(operator.add, "add", _BIT_VECTOR, _BIT_VECTOR)
_define(operator.lshift, "shl", _BIT_VECTOR, _BIT_VECTOR)
_define(operator.rshift, "lshr", _BIT_VECTOR, _BIT_VECTOR)
_define(operator.invert, "not_", _BIT_VECTOR)


def _locate(context: Any, builder: Any, words: Any, index: Any) -> Any:
    first = context.make_array(_WORDS)(context, builder, words).data
    return builder.gep(builder.bitcast(first, _VECTOR.as_pointer()), [index])


@intrinsic
def _load(_typing: Any, _words: Any, _index: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(_locate(context, builder, *args), align=8)

    return _BIT_VECTOR(_WORDS.copy(readonly=True), types.intp), generate


@intrinsic
def _store(_typing: Any, _words: Any, _index: Any, _row: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        builder.store(args[2], _locate(context, builder, *args[:2]), align=8)

    return types.void(_WORDS, types.intp, _BIT_VECTOR), generate


@intrinsic
def _repeat(_typing: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), args[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WORDS)(None))

    return _BIT_VECTOR(types.uint64), generate


@intrinsic
def _has_bits(_typing: Any, _row: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.icmp_unsigned("!=", builder.bitcast(args[0], _WHOLE), _WHOLE(0))

    return types.boolean(_BIT_VECTOR), generate


load = cast(Callable[[Words, int], BitVector], _load)
"""A row of a contiguous array that is WORDS wide. Neither width nor index is checked."""
store = cast(Callable[[Words, int, BitVector], None], _store)
"""Overwrite a row of such an array."""
repeat = cast(Callable[[Any], BitVector], _repeat)
"""The row that has this word in every column."""
has_bits = cast(Callable[[BitVector], bool], _has_bits)
"""Whether any bit of a row is set."""
