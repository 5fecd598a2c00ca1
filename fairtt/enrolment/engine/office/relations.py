"""How often a relation is broken: a branch for each `Kernel` that a relation can have."""

from fairtt.enrolment.engine.office.layout import State, Tables
from fairtt.enrolment.engine.office.sums import paired
from fairtt.kernels.bits import popcount, signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record
from fairtt.shapes.rule_table import Kernel


@kernel
def relation_units(tables: Tables, state: State, relation: Record) -> int:
    """Summed over the weeks."""
    all_weeks = tables.terms[0].weeks
    is_own = relation.one == relation.other
    ones = _list_meetings(tables, state, 0, relation.one)
    others = _list_meetings(tables, state, 1, relation.other)
    if relation.pairs_off:
        # Among a series' own meetings, the last needs no partner.
        wanted = min(ones, others) - is_own
        return max(wanted - _partnered(tables, state, relation, ones, others), 0) * all_weeks
    summed = 0
    for first in range(ones):
        one = state.related[0, first]
        for second in range(first + 1 if is_own else 0, others):
            other = state.related[1, second]
            if not _holds(tables, state, relation, one, other):
                common = state.spots[one.index].weeks & state.spots[other.index].weeks
                summed += popcount(common) if relation.by_week else all_weeks
    return summed


@kernel
def _list_meetings(tables: Tables, state: State, side: int, series: int) -> int:
    count = 0
    for index in range(tables.series[series].first_class, tables.series[series].end_class):
        time = tables.times[state.spots[index].time]
        for number in range(time.first_meeting, time.end_meeting):
            held = state.related[side, count]
            held.index = index
            held.day = tables.meetings[number].day
            held.slot = tables.meetings[number].slot
            held.end = tables.meetings[number].end
            count += 1
    return count


@kernel
def _partnered(tables: Tables, state: State, relation: Record, ones: int, others: int) -> int:
    for side, count in ((0, ones), (1, others)):
        for at in range(count):
            held = state.related[side, at]
            slot = signed(held.slot)
            if relation.kernel == Kernel.SAME_DAY:
                slot = 0
            elif relation.kernel == Kernel.DIRECTLY_BEFORE and side == 0:
                slot = signed(held.end)
            state.keys[side, at] = held.day * (tables.terms[0].width + 1) + slot
    return paired(state.keys, ones, others)


@kernel
def _holds(tables: Tables, state: State, relation: Record, one: Record, other: Record) -> bool:
    kind = relation.kernel
    days = abs(signed(one.day) - signed(other.day))
    wait = signed(other.slot) - signed(one.end)
    between = max(wait, signed(one.slot) - signed(other.end))  # negative if they would overlap
    if kind == Kernel.APART:
        return days > 0 or between >= relation.value
    if kind == Kernel.DAYS_APART:
        return days >= relation.value
    if kind == Kernel.SAME_DAY or kind == Kernel.DAYS_WITHIN:
        return days <= relation.value
    if kind == Kernel.SAME_TIME:
        return days == 0 and one.slot == other.slot
    if kind == Kernel.BEFORE:
        return one.day < other.day or (days == 0 and wait >= 0)
    if kind == Kernel.BEFORE_IF_SAME_DAY:
        return days > 0 or wait >= 0
    if kind == Kernel.APART_IF_BEFORE:
        return days > 0 or not 0 <= wait < relation.value
    if kind == Kernel.ADJACENT_IF_SAME_DAY:
        return days > 0 or between == 0
    if kind == Kernel.LEADS or kind == Kernel.LEADS_OR_FOLLOWS:
        if days > 0 or between < 0 or (wait < 0 and kind == Kernel.LEADS):
            return False
        pause = ((1 << between) - 1) << signed(min(one.end, other.end))
        return pause & ~tables.closed[len(tables.parties), one.day] == 0
    spot = state.spots[one.index]
    other_spot = state.spots[other.index]
    if kind == Kernel.SAME_SLOT:
        return spot.start == other_spot.start
    no_room = len(tables.rooms) - 1
    in_one_room = spot.room == other_spot.room or max(spot.room, other_spot.room) == no_room
    if kind == Kernel.SAME_ROOM:
        return in_one_room
    if kind == Kernel.SAME_ROOM_IF_ADJACENT:
        return in_one_room or days > 0 or between != 0
    raise AssertionError("This Kernel has no branch in _holds.")
