"""The pins of a term of ITC2019, as a list with cells left empty or as part of a solution."""

import re
from collections.abc import Sequence
from pathlib import Path

from fairtt.core.errors import InputError, some, warn
from fairtt.enrolment import exports, meetings
from fairtt.enrolment.formats import timetables
from fairtt.enrolment.model import reasons
from fairtt.enrolment.model.instance import NONE, Instance, Time, bit_string
from fairtt.enrolment.model.problem import Pin
from fairtt.tables import books, sheets, tables, text
from fairtt.tables.cells import Reader, Row
from fairtt.tables.clock import clock, minutes
from fairtt.tables.tables import Column
from fairtt.tables.weekdays import english_days
from fairtt.tables.weeks import read_weeks, weeks_text

_COLUMNS = {
    "Class": Column("classid id"),
    "Room": Column(),
    "Days": Column("day"),
    "Start": Column(),
    "Weeks": Column("week"),
}
_WIDTHS = [12, 12, 30, 8, 28]


def read_pins(instance: Instance, path: Path) -> tuple[Pin, ...]:
    """In the order of the classes, so that a job's identity does not depend on that of the rows."""
    pins = _of_solution(instance, path) if exports.is_xml(path) else _of_list(instance, path)
    for index, _, room in pins:
        if room is not None and room not in instance.classes[index].rooms:
            raise InputError(
                f"{path}: {reasons.class_in_words(instance, index)} may not use room "
                f"{instance.rooms[room].id}, so it cannot be pinned there."
            )
    if not pins:
        warn(f"{path} has no pins, so no class is pinned.")
    return tuple(sorted(pins, key=lambda pin: pin.series))


def _of_solution(instance: Instance, path: Path) -> list[Pin]:
    """Its students are not pinned."""
    given = timetables.read_timetable(instance, path)
    places = enumerate(zip(given.time.tolist(), given.room.tolist(), strict=True))
    return [
        Pin(index, () if option == NONE else (option,), None if room == NONE else room)
        for index, (option, room) in places
        if (option, room) != (NONE, NONE)
    ]


def _of_list(instance: Instance, path: Path) -> list[Pin]:
    from fairtt.enrolment.office.lists.table import read_sheets  # slow to import

    for sheet in read_sheets(path):
        if tables.find_header(sheet, _COLUMNS, 1) is not None:
            return _ListReader(instance).read(sheet)
    raise InputError(
        f"{path}: no table has the column Class. A list of pins has a row of headings: "
        f"{', '.join(_COLUMNS)}."
    )


class _ListReader:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.reader = Reader()
        self.classes = {one.id: at for at, one in enumerate(instance.classes)}
        self.rooms = {room.id: at for at, room in enumerate(instance.rooms)}
        self.rows: dict[int, Row] = {}  # by class

    def read(self, sheet: sheets.Sheet) -> list[Pin]:
        rows = tables.find_table(sheet, _COLUMNS, 1, self.reader).rows
        pins = list(filter(None, map(self._pin, rows)))
        self.reader.finish()
        return pins

    def _pin(self, row: Row) -> Pin | None:
        name, room_name, *when = row.fields
        index = self.classes.get(name)
        if index is None:
            self.reader.problem(row, f'{self.instance.name} has no class "{name}".')
            return None
        if (earlier := self.rows.setdefault(index, row)) is not row:
            self.reader.problem(row, f"class {name} is pinned already by {earlier.short_place}.")
        if not room_name and not any(when):
            self.reader.doubt(row, "a row without a Room or a time pins nothing.")
            return None
        room = self.reader.index(row, room_name, self.rooms, "room") if room_name else None
        return Pin(index, self._options(row, index, *when) if any(when) else (), room)

    def _options(self, row: Row, index: int, days: str, start: str, weeks: str) -> tuple[int, ...]:
        """Those of the class's times that fit. They differ in their weeks alone."""
        instance = self.instance
        if not days or not start:
            self.reader.problem(row, "a time needs both Days and Start.")
            return ()
        times = [instance.times[at] for at in instance.classes[index].times]
        options = [
            at
            for at, time in enumerate(times)
            if self._is_start(start, time) and self._are_days(days, time)
        ]
        if weeks:
            chosen = self._weeks(row, weeks)
            options = [at for at in options if times[at].weeks in chosen]
        if not options:
            own = some((f"({reasons.time_in_words(instance, time)})" for time in times), 4)
            self.reader.problem(row, f"class {row.fields[0]} has no such time. It has {own}.")
        return tuple(options)

    def _is_start(self, cell: str, time: Time) -> bool:
        """By the clock, or as a slot."""
        hour = meetings.hour(self.instance, time.start)
        if cell.casefold() in (hour, str(time.start), f"slot {time.start}"):
            return True
        return ":" in cell and hour in map(clock, minutes(cell))

    def _are_days(self, cell: str, time: Time) -> bool:
        """By their names, or as the competition writes them."""
        if cell in (bit_string(time.days, self.instance.days), _days_cell(self.instance, time)):
            return True
        return tuple(english_days(cell)) == meetings.places_of(time.days) != ()

    def _weeks(self, row: Row, cell: str) -> tuple[int, ...]:
        if re.fullmatch(f"[01]{{{self.instance.weeks}}}", cell):
            return (int(cell[::-1], 2),)
        return read_weeks(self.reader, row, cell, self.instance.weeks)


def write_pins(instance: Instance, pins: Sequence[Pin], path: Path) -> None:
    """As .csv or .xlsx, from which `read_pins` reads the same pins."""
    if path.suffix.lower() not in exports.LISTS:
        raise InputError(f"{path}: pins are written as .csv or .xlsx.")
    rows: exports.Rows = [list(_COLUMNS), *(_row(instance, pin) for pin in pins)]
    if path.suffix.lower() == ".csv":
        text.write_file(path, sheets.csv_text(rows))
        return
    book = books.new_workbook()
    books.add_sheet(book, "Pins", rows, _WIDTHS)
    text.write_file(path, books.workbook_bytes(book))


def _row(instance: Instance, pin: Pin) -> list[str]:
    one = instance.classes[pin.series]
    cells = [one.id, "" if pin.room is None else instance.rooms[pin.room].id]
    if not pin.times:
        return [*cells, "", "", ""]
    time = instance.times[one.times[pin.times[0]]]
    start = meetings.hour(instance, time.start)
    weeks = weeks_text(time.weeks, instance.weeks) or "all"
    if not time.weeks:
        weeks = bit_string(time.weeks, instance.weeks)
    return [*cells, _days_cell(instance, time), start, weeks if len(pin.times) == 1 else ""]


def _days_cell(instance: Instance, time: Time) -> str:
    names = (meetings.day_name(instance, day) for day in meetings.places_of(time.days))
    return ", ".join(names) or bit_string(time.days, instance.days)
