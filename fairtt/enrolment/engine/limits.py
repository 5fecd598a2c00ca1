"""The distributions that have an excess: MaxDays, MaxDayLoad, MaxBreaks and MaxBlock."""

from fairtt.enrolment.engine.layout import HARD, Rule, State, Tables
from fairtt.kernels.bits import popcount
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record


@kernel
def excess_of(tables: Tables, state: State, number: int) -> int:
    limit = tables.limits[number]
    used = 0
    for at in range(limit.first_member, limit.end_member):
        used |= state.spots[tables.members[at]].days
    if limit.rule == Rule.MAX_DAYS.value:
        return max(popcount(used) - limit.most, 0)
    excess = 0
    while used:
        day = used & -used
        used ^= day
        count = _list_day(tables, state, limit, day)
        for at in range(limit.first_week_group, limit.end_week_group):
            group = tables.week_groups[at]
            excess += group.size * _excess_on_date(state, limit, count, group.week)
    return excess


@kernel
def _list_day(tables: Tables, state: State, limit: Record, day: int) -> int:
    """Into `state.day`, by start. Returns how many."""
    count = 0
    for at in range(limit.first_member, limit.end_member):
        member = tables.members[at]
        if state.spots[member].days & day:
            place = count
            while place and state.spots[state.day[place - 1]].start > state.spots[member].start:
                state.day[place] = state.day[place - 1]
                place -= 1
            state.day[place] = member
            count += 1
    return count


@kernel
def _excess_on_date(state: State, limit: Record, count: int, week: int) -> int:
    load = 0
    blocks = 0
    long_blocks = 0
    start = 0  # of the block in hand
    end = 0
    is_joined = False  # it has classes of different hours
    is_counted = False  # as a long one
    for place in range(count):
        spot = state.spots[state.day[place]]
        if not spot.weeks & week:
            continue
        load += spot.end - spot.start
        if blocks == 0 or spot.start > end + limit.gap:
            blocks += 1
            start = spot.start
            end = spot.end
            is_joined = False
            is_counted = False
        is_joined |= spot.start != start or spot.end != end
        end = max(end, spot.end)
        if is_joined and not is_counted and end - start > limit.most:
            long_blocks += 1
            is_counted = True
    if limit.rule == Rule.MAX_DAY_LOAD.value:
        return max(load - limit.most, 0)
    if limit.rule == Rule.MAX_BREAKS.value:
        return max(blocks - 1 - limit.most, 0)
    return long_blocks


@kernel
def cost_of(tables: Tables, number: int, excess: int) -> int:
    limit = tables.limits[number]
    if limit.penalty == HARD:
        return 0
    if limit.rule == Rule.MAX_DAYS.value:
        return tables.distribution_weight * limit.penalty * excess
    return tables.distribution_weight * (limit.penalty * excess // tables.weeks)


@kernel
def paid_by(tables: Tables, state: State, index: int) -> int:
    """What the limits of a class cost now, which is the most that moving it can save on them."""
    own = tables.classes[index]
    cost = 0
    for at in range(own.first_limit, own.end_limit):
        number = tables.limits_of[at]
        if state.excess[number]:
            cost += cost_of(tables, number, state.excess[number])
    return cost


@kernel
def count_limits(tables: Tables, state: State) -> bool:
    """Adds to the move what its classes' limits cost more. False if a hard one is broken."""
    move = state.move[0]
    stamp = state.tally[0].stamp
    for step in range(move.steps):
        moved = state.steps[step].moved
        own = tables.classes[moved]
        if state.spots[moved].time == state.settled[moved].time:
            continue
        for at in range(own.first_limit, own.end_limit):
            number = tables.limits_of[at]
            if state.limit_stamp[number] == stamp:
                continue
            state.limit_stamp[number] = stamp
            state.limits[move.limits] = number
            move.limits += 1
            excess = excess_of(tables, state, number)
            if excess and tables.limits[number].penalty == HARD:
                return False
            state.new_excess[number] = excess
            move.rule_total += cost_of(tables, number, excess)
            move.rule_total -= cost_of(tables, number, state.excess[number])
    return True
