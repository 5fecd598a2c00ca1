"""Which sections and attendees the cells of a list mean. A cell that has no meaning raises
UnclearError.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import NamedTuple

from fairtt.core.errors import plural, some, suggestion
from fairtt.enrolment.model.instance import NONE, Instance
from fairtt.enrolment.office.lists.cells import NO_TYPE, OPEN, Cells, office_of
from fairtt.enrolment.office.lists.times import TimeFinder, When
from fairtt.tables import names
from fairtt.tables.cells import Reader, whole_number
from fairtt.tables.clock import UnclearError
from fairtt.tables.names import Known, key


class Attending(NamedTuple):
    """What a cell of Attendees names."""

    attendees: frozenset[int]  # who take the offering
    strangers: tuple[str, ...]  # the names of the others
    named: frozenset[int]  # those of `attendees` who stand there under their own names
    followers: frozenset[int]  # the listed students of named groups, if sections leave a choice


class Finder:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.office = office = office_of(instance)
        self.times = TimeFinder(instance)
        self._offerings: dict[str, list[int]] = defaultdict(list)  # by any of their names
        for at, offering in enumerate(office.offerings):
            self._offerings[offering.course].append(at)
        for at, course in enumerate(instance.courses):
            self._offerings.setdefault(course.id, [at])
        self._series = {
            series.name: at
            for at, series in enumerate(office.series)
            if series.name not in self._offerings
        }
        self._titles = [*self._offerings, *self._series]
        self._courses = Known(Reader(), "course", self._titles)
        self._rooms = Known(Reader(), "room", (room.id for room in instance.rooms))
        self._attending: dict[tuple[int, str], Attending] = {}

    def room(self, text: str) -> int:
        if text not in self._rooms.exact and text.casefold() in (*OPEN, "none", "no room"):
            return NONE
        found = self._rooms.find(text)
        if found is None:
            hint = suggestion(text, self._rooms.exact)
            raise UnclearError(f'room "{text}" is not among the rooms.{hint}')
        return found

    def _title(self, cells: Cells) -> str | None:
        place = self._courses.find(cells.course)
        return None if place is None else self._titles[place]

    def knows(self, cells: Cells) -> bool:
        return self._title(cells) is not None

    def series(self, cells: Cells) -> int | None:
        """The one that Course names by its full name, if it does."""
        return self._series.get(self._title(cells) or "")

    def sections(self, cells: Cells) -> list[int]:
        """All that the cells can mean."""
        offerings = self._candidates(cells)
        return [section for offering in offerings for section in self._numbered(offering, cells)]

    def offering(self, cells: Cells, when: When | None) -> int:
        """Of several rows, one without a Type is named by no Type, and so with Groups."""
        offerings = self.office.offerings
        found = self._candidates(cells)
        if not cells.type:
            found = _preferring(found, lambda at: not offerings[at].type)
        if when:
            found = _preferring(found, lambda at: self.times.fits(offerings[at].sections[0], when))
        if not cells.groups:
            found = _preferring(found, lambda at: not offerings[at].groups)
        if len(found) > 1:
            raise UnclearError(
                f'"{cells.course}" can mean {self._described(found)}. Say which under Type, '
                "Groups, Weeks, Attendees or Teacher, or write that full name under Course."
            )
        return found[0]

    def section(self, offering: int, cells: Cells) -> int:
        found = self._numbered(offering, cells)
        if len(found) > 1:
            name = self.instance.courses[offering].id
            raise UnclearError(f"{name} has {len(found)} sections. Say which under Section.")
        return found[0]

    def _candidates(self, cells: Cells) -> list[int]:
        """A list may be older than the workbook, so its people only break ties."""
        offerings = self.office.offerings
        title = self._title(cells)
        if not cells.course:
            raise UnclearError("the row names no Course.")
        if title is None:
            hint = suggestion(cells.course, self._offerings)
            raise UnclearError(f'course "{cells.course}" is not among the courses.{hint}')
        if title in self._series:
            return [self.office.sections[self.office.series[self._series[title]].section].offering]
        rows = self._offerings[title]
        found = rows
        if cells.type:
            found = [at for at in found if key(offerings[at].type or NO_TYPE) == key(cells.type)]
        if cells.groups and len(found) > 1:
            found = self._for_groups(found, cells.groups)
        if not found:
            typed = ", ".join(filter(None, [cells.type, names.one_line(cells.groups)]))
            raise UnclearError(f'{title} has no row "{typed}". It has: {self._described(rows)}.')
        if len(found) > 1 and cells.weeks not in OPEN:
            found = self._for_weeks(found, cells.weeks)
        if len(found) > 1 and cells.attendees not in OPEN:
            found = _preferring(found, lambda at: cells.type or not offerings[at].type)
            found = self._for_attendees(found, cells.attendees)
        if cells.teacher:
            found = _preferring(found, lambda at: self.are_teachers(at, cells.teacher))
        return found

    def _for_groups(self, found: list[int], text: str) -> list[int]:
        """Those typed with these groups, or else those that any of the groups attends."""
        exact = [at for at in found if self.are_groups(at, text)]
        return exact or [at for at in found if self.attending(at, text).attendees]

    def _for_weeks(self, found: list[int], text: str) -> list[int]:
        """Of rows that differ in their weeks alone, those that may have these."""
        offerings = self.office.offerings
        weeks = self.times.weeks(text)

        def fits(offering: int) -> bool:
            series = self.office.sections[offerings[offering].sections[0]].series[0]
            return any(time.weeks in weeks for time in self.times.options(series).values())

        alike = defaultdict(list)
        for at in found:
            alike[key(offerings[at].type), frozenset(offerings[at].groups)].append(at)
        return sorted(at for own in alike.values() for at in _preferring(own, fits))

    def _for_attendees(self, found: list[int], text: str) -> list[int]:
        """Those typed with just these groups; else those that most of them take, and they alone."""
        found = _preferring(found, lambda at: self.are_groups(at, text))
        named = {at: self.attending(at, text).attendees for at in found}
        most = max(map(len, named.values()))
        found = [at for at in found if len(named[at]) == most]
        return _preferring(found, lambda at: named[at] == self.takers[at])

    def _numbered(self, offering: int, cells: Cells) -> list[int]:
        sections = self.office.offerings[offering].sections
        if (series := self.series(cells)) is not None:
            return [self.office.series[series].section]
        if cells.section in OPEN:
            return list(sections)
        number = section_number(cells.section)
        if number is None or not 1 <= number <= len(sections):
            raise UnclearError(
                f'{self.instance.courses[offering].id} has no section "{cells.section}". It has '
                f"{plural(len(sections), 'section')}, counted from 1."
            )
        return [sections[number - 1]]

    def _described(self, offerings: Iterable[int]) -> str:
        return some(f'"{self.instance.courses[at].id}"' for at in offerings)

    def are_groups(self, offering: int, text: str) -> bool:
        return _are(text, self.office.offerings[offering].groups)

    def are_teachers(self, offering: int, text: str) -> bool:
        teachers = self.office.offerings[offering].teachers
        return _are(text, [self.office.parties[teacher].name for teacher in teachers])

    @cached_property
    def takers(self) -> list[set[int]]:
        """For each offering, its attendees."""
        found: list[set[int]] = [set() for _ in self.office.offerings]
        for attendee, student in enumerate(self.instance.students):
            for offering in student.courses:
                found[offering].add(attendee)
        return found

    @cached_property
    def _attendees(self) -> Known:
        return Known(Reader(), "attendee", (student.id for student in self.instance.students))

    @cached_property
    def _members(self) -> dict[str, set[int]]:
        """By the key of a group's name: the attendees within it."""
        found = defaultdict(set)
        for attendee in self.office.attendees:
            for name in self.office.parties[attendee].within:
                found[key(name)].add(attendee)
        return dict(found)

    def is_known(self, name: str) -> bool:
        """Whether it is a student or a group."""
        return self._attendees.find(name) is not None or key(name) in self._members

    def attending(self, offering: int, text: str) -> Attending:
        if (offering, text) not in self._attending:
            self._attending[offering, text] = self._read_attending(offering, text)
        return self._attending[offering, text]

    def _read_attending(self, offering: int, text: str) -> Attending:
        """A group that does not attend as such stands for those within it who do."""
        takers = self.takers[offering]
        attendees: set[int] = set()
        named: set[int] = set()
        within: set[int] = set()
        strangers = []
        for name in self.names_in(text):
            party = self._attendees.find(name)
            members = takers & self._members.get(key(name), set())
            if party in takers:
                attendees.add(party)
                named.add(party)
                within |= members
            elif members:
                attendees |= members
            elif party is None and names.means_all(name, "student", "group"):
                attendees |= takers
            else:
                strangers.append(name)
        # Where there is no choice, a list of groups alone takes their listed students along.
        has_choice = len(self.office.offerings[offering].sections) > 1
        if not has_choice and all(attendee in self.office.groups for attendee in attendees):
            attendees |= within
        followers = frozenset(within if has_choice else ())
        return Attending(frozenset(attendees), tuple(strangers), frozenset(named), followers)

    def names_in(self, text: str) -> list[str]:
        """Between semicolons, or between commas where those are no part of a name."""
        found = []
        for item in names.items(text):
            parts = [part.strip() for part in item.split(",") if part.strip()]
            is_list = len(parts) > 1 and item not in self._attendees.exact
            is_list = is_list and all(map(self.is_known, parts))
            found += parts if is_list else [item]
        return found


def section_number(text: str) -> int | None:
    return whole_number(text.casefold().removeprefix("section").strip())


def _are(text: str, own: Iterable[str]) -> bool:
    """Whether the cell lists these names."""
    keys = set(map(key, own))
    typed = names.items(text)
    parts = (part for item in typed for part in item.split(","))
    return keys in (set(map(key, typed)), set(map(key, parts)))


def _preferring(offerings: list[int], fits: Callable[[int], object]) -> list[int]:
    if len(offerings) == 1:
        return offerings
    return [offering for offering in offerings if fits(offering)] or offerings
