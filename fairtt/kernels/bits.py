"""Bit counting and random numbers."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros
from numba.extending import intrinsic

from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record

# Mixed with a signed number, an unsigned one of 64 bits would turn into a float.
signed = cast(Callable[[int | np.integer[Any]], int], np.int64)
LN2 = float(np.log(2))


@intrinsic
def _popcount(typing_context: Any, mask_type: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return mask_type(mask_type), emit


popcount: Callable[[int], int] = _popcount  # the number of bits that are set


@kernel
def lowest_bit(mask: int) -> int:
    return trailing_zeros(mask)


@kernel
def highest_bit(mask: int) -> int:
    """Of a mask of 64 bits."""
    return 63 - leading_zeros(mask)


@kernel
def random_bits(tally: Record) -> np.uint64:
    """64 bits of SplitMix64."""
    tally.random += np.uint64(0x9E3779B97F4A7C15)
    bits = tally.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


class Draw(NamedTuple):
    """The bits of a random number that make one choice.

    A proposal makes many small choices, and one random number, its *dice*, serves them all.
    Draws that do not overlap are independent.
    """

    first_bit: int
    bits: int


@kernel
def drawn(dice: int, draw: Draw) -> int:
    """Uniform in [0, 2 ** draw.bits)."""
    return (dice >> draw.first_bit) & ((1 << draw.bits) - 1)


@kernel
def below(tally: Record, count: int) -> int:
    """Uniform in [0, count)."""
    fraction = random_bits(tally) >> np.uint64(32)  # out of 2 ** 32
    return signed((fraction * np.uint64(count)) >> np.uint64(32))


@kernel
def uniform(tally: Record) -> float:
    """Uniform in [0, 1), with the 53 bits that a float holds."""
    return signed(random_bits(tally) >> np.uint64(11)) * 2.0**-53


@kernel
def exponential(tally: Record) -> float:
    """-log(uniform), taking the logarithm as linear between powers of two.

    The uniform number is mantissa / 2 ** (zeros + 1), with the mantissa in [1, 2), and
    mantissa - 1 stands in for log2(mantissa). It falls short by less than 0.09.
    """
    bits = random_bits(tally) | np.uint64(1)  # never 0, which has no logarithm
    zeros = leading_zeros(bits)
    mantissa = signed((bits << zeros) >> np.uint64(11)) * 2.0**-52
    return (signed(zeros) + 2 - mantissa) * LN2
