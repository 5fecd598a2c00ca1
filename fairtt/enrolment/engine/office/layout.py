"""The arrays that the kernels work on.

Sections are numbered offering by offering, series section by section, and classes series by series.
A pair of fields `first_x` and `end_x` is a range of the array of that name, or of `Tables.links`.

A *seat* is a party's place in one section of an offering. A teacher has one in each section.

An *item* is what is counted afresh when a move touches it. The items are the parties, and then the
sections, the relations, and the limits that are no party's. The last two are the *rules*.

A *conflict* is a pair of classes in one room at once, or a clash of a group or a teacher. Conflicts
are in no item: a move finds them among the classes at the times that it leaves and takes.
"""

from typing import NamedTuple

from fairtt.core.arrays import F64, I32, I64, U16, U32, Bools, Records
from fairtt.kernels.records import record

NONE = -1
HARD = -1  # in place of a weight
UNLIMITED = 1 << 40
FORBIDDING = 1e30  # a price that nothing outweighs
CERTAIN = 256  # a chance
MOST_STEPS = 64  # classes that one move can take along
MOST_HURT = 96  # new clashes of students that one move can try to mend
# `State.shared` holds two numbers. Below this bit are the students, and from it on all others.
HARD_BIT = 20
STUDENTS = (1 << HARD_BIT) - 1

TIME = record(
    weeks="i8",
    week_groups="i8",  # a bit for each of `Tables.week_groups`
    days="i4",
    start="i2",
    end="i2",
    period="i4",  # the first
    first_meeting="i4",
    end_meeting="i4",
    # In `Tables.links`: the periods that it occupies, and then those within any travel of it.
    first_period="i4",
    end_period="i4",
    end_nearby="i4",
)
MEETING = record(mask="i8", day="i2", slot="i2", end="i2")  # `end` is the slot after its last
# A class's times are sorted by their first periods, and its rooms by how well they suit it.
# A cost is that of its wishes in one week; for a room, of one meeting.
TIME_OPTION = record(cost="i8", time="i4", period="i4")
ROOM_OPTION = record(cost="i8", room="i4")
ROOM = record(capacity="i8", building="i4", wishes="i4")  # building 0 is unknown; a row of wishes
CLASS = record(
    first_time="i4",
    end_time="i4",
    first_room="i4",
    end_room="i4",
    series="i4",
    home_time="i4",  # in the start; NONE if it has none there
    home_room="i4",
)
SERIES = record(first_class="i4", end_class="i4", section="i4", spread="i4")
SECTION = record(
    limit="i8",
    seats="i8",
    first_series="i4",
    end_series="i4",
    first_class="i4",
    end_class="i4",
    first_sibling="i4",  # the sections of its offering
    end_sibling="i4",
    first_rule="i4",  # items
    end_rule="i4",
    first_roster="i4",
    counts_heads="?",  # its attendees' sizes come on top of `seats`
    is_watched="?",  # some party of its offering is
)
PARTY = record(
    first_seat="i4",
    end_seat="i4",
    first_limit="i4",
    end_limit="i4",
    wishes="i4",  # a row of `Tables.wishes`
    size="i4",
    places="i4",  # that it takes in a section
    is_student="?",
    is_teacher="?",
    is_watched="?",  # it can break a hard rule that is no conflict
)
LIMIT = record(
    weight="i8",
    value="i8",  # these four are as `kernels.days` reads them
    low="i8",
    high="i8",
    kernel="i4",
    counted="i4",  # a row of `Tables.counted`
    first_series="i4",  # those that count
    end_series="i4",
    counts_all="?",  # all series of its party do
    skips_closed="?",
)
RELATION = record(
    weight="i8",
    value="i8",
    kernel="i4",
    one="i4",
    other="i4",
    pairs_off="?",
    by_week="?",
    ties_times="?",  # its classes had better move together
    ties_rooms="?",
)


class Tables(NamedTuple):
    """What no move changes. A last room stands for none: it is never full, and never taken."""

    times: Records
    meetings: Records
    time_options: Records
    room_options: Records
    rooms: Records
    classes: Records
    series: Records
    sections: Records
    parties: Records
    limits: Records  # first those that are no party's
    relations: Records
    links: I32
    week_groups: I64  # [group]: how many weeks; no time tells them apart
    closed: I64  # [party, day]: slots; a last row has those that are closed to everyone
    closed_rooms: I64  # [room, day]: slots
    counted: I64  # [row, day]: slots
    wishes: I64  # [row, period]: the cost of using it; row 0 costs nothing
    travel: I32  # [room, room]
    hurried: Bools  # [building, building]: a walk between them can be hurried
    movable: I32  # classes
    free_seats: I32  # those with a choice
    terms: Records  # TERMS [1]


TERMS = record(
    clashes="i8",
    room_capacity="i8",  # or HARD
    windows="i8",
    twice_a_day="i8",
    hurried_walks="i8",
    walking="i8",  # a shorter pause makes a walk hurried
    weeks="i8",
    width="i8",
    first_stakeholder="i8",
    end_stakeholder="i8",
    max_changes="i8",
    has_start="?",
    limits_rooms="?",  # a party's item depends on its rooms, and not on their buildings alone
)

