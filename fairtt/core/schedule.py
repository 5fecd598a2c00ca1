"""A timetable of any family as plain data: all that pages, grids and calendars draw.

Days, slots and weeks count from 0. A stretch of time runs from the slot `start` up to, but not
including, the slot `end`, within one day. Records name each other by their places in a `Schedule`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from fairtt.core.errors import InputError, suggestion

# Ascending, or None for every week. Week 0 is the week of the term's first day.
Weeks = tuple[int, ...] | None


class Slot(NamedTuple):
    name: str
    times: tuple[str, str] | None = None  # ("08:00", "09:30"), if the instance has clock times
    label: str = ""  # beside those times, such as "Lunch"


class Kind(NamedTuple):
    """A kind of party."""

    name: str
    plural: str
    numerous: bool = False  # too many to list, or to print all at once
    parallel: bool = False  # its meetings may rightly overlap, and then stand side by side
    private: bool = False  # its name and its week are handed out to it alone


STUDENT = Kind("student", "students", numerous=True, private=True)
SECTION = Kind("section", "sections")
TEACHER = Kind("teacher", "teachers")
ROOM = Kind("room", "rooms")
CURRICULUM = Kind("curriculum", "curricula")
GROUP = Kind("group", "groups", parallel=True)  # of several curricula: a year, or all its options
HIDDEN = Kind("", "")  # it has no grid


class Span(NamedTuple):
    """The weeks of an office's term. Each begins on the first of the schedule's days."""

    weeks: int
    repeats: bool = False  # for as long as a calendar asks; else the term ends with them

    def in_words(self, weeks: tuple[int, ...]) -> str:
        """Of some of its weeks. A single one is better known by its number, unless it repeats."""
        if self.repeats or len(weeks) > 1:
            for first, parity in enumerate(("odd", "even")):
                if weeks == tuple(range(first, self.weeks, 2)):
                    return f"{parity} weeks"
        return weeks_in_words(weeks)


class Closed(NamedTuple):
    day: int
    start: int
    end: int
    weeks: Weeks = None


class Party(NamedTuple):
    """Whoever or whatever has a week to show: a curriculum, teacher, room, student or class."""

    kind: Kind
    name: str
    closed: tuple[Closed, ...] = ()
    penalty: int | None = None  # None for one that is not judged, such as a room
    titles: tuple[str, ...] = ()  # if given, the order in which it lists its meetings
    note: str = ""  # beside its name on a page
    members: tuple[str, ...] = ()  # who is in a section, by name


class Meeting(NamedTuple):
    """A class that meets on several weekdays is one meeting for each, under one title."""

    title: str
    people: tuple[int, ...]  # the parties that have it in their week, apart from its room
    room: int | None  # a party
    day: int
    start: int
    end: int
    weeks: Weeks = None
    teachers: str = ""  # as they are shown
    course: str = ""  # shown in place of the title, which also has to tell the course's rows apart
    type: str = ""  # "Lab"
    groups: str = ""  # who attends, as the office put it
    basket: str = ""  # of courses that are alternatives
    section: int = 0  # from 1, if its course has several
    source: int | None = None  # its class, in a family that has classes

    @property
    def heading(self) -> str:
        name = self.course or self.title
        section = f"section {self.section}" if self.section else ""
        details = ", ".join(filter(None, [self.type, section]))
        return f"{name} ({details})" if details else name

    @property
    def audience(self) -> str:
        """For a week that has the meetings of several groups."""
        option = f"option in {self.basket}" if self.basket else ""
        return ", ".join(filter(None, [self.groups, option]))


class Charge(NamedTuple):
    """A penalty. It is marked at the time `at`, or else on each of its meetings.

    One with a `label` is a single figure for several places. It is told once, under the grid, and
    the label marks each of its meetings and `free` slots.
    """

    who: tuple[int, ...]  # the parties whose weeks show it, each in full
    penalty: int
    reason: str  # it completes "+2 for ..."
    meetings: tuple[int, ...] = ()
    at: tuple[int, int] | None = None  # day and slot, which may be free, as a gap is
    label: str = ""
    free: tuple[tuple[int, int, int], ...] = ()  # day, start and end


@dataclass(frozen=True)
class Schedule:
    """A calendar identifies an event by the schedule's title, the meeting's title, and the
    meeting's place among those of that title. So a family keeps these the same between releases.
    """

    title: str
    days: tuple[str, ...]
    slots: tuple[Slot, ...]  # of each day
    kinds: tuple[Kind, ...]  # in the order in which they are offered
    parties: tuple[Party, ...]
    meetings: tuple[Meeting, ...]
    charges: tuple[Charge, ...] = ()
    breaks: tuple[Closed, ...] = ()  # closed to every party
    from_monday: bool = False  # the days count from Monday, whatever their names
    # The slots are too short to be rows: a grid has a row from each start or end to the next.
    fine: bool = False
    by_id: bool = False  # parties are named by ids, which those of two kinds share by chance
    span: Span | None = None  # with it, any party's meetings that overlap stand side by side

    @cached_property
    def meetings_of(self) -> list[list[int]]:
        """For each party."""
        found: list[list[int]] = [[] for _ in self.parties]
        for index, meeting in enumerate(self.meetings):
            for person in meeting.people:
                found[person].append(index)
            if meeting.room is not None:
                found[meeting.room].append(index)
        return [self._in_order(*pair) for pair in zip(self.parties, found, strict=True)]

    def _in_order(self, party: Party, held: list[int]) -> list[int]:
        place = {title: at for at, title in enumerate(party.titles)}
        return sorted(held, key=lambda index: place.get(self.meetings[index].title, len(place)))

    def select(self, name: str) -> list[int]:
        """The meetings of `parties_named`."""
        named = self.parties_named(name)
        return sorted({meeting for party in named for meeting in self.meetings_of[party]})

    def parties_named(self, name: str) -> list[int]:
        """All of this name, or the one if it is an id or private, as "student 12" may be."""
        kind, _, rest = name.partition(" ")
        plain = [at for at, party in enumerate(self.parties) if party.name == name]
        qualified = [
            at
            for at, party in enumerate(self.parties)
            if party.name == rest and party.kind.name == kind.lower()
        ]
        named = (qualified or plain) if self.by_id else (plain or qualified)
        if not named:
            raise InputError(self._unknown(name))
        private = any(self.parties[at].kind.private for at in named)
        if (self.by_id or private) and len(named) > 1:
            ways = _either(f'"{self.parties[at].kind.name} {name}"' for at in named)
            raise InputError(f'"{name}" has several meanings. Say {ways}.')
        return named

    def kind_named(self, name: str) -> Kind:
        for kind in self.kinds:
            if name.strip().lower() in (kind.name, kind.plural):
                return kind
        kinds = _either(kind.name for kind in self.kinds)
        raise InputError(f'This timetable has no "{name}". It has a week for each {kinds}.')

    def parties_of(self, *kinds: Kind) -> list[int]:
        return [at for at, party in enumerate(self.parties) if party.kind in kinds]

    def _unknown(self, name: str) -> str:
        kinds = [kind.name for kind in self.kinds]
        if not self.by_id:
            nearest = suggestion(name, (party.name for party in self.parties))
            return f'"{name}" is no {_either(kinds)}.{nearest}'
        first = self.parties[0] if self.parties else Party(ROOM, "1")
        example = f"{first.kind.name} {first.name}"
        return f'"{name}" is no {_either(kinds)}. Give its kind and its id, as in "{example}".'

    def week_of(self, *shown: int) -> "Schedule":
        """A schedule whose grids show only these parties."""
        parties = [
            one if at in shown else one._replace(kind=HIDDEN) for at, one in enumerate(self.parties)
        ]
        kinds = dict.fromkeys(self.parties[at].kind for at in shown)
        return replace(self, kinds=tuple(kinds), parties=tuple(parties))

    def lanes(self, party: int) -> dict[int, int]:
        """The place from the left of each of a parallel party's meetings that overlaps another."""
        if not (self.span or self.parties[party].kind.parallel):
            return {}
        return self.side_by_side(self.meetings_of[party])

    def side_by_side(self, held: Iterable[int]) -> dict[int, int]:
        """The place from the left of each of these meetings that overlaps another."""
        lanes: dict[int, int] = {}
        running: dict[int, int] = {}  # the lanes of the meetings that have begun and not ended
        meetings = self.meetings

        def order(index: int) -> tuple[int, int, tuple[int, ...], str]:
            one = meetings[index]
            return one.day, one.start, one.weeks or (), one.groups

        for index in sorted(held, key=order):
            meeting = meetings[index]
            running = {
                other: lane
                for other, lane in running.items()
                if meetings[other].day == meeting.day and meetings[other].end > meeting.start
            }
            running[index] = min(set(range(len(running) + 1)) - set(running.values()))
            if len(running) > 1:
                lanes |= running
        return lanes

    def room_name(self, meeting: Meeting) -> str:
        if meeting.room is None:
            return ""
        return self.parties[meeting.room].name

    def hours(self, start: int, end: int) -> str:
        """A stretch of slots, by the clock if they have times."""
        first = self.slots[start]
        last = self.slots[end - 1]
        if first.times and last.times:
            return f"{first.times[0]}\u2013{last.times[1]}"
        if end - start == 1:
            return first.name
        return f"{first.name} to {last.name}"

    def when(self, meeting: Meeting) -> str:
        """What its place in a grid does not tell, since others may rightly share that place."""
        hours = self.hours(meeting.start, meeting.end)
        if meeting.weeks is None:
            return hours if self.fine else ""
        weeks = self.weeks_named(meeting.weeks)
        if not self.span:
            return f"{hours}, {weeks}"
        return f"{hours}\n{weeks}" if self.fine else weeks

    def weeks_named(self, weeks: tuple[int, ...]) -> str:
        return self.span.in_words(weeks) if self.span else weeks_in_words(weeks)


