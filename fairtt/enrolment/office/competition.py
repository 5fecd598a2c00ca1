"""A workbook's term and its timetables in the XML of ITC2019.

The competition's ids are numbers. A name that is a plain number is its own id, and any other gives
its id by a hash. So an id stays the same when the workbook changes, and an old solution can be a
start. The instance's file has each name in a comment beside its id.
"""

import os
import re
import zlib
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TypeVar

from fairtt.core.errors import InputError, warn
from fairtt.core.family import Effort
from fairtt.enrolment.formats import instances, timetables
from fairtt.enrolment.model.instance import (
    Class,
    Config,
    Course,
    Instance,
    Room,
    Student,
    Time,
    Weights,
)
from fairtt.enrolment.model.office import MINUTES_A_DAY
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.conversion import Conversion
from fairtt.enrolment.office.counting import too_few_places, unplaceable
from fairtt.enrolment.office.openings import Openings, bits_of
from fairtt.enrolment.office.plain import plain_rooms
from fairtt.enrolment.office.rules import own_rules
from fairtt.enrolment.office.words import places_of
from fairtt.tables.weekdays import weekdays_of

DAYS = 7
SLOT_MINUTES = 5
_PLAIN_NUMBER = re.compile(r"[1-9][0-9]{0,8}")
_HASHED = range(10**9, 2 * 10**9)  # above each plain number, and within 32 bits

Named = TypeVar("Named", Room, Class, Course, Student)


class _Grid:
    """The competition's days and slots. Times that do not fit five minutes get slots of one."""

    def __init__(self, instance: Instance) -> None:
        office = instance.office
        assert office is not None
        weekdays = weekdays_of(office.day_names)
        if weekdays is None or len(set(weekdays)) < len(weekdays):
            weekdays = tuple(range(len(office.day_names)))
        self.weekdays = weekdays
        self.days = max(DAYS, len(weekdays))
        edges = {edge for day in office.slots for slot in day for edge in (slot.start, slot.end)}
        edges.update(time.end for time in instance.times)
        fits = office.has_clock and not any(edge % SLOT_MINUTES for edge in edges)
        self.unit = SLOT_MINUTES if fits else 1
        self.slots = MINUTES_A_DAY // self.unit if office.has_clock else instance.slots

    def time(self, time: Time) -> Time:
        days = bits_of(self.weekdays[day] for day in places_of(time.days))
        return Time(days, time.start // self.unit, time.length // self.unit, time.weeks)

    def room(self, room: Room) -> Room:
        """A pause is a whole number of slots, so travel that is rounded up bars the same ones."""
        travel = tuple((other, -(-minutes // self.unit)) for other, minutes in room.travel)
        return room._replace(closed=tuple(map(self.time, room.closed)), travel=travel)


def _with_ids(records: Sequence[Named]) -> tuple[Named, ...]:
    """Their names are all different."""
    ids: dict[str, str] = {}
    taken = set()
    for name in sorted(record.id for record in records):
        number = int(name) if _PLAIN_NUMBER.fullmatch(name) else _hashed(name)
        attempts = count(1)
        while number in taken:
            number = _hashed(f"{name} {next(attempts)}")
        taken.add(number)
        ids[name] = str(number)
    return tuple(record._replace(id=ids[record.id]) for record in records)


def _hashed(name: str) -> int:
    return _HASHED[zlib.crc32(name.encode(errors="replace")) % len(_HASHED)]


def _numbered(instance: Instance) -> Instance:
    """With the competition's ids, days and slots, and no office. A timetable's arrays fit both."""
    grid = _Grid(instance)
    branches = map(str, count(1))  # nothing refers to a config or a subpart

    def config(own: Config) -> Config:
        subparts = tuple(subpart._replace(id=next(branches)) for subpart in own.subparts)
        return Config(next(branches), subparts)

    courses = [Course(one.id, tuple(map(config, one.configs))) for one in instance.courses]
    return replace(
        instance,
        days=grid.days,
        slots=grid.slots,
        times=tuple(map(grid.time, instance.times)),
        rooms=_with_ids(instance.rooms),
        classes=_with_ids(instance.classes),
        courses=_with_ids(courses),
        students=_with_ids(instance.students),
        doubts=(),
        office=None,
    )


def converted(instance: Instance) -> tuple[Instance, list[str]]:
    """Under the workbook's own rules, and what it does not hold.

    Raises InputError where no reader of the competition's files would take it.
    """
    assert instance.office is not None
    rules = own_rules(instance.office)
    openings = Openings(Problem(instance, rules=rules))
    if reasons := list(dict.fromkeys([*unplaceable(openings), *too_few_places(openings)])):
        said = f"{instance.name} has no timetable, and so cannot be written as XML:"
        raise InputError("\n  - ".join([said, *reasons]))
    numbered = _numbered(instance)
    conversion = Conversion(openings, numbered.times)
    rooms = list(map(_Grid(instance).room, plain_rooms(openings)))
    plain = replace(
        numbered,
        weights=Weights(time=1, room=1, distribution=1, student=rules.clashes),
        rooms=_with_ids(rooms),
        classes=tuple(conversion.priced(at, one) for at, one in enumerate(numbered.classes)),
        distributions=tuple(conversion.distributions),
    )
    return plain, conversion.not_held()


def write_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """One warning names what the file does not hold."""
    plain, not_held = converted(instance)
    instances.write_instance(plain, path, named=instance)
    if not_held:
        warn("\n  - ".join([f"{path} does not hold all of {instance.name}. It lacks:", *not_held]))


def write_timetable(
    timetable: Timetable, path: str | os.PathLike[str], effort: Effort | None = None
) -> None:
    """As a solution of the instance that `write_instance` writes."""
    numbered = _numbered(timetable.instance)
    solution = Timetable(numbered, timetable.time, timetable.room, timetable.seats)
    timetables.write_timetable(solution, Path(path), *(effort or ()))


def read_timetable(
    instance: Instance, path: str | os.PathLike[str], outdated: bool = False
) -> Timetable:
    """With `outdated`, what no longer fits is left out, and each attendee gets whole sections."""
    solution = timetables.read_timetable(_numbered(instance), path, outdated)
    seats = _whole_sections(instance, solution) if outdated else solution.seats.tolist()
    return Timetable(instance, solution.time, solution.room, seats)


def _whole_sections(instance: Instance, solution: Timetable) -> list[list[int]]:
    office = instance.office
    assert office is not None
    taken: dict[tuple[int, int], int] = {}  # by attendee and offering
    for attendee, index in solution.seats.tolist():
        section = office.section_of(index)
        taken.setdefault((attendee, office.sections[section].offering), section)
    return [[who, index] for (who, _), at in taken.items() for index in office.classes_of[at]]