# Where a class is.
SPOT = record(
    weeks="i8",
    seen="i8",  # by which survey
    days="i4",
    start="i2",
    end="i2",
    section="i4",
    room="i4",
    time="i4",
    time_option="i4",
    room_option="i4",
    price="f4",  # of its conflicts; a pair has the mean of two
    is_flexible="?",  # its offering has other sections
    is_queued="?",  # in the move in hand
    is_lifted="?",  # it is not where `State.held` has it
)
SEAT = record(
    party="i4",
    section="i4",
    settled="i4",  # its section before the move in hand
    home="i4",  # its section in the start, or NONE
    is_free="?",
)
FILL = record(places="i8", heads="i8", roster="i8")  # of a section; `roster` counts settled seats
ITEM = record(
    cost="i8",  # in the total
    level="i8",  # of a party
    broken="i8",  # units of hard rules
    stamp="i8",
    price="f8",  # of one of those
    changes="i4",  # of a section's classes
    clashes="i4",  # of a student: pairs of classes
)
# One class of a move. `tries` random times are compared if it has no option yet.
STEP = record(moved="i4", time_option="i4", room_option="i4", tries="i4")
HURT = record(seat="i4", other_seat="i4")  # two seats of a student, whose classes now clash
# A meeting, for counting.
HELD = record(mask="i8", week_groups="i8", index="i4", day="i2", slot="i2", end="i2")
# The move in hand: the lengths of its lists, and what it adds to each figure.
MOVE = record(
    stamp="i8",
    survey="i8",
    steps="i8",
    lifted="i8",
    placed="i8",
    met="i8",
    hurt="i8",
    reseated="i8",
    touched="i8",
    broken="i8",
    priced="f8",  # the same, with each unit at its price
    fixed_clashes="i8",  # of students, by their `State.clash_weights`
    mendable_clashes="i8",  # those that another section might avoid
    changes="i8",
    total="i8",
)
# Of the timetable in hand.
BALANCE = record(broken="i8", clashes="i8", unsaved="i8")


class State(NamedTuple):
    """A placement is each class's time option, then its room option, then each seat's section.

    Each counts from the first that it may have. All lists that outlast a move are sorted, so that
    the search depends on nothing but the placement and the tally.
    """

    tally: Records
    histogram: I32
    best_histogram: I32
    balance: Records  # [1]
    placement: U16
    best_placement: U16
    unsaved: I32  # where the two may differ
    is_unsaved: Bools
    spots: Records
    seats: Records
    fills: Records
    items: Records
    held: I32  # [period, 1 + class]: their number, and then the classes that occupy it
    rosters: I32  # seats
    shared: U32  # [section, section]: those who are in both; see HARD_BIT
    clash_weights: I32  # [party]: what it adds to `shared`, where a section has siblings
    conflicts: I32  # [class], as of the last loading

    weights: F64  # [party]
    level_energy: F64
    aims: I32  # parties who pay much
    culprits: I32  # classes that break hard rules
    relief: F64  # [class]: the price of the broken items that it is part of
    strays: I32  # classes and seats that have left their homes; seats count on from classes

    move: Records  # [1]
    steps: Records
    origins: Records  # [step]: the spot that it left
    met: I32  # the classes of the last survey
    room_marks: I64  # [room]: the last survey in which it was taken
    hurt: Records
    reseated: I32
    touched: I32  # items
    before: Records  # [touched]: the item as it was
    rule_marks: I64  # [item]: the last survey in which a party was charged for it
    chosen: I32  # [2, class]: a party's classes, and those that a limit counts
    agenda: Records  # HELD [day, meeting]
    agenda_sizes: I32
    related: Records  # HELD [2, meeting]
    keys: I64  # [2, meeting]
    slot_counts: I32  # [2, slot]: the meetings that a limit counts in it, and their building
    level_change: I32  # [level]: zeros


class Heat(NamedTuple):
    """What one slice minimises, and by which moves. Chances are out of CERTAIN."""

    temperature: float
    total_weight: float
    levels: int  # of `State.level_energy` that are in use
    hard_price: float
    change_price: float
    clash_price: float  # about what a student's clash costs; while `is_building`, exactly
    hope: float  # what the figures that are counted last may give back
    max_worst: int
    is_fair: bool  # the best timetable is chosen by its allocation
    holds_allocation: bool
    spares_all: bool  # with that: nobody may be worse off, unless two merely change places
    is_building: bool  # no penalties of parties are kept, and it stops once nothing clashes

    aims: int  # the lengths of the state's three lists
    culprits: int
    strays: int
    aimed_moves: int
    homing_moves: int
    seat_moves: int
    seat_heat: float  # their share of the temperature
    room_moves: int
    evicting_moves: int  # classes that are in conflict with a moved one move on
    clearing_moves: int  # of those: so do the classes whose students would clash
    mending_moves: int  # students who would clash try other sections
    mendable_share: float  # of their clashes, that is expected to remain
    first_tries: int
    later_tries: int
    most_rivals: int
    most_steps: int
    section_tries: int
    partners: int
