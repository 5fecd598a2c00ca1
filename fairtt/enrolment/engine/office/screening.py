"""An estimate of a move's energy, which drops most moves before any item is counted."""

from fairtt.enrolment.engine.office.layout import HARD_BIT, STUDENTS, Heat, State, Tables
from fairtt.enrolment.engine.office.spots import overlap
from fairtt.kernels.bits import signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record


@kernel
def estimate(heat: Heat, move: Record, share: float) -> float:
    """If that share of the move's new mendable clashes remains."""
    mendable = min(move.mendable_clashes, share * move.mendable_clashes)
    return heat.hard_price * move.priced + heat.clash_price * (move.fixed_clashes + mendable)


@kernel
def glance(
    tables: Tables, state: State, heat: Heat, index: int, share: float, enough: float
) -> float:
    """What a lifted class's time would cost, with no regard for rooms. It stops at `enough`."""
    move = state.move[0]
    spot = state.spots[index]
    time = tables.times[spot.time]
    move.survey += 1
    mark = move.survey
    sharing = state.shared[spot.section]
    energy = 0.0
    for step in range(move.placed):
        other = state.spots[state.steps[step].moved]
        if (other.weeks & spot.weeks != 0) & (other.days & spot.days != 0) & overlap(spot, other):
            shared = signed(sharing[other.section])
            energy += heat.hard_price * (shared >> HARD_BIT)
            energy += heat.clash_price * (shared & STUDENTS)
    for at in range(time.first_period, time.end_period):
        held = state.held[tables.links[at]]
        conflicts = 0.0
        clashes = 0
        mendable = 0
        for place in range(1, held[0] + 1):
            other = state.spots[held[place]]
            meets = (other.seen != mark) & (other.weeks & spot.weeks != 0) & (not other.is_lifted)
            other.seen = mark
            shared = signed(sharing[other.section]) * meets
            clashes += shared & STUDENTS
            mendable += (shared & STUDENTS) * (spot.is_flexible | other.is_flexible)
            if shared > STUDENTS:
                conflicts += (shared >> HARD_BIT) * (spot.price + other.price) / 2
        energy += heat.hard_price * conflicts
        energy += heat.clash_price * (clashes - (1 - share) * mendable)
        if energy >= enough:
            break
    return energy
