"""The room that a class takes at its new time."""

from fairtt.enrolment.engine.office import spots
from fairtt.enrolment.engine.office.layout import STUDENTS, State, Tables
from fairtt.enrolment.engine.office.sections import seats_needed
from fairtt.kernels.bits import Draw, below, drawn, random_bits, signed
from fairtt.kernels.compiler import kernel

LOOKS_AROUND = Draw(first_bit=0, bits=2)  # if 0, it does not prefer the room that it has
FROM_ANYWHERE = Draw(first_bit=2, bits=2)  # if 0, it does not begin with the most suitable
MAKES_DO = Draw(first_bit=4, bits=1)  # with a room that is too small, rather than evict a class


@kernel
def random_room(tables: Tables, state: State, index: int) -> int:
    """An option. The more suitable ones are the more likely."""
    tally = state.tally[0]
    own = tables.classes[index]
    return own.first_room + below(tally, below(tally, own.end_room - own.first_room) + 1)


@kernel
def choose_room(tables: Tables, state: State, index: int, is_evicting: bool) -> int:
    """After a survey: an option that is free and open, if there is one."""
    own = tables.classes[index]
    spot = state.spots[index]
    count = own.end_room - own.first_room
    if count == 1:
        return own.first_room
    _mark_taken(state, index, is_evicting)
    dice = signed(random_bits(state.tally[0]))
    if drawn(dice, LOOKS_AROUND) and _is_free(tables, state, spot.room, index):
        return spot.room_option
    anywhere = random_room(tables, state, index)
    option = signed(own.first_room if drawn(dice, FROM_ANYWHERE) else anywhere)
    needed = seats_needed(tables, state, spot.section)
    for _ in range(count):
        room = tables.room_options[option].room
        if _is_free(tables, state, room, index):
            is_small = tables.rooms[room].capacity < needed
            return anywhere if is_small and is_evicting and not drawn(dice, MAKES_DO) else option
        option = option + 1 if option + 1 < own.end_room else signed(own.first_room)
    return anywhere


@kernel
def _mark_taken(state: State, index: int, is_evicting: bool) -> None:
    """Not the rooms of classes that are about to leave."""
    move = state.move[0]
    spot = state.spots[index]
    for at in range(move.met):
        other = state.spots[state.met[at]]
        is_leaving = other.is_queued & (not other.is_lifted)
        if is_evicting and not other.is_queued:
            is_leaving = state.shared[spot.section, other.section] > STUDENTS
        if spots.overlap(spot, other) & (not is_leaving):
            state.room_marks[other.room] = move.survey


@kernel
def _is_free(tables: Tables, state: State, room: int, index: int) -> bool:
    if state.room_marks[room] == state.move[0].survey and room != len(tables.rooms) - 1:
        return False
    return not spots.is_closed(tables, room, tables.times[state.spots[index].time])
