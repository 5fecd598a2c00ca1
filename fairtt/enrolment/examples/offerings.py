"""What a generated university teaches: departments, their courses, and the sections of those."""

import random
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from fairtt.enrolment.model.instance import NONE

DEPARTMENT = 60  # classes
YEARS = 3  # each is a programme of every department
CORE = 2  # courses, which all students of a programme take
SECOND_CONFIG = 0.25  # the share of core courses that can also be taken in one small class


class Format(Enum):
    """How often and for how long a class meets."""

    THREE_DAYS = auto()
    TWO_DAYS = auto()
    ONE_DAY = auto()
    FORTNIGHTLY = auto()
    HALF_TERM = auto()


class Part(NamedTuple):
    """A subpart before its classes are made."""

    format: Format
    sections: int
    children: bool = False  # of the lectures, which are the config's first subpart


@dataclass
class Section:
    """A class before it has a limit, times and rooms."""

    department: int
    format: Format
    parent: int = NONE
    students: int = 0  # in the hidden timetable


@dataclass
class Department:
    classes: list[int] = field(default_factory=list)
    cores: list[list[int]] = field(default_factory=list)  # courses, for each programme
    electives: list[int] = field(default_factory=list)


@dataclass
class Offerings:
    sections: list[Section] = field(default_factory=list)
    courses: list[list[list[list[int]]]] = field(default_factory=list)  # [course][config][subpart]
    departments: list[Department] = field(default_factory=list)

    def lectures(self, course: int) -> list[int]:
        return self.courses[course][0][0]


def draw_offerings(classes: int, dice: random.Random) -> Offerings:
    """With exactly so many classes."""
    offerings = Offerings()
    count = max(round(classes / DEPARTMENT), 1)
    for number in range(1, count + 1):
        department = Department()
        offerings.departments.append(department)
        end = classes * number // count
        cores: list[int] = []
        while left := end - len(offerings.sections):
            core = len(cores) < YEARS * CORE
            configs = _core_course(dice) if core else _elective(dice)
            if sum(part.sections for parts in configs for part in parts) > left:
                configs = [[Part(Format.TWO_DAYS, 1)]]
            (cores if core else department.electives).append(len(offerings.courses))
            offerings.courses.append([_add_config(offerings, parts) for parts in configs])
        department.cores = [cores[at : at + CORE] for at in range(0, len(cores), CORE)]
    return offerings


def _core_course(dice: random.Random) -> list[list[Part]]:
    lectures = dice.choice([1, 1, 1, 2])
    parts = [
        Part(dice.choice([Format.THREE_DAYS, Format.TWO_DAYS]), lectures),
        Part(Format.ONE_DAY, dice.choice([2, 3]) if lectures == 1 else 4, children=True),
    ]
    if dice.random() < 0.3:
        parts.append(Part(Format.FORTNIGHTLY, dice.randint(2, 3)))
    if dice.random() < SECOND_CONFIG:
        return [parts, [Part(Format.TWO_DAYS, 1)]]
    return [parts]


def _elective(dice: random.Random) -> list[list[Part]]:
    formats = [Format.THREE_DAYS, Format.TWO_DAYS, Format.ONE_DAY, Format.HALF_TERM]
    parts = [Part(dice.choices(formats, [2, 4, 2, 2])[0], 1)]
    if dice.random() < 0.25:
        practice = dice.choice([Format.ONE_DAY, Format.FORTNIGHTLY])
        parts.append(Part(practice, dice.randint(1, 2), children=True))
    return [parts]


def _add_config(offerings: Offerings, parts: list[Part]) -> list[list[int]]:
    """In the last department."""
    department = len(offerings.departments) - 1
    subparts: list[list[int]] = []
    for part in parts:
        first = len(offerings.sections)
        for number in range(part.sections):
            parent = subparts[0][number % len(subparts[0])] if part.children else NONE
            offerings.sections.append(Section(department, part.format, parent))
        subparts.append(list(range(first, len(offerings.sections))))
        offerings.departments[-1].classes += subparts[-1]
    return subparts
