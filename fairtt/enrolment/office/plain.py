"""A workbook's term as an instance without an office, which numbers everything as the term does."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from fairtt.enrolment.model.instance import (
    Config,
    Course,
    Distribution,
    Instance,
    Kind,
    Room,
    Student,
    Subpart,
    Time,
)
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.office.openings import Openings, openings_of
from fairtt.enrolment.office.translation import Translation
from fairtt.enrolment.office.words import places_of
from fairtt.shapes.records import Limit, Relation
from fairtt.shapes.rule_table import ClosureKind


def plain_rooms(openings: Openings) -> tuple[Room, ...]:
    """With their closed times and their travel."""
    instance = openings.instance
    office = openings.office
    every_week = (1 << instance.weeks) - 1
    rooms = []
    for at, room in enumerate(instance.rooms):
        closed = []
        for period in places_of(openings.closed(ClosureKind.ROOM, at)):
            day, slot = divmod(period, office.width)
            if slot < len(office.slots[day]):
                start, end, _ = office.slots[day][slot]
                closed.append(Time(1 << day, start, end - start, every_week))
        others = np.flatnonzero(instance.travel[at, :at]).tolist()
        travel = tuple(zip(others, instance.travel[at, others].tolist(), strict=True))
        rooms.append(room._replace(closed=tuple(closed), travel=travel))
    return tuple(rooms)


def standing_rules(openings: Openings) -> Iterator[tuple[Distribution, str]]:
    """What holds without being asked for, each with its words."""
    for who, classes, party in openings.apart:
        kind = Kind.NOT_OVERLAP if party is None else Kind.SAME_ATTENDEES
        yield Distribution(kind, (), None, classes), f"one class at a time for {who}"
    times = openings.instance.times
    for section, own in enumerate(openings.office.classes_of):
        weeks = {times[time].weeks for index in own for time in openings.times[index]}
        if len(own) > 1 and len(weeks) > 1:
            words = f"the same weeks for all of {openings.names.section_name(section)}"
            yield Distribution(Kind.SAME_WEEKS, (), None, tuple(own)), words


class Relaxed:
    """Each feasible timetable of the problem is feasible in `instance`, with the same clashes.

    That is after its classes are renumbered as `Openings` says. A class has the times and rooms
    that are left to it there, and each distribution follows from a hard rule. Nothing has a
    penalty. A group asks for no course, which only frees places: it never has a clash, and the
    classes that it is sure to attend are kept apart by a distribution. A student who is pinned
    to a section asks for a further course instead, which has only that section.

    Each class must have a time, and a room if it needs one: see `shortages.require_possible`.
    """

    def __init__(self, openings: Openings) -> None:
        self.openings = openings
        office = openings.office
        # [course]: the sections that it has
        self.sections = [offering.sections for offering in office.offerings]
        self.sections += sorted(
            {(at,) for _, at in openings.problem.seat_pins} - set(self.sections)
        )
        self._course_with = {sections: at for at, sections in enumerate(self.sections)}
        rules = [*standing_rules(openings), *self._asked_rules()]
        self.reasons = [words for _, words in rules]  # [distribution]
        classes = tuple(
            one._replace(
                times=times,
                time_penalties=(0,) * len(times),
                rooms=rooms,
                room_penalties=(0,) * len(rooms),
            )
            for one, times, rooms in zip(
                openings.instance.classes, openings.times, openings.rooms, strict=True
            )
        )
        self.instance = replace(
            openings.instance,
            rooms=plain_rooms(openings),
            classes=classes,
            courses=tuple(map(self._course, self.sections)),
            distributions=tuple(distribution for distribution, _ in rules),
            students=self._asking(office.students),
            office=None,
        )

    @cached_property
    def of_groups(self) -> Instance:
        """The groups ask for their courses, and the students for none."""
        return replace(self.instance, students=self._asking(self.openings.office.groups))

    def _asking(self, attendees: range) -> tuple[Student, ...]:
        rows_of = self.openings.rows_of
        return tuple(
            Student(id_, tuple(self._course_with[row] for row in rows_of[at] if at in attendees))
            for at, (id_, _) in enumerate(self.openings.instance.students)
        )

    def _course(self, sections: Sequence[int]) -> Course:
        office = self.openings.office
        course = self.openings.instance.courses[office.sections[sections[0]].offering]
        kept = {index for section in sections for index in office.classes_of[section]}
        (config,) = course.configs
        subparts = tuple(
            Subpart(subpart.id, tuple(index for index in subpart.classes if index in kept))
            for subpart in config.subparts
        )
        return Course(course.id, (Config(config.id, subparts),))

    def _asked_rules(self) -> Iterator[tuple[Distribution, str]]:
        openings = self.openings
        translation = Translation(openings, openings.instance.times)
        rules: list[Limit | Relation] = [*openings.office.limits, *openings.office.relations]
        for rule in rules:
            if rule.weight is None:
                words = openings.names.rule_name(rule)
                yield from ((one, words) for one in translation.stated(rule).distributions)


@lru_cache(maxsize=1)
def relaxed_of(problem: Problem) -> Relaxed:
    return Relaxed(openings_of(problem))
