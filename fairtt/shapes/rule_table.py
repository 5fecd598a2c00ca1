"""Every kind of limit, relation and closure, with all that the rest of the code asks about it.

A rule is counted by code that shares nothing: by the scorers, by the kernels and by the SAT
relaxation. Each row below holds the first count and names the other two. docs/development.md lists
the steps for adding a limit or a relation.

The kinds' values are stored in instances and their hashes, so they must never change.
"""

from enum import Enum, IntEnum, StrEnum, auto
from typing import NamedTuple

from fairtt.shapes.limits import LimitCount, each_day, whole_week
from fairtt.shapes.relations import (
    RelationCount,
    every_pair,
    paired_back_to_back,
    paired_by,
)


class LimitKind(StrEnum):
    MAX_SLOTS_A_DAY = "max slots a day"
    MIN_SLOTS_A_DAY = "min slots a day"
    MAX_SLOTS_IN_A_ROW = "max slots in a row"
    MAX_DAYS = "max days"
    MIN_DAYS = "min days"
    MAX_GAPS_A_DAY = "max gaps a day"
    MAX_GAPS_A_WEEK = "max gaps a week"
    MAX_SPAN_A_DAY = "max span a day"
    MAX_LATE_SLOTS_A_DAY = "max late slots a day"
    MAX_LATE_SLOTS_A_WEEK = "max late slots a week"
    MAX_LECTURES_A_DAY = "max lectures a day"
    MAX_BUILDING_CHANGES_A_DAY = "max building changes a day"
    MAX_BUILDING_CHANGES_A_WEEK = "max building changes a week"
    MIN_SLOTS_BETWEEN_BUILDINGS = "min slots between buildings"
    MAX_SPAN_BUT_FOR_ONE_SLOT = "max span but for one slot"
    MAX_SLOTS_A_WEEK = "max slots a week"
    MAX_LECTURES_AT_ONCE = "max lectures at once"
    MAX_ROOMS = "max rooms"


class RelationKind(StrEnum):
    SAME_TIME = "same time"
    SAME_DAY = "same day"
    NOT_OVERLAPPING = "not overlapping"
    BEFORE = "before"
    DIRECTLY_BEFORE = "directly before"
    DAYS_APART = "days apart"
    AT_MOST_DAYS_APART = "at most days apart"
    SLOTS_APART = "slots apart"
    SLOTS_APART_IF_BEFORE = "slots apart if before"
    SAME_SLOT = "same slot"
    BEFORE_IF_SAME_DAY = "before if same day"
    ADJACENT_IF_SAME_DAY = "adjacent if same day"
    DIRECTLY_BEFORE_BUT_FOR_BREAKS = "directly before but for breaks"
    ADJACENT_BUT_FOR_BREAKS = "adjacent but for breaks"
    SAME_ROOM = "same room"
    SAME_ROOM_IF_ADJACENT = "same room if adjacent"


class ClosureKind(StrEnum):
    """To whom the periods are closed."""

    EVERYONE = "everyone"
    GROUP = "group"
    COURSE = "course"
    START = "start"  # of a course's lectures, which may still run into the periods
    ROOM = "room"


class Reads(IntEnum):
    """What a kernel needs to know of a timetable, which decides when in a move it is run."""

    DAYS = auto()  # the busy slots of a set of courses, day by day
    BUILDINGS = auto()  # the buildings of a set of courses, period by period
    PLACES = auto()  # the periods and rooms of a set of courses, whose lectures may overlap
    PERIODS = auto()  # the periods of the lectures of one course or two
    ROOMS = auto()  # their rooms too


