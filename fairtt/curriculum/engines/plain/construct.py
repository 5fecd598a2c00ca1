"""Finds a feasible timetable by placing lectures and evicting those in the way.

`evictions` is [course, period]: how often the course was evicted from there. Evicting it again
costs more each time, which keeps the search from going round in circles.
"""

from fairtt.core.arrays import F32, U16
from fairtt.curriculum.engines.layout import (
    CLOSED,
    COUNT,
    EMPTY,
    FORBIDDEN,
    OWN,
    State,
    Tables,
)
from fairtt.curriculum.engines.plain.room_moves import free_room
from fairtt.curriculum.engines.plain.state import ENTER, STRIKE_OUT, mark, seat, unseat
from fairtt.kernels.bits import below, signed, uniform
from fairtt.kernels.compiler import entry, kernel

NEVER = 1e30  # a price
PINNED_GRIP = 100  # times that of a lecture without a pin
# A period's price rises at random by up to this much, and this share of itself.
NOISE = 0.5
NOISE_SHARE = 0.2


@kernel
def grip(state: State, evictions: F32, number: int) -> float:
    """A lecture holds on the harder, the more often its course was evicted from that period."""
    lecture = state.lectures[number]
    held = 1.0 + evictions[lecture.course, lecture.period]
    return held * PINNED_GRIP if lecture.pinned else held


@kernel
def _price(
    tables: Tables, state: State, evictions: F32, number: int, period: int
) -> tuple[float, int]:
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
                if tables.seat_cost[lecture.row, room] < FORBIDDEN:
                    room_comes_free = True
    if room_comes_free:
        return price, EMPTY
    to_clear = EMPTY
    least = NEVER
    for room in range(state.in_room.shape[1]):
        if tables.seat_cost[lecture.row, room] < FORBIDDEN:
            held = grip(state, evictions, state.in_room[period, room])
            held *= 1 + uniform(state.tally[0])
            if held < least:
                to_clear = room
                least = held
    return price + least, to_clear


@kernel
def _choose(tables: Tables, state: State, evictions: F32, number: int) -> tuple[int, int]:
    """The period that is cheapest to clear, and the room to clear in it. Either may be EMPTY."""
    lecture = state.lectures[number]
    best_period = EMPTY
    best_room = EMPTY
    least = NEVER
    for period in range(len(state.periods)):
        if state.clashes[period, lecture.course] & (CLOSED | OWN):
            continue
        if lecture.pinned and period != lecture.period:
            continue
        price, room = _price(tables, state, evictions, number, period)
        price += uniform(state.tally[0]) * (NOISE + NOISE_SHARE * price)
        if price < least:
            best_period = period
            best_room = room
            least = price
    return best_period, best_room


@kernel
def _evict(
    tables: Tables, state: State, evictions: F32, waiting: U16, count: int, number: int
) -> int:
    """Sends the lecture, unless it is EMPTY, to wait. Returns how many are waiting now."""
    if number == EMPTY:
        return count
    lecture = state.lectures[number]
    evictions[lecture.course, lecture.period] += 1
    unseat(tables, state, number)
    mark(tables, state, number, lecture.period, STRIKE_OUT)
    waiting[count] = number
    return count + 1


@entry
def construct(tables: Tables, state: State, evictions: F32, waiting: U16, steps: int) -> int:
    """Places the lectures that have no room. Returns how many are left after `steps`.

    `waiting` is scratch space: its first `count` entries are those lectures.
    """
    count = signed(0)  # for a plain 0, numba would compile `_evict` a second time
    for number in range(len(state.lectures)):
        if state.lectures[number].room == EMPTY:
            waiting[count] = number
            count += 1
    for _ in range(steps):
        if count == 0:
            break
        pick = below(state.tally[0], count)
        number = waiting[pick]
        lecture = state.lectures[number]
        course = state.courses[lecture.course]
        if lecture.pinned:  # another lecture of its course may have taken its period
            sibling = state.of_course[lecture.period, lecture.course]
            count = _evict(tables, state, evictions, waiting, count, sibling)
        period, to_clear = _choose(tables, state, evictions, number)
        if period == EMPTY:
            continue
        count -= 1
        waiting[pick] = waiting[count]
        for rival in range(course.rivals_from, course.rivals_to):
            other = state.of_course[period, tables.rivals[rival]]
            count = _evict(tables, state, evictions, waiting, count, other)
        if to_clear != EMPTY:
            other = state.in_room[period, to_clear]
            count = _evict(tables, state, evictions, waiting, count, other)
        room = free_room(tables, state, number, period)
        seat(tables, state, number, period, room)
        mark(tables, state, number, period, ENTER)
    return count
