"""The hidden timetable of a generated term.

The classes are placed first. Then each student takes those of their wishes that fit together, and
other electives in place of the rest, as students do who enrol against last year's timetable.
"""

import random
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import product

from fairtt.workbook.examples import week
from fairtt.workbook.examples.catalogue import Catalogue, Course, Row, Section

FULLNESS = 0.76  # of the rooms
FEWEST_COURSES = 4
SUBSTITUTES = 12  # the electives that a student tries in place of wishes that do not fit


@dataclass
class Room:
    building: int
    type: str  # of the rows that it holds
    diary: int = 0
    sections: list[Section] = field(default_factory=list)


def campus_of(building: int) -> int:
    return building % week.CAMPUSES


class Planner:
    """Gives each class a time and a room in its department's building."""

    def __init__(self, catalogue: Catalogue, dice: random.Random) -> None:
        self.catalogue = catalogue
        self.dice = dice
        self.rooms: list[Room] = []
        self.pools: dict[tuple[int, str], list[int]] = defaultdict(list)  # by building and type
        self.teachers: dict[str, int] = defaultdict(int)  # their diaries

    def place_all(self, demand: Counter[Course]) -> None:
        """The largest come first and take the first free room, so that rooms differ in size."""
        self._build_rooms()
        courses = sorted(self.catalogue.courses, key=lambda course: -demand[course])
        for course in courses:
            self._place(course, course.rows[0])
        for course in courses:
            for lab in course.rows[1:]:
                self._place(course, lab)

    def _build_rooms(self) -> None:
        loads: dict[tuple[int, str], float] = defaultdict(float)
        for course in self.catalogue.courses:
            for row in course.rows:
                times = _times_of(row)
                load = sum(time.load for time in times) / len(times)
                loads[course.building, row.type] += load * _classes_of(row) * len(row.sections)
        for (building, kind), load in loads.items():
            for _ in range(round(load / week.OPEN_SLOTS / FULLNESS)):
                self._add_room(building, kind)

    def _add_room(self, building: int, kind: str) -> int:
        self.pools[building, kind].append(len(self.rooms))
        self.rooms.append(Room(building, kind))
        return len(self.rooms) - 1

    def _place(self, course: Course, row: Row) -> None:
        campus = campus_of(course.building)
        for section in row.sections:
            for _ in range(_classes_of(row)):
                time, room = self._find(course, row, section)
                section.classes.append((time, room))
                section.needed |= week.needed(time, campus)
                section.blocked |= week.blocked(time, campus)
                self.rooms[room].diary |= week.needed(time, campus)
                self.rooms[room].sections.append(section)
                if row.teacher:
                    self.teachers[row.teacher] |= week.blocked(time, campus)

    def _find(self, course: Course, row: Row, section: Section) -> tuple[week.Time, int]:
        """It keeps clear of its year's lectures if it can, and above all of the core courses'."""
        campus = campus_of(course.building)
        cohort = self.catalogue.cohorts[course.department, course.year]
        taken = self.teachers.get(row.teacher, 0) | course.rows[0].sections[0].blocked
        days = {day for time, _ in section.classes for day in time.days}

        def harm(time: week.Time) -> tuple[int, int]:
            bits = week.needed(time, campus)
            met = [other for other in cohort if other.rows[0].sections[0].blocked & bits]
            return sum(other.is_core for other in met), len(met)

        times = [
            time
            for time in _times_of(row)
            if not taken & week.needed(time, campus) and days.isdisjoint(time.days)
        ]
        self.dice.shuffle(times)
        times.sort(key=harm)
        for time, room in product(times, self.pools[course.building, row.type]):
            if not self.rooms[room].diary & week.needed(time, campus):
                return time, room
        return times[0], self._add_room(course.building, row.type)


def _classes_of(row: Row) -> int:
    return 1 if row.form.patterns else row.form.lectures or 1


def _times_of(row: Row) -> list[week.Time]:
    form = row.form
    shapes = [(week.DAY_LETTERS[days], minutes) for days, minutes in form.patterns]
    if not shapes:
        shapes = [((day,), week.minutes_of(form.duration or 1)) for day in range(len(week.DAYS))]
    return [
        time
        for weeks in (("odd", "even") if row.weeks == "fortnightly" else (row.weeks,))
        for days, minutes in shapes
        for time in week.times_on(days, minutes, weeks)
    ]


def enrol(student: str, wishes: list[Course], catalogue: Catalogue) -> list[Course]:
    """Seats the student in as many courses as they wish, or nearly, and returns those."""
    taken: list[Course] = []
    diary = 0

    def take(course: Course) -> None:
        nonlocal diary
        if course not in taken and (sections := _free_sections(course, diary)):
            taken.append(course)
            for section in sections:
                section.students.append(student)
                diary |= section.blocked

    for course in wishes:
        take(course)
    for _ in range(SUBSTITUTES):
        if len(taken) < len(wishes):
            take(catalogue.draw_elective(wishes[0]))
    if len(taken) < FEWEST_COURSES:
        for course in catalogue.dice.sample(catalogue.courses, min(len(catalogue.courses), 200)):
            if len(taken) < FEWEST_COURSES:
                take(course)
    return taken


def _free_sections(course: Course, diary: int) -> list[Section] | None:
    """The emptiest one of each row that fits the diary, if each row has one."""
    chosen = []
    for row in course.rows:
        free = [
            section
            for section in row.sections
            if not diary & section.needed
            and (row.places is None or len(section.students) < row.places)
        ]
        if not free:
            return None
        chosen.append(min(free, key=lambda section: len(section.students)))
    return chosen
