"""A cheap upper bound on the worth of a move, which dismisses most of the paper's proposals unpriced.

The look-up tables are rounded outward to 16 bits and each row becomes a mask of its values, so that one
vector instruction covers 32 values. A proposal that passes is priced exactly, so no result changes.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sigcat._core.jit import inlined, uint32
from sigcat._core.lanes import aligned_zeros
from sigcat._core.tally import Tally, value_at

_WORD = 32


class Screen(NamedTuple):
    masks: np.ndarray  # N × words; with no words the screen lets everything pass
    join: np.ndarray  # K × values
    leave: np.ndarray
    shift: int


def new_screen(tally: Tally, enabled: bool) -> Screen:
    n_rows, n_columns = tally.codes.shape
    n_words = -(-int(tally.offsets[-1]) // _WORD)
    # With many values to a column, or very many columns, the bound is too slow or too loose to help.
    if not enabled or n_words > n_columns or n_columns > 256:
        n_words = 0
    largest_sum = n_columns * int(tally.gains[-1])
    join, leave = (aligned_zeros(len(tally.counts), n_words * _WORD, np.int16) for _ in range(2))
    return Screen(np.zeros((n_rows, n_words), np.uint32), join, leave, (largest_sum // 32_000).bit_length())


@intrinsic
def _masked_difference(typing_context: Any, masks: Any, join: Any, leave: Any) -> Any:
    """The sum of join − leave over the values whose bit is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(16), _WORD)
        words, *tables = (
            context.make_array(kind)(context, builder, array)
            for kind, array in zip(signature.args, arguments, strict=True)
        )
        sums = cgutils.alloca_once_value(builder, vector(None))
        with cgutils.for_range(builder, words.nitems) as loop:
            bits = builder.bitcast(
                builder.load(builder.gep(words.data, [loop.index])), ir.VectorType(ir.IntType(1), _WORD)
            )
            starts = (builder.bitcast(table.data, vector.as_pointer()) for table in tables)
            difference = builder.sub(
                *(builder.load(builder.gep(start, [loop.index]), align=2) for start in starts)
            )
            builder.store(
                builder.add(builder.load(sums), builder.select(bits, difference, vector(None))), sums
            )
        add_up = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(vector.element, [vector]), f"llvm.vector.reduce.add.v{_WORD}i16"
        )
        return builder.sext(builder.call(add_up, [builder.load(sums)]), ir.IntType(64))

    return types.int64(masks, join, leave), generate


@inlined
def _round_outward(screen: Screen, tally: Tally, cluster: int, value: int) -> None:
    screen.join[cluster, value] = (tally.join[value, cluster] >> screen.shift) + 1
    screen.leave[cluster, value] = tally.leave[cluster, value] >> screen.shift


@inlined
def fill_screen(screen: Screen, tally: Tally) -> None:
    if screen.masks.shape[1]:
        for row in range(len(tally.codes)):
            for column in range(tally.codes.shape[1]):
                value = uint32(value_at(tally, row, column))
                screen.masks[row, value // _WORD] |= 1 << value % _WORD
        for cluster in range(len(tally.counts)):
            for each in range(tally.counts.shape[1] - 1):
                _round_outward(screen, tally, cluster, each)


@inlined
def follow_move(screen: Screen, tally: Tally, row: int, source: int, target: int) -> None:
    for column in range(tally.codes.shape[1] if screen.masks.shape[1] else 0):
        _round_outward(screen, tally, source, value_at(tally, row, column))
        _round_outward(screen, tally, target, value_at(tally, row, column))


@inlined
def may_pay(screen: Screen, tally: Tally, row: int, source: int, target: int) -> bool:
    size = tally.offsets[tally.codes.shape[1]]
    of_values: int = _masked_difference(screen.masks[row], screen.join[target], screen.leave[source])  # type: ignore[call-arg]
    bound = (of_values << screen.shift) + tally.join[size, target] - tally.leave[source, size]
    return bound > 0 or screen.masks.shape[1] == 0
