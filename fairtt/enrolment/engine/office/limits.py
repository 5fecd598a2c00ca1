"""By how much some classes break a limit: a branch for each `Kernel` that a limit can have."""

from fairtt.enrolment.engine.office.layout import State, Tables
from fairtt.kernels.bits import popcount, signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.days import of_day, units
from fairtt.kernels.records import Record
from fairtt.shapes.rule_table import Kernel

ALL_SLOTS = -1


@kernel
def limit_units(tables: Tables, state: State, limit: Record, count: int, party: int) -> int:
    """Of the first classes of `State.chosen[1]`, summed over the weeks in which any meets."""
    summed = 0
    for group in range(len(tables.week_groups)):
        meetings = _list_meetings(tables, state, count, group)
        if meetings:
            week = _of_week(tables, state, limit, meetings, party)
            summed += units(limit, week) * tables.week_groups[group]
    return summed


@kernel
def _list_meetings(tables: Tables, state: State, count: int, group: int) -> int:
    meetings = 0
    for at in range(count):
        index = state.chosen[1, at]
        time = tables.times[state.spots[index].time]
        if time.week_groups >> group & 1:
            for number in range(time.first_meeting, time.end_meeting):
                held = state.related[0, meetings]
                held.index = index
                held.day = tables.meetings[number].day
                held.mask = tables.meetings[number].mask
                meetings += 1
    return meetings


@kernel
def _of_week(tables: Tables, state: State, limit: Record, meetings: int, party: int) -> int:
    kind = limit.kernel
    if kind == Kernel.ROOMS:
        return _rooms(tables, state, limit, meetings)
    summed = 0
    for day in range(tables.counted.shape[1]):
        busy = 0
        lectures = 0
        for at in range(meetings):
            is_today = state.related[0, at].day == day
            busy |= state.related[0, at].mask * is_today
            lectures += is_today
        busy &= tables.counted[limit.counted, day]
        if busy == 0:
            continue
        if kind == Kernel.OCCUPIED:
            summed += popcount(busy)
        elif kind == Kernel.AT_ONCE or kind == Kernel.WALKS or kind == Kernel.HURRIED:
            _fill_slots(tables, state, meetings, day, busy)
            summed += _of_slots(state, limit)
        else:
            slots = ~tables.closed[party, day] if limit.skips_closed else ALL_SLOTS
            summed += of_day(limit, lectures if kind == Kernel.LECTURES else busy, slots)
    return summed


@kernel
def _rooms(tables: Tables, state: State, limit: Record, meetings: int) -> int:
    move = state.move[0]
    move.survey += 1
    state.room_marks[len(tables.rooms) - 1] = move.survey
    count = 0
    for at in range(meetings):
        held = state.related[0, at]
        room = state.spots[held.index].room
        if held.mask & tables.counted[limit.counted, held.day]:
            count += state.room_marks[room] != move.survey
            state.room_marks[room] = move.survey
    return count


@kernel
def _fill_slots(tables: Tables, state: State, meetings: int, day: int, busy: int) -> None:
    """Of several classes in a slot, the last gives the building."""
    for slot in range(state.slot_counts.shape[1]):
        load = 0
        building = 0
        for at in range(meetings):
            held = state.related[0, at]
            if held.day == day and (held.mask & busy) >> slot & 1:
                load += 1
                building = signed(tables.rooms[state.spots[held.index].room].building)
        state.slot_counts[0, slot] = load
        state.slot_counts[1, slot] = building


@kernel
def _of_slots(state: State, limit: Record) -> int:
    crowded = 0
    walks = 0
    hurried = 0  # walks with fewer slots for the way than the limit's value
    here = 0
    since = 0
    for slot in range(state.slot_counts.shape[1]):
        crowded += max(state.slot_counts[0, slot] - limit.value, 0)
        building = signed(state.slot_counts[1, slot])
        if building == 0:
            since += 1
            continue
        has_walked = (here != 0) & (here != building)
        walks += has_walked
        hurried += has_walked & (since < limit.value)
        here = building
        since = 0
    if limit.kernel == Kernel.AT_ONCE:
        return crowded
    return hurried if limit.kernel == Kernel.HURRIED else max(walks - limit.value, 0)
