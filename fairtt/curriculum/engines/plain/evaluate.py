"""Scores a move in two stages, so that a hopeless one is left before it is given rooms.

Both stages return the change in the stakeholders' energy and in the total penalty.
`score_periods` changes nothing, and credits each lecture with the most that its room could
save: its result is a lower bound, but for a course that is in two chains. `score_rooms` adds
the rest, and leaves the lectures seated for `take` or `take_back`.
"""

import numpy as np

from fairtt.curriculum.engines.layout import EMPTY, FORBIDDEN, Change, Period, State, Step, Tables
from fairtt.curriculum.engines.plain import terms
from fairtt.curriculum.engines.plain.room_moves import free_room
from fairtt.curriculum.engines.plain.state import (
    ENTER,
    STRIKE_OUT,
    away_from_home,
    mark,
    mark_day,
    seat,
    unseat,
)
from fairtt.kernels.compiler import kernel


@kernel
def charge(state: State, levels: int, index: int, amount: int) -> float:
    """Adds to a group's trial penalty, and returns the change in energy."""
    group = state.groups[index]
    stamp = state.tally[0].stamp
    before = group.trial if group.stamp == stamp else group.penalty
    group.trial = before + amount
    group.stamp = stamp
    before -= group.excused
    # Unsigned, which spares the test for a negative index.
    old = np.uint32(max(min(before, levels - 1), 0))
    new = np.uint32(max(min(before + amount, levels - 1), 0))
    return group.weight * (state.level_energy[new] - state.level_energy[old])


@kernel
def _day_change(tables: Tables, state: State, group: int, source: Period, target: Period) -> int:
    """What the group's days add when a lecture goes from one period to the other.

    A group that has a lecture in the target period swaps the two, and its days stay.
    """
    masks = state.day_masks
    table = tables.day_penalties
    source_day = masks[source.word, group]
    target_day = masks[target.word, group]
    target_free = (target_day & target.bit) == 0
    if len(table):
        emptied = source_day ^ source.bit
        if source.word == target.word:
            target_day = emptied
        filled = target_day | target.bit
        change = table[emptied] - table[source_day] + table[filled] - table[target_day]
        return change * target_free  # no branch: this is the innermost loop
    if not target_free:
        return 0
    change = 0
    for when in (source, target):
        change -= terms.day_penalty(tables, masks, when.day, group)
        masks[when.word, group] ^= when.bit
        change += terms.day_penalty(tables, masks, when.day, group)
    masks[source.word, group] = source_day
    masks[target.word, group] = target_day
    return change


@kernel
def _mark_days(tables: Tables, state: State, size: int, sign: int) -> None:
    """Makes the first steps in the days alone (ENTER), or takes that back (STRIKE_OUT)."""
    for position in range(size):
        step = state.move[position]
        mark_day(tables, state, step.lecture, step.period, -sign)
        mark_day(tables, state, step.lecture, step.to_period, sign)


@kernel
def _working_days_change(tables: Tables, state: State, step: Step) -> int:
    index = state.lectures[step.lecture].course
    course = state.courses[index]
    from_day = state.periods[step.period].day
    to_day = state.periods[step.to_period].day
    opens_day = state.day_count[index, to_day] == 0
    empties_day = state.day_count[index, from_day] == 1
    # No branches, which would be hard to predict.
    days = course.days + (from_day != to_day) * (opens_day - empties_day)
    before = terms.working_days_penalty(tables, course, course.days)
    return terms.working_days_penalty(tables, course, days) - before


@kernel
def _room_credit(tables: Tables, state: State, step: Step) -> int:
    """The most that the lecture's course could save by the lecture's leaving its seat."""
    lecture = state.lectures[step.lecture]
    course = state.courses[lecture.course]
    overpaid = tables.seat_cost[lecture.row, step.room] - lecture.cheapest
    # No branches, which would be hard to predict.
    frees_room = (state.room_count[lecture.course, step.room] == 1) & (course.lectures > 1)
    return overpaid + tables.weights.room_stability * frees_room + course.doubles


@kernel
def score_periods(tables: Tables, state: State, size: int, levels: int) -> Change:
    """The steps of one chain are independent. A second chain must see the first one made."""
    energy = 0.0
    total = 0
    marked = 0  # steps that are made for the second chain to see
    for position in range(size):
        step = state.move[position]
        if step.second_chain:
            marked = position
            _mark_days(tables, state, marked, ENTER)
        course = state.courses[state.lectures[step.lecture].course]
        source = state.periods[step.period]
        target = state.periods[step.to_period]
        days_change = _working_days_change(tables, state, step)
        step.cost = _room_credit(tables, state, step)  # `score_rooms` charges it back
        of_course = days_change - step.cost  # borne by each of its groups, and once by the total
        total += of_course
        for member in range(course.groups_from, course.groups_to):
            group = tables.groups[member]
            of_group = _day_change(tables, state, group, source, target)
            if tables.weights.travel_distance:  # a credit too, which `_score_travel` cancels
                of_group -= terms.travel_penalty(tables, state, group, step.period)
            total += of_group if group < tables.curricula else 0
            if tables.fair:
                energy += charge(state, levels, group, of_course + of_group)
    _mark_days(tables, state, marked, STRIKE_OUT)
    return Change(energy, total)


@kernel
def lift(tables: Tables, state: State, size: int) -> None:
    """Takes the move's lectures out of their rooms."""
    for position in range(size):
        step = state.move[position]
        step.cost -= unseat(tables, state, step.lecture)


