"""The beginning and the end of a move."""

from fairtt.core.arrays import I32
from fairtt.enrolment.engine.office.fairness import is_stakeholder
from fairtt.enrolment.engine.office.layout import NONE, Heat, State, Tables
from fairtt.enrolment.engine.office.seats import assign
from fairtt.kernels.bits import signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.histogram import count_in, note_best, settle_worst


@kernel
def begin_move(state: State) -> None:
    move = state.move[0]
    move.stamp += 1
    move.steps = 0
    move.lifted = 0
    move.placed = 0
    move.hurt = 0
    move.reseated = 0
    move.touched = 0
    move.broken = 0
    move.priced = 0.0
    move.fixed_clashes = 0
    move.mendable_clashes = 0
    move.changes = 0
    move.total = 0


@kernel
def take_back(tables: Tables, state: State) -> None:
    move = state.move[0]
    for step in range(move.steps):
        state.spots[state.steps[step].moved] = state.origins[step]
    for at in range(move.reseated):
        assign(tables, state, state.reseated[at], state.seats[state.reseated[at]].settled)
    for at in range(move.touched):
        state.items[state.touched[at]] = state.before[at]


@kernel
def take(tables: Tables, state: State, heat: Heat) -> None:
    move = state.move[0]
    tally = state.tally[0]
    for step in range(move.steps):
        settle_class(tables, state, state.steps[step].moved, state.origins[step].time)
    for at in range(move.reseated):
        settle_seat(tables, state, state.reseated[at])
    tally.total += move.total
    tally.changes += move.changes
    state.balance[0].broken += move.broken
    state.balance[0].clashes += move.fixed_clashes + move.mendable_clashes
    if heat.is_building:
        return
    for at in range(move.touched):
        level = state.items[state.touched[at]].level
        if level != state.before[at].level and is_stakeholder(tables.terms[0], state.touched[at]):
            count_in(state, state.before[at].level, -1)
            count_in(state, level, 1)
    settle_worst(state)


@kernel
def _insert(values: I32, first: int, count: int, value: int) -> None:
    place = first + count
    while place > first and values[place - 1] > value:
        values[place] = values[place - 1]
        place -= 1
    values[place] = value


@kernel
def _remove(values: I32, first: int, count: int, value: int) -> None:
    for place in range(first, first + count - 1):
        if values[place] >= value:
            values[place] = values[place + 1]


@kernel
def settle_class(tables: Tables, state: State, index: int, left: int) -> None:
    """`left` is the time under which `State.held` has it, or NONE."""
    spot = state.spots[index]
    spot.is_queued = False
    spot.is_lifted = False
    own = tables.classes[index]
    _note(state, index, spot.time_option - own.first_time)
    _note(state, len(state.spots) + index, spot.room_option - own.first_room)
    if left == spot.time:
        return
    if left != NONE:
        for at in range(tables.times[left].first_period, tables.times[left].end_period):
            held = state.held[tables.links[at]]
            _remove(held, 1, held[0], index)
            held[0] -= 1
    for at in range(tables.times[spot.time].first_period, tables.times[spot.time].end_period):
        held = state.held[tables.links[at]]
        _insert(held, 1, held[0], index)
        held[0] += 1


@kernel
def settle_seat(tables: Tables, state: State, seat: int) -> None:
    own = state.seats[seat]
    if own.settled == own.section:
        return
    weight = signed(state.clash_weights[own.party])
    if own.settled != NONE:
        _share(tables, state, seat, -weight)
        fill = state.fills[own.settled]
        _remove(state.rosters, tables.sections[own.settled].first_roster, fill.roster, seat)
        fill.roster -= 1
    own.settled = own.section
    _share(tables, state, seat, weight)
    section = tables.sections[own.section]
    _insert(state.rosters, section.first_roster, state.fills[own.section].roster, seat)
    state.fills[own.section].roster += 1
    _note(state, 2 * len(state.spots) + seat, own.section - section.first_sibling)


@kernel
def _share(tables: Tables, state: State, seat: int, weight: int) -> None:
    party = tables.parties[state.seats[seat].party]
    for other_seat in range(party.first_seat, party.end_seat):
        if state.seats[other_seat].settled != NONE:
            add_shared(state, state.seats[seat].settled, state.seats[other_seat].settled, weight)


@kernel
def add_shared(state: State, section: int, other: int, weight: int) -> None:
    state.shared[section, other] += weight
    if other != section:
        state.shared[other, section] += weight


@kernel
def _note(state: State, place: int, value: int) -> None:
    state.placement[place] = value
    if not state.is_unsaved[place]:
        balance = state.balance[0]
        state.is_unsaved[place] = True
        state.unsaved[balance.unsaved] = place
        balance.unsaved += 1


@kernel
def keep_as_best(state: State) -> None:
    balance = state.balance[0]
    for at in range(balance.unsaved):
        place = state.unsaved[at]
        state.best_placement[place] = state.placement[place]
        state.is_unsaved[place] = False
    balance.unsaved = 0
    note_best(state)
