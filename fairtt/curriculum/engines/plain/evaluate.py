"""Scores a move in two stages, so that a hopeless one is left before it is given rooms.

Both stages return the change in the stakeholders' energy and in the total penalty.
`score_periods` changes nothing, and credits each lecture with the most that its room could
save: its result is a lower bound, but for a course that is in two chains. `score_rooms` adds
the rest, and leaves the lectures seated for `take` or `take_back`.
"""

import numpy as np

from fairtt.curriculum.engines.layout import EMPTY, FORBIDDEN, State, Tables
from fairtt.curriculum.engines.plain import terms
from fairtt.curriculum.engines.plain.room_moves import free_room
from fairtt.curriculum.engines.plain.state import away_from_home, mark, mark_day, seat, unseat
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record


@kernel
def charge(state: State, levels: int, index: int, amount: int) -> float:
    """Adds to a group's trial penalty, and returns the change in energy."""
    group = state.groups[index]
    stamp = state.tally[0].stamp
    before = group.trial if group.stamp == stamp else group.penalty
    group.trial = before + amount
    group.stamp = stamp
    before -= group.excused
    old = np.uint32(max(min(before, levels - 1), 0))
    new = np.uint32(max(min(before + amount, levels - 1), 0))
    return group.weight * (state.level_energy[new] - state.level_energy[old])


@kernel
def _day_change(tables: Tables, state: State, group: int, source: Record, target: Record) -> int:
    """A group that has a lecture in the target period swaps the two, and its days stay."""
    masks = state.day_masks
    table = tables.day_penalties
    left = masks[source.word, group]
    joined = masks[target.word, group]
    moves = joined & target.bit == 0
    if len(table):
        rest = left ^ source.bit
        joined = rest if source.word == target.word else joined
        return (table[rest] - table[left] + table[joined | target.bit] - table[joined]) * moves
    change = 0
    for side in range(2 * moves):
        when = target if side else source
        change -= terms.day_penalty(tables, masks, when.day, group)
        masks[when.word, group] ^= when.bit
        change += terms.day_penalty(tables, masks, when.day, group)
    masks[source.word, group] = left
    masks[target.word, group] = joined
    return change


@kernel
def _pencil(tables: Tables, state: State, size: int, sign: int) -> None:
    """Enters the first steps in the days (`sign` 1), or rubs them out again (-1)."""
    for position in range(size):
        step = state.move[position]
        mark_day(tables, state, step.lecture, step.period, -sign)
        mark_day(tables, state, step.lecture, step.to_period, sign)


@kernel
def score_periods(tables: Tables, state: State, size: int, levels: int) -> tuple[float, int]:
    """The steps of one chain are independent. A second chain must see the first one made."""
    energy = 0.0
    total = 0
    pencilled = 0
    for position in range(size):
        step = state.move[position]
        if step.second_chain:
            pencilled = position
            _pencil(tables, state, pencilled, 1)
        lecture = state.lectures[step.lecture]
        course = state.courses[lecture.course]
        source = state.periods[step.period]
        target = state.periods[step.to_period]
        days = course.days + (source.day != target.day) * (
            (state.day_count[lecture.course, target.day] == 0)
            - (state.day_count[lecture.course, source.day] == 1)
        )
        alone = (state.room_count[lecture.course, step.room] == 1) & (course.lectures > 1)
        step.cost = (
            tables.seat_cost[lecture.row, step.room]
            - lecture.cheapest
            + tables.weights.room_stability * alone
            + course.doubles
        )
        shared = (
            terms.working_days_penalty(tables, course, days)
            - terms.working_days_penalty(tables, course, course.days)
            - step.cost
        )
        total += shared
        for member in range(course.groups_from, course.groups_to):
            group = tables.groups[member]
            own = _day_change(tables, state, group, source, target)
            if tables.weights.travel_distance:
                own -= terms.travel_penalty(tables, state, group, step.period)
            total += own * (group < tables.curricula)
            if tables.fair:
                energy += charge(state, levels, group, shared + own)
    _pencil(tables, state, pencilled, -1)
    return energy, total


@kernel
def lift(tables: Tables, state: State, size: int) -> None:
    for position in range(size):
        state.move[position].cost -= unseat(tables, state, state.move[position].lecture)


@kernel
def seat_greedily(tables: Tables, state: State, size: int) -> bool:
    """Seats the lifted lectures: first those that have a room or can keep theirs."""
    for position in range(size):
        step = state.move[position]
        lecture = state.lectures[step.lecture]
        if step.to_room == EMPTY:
            free = state.in_room[step.to_period, step.room] == EMPTY
            added = terms.seat_penalty(tables, state, lecture, step.room)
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
def score_rooms(tables: Tables, state: State, size: int, levels: int) -> tuple[float, int]:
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
        walk_energy, walks = _score_travel(tables, state, size, levels)
        return energy + walk_energy, total + walks
    return energy, total


@kernel
def _score_travel(tables: Tables, state: State, size: int, levels: int) -> tuple[float, int]:
    """Cancels the credit of `score_periods`, then takes the lectures out and puts them in."""
    energy = 0.0
    total = 0
    for stage in range(3):
        for position in range(size):
            step = state.move[position]
            if stage == 0 and step.period == step.to_period:
                continue
            course = state.courses[state.lectures[step.lecture].course]
            period = step.to_period if stage == 2 else step.period
            for member in range(course.groups_from, course.groups_to):
                group = tables.groups[member]
                if stage == 2:
                    state.site[group, period] = tables.building[step.to_room]
                walks = terms.travel_penalty(tables, state, group, period)
                if stage == 1:
                    state.site[group, period] = 0
                    walks = -walks
                total += walks * (group < tables.curricula)
                if tables.fair and walks:
                    energy += charge(state, levels, group, walks)
    return energy, total


@kernel
def added_changes(tables: Tables, state: State, size: int) -> int:
    """How many more lectures the move leaves away from where they started."""
    added = 0
    for position in range(size if tables.max_changes >= 0 else 0):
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
    state.tally[0].total += total
    state.tally[0].changes += changes
    for position in range(2 * size):
        step = state.move[position >> 1]
        if step.period != step.to_period:
            period, sign = (step.to_period, 1) if position & 1 else (step.period, -1)
            mark(tables, state, step.lecture, period, sign)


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
    for position in range(size if scored and tables.weights.double_lectures else 0):
        course = state.courses[state.lectures[state.move[position].lecture].course]
        if course.wants_doubles:
            course.doubles = terms.doubles_penalty(tables, state, course)


@kernel
def _set_site(tables: Tables, state: State, number: int, period: int, site: int) -> None:
    course = state.courses[state.lectures[number].course]
    for member in range(course.groups_from, course.groups_to):
        state.site[tables.groups[member], period] = site
