"""Pins, read from and written as a list in which cells are left empty."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from fairtt.core.errors import InputError, plural, warn
from fairtt.enrolment.model.instance import NONE, Instance
from fairtt.enrolment.model.problem import Pin, SeatPin
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.lists import handouts, table
from fairtt.enrolment.office.lists.cells import (
    NO_TYPE,
    OPEN,
    Cells,
    at_time,
    groups_cell,
    parties_listed,
    room_cell,
    section_cells,
)
from fairtt.enrolment.office.lists.entries import Entry, ListReader
from fairtt.enrolment.office.lists.finder import Finder
from fairtt.enrolment.office.lists.rows import rows_of
from fairtt.enrolment.office.lists.writing import SUFFIXES, require_not_term
from fairtt.tables import books, text
from fairtt.tables.cells import Reader, Row
from fairtt.tables.clock import UnclearError

Pins = tuple[tuple[Pin, ...], tuple[SeatPin, ...]]


def read_pins(instance: Instance, path: Path) -> Pins:
    reader = Reader()
    listing = table.read_listing(path, reader, of_pins=True)
    pins = _PinReader(instance, reader).read(listing.rows)
    if not any(pins):
        warn(f"{path} has no pins, so no class is pinned.")
    handouts.warn_of_edits(listing, None)
    return pins


def pins_of(timetable: Timetable, source: str) -> Pins:
    """Those that hold all of it in place."""
    rows = [(Row(source, 0, ()), cells) for _, cells in rows_of(timetable)]
    return _PinReader(timetable.instance, Reader()).read(rows)


class _PinReader(ListReader):
    def __init__(self, instance: Instance, reader: Reader) -> None:
        super().__init__(instance, reader)
        self.entries: dict[int, list[Entry]] = defaultdict(list)  # by section
        self.pins: dict[int, dict[tuple[int, ...], tuple[Row, Pin]]] = defaultdict(dict)
        self.seats: dict[tuple[int, int], tuple[Row, int]] = {}  # by attendee and offering

    def read(self, rows: Sequence[tuple[Row, Cells]]) -> Pins:
        """They are sorted, so that a job's identity does not depend on the order of the rows."""
        for row, cells in self.without_sums(rows):
            with self.at(row):
                self._add(row, cells)
        for section, entries in self.entries.items():
            for entry in self.classes_among(section, entries):
                with self.at(entry.row):
                    self._pin_time(section, entry)
        self.refuse_faults()
        pins = [pin for own in self.pins.values() for _, pin in own.values()]
        seats = [SeatPin(attendee, section) for (attendee, _), (_, section) in self.seats.items()]
        return tuple(sorted(pins, key=lambda pin: pin[:2])), tuple(sorted(seats))

    def _add(self, row: Row, cells: Cells) -> None:
        when = self.times.when(cells)
        room = self.finder.room(cells.room)
        has_attendees = cells.attendees not in OPEN
        if when or has_attendees:
            offering = self.finder.offering(cells, when)
            sections = [self.finder.section(offering, cells)]
            self.compare(row, cells, offering)
        else:
            sections = self.finder.sections(cells)
        if has_attendees:
            self._pin_seats(row, sections[0], cells.attendees)
        if when:
            self.entries[sections[0]].append(Entry(row, cells, when, room))
            return
        if room != NONE:
            named = self.finder.series(cells)
            every = [at for section in sections for at in self.office.sections[section].series]
            for series in every if named is None else [named]:
                self._pin(row, Pin(series, (), room))
        if room == NONE and not has_attendees:
            said = "a row without a Room, a time or Attendees pins nothing, here and below."
            self.remark(row, "empty", said)
        elif cells.weeks not in OPEN and self._is_fortnightly(sections[0]):
            self.remark(row, "weeks", "Weeks pins nothing without Day and Start, here and below.")

    def _is_fortnightly(self, section: int) -> bool:
        options = self.times.options(self.office.sections[section].series[0])
        return len({time.weeks for time in options.values()}) > 1

    def _pin_seats(self, row: Row, section: int, cell: str) -> None:
        offering = self.office.sections[section].offering
        attendees, strangers, *_ = self.finder.attending(offering, cell)
        if len(self.office.offerings[offering].sections) == 1:
            if strangers:
                self.remark(row, f"seats {offering}", self.strangers_in_words(offering, strangers))
            return
        if strangers:
            raise UnclearError(self.strangers_in_words(offering, strangers))
        for attendee in sorted(attendees):
            earlier, own = self.seats.setdefault((attendee, offering), (row, section))
            if own != section:
                raise UnclearError(
                    f"{self.names.group_name(attendee)} is pinned to "
                    f"{self.names.section_name(own)} by {earlier.short_place}."
                )

    def _pin_time(self, section: int, entry: Entry) -> None:
        series, options = self.times.find(section, entry.when, some_days=True)
        times = tuple(self.times.in_weeks(series, options, entry.when))
        self.compare_length(entry, series, times[0])
        self._pin(entry.row, Pin(series, times, None if entry.room == NONE else entry.room))

    def _pin(self, row: Row, pin: Pin) -> None:
        name = self.names.course_name(pin.series)
        classes = self.office.series[pin.series].classes
        if pin.room is not None and pin.room not in self.instance.classes[classes[0]].rooms:
            raise UnclearError(
                f"{name} cannot be pinned to {self.names.room_name(pin.room)}, which the workbook "
                "does not allow it. Choose another room, or change its Rooms."
            )
        own = self.pins[pin.series]
        earlier, other = own.setdefault(pin.times, (row, pin))
        if other.room is None:
            own[pin.times] = row, pin
        elif pin.room not in (None, other.room):
            raise UnclearError(f"{name} is pinned to another room by {earlier.short_place}.")
        if sum(map(bool, own)) > len(classes):
            raise UnclearError(f"{name} has more pins than its {plural(len(classes), 'lecture')}.")


