"""The steps from a workbook's sheets to courses on a grid of periods, which a term takes too."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from fairtt.core.errors import plural
from fairtt.curriculum.formats.listing import Listing
from fairtt.curriculum.model.instance import Instance, Labels
from fairtt.shapes.records import MOST_SLOTS, NO_ROOM, Closure, RoomWish, Shapes
from fairtt.tables import limits, names, tables
from fairtt.tables.cells import Reader, Row
from fairtt.tables.names import key
from fairtt.tables.tables import Table
from fairtt.tables.times import Week
from fairtt.workbook import rooms as room_sheet
from fairtt.workbook.attendance import Attendance, Curriculum
from fairtt.workbook.classes import Class, classes_of, days_apart
from fairtt.workbook.closures import merged
from fairtt.workbook.constraints import Constraints
from fairtt.workbook.entries import Entries, entries_of
from fairtt.workbook.group_names import GroupNames, Membership
from fairtt.workbook.settings import read_settings
from fairtt.workbook.tree import Tree
from fairtt.workbook.week import read_week

Sheets = Mapping[str, Table]
Value = TypeVar("Value")


class Workbook(NamedTuple):
    """What is read first."""

    listing: Listing
    sheets: Sheets
    week: Week
    breaks: list[int]  # the periods that the sheet Week closes
    entries: Entries
    rooms: list[Row]

    @property
    def reader(self) -> Reader:
        return self.listing.reader

    @property
    def whole(self) -> Row:
        """The place of a problem that is in no one row."""
        return Row(self.listing.source, 0, ())


def open_workbook(listing: Listing, sheets: Sheets, is_term: bool) -> Workbook:
    reader = listing.reader
    week, breaks = read_week(sheets["Week"], reader, listing.source, is_term)
    listing.days = week.days
    listing.slots = week.slots
    listing.day_names = tuple(week.day_names) if week.day_names else None
    listing.slot_times = tuple(week.slot_times) if week.slot_times else None
    read_settings(listing, sheets["Settings"])
    entries = entries_of(sheets, reader)
    _require_few(reader, len(entries.courses), listing.source)
    rooms = tables.without_sums(sheets["Rooms"], (1,), reader)
    _remark_on_spellings(reader, "course", [entry.row for entry in entries.courses])
    _remark_on_spellings(reader, "room", rooms)
    return Workbook(listing, sheets, week, breaks, entries, rooms)


def read_attendance(
    book: Workbook, listed: Mapping[Membership, Row]
) -> tuple[GroupNames, Attendance]:
    """`listed` is as for `GroupNames`."""
    reader = book.reader
    groups = GroupNames(reader, book.entries, _cells_of_times(book.sheets, 7), listed)
    table = book.sheets["Courses"]
    classes = classes_of(reader, table, book.entries.courses, groups.of_courses, book.week)
    return groups, Attendance(reader, classes, groups, Tree(reader, groups))


def grid_of(
    book: Workbook,
    attendance: Attendance,
    curricula: list[Curriculum],
    students: list[str],
    name: str,
) -> Instance:
    """A course for each class, with no closures, limits, relations or rules yet."""
    listing = book.listing
    reader = book.reader
    classes = attendance.classes
    teachers = _teachers(reader, book.sheets, book.entries, classes)
    for one, own, seats in zip(classes, teachers, students, strict=True):
        fields = [one.name, "; ".join(own), one.lectures, one.min_days or "0", seats]
        if "Double lectures" in book.sheets["Courses"].columns:
            fields.append(one.entry.double_lectures)
        listing.courses.append(one.entry.row._replace(fields=fields))
    has_buildings = "Building" in book.sheets["Rooms"].columns
    listing.rooms = room_sheet.listed_rooms(reader, book.rooms, has_buildings)
    for curriculum in curricula:
        members = (classes[at].name for at in curriculum.classes)
        listing.curricula.append(curriculum.row._replace(fields=[curriculum.name, *members]))
    instance = listing.assemble(name)

    labels = Labels(
        slots=tuple(book.week.slot_labels),
        origins=_unless_bare(
            [one.origin for one in classes],
            [any(one.origin[1:]) or one.name != one.origin.course for one in classes],
        ),
        within=_unless_bare([curriculum.within for curriculum in curricula]),
        parts=tuple((whole, tuple(parts)) for whole, parts in attendance.tree.parts.items()),
        baskets=attendance.baskets_in_words(),
        shifts=_unless_bare([names.one_line(str.__str__(one.entry.shift)) for one in classes]),
    )
    shapes = Shapes(
        durations=_unless_bare([c.duration for c in classes], [c.duration > 1 for c in classes]),
        teachers=_unless_bare(teachers, [len(own) != 1 for own in teachers]),
    )
    instance = _housed(replace(instance, shapes=shapes, labels=labels), classes, book.rooms, reader)
    if not instance.rooms and not instance.room_choices[:, NO_ROOM].all():
        reader.problem(book.whole, "there are no rooms.")
    return instance


def constrained(book: Workbook, instance: Instance, classes: list[Class]) -> Instance:
    """With its unsuitable rooms, closures, limits and relations."""
    sheets = book.sheets
    read = Constraints(instance, book.reader, book.week, classes)
    unsuitable = None
    if "Unsuitable rooms" in sheets:
        unsuitable = read.unsuitable(sheets["Unsuitable rooms"])
    closures = read.closures(sheets["Unavailability"], book.breaks)
    closures += read.availability(sheets["Availability"])
    closures = merged([*closures, *_shifts(read, classes)])
    relations = [*read.relations(sheets["Relations"]), *days_apart(classes)]
    shapes = instance.shapes._replace(
        closures=tuple(closures),
        limits=tuple(read.limits(sheets["Limits"])),
        relations=tuple(sorted(relations, key=lambda one: (*one[:4], one.weight or 0))),
    )
    return replace(instance, unsuitable=unsuitable, shapes=shapes)


def require_fitting(reader: Reader, instance: Instance, classes: list[Class]) -> None:
    """A Pattern has its own test, and a row's first section speaks for the others."""
    for index in np.flatnonzero((instance.durations > 1) & ~instance.starts.any(axis=1)).tolist():
        if classes[index].section > 1 or classes[index].entry.pattern:
            continue
        free = ~instance.closed[index : index + 1]
        longest = sum(bool(instance.stretches(free, n + 1).any()) for n in range(instance.slots))
        reader.problem(
            classes[index].entry.row,
            f"the duration of {instance.courses[index].name} is {instance.durations[index]} slots, "
            f"and the longest stretch that is open to it has {plural(longest, 'slot')}.",
        )


