"""Writes a timetable in the form of a file name: plain lines, CSV or a workbook of grids."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from fairtt.core.errors import InputError
from fairtt.curriculum.formats.fet import timetables as fet_timetables
from fairtt.curriculum.formats.labels import day_label, slot_label
from fairtt.curriculum.meetings import KINDS, bare_schedule
from fairtt.curriculum.model.timetable import Lecture, Timetable
from fairtt.tables import books, grids, sheets, text

GRIDS = tuple(map(grids.sheet_title, KINDS))
NOT_TIMETABLES = (".ctt", ".ectt", ".xml", ".ics", ".html", ".xls", ".ods", ".pdf", ".parquet")


def require_timetable_path(path: Path) -> None:
    if path.suffix.lower() in NOT_TIMETABLES:
        raise InputError(
            f"{path}: a timetable is written as .sol, .csv, .xlsx or .fet. `export` makes "
            "calendars from it, and `report` makes a page."
        )
    text.require_writable(path)


def write_timetable(timetable: Timetable, path: Path) -> None:
    require_timetable_path(path)
    forms: dict[str, Callable[[Timetable], str | bytes]] = {
        ".csv": _csv,
        ".xlsx": _workbook,
        ".fet": fet_timetables.render,
    }
    text.write_file(path, forms.get(path.suffix.lower(), plain)(timetable))


def write_lectures(lectures: list[Lecture], path: Path) -> None:
    """Without their instance, so with days and slots as numbers."""
    require_timetable_path(path)
    if path.suffix.lower() in (".xlsx", ".fet"):
        raise InputError(f"{path}: this form needs the timetable's instance. Give instance=...")
    as_csv = path.suffix.lower() == ".csv"
    text.write_file(path, sheets.csv_text(lectures) if as_csv else plain(lectures))


def plain(timetable: Iterable[Lecture]) -> str:
    return "".join(
        f"{text.quoted(course)} {text.quoted(room or '-')} {day} {slot}\n"
        for course, room, day, slot in timetable
    )


def _listing(timetable: Timetable) -> list[Sequence[object]]:
    instance = timetable.instance
    width = 5 + bool(instance.shapes.durations)
    rows: list[Sequence[object]] = [
        ["Course", "Room", "Day", "Slot", "Teacher", "Duration"][:width]
    ]
    for index, (course, room, day, slot) in zip(timetable.course, timetable, strict=True):
        when = day_label(instance, day), slot_label(instance, slot)
        about = instance.courses[index].teacher, int(instance.durations[index])
        rows.append([course, room or "", *when, *about][:width])
    return rows


def _csv(timetable: Timetable) -> str:
    return sheets.csv_text(_listing(timetable), mark=not all(map(str.isascii, _names(timetable))))


def _names(timetable: Timetable) -> Iterator[str]:
    return (str(cell) for row in _listing(timetable) for cell in row)


def grid_texts(timetable: Timetable) -> dict[str, list[list[str]]]:
    """The grids of its workbook as a reader sees them, to tell whether someone edited one."""
    return grids.grid_texts(bare_schedule(timetable))


def _workbook(timetable: Timetable) -> bytes:
    book = books.new_workbook()
    books.add_sheet(book, "Lectures", _listing(timetable), [32, 18, 14, 10, 24, 10])
    grids.add_grids(book, bare_schedule(timetable))
    return books.workbook_bytes(book)
