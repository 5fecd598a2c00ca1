"""Faculties that use every shape, each built around a hidden timetable so that it has one."""

import math
import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fairtt.core.errors import InputError
from fairtt.curriculum.examples.generator import COHORT, CORE, SIZES
from fairtt.curriculum.examples.names import cohort_names, track_name
from fairtt.curriculum.model.breaches import breaches
from fairtt.curriculum.model.instance import Course, Group, GroupKind, Instance, Labels, Room
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import NO_ROOM, Closure, Limit, Relation, Shapes
from fairtt.shapes.rule_table import (
    ClosureKind,
    LimitKind,
    RelationKind,
)
from fairtt.tables import limits
from fairtt.tables.weekdays import WEEKDAYS

OCCUPANCY = 0.8  # of the rooms' open slots, unless their number is given
TRACKS = 2  # curricula per cohort, which share its core
# Per place in a cohort: lectures, duration, and the kind of room.
PATTERN = ((2, 2, ""), (3, 1, ""), (1, 3, "lab"), (1, 3, "lab"), (3, 1, ""), (2, 2, ""), (2, 1, ""),
           (2, 1, "none"))  # fmt: skip
LOOSEST = 60  # a limit that the hidden timetable is sure to keep


class Plan(NamedTuple):
    lectures: int
    duration: int
    kind: str
    curricula: list[int]
    teachers: list[str]


def generate_faculty(
    courses: int = 60,
    rooms: int | None = None,
    days: int = 5,
    slots: int = 9,
    unavailable: float = 0.25,
    seed: int = 0,
) -> tuple[Instance, Timetable]:
    """The instance and its hidden timetable. A course has two lectures on average."""
    for name, value, least, most in (
        ("--courses", courses, 1, limits.COURSES),
        ("--rooms", rooms, 2, limits.ROOMS),
        ("--days", days, 3, len(WEEKDAYS)),
        ("--slots", slots, 7, 16),
        ("--unavailable", unavailable, 0, 1),
    ):
        if value is not None and not least <= value <= most:
            raise InputError(f"{name} is {value}; a faculty's must be from {least} to {most:,}.")
    faculty = _Faculty(random.Random(seed), days, slots)
    faculty.plan(courses, rooms)
    for course in sorted(range(courses), key=lambda course: -faculty.plans[course].duration):
        faculty.place(course)
    instance = faculty.instance(f"faculty-{seed}")
    hidden = Timetable(instance, *np.array(faculty.rows).T)
    shapes = instance.shapes._replace(
        closures=(*instance.shapes.closures, *faculty.closures(instance, unavailable)),
        limits=tuple(faculty.limits(hidden)),
        relations=tuple(faculty.relations(hidden)),
    )
    instance = replace(instance, shapes=shapes)
    return instance, Timetable.of(instance, hidden)


