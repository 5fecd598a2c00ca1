"""Places lectures of any length, evicting those in the way.

The result has no clash. It avoids breaking hard limits and relations where it can, and annealing
mends the rest. Evicting for them too leaves the last few lectures chasing each other.
"""

from fairtt.core.arrays import F32, U16
from fairtt.curriculum.engines.layout import EMPTY, FORBIDDEN, State, Tables
from fairtt.curriculum.engines.plain.construct import NEVER, grip
from fairtt.curriculum.engines.shaped import rules
from fairtt.curriculum.engines.shaped import state as seats
from fairtt.curriculum.engines.shaped.layout import Rulebook
from fairtt.curriculum.engines.shaped.moves import add_in_the_way, add_occupants, free_room
from fairtt.kernels.bits import below, signed, uniform
from fairtt.kernels.compiler import entry, kernel
from fairtt.kernels.days import of_day
from fairtt.kernels.records import Record
from fairtt.shapes.rule_table import Kernel

CONSTRAINT_WEIGHT = 0.6  # the cost of breaking a hard rule by one, in evictions
NOISE = 0.05  # enough to break cycles; more turns a tight instance into a random walk


@kernel
def _broken_pairs(state: State, rulebook: Rulebook, lecture: Record) -> int:
    """The placed lectures with which this one breaks a hard relation."""
    shape = rulebook.shapes[lecture.course]
    count = 0
    for member in range(shape.rules_from, shape.room_rules_from):
        rule = rulebook.rules[rulebook.rules_of[member]]
        if rule.weight:
            continue
        leads = rule.one == lecture.course
        others = state.courses[rule.other if leads else rule.one]
        for sibling in range(others.first, others.first + others.lectures):
            other = state.lectures[sibling]
            first, second = (lecture, other) if leads else (other, lecture)
            count += other.room != EMPTY and not rules.holds(state, rulebook, rule, first, second)
    return count


@kernel
def _broken_units(state: State, rulebook: Rulebook, course: int, period: int) -> int:
    """By how much more the hard limits would be broken."""
    shape = rulebook.shapes[course]
    day = state.periods[period].day
    added = 0
    slots = seats.slots_of(state, rulebook, course, period)
    for member in range(shape.sets_from, shape.sets_to):
        index = rulebook.sets_of[member]
        course_set = rulebook.course_sets[index]
        mask = rulebook.masks[index, day]
        grown = mask + 1 if course_set.counts_lectures else mask | slots
        for number in range(course_set.rules_from, course_set.walks_from):
            rule = rulebook.rules[number]
            # A minimum may yet be met by the lectures to come.
            if rule.weight == 0 and rule.kernel != Kernel.UNDER:
                counted = rulebook.slot_sets[rule.slot_set, day]
                more = of_day(rule, grown, counted) - of_day(rule, mask, counted)
                if more:
                    summed = rules.of_week(rulebook, rule)
                    added += max(summed + more - rule.high, 0) - max(summed - rule.high, 0)
    return max(added, 0)


@kernel
def _clear(
    tables: Tables, state: State, rulebook: Rulebook, evictions: F32, number: int, period: int
) -> tuple[int, float]:
    """Lists in `state.move` the lectures to evict, and returns their number and what that costs."""
    lecture = state.lectures[number]
    tally = state.tally[0]
    course = lecture.course
    lecture.period = period
    tally.stamp += 1
    size = add_in_the_way(tables, state, rulebook, 0, course, period)
    cost = 0.0
    for position in range(size):
        cost += grip(state, evictions, state.move[position].lecture)
    slots = seats.slots_of(state, rulebook, course, period)
    day = state.periods[period].day
    to_clear = EMPTY
    least = NEVER
    for room in tables.seat_order[lecture.row]:
        if tables.seat_cost[lecture.row, room] == FORBIDDEN or least == 0:
            break
        taken = rulebook.room_masks[day, room] & slots
        if not taken:
            to_clear = signed(room)
            least = 0.0
            break
        held = 0.0
        last = EMPTY
        for during in range(period, period + rulebook.shapes[course].duration):
            occupant = signed(state.in_room[during, room])
            if occupant == EMPTY:
                held += NEVER * (taken >> signed(state.periods[during].slot) & 1)  # closed
            elif occupant != last and state.lectures[occupant].stamp != tally.stamp:
                held += grip(state, evictions, occupant) * (1 + uniform(tally))
            last = occupant
        if held < least:
            to_clear = signed(room)
            least = held
    if to_clear != EMPTY:
        size = add_occupants(state, rulebook, size, course, period, to_clear)
    return size, cost + least


@entry
def construct(
    tables: Tables, state: State, rulebook: Rulebook, evictions: F32, waiting: U16, steps: int
) -> int:
    """Places the lectures that have no room. Returns how many are left after `steps`.

    `evictions` is [course, period], and `waiting` has a place for each lecture.
    """
    tally = state.tally[0]
    count = 0
    for number in range(len(state.lectures)):
        waiting[count] = number
        count += state.lectures[number].room == EMPTY
    for _ in range(steps):
        if count == 0:
            break
        # Of two waiting lectures the longer goes first, as it is the harder to place.
        pick = below(tally, count)
        rival = below(tally, count)
        course = state.lectures[waiting[pick]].course
        longer = rulebook.shapes[state.lectures[waiting[rival]].course].duration
        pick = rival if longer > rulebook.shapes[course].duration else pick
        number = signed(waiting[pick])
        lecture = state.lectures[number]
        course = lecture.course
        pin = signed(lecture.period)
        best = -1
        least = NEVER
        # One more turn lists again who must leave the best period. A call after the loop would
        # inline `_clear` twice, and lengthen compilation.
        for turn in range(len(state.periods) + 1):
            period = turn if turn < len(state.periods) else best
            if period < 0 or rulebook.start_cost[course, period] == FORBIDDEN:
                continue
            if lecture.pinned and period != pin:
                continue
            size, cost = _clear(tables, state, rulebook, evictions, number, period)
            if cost < least:
                broken = _broken_units(state, rulebook, course, period)
                broken += _broken_pairs(state, rulebook, lecture)
                cost += CONSTRAINT_WEIGHT * broken
                cost += uniform(tally) * (0.5 + NOISE * cost)
                if cost < least:
                    best = period
                    least = cost
        if best < 0:
            continue
        count -= 1
        waiting[pick] = waiting[count]
        for position in range(size):
            other = state.move[position].lecture
            evictions[state.lectures[other].course, state.lectures[other].period] += 1
            seats.unseat(tables, state, rulebook, other)
            seats.mark(tables, state, rulebook, other, state.lectures[other].period, -1)
            waiting[count] = other
            count += 1
        room = free_room(tables, state, rulebook, number, best)
        seats.seat(tables, state, rulebook, number, best, room)
        seats.mark(tables, state, rulebook, number, best, 1)
    return count
