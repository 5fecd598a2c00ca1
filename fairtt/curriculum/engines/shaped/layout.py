"""The arrays that hold an instance's shapes, and what the timetable in hand makes of them.

Every term and rule that is more than a cost on a start or a room is a RULE. It keeps a sum, and is
broken by as many units as that sum is outside its range. There are two sorts:

- A *set rule* reads the days, buildings or places of a *course set*: a group's courses, or those
  that a limit picks out. Rules on the same courses share one set, and so one mask a day. A mask
  means nothing where lectures overlap, so the rules for such sets read places.
- A *course rule* reads the lectures of one course or two. Every relation is one.

A soft rule adds its weight per unit to its *charged groups*. A hard rule may be broken on the way,
at the cost of its *constraint weight* (`price`), which rises for as long as it stays broken.
"""

from typing import NamedTuple

from fairtt.core.arrays import I32, I64, U16, U32, Records
from fairtt.kernels.records import record

NO_LIMIT = 1 << 30

RULE = record(
    kernel="u1",  # a `rule_table.Kernel`
    reads="u1",  # a `rule_table.Reads`
    in_total="u1",  # whether its penalty is part of the total, as a teacher's terms are not
    binds="u1",  # a hard relation whose lectures move together
    value="i4",  # what the kernel compares each day or pair with
    low="i4",  # the range of its sum
    high="i4",
    weight="i4",  # 0 for a hard rule
    slot_set="u4",  # this and the next: of a set rule
    course_set="u4",
    one="u2",  # this and the next: the courses of a course rule
    other="u2",
    groups_from="u4",  # in `charged_groups`
    groups_to="u4",
    sum="i4",
    trial="i4",  # the sum after the move
    position="u4",  # in `broken`, while it is there
    pairs_off="u1",  # a relation that gives each lecture one partner
    stamp="i8",  # equals `tally.stamp` once the move has scored it
    price="f8",  # a hard rule's constraint weight: the energy of one unit, in temperatures
)
COURSE_SET = record(
    rules_from="u4",  # in `rules`: first those that read days,
    walks_from="u4",  # and from here those that read buildings or places
    rules_to="u4",
    courses_from="u4",  # in `set_courses`
    courses_to="u4",
    counts_lectures="u4",  # in place of a mask it keeps their number, since they may overlap
    stamp="i8",  # equals `tally.stamp` once the move has touched it
)
COURSE_SHAPE = record(
    duration="i4",
    choices="u2",  # rooms that it may have
    has_partners="u2",  # one of its rules binds
    sets_from="u4",  # in `sets_of`
    sets_to="u4",
    rules_from="u4",  # in `rules_of`: first those that read periods,
    room_rules_from="u4",  # and from here those that read rooms too
    rules_to="u4",
)
BALANCE = record(
    broken="i8",  # hard rules, now
    breaking="i8",  # how many more the move would break
    course_sets="i8",  # this and the next two: how many the move has touched
    rules="i8",
    groups="i8",
    infeasible_rounds="i8",  # since the timetable was last feasible
)


class Rulebook(NamedTuple):
    walks: bool  # whether any rule reads buildings, and so `set_rooms` is kept
    places: bool  # whether any rule reads places
    round_length: int  # moves between two adjustments of the constraint weights
    shapes: Records  # COURSE_SHAPE [course]
    sets_of: U32  # each course's course sets, one list after the other
    rules_of: U32  # each course's course rules, as places in `rules`, likewise
    set_courses: U16  # each course set's courses, likewise
    charged_groups: U32  # each rule's groups, likewise
    slot_sets: I64  # [slot set, day]: a mask of the slots that a rule counts
    start_cost: I32  # [course, period]; FORBIDDEN where a lecture may not start
    room_cost: I32  # [room, period + 1]: the wishes on the room, summed up to the period
    open_rank: I32  # [period + 1]: how many periods before it are no break
    known_building: U16  # [room]: its building, from 1; 0 if the instance does not say
    hard: U32  # [hard rule]: its place in `rules`
    # From here on, each chain has its own.
    balance: Records  # BALANCE [1]
    rules: Records  # RULE [rule]
    course_sets: Records  # COURSE_SET [course set]
    masks: I64  # [course set, day]: a bit for each busy slot
    shifts: I64  # [course set, day]: what the move adds to `masks`
    room_masks: I64  # [day, room]: taken or closed; the last room is none, and always free
    set_rooms: U16  # [course set, period]: the room, or EMPTY
    loads: I32  # [period or room]: scratch space, in which a rule counts its lectures
    sides: I32  # [lecture + 1]: which way each step of a Kempe chain goes
    touched_sets: U32  # [course set + 1]: by the move
    touched_rules: U32  # [rule + 1]: by the move
    broken: U32  # [rule + 1]: the hard rules that are broken now
    last_feasible: U16  # [2, lecture]: the last feasible placement
