"""The penalty terms, as the kernels count them. `model.terms` is their independent twin."""

from fairtt.core.arrays import U32
from fairtt.curriculum.engines.layout import WORD, Course, Lecture, State, Tables
from fairtt.kernels.bits import highest_bit, lowest_bit, popcount, signed
from fairtt.kernels.compiler import entry, kernel


@kernel
def day_penalty(tables: Tables, masks: U32, day: int, group: int) -> int:
    """Isolated lectures, windows and student load: all that depends on one day's mask alone."""
    lectures = 0
    isolated = 0
    first = 0  # slot with a lecture
    last = 0
    for word in range(tables.words):
        row = day * tables.words + word
        mask = signed(masks[row, group])
        neighbours = (mask << 1) | (mask >> 1)
        if word > 0:
            neighbours |= signed(masks[row - 1, group]) >> (WORD - 1)
        if word + 1 < tables.words:
            neighbours |= signed(masks[row + 1, group]) << (WORD - 1)
        if mask:
            if lectures == 0:
                first = word * WORD + lowest_bit(mask)
            last = word * WORD + highest_bit(mask)
            lectures += popcount(mask)
            isolated += popcount(mask & ~neighbours)
    if lectures == 0:
        return 0
    windows = last - first + 1 - lectures
    load = max(tables.daily_min - lectures, lectures - tables.daily_max, 0)
    weights = tables.weights
    return (
        weights.isolated_lectures * isolated
        + weights.windows * windows
        + weights.student_load * load
    )


@entry
def tabulate_days(tables: Tables, every_mask: U32) -> None:
    """Fills `day_penalties`. `every_mask` is [1, mask]: one day, and a group for each mask."""
    for mask in range(len(tables.day_penalties)):
        tables.day_penalties[mask] = day_penalty(tables, every_mask, 0, mask)


@kernel
def working_days_penalty(tables: Tables, course: Course, days: int) -> int:
    return tables.weights.min_working_days * max(course.min_days - days, 0)


@kernel
def seat_penalty(tables: Tables, state: State, lecture: Lecture, room: int) -> int:
    """What the lecture, now without a room, would add: capacity, suitability and stability.

    Stability is charged for a course's first room too; `recount` takes that off once.
    """
    new_room = state.room_count[lecture.course, room] == 0
    stability = tables.weights.room_stability * new_room  # no branch, for speed
    return tables.seat_cost[lecture.row, room] + stability


@kernel
def doubles_penalty(tables: Tables, state: State, course: Course) -> int:
    """For each lecture that shares its day with another, and has none beside it in its room."""
    lectures = state.lectures
    alone = 0
    for one in range(course.first, course.first + course.lectures):
        period = state.periods[lectures[one].period]
        same_day = 0
        paired = False
        for other in range(course.first, course.first + course.lectures):
            beside = state.periods[lectures[other].period]
            if beside.day == period.day:
                same_day += 1
                adjacent = abs(signed(beside.slot) - signed(period.slot)) == 1
                if adjacent and lectures[other].room == lectures[one].room:
                    paired = True
        if same_day > 1 and not paired:
            alone += 1
    return tables.weights.double_lectures * alone


@kernel
def travel_penalty(tables: Tables, state: State, group: int, period: int) -> int:
    """The group's walks to and from its lecture in this period."""
    slot = state.periods[period].slot
    here = state.site[group, period]
    before = state.site[group, period - 1] if slot > 0 else here
    after = state.site[group, period + 1] if slot + 1 < tables.slots else here
    # No branches, which would be hard to predict. Site 0 is a free slot.
    walks = ((before != 0) & (before != here)) + ((after != 0) & (after != here))
    return tables.weights.travel_distance * walks
