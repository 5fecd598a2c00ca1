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

A class shares students or rooms with few others, however large the term. So only the words that
can hold those are ever read.
"""

from fairtt.core.arrays import I64, U32
from fairtt.enrolment.engine.layout import State, Tables
from fairtt.enrolment.engine.times import overlap
from fairtt.kernels.bits import lowest_bit, popcount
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
def look_near(tables: Tables, state: State, time: int) -> None:
    """Chooses the rows that `near` and `is_occupied` read."""
    state.looked_at[0] = tables.times[time]


@kernel
def near(state: State, word: int) -> int:
    """One word of the set of near classes."""
    rows = state.looked_at[0]
    within_reach = state.by_time[rows.started_row, word] & state.by_time[rows.unended_row, word]
    return (_meeting(state, word) & within_reach) | state.moving[word]


@kernel
def _meeting(state: State, word: int) -> int:
    rows = state.looked_at[0]
    return state.by_time[rows.days_row, word] & state.by_time[rows.weeks_row, word]


@kernel
def is_occupied(tables: Tables, state: State, index: int, room: int) -> bool:
    """Whether a class in the room overlaps this one, after `look_near` at its time."""
    rows = state.looked_at[0]
    for at in range(tables.first_room_word[room], tables.first_room_word[room + 1]):
        word = tables.room_words[at]
        started = state.by_time[rows.strictly_started_row, word]
        unended = state.by_time[rows.strictly_unended_row, word]
        settled = state.in_room[room, word] & ~state.moving[word]
        if settled & _meeting(state, word) & started & unended:
            return True
        moving = state.in_room[room, word] & state.moving[word]
        while moving:
            if overlap(state.spots[index], state.spots[64 * word + lowest_bit(moving)]):
                return True
            moving &= moving - 1
    return False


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
