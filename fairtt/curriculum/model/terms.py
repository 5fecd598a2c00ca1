"""The penalty terms, as the scorer counts them.

A term returns unweighted counts as [course, period] or [group, period], each in the
period where a reader of the timetable would look for it.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairtt.curriculum.model.instance import Array, Instance
from fairtt.curriculum.model.timetable import Timetable

ABSENT = -2  # in place of a room


class Grid:
    """A timetable laid out for counting. Of two lectures of a course in a period, one counts.

    `room` and `held` have each lecture at its first period, `room_during` and `busy` at all.
    """

    def __init__(self, timetable: Timetable) -> None:
        self.instance = instance = timetable.instance
        self.room = np.full((len(instance.courses), instance.periods), ABSENT, dtype=np.int32)
        self.room[timetable.course[::-1], timetable.period[::-1]] = timetable.room[::-1]
        self.held = self.room != ABSENT
        self.room_during = self.room.copy()
        self.overlaps = 0  # slots in which a lecture runs into another of its course
        during = self.by_day(self.room_during)
        first = self.by_day(self.room)
        for offset in range(1, min(int(instance.durations.max()), instance.slots)):
            lasts = (first[:, :, :-offset] != ABSENT) & (instance.durations > offset)[:, None, None]
            self.overlaps += int((lasts & (during[:, :, offset:] != ABSENT)).sum())
            np.copyto(during[:, :, offset:], first[:, :, :-offset], where=lasts)
        self.busy = self.room_during != ABSENT

    def by_day(self, matrix: Array) -> Array:
        return matrix.reshape(len(matrix), self.instance.days, self.instance.slots)

    def by_group(self, by_course: Array) -> Array:
        """Sums rows over each group's courses."""
        groups, courses = self.instance.membership
        sums = np.zeros((len(self.instance.groups), *by_course.shape[1:]), dtype=np.int64)
        present, starts = np.unique(groups, return_index=True)
        if len(present):
            sums[present] = np.add.reduceat(by_course[courses], starts, dtype=np.int64)
        return sums

    def in_room(self, table: Array) -> Array:
        """[course, period]: the entry of a [course, room] table for each lecture."""
        entries = np.zeros(self.room.shape, dtype=np.int64)
        courses, periods = np.nonzero(self.room >= 0)
        entries[courses, periods] = table[courses, self.room[courses, periods]]
        return entries

    @cached_property
    def attended(self) -> Array:
        """[group, day, slot]: the number of lectures."""
        return self.by_day(self.by_group(self.busy))


def room_capacity(grid: Grid) -> Array:
    return grid.in_room(grid.instance.overflow)


def min_working_days(grid: Grid) -> Array:
    days = grid.by_day(grid.held).any(axis=2).sum(axis=1)
    return _at_first(grid.held, np.maximum(grid.instance.column("min_days") - days, 0))


def room_stability(grid: Grid) -> Array:
    courses, periods = np.nonzero(grid.held)
    pairs = courses * (len(grid.instance.rooms) + 1) + grid.room[courses, periods]
    _, first, uses = np.unique(pairs, return_index=True, return_counts=True)
    # A course's most used room is the free one.
    first = first[np.lexsort((-uses, courses[first]))]
    further = first[1:][courses[first[1:]] == courses[first[:-1]]]
    counts = np.zeros(grid.held.shape, dtype=np.int64)
    counts[courses[further], periods[further]] = 1
    return counts


def room_constraints(grid: Grid) -> Array:
    assert grid.instance.unsuitable is not None
    return grid.in_room(grid.instance.unsuitable)


def double_lectures(grid: Grid) -> Array:
    room = grid.by_day(grid.room)
    held = grid.by_day(grid.held)
    paired = np.zeros_like(held)
    for duration in np.unique(grid.instance.durations).tolist():
        rows = grid.instance.durations == duration
        follows = room[rows, :, duration:] == room[rows, :, :-duration]
        paired[rows, :, duration:] |= follows
        paired[rows, :, :-duration] |= follows
    flagged = grid.instance.column("double_lectures")[:, None, None]
    return flagged * (held & ~paired & (held.sum(axis=2, keepdims=True) >= 2))


def isolated_lectures(grid: Grid) -> Array:
    attended = grid.attended
    return attended * (_shifted(attended, 1) + _shifted(attended, -1) == 0)


def windows(grid: Grid) -> Array:
    busy = grid.attended > 0
    begun = np.logical_or.accumulate(busy, axis=2)
    unfinished = np.logical_or.accumulate(busy[:, :, ::-1], axis=2)[:, :, ::-1]
    return begun & unfinished & ~busy & ~grid.by_day(grid.instance.closed_to)


def student_load(grid: Grid) -> Array:
    assert grid.instance.daily_lectures is not None
    least, most = grid.instance.daily_lectures
    load = grid.attended.sum(axis=2)
    excess = np.where(load < least, least - load, np.maximum(load - most, 0))
    return _at_first(grid.attended > 0, excess * (load > 0))


def travel_distance(grid: Grid) -> Array:
    housed = grid.room_during >= 0
    building = np.append(grid.instance.buildings, [-1, -1])[grid.room_during]
    attended = grid.by_day(grid.by_group(housed))
    pairs = attended * _shifted(attended, 1)
    for site in np.unique(building[housed]):
        there = grid.by_day(grid.by_group(building == site))
        pairs -= there * _shifted(there, 1)
    return pairs


def _shifted(by_day: Array, by: int) -> Array:
    """What each slot has before it (`by` = 1) or after it (-1) on the same day."""
    shifted = np.roll(by_day, by, axis=2)
    shifted[:, :, 0 if by > 0 else -1] = 0
    return shifted


def _at_first(held: Array, amounts: Array) -> Array:
    counts = np.zeros(held.shape, dtype=np.int64)
    np.put_along_axis(counts, held.argmax(axis=-1)[..., None], amounts[..., None], axis=-1)
    return counts


class Term(NamedTuple):
    counts: Callable[[Grid], Array]
    of_course: bool  # else of a group
    unit: str
    units: str
    data: str = ""  # the input that only this term, or few, read
    has_data: Callable[[Instance], bool] = lambda instance: True


TERMS = {
    term.counts.__name__: term
    for term in (
        Term(room_capacity, True, "student without a seat", "students without a seat",
             "students and room capacities"),
        Term(min_working_days, True, "working day too few", "working days too few",
             "minimum working days"),
        Term(isolated_lectures, False, "isolated lecture", "isolated lectures"),
        Term(windows, False, "free slot between lectures", "free slots between lectures"),
        Term(room_stability, True, "extra room", "extra rooms"),
        Term(student_load, False, "lecture off the daily load", "lectures off the daily load",
             "daily minimum and maximum", lambda i: i.daily_lectures is not None),
        Term(travel_distance, False, "walk between buildings", "walks between buildings",
             "buildings", lambda i: any(room.building is not None for room in i.rooms)),
        Term(room_constraints, True, "lecture in an unsuitable room",
             "lectures in unsuitable rooms", "unsuitable rooms",
             lambda i: i.unsuitable is not None),
        Term(double_lectures, True, "lecture without its double", "lectures without their double",
             "double lectures", lambda i: any(c.double_lectures is not None for c in i.courses)),
    )
}  # fmt: skip