class Kernel(IntEnum):
    """A sum that `engines/shaped/rules.py` can keep. A new one goes at the end of its section."""

    # Reads.DAYS
    OVER = auto()
    UNDER = auto()
    IN_A_ROW = auto()
    WORKS = auto()
    GAPS = auto()
    SPAN = auto()
    LATE = auto()
    LECTURES = auto()
    ISOLATED = auto()
    # Reads.BUILDINGS
    WALKS = auto()
    HURRIED = auto()
    TRAVEL = auto()
    # Reads.PLACES
    OCCUPIED = auto()
    AT_ONCE = auto()
    ROOMS = auto()
    # Reads.PERIODS
    WORKING_DAYS = auto()
    SAME_TIME = auto()
    SAME_DAY = auto()
    APART = auto()
    BEFORE = auto()
    DIRECTLY_BEFORE = auto()
    DAYS_APART = auto()
    DAYS_WITHIN = auto()
    APART_IF_BEFORE = auto()
    SAME_SLOT = auto()
    BEFORE_IF_SAME_DAY = auto()
    ADJACENT_IF_SAME_DAY = auto()
    LEADS = auto()
    LEADS_OR_FOLLOWS = auto()
    # Reads.ROOMS
    SAME_ROOM = auto()
    SAME_ROOM_IF_ADJACENT = auto()
    DOUBLES = auto()

    @property
    def reads(self) -> Reads:
        if self < Kernel.WALKS:
            return Reads.DAYS
        if self < Kernel.OCCUPIED:
            return Reads.BUILDINGS
        if self < Kernel.WORKING_DAYS:
            return Reads.PLACES
        if self < Kernel.SAME_ROOM:
            return Reads.PERIODS
        return Reads.ROOMS


class LimitClauses(Enum):
    """A way in which `exact/rule_clauses.py` counts a limit's units."""

    BUSY_SLOTS = auto()
    MISSING_SLOTS = auto()
    LONG_RUNS = auto()
    WORKING_DAYS = auto()
    MISSING_DAYS = auto()
    GAPS = auto()
    LATE_SLOTS = auto()
    LECTURES = auto()
    ISOLATED = auto()


class RelationClauses(Enum):
    """A way in which `exact/rule_clauses.py` tells which starts of two lectures go together."""

    SAME_TIME = auto()
    SAME_DAY = auto()
    APART = auto()
    BEFORE = auto()
    DIRECTLY_BEFORE = auto()
    DAYS_APART = auto()
    DAYS_WITHIN = auto()
    APART_IF_BEFORE = auto()
    SAME_SLOT = auto()
    BEFORE_IF_SAME_DAY = auto()
    ADJACENT_IF_SAME_DAY = auto()
    LEADS = auto()
    LEADS_OR_FOLLOWS = auto()


# In place of clauses: the relaxation ignores the rule. Its bounds stay true, but may be weaker.
LEFT_OUT = None


class Bounds(Enum):
    """What a limit's value bounds."""

    EACH_DAY = auto()
    EACH_DAY_BUT_FOR_ONE = auto()  # the first unit of the week is free
    WEEK_FROM_ABOVE = auto()
    WEEK_FROM_BELOW = auto()


class Pairing(Enum):
    """When a relation gives each lecture one partner, rather than hold between every two."""

    NEVER = auto()
    BETWEEN_COURSES = auto()
    ALWAYS = auto()


class WishCost(Enum):
    """Where the kernels and the relaxation find the cost of a weighted closure."""

    START = auto()  # in `Problem.start_cost`
    ROOM = auto()  # in `Problem.room_cost`
    GROUP = auto()  # in a sum over the group's busy slots, since only that group is charged


class Measure(NamedTuple):
    """How the kernels and the relaxation count a limit or a penalty term."""

    kernel: Kernel
    clauses: LimitClauses | None
    bounds: Bounds = Bounds.EACH_DAY
    skips_closed: bool = False  # it counts free slots, but none that is closed to the group
    skips_pauses: bool = False  # it counts walks, but none that ends in a slot after a pause


class LimitRow(NamedTuple):
    counts: LimitCount
    measure: Measure
    offered: bool = False  # by a workbook's lists and messages; any kind can be typed
    maximum: LimitKind | None = None  # of a minimum: the limit whose value it must not exceed


