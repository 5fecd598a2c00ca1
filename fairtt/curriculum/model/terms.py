"""The penalty terms: the scorer's count of each, and the names of its kernel and clauses.

A term returns unweighted counts as [course, period] or [group, period], each in the
period where a reader of the timetable would look for it.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from fairtt.core.arrays import Bools, Ints
from fairtt.curriculum.model.expected import after_a_pause, can_be_hurried, sites, spread_days
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.rule_table import (
    LEFT_OUT,
    LIMITS,
    Bounds,
    Kernel,
    LimitClauses,
    LimitKind,
    Measure,
)

ABSENT = -2  # in place of a room
Matrix = TypeVar("Matrix", Bools, Ints)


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

    def by_day(self, matrix: Matrix) -> Matrix:
        """[row, day, slot], from [row, period]."""
        return matrix.reshape(len(matrix), self.instance.days, self.instance.slots)

    def by_group(self, by_course: Bools | Ints) -> Ints:
        """Sums rows over each group's courses."""
        groups, courses = self.instance.membership
        sums = np.zeros((len(self.instance.groups), *by_course.shape[1:]), dtype=np.int64)
        present, starts = np.unique(groups, return_index=True)
        if len(present):
            sums[present] = np.add.reduceat(by_course[courses], starts, dtype=np.int64)
        return sums

    def in_room(self, table: Bools | Ints) -> Ints:
        """[course, period]: the entry of a [course, room] table for each lecture."""
        entries = np.zeros(self.room.shape, dtype=np.int64)
        courses, periods = np.nonzero(self.room >= 0)
        entries[courses, periods] = table[courses, self.room[courses, periods]]
        return entries

    @cached_property
    def attended(self) -> Ints:
        """[group, day, slot]: the number of lectures."""
        return self.by_day(self.by_group(self.busy))


def room_capacity(grid: Grid) -> Ints:
    return grid.in_room(grid.instance.overflow)


def min_working_days(grid: Grid) -> Ints:
    days = grid.by_day(grid.held).any(axis=2).sum(axis=1)
    return _at_first(grid.held, np.maximum(grid.instance.column("min_days") - days, 0))


def room_stability(grid: Grid) -> Ints:
    courses, periods = np.nonzero(grid.held)
    pairs = courses * (len(grid.instance.rooms) + 1) + grid.room[courses, periods]
    _, first, uses = np.unique(pairs, return_index=True, return_counts=True)
    # A course's most used room is the free one.
    first = first[np.lexsort((-uses, courses[first]))]
    further = first[1:][courses[first[1:]] == courses[first[:-1]]]
    counts = np.zeros(grid.held.shape, dtype=np.int64)
    counts[courses[further], periods[further]] = 1
    return counts


def room_constraints(grid: Grid) -> Ints:
    assert grid.instance.unsuitable is not None
    return grid.in_room(grid.instance.unsuitable)


def double_lectures(grid: Grid) -> Ints:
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


def isolated_lectures(grid: Grid) -> Ints:
    attended = grid.attended
    return attended * (_shifted(attended, 1) + _shifted(attended, -1) == 0)


def windows(grid: Grid) -> Ints:
    busy = grid.attended > 0
    begun = np.logical_or.accumulate(busy, axis=2)
    unfinished = np.logical_or.accumulate(busy[:, :, ::-1], axis=2)[:, :, ::-1]
    closed = grid.by_day(grid.instance.closed_to)
    return (begun & unfinished & ~busy & ~closed).astype(np.int8)


def student_load(grid: Grid) -> Ints:
    assert grid.instance.daily_lectures is not None
    least, most = grid.instance.daily_lectures
    load = grid.attended.sum(axis=2)
    excess = np.where(load < least, least - load, np.maximum(load - most, 0))
    return _at_first(grid.attended > 0, excess * (load > 0))


def travel_distance(grid: Grid) -> Ints:
    return _walks(grid, grid.instance.buildings + 1)


def twice_a_day(grid: Grid) -> Ints:
    held = grid.by_day(grid.held)
    short = spread_days(grid.instance) - held.any(axis=2).sum(axis=1)
    repeats = (held & (held.cumsum(axis=2) > 1)).reshape(grid.held.shape)
    return (repeats & (repeats.cumsum(axis=1) <= short[:, None])).astype(np.int8)


def hurried_walks(grid: Grid) -> Ints:
    paused = grid.by_day(after_a_pause(grid.instance)[np.newaxis])
    return _walks(grid, sites(grid.instance)) * ~paused


def _walks(grid: Grid, site_of: Ints) -> Ints:
    """Changes of site from one slot to the next. `site_of` is [room], with 0 for none."""
    building = np.append(site_of, [0, 0])[grid.room_during]
    housed = building > 0
    attended = grid.by_day(grid.by_group(housed))
    pairs = attended * _shifted(attended, 1)
    for site in np.unique(building[housed]):
        there = grid.by_day(grid.by_group(building == site))
        pairs -= there * _shifted(there, 1)
    return pairs


def _shifted(by_day: Ints, by: int) -> Ints:
    """What each slot has before it (`by` = 1) or after it (-1) on the same day."""
    shifted = np.roll(by_day, by, axis=2)
    shifted[:, :, 0 if by > 0 else -1] = 0
    return shifted


