"""Moves of attendees between the sections of an offering."""

from typing import NamedTuple

from fairtt.enrolment.engine.office.layout import MOST_HURT, NONE, STUDENTS, Heat, State, Tables
from fairtt.enrolment.engine.office.spots import clash, survey
from fairtt.kernels.bits import below, signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record

SWAP_ODDS = 4  # one move in so many swaps even though there is a place


class Clashes(NamedTuple):
    """Of one seat's classes, with each other and with the party's other classes."""

    pairs: int
    priced: float  # as conflicts
    culprit: int  # a class of the seat that has one, or NONE


@kernel
def clashes_in(tables: Tables, state: State, seat: int, section: int) -> Clashes:
    """If the seat were in this section."""
    party = tables.parties[state.seats[seat].party]
    own = tables.sections[section]
    pairs = 0
    priced = 0.0
    culprit = NONE
    for other_seat in range(party.first_seat, party.end_seat):
        is_same = other_seat == seat
        others = tables.sections[section if is_same else state.seats[other_seat].section]
        for index in range(own.first_class, own.end_class):
            spot = state.spots[index]
            for other in range(others.first_class, index if is_same else others.end_class):
                if clash(tables.travel, spot, state.spots[other]):
                    pairs += 1
                    priced += (spot.price + state.spots[other].price) / 2
                    culprit = index
    return Clashes(pairs, priced, culprit)


@kernel
def is_away(seat: Record, section: int) -> int:
    return signed(seat.home != NONE and seat.home != section)


@kernel
def _energy_in(tables: Tables, state: State, heat: Heat, seat: int, section: int) -> float:
    party = state.seats[seat].party
    found = clashes_in(tables, state, seat, section)
    energy = heat.change_price * is_away(state.seats[seat], section)
    if tables.parties[party].is_student:
        return energy + heat.clash_price * found.pairs * state.clash_weights[party]
    return energy + heat.hard_price * found.priced


@kernel
def try_sections(
    tables: Tables, state: State, heat: Heat, seat: int, wanted: int, tries: int, allowance: float
) -> bool:
    """Takes the first other section whose estimate is within the allowance; `wanted`, if given.

    Someone from a full section takes the place that is left.
    """
    tally = state.tally[0]
    source = state.seats[seat].section
    own = tables.sections[source]
    others = own.end_sibling - own.first_sibling - 1
    places = tables.parties[state.seats[seat].party].places
    here = _energy_in(tables, state, heat, seat, source)
    if -here > allowance:
        return False
    offset = below(tally, others)
    for attempt in range(min(tries, others)):
        target = own.first_sibling + (offset + attempt) % others
        target = target + (target >= source) if wanted == NONE else wanted
        rise = _energy_in(tables, state, heat, seat, target) - here
        if rise > allowance:
            continue
        is_full = state.fills[target].places + places > tables.sections[target].limit
        partner = NONE
        if is_full or (allowance > 0 and below(tally, SWAP_ODDS) == 0):
            partner = _partner(tables, state, heat, target, source, allowance - rise)
        if partner == NONE and is_full and allowance <= 0:
            continue
        for moved, section in ((seat, target), (partner, signed(source))):
            if moved != NONE:
                _reseat(tables, state, moved, section)
        return True
    return False


@kernel
def _partner(
    tables: Tables, state: State, heat: Heat, source: int, target: int, allowance: float
) -> int:
    """The seat that loses least by going from `source` to `target`, of a few; or NONE."""
    size = state.fills[source].roster
    first = tables.sections[source].first_roster
    offset = below(state.tally[0], size)
    found = NONE
    for attempt in range(min(heat.partners, size)):
        seat = signed(state.rosters[first + (offset + attempt) % size])
        if state.seats[seat].section != source or not state.seats[seat].is_free:
            continue
        rise = _energy_in(tables, state, heat, seat, target)
        rise -= _energy_in(tables, state, heat, seat, source)
        if rise <= allowance:
            found = seat
            allowance = rise
            if rise < 0 or (rise == 0 and heat.change_price == 0):
                break
    return found


@kernel
def _reseat(tables: Tables, state: State, seat: int, target: int) -> None:
    move = state.move[0]
    own = state.seats[seat]
    party = tables.parties[own.party]
    for section, sign in ((signed(own.section), -1), (target, 1)):
        found = clashes_in(tables, state, seat, section)
        if party.is_student:
            move.mendable_clashes += sign * found.pairs * state.clash_weights[own.party]
        else:
            move.broken += sign * found.pairs
            move.priced += sign * found.priced
        move.changes += sign * is_away(own, section)
    assign(tables, state, seat, target)
    state.reseated[move.reseated] = seat
    move.reseated += 1


@kernel
def assign(tables: Tables, state: State, seat: int, section: int) -> None:
    own = state.seats[seat]
    party = tables.parties[own.party]
    state.fills[own.section].places -= party.places
    state.fills[own.section].heads -= party.size
    own.section = section
    state.fills[section].places += party.places
    state.fills[section].heads += party.size


@kernel
def list_hurt(tables: Tables, state: State) -> None:
    """The seats whose clashes with the moved classes another section might avoid."""
    move = state.move[0]
    for step in range(move.steps):
        index = state.steps[step].moved
        spot = state.spots[index]
        survey(tables, state, index)
        for at in range(move.met):
            other = state.spots[state.met[at]]
            is_listed = other.is_lifted and state.met[at] <= index  # from its other side
            if is_listed or not (spot.is_flexible or other.is_flexible):
                continue
            is_shared = state.shared[spot.section, other.section] & STUDENTS != 0
            if is_shared and clash(tables.travel, spot, other):
                flexible = spot.section if spot.is_flexible else other.section
                _list_shared(tables, state, flexible, spot.section + other.section - flexible)


@kernel
def _list_shared(tables: Tables, state: State, section: int, other: int) -> None:
    move = state.move[0]
    first = tables.sections[section].first_roster
    for place in range(first, first + state.fills[section].roster):
        seat = state.rosters[place]
        party = tables.parties[state.seats[seat].party]
        for other_seat in range(party.first_seat, party.end_seat):
            if state.seats[other_seat].section == other and move.hurt < MOST_HURT:
                state.hurt[move.hurt].seat = seat
                state.hurt[move.hurt].other_seat = other_seat
                move.hurt += 1