def write_pins(
    instance: Instance, pins: Sequence[Pin], seat_pins: Sequence[SeatPin], path: Path
) -> None:
    """As .csv or .xlsx, from which `read_pins` reads the same pins."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: pins are written as .csv or .xlsx.")
    require_not_term(instance, path)
    finder = Finder(instance)
    listed = [cells for pin in pins for cells in _pin_rows(finder, pin)]
    attendees = defaultdict(list)
    for attendee, section in sorted(seat_pins):
        attendees[section].append(attendee)
    for section in sorted(attendees):
        names = parties_listed(finder.office, attendees[section])
        listed.append(_naming(finder, section)._replace(attendees=names))
    rows = table.table_of(listed)
    if path.suffix.lower() == ".xlsx":
        book = books.new_workbook()
        table.add_table(book, table.PINS, rows)
        text.write_file(path, books.workbook_bytes(book))
    else:
        text.write_file(path, table.csv_of(rows))


def _pin_rows(finder: Finder, pin: Pin) -> Iterator[Cells]:
    office = finder.office
    series = office.series[pin.series]
    cells = _naming(finder, series.section)._replace(room=room_cell(finder.instance, pin.room))
    if pin.times:
        for row in at_time(finder.instance, cells, finder.times.options(pin.series)[pin.times[0]]):
            yield row if len(pin.times) == 1 else row._replace(weeks="")
    elif len(office.sections[series.section].series) > 1:
        yield cells._replace(course=series.name)
    else:
        yield cells


def _naming(finder: Finder, section: int) -> Cells:
    """The plainest cells that mean this section and no other, whoever attends."""
    office = finder.office
    plain = section_cells(office, section)._replace(teacher="")
    typed = plain._replace(type=plain.type or NO_TYPE)
    grouped = typed._replace(groups=groups_cell(office, section))
    for cells in (plain, typed, grouped):
        try:
            if finder.sections(cells) == [section]:
                return cells
        except UnclearError:
            continue  # another row of the course has fewer sections
    return typed._replace(course=finder.instance.courses[office.sections[section].offering].id)
