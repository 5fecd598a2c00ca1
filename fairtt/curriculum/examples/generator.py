"""Realistic instances, each built around a hidden timetable so that it is sure to have one."""

import math
import random

import numpy as np

from fairtt.core.errors import InputError
from fairtt.curriculum.examples.names import cohort_names, track_name
from fairtt.curriculum.model.instance import Course, Group, Instance, Room
from fairtt.curriculum.model.timetable import Timetable
from fairtt.tables import limits
from fairtt.tables.weekdays import WEEKDAYS

COHORT = 8  # courses, of which the first CORE are in all of the cohort's curricula
CORE = 2
OCCUPANCY = 0.85  # of the rooms, unless their number is given
SIZES = (24, 40, 60, 90, 140, 220)


def generate(
    courses: int = 60,
    rooms: int | None = None,
    curricula: int | None = None,
    days: int = 5,
    slots: int = 5,
    unavailable: float = 0.25,
    seed: int = 0,
) -> tuple[Instance, Timetable]:
    """The instance and its hidden timetable, which is feasible under all five formulations."""
    for name, value, least, most in (
        ("--courses", courses, 1, limits.COURSES),
        ("--rooms", rooms, 1, limits.ROOMS),
        ("--curricula", curricula, 0, limits.CURRICULA),
        ("--days", days, 1, limits.PERIODS),
        ("--slots", slots, 1, limits.PERIODS // max(days, 1)),
        ("--unavailable", unavailable, 0, 1),
    ):
        if value is not None and not least <= value <= most:
            raise InputError(f"{name} is {value}; it must be from {least} to {most:,}.")
    periods = days * slots
    usual = min(3.3 * periods / 25, 4.5)
    rooms = rooms or min(math.ceil(courses * max(usual, 1) / periods / OCCUPANCY), limits.ROOMS)
    if courses > rooms * periods:
        raise InputError(f"{courses} courses do not fit in {rooms} rooms and {periods} periods.")
    faculty = _Faculty(random.Random(seed), days, slots, rooms)
    for index in range(courses):
        faculty.add_course(index, usual, later=courses - index - 1)
    cohorts = math.ceil(courses / COHORT)
    for index in range(round(0.6 * courses) if curricula is None else curricula):
        faculty.add_curriculum(*divmod(index, cohorts))
    return faculty.finish(f"generated-{seed}", unavailable)


class _Faculty:
    def __init__(self, dice: random.Random, days: int, slots: int, rooms: int) -> None:
        self.dice = dice
        self.days = days
        self.slots = slots
        self.free = [rooms] * (days * slots)
        self.rooms = rooms
        self.courses: list[Course] = []
        self.held: list[set[int]] = []
        self.teaching: list[set[int]] = []
        self.curricula: list[Group] = []

    def add_course(self, index: int, usual: float, later: int) -> None:
        dice = self.dice
        (cohort, position) = divmod(index, COHORT)
        wanted = min(round(usual * dice.uniform(0.55, 1.45)), 5, sum(self.free) - later)
        mates = self.held[cohort * COHORT :]
        # The cohort's own periods come last, and its core's last of all.
        order = sorted(
            (period for period, free in enumerate(self.free) if free),
            key=lambda p: (
                9 * any(p in held for held in mates[:CORE])
                + 0.4 * any(p in held for held in mates)
                + dice.random() * (1.2 - self.free[p] / self.rooms)
            ),
        )
        held = set(order[: max(wanted, 1)])
        for period in held:
            self.free[period] -= 1
        teacher = len(self.teaching) - dice.randint(1, 6)
        if teacher < 0 or dice.random() < 0.4 or self.teaching[teacher] & held:
            teacher = len(self.teaching)
            self.teaching.append(set())
        self.teaching[teacher] |= held
        students = dice.randint(70, 200) if position < CORE else dice.randint(12, 75)
        min_days = min(len(held) - (len(held) > 2 and dice.random() < 0.3), self.days)
        name = cohort_names(cohort)[1][position]
        doubles = len(held) > min_days
        self.courses.append(
            Course(name, f"T{teacher + 1:02}", len(held), min_days, students, doubles)
        )
        self.held.append(held)

    def add_curriculum(self, track: int, cohort: int) -> None:
        dice = self.dice
        first = cohort * COHORT
        count = len(self.courses)
        own = list(range(first, min(first + COHORT, count)))
        electives = own[CORE:]
        dice.shuffle(electives)
        # Each elective leads one track, so that few courses are in no curriculum.
        electives.sort(
            key=lambda c: any(c in q.courses for q in self.curricula[cohort :: -(-count // COHORT)])
        )
        borrowed = [dice.randrange(max(first - 4 * COHORT, 0), min(first + 4 * COHORT, count))]
        members: list[int] = []
        busy: set[int] = set()
        size = dice.randint(3, 5)
        for course in own[:CORE] + electives[:2] + borrowed + electives[2:]:
            if len(members) < size + (course in borrowed) and not busy & self.held[course]:
                members.append(course)
                busy |= self.held[course]
        self.curricula.append(Group(track_name(cohort_names(cohort)[0], track), tuple(members)))

    def finish(self, name: str, unavailable: float) -> tuple[Instance, Timetable]:
        dice = self.dice
        count = len(self.courses)
        rows = []
        needed = [0] * self.rooms
        by_size = sorted(range(count), key=lambda course: -self.courses[course].students)
        for period in range(len(self.free)):
            for room, course in enumerate(c for c in by_size if period in self.held[c]):
                rows.append((course, period, room))
                needed[room] = max(needed[room], self.courses[course].students)
        rooms = tuple(
            Room(
                f"R{index + 1:02}",
                next(s for s in SIZES if s >= seats),
                dice.choice(("North", "South")),
            )
            for index, seats in enumerate(needed)
        )
        draws = np.random.default_rng(dice.getrandbits(64))
        teacher = [int(course.teacher[1:]) - 1 for course in self.courses]
        away = draws.random((len(self.teaching), self.days)) < 2 * unavailable * draws.random(
            (len(self.teaching), 1)
        )
        closed = np.repeat(away, self.slots, axis=1)
        for index, periods in enumerate(self.teaching):
            closed[index, sorted(periods)] = False
        unsuitable = draws.random((count, self.rooms)) < min(0.08, 3 / self.rooms)
        course, period, room = np.array(rows).T
        unsuitable[course, room] = False
        instance = Instance(
            name, name, self.days, self.slots, tuple(self.courses), rooms,
            tuple(sorted(self.curricula)), closed[teacher], unsuitable,
            (min(2, self.slots), min(4, self.slots) if self.slots < 8 else self.slots // 2),
            WEEKDAYS[: self.days] if self.days <= len(WEEKDAYS) else None, self._times(),
        )  # fmt: skip
        return instance, Timetable(instance, course, period, room)

    def _times(self) -> tuple[tuple[str, str], ...] | None:
        step, length = (120, 90) if self.slots <= 6 else (60, 45)
        starts = [8 * 60 + step * slot for slot in range(self.slots)]
        if starts[-1] + length > 24 * 60:
            return None
        clock = "{:02}:{:02}".format
        return tuple((clock(*divmod(at, 60)), clock(*divmod(at + length, 60))) for at in starts)
