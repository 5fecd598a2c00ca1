"""Ejection chains: a class takes another place, and those in its way find new ones in turn.

The chain keeps a *slack*: the allowance, plus what the lifted classes cost where they were, less
what the placed ones cost now. A place is considered only if the slack covers it. That loses little,
since a good cycle of moves has a first class from which every partial sum is good too (Lin and
Kernighan's gain criterion).
"""

import math

from fairtt.core.arrays import Records
from fairtt.enrolment.engine import prices
from fairtt.enrolment.engine.layout import MOST_STEPS, NONE, Heat, State, Tables
from fairtt.enrolment.engine.limits import paid_by
from fairtt.enrolment.engine.nearby import bit_of, is_occupied, look_near
from fairtt.enrolment.engine.students import relief
from fairtt.enrolment.engine.times import overlap
from fairtt.kernels.bits import Draw, below, drawn
from fairtt.kernels.compiler import kernel

ROOM_MOVE = Draw(first_bit=24, bits=8)  # against `Heat.room_moves`
EVICTING = Draw(first_bit=32, bits=8)  # against `Heat.evicting_moves`
OWN_ROOM = Draw(first_bit=40, bits=1)
WIDE = Draw(first_bit=41, bits=4)  # at 0, a whole group of tied classes may be evicted
SOFT_EVICTING = Draw(first_bit=48, bits=8)  # against `Heat.soft_evicting_moves`
WIDE_RIVALS = 8
ANY_ROOM = -1


@kernel
def make_chain(
    tables: Tables,
    state: State,
    heat: Heat,
    first: int,
    returning: int,
    dice: int,
    allowance: float,
    mendable_share: float,
) -> bool:
    """Whether all its classes have found a place within the slack.

    It begins with `first`, and with `returning`, which goes home. Either may be NONE.
    """
    move = state.move[0]
    is_wide = drawn(dice, WIDE) == 0
    most_rivals = WIDE_RIVALS if is_wide else heat.most_rivals
    most_steps = MOST_STEPS if is_wide else heat.most_steps
    if first != NONE and first != returning:
        _add_step(state, first, NONE)
    if returning != NONE:
        _add_step(state, returning, NONE)
    slack = allowance
    lifted = 0
    placed = 0
    while placed < move.steps:
        while lifted < move.steps:
            slack += _lift(tables, state, heat, state.steps[lifted].moved)
            lifted += 1
        index = state.steps[placed].moved
        most_load = min(most_rivals, most_steps - move.steps)
        if most_load and drawn(dice, SOFT_EVICTING) < heat.soft_evicting_moves:
            bearable = max(slack, heat.rival_price)
            move.bearable_cost = bearable / heat.total_weight
            move.bearable_clashes = bearable / heat.clash_price
        if index == returning:
            prices.set_time(tables, state, index, tables.classes[index].home_time)
            prices.set_room(tables, state, index, tables.classes[index].home_room)
        elif not _find_place(tables, state, heat, placed, dice, slack, most_load, mendable_share):
            return False
        slack -= _energy_at_spot(tables, state, heat, index, 1, mendable_share)
        prices.enter_room(tables, state, index)
        prices.bear_all(state)
        if move.rival_load > most_load:
            return False
        for rival in range(move.rivals):
            _add_step(state, state.rivals[rival], index)
        placed += 1
    return slack >= 0


@kernel
def _add_step(state: State, index: int, evicted_by: int) -> None:
    move = state.move[0]
    state.steps[move.steps].moved = index
    state.steps[move.steps].evicted_by = evicted_by
    state.step_stamp[index] = state.tally[0].stamp
    state.moving[index >> 6] |= bit_of(index)
    move.steps += 1


@kernel
def _energy_at_spot(
    tables: Tables, state: State, heat: Heat, index: int, sign: int, mendable_share: float
) -> float:
    """Adds its costs to the move, or with `sign` -1 takes them off. Lists its rivals."""
    move = state.move[0]
    look_near(tables, state, state.spots[index].time)
    cost = prices.rule_cost(tables, state, index)
    clashes = prices.student_clashes(tables, state, index, mendable_share, math.inf, False)
    is_away = prices.away(tables, state, index)
    move.rule_total += sign * cost
    move.changes += sign * is_away
    move.meets_students |= clashes > 0
    energy = heat.total_weight * cost + heat.change_price * is_away
    if sign > 0:
        return energy + heat.clash_price * clashes
    energy += heat.total_weight * tables.student_weight * clashes
    if clashes and heat.levels > 1:
        energy += relief(tables, state, heat, index)
    return energy


@kernel
def _lift(tables: Tables, state: State, heat: Heat, index: int) -> float:
    """Returns the most energy that this can save."""
    prices.leave_room(state, index)
    gain = _energy_at_spot(tables, state, heat, index, -1, 1.0)
    prices.unplace(state, index)
    return gain + heat.total_weight * paid_by(tables, state, index)


@kernel
def _affordable(options: Records, first: int, end: int, heat: Heat, budget: float) -> int:
    """How many of these options cost at most `budget`."""
    count = end - first
    base = first
    while count > 1:
        half = count >> 1
        base += half * (heat.total_weight * options[base + half].cost <= budget)
        count -= half
    return base - first + 1


