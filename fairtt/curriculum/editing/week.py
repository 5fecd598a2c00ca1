"""The editor's seam, for weeks, benchmark files and FET's files."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from fairtt.core.editing import Editing, Lecture, Option, Time
from fairtt.core.errors import InputError, plural
from fairtt.core.schedule import Account, Charge, Schedule
from fairtt.core.score import Score
from fairtt.curriculum.editing.previews import Previews, with_lecture, without_lecture
from fairtt.curriculum.formats import exports
from fairtt.curriculum.formats.timetables import in_order
from fairtt.curriculum.model.problem import Pin, Problem
from fairtt.curriculum.model.timetable import Timetable
from fairtt.curriculum.schedule import account_of, charges_of, uncharged_schedule
from fairtt.shapes.records import NO_ROOM


class WeekEditing(Editing):
    def __init__(self, problem: Problem) -> None:
        self.instance = instance = problem.instance
        self.given_locks = problem.pinned
        # Locks can be undone, so they are in no lecture's way.
        room_pins = tuple(pin for pin in problem.pins if pin.period is None)
        self.problem = replace(problem, pins=room_pins, start=None, max_changes=None)
        self.course_places = {course.name: at for at, course in enumerate(instance.courses)}
        self.room_places = {room.name: at for at, room in enumerate(instance.rooms)}

    def stakeholders(self) -> range:
        return self.problem.stakeholder_range

    def empty(self) -> Timetable:
        return Timetable(self.instance, [], [], [])

    def schedule(self, solution: Timetable) -> Schedule:
        return uncharged_schedule(solution)

    def charges(
        self, solution: Timetable, schedule: Schedule, parties: Collection[int]
    ) -> list[Charge]:
        return charges_of(self.problem, solution, schedule, parties)

    def account(self, solution: Timetable) -> Account:
        return account_of(self.problem, solution, causes=False)

    def lectures(self, solution: Timetable, schedule: Schedule) -> list[Lecture]:
        return [self._lecture(*row) for row in solution.rows()]

    def unplaced(self, solution: Timetable) -> list[Lecture]:
        placed = Counter(solution.course.tolist())
        return [
            Lecture(course.name)
            for at, course in enumerate(self.instance.courses)
            for _ in range(course.lectures - placed[at])
        ]

    def needs_room(self, lecture: Lecture) -> bool:
        return not self.problem.allowed_rooms[self._course(lecture), NO_ROOM]

    def times(self, solution: Timetable, scored: Score, lecture: Lecture) -> list[Option]:
        course = self._course(lecture)
        previews = Previews(self.problem, solution, scored, course, self._row(solution, lecture))
        options = []
        for period in range(self.instance.periods):
            room, effect = previews.at_time(period)
            placed = self._lecture(course, period, room)
            stays = bool(effect.obstacles) and placed.time == lecture.time
            options.append(Option(lecture if stays else placed, effect))
        return options

    def rooms(
        self, solution: Timetable, scored: Score, lecture: Lecture, time: Time
    ) -> list[Option]:
        course = self._course(lecture)
        period = self._period(course, time)
        previews = Previews(self.problem, solution, scored, course, self._row(solution, lecture))
        return [
            Option(self._lecture(course, period, room), effect, self._seats(course, room))
            for room, effect in previews.in_each_room(period)
        ]

    def moved(self, solution: Timetable, lecture: Lecture, to: Lecture) -> Timetable:
        if to.course != lecture.course:
            raise InputError(f"A class of {lecture.course} cannot become one of {to.course}.")
        others = without_lecture(solution, self._row(solution, lecture))
        return others if to.time is None else with_lecture(others, *self._place(to))

    def asking(
        self,
        locks: Collection[Lecture],
        start: Timetable | None = None,
        max_changes: int | None = None,
        wanted: Lecture | None = None,
    ) -> Problem:
        pins = self._pins([*locks] if wanted is None else [*locks, wanted])
        if wanted is not None and start is not None and max_changes is not None:
            course, period, room = self._place(wanted)
            needs_room = room == NO_ROOM and self.needs_room(wanted)
            if needs_room and (course, period, room) in start.rows():
                # The start has it in place already, so its room is not one of the changes.
                max_changes += 1
        if start is not None and max_changes is not None:
            max_changes += len(self.unplaced(start))
        return replace(self.problem, pins=pins, start=start, max_changes=max_changes)

    def locks(self, solution: Timetable) -> list[Lecture]:
        """A pin that the timetable does not keep is given as it is, so that it is not lost."""
        rooms = {(course, period): room for course, period, room in solution.rows()}
        return [
            self._lecture(*time, rooms.get(time, NO_ROOM) if room is None else room)
            for time, room in self.given_locks.items()
        ]

    def write_pins(self, locks: Collection[Lecture], path: Path) -> None:
        exports.write_pins(self.instance, self._pins(locks), path)

    def suffixes(self) -> tuple[str, ...]:
        if self.instance.labels.source:
            return (".fet", ".xlsx", ".csv", ".sol")
        if self.instance.day_names:
            return (".xlsx", ".csv", ".sol")
        return (".sol", ".xlsx", ".csv")

    def _seats(self, course: int, room: int) -> str:
        if room == NO_ROOM:
            return ""
        seats = plural(self.instance.rooms[room].capacity, "seat")
        students = self.instance.courses[course].students
        return f"{seats} for {plural(students, 'student')}" if students else seats

    def _pins(self, locks: Collection[Lecture]) -> tuple[Pin, ...]:
        rooms = {(course, period): room for course, period, room in map(self._place, locks)}
        for course, count in Counter(course for course, _ in rooms).items():
            name, _, lectures, *_ = self.instance.courses[course]
            if count > lectures:
                raise InputError(
                    f"{name} has {plural(lectures, 'class', 'classes')} a week, and would be "
                    f"locked to {count} times. Unlock one of them."
                )
        pins = [Pin(*time, None if room == NO_ROOM else room) for time, room in rooms.items()]
        return in_order([*pins, *self.problem.pins])

    # Between the seam's names and the instance's numbers

    def _lecture(self, course: int, period: int, room: int) -> Lecture:
        name = None if room == NO_ROOM else self.instance.room_name(room)
        return Lecture(self.instance.course_name(course), self._time(course, period), name)

    def _time(self, course: int, period: int) -> Time:
        day, start = divmod(period, self.instance.slots)
        end = min(start + int(self.instance.durations[course]), self.instance.slots)
        return Time((day,), start, end)

    def _place(self, lecture: Lecture) -> tuple[int, int, int]:
        """Its course, period and room."""
        course = self._course(lecture)
        if lecture.time is None:
            raise InputError(f"This class of {lecture.course} has no time yet. Place it first.")
        if lecture.room is not None and lecture.room not in self.room_places:
            raise InputError(f'{self.instance.name} has no room "{lecture.room}".')
        room = NO_ROOM if lecture.room is None else self.room_places[lecture.room]
        return course, self._period(course, lecture.time), room

    def _course(self, lecture: Lecture) -> int:
        if lecture.course not in self.course_places:
            raise InputError(f'{self.instance.name} has no course "{lecture.course}".')
        return self.course_places[lecture.course]

    def _period(self, course: int, time: Time) -> int:
        if time.days:
            period = time.days[0] * self.instance.slots + time.start
            if 0 <= period < self.instance.periods and self._time(course, period) == time:
                return period
        raise InputError(f"The week has no such time for {self.instance.course_name(course)}.")

    def _row(self, solution: Timetable, lecture: Lecture) -> int | None:
        """Its place in the timetable's rows, or None if it is still to be placed."""
        if lecture.time is None:
            course = self._course(lecture)
            placed = np.count_nonzero(solution.course == course)
            if placed >= self.instance.courses[course].lectures:
                raise InputError(f"Every class of {lecture.course} has its place already.")
            return None
        course, period, room = self._place(lecture)
        is_same = (solution.course == course) & (solution.period == period)
        rows = np.flatnonzero(is_same & (solution.room == room))
        if not len(rows):
            raise InputError(
                f"The timetable has no such class of {lecture.course} on "
                f"{self.instance.period_name(period)}. It may have been moved."
            )
        return int(rows[0])
