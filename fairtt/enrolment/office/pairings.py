"""Which times of two classes a relation allows. It shares no count with the scorer."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from fairtt.core.arrays import Bools
from fairtt.enrolment.office.openings import Openings
from fairtt.enrolment.office.words import places_of
from fairtt.shapes.records import Relation
from fairtt.shapes.rule_table import RELATIONS, ClosureKind, RelationKind

ON_ROOMS = {RelationKind.SAME_ROOM, RelationKind.SAME_ROOM_IF_ADJACENT}


class Meetings(NamedTuple):
    """Each day of each of some times, as arrays of one shape."""

    option: Any  # a place among those times
    day: Any
    slot: Any
    end: Any  # the slot after its last
    start: Any  # by the clock
    weeks: Any

    @classmethod
    def of(cls, openings: Openings, times: Sequence[int]) -> "Meetings":
        rows = []
        for option, at in enumerate(times):
            time = openings.instance.times[at]
            for day in places_of(time.days):
                slots = openings.office.slots_within(day, time.start, time.end)
                rows.append((option, day, slots.start, slots.stop, time.start, time.weeks))
        return cls(*np.array(rows, np.int64).reshape(-1, 6).T)

    def column(self) -> "Meetings":
        return Meetings(*(values[:, None] for values in self))


def free_between(openings: Openings, closed: int, one: Meetings, other: Meetings) -> Any:
    """The slots of `one`'s day that are not `closed`, from its end to the start of `other`."""
    office = openings.office
    shape = len(office.slots), office.width
    is_open = np.array([not closed >> period & 1 for period in range(shape[0] * shape[1])])
    before = np.pad(is_open.reshape(shape).cumsum(axis=1), ((0, 0), (1, 0)))  # [day, slot]
    return before[one.day, other.slot] - before[one.day, one.end]


class Scope(Enum):
    """For which pairs of a relation's classes a table must hold."""

    EXACTLY_ALL = auto()  # and then the relation is kept
    ALL = auto()
    SOME = auto()


class Table(NamedTuple):
    allowed: Bools  # [time of one, time of the other], among `Openings.series_times`
    scope: Scope


def table_of(openings: Openings, relation: Relation) -> Table | None:
    """None if times do not decide it. For a series of one class, only the diagonal counts."""
    row = RELATIONS[relation.kind]
    if relation.kind in ON_ROOMS or (relation.own and not row.among_own):
        return None
    times = [openings.series_times[series] for series in relation.courses]
    ones, others = (Meetings.of(openings, own) for own in times)
    counts = [len(openings.office.series[series].classes) for series in relation.courses]

    def by_times(pairs: Bools) -> Any:
        """How many of the pairs of meetings fall to each pair of times."""
        sums = np.zeros((len(times[0]), len(times[1])), np.int64)
        rows, columns = np.nonzero(pairs)
        np.add.at(sums, (ones.option[rows], others.option[columns]), 1)
        return sums

    holds = _holds(openings, relation, ones.column(), others)
    scope = Scope.EXACTLY_ALL
    if relation.own and relation.kind is RelationKind.DIRECTLY_BEFORE:
        holds = holds | holds.T
        if counts[0] > 2:
            holds = ones.column().day == others.day
            scope = Scope.ALL
    elif row.pairs_off(relation.own):
        if counts != [1, 1]:
            return Table(by_times(holds) > 0, Scope.SOME)
        days = [np.bincount(meetings.option) for meetings in (ones, others)]
        return Table(by_times(holds) >= np.minimum(days[0][:, None], days[1]), scope)
    if relation.own and counts[0] == 1:
        holds = holds | np.eye(len(holds), dtype=bool)  # a meeting makes no pair with itself
    return Table(by_times(~holds) == 0, scope)


def _holds(openings: Openings, relation: Relation, one: Meetings, other: Meetings) -> Bools:
    """Of two meetings. If the relation pairs meetings off, whether they can be partners."""
    value = relation.value
    days = np.abs(one.day - other.day)
    wait = other.slot - one.end
    between = np.maximum(wait, one.slot - other.end)
    never_meet = (days > 0) | ((one.weeks & other.weeks) == 0)

    def leads(first: Meetings, second: Meetings) -> Any:
        breaks = openings.closed(ClosureKind.EVERYONE)
        is_next = free_between(openings, breaks, first, second) == 0
        return (days == 0) & (second.slot >= first.end) & is_next

    holds: Bools
    match relation.kind:
        case RelationKind.SAME_TIME:
            holds = (days == 0) & (one.slot == other.slot)
        case RelationKind.SAME_DAY:
            holds = days == 0
        case RelationKind.DIRECTLY_BEFORE:
            holds = (days == 0) & (wait == 0)
        case RelationKind.NOT_OVERLAPPING:
            holds = never_meet | (between >= 0)
        case RelationKind.BEFORE:
            holds = (one.day < other.day) | ((days == 0) & (wait >= 0))
        case RelationKind.DAYS_APART:
            holds = days >= value
        case RelationKind.AT_MOST_DAYS_APART:
            holds = days <= value
        case RelationKind.SLOTS_APART:
            holds = never_meet | (between >= value)
        case RelationKind.SLOTS_APART_IF_BEFORE:
            holds = never_meet | (wait < 0) | (wait >= value)
        case RelationKind.SAME_SLOT:
            holds = one.start == other.start
        case RelationKind.BEFORE_IF_SAME_DAY:
            holds = never_meet | (wait >= 0)
        case RelationKind.ADJACENT_IF_SAME_DAY:
            holds = never_meet | (between == 0)
        case RelationKind.DIRECTLY_BEFORE_BUT_FOR_BREAKS:
            holds = leads(one, other)
        case RelationKind.ADJACENT_BUT_FOR_BREAKS:
            holds = leads(one, other) | leads(other, one)
        case _:
            raise AssertionError(f"{relation.kind} is not a relation of two times")
    return holds
