"""The times and rooms that closures, pins and seats leave to each class of a workbook's term.

A set of periods is a whole number, with a bit for each.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache, reduce
from operator import and_, or_
from typing import NamedTuple

from fairtt.enrolment.model.instance import Time
from fairtt.enrolment.model.office import Role
from fairtt.enrolment.model.problem import Pin, Problem
from fairtt.enrolment.office.words import Names, places_of
from fairtt.shapes.rule_table import ClosureKind


def bits_of(places: Iterable[int]) -> int:
    return union(1 << place for place in places)


def union(sets: Iterable[int]) -> int:
    return reduce(or_, sets, 0)


class Cover(NamedTuple):
    """The periods of one time."""

    meetings: tuple[int, ...]  # those of each of its days
    periods: int
    starts: int


class Apart(NamedTuple):
    """Classes of which no two may clash."""

    who: str
    classes: tuple[int, ...]
    party: int | None = None


class Openings:
    """Each feasible timetable gives each class one of its `times` and `rooms`, once renumbered.

    The classes of a series stand in for each other. So its first class may be taken for the one
    that keeps its first pin, and so on, and no score changes. A class is closed only by those who
    are *sure* to be there: its teachers, and the attendees who have no other section to go to.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.instance = problem.instance
        self.office = problem.office
        self.names = Names(self.instance)
        self.covers = [self._cover(time) for time in self.instance.times]
        self._closed: dict[tuple[ClosureKind, int], int] = defaultdict(int)
        for kind, who, periods, weight in self.office.closures:
            if weight is None:
                self._closed[kind, 0 if kind is ClosureKind.EVERYONE else who] |= bits_of(periods)

    def _cover(self, time: Time) -> Cover:
        office = self.office
        meetings = tuple(
            bits_of(office.slots_within(day, time.start, time.end)) << day * office.width
            for day in places_of(time.days)
        )
        return Cover(meetings, union(meetings), union(bits & -bits for bits in meetings))

    def closed(self, kind: ClosureKind, who: int = 0) -> int:
        return self._closed.get((kind, who), 0)

    def places(self, attendee: int) -> int:
        """Those that it takes in a section."""
        return max(self.office.parties[attendee].size, 1)

    def limit(self, section: int) -> int:
        return min(self.instance.classes[index].limit for index in self.office.classes_of[section])

    @cached_property
    def takers(self) -> list[list[int]]:
        """[offering]: its attendees."""
        found: list[list[int]] = [[] for _ in self.office.offerings]
        for attendee, student in enumerate(self.instance.students):
            for offering in student.courses:
                found[offering].append(attendee)
        return found

    @cached_property
    def seat_pins(self) -> dict[tuple[int, int], int]:
        """By attendee and offering, the section."""
        sections = self.office.sections
        return {(who, sections[at].offering): at for who, at in self.problem.seat_pins}

    def choices(self, attendee: int, offering: int) -> tuple[int, ...]:
        """The sections of which it attends one."""
        pinned = self.seat_pins.get((attendee, offering))
        return self.office.offerings[offering].sections if pinned is None else (pinned,)

    @cached_property
    def rows_of(self) -> list[list[tuple[int, ...]]]:
        """[party]: it attends or teaches one section out of each of these."""
        found = [
            [self.choices(attendee, offering) for offering in student.courses]
            for attendee, student in enumerate(self.instance.students)
        ]
        found += [[] for _ in self.office.teachers]
        for offering in self.office.offerings:
            for teacher in offering.teachers:
                found[teacher] += [(section,) for section in offering.sections]
        return found

    def has_choice(self, party: int) -> bool:
        return any(len(sections) > 1 for sections in self.rows_of[party])

    def sure_classes(self, party: int) -> list[int]:
        sure = [sections[0] for sections in self.rows_of[party] if len(sections) == 1]
        return [index for section in sure for index in self.office.classes_of[section]]

    @cached_property
    def sure_parties(self) -> list[list[int]]:
        """[section]"""
        found: list[list[int]] = [[] for _ in self.office.sections]
        for party, rows in enumerate(self.rows_of):
            for sections in rows:
                if len(sections) == 1:
                    found[sections[0]].append(party)
        return found

    @cached_property
    def least_seats(self) -> list[int]:
        """[section]: it has its sure attendees, and all for whom the others have no place."""
        office = self.office
        least = [section.seats for section in office.sections]
        for offering, takers in zip(office.offerings, self.takers, strict=True):
            students = sum(office.parties[attendee].size for attendee in takers)
            places = sum(map(self.limit, offering.sections))
            for section in offering.sections:
                if office.sections[section].number:
                    sure = sum(office.parties[party].size for party in self.sure_parties[section])
                    least[section] += max(sure, students - places + self.limit(section))
        return least

    @cached_property
    def pins(self) -> dict[int, Pin]:
        """By class. Two pins that share a time might be kept by one class, so one is left out."""
        found: dict[int, Pin] = {}
        taken: dict[int, list[Pin]] = defaultdict(list)
        for pin in self.problem.pins:
            earlier = taken[pin.series]
            classes = self.office.series[pin.series].classes
            is_new = not any(set(pin.times) & set(other.times) for other in earlier)
            if pin.times and is_new and len(earlier) < len(classes):
                found[classes[len(earlier)]] = pin
                earlier.append(pin)
        return found

    @cached_property
    def pinned_rooms(self) -> dict[int, set[int]]:
        """By class, where pins confine it to some rooms."""
        found = {index: {pin.room} for index, pin in self.pins.items() if pin.room is not None}
        left_out = set(self.problem.pins) - set(self.pins.values())
        for series, times, room in self.problem.pins:
            if not times and room is not None:
                others = {pin.room for pin in left_out if pin.series == series and pin.times}
                for index in self.office.series[series].classes:
                    found.setdefault(index, {room, *(at for at in others if at is not None)})
        return found

    def seats_all(self, room: int, index: int) -> bool:
        """False only if the rules forbid the room for its size."""
        needed = self.least_seats[self.office.section_of(index)]
        return (
            not self.problem.rules.forbid_overflow or self.instance.rooms[room].capacity >= needed
        )

    @cached_property
    def rooms(self) -> list[tuple[int, ...]]:
        """[class]"""
        found = []
        for index, one in enumerate(self.instance.classes):
            pinned = self.pinned_rooms.get(index)
            rooms = [room for room in one.rooms if pinned is None or room in pinned]
            if self.problem.rules.forbid_overflow:
                rooms = [room for room in rooms if self.seats_all(room, index)]
            found.append(tuple(rooms))
        return found

    def closers(self, series: int) -> Iterator[tuple[ClosureKind, int]]:
        """Whose closed periods its classes must keep out of."""
        yield ClosureKind.EVERYONE, 0
        yield ClosureKind.COURSE, series
        for party in self.sure_parties[self.office.series[series].section]:
            yield ClosureKind.GROUP, party

    @cached_property
    def series_times(self) -> list[tuple[int, ...]]:
        """[series]: the places in `Instance.times` that are open to it, pins and rooms aside."""
        found = []
        for at, series in enumerate(self.office.series):
            closed = union(self.closed(*closer) for closer in self.closers(at))
            no_start = self.closed(ClosureKind.START, at)
            times = self.instance.classes[series.classes[0]].times if series.classes else ()
            found.append(
                tuple(
                    time
                    for time in times
                    if not (
                        self.covers[time].periods & closed or self.covers[time].starts & no_start
                    )
                )
            )
        return found

    def times_before_rooms(self, index: int) -> tuple[int, ...]:
        times = self.series_times[self.office.series_of[index]]
        if index not in self.pins:
            return times
        pinned = {self.instance.classes[index].times[option] for option in self.pins[index].times}
        return tuple(time for time in times if time in pinned)

    @cached_property
    def times(self) -> list[tuple[int, ...]]:
        """[class]: places in `Instance.times`. At each, one of its rooms is open."""
        closed = [self.closed(ClosureKind.ROOM, room) for room in range(len(self.instance.rooms))]
        found = []
        for index, rooms in enumerate(self.rooms):
            times = self.times_before_rooms(index)
            if rooms and all(closed[room] for room in rooms):
                shut = {closed[room] for room in rooms}
                times = tuple(
                    time for time in times if not all(self.covers[time].periods & s for s in shut)
                )
            found.append(times)
        return found

    def sure_weeks(self, classes: Iterable[int]) -> int:
        """Those in which all these classes are held, whatever their times."""
        times = {time for index in classes for time in self.times[index]}
        every = (1 << self.instance.weeks) - 1
        return reduce(and_, (self.instance.times[time].weeks for time in times), every)

    @cached_property
    def apart(self) -> list[Apart]:
        """Of each group and teacher, and of each series."""
        found = [
            Apart(str(party), tuple(self.sure_classes(at)), at)
            for at, party in enumerate(self.office.parties)
            if party.role is not Role.STUDENT
        ]
        found += [Apart(series.name, series.classes) for series in self.office.series]
        return [one for one in found if len(one.classes) > 1]


@lru_cache(maxsize=1)
def openings_of(problem: Problem) -> Openings:
    """Counting, floors and proofs ask for the same problem in turn."""
    return Openings(problem)
