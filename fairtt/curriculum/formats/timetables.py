"""Reads timetables and pins: lines of `course room day slot`, a CSV file or a workbook."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from itertools import combinations
from pathlib import Path

import numpy as np

from fairtt.core.errors import InputError, plural, some, warn
from fairtt.curriculum.formats import exports
from fairtt.curriculum.formats.course_cells import Cells, Finder
from fairtt.curriculum.formats.fet import timetables as fet_timetables
from fairtt.curriculum.formats.labels import slot_label, week_of
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.problem import Pin
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import NO_ROOM
from fairtt.tables import names, sheets, spreadsheets, tables, text
from fairtt.tables.cells import Reader, Row, is_number, whole_number
from fairtt.tables.names import Known, key
from fairtt.tables.sheets import Sheet
from fairtt.tables.tables import Column
from fairtt.tables.times import Times, Week

COLUMNS = {
    "Course": Column("module subject"),
    "Room": Column("venue"),
    "Day": Column("weekday"),
    "Slot": Column("period timeslot time start from starttime"),
    "Teacher": Column("lecturer instructor teachers", True),
    "End": Column("to until endtime"),
    "Duration": Column(),
    "Start": Column("from starttime"),
}
# Only where the instance's courses have rows that these tell apart.
ROW_COLUMNS = {
    "Type": Column("kind activity classtype"),
    "Groups": Column("group curriculum curricula attendees", True),
}
OPEN = ("", "-", "*", "?")
_STRETCH = re.compile(r"\d\s*[-\u2013]\s*\d")


class _Lectures:
    """Reads the rows of one file."""

    def __init__(self, instance: Instance, path: Path, required: int) -> None:
        self.instance = instance
        self.reader = Reader()
        self.grids = list[Sheet]()
        self.finder = Finder(instance, self.reader)
        self.own_names = {course.name: at for at, course in enumerate(instance.courses)}
        self.rows, plain = self._read_rows(path, required)
        self.rooms = Known(self.reader, "room", (room.name for room in instance.rooms))
        self.times = Times(self.reader, week_of(instance))
        # In plain lines, numbers count from 0 whatever the instance calls its days and slots.
        self.counted = Times(self.reader, Week(instance.days, instance.slots)) if plain else None

    def _read_rows(self, path: Path, required: int) -> tuple[list[Row], bool]:
        source = str(path)
        data = text.read_bytes(path)
        if spreadsheets.is_workbook(data):
            found = spreadsheets.read_workbook(data, source)
        else:
            content = text.decode(data, source)
            found = [sheets.read_csv(content, path.stem, source)] if _delimited(content) else []
            if not found or tables.find_header(found[0], COLUMNS, 4) is None:
                return _plain_rows(self.instance, content, source, self.reader, required), True
        for sheet in found:
            if tables.find_header(sheet, COLUMNS, 4) is not None:
                self.grids = [other for other in found if other is not sheet and other.rows]
                columns = COLUMNS | (ROW_COLUMNS if self.instance.labels.origins else {})
                rows = tables.find_table(sheet, columns, required, self.reader).rows
                return [row for row in rows if not self._passes_over(row)], False
        raise InputError(f"{source}: no table has the columns Course, Room, Day, Slot.")

    def _passes_over(self, row: Row) -> bool:
        """A sum under the list has no course and no day, and a label or else only numbers."""
        course, _, day = row.fields[:3]
        if self.finder.names.find(course) is not None:
            return False
        filled = [field for field in row.fields if field]
        words = [field for field in filled if not re.match(r"\d+([.,]\d+)?( \w+)?$", field)]
        has_day = bool(day and Times(Reader(), week_of(self.instance)).days(row, day))
        is_sum = tables.is_sum_label(words[0]) if words else not course
        if not is_sum or (has_day and not is_number(day)) or (has_day and not words):
            return False
        self.reader.doubt(
            row, f'"{words[0] if words else "this"}" is a sum row, and is passed over.'
        )
        return True

    def cells(self, row: Row) -> Cells:
        name, _, _, slot = row.fields[:4]
        teacher, end, length, _, kind, groups = [*row.fields[4:], *[""] * 6][:6]
        duration = whole_number(length) if length else None
        place = self.finder.names.find(name)
        if duration is None and place is not None and len(self.finder.named[place]) > 1:
            quiet = Times(Reader(), self.times.week)
            covered = quiet.between(row, slot, end) if end else quiet.slots(row, slot)
            # A bare time says where a lecture starts, and a stretch how long it lasts.
            if end or len(covered) > 1 or _STRETCH.search(slot):
                duration = len(covered)
        return Cells(name, kind, groups, teacher, duration)

    def course(self, row: Row) -> int | None:
        if self.counted and row.fields[0] in self.own_names:
            return self.own_names[row.fields[0]]
        return self.finder.one(row, self.cells(row))

    def room(self, row: Row) -> int | None:
        name = row.fields[1]
        if name not in self.rooms.exact and name.casefold() in (*OPEN, "none"):
            return NO_ROOM
        return self.rooms.one(row, name)

    def period(self, row: Row, course: int | None) -> int | None:
        instance = self.instance
        (day, slot) = row.fields[2:4]
        duration = 1 if course is None else int(instance.durations[course])
        if self.counted and slot.isdigit():
            days = [] if day.isdigit() else self.times.days(row, day)
            if day.isdigit() or days:
                return self.counted.period(row, ",".join(map(str, days)) or day, slot)
            return None
        period = self.times.period(row, day, slot, duration)
        if period is not None and course is not None and len(row.fields) > 4:
            self._compare(row, course, period % instance.slots)
        return period

    def _compare(self, row: Row, course: int, slot: int) -> None:
        """The other columns repeat what the instance says."""
        instance = self.instance
        (teacher, end, length, start) = row.fields[4:8]
        name, own = instance.courses[course][:2]
        duration = int(instance.durations[course])
        quiet = Reader()
        if teacher and key(teacher) != key(own):
            typed = names.define(quiet, [(row, teacher)], "teacher", instance.teachers_of[course])
            if set(map(key, typed[0])) != set(map(key, instance.teachers_of[course])):
                self.reader.doubt(
                    row,
                    f'the teacher "{teacher}" is not used. The workbook\'s teacher counts, and '
                    f"{name} has {own or 'none'} there.",
                )
        if (groups := self.cells(row).groups) and not self.finder.are_own(course, groups):
            self.reader.doubt(
                row,
                f'the groups "{groups}" only tell which class is meant. {name} is for all of '
                f"{names.listed(self.finder.origins[course].groups)}, as the workbook says.",
            )
        times = Times(quiet, self.times.week)
        covered = list(range(slot, slot + duration))
        begins = str(slot_label(instance, slot))
        if (
            (end and times.between(row, begins, end) != covered)
            or (length and whole_number(length) != duration)
            or (start and times.slots(row, start) != [slot])
            or (_STRETCH.search(row.fields[3]) and times.slots(row, row.fields[3]) != covered)
        ):
            self.reader.doubt(
                row,
                f"Start, End and Duration are not used: {name} lasts {plural(duration, 'slot')} "
                f"from {instance.slot_name(slot)}.",
            )


def _from_fet(instance: Instance, path: Path, outdated: bool) -> Timetable | None:
    data = text.read_bytes(path) if path.is_file() else b""  # a pipe can be read only once
    if not fet_timetables.recognises(data[:10_000].replace(b"\0", b"").decode("latin-1")):
        return None
    content = text.decode(data, str(path), text.declared_encoding(data))
    return fet_timetables.read(instance, content, str(path), outdated)


def read_timetable(
    instance: Instance, path: str | os.PathLike[str], outdated: bool = False
) -> Timetable:
    """With `outdated`, lectures that no longer fit the instance are left out with a warning."""
    if (from_fet := _from_fet(instance, Path(path), outdated)) is not None:
        return from_fet
    file = _Lectures(instance, Path(path), 4)
    _require_same_copy(file, str(path), outdated)
    lectures = []
    dropped = []
    roomless = []
    problems = file.reader.problems
    for row in file.rows:
        known = len(problems)
        course = file.course(row)
        period = file.period(row, course)
        has_time = len(problems) == known
        room = file.room(row)
        if room == NO_ROOM and not instance.shapes.rooms:
            file.reader.problem(row, "the lecture has no room.")
        if len(problems) == known:
            lectures.append((course, period, room))
        elif outdated and has_time and not instance.room_choices[course, NO_ROOM]:
            # Its room is gone, which is no reason to give up its time.
            lectures.append((course, period, NO_ROOM))
            roomless.append(problems.pop())
        elif outdated:
            dropped.append(problems[known])
            del problems[known:]
    file.reader.finish()
    if not lectures:
        raise InputError(f"{path}: there is no lecture of {instance.name} in this file.")
    if dropped:
        warn(f"Left out, as no longer fitting: {plural(len(dropped), 'lecture')}. {dropped[0]}")
    if roomless:
        warn(f"Kept in time, without a room: {plural(len(roomless), 'lecture')}. {roomless[0]}")
    timetable = Timetable(instance, *np.array(lectures).T)
    drawn = {} if not file.grids else exports.grid_texts(timetable)
    for sheet in file.grids:
        texts = [[names.one_line(cell) for cell in row.fields] for row in sheet.rows]
        if texts != drawn.get(sheet.name) and not (outdated and sheet.name in drawn):
            warn(f"{sheet.place} is not used: only the list of lectures is read.")
    return timetable


def read_pins(instance: Instance, path: str | os.PathLike[str]) -> tuple[Pin, ...]:
    """A timetable file in which the room, or the day and the slot, may be `-` or empty."""
    if (locked := _from_fet(instance, Path(path), False)) is not None:
        return tuple(Pin(c, period, None if r == NO_ROOM else r) for c, period, r in locked.rows())
    file = _Lectures(instance, Path(path), 1)
    reader = file.reader
    pins = dict[tuple[int, int | None], Pin]()
    counts = Counter[int]()
    for row in file.rows:
        for pin in _pins_of(file, row):
            course, period, room = pin
            name = instance.courses[course].name
            counts[course] += period is not None and (course, period) not in pins
            if pins.setdefault((course, period), pin).room != room:
                reader.problem(row, f"{name} is pinned to another room by an earlier line.")
            elif counts[course] > (lectures := instance.courses[course].lectures):
                reader.problem(row, f"{name} has more pins than its {plural(lectures, 'lecture')}.")
    reader.finish()
    if not pins:
        warn(f"{path} has no pins, so no lecture is pinned.")
    for sheet in (sheet for sheet in file.grids if sheet.name not in exports.GRIDS):
        warn(f"{sheet.place} is not used: only the list of lectures is read.")
    return in_order(pins.values())


def in_order(pins: Iterable[Pin]) -> tuple[Pin, ...]:
    """By course and time, with a course's pin to a room last."""
    return tuple(sorted(pins, key=lambda pin: (pin.course, pin.period is None, pin.period)))