@kernel
def seat_greedily(tables: Tables, state: State, size: int) -> bool:
    """Seats the lifted lectures: first those that have a room or can keep theirs."""
    for position in range(size):
        step = state.move[position]
        lecture = state.lectures[step.lecture]
        if step.to_room == EMPTY:
            free = state.in_room[step.to_period, step.room] == EMPTY
            added = terms.seat_penalty(tables, state, lecture, step.room)
            # Under a limit on changes, `free_room` must first try the room it started in.
            if not free or added > lecture.cheapest or tables.max_changes >= 0:
                continue
            step.to_room = step.room
        elif tables.seat_cost[lecture.row, step.to_room] == FORBIDDEN:
            return False
        step.cost += seat(tables, state, step.lecture, step.to_period, step.to_room)
    for position in range(size):
        step = state.move[position]
        if step.to_room == EMPTY:
            step.to_room = free_room(tables, state, step.lecture, step.to_period)
            if step.to_room == EMPTY:
                return False
            step.cost += seat(tables, state, step.lecture, step.to_period, step.to_room)
    return True


@kernel
def score_rooms(tables: Tables, state: State, size: int, levels: int) -> Change:
    """Charges what `lift` and the seating have left in each step's `cost`."""
    energy = 0.0
    total = 0
    for position in range(size):
        step = state.move[position]
        course = state.courses[state.lectures[step.lecture].course]
        if course.wants_doubles:
            step.cost -= course.doubles
            course.doubles = terms.doubles_penalty(tables, state, course)
            step.cost += course.doubles
        total += step.cost
        if tables.fair and step.cost:
            for member in range(course.groups_from, course.groups_to):
                energy += charge(state, levels, tables.groups[member], step.cost)
    if tables.weights.travel_distance:
        travel = _score_travel(tables, state, size, levels)
        energy += travel.energy
        total += travel.total
    return Change(energy, total)


@kernel
def _add_walks(
    tables: Tables, state: State, levels: int, group: int, walks: int, change: Change
) -> Change:
    """`change`, with a group's penalty for walks added."""
    energy, total = change
    if group < tables.curricula:
        total += walks
    if tables.fair and walks:
        energy += charge(state, levels, group, walks)
    return Change(energy, total)


@kernel
def _score_travel(tables: Tables, state: State, size: int, levels: int) -> Change:
    """A walk joins two lectures. They leave and arrive one by one, so that it counts once."""
    change = Change(0.0, 0)
    # Cancel the credit of `score_periods`.
    for position in range(size):
        step = state.move[position]
        if step.period != step.to_period:
            course = state.courses[state.lectures[step.lecture].course]
            for member in range(course.groups_from, course.groups_to):
                group = tables.groups[member]
                walks = terms.travel_penalty(tables, state, group, step.period)
                change = _add_walks(tables, state, levels, group, walks, change)
    # The lectures leave their buildings.
    for position in range(size):
        step = state.move[position]
        course = state.courses[state.lectures[step.lecture].course]
        for member in range(course.groups_from, course.groups_to):
            group = tables.groups[member]
            walks = terms.travel_penalty(tables, state, group, step.period)
            state.site[group, step.period] = 0
            change = _add_walks(tables, state, levels, group, -walks, change)
    # They arrive in their new ones.
    for position in range(size):
        step = state.move[position]
        course = state.courses[state.lectures[step.lecture].course]
        for member in range(course.groups_from, course.groups_to):
            group = tables.groups[member]
            state.site[group, step.to_period] = tables.building[step.to_room]
            walks = terms.travel_penalty(tables, state, group, step.to_period)
            change = _add_walks(tables, state, levels, group, walks, change)
    return change


@kernel
def added_changes(tables: Tables, state: State, size: int) -> int:
    """How many more lectures the move leaves away from where they started."""
    if tables.max_changes < 0:
        return 0
    added = 0
    for position in range(size):
        step = state.move[position]
        course = state.lectures[step.lecture].course
        added += away_from_home(tables, course, step.to_period, step.to_room)
        added -= away_from_home(tables, course, step.period, step.room)
    return added


@kernel
def within_changes(tables: Tables, state: State, added: int) -> bool:
    return added <= 0 or state.tally[0].changes + added <= tables.max_changes


@kernel
def take(tables: Tables, state: State, size: int, total: int, changes: int) -> None:
    """Completes a move whose lectures are seated, by entering them in their new periods."""
    state.tally[0].total += total
    state.tally[0].changes += changes
    for position in range(size):
        step = state.move[position]
        if step.period != step.to_period:
            mark(tables, state, step.lecture, step.period, STRIKE_OUT)
            mark(tables, state, step.lecture, step.to_period, ENTER)


@kernel
def take_back(tables: Tables, state: State, size: int, scored: bool) -> None:
    """Returns the lectures to their seats. `scored` says that `score_rooms` has run."""
    travels = scored and tables.weights.travel_distance > 0
    for position in range(size):
        step = state.move[position]
        if state.lectures[step.lecture].room != EMPTY:
            unseat(tables, state, step.lecture)
        if travels:
            _set_site(tables, state, step.lecture, step.to_period, 0)
    for position in range(size):
        step = state.move[position]
        seat(tables, state, step.lecture, step.period, step.room)
        if travels:
            _set_site(tables, state, step.lecture, step.period, tables.building[step.room])
    if scored and tables.weights.double_lectures:
        for position in range(size):
            step = state.move[position]
            course = state.courses[state.lectures[step.lecture].course]
            if course.wants_doubles:
                course.doubles = terms.doubles_penalty(tables, state, course)


@kernel
def _set_site(tables: Tables, state: State, number: int, period: int, site: int) -> None:
    course = state.courses[state.lectures[number].course]
    for member in range(course.groups_from, course.groups_to):
        state.site[tables.groups[member], period] = site
