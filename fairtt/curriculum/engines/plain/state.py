"""Puts lectures in and takes them out, keeping the state's tables true.

Rooms (`seat`, `unseat`) are cheap to change and are tried out while a move is scored.
Periods (`mark`) are dearer, and change only when a move is taken.
"""

from fairtt.curriculum.engines.layout import EMPTY, OWN, State, Tables
from fairtt.curriculum.engines.plain import terms
from fairtt.curriculum.engines.ranking import recount_histogram
from fairtt.kernels.bits import signed
from fairtt.kernels.compiler import kernel


@kernel
def seat(tables: Tables, state: State, number: int, period: int, room: int) -> int:
    """Returns the penalty that this adds to the course."""
    lecture = state.lectures[number]
    added = terms.seat_penalty(tables, state, lecture, room)
    lecture.period = period
    lecture.room = room
    state.in_room[period, room] = number
    state.room_count[lecture.course, room] += 1
    return added


@kernel
def unseat(tables: Tables, state: State, number: int) -> int:
    """Returns the penalty that this takes off the course."""
    lecture = state.lectures[number]
    room = lecture.room
    lecture.room = EMPTY
    state.in_room[lecture.period, room] = EMPTY
    state.room_count[lecture.course, room] -= 1
    return terms.seat_penalty(tables, state, lecture, room)


@kernel
def mark_day(tables: Tables, state: State, number: int, period: int, sign: int) -> None:
    """The part of `mark` that penalties depend on."""
    index = state.lectures[number].course
    course = state.courses[index]
    when = state.periods[period]
    before = signed(state.day_count[index, when.day])
    state.day_count[index, when.day] = before + sign
    course.days += (before + sign > 0) - (before > 0)
    for member in range(course.groups_from, course.groups_to):
        state.day_masks[when.word, tables.groups[member]] ^= when.bit


@kernel
def mark(tables: Tables, state: State, number: int, period: int, sign: int) -> None:
    """Enters the lecture in the period (`sign` 1) or strikes it out (-1)."""
    index = state.lectures[number].course
    course = state.courses[index]
    state.of_course[period, index] = number if sign > 0 else EMPTY
    state.periods[period].load += sign
    state.clashes[period, index] += sign * OWN
    clash = sign * ((signed(number) << 16) + 1)
    for rival in range(course.rivals_from, course.rivals_to):
        state.clashes[period, tables.rivals[rival]] += clash
    mark_day(tables, state, number, period, sign)


@kernel
def away_from_home(tables: Tables, course: int, period: int, room: int) -> int:
    return signed(tables.home[course, period] != room)


@kernel
def recount(tables: Tables, state: State) -> None:
    """Works out the penalties of a complete placement."""
    tally = state.tally[0]
    tally.total = tally.changes = 0
    state.site[:] = 0
    for group in range(len(state.groups)):
        penalty = 0
        for day in range(state.day_count.shape[1]):
            penalty += terms.day_penalty(tables, state.day_masks, day, group)
        state.groups[group].penalty = penalty
        tally.total += penalty * (group < tables.curricula)
    for index in range(len(state.courses)):
        course = state.courses[index]
        penalty = _course_penalty(tables, state, index)
        tally.total += penalty
        for member in range(course.groups_from, course.groups_to):
            state.groups[tables.groups[member]].penalty += penalty
    for number in range(len(state.lectures)):
        lecture = state.lectures[number]
        course = state.courses[lecture.course]
        if tables.max_changes >= 0:
            tally.changes += away_from_home(tables, lecture.course, lecture.period, lecture.room)
        if tables.weights.travel_distance:
            for member in range(course.groups_from, course.groups_to):
                group = tables.groups[member]
                state.site[group, lecture.period] = tables.building[lecture.room]
                walks = terms.travel_penalty(tables, state, group, lecture.period)
                state.groups[group].penalty += walks
                tally.total += walks * (group < tables.curricula)
    recount_histogram(tables, state)


@kernel
def _course_penalty(tables: Tables, state: State, index: int) -> int:
    course = state.courses[index]
    course.doubles = terms.doubles_penalty(tables, state, course) if course.wants_doubles else 0
    penalty = course.doubles + terms.working_days_penalty(tables, course, course.days)
    state.room_count[index] = 0
    for number in range(course.first, course.first + course.lectures):
        lecture = state.lectures[number]
        penalty += seat(tables, state, number, lecture.period, lecture.room)
    return penalty - tables.weights.room_stability * (course.lectures > 0)
