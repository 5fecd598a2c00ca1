"""Each rule's sum, as the kernels count it: one branch for each `Kernel` of `shapes.rule_table`.

The sums over one day's busy slots are in `kernels.days`.
"""

from fairtt.curriculum.engines.layout import EMPTY, State, Tables
from fairtt.curriculum.engines.shaped.layout import Rulebook
from fairtt.kernels.bits import signed
from fairtt.kernels.compiler import kernel
from fairtt.kernels.days import of_day
from fairtt.kernels.records import Record
from fairtt.shapes.rule_table import Kernel, Reads


@kernel
def of_week(rulebook: Rulebook, rule: Record) -> int:
    summed = 0
    for day in range(rulebook.masks.shape[1]):
        summed += of_day(
            rule, rulebook.masks[rule.course_set, day], rulebook.slot_sets[rule.slot_set, day]
        )
    return summed


@kernel
def of_walks(tables: Tables, rulebook: Rulebook, rule: Record) -> int:
    """The sum of a rule on changes of building."""
    kind = rule.kernel
    # To the term, the rooms whose building is not given are one more building.
    travel = kind == Kernel.TRAVEL
    summed = 0
    for day in range(rulebook.masks.shape[1]):
        walks = 0
        hurried = 0  # walks with fewer slots for the way than the rule's value
        back_to_back = 0  # walks with none
        here = 0
        since = 0
        arrivals = rulebook.slot_sets[rule.slot_set, day]
        for slot in range(tables.slots):
            room = rulebook.set_rooms[rule.course_set, day * tables.slots + slot]
            building = 0
            if room != EMPTY:
                building = tables.building[room] if travel else rulebook.known_building[room]
            if building == 0:
                since += 1
                continue
            walked = (here != 0) & (here != building)
            walks += walked
            hurried += walked & (since < rule.value) & (arrivals >> slot & 1 == 1)
            back_to_back += walked & (since == 0)
            here = signed(building)
            since = 0
        if kind == Kernel.WALKS:
            summed += max(walks - rule.value, 0)
        elif kind == Kernel.HURRIED:
            summed += hurried
        elif kind == Kernel.TRAVEL:
            summed += back_to_back
        else:
            raise AssertionError("This Kernel has no branch in of_walks.")
    return summed


@kernel
def of_places(state: State, rulebook: Rulebook, rule: Record) -> int:
    """The sum of a rule on how many of its lectures each period or room holds."""
    kind = rule.kernel
    loads = rulebook.loads
    for place in range(len(loads)):
        loads[place] = 0
    no_room = state.in_room.shape[1] - 1
    course_set = rulebook.course_sets[rule.course_set]
    summed = 0
    for member in range(course_set.courses_from, course_set.courses_to):
        index = rulebook.set_courses[member]
        course = state.courses[index]
        for number in range(course.first, course.first + course.lectures):
            lecture = state.lectures[number]
            start = signed(lecture.period)
            slots = rulebook.slot_sets[rule.slot_set, state.periods[start].day]
            for period in range(start, start + rulebook.shapes[index].duration):
                if (slots >> signed(state.periods[period].slot)) & 1 == 0:
                    continue
                place = signed(lecture.room) if kind == Kernel.ROOMS else period
                loads[place] += 1
                if kind == Kernel.OCCUPIED:
                    summed += loads[place] == 1
                elif kind == Kernel.AT_ONCE:
                    summed += loads[place] > rule.value
                elif kind == Kernel.ROOMS:
                    summed += (loads[place] == 1) & (place != no_room)
                else:
                    raise AssertionError("This Kernel has no branch in of_places.")
    return summed


@kernel
def of_seated(tables: Tables, state: State, rulebook: Rulebook, rule: Record) -> int:
    """The sum of a set rule that can be counted only once every lecture has its room."""
    if rule.reads == Reads.PLACES:
        return of_places(state, rulebook, rule)
    return of_walks(tables, rulebook, rule)


