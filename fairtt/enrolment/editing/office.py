"""A workbook's term at the seam `Editing`."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.editing import Lecture, Seat, Time
from fairtt.core.errors import InputError, plural
from fairtt.core.schedule import Account, Charge, Meeting, Schedule
from fairtt.core.score import Score
from fairtt.enrolment.editing.office_seats import SectionChanges, seated
from fairtt.enrolment.editing.office_trials import OfficeTrials
from fairtt.enrolment.editing.term import TermEditing, classes_taken
from fairtt.enrolment.meetings import places_of
from fairtt.enrolment.model.changes import moved_students
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office import meetings, pages, problems
from fairtt.enrolment.office.axis import Axis
from fairtt.enrolment.office.counts.attendance import Attendance
from fairtt.enrolment.office.lists import pins


class _Seated(NamedTuple):
    """What holds for as long as only classes move."""

    seats: Ints
    attendance: Attendance
    drawing: meetings.Drawing


class OfficeEditing(TermEditing):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, {one.name: one.classes for one in problem.office.series})
        self.office = problem.office
        self._axis = Axis(problem.instance)
        self._last_seated: _Seated | None = None

    def stakeholders(self) -> range:
        return self.problem.stakeholder_range

    def suffixes(self) -> tuple[str, ...]:
        return ".csv", ".xlsx", ".xml"

    def schedule(self, solution: Timetable) -> Schedule:
        return pages.with_closed_times(
            self.problem, self._seated(solution).drawing.schedule(solution)
        )

    def charges(
        self, solution: Timetable, schedule: Schedule, parties: Collection[int]
    ) -> list[Charge]:
        return pages.marked_charges(self.problem, solution, schedule, parties)

    def account(self, solution: Timetable) -> Account:
        return pages.account_of(self.problem, solution)

    def drawn(self, at: int) -> Time:
        time = self.instance.times[at]
        weeks = places_of(time.weeks)
        start, end = self._axis.stretch(time.start, time.end)
        is_weekly = len(weeks) == self.instance.weeks
        return Time(places_of(time.days), start, end, None if is_weekly else weeks)

    def class_of(self, meeting: Meeting) -> int:
        return meetings.class_of(meeting)

    def trials(self, timetable: Timetable, index: int) -> OfficeTrials:
        return OfficeTrials(self.problem, timetable, index, self._seated(timetable).attendance)

    def seats_needed(self, timetable: Timetable, index: int) -> int:
        return int(self._seated(timetable).attendance.seats_needed[index])

    def _seated(self, timetable: Timetable) -> _Seated:
        kept = self._last_seated
        if kept is None or not np.array_equal(kept.seats, timetable.seats):
            kept = _Seated(timetable.seats, Attendance(timetable), meetings.Drawing(timetable))
            self._last_seated = kept
        return kept

    def has_seats(self, party: int) -> bool:
        return bool(self._with_sections(party))

    def seats(self, solution: Timetable, scored: Score, party: int) -> list[Seat]:
        office = self.office
        found = []
        for name, offering in self._with_sections(party).items():
            changes = SectionChanges(self.problem, solution, party, offering)
            for section in office.offerings[offering].sections:
                classes = office.classes_of[section]
                change = changes.to(section)
                seat = Seat(
                    course=name,
                    section=str(office.sections[section].number),
                    is_held=changes.is_held(section),
                    lectures=tuple(self.lecture_of(solution, index) for index in classes),
                    places=self._places(solution, classes, change.partner),
                    effect=change.effect(self.problem, scored),
                )
                found.append(seat)
        return found

    def _places(self, timetable: Timetable, classes: list[int], partner: int | None) -> str:
        taken = int(self._seated(timetable).attendance.places_taken[classes].max())
        words = f"{taken:,} of {plural(self.instance.classes[classes[0]].limit, 'place')} taken"
        if partner is None:
            return words
        return f"{words}: a swap with {self.office.parties[partner]}"

    def reseated(self, solution: Timetable, party: int, course: str, section: str) -> Timetable:
        offering = self._with_sections(party).get(course)
        if offering is None:
            raise InputError(f"There is no choice of sections in {course} for this week.")
        for one in self.office.offerings[offering].sections:
            if str(self.office.sections[one].number) == section:
                change = SectionChanges(self.problem, solution, party, offering).to(one)
                return seated(solution, change.sections)
        raise InputError(f"{course} has no section {section}.")

    def reseatings(self, earlier: Timetable, later: Timetable) -> list[tuple[int, str]]:
        if np.array_equal(earlier.seats, later.seats):
            return []
        found = []
        for party, offering in moved_students(later, earlier):
            before, after = (self._section(one, party, offering) for one in (earlier, later))
            who = f"{self.office.parties[party].name} in {self.instance.courses[offering].id}"
            found.append((party, f"{who}: from {before} to {after}"))
        return found

    def _section(self, timetable: Timetable, party: int, offering: int) -> str:
        for index in classes_taken(timetable, party):
            section = self.office.sections[self.office.section_of(index)]
            if section.offering == offering:
                return f"section {section.number or 1}"
        return "no section"

    def _with_sections(self, party: int) -> dict[str, int]:
        """The offerings in which the party has a choice, by their names."""
        if party not in self.office.attendees:
            return {}
        return {
            self.instance.courses[offering].id: offering
            for offering in self.instance.students[party].courses
            if len(self.office.offerings[offering].sections) > 1
        }

    def asking(
        self,
        locks: Collection[Lecture],
        start: Timetable | None = None,
        max_changes: int | None = None,
        wanted: Lecture | None = None,
    ) -> Problem:
        return super().asking(locks, start and problems.in_order(start), max_changes, wanted)

    def write_pins(self, locks: Collection[Lecture], path: Path) -> None:
        pins.write_pins(self.instance, self.pins_with(locks), self.problem.seat_pins, path)
