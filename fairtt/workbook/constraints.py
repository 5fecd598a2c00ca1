"""The sheets that refer to an instance's courses, teachers, rooms and curricula by name."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np

from fairtt.core.arrays import Bools
from fairtt.core.errors import InputError, suggestion
from fairtt.curriculum.formats.labels import week_of
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.rule_table import (
    LIMITS,
    OFFERED_LIMITS,
    OFFERED_RELATIONS,
    RELATIONS,
    ClosureKind,
    LimitKind,
    RelationKind,
)
from fairtt.curriculum.model.rules import MAX_WEIGHT, STANDARD, Rules
from fairtt.curriculum.model.shapes import Closure, Limit, Relation
from fairtt.curriculum.model.terms import TERMS
from fairtt.tables.cells import Reader, Row
from fairtt.tables.names import Known, key, means_all
from fairtt.tables.tables import Table, heading
from fairtt.tables.times import Times

_WORDINGS = (
    ("maximum|at most", "max"), ("minimum|at least", "min"), (r"\bper\b|/|\beach\b", " a "),
    ("periods?", "slots"), ("windows?", "gaps"), ("consecutive slots", "slots in a row"),
    ("days +a +week", "days"), ("no overlap$", "not overlapping"), ("immediately", "directly"),
)  # fmt: skip
Kind = TypeVar("Kind", LimitKind, RelationKind)
Owner = tuple[ClosureKind, int]  # of a closure


class Constraints:
    def __init__(self, instance: Instance, reader: Reader) -> None:
        self.instance = instance
        self.reader = reader
        self.times = Times(reader, week_of(instance))
        self.courses = Known(reader, "course", (course.name for course in instance.courses))
        self.rooms = Known(reader, "room", (room.name for room in instance.rooms))
        self.teachers = Known(reader, "teacher", (group.name for group in instance.teachers))
        names = (group.name for group in instance.curricula)
        self.curricula = Known(reader, "curriculum", names, "curricula")

    def _named(self, known: Known, row: Row, text: str) -> Sequence[int]:
        if text not in known.exact and means_all(text, known.what[:4], "group"):
            return range(len(known.exact))
        return known.several(row, text)

    def _groups(self, row: Row, teacher: str, curriculum: str) -> list[int]:
        first = len(self.instance.curricula)
        teachers = [first + index for index in self._named(self.teachers, row, teacher)]
        return [*self._named(self.curricula, row, curriculum), *teachers]

    def _weight(self, row: Row, text: str) -> int | None:
        if text.casefold() in ("", "hard"):
            return None
        return self.reader.number(row, text, "the weight (empty for a hard rule)", 1, MAX_WEIGHT)

    def closures(self, table: Table, breaks: Iterable[int]) -> list[Closure]:
        hard: dict[Owner, set[int]] = defaultdict(set)
        hard[ClosureKind.EVERYONE, 0] = set(breaks)
        wishes = []
        above = None
        for row in table.rows:
            day, slot, start, end, course, teacher, room, curriculum, weight = row.fields
            if sum(map(bool, row.fields[4:8])) > 1:
                self.reader.problem(
                    row,
                    "name either a course or a teacher, a room or a curriculum. Two can mean that "
                    "both are unavailable, or only the two together: give each its own row.",
                )
                continue
            if not any(row.fields[:4]):
                self.reader.problem(row, "name a day, a slot or both.")
                continue
            if not day and above and above.fields[0] and above.fields[4:8] == row.fields[4:8]:
                self.reader.doubt(row, "an empty Day means every day, not the day above.")
            above = row
            periods = self._periods(row, table, day, slot, start, end)
            owners = [(ClosureKind.GROUP, at) for at in self._groups(row, teacher, curriculum)]
            owners += [(ClosureKind.ROOM, at) for at in self._named(self.rooms, row, room)]
            if not any(row.fields[4:8]) or (
                course not in self.courses.exact and means_all(course, "c")
            ):
                owners.append((ClosureKind.EVERYONE, 0))
            else:
                owners += [(ClosureKind.COURSE, at) for at in self.courses.several(row, course)]
            price = self._weight(row, weight)
            for owner in dict.fromkeys(owners):
                if price:
                    wishes.append(Closure(*owner, tuple(periods), price))
                else:
                    hard[owner].update(periods)
        closed = [Closure(*owner, tuple(sorted(found))) for owner, found in hard.items() if found]
        return sorted(closed) + _summed(wishes)

    def _periods(
        self, row: Row, table: Table, day: str, slot: str, start: str, end: str
    ) -> list[int]:
        instance = self.instance
        times = self.times
        slots: Sequence[int] = range(instance.slots)
        if slot and start:
            slots = times.slots(row, slot)
            if slots != (times.between(row, start, end) if end else times.slots(row, start)):
                self.reader.problem(row, "Slot and Start name different times; fill in only one.")
        elif end and not (slot or start):
            self.reader.problem(row, f'"{end}" has no Start. Write the time from which it holds.')
        elif end:
            slots = times.between(row, slot or start, end)
        elif slot or start:
            slots = times.slots(row, slot or start)
            open_ended = start and (
                "End" in table.columns or "from" in table.columns["Start"].lower()
            )
            if open_ended and len(slots) == 1 and slots[0] + 1 < instance.slots:
                self.reader.problem(
                    row,
                    f'"{start}" with no End can mean that one slot, or the rest of the day. '
                    "Write the time at which it ends under End.",
                )
        days = times.days(row, day) if day else range(instance.days)
        return [day * instance.slots + slot for day in days for slot in slots]

    def _kind(
        self, row: Row, text: str, what: str, offered: Sequence[str], kinds: Iterable[Kind]
    ) -> Kind | None:
        worded = text.casefold()
        for other, usual in _WORDINGS:
            worded = re.sub(other, usual, worded.replace("_", " "))
        for spelling in (text, worded):
            for kind in kinds:
                if key(kind) == key(spelling):
                    return kind
        hint = suggestion(text, offered)
        self.reader.problem(row, f'"{text}" is not a {what}.{hint} They are: {", ".join(offered)}.')
        return None

    def limits(self, table: Table) -> list[Limit]:
        found: dict[Limit, Row] = {}
        for row in table.rows:
            text, number, teacher, curriculum, either, weight = row.fields
            kind = self._kind(row, text, "limit", OFFERED_LIMITS, LIMITS)
            value = self.reader.number(row, number, "the limit's value", 0, 1000)
            if not (teacher or curriculum or either):
                self.reader.problem(row, "name a teacher or a curriculum, or write all.")
            groups = self._groups(row, teacher, curriculum) + self._either(row, either)
            price = self._weight(row, weight)
            if kind is None or value is None:
                continue
            for group in groups:
                first_row = found.setdefault(Limit(kind, value, group, price), row)
                if price and first_row is not row:
                    self.reader.doubt(row, f"an earlier row says the same of {self._who(group)}.")
        self._require_in_order(found)
        return sorted(found, key=lambda limit: (limit.group, *limit[:2], limit.weight or 0))

    def _who(self, group: int | None) -> str:
        return str(self.instance.groups[group or 0])

    def _either(self, row: Row, text: str) -> list[int]:
        """A column that names teachers and curricula alike."""
        as_teacher = self.teachers.find(text)
        as_curriculum = self.curricula.find(text)
        if as_teacher is not None and as_curriculum is not None:
            self.reader.problem(
                row, f'"{text}" is a teacher and a curriculum. Use a column Teacher or Curriculum.'
            )
        if text and as_teacher is None and as_curriculum is None:
            teachers = means_all(text, "teac")
            curricula = means_all(text, "curr", "group")
            if teachers or curricula:
                return self._groups(row, "all" * teachers, "all" * curricula)
        names = (group.name for group in self.instance.groups)
        both = Known(self.reader, "name", names, "teachers or curricula") if text else None
        return both.several(row, text) if both else []

    def _require_in_order(self, found: dict[Limit, Row]) -> None:
        maxima: dict[tuple[LimitKind | None, int | None], list[Limit]] = defaultdict(list)
        told = set()
        for limit in found:
            maxima[limit.kind, limit.group].append(limit)
        for limit, row in found.items():
            for most in maxima[LIMITS[limit.kind].maximum, limit.group]:
                if limit.value > most.value and row.line not in told:
                    told.add(row.line)
                    self.reader.problem(
                        row,
                        f'the minimum is above the maximum: "{limit.kind} {limit.value}" for '
                        f'{self._who(limit.group)}, and "{most.kind} {most.value}" in '
                        f"{found[most].short_place}.",
                    )

    def relations(self, table: Table) -> list[Relation]:
        found = []
        read = self.reader
        for row in table.rows:
            name, text, other, number, weight = row.fields
            kind = self._kind(row, text, "relation", OFFERED_RELATIONS, RELATIONS)
            course = self.courses.one(row, name)
            price = self._weight(row, weight)
            value = self._relation_value(row, kind, number) if kind else 0
            others = self.courses.several(row, other) if other else [course]
            if course is None or not kind:
                continue
            is_idle = self.instance.courses[course].lectures < 2 or RELATIONS[kind].is_conflict
            if course in others and not RELATIONS[kind].among_own:
                read.problem(row, f'"{kind}" needs another course under Other.')
            elif course in others and is_idle:
                read.doubt(row, f'"{kind}" among the lectures of {name} always holds.')
            found += [Relation(kind, course, at or 0, value, price) for at in others]
        return sorted(found, key=lambda relation: (*relation[:4], relation.weight or 0))

    def _relation_value(self, row: Row, kind: RelationKind, text: str) -> int:
        least = RELATIONS[kind].least_value
        if least is not None:
            return self.reader.number(row, text, f'the value of "{kind}"', least, 1000) or 0
        if text:
            self.reader.problem(row, f'"{kind}" takes no Value. Was "{text}" meant as the Weight?')
        return 0

    def unsuitable(self, table: Table) -> Bools:
        courses = self.courses
        rooms = self.rooms
        marked = np.zeros((len(self.instance.courses), len(self.instance.rooms)), dtype=bool)
        for row in table.rows:
            course, room = row.fields
            if course in courses.exact and room in rooms.exact:
                marked[courses.exact[course], rooms.exact[room]] = True
            elif course and room:
                marked[np.ix_(courses.several(row, course), rooms.several(row, room))] = True
            else:
                self.reader.problem(row, "name a course and a room.")
        return marked

    def rules(self, table: Table) -> tuple[tuple[str, int | str], ...] | None:
        terms = {heading(term): term for term in TERMS}
        weights = dict[str, int | str]()
        terms |= {"gaps": "windows", "unsuitablerooms": "room_constraints"}
        base: dict[str, int | str] = {}
        for row in table.rows:
            text, weight = row.fields
            term = terms.get(heading(text), text)
            if heading(text) == "base" and weight.upper() in STANDARD:
                base = STANDARD[weight.upper()].spelled
            elif term in weights:
                self.reader.problem(row, f'"{text}" is there twice.')
            else:
                hard = weight.casefold() == "hard"
                weights[term] = (
                    "hard" if hard else self.reader.number(row, weight, "the weight") or 0
                )
                try:
                    Rules.of({term: weights[term]}).require_data(self.instance)
                except InputError as error:
                    self.reader.problem(row, str(error))
        return tuple((base | weights).items()) if table.rows else None


def _summed(wishes: list[Closure]) -> list[Closure]:
    """One closure for each owner and weight, however the rows divide the times."""
    weights: dict[Owner, dict[int, int]] = defaultdict(lambda: defaultdict(int))
    for kind, who, periods, weight in wishes:
        for period in periods:
            weights[kind, who][period] += weight or 0
    return [
        Closure(*owner, tuple(sorted(p for p, own in by_period.items() if own == weight)), weight)
        for owner, by_period in sorted(weights.items())
        for weight in sorted(set(by_period.values()))
    ]
