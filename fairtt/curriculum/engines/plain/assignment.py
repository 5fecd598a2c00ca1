"""The best rooms for a period, by the Hungarian method with shortest augmenting paths."""

from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import I64
from fairtt.curriculum.engines.layout import FORBIDDEN, State, Tables
from fairtt.curriculum.engines.plain import terms
from fairtt.curriculum.engines.plain.state import seat
from fairtt.kernels.compiler import kernel

FAR = 1 << 60


class Scratch(NamedTuple):
    """Each is [room + 1]. The last entry stands for "no room yet".

    `budget` and `price` are the dual variables. No room costs a lecture less than its budget plus
    the room's price, and the room that it holds costs just that.
    """

    holder: I64  # the step that has the room, or -1
    price: I64  # of the room
    budget: I64  # of the room's holder
    distance: I64  # the least slack with which the search can reach the room
    previous: I64  # the room that it would come from
    reached: I64  # 1 or 0


def new_scratch(rooms: int) -> Scratch:
    return Scratch(*np.zeros((len(Scratch._fields), rooms + 1), "i8"))


@kernel
def _cost(tables: Tables, state: State, position: int, room: int) -> int:
    lecture = state.lectures[state.move[position].lecture]
    return terms.seat_penalty(tables, state, lecture, room)


@kernel
def _augment(tables: Tables, state: State, work: Scratch, position: int) -> None:
    """Finds the step a room, by the cheapest path of displaced holders that ends in a free one."""
    rooms = state.in_room.shape[1]
    work.distance[:] = FAR
    work.reached[:] = 0
    at: int = rooms
    work.holder[at] = position
    work.budget[at] = 0
    while work.holder[at] >= 0:
        work.reached[at] = 1
        nearest = 0
        least = FAR
        for room in range(rooms):
            if not work.reached[room]:
                slack = _cost(tables, state, work.holder[at], room)
                slack -= work.budget[at] + work.price[room]
                if slack < work.distance[room]:
                    work.distance[room] = slack
                    work.previous[room] = at
                # Of equally near rooms, a free one ends the search.
                held = 1 if work.holder[room] >= 0 else 0
                key = 2 * work.distance[room] + held
                if key < least:
                    nearest = room
                    least = key
        step = work.distance[nearest]
        for room in range(rooms + 1):  # no branch, so that this is vectorised
            work.budget[room] += step * work.reached[room]
            work.price[room] -= step * work.reached[room]
            work.distance[room] -= step
        at = nearest
    while at != rooms:  # each holder on the path moves on by one room
        before = work.previous[at]
        work.holder[at] = work.holder[before]
        work.budget[at] = work.budget[before]
        at = before


@kernel
def seat_exactly(tables: Tables, state: State, work: Scratch, size: int, period: int) -> bool:
    """Seats the lifted lectures that go to this period, which must be empty."""
    work.holder[:] = -1
    work.price[:] = 0
    for position in range(size):
        step = state.move[position]
        if step.to_period == period:
            lecture = state.lectures[step.lecture]
            # A free room at the least possible cost needs no search.
            held = work.holder[step.room] >= 0
            if not held and _cost(tables, state, position, step.room) == lecture.cheapest:
                work.holder[step.room] = position
                work.budget[step.room] = lecture.cheapest
            else:
                _augment(tables, state, work, position)
    for room in range(state.in_room.shape[1]):
        if work.holder[room] >= 0:
            step = state.move[work.holder[room]]
            if tables.seat_cost[state.lectures[step.lecture].row, room] == FORBIDDEN:
                return False
            step.to_room = room
            step.cost += seat(tables, state, step.lecture, period, room)
    return True
