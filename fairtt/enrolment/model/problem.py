"""An instance together with what is asked of its timetable."""

from dataclasses import dataclass
from typing import NamedTuple

from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.office import Office
from fairtt.enrolment.model.timetable import Timetable

# Each choice, with its words for one and for many.
STAKEHOLDERS = {
    "students": ("student", "students"),  # and the groups
    "curricula": ("group", "groups"),
    "teachers": ("teacher", "teachers"),
    "both": ("student, group or teacher", "students, groups and teachers"),
}


class Rules(NamedTuple):
    """The weights of a workbook's term. By default they are those of `office`."""

    clashes: int = 100
    room_capacity: int = 2
    windows: int = 2
    twice_a_day: int = 6
    hurried_walks: int = 4
    forbid_overflow: bool = False  # a room must seat its class; `room_capacity` is then 0


class Pin(NamedTuple):
    """One class of the series has one of these times, and the room if one is given.

    Without times, each of its classes has the room, but for those that another pin gives one.
    """

    series: int
    times: tuple[int, ...]  # places in its classes' own `times`; they differ in their weeks alone
    room: int | None


class SeatPin(NamedTuple):
    attendee: int
    section: int


OFFICE = Rules()


@dataclass(frozen=True, eq=False)
class Problem:
    """A *change* is a class that has another time or room than in `start`, or a student who has
    other classes of one course. What `start` lacks is no change: a class without a time there,
    or a course in which the student has no class there. The classes of a series stand in for each
    other.

    Only a workbook's term has rules, pins, and other stakeholders than the students.
    """

    instance: Instance
    start: Timetable | None = None
    max_changes: int | None = None
    rules: Rules = OFFICE
    stakeholders: str = "students"
    pins: tuple[Pin, ...] = ()
    seat_pins: tuple[SeatPin, ...] = ()

    @property
    def office(self) -> Office:
        """Of a workbook's term."""
        assert self.instance.office is not None
        return self.instance.office

    @property
    def stakeholder_range(self) -> range:
        """Their places among the parties of a workbook's term."""
        office = self.office
        return {
            "students": office.attendees,
            "curricula": office.groups,
            "teachers": office.teachers,
            "both": range(len(office.parties)),
        }[self.stakeholders]
