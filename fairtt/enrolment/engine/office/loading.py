"""Takes a placement in hand, and counts all its figures from nothing."""

from fairtt.core.arrays import I32, U16
from fairtt.enrolment.engine.office import items, seats, settling, spots
from fairtt.enrolment.engine.office.layout import State, Tables
from fairtt.kernels.bits import signed
from fairtt.kernels.compiler import entry, kernel
from fairtt.kernels.histogram import clear_histogram, count_in


@entry
def load(tables: Tables, state: State, placement: U16, clash_weights: I32) -> None:
    """It may break hard rules."""
    settling.begin_move(state)
    _load_classes(tables, state, placement)
    _load_seats(tables, state, placement)
    _load_weights(tables, state, clash_weights)
    _count_conflicts(tables, state)
    _count_items(tables, state)


@entry
def keep(state: State) -> None:
    settling.keep_as_best(state)


@kernel
def _load_classes(tables: Tables, state: State, placement: U16) -> None:
    count = len(state.spots)
    for index in range(count):
        own = tables.classes[index]
        spot = state.spots[index]
        left = spot.time
        spots.set_time(tables, spot, own.first_time + placement[index])
        spots.set_room(tables, spot, own.first_room + placement[count + index])
        settling.settle_class(tables, state, index, left)


@kernel
def _load_seats(tables: Tables, state: State, placement: U16) -> None:
    """A seat always has some section of its offering, even before it is first settled."""
    for seat in range(len(state.seats)):
        own = state.seats[seat]
        section = (
            tables.sections[own.section].first_sibling + placement[2 * len(state.spots) + seat]
        )
        seats.assign(tables, state, seat, section)
        settling.settle_seat(tables, state, seat)
        state.move[0].changes += seats.is_away(own, section)


@kernel
def _load_weights(tables: Tables, state: State, clash_weights: I32) -> None:
    """Two sections without siblings have a weight of their own: see `fixed_pairs`."""
    for party in range(len(tables.parties)):
        rise = signed(clash_weights[party]) - signed(state.clash_weights[party])
        state.clash_weights[party] = clash_weights[party]
        own = tables.parties[party]
        for seat in range(own.first_seat, own.end_seat if rise else own.first_seat):
            section = state.seats[seat].section
            for other_seat in range(own.first_seat, seat + 1):
                other = state.seats[other_seat].section
                if _has_siblings(tables, section) or _has_siblings(tables, other):
                    settling.add_shared(state, section, other, rise)


@kernel
def _has_siblings(tables: Tables, section: int) -> bool:
    return tables.sections[section].end_sibling - tables.sections[section].first_sibling > 1


@kernel
def _count_conflicts(tables: Tables, state: State) -> None:
    move = state.move[0]
    for index in range(len(state.spots)):
        before = move.broken
        spots.add_friction(move, spots.survey(tables, state, index), 1)
        spots.add_friction(move, spots.survey_room(tables, state, index), 1)
        state.conflicts[index] = move.broken - before
    # Each pair was met from both sides.
    move.broken //= 2
    state.balance[0].clashes = (move.fixed_clashes + move.mendable_clashes) // 2


@kernel
def _count_items(tables: Tables, state: State) -> None:
    move = state.move[0]
    tally = state.tally[0]
    terms = tables.terms[0]
    for number in range(len(state.items)):
        item = state.items[number]
        item.cost = 0
        item.broken = 0
        item.changes = 0
        items.touch(state, number)
    items.recount(tables, state, False, 0.0)
    tally.total = move.total
    tally.changes = move.changes
    state.balance[0].broken = move.broken
    clear_histogram(state)
    for party in range(terms.first_stakeholder, terms.end_stakeholder):
        count_in(state, state.items[party].level, 1)
