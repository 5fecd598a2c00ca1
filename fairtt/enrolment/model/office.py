"""What a term from an office's workbook has beyond the competition's model.

A row of Courses is an *offering*, which is one `Course` of the instance. It has one or more
*sections*. A section's lectures of one length are a *series*, and each lecture is one `Class`. With
a Pattern, all of a section's lectures are one class. The course has one config, with a subpart for
each class of a section; a section's first class is the parent of its others.

A *party* has a week of its own. The parties are the students and then the groups, which together
are the *attendees* and `Instance.students`, and after those the teachers.

Times count in minutes from midnight. If the week has no clock times, they count in slots. A
class's `times` are all that fit the days' slots, whether they are closed or not, and they and its
rooms carry no penalties. The instance has no distributions, and its rooms no closed times.
"""

from dataclasses import dataclass, fields
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

from fairtt.shapes.records import Closure, Limit, Relation, RoomWish

MINUTES_A_DAY = 1_440
_LABELS = ("rules", "features", "sheets")


class Slot(NamedTuple):
    start: int
    end: int
    label: str = ""  # the office's own


class Offering(NamedTuple):
    """Its `Course.id` is unique, as in "Algebra (Lab, 1A)". These are the cells of its row."""

    course: str
    type: str = ""
    groups: tuple[str, ...] = ()
    basket: str = ""
    teachers: tuple[int, ...] = ()  # parties, who teach each of its sections
    sections: tuple[int, ...] = ()
    max_size: int | None = None  # as typed


class Section(NamedTuple):
    """All of its classes have the same attendees and the same weeks.

    An attendee takes max(size, 1) of the places that its classes' `limit` counts.
    """

    offering: int
    number: int  # from 1; 0 for the only section of its offering
    series: tuple[int, ...]
    seats: int  # that it needs; with a number above 0, its attendees' sizes come on top


class Series(NamedTuple):
    """What closures, wishes, limits and relations call a course."""

    name: str  # unique: "Chemistry (Lab, section 2)"
    section: int
    classes: tuple[int, ...]  # interchangeable: they have the same times and rooms
    spread: int = 0  # the days that it should fill, for `twice_a_day`


class Role(StrEnum):
    STUDENT = "student"
    GROUP = "group"
    TEACHER = "teacher"


class Party(NamedTuple):
    role: Role
    name: str  # unique among the attendees, and among the teachers
    size: int = 0  # 1 for a student; for a group, those of its students who are not listed
    within: tuple[str, ...] = ()  # the groups that it belongs to, the nearest first

    def __str__(self) -> str:
        return f"{self.role} {self.name}"


class Travel(NamedTuple):
    """It holds both ways."""

    one: str
    other: str
    minutes: int


class Sheet(NamedTuple):
    """The columns of one of the workbook's sheets that were used, with the headings first."""

    name: str
    rows: tuple[tuple[str, ...], ...]


Weights = tuple[tuple[str, int | str], ...]  # for each term, a number or "hard"


@dataclass(frozen=True, eq=False)
class Office:
    """A period is `day * width + slot`. In the rules, a group is a party, and a course a series.

    A group's closures and wishes are there again for each listed student of it. Its limits are not.
    """

    day_names: tuple[str, ...]
    slots: tuple[tuple[Slot, ...], ...]  # for each day, in order; they do not overlap
    has_clock: bool
    has_length: bool  # else its one or two weeks repeat, for as long as a calendar asks
    offerings: tuple[Offering, ...]  # for each course
    sections: tuple[Section, ...]
    series: tuple[Series, ...]
    parties: tuple[Party, ...]
    buildings: tuple[str, ...]  # for each room; empty where it is not known
    travel: tuple[Travel, ...] = ()
    closures: tuple[Closure, ...] = ()
    room_wishes: tuple[RoomWish, ...] = ()
    limits: tuple[Limit, ...] = ()
    relations: tuple[Relation, ...] = ()
    # The next three are no part of the instance's hash.
    rules: Weights = ()  # the workbook's own; without any, those of `office`
    features: tuple[tuple[str, ...], ...] = ()  # for each room, or empty
    sheets: tuple[Sheet, ...] = ()  # to write the workbook again

    def content(self) -> dict[str, Any]:
        """All that bears on a timetable, as values that JSON holds."""
        names = (field.name for field in fields(self) if field.name not in _LABELS)
        return {name: getattr(self, name) for name in names}

    @cached_property
    def width(self) -> int:
        """The slots of the longest day."""
        return max(map(len, self.slots))

    @cached_property
    def students(self) -> range:
        return range(sum(party.role is Role.STUDENT for party in self.parties))

    @cached_property
    def attendees(self) -> range:
        return range(sum(party.role is not Role.TEACHER for party in self.parties))

    @property
    def groups(self) -> range:
        return range(self.students.stop, self.attendees.stop)

    @property
    def teachers(self) -> range:
        return range(self.attendees.stop, len(self.parties))

    @cached_property
    def series_of(self) -> list[int]:
        """For each class."""
        found = {index: at for at, series in enumerate(self.series) for index in series.classes}
        return [found[index] for index in range(len(found))]

    def section_of(self, index: int) -> int:
        return self.series[self.series_of[index]].section

    @cached_property
    def classes_of(self) -> list[list[int]]:
        """For each section."""
        return [
            [index for at in section.series for index in self.series[at].classes]
            for section in self.sections
        ]

    def slots_within(self, day: int, start: int, end: int) -> range:
        """Those that a meeting occupies: each that begins before the meeting ends."""
        held = [at for at, slot in enumerate(self.slots[day]) if start <= slot.start < end]
        return range(held[0], held[-1] + 1) if held else range(0)
