"""The arrays that the kernels work on.

Indices are stored unsigned, which spares numba its test for negative indices.
"""

from typing import Any, NamedTuple

from fairtt.kernels.records import record

Array = Any

EMPTY = 0xFFFF  # no lecture, period or room
FORBIDDEN = 1 << 30  # the seat cost of a room that a lecture may not have
WORD = 32  # slots per word of a day mask

# An entry of `State.clashes` holds, from the top: the sum of the clashing lectures' numbers
# (16 bits), which names the lecture when there is one; two flags; and their count.
CLOSED = 0x8000
OWN = 0x4000
COUNT = 0x3FFF


PERIOD = record(day="u2", slot="u2", word="u4", bit="u4", load="u4")
COURSE = record(
    first="u2",  # its lectures are numbered from here
    lectures="u2",
    open_count="u2",
    wants_doubles="u2",
    open_from="u4",
    groups_from="u4",
    groups_to="u4",
    rivals_from="u4",
    rivals_to="u4",
    min_days="i4",
    days="i4",  # working days now
    doubles="i4",  # double-lecture penalty now
)
LECTURE = record(
    course="u2",
    row="u2",  # of `seat_cost`: the course's, unless the lecture has a room pin of its own
    period="u2",
    room="u2",
    cheapest="i4",  # the least entry of its row
    pinned="u4",
    stamp="i8",  # equals `tally.stamp` while the lecture is in the move
)
GROUP = record(
    penalty="i8",
    trial="i8",  # the penalty after the move, if `stamp` is current
    stamp="i8",
    weight="f8",  # its factor in the energy; 0 for a group that is no stakeholder
    excused="i8",  # the part of its penalty that costs no energy
)
STEP = record(
    lecture="u2",
    period="u2",
    room="u2",
    to_period="u2",
    to_room="u2",
    second_chain="u2",  # set where one begins
    cost="i8",
)


class Weights(NamedTuple):
    """The weights of the terms that are not part of `seat_cost`."""

    min_working_days: int
    room_stability: int
    double_lectures: int
    isolated_lectures: int
    windows: int
    student_load: int
    travel_distance: int


class Tables(NamedTuple):
    """What never changes during a run."""

    weights: Weights
    daily_min: int
    daily_max: int
    slots: int
    words: int  # per day
    curricula: int  # groups from here on are teachers, who add nothing to the total
    stakeholders_from: int
    fair: bool  # whether the groups' penalties are kept
    max_changes: int  # negative for no limit
    groups: Array  # u4: each course's groups
    rivals: Array  # u2: each course's conflicting courses
    open_periods: Array  # u2: each course's available periods
    seat_cost: Array  # i4 [row, room]
    seat_order: Array  # u2 [row, rank]: rooms, cheapest and then smallest first
    day_penalties: Array  # i4 [day mask]; empty when days are too long to tabulate
    building: Array  # u2 [room], from 1
    home: Array  # u2 [course, period]: the room in the timetable that changes count from


class State(NamedTuple):
    """One timetable, with all that is needed to score a move without a search."""

    tally: Array  # TALLY [1]
    periods: Array  # PERIOD [period]
    courses: Array  # COURSE [course]
    lectures: Array  # LECTURE [lecture]
    groups: Array  # GROUP [group]
    in_room: Array  # u2 [period, room]: the lecture
    of_course: Array  # u2 [period, course]: the lecture
    clashes: Array  # u4 [period, course]
    day_count: Array  # u2 [course, day]
    room_count: Array  # u2 [course, room]
    day_masks: Array  # u4 [day * words + word, group]
    site: Array  # u2 [group, period]: the building, or 0; kept only if travel has a weight
    histogram: Array  # i4 [penalty]: stakeholders; the last entry takes all higher penalties
    level_energy: Array  # f8 [penalty]
    move: Array  # STEP [lecture + 1]
    changed: Array  # u4 [group]: the groups whose penalty the move changes
    best: Array  # u2 [2, lecture]: periods and rooms
    best_histogram: Array  # i4 [penalty]


class Heat(NamedTuple):
    """What Python sets for one slice of annealing."""

    temperature: float
    total_weight: float = 1.0  # of the total penalty in the energy
    change_price: float = 0.0
    levels: int = 1  # entries of `level_energy` in use
    max_worst: int = -1  # if not negative, the best timetable is the cheapest that keeps to it
    room_moves: int = 24  # this and the next four are shares out of 256
    keep_rooms: int = 16
    swaps: int = 16
    long_chains: int = 64
    blocks: int = 24
    longest: int = 0xFFFF  # of the long chains, in lectures
    # With shapes: the share out of 256 of moves that go for a broken hard rule, and how the
    # prices of hard rules change from round to round.
    culprits: int = 64
    price_rise: float = 1.3
    price_step: float = 0.0
    price_decay: float = 0.98
    forget_every: int = 1 << 40  # rounds, while a rule is broken
