"""Where classes are, and what they meet there."""

from typing import NamedTuple

from fairtt.core.arrays import I32
from fairtt.enrolment.engine.office.layout import HARD_BIT, NONE, STUDENTS, State, Tables
from fairtt.kernels.bits import below, signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record


class Friction(NamedTuple):
    """Of one class with others. The fields are those of `layout.MOVE`."""

    broken: int
    priced: float
    fixed_clashes: int
    mendable_clashes: int


@kernel
def overlap(one: Record, other: Record) -> bool:
    """Of two spots that share a day and a week."""
    return (one.start < other.end) & (other.start < one.end)


@kernel
def too_close(travel: I32, one: Record, other: Record) -> bool:
    """Of two spots that share a day and a week: they overlap, once the way is added."""
    way = travel[one.room, other.room]
    return (one.start < other.end + way) & (other.start < one.end + way)


@kernel
def clash(travel: I32, one: Record, other: Record) -> bool:
    if (one.days & other.days == 0) | (one.weeks & other.weeks == 0):
        return False
    return too_close(travel, one, other)


@kernel
def set_time(tables: Tables, spot: Record, option: int) -> None:
    spot.time_option = option
    spot.time = tables.time_options[option].time
    time = tables.times[spot.time]
    spot.weeks = time.weeks
    spot.days = time.days
    spot.start = time.start
    spot.end = time.end


@kernel
def set_room(tables: Tables, spot: Record, option: int) -> None:
    spot.room_option = option
    spot.room = tables.room_options[option].room


@kernel
def time_option_at(tables: Tables, tally: Record, index: int, period: int, weeks: int) -> int:
    """Any of the class's times that begins in the period and has these weeks; or NONE."""
    own = tables.classes[index]
    low = signed(own.first_time)
    high = signed(own.end_time)
    while low < high:
        middle = (low + high) // 2
        if tables.time_options[middle].period < period:
            low = middle + 1
        else:
            high = middle
    found = NONE
    count = 0
    while low < own.end_time and tables.time_options[low].period == period:
        if tables.times[tables.time_options[low].time].weeks == weeks:
            count += 1
            if count == 1 or below(tally, count) == 0:
                found = low
        low += 1
    return found


@kernel
def room_option_of(tables: Tables, index: int, room: int) -> int:
    own = tables.classes[index]
    for option in range(own.first_room, own.end_room):
        if tables.room_options[option].room == room:
            return option
    return NONE


@kernel
def is_closed(tables: Tables, room: int, time: Record) -> bool:
    for number in range(time.first_meeting, time.end_meeting):
        meeting = tables.meetings[number]
        if tables.closed_rooms[room, meeting.day] & meeting.mask:
            return True
    return False


@kernel
def survey(tables: Tables, state: State, index: int) -> Friction:
    """Lists the classes near this one's time in `State.met`. Counts what no room can avoid."""
    _list_nearby(tables, state, index)
    spot = state.spots[index]
    broken = 0
    priced = 0.0
    clashes = 0
    mendable = 0
    for at in range(state.move[0].met):
        other = state.spots[state.met[at]]
        shared = signed(state.shared[spot.section, other.section]) * overlap(spot, other)
        clashes += shared & STUDENTS
        mendable += (shared & STUDENTS) * (spot.is_flexible | other.is_flexible)
        if shared > STUDENTS:
            broken += shared >> HARD_BIT
            priced += (shared >> HARD_BIT) * (spot.price + other.price) / 2
    return Friction(broken, priced, clashes - mendable, mendable)


@kernel
def _list_nearby(tables: Tables, state: State, index: int) -> None:
    move = state.move[0]
    spot = state.spots[index]
    time = tables.times[spot.time]
    move.survey += 1
    mark = move.survey
    spot.seen = mark
    count = 0
    for at in range(time.first_period, time.end_nearby):
        period = tables.links[at]
        for place in range(1, state.held[period, 0] + 1):
            held = state.held[period, place]
            other = state.spots[held]
            state.met[count] = held
            count += (other.seen != mark) & (other.weeks & spot.weeks != 0) & (not other.is_lifted)
            other.seen = mark
    for step in range(move.placed):
        other = state.spots[state.steps[step].moved]
        state.met[count] = state.steps[step].moved
        count += (other.weeks & spot.weeks != 0) & (other.days & spot.days != 0)
    move.met = count


@kernel
def survey_room(tables: Tables, state: State, index: int) -> Friction:
    """After `survey`: what the class's room adds, by being taken or far away."""
    spot = state.spots[index]
    has_room = spot.room != len(tables.rooms) - 1
    broken = 0
    priced = 0.0
    clashes = 0
    mendable = 0
    for at in range(state.move[0].met):
        other = state.spots[state.met[at]]
        conflicts = 0
        if overlap(spot, other):
            conflicts = signed(has_room & (spot.room == other.room))
        elif too_close(tables.travel, spot, other):
            shared = signed(state.shared[spot.section, other.section])
            conflicts = shared >> HARD_BIT
            clashes += shared & STUDENTS
            mendable += (shared & STUDENTS) * (spot.is_flexible | other.is_flexible)
        if conflicts:
            broken += conflicts
            priced += conflicts * (spot.price + other.price) / 2
    return Friction(broken, priced, clashes - mendable, mendable)


@kernel
def add_friction(move: Record, friction: Friction, sign: int) -> None:
    move.broken += sign * friction.broken
    move.priced += sign * friction.priced
    move.fixed_clashes += sign * friction.fixed_clashes
    move.mendable_clashes += sign * friction.mendable_clashes
