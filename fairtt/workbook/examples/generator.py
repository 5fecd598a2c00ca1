"""A realistic term as a workbook's rows, built around a hidden timetable with no clash."""

import random
from collections import Counter
from itertools import combinations
from typing import NamedTuple

from fairtt.core.errors import InputError
from fairtt.tables.clock import clock
from fairtt.workbook.book import Rows
from fairtt.workbook.examples import week
from fairtt.workbook.examples.catalogue import Catalogue, Course, Row
from fairtt.workbook.examples.hidden import Planner, Room, campus_of, enrol

FEWEST_COURSES = 12
USUAL_COURSES = 200
MOST_COURSES = 3_000
MOST_STUDENTS_A_COURSE = 50
STUDENTS_A_COURSE = 15  # by default
FIRST_STUDENT = 24_001
FEATURES = {"Lecture": "classroom", "Lab": "lab"}
SEAT_STEP = 10  # capacities are multiples of it
BETWEEN_CAMPUSES = 20  # minutes
NEXT_DOOR = 5
ABSENCES = (0, 1, 2, 2, 3)  # a teacher's half days
WISHING = 0.4  # the share of teachers who would like a further half day free


class Generated(NamedTuple):
    tables: dict[str, Rows]  # the headings first
    timetable: Rows  # the hidden one, as a list


def usual_courses(students: int | None) -> int:
    if students is None:
        return USUAL_COURSES
    return min(max(round(students / STUDENTS_A_COURSE), FEWEST_COURSES), MOST_COURSES)


def generate_term(courses: int, students: int | None = None, seed: int = 0) -> Generated:
    students = courses * STUDENTS_A_COURSE if students is None else students
    _require_sizes(courses, students)
    dice = random.Random(seed)
    catalogue = Catalogue(courses, dice)
    # The first students each make sure of one course, so that none stays empty.
    core = [course for course in catalogue.courses if course.is_core]
    firsts = catalogue.courses + dice.choices(core, k=students - courses)
    wishes = [catalogue.draw_wishes(first) for first in firsts]
    demand = Counter(course for wished in wishes for course in wished)
    catalogue.draw_rows(demand)
    planner = Planner(catalogue, dice)
    planner.place_all(demand)

    numbers = [f"{FIRST_STUDENT + index:07}" for index in range(students)]
    dice.shuffle(numbers)
    enrolments = [
        (number, "; ".join(sorted(course.name for course in enrol(number, wished, catalogue))))
        for number, wished in zip(numbers, wishes, strict=True)
    ]
    name = f"term-{courses}-{students}-{seed}"
    tables: dict[str, Rows] = {
        "Courses": _courses(catalogue.courses),
        "Enrolments": [("Student", "Course"), *sorted(enrolments)],
        "Rooms": _rooms(planner.rooms),
        "Week": _week(),
        "Travel": _travel(planner.rooms),
        "Unavailability": _absences(planner.teachers, dice),
        "Settings": [("Setting", "Value"), ("Name", name), ("Weeks", week.WEEKS)],
    }
    filled = {title: rows for title, rows in tables.items() if len(rows) > 1}
    return Generated(filled, _timetable(catalogue.courses, planner.rooms))


def _require_sizes(courses: int, students: int) -> None:
    if not FEWEST_COURSES <= courses <= MOST_COURSES:
        raise InputError(
            f"--courses is {courses}; a term has from {FEWEST_COURSES} to {MOST_COURSES:,}."
        )
    most = min(courses * MOST_STUDENTS_A_COURSE, MOST_COURSES * STUDENTS_A_COURSE)
    if not courses <= students <= most:
        raise InputError(
            f"--students is {students}; a term of {courses:,} courses has from {courses:,} to "
            f"{most:,}."
        )


def _courses(courses: list[Course]) -> Rows:
    rows: Rows = [
        ("Course", "Type", "Teacher", "Lectures", "Duration", "Pattern", "Weeks", "Sections",
         "Max size", "Rooms"),
    ]  # fmt: skip
    for course in courses:
        for row in course.rows:
            form = row.form
            meeting = (form.lectures or "", form.duration or "", form.pattern, row.weeks)
            rows.append(
                (course.name, row.type, row.teacher, *meeting, *_sections(row), FEATURES[row.type])
            )
    return rows


