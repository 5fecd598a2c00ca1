"""Finds a feasible timetable by placing lectures and evicting those in the way."""

from fairtt.curriculum.engines.layout import (
    CLOSED,
    COUNT,
    EMPTY,
    FORBIDDEN,
    OWN,
    Array,
    State,
    Tables,
)
from fairtt.curriculum.engines.plain.room_moves import free_room
from fairtt.curriculum.engines.plain.state import mark, seat, unseat
from fairtt.kernels.bits import below, uniform
from fairtt.kernels.compiler import entry, kernel

NEVER = 1e30


@kernel
def grip(state: State, evictions: Array, number: int) -> float:
    """A lecture holds on the harder, the more often its course was evicted from that period."""
    lecture = state.lectures[number]
    return (1.0 + evictions[lecture.course, lecture.period]) * (100 if lecture.pinned else 1)


@kernel
def _price(tables: Tables, state: State, evictions: Array, number: int, period: int) -> tuple:
    """What it costs to clear the period for the lecture, and the room to clear, if any."""
    lecture = state.lectures[number]
    course = state.courses[lecture.course]
    price = 0.0
    room_comes_free = free_room(tables, state, number, period) != EMPTY
    if state.clashes[period, lecture.course] & COUNT:
        for rival in range(course.rivals_from, course.rivals_to):
            other = state.of_course[period, tables.rivals[rival]]
            if other != EMPTY:
                price += grip(state, evictions, other)
                room = state.lectures[other].room
                room_comes_free |= tables.seat_cost[lecture.row, room] < FORBIDDEN
    to_clear = EMPTY
    least = 0.0 if room_comes_free else NEVER
    for room in range(0 if room_comes_free else state.in_room.shape[1]):
        if tables.seat_cost[lecture.row, room] < FORBIDDEN:
            held = grip(state, evictions, state.in_room[period, room])
            held *= 1 + uniform(state.tally[0])
            if held < least:
                to_clear = room
                least = held
    return price + least, to_clear


@kernel
def _evict(tables: Tables, state: State, evictions: Array, number: int) -> None:
    lecture = state.lectures[number]
    evictions[lecture.course, lecture.period] += 1
    unseat(tables, state, number)
    mark(tables, state, number, lecture.period, -1)


@entry
def construct(tables: Tables, state: State, evictions: Array, waiting: Array, steps: int) -> int:
    """Places the lectures that have no room. Returns how many are left after `steps`."""
    tally = state.tally[0]
    count = 0
    for number in range(len(state.lectures)):
        waiting[count] = number
        count += state.lectures[number].room == EMPTY
    for _ in range(steps):
        if count == 0:
            break
        pick = below(tally, count)
        number = waiting[pick]
        lecture = state.lectures[number]
        course = state.courses[lecture.course]
        if lecture.pinned and state.of_course[lecture.period, lecture.course] != EMPTY:
            waiting[count] = state.of_course[lecture.period, lecture.course]
            _evict(tables, state, evictions, waiting[count])
            count += 1
        best = EMPTY
        best_room = EMPTY
        least = NEVER
        for period in range(len(state.periods)):
            barred = state.clashes[period, lecture.course] & (CLOSED | OWN)
            if not barred and (period == lecture.period or not lecture.pinned):
                price, room = _price(tables, state, evictions, number, period)
                price += uniform(tally) * (0.5 + 0.2 * price)
                if price < least:
                    best = period
                    best_room = room
                    least = price
        if best == EMPTY:
            continue
        count -= 1
        waiting[pick] = waiting[count]
        for rival in range(course.rivals_from, course.rivals_to + 1):
            if rival < course.rivals_to:
                other = state.of_course[best, tables.rivals[rival]]
            else:
                other = EMPTY if best_room == EMPTY else state.in_room[best, best_room]
            if other != EMPTY:
                _evict(tables, state, evictions, other)
                waiting[count] = other
                count += 1
        seat(tables, state, number, best, free_room(tables, state, number, best))
        mark(tables, state, number, best, 1)
    return count
