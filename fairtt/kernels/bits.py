"""Bit counting and random numbers."""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros
from numba.extending import intrinsic

from fairtt.kernels.compiler import kernel

signed: Any = np.int64  # mixed with a signed number, an unsigned one would turn into a float
LN2 = float(np.log(2))


@intrinsic
def popcount(_: Any, mask: Any) -> Any:
    return mask(mask), lambda _, builder, __, values: builder.ctpop(values[0])


@kernel
def lowest_bit(mask: Any) -> Any:
    return trailing_zeros(mask)


@kernel
def highest_bit(mask: Any) -> Any:
    return 63 - leading_zeros(mask)


@kernel
def random_bits(tally: Any) -> Any:
    """64 bits of SplitMix64."""
    tally.random += np.uint64(0x9E3779B97F4A7C15)
    bits = tally.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def below(tally: Any, count: Any) -> Any:
    """Uniform in [0, count)."""
    return np.int64(((random_bits(tally) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))


@kernel
def uniform(tally: Any) -> Any:
    """Uniform in [0, 1)."""
    return np.int64(random_bits(tally) >> np.uint64(11)) * 2.0**-53


@kernel
def exponential(tally: Any) -> Any:
    """-log(uniform), taking the logarithm as linear between powers of two."""
    bits = random_bits(tally) | np.uint64(1)
    zeros = leading_zeros(bits)
    mantissa = np.int64((bits << zeros) >> np.uint64(11)) * 2.0**-52
    return (np.int64(zeros) + 2 - mantissa) * LN2
