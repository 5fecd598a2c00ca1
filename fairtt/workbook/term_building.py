"""Turns the courses on the grid into a term's offerings, sections, series and classes."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from fairtt.core.errors import plural, some
from fairtt.curriculum.model.expected import spread_days
from fairtt.curriculum.model.instance import Instance as Grid
from fairtt.enrolment.model import instance as model
from fairtt.enrolment.model import limits
from fairtt.enrolment.model.office import (
    MINUTES_A_DAY,
    Offering,
    Office,
    Section,
    Series,
    Travel,
    Weights,
)
from fairtt.shapes.records import NO_ROOM, Closure, Relation, RoomWish
from fairtt.shapes.rule_table import ClosureKind
from fairtt.workbook.class_times import ClassTimes, Timing
from fairtt.workbook.classes import Class
from fairtt.workbook.closures import within_days
from fairtt.workbook.grid import Workbook
from fairtt.workbook.parties import Parties
from fairtt.workbook.sections import Plan
from fairtt.workbook.spelling import NewNames
from fairtt.workbook.term_sheets import sheets_of
from fairtt.workbook.term_weeks import TermWeeks
from fairtt.workbook.week import day_names, office_slots

_WEIGHTS = model.Weights(time=0, room=0, distribution=0, student=1)


class Timings(NamedTuple):
    """When each row may be held."""

    times: ClassTimes
    weeks: TermWeeks
    of_rows: list[Timing]

    def fewest_slots(self, row: int) -> int:
        """Of a length in minutes; with a Pattern, of the set of days that needs the most."""
        timing = self.of_rows[row]
        choices = [self.times.runs(pattern) for pattern in timing.patterns]
        if timing.minutes:
            choices.append(self.times.runs_on_any_day(timing.minutes))
        lengths = ([len(run.periods) // run.days.bit_count() for run in own] for own in choices)
        return max((min(own) for own in lengths if own), default=1)


class TermBuilder:
    """`classes` has an item for each course of the grid. A row without lectures is left out."""

    def __init__(
        self,
        book: Workbook,
        grid: Grid,
        classes: list[Class],
        plans: list[Plan],
        parties: Parties,
        timings: Timings,
    ) -> None:
        self.book = book
        self.grid = grid
        self.typed = classes
        self.plans = plans
        self.parties = parties
        self.timings = timings
        self.certain = without_shared(grid, classes)
        self.spread = spread_days(self.certain).tolist()
        self.wishes = {wish.course: wish for wish in grid.shapes.room_wishes}
        self.any_room = tuple(range(len(grid.rooms)))
        self.class_names = NewNames(one.name for one in classes)
        self.row_names = NewNames(one.name for one in classes)
        self.slots = office_slots(book.week)
        self.open_days: dict[tuple[tuple[int, ...], frozenset[int]], int] = {}
        self.offering_of: dict[int, int] = {}  # by row
        self.series_of: dict[int, int] = {}  # by course of the grid
        self.courses: list[model.Course] = []
        self.offerings: list[Offering] = []
        self.sections: list[Section] = []
        self.series: list[Series] = []
        self.classes: list[model.Class] = []

    def build(self, travel: tuple[Travel, ...], rules: Weights) -> model.Instance:
        grid = self.grid
        week = self.book.week
        held = [at for at, course in enumerate(grid.courses) if course.lectures]
        for row, courses in groupby(held, lambda at: self.typed[at].position):
            self._add_offering(row, list(courses))
        students = tuple(self._students())
        self._require_few(students)
        self._remark()
        office = Office(
            day_names=day_names(week),
            slots=self.slots,
            has_clock=week.has_clock,
            has_length=self.timings.weeks.has_length,
            offerings=tuple(self.offerings),
            sections=tuple(self.sections),
            series=tuple(self.series),
            parties=tuple(self.parties.all),
            buildings=tuple(room.building or "" for room in grid.rooms),
            travel=travel,
            closures=tuple(self._closures()),
            room_wishes=tuple(self._room_wishes()),
            limits=tuple(self.parties.limits()),
            relations=tuple(self._relations()),
            rules=rules,
            features=grid.labels.features,
            sheets=sheets_of(self.book.sheets),
        )
        return model.Instance(
            name=grid.name,
            title=grid.title or grid.name,
            days=week.days,
            weeks=self.timings.weeks.length,
            slots=MINUTES_A_DAY if week.has_clock else week.slots,
            weights=_WEIGHTS,
            times=tuple(self.timings.times.all),
            rooms=tuple(model.Room(room.name, room.capacity) for room in grid.rooms),
            classes=tuple(self.classes),
            courses=tuple(self.courses),
            distributions=(),
            students=students,
            office=office,
        )

    def _add_offering(self, row: int, courses: list[int]) -> None:
        first = self.typed[courses[0]]
        name = first.name if len(courses) == 1 else self.row_names.like(first.row_name)
        begin = len(self.sections)
        classes = [
            self._add_section(row, number, list(own))
            for number, own in groupby(courses, lambda at: self.typed[at].section)
        ]
        subparts = tuple(
            model.Subpart(f"{name} #{number}", alike)
            for number, alike in enumerate(zip(*classes, strict=True), 1)
        )
        self.offering_of[row] = len(self.offerings)
        self.courses.append(model.Course(name, (model.Config(name, subparts),)))
        self.offerings.append(
            Offering(
                *first.origin,
                teachers=self.parties.teachers_of(courses[0]),
                sections=tuple(range(begin, len(self.sections))),
                max_size=self.plans[row].max_size,
            )
        )

    def _add_section(self, row: int, number: int, courses: list[int]) -> range:
        """Returns its classes."""
        first = len(self.classes)
        for course in courses:
            self._add_series(row, course, first)
        series = tuple(self.series_of[course] for course in courses)
        self.sections.append(Section(len(self.offerings), number, series, self.plans[row].seats))
        return range(first, len(self.classes))

    def _add_series(self, row: int, course: int, parent: int) -> None:
        typed = self.typed[course]
        timing = self.timings.of_rows[row]
        count = 1 if timing.patterns else self.grid.courses[course].lectures
        closed = np.flatnonzero(self.certain.closed[course]).tolist()
        weeks = self.timings.weeks.choices[row]
        times = self.timings.times.of(timing, typed.duration, weeks, closed, count)
        rooms = self._rooms(course)
        indices = range(len(self.classes), len(self.classes) + count)
        for number, index in enumerate(indices, 1):
            name = self.class_names.like(f"{typed.name} #{number}") if count > 1 else typed.name
            self.classes.append(
                model.Class(
                    id=name,
                    limit=self.plans[row].limit,
                    parent=model.NONE if index == parent else parent,
                    times=times,
                    time_penalties=(0,) * len(times),
                    rooms=rooms,
                    room_penalties=(0,) * len(rooms),
                )
            )
        spread = 0 if timing.patterns else self.spread[course]
        if timing.minutes and spread > 1:
            spread = min(spread, self._open_days(times, frozenset(closed)))
        self.series_of[course] = len(self.series)
        self.series.append(Series(typed.name, len(self.sections), tuple(indices), spread))

    def _open_days(self, times: tuple[int, ...], closed: frozenset[int]) -> int:
        """Those on which one of these times, each of one day, meets no closed slot."""
        if (times, closed) in self.open_days:
            return self.open_days[times, closed]
        week = self.book.week
        slots = self.slots
        every = list(self.timings.times.all)
        days = set()
        for time in (every[at] for at in times):
            day = time.days.bit_length() - 1
            used = (at for at, one in enumerate(slots[day]) if time.start <= one.start < time.end)
            if closed.isdisjoint(day * week.slots + slot for slot in used):
                days.add(day)
        return self.open_days.setdefault((times, closed), len(days))

    def _asked_rooms(self, course: int) -> tuple[int, ...]:
        asked = self.grid.shapes.rooms[course] if self.grid.shapes.rooms else None
        return self.any_room if asked is None else asked

    def _rooms(self, course: int) -> tuple[int, ...]:
        """Where it may have a room or none, it has none, unless it prefers a room."""
        asked = self._asked_rooms(course)
        if NO_ROOM not in asked:
            return asked
        wish = self.wishes.get(course)
        return asked[:-1] if wish and NO_ROOM not in wish.rooms else ()

    def _students(self) -> Iterator[model.Student]:
        for party, rows in zip(self.parties.all, self.parties.rows, strict=False):
            courses = (self.offering_of[row] for row in rows if row in self.offering_of)
            yield model.Student(party.name, tuple(courses))

    def _closures(self) -> Iterator[Closure]:
        closures = within_days(list(self.grid.shapes.closures), self.book.week)
        for closure in closures:
            if closure.kind in (ClosureKind.EVERYONE, ClosureKind.ROOM):
                yield closure
            elif closure.kind == ClosureKind.COURSE and closure.who in self.series_of:
                yield closure._replace(who=self.series_of[closure.who])
        yield from self.parties.closures(closures)

    def _room_wishes(self) -> Iterator[RoomWish]:
        for course, wish in self.wishes.items():
            if course in self.series_of and self._rooms(course):
                yield wish._replace(course=self.series_of[course])

    def _relations(self) -> Iterator[Relation]:
        series = self.series_of
        for one in self.grid.shapes.relations:
            if one.course in series and one.other in series:
                yield one._replace(course=series[one.course], other=series[one.other])

    def _require_few(self, students: tuple[model.Student, ...]) -> None:
        reader = self.book.reader
        own = [sum(len(part.classes) for part in one.configs[0].subparts) for one in self.courses]
        options = sum(len(one.times) + len(one.rooms) for one in self.classes)
        choices = sum(own[course] for student in students for course in student.courses)
        sizes = (
            ("different times", len(self.timings.times.all), limits.TIMES),
            ("times and rooms that the classes may take", options, limits.OPTIONS),
            ("students and groups", len(students), limits.STUDENTS),
            ("classes that students and groups may be given", choices, limits.CHOICES),
        )
        for what, count, most in sizes:
            if count > most:
                cause = f"the {what} are {count:,}, over the limit of {most:,}."
                reader.problem(self.book.whole, cause)
        reader.finish()

    def _remark(self) -> None:
        reader = self.book.reader
        idle = {one.row_name: one for one in self.typed if one.position not in self.offering_of}
        if idle:
            rows = plural(len(idle), "row has", "rows have")
            remark = f"{rows} no lectures, and no place in the timetable: {some(idle)}."
            reader.doubt(next(iter(idle.values())).entry.row, remark)
        either = {
            one.row_name: one
            for at, one in enumerate(self.typed)
            if NO_ROOM in self._asked_rooms(at)[1:]
        }
        if either:
            reader.doubt(
                next(iter(either.values())).entry.row,
                f"Rooms allows a room or none for {some(either)}. In a term, such a class gets no "
                "room, unless it has Preferred rooms. Write only the rooms, or only none.",
            )


def without_shared(grid: Grid, classes: list[Class]) -> Grid:
    """A group's closures and limits do not bind a section that it may not be given."""
    curricula = tuple(
        group._replace(courses=tuple(at for at in group.courses if not classes[at].section))
        for group in grid.curricula
    )
    return replace(grid, curricula=curricula)
