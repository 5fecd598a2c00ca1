"""Writes an instance as tables that read back as the same instance."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from fairtt.core.arrays import Bools
from fairtt.curriculum.formats.labels import day_label, slot_label
from fairtt.curriculum.formats.listing import pairs
from fairtt.curriculum.model.instance import GroupKind, Instance
from fairtt.curriculum.model.rule_table import (
    RELATIONS,
    ClosureKind,
    LimitKind,
)
from fairtt.curriculum.model.shapes import NO_ROOM, Closure, Limit
from fairtt.tables import books
from fairtt.tables.names import key, listed
from fairtt.workbook.layouts import LAYOUTS
from fairtt.workbook.week import is_break

Rows = list[Sequence[object]]


def tables_of(instance: Instance) -> dict[str, Rows]:
    """Each table's rows, the header first. Columns and sheets that say nothing are left out."""
    courses = instance.courses
    rooms = instance.rooms
    writer = _Writer(instance)
    doubles = any(course.double_lectures is not None for course in courses)
    sited = any(room.building is not None for room in rooms)
    features = instance.labels.features or [()] * len(rooms)
    tables = {
        "Courses": _table("Courses", 5, [
            [c.name, writer.names(instance.teachers_of[at]), c.lectures, c.students, c.min_days,
             ("yes" if c.double_lectures else "no") * doubles,
             int(instance.durations[at]) if instance.shapes.durations else "", writer.rooms(at)]
            for at, c in enumerate(courses)
        ]),
        "Rooms": _table("Rooms", 2 + sited, [
            [room.name, room.capacity, room.building or "", listed(own)]
            for room, own in zip(rooms, features, strict=True)
        ]),
        "Curricula": _table("Curricula", 2, [
            [writer.names([group.name]), name]
            for group in instance.curricula
            for name in [courses[index].name for index in group.courses] or [""]
        ]),
        "Week": _table("Week", 1, list(writer.week())),
        "Unavailability": _table("Unavailability", 2, list(writer.unavailability()), (4, 5)),
        "Limits": _table("Limits", 4, list(writer.limits()), (5,)),
        "Relations": _table("Relations", 5, [
            [courses[one].name, str(kind), "" if one == other else courses[other].name,
             value if RELATIONS[kind].takes_value else "", weight or ""]
            for kind, one, other, value, weight in instance.shapes.relations
        ]),
        "Unsuitable rooms": _table("Unsuitable rooms", 2, [
            [courses[course].name, rooms[room].name] for course, room in pairs(instance.unsuitable)
        ]),
        "Rules": _table("Rules", 2, [
            [term.replace("_", " "), weight] for term, weight in instance.labels.rules or ()
        ]),
        "Settings": _table("Settings", 2, [
            ["Name", instance.title],
            *zip(("Daily minimum", "Daily maximum"), instance.daily_lectures or (), strict=False),
        ]),
    }  # fmt: skip
    idle = {name for name in ("Limits", "Relations", "Rules") if len(tables[name]) == 1}
    idle |= {"Unsuitable rooms"} if instance.unsuitable is None else set()
    return {name: rows for name, rows in tables.items() if name not in idle}


def losses(instance: Instance) -> list[str]:
    """What no sheet can say."""
    shapes = instance.shapes
    lost = {
        "wishes for rooms": shapes.room_wishes,
        "rules on starting times": any(
            closure.kind == ClosureKind.START for closure in shapes.closures
        ),
        "limits on some lectures or hours only": not all(map(_is_whole, shapes.limits)),
    }
    return [what for what, present in lost.items() if present]


def _is_whole(limit: Limit) -> bool:
    return limit.courses is None and limit.slots is None


def _table(sheet: str, always: int, rows: Rows, also: Sequence[int] = ()) -> Rows:
    header = list(LAYOUTS[sheet].columns)
    filled = (at for at in range(len(header)) if any(row[at] != "" for row in rows))
    kept = sorted({*range(always), *also, *filled})
    if sheet in ("Unavailability", "Limits"):  # who comes first
        first = 4 if sheet == "Unavailability" else 2
        kept.sort(key=lambda at: (header[at] == "Weight", at < first))
    return [[row[at] for at in kept] for row in [header, *rows]]


