"""Moves one student to another section, or swaps two where that section is full.

A class takes its parent along, and so its parent's other children. *Positions* is the set of a
request's seats that change, as bits.
"""

import math

from fairtt.core.arrays import U16
from fairtt.enrolment.engine.layout import NONE, Heat, State, Tables
from fairtt.enrolment.engine.students import charge, clashes_with, energy_of
from fairtt.enrolment.engine.times import clash
from fairtt.kernels.bits import below, lowest_bit
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record

REFUSED = math.inf
OTHER_CONFIG_ONE_IN = 4


@kernel
def try_another_section(
    tables: Tables, state: State, heat: Heat, seat: int, target: int, allowance: float
) -> float:
    """Makes the change if it adds at most `allowance`. Returns its energy, or REFUSED.

    `target` is the class to take, or NONE for a random one.
    """
    tally = state.tally[0]
    request = tables.seats[seat]
    if target == NONE:
        target = _draw_target(tables, state, seat)
    if target == NONE:
        return REFUSED
    positions = _want(tables, state, request, target)
    if positions == 0:
        return REFUSED
    full = _first_full(tables, state, request, positions)
    if full != NONE and state.roster_size[full] == 0:
        return REFUSED
    more = 0
    changes = 0
    energy = 0.0
    for attempt in range(heat.partners):
        partner = request
        if full != NONE:
            place = tables.classes[full].first_roster + below(tally, state.roster_size[full])
            partner = tables.seats[state.roster[place]]
            positions = _want_of_partner(tables, state, request, partner, full)
        if attempt == 0 or positions & (positions - 1):  # else the wanted class is the same
            more, changes = _weigh(tables, state, request, positions, state.wanted)
            energy = energy_of(tables, state, heat, request.student, more)
            energy += heat.change_price * changes
        # One of the two in a good swap gains, so it is found from that side.
        if energy > allowance:
            return REFUSED
        partner_more = 0
        all_changes = changes
        all_energy = energy
        if full != NONE:
            partner_more, partner_changes = _weigh(tables, state, partner, positions, state.offered)
            all_changes += partner_changes
            all_energy += energy_of(tables, state, heat, partner.student, partner_more)
            all_energy += heat.change_price * partner_changes
        is_allowed = tally.changes + state.move[0].changes + all_changes <= tables.max_changes
        if all_energy <= allowance and is_allowed:
            _unseat(tables, state, request, positions)
            if full != NONE:
                _unseat(tables, state, partner, positions)
                _seat(tables, state, partner, positions, state.offered)
                charge(state, partner.student, partner_more)
            _seat(tables, state, request, positions, state.wanted)
            charge(state, request.student, more)
            state.move[0].changes += all_changes
            return all_energy
        if full == NONE or more >= 0:
            break
    return REFUSED


@kernel
def mend(tables: Tables, state: State, heat: Heat, energy: float, allowance: float) -> float:
    """Lets the students whom a move has hurt change sections. Returns the move's energy then.

    It gives up once mending all that is left would not be enough.
    """
    move = state.move[0]
    mendable = 0.0
    for at in range(move.hurt):
        mendable += state.hurt[at].energy
    for at in range(move.hurt):
        if energy - mendable > allowance:
            break
        hurt = state.hurt[at]
        mendable -= hurt.energy
        one = state.seat_class[hurt.seat]
        other = state.seat_class[hurt.other_seat]
        if not clash(tables, state.spots[one], state.spots[other]):
            continue
        for attempt in range(heat.mending_tries):
            seat = hurt.other_seat if attempt & 1 else hurt.seat
            gain = try_another_section(tables, state, heat, seat, NONE, -1e-9)
            if gain != REFUSED:
                energy += gain
                break
    return energy


@kernel
def _subpart_of(tables: Tables, index: int) -> Record:
    return tables.subparts[tables.classes[index].subpart]


@kernel
def _draw_target(tables: Tables, state: State, seat: int) -> int:
    """Another class of the seat's subpart, or one of another config; or NONE."""
    tally = state.tally[0]
    own = state.seat_class[seat]
    if own == tables.no_class or not tables.classes[own].flexible:
        return NONE
    subpart = _subpart_of(tables, own)
    config = tables.configs[subpart.config]
    others = subpart.end_section - subpart.first_section - 1
    if config.has_others and (others == 0 or below(tally, OTHER_CONFIG_ONE_IN) == 0):
        place = config.first_section + below(tally, config.end_section - config.first_section)
        target = tables.sections[place]
        return NONE if _subpart_of(tables, target).config == subpart.config else target
    target = tables.sections[subpart.first_section + below(tally, others)]
    return tables.sections[subpart.end_section - 1] if target == own else target


@kernel
def _is_same_tree(tables: Tables, state: State, request: Record, index: int) -> bool:
    """Whether a student who is to take this class can keep those outside its branch."""
    config = _subpart_of(tables, index).config
    own_config = _subpart_of(tables, state.seat_class[request.first]).config
    return config == own_config and tables.configs[config].is_tree


@kernel
def _branch(tables: Tables, state: State, request: Record, index: int) -> int:
    """The positions that change if the student is to take this class."""
    if not _is_same_tree(tables, state, request, index):
        return (1 << request.width) - 1
    top = index
    while tables.classes[top].parent != NONE:
        parent = tables.classes[top].parent
        if state.seat_class[request.first + _subpart_of(tables, parent).position] == parent:
            break
        top = parent
    return _subpart_of(tables, top).below


