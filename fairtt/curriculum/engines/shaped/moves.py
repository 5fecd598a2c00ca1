"""Moves among lectures of any length: a Kempe chain between two stretches, and changes of room.

A proposal lists its steps in `state.move` and returns their number, or 0 if it is infeasible.
A step's `to_period` and `to_room` are EMPTY for as long as they are not known.
"""

from fairtt.curriculum.engines.layout import COUNT, EMPTY, FORBIDDEN, Heat, State, Tables
from fairtt.curriculum.engines.plain.period_moves import add_rivals, add_step, open_period
from fairtt.curriculum.engines.shaped import rules
from fairtt.curriculum.engines.shaped.draws import LAST_BYTE, period_draws, room_draws
from fairtt.curriculum.engines.shaped.layout import Rulebook
from fairtt.curriculum.engines.shaped.state import is_free, seat_penalty, slots_of
from fairtt.kernels.bits import below, signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record
from fairtt.shapes.rule_table import Reads

SHORT_CHAIN = 5  # lectures; a long lecture displaces several short ones
LONGEST_CHAIN = 40
# The two sides of a chain: with its first lecture, and the other way.
THERE = 0
BACK = 1


@kernel
def add_in_the_way(
    tables: Tables, state: State, rulebook: Rulebook, size: int, course: int, period: int
) -> int:
    """Adds the lectures that one of this course would clash with, if it began in the period."""
    for during in range(period, period + rulebook.shapes[course].duration):
        size = add_rivals(tables, state, size, course, during, EMPTY)
        if state.of_course[during, course] != EMPTY:
            size = add_step(state, size, state.of_course[during, course], EMPTY, EMPTY)
    return size


@kernel
def add_occupants(
    state: State, rulebook: Rulebook, size: int, course: int, period: int, room: int
) -> int:
    """Adds those in the room that a lecture of this course would need from this period on."""
    for during in range(period, period + rulebook.shapes[course].duration):
        if state.in_room[during, room] != EMPTY:
            size = add_step(state, size, state.in_room[during, room], EMPTY, EMPTY)
    return size


@kernel
def _add_partners(state: State, rulebook: Rulebook, size: int, lecture: Record) -> int:
    """Those that a hard relation holds at the lecture's time or next to it move with it."""
    shape = rulebook.shapes[lecture.course]
    for member in range(shape.rules_from, shape.room_rules_from):
        rule = rulebook.rules[rulebook.rules_of[member]]
        if not rule.binds:
            continue
        leads = rule.one == lecture.course
        partners = state.courses[rule.other if leads else rule.one]
        for number in range(partners.first, partners.first + partners.lectures):
            partner = state.lectures[number]
            if (leads and rules.holds(state, rulebook, rule, lecture, partner)) or (
                rule.other == lecture.course
                and rules.holds(state, rulebook, rule, partner, lecture)
            ):
                size = add_step(state, size, number, EMPTY, EMPTY)
    return size


@kernel
def _put_on_side(rulebook: Rulebook, first: int, size: int, side: int) -> None:
    for position in range(first, size):
        rulebook.sides[position] = side


@kernel
def _sides_collide(state: State, rulebook: Rulebook, size: int) -> bool:
    """Lectures that go the same way keep their distances, so only opposite ones can meet."""
    for position in range(1, size):
        step = state.move[position]
        end = step.to_period + rulebook.shapes[state.lectures[step.lecture].course].duration
        for earlier in range(position):
            other = state.move[earlier]
            if rulebook.sides[earlier] != rulebook.sides[position] and other.to_period < end:
                duration = rulebook.shapes[state.lectures[other.lecture].course].duration
                if step.to_period < other.to_period + duration:
                    return True
    return False


@kernel
def kempe_chain(
    tables: Tables,
    state: State,
    rulebook: Rulebook,
    size: int,
    shift: int,
    longest: int,
    keep_rooms: bool,
) -> int:
    """Sends one side `shift` periods on and the other back, until nothing clashes.

    A lecture that moves by less than its length changes places with what it runs into.
    With `keep_rooms`, needing the same room is a clash too.
    """
    length = rulebook.shapes[state.lectures[state.move[0].lecture].course].duration
    distance_back = max(abs(shift), length)
    back = -distance_back if shift > 0 else distance_back
    done = 0
    while done < size:
        step = state.move[done]
        lecture = state.lectures[step.lecture]
        side = signed(rulebook.sides[done])
        course = lecture.course
        shape = rulebook.shapes[lecture.course]
        period = signed(step.period) + (back if side == BACK else shift)
        if lecture.pinned or size > longest or not 0 <= period < len(state.periods):
            return 0
        if rulebook.start_cost[course, period] == FORBIDDEN:
            return 0
        step.to_period = period
        known = size
        size = add_in_the_way(tables, state, rulebook, size, course, period)
        if keep_rooms or shape.choices == 1:
            size = add_occupants(state, rulebook, size, course, period, step.room)
            if step.to_room == EMPTY:
                step.to_room = step.room
        _put_on_side(rulebook, known, size, THERE if side == BACK else BACK)
        if shape.has_partners:
            known = size
            size = _add_partners(state, rulebook, size, lecture)
            _put_on_side(rulebook, known, size, side)
        done += 1
    return 0 if _sides_collide(state, rulebook, size) else size


@kernel
def _any_room(tables: Tables, state: State, rulebook: Rulebook, lecture: Record) -> int:
    """The product of two draws favours the rooms that fit best."""
    tally = state.tally[0]
    rank = below(tally, below(tally, rulebook.shapes[lecture.course].choices) + 1)
    return signed(tables.seat_order[lecture.row, rank])


