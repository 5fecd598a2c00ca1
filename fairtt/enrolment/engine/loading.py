"""Takes a placement in hand, and counts all its figures from nothing."""

from fairtt.core.arrays import U16
from fairtt.enrolment.engine import limits, prices, sections, settling
from fairtt.enrolment.engine.layout import State, Tables
from fairtt.enrolment.engine.nearby import look_near
from fairtt.enrolment.engine.students import clashes_with
from fairtt.kernels.compiler import entry, kernel
from fairtt.kernels.histogram import clear_histogram, count_in


@entry
def load(tables: Tables, state: State, placement: U16) -> None:
    """It must be feasible."""
    tally = state.tally[0]
    settling.begin_move(state)
    tally.total = tables.least_total
    tally.changes = 0
    _load_classes(tables, state, placement)
    _load_students(tables, state, placement)


@kernel
def _load_classes(tables: Tables, state: State, placement: U16) -> None:
    """Each pays for its pairs with those before it."""
    tally = state.tally[0]
    count = tables.no_class
    for index in range(count):
        prices.leave_room(state, index)
        prices.unplace(state, index)
    for index in range(count):
        own = tables.classes[index]
        prices.set_time(tables, state, index, own.first_time + placement[index])
        prices.set_room(tables, state, index, own.first_room + placement[count + index])
        look_near(tables, state, state.spots[index].time)
        tally.total += prices.rule_cost(tables, state, index)
        tally.changes += prices.away(tables, state, index)
        prices.enter_room(tables, state, index)
        settling.settle_class(tables, state, index)
    for number in range(len(tables.limits)):
        state.excess[number] = limits.excess_of(tables, state, number)
        tally.total += limits.cost_of(tables, number, state.excess[number])


@kernel
def _load_students(tables: Tables, state: State, placement: U16) -> None:
    tally = state.tally[0]
    clear_histogram(state)
    state.roster_size[:] = 0
    state.seat_class[:] = tables.no_class
    for student in range(len(state.penalty)):
        penalty = 0
        for seat in range(tables.first_seat[student], tables.first_seat[student + 1]):
            index = placement[2 * tables.no_class + seat]
            penalty += clashes_with(tables, state, student, index)
            sections.join_class(tables, state, seat, index)
            settling.settle_seat(tables, state, seat)
            request = tables.seats[seat]
            if seat == request.first + request.width - 1:
                tally.changes += sections.is_away(tables, state, request)
        state.penalty[student] = penalty
        state.settled_penalty[student] = penalty
        count_in(state, penalty, 1)
        tally.total += tables.student_weight * penalty


@entry
def keep(state: State) -> None:
    settling.keep_as_best(state)
