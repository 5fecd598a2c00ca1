"""Writes a timetable in the form of a file name: the competition's XML, or lists for people."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fairtt.core.errors import InputError, warn
from fairtt.core.family import Effort
from fairtt.core.schedule import ROOM, Schedule, weeks_in_words
from fairtt.enrolment import meetings
from fairtt.enrolment.formats import instances, timetables
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.timetable import Timetable
from fairtt.tables import books, grids, sheets, text

XML = (".xml", ".xml.gz")
LISTS = (".csv", ".xlsx")
_CLASS_COLUMNS = {
    "Class": 12,
    "Course": 12,
    "Room": 12,
    "Days": 30,
    "Start": 8,
    "End": 8,
    "Weeks": 28,
    "Students": 10,
}  # with their widths in a workbook

Rows = list[Sequence[object]]


def is_xml(path: Path) -> bool:
    return path.name.lower().endswith(XML)


def _is_list(path: Path) -> bool:
    return path.suffix.lower() in LISTS


def require_readable(path: Path) -> None:
    if _is_list(path):
        raise InputError(
            f"{path}: a term's timetable is read from the competition's XML. A list is for people."
        )


def require_timetable_path(path: Path) -> None:
    """A name without an extension, such as a pipe's, gets XML."""
    if path.suffix and not is_xml(path) and not _is_list(path):
        raise InputError(
            f"{path}: a term's timetable is written as .xml or .xml.gz, or as a list in .csv or "
            ".xlsx. `export` makes calendars from it, and `report` makes a page."
        )
    text.require_writable(path)
    # A timetable and its instance have the same extension, and `collect` gives them the same name.
    if path.is_file() and instances.recognises(path):
        raise InputError(f"{path} holds an instance. Write the timetable somewhere else.")


def warn_of_list(path: Path) -> None:
    if _is_list(path):
        warn(f"{path} is a list for people. `score`, `report` and --start read only .xml.")


def write_timetable(timetable: Timetable, path: Path, effort: Effort | None = None) -> None:
    require_timetable_path(path)
    if _is_list(path):
        rooms = replace(meetings.bare_schedule(timetable), kinds=(ROOM,))
        _write_lists(timetable, range(len(timetable.time)), rooms, path)
    else:
        timetables.write_timetable(timetable, path, *(effort or ()))


def write_part(timetable: Timetable, name: str, path: Path) -> None:
    """The classes of one student, room or class. A student's part names no other student."""
    require_timetable_path(path)
    instance = timetable.instance
    schedule = meetings.bare_schedule(timetable)
    (party,) = schedule.parties_named(name)
    kind = schedule.parties[party].kind
    held = [schedule.meetings[at] for at in schedule.meetings_of[party]]
    classes = sorted({meetings.class_of(instance, meeting) for meeting in held})
    seats = timetable.seats[np.isin(timetable.seats[:, 1], classes)]
    if kind == meetings.STUDENT:
        seats = seats[seats[:, 0] == party]
    shown = np.isin(np.arange(len(instance.classes)), classes)
    part = Timetable(
        instance,
        np.where(shown, timetable.time, NONE),
        np.where(shown, timetable.room, NONE),
        seats,
    )
    if _is_list(path):
        _write_lists(part, classes, schedule.week_of(party), path, sizes_from=timetable)
    else:
        timetables.write_timetable(part, path)


def _write_lists(
    timetable: Timetable,
    classes: Sequence[int],
    drawn: Schedule,
    path: Path,
    sizes_from: Timetable | None = None,
) -> None:
    """A workbook also has each student's classes, and the grids of `drawn`."""
    listed: Rows = [list(_CLASS_COLUMNS)]
    listed += [_class_row(sizes_from or timetable, index) for index in classes]
    if path.suffix.lower() == ".csv":
        text.write_file(path, sheets.csv_text(listed))
        return
    book = books.new_workbook()
    books.add_sheet(book, "Timetable", listed, list(_CLASS_COLUMNS.values()))
    if len(timetable.seats):
        books.add_sheet(book, "Enrolments", _student_rows(timetable), [14, 80])
    grids.add_grids(book, drawn)
    text.write_file(path, books.workbook_bytes(book))


def _class_row(timetable: Timetable, index: int) -> list[object]:
    instance = timetable.instance
    time = timetable.time_of(index)
    room = timetable.room[index]
    when = [""] * 4
    if time is not None:
        when = [
            ", ".join(meetings.day_name(instance, day) for day in meetings.places_of(time.days)),
            meetings.hour(instance, time.start),
            meetings.hour(instance, time.end),
            weeks_in_words(meetings.places_of(time.weeks)),
        ]
    return [
        instance.classes[index].id,
        instance.courses[instance.positions[index].course].id,
        "" if room == NONE else instance.rooms[room].id,
        *when,
        len(timetable.students_of[index]),
    ]


def _student_rows(timetable: Timetable) -> Rows:
    instance = timetable.instance
    rows: Rows = [["Student", "Classes"]]
    for student, taken in zip(instance.students, timetable.classes_of, strict=True):
        if taken:
            rows.append([student.id, ", ".join(instance.classes[index].id for index in taken)])
    return rows