def _pins_of(file: _Lectures, row: Row) -> list[Pin]:
    """One for each course that the row names. Those pinned to a time must be able to share it."""
    reader = file.reader
    _, where, day, slot = row.fields[:4]
    known = len(reader.problems)
    courses = file.finder.courses(row, file.cells(row))
    room = file.room(row)
    room = None if room == NO_ROOM else room
    has_time = day not in OPEN and slot not in OPEN
    if has_time and len(courses) > 1:
        conflicts = file.instance.conflicts
        if room is not None or any(conflicts[pair] for pair in combinations(courses, 2)):
            course = file.course(row)
            courses = [] if course is None else [course]
    periods = [file.period(row, course) if has_time else None for course in courses]
    if (day in OPEN) != (slot in OPEN) or (day in OPEN and where in OPEN):
        reader.problem(row, "a pin needs a room, or a day and a slot, or all three.")
    if len(reader.problems) > known or (room is None and not has_time):
        return []
    return [Pin(course, period, room) for course, period in zip(courses, periods, strict=True)]


def _delimited(content: str) -> bool:
    return any(mark in content for mark in ",;\t|")


def _plain_rows(
    instance: Instance, content: str, source: str, reader: Reader, required: int
) -> list[Row]:
    """Lines before the first lecture and after the last may be a solver's own remarks."""
    courses = instance.courses_named
    rows = []
    for number, line in enumerate(content.split("\n"), 1):
        fields = text.words(line)
        if fields and len(fields) != 4 and _delimited(line):
            cells = sheets.read_csv(line, "", source).rows
            fields = list(cells[0].fields) if cells and len(cells[0].fields) > 1 else fields
        if required == 1 and len(fields) == 2:
            fields += ["", ""]
        if any(field.strip(",;") for field in fields):
            rows.append(Row(f"{source}, line", number, fields))

    def is_lecture(row: Row) -> bool:
        first = row.fields[0]
        shaped = len(row.fields) == 4 and all(map(is_number, row.fields[2:]))
        return first in courses or (shaped and not is_number(first))

    lectures = [position for position, row in enumerate(rows) if is_lecture(row)]
    if rows and not lectures:
        raise InputError(
            f"{rows[0].place}: no line of this file has the form `course room day slot` with a "
            f"course of {instance.name}."
        )
    # A misspelt pin must not pass for a remark.
    first, last = (lectures[0], lectures[-1] + 1) if lectures and required > 1 else (0, len(rows))
    if passed := rows[:first] + rows[last:]:
        lines = some(str(row.line) for row in passed)
        warn(f"{source}: passed over {plural(len(passed), 'line')} with no lecture: {lines}.")
    for row in rows[first:last]:
        if len(row.fields) != 4:
            reader.problem(
                row,
                f"{plural(len(row.fields), 'field')} where four are expected: course, room, day, "
                'slot. Put a name with spaces in "double quotes".',
            )
    return [row for row in rows[first:last] if len(row.fields) == 4]


def _require_same_copy(file: _Lectures, source: str, outdated: bool) -> None:
    instance = file.instance
    rows = file.rows
    if len(rows) > 1 and all(file.finder.names.find(row.fields[0]) is None for row in rows):
        raise InputError(
            f'{rows[0].place}: course "{rows[0].fields[0]}" is not in {instance.name}, and nor is '
            "any other here: the timetable was made for another instance."
        )
    rows = [row for row in rows if row.fields[1].casefold() not in (*OPEN, "none")]
    used = dict.fromkeys(row.fields[1] for row in rows)
    has_lost_its_room = outdated and len(used) == 1
    if len(rows) > 1 and not has_lost_its_room and all(file.rooms.find(n) is None for n in used):
        raise InputError(
            f"{source}: its rooms ({some(used, 3)}) are not those of {instance.name} "
            f"({some(file.rooms.exact, 3)}). The timetable seems made for another copy of the "
            "instance, "
            "which names its rooms differently."
        )
