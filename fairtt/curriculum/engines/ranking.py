"""Carries the groups' penalties into the histogram, and keeps the best timetable so far."""

from fairtt.core.arrays import U16
from fairtt.curriculum.engines.layout import State, Tables
from fairtt.kernels import histogram
from fairtt.kernels.compiler import entry, kernel
from fairtt.kernels.records import Valuation
from fairtt.kernels.welfare import beats_best_by


@kernel
def recount_histogram(tables: Tables, state: State) -> None:
    histogram.clear_histogram(state)
    for group in range(tables.stakeholders_from, len(state.groups)):
        histogram.count_in(state, state.groups[group].penalty, 1)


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
            histogram.count_in(state, group.trial, -1)
            histogram.count_in(state, group.penalty, 1)
    histogram.settle_worst(state)


@kernel
def copy_placement(state: State, placement: U16) -> None:
    for number in range(len(state.lectures)):
        placement[0, number] = state.lectures[number].period
        placement[1, number] = state.lectures[number].room


@kernel
def keep_if_best(tables: Tables, state: State, max_worst: int) -> None:
    if histogram.beats_best(state, tables.fair, max_worst):
        copy_placement(state, state.best)
        histogram.note_best(state)


@kernel
def keep_if_best_by(state: State, valuation: Valuation) -> None:
    if beats_best_by(state, valuation):
        copy_placement(state, state.best)
        histogram.note_best(state)


@entry
def keep(state: State) -> None:
    """Makes the timetable in hand the best so far, whatever that was."""
    copy_placement(state, state.best)
    histogram.note_best(state)
