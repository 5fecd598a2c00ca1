"""The two ends of a move: it is taken, or taken back."""

from fairtt.enrolment.engine import prices
from fairtt.enrolment.engine.layout import NONE, State, Tables
from fairtt.enrolment.engine.nearby import bit_of, rank, reindex
from fairtt.enrolment.engine.sections import join_class, leave_class
from fairtt.kernels.compiler import kernel
from fairtt.kernels.histogram import count_in, note_best, settle_worst


@kernel
def begin_move(state: State) -> None:
    state.tally[0].stamp += 1
    move = state.move[0]
    move.rule_total = 0
    move.clashes = 0
    move.changes = 0
    move.meets_students = False
    for step in range(move.steps):
        state.moving[state.steps[step].moved >> 6] = 0
    move.steps = 0
    move.limits = 0
    move.hurt = 0
    move.charged = 0
    move.reseated = 0
    prices.bear_all(state)


@kernel
def take_back(tables: Tables, state: State) -> None:
    move = state.move[0]
    for step in range(move.steps):
        moved = state.steps[step].moved
        prices.leave_room(state, moved)
        state.spots[moved] = state.settled[moved]
        prices.enter_room(tables, state, moved)
    for at in range(move.charged):
        student = state.charged[at]
        state.penalty[student] = state.settled_penalty[student]
    # All leave first, so that no class is ever over its limit.
    for at in range(move.reseated):
        leave_class(tables, state, state.reseated[at])
    for at in range(move.reseated):
        seat = state.reseated[at]
        join_class(tables, state, seat, state.placement[2 * tables.no_class + seat])


@kernel
def take(tables: Tables, state: State) -> None:
    move = state.move[0]
    tally = state.tally[0]
    tally.total += move.rule_total + tables.student_weight * move.clashes
    tally.changes += move.changes
    for step in range(move.steps):
        settle_class(tables, state, state.steps[step].moved)
    for at in range(move.limits):
        state.excess[state.limits[at]] = state.new_excess[state.limits[at]]
    for at in range(move.reseated):
        settle_seat(tables, state, state.reseated[at])
    for at in range(move.charged):
        student = state.charged[at]
        if state.penalty[student] != state.settled_penalty[student]:
            count_in(state, state.settled_penalty[student], -1)
            count_in(state, state.penalty[student], 1)
            state.settled_penalty[student] = state.penalty[student]
            file_payer(state, student)
    settle_worst(state)


@kernel
def settle_class(tables: Tables, state: State, index: int) -> None:
    spot = state.spots[index]
    own = tables.classes[index]
    reindex(tables, state, index, state.settled[index].time, spot.time)
    state.settled[index] = state.spots[index]
    _note(state, index, spot.time_option - own.first_time)
    _note(state, tables.no_class + index, spot.room_option - own.first_room)


@kernel
def settle_seat(tables: Tables, state: State, seat: int) -> None:
    """Brings the counts of shared students up to date, against the seats that are settled."""
    entries = 2 * tables.no_class
    student = tables.seats[seat].student
    old = state.placement[entries + seat]
    new = state.seat_class[seat]
    if old == new:
        return
    for other_seat in range(tables.first_seat[student], tables.first_seat[student + 1]):
        other = state.placement[entries + other_seat]
        if other_seat == seat or other == tables.no_class:
            continue
        if old != tables.no_class:
            _share(tables, state, old, other, -1)
        if new != tables.no_class:
            _share(tables, state, new, other, 1)
    _note(state, entries + seat, new)


@kernel
def _share(tables: Tables, state: State, one: int, other: int, more: int) -> None:
    pair = rank(tables.may_share, tables.may_share_before, one, other)
    before = state.shared[pair]
    state.shared[pair] = before + more
    state.shared[rank(tables.may_share, tables.may_share_before, other, one)] = before + more
    flips = before == 0 or before + more == 0
    state.sharing[one, other >> 6] ^= bit_of(other) * flips
    state.sharing[other, one >> 6] ^= bit_of(one) * flips


@kernel
def file_payer(state: State, student: int) -> None:
    """Keeps the student in `state.payers` for as long as they are above their floor."""
    move = state.move[0]
    place = state.payer_place[student]
    pays = state.penalty[student] > state.floors[student]
    if pays and place == NONE:
        state.payers[move.payers] = student
        state.payer_place[student] = move.payers
        move.payers += 1
    elif not pays and place != NONE:
        move.payers -= 1
        last = state.payers[move.payers]
        state.payers[place] = last
        state.payer_place[last] = place
        state.payer_place[student] = NONE


@kernel
def _note(state: State, entry: int, value: int) -> None:
    state.placement[entry] = value
    if not state.is_unsaved[entry]:
        move = state.move[0]
        state.is_unsaved[entry] = True
        state.unsaved[move.unsaved] = entry
        move.unsaved += 1


@kernel
def keep_as_best(state: State) -> None:
    move = state.move[0]
    for at in range(move.unsaved):
        entry = state.unsaved[at]
        state.best_placement[entry] = state.placement[entry]
        state.is_unsaved[entry] = False
    move.unsaved = 0
    note_best(state)
