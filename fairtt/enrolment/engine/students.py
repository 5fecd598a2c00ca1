"""Each student's clashes, and what they add to the energy."""

from fairtt.enrolment.engine.layout import MOST_HURT, Heat, State, Tables
from fairtt.enrolment.engine.nearby import look_near, near
from fairtt.enrolment.engine.times import clash
from fairtt.kernels.bits import lowest_bit
from fairtt.kernels.compiler import kernel

ROUNDING = 1e-12  # the share by which two sums of the same energies may differ


@kernel
def clashes_with(tables: Tables, state: State, student: int, index: int) -> int:
    """How many of the student's classes clash with this one. It clashes with itself."""
    spot = state.spots[index]
    count = 0
    for seat in range(tables.first_seat[student], tables.first_seat[student + 1]):
        count += clash(tables, spot, state.spots[state.seat_class[seat]])
    return count


@kernel
def level_rise(state: State, heat: Heat, student: int, more: int) -> float:
    """The student's own part of the energy of `more` clashes."""
    top = heat.levels - 1
    before = state.level_energy[min(state.penalty[student], top)]
    after = state.level_energy[min(state.penalty[student] + more, top)]
    return state.weights[student] * (after - before)


@kernel
def energy_of(tables: Tables, state: State, heat: Heat, student: int, more: int) -> float:
    return heat.total_weight * tables.student_weight * more + level_rise(state, heat, student, more)


@kernel
def charge(state: State, student: int, more: int) -> None:
    move = state.move[0]
    stamp = state.tally[0].stamp
    if state.charged_stamp[student] != stamp:
        state.charged_stamp[student] = stamp
        state.charged[move.charged] = student
        move.charged += 1
    state.penalty[student] += more
    move.clashes += more


@kernel
def relief(tables: Tables, state: State, heat: Heat, index: int) -> float:
    """The students' own part of the energy that would go if this class clashed with nothing."""
    first = tables.classes[index].first_roster
    gain = 0.0
    for place in range(first, first + state.roster_size[index]):
        student = tables.seats[state.roster[place]].student
        if state.penalty[student]:
            fewer = min(clashes_with(tables, state, student, index) - 1, state.penalty[student])
            gain -= level_rise(state, heat, student, -fewer)
    return gain


@kernel
def charge_moved_classes(tables: Tables, state: State, heat: Heat) -> float:
    """Charges the students for each clash that the move ends or begins. Returns the energy.

    The seats of those that begin are listed in `state.hurt`.
    """
    stamp = state.tally[0].stamp
    energy = 0.0
    for more in (-1, 1):
        clashing = state.spots if more > 0 else state.settled
        free = state.settled if more > 0 else state.spots
        for step in range(state.move[0].steps):
            moved = state.steps[step].moved
            look_near(tables, state, clashing[moved].time)
            for at in range(tables.first_sharing_word[moved], tables.first_sharing_word[moved + 1]):
                word = tables.sharing_words[at]
                found = near(state, word) & state.sharing[moved, word]
                while found:
                    other = 64 * word + lowest_bit(found)
                    found &= found - 1
                    if state.step_stamp[other] == stamp and other < moved:
                        continue  # the pair is met from its other side too
                    differs = clash(tables, clashing[moved], clashing[other])
                    if differs and not clash(tables, free[moved], free[other]):
                        energy += _charge_pair(tables, state, heat, moved, other, more)
    return energy


@kernel
def _charge_pair(
    tables: Tables, state: State, heat: Heat, one: int, other: int, more: int
) -> float:
    move = state.move[0]
    smaller = one if state.roster_size[one] < state.roster_size[other] else other
    larger = one + other - smaller
    first = tables.classes[smaller].first_roster
    energy = 0.0
    for place in range(first, first + state.roster_size[smaller]):
        seat = state.roster[place]
        student = tables.seats[seat].student
        for other_seat in range(tables.first_seat[student], tables.first_seat[student + 1]):
            if state.seat_class[other_seat] != larger:
                continue
            rise = energy_of(tables, state, heat, student, more)
            energy += rise
            charge(state, student, more)
            if more > 0 and move.hurt < MOST_HURT:
                hurt = state.hurt[move.hurt]
                hurt.energy = rise
                hurt.seat = seat
                hurt.other_seat = other_seat
                move.hurt += 1
    return energy


@kernel
def costs_more(state: State, heat: Heat) -> bool:
    """Whether the move adds to the students' own part of the energy, with weights of 1."""
    top = heat.levels - 1
    before = 0.0
    after = 0.0
    for student in state.charged[: state.move[0].charged]:
        before += state.level_energy[min(state.settled_penalty[student], top)]
        after += state.level_energy[min(state.penalty[student], top)]
    return after > before * (1 + ROUNDING)


@kernel
def is_less_fair(state: State) -> bool:
    """Whether the move adds students at the highest level whose number it changes."""
    charged = state.charged[: state.move[0].charged]
    for student in charged:
        state.level_change[state.settled_penalty[student]] -= 1
        state.level_change[state.penalty[student]] += 1
    highest = 0
    change = 0
    for student in charged:
        for level in (state.settled_penalty[student], state.penalty[student]):
            if state.level_change[level] and level >= highest:
                highest = level
                change = state.level_change[level]
            state.level_change[level] = 0
    return change > 0
