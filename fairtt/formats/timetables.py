"""Reads timetables and pins: lines of `course room day slot`, a CSV file or a workbook."""

import os
from collections import Counter
from pathlib import Path

from fairtt.errors import InputError, plural, some, warn
from fairtt.formats import sheets, text
from fairtt.formats.cells import Reader, Row, is_number
from fairtt.model.instance import Instance
from fairtt.model.problem import Pin
from fairtt.model.timetable import Timetable

COLUMNS = {"Course": "", "Room": "", "Day": "", "Slot": "period timeslot time start"}
OPEN = ("", "-", "*", "?")


def read_timetable(
    instance: Instance, path: str | os.PathLike[str], outdated: bool = False
) -> Timetable:
    """With `outdated`, lectures that no longer fit the instance are left out with a warning."""
    reader = Reader()
    rows = _read_rows(instance, Path(path), reader, 4)
    courses, rooms = _indices(instance)
    _require_same_copy(instance, rows, str(path))
    lectures, dropped = [], []
    for row in rows:
        check = Reader() if outdated else reader
        course = check.index(row, row.fields[0], courses, "course")
        room = check.index(row, row.fields[1], rooms, "room")
        period = _period(instance, check, row)
        if course is None or room is None or period is None:
            dropped.append(check.problems[0])
        else:
            lectures.append((course, period, room))
    reader.finish()
    if not lectures:
        raise InputError(f"{path}: there is no lecture of {instance.name} in this file.")
    if dropped:
        warn(f"Left out, as no longer fitting: {plural(len(dropped), 'lecture')}. {dropped[0]}")
    return Timetable(instance, *zip(*lectures, strict=True))


def read_pins(instance: Instance, path: str | os.PathLike[str]) -> tuple[Pin, ...]:
    """A timetable file in which the room, or the day and the slot, may be `-` or empty."""
    reader = Reader()
    courses, rooms = _indices(instance)
    pins: dict[tuple[int, int | None], Pin] = {}
    counts: Counter[int] = Counter()
    for row in _read_rows(instance, Path(path), reader, 1):
        name, room_name, day, slot = row.fields
        known = len(reader.problems)
        course = reader.index(row, name, courses, "course")
        room = None if room_name in OPEN else reader.index(row, room_name, rooms, "room")
        period = None if day in OPEN or slot in OPEN else _period(instance, reader, row)
        if (day in OPEN) != (slot in OPEN) or (day in OPEN and room_name in OPEN):
            reader.problem(row, "a pin needs a room, or a day and a slot, or all three.")
        if course is None or len(reader.problems) > known:
            continue
        counts[course] += period is not None and (course, period) not in pins
        if pins.setdefault((course, period), Pin(course, period, room)).room != room:
            reader.problem(row, f"{name} is pinned to another room by an earlier line.")
        elif counts[course] > (lectures := instance.courses[course].lectures):
            reader.problem(row, f"{name} has more pins than its {plural(lectures, 'lecture')}.")
    reader.finish()
    return tuple(
        sorted(pins.values(), key=lambda pin: (pin.course, pin.period is None, pin.period))
    )


def _indices(instance: Instance) -> tuple[dict[str, int], dict[str, int]]:
    return (
        {course.name: index for index, course in enumerate(instance.courses)},
        {room.name: index for index, room in enumerate(instance.rooms)},
    )


def _period(instance: Instance, reader: Reader, row: Row) -> int | None:
    day = reader.day(row, row.fields[2], instance.days, instance.day_names)
    slot = reader.slot(row, row.fields[3], instance.slots, instance.slot_times)
    return None if day is None or slot is None else day * instance.slots + slot


def _read_rows(instance: Instance, path: Path, reader: Reader, required: int) -> list[Row]:
    source, data = str(path), text.read_bytes(path)
    if sheets.is_workbook(data, source):
        found = sheets.read_workbook(data, source)
    else:
        content = text.decode(data, source)
        found = [sheets.read_csv(content, path.stem, source)] if _delimited(content) else []
        if not found or sheets.find_header(found[0], COLUMNS, required) is None:
            return _plain_rows(instance, content, source, reader, required)
    for sheet in found:
        if sheets.find_header(sheet, COLUMNS, 4) is not None:
            return sheets.find_table(sheet, COLUMNS, required, reader).rows
    raise InputError(f"{source}: no table has the columns {', '.join(COLUMNS)}.")


def _delimited(content: str) -> bool:
    return any(mark in content for mark in ",;\t|")


def _plain_rows(
    instance: Instance, content: str, source: str, reader: Reader, required: int
) -> list[Row]:
    """Lines before the first lecture and after the last may be a solver's own remarks."""
    courses = _indices(instance)[0]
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


def _require_same_copy(instance: Instance, rows: list[Row], source: str) -> None:
    courses, rooms = _indices(instance)
    if len(rows) > 1 and not any(row.fields[0] in courses for row in rows):
        raise InputError(
            f'{rows[0].place}: course "{rows[0].fields[0]}" is not in {instance.name}, and nor is '
            "any other here: the timetable was made for another instance."
        )
    if len(rows) > 1 and not any(row.fields[1] in rooms for row in rows):
        used = dict.fromkeys(row.fields[1] for row in rows)
        raise InputError(
            f"{source}: its rooms ({some(used, 3)}) are not those of {instance.name} "
            f"({some(rooms, 3)}). The timetable seems made for another copy of the instance, "
            "which names its rooms differently."
        )
