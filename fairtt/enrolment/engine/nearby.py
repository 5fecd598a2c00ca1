"""Finds the classes near a time without looking at the others.

A class is *near* a time if they meet, and are less than the longest travel apart. Each row of
`State.by_time` is a set of classes, and the near ones are the intersection of four rows:

    those that share a day with the time     one row for each pattern of days
    those that share a week with it          one row for each pattern of weeks
    those that have started by its end       one row for each end, rising
    those that have not ended by its start   one row for each start, rising

So a search takes four operations for 64 classes, and a move flips a class's bit in the rows between
its old time and its new one. The index follows only moves that were taken. The classes of the move
in hand are always counted as near, and every class that is found is then tested exactly.
"""

from fairtt.core.arrays import I64, U32
from fairtt.enrolment.engine.layout import State, Tables
from fairtt.enrolment.engine.times import overlap
from fairtt.kernels.bits import popcount
from fairtt.kernels.compiler import kernel


@kernel
def bit_of(index: int) -> int:
    return 1 << (index & 63)


@kernel
def rank(rows: I64, before: U32, row: int, index: int) -> int:
    """The number of a set bit among all set bits of the rows."""
    word = index >> 6
    return before[row, word] + popcount(rows[row, word] & (bit_of(index) - 1))


@kernel
def find_near(tables: Tables, state: State, time: int) -> None:
    """Into `state.near`."""
    rows = tables.times[time]
    days = state.by_time[rows.days_row]
    weeks = state.by_time[rows.weeks_row]
    started = state.by_time[rows.started_row]
    unended = state.by_time[rows.unended_row]
    for word in range(len(state.near)):
        state.near[word] = days[word] & weeks[word] & started[word] & unended[word]
    for step in range(state.move[0].steps):
        moved = state.steps[step].moved
        state.near[moved >> 6] |= bit_of(moved)


@kernel
def find_overlapping(tables: Tables, state: State, index: int) -> None:
    """Narrows `state.near` to exactly the placed classes that overlap this one."""
    rows = tables.times[state.spots[index].time]
    started = state.by_time[rows.strictly_started_row]
    unended = state.by_time[rows.strictly_unended_row]
    for word in range(len(state.near)):
        state.overlapping[word] = state.near[word] & started[word] & unended[word]
    for step in range(state.move[0].steps):
        moved = state.steps[step].moved
        overlaps = overlap(state.spots[index], state.spots[moved])
        state.overlapping[moved >> 6] &= ~bit_of(moved)
        state.overlapping[moved >> 6] |= bit_of(moved) * overlaps


@kernel
def is_occupied(state: State, room: int) -> bool:
    """After `find_overlapping`."""
    occupants = 0
    for word in range(len(state.overlapping)):
        occupants |= state.overlapping[word] & state.in_room[room, word]
    return occupants != 0


@kernel
def reindex(tables: Tables, state: State, moved: int, old_time: int, new_time: int) -> None:
    """The last of `tables.times` is that of an unplaced class, and is in no row."""
    old = tables.times[old_time]
    new = tables.times[new_time]
    if old.days != new.days:
        for row in range(tables.first_weeks_row):
            _flip_if_differing(state, row, moved, tables.patterns[row], old.days, new.days)
    if old.weeks != new.weeks:
        for row in range(tables.first_weeks_row, len(tables.patterns)):
            _flip_if_differing(state, row, moved, tables.patterns[row], old.weeks, new.weeks)
    _flip_between(state, old.first_started_row, new.first_started_row, moved)
    _flip_between(state, old.end_unended_row, new.end_unended_row, moved)


@kernel
def _flip_if_differing(state: State, row: int, moved: int, of_row: int, old: int, new: int) -> None:
    differs = ((of_row & old) != 0) != ((of_row & new) != 0)
    state.by_time[row, moved >> 6] ^= bit_of(moved) * differs


@kernel
def _flip_between(state: State, one_row: int, other_row: int, moved: int) -> None:
    for row in range(min(one_row, other_row), max(one_row, other_row)):
        state.by_time[row, moved >> 6] ^= bit_of(moved)