class _Writer:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.alike = Counter(key(name) for name in {group.name for group in instance.groups})

    def names(self, names: Sequence[str]) -> str:
        return listed(names, lambda name: self.alike[key(name)] > 1 or key(name) == "all")

    def rooms(self, course: int) -> str:
        instance = self.instance
        rooms = instance.shapes.rooms[course] if instance.shapes.rooms else None
        if rooms is None:
            return ""
        words = [instance.rooms[room].name for room in rooms if room != NO_ROOM]
        if instance.labels.rooms:
            words = list(instance.labels.rooms[course][: -1 if NO_ROOM in rooms else None])
        return "; ".join(filter(None, [listed(words), "none" * (NO_ROOM in rooms)]))

    def week(self) -> Iterator[list[object]]:
        instance = self.instance
        labels = self.instance.labels.slots
        for at in range(max(instance.days, instance.slots)):
            times: Sequence[object] = ("", "", "")
            if at < instance.slots:
                label = labels[at] if labels else "" if instance.slot_times else at
                times = (*(instance.slot_times[at] if instance.slot_times else ("", "")), label)
            yield [day_label(instance, at) if at < instance.days else "", *times]

    def unavailability(self) -> Iterator[list[object]]:
        """In a plain instance, what holds for all of a teacher's courses is written once."""
        instance = self.instance
        closed = self.instance.unavailable.copy()
        for at, teacher in enumerate(instance.teachers, len(instance.curricula)):
            members = list(teacher.courses)
            if len(members) > 1 and not any(instance.shapes):
                shared = np.logical_and.reduce(closed[members])
                closed[members] &= ~shared
                yield from self._closed(Closure(ClosureKind.GROUP, at, ()), shared)
        for course, periods in enumerate(closed):
            yield from self._closed(Closure(ClosureKind.COURSE, course, ()), periods)
        named = [is_break(label) for label in instance.labels.slots or [""] * instance.slots]
        for closure in instance.shapes.closures:
            periods = np.isin(np.arange(instance.periods), closure.periods)
            if closure.kind == ClosureKind.EVERYONE and closure.weight is None:
                periods &= ~np.tile(named, instance.days)
            if closure.kind != ClosureKind.START:
                yield from self._closed(closure, periods)

    def _closed(self, closure: Closure, periods: Bools) -> Iterator[list[object]]:
        instance = self.instance
        if not periods.any():
            return
        who = self._who(closure)
        for day, slots in enumerate(periods.reshape(instance.days, -1)):
            labels = [slot_label(instance, slot) for slot in slots.nonzero()[0].tolist()]
            for label in [""] if slots.all() else labels:
                yield [day_label(instance, day), label, "", "", *who, closure.weight or ""]

    def _who(self, closure: Closure) -> list[str]:
        """The cells under Course, Teacher, Room and Curriculum."""
        instance = self.instance
        course = teacher = room = curriculum = ""
        match closure.kind:
            case ClosureKind.GROUP if instance.groups[closure.who].kind == GroupKind.TEACHER:
                teacher = self.names([instance.groups[closure.who].name])
            case ClosureKind.GROUP:
                curriculum = self.names([instance.groups[closure.who].name])
            case ClosureKind.COURSE:
                course = instance.courses[closure.who].name
            case ClosureKind.ROOM:
                room = instance.rooms[closure.who].name
            case ClosureKind.EVERYONE:
                pass
            case _:
                raise ValueError(f"No sheet can hold {closure}.")
        return [course, teacher, room, curriculum]

    def limits(self) -> Iterator[list[object]]:
        instance = self.instance

        def alike(limit: Limit) -> tuple[GroupKind, LimitKind, int, int]:
            return (
                instance.groups[limit.group or 0].kind,
                limit.kind,
                limit.value,
                limit.weight or 0,
            )

        whole = sorted(filter(_is_whole, instance.shapes.limits), key=alike)
        for (kind, limit, value, weight), same in groupby(whole, alike):
            cells = [self.names([instance.groups[one.group or 0].name]) for one in same]
            everyone = len(instance.teachers if kind == GroupKind.TEACHER else instance.curricula)
            for cell in ["all"] if len(set(cells)) == everyone > 1 else cells:
                who = (cell, "") if kind == GroupKind.TEACHER else ("", cell)
                yield [str(limit), value, *who, "", weight or ""]


def render(instance: Instance) -> bytes:
    return books.workbook_bytes(book_of(tables_of(instance)))


def book_of(tables: dict[str, Rows]) -> books.Book:
    from openpyxl.styles import Alignment, Font

    book = books.new_workbook()
    guide = [["Sheet", "Column", "What goes there"]]
    for name, layout in LAYOUTS.items():
        guide.append([name, "", layout.help])
        guide += [
            ["", title, column.help] for title, column in layout.columns.items() if column.help
        ]
    guide.append(
        ["Next", "", "Replace the rows with your own. Test the workbook with: fairtt-dist check "
         "FILE. Make a timetable with: fairtt-dist solve FILE --output timetable.xlsx"]
    )  # fmt: skip
    sheet = books.add_sheet(book, "Read me", guide, [18, 18, 100])
    for row in sheet.iter_rows(min_row=2):
        row[0].font = Font(bold=True)
        sheet.row_dimensions[row[0].row].height = 16 * (1 + len(row[2].value) // 105)
        for cell in row:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
    for name, rows in tables.items():
        columns = zip(*rows[:200], strict=True)
        widths = [min(max(len(str(cell)) for cell in column) + 6, 40) for column in columns]
        books.add_sheet(book, name, rows, widths)
    return book
