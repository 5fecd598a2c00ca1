"""One timetable, with what is worked out about it, each thing at most once."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

from fairtt.core.editing import Editing, Lecture, Option, Seat, Time
from fairtt.core.engine import Solution
from fairtt.core.errors import InputError
from fairtt.core.family import Problem, TimetableFamily
from fairtt.core.schedule import Account, Kind, Meeting, Schedule
from fairtt.core.score import Score


class Subject(NamedTuple):
    """What all timetables of one open file share."""

    family: TimetableFamily
    problem: Problem
    editing: Editing

    @classmethod
    def of(cls, family: TimetableFamily, problem: Problem) -> "Subject":
        editing = family.editing(problem)
        has_pins = bool(editing.locks(editing.empty()))
        # The scorer counts a broken pin as a violation, but here a pin can be unlocked.
        return cls(family, editing.asking(()) if has_pins else problem, editing)


class Snapshot:
    def __init__(self, subject: Subject, solution: Solution) -> None:
        self.family, self.problem, self.editing = subject
        self.solution = solution
        self._times: dict[Lecture, list[Option]] = {}  # of the class that was last picked up
        self._seats: dict[int, list[Seat]] = {}  # of the party that was last shown

    @cached_property
    def score(self) -> Score:
        return self.family.score(self.problem, self.solution)

    @cached_property
    def account(self) -> Account:
        return self.editing.account(self.solution)

    @cached_property
    def schedule(self) -> Schedule:
        return self.editing.schedule(self.solution)

    @cached_property
    def stakeholders(self) -> range:
        return self.editing.stakeholders()

    @cached_property
    def levels(self) -> list[tuple[int, int]]:
        """Each penalty with how many stakeholders have it, the worst first."""
        return sorted(Counter(self.score.allocation).items(), reverse=True)

    @cached_property
    def lectures(self) -> list[Lecture]:
        """For each meeting."""
        return self.editing.lectures(self.solution, self.schedule)

    @cached_property
    def meeting_of(self) -> dict[Lecture, Meeting]:
        """One meeting of each lecture that has a place."""
        return dict(zip(self.lectures, self.schedule.meetings, strict=True))

    @cached_property
    def placed(self) -> Counter[Lecture]:
        """A class that meets on several days counts once."""
        pairs = zip(self.lectures, self.schedule.meetings, strict=True)
        return Counter(one for one, held in pairs if one.time and one.time.days[0] == held.day)

    @cached_property
    def unplaced(self) -> list[Lecture]:
        return self.editing.unplaced(self.solution)

    @cached_property
    def party_named(self) -> dict[tuple[Kind, str], int]:
        return {party[:2]: at for at, party in enumerate(self.schedule.parties)}

    def penalty_of(self, party: int) -> int | None:
        if party not in self.stakeholders:
            return None
        return self.score.allocation[self.stakeholders.index(party)]

    def name_of(self, party: int) -> str:
        kind, name = self.schedule.parties[party][:2]
        return f"{kind.name} {name}" if self.schedule.by_id else name

    def heading_of(self, lecture: Lecture) -> str:
        meeting = self.meeting_of.get(lecture)
        return meeting.heading if meeting else lecture.course

    def week_of(self, party: int) -> list[int]:
        """Its meetings. `Schedule.meetings_of` would find those of thousands of others too."""
        meetings = enumerate(self.schedule.meetings)
        return [index for index, one in meetings if party == one.room or party in one.people]

    def require_party(self, party: int) -> None:
        if party >= len(self.schedule.parties):
            raise InputError("This timetable has no such week. Choose one from the list.")

    def require_lecture(self, lecture: Lecture) -> None:
        if lecture not in self.meeting_of and lecture not in self.unplaced:
            raise InputError(
                f'The timetable has no class of "{lecture.course}" at that time and in that room. '
                "Choose the class again."
            )

    def times(self, lecture: Lecture) -> list[Option]:
        if lecture not in self._times:
            self.require_lecture(lecture)
            self._times = {lecture: self.editing.times(self.solution, self.score, lecture)}
        return self._times[lecture]

    def option_at(self, lecture: Lecture, time: Time | None) -> Option:
        for option in self.times(lecture):
            if option.lecture.time == time:
                return option
        raise InputError(
            f"{self.heading_of(lecture)} cannot be held at that time. Choose one that is offered."
        )

    def rooms(self, lecture: Lecture, time: Time) -> list[Option]:
        self.option_at(lecture, time)
        return self.editing.rooms(self.solution, self.score, lecture, time)

    def option(self, lecture: Lecture, to: Lecture) -> Option:
        at_time = self.option_at(lecture, to.time)
        if at_time.lecture == to:
            return at_time
        for option in self.rooms(lecture, to.time) if to.time else ():
            if option.lecture == to:
                return option
        raise InputError(
            f"{self.heading_of(lecture)} cannot be held in that room. Choose one that is offered."
        )

    def seats(self, party: int) -> list[Seat]:
        if party not in self._seats:
            self.require_party(party)
            self._seats = {party: self.editing.seats(self.solution, self.score, party)}
        return self._seats[party]