@kernel
def _want(tables: Tables, state: State, request: Record, target: int) -> int:
    """Fills `state.wanted` around the target. Returns the positions, or 0 if nothing fits."""
    positions = _branch(tables, state, request, target)
    if positions & (positions - 1) == 0:
        state.wanted[lowest_bit(positions)] = target
        return positions
    for position in range(request.width):
        kept = state.seat_class[request.first + position]
        state.wanted[position] = tables.no_class if positions >> position & 1 else kept
    ancestor = target
    while ancestor != NONE:
        position = _subpart_of(tables, ancestor).position
        if state.wanted[position] != tables.no_class and state.wanted[position] != ancestor:
            return 0  # it has two ancestors in one subpart, so nobody can take it
        state.wanted[position] = ancestor
        ancestor = tables.classes[ancestor].parent
    config = tables.configs[_subpart_of(tables, target).config]
    for at in range(config.first_subpart, config.end_subpart):
        subpart = tables.subparts[at]
        if state.wanted[subpart.position] == tables.no_class:
            child = _draw_child(tables, state, subpart)
            if child == NONE:
                return 0
            state.wanted[subpart.position] = child
    return positions


@kernel
def _draw_child(tables: Tables, state: State, subpart: Record) -> int:
    """A class whose parent is wanted, with a free seat if there is one; or NONE."""
    count = subpart.end_section - subpart.first_section
    offset = below(state.tally[0], count)
    found = NONE
    for turn in range(offset, offset + count):
        child = tables.sections[subpart.first_section + (turn if turn < count else turn - count)]
        parent = tables.classes[child].parent
        if parent == NONE or state.wanted[_subpart_of(tables, parent).position] == parent:
            found = child
            if state.roster_size[child] < tables.classes[child].capacity:
                break
    return found


@kernel
def _first_full(tables: Tables, state: State, request: Record, positions: int) -> int:
    """A wanted class that has no seat for the student, or NONE."""
    while positions:
        position = lowest_bit(positions)
        positions &= positions - 1
        index = state.wanted[position]
        is_new = index != tables.no_class and index != state.seat_class[request.first + position]
        if is_new and state.roster_size[index] >= tables.classes[index].capacity:
            return index
    return NONE


@kernel
def _want_of_partner(
    tables: Tables, state: State, request: Record, partner: Record, full: int
) -> int:
    """Each is to take the other's classes, so no class changes its size. Returns the positions."""
    positions = _branch(tables, state, request, full)
    left = positions
    while left:
        position = lowest_bit(left)
        left &= left - 1
        state.wanted[position] = state.seat_class[partner.first + position]
        state.offered[position] = state.seat_class[request.first + position]
    return positions


@kernel
def is_away(tables: Tables, state: State, request: Record) -> bool:
    """Whether the request counts as a change."""
    if request.has_home:
        for seat in range(request.first, request.first + request.width):
            if state.seat_class[seat] != tables.home_class[seat]:
                return True
    return False


@kernel
def _weigh(
    tables: Tables, state: State, request: Record, positions: int, classes: U16
) -> tuple[int, int]:
    """How many more clashes and changes the student would have in these classes."""
    more = 0
    changes = -int(is_away(tables, state, request))
    left = positions
    while left:
        position = lowest_bit(left)
        left &= left - 1
        seat = request.first + position
        old = state.seat_class[seat]
        new = classes[position]
        state.seat_class[seat] = tables.no_class
        # The student has `penalty + more` clashes at this point.
        if state.penalty[request.student] + more:
            more -= clashes_with(tables, state, request.student, old)
        more += clashes_with(tables, state, request.student, new)
        state.seat_class[seat] = new
        classes[position] = old
    changes += is_away(tables, state, request)
    left = positions
    while left:
        position = lowest_bit(left)
        left &= left - 1
        seat = request.first + position
        state.seat_class[seat], classes[position] = classes[position], state.seat_class[seat]
    return more, changes


@kernel
def _unseat(tables: Tables, state: State, request: Record, positions: int) -> None:
    move = state.move[0]
    stamp = state.tally[0].stamp
    while positions:
        seat = request.first + lowest_bit(positions)
        positions &= positions - 1
        if state.reseated_stamp[seat] != stamp:
            state.reseated_stamp[seat] = stamp
            state.reseated[move.reseated] = seat
            move.reseated += 1
        leave_class(tables, state, seat)


@kernel
def _seat(tables: Tables, state: State, request: Record, positions: int, classes: U16) -> None:
    while positions:
        position = lowest_bit(positions)
        positions &= positions - 1
        join_class(tables, state, request.first + position, classes[position])


@kernel
def leave_class(tables: Tables, state: State, seat: int) -> None:
    index = state.seat_class[seat]
    if index != tables.no_class:
        state.roster_size[index] -= 1
        last = state.roster[tables.classes[index].first_roster + state.roster_size[index]]
        state.roster[state.roster_place[seat]] = last
        state.roster_place[last] = state.roster_place[seat]


@kernel
def join_class(tables: Tables, state: State, seat: int, index: int) -> None:
    state.seat_class[seat] = index
    if index != tables.no_class:
        place = tables.classes[index].first_roster + state.roster_size[index]
        state.roster[place] = seat
        state.roster_place[seat] = place
        state.roster_size[index] += 1