def _at_first(held: Bools, amounts: Ints) -> Ints:
    counts = np.zeros(held.shape, dtype=np.int64)
    np.put_along_axis(counts, held.argmax(axis=-1)[..., None], amounts[..., None], axis=-1)
    return counts


class Part(NamedTuple):
    """A term, or one side of it, as a limit on each course or group."""

    measure: Measure
    # The limit's value for one course or group, or None if the term leaves that one alone.
    value: Callable[[Instance, int], int | None] = lambda instance, owner: 0


# In place of parts: the kernels and the relaxation charge the term as they give a lecture a room.
BY_SEAT: tuple[Part, ...] = ()


class Term(NamedTuple):
    counts: Callable[[Grid], Ints]
    parts: tuple[Part, ...]  # for the shaped kernels and the relaxation
    of_course: bool  # else of a group
    unit: str
    units: str
    data: str = ""  # the input that only this term, or few, read
    has_data: Callable[[Instance], bool] = lambda instance: True
    needs_data: bool = True  # else it counts nothing where the data is lacking
    of_teachers_too: bool = False  # the total has the teachers' counts beside the curricula's


def _min_days(instance: Instance, course: int) -> int | None:
    return instance.courses[course].min_days or None


def _daily_minimum(instance: Instance, group: int) -> int | None:
    return instance.daily_lectures[0] if instance.daily_lectures else None


def _daily_maximum(instance: Instance, group: int) -> int | None:
    return instance.daily_lectures[1] if instance.daily_lectures else None


def _if_doubled(instance: Instance, course: int) -> int | None:
    return 0 if instance.courses[course].double_lectures else None


def _spread_days(instance: Instance, course: int) -> int | None:
    days = int(spread_days(instance)[course])
    return days if days > 1 else None


def _slots_for_a_walk(instance: Instance, group: int) -> int | None:
    return 1 if can_be_hurried(instance) else None


def _has_buildings(instance: Instance) -> bool:
    return any(room.building is not None for room in instance.rooms)


_WORKING_DAYS = Measure(Kernel.WORKING_DAYS, LimitClauses.MISSING_DAYS, Bounds.WEEK_FROM_BELOW)
_TERMS = (
    Term(
        counts=room_capacity,
        parts=BY_SEAT,
        of_course=True,
        unit="student without a seat",
        units="students without a seat",
        data="students and room capacities",
    ),
    Term(
        counts=min_working_days,
        parts=(Part(_WORKING_DAYS, _min_days),),
        of_course=True,
        unit="working day too few",
        units="working days too few",
        data="minimum working days",
    ),
    Term(
        counts=isolated_lectures,
        parts=(Part(Measure(Kernel.ISOLATED, LimitClauses.ISOLATED)),),
        of_course=False,
        unit="isolated lecture",
        units="isolated lectures",
    ),
    Term(
        counts=windows,
        parts=(Part(LIMITS[LimitKind.MAX_GAPS_A_DAY].measure),),
        of_course=False,
        unit="free slot between lectures",
        units="free slots between lectures",
    ),
    Term(
        counts=room_stability,
        parts=BY_SEAT,
        of_course=True,
        unit="extra room",
        units="extra rooms",
    ),
    Term(
        counts=student_load,
        parts=(
            Part(LIMITS[LimitKind.MIN_SLOTS_A_DAY].measure, _daily_minimum),
            Part(LIMITS[LimitKind.MAX_SLOTS_A_DAY].measure, _daily_maximum),
        ),
        of_course=False,
        unit="lecture off the daily load",
        units="lectures off the daily load",
        data="daily minimum and maximum",
        has_data=lambda instance: instance.daily_lectures is not None,
    ),
    Term(
        counts=travel_distance,
        parts=(Part(Measure(Kernel.TRAVEL, LEFT_OUT)),),
        of_course=False,
        unit="walk between buildings",
        units="walks between buildings",
        data="buildings",
        has_data=_has_buildings,
    ),
    Term(
        counts=room_constraints,
        parts=BY_SEAT,
        of_course=True,
        unit="lecture in an unsuitable room",
        units="lectures in unsuitable rooms",
        data="unsuitable rooms",
        has_data=lambda instance: instance.unsuitable is not None,
    ),
    Term(
        counts=double_lectures,
        parts=(Part(Measure(Kernel.DOUBLES, LEFT_OUT), _if_doubled),),
        of_course=True,
        unit="lecture without its double",
        units="lectures without their double",
        data="double lectures",
        has_data=lambda instance: any(c.double_lectures is not None for c in instance.courses),
    ),
    Term(
        counts=twice_a_day,
        parts=(Part(_WORKING_DAYS, _spread_days),),
        of_course=True,
        unit="repeat of a course on one day",
        units="repeats of a course on one day",
        data="minimum working days",
    ),
    Term(
        counts=hurried_walks,
        parts=(Part(Measure(Kernel.HURRIED, LEFT_OUT, skips_pauses=True), _slots_for_a_walk),),
        of_course=False,
        unit="walk between buildings with no time for it",
        units="walks between buildings with no time for them",
        data="buildings",
        has_data=_has_buildings,
        needs_data=False,
        of_teachers_too=True,
    ),
)
TERMS = {term.counts.__name__: term for term in _TERMS}
SHAPED_TERMS = ("twice_a_day", "hurried_walks")  # which the plain kernels do not count
