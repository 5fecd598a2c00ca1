"""A first feasible place for every class, by eviction under rising weights.

An unplaced class takes the time and room at which

    the weights of that time, that room and its rivals
    + the sum over its hard limits of weight * how badly it is broken

is least. Its rivals are evicted, and their weights rise, so that a class which is hard to place
comes to be left alone. The weights of the time and the room rise too, and a class that is stuck
sometimes takes a random time. Else tied classes would evict each other for ever, where all must
move together.

A hard limit is not mended by evicting one of its classes at a guess. It
stays broken, its weight rises, and one class after another of it looks for a better place.
"""

import math
from typing import NamedTuple

from fairtt.core.arrays import F64, I32, U32
from fairtt.enrolment.engine import prices, settling
from fairtt.enrolment.engine.layout import HARD, NONE, Rule, State, Tables
from fairtt.enrolment.engine.limits import excess_of
from fairtt.enrolment.engine.nearby import look_near
from fairtt.kernels.bits import below, uniform
from fairtt.kernels.compiler import entry, kernel

NOISE = 0.5  # added at random to each place, in first weights
HOME_BONUS = 0.9  # for a class's time in the start, and half as much for its room
STUCK_WEIGHT = 20  # above it, a class now and then takes a random time
RANDOM_TIME_ONE_IN = 10
LIMIT_TURN_ONE_IN = 4  # while there are unplaced classes too


class Site(NamedTuple):
    """What the construction keeps between calls."""

    waiting: U32  # the unplaced classes, and then unused entries
    unplaced: I32  # [1]: how many those are
    class_weights: F64  # [class]
    time_weights: F64  # [time option]
    room_weights: F64  # [room option]
    limit_weights: F64  # [limit]


@entry
def place_homes(tables: Tables, state: State, site: Site) -> None:
    """Begins with every class that can stay where the start has it. The others wait."""
    settling.begin_move(state)
    for index in range(tables.no_class):
        own = tables.classes[index]
        is_open = own.first_time <= own.home_time < own.end_time and own.home_room != NONE
        if is_open:
            prices.set_time(tables, state, index, own.home_time)
            prices.set_room(tables, state, index, own.home_room)
            is_open = not tables.closed[state.spots[index].time, state.spots[index].room]
        if is_open:
            _put(tables, state, site, index)
        else:
            _evict(tables, state, site, index)


@entry
def place_all(tables: Tables, state: State, site: Site, steps: int) -> bool:
    """Whether the timetable became feasible within so many placings."""
    tally = state.tally[0]
    for _ in range(steps):
        settling.begin_move(state)
        if site.unplaced[0] == 0 or below(tally, LIMIT_TURN_ONE_IN) == 0:
            broken = _draw_broken_limit(tables, state)
            if broken != NONE:
                site.limit_weights[broken] += 1
                limit = tables.limits[broken]
                size = limit.end_member - limit.first_member
                member = tables.members[limit.first_member + below(tally, size)]
                if state.spots[member].end:
                    site.time_weights[state.spots[member].time_option] += 1
                    _evict(tables, state, site, member)
        if site.unplaced[0] == 0:
            return True
        place = below(tally, site.unplaced[0])
        index = site.waiting[place]
        site.unplaced[0] -= 1
        site.waiting[place] = site.waiting[site.unplaced[0]]
        _choose_place(tables, state, site, index)
        _put(tables, state, site, index)
    return False


@kernel
def _draw_broken_limit(tables: Tables, state: State) -> int:
    count = len(tables.limits)
    offset = below(state.tally[0], count)
    for turn in range(offset, offset + count):
        number = turn % count
        if state.excess[number] and tables.limits[number].penalty == HARD:
            return number
    return NONE


@kernel
def _recount_limits(tables: Tables, state: State, index: int) -> None:
    own = tables.classes[index]
    for at in range(own.first_limit, own.end_limit):
        state.excess[tables.limits_of[at]] = excess_of(tables, state, tables.limits_of[at])


@kernel
def _evict(tables: Tables, state: State, site: Site, index: int) -> None:
    prices.leave_room(state, index)
    prices.unplace(state, index)
    site.waiting[site.unplaced[0]] = index
    site.unplaced[0] += 1
    _recount_limits(tables, state, index)


@kernel
def _put(tables: Tables, state: State, site: Site, index: int) -> None:
    look_near(tables, state, state.spots[index].time)
    prices.rule_cost(tables, state, index)
    if state.move[0].rivals:
        site.time_weights[state.spots[index].time_option] += 1
        site.room_weights[state.spots[index].room_option] += 1
    for at in range(state.move[0].rivals):
        site.class_weights[state.rivals[at]] += 1
        _evict(tables, state, site, state.rivals[at])
    prices.enter_room(tables, state, index)
    settling.settle_class(tables, state, index)
    _recount_limits(tables, state, index)


@kernel
def _rivals_weight(state: State, site: Site) -> float:
    weight = 0.0
    for at in range(state.move[0].rivals):
        weight += site.class_weights[state.rivals[at]]
    return weight


@kernel
def _limits_weight(tables: Tables, state: State, site: Site, index: int) -> float:
    """A limit that is broken by more counts for more, so that a step towards it pays."""
    own = tables.classes[index]
    weight = 0.0
    for at in range(own.first_limit, own.end_limit):
        number = tables.limits_of[at]
        limit = tables.limits[number]
        if limit.penalty != HARD:
            continue
        excess = float(excess_of(tables, state, number))
        if excess and limit.rule == Rule.MAX_DAY_LOAD.value:
            excess = 1 + excess / tables.weeks / max(limit.most, 1)
        elif excess and limit.rule != Rule.MAX_DAYS.value:
            excess = 1 + excess / tables.weeks
        weight += site.limit_weights[number] * excess
    return weight


@kernel
def _choose_place(tables: Tables, state: State, site: Site, index: int) -> None:
    tally = state.tally[0]
    own = tables.classes[index]
    spot = state.spots[index]
    best = math.inf
    best_time = own.first_time
    best_room = own.first_room
    first = own.first_time
    end = own.end_time
    if site.class_weights[index] > STUCK_WEIGHT and below(tally, RANDOM_TIME_ONE_IN) == 0:
        first += below(tally, end - first)
        end = first + 1
    for time in range(first, end):
        prices.set_time(tables, state, index, time)
        look_near(tables, state, spot.time)
        _choose_room(tables, state, site, index)
        prices.rule_cost(tables, state, index)
        weight = _rivals_weight(state, site) + NOISE * uniform(tally)
        weight += site.time_weights[time]
        weight -= HOME_BONUS * (time == own.home_time)
        if weight < best:
            weight += _limits_weight(tables, state, site, index)
        if weight < best:
            best = weight
            best_time = time
            best_room = spot.room_option
    prices.set_time(tables, state, index, best_time)
    prices.set_room(tables, state, index, best_room)


@kernel
def _choose_room(tables: Tables, state: State, site: Site, index: int) -> None:
    """Each of a class's times has a room that is open."""
    own = tables.classes[index]
    best = math.inf
    for option in range(own.first_room, own.end_room):
        room = tables.room_options[option].choice
        weight = NOISE * uniform(state.tally[0]) - HOME_BONUS / 2 * (option == own.home_room)
        weight += site.room_weights[option]
        if weight >= best or tables.closed[state.spots[index].time, room]:
            continue
        prices.forget_rivals(state)
        prices.room_cost(tables, state, index, room, True)
        weight += _rivals_weight(state, site)
        if weight < best:
            best = weight
            prices.set_room(tables, state, index, option)
