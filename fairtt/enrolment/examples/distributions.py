"""The distributions of a generated term. One is required only if the hidden timetable keeps it."""

import random
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations
from operator import or_
from typing import NamedTuple

from fairtt.enrolment.examples import week
from fairtt.enrolment.examples.offerings import Offerings
from fairtt.enrolment.model.instance import NONE, Distribution, Kind, Time

BREAK = week.HOUR // 2  # no longer pause is part of a block
BLOCK = 4 * week.HOUR
WORK_DAY = 8 * week.HOUR
DAY_LOAD = 5 * week.HOUR


class Apart(NamedTuple):
    """Classes of one department that should not overlap."""

    kind: Kind
    classes: tuple[int, ...]


def draw_teachers(offerings: Offerings, dice: random.Random) -> list[tuple[int, ...]]:
    """The classes of each."""
    teachers = []
    for department in offerings.departments:
        left = dice.sample(department.classes, len(department.classes))
        while left:
            load = dice.randint(2, 4)
            teachers.append(tuple(sorted(left[:load])))
            left = left[load:]
    return [classes for classes in teachers if len(classes) > 1]


def kept_apart(offerings: Offerings, teachers: list[tuple[int, ...]]) -> list[Apart]:
    """A teacher's classes, a class and its parent, and a programme's core lectures."""
    groups = [Apart(Kind.SAME_ATTENDEES, classes) for classes in teachers]
    for index, section in enumerate(offerings.sections):
        if section.parent != NONE:
            groups.append(Apart(Kind.SAME_ATTENDEES, (section.parent, index)))
    for department in offerings.departments:
        for core in department.cores:
            lectures = tuple(index for course in core for index in offerings.lectures(course))
            if len(lectures) > 1:
                groups.append(Apart(Kind.NOT_OVERLAP, lectures))
    return groups


def as_distribution(group: Apart, hidden: Sequence[Time]) -> Distribution:
    taken = [week.cells(hidden[index]) for index in group.classes]
    kept = not any(one & other for one, other in combinations(taken, 2))
    return Distribution(group.kind, (), None if kept else 10, group.classes)


def of_teacher(
    classes: tuple[int, ...], hidden: Sequence[Time], dice: random.Random
) -> Iterator[Distribution]:
    times = [hidden[index] for index in classes]
    days = reduce(or_, (time.days for time in times)).bit_count()
    span = max(time.end for time in times) - min(time.start for time in times)
    if dice.random() < 0.15 and days < 5:
        yield Distribution(Kind.MAX_DAYS, (max(days, 3),), None, classes)
    elif dice.random() < 0.3:
        yield Distribution(Kind.MAX_DAYS, (3,), 2, classes)
    if dice.random() < 0.15:
        yield Distribution(
            Kind.MAX_BLOCK, (max(BLOCK, _longest_block(times)), BREAK), None, classes
        )
    elif dice.random() < 0.15:
        yield Distribution(Kind.MAX_BLOCK, (BLOCK, BREAK), 2, classes)
    if dice.random() < 0.2:
        yield Distribution(Kind.WORK_DAY, (WORK_DAY,), None if span <= WORK_DAY else 2, classes)
    wishes = [
        (Kind.MAX_DAY_LOAD, (DAY_LOAD,)),
        (Kind.MAX_BREAKS, (1, BREAK)),
        (Kind.MIN_GAP, (BREAK,)),
        (Kind.SAME_ROOM, ()),
    ]
    if dice.random() < 0.3:
        yield Distribution(*dice.choice(wishes), 1, classes)


def _longest_block(times: list[Time]) -> int:
    """As if all met in every week, which can only lengthen a block."""
    longest = 0
    for day in range(week.DAYS):
        start = 0
        end = -week.SLOTS
        for time in sorted((one for one in times if one.days >> day & 1), key=lambda t: t.start):
            if time.start > end + BREAK:
                start = time.start
            end = max(end, time.end)
            longest = max(longest, end - start)
    return longest


def of_config(subparts: list[list[int]], dice: random.Random) -> Iterator[Distribution]:
    """Wishes about a lecture and the classes that go with it."""
    if len(subparts) < 2:
        return
    lecture = subparts[0][0]
    practice = tuple(subparts[1])
    if dice.random() < 0.4:
        yield Distribution(Kind.PRECEDENCE, (), 1, (lecture, practice[0]))
    if len(practice) > 1 and dice.random() < 0.5:
        kind = dice.choice([Kind.DIFFERENT_DAYS, Kind.SAME_DAYS, Kind.SAME_START, Kind.SAME_ROOM])
        yield Distribution(kind, (), 1, practice)
