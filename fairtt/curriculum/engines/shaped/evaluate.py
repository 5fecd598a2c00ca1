"""Scores a move among shapes, in the two stages of `kernels.evaluate`."""

from fairtt.curriculum.engines.layout import EMPTY, FORBIDDEN, Heat, State, Tables
from fairtt.curriculum.engines.plain.evaluate import charge
from fairtt.curriculum.engines.shaped import rules
from fairtt.curriculum.engines.shaped import state as seats
from fairtt.curriculum.engines.shaped.layout import Rulebook
from fairtt.curriculum.engines.shaped.moves import free_room
from fairtt.kernels.bits import signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record


@kernel
def _charge(state: State, rulebook: Rulebook, levels: int, group: int, amount: int) -> float:
    balance = rulebook.balance[0]
    state.changed[balance.groups] = group
    balance.groups += state.groups[group].stamp != state.tally[0].stamp
    return charge(state, levels, group, amount)


@kernel
def _charge_course(
    tables: Tables, state: State, rulebook: Rulebook, levels: int, course: Record, amount: int
) -> float:
    energy = 0.0
    if tables.fair and amount:
        for member in range(course.groups_from, course.groups_to):
            energy += _charge(state, rulebook, levels, tables.groups[member], amount)
    return energy


@kernel
def _settle(
    state: State, rulebook: Rulebook, heat: Heat, index: int, summed: int
) -> tuple[float, int]:
    """Notes a rule's new sum, and returns the change in energy and in the total."""
    rule = rulebook.rules[index]
    balance = rulebook.balance[0]
    if summed == rule.sum:
        return 0.0, 0
    rule.trial = summed
    rulebook.touched_rules[balance.rules] = index
    balance.rules += 1
    before = rules.units(rule, rule.sum)
    after = rules.units(rule, summed)
    if rule.weight == 0:
        balance.breaking += (after > 0) - (before > 0)
        return rule.price * heat.temperature * (after - before), 0
    energy = 0.0
    amount = rule.weight * (after - before)
    for member in range(rule.groups_from, rule.groups_to):
        energy += _charge(state, rulebook, heat.levels, rulebook.bearers[member], amount)
    return energy, amount * rule.counted


@kernel
def _score_ties(
    state: State, rulebook: Rulebook, heat: Heat, size: int, with_rooms: bool
) -> tuple[float, int]:
    energy = 0.0
    total = 0
    stamp = state.tally[0].stamp
    for position in range(size):
        span = rulebook.spans[state.lectures[state.move[position].lecture].course]
        first = span.room_ties_from if with_rooms else span.ties_from
        for member in range(first, span.ties_to if with_rooms else span.room_ties_from):
            index = rulebook.ties_of[member]
            rule = rulebook.rules[index]
            if rule.stamp != stamp:
                rule.stamp = stamp
                change = _settle(
                    state, rulebook, heat, index, rules.of_lectures(state, rulebook, rule)
                )
                energy = energy + change[0]
                total = total + change[1]
    return energy, total


@kernel
def _shift_days(state: State, rulebook: Rulebook, step: Record, course: int) -> None:
    span = rulebook.spans[course]
    balance = rulebook.balance[0]
    stamp = state.tally[0].stamp
    day = state.periods[step.period].day
    to_day = state.periods[step.to_period].day
    left = seats.slots_of(state, rulebook, course, step.period)
    joined = seats.slots_of(state, rulebook, course, step.to_period)
    for member in range(span.watches_from, span.watches_to):
        index = rulebook.watches_of[member]
        watch = rulebook.watches[index]
        rulebook.touched_watches[balance.watches] = index
        balance.watches += watch.stamp != stamp
        watch.stamp = stamp
        rulebook.shifts[index, day] -= 1 if watch.counts else left
        rulebook.shifts[index, to_day] += 1 if watch.counts else joined


@kernel
def _score_days(state: State, rulebook: Rulebook, heat: Heat, index: int) -> tuple[float, int]:
    """Leaves the watch's shifts at zero."""
    watch = rulebook.watches[index]
    energy = 0.0
    total = 0
    changed = False
    for day in range(rulebook.masks.shape[1]):
        shift = rulebook.shifts[index, day]
        if shift:
            rulebook.shifts[index, day] = 0
            mask = rulebook.masks[index, day]
            for number in range(watch.rules_from, watch.walks_from):
                rule = rulebook.rules[number]
                slots = rulebook.slot_sets[rule.row, day]
                change = rules.of_day(rule, mask + shift, slots) - rules.of_day(rule, mask, slots)
                rule.trial = (rule.trial if changed else rule.sum) + change
            changed = True
    for number in range(watch.rules_from, watch.walks_from if changed else 0):
        settled = _settle(state, rulebook, heat, number, signed(rulebook.rules[number].trial))
        energy = energy + settled[0]
        total = total + settled[1]
    return energy, total


