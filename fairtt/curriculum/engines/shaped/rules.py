"""Each rule's sum, as the kernels count it. `model.limits` and `model.relations` are its twins."""

from fairtt.curriculum.engines.layout import EMPTY, State, Tables
from fairtt.curriculum.engines.shaped import layout as kinds
from fairtt.curriculum.engines.shaped.layout import Rulebook
from fairtt.kernels.bits import highest_bit, popcount, signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record


@kernel
def units(rule: Record, summed: int) -> int:
    return max(summed - rule.high, rule.low - summed, 0)


@kernel
def of_day(rule: Record, mask: int, slots: int) -> int:
    """`slots` is the rule's set for that day."""
    kind = rule.kind
    if kind == kinds.ISOLATED:
        return popcount(mask & ~(mask << 1 | mask >> 1))
    if kind == kinds.GAPS:
        between = ((1 << highest_bit(mask | 1)) - 1) & -(mask & -mask)
        return max(popcount(between & ~mask & slots) - rule.value, 0)
    if kind == kinds.OVER:
        return max(popcount(mask & slots) - rule.value, 0)
    if kind == kinds.WORKS:
        return signed(mask & slots != 0)
    if mask == 0:
        return 0
    if kind == kinds.UNDER:
        return max(rule.value - popcount(mask), 0)
    if kind == kinds.IN_A_ROW:
        for _ in range(rule.value):
            mask &= mask >> 1
        return popcount(mask)
    if kind == kinds.LATE:
        return max(popcount(((mask & -mask) - 1) & slots) - rule.value, 0)
    if kind == kinds.SPAN:
        return max(highest_bit(mask) - highest_bit(mask & -mask) + 1 - rule.value, 0)
    return max(mask - rule.value, 0)


@kernel
def of_week(rulebook: Rulebook, rule: Record) -> int:
    summed = 0
    for day in range(rulebook.masks.shape[1]):
        summed += of_day(rule, rulebook.masks[rule.watch, day], rulebook.slot_sets[rule.row, day])
    return summed


@kernel
def of_walks(tables: Tables, rulebook: Rulebook, rule: Record) -> int:
    summed = 0
    travel = rule.kind == kinds.TRAVEL
    for day in range(rulebook.masks.shape[1]):
        walks = here = since = 0
        for slot in range(tables.slots):
            room = rulebook.sites[rule.watch, day * tables.slots + slot]
            site = 0 if room == EMPTY else tables.building[room] if travel else rulebook.sited[room]
            if site:
                counts = rule.kind == kinds.WALKS or since < rule.value
                walks += here != 0 and here != site and counts
                here = signed(site)
                since = 0
            else:
                since += 1
        summed += max(walks - rule.value, 0) if rule.kind == kinds.WALKS else walks
    return summed


@kernel
def holds(state: State, rulebook: Rulebook, rule: Record, one: Record, other: Record) -> bool:
    """Of two lectures, the first of which is `rule.one`'s."""
    kind = rule.kind
    start = signed(one.period)
    other_start = signed(other.period)
    days = abs(signed(state.periods[one.period].day) - signed(state.periods[other.period].day))
    if kind == kinds.DAYS_APART:
        return days >= rule.value
    end = start + rulebook.spans[one.course].duration
    other_end = other_start + rulebook.spans[other.course].duration
    between = max(other_start - end, start - other_end)
    if kind == kinds.ADJACENT_IF_SAME_DAY:
        return days > 0 or between == 0
    if kind == kinds.SAME_TIME:
        return start == other_start
    if kind == kinds.SAME_DAY or kind == kinds.DAYS_WITHIN:
        return days <= rule.value
    if kind == kinds.APART:
        return days > 0 or between >= rule.value
    if kind == kinds.BEFORE or kind == kinds.BEFORE_IF_SAME_DAY:
        return end <= other_start or (days > 0 and kind != kinds.BEFORE)
    if kind == kinds.DIRECTLY_BEFORE:
        return days == 0 and end == other_start
    if kind == kinds.APART_IF_BEFORE:
        return days > 0 or not 0 <= other_start - end < rule.value
    if kind == kinds.SAME_SLOT:
        return state.periods[one.period].slot == state.periods[other.period].slot
    if kind == kinds.LEADS or kind == kinds.LEADS_OR_FOLLOWS:
        rank = rulebook.open_rank
        leads = end <= other_start and rank[end] == rank[other_start]
        follows = other_end <= start and rank[other_end] == rank[start]
        return days == 0 and (leads or (follows and kind != kinds.LEADS))
    if kind == kinds.SAME_ROOM_IF_ADJACENT and (days > 0 or between != 0):
        return True
    return one.room == other.room or max(one.room, other.room) == state.in_room.shape[1] - 1


@kernel
def pairs_off(rule: Record) -> bool:
    kind = rule.kind
    own = rule.one == rule.other
    same = kind == kinds.SAME_TIME or kind == kinds.SAME_DAY
    return kind == kinds.DIRECTLY_BEFORE or (same and not own)


@kernel
def of_lectures(state: State, rulebook: Rulebook, rule: Record) -> int:
    lectures = state.lectures
    ones = state.courses[rule.one]
    others = state.courses[rule.other]
    if rule.kind == kinds.SPREAD or rule.kind == kinds.DOUBLES:
        return _of_course(state, rulebook, rule, ones)
    own = rule.one == rule.other
    pairing = pairs_off(rule)
    summed = 0
    for one in range(ones.first, ones.first + ones.lectures):
        partners = 0
        first = one + 1 if own and not pairing else signed(others.first)
        for other in range(first, others.first + others.lectures):
            kept = holds(state, rulebook, rule, lectures[one], lectures[other])
            partners += kept
            summed += not (kept or pairing)
        if pairing:
            if rule.kind == kinds.SAME_DAY:
                partners -= _earlier_that_day(state, ones, one)
            summed -= partners > 0
    return max(summed + pairing * (signed(min(ones.lectures, others.lectures)) - own), 0)


@kernel
def _earlier_that_day(state: State, course: Record, number: int) -> int:
    """Of the course's lectures with lower numbers."""
    day = state.periods[state.lectures[number].period].day
    count = 0
    for other in range(course.first, number):
        count += state.periods[state.lectures[other].period].day == day
    return count


@kernel
def _of_course(state: State, rulebook: Rulebook, rule: Record, course: Record) -> int:
    """Its working days, or its lectures that lack a double."""
    summed = 0
    lectures = state.lectures
    for one in range(course.first, course.first + course.lectures):
        if rule.kind == kinds.SPREAD:
            summed += _earlier_that_day(state, course, one) == 0
            continue
        same_day = 0
        paired = False
        for other in range(course.first, course.first + course.lectures):
            if state.periods[lectures[other].period].day == state.periods[lectures[one].period].day:
                same_day += 1
                apart = abs(signed(lectures[other].period) - signed(lectures[one].period))
                adjacent = apart == rulebook.spans[rule.one].duration
                paired |= adjacent and lectures[other].room == lectures[one].room
        summed += same_day > 1 and not paired
    return summed
