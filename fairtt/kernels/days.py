"""The sums of limits over days, as the kernels count them. `shapes.rule_table` names each `Kernel`.

A day is a mask, with a bit for each busy slot. `mask & -mask` is its first busy slot alone.
"""

from fairtt.kernels.bits import highest_bit, popcount, signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record
from fairtt.shapes.rule_table import Kernel


@kernel
def gaps(mask: int, slots: int) -> int:
    """The free ones of `slots` between the first busy slot and the last."""
    between = ((1 << highest_bit(mask | 1)) - 1) & -(mask & -mask)
    return popcount(between & ~mask & slots)


@kernel
def units(rule: Record, summed: int) -> int:
    """By how much a rule with this sum is broken."""
    return max(summed - rule.high, rule.low - summed, 0)


@kernel
def of_day(rule: Record, mask: int, slots: int) -> int:
    """One day's share of the sum. `slots` is the rule's slot set for that day."""
    kind = rule.kernel
    if kind == Kernel.ISOLATED:
        return popcount(mask & ~(mask << 1 | mask >> 1))
    if kind == Kernel.GAPS:
        return max(gaps(mask, slots) - rule.value, 0)
    if kind == Kernel.OVER:
        return max(popcount(mask & slots) - rule.value, 0)
    if kind == Kernel.WORKS:
        return signed(mask & slots != 0)
    if mask == 0:  # the kernels below ask nothing of a day without lectures
        return 0
    if kind == Kernel.UNDER:
        return max(rule.value - popcount(mask), 0)
    if kind == Kernel.IN_A_ROW:
        for _ in range(rule.value):  # each turn shortens every run by one slot
            mask &= mask >> 1
        return popcount(mask)
    if kind == Kernel.LATE:
        return max(popcount(((mask & -mask) - 1) & slots) - rule.value, 0)
    if kind == Kernel.SPAN:
        return max(highest_bit(mask) - highest_bit(mask & -mask) + 1 - rule.value, 0)
    if kind == Kernel.LECTURES:
        return max(mask - rule.value, 0)  # the mask is their number
    raise AssertionError("This Kernel has no branch in of_day.")
