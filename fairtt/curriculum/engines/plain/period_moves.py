"""Moves between periods: a Kempe chain, or two side by side that keep adjacent lectures together.

A single move and a swap are the shortest chains. A proposal lists its steps in `state.move`
and returns their number, or 0 if it is infeasible.
"""

import numpy as np

from fairtt.curriculum.engines.layout import CLOSED, COUNT, EMPTY, OWN, Heat, State, Tables
from fairtt.kernels.bits import below, signed
from fairtt.kernels.compiler import kernel

SHORT_CHAIN = 3
SECOND_CHAIN = 4  # the most lectures in each


@kernel
def add_step(state: State, size: int, number: int, to_period: int, to_room: int) -> int:
    """Appends the lecture to the move unless it is there already. Returns the new size."""
    lecture = state.lectures[number]
    step = state.move[size]
    stamp = state.tally[0].stamp
    step.lecture = number
    step.period = lecture.period
    step.room = lecture.room
    step.to_period = to_period
    step.to_room = to_room
    step.second_chain = False
    step.cost = 0
    size += lecture.stamp != stamp
    lecture.stamp = stamp
    return size


@kernel
def add_rivals(
    tables: Tables, state: State, size: int, course: int, period: int, to_period: int
) -> int:
    """Sends away the period's lectures that would clash with the course."""
    clash = signed(state.clashes[period, course])
    left = clash & COUNT
    numbers = clash >> 16
    rival = state.courses[course].rivals_from
    while left > 1:
        other = state.of_course[period, tables.rivals[rival]]
        rival += np.uint32(1)
        if other != EMPTY:
            size = add_step(state, size, other, to_period, EMPTY)
            left = left - 1
            numbers = numbers - other
    return add_step(state, size, numbers & 0xFFFF, to_period, EMPTY) if left else size


@kernel
def kempe_chain(
    tables: Tables, state: State, first: int, size: int, longest: int, keep_rooms: bool
) -> int:
    """Grows the steps from `first` on until no lecture clashes where it is going.

    With `keep_rooms`, needing the same room is a clash too.
    """
    done = first
    growth = 0
    source = state.move[first].period
    target = state.move[first].to_period
    while done < size:
        step = state.move[done]
        lecture = state.lectures[step.lecture]
        clash = signed(state.clashes[step.to_period, lecture.course])
        if clash & (CLOSED | OWN) or lecture.pinned or max(size - first, clash & COUNT) > longest:
            return 0
        size = add_rivals(tables, state, size, lecture.course, step.to_period, step.period)
        if keep_rooms:
            other = state.in_room[step.to_period, step.room]
            if other != EMPTY:
                size = add_step(state, size, other, step.period, EMPTY)
        growth += 1 if step.to_period == target else -1
        done += 1
    rooms = state.in_room.shape[1]
    if state.periods[target].load + growth > rooms:
        return 0
    return size if state.periods[source].load - growth <= rooms else 0


@kernel
def _beside(tables: Tables, state: State, period: int, later: int) -> int:
    """The next or the previous period; at the edge of the day, the one that there is."""
    slot = state.periods[period].slot
    return signed(period) + (1 if slot == 0 or (later and slot + 1 < tables.slots) else -1)


@kernel
def take_neighbours(tables: Tables, state: State, size: int, dice: int) -> int:
    """Adds a second chain, which brings along the lectures next to the first step's."""
    head = state.move[0]
    course = state.lectures[head.lecture].course
    period = _beside(tables, state, head.period, dice & 1)
    if not state.clashes[period, course] & (OWN | COUNT):
        period = _beside(tables, state, head.period, ~dice & 1)
    to_period = _beside(tables, state, head.to_period, dice & 2)
    if period == head.to_period or to_period == head.period or period == to_period:
        return size
    if state.clashes[period, course] & OWN:
        grown = add_step(state, size, state.of_course[period, course], to_period, EMPTY)
    else:
        grown = add_rivals(tables, state, size, course, period, to_period)
    if grown == size:
        return size
    state.move[size].second_chain = True
    return kempe_chain(tables, state, size, grown, SECOND_CHAIN, False)


@kernel
def open_period(tables: Tables, state: State, number: int) -> int:
    course = state.courses[state.lectures[number].course]
    return tables.open_periods[course.open_from + below(state.tally[0], course.open_count)]


@kernel
def propose_periods(tables: Tables, state: State, heat: Heat, number: int, dice: int) -> int:
    # Of two periods, the one with fewer clashes is far likelier to give a feasible move.
    course = state.lectures[number].course
    period = open_period(tables, state, number)
    second = open_period(tables, state, number)
    fewer = state.clashes[second, course] & 0xFFFF < state.clashes[period, course] & 0xFFFF
    period = second if fewer else period
    size = add_step(state, 0, number, period, EMPTY)
    kind = dice & 0xFF
    length = (dice >> 8) & 0xFF
    block = (dice >> 16) & 0xFF
    if kind < heat.swaps:
        other = state.in_room[period, below(state.tally[0], state.in_room.shape[1])]
        if other != EMPTY:
            size = add_step(state, size, other, state.move[0].period, EMPTY)
    longest = heat.longest if length < heat.long_chains else SHORT_CHAIN
    size = kempe_chain(tables, state, 0, size, longest, kind > 0xFF - heat.keep_rooms)
    if block < heat.blocks and size and tables.slots > 1:
        return take_neighbours(tables, state, size, dice >> 24) or size
    return size