class RelationRow(NamedTuple):
    counts: RelationCount
    kernel: Kernel
    clauses: RelationClauses | None
    offered: bool = False  # by a workbook's lists and messages; any kind can be typed
    least_value: int | None = None  # None if it takes no value
    among_own: bool = False  # it can be asked of the lectures of one course
    pairing: Pairing = Pairing.NEVER
    binds: bool = False  # if it is hard, neither lecture can move without the other
    is_conflict: bool = False  # it asks no more than sharing a group does
    skips_breaks: bool = False  # it gets stricter when a break is opened
    by_week: bool = False  # in a term, it counts only in the weeks that both classes have
    by_clock: bool = False  # it compares times of day, which are no slots if the days differ

    @property
    def takes_value(self) -> bool:
        return self.least_value is not None

    def pairs_off(self, own: bool) -> bool:
        """`own` is for a relation among the lectures of one course."""
        return self.pairing is Pairing.ALWAYS if own else self.pairing is not Pairing.NEVER


class ClosureRow(NamedTuple):
    """Hard closures all end in `Instance.starts` or `Instance.closed_rooms`."""

    wish_cost: WishCost
    verb: str = "is unavailable"
    starts_only: bool = False  # a lecture's first slot alone counts


LIMITS = {
    LimitKind.MAX_SLOTS_A_DAY: LimitRow(
        counts=each_day(lambda day, most: len(day.busy) - most),
        measure=Measure(Kernel.OVER, LimitClauses.BUSY_SLOTS),
        offered=True,
    ),
    LimitKind.MIN_SLOTS_A_DAY: LimitRow(
        counts=each_day(lambda day, least: least - len(day.busy)),
        measure=Measure(Kernel.UNDER, LimitClauses.MISSING_SLOTS),
        offered=True,
        maximum=LimitKind.MAX_SLOTS_A_DAY,
    ),
    LimitKind.MAX_SLOTS_IN_A_ROW: LimitRow(
        counts=each_day(lambda day, most: sum(max(run - most, 0) for run in day.runs)),
        measure=Measure(Kernel.IN_A_ROW, LimitClauses.LONG_RUNS),
        offered=True,
    ),
    LimitKind.MAX_DAYS: LimitRow(
        counts=whole_week(lambda days, most: len(days) - most),
        measure=Measure(Kernel.WORKS, LimitClauses.WORKING_DAYS, Bounds.WEEK_FROM_ABOVE),
        offered=True,
    ),
    LimitKind.MIN_DAYS: LimitRow(
        counts=whole_week(lambda days, least: least - len(days)),
        measure=Measure(Kernel.WORKS, LimitClauses.MISSING_DAYS, Bounds.WEEK_FROM_BELOW),
        offered=True,
        maximum=LimitKind.MAX_DAYS,
    ),
    LimitKind.MAX_GAPS_A_DAY: LimitRow(
        counts=each_day(lambda day, most: day.gaps - most),
        measure=Measure(Kernel.GAPS, LimitClauses.GAPS, skips_closed=True),
        offered=True,
    ),
    LimitKind.MAX_GAPS_A_WEEK: LimitRow(
        counts=whole_week(lambda days, most: sum(day.gaps for day in days) - most),
        measure=Measure(Kernel.GAPS, LimitClauses.GAPS, Bounds.WEEK_FROM_ABOVE, skips_closed=True),
        offered=True,
    ),
    LimitKind.MAX_SPAN_A_DAY: LimitRow(
        counts=each_day(lambda day, most: day.span - most),
        measure=Measure(Kernel.SPAN, LEFT_OUT),
    ),
    LimitKind.MAX_LATE_SLOTS_A_DAY: LimitRow(
        counts=each_day(lambda day, most: day.late - most),
        measure=Measure(Kernel.LATE, LimitClauses.LATE_SLOTS, skips_closed=True),
    ),
    LimitKind.MAX_LATE_SLOTS_A_WEEK: LimitRow(
        counts=whole_week(lambda days, most: sum(day.late for day in days) - most),
        measure=Measure(
            Kernel.LATE, LimitClauses.LATE_SLOTS, Bounds.WEEK_FROM_ABOVE, skips_closed=True
        ),
    ),
    LimitKind.MAX_LECTURES_A_DAY: LimitRow(
        counts=each_day(lambda day, most: day.lectures - most),
        measure=Measure(Kernel.LECTURES, LimitClauses.LECTURES),
    ),
    LimitKind.MAX_BUILDING_CHANGES_A_DAY: LimitRow(
        counts=each_day(lambda day, most: len(day.walks) - most),
        measure=Measure(Kernel.WALKS, LEFT_OUT),
    ),
    LimitKind.MAX_BUILDING_CHANGES_A_WEEK: LimitRow(
        counts=whole_week(lambda days, most: sum(len(day.walks) for day in days) - most),
        measure=Measure(Kernel.WALKS, LEFT_OUT, Bounds.WEEK_FROM_ABOVE),
    ),
    LimitKind.MIN_SLOTS_BETWEEN_BUILDINGS: LimitRow(
        counts=each_day(lambda day, least: sum(slots < least for slots in day.walks)),
        measure=Measure(Kernel.HURRIED, LEFT_OUT),
    ),
    LimitKind.MAX_SPAN_BUT_FOR_ONE_SLOT: LimitRow(
        counts=whole_week(lambda days, most: sum(max(day.span - most, 0) for day in days) - 1),
        measure=Measure(Kernel.SPAN, LEFT_OUT, Bounds.EACH_DAY_BUT_FOR_ONE),
    ),
    LimitKind.MAX_SLOTS_A_WEEK: LimitRow(
        counts=whole_week(lambda days, most: sum(len(day.busy) for day in days) - most),
        measure=Measure(Kernel.OCCUPIED, LimitClauses.BUSY_SLOTS, Bounds.WEEK_FROM_ABOVE),
    ),
    LimitKind.MAX_LECTURES_AT_ONCE: LimitRow(
        counts=each_day(lambda day, most: sum(max(load - most, 0) for load in day.loads)),
        measure=Measure(Kernel.AT_ONCE, LEFT_OUT),
    ),
    LimitKind.MAX_ROOMS: LimitRow(
        counts=whole_week(lambda days, most: len({r for day in days for r in day.rooms}) - most),
        measure=Measure(Kernel.ROOMS, LEFT_OUT, Bounds.WEEK_FROM_ABOVE),
    ),
}

