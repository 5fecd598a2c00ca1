"""Puts lectures of any length in and takes them out, and adapts the constraint weights."""

from fairtt.curriculum.engines.layout import EMPTY, OWN, Heat, State, Tables
from fairtt.curriculum.engines.plain.state import away_from_home
from fairtt.curriculum.engines.ranking import copy_placement, recount_histogram
from fairtt.curriculum.engines.shaped import rules
from fairtt.curriculum.engines.shaped.layout import Rulebook
from fairtt.kernels.bits import signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.days import units
from fairtt.kernels.records import Record
from fairtt.shapes.rule_table import Reads

# The range of a constraint weight, in temperatures.
LEAST_PRICE = 2.0
MOST_PRICE = 1e9


@kernel
def slots_of(state: State, rulebook: Rulebook, course: int, period: int) -> int:
    """The mask of a lecture that starts in this period."""
    duration = signed(rulebook.shapes[course].duration)
    return ((1 << duration) - 1) << signed(state.periods[period].slot)


@kernel
def is_free(state: State, rulebook: Rulebook, course: int, period: int, room: int) -> bool:
    taken = rulebook.room_masks[state.periods[period].day, room]
    return taken & slots_of(state, rulebook, course, period) == 0


@kernel
def seat_penalty(
    tables: Tables, state: State, rulebook: Rulebook, lecture: Record, period: int, room: int
) -> int:
    """What the lecture, now without a room, would add."""
    end = period + rulebook.shapes[lecture.course].duration
    new_room = state.room_count[lecture.course, room] == 0
    wishes = rulebook.room_cost[room, end] - rulebook.room_cost[room, period]
    return tables.seat_cost[lecture.row, room] + tables.weights.room_stability * new_room + wishes


@kernel
def _occupy(state: State, rulebook: Rulebook, lecture: Record, occupant: int) -> None:
    """Takes the lecture's room for `occupant`, or frees it if that is EMPTY."""
    shape = rulebook.shapes[lecture.course]
    period = signed(lecture.period)
    room = lecture.room
    if room + 1 < state.in_room.shape[1]:  # the last room is none, and never fills
        day = state.periods[period].day
        rulebook.room_masks[day, room] ^= slots_of(state, rulebook, lecture.course, period)
        for during in range(period, period + shape.duration):
            state.in_room[during, room] = occupant
    if rulebook.walks:
        entry = EMPTY if occupant == EMPTY else room
        for member in range(shape.sets_from, shape.sets_to):
            for during in range(period, period + shape.duration):
                rulebook.set_rooms[rulebook.sets_of[member], during] = entry


@kernel
def seat(
    tables: Tables, state: State, rulebook: Rulebook, number: int, period: int, room: int
) -> int:
    """Gives the lecture a period and a room. Returns the cost of its seat."""
    lecture = state.lectures[number]
    added = seat_penalty(tables, state, rulebook, lecture, signed(period), room)
    lecture.period = period
    lecture.room = room
    _occupy(state, rulebook, lecture, signed(number))
    state.room_count[lecture.course, room] += 1
    return added


@kernel
def unseat(tables: Tables, state: State, rulebook: Rulebook, number: int) -> int:
    """Takes the lecture out of its room. Returns the cost that its seat had."""
    lecture = state.lectures[number]
    _occupy(state, rulebook, lecture, EMPTY)
    room = lecture.room
    lecture.room = EMPTY
    state.room_count[lecture.course, room] -= 1
    return seat_penalty(tables, state, rulebook, lecture, signed(lecture.period), room)


