"""Puts lectures in and takes them out, keeping the state's tables true.

Rooms (`seat`, `unseat`) are cheap to change and are tried out while a move is scored.
Periods (`mark`) are dearer, and change only when a move is taken.
"""

from fairtt.curriculum.engines.layout import EMPTY, NUMBERS_SHIFT, OWN, State, Tables
from fairtt.curriculum.engines.plain import terms
from fairtt.curriculum.engines.ranking import recount_histogram
from fairtt.kernels.bits import signed
from fairtt.kernels.compiler import kernel

# The signs for `mark`. numba would compile it once more for each plain integer constant.
ENTER = signed(1)
STRIKE_OUT = signed(-1)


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
    after = before + sign
    state.day_count[index, when.day] = after
    course.days += (after > 0) - (before > 0)  # no branch, which would be hard to predict
    for member in range(course.groups_from, course.groups_to):
        state.day_masks[when.word, tables.groups[member]] ^= when.bit


@kernel
def mark(tables: Tables, state: State, number: int, period: int, sign: int) -> None:
    """Enters the lecture in the period, or strikes it out."""
    index = state.lectures[number].course
    course = state.courses[index]
    state.of_course[period, index] = number if sign > 0 else EMPTY
    state.periods[period].load += sign
    state.clashes[period, index] += sign * OWN
    clash = sign * ((signed(number) << NUMBERS_SHIFT) + 1)  # its number, and a count of one
    for rival in range(course.rivals_from, course.rivals_to):
        state.clashes[period, tables.rivals[rival]] += clash
    mark_day(tables, state, number, period, sign)


@kernel
def away_from_home(tables: Tables, course: int, period: int, room: int) -> int:
    """1 for a lecture that counts as a change, else 0."""
    return 0 if tables.home[course, period] == room else 1


@kernel
def recount(tables: Tables, state: State) -> None:
    """Works out the penalties of a complete placement."""
    tally = state.tally[0]
    tally.total = 0
    tally.changes = 0
    state.site[:] = 0
    for group in range(len(state.groups)):
        penalty = 0
        for day in range(state.day_count.shape[1]):
            penalty += terms.day_penalty(tables, state.day_masks, day, group)
        state.groups[group].penalty = penalty
        if group < tables.curricula:
            tally.total += penalty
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
                # Sites are filled one by one, so the later of a walk's ends counts it.
                state.site[group, lecture.period] = tables.building[lecture.room]
                walks = terms.travel_penalty(tables, state, group, lecture.period)
                state.groups[group].penalty += walks
                if group < tables.curricula:
                    tally.total += walks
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
    if course.lectures > 0:
        penalty -= tables.weights.room_stability  # the first room is free
    return penalty
