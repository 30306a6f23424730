"""SplitMix64, with its state in an array, so that every run owns its stream."""

import numpy as np

from sigcat._core.jit import bare_kernel, inlined, int64, uint32

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


def new_stream(seed: int) -> np.ndarray:
    return np.array([seed], np.uint64)


@inlined
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(stream: np.ndarray) -> float:
    stream[0] += _GOLDEN
    return float(int64(scramble(stream[0]) >> np.uint64(11))) * 2.0**-53


@inlined
def below(stream: np.ndarray, bound: int) -> int:
    """A uniform integer in [0, bound), for a bound under 2**32."""
    return int64(uint32(uniform(stream) * bound))


@inlined
def pair_below(stream: np.ndarray, first_bound: int, second_bound: int) -> tuple[int, int]:
    """Two independent uniform integers from one draw: 40 of its bits for the first, and 24 for the second."""
    stream[0] += _GOLDEN
    bits = scramble(stream[0])
    first = int64(bits >> np.uint64(24)) * 2.0**-40 * first_bound
    second = int64(bits & np.uint64(2**24 - 1)) * second_bound >> 24
    return uint32(int64(first)), uint32(second)


@bare_kernel
def shuffle_each(sequences: np.ndarray, stream: np.ndarray) -> None:
    """Give each row of `sequences` a uniform random order of its own."""
    for row in range(sequences.shape[0]):
        for last in range(1, sequences.shape[1]):
            other = below(stream, last + 1)
            sequences[row, last], sequences[row, other] = sequences[row, other], sequences[row, last]