@kernel
def _find_place(
    tables: Tables,
    state: State,
    heat: Heat,
    step: int,
    dice: int,
    slack: float,
    most_load: int,
    mendable_share: float,
) -> bool:
    """Sets the spot of a lifted class.

    The first class takes the first random place that the slack covers. An evicted one tries its
    own time, the time that its evictor has freed, and then the others. It takes the first place
    without a rival, or else the cheapest with rivals.
    """
    tally = state.tally[0]
    index = state.steps[step].moved
    own = tables.classes[index]
    old = state.settled[index]
    budget = slack + heat.hope
    times = _affordable(tables.time_options, own.first_time, own.end_time, heat, budget)
    offset = below(tally, times)
    tries = heat.first_tries if step == 0 else min(times, heat.later_tries) + 2
    best = math.inf
    best_time = 0
    best_room = 0
    for attempt in range(tries):
        room = ANY_ROOM
        if step == 0:
            time, room = _draw_place(tables, state, heat, index, dice, times, budget)
        elif attempt == 0:
            time = old.time_option
        elif attempt == 1:
            time = _freed_time(tables, state, step)
        else:
            turn = offset + attempt - 2
            time = own.first_time + (turn if turn < times else turn - times)
        if time == NONE:
            continue
        prices.set_time(tables, state, index, time)
        within = min(budget, best)
        energy = _estimate(tables, state, heat, index, room, within, most_load, mendable_share)
        load = state.move[0].rival_load
        if energy > (within if load else slack):
            continue
        if load == 0 or step == 0:
            return True
        if energy + heat.rival_price * load < best:
            best = energy + heat.rival_price * load
            best_time = time
            best_room = state.spots[index].room_option
    if best == math.inf:
        return False
    prices.set_time(tables, state, index, best_time)
    prices.set_room(tables, state, index, best_room)
    return True


@kernel
def _draw_place(
    tables: Tables, state: State, heat: Heat, index: int, dice: int, times: int, budget: float
) -> tuple[int, int]:
    """A time option or NONE, and a room option or ANY_ROOM."""
    tally = state.tally[0]
    own = tables.classes[index]
    old = state.settled[index]
    time = own.first_time + below(tally, times)
    if drawn(dice, ROOM_MOVE) < heat.room_moves:
        time = old.time_option
    if time != old.time_option:
        if drawn(dice, EVICTING) >= heat.evicting_moves:
            return time, ANY_ROOM
        if drawn(dice, OWN_ROOM):
            return time, old.room_option
    rooms = _affordable(tables.room_options, own.first_room, own.end_room, heat, budget)
    room = own.first_room + below(tally, rooms)
    is_new = time != old.time_option or room != old.room_option
    return (time if is_new else NONE), room


@kernel
def _freed_time(tables: Tables, state: State, step: int) -> int:
    """The class's option that is most like its evictor's old time, or NONE."""
    own = tables.classes[state.steps[step].moved]
    freed = state.settled[state.steps[step].evicted_by]
    found = NONE
    for option in range(own.first_time, own.end_time):
        time = tables.time_options[option].choice
        if time == freed.time:
            return option
        if found == NONE and overlap(tables.times[time], freed):
            found = option
    return found


@kernel
def _estimate(
    tables: Tables,
    state: State,
    heat: Heat,
    index: int,
    room: int,
    budget: float,
    most_load: int,
    mendable_share: float,
) -> float:
    """The energy at the time that is set, once its rivals have left. It sets a room.

    Infinite if that is above `budget`, or the rivals are too many. Cheap tests come first.
    """
    move = state.move[0]
    spot = state.spots[index]
    prices.forget_rivals(state)
    cost = tables.time_options[spot.time_option].cost
    cost += prices.link_cost(tables, state, index, most_load, True)
    if move.rival_load > most_load or heat.total_weight * cost > budget:
        return math.inf
    look_near(tables, state, spot.time)
    if room == ANY_ROOM:
        prices.set_room(tables, state, index, state.settled[index].room_option)  # for travel
    else:
        prices.set_room(tables, state, index, room)
        if tables.closed[spot.time, spot.room]:
            return math.inf
        cost += tables.room_options[room].cost
        cost += prices.room_cost(tables, state, index, spot.room, True)[0]
    cost += prices.pair_cost(tables, state, index, most_load, True)
    energy = heat.total_weight * cost
    if move.rival_load > most_load or energy > budget:
        return math.inf
    most = (budget - energy) / heat.clash_price
    clashes = prices.student_clashes(tables, state, index, mendable_share, most, True)
    if clashes > most or move.rival_load > most_load:
        return math.inf
    energy += heat.clash_price * clashes
    if room == ANY_ROOM:
        energy += _choose_room(tables, state, heat, index, budget - energy, most_load)
    return energy


@kernel
def _choose_room(
    tables: Tables, state: State, heat: Heat, index: int, budget: float, most_load: int
) -> float:
    """Sets the room of least energy, with evictions at their price. Its own room wins a tie."""
    move = state.move[0]
    own = tables.classes[index]
    time = state.spots[index].time
    rooms = _affordable(tables.room_options, own.first_room, own.end_room, heat, budget)
    offset = below(state.tally[0], rooms)
    best = math.inf
    best_energy = math.inf
    best_load = 0
    for attempt in range(rooms + 1):
        turn = offset + attempt - 1
        option = own.first_room + (turn if turn < rooms else turn - rooms)
        if attempt == 0:
            option = state.settled[index].room_option
        room = tables.room_options[option].choice
        energy = heat.total_weight * tables.room_options[option].cost
        if energy >= best or tables.closed[time, room]:
            continue
        may_evict = move.rival_load < most_load and energy + heat.rival_price < best
        if not may_evict and is_occupied(tables, state, index, room):
            continue
        cost, load = prices.room_cost(tables, state, index, room, False)
        energy += heat.total_weight * cost
        is_possible = energy <= budget and move.rival_load + load <= most_load
        if is_possible and energy + heat.rival_price * load < best:
            best = energy + heat.rival_price * load
            best_energy = energy
            best_load = load
            prices.set_room(tables, state, index, option)
            if best == 0:
                break
    move.rival_load += best_load
    return best_energy
