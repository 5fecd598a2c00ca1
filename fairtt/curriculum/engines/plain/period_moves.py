"""Moves between periods: a Kempe chain, or two side by side that keep adjacent lectures together.

A Kempe chain sends a lecture to another period, those it clashes with there to the first period,
those that they clash with back again, and so on. A single move and a swap are the shortest
chains. A proposal lists its steps in `state.move` and returns their number, or 0 if infeasible.
"""

import numpy as np

from fairtt.curriculum.engines.layout import (
    CLOSED,
    COUNT,
    EMPTY,
    NUMBERS_SHIFT,
    OBSTACLES,
    OWN,
    Heat,
    State,
    Tables,
)
from fairtt.kernels.bits import Draw, below, drawn, signed
from fairtt.kernels.compiler import kernel

# The most lectures in a chain.
SHORT_CHAIN = 3
SECOND_CHAIN = 4

KIND = Draw(first_bit=0, bits=8)  # the lowest values are swaps, and the highest keep rooms
KINDS = 2**KIND.bits
LENGTH = Draw(first_bit=8, bits=8)  # against `Heat.long_chains`
BLOCK = Draw(first_bit=16, bits=8)  # against `Heat.blocks`
FROM_LATER = Draw(first_bit=24, bits=1)  # the side on which a second chain starts
TO_LATER = Draw(first_bit=25, bits=1)  # and the side that it goes to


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
    size += lecture.stamp != stamp  # no branch, for speed: a repeat is written, but not counted
    lecture.stamp = stamp
    return size


@kernel
def add_rivals(
    tables: Tables, state: State, size: int, course: int, period: int, to_period: int
) -> int:
    """Sends away the period's lectures that would clash with the course.

    The last one needs no search: its number is what is left of the sum of them all.
    """
    clash = signed(state.clashes[period, course])
    left = clash & COUNT
    numbers = clash >> NUMBERS_SHIFT
    rival = np.uint32(state.courses[course].rivals_from)  # stays unsigned, for speed
    while left > 1:
        other = state.of_course[period, tables.rivals[rival]]
        rival += np.uint32(1)
        if other != EMPTY:
            size = add_step(state, size, other, to_period, EMPTY)
            left -= 1
            numbers -= other
    if left == 0:
        return size
    last = numbers & 0xFFFF  # the sum is kept in 16 bits, and may have wrapped
    return add_step(state, size, last, to_period, EMPTY)


@kernel
def kempe_chain(
    tables: Tables, state: State, first: int, size: int, longest: int, keep_rooms: bool
) -> int:
    """Grows the steps from `first` on until no lecture clashes where it is going.

    With `keep_rooms`, needing the same room is a clash too.
    """
    done = first
    growth = 0  # of the number of lectures in the target period
    source = state.move[first].period
    target = state.move[first].to_period
    while done < size:
        step = state.move[done]
        lecture = state.lectures[step.lecture]
        clash = signed(state.clashes[step.to_period, lecture.course])
        if clash & (CLOSED | OWN) or lecture.pinned:
            return 0
        if max(size - first, clash & COUNT) > longest:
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
    if state.periods[source].load - growth > rooms:
        return 0
    return size


@kernel
def _beside(tables: Tables, state: State, period: int, later: bool) -> int:
    """The next or the previous period; at the edge of the day, the one that there is."""
    slot = state.periods[period].slot
    forwards = slot == 0 or (later and slot + 1 < tables.slots)
    return signed(period) + (1 if forwards else -1)


@kernel
def take_neighbours(tables: Tables, state: State, size: int, dice: int) -> int:
    """Adds a second chain, which brings along the lectures next to the first step's."""
    head = state.move[0]
    course = state.lectures[head.lecture].course
    later = drawn(dice, FROM_LATER) == 1
    period = _beside(tables, state, head.period, later)
    if not state.clashes[period, course] & (OWN | COUNT):  # nothing to bring on that side
        period = _beside(tables, state, head.period, not later)
    to_period = _beside(tables, state, head.to_period, drawn(dice, TO_LATER) == 1)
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
    """A random one of the periods in which the lecture's course is available."""
    course = state.courses[state.lectures[number].course]
    return tables.open_periods[course.open_from + below(state.tally[0], course.open_count)]


@kernel
def propose_periods(tables: Tables, state: State, heat: Heat, number: int, dice: int) -> int:
    """A chain that starts by sending the lecture to another period."""
    # Of two periods, the one with fewer clashes is far likelier to give a feasible move.
    course = state.lectures[number].course
    period = open_period(tables, state, number)
    second = open_period(tables, state, number)
    if state.clashes[second, course] & OBSTACLES < state.clashes[period, course] & OBSTACLES:
        period = second
    size = add_step(state, 0, number, period, EMPTY)

    kind = drawn(dice, KIND)
    if kind < heat.swaps:
        room = below(state.tally[0], state.in_room.shape[1])
        other = state.in_room[period, room]
        if other != EMPTY:
            size = add_step(state, size, other, state.move[0].period, EMPTY)
    keep_rooms = kind >= KINDS - heat.keep_rooms
    longest = heat.longest if drawn(dice, LENGTH) < heat.long_chains else SHORT_CHAIN
    size = kempe_chain(tables, state, 0, size, longest, keep_rooms)

    if drawn(dice, BLOCK) < heat.blocks and size and tables.slots > 1:
        with_neighbours = take_neighbours(tables, state, size, dice)
        if with_neighbours:  # if the second chain is infeasible, the first goes alone
            return with_neighbours
    return size
