"""A curriculum-based course timetabling instance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple, assert_never

import numpy as np

from fairtt.core.arrays import Bools, Ints
from fairtt.core.errors import some
from fairtt.core.hashing import digest
from fairtt.shapes import words
from fairtt.shapes.records import NO_ROOM, Closure, Limit, Shapes
from fairtt.shapes.rule_table import (
    ClosureKind,
)


class Course(NamedTuple):
    name: str
    teacher: str  # as it is shown; `Instance.teachers_of` has the names one by one
    lectures: int
    min_days: int
    students: int
    double_lectures: bool | None = None


class Room(NamedTuple):
    name: str
    capacity: int
    building: str | None = None


class GroupKind(StrEnum):
    CURRICULUM = "curriculum"
    TEACHER = "teacher"


class Group(NamedTuple):
    """Courses that cannot share a period: a curriculum's or a teacher's."""

    name: str
    courses: tuple[int, ...]
    kind: GroupKind = GroupKind.CURRICULUM

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"


class Origin(NamedTuple):
    """The cells of the workbook's row that a course was made from."""

    course: str
    type: str = ""
    groups: tuple[str, ...] = ()
    basket: str = ""


class Labels(NamedTuple):
    """What the file says beside the problem itself. It is no part of the instance's hash."""

    slots: tuple[str, ...] = ()  # the office's own
    features: tuple[tuple[str, ...], ...] = ()  # per room
    rooms: tuple[tuple[str, ...], ...] = ()  # per course: the rooms and features that it asks for
    rules: tuple[tuple[str, int | str], ...] | None = None  # the default weights
    left_out: tuple[str, ...] = ()  # hard rules of the file that the instance does not hold
    doubts: tuple[str, ...] = ()  # what the reader passed over or assumed; never stored
    source: str = ""  # a FET file's text, to write timetables into; never stored
    origins: tuple[Origin, ...] = ()  # per course
    within: tuple[tuple[str, ...], ...] = ()  # per curriculum: the groups that it is a part of
    parts: tuple[tuple[str, tuple[str, ...]], ...] = ()  # each larger group, with its own parts
    baskets: tuple[tuple[str, tuple[str, ...], tuple[str, ...]], ...] = ()  # name, courses, groups
    shifts: tuple[str, ...] = ()  # per course, as typed


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Courses, rooms, curricula and the week. `None` marks data that the file lacks.

    A period is `day * slots + slot`. `name` is the file's name without its extension,
    and `title` the name that the file gives itself.
    """

    name: str
    title: str
    days: int
    slots: int
    courses: tuple[Course, ...]
    rooms: tuple[Room, ...]
    curricula: tuple[Group, ...]
    unavailable: Bools  # [course, period]
    unsuitable: Bools | None = None  # [course, room]
    daily_lectures: tuple[int, int] | None = None
    day_names: tuple[str, ...] | None = None
    slot_times: tuple[tuple[str, str], ...] | None = None  # ("08:00", "09:30")
    shapes: Shapes = Shapes()  # noqa: RUF009
    labels: Labels = Labels()  # noqa: RUF009

    def __post_init__(self) -> None:
        self.shapes.require_known_kinds()

    def __repr__(self) -> str:
        return (
            f"{self.name}: {len(self.courses)} courses, {self.lectures} lectures, "
            f"{len(self.rooms)} rooms, {len(self.curricula)} curricula, "
            f"{self.days} days of {self.slots} slots"
        )

    @property
    def periods(self) -> int:
        return self.days * self.slots

    @cached_property
    def lectures(self) -> int:
        return sum(course.lectures for course in self.courses)

    @cached_property
    def durations(self) -> Ints:
        """[course]: slots per lecture."""
        return np.array(self.shapes.durations or [1] * len(self.courses), dtype=np.int64)

    @cached_property
    def teachers_of(self) -> tuple[tuple[str, ...], ...]:
        return self.shapes.teachers or tuple((course.teacher,) for course in self.courses)

    @cached_property
    def teachers(self) -> tuple[Group, ...]:
        """In the order of their first course."""
        taught: dict[str, list[int]] = {}
        for index, names in enumerate(self.teachers_of):
            for name in names:
                taught.setdefault(name, []).append(index)
        return tuple(
            Group(name, tuple(courses), GroupKind.TEACHER) for name, courses in taught.items()
        )

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        """The curricula, then the teachers."""
        return self.curricula + self.teachers

    @cached_property
    def courses_named(self) -> dict[str, tuple[int, ...]]:
        """By each course's own name, and by the name that several rows share."""
        shared = [(origin.course,) for origin in self.labels.origins]
        return _by_name([course.name for course in self.courses], shared)

    @cached_property
    def curricula_named(self) -> dict[str, tuple[int, ...]]:
        """By each curriculum's own name, and by that of each group that it is a part of."""
        return _by_name([group.name for group in self.curricula], self.labels.within)

    @cached_property
    def membership(self) -> tuple[Ints, Ints]:
        """Every (group, course) pair as two arrays, ordered by group."""
        sizes = [len(group.courses) for group in self.groups]
        courses = [course for group in self.groups for course in group.courses]
        groups = np.repeat(np.arange(len(sizes)), np.array(sizes, dtype=np.int64))
        return groups, np.array(courses, dtype=np.int64)

    @cached_property
    def groups_of(self) -> list[list[int]]:
        """Each course's places in `groups`."""
        found: list[list[int]] = [[] for _ in self.courses]
        for index, group in enumerate(self.groups):
            for course in group.courses:
                found[course].append(index)
        return found

    def groups_charged(self, group: int | None, courses: Iterable[int] = ()) -> set[int]:
        """Those who pay for a rule: its own group, or else each group of any of its courses."""
        if group is not None:
            return {group}
        return {index for course in courses for index in self.groups_of[course]}

    def courses_under(self, closure: Closure) -> Sequence[int]:
        match closure.kind:
            case ClosureKind.GROUP:
                return self.groups[closure.who].courses
            case ClosureKind.COURSE | ClosureKind.START:
                return [closure.who]
            case ClosureKind.EVERYONE | ClosureKind.ROOM:
                return range(len(self.courses))
        assert_never(closure.kind)

    def courses_limited(self, limit: Limit) -> tuple[int, ...]:
        if limit.courses is not None or limit.group is None:
            return limit.courses or ()
        return self.groups[limit.group].courses

    def closed_under(self, limit: Limit) -> Bools:
        """[period]: closed to the limit's group, or if it has none, to everyone."""
        return self.breaks if limit.group is None else self.closed_to[limit.group]

    def _shut(self, kind: ClosureKind, rows: int) -> Bools:
        """[who, period]: the hard closures of one kind."""
        shut = np.zeros((rows, self.periods), dtype=bool)
        for closure in self.shapes.closures:
            if closure.kind == kind and closure.weight is None:
                shut[closure.who, list(closure.periods)] = True
        return shut

    @cached_property
    def breaks(self) -> Bools:
        """[period]: closed to everyone."""
        return self._shut(ClosureKind.EVERYONE, 1)[0]

    @cached_property
    def closed_to(self) -> Bools:
        """[group, period]"""
        return self._shut(ClosureKind.GROUP, len(self.groups)) | self.breaks

    @cached_property
    def closed(self) -> Bools:
        """[course, period]: closed to the course, to one of its groups or to everyone."""
        closed = self.unavailable | self.breaks | self._shut(ClosureKind.COURSE, len(self.courses))
        for closure in self.shapes.closures:
            if closure.kind == ClosureKind.GROUP and closure.weight is None:
                closed[list(self.groups[closure.who].courses)] |= self.closed_to[closure.who]
        return closed

    @cached_property
    def closed_rooms(self) -> Bools:
        """[room or NO_ROOM, period]"""
        return self._shut(ClosureKind.ROOM, len(self.rooms) + 1)

    @cached_property
    def starts(self) -> Bools:
        """[course, period]: a lecture may begin here, and meets no closed slot or night."""
        starts = ~self._shut(ClosureKind.START, len(self.courses))
        for duration in np.unique(self.durations).tolist():
            rows = self.durations == duration
            starts[rows] &= self.stretches(~self.closed[rows], duration)
        return starts

    def stretches(self, free: Bools, duration: int) -> Bools:
        """[row, period]: so many slots of one day are free from here on."""
        by_day = free.reshape(len(free), self.days, self.slots)
        whole = by_day.copy()
        for offset in range(1, min(duration, self.slots + 1)):
            whole[:, :, -offset] = False
            whole[:, :, :-offset] &= by_day[:, :, offset:]
        return whole.reshape(free.shape)

    @cached_property
    def room_choices(self) -> Bools:
        """[course, room or NO_ROOM]"""
        choices = np.ones((len(self.courses), len(self.rooms) + 1), dtype=bool)
        choices[:, NO_ROOM] = False
        for row, rooms in zip(choices, self.shapes.rooms, strict=False):
            if rooms is not None:
                row[:] = False
                row[list(rooms)] = True
        return choices

    @cached_property
    def conflicts(self) -> Bools:
        """[course, course]: different courses that share a curriculum or a teacher."""
        matrix = np.zeros((len(self.courses),) * 2, dtype=bool)
        for group in self.groups:
            members = np.array(group.courses, dtype=np.int64)
            matrix[members[:, None], members] = True
        np.fill_diagonal(matrix, False)
        return matrix

    @cached_property
    def buildings(self) -> Ints:
        """Each room's building, numbered from 0."""
        return np.unique([room.building or "" for room in self.rooms], return_inverse=True)[1]

    def column(self, field: str) -> Ints:
        """One numeric field of every course."""
        return np.array([getattr(course, field) or 0 for course in self.courses], dtype=np.int64)

    @cached_property
    def overflow(self) -> Ints:
        """[course, room]: students who find no seat."""
        capacity = np.array([room.capacity for room in self.rooms], dtype=np.int32)
        return np.maximum(self.column("students").astype(np.int32)[:, None] - capacity, 0)

    def course_name(self, course: int) -> str:
        return self.courses[course].name

    def group_name(self, group: int) -> str:
        return str(self.groups[group])

    def day_name(self, day: int) -> str:
        return self.day_names[day] if self.day_names else f"day {day}"

    def slot_name(self, slot: int) -> str:
        if self.slot_times:
            return self.slot_times[slot][0]
        label = self.labels.slots[slot] if self.labels.slots else str(slot)
        return f"slot {label}" if label.isdigit() else label

    def room_name(self, room: int) -> str:
        return "no room" if room == NO_ROOM else self.rooms[room].name

    def period_name(self, period: int) -> str:
        day, slot = divmod(int(period), self.slots)
        return f"{self.day_name(day)} {self.slot_name(slot)}"

    def periods_name(self, periods: Iterable[int], most: int = 4) -> str:
        """Whole days and stretches are named as such."""
        runs = words.stretches(periods, self.slots)
        return some((self._stretch_name(*run) for run in runs), most)

    def _stretch_name(self, day: int, first: int, last: int) -> str:
        if last - first + 1 == self.slots:
            return self.day_name(day)
        start = f"{self.day_name(day)} {self.slot_name(first)}"
        if first == last:
            return start
        end = self.slot_times[last][1] if self.slot_times else self.slot_name(last)
        return f"{start} to {end}"

    def subject(self, closure: Closure) -> str:
        """Whom the closure is for."""
        return words.subject(self, closure)

    def content(self) -> dict[str, Any]:
        """Everything that bears on a timetable, as plain values."""
        shapes = {"shapes": self.shapes.content()} if any(self.shapes) else {}
        # Under rules of its own that count hurried walks, the pauses between slots matter.
        walks = "hurried_walks" in dict(self.labels.rules or ()) and self.buildings.any()
        times = {"slot_times": self.slot_times} if walks else {}
        return (
            shapes
            | times
            | {
                "title": self.title,
                "days": self.days,
                "slots": self.slots,
                "courses": self.courses,
                "rooms": self.rooms,
                "curricula": [(group.name, group.courses) for group in self.curricula],
                "unavailable": _listed(self.unavailable),
                "unsuitable": None if self.unsuitable is None else _listed(self.unsuitable),
                "daily_lectures": self.daily_lectures,
            }
        )

    @cached_property
    def hash(self) -> str:
        return digest(self.content())


def _by_name(own: list[str], shared: Sequence[Sequence[str]]) -> dict[str, tuple[int, ...]]:
    places: dict[str, set[int]] = {name: {place} for place, name in enumerate(own)}
    for place, names in enumerate(shared):
        for name in names:
            places.setdefault(name, set()).add(place)
    return {name: tuple(sorted(found)) for name, found in places.items()}


def _listed(matrix: Bools) -> list[list[int]]:
    return [np.flatnonzero(row).tolist() for row in matrix]
