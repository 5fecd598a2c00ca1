"""The arrays that the kernels work on.

Costs are weighted. A set of classes is a row of 64-bit *words*, with one bit for each class. A pair
of fields `first_x` and `end_x` is a range of the array of that name.

Two stand-ins spare the loops a branch. `Tables.no_class` meets nothing, and fills unused seats.
`Tables.no_room` is at no distance from any room, and is never occupied.
"""

from enum import IntEnum
from typing import NamedTuple

from fairtt.core.arrays import F64, I32, I64, U16, U32, Bools, Records
from fairtt.kernels.records import record

NONE = -1
HARD = -1  # in place of a cost
UNLIMITED = 1 << 40
MOST_STEPS = 24  # classes that one move can take along
MOST_HURT = 128  # new clashes of students that one move can try to mend


class Rule(IntEnum):
    """The distributions that are looked up by class. `PAIR_RULE` has the other two."""

    SAME_START = 0
    SAME_TIME = 1
    DIFFERENT_TIME = 2
    SAME_DAYS = 3
    DIFFERENT_DAYS = 4
    SAME_WEEKS = 5
    DIFFERENT_WEEKS = 6
    OVERLAP = 7
    PRECEDENCE = 8
    WORK_DAY = 9
    MIN_GAP = 10
    SAME_ROOM = 11
    DIFFERENT_ROOM = 12
    MAX_DAYS = 13
    MAX_DAY_LOAD = 14
    MAX_BREAKS = 15
    MAX_BLOCK = 16


TIME = record(
    weeks="i8",
    days="i4",
    start="i2",
    end="i2",
    # Its rows of `State.by_time`: see `nearby.py`.
    days_row="u4",
    weeks_row="u4",
    started_row="u4",
    unended_row="u4",
    strictly_started_row="u4",
    strictly_unended_row="u4",
    first_started_row="i4",
    end_unended_row="i4",
)
# A class's times and rooms are sorted by cost, less that of the cheapest.
OPTION = record(cost="i8", choice="u4")  # a place in `Tables.times`, or a room
# One class's side of a pair in a distribution.
LINK = record(cost="i8", other="u4", value="i2", rule="u1", listed_first="?")
# What SameAttendees and NotOverlap ask of a pair, all together.
PAIR_RULE = record(clash_cost="i8", overlap_cost="i8")
# A distribution with an excess.
LIMIT = record(
    penalty="i8",  # unweighted, or HARD
    rule="i4",
    most="i4",
    gap="i4",  # the longest within a block
    first_member="i4",
    end_member="i4",
    first_week_group="i4",
    end_week_group="i4",
)
# Weeks that no time of a limit's classes tells apart.
WEEK_GROUP = record(week="i8", size="i8")  # the bit of one of them
CLASS = record(
    first_time="i4",
    end_time="i4",
    first_room="i4",
    end_room="i4",
    first_link="i4",
    first_room_link="i4",  # the links on times end here
    end_link="i4",
    first_limit="i4",
    end_limit="i4",
    first_ruled_word="i4",
    end_ruled_word="i4",
    first_roster="i4",
    capacity="i4",
    parent="i4",
    subpart="u4",
    home_time="i4",  # its option in the start; NONE if it has none to keep; else see `away`
    home_room="i4",
    flexible="?",  # its students could take another class
)
SUBPART = record(
    below="i8",  # a bit for its own position and those of all its descendants
    first_section="i4",
    end_section="i4",
    position="i4",  # in its config, in which parents come first
    config="u4",
)
CONFIG = record(
    first_subpart="i4",
    end_subpart="i4",
    first_section="i4",  # of the whole course
    end_section="i4",
    has_others="?",
    is_tree="?",  # all classes of a subpart have their parents in one other subpart
)
# A student's course is a *request*. It has a seat for each subpart of its largest config.
SEAT = record(student="u4", first="i4", width="i2", has_home="?")  # `first`: of the request

# Where a class is. An unplaced one has no days, and ends at 0.
SPOT = record(
    weeks="i8",
    days="i4",
    start="i2",
    end="i2",
    room="u4",
    time="u4",
    time_option="i4",
    room_option="i4",
)
STEP = record(moved="u4", evicted_by="i4")
HURT = record(energy="f8", seat="u4", other_seat="u4")
# The move in hand, and how far the lists of `State` are filled.
MOVE = record(
    rule_total="i8",  # what it adds to the total, but for students' clashes
    clashes="i8",  # what it adds to those
    changes="i8",
    meets_students="?",  # some student has a clash with a moved class, before or after
    steps="i8",
    rivals="i8",
    rival_load="i8",
    rival_mark="i8",
    bearable_cost="f8",  # a pair that costs more than this makes a rival
    bearable_clashes="f8",
    limits="i8",
    hurt="i8",
    charged="i8",
    reseated="i8",
    payers="i8",
    returnable="i8",  # NONE until they are listed
    unsaved="i8",
)


