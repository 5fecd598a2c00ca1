"""A term as ITC2019 states it (Müller, Rudová and Müllerová).

Records name each other by their places in the instance. An `id` is the file's own text.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fairtt.core.arrays import I32
from fairtt.core.errors import plural
from fairtt.core.hashing import digest
from fairtt.enrolment.model.office import Office

NONE = -1  # in place of a room, a time or a parent


class Time(NamedTuple):
    days: int  # bit d is set for day d, and Monday is day 0
    start: int  # a slot of the day
    length: int  # in slots
    weeks: int  # bit w is set for week w, counted from 0

    @property
    def end(self) -> int:
        return self.start + self.length


class Room(NamedTuple):
    id: str
    capacity: int  # no rule reads it
    closed: tuple[Time, ...] = ()
    travel: tuple[tuple[int, int], ...] = ()  # (another room, slots); it holds both ways


class Class(NamedTuple):
    """One section. The two lists of penalties are unweighted."""

    id: str
    limit: int  # of students
    parent: int  # a class of the same config that its students must take too, or NONE
    times: tuple[int, ...]  # places in `Instance.times`; no two agree in days, start and weeks
    time_penalties: tuple[int, ...]
    rooms: tuple[int, ...] = ()  # empty if it needs none; no room is there twice
    room_penalties: tuple[int, ...] = ()


class Subpart(NamedTuple):
    """A student takes one of its classes."""

    id: str
    classes: tuple[int, ...]


class Config(NamedTuple):
    """One way to take a course: a class of each of its subparts."""

    id: str
    subparts: tuple[Subpart, ...]


class Course(NamedTuple):
    id: str
    configs: tuple[Config, ...]


class Kind(StrEnum):
    """The types of distribution, by their names in the file."""

    SAME_START = "SameStart"
    SAME_TIME = "SameTime"
    DIFFERENT_TIME = "DifferentTime"
    SAME_DAYS = "SameDays"
    DIFFERENT_DAYS = "DifferentDays"
    SAME_WEEKS = "SameWeeks"
    DIFFERENT_WEEKS = "DifferentWeeks"
    SAME_ROOM = "SameRoom"
    DIFFERENT_ROOM = "DifferentRoom"
    OVERLAP = "Overlap"
    NOT_OVERLAP = "NotOverlap"
    SAME_ATTENDEES = "SameAttendees"
    PRECEDENCE = "Precedence"
    WORK_DAY = "WorkDay"
    MIN_GAP = "MinGap"
    MAX_DAYS = "MaxDays"
    MAX_DAY_LOAD = "MaxDayLoad"
    MAX_BREAKS = "MaxBreaks"
    MAX_BLOCK = "MaxBlock"


class Distribution(NamedTuple):
    kind: Kind
    parameters: tuple[int, ...]  # as in MaxBlock(M,S)
    penalty: int | None  # unweighted; None if it is required
    classes: tuple[int, ...]  # in the file's order, each once


class Student(NamedTuple):
    id: str
    courses: tuple[int, ...]  # each once


class Weights(NamedTuple):
    time: int
    room: int
    distribution: int
    student: int


class Position(NamedTuple):
    """Where a class stands: its course, its config in the course, its subpart in the config."""

    course: int
    config: int
    subpart: int


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    name: str  # of the file, without its extensions
    title: str  # the file's own name for the problem, which a solution repeats
    days: int
    weeks: int
    slots: int  # of a day
    weights: Weights
    times: tuple[Time, ...]  # each different one that a class may take
    rooms: tuple[Room, ...]
    classes: tuple[Class, ...]
    courses: tuple[Course, ...]
    distributions: tuple[Distribution, ...]
    students: tuple[Student, ...]
    doubts: tuple[str, ...] = field(default=())  # what the reader passed over or assumed
    office: Office | None = None  # of a term that was read from a workbook

    def content(self) -> dict[str, Any]:
        """All that bears on a timetable, as values that JSON holds. The hash depends on it."""
        names = ("days", "weeks", "slots", "weights", "times", "rooms", "classes", "courses")
        content = {name: getattr(self, name) for name in (*names, "distributions", "students")}
        return content | ({"office": self.office.content()} if self.office else {})

    @cached_property
    def hash(self) -> str:
        return digest(self.content())

    @cached_property
    def positions(self) -> list[Position]:
        """For each class."""
        found = {}
        for course_at, course in enumerate(self.courses):
            for config_at, config in enumerate(course.configs):
                for subpart_at, subpart in enumerate(config.subparts):
                    position = Position(course_at, config_at, subpart_at)
                    found.update(dict.fromkeys(subpart.classes, position))
        return [found[index] for index in range(len(self.classes))]

    @cached_property
    def travel(self) -> I32:
        """[room, room]: slots. A last row and column of zeros make NONE an index like any other."""
        slots = np.zeros((len(self.rooms) + 1, len(self.rooms) + 1), np.int32)
        for index, room in enumerate(self.rooms):
            for other, value in room.travel:
                slots[index, other] = value
                slots[other, index] = value
        if self.office:
            buildings = np.array([*self.office.buildings, ""])
            for here, there, minutes in self.office.travel:
                slots[np.ix_(buildings == here, buildings == there)] = minutes
                slots[np.ix_(buildings == there, buildings == here)] = minutes
            np.fill_diagonal(slots, 0)
        return slots

    def __repr__(self) -> str:
        counts = [
            plural(len(self.courses), "course"),
            plural(len(self.classes), "class", "classes"),
            plural(len(self.rooms), "room"),
            plural(len(self.students), "student"),
            plural(self.weeks, "week"),
        ]
        if office := self.office:
            counts[0] = plural(len({one.course for one in office.offerings}), "course")
            people = ((len(office.students), "student"), (len(office.groups), "group"))
            counts[3:4] = [plural(count, noun) for count, noun in people if count]
        return f"{self.name}: {', '.join(counts)}"


def bit_string(bits: int, length: int) -> str:
    """A set of days or weeks as the competition writes it, with bit 0 on the left."""
    return format(bits, f"0{length}b")[::-1]
