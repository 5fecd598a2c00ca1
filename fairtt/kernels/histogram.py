"""How many stakeholders have each penalty, and whether a solution is the best so far."""

from fairtt.core.arrays import I32
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Counted

NO_CAP = -1  # as `max_worst`: the best solution is the fairest


@kernel
def count_in(state: Counted, penalty: int, sign: int) -> None:
    """Adds a stakeholder (`sign` 1), or removes one (-1). `settle_worst` must follow a removal."""
    tally = state.tally[0]
    level = min(penalty, len(state.histogram) - 1)
    state.histogram[level] += sign
    tally.worst = max(tally.worst, level)
    tally.penalty_sum += sign * penalty
    tally.square_sum += sign * penalty * float(penalty)


@kernel
def settle_worst(state: Counted) -> None:
    tally = state.tally[0]
    while tally.worst > 0 and state.histogram[tally.worst] == 0:
        tally.worst -= 1


@kernel
def clear_histogram(state: Counted) -> None:
    tally = state.tally[0]
    state.histogram[: min(tally.worst + 1, len(state.histogram))] = 0
    tally.worst = 0
    tally.penalty_sum = 0
    tally.square_sum = 0


@kernel
def leximax_order(one: I32, other: I32, worst: int) -> int:
    """Negative if histogram `one` is the fairer, 0 if they are equal."""
    for level in range(worst, -1, -1):
        if one[level] != other[level]:
            return one[level] - other[level]
    return 0


@kernel
def beats_best(state: Counted, fair: bool, max_worst: int) -> bool:
    """Whether the solution in hand is better than the best so far.

    If `fair`, fairness decides first: the worst penalty as far as it exceeds `max_worst`, or
    with NO_CAP the whole leximax order. The lower total decides next, and then fewer changes.
    """
    tally = state.tally[0]
    order = 0
    if fair:
        order = max(tally.worst, max_worst) - max(tally.best_worst, max_worst)
        if order == 0 and max_worst == NO_CAP:
            order = leximax_order(state.histogram, state.best_histogram, tally.worst)
    if order == 0:
        order = tally.total - tally.best_total
    if order == 0:
        order = tally.changes - tally.best_changes
    return order < 0


@kernel
def note_best(state: Counted) -> None:
    """Makes the figures in hand the best so far. The engine copies the solution itself."""
    tally = state.tally[0]
    for level in range(max(tally.worst, tally.best_worst) + 1):
        state.best_histogram[level] = state.histogram[level]
    tally.best_total = tally.total
    tally.best_worst = tally.worst
    tally.best_changes = tally.changes
    tally.improvements += 1
