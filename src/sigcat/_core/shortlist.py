"""The proposals that could succeed, so that the paper's search need not try the others.

A move's worth is a sum of terms, each about the log of a value's share of a cluster. Give every term some
room, and list the moves that would pay if all terms went to their limits: until one passes its limit, every
move that pays is on the list. Drawing from the list therefore picks each with the same chance as drawing
from all, and of N(K−1) draws from all, a binomial number would have been on the list.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sigcat._core.jit import bare_kernel, inlined, int64, kernel, uint32
from sigcat._core.random import uniform
from sigcat._core.screen import Screen
from sigcat._core.tally import UNIT

# A proposal is a row and one of its other clusters, packed into 32 bits.
OTHER_BITS = 5
MOST_OTHERS = 2**OTHER_BITS
# Terms drift steadily, so each gets room for this many times its drift under the last list.
_TREND = 3.0
_LANES = 8
_NO_LIMIT = 2**15 - 1
_int16: Any = np.int16


class Shortlist(NamedTuple):
    proposals: np.ndarray  # those in use come first
    listed: np.ndarray  # N: a bit for each other cluster
    highest_join: np.ndarray  # K × values: the limits
    lowest_leave: np.ndarray
    last_terms: np.ndarray  # K × values × (join, leave), when the limits were set
    best_cases: np.ndarray  # by cluster, group of 8 others and value: a member's terms at their limits


@kernel
def new_shortlist(screen: Screen, n_rows: int) -> Shortlist:
    n_clusters, width = screen.join.shape
    n_groups = (n_clusters + _LANES - 2) // _LANES if n_rows else 0
    return Shortlist(
        np.empty(n_rows * (n_clusters - 1), np.uint32),
        np.empty(n_rows, np.uint32),
        np.empty((n_clusters, width), np.int16),
        np.empty((n_clusters, width), np.int16),
        np.empty((n_clusters, width, 2), np.int16),
        np.empty((n_clusters * n_groups * width, _LANES), np.int32),
    )


@intrinsic
def _sums_above(typing_context: Any, terms: Any, first: Any, cells: Any, row: Any, least: Any) -> Any:
    """Add up line `first + value` of `terms` over a row's values; a bit for each lane above `least`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, (_, first, _, row, least) = ir.VectorType(ir.IntType(32), _LANES), arguments
        terms, cells = (context.make_array(signature.args[i])(context, builder, arguments[i]) for i in (0, 2))
        n_columns = builder.extract_value(cells.shape, 1)
        lines = builder.gep(builder.bitcast(terms.data, vector.as_pointer()), [first])
        values = builder.gep(cells.data, [builder.mul(row, n_columns)])
        sums = cgutils.alloca_once_value(builder, vector(None))
        with cgutils.for_range(builder, n_columns) as loop:
            value = builder.zext(builder.load(builder.gep(values, [loop.index])), first.type)
            builder.store(
                builder.add(builder.load(sums), builder.load(builder.gep(lines, [value]), align=4)), sums
            )
        least = builder.insert_element(vector(None), least, vector.element(0))
        above = builder.icmp_signed(
            ">", builder.load(sums), builder.shuffle_vector(least, least, vector(None))
        )
        return builder.zext(builder.bitcast(above, ir.IntType(_LANES)), first.type)

    return types.int64(terms, types.int64, cells, types.int64, types.int32), generate


