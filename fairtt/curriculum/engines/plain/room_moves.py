"""Moves that change rooms alone, and the choice of a room for a lecture that changes period."""

from fairtt.curriculum.engines.layout import EMPTY, FORBIDDEN, State, Tables
from fairtt.curriculum.engines.plain import terms
from fairtt.curriculum.engines.plain.period_moves import add_step
from fairtt.kernels.bits import Draw, below, drawn
from fairtt.kernels.compiler import kernel

LONGEST_ROOM_CHAIN = 24

KIND = Draw(first_bit=0, bits=2)  # one of the next two, or else a swap
CHAIN = 0
GATHER = 1
ANY_ROOM = Draw(first_bit=2, bits=1)  # rather than one that the course uses


@kernel
def swap_rooms(state: State, size: int, number: int, room: int) -> int:
    """Sends the lecture to the room, and whoever is there to the lecture's room."""
    lecture = state.lectures[number]
    if lecture.room == room:
        return size
    size = add_step(state, size, number, lecture.period, room)
    other = state.in_room[lecture.period, room]
    if other != EMPTY:
        size = add_step(state, size, other, lecture.period, lecture.room)
    return size


@kernel
def gather_course(state: State, number: int, room: int) -> int:
    """Sends all lectures of the lecture's course to the room."""
    course = state.courses[state.lectures[number].course]
    size = 0
    for sibling in range(course.first, course.first + course.lectures):
        size = swap_rooms(state, size, sibling, room)
    return size


@kernel
def room_chain(state: State, number: int, room: int) -> int:
    """Exchanges two rooms for as few lectures as will split no course between them."""
    size = swap_rooms(state, 0, number, room)
    done = 0
    while done < size:
        if size > LONGEST_ROOM_CHAIN:
            return 0
        step = state.move[done]
        course = state.courses[state.lectures[step.lecture].course]
        for sibling in range(course.first, course.first + course.lectures):
            lecture = state.lectures[sibling]
            if lecture.room == step.room and lecture.stamp != state.tally[0].stamp:
                size = swap_rooms(state, size, sibling, step.to_room)
        done += 1
    return size


@kernel
def propose_rooms(tables: Tables, state: State, number: int, dice: int) -> int:
    """A move that starts by sending the lecture to another room."""
    tally = state.tally[0]
    lecture = state.lectures[number]
    course = state.courses[lecture.course]
    sibling = course.first + below(tally, course.lectures)
    room = state.lectures[sibling].room
    if room == lecture.room or drawn(dice, ANY_ROOM):
        # A rank below a random rank favours the rooms that fit best.
        last_rank = below(tally, state.in_room.shape[1])
        rank = below(tally, last_rank + 1)
        room = tables.seat_order[lecture.row, rank]
    kind = drawn(dice, KIND)
    if kind == CHAIN:
        return room_chain(state, number, room)
    if kind == GATHER:
        return gather_course(state, number, room)
    return swap_rooms(state, 0, number, room)


@kernel
def free_room(tables: Tables, state: State, number: int, period: int) -> int:
    """The cheapest free room for a lecture that has none now, or EMPTY.

    Under a limit on changes, the room that it started in comes first. Then the best of its
    course's rooms, which adds no instability, is held against the first free one in `seat_order`.
    """
    lecture = state.lectures[number]
    course = state.courses[lecture.course]
    best = EMPTY
    least = FORBIDDEN
    if tables.max_changes >= 0:
        room = tables.home[lecture.course, period]
        free = room != EMPTY and state.in_room[period, room] == EMPTY
        if free and tables.seat_cost[lecture.row, room] < FORBIDDEN:
            return room
    for sibling in range(course.first, course.first + course.lectures):
        room = state.lectures[sibling].room
        free = room != EMPTY and state.in_room[period, room] == EMPTY
        if free and tables.seat_cost[lecture.row, room] < least:
            best = room
            least = tables.seat_cost[lecture.row, room]
    if least > lecture.cheapest:
        for room in tables.seat_order[lecture.row]:
            if state.in_room[period, room] == EMPTY:
                return room if terms.seat_penalty(tables, state, lecture, room) < least else best
    return best
