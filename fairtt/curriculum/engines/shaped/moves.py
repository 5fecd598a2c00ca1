"""Moves among lectures of any length: a Kempe chain between two stretches, and changes of room."""

from fairtt.curriculum.engines.layout import COUNT, EMPTY, FORBIDDEN, Heat, State, Tables
from fairtt.curriculum.engines.plain.period_moves import add_rivals, add_step, open_period
from fairtt.curriculum.engines.shaped import layout as kinds
from fairtt.curriculum.engines.shaped import rules
from fairtt.curriculum.engines.shaped.layout import Rulebook
from fairtt.curriculum.engines.shaped.state import is_free, seat_penalty, slots_of
from fairtt.kernels.bits import below, signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record

SHORT_CHAIN = 5  # lectures; a long lecture displaces several short ones
LONGEST_CHAIN = 40
# While a chain grows, the `to_period` of a step that is still to be looked at holds its side.
THERE = 0
BACK = 1


@kernel
def add_in_the_way(
    tables: Tables, state: State, rulebook: Rulebook, size: int, course: int, period: int, side: int
) -> int:
    """Adds the lectures that one of this course would clash with, if it began in the period."""
    for during in range(period, period + rulebook.spans[course].duration):
        size = add_rivals(tables, state, size, course, during, side)
        if state.of_course[during, course] != EMPTY:
            size = add_step(state, size, state.of_course[during, course], side, EMPTY)
    return size


@kernel
def add_occupants(
    state: State, rulebook: Rulebook, size: int, course: int, period: int, room: int, side: int
) -> int:
    for during in range(period, period + rulebook.spans[course].duration):
        if state.in_room[during, room] != EMPTY:
            size = add_step(state, size, state.in_room[during, room], side, EMPTY)
    return size


@kernel
def _add_partners(state: State, rulebook: Rulebook, size: int, lecture: Record, side: int) -> int:
    """Those that a hard relation holds at the lecture's time or next to it move with it."""
    span = rulebook.spans[lecture.course]
    for member in range(span.ties_from, span.room_ties_from):
        rule = rulebook.rules[rulebook.ties_of[member]]
        adjoins = rule.kind == kinds.DIRECTLY_BEFORE or rule.kind >= kinds.LEADS
        if rule.weight or not (adjoins or rule.kind == kinds.SAME_TIME):
            continue
        leads = rule.one == lecture.course
        partners = state.courses[rule.other if leads else rule.one]
        for number in range(partners.first, partners.first + partners.lectures):
            partner = state.lectures[number]
            if (leads and rules.holds(state, rulebook, rule, lecture, partner)) or (
                rule.other == lecture.course
                and rules.holds(state, rulebook, rule, partner, lecture)
            ):
                size = add_step(state, size, number, side, EMPTY)
    return size


@kernel
def _sides_collide(state: State, rulebook: Rulebook, size: int) -> bool:
    """Lectures that go the same way keep their distances, so only opposite ones can meet."""
    for position in range(1, size):
        step = state.move[position]
        end = step.to_period + rulebook.spans[state.lectures[step.lecture].course].duration
        for earlier in range(position):
            other = state.move[earlier]
            if other.second_chain != step.second_chain and other.to_period < end:
                duration = rulebook.spans[state.lectures[other.lecture].course].duration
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
    rooms: bool,
) -> int:
    """Sends one side `shift` periods on and the other back, until nothing clashes.

    A lecture that moves by less than its length changes places with what it runs into.
    With `rooms`, needing the same room is a clash too.
    """
    length = rulebook.spans[state.lectures[state.move[0].lecture].course].duration
    back = -shift if abs(shift) >= length else -length if shift > 0 else length
    done = 0
    while done < size:
        step = state.move[done]
        lecture = state.lectures[step.lecture]
        side = signed(step.to_period)
        course = lecture.course
        span = rulebook.spans[lecture.course]
        period = signed(step.period) + (back if side == BACK else shift)
        if lecture.pinned or size > longest or not 0 <= period < len(state.periods):
            return 0
        if rulebook.start_cost[course, period] == FORBIDDEN:
            return 0
        step.to_period = period
        step.second_chain = side
        size = add_in_the_way(tables, state, rulebook, size, course, period, 1 - side)
        if rooms or span.choices == 1:
            size = add_occupants(state, rulebook, size, course, period, step.room, 1 - side)
            step.to_room = step.room if step.to_room == EMPTY else step.to_room
        if span.bound:
            size = _add_partners(state, rulebook, size, lecture, side)
        done += 1
    return 0 if _sides_collide(state, rulebook, size) else size


@kernel
def _any_room(tables: Tables, state: State, rulebook: Rulebook, lecture: Record) -> int:
    """The product of two draws favours the rooms that fit best."""
    tally = state.tally[0]
    rank = below(tally, below(tally, rulebook.spans[lecture.course].choices) + 1)
    return signed(tables.seat_order[lecture.row, rank])


