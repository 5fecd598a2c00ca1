"""Scores a move among shapes, in the two stages of `plain.evaluate`.

`score_periods` counts what the new periods change, as if each lecture got its cheapest room. Most
moves end there. For the others, `reseat` finds rooms and `score_rooms` counts the rest. Then comes
`take` or `take_back`. Each score is a change in the energy and a change in the total penalty.
"""

from fairtt.curriculum.engines.layout import EMPTY, FORBIDDEN, Heat, State, Tables
from fairtt.curriculum.engines.plain.evaluate import charge
from fairtt.curriculum.engines.shaped import rules
from fairtt.curriculum.engines.shaped import state as seats
from fairtt.curriculum.engines.shaped.layout import Rulebook
from fairtt.curriculum.engines.shaped.moves import free_room
from fairtt.kernels.bits import signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.days import of_day, units
from fairtt.kernels.records import Record


@kernel
def _charge(state: State, rulebook: Rulebook, levels: int, group: int, amount: int) -> float:
    """Adds to the group's penalty, and lists the group the first time."""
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
    before = units(rule, rule.sum)
    after = units(rule, summed)
    if rule.weight == 0:
        balance.breaking += (after > 0) - (before > 0)
        return rule.price * heat.temperature * (after - before), 0
    energy = 0.0
    amount = rule.weight * (after - before)
    for member in range(rule.groups_from, rule.groups_to):
        energy += _charge(state, rulebook, heat.levels, rulebook.charged_groups[member], amount)
    return energy, amount * rule.in_total


@kernel
def _score_course_rules(
    state: State, rulebook: Rulebook, heat: Heat, size: int, with_rooms: bool
) -> tuple[float, int]:
    """Counts afresh the moved courses' rules: those that read rooms, or those that do not."""
    energy = 0.0
    total = 0
    stamp = state.tally[0].stamp
    for position in range(size):
        shape = rulebook.shapes[state.lectures[state.move[position].lecture].course]
        first = shape.room_rules_from if with_rooms else shape.rules_from
        last = shape.rules_to if with_rooms else shape.room_rules_from
        for member in range(first, last):
            index = rulebook.rules_of[member]
            rule = rulebook.rules[index]
            if rule.stamp != stamp:
                rule.stamp = stamp
                summed = rules.of_lectures(state, rulebook, rule)
                energy_change, total_change = _settle(state, rulebook, heat, index, summed)
                energy += energy_change
                total += total_change
    return energy, total


@kernel
def _shift_days(state: State, rulebook: Rulebook, step: Record, course: int) -> None:
    """Notes in `shifts` what the step does to the days of each of its course sets."""
    shape = rulebook.shapes[course]
    balance = rulebook.balance[0]
    stamp = state.tally[0].stamp
    day = state.periods[step.period].day
    to_day = state.periods[step.to_period].day
    left = seats.slots_of(state, rulebook, course, step.period)
    joined = seats.slots_of(state, rulebook, course, step.to_period)
    for member in range(shape.sets_from, shape.sets_to):
        index = rulebook.sets_of[member]
        course_set = rulebook.course_sets[index]
        rulebook.touched_sets[balance.course_sets] = index
        balance.course_sets += course_set.stamp != stamp
        course_set.stamp = stamp
        rulebook.shifts[index, day] -= 1 if course_set.counts_lectures else left
        rulebook.shifts[index, to_day] += 1 if course_set.counts_lectures else joined