@kernel
def score_periods(
    tables: Tables, state: State, rulebook: Rulebook, heat: Heat, size: int
) -> tuple[float, int]:
    energy = 0.0
    total = 0
    for position in range(size):
        step = state.move[position]
        lecture = state.lectures[step.lecture]
        index = lecture.course
        course = state.courses[index]
        end = step.period + rulebook.spans[index].duration
        alone = (state.room_count[index, step.room] == 1) & (course.lectures > 1)
        step.cost = (
            tables.seat_cost[lecture.row, step.room]
            - lecture.cheapest
            + tables.weights.room_stability * alone
            + (rulebook.room_cost[step.room, end] - rulebook.room_cost[step.room, step.period])
        )
        wishes = (
            rulebook.start_cost[index, step.to_period] - rulebook.start_cost[index, step.period]
        )
        total += wishes - step.cost
        energy += _charge_course(tables, state, rulebook, heat.levels, course, wishes - step.cost)
        _shift_days(state, rulebook, step, index)
        lecture.period = step.to_period
    change = _score_ties(state, rulebook, heat, size, False)
    energy = energy + change[0]
    total = total + change[1]
    for position in range(size):
        state.lectures[state.move[position].lecture].period = state.move[position].period
    for position in range(rulebook.balance[0].watches):
        change = _score_days(state, rulebook, heat, rulebook.touched_watches[position])
        energy = energy + change[0]
        total = total + change[1]
    return energy, total


@kernel
def reseat(tables: Tables, state: State, rulebook: Rulebook, size: int) -> bool:
    """Lifts the lectures, and seats first those that have a room in view or can keep theirs."""
    for position in range(size):
        step = state.move[position]
        step.cost -= seats.unseat(tables, state, rulebook, step.lecture)
    for turn in range(2 * size):
        step = state.move[turn if turn < size else turn - size]
        lecture = state.lectures[step.lecture]
        period = signed(step.to_period)
        if lecture.room != EMPTY:
            continue
        if turn < size:
            room = signed(step.room if step.to_room == EMPTY else step.to_room)
            if not seats.is_free(state, rulebook, lecture.course, period, room):
                continue
            added = seats.seat_penalty(tables, state, rulebook, lecture, period, room)
            keeps = added <= lecture.cheapest and tables.max_changes < 0
            if added >= FORBIDDEN or not (keeps or step.to_room != EMPTY):
                continue
        else:
            room = free_room(tables, state, rulebook, step.lecture, period)
            if room == EMPTY:
                return False
        step.to_room = room
        step.cost += seats.seat(tables, state, rulebook, step.lecture, period, room)
    return True


@kernel
def score_rooms(
    tables: Tables, state: State, rulebook: Rulebook, heat: Heat, size: int
) -> tuple[float, int]:
    energy, total = _score_ties(state, rulebook, heat, size, True)
    stamp = state.tally[0].stamp
    for position in range(size):
        step = state.move[position]
        index = state.lectures[step.lecture].course
        total += step.cost
        energy += _charge_course(
            tables, state, rulebook, heat.levels, state.courses[index], step.cost
        )
        span = rulebook.spans[index]
        for member in range(span.watches_from, span.watches_to if rulebook.walks else 0):
            watch = rulebook.watches[rulebook.watches_of[member]]
            for number in range(watch.walks_from, watch.rules_to):
                rule = rulebook.rules[number]
                if rule.stamp != stamp:
                    rule.stamp = stamp
                    walks = rules.of_walks(tables, rulebook, rule)
                    change = _settle(state, rulebook, heat, number, walks)
                    energy = energy + change[0]
                    total = total + change[1]
    return energy, total


@kernel
def take(tables: Tables, state: State, rulebook: Rulebook, size: int) -> None:
    for turn in range(2 * size):
        step = state.move[turn if turn < size else turn - size]
        if step.period != step.to_period:
            period, sign = (step.period, -1) if turn < size else (step.to_period, 1)
            seats.mark(tables, state, rulebook, step.lecture, period, sign)
    for position in range(rulebook.balance[0].rules):
        index = rulebook.touched_rules[position]
        rule = rulebook.rules[index]
        was_broken = rules.units(rule, rule.sum) > 0
        rule.sum = rule.trial
        if rule.weight == 0 and was_broken != (rules.units(rule, rule.sum) > 0):
            if was_broken:
                seats.note_mended(rulebook, index)
            else:
                seats.note_broken(rulebook, index)


@kernel
def take_back(tables: Tables, state: State, rulebook: Rulebook, size: int) -> None:
    for position in range(size):
        if state.lectures[state.move[position].lecture].room != EMPTY:
            seats.unseat(tables, state, rulebook, state.move[position].lecture)
    for position in range(size):
        step = state.move[position]
        seats.seat(tables, state, rulebook, step.lecture, signed(step.period), signed(step.room))
