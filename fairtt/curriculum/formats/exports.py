"""Writes a timetable in the form of a file name: plain lines, CSV or a workbook of grids."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from fairtt.core.errors import InputError
from fairtt.curriculum.formats.fet import timetables as fet_timetables
from fairtt.curriculum.formats.labels import day_label, slot_label
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.shapes import NO_ROOM
from fairtt.curriculum.model.timetable import Lecture, Timetable
from fairtt.tables import books, sheets, text
from fairtt.tables.names import one_line

GRIDS = ("Curricula", "Teachers", "Rooms")
NOT_TIMETABLES = (".ctt", ".ectt", ".xml", ".ics", ".html", ".xls", ".ods", ".pdf", ".parquet")


def require_timetable_path(path: Path) -> None:
    if path.suffix.lower() in NOT_TIMETABLES:
        raise InputError(
            f"{path}: a timetable is written as .sol, .csv, .xlsx or .fet. `export` makes "
            "calendars "
            "from it, and `report` makes a page."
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


class Block(NamedTuple):
    period: int
    duration: int
    label: str


Weeks = list[tuple[str, list[Block]]]


def _weeks(timetable: Timetable) -> dict[str, Weeks]:
    instance = timetable.instance
    by_course: list[list[Block]] = [[] for _ in instance.courses]
    by_room: list[list[Block]] = [[] for _ in range(len(instance.rooms) + 1)]
    for course, period, room in timetable.rows():
        (name, teacher) = instance.courses[course][:2]
        duration = int(instance.durations[course])
        where = "" if room == NO_ROOM else instance.rooms[room].name
        by_course[course].append(Block(period, duration, f"{name}\n{where}"))
        by_room[room].append(Block(period, duration, f"{name}\n{teacher}"))
    weeks = [
        [(group.name, [block for c in group.courses for block in by_course[c]]) for group in groups]
        for groups in (instance.curricula, instance.teachers)
    ]
    weeks.append([(room.name, held) for room, held in zip(instance.rooms, by_room, strict=False)])
    return dict(zip(GRIDS, weeks, strict=True))


def _grid_rows(instance: Instance, weeks: Weeks) -> list[list[str]]:
    rows: list[list[str]] = []
    for name, lectures in weeks:
        grid = [[instance.slot_name(slot)] + [""] * instance.days for slot in range(instance.slots)]
        for period, _, label in lectures:
            day, slot = divmod(period, instance.slots)
            grid[slot][day + 1] = f"{grid[slot][day + 1]}\n{label}".strip()
        rows += [[name, *map(instance.day_name, range(instance.days))], *grid, []]
    return rows


def grid_texts(timetable: Timetable) -> dict[str, list[list[str]]]:
    """The grids of its workbook as a reader sees them, to tell whether someone edited one."""
    texts = {}
    for title, weeks in _weeks(timetable).items():
        rows: list[list[object]] = [[*row] for row in _grid_rows(timetable.instance, weeks)]
        cells = sheets.Cells(title, rows, list(_merged(timetable.instance, weeks)), set(), set())
        texts[title] = [list(map(one_line, row.fields)) for row in sheets.sheet_of(cells, "").rows]
    return texts


def _merged(instance: Instance, weeks: Weeks) -> Iterator[tuple[int, int, int]]:
    """The first row, last row and column of each long lecture that overlaps no other."""
    for number, (_, lectures) in enumerate(weeks):
        used = Counter(block.period + at for block in lectures for at in range(block.duration))
        for period, duration, _ in lectures:
            day, slot = divmod(period, instance.slots)
            alone = all(used[period + at] == 1 for at in range(duration))
            if alone and 1 < duration <= instance.slots - slot:
                top = number * (instance.slots + 2) + 1 + slot
                yield top, top + duration - 1, day + 1


def _workbook(timetable: Timetable) -> bytes:
    book = books.new_workbook()
    books.add_sheet(book, "Lectures", _listing(timetable), [32, 18, 14, 10, 24, 10])
    for title, weeks in _weeks(timetable).items():
        _add_grids(book, title, timetable.instance, weeks)
    return books.workbook_bytes(book)


def _add_grids(book: books.Book, title: str, instance: Instance, weeks: Weeks) -> None:
    """One sheet of grids, each on its own printed page."""
    from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
    from openpyxl.worksheet.cell_range import CellRange
    from openpyxl.worksheet.pagebreak import Break

    rows = _grid_rows(instance, weeks)
    sheet = books.add_sheet(book, title, rows, [24] + [26] * instance.days)
    # `merge_cells` would compare each range with all before it.
    sheet.merged_cells.ranges.update(
        CellRange(min_row=top + 1, max_row=bottom + 1, min_col=column + 1, max_col=column + 1)
        for top, bottom, column in _merged(instance, weeks)
    )
    if "lecture" not in book.named_styles:
        box = Border(*[Side("thin", color="BBBBBB")] * 4)
        wrapped = Alignment(wrap_text=True, vertical="center")
        shade = PatternFill("solid", fgColor="DDE6F0")
        book.add_named_style(NamedStyle("lecture", border=box, alignment=wrapped))
        book.add_named_style(NamedStyle("day", Font(bold=True), shade, box, wrapped))
        book.add_named_style(
            NamedStyle("closed", None, PatternFill("solid", fgColor="EEEEEE"), box)
        )
    for number, row in enumerate(rows, 1):
        slot = number % (instance.slots + 2) - 2
        for column, label in enumerate(row, 1):
            shut = slot >= 0 and not label and instance.breaks[(column - 2) * instance.slots + slot]
            sheet.cell(number, column).style = (
                "day" if slot < 0 else "closed" if shut else "lecture"
            )
        if row:
            sheet.row_dimensions[number].height = 34
        elif len(sheet.row_breaks) < 1000:  # Excel's limit is 1,026
            sheet.row_breaks.append(Break(id=number))
    sheet.freeze_panes = None
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