def weeks_in_words(weeks: tuple[int, ...]) -> str:
    """Counted from 1, as people do."""
    if not weeks:
        return "no week"
    runs: list[list[int]] = []
    for week in weeks:
        if runs and runs[-1][-1] == week:
            runs[-1].append(week + 1)
        else:
            runs.append([week + 1])
    parts = [f"{run[0]}\u2013{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    noun = "week" if len(weeks) == 1 else "weeks"
    return f"{noun} {', '.join(parts)}"


def _either(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


class Standing(NamedTuple):
    """How a timetable treats its stakeholders."""

    allocations: dict[str, list[int]]  # by kind of stakeholder, in the plural
    total_penalty: int
    feasible: bool


class WorstOff(NamedTuple):
    who: str
    penalty: int
    reasons: list[str]
    cause: str = ""  # why it cannot be less, if that is proven


class Change(NamedTuple):
    """One stakeholder's penalty in the other timetable, and in this one."""

    who: str
    before: int
    after: int


class Comparison(NamedTuple):
    name: str  # of the other timetable
    standing: Standing
    difference: str  # "12 lectures differ."
    changes: list[Change]
    caveat: str = ""  # how the other timetable had to be adapted


class Account(NamedTuple):
    """What a page says of a timetable in words."""

    title: str
    verdict: list[str]
    notes: list[str]  # on the instance and its rules
    violations: list[str]
    standing: Standing
    legend: str  # how penalties fall on stakeholders
    worst_off: list[WorstOff]
    comparison: Comparison | None = None
    counted: tuple[str, str] | None = None  # if a penalty counts something: ("clash", "clashes")