@kernel
def _score_days(state: State, rulebook: Rulebook, heat: Heat, index: int) -> tuple[float, int]:
    """Scores a course set's rules on the days that change, and leaves its shifts at zero."""
    course_set = rulebook.course_sets[index]
    energy = 0.0
    total = 0
    changed = False
    for day in range(rulebook.masks.shape[1]):
        shift = rulebook.shifts[index, day]
        if shift:
            rulebook.shifts[index, day] = 0
            mask = rulebook.masks[index, day]
            for number in range(course_set.rules_from, course_set.walks_from):
                rule = rulebook.rules[number]
                slots = rulebook.slot_sets[rule.slot_set, day]
                change = of_day(rule, mask + shift, slots) - of_day(rule, mask, slots)
                rule.trial = (rule.trial if changed else rule.sum) + change
            changed = True
    if not changed:
        return energy, total
    for number in range(course_set.rules_from, course_set.walks_from):
        summed = signed(rulebook.rules[number].trial)
        energy_change, total_change = _settle(state, rulebook, heat, number, summed)
        energy += energy_change
        total += total_change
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
        end = step.period + rulebook.shapes[index].duration
        alone = (state.room_count[index, step.room] == 1) & (course.lectures > 1)
        # The most that a better room could save. `reseat` takes back what it does not.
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
        lecture.period = step.to_period  # only while the course rules are counted
    energy_change, total_change = _score_course_rules(state, rulebook, heat, size, False)
    energy += energy_change
    total += total_change
    for position in range(size):
        state.lectures[state.move[position].lecture].period = state.move[position].period
    for position in range(rulebook.balance[0].course_sets):
        energy_change, total_change = _score_days(
            state, rulebook, heat, rulebook.touched_sets[position]
        )
        energy += energy_change
        total += total_change
    return energy, total


@kernel
def reseat(tables: Tables, state: State, rulebook: Rulebook, size: int) -> bool:
    """Lifts the lectures and seats them in their new periods. False if one finds no room."""
    for position in range(size):
        step = state.move[position]
        step.cost -= seats.unseat(tables, state, rulebook, step.lecture)
    # First come those that the move gives a room, and those that can keep a cheapest one.
    for position in range(size):
        step = state.move[position]
        lecture = state.lectures[step.lecture]
        period = signed(step.to_period)
        room = signed(step.room if step.to_room == EMPTY else step.to_room)
        if not seats.is_free(state, rulebook, lecture.course, period, room):
            continue
        added = seats.seat_penalty(tables, state, rulebook, lecture, period, room)
        keeps = added <= lecture.cheapest and tables.max_changes < 0
        if added < FORBIDDEN and (keeps or step.to_room != EMPTY):
            step.to_room = room
            step.cost += seats.seat(tables, state, rulebook, step.lecture, period, room)
    for position in range(size):
        step = state.move[position]
        if state.lectures[step.lecture].room == EMPTY:
            period = signed(step.to_period)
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
    energy, total = _score_course_rules(state, rulebook, heat, size, True)
    stamp = state.tally[0].stamp
    for position in range(size):
        step = state.move[position]
        index = state.lectures[step.lecture].course
        total += step.cost
        energy += _charge_course(
            tables, state, rulebook, heat.levels, state.courses[index], step.cost
        )
        if not (rulebook.walks or rulebook.places):
            continue
        shape = rulebook.shapes[index]
        for member in range(shape.sets_from, shape.sets_to):
            course_set = rulebook.course_sets[rulebook.sets_of[member]]
            for number in range(course_set.walks_from, course_set.rules_to):
                rule = rulebook.rules[number]
                if rule.stamp != stamp:
                    rule.stamp = stamp
                    summed = rules.of_seated(tables, state, rulebook, rule)
                    energy_change, total_change = _settle(state, rulebook, heat, number, summed)
                    energy += energy_change
                    total += total_change
    return energy, total


@kernel
def take(tables: Tables, state: State, rulebook: Rulebook, size: int) -> None:
    """Completes a move whose lectures `reseat` has seated."""
    # All leave before any arrives. A second call of `mark` would lengthen compilation.
    for sign in (-1, 1):
        for position in range(size):
            step = state.move[position]
            if step.period != step.to_period:
                period = step.period if sign < 0 else step.to_period
                seats.mark(tables, state, rulebook, step.lecture, period, sign)
    for position in range(rulebook.balance[0].rules):
        index = rulebook.touched_rules[position]
        rule = rulebook.rules[index]
        was_broken = units(rule, rule.sum) > 0
        rule.sum = rule.trial
        if rule.weight == 0 and was_broken != (units(rule, rule.sum) > 0):
            if was_broken:
                seats.note_mended(rulebook, index)
            else:
                seats.note_broken(rulebook, index)


@kernel
def take_back(tables: Tables, state: State, rulebook: Rulebook, size: int) -> None:
    """Undoes `reseat`, however far it came."""
    for position in range(size):
        if state.lectures[state.move[position].lecture].room != EMPTY:
            seats.unseat(tables, state, rulebook, state.move[position].lecture)
    for position in range(size):
        step = state.move[position]
        seats.seat(tables, state, rulebook, step.lecture, signed(step.period), signed(step.room))
