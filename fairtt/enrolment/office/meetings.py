"""A workbook's term as a `Schedule`, as far as that needs no rules."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from fairtt.core.errors import plural, some
from fairtt.core.schedule import (
    GROUP,
    ROOM,
    SECTION,
    STUDENT,
    TEACHER,
    Meeting,
    Party,
    Schedule,
    Span,
)
from fairtt.enrolment.meetings import places_of
from fairtt.enrolment.model.instance import NONE, Instance
from fairtt.enrolment.model.office import Office, Role
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.axis import Axis
from fairtt.shapes.rule_table import ClosureKind

KINDS = (STUDENT, GROUP, TEACHER, ROOM, SECTION)
_KIND_OF = {Role.STUDENT: STUDENT, Role.GROUP: GROUP, Role.TEACHER: TEACHER}


def bare_schedule(timetable: Timetable) -> Schedule:
    """No penalties, and no closed times but those of everyone. A section lists its attendees.

    The parties are `office.parties`, the rooms, the sections, and then the wider groups. The
    meetings are in the order of their classes, and `Meeting.source` is the class.
    """
    return Drawing(timetable).schedule(timetable)


def party_of_room(office: Office, room: int) -> int:
    return len(office.parties) + room


def party_of_section(office: Office, section: int) -> int:
    return len(office.parties) + len(office.buildings) + section


def class_of(meeting: Meeting) -> int:
    assert meeting.source is not None
    return meeting.source


def closed_periods(office: Office) -> dict[tuple[ClosureKind, int], set[int]]:
    """The hard closures, by their kind and to whom. Everyone is 0."""
    closed: dict[tuple[ClosureKind, int], set[int]] = defaultdict(set)
    for kind, who, periods, weight in office.closures:
        if weight is None:
            closed[kind, 0 if kind is ClosureKind.EVERYONE else who].update(periods)
    return closed


def section_name(instance: Instance, office: Office, section: int) -> str:
    """As a grid heads its meetings, unless it takes more to tell it from another row's."""
    one = office.sections[section]
    offering = office.offerings[one.offering]
    name = instance.courses[one.offering].id
    if not one.number:
        return name
    if name == offering.course and offering.type:
        name += f" ({offering.type})"
    if name == offering.course or not name.endswith(")"):
        return f"{name} (section {one.number})"
    return f"{name[:-1]}, section {one.number})"