@kernel
def propose_periods(
    tables: Tables, state: State, rulebook: Rulebook, heat: Heat, number: int, dice: int
) -> int:
    """The lecture goes to another period, and a Kempe chain makes way for it."""
    draws = period_draws(dice)
    lecture = state.lectures[number]
    course = lecture.course
    start = signed(lecture.period)
    period = open_period(tables, state, number)
    second = open_period(tables, state, number)
    fewer = state.clashes[second, course] & 0xFFFF < state.clashes[period, course] & 0xFFFF
    to = signed(second if fewer and draws.fewer_clashes else period)
    clash = signed(state.clashes[to, course])
    if clash & COUNT == 1 and draws.align:  # lectures that start together swap most easily
        only_rival = clash >> 16
        to = signed(state.lectures[only_rival].period)
    sibling = state.of_course[to, course]
    if sibling != EMPTY and state.lectures[sibling].period == to:
        return 0
    size = add_step(state, 0, number, EMPTY, EMPTY)
    if draws.block < heat.blocks:
        beside = start + rulebook.shapes[course].duration if draws.block_after else start - 1
        if 0 <= beside < len(state.periods):
            size = add_rivals(tables, state, size, course, beside, EMPTY)
            if state.of_course[beside, course] != EMPTY:
                size = add_step(state, size, state.of_course[beside, course], EMPTY, EMPTY)
    going_there = size
    if draws.rooms < 2 * heat.swaps and rulebook.start_cost[course, to] < FORBIDDEN:
        room = _any_room(tables, state, rulebook, lecture)
        state.move[0].to_room = room
        size = add_occupants(state, rulebook, size, course, to, room)
    for position in range(size):
        rulebook.sides[position] = THERE if position < going_there else BACK
    longest = min(heat.longest, LONGEST_CHAIN) if draws.length < heat.long_chains else SHORT_CHAIN
    keep_rooms = draws.rooms > LAST_BYTE - 3 * heat.keep_rooms
    return kempe_chain(tables, state, rulebook, size, to - start, longest, keep_rooms)


@kernel
def propose_rooms(tables: Tables, state: State, rulebook: Rulebook, number: int, dice: int) -> int:
    """The lecture or its whole course goes to a room, and whoever is there gets the old one."""
    draws = room_draws(dice)
    lecture = state.lectures[number]
    course = state.courses[lecture.course]
    room = signed(state.lectures[course.first + below(state.tally[0], course.lectures)].room)
    if room == lecture.room or draws.any_room:
        room = _any_room(tables, state, rulebook, lecture)
    first = signed(course.first) if draws.whole_course else number
    count = signed(course.lectures) if draws.whole_course else 1
    size = 0
    for sibling in range(first, first + count):
        mover = state.lectures[sibling]
        if mover.room != room:
            known = add_step(state, size, sibling, mover.period, room)
            size = add_occupants(state, rulebook, known, mover.course, signed(mover.period), room)
            for position in range(known, size):
                step = state.move[position]
                step.to_period = step.period
                step.to_room = mover.room
    return size


@kernel
def culprit(state: State, rulebook: Rulebook) -> int:
    """A lecture that has a part in a broken hard rule, or -1."""
    tally = state.tally[0]
    rule = rulebook.rules[rulebook.broken[below(tally, rulebook.balance[0].broken)]]
    if rule.reads == Reads.PERIODS or rule.reads == Reads.ROOMS:
        course = state.courses[rule.one if below(tally, 2) else rule.other]
    else:
        course_set = rulebook.course_sets[rule.course_set]
        if course_set.courses_to == course_set.courses_from:
            return -1
        pick = course_set.courses_from + below(
            tally, course_set.courses_to - course_set.courses_from
        )
        course = state.courses[rulebook.set_courses[pick]]
    return course.first + below(tally, course.lectures) if course.lectures else -1


@kernel
def free_room(tables: Tables, state: State, rulebook: Rulebook, number: int, period: int) -> int:
    """The cheapest room that is free throughout, for a lecture that has none now; or EMPTY."""
    lecture = state.lectures[number]
    index = lecture.course
    best = EMPTY
    least = FORBIDDEN
    course = state.courses[index]
    if tables.max_changes >= 0:  # its room at the start is no change
        room = signed(tables.home[index, period])
        allowed = room != EMPTY and tables.seat_cost[lecture.row, room] < FORBIDDEN
        if allowed and is_free(state, rulebook, index, period, room):
            return room
    # The rooms that the course has already cost no stability, so they are tried first.
    for sibling in range(course.first, course.first + course.lectures):
        room = signed(state.lectures[sibling].room)
        if room != EMPTY and is_free(state, rulebook, index, period, room):
            penalty = seat_penalty(tables, state, rulebook, lecture, period, room)
            if penalty < least:
                best = room
                least = penalty
    if least <= lecture.cheapest:
        return best
    taken = rulebook.room_masks[state.periods[period].day]
    order = tables.seat_order[lecture.row]
    slots = slots_of(state, rulebook, index, period)
    for rank in range(rulebook.shapes[index].choices):
        room = order[rank]
        if taken[room] & slots == 0:
            if tables.seat_cost[lecture.row, room] + tables.weights.room_stability >= least:
                break
            penalty = seat_penalty(tables, state, rulebook, lecture, period, room)
            if penalty < least:
                best = signed(room)
                least = penalty
    return best
