"""Whether a solution is the best so far by a welfare objective, from the two histograms.

With h[k] stakeholders at level k, and N[k] at k or above, the objective is

    a sum of costs      the sum over k of h[k] * cost[k]
    an ordered sum      the sum over k >= 1 of W[N[k]], where W[n] is the sum of the first n weights

Costs and weights are whole numbers of any size, so they come as digits (`records.Valuation`). The
difference between two solutions is summed digit by digit from the top. It has fewer terms than
there are stakeholders and levels, and all later digits of a term are worth less than 1 together.
So once the sum so far exceeds that count, its sign is final. Nothing is rounded or overflows.
"""

from functools import lru_cache
from itertools import accumulate

import numpy as np

from fairtt.core.welfare import OrderedSum, SumOfCosts, Welfare
from fairtt.kernels.bits import signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import DIGIT_BITS, Counted, Valuation


@kernel
def _difference_in_costs(state: Counted, valuation: Valuation, place: int, top: int) -> int:
    difference = 0
    for level in range(top + 1):
        more = signed(state.histogram[level]) - state.best_histogram[level]
        difference += more * valuation.digits[place, level]
    return difference


@kernel
def _difference_in_ordered_sums(state: Counted, valuation: Valuation, place: int, top: int) -> int:
    difference = 0
    in_hand = 0  # stakeholders at the level or above
    in_best = 0
    for level in range(top, 0, -1):
        in_hand += state.histogram[level]
        in_best += state.best_histogram[level]
        difference += signed(valuation.digits[place, in_hand]) - valuation.digits[place, in_best]
    return difference


@kernel
def _welfare_order(state: Counted, valuation: Valuation) -> int:
    """Negative if the solution in hand has the lower value, and 0 if the two are equal."""
    tally = state.tally[0]
    top = max(tally.worst, tally.best_worst)
    if top >= valuation.levels:  # it waits for the next slice, whose table reaches further
        return tally.worst - tally.best_worst
    order = 0
    for place in range(len(valuation.digits)):
        order *= 1 << DIGIT_BITS
        if valuation.is_ordered:
            order += _difference_in_ordered_sums(state, valuation, place, top)
        else:
            order += _difference_in_costs(state, valuation, place, top)
        if abs(order) > valuation.stakeholders + top:
            break
    return order


@kernel
def beats_best_by(state: Counted, valuation: Valuation) -> bool:
    """The objective decides first, the lower total next, and then fewer changes."""
    tally = state.tally[0]
    order = _welfare_order(state, valuation)
    if order == 0:
        order = tally.total - tally.best_total
    if order == 0:
        order = tally.changes - tally.best_changes
    return order < 0


@lru_cache(maxsize=16)
def valuation_of(welfare: Welfare, stakeholders: int, levels: int) -> Valuation:
    """For solutions in which everybody is below `levels`."""
    if isinstance(welfare, OrderedSum):
        entries = [0, *accumulate(welfare.weights(stakeholders))]
    else:
        assert isinstance(welfare, SumOfCosts)
        least = welfare.cost_of(0)
        entries = [welfare.cost_of(level) - least for level in range(levels)]
    shifts = range(0, max(entries[-1].bit_length(), 1), DIGIT_BITS)
    mask = (1 << DIGIT_BITS) - 1
    digits = [[entry >> shift & mask for entry in entries] for shift in reversed(shifts)]
    is_ordered = isinstance(welfare, OrderedSum)
    return Valuation(np.array(digits, np.int32), is_ordered, stakeholders, levels)
