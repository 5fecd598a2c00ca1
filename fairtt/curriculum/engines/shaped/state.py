"""Puts lectures of any length in and takes them out, and prices the hard rules."""

from fairtt.curriculum.engines.layout import EMPTY, OWN, Heat, Record, State, Tables
from fairtt.curriculum.engines.plain.state import away_from_home
from fairtt.curriculum.engines.shaped import rules
from fairtt.curriculum.engines.shaped.layout import SPREAD, WALKS, Ledger
from fairtt.kernels.bits import signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.histogram import copy_placement, recount_histogram

LEAST_PRICE = 2.0
MOST_PRICE = 1e9


@kernel
def slots_of(state: State, ledger: Ledger, course: int, period: int) -> int:
    """The mask of a lecture that starts in this period."""
    return ((1 << signed(ledger.spans[course].duration)) - 1) << signed(state.periods[period].slot)


@kernel
def is_free(state: State, ledger: Ledger, course: int, period: int, room: int) -> bool:
    taken = ledger.room_masks[state.periods[period].day, room]
    return taken & slots_of(state, ledger, course, period) == 0


@kernel
def seat_penalty(
    tables: Tables, state: State, ledger: Ledger, lecture: Record, period: int, room: int
) -> int:
    """What the lecture, now without a room, would add."""
    end = period + ledger.spans[lecture.course].duration
    new_room = state.room_count[lecture.course, room] == 0
    wishes = ledger.room_cost[room, end] - ledger.room_cost[room, period]
    return tables.seat_cost[lecture.row, room] + tables.weights.room_stability * new_room + wishes


@kernel
def _occupy(state: State, ledger: Ledger, lecture: Record, occupant: int) -> None:
    span = ledger.spans[lecture.course]
    period = signed(lecture.period)
    room = lecture.room
    if room + 1 < state.in_room.shape[1]:
        day = state.periods[period].day
        ledger.room_masks[day, room] ^= slots_of(state, ledger, lecture.course, period)
        for during in range(period, period + span.duration):
            state.in_room[during, room] = occupant
    for member in range(span.watches_from, span.watches_to if ledger.walks else 0):
        for during in range(period, period + span.duration):
            ledger.sites[ledger.watches_of[member], during] = EMPTY if occupant == EMPTY else room


@kernel
def seat(tables: Tables, state: State, ledger: Ledger, number: int, period: int, room: int) -> int:
    lecture = state.lectures[number]
    added = seat_penalty(tables, state, ledger, lecture, signed(period), room)
    lecture.period = period
    lecture.room = room
    _occupy(state, ledger, lecture, signed(number))
    state.room_count[lecture.course, room] += 1
    return added


@kernel
def unseat(tables: Tables, state: State, ledger: Ledger, number: int) -> int:
    lecture = state.lectures[number]
    _occupy(state, ledger, lecture, EMPTY)
    room = lecture.room
    lecture.room = EMPTY
    state.room_count[lecture.course, room] -= 1
    return seat_penalty(tables, state, ledger, lecture, signed(lecture.period), room)


@kernel
def mark(tables: Tables, state: State, ledger: Ledger, number: int, period: int, sign: int) -> None:
    """Enters the lecture in all its periods (`sign` 1) or strikes it out (-1)."""
    index = state.lectures[number].course
    course = state.courses[index]
    span = ledger.spans[index]
    clash = sign * ((signed(number) << 16) + 1)
    for during in range(signed(period), period + span.duration):
        state.of_course[during, index] = number if sign > 0 else EMPTY
        state.clashes[during, index] += sign * OWN
        for rival in range(course.rivals_from, course.rivals_to):
            state.clashes[during, tables.rivals[rival]] += clash
    day = state.periods[period].day
    slots = slots_of(state, ledger, index, period)
    for member in range(span.watches_from, span.watches_to):
        watch = ledger.watches_of[member]
        ledger.masks[watch, day] += sign * (1 if ledger.watches[watch].counts else slots)


@kernel
def recount(tables: Tables, state: State, ledger: Ledger) -> None:
    """Works out the penalties of a complete placement."""
    tally = state.tally[0]
    tally.total = tally.changes = 0
    for group in range(len(state.groups)):
        state.groups[group].penalty = 0
    for index in range(len(state.courses)):
        course = state.courses[index]
        state.room_count[index] = 0
        penalty = -tables.weights.room_stability * (course.lectures > 0)
        for number in range(course.first, course.first + course.lectures):
            lecture = state.lectures[number]
            period = signed(lecture.period)
            room = lecture.room
            penalty += seat_penalty(tables, state, ledger, lecture, period, room)
            penalty += ledger.start_cost[index, period]
            state.room_count[index, room] += 1
            if tables.max_changes >= 0:
                tally.changes += away_from_home(tables, index, period, room)
        tally.total += penalty
        for member in range(course.groups_from, course.groups_to):
            state.groups[tables.groups[member]].penalty += penalty
    for index in range(len(ledger.rules)):
        rule = ledger.rules[index]
        if rule.kind >= SPREAD:
            rule.sum = rules.of_lectures(state, ledger, rule)
        elif rule.kind >= WALKS:
            rule.sum = rules.of_walks(tables, ledger, rule)
        else:
            rule.sum = rules.of_week(ledger, rule)
        penalty = rule.weight * rules.units(rule, rule.sum)
        tally.total += penalty * rule.counted
        for member in range(rule.groups_from, rule.groups_to):
            state.groups[ledger.bearers[member]].penalty += penalty
    list_broken(ledger)
    recount_histogram(tables, state)


@kernel
def list_broken(ledger: Ledger) -> None:
    """In the order of the rules, so that the list does not depend on the way here."""
    ledger.balance[0].broken = 0
    for index in ledger.hard:
        if rules.units(ledger.rules[index], ledger.rules[index].sum):
            note_broken(ledger, index)


@kernel
def note_broken(ledger: Ledger, index: int) -> None:
    balance = ledger.balance[0]
    ledger.rules[index].position = balance.broken
    ledger.broken[balance.broken] = index
    balance.broken += 1


@kernel
def note_mended(ledger: Ledger, index: int) -> None:
    balance = ledger.balance[0]
    position = ledger.rules[index].position
    balance.broken -= 1
    last = ledger.broken[balance.broken]
    ledger.rules[last].position = position
    ledger.broken[position] = last


@kernel
def adapt_prices(state: State, ledger: Ledger, heat: Heat) -> None:
    """A broken rule gets dearer. All get cheaper while none is broken, which opens ways."""
    balance = ledger.balance[0]
    for position in range(balance.broken):
        rule = ledger.rules[ledger.broken[position]]
        rule.price = min(rule.price * heat.price_rise + heat.price_step, MOST_PRICE)
    balance.astray = balance.astray + 1 if balance.broken else 0
    if balance.broken == 0 and len(ledger.hard):
        copy_placement(state, ledger.refuge)
    if balance.astray % heat.forget_every == 0:
        for index in ledger.hard:
            rule = ledger.rules[index]
            rule.price = max(rule.price * heat.price_decay, LEAST_PRICE)