def _sections(row: Row) -> tuple[int | str, int | str]:
    """They hold no more than the fullest one of the hidden timetable."""
    if len(row.sections) == 1:
        return "", ""
    return len(row.sections), max(len(section.students) for section in row.sections)


def _building_name(building: int) -> str:
    return f"{('North', 'South')[campus_of(building)]} {building // week.CAMPUSES + 1}"


def _room_name(rooms: list[Room], index: int) -> str:
    return f"{'Lab' if rooms[index].type == 'Lab' else 'Room'} {index + 101}"


def _rooms(rooms: list[Room]) -> Rows:
    rows: Rows = [("Room", "Capacity", "Building", "Features")]
    for index, room in enumerate(rooms):
        most = max((len(section.students) for section in room.sections), default=0)
        seats = max(-(-most // SEAT_STEP), 2) * SEAT_STEP
        building = _building_name(room.building)
        rows.append((_room_name(rooms, index), seats, building, FEATURES[room.type]))
    return rows


def _week() -> Rows:
    rows: Rows = [("Day", "Start", "End", "Slot")]
    for slot in range(week.SLOTS):
        day = week.DAYS[slot] if slot < len(week.DAYS) else ""
        start = week.start_of(slot)
        label = "Lunch" if slot == week.LUNCH else ""
        rows.append((day, clock(start), clock(start + week.SLOT_MINUTES), label))
    return rows


def _travel(rooms: list[Room]) -> Rows:
    """On one campus only neighbours have a row, so the other walks there are hurried."""
    rows: Rows = [("From", "To", "Minutes")]
    for one, other in combinations(sorted({room.building for room in rooms}), 2):
        if campus_of(one) != campus_of(other):
            rows.append((_building_name(one), _building_name(other), BETWEEN_CAMPUSES))
        elif other - one == week.CAMPUSES and one % 3:
            rows.append((_building_name(one), _building_name(other), NEXT_DOOR))
    return rows


def _absences(diaries: dict[str, int], dice: random.Random) -> Rows:
    """Absences lie where the hidden timetable has the teacher free. Wishes lie anywhere."""
    half_days = [
        week.Time((day,), half.start, week.minutes_of(len(half)), "")
        for day in range(len(week.DAYS))
        for half in week.HALF_DAYS
    ]
    rows: Rows = [("Teacher", "Day", "Slot", "Weight")]
    for teacher, diary in sorted(diaries.items()):
        free = [time for time in half_days if not diary & week.needed(time, 0)]
        weights: dict[week.Time, int | str] = {}
        if dice.random() < WISHING:
            weights[dice.choice(half_days)] = 1
        weights |= dict.fromkeys(dice.sample(free, min(dice.choice(ABSENCES), len(free))), "")
        for time, weight in sorted(weights.items()):
            rows.append((teacher, week.DAYS[time.days[0]], "-".join(_ends(time)), weight))
    return rows


def _ends(time: week.Time) -> tuple[str, str]:
    start = week.start_of(time.slot)
    return clock(start), clock(start + time.minutes)


def _timetable(courses: list[Course], rooms: list[Room]) -> Rows:
    rows: Rows = [
        ("Course", "Type", "Section", "Room", "Day", "Start", "End", "Weeks", "Teacher",
         "Attendees"),
    ]  # fmt: skip
    for course in courses:
        for row in course.rows:
            for number, section in enumerate(row.sections, 1):
                name = (course.name, row.type, number if len(row.sections) > 1 else "")
                people = (row.teacher, "; ".join(sorted(section.students)))
                rows += [
                    (*name, _room_name(rooms, room), week.DAYS[day], *_ends(time), time.weeks,
                     *people)
                    for time, room in section.classes
                    for day in time.days
                ]  # fmt: skip
    return rows
