"""What two classes' times and rooms allow. It shares no code with the scorer or the engine.

A formula here takes single times, or arrays of them, which it compares as numpy broadcasts them.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fairtt.core.arrays import Bools
from fairtt.enrolment.model.instance import Instance, Kind, Time

ON_ALL_AT_ONCE = {Kind.MAX_DAYS, Kind.MAX_DAY_LOAD, Kind.MAX_BREAKS, Kind.MAX_BLOCK}
ON_ROOMS = {Kind.SAME_ROOM, Kind.DIFFERENT_ROOM}


class Times(NamedTuple):
    """The fields of `Time`, as arrays of one shape."""

    days: Any
    start: Any
    end: Any
    weeks: Any

    @classmethod
    def of(cls, times: Sequence[Time]) -> "Times":
        rows = [(time.days, time.start, time.end, time.weeks) for time in times]
        return cls(*np.array(rows, np.int64).reshape(-1, 4).T.copy())

    def at(self, places: Any) -> "Times":
        return Times(self.days[places], self.start[places], self.end[places], self.weeks[places])

    def column(self) -> "Times":
        """Against a row of other times, this gives [own time, other time]."""
        return self.at(np.s_[:, None])


def clash(one: Time | Times, other: Time | Times, travel: Any = 0) -> Bools:
    """With no travel, whether they overlap."""
    meet = ((one.days & other.days) != 0) & ((one.weeks & other.weeks) != 0)
    close = (one.start < other.end + travel) & (other.start < one.end + travel)
    return meet & close


def keep(kind: Kind, parameters: Sequence[int], one: Times, other: Times, travel: int) -> Bools:
    """Whether the times keep a distribution that lists `one` first. Only for those on times."""
    kept: Bools
    match kind:
        case Kind.SAME_START:
            kept = one.start == other.start
        case Kind.SAME_TIME:
            kept = _hours_within(one, other) | _hours_within(other, one)
        case Kind.DIFFERENT_TIME:
            kept = (one.end <= other.start) | (other.end <= one.start)
        case Kind.SAME_DAYS:
            kept = _nested(one.days, other.days)
        case Kind.DIFFERENT_DAYS:
            kept = (one.days & other.days) == 0
        case Kind.SAME_WEEKS:
            kept = _nested(one.weeks, other.weeks)
        case Kind.DIFFERENT_WEEKS:
            kept = (one.weeks & other.weeks) == 0
        case Kind.OVERLAP:
            kept = clash(one, other)
        case Kind.NOT_OVERLAP:
            kept = ~clash(one, other)
        case Kind.SAME_ATTENDEES:
            kept = ~clash(one, other, travel)
        case Kind.MIN_GAP:
            kept = ~clash(one, other, parameters[0])
        case Kind.WORK_DAY:
            apart = ((one.days & other.days) == 0) | ((one.weeks & other.weeks) == 0)
            span = np.maximum(one.end, other.end) - np.minimum(one.start, other.start)
            kept = apart | (span <= parameters[0])
        case Kind.PRECEDENCE:
            kept = _precedes(one, other)
        case _:
            raise AssertionError(f"{kind} is not a rule on two times")
    return kept


def _hours_within(inner: Times, outer: Times) -> Any:
    return (outer.start <= inner.start) & (inner.end <= outer.end)


def _nested(one: Any, other: Any) -> Any:
    both = one | other
    return (both == one) | (both == other)


def _precedes(one: Times, other: Times) -> Any:
    """`bits & -bits` is the lowest bit, which orders sets by their first member."""
    weeks_later = (other.weeks & -other.weeks) - (one.weeks & -one.weeks)
    days_later = (other.days & -other.days) - (one.days & -one.days)
    in_the_week = (days_later > 0) | ((days_later == 0) & (one.end <= other.start))
    in_order = (weeks_later > 0) | ((weeks_later == 0) & in_the_week)
    has_no_first = (one.weeks == 0) | (one.days == 0) | (other.weeks == 0) | (other.days == 0)
    return in_order | has_no_first


class LeastTravel:
    """Between two classes, over all rooms that they may take."""

    def __init__(self, instance: Instance) -> None:
        self._travel = instance.travel
        self._lists: dict[tuple[int, ...], int] = {}
        self._found: dict[tuple[int, int], int] = {}
        # [class]: classes with the same rooms have the same number
        self.kinds = [
            self._lists.setdefault(tuple(sorted(section.rooms)), len(self._lists))
            for section in instance.classes
        ]
        self._rooms = [np.array(rooms, np.intp) for rooms in self._lists]
        self.most = int(self._travel.max())

    def __call__(self, one: int, other: int) -> int:
        if not self.most:
            return 0
        key = self.kinds[one], self.kinds[other]
        if key not in self._found:
            slots = self._travel[self._rooms[key[0]][:, None], self._rooms[key[1]]]
            self._found[key] = int(slots.min()) if slots.size else 0
        return self._found[key]