def require_short_days(book: Workbook) -> None:
    if (slots := book.week.slots) > MOST_SLOTS:
        cause = f"a day of {slots} slots is over the limit of {MOST_SLOTS} for such a week."
        book.reader.problem(book.whole, cause)


def _unless_bare(values: Sequence[Value], telling: Sequence[object] = ()) -> tuple[Value, ...]:
    """A field that says nothing stays empty. By default, each value tells if it is not empty."""
    return tuple(values) if any(telling or values) else ()


def _require_few(reader: Reader, courses: int, source: str) -> None:
    if courses > limits.COURSES:
        cause = f"{courses:,} courses are over the limit of {limits.COURSES:,}."
        reader.problem(Row(source, 0, ()), cause)
        reader.finish()


def _remark_on_spellings(reader: Reader, what: str, rows: list[Row]) -> None:
    seen: dict[str, Row] = {}
    told = set()
    for row in rows:
        name = row.fields[0]
        first = seen.setdefault(key(name), row)
        if first.fields[0] != name and name not in told:
            told.add(name)
            other = f'"{first.fields[0]}" of {first.short_place}'
            reader.doubt(row, f'"{name}" and {other} are read as two {what}s.')


def _cells_of_times(sheets: Sheets, column: int) -> list[str]:
    rows = [*sheets["Unavailability"].rows, *sheets["Availability"].rows]
    return [row.fields[column] for row in rows]


def _teachers(
    reader: Reader, sheets: Sheets, entries: Entries, classes: list[Class]
) -> list[tuple[str, ...]]:
    """Those of each class."""
    mentioned = _cells_of_times(sheets, 5) + [row.fields[2] for row in sheets["Limits"].rows]
    cells = [(entry.row, entry.teacher) for entry in entries.courses]
    of_entries = [
        tuple(reader.name(row, teacher, "teacher") for teacher in own)
        for (row, _), own in zip(
            cells, names.define(reader, cells, "teacher", mentioned), strict=True
        )
    ]
    return [of_entries[one.position] for one in classes]


def _housed(instance: Instance, classes: list[Class], rooms: list[Row], reader: Reader) -> Instance:
    """With the rooms that each course may have, and those that it prefers."""
    features = room_sheet.features_of(reader, rooms)
    lists = room_sheet.RoomLists(reader, instance.rooms, features)
    asked = [lists.allowed(one.entry.row, one.entry.rooms) for one in classes]
    wishes = []
    for at, entry in enumerate(one.entry for one in classes):
        if preferred := lists.preferred(entry.row, entry.preferred_rooms, entry.rooms):
            wishes.append(RoomWish(at, preferred, room_sheet.PREFERENCE_WEIGHT))
    shapes = instance.shapes._replace(
        rooms=_unless_bare([one.rooms for one in asked], [one.rooms is not None for one in asked]),
        room_wishes=tuple(wishes),
    )
    labels = instance.labels._replace(
        features=_unless_bare([tuple(own) for own in features]),
        rooms=_unless_bare([one.words for one in asked]),
    )
    return replace(instance, shapes=shapes, labels=labels)


def _shifts(read: Constraints, classes: list[Class]) -> list[Closure]:
    """Each different cell is read once."""
    sharing: dict[str, list[int]] = defaultdict(list)
    for at, one in enumerate(classes):
        if one.entry.shift:
            sharing[one.entry.shift].append(at)
    return [
        closure
        for text, courses in sharing.items()
        for closure in read.shift(classes[courses[0]].entry.row, text, courses)
    ]