@kernel
def holds(state: State, rulebook: Rulebook, rule: Record, one: Record, other: Record) -> bool:
    """Whether a relation holds between two lectures, the first of which is `rule.one`'s."""
    kind = rule.kernel
    start = signed(one.period)
    other_start = signed(other.period)
    days = abs(signed(state.periods[one.period].day) - signed(state.periods[other.period].day))
    if kind == Kernel.DAYS_APART:
        return days >= rule.value
    end = start + rulebook.shapes[one.course].duration
    other_end = other_start + rulebook.shapes[other.course].duration
    between = max(other_start - end, start - other_end)  # negative if they overlap
    if kind == Kernel.ADJACENT_IF_SAME_DAY:
        return days > 0 or between == 0
    if kind == Kernel.SAME_TIME:
        return start == other_start
    if kind == Kernel.SAME_DAY or kind == Kernel.DAYS_WITHIN:
        return days <= rule.value
    if kind == Kernel.APART:
        return days > 0 or between >= rule.value
    if kind == Kernel.BEFORE:
        return end <= other_start
    if kind == Kernel.BEFORE_IF_SAME_DAY:
        return days > 0 or end <= other_start
    if kind == Kernel.DIRECTLY_BEFORE:
        return days == 0 and end == other_start
    if kind == Kernel.APART_IF_BEFORE:
        return days > 0 or not 0 <= other_start - end < rule.value
    if kind == Kernel.SAME_SLOT:
        return state.periods[one.period].slot == state.periods[other.period].slot
    if kind == Kernel.LEADS or kind == Kernel.LEADS_OR_FOLLOWS:
        rank = rulebook.open_rank
        leads = end <= other_start and rank[end] == rank[other_start]
        follows = other_end <= start and rank[other_end] == rank[start]
        return days == 0 and (leads or (follows and kind != Kernel.LEADS))
    no_room = state.in_room.shape[1] - 1
    in_one_room = one.room == other.room or max(one.room, other.room) == no_room
    if kind == Kernel.SAME_ROOM:
        return in_one_room
    if kind == Kernel.SAME_ROOM_IF_ADJACENT:
        return in_one_room or days > 0 or between != 0
    raise AssertionError("This Kernel has no branch in holds.")


@kernel
def of_lectures(state: State, rulebook: Rulebook, rule: Record) -> int:
    """The sum of a course rule."""
    if rule.kernel == Kernel.WORKING_DAYS:
        return _working_days(state, state.courses[rule.one])
    if rule.kernel == Kernel.DOUBLES:
        return _without_double(state, state.courses[rule.one], rulebook.shapes[rule.one].duration)
    return _of_relation(state, rulebook, rule)


@kernel
def _of_relation(state: State, rulebook: Rulebook, rule: Record) -> int:
    """The pairs that break it, or if it pairs lectures off, those left without a partner.

    One loop counts both, since a second copy of `holds` would lengthen compilation.
    """
    lectures = state.lectures
    ones = state.courses[rule.one]
    others = state.courses[rule.other]
    own = rule.one == rule.other
    broken_pairs = 0
    partnered = 0
    for one in range(ones.first, ones.first + ones.lectures):
        partners = 0
        first = one + 1 if own and not rule.pairs_off else signed(others.first)
        for other in range(first, others.first + others.lectures):
            kept = holds(state, rulebook, rule, lectures[one], lectures[other])
            partners += kept
            broken_pairs += not kept
        if rule.pairs_off:
            if rule.kernel == Kernel.SAME_DAY:  # each earlier one has taken a partner
                partners -= _earlier_that_day(state, ones, one)
            partnered += partners > 0
    if not rule.pairs_off:
        return broken_pairs
    # Among a course's own lectures, the last needs no partner.
    wanted = signed(min(ones.lectures, others.lectures)) - own
    return max(wanted - partnered, 0)


@kernel
def _earlier_that_day(state: State, course: Record, number: int) -> int:
    """Of the course's lectures with lower numbers."""
    day = state.periods[state.lectures[number].period].day
    count = 0
    for other in range(course.first, number):
        count += state.periods[state.lectures[other].period].day == day
    return count


@kernel
def _working_days(state: State, course: Record) -> int:
    days = 0
    for number in range(course.first, course.first + course.lectures):
        days += _earlier_that_day(state, course, number) == 0
    return days


@kernel
def _without_double(state: State, course: Record, duration: int) -> int:
    """The lectures that share their day with another, but adjoin none in their own room."""
    lectures = state.lectures
    alone = 0
    for one in range(course.first, course.first + course.lectures):
        same_day = 0
        paired = False
        for other in range(course.first, course.first + course.lectures):
            if state.periods[lectures[other].period].day == state.periods[lectures[one].period].day:
                same_day += 1
                apart = abs(signed(lectures[other].period) - signed(lectures[one].period))
                paired |= apart == duration and lectures[other].room == lectures[one].room
        alone += same_day > 1 and not paired
    return alone
