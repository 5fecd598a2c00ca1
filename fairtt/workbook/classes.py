"""The rows of Courses as classes: one for each row, and for each length of a Duration of 2+1."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, groupby
from typing import NamedTuple

from fairtt.core.errors import plural, some
from fairtt.curriculum.model.instance import Origin
from fairtt.shapes.records import Relation
from fairtt.shapes.rule_table import RelationKind
from fairtt.tables.cells import Reader, whole_number
from fairtt.tables.names import key, means_nobody
from fairtt.tables.tables import Table
from fairtt.tables.times import Week, minutes
from fairtt.workbook.entries import CourseEntry
from fairtt.workbook.group_names import Named
from fairtt.workbook.spelling import NewNames
from fairtt.workbook.week import slot_lengths

_PLUS = re.compile(r"\s*[+\uff0b]\s*")
_NO_BASKET = re.compile(
    r"no|nein|non|false|0|core|compulsory|mandatory|required|o[bl]+igat\w*|pflicht(fach|modul)?|"
    r"verplicht|zorunlu|povinn\w|obowiazkow\w"
)
_TICK = re.compile(r"y|yes|ja|oui|si|true|x|elective|optional|[\u2713\u2714]")
Kind = tuple[str, str, frozenset[str]]  # a course, a Type and Groups


class Class(NamedTuple):
    """What becomes one course of the instance."""

    name: str
    entry: CourseEntry
    position: int  # of the entry
    origin: Origin
    duration: int
    lectures: str
    min_days: str
    is_part: bool  # of a Duration such as 2+1
    marks: tuple[str, ...]  # what tells its row from the others of its course
    section: int = 0  # from 1, if its row has several
    fewest_slots: int = 1  # that a lecture of a length in minutes takes

    @property
    def row_name(self) -> str:
        return marked(self.origin.course, self.marks)


class Part(NamedTuple):
    duration: int
    lectures: str


def classes_of(
    reader: Reader, table: Table, entries: list[CourseEntry], named: list[Named], week: Week
) -> list[Class]:
    origins = [_origin(reader, entry, own) for entry, own in zip(entries, named, strict=True)]
    _require_distinct(reader, entries, origins)
    _question_ticks(reader, entries)
    in_slots = _counts_slots(reader, table, entries, week)
    if "Lectures" not in table.columns:
        entries = _once_a_week(reader, entries)
    new_names = NewNames(entry.course for entry in entries)
    found = []
    for position, (entry, marks) in enumerate(zip(entries, _marks(entries, origins), strict=True)):
        is_split = in_slots and is_sum(entry.duration)
        parts = _parts(reader, entry, week) if is_split else [_whole(reader, entry, in_slots)]
        min_days = entry.min_days if len(parts) == 1 else _min_days_of_parts(reader, entry, parts)
        for part in parts:
            duration = part.duration
            own = [*marks, plural(duration, "slot")] if len(parts) > 1 else marks
            name = entry.course
            if name and own:
                name = new_names.like(marked(name, own))
            origin = origins[position]
            found.append(
                Class(name, entry, position, origin, *part, min_days, is_split, tuple(marks))
            )
    return found


def marked(course: str, marks: Sequence[str]) -> str:
    return f"{course} ({', '.join(marks)})" if marks else course


def _once_a_week(reader: Reader, entries: list[CourseEntry]) -> list[CourseEntry]:
    """A row with a Pattern has its number of lectures already."""
    if lacking := [entry for entry in entries if not entry.lectures]:
        rows = "each row" if len(lacking) == len(entries) else "each row without a Pattern"
        remark = f"there is no column Lectures, so {rows} is held once a week."
        reader.doubt(lacking[0].row, remark)
    return [
        entry if entry.lectures or _PLUS.search(entry.duration) else entry._replace(lectures="1")
        for entry in entries
    ]


def is_sum(duration: str) -> bool:
    """Whether it is of the form 2+1."""
    lengths = _PLUS.split(duration)
    return len(lengths) > 1 and all(lengths)


def days_apart(classes: Sequence[Class]) -> Iterator[Relation]:
    """The lectures of a Duration such as 2+1 fall on different days."""
    parts = [at for at, one in enumerate(classes) if one.is_part]
    for _, of_section in groupby(parts, lambda at: (classes[at].position, classes[at].section)):
        own = list(of_section)
        pairs = [(at, at) for at in own if classes[at].lectures != "1"]
        for one, other in (*pairs, *combinations(own, 2)):
            yield Relation(RelationKind.DAYS_APART, one, other, 1)


def _origin(reader: Reader, entry: CourseEntry, named: Named) -> Origin:
    basket = entry.basket
    if means_nobody(basket) or _NO_BASKET.fullmatch(key(basket)):
        basket = ""
    if ";" in basket:
        reader.problem(entry.row, f'"{basket}": a class is in one basket. Write one name.')
    groups = ("all",) if named.everyone else tuple(map(str.__str__, named.groups))
    return Origin(str.__str__(entry.course), str.__str__(entry.type), groups, str.__str__(basket))


def _question_ticks(reader: Reader, entries: list[CourseEntry]) -> None:
    if ticked := next((one for one in entries if _TICK.fullmatch(key(one.basket))), None):
        reader.doubt(
            ticked.row,
            f'"{ticked.basket}" is read as the name of one basket, so a student takes just one of '
            "its courses, and they may overlap. If students take several, give each choice a "
            "name of its own.",
        )


def _kind(origin: Origin) -> Kind:
    return origin.course, key(origin.type), frozenset(origin.groups)


def _require_distinct(reader: Reader, entries: list[CourseEntry], origins: list[Origin]) -> None:
    seen: dict[tuple[Kind, str], CourseEntry] = {}
    for entry, origin in zip(entries, origins, strict=True):
        first = seen.setdefault((_kind(origin), entry.weeks), entry)
        if first is not entry and entry.course:
            reader.problem(
                entry.row,
                f'duplicate course "{entry.course}": it is already at {first.row.place}. Give '
                f"each row its own name, {'Weeks, ' * bool(entry.weeks)}Type or Groups, or keep "
                "one row and raise its Lectures.",
            )


def _marks(entries: list[CourseEntry], origins: list[Origin]) -> Iterator[list[str]]:
    """What tells each row from the others of its course."""
    rows = Counter(origin.course for origin in origins)
    kinds = Counter(map(_kind, origins))
    of_type = Counter(kind[:2] for kind in kinds)
    for entry, origin in zip(entries, origins, strict=True):
        marks = []
        if rows[origin.course] > 1 and origin.type:
            marks.append(origin.type)
        if of_type[origin.course, key(origin.type)] > 1 and origin.groups:
            marks.append(some(origin.groups, 4))
        if kinds[_kind(origin)] > 1:
            marks.append(entry.weeks or "every week")
        # The bare name means all the rows, so it cannot be that of one.
        if rows[origin.course] > 1 and not marks:
            marks.append(some(origin.groups, 4) or "main")
        yield marks


def _counts_slots(reader: Reader, table: Table, entries: list[CourseEntry], week: Week) -> bool:
    """Hours will do where a slot is an hour."""
    title = table.columns.get("Duration", "")
    unit = re.search(r"(?i)\b(min\w*|h|hrs?|hours?)\b", title)
    lengths = {minutes(end)[0] - minutes(start)[0] for start, end in week.slot_times or ()}
    if week.own_slots:
        lengths = slot_lengths(week)
    if entries and unit and (unit[1][0] in "mM" or lengths != {60}):
        remedy = "For lengths by the clock, head the column Minutes, and write minutes there."
        reader.problem(entries[0].row, f'"{title}": a duration is counted in slots. {remedy}')
        return False
    return True


def _length(reader: Reader, entry: CourseEntry, text: str) -> int:
    return reader.number(entry.row, text, f"the duration of {entry.course}, in slots,", 1) or 1


def _whole(reader: Reader, entry: CourseEntry, in_slots: bool) -> Part:
    text = entry.duration if in_slots else ""
    if whole_number(text) is None and re.fullmatch(r"\d+(\s*([;/&x*]|, |and)\s*\d+)+", text):
        cause = "Write the slots of one lecture, or of each with plus signs, as in 2+1."
        reader.problem(entry.row, f'the duration of {entry.course} is "{text[:40]}". {cause}')
        return Part(1, entry.lectures or "1")
    return Part(_length(reader, entry, text or "1"), entry.lectures)


def _parts(reader: Reader, entry: CourseEntry, week: Week) -> list[Part]:
    texts = _PLUS.split(entry.duration)
    said = f'the duration "{entry.duration[:40]}" of {entry.course} means {len(texts)} lectures'
    if len(texts) > week.days:
        cause = f"on different days, and the week has {plural(week.days, 'day')}."
        reader.problem(entry.row, f"{said} {cause} Give each length a row with its own Type.")
        return [Part(1, "1")]
    if entry.lectures and whole_number(entry.lectures) != len(texts):
        cause = f'and Lectures is "{entry.lectures[:40]}". Write {len(texts)}, or leave it empty.'
        reader.problem(entry.row, f"{said}, {cause}")
    lengths = Counter(_length(reader, entry, text) for text in texts)
    return [Part(length, str(count)) for length, count in lengths.items()]


def _min_days_of_parts(reader: Reader, entry: CourseEntry, parts: list[Part]) -> str:
    """They are on different days in any case."""
    days = sum(int(part.lectures) for part in parts)
    asked = reader.number(entry.row, entry.min_days or "0", f"min days of course {entry.course}")
    if asked and asked > days:
        reader.doubt(entry.row, f"Min days is not used: {entry.course} has only {days} lectures.")
    return "0"