@kernel
def propose_periods(
    tables: Tables, state: State, rulebook: Rulebook, heat: Heat, number: int, dice: int
) -> int:
    lecture = state.lectures[number]
    course = lecture.course
    start = signed(lecture.period)
    period = open_period(tables, state, number)
    second = open_period(tables, state, number)
    fewer = state.clashes[second, course] & 0xFFFF < state.clashes[period, course] & 0xFFFF
    to = signed(second if fewer and dice >> 26 & 1 else period)
    clash = signed(state.clashes[to, course])
    if clash & COUNT == 1 and dice >> 27 & 3:  # lectures that start together swap most easily
        to = signed(state.lectures[clash >> 16].period)
    sibling = state.of_course[to, course]
    if sibling != EMPTY and state.lectures[sibling].period == to:
        return 0
    size = add_step(state, 0, number, THERE, EMPTY)
    kind = dice & 0xFF
    length = (dice >> 8) & 0xFF
    block = (dice >> 16) & 0xFF
    if block < heat.blocks:
        beside = start + rulebook.spans[course].duration if dice >> 24 & 1 else start - 1
        if 0 <= beside < len(state.periods):
            size = add_rivals(tables, state, size, course, beside, THERE)
            if state.of_course[beside, course] != EMPTY:
                size = add_step(state, size, state.of_course[beside, course], THERE, EMPTY)
    if kind < 2 * heat.swaps and rulebook.start_cost[course, to] < FORBIDDEN:
        state.move[0].to_room = room = _any_room(tables, state, rulebook, lecture)
        size = add_occupants(state, rulebook, size, course, to, room, BACK)
    longest = min(heat.longest, LONGEST_CHAIN) if length < heat.long_chains else SHORT_CHAIN
    keep_rooms = kind > 0xFF - 3 * heat.keep_rooms
    return kempe_chain(tables, state, rulebook, size, to - start, longest, keep_rooms)


@kernel
def propose_rooms(tables: Tables, state: State, rulebook: Rulebook, number: int, dice: int) -> int:
    """The lecture or its whole course goes to a room, and whoever is there looks for another."""
    lecture = state.lectures[number]
    course = state.courses[lecture.course]
    room = signed(state.lectures[course.first + below(state.tally[0], course.lectures)].room)
    if room == lecture.room or dice & 4:
        room = _any_room(tables, state, rulebook, lecture)
    first, last = (course.first, course.first + course.lectures) if dice & 3 == 0 else (0, 0)
    size = 0
    for sibling in range(signed(first) if last else number, signed(last) if last else number + 1):
        mover = state.lectures[sibling]
        if mover.room != room:
            size = known = add_step(state, size, sibling, mover.period, room)
            size = add_occupants(state, rulebook, size, mover.course, signed(mover.period), room, 0)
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
    if rule.kind >= kinds.SPREAD:
        course = state.courses[rule.one if below(tally, 2) else rule.other]
    else:
        watch = rulebook.watches[rule.watch]
        if watch.courses_to == watch.courses_from:
            return -1
        pick = watch.courses_from + below(tally, watch.courses_to - watch.courses_from)
        course = state.courses[rulebook.watched[pick]]
    return course.first + below(tally, course.lectures) if course.lectures else -1


@kernel
def free_room(tables: Tables, state: State, rulebook: Rulebook, number: int, period: int) -> int:
    """The cheapest room that is free throughout, for a lecture that has none now; or EMPTY."""
    lecture = state.lectures[number]
    index = lecture.course
    best = EMPTY
    least = FORBIDDEN
    course = state.courses[index]
    if tables.max_changes >= 0:
        room = signed(tables.home[index, period])
        allowed = room != EMPTY and tables.seat_cost[lecture.row, room] < FORBIDDEN
        if allowed and is_free(state, rulebook, index, period, room):
            return room
    for sibling in range(course.first, course.first + course.lectures):
        room = signed(state.lectures[sibling].room)
        if room != EMPTY and is_free(state, rulebook, index, period, room):
            penalty = seat_penalty(tables, state, rulebook, lecture, period, room)
            if penalty < least:
                best = room
                least = penalty
    taken = rulebook.room_masks[state.periods[period].day]
    order = tables.seat_order[lecture.row]
    slots = slots_of(state, rulebook, index, period)
    for rank in range(rulebook.spans[index].choices if least > lecture.cheapest else 0):
        room = order[rank]
        if taken[room] & slots == 0:
            if tables.seat_cost[lecture.row, room] + tables.weights.room_stability >= least:
                break
            penalty = seat_penalty(tables, state, rulebook, lecture, period, room)
            if penalty < least:
                best = signed(room)
                least = penalty
    return best