@intrinsic
def _lowest_bit(typing_context: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, given: builder.cttz(given[0], ir.IntType(1)(1))


@inlined
def _set_limits(shortlist: Shortlist, screen: Screen, cluster: int, room: float, trend: float) -> None:
    size, n_values = screen.counts[cluster, -1], screen.counts.shape[1] - 1
    for value in range(screen.join.shape[1]):
        highest, lowest = _NO_LIMIT, -_NO_LIMIT
        if value < n_values:
            count, last = screen.counts[cluster, value], shortlist.last_terms[cluster, value]
            join = screen.join[cluster, value] - screen.rough_gains[size + 1]
            leave = screen.leave[cluster, value] - screen.rough_gains[size]
            # The standard error of the log of a share.
            spare = (
                room * UNIT / (1 << screen.shift) * math.sqrt((size - count + 1) / (size + 1) / (count + 1))
            )
            highest = int(min(join + 1 + spare + trend * max(join - last[0], 0), _NO_LIMIT))
            lowest = int(max(leave - 1 - spare - trend * max(last[1] - leave, 0), -_NO_LIMIT))
            last[0], last[1] = join, leave
        shortlist.highest_join[cluster, value], shortlist.lowest_leave[cluster, value] = highest, lowest


@inlined
def add_row(shortlist: Shortlist, n_listed: int, row: int, others: int) -> int:
    """List those of a row's proposals, a bit for each, that are not listed yet. Returns the new length."""
    missing = others & ~int64(shortlist.listed[row])
    shortlist.listed[row] |= others
    while missing:
        shortlist.proposals[np.uint64(n_listed)] = int64(row) << OTHER_BITS | _lowest_bit(missing)  # type: ignore[call-arg]
        n_listed += 1
        missing &= missing - 1
    return n_listed


@bare_kernel
def renew(shortlist: Shortlist, screen: Screen, room: float, is_first: bool) -> int:
    """Set the limits around the present terms, and list afresh. Returns the list's length."""
    (n_rows, n_columns), (n_clusters, width) = screen.cells.shape, screen.join.shape
    best_cases = shortlist.best_cases
    for cluster in range(n_clusters):
        _set_limits(shortlist, screen, cluster, room, 0.0 if is_first else _TREND)
    n_groups = len(best_cases) // (n_clusters * width)
    for source in range(n_clusters):
        for other in range(n_clusters - 1):
            first, target = (source * n_groups + other // _LANES) * width, other + (other >= source)
            for value in range(width):
                gain = shortlist.highest_join[target, value] - shortlist.lowest_leave[source, value]
                best_cases[uint32(first + value), uint32(other % _LANES)] = gain
    # Rounding hides less than one unit in each term.
    n_listed, every_other, least = 0, (1 << n_clusters - 1) - 1, -2 * n_columns
    for row in range(n_rows):
        first = screen.labels[row] * n_groups * width
        hopeful = _sums_above(best_cases, first, screen.cells, row, least)  # type: ignore[call-arg]
        for group in range(1, n_groups):
            hopeful |= (
                _sums_above(best_cases, first + group * width, screen.cells, row, least) << group * _LANES
            )  # type: ignore[call-arg]
        shortlist.listed[row] = 0
        n_listed = add_row(shortlist, n_listed, row, hopeful & every_other)
    return n_listed


@inlined
def is_past_limits(shortlist: Shortlist, screen: Screen, cluster: int) -> bool:
    size = screen.counts[cluster, -1]
    on_joining, on_leaving = screen.rough_gains[size + 1], screen.rough_gains[size]
    past = False
    for value in range(screen.join.shape[1]):
        past |= _int16(screen.join[cluster, value] - on_joining) > shortlist.highest_join[cluster, value]
        past |= _int16(screen.leave[cluster, value] - on_leaving) < shortlist.lowest_leave[cluster, value]
    return past


@inlined
def sure_draws(n_listed: int) -> int:
    """So many draws from all would be on the list, but for a chance under e**−40 (Chernoff's bound)."""
    return max(0, int(n_listed - math.sqrt(80 * n_listed)))


@bare_kernel
def listed_draws(n_listed: int, n_proposals: int, stream: np.ndarray) -> int:
    """How many of `n_proposals` draws from all proposals are on the list: a binomial, by inversion."""
    if n_listed in (0, n_proposals):
        return n_listed
    share, count, rest = n_listed / n_proposals, sure_draws(n_listed), uniform(stream)
    # As logarithms, since the first terms underflow when most proposals are listed.
    log_chance = math.lgamma(n_proposals + 1) - math.lgamma(count + 1) - math.lgamma(n_proposals - count + 1)
    log_chance += count * math.log(share) + (n_proposals - count) * math.log1p(-share)
    while count < min(n_proposals, 2 * n_listed + 80) and (rest := rest - math.exp(log_chance)) > 0:
        log_chance += math.log((n_proposals - count) / (count + 1) * share / (1 - share))
        count += 1
    return count