class _Faculty:
    def __init__(self, dice: random.Random, days: int, slots: int) -> None:
        self.dice = dice
        self.days = days
        self.slots = slots
        self.lunch = slots // 2
        self.breaks = {day * slots + self.lunch for day in range(days)}
        self.breaks |= set(range((days - 1) * slots + self.lunch, days * slots))
        self.plans: list[Plan] = []
        self.rows: list[tuple[int, int, int]] = []
        self.busy: dict[int | str, set[int]] = defaultdict(set)  # by curriculum and by teacher

    def plan(self, courses: int, rooms: int | None) -> None:
        for index in range(courses):
            cohort, place = divmod(index, COHORT)
            tracks = range(TRACKS) if place < CORE else [place % TRACKS]
            pool = range(index // 2, index // 2 + 5)
            count = self.dice.choices([0, 1, 2], [1, 16, 3])[0]
            teachers = sorted({f"T{self.dice.choice(pool) + 1:02}" for _ in range(count)})
            self.plans.append(
                Plan(*PATTERN[place], [cohort * TRACKS + t for t in tracks], teachers)
            )
        needed = [
            sum(plan.lectures * plan.duration for plan in self.plans if plan.kind == kind)
            for kind in ("", "lab")
        ]
        week = self.days * self.slots - len(self.breaks)
        rooms = rooms or max(round(sum(needed) / week / OCCUPANCY), 2)
        # Long labs leave a slot over in each half of a day.
        labs = min(max(math.ceil(1.14 * rooms * needed[1] / sum(needed)), 1), rooms - 1)
        self.kinds = [""] * (rooms - labs) + ["lab"] * labs
        self.taken = [set(self.breaks) for _ in self.kinds]

    def place(self, course: int) -> None:
        """Its lectures on different days, near its groups' others; those that don't fit go."""
        plan = self.plans[course]
        days = set[int]()
        groups: list[int | str] = [*plan.curricula, *plan.teachers]
        rooms = [room for room, kind in enumerate(self.kinds) if kind == plan.kind]
        for _ in range(plan.lectures):
            busy = set().union(*(self.busy[group] for group in groups))
            starts = [
                period
                for period in range(self.days * self.slots)
                if period // self.slots not in days
                and period % self.slots + plan.duration <= self.slots
                and (busy | self.breaks).isdisjoint(range(period, period + plan.duration))
            ]
            starts.sort(
                key=lambda p: (
                    self.dice.random() - 0.7 * (p - 1 in busy or p + plan.duration in busy)
                )
            )
            for period in starts:
                during = range(period, period + plan.duration)
                room = next((r for r in rooms if self.taken[r].isdisjoint(during)), NO_ROOM)
                if room != NO_ROOM or plan.kind == "none":
                    self.rows.append((course, period, room))
                    days.add(period // self.slots)
                    for held in [self.busy[g] for g in groups] + self.taken[room : room + 1]:
                        held.update(during)
                    break
        self.plans[course] = plan._replace(lectures=len(days))

    def instance(self, name: str) -> Instance:
        courses = []
        members = defaultdict(list)
        for index, plan in enumerate(self.plans):
            cohort, place = divmod(index, COHORT)
            size = (70, 140) if place < CORE else (12, 24 if plan.kind else 60)
            title = cohort_names(cohort)[1][place] + "-lab" * (plan.kind == "lab")
            teachers = "; ".join(plan.teachers)
            students = self.dice.randint(*size)
            courses.append(Course(title, teachers, plan.lectures, plan.lectures, students))
            for group in plan.curricula:
                members[track_name(cohort_names(cohort)[0], group % TRACKS)].append(index)
        needed = [0] * (len(self.kinds) + 1)
        for course, _, room in self.rows:
            needed[room] = max(needed[room], courses[course].students)
        rooms = tuple(
            Room(f"{'Lab' if kind else 'R'}{at + 1:02}", next(s for s in SIZES if s >= needed[at]))
            for at, kind in enumerate(self.kinds)
        )
        words = {"": "classroom", "lab": "lab", "none": "none"}
        lists = {
            k: tuple(r for r, own in enumerate(self.kinds) if own == k) or (NO_ROOM,) for k in words
        }
        return Instance(
            name, name, self.days, self.slots, tuple(courses), rooms,
            tuple(Group(group, tuple(own)) for group, own in members.items()),
            np.zeros((len(courses), self.days * self.slots), bool),
            day_names=WEEKDAYS[: self.days],
            slot_times=tuple((f"{8 + s:02}:00", f"{9 + s:02}:00") for s in range(self.slots)),
            shapes=Shapes(
                tuple(plan.duration for plan in self.plans),
                tuple(tuple(plan.teachers) for plan in self.plans),
                tuple(lists[plan.kind] for plan in self.plans),
                (Closure(ClosureKind.EVERYONE, 0, tuple(sorted(self.breaks))),),
            ),
            labels=Labels(
                tuple("Lunch" * (slot == self.lunch) for slot in range(self.slots)),
                tuple((words[kind],) for kind in self.kinds),
                tuple((words[plan.kind],) for plan in self.plans),
            ),
        )  # fmt: skip

    def closures(self, instance: Instance, unavailable: float) -> Iterator[Closure]:
        """Hard ones where the hidden timetable has nothing, and wishes anywhere."""
        dice = self.dice
        wishes = []
        week = [range(day * self.slots, (day + 1) * self.slots) for day in range(self.days)]
        for index, group in enumerate(instance.groups):
            is_teacher = group.kind == GroupKind.TEACHER
            busy = self.busy[group.name if is_teacher else index]
            share = unavailable if is_teacher else unavailable / 2
            parts = week if is_teacher else [day[self.lunch + 1 :] for day in week[:-1]]
            if away := [
                p for d in parts if busy.isdisjoint(d) and dice.random() < share for p in d
            ]:
                yield Closure(ClosureKind.GROUP, index, tuple(away))
            if is_teacher and dice.random() < 0.3:
                wishes.append(Closure(ClosureKind.GROUP, index, tuple(day[0] for day in week), 1))
        for room, taken in enumerate(self.taken):
            free = sorted(set(range(instance.periods)) - taken)
            if free and dice.random() < 0.3:
                yield Closure(ClosureKind.ROOM, room, (dice.choice(free),))
        yield Closure(ClosureKind.EVERYONE, 0, tuple(day[-1] for day in week[:-1]), 1)
        yield from wishes

    def limits(self, hidden: Timetable) -> Iterator[Limit]:
        """The hard ones are as tight as is usual, or else as the hidden timetable allows."""
        usual = {
            GroupKind.CURRICULUM: {
                LimitKind.MAX_SLOTS_A_DAY: 6,
                LimitKind.MAX_GAPS_A_DAY: 2,
                LimitKind.MAX_GAPS_A_WEEK: 3,
            },
            GroupKind.TEACHER: {
                LimitKind.MAX_SLOTS_A_DAY: 5,
                LimitKind.MAX_SLOTS_IN_A_ROW: 3,
                LimitKind.MAX_DAYS: 3,
            },
        }
        hard = [
            Limit(kind, value, index)
            for index, group in enumerate(hidden.instance.groups)
            for kind, value in usual[group.kind].items()
        ]
        for _ in range(LOOSEST):
            broken = {breach.rule for breach in breaches(_under(hidden, limits=tuple(hard)))}
            hard = [one._replace(value=one.value + (one in broken)) for one in hard]
            if not broken:
                break
        wishes = [
            Limit(LimitKind.MIN_SLOTS_A_DAY, 2, g, 2) for g in range(len(hidden.instance.curricula))
        ]
        wishes += [Limit(LimitKind.MIN_DAYS, 4, wish.group, 1) for wish in wishes[::3]]
        yield from sorted([*hard, *wishes], key=lambda limit: (limit.group, limit.kind))

    def relations(self, hidden: Timetable) -> Iterator[Relation]:
        """Of the hard ones that an office might ask for, some that the hidden timetable keeps."""
        tried = []
        count = len(self.plans)
        for one, other in pairwise(range(count)):
            if one % COHORT == 0 and min(self.plans[one].lectures, self.plans[other].lectures) > 1:
                tried += [Relation(RelationKind.DAYS_APART, one, one, 2)]
                tried += [Relation(RelationKind.DAYS_APART, other, other, 1)]
                yield Relation(RelationKind.DAYS_APART, one, one, 3, 2)
            if one % COHORT == 2:
                tried += [
                    Relation(kind, one, other)
                    for kind in (RelationKind.SAME_TIME, RelationKind.SAME_DAY)
                ]
                tried += [
                    Relation(RelationKind.BEFORE, one - 2, one),
                    Relation(RelationKind.NOT_OVERLAPPING, one, other),
                ]
                yield Relation(RelationKind.BEFORE, one - 1, other, 0, 1)
            if one % COHORT == 4 and one + 2 < count:
                tried.append(Relation(RelationKind.DIRECTLY_BEFORE, one + 2, one))
        broken = {breach.rule for breach in breaches(_under(hidden, relations=tuple(tried)))}
        yield from (relation for relation in tried if relation not in broken)


def _under(
    hidden: Timetable, limits: tuple[Limit, ...] = (), relations: tuple[Relation, ...] = ()
) -> Timetable:
    shapes = hidden.instance.shapes._replace(limits=limits, relations=relations)
    return Timetable(
        replace(hidden.instance, shapes=shapes), hidden.course, hidden.period, hidden.room
    )
