"""A term of ITC2019 at the seam `Editing`."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from fairtt.core.editing import Lecture, Seat, Time
from fairtt.core.errors import InputError, plural
from fairtt.core.schedule import Account, Charge, Meeting, Schedule
from fairtt.core.score import Score
from fairtt.enrolment import meetings, pin_files
from fairtt.enrolment.editing.competition_seats import Request
from fairtt.enrolment.editing.competition_trials import CompetitionTrials
from fairtt.enrolment.editing.term import TermEditing, classes_taken, only_way
from fairtt.enrolment.model.changes import moved_students
from fairtt.enrolment.model.problem import Pin, Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.schedule import account_of, charges_of


class CompetitionEditing(TermEditing):
    """A student's *section* is any class that they could take in place of another."""

    def __init__(self, problem: Problem) -> None:
        classes = range(len(problem.instance.classes))
        super().__init__(problem, {meetings.title_of(problem.instance, at): [at] for at in classes})

    def stakeholders(self) -> range:
        return range(len(self.instance.students))

    def suffixes(self) -> tuple[str, ...]:
        return ".xml", ".xml.gz", ".csv", ".xlsx"

    def schedule(self, solution: Timetable) -> Schedule:
        return meetings.bare_schedule(solution)

    def charges(
        self, solution: Timetable, schedule: Schedule, parties: Collection[int]
    ) -> list[Charge]:
        return list(charges_of(solution, schedule, parties))

    def account(self, solution: Timetable) -> Account:
        return account_of(self.problem, solution)

    def drawn(self, at: int) -> Time:
        time = self.instance.times[at]
        start, end = meetings.stretch_of(self.instance, time)
        return Time(meetings.places_of(time.days), start, end, meetings.places_of(time.weeks))

    def class_of(self, meeting: Meeting) -> int:
        return meetings.class_of(self.instance, meeting)

    def trials(self, timetable: Timetable, index: int) -> CompetitionTrials:
        return CompetitionTrials(self.problem, timetable, index)

    def seats_needed(self, timetable: Timetable, index: int) -> int:
        return int(np.count_nonzero(timetable.seats[:, 1] == index))

    def has_seats(self, party: int) -> bool:
        courses = (self.instance.courses[at] for at in self._courses_of(party).values())
        return any(only_way(course) is None for course in courses)

    def seats(self, solution: Timetable, scored: Score, party: int) -> list[Seat]:
        found = []
        for name, course in self._courses_of(party).items():
            request = Request(solution, party, course)
            for index, way in request.ways().items():
                one = self.instance.classes[index]
                new = [other for other in way if other != index and other not in request.held]
                seat = Seat(
                    course=name,
                    section=one.id,
                    is_held=index in request.held and set(way) == request.held,
                    lectures=tuple(self.lecture_of(solution, at) for at in (index, *new)),
                    places=f"{request.sizes[index]:,} of {plural(one.limit, 'place')} taken",
                    effect=request.effect(way, scored),
                )
                found.append(seat)
        return found

    def reseated(self, solution: Timetable, party: int, course: str, section: str) -> Timetable:
        asked = self._courses_of(party)
        if course not in asked:
            raise InputError(f"There is no choice of sections in {course} for this week.")
        request = Request(solution, party, asked[course])
        for index, way in request.ways().items():
            if self.instance.classes[index].id == section:
                return request.changed_to(way)
        raise InputError(f"{course} has no section {section}.")

    def reseatings(self, earlier: Timetable, later: Timetable) -> list[tuple[int, str]]:
        if np.array_equal(earlier.seats, later.seats):
            return []
        instance = self.instance
        found = []
        for student, course in moved_students(later, earlier):
            before, after = (self._classes_in(one, student, course) for one in (earlier, later))
            who = f"Student {instance.students[student].id} in course {instance.courses[course].id}"
            found.append((student, f"{who}: from {before} to {after}"))
        return found

    def _classes_in(self, timetable: Timetable, student: int, course: int) -> str:
        instance = self.instance
        taken = classes_taken(timetable, student)
        ids = [instance.classes[at].id for at in taken if instance.positions[at].course == course]
        return f"{'class' if len(ids) == 1 else 'classes'} {', '.join(ids)}" if ids else "no class"

    def _courses_of(self, party: int) -> dict[str, int]:
        """By their names."""
        if party not in self.stakeholders():
            return {}
        asked = self.instance.students[party].courses
        return {f"Course {self.instance.courses[at].id}": at for at in asked}

    def pins_with(self, locks: Collection[Lecture]) -> tuple[Pin, ...]:
        """A class has one pin. A lock without a room keeps that of the class's own pin."""
        pins: dict[int, Pin] = {}
        for pin in super().pins_with(locks):
            earlier = pins.get(pin.series, pin)
            pins[pin.series] = pin._replace(room=earlier.room) if pin.room is None else pin
        return tuple(pins.values())

    def write_pins(self, locks: Collection[Lecture], path: Path) -> None:
        pin_files.write_pins(self.instance, self.pins_with(locks), path)
