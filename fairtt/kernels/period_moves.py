"""Moves between two periods. A single move and a swap are the shortest Kempe chains.

A proposal lists its steps in `state.move` and returns their number, or 0 if it is infeasible.
"""

import numpy as np

from fairtt.kernels.bits import below, signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.layout import CLOSED, COUNT, EMPTY, OWN, Heat, State, Tables

SHORT_CHAIN = 3


@kernel
def add_step(state: State, size: int, number: int, to_period: int, to_room: int) -> int:
    """Appends the lecture to the move unless it is there already. Returns the new size."""
    lecture, step, stamp = state.lectures[number], state.move[size], state.tally[0].stamp
    step.lecture, step.period, step.room = number, lecture.period, lecture.room
    step.to_period, step.to_room, step.cost = to_period, to_room, 0
    size += lecture.stamp != stamp
    lecture.stamp = stamp
    return size


@kernel
def kempe_chain(tables: Tables, state: State, size: int, longest: int, keep_rooms: bool) -> int:
    """Grows the move until no lecture clashes where it is going.

    With `keep_rooms`, needing the same room is a clash too.
    """
    done = growth = 0
    target = state.move[0].to_period
    while done < size:
        step = state.move[done]
        lecture = state.lectures[step.lecture]
        clash = signed(state.clashes[step.to_period, lecture.course])
        left, numbers = clash & COUNT, clash >> 16
        if clash & (CLOSED | OWN) or lecture.pinned or max(size, left) > longest:
            return 0
        rival = state.courses[lecture.course].rivals_from
        while left > 1:
            other = state.of_course[step.to_period, tables.rivals[rival]]
            rival += np.uint32(1)
            if other != EMPTY:
                size = add_step(state, size, other, step.period, EMPTY)
                left, numbers = left - 1, numbers - other
        if left:
            size = add_step(state, size, numbers & 0xFFFF, step.period, EMPTY)
        if keep_rooms:
            other = state.in_room[step.to_period, step.room]
            if other != EMPTY:
                size = add_step(state, size, other, step.period, EMPTY)
        growth += 1 if step.to_period == target else -1
        done += 1
    rooms = state.in_room.shape[1]
    if state.periods[target].load + growth > rooms:
        return 0
    return size if state.periods[state.move[0].period].load - growth <= rooms else 0


@kernel
def open_period(tables: Tables, state: State, number: int) -> int:
    course = state.courses[state.lectures[number].course]
    return tables.open_periods[course.open_from + below(state.tally[0], course.open_count)]


@kernel
def propose_periods(tables: Tables, state: State, heat: Heat, number: int, dice: int) -> int:
    # Of two periods, the one with fewer clashes is far likelier to give a feasible move.
    course = state.lectures[number].course
    period, second = open_period(tables, state, number), open_period(tables, state, number)
    fewer = state.clashes[second, course] & 0xFFFF < state.clashes[period, course] & 0xFFFF
    period = second if fewer else period
    size = add_step(state, 0, number, period, EMPTY)
    kind, length = dice & 0xFF, (dice >> 8) & 0xFF
    if kind < heat.swaps:
        other = state.in_room[period, below(state.tally[0], state.in_room.shape[1])]
        if other != EMPTY:
            size = add_step(state, size, other, state.move[0].period, EMPTY)
    longest = len(state.lectures) if length < heat.long_chains else SHORT_CHAIN
    return kempe_chain(tables, state, size, longest, kind > 0xFF - heat.keep_rooms)
