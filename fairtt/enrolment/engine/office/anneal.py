"""Metropolis steps at one temperature. The energy of a timetable is

    E = total_weight * total + the sum over stakeholders s of weights[s] * level_energy[level of s]
        + hard_price * the broken hard rules, each at its own price + change_price * changes.

While a first timetable is built, the students' weighted clashes take the place of all that the
parties add to it.

A move may add at most its *allowance*, -temperature * log(u) for a uniform u. That is drawn first,
so that most moves are dropped on an estimate. Classes move first, then seats, and only then are the
items counted.
"""

from typing import NamedTuple

from fairtt.enrolment.engine.office import chains, fairness, items, seats, settling
from fairtt.enrolment.engine.office.layout import NONE, Heat, State, Tables
from fairtt.enrolment.engine.office.rooms import random_room
from fairtt.enrolment.engine.office.screening import estimate
from fairtt.kernels.bits import Draw, below, drawn, exponential, random_bits, signed
from fairtt.kernels.compiler import entry, kernel
from fairtt.kernels.histogram import beats_best
from fairtt.kernels.records import Valuation
from fairtt.kernels.welfare import beats_best_by

SEAT_MOVE = Draw(first_bit=0, bits=8)
AIMED = Draw(first_bit=8, bits=8)
ROOM_MOVE = Draw(first_bit=16, bits=8)
MENDING = Draw(first_bit=24, bits=8)  # `chains` has further draws
HOMING = Draw(first_bit=56, bits=8)
GAIN = -1e-9  # as an allowance


class Proposal(NamedTuple):
    """A move begins with a class or with a seat. Any field may be NONE."""

    moved: int
    seat: int
    section: int  # for the seat


@entry
def anneal(tables: Tables, state: State, heat: Heat, valuation: Valuation, moves: int) -> None:
    tally = state.tally[0]
    balance = state.balance[0]
    for _ in range(moves):
        is_sound = balance.broken == 0 and (balance.clashes == 0 or heat.clash_price == 0)
        if heat.is_building and is_sound:
            return
        settling.begin_move(state)
        if not _make_move(tables, state, heat) or _is_worse(tables, state, heat, valuation):
            settling.take_back(tables, state)
            continue
        settling.take(tables, state, heat)
        is_feasible = balance.broken == 0 and tally.changes <= tables.terms[0].max_changes
        if is_feasible and not heat.is_building and _is_best(state, heat, valuation):
            settling.keep_as_best(state)


@kernel
def _is_worse(tables: Tables, state: State, heat: Heat, valuation: Valuation) -> bool:
    if not heat.holds_allocation:
        return False
    if valuation.levels:
        return fairness.stakeholders_energy(tables, state, heat, False) > 0
    return fairness.is_less_fair(tables, state, heat)


@kernel
def _is_best(state: State, heat: Heat, valuation: Valuation) -> bool:
    if valuation.levels:
        return beats_best_by(state, valuation)
    return beats_best(state, heat.is_fair, heat.max_worst)


@kernel
def _make_move(tables: Tables, state: State, heat: Heat) -> bool:
    """Whether it is within its allowance."""
    tally = state.tally[0]
    move = state.move[0]
    dice = signed(random_bits(tally))
    allowance = heat.temperature * exponential(tally)
    hope = heat.hope
    if heat.strays and drawn(dice, HOMING) < heat.homing_moves:
        proposal = _propose_homing(tables, state, heat)
        hope += heat.change_price
    else:
        proposal = _propose(tables, state, heat, dice)
    if proposal.moved != NONE:
        hope += heat.hard_price * state.relief[proposal.moved]
        is_mending = drawn(dice, MENDING) < heat.mending_moves
        share = heat.mendable_share if is_mending else 1.0
        if not chains.make_chain(tables, state, heat, dice, allowance + hope, share):
            return False
        if is_mending:
            seats.list_hurt(tables, state)
    elif proposal.seat != NONE:
        allowance *= heat.seat_heat
        hope += heat.hard_price * _seat_relief(tables, state, proposal.seat)
        state.hurt[0].seat = proposal.seat
        state.hurt[0].other_seat = proposal.seat
        move.hurt = 1
    _move_seats(tables, state, heat, proposal, allowance + hope)
    if move.steps + move.reseated == 0 or estimate(heat, move, 1.0) > allowance + hope:
        return False
    tally.evaluated += 1
    items.touch_moved(tables, state, heat)
    if not items.recount(tables, state, heat.is_building, heat.hard_price):
        return False
    return _energy(tables, state, heat) <= allowance


