"""Writes a timetable's list, whole or for one party."""

import zipfile
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

from fairtt.core.errors import InputError
from fairtt.core.schedule import SECTION, STUDENT, TEACHER, Schedule
from fairtt.enrolment.model.instance import NONE, Instance
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office import meetings
from fairtt.enrolment.office.lists import handouts, table
from fairtt.enrolment.office.lists.cells import office_of, parties_listed
from fairtt.enrolment.office.lists.rows import Listed, rows_of
from fairtt.tables import books, grids, long_sheets, tables, text
from fairtt.tables.names import key
from fairtt.tables.sheets import Sheet

SUFFIXES = (".csv", ".xlsx", "")  # a name without one, such as a pipe's, gets CSV
_OWN_TITLES = {table.TIMETABLE, table.PINS, *handouts.TITLES}
_OF_COURSES = {"lectures", "pattern", "sections", "minutes", "maxsize"}


def write_list(timetable: Timetable, path: Path) -> None:
    rows = rows_of(timetable)
    if path.suffix.lower() == ".xlsx":
        _write_workbook(timetable, rows, handouts.drawn_for_all(timetable), path, with_lists=True)
    else:
        _write_csv(rows, path)


def part_of(timetable: Timetable, name: str) -> Timetable:
    """The classes in one party's week. Only a teacher's or a section's names other students."""
    schedule = meetings.bare_schedule(timetable)
    office = office_of(timetable.instance)
    parties = schedule.parties_named(name)
    kinds = {schedule.parties[party].kind for party in parties}
    classes = {meetings.class_of(schedule.meetings[at]) for at in schedule.select(name)}
    named = set(office.attendees if kinds <= {TEACHER, SECTION} else office.groups)
    if STUDENT in kinds:
        named = set(parties)
    shown = [index in classes for index in range(len(timetable.time))]
    return Timetable(
        timetable.instance,
        [time if kept else NONE for time, kept in zip(timetable.time, shown, strict=True)],
        [room if kept else NONE for room, kept in zip(timetable.room, shown, strict=True)],
        [seat for seat in timetable.seats.tolist() if seat[0] in named and shown[seat[1]]],
    )


def write_part(timetable: Timetable, name: str, path: Path) -> None:
    office = office_of(timetable.instance)
    part = part_of(timetable, name)
    rows = [
        (index, cells._replace(attendees=parties_listed(office, part.students_of[index])))
        for index, cells in rows_of(timetable)
        if part.time[index] != NONE
    ]
    if path.suffix.lower() == ".xlsx":
        schedule = meetings.bare_schedule(timetable)
        parties = schedule.parties_named(name)
        teaches = all(schedule.parties[party].kind in (TEACHER, SECTION) for party in parties)
        _write_workbook(part, rows, schedule.week_of(*parties), path, with_lists=teaches)
    else:
        _write_csv(rows, path)


def _write_csv(rows: Listed, path: Path) -> None:
    text.write_file(path, table.csv_of(table.table_of([cells for _, cells in rows])))


def _write_workbook(
    timetable: Timetable, rows: Listed, drawn: Schedule, path: Path, with_lists: bool
) -> None:
    book = books.new_workbook()
    table.add_table(book, table.TIMETABLE, table.table_of([cells for _, cells in rows]))
    bodies = handouts.add_handouts(book, timetable, rows) if with_lists else {}
    grids.add_grids(book, drawn)
    text.write_file(path, long_sheets.workbook_bytes(book, bodies))


def require_not_term(instance: Instance, path: Path) -> None:
    """A workbook and its timetable have the same extension, and often the same name."""
    if not path.is_file() or _has_own_sheets(path):
        return
    titles = {key(sheet.name) for sheet in office_of(instance).sheets}
    if path.suffix.lower() != ".csv":
        titles -= set(map(key, _OWN_TITLES))
    try:
        found = table.read_sheets(path)
    except InputError:
        return
    others = [sheet for sheet in found if not table.is_timetable(sheet)]
    if any(_has_courses(sheet) or key(sheet.name) in titles for sheet in others):
        raise InputError(f"{path} holds a term's own tables. Write to another file.")


def _has_own_sheets(path: Path) -> bool:
    """Told by their names, which saves reading a large timetable only to replace it."""
    with suppress(OSError, KeyError, zipfile.BadZipFile, ElementTree.ParseError):
        with zipfile.ZipFile(path) as archive, archive.open("xl/workbook.xml") as part:
            root = ElementTree.fromstring(part.read(100_000))
        return {sheet.get("name") for sheet in root.iterfind(".//{*}sheet")} <= _OWN_TITLES
    return False


def _has_courses(sheet: Sheet) -> bool:
    headings = {tables.heading(cell) for row in sheet.rows[:5] for cell in row.fields}
    return "Course" in table.columns_of(sheet) and not headings.isdisjoint(_OF_COURSES)
