"""Writes a timetable in the form of a file name: plain lines, CSV or a workbook of grids."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from fairtt.core.errors import InputError
from fairtt.core.schedule import Schedule
from fairtt.curriculum.formats.course_cells import cells_of
from fairtt.curriculum.formats.fet import timetables as fet_timetables
from fairtt.curriculum.formats.labels import day_label, slot_label
from fairtt.curriculum.meetings import KINDS, bare_schedule, part_of
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.problem import Pin
from fairtt.curriculum.model.timetable import Lecture, Timetable
from fairtt.shapes.records import NO_ROOM
from fairtt.tables import books, grids, sheets, text

GRIDS = tuple(map(grids.sheet_title, KINDS))
NOT_TIMETABLES = (".ctt", ".ectt", ".xml", ".ics", ".html", ".xls", ".ods", ".pdf", ".parquet")
_WIDTHS = {"Course": 32, "Type": 12, "Groups": 20, "Room": 18, "Day": 14, "Teacher": 24}


def require_timetable_path(path: Path) -> None:
    if path.suffix.lower() in NOT_TIMETABLES:
        raise InputError(
            f"{path}: a timetable is written as .sol, .csv, .xlsx or .fet. `export` makes "
            "calendars from it, and `report` makes a page."
        )
    text.require_writable(path)


def write_timetable(timetable: Timetable, path: Path, only: str | None = None) -> None:
    """With `only`, the week of the group, curriculum, teacher or room of that name."""
    require_timetable_path(path)
    listed = timetable if only is None else part_of(timetable, only)
    if path.suffix.lower() == ".xlsx":
        drawn = bare_schedule(timetable)
        if only is not None:
            drawn = drawn.week_of(*drawn.parties_named(only))
        text.write_file(path, _workbook(_listing(listed.instance, listed.rows()), drawn))
        return
    forms: dict[str, Callable[[Timetable], str | bytes]] = {
        ".csv": _csv,
        ".fet": fet_timetables.render,
    }
    text.write_file(path, forms.get(path.suffix.lower(), plain)(listed))


def write_lectures(lectures: list[Lecture], path: Path) -> None:
    """Without their instance, so with days and slots as numbers."""
    require_timetable_path(path)
    if path.suffix.lower() in (".xlsx", ".fet"):
        raise InputError(f"{path}: this form needs the timetable's instance. Give instance=...")
    as_csv = path.suffix.lower() == ".csv"
    text.write_file(path, sheets.csv_text(lectures) if as_csv else plain(lectures))


def write_pins(instance: Instance, pins: Sequence[Pin], path: Path) -> None:
    """As a timetable's list, in which what a pin leaves open is empty."""
    suffix = path.suffix.lower()
    if suffix in (".fet", *NOT_TIMETABLES):
        raise InputError(f"{path}: pins are written as .csv, .xlsx or .sol.")
    content: str | bytes
    if suffix == ".xlsx":
        content = _workbook(_listing(instance, pins))
    elif suffix == ".csv":
        content = _csv_text(_listing(instance, pins))
    else:
        content = "".join(_plain_pin(instance, pin) for pin in pins)
    text.write_file(path, content)


def _plain_pin(instance: Instance, pin: Pin) -> str:
    course = text.quoted(instance.course_name(pin.course))
    room = text.quoted(_room_cell(instance, pin.room))
    day, slot = ("-", "-") if pin.period is None else divmod(pin.period, instance.slots)
    return f"{course} {room} {day} {slot}\n"


def _room_cell(instance: Instance, room: int | None) -> str:
    return "" if room is None or room == NO_ROOM else instance.room_name(room)


def plain(timetable: Iterable[Lecture]) -> str:
    return "".join(
        f"{text.quoted(course)} {text.quoted(room or '-')} {day} {slot}\n"
        for course, room, day, slot in timetable
    )


def _listing(
    instance: Instance, places: Iterable[tuple[int, int | None, int | None]]
) -> list[Sequence[object]]:
    """The header, and a row for each lecture's or pin's course, period and room."""
    named = cells_of(instance)
    header = ["Course", "Type", "Groups", "Room", "Day", "Slot", "Teacher", "Duration"]
    optional = {
        "Type": any(cells.type for cells in named),
        "Groups": any(cells.groups for cells in named),
        "Duration": bool(instance.shapes.durations),
    }
    rows: list[Sequence[object]] = [header]
    for index, period, room in places:
        course, kind, groups, teacher, duration = named[index]
        when: list[object] = ["", ""]
        if period is not None:
            day, slot = divmod(period, instance.slots)
            when = [day_label(instance, day), slot_label(instance, slot)]
        rows.append([course, kind, groups, _room_cell(instance, room), *when, teacher, duration])
    kept = [at for at, title in enumerate(header) if optional.get(title, True)]
    return [[row[at] for at in kept] for row in rows]


def _csv(timetable: Timetable) -> str:
    return _csv_text(_listing(timetable.instance, timetable.rows()))


def _csv_text(rows: list[Sequence[object]]) -> str:
    is_ascii = all(str(cell).isascii() for row in rows for cell in row)
    return sheets.csv_text(rows, mark=not is_ascii)


def grid_texts(timetable: Timetable) -> dict[str, list[list[str]]]:
    """The grids of its workbook as a reader sees them, to tell whether someone edited one."""
    return grids.grid_texts(bare_schedule(timetable))


def _workbook(rows: list[Sequence[object]], drawn: Schedule | None = None) -> bytes:
    book = books.new_workbook()
    books.add_sheet(book, "Lectures", rows, [_WIDTHS.get(str(title), 10) for title in rows[0]])
    if drawn is not None:
        grids.add_grids(book, drawn)
    return books.workbook_bytes(book)
