"""The arrays that the kernels work on.

Indices are stored unsigned, which spares numba its test for negative indices. A lecture's
`number` is its index in `State.lectures`. A *placement* is a timetable as U16 [2, lecture], with
the rows PERIODS and ROOMS.
"""

from typing import TYPE_CHECKING, Annotated, Any, Generic, NamedTuple, TypeVar, cast, overload

import numpy as np

from fairtt.core.arrays import F64, I32, U16, U32, Records
from fairtt.kernels.records import record

EMPTY = 0xFFFF  # no lecture, period or room
FORBIDDEN = 1 << 30  # the seat cost of a room that a lecture may not have
WORD = 32  # slots per word of a day mask

# The rows of a placement.
PERIODS = 0
ROOMS = 1

# An entry of `State.clashes` says what keeps a course out of a period.
COUNT = 0x3FFF  # how many lectures of its rivals are there
OWN = 0x4000  # it has a lecture there already
CLOSED = 0x8000  # it is not available then
OBSTACLES = CLOSED | OWN | COUNT
NUMBERS_SHIFT = 16  # above that, the sum of those lectures' numbers, which names a lone one

# The types of a record's fields: how mypy sees each, and how numpy stores it.
Uint16 = Annotated[int, "u2"]
Uint32 = Annotated[int, "u4"]
Int32 = Annotated[int, "i4"]
Int64 = Annotated[int, "i8"]
Float64 = Annotated[float, "f8"]
Row = TypeVar("Row")


class Rows(np.ndarray[Any, np.dtype[np.void]], Generic[Row]):
    """An array of records, described so that mypy checks their fields. It is never made."""

    if TYPE_CHECKING:

        @overload  # type: ignore[override]
        def __getitem__(self, key: int) -> Row: ...
        @overload
        def __getitem__(self, key: str | slice | np.ndarray) -> Any: ...
        def __getitem__(self, key: Any) -> Any: ...


def new_rows(kind: type[Row], count: int) -> Rows[Row]:
    """Records of zeros, with the fields that the class `kind` lists."""
    fields = {name: hint.__metadata__[0] for name, hint in kind.__annotations__.items()}
    return cast(Rows[Row], np.zeros(count, record(**fields)))


class Period:
    day: Uint16
    slot: Uint16
    word: Uint32  # its row of `day_masks`
    bit: Uint32  # its bit in that row, as a mask
    load: Uint32  # lectures now


class Course:
    first: Uint16  # its lectures are numbered from here
    lectures: Uint16
    open_count: Uint16  # with `open_from`, its part of `Tables.open_periods`
    wants_doubles: Uint16
    open_from: Uint32
    groups_from: Uint32  # its part of `Tables.groups`
    groups_to: Uint32
    rivals_from: Uint32  # its part of `Tables.rivals`
    rivals_to: Uint32
    min_days: Int32
    days: Int32  # working days now
    doubles: Int32  # double-lecture penalty now


class Lecture:
    course: Uint16
    row: Uint16  # of `seat_cost`: the course's, unless the lecture has a room pin of its own
    period: Uint16
    room: Uint16  # EMPTY while it has no seat
    cheapest: Int32  # the least entry of its row
    pinned: Uint32
    stamp: Int64  # equals `tally.stamp` while the lecture is in the move


class Group:
    penalty: Int64
    trial: Int64  # the penalty after the move, if `stamp` is current
    stamp: Int64
    weight: Float64  # its factor in the energy; 0 for a group that is no stakeholder
    excused: Int64  # the part of its penalty that costs no energy


class Step:
    """What a move does to one lecture."""

    lecture: Uint16
    period: Uint16
    room: Uint16
    to_period: Uint16
    to_room: Uint16  # EMPTY until a room is chosen
    second_chain: Uint16  # set where one begins
    cost: Int64  # the change in its course's penalty that `score_rooms` has yet to charge


class Change(NamedTuple):
    """What a move, or a part of one, adds."""

    energy: float  # to the stakeholders' part of the energy
    total: int  # to the total penalty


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
    groups: U32  # each course's groups, one course after another
    rivals: U16  # in the same way, the courses that each may not share a period with
    open_periods: U16  # in the same way, each one's available periods
    seat_cost: I32  # [row, room]
    seat_order: U16  # [row, rank]: rooms, cheapest and then smallest first
    day_penalties: I32  # [day mask]; empty when days are too long to tabulate
    building: U16  # [room], from 1
    home: U16  # [course, period]: the room in the timetable that changes count from


class State(NamedTuple):
    """One timetable, with all that is needed to score a move without a search."""

    tally: Records  # TALLY [1]
    periods: Rows[Period]  # [period]
    courses: Rows[Course]  # [course]
    lectures: Rows[Lecture]  # [lecture]
    groups: Rows[Group]  # [group]
    in_room: U16  # [period, room]: the lecture
    of_course: U16  # [period, course]: the lecture
    clashes: U32  # [period, course]
    day_count: U16  # [course, day]: lectures
    room_count: U16  # [course, room]: lectures
    day_masks: U32  # [day * words + word, group]: a bit for each slot with a lecture
    site: U16  # [group, period]: the building, or 0; kept only if travel has a weight
    histogram: I32  # [penalty]: stakeholders; the last entry takes all higher penalties
    level_energy: F64  # [penalty]
    move: Rows[Step]  # [lecture + 1]: the move in hand is the first `size` of them
    changed: U32  # [group + 1]: the groups whose penalty the move changes
    best: U16  # a placement
    best_histogram: I32  # [penalty]


class Heat(NamedTuple):
    """What Python sets for one slice of annealing."""

    temperature: float
    total_weight: float = 1.0  # of the total penalty in the energy
    change_price: float = 0.0  # of each lecture that is away from where it started
    levels: int = 1  # entries of `level_energy` in use
    max_worst: int = -1  # if not negative, the best timetable is the cheapest that keeps to it
    # Shares out of 256: the first of all proposals, the rest of those between periods.
    room_moves: int = 24  # change rooms alone
    keep_rooms: int = 16  # chains in which every lecture can keep its room
    swaps: int = 16  # chains that start with a lecture from each period
    long_chains: int = 64  # chains that may grow to `longest`
    blocks: int = 24  # chains that bring along the lectures beside them
    longest: int = 0xFFFF  # of the long chains, in lectures
    # With shapes: the share out of 256 of moves that go for a broken hard rule, and how the
    # prices of hard rules change from round to round.
    culprits: int = 64
    price_rise: float = 1.3
    price_step: float = 0.0
    price_decay: float = 0.98
    forget_every: int = 1 << 40  # rounds, while a rule is broken