class Tables(NamedTuple):
    """What does not change."""

    no_class: int
    no_room: int
    days: int
    weeks: int
    student_weight: int
    distribution_weight: int
    least_total: int  # of the cheapest times and rooms, which the options' costs leave out
    max_changes: int
    fair: bool  # the best timetable is the fairest, and not the cheapest
    times: Records  # TIME [time]
    patterns: I64  # [row]: the days or weeks of the first rows of `State.by_time`
    first_weeks_row: int
    travel: U16  # [room, room]
    closed: Bools  # [time, room]
    classes: Records  # CLASS [class]
    movable: U32  # the classes that have a choice
    time_options: Records  # OPTION
    room_options: Records  # OPTION
    links: Records  # LINK
    ruled: I64  # [class, word]: those with which it has a PAIR_RULE
    ruled_before: U32  # [class, word]: the bits of `ruled` before this word, row by row
    pair_rules: Records  # PAIR_RULE [bit of `ruled`]
    may_share: I64  # [class, word]: those with which it could share a student
    may_share_before: U32  # [class, word]
    sharing_words: U32  # those of `may_share` that are not 0, by class
    first_sharing_word: I64  # [class + 1]
    room_words: U32  # those with a class that may use the room, by room
    first_room_word: I64  # [room + 1]
    limits: Records  # LIMIT
    members: U32  # classes, by limit
    week_groups: Records  # WEEK_GROUP
    limits_of: U32  # limits, by class
    configs: Records  # CONFIG
    subparts: Records  # SUBPART
    sections: U32  # classes, by subpart
    seats: Records  # SEAT [seat], by student
    first_seat: I32  # [student + 1]
    flexible_seats: U32  # those of courses that can be taken in several ways
    home_class: U16  # [seat]: in the start


class State(NamedTuple):
    """The timetable in hand. A move changes it at once, and is then taken or taken back."""

    tally: Records  # TALLY [1]
    histogram: I32  # [penalty]
    best_histogram: I32
    level_energy: F64  # [penalty]
    weights: F64  # [student]
    floors: I32  # [student]
    penalty: I32  # [student]: their clashes
    spots: Records  # SPOT [class + 1]
    in_room: I64  # [room, word]
    seat_class: U16  # [seat]
    roster: U32  # seats, by class
    roster_size: I32  # [class]
    roster_place: U32  # [seat]

    # As of the last move that was taken
    settled: Records  # SPOT [class + 1]
    by_time: I64  # [row, word]: see `nearby.py`
    sharing: I64  # [class, word]: those with which it shares a student
    shared: I32  # [bit of `may_share`]: how many
    excess: I64  # [limit]
    payers: U32  # the students whose penalty is above their floor
    payer_place: I32  # [student], or NONE
    placement: U16  # each class's time, then its room, among its own options; then `seat_class`
    best_placement: U16
    unsaved: U32  # the entries in which those two may differ
    is_unsaved: Bools  # [entry]

    # The move in hand. An `x_stamp` equals the move's stamp for what is in the list x.
    move: Records  # MOVE [1]
    steps: Records  # STEP
    step_stamp: I64  # [class]
    moving: I64  # [word]: the classes of `steps`
    looked_at: Records  # TIME [1]: see `nearby.look_near`
    rivals: U32  # classes in the way of the place that is being priced
    rival_mark: I64  # [class]
    limits: U32  # those whose excess was counted anew
    limit_stamp: I64  # [limit]
    new_excess: I64  # [limit]
    day: U32  # the members of a limit on one day
    hurt: Records  # HURT
    charged: U32  # students
    charged_stamp: I64  # [student]
    level_change: I32  # [penalty]: zeros
    settled_penalty: I32  # [student]
    reseated: U32  # seats
    reseated_stamp: I64  # [seat]
    returnable: U32  # classes, and seats after them: see `changes.py`
    wanted: U16  # [position]: the classes that a student is to take
    offered: U16  # [position]: those that their partner in a swap is to take


class Heat(NamedTuple):
    """The energy of one slice, and its mix of moves. Chances are out of 256."""

    temperature: float
    total_weight: float
    levels: int  # the entries of `level_energy` in use
    clash_price: float  # the least energy of one more clash
    change_price: float
    max_worst: int
    holds_allocation: bool
    student_moves: int
    aimed_student_moves: int  # of those, at a student who pays
    aimed_class_moves: int
    room_moves: int  # of class moves, at the same time
    evicting_moves: int  # of the others, into a room chosen whether it is free or not
    soft_evicting_moves: int  # of class moves, in which a dear neighbour is evicted too
    student_heat: float  # the share of the temperature at which students move alone
    mending_moves: int  # of class moves, with students who follow
    mendable_share: float  # of the price of a clash, if a student may be able to leave it
    mending_tries: int
    partners: int  # that are asked for a swap which helps the first student
    first_tries: int  # times, for a chain's first class
    later_tries: int
    most_rivals: int
    most_steps: int
    rival_price: float  # the energy expected of an eviction
    hope: float  # the energy that a chain may be short of while it still evicts
