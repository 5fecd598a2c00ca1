"""Places lectures of any length, evicting those in the way.

The result has no clash. It avoids breaking hard limits and relations where it can, and annealing
mends the rest. Evicting for them too leaves the last few lectures chasing each other.
"""

from fairtt.curriculum.engines.layout import EMPTY, FORBIDDEN, Array, State, Tables
from fairtt.curriculum.engines.plain.construct import NEVER, grip
from fairtt.curriculum.engines.shaped import layout as kinds
from fairtt.curriculum.engines.shaped import rules
from fairtt.curriculum.engines.shaped import state as seats
from fairtt.curriculum.engines.shaped.layout import Rulebook
from fairtt.curriculum.engines.shaped.moves import add_in_the_way, add_occupants, free_room
from fairtt.kernels.bits import below, signed, uniform
from fairtt.kernels.compiler import entry, kernel
from fairtt.kernels.records import Record

STRAIN = 0.6  # the price of breaking a hard rule by one, in evictions
NOISE = 0.05  # enough to break cycles; more turns a tight instance into a random walk


@kernel
def _broken_pairs(state: State, rulebook: Rulebook, lecture: Record) -> int:
    """The placed lectures with which this one breaks a hard relation."""
    span = rulebook.spans[lecture.course]
    count = 0
    for member in range(span.ties_from, span.room_ties_from):
        rule = rulebook.rules[rulebook.ties_of[member]]
        leads = rule.one == lecture.course
        others = state.courses[rule.other if leads else rule.one]
        for sibling in range(others.first, others.first + others.lectures * (rule.weight == 0)):
            other = state.lectures[sibling]
            first, second = (lecture, other) if leads else (other, lecture)
            count += other.room != EMPTY and not rules.holds(state, rulebook, rule, first, second)
    return count


@kernel
def _strain(state: State, rulebook: Rulebook, course: int, period: int) -> int:
    """By how much more the hard limits would be broken."""
    span = rulebook.spans[course]
    day = state.periods[period].day
    added = 0
    slots = seats.slots_of(state, rulebook, course, period)
    for member in range(span.watches_from, span.watches_to):
        index = rulebook.watches_of[member]
        watch = rulebook.watches[index]
        mask = rulebook.masks[index, day]
        grown = mask + 1 if watch.counts else mask | slots
        for number in range(watch.rules_from, watch.walks_from):
            rule = rulebook.rules[number]
            if rule.weight == 0 and rule.kind != kinds.UNDER:
                counted = rulebook.slot_sets[rule.row, day]
                more = rules.of_day(rule, grown, counted) - rules.of_day(rule, mask, counted)
                if more:
                    summed = rules.of_week(rulebook, rule)
                    added += max(summed + more - rule.high, 0) - max(summed - rule.high, 0)
    return max(added, 0)


@kernel
def _clear(
    tables: Tables, state: State, rulebook: Rulebook, evictions: Array, number: int, period: int
) -> tuple[int, float]:
    """Lists in `state.move` those who must go, and returns their number and grip."""
    lecture = state.lectures[number]
    tally = state.tally[0]
    course = lecture.course
    lecture.period = period
    tally.stamp += 1
    size = add_in_the_way(tables, state, rulebook, 0, course, period, 0)
    price = 0.0
    for position in range(size):
        price += grip(state, evictions, state.move[position].lecture)
    slots = seats.slots_of(state, rulebook, course, period)
    day = state.periods[period].day
    to_clear = EMPTY
    least = NEVER
    for room in tables.seat_order[lecture.row]:
        if tables.seat_cost[lecture.row, room] == FORBIDDEN or least == 0:
            break
        taken = rulebook.room_masks[day, room] & slots
        held = 0.0
        last = EMPTY
        for during in range(period, period + rulebook.spans[course].duration if taken else 0):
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
        size = add_occupants(state, rulebook, size, course, period, to_clear, 0)
    return size, price + least


@entry
def construct(
    tables: Tables, state: State, rulebook: Rulebook, evictions: Array, waiting: Array, steps: int
) -> int:
    """Places the lectures that have no room. Returns how many are left after `steps`."""
    tally = state.tally[0]
    count = 0
    for number in range(len(state.lectures)):
        waiting[count] = number
        count += state.lectures[number].room == EMPTY
    for _ in range(steps):
        if count == 0:
            break
        pick = below(tally, count)
        rival = below(tally, count)
        course = state.lectures[waiting[pick]].course
        longer = rulebook.spans[state.lectures[waiting[rival]].course].duration
        pick = rival if longer > rulebook.spans[course].duration else pick
        number = signed(waiting[pick])
        lecture = state.lectures[number]
        course = lecture.course
        pin = signed(lecture.period)
        best = -1
        least = NEVER
        # The last turn lists again who must leave the best period.
        for turn in range(len(state.periods) + 1):
            period = turn if turn < len(state.periods) else best
            if period < 0 or rulebook.start_cost[course, period] == FORBIDDEN:
                continue
            if lecture.pinned and period != pin:
                continue
            size, price = _clear(tables, state, rulebook, evictions, number, period)
            if price < least:
                price += STRAIN * (
                    _strain(state, rulebook, course, period)
                    + _broken_pairs(state, rulebook, lecture)
                )
                price += uniform(tally) * (0.5 + NOISE * price)
                if price < least:
                    best = period
                    least = price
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