@kernel
def mark(
    tables: Tables, state: State, rulebook: Rulebook, number: int, period: int, sign: int
) -> None:
    """Enters the lecture in all its periods (`sign` 1) or strikes it out (-1)."""
    index = state.lectures[number].course
    course = state.courses[index]
    shape = rulebook.shapes[index]
    clash = sign * ((signed(number) << 16) + 1)  # its number and a count, as `clashes` packs them
    for during in range(signed(period), period + shape.duration):
        state.of_course[during, index] = number if sign > 0 else EMPTY
        state.clashes[during, index] += sign * OWN
        for rival in range(course.rivals_from, course.rivals_to):
            state.clashes[during, tables.rivals[rival]] += clash
    day = state.periods[period].day
    slots = slots_of(state, rulebook, index, period)
    for member in range(shape.sets_from, shape.sets_to):
        course_set = rulebook.sets_of[member]
        counts_lectures = rulebook.course_sets[course_set].counts_lectures
        rulebook.masks[course_set, day] += sign * (1 if counts_lectures else slots)


@kernel
def recount(tables: Tables, state: State, rulebook: Rulebook) -> None:
    """Works out the penalties of a complete placement."""
    tally = state.tally[0]
    tally.total = 0
    tally.changes = 0
    for group in range(len(state.groups)):
        state.groups[group].penalty = 0
    for index in range(len(state.courses)):
        course = state.courses[index]
        state.room_count[index] = 0
        # `seat_penalty` charges for a course's first room too.
        penalty = -tables.weights.room_stability * (course.lectures > 0)
        for number in range(course.first, course.first + course.lectures):
            lecture = state.lectures[number]
            period = signed(lecture.period)
            room = lecture.room
            penalty += seat_penalty(tables, state, rulebook, lecture, period, room)
            penalty += rulebook.start_cost[index, period]
            state.room_count[index, room] += 1
            if tables.max_changes >= 0:
                tally.changes += away_from_home(tables, index, period, room)
        tally.total += penalty
        for member in range(course.groups_from, course.groups_to):
            state.groups[tables.groups[member]].penalty += penalty
    for index in range(len(rulebook.rules)):
        rule = rulebook.rules[index]
        if rule.reads == Reads.DAYS:
            rule.sum = rules.of_week(rulebook, rule)
        elif rule.reads == Reads.BUILDINGS or rule.reads == Reads.PLACES:
            rule.sum = rules.of_seated(tables, state, rulebook, rule)
        else:
            rule.sum = rules.of_lectures(state, rulebook, rule)
        penalty = rule.weight * units(rule, rule.sum)
        tally.total += penalty * rule.in_total
        for member in range(rule.groups_from, rule.groups_to):
            state.groups[rulebook.charged_groups[member]].penalty += penalty
    list_broken(rulebook)
    recount_histogram(tables, state)


@kernel
def list_broken(rulebook: Rulebook) -> None:
    """In the order of the rules, so that the list does not depend on the way here."""
    rulebook.balance[0].broken = 0
    for index in rulebook.hard:
        if units(rulebook.rules[index], rulebook.rules[index].sum):
            note_broken(rulebook, index)


@kernel
def note_broken(rulebook: Rulebook, index: int) -> None:
    balance = rulebook.balance[0]
    rulebook.rules[index].position = balance.broken
    rulebook.broken[balance.broken] = index
    balance.broken += 1


@kernel
def note_mended(rulebook: Rulebook, index: int) -> None:
    balance = rulebook.balance[0]
    position = rulebook.rules[index].position
    balance.broken -= 1
    last = rulebook.broken[balance.broken]
    rulebook.rules[last].position = position
    rulebook.broken[position] = last


@kernel
def adapt_prices(state: State, rulebook: Rulebook, heat: Heat) -> None:
    """Ends a round: the constraint weight of each broken rule rises.

    All weights fall while no rule is broken, which opens ways through infeasible timetables.
    """
    balance = rulebook.balance[0]
    for position in range(balance.broken):
        rule = rulebook.rules[rulebook.broken[position]]
        rule.price = min(rule.price * heat.price_rise + heat.price_step, MOST_PRICE)
    balance.infeasible_rounds = balance.infeasible_rounds + 1 if balance.broken else 0
    if balance.broken == 0 and len(rulebook.hard):
        copy_placement(state, rulebook.last_feasible)
    if balance.infeasible_rounds % heat.forget_every == 0:
        for index in rulebook.hard:
            rule = rulebook.rules[index]
            rule.price = max(rule.price * heat.price_decay, LEAST_PRICE)
