"""A curriculum-based course timetabling instance."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class Course(NamedTuple):
    name: str
    teacher: str
    lectures: int
    min_days: int
    students: int
    double_lectures: bool | None = None


class Room(NamedTuple):
    name: str
    capacity: int
    building: str | None = None


class Group(NamedTuple):
    """Courses that cannot share a period: a curriculum's or a teacher's."""

    name: str
    courses: tuple[int, ...]
    kind: str = "curriculum"

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"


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
    unavailable: Array  # bool [course, period]
    unsuitable: Array | None = None  # bool [course, room]
    daily_lectures: tuple[int, int] | None = None
    day_names: tuple[str, ...] | None = None
    slot_times: tuple[tuple[str, str], ...] | None = None  # ("08:00", "09:30")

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
    def teachers(self) -> tuple[Group, ...]:
        """In the order of their first course."""
        taught: dict[str, list[int]] = {}
        for index, course in enumerate(self.courses):
            taught.setdefault(course.teacher, []).append(index)
        return tuple(Group(name, tuple(courses), "teacher") for name, courses in taught.items())

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        """The curricula, then the teachers."""
        return self.curricula + self.teachers

    @cached_property
    def membership(self) -> tuple[Array, Array]:
        """Every (group, course) pair as two arrays, ordered by group."""
        sizes = [len(group.courses) for group in self.groups]
        courses = [course for group in self.groups for course in group.courses]
        return np.repeat(np.arange(len(sizes)), sizes), np.array(courses, dtype=np.int64)

    @cached_property
    def conflicts(self) -> Array:
        """bool [course, course]: different courses that share a curriculum or a teacher."""
        matrix = np.zeros((len(self.courses),) * 2, dtype=bool)
        for group in self.groups:
            members = np.array(group.courses, dtype=np.int64)
            matrix[members[:, None], members] = True
        np.fill_diagonal(matrix, False)
        return matrix

    @cached_property
    def buildings(self) -> Array:
        """Each room's building, numbered from 0."""
        return np.unique([room.building or "" for room in self.rooms], return_inverse=True)[1]

    def column(self, field: str) -> Array:
        """One numeric field of every course."""
        return np.array([getattr(course, field) or 0 for course in self.courses], dtype=np.int64)

    @cached_property
    def overflow(self) -> Array:
        """int [course, room]: students who find no seat."""
        capacity = np.array([room.capacity for room in self.rooms], dtype=np.int32)
        return np.maximum(self.column("students").astype(np.int32)[:, None] - capacity, 0)

    def day_name(self, day: int) -> str:
        return self.day_names[day] if self.day_names else f"day {day}"

    def slot_name(self, slot: int) -> str:
        return self.slot_times[slot][0] if self.slot_times else f"slot {slot}"

    def period_name(self, period: int) -> str:
        day, slot = divmod(int(period), self.slots)
        return f"{self.day_name(day)} {self.slot_name(slot)}"

    def content(self) -> dict[str, Any]:
        """Everything that bears on a timetable, as plain values."""
        return {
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

    @cached_property
    def hash(self) -> str:
        return digest(self.content())


def digest(value: Any) -> str:
    """A short hash of plain values. Stored results depend on it, so it must not change."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]


def _listed(matrix: Array) -> list[list[int]]:
    return [np.flatnonzero(row).tolist() for row in matrix]
