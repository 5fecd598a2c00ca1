"""Moves of classes. One class takes a new time or room, and others may follow it or give way.

A class is first queued, then lifted from its spot, and then placed. All that are queued are lifted
before the next is placed, so the move's figures so far are about the least that it can end with.
"""

import math

from fairtt.enrolment.engine.office import spots
from fairtt.enrolment.engine.office.layout import MOST_STEPS, NONE, STUDENTS, Heat, State, Tables
from fairtt.enrolment.engine.office.rooms import choose_room
from fairtt.enrolment.engine.office.screening import estimate, glance
from fairtt.kernels.bits import Draw, below, drawn, signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record

# `anneal` has the draws from the lower bits.
EVICTING = Draw(first_bit=32, bits=8)
CLEARING = Draw(first_bit=40, bits=8)
SWAPPING = Draw(first_bit=48, bits=1)  # rivals go where the class came from
ALONE = Draw(first_bit=49, bits=3)  # if 0, related classes stay behind


@kernel
def queue(state: State, index: int, time_option: int, room_option: int, tries: int) -> None:
    """NONE leaves the choice to the move. A class that is queued already stays as it is."""
    move = state.move[0]
    if state.spots[index].is_queued or move.steps == MOST_STEPS:
        return
    state.origins[move.steps] = state.spots[index]
    state.spots[index].is_queued = True
    step = state.steps[move.steps]
    step.moved = index
    step.time_option = time_option
    step.room_option = room_option
    step.tries = tries if time_option == NONE else 0
    move.steps += 1


@kernel
def queue_home(tables: Tables, state: State, index: int, model: int) -> None:
    """To where the start has the class `model`, of the same series, as far as that is open."""
    own = tables.classes[index]
    home = tables.classes[model]
    found = NONE
    for option in range(own.first_time, own.end_time):
        if tables.time_options[option].time == home.home_time:
            found = option
    queue(state, index, found, spots.room_option_of(tables, index, home.home_room), 1)


@kernel
def make_chain(
    tables: Tables, state: State, heat: Heat, dice: int, allowance: float, share: float
) -> bool:
    """Moves the queued classes. False as soon as the estimate exceeds the allowance."""
    move = state.move[0]
    is_evicting = drawn(dice, EVICTING) < heat.evicting_moves
    is_clearing = is_evicting and drawn(dice, CLEARING) < heat.clearing_moves
    while True:
        while move.lifted < move.steps:
            _lift(tables, state, state.steps[move.lifted].moved)
        if move.placed and estimate(heat, move, share) > allowance:
            return False
        if move.placed == move.steps:
            return True
        step = state.steps[move.placed]
        origin = state.origins[move.placed]
        option = _choose_time(tables, state, heat, step, share)
        spots.set_time(tables, state.spots[step.moved], option)
        spots.add_friction(move, spots.survey(tables, state, step.moved), 1)
        _queue_followers(tables, state, step.moved, origin, drawn(dice, ALONE) != 0)
        is_last = move.placed + 1 == move.steps and not is_evicting
        if is_last and estimate(heat, move, share) > allowance:
            return False
        option = signed(step.room_option)
        if option == NONE:
            option = choose_room(tables, state, step.moved, is_evicting)
        spots.set_room(tables, state.spots[step.moved], option)
        spots.add_friction(move, spots.survey_room(tables, state, step.moved), 1)
        if drawn(dice, ALONE) != 0 and option != origin.room_option:
            _queue_roommates(tables, state, step.moved)
        if is_evicting:
            _queue_rivals(tables, state, heat, origin, is_clearing, drawn(dice, SWAPPING) == 0)
        move.placed += 1


@kernel
def _lift(tables: Tables, state: State, index: int) -> None:
    move = state.move[0]
    spots.add_friction(move, spots.survey(tables, state, index), -1)
    spots.add_friction(move, spots.survey_room(tables, state, index), -1)
    state.spots[index].is_lifted = True
    move.lifted += 1


@kernel
def _choose_time(tables: Tables, state: State, heat: Heat, step: Record, share: float) -> int:
    """The step's own option, or the best of its tries."""
    spot = state.spots[step.moved]
    left = spot.time_option
    weeks = spot.weeks
    best = signed(step.time_option)
    least = math.inf
    for _ in range(step.tries):
        option = _random_time(tables, state, step.moved, left, weeks)
        if step.tries == 1:
            return option
        spots.set_time(tables, spot, option)
        energy = glance(tables, state, heat, step.moved, share, least)
        if energy < least:
            least = energy
            best = option
    return best


