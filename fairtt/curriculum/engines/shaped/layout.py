"""The arrays that hold an instance's shapes, and what the timetable in hand makes of them.

Every term and rule that is more than a price on a start or a room is a RULE. It keeps a sum,
and is broken by as much as that sum is outside its range.
"""

from typing import NamedTuple

from fairtt.curriculum.engines.layout import Array
from fairtt.kernels.records import record

# What a rule sums over the days of a watch, from the day's mask:
OVER, UNDER, IN_A_ROW, WORKS, GAPS, SPAN, LATE, LECTURES, ISOLATED = range(9)
# from the watch's buildings:
WALKS, HURRIED, TRAVEL = range(9, 12)
# and from the lectures of one course or two, of which the last three need their rooms:
(
    SPREAD, SAME_TIME, SAME_DAY, APART, BEFORE, DIRECTLY_BEFORE, DAYS_APART, DAYS_WITHIN,
    APART_IF_BEFORE, SAME_SLOT, BEFORE_IF_SAME_DAY, ADJACENT_IF_SAME_DAY, LEADS, LEADS_OR_FOLLOWS,
    SAME_ROOM, SAME_ROOM_IF_ADJACENT, DOUBLES,
) = range(12, 29)  # fmt: skip

NO_LIMIT = 1 << 30

RULE = record(
    kind="u2",
    counted="u2",  # in the total
    value="i4",
    low="i4",
    high="i4",
    weight="i4",  # 0 for a hard rule
    row="u4",  # of `slot_sets`
    watch="u4",
    one="u2",  # the courses of a relation
    other="u2",
    groups_from="u4",  # in `bearers`
    groups_to="u4",
    sum="i4",
    trial="i4",
    position="u4",  # in `broken`, while it is there
    stamp="i8",
    price="f8",  # of breaking a hard rule by one, in temperatures
)
# Courses whose days are followed together: a group's, or those that a limit picks out.
WATCH = record(
    rules_from="u4",
    walks_from="u4",  # its rules on buildings come last
    rules_to="u4",
    courses_from="u4",
    courses_to="u4",
    counts="u4",  # its "mask" is the number of lectures, which may overlap
    stamp="i8",
)
SPAN_OF_COURSE = record(
    duration="i4",
    choices="u2",  # rooms that it may have
    bound="u2",  # a hard relation makes it move with another lecture
    watches_from="u4",
    watches_to="u4",
    ties_from="u4",
    room_ties_from="u4",
    ties_to="u4",
)
BALANCE = record(
    broken="i8",  # hard rules, now
    breaking="i8",  # how many more the move would break
    watches="i8",  # this and the next two: how many the move has touched
    rules="i8",
    groups="i8",
    infeasible_rounds="i8",  # rounds of pricing since the timetable was last feasible
)


class Rulebook(NamedTuple):
    walks: bool  # whether `sites` is kept
    round_length: int  # moves between two adjustments of the prices
    spans: Array  # SPAN_OF_COURSE [course]
    watches_of: Array  # u4: each course's watches
    ties_of: Array  # u4: each course's relations, as places in `rules`
    watched: Array  # u2: each watch's courses
    bearers: Array  # u4: each rule's groups
    slot_sets: Array  # i8 [row, day]: the slots that a rule counts, or that are open to it
    start_cost: Array  # i4 [course, period]; FORBIDDEN where a lecture may not start
    room_cost: Array  # i4 [room, period + 1]: the wishes on the room, summed up to the period
    open_rank: Array  # i4 [period + 1]: how many periods before it are no break
    sited: Array  # u2 [room]: its building if that is known, else 0
    hard: Array  # u4: the hard rules
    # From here on, each chain has its own.
    balance: Array  # BALANCE [1]
    rules: Array  # RULE [rule]
    watches: Array  # WATCH [watch]
    masks: Array  # i8 [watch, day]
    shifts: Array  # i8 [watch, day]: what the move adds to `masks`
    room_masks: Array  # i8 [day, room]: taken or closed; the last room is none, and always free
    sites: Array  # u2 [watch, period]: the room, or EMPTY
    touched_watches: Array  # u4 [watch]
    touched_rules: Array  # u4 [rule]
    broken: Array  # u4 [rule]
    last_feasible: Array  # u2 [2, lecture]: the last feasible placement