@kernel
def _seat_relief(tables: Tables, state: State, seat: int) -> float:
    """The price of the broken items that a seat is part of."""
    party = state.items[state.seats[seat].party]
    section = state.items[len(tables.parties) + state.seats[seat].section]
    return party.broken * party.price + section.broken * section.price


@kernel
def _energy(tables: Tables, state: State, heat: Heat) -> float:
    move = state.move[0]
    spare = tables.terms[0].max_changes - state.tally[0].changes
    energy = heat.total_weight * move.total + heat.change_price * move.changes
    if heat.is_building:
        return energy + estimate(heat, move, 1.0)
    excess = max(move.changes - spare, 0) - max(-spare, 0)
    energy += heat.hard_price * (move.priced + excess)
    return energy + fairness.stakeholders_energy(tables, state, heat, True)


@kernel
def _move_seats(
    tables: Tables, state: State, heat: Heat, proposal: Proposal, allowance: float
) -> None:
    """The proposed seat; or each hurt student who gains by it, while the move can still succeed."""
    move = state.move[0]
    is_proposed = proposal.moved == NONE
    tries = 1 if is_proposed else heat.section_tries
    hoped = 0.0
    for at in range(move.hurt):
        hoped += heat.clash_price * state.clash_weights[state.seats[state.hurt[at].seat].party]
    for at in range(move.hurt):
        hurt = state.hurt[at]
        if not is_proposed and estimate(heat, move, 1.0) - hoped > allowance:
            return
        hoped -= heat.clash_price * state.clash_weights[state.seats[hurt.seat].party]
        limit = allowance if is_proposed else GAIN
        for side in range(1 + (hurt.other_seat != hurt.seat)):
            seat = signed(hurt.other_seat if side else hurt.seat)
            if not state.seats[seat].is_free:
                continue
            if seats.try_sections(tables, state, heat, seat, proposal.section, tries, limit):
                break


@kernel
def _propose(tables: Tables, state: State, heat: Heat, dice: int) -> Proposal:
    """Queues the class, if it begins with one."""
    tally = state.tally[0]
    moves_seat = drawn(dice, SEAT_MOVE) < heat.seat_moves
    moved = NONE
    seat = NONE
    if heat.aims + heat.culprits and drawn(dice, AIMED) < heat.aimed_moves:
        moved, seat = _aim(tables, state, heat)
    elif moves_seat:
        seat = signed(tables.free_seats[below(tally, len(tables.free_seats))])
    elif len(tables.movable):
        moved = signed(tables.movable[below(tally, len(tables.movable))])
    if moved == NONE or (moves_seat and seat != NONE and state.seats[seat].is_free):
        return Proposal(NONE, seat, NONE)
    if drawn(dice, ROOM_MOVE) < heat.room_moves:
        room = random_room(tables, state, moved)
        if room != state.spots[moved].room_option:
            chains.queue(state, moved, state.spots[moved].time_option, room, 0)
    chains.queue(state, moved, NONE, NONE, heat.first_tries)
    return Proposal(moved, NONE, NONE)


@kernel
def _aim(tables: Tables, state: State, heat: Heat) -> tuple[int, int]:
    """A class and a seat in its section: a culprit, or one of a party who pays, with a clash."""
    tally = state.tally[0]
    lot = below(tally, heat.aims + heat.culprits)
    if lot < heat.culprits:
        moved = signed(state.culprits[lot])
        section = state.spots[moved].section
        size = state.fills[section].roster
        place = tables.sections[section].first_roster + below(tally, size)
        return moved, signed(state.rosters[place]) if size else NONE
    aim = state.aims[lot - heat.culprits]
    party = tables.parties[aim]
    count = party.end_seat - party.first_seat
    offset = below(tally, count)
    for attempt in range(count if state.items[aim].clashes else 0):
        seat = party.first_seat + (offset + attempt) % count
        found = seats.clashes_in(tables, state, seat, state.seats[seat].section)
        if found.pairs:
            return found.culprit, seat
    seat = party.first_seat + offset
    own = tables.sections[state.seats[seat].section]
    return own.first_class + below(tally, own.end_class - own.first_class), seat


@kernel
def _propose_homing(tables: Tables, state: State, heat: Heat) -> Proposal:
    tally = state.tally[0]
    stray = signed(state.strays[below(tally, heat.strays)])
    if stray >= len(state.spots):
        seat = stray - len(state.spots)
        own = state.seats[seat]
        return Proposal(NONE, seat if own.section != own.home else NONE, signed(own.home))
    series = tables.series[tables.classes[stray].series]
    model = series.first_class + below(tally, series.end_class - series.first_class)
    chains.queue_home(tables, state, stray, model)
    return Proposal(stray, NONE, NONE)
