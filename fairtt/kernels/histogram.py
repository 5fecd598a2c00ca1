"""The histogram of the stakeholders' penalties, and the best timetable so far."""

from fairtt.curriculum.engines.layout import Array, State, Tables
from fairtt.kernels.compiler import entry, kernel


@kernel
def count_in(state: State, penalty: int, sign: int) -> None:
    """`tally.worst` may be left too high when `sign` is -1."""
    tally = state.tally[0]
    level = min(penalty, len(state.histogram) - 1)
    state.histogram[level] += sign
    tally.worst = max(tally.worst, level)
    tally.penalty_sum += sign * penalty
    tally.square_sum += sign * penalty * float(penalty)


@kernel
def recount_histogram(tables: Tables, state: State) -> None:
    tally = state.tally[0]
    state.histogram[: min(tally.worst + 1, len(state.histogram))] = 0
    tally.worst = tally.penalty_sum = tally.square_sum = 0
    for group in range(tables.stakeholders_from, len(state.groups)):
        count_in(state, state.groups[group].penalty, 1)


@kernel
def list_changed(tables: Tables, state: State, size: int) -> int:
    """Fills `state.changed` after a move was scored, and returns how many there are."""
    stamp = state.tally[0].stamp
    count = 0
    for step in range(size):
        course = state.courses[state.lectures[state.move[step].lecture].course]
        for member in range(course.groups_from, course.groups_to):
            index = tables.groups[member]
            group = state.groups[index]
            state.changed[count] = index
            count += (group.stamp == stamp) & (group.trial != group.penalty)
            group.stamp = 0
    return count


@kernel
def swap_trials(tables: Tables, state: State, count: int) -> None:
    """Makes the trial penalties the real ones. A second call takes that back."""
    for position in range(count):
        index = state.changed[position]
        group = state.groups[index]
        group.penalty, group.trial = group.trial, group.penalty
        if index >= tables.stakeholders_from:
            count_in(state, group.trial, -1)
            count_in(state, group.penalty, 1)
    tally = state.tally[0]
    while tally.worst > 0 and state.histogram[tally.worst] == 0:
        tally.worst -= 1


@kernel
def leximax_order(one: Array, other: Array, worst: int) -> int:
    """Negative if histogram `one` is the fairer, 0 if they are equal."""
    for level in range(worst, -1, -1):
        if one[level] != other[level]:
            return one[level] - other[level]
    return 0


@kernel
def copy_placement(state: State, placement: Array) -> None:
    for number in range(len(state.lectures)):
        placement[0, number] = state.lectures[number].period
        placement[1, number] = state.lectures[number].room


@kernel
def _keep(state: State) -> None:
    tally = state.tally[0]
    copy_placement(state, state.best)
    for level in range(max(tally.worst, tally.best_worst) + 1):
        state.best_histogram[level] = state.histogram[level]
    tally.best_total = tally.total
    tally.best_worst = tally.worst
    tally.best_changes = tally.changes
    tally.improvements += 1


@kernel
def keep_if_best(tables: Tables, state: State, max_worst: int) -> None:
    """By fairness if the tables ask for it, then by total, then by fewest changes."""
    tally = state.tally[0]
    order = 0
    if tables.fair:
        order = max(tally.worst, max_worst) - max(tally.best_worst, max_worst)
        if order == 0 and max_worst < 0:
            order = leximax_order(state.histogram, state.best_histogram, tally.worst)
    order = order or tally.total - tally.best_total or tally.changes - tally.best_changes
    if order < 0:
        _keep(state)


@entry
def keep(state: State) -> None:
    _keep(state)