class Drawing:
    """It draws any timetable with the same seats, and then only the classes that have moved."""

    def __init__(self, timetable: Timetable) -> None:
        assert timetable.instance.office is not None
        self.timetable = timetable
        self.instance = timetable.instance
        self.office = timetable.instance.office
        self.axis = Axis(timetable.instance)
        self._drawn: dict[int, tuple[list[int], list[Meeting]]] = {}  # by class, with its place

    def schedule(self, timetable: Timetable) -> Schedule:
        meetings = []
        for index, place in enumerate(np.column_stack([timetable.time, timetable.room]).tolist()):
            drawn = self._drawn.get(index)
            if drawn is None or drawn[0] != place:
                drawn = self._drawn[index] = place, list(self.meetings(timetable, index))
            meetings += drawn[1]
        return replace(self._without_meetings, meetings=tuple(meetings))

    @cached_property
    def _without_meetings(self) -> Schedule:
        instance = self.instance
        office = self.office
        axis = self.axis
        parties = [Party(_KIND_OF[party.role], party.name) for party in office.parties]
        parties += [Party(ROOM, room.id) for room in instance.rooms]
        parties += map(self.section, range(len(office.sections)))
        parties += [Party(GROUP, name, note=note) for name, note in self.wider.items()]
        present = {party.kind for party in parties}
        closed = closed_periods(office)[ClosureKind.EVERYONE, 0]
        return Schedule(
            title=instance.title or instance.name,
            days=office.day_names,
            slots=axis.drawn(),
            kinds=tuple(kind for kind in KINDS if kind in present),
            parties=tuple(parties),
            meetings=(),
            breaks=(*axis.closed(closed), *axis.outside_slots()),
            from_monday=all(name.isdigit() for name in office.day_names),
            fine=axis.fine,
            span=Span(instance.weeks, repeats=not office.has_length),
        )

    @cached_property
    def wider(self) -> dict[str, str]:
        """The groups that are no attendees themselves, each before its parts and with a note."""
        office = self.office
        own = {office.parties[group].name for group in office.groups}
        parts: dict[str, dict[str, None]] = {}
        for group in (office.parties[at] for at in office.groups):
            for whole, part in pairwise([*reversed(group.within), group.name]):
                parts.setdefault(whole, {})[part] = None
        for student in office.students:
            for whole in reversed(office.parties[student].within):
                parts.setdefault(whole, {})
        notes = {name: f"with {some(held)}" if held else "" for name, held in parts.items()}
        return {name: note for name, note in notes.items() if name not in own}

    @cached_property
    def _group_named(self) -> dict[str, int]:
        office = self.office
        first = party_of_section(office, len(office.sections))
        named = {office.parties[group].name: group for group in office.groups}
        return named | {name: party for party, name in enumerate(self.wider, first)}

    def section(self, section: int) -> Party:
        office = self.office
        classes = office.classes_of[section]
        held = sorted({at for index in classes for at in self.timetable.students_of[index]})
        attendees = [office.parties[at] for at in held]
        size = sum(party.size for party in attendees)

        return Party(
            SECTION,
            section_name(self.instance, office, section),
            note=plural(size, "student") if size else "",
            members=tuple(party.name for party in attendees),
        )

    def meetings(self, timetable: Timetable, index: int) -> Iterator[Meeting]:
        office = self.office
        time = timetable.time_of(index)
        if time is None:
            return
        series = office.series[office.series_of[index]]
        section = office.sections[series.section]
        offering = office.offerings[section.offering]
        attendees = self.timetable.students_of[index]
        people = (
            party_of_section(office, series.section),
            *offering.teachers,
            *attendees,
            *self._onlookers(section.offering, attendees),
        )
        room = int(timetable.room[index])
        weeks = places_of(time.weeks)
        start, end = self.axis.stretch(time.start, time.end)
        groups = self._groups_among(attendees) if section.number else ""
        for day in places_of(time.days):
            yield Meeting(
                title=series.name,  # calendars depend on it
                people=people,
                room=None if room == NONE else party_of_room(office, room),
                day=day,
                start=start,
                end=end,
                weeks=None if len(weeks) == self.instance.weeks else weeks,
                teachers=", ".join(office.parties[teacher].name for teacher in offering.teachers),
                course=offering.course,
                type=offering.type,
                groups=groups or ", ".join(offering.groups),
                basket=offering.basket,
                section=section.number,
                source=index,
            )

    def _groups_among(self, attendees: list[int]) -> str:
        """No student is named, since these words are handed out."""
        office = self.office
        groups = [office.parties[at].name for at in attendees if at in office.groups]
        return some(groups, 4) + (", among others" if 0 < len(groups) < len(attendees) else "")

    def _onlookers(self, offering: int, attendees: list[int]) -> list[int]:
        """The groups whose weeks show a class that only some of their students attend.

        What a listed student has chosen is their own affair, and no part of their group's week.
        """
        office = self.office
        addressed = set(office.offerings[offering].groups)
        is_for_all = any(name not in self._group_named for name in addressed)
        names: set[str] = set()
        for at in attendees:
            party = office.parties[at]
            if party.role is Role.GROUP or is_for_all or not addressed.isdisjoint(party.within):
                names.update(party.within)
        return sorted(
            group
            for group in map(self._group_named.__getitem__, names)
            if group not in office.groups or offering not in self.instance.students[group].courses
        )
