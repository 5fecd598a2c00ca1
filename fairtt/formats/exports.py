"""Writes a timetable in the form of a file name: plain lines, CSV or a workbook of grids."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from fairtt.errors import InputError
from fairtt.formats import sheets, text
from fairtt.formats.workbook import day_label, slot_label
from fairtt.model.timetable import Timetable

NOT_TIMETABLES = (".ctt", ".ectt", ".xml", ".ics", ".html", ".xls", ".pdf", ".parquet")


def require_timetable_path(path: Path) -> None:
    if path.suffix.lower() in NOT_TIMETABLES:
        raise InputError(
            f"{path}: a timetable is written as .sol, .csv or .xlsx. `export` makes calendars "
            "from it, and `report` makes a page."
        )
    text.require_writable(path)


def write_timetable(timetable: Timetable, path: Path) -> None:
    require_timetable_path(path)
    forms: dict[str, Callable[[Timetable], str | bytes]] = {".csv": _csv, ".xlsx": _workbook}
    text.write_file(path, forms.get(path.suffix.lower(), plain)(timetable))


def plain(timetable: Timetable) -> str:
    return "".join(
        f"{text.quoted(course)} {text.quoted(room)} {day} {slot}\n"
        for course, room, day, slot in timetable
    )


def _listing(timetable: Timetable) -> list[Sequence[object]]:
    instance = timetable.instance
    teachers = {course.name: course.teacher for course in instance.courses}
    rows: list[Sequence[object]] = [["Course", "Room", "Day", "Slot", "Teacher"]]
    for course, room, day, slot in timetable:
        when = day_label(instance, day), slot_label(instance, slot)
        rows.append([course, room, *when, teachers[course]])
    return rows


def _csv(timetable: Timetable) -> str:
    return sheets.csv_text(_listing(timetable), mark=not all(map(str.isascii, _names(timetable))))


def _names(timetable: Timetable) -> Iterator[str]:
    return (str(cell) for row in _listing(timetable) for cell in row)


def _workbook(timetable: Timetable) -> bytes:
    instance, book = timetable.instance, sheets.new_workbook()
    sheets.add_sheet(book, "Lectures", _listing(timetable), [32, 18, 14, 10, 24])
    by_course: list[list[tuple[int, str]]] = [[] for _ in instance.courses]
    by_room: list[list[tuple[int, str]]] = [[] for _ in instance.rooms]
    for course, period, room in timetable.rows():
        name, teacher = instance.courses[course][:2]
        by_course[course].append((period, f"{name}\n{instance.rooms[room].name}"))
        by_room[room].append((period, f"{name}\n{teacher}"))
    for title, groups in (("Curricula", instance.curricula), ("Teachers", instance.teachers)):
        weeks = [(g.name, [held for c in g.courses for held in by_course[c]]) for g in groups]
        _add_grids(book, title, timetable, weeks)
    weeks = [(room.name, held) for room, held in zip(instance.rooms, by_room, strict=True)]
    _add_grids(book, "Rooms", timetable, weeks)
    return sheets.workbook_bytes(book)


def _add_grids(
    book: Any, title: str, timetable: Timetable, weeks: list[tuple[str, list[tuple[int, str]]]]
) -> None:
    """One sheet of grids, each on its own printed page."""
    from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
    from openpyxl.worksheet.pagebreak import Break

    instance = timetable.instance
    rows: list[list[str]] = []
    for name, lectures in weeks:
        grid = [[instance.slot_name(slot)] + [""] * instance.days for slot in range(instance.slots)]
        for period, label in lectures:
            day, slot = divmod(period, instance.slots)
            grid[slot][day + 1] = f"{grid[slot][day + 1]}\n{label}".strip()
        rows += [[name, *map(instance.day_name, range(instance.days))], *grid, []]
    sheet = sheets.add_sheet(book, title, rows, [24] + [26] * instance.days)
    if "lecture" not in book.named_styles:
        box = Border(*[Side("thin", color="BBBBBB")] * 4)
        wrapped = Alignment(wrap_text=True, vertical="center")
        shade = PatternFill("solid", fgColor="DDE6F0")
        book.add_named_style(NamedStyle("lecture", border=box, alignment=wrapped))
        book.add_named_style(NamedStyle("day", Font(bold=True), shade, box, wrapped))
    for number, row in enumerate(rows, 1):
        heads = number % (instance.slots + 2) == 1
        for column in range(1, len(row) + 1):
            sheet.cell(number, column).style = "day" if heads else "lecture"
        if row:
            sheet.row_dimensions[number].height = 34
        elif len(sheet.row_breaks) < 1000:  # Excel's limit is 1,026
            sheet.row_breaks.append(Break(id=number))
    sheet.freeze_panes = None
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
