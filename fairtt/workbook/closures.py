"""Unavailability, Availability and Shift: the times that are closed to someone."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from fairtt.core.errors import some
from fairtt.curriculum.formats.labels import week_of
from fairtt.shapes.records import Closure
from fairtt.shapes.rule_table import ClosureKind
from fairtt.shapes.words import stretches
from fairtt.tables.cells import Row, is_number
from fairtt.tables.tables import Table
from fairtt.tables.times import Times, Week
from fairtt.workbook.mentions import Mentions, weight_of

_WHEN = slice(0, 4)  # Day, Slot, Start, End
_WHO = slice(4, 8)  # Course, Teacher, Room, Curriculum
_WEIGHT = 8


class Subject(NamedTuple):
    """One name in a row."""

    name: str
    kind: ClosureKind
    places: tuple[int, ...]


class Entry(NamedTuple):
    """What a row says of one name, or what all the rows of that name add up to."""

    row: Row
    subject: Subject
    periods: frozenset[int]
    weight: int | None

    def closures(self, periods: Iterable[int]) -> Iterator[Closure]:
        closed = tuple(sorted(periods))
        for place in self.subject.places:
            yield Closure(self.subject.kind, place, closed, self.weight)


_EVERYONE = Subject("everyone", ClosureKind.EVERYONE, (0,))


class ClosureReader:
    def __init__(self, mentions: Mentions, week: Week | None = None) -> None:
        """`week` is needed where the days have slots of their own."""
        self.mentions = mentions
        self.instance = mentions.instance
        self.reader = mentions.reader
        self.week = week or week_of(self.instance)
        self.periods = frozenset(self.week.periods_of(range(self.week.days)))
        self._shifts = self._times(is_open=True, doubts_numbers=True)

    def _times(self, is_open: bool, doubts_numbers: bool) -> Times:
        return Times(self.reader, self.week, doubts_numbers, is_open)

    def unavailability(self, table: Table, breaks: Iterable[int]) -> list[Closure]:
        closures = [Closure(ClosureKind.EVERYONE, 0, tuple(breaks))]
        by_row: dict[int, set[Closure]] = defaultdict(set)
        for entry in self._entries(table, is_open=False):
            # A row that names a year and one of its parts still says it once.
            by_row[id(entry.row)].update(entry.closures(entry.periods))
        return merged([*closures, *(closure for own in by_row.values() for closure in own)])

    def availability(self, table: Table) -> list[Closure]:
        """The rows of one name add up. Those of a group and of its part both hold."""
        rows = [row._replace(fields=_or_as_list(row.fields)) for row in table.rows]
        problems = len(self.reader.problems)
        entries = self._added_up(self._entries(table._replace(rows=rows), is_open=True))
        if len(self.reader.problems) == problems:
            self._compare(entries)
        return merged(
            closure for entry in entries for closure in entry.closures(self.periods - entry.periods)
        )

    def shift(self, row: Row, text: str, courses: Iterable[int]) -> list[Closure]:
        if is_number(text) or (len(text) == 1 and text.isascii() and text.isalpha()):
            self.reader.problem(
                row,
                f'the shift "{text}" can mean a shift of that name, or one slot or day. Write its '
                "times, such as morning, 08:00-13:00, Mon-Wed afternoon or slot 3.",
            )
            return []
        periods = self._shifts.periods(row, _or_as_list([text])[0]) if text else []
        closed = tuple(sorted(self.periods.difference(periods)))
        if not periods or not closed:
            return []
        return [Closure(ClosureKind.COURSE, course, closed) for course in courses]

    def _entries(self, table: Table, is_open: bool) -> Iterator[Entry]:
        self._question_blank_names(table.rows)
        # Whoever writes a slot 0 counts slots from 0, and does not mean hours by small numbers.
        counts_from_zero = any(re.match(r"0(?![\d:.h]|,\d\d)", row.fields[1]) for row in table.rows)
        times = self._times(is_open, doubts_numbers=not counts_from_zero)
        above = None
        for row in table.rows:
            names = row.fields[_WHO]
            if sum(map(bool, names)) > 1:
                self.reader.problem(
                    row,
                    "name either a course or a teacher, a room or a curriculum. Two can mean "
                    "each of them, or only the two together: give each its own row.",
                )
                continue
            if not any(row.fields[_WHEN]):
                self.reader.problem(row, "name a day, a slot or both.")
                continue
            if not row.fields[0] and above and above.fields[0] and above.fields[_WHO] == names:
                self.reader.doubt(
                    row,
                    "an empty Day means every day, not the day above. For that day alone, write "
                    f'"{above.fields[0]}" again; for every day, write "daily".',
                )
            above = row
            periods = frozenset(self._periods(times, row, table))
            subjects = self._subjects(row)
            weight = weight_of(self.reader, row, row.fields[_WEIGHT])
            for subject in dict.fromkeys(subjects):
                yield Entry(row, subject, periods, weight)

    def _question_blank_names(self, rows: Sequence[Row]) -> None:
        """A row without a name is for everyone, but people also leave a name to the row above.

        It is refused where that is the likelier: the sheet never repeats a name, and the row
        holds for whole days or stands within a column of names.
        """
        named = [at for at, row in enumerate(rows) if any(row.fields[_WHO])]
        repeats_names = any(
            any(row.fields[_WHO]) and row.fields[_WHO] == below.fields[_WHO]
            for row, below in pairwise(rows)
        )
        for at, following in pairwise([*named, len(rows)]):
            above = rows[at]
            name = max(above.fields[_WHO])
            column = _filled(above)
            is_within = following < len(rows) and _filled(rows[following]) == column
            for row in rows[at + 1 : following]:
                readings = (
                    f'a row with no name can mean "{name}" of {above.short_place}, or everyone. '
                    f'For "{name}", write the name again. For everyone, move the row above all '
                    'named rows, or write "all" in a column Course.'
                )
                is_alike = row.fields[_WEIGHT] == above.fields[_WEIGHT]
                is_whole_days = not any(row.fields[1:4])
                if is_alike and not repeats_names and (is_within or is_whole_days):
                    self.reader.problem(row, readings)
                elif row is rows[at + 1]:
                    self.reader.doubt(row, f"{readings} Such rows are read as everyone's.")

    def _subjects(self, row: Row) -> list[Subject]:
        course, teacher, room, curriculum = row.fields[_WHO]
        if teacher:
            kind = ClosureKind.GROUP
            found = self.mentions.teachers.each(row, teacher)
        elif curriculum:
            kind = ClosureKind.GROUP
            found = self.mentions.curricula.each(row, curriculum)
        elif room:
            kind = ClosureKind.ROOM
            found = self.mentions.rooms.each(row, room)
        elif course and not self.mentions.courses.is_all(course):
            kind = ClosureKind.COURSE
            found = self.mentions.courses.each(row, course)
        else:
            return [_EVERYONE]
        return [Subject(name, kind, places) for name, places in found]

    def _periods(self, times: Times, row: Row, table: Table) -> list[int]:
        day, slot, start, end = row.fields[_WHEN]
        if not (start or end) and not (day and slot):
            # A cell that stands alone may say both, as "Monday morning" does.
            cell = day or slot
            if times.names_day_and_time(cell):
                return times.periods(row, cell)
        days = times.days(row, day) if day else range(self.week.days)
        # The times of a row whose days cannot be read are still looked at.
        periods = self._on_days(times, row, table, days or range(self.week.days))
        return periods if days else []

    def _on_days(self, times: Times, row: Row, table: Table, days: Sequence[int]) -> list[int]:
        _, slot, start, end = row.fields[_WHEN]
        if slot and start:
            periods = times.on_days(row, days, slot)
            if periods != times.on_days(row, days, start, end):
                self.reader.problem(row, "Slot and Start name different times; fill in only one.")
            return periods
        if end and not (slot or start):
            self.reader.problem(row, f'"{end}" has no Start. Write the time from which it holds.')
            return []
        if end:
            return times.on_days(row, days, slot or start, end)
        if not (slot or start):
            return self.week.periods_of(days)
        periods = times.on_days(row, days, slot or start)
        open_ended = start and ("End" in table.columns or "from" in table.columns["Start"].lower())
        if open_ended and self._is_one_slot_before_others(periods):
            self.reader.problem(
                row,
                f'"{start}" with no End can mean that one slot, or the rest of the day. Under End, '
                "write the time at which that slot ends, or the day.",
            )
        return periods

    def _is_one_slot_before_others(self, periods: list[int]) -> bool:
        places = [divmod(period, self.week.slots) for period in periods]
        is_one_a_day = len({day for day, _ in places}) == len(places)
        return is_one_a_day and any(slot + 1 < self.week.slots_of(day) for day, slot in places)

    def _periods_name(self, periods: Iterable[int]) -> str:
        if not self.week.own_slots:
            return self.instance.periods_name(periods)
        names = []
        for day, first, last in stretches(periods, self.week.slots):
            times = self.week.of_day(day).times
            names.append(f"{self.instance.day_name(day)} {times[first][0]} to {times[last][1]}")
        return some(names, 4)

    def _added_up(self, entries: Iterable[Entry]) -> list[Entry]:
        """For each name, one entry for its hard rows and one for its wishes."""
        sums: dict[tuple[Subject, bool], Entry] = {}
        for entry in entries:
            which = (entry.subject, entry.weight is None)
            earlier = sums.get(which, entry)
            if entry.weight != earlier.weight:
                self.reader.problem(
                    entry.row,
                    f"{entry.subject.name} has the weight {earlier.weight} in "
                    f"{earlier.row.short_place}. A weight here is the cost of a slot outside all "
                    "the wished times, so give these rows one weight. To rank times, give each "
                    "its own cost under Unavailability.",
                )
            sums[which] = earlier._replace(periods=earlier.periods | entry.periods)
        return list(sums.values())

    def _compare(self, entries: list[Entry]) -> None:
        """Tells where a row looks as if it opened times that another one keeps closed."""
        hard: dict[tuple[ClosureKind, int], list[Entry]] = defaultdict(list)
        for entry in entries:
            for place in entry.subject.places if entry.weight is None else ():
                hard[entry.subject.kind, place].append(entry)
        for entry in entries:
            kind = entry.subject.kind
            places = set(entry.subject.places)
            others = {other.subject: other for at in places for other in hard[kind, at]}
            for other in others.values():
                if other is not entry and places <= set(other.subject.places):
                    self._compare_with_wider(entry, other)

    def _compare_with_wider(self, entry: Entry, wider: Entry) -> None:
        name = entry.subject.name
        outside = entry.periods - wider.periods
        is_disjoint = outside == entry.periods
        times = self._periods_name(outside)
        closing = f"the times of {wider.subject.name} in {wider.row.short_place}"
        if entry.weight and is_disjoint:
            self.reader.problem(
                entry.row,
                f"{times} is outside {closing}, so the weight can mean that it is wished for, or "
                "open at a cost. For either, add a row for it here without a weight. For a cost, "
                "also move this row to Unavailability.",
            )
        elif outside and not entry.weight:
            readings = (
                f"{times} is outside {closing}. That can mean more times for {name}, or only "
                f"those that both rows have. For more, add them to {wider.subject.name}, and give "
                "its other parts rows of their own. Otherwise leave them out here."
            )
            if is_disjoint:
                self.reader.problem(entry.row, readings)
            else:
                self.reader.doubt(entry.row, f"{readings} Both rows hold.")


def _filled(row: Row) -> list[bool]:
    return [bool(name) for name in row.fields[_WHO]]


def _or_as_list(fields: Sequence[str]) -> list[str]:
    """Whoever is available on "Monday or Tuesday" is so on both."""
    times = [re.sub(r"(?i),? or ", ", ", text) if " " in text else text for text in fields[:2]]
    return [*times, *fields[2:]]


def within_days(closures: Iterable[Closure], week: Week) -> list[Closure]:
    """Without the periods that lie beyond the end of a shorter day."""
    held = frozenset(week.periods_of(range(week.days)))
    cut = (one._replace(periods=tuple(sorted(held.intersection(one.periods)))) for one in closures)
    return [closure for closure in cut if closure.periods]


def merged(closures: Iterable[Closure]) -> list[Closure]:
    """One closure for each owner and weight, however the rows divide the times. Wishes add up."""
    hard: dict[tuple[ClosureKind, int], set[int]] = defaultdict(set)
    costs: dict[tuple[ClosureKind, int], dict[int, int]] = defaultdict(lambda: defaultdict(int))
    for kind, who, periods, weight in closures:
        if weight is None:
            hard[kind, who].update(periods)
        else:
            for period in periods:
                costs[kind, who][period] += weight
    found = [Closure(*owner, tuple(sorted(own))) for owner, own in sorted(hard.items()) if own]
    for owner, by_period in sorted(costs.items()):
        for weight in sorted(set(by_period.values())):
            alike = sorted(period for period, cost in by_period.items() if cost == weight)
            found.append(Closure(*owner, tuple(alike), weight))
    return found