@kernel
def _random_time(tables: Tables, state: State, index: int, left: int, weeks: int) -> int:
    """Another than the one that it left. Only a move's first class may change a section's weeks."""
    tally = state.tally[0]
    own = tables.classes[index]
    others = own.end_time - own.first_time - 1
    if others == 0:
        return left
    option = own.first_time + below(tally, others)
    option += option >= left
    section = tables.sections[state.spots[index].section]
    if state.move[0].placed == 0 or section.end_class - section.first_class == 1:
        return option
    option = spots.time_option_at(tables, tally, index, tables.time_options[option].period, weeks)
    return left if option == NONE else option


@kernel
def _queue_followers(
    tables: Tables, state: State, index: int, origin: Record, with_related: bool
) -> None:
    """The section's other classes take its weeks, and tied ones of its day keep their distance."""
    tally = state.tally[0]
    spot = state.spots[index]
    section = tables.sections[spot.section]
    if spot.weeks != origin.weeks:
        for other in range(section.first_class, section.end_class):
            period = tables.times[state.spots[other].time].period
            option = spots.time_option_at(tables, tally, other, period, spot.weeks)
            if option != NONE:
                queue(state, other, option, NONE, 0)
    shift = tables.times[spot.time].period - tables.times[origin.time].period
    if shift == 0 or not with_related:
        return
    for at in range(section.first_rule, section.end_rule):
        partner = _tied_series(tables, tables.links[at], index, False)
        if partner == NONE:
            continue
        for other in range(tables.series[partner].first_class, tables.series[partner].end_class):
            follower = state.spots[other]
            period = tables.times[follower.time].period + shift
            option = spots.time_option_at(tables, tally, other, period, follower.weeks)
            if option != NONE and follower.days & origin.days:
                queue(state, other, option, NONE, 0)


@kernel
def _queue_roommates(tables: Tables, state: State, index: int) -> None:
    spot = state.spots[index]
    section = tables.sections[spot.section]
    for at in range(section.first_rule, section.end_rule):
        partner = _tied_series(tables, tables.links[at], index, True)
        if partner == NONE:
            continue
        for other in range(tables.series[partner].first_class, tables.series[partner].end_class):
            option = spots.room_option_of(tables, other, spot.room)
            if option != NONE and option != state.spots[other].room_option:
                queue(state, other, state.spots[other].time_option, option, 0)


@kernel
def _tied_series(tables: Tables, item: int, index: int, by_room: bool) -> int:
    """The series that this rule ties to the class, or NONE."""
    number = item - len(tables.parties) - len(tables.sections)
    if number >= len(tables.relations):
        return NONE
    relation = tables.relations[number]
    series = tables.classes[index].series
    is_tied = relation.ties_rooms if by_room else relation.ties_times
    if not is_tied or (series != relation.one and series != relation.other):
        return NONE
    return relation.one + relation.other - series


@kernel
def _queue_rivals(
    tables: Tables, state: State, heat: Heat, origin: Record, is_clearing: bool, is_swapping: bool
) -> None:
    """Those in the way of the class that is being placed, unless they are too many."""
    move = state.move[0]
    tally = state.tally[0]
    spot = state.spots[state.steps[move.placed].moved]
    count = 0
    for at in range(move.met):
        if _is_rival(tables, state, spot, state.spots[state.met[at]], is_clearing):
            state.met[count] = state.met[at]
            count += 1
    if count > heat.most_rivals or move.steps + count > heat.most_steps:
        return
    vacated = tables.times[origin.time].period
    shift = vacated - tables.times[spot.time].period
    for at in range(count):
        rival = state.met[at]
        option = NONE
        if is_swapping or shift == 0:
            weeks = state.spots[rival].weeks
            period = tables.times[state.spots[rival].time].period + shift
            option = spots.time_option_at(tables, tally, rival, period, weeks)
            if option == NONE:
                option = spots.time_option_at(tables, tally, rival, vacated, weeks)
        queue(state, rival, option, NONE, heat.later_tries)


@kernel
def _is_rival(tables: Tables, state: State, spot: Record, other: Record, is_clearing: bool) -> bool:
    if other.is_queued or not spots.too_close(tables.travel, spot, other):
        return False
    if spot.room == other.room and spot.room != len(tables.rooms) - 1:
        return True
    shared = state.shared[spot.section, other.section]
    is_fixed = not (spot.is_flexible or other.is_flexible)
    return shared > STUDENTS or (shared > 0 and is_clearing and is_fixed)
