"""The seam between a family and the editor: a timetable changed one class at a time.

Days, slots and weeks are those of the family's `Schedule`. Every figure is the scorer's.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from fairtt.core.engine import Solution
from fairtt.core.schedule import Account, Charge, Schedule, Weeks
from fairtt.core.score import Score


class Time(NamedTuple):
    days: tuple[int, ...]  # several for a class with a pattern
    start: int
    end: int
    weeks: Weeks = None


class Lecture(NamedTuple):
    """What is picked up, locked and moved. Equal lectures stand in for each other."""

    course: str  # the unique name of the lectures that are interchangeable with it
    time: Time | None = None  # None while it has no place
    room: str | None = None


class Effect(NamedTuple):
    """What one change would do."""

    obstacles: tuple[str, ...]  # who or what is in the way; with any, the rest says nothing
    total_penalty: int = 0
    penalties: tuple[tuple[int, int], ...] = ()  # each stakeholder whose penalty changes, with it
    is_closed: bool = False  # no move of other classes could clear the way


class Option(NamedTuple):
    lecture: Lecture  # as it would be
    effect: Effect
    note: str = ""  # of a room: "60 seats for 45 students"


class Seat(NamedTuple):
    """A section that a student or a group has, or could change to."""

    course: str
    section: str  # unique within the course
    is_held: bool
    lectures: tuple[Lecture, ...]
    places: str  # "13 of 14 places taken"
    effect: Effect


class Editing(ABC):
    """One problem's timetables. They may be incomplete or infeasible, and are never changed.

    A party is a place in `Schedule.parties`, and a stakeholder one in `Score.allocation`.
    Whatever does not fit the timetable raises InputError.
    """

    @abstractmethod
    def stakeholders(self) -> range:
        """Their parties."""

    @abstractmethod
    def empty(self) -> Solution:
        """A timetable in which nothing has a place."""

    @abstractmethod
    def schedule(self, solution: Solution) -> Schedule:
        """The family's, without the charges and penalties, which are slow to word."""

    @abstractmethod
    def account(self, solution: Solution) -> Account:
        """The family's, without the causes, which are slow to prove."""

    @abstractmethod
    def charges(
        self, solution: Solution, schedule: Schedule, parties: Collection[int]
    ) -> list[Charge]:
        """At least those that the weeks of these few parties show."""

    def stretches(self) -> Collection[tuple[int, int]]:
        """The start and end of each time that a class can take, if the schedule is `fine`."""
        return ()

    @abstractmethod
    def lectures(self, solution: Solution, schedule: Schedule) -> list[Lecture]:
        """For each meeting of the solution's schedule."""

    @abstractmethod
    def unplaced(self, solution: Solution) -> list[Lecture]: ...

    @abstractmethod
    def needs_room(self, lecture: Lecture) -> bool: ...

    @abstractmethod
    def times(self, solution: Solution, scored: Score, lecture: Lecture) -> list[Option]:
        """Each time at which the lecture could begin, closed or not, and its own too.

        The room is its own if that is free, and else the best that is. `scored` is the solution's.
        """

    @abstractmethod
    def rooms(
        self, solution: Solution, scored: Score, lecture: Lecture, time: Time
    ) -> list[Option]:
        """Each room that it may use, at this time: the best first, and those in use last."""

    @abstractmethod
    def moved(self, solution: Solution, lecture: Lecture, to: Lecture) -> Solution:
        """Whatever that breaks."""

    def has_seats(self, party: int) -> bool:
        """Whether `seats` has any, without the work of their effects."""
        return False

    def seats(self, solution: Solution, scored: Score, party: int) -> list[Seat]:
        """All sections of the party's courses that have several."""
        return []

    def reseated(self, solution: Solution, party: int, course: str, section: str) -> Solution:
        raise NotImplementedError

    def reseatings(self, earlier: Solution, later: Solution) -> list[tuple[int, str]]:
        """Each party that has another section of a course, with the change in words."""
        return []

    @abstractmethod
    def asking(
        self,
        locks: Collection[Lecture],
        start: Solution | None = None,
        max_changes: int | None = None,
        wanted: Lecture | None = None,
    ) -> Any:
        """The problem with these pins in place of the locks that it came with.

        `wanted` is pinned to its time, and to its room if it has one. Placing a class that
        has no place in `start` is not one of the changes.
        """

    @abstractmethod
    def locks(self, solution: Solution) -> list[Lecture]:
        """The lectures that the problem's own pins hold to a time."""

    @abstractmethod
    def write_pins(self, locks: Collection[Lecture], path: Path) -> None:
        """As `--pin` reads them, with those of the problem's pins that are no locks."""

    @abstractmethod
    def suffixes(self) -> tuple[str, ...]:
        """Of the files that a timetable is written to, the usual one first."""