RELATIONS = {
    RelationKind.SAME_TIME: RelationRow(
        counts=paired_by(lambda held: (held.day, held.slot)),
        kernel=Kernel.SAME_TIME,
        clauses=RelationClauses.SAME_TIME,
        offered=True,
        pairing=Pairing.BETWEEN_COURSES,
        binds=True,
    ),
    RelationKind.SAME_DAY: RelationRow(
        counts=paired_by(lambda held: held.day),
        kernel=Kernel.SAME_DAY,
        clauses=RelationClauses.SAME_DAY,
        offered=True,
        among_own=True,
        pairing=Pairing.BETWEEN_COURSES,
    ),
    RelationKind.NOT_OVERLAPPING: RelationRow(
        counts=every_pair(lambda pair: pair.days > 0 or pair.between >= 0),
        kernel=Kernel.APART,
        clauses=RelationClauses.APART,
        offered=True,
        among_own=True,
        is_conflict=True,
        by_week=True,
    ),
    RelationKind.BEFORE: RelationRow(
        counts=every_pair(
            lambda pair: (pair.one.day, pair.one.end) <= (pair.other.day, pair.other.slot)
        ),
        kernel=Kernel.BEFORE,
        clauses=RelationClauses.BEFORE,
        offered=True,
    ),
    RelationKind.DIRECTLY_BEFORE: RelationRow(
        counts=paired_back_to_back,
        kernel=Kernel.DIRECTLY_BEFORE,
        clauses=RelationClauses.DIRECTLY_BEFORE,
        offered=True,
        among_own=True,
        pairing=Pairing.ALWAYS,
        binds=True,
    ),
    RelationKind.DAYS_APART: RelationRow(
        counts=every_pair(lambda pair: pair.days >= pair.value),
        kernel=Kernel.DAYS_APART,
        clauses=RelationClauses.DAYS_APART,
        offered=True,
        least_value=1,
        among_own=True,
    ),
    RelationKind.AT_MOST_DAYS_APART: RelationRow(
        counts=every_pair(lambda pair: pair.days <= pair.value),
        kernel=Kernel.DAYS_WITHIN,
        clauses=RelationClauses.DAYS_WITHIN,
        least_value=0,
        among_own=True,
    ),
    RelationKind.SLOTS_APART: RelationRow(
        counts=every_pair(lambda pair: pair.days > 0 or pair.between >= pair.value),
        kernel=Kernel.APART,
        clauses=RelationClauses.APART,
        least_value=1,
        among_own=True,
        by_week=True,
    ),
    RelationKind.SLOTS_APART_IF_BEFORE: RelationRow(
        counts=every_pair(lambda pair: pair.days > 0 or not 0 <= pair.wait < pair.value),
        kernel=Kernel.APART_IF_BEFORE,
        clauses=RelationClauses.APART_IF_BEFORE,
        least_value=1,
        by_week=True,
    ),
    RelationKind.SAME_SLOT: RelationRow(
        counts=every_pair(lambda pair: pair.one.slot == pair.other.slot),
        kernel=Kernel.SAME_SLOT,
        clauses=RelationClauses.SAME_SLOT,
        among_own=True,
        by_clock=True,
    ),
    RelationKind.BEFORE_IF_SAME_DAY: RelationRow(
        counts=every_pair(lambda pair: pair.days > 0 or pair.wait >= 0),
        kernel=Kernel.BEFORE_IF_SAME_DAY,
        clauses=RelationClauses.BEFORE_IF_SAME_DAY,
        by_week=True,
    ),
    RelationKind.ADJACENT_IF_SAME_DAY: RelationRow(
        counts=every_pair(lambda pair: pair.days > 0 or pair.adjacent),
        kernel=Kernel.ADJACENT_IF_SAME_DAY,
        clauses=RelationClauses.ADJACENT_IF_SAME_DAY,
        among_own=True,
        by_week=True,
    ),
    RelationKind.DIRECTLY_BEFORE_BUT_FOR_BREAKS: RelationRow(
        counts=every_pair(lambda pair: pair.leads),
        kernel=Kernel.LEADS,
        clauses=RelationClauses.LEADS,
        binds=True,
        skips_breaks=True,
    ),
    RelationKind.ADJACENT_BUT_FOR_BREAKS: RelationRow(
        counts=every_pair(lambda pair: pair.leads or pair.follows),
        kernel=Kernel.LEADS_OR_FOLLOWS,
        clauses=RelationClauses.LEADS_OR_FOLLOWS,
        binds=True,
        skips_breaks=True,
    ),
    RelationKind.SAME_ROOM: RelationRow(
        counts=every_pair(lambda pair: pair.in_one_room),
        kernel=Kernel.SAME_ROOM,
        clauses=LEFT_OUT,
        among_own=True,
    ),
    RelationKind.SAME_ROOM_IF_ADJACENT: RelationRow(
        counts=every_pair(lambda pair: pair.in_one_room or not pair.adjacent),
        kernel=Kernel.SAME_ROOM_IF_ADJACENT,
        clauses=LEFT_OUT,
        among_own=True,
        by_week=True,
    ),
}

CLOSURES = {
    ClosureKind.EVERYONE: ClosureRow(WishCost.START),
    ClosureKind.GROUP: ClosureRow(WishCost.GROUP),
    ClosureKind.COURSE: ClosureRow(WishCost.START),
    ClosureKind.START: ClosureRow(WishCost.START, verb="may not start", starts_only=True),
    ClosureKind.ROOM: ClosureRow(WishCost.ROOM),
}

OFFERED_LIMITS = tuple(kind.value for kind, row in LIMITS.items() if row.offered)
OFFERED_RELATIONS = tuple(kind.value for kind, row in RELATIONS.items() if row.offered)
