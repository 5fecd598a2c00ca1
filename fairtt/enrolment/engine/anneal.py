"""Metropolis steps at one temperature. The energy of a timetable is

    E = total_weight * total + the sum over students s of weights[s] * level_energy[penalty[s]]
        + change_price * changes.

A move may add to it at most its *allowance*, -temperature * log(u) for a uniform u. That is drawn
first, so that most moves are dropped long before they are complete. No move breaks a hard rule.
"""

from fairtt.enrolment.engine import chains, changes, limits, sections, settling, students
from fairtt.enrolment.engine.layout import NONE, Heat, State, Tables
from fairtt.kernels.bits import Draw, below, drawn, exponential, random_bits, signed
from fairtt.kernels.compiler import entry, kernel
from fairtt.kernels.histogram import beats_best
from fairtt.kernels.records import Valuation
from fairtt.kernels.welfare import beats_best_by

STUDENT_MOVE = Draw(first_bit=0, bits=8)  # against `Heat.student_moves`
AIMED = Draw(first_bit=8, bits=8)
MENDING = Draw(first_bit=16, bits=8)  # `chains` has further draws
RETURNING = Draw(first_bit=56, bits=1)  # where all changes are spent
UNBOUNDED = 1e100  # an allowance, for the first half of a move


@entry
def anneal(tables: Tables, state: State, heat: Heat, valuation: Valuation, moves: int) -> None:
    tally = state.tally[0]
    _list_payers(state)
    changes.forget(state)
    for _ in range(moves):
        settling.begin_move(state)
        dice = signed(random_bits(tally))
        allowance = heat.temperature * exponential(tally)
        is_taken = _make_move(tables, state, heat, dice, allowance)
        if not is_taken or (heat.holds_allocation and _is_worse(state, heat, valuation)):
            settling.take_back(tables, state)
            continue
        settling.take(tables, state)
        if state.move[0].changes:
            changes.forget(state)
        if _is_best(tables, state, heat, valuation):
            settling.keep_as_best(state)


@kernel
def _is_worse(state: State, heat: Heat, valuation: Valuation) -> bool:
    if valuation.levels:
        return students.costs_more(state, heat)
    return students.is_less_fair(state)


@kernel
def _is_best(tables: Tables, state: State, heat: Heat, valuation: Valuation) -> bool:
    if valuation.levels:
        return beats_best_by(state, valuation)
    return beats_best(state, tables.fair, heat.max_worst)


@kernel
def _list_payers(state: State) -> None:
    """In the students' order, so that a slice depends on no list that a checkpoint lacks."""
    state.move[0].payers = 0
    for student in range(len(state.penalty)):
        state.payer_place[student] = NONE
        settling.file_payer(state, student)


@kernel
def _clashing_seat(tables: Tables, state: State, heat: Heat) -> int:
    """A seat that has a clash, of the dearer of two students who pay; or NONE."""
    tally = state.tally[0]
    payers = state.move[0].payers
    if payers == 0:
        return NONE
    student = state.payers[below(tally, payers)]
    if heat.levels > 1:
        other = state.payers[below(tally, payers)]
        if students.level_rise(state, heat, other, -1) < students.level_rise(
            state, heat, student, -1
        ):
            student = other
    first = tables.first_seat[student]
    count = tables.first_seat[student + 1] - first
    for _ in range(count):
        seat = first + below(tally, count)
        if students.clashes_with(tables, state, student, state.seat_class[seat]) > 1:
            return seat
    return NONE


@kernel
def _make_move(tables: Tables, state: State, heat: Heat, dice: int, allowance: float) -> bool:
    """Whether it is within the allowance. Classes move first, and then students."""
    tally = state.tally[0]
    moves_student = drawn(dice, STUDENT_MOVE) < heat.student_moves
    aiming = heat.aimed_student_moves if moves_student else heat.aimed_class_moves
    seat = _clashing_seat(tables, state, heat) if drawn(dice, AIMED) < aiming else NONE
    first = NONE
    if moves_student:
        allowance *= heat.student_heat
        tally.evaluated += 1
        if seat == NONE:
            seat = tables.flexible_seats[below(tally, len(tables.flexible_seats))]
    else:
        first = tables.movable[below(tally, len(tables.movable))]
        if seat != NONE:
            first = state.seat_class[seat]
        seat = NONE
    returning = NONE
    returning_seat = NONE
    if tally.changes >= tables.max_changes and drawn(dice, RETURNING):
        returning, returning_seat = changes.draw_returnable(tables, state)
    changes_due = 1 if returning_seat != NONE else 0

    energy = 0.0
    if first != NONE or returning != NONE:
        slack = UNBOUNDED if moves_student else allowance + changes_due * heat.change_price
        energy = _move_classes(tables, state, heat, first, returning, dice, slack, changes_due)
    # One call in a loop, since each is compiled anew.
    for own, goes_home in ((returning_seat, True), (seat, False)):
        if own != NONE and energy != sections.REFUSED:
            target = tables.home_class[own] if goes_home else NONE
            left = UNBOUNDED if goes_home else allowance - energy
            energy += sections.try_another_section(tables, state, heat, own, target, left)
    if energy > allowance or tally.changes + state.move[0].changes > tables.max_changes:
        return False
    if returning != NONE or returning_seat != NONE:
        changes.forget(state)
    return True


@kernel
def _move_classes(
    tables: Tables,
    state: State,
    heat: Heat,
    first: int,
    returning: int,
    dice: int,
    allowance: float,
    changes_due: int,
) -> float:
    """Returns the energy, or REFUSED. The move will yet give back `changes_due` changes."""
    tally = state.tally[0]
    move = state.move[0]
    is_mending = drawn(dice, MENDING) < heat.mending_moves
    share = heat.mendable_share if is_mending else 1.0
    if not chains.make_chain(tables, state, heat, first, returning, dice, allowance, share):
        return sections.REFUSED
    if tally.changes + move.changes - changes_due > tables.max_changes:
        return sections.REFUSED
    if not limits.count_limits(tables, state):
        return sections.REFUSED
    tally.evaluated += first != NONE
    energy = heat.total_weight * move.rule_total + heat.change_price * move.changes
    if move.meets_students:
        energy += students.charge_moved_classes(tables, state, heat)
        if is_mending:
            energy = sections.mend(tables, state, heat, energy, allowance)
    return energy
