"""A list as a table in a CSV file or a workbook."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from fairtt.core.errors import InputError
from fairtt.enrolment.office.lists.cells import Cells
from fairtt.tables import books, names, sheets, spreadsheets, tables, text
from fairtt.tables.cells import Reader, Row
from fairtt.tables.sheets import Sheet
from fairtt.tables.tables import Column

TIMETABLE = "Timetable"
PINS = "Pins"
CELL_LENGTH = 32_767  # the most that a spreadsheet holds, in UTF-16 units
# In the order of `Cells`.
_COLUMNS = {
    "Course": Column("module subject"),
    "Type": Column("kind activity classtype"),
    "Section": Column("sec sectionnumber"),
    "Room": Column("venue"),
    "Day": Column("weekday days"),
    "Start": Column("from starttime begin"),
    "End": Column("to until endtime"),
    "Weeks": Column("week"),
    "Teacher": Column("lecturer instructor teachers", True),
    "Attendees": Column("attendee student", True),
    "Groups": Column("group curriculum curricula", True),
    "Slot": Column("period timeslot time"),
    "Duration": Column(),
}
_WRITTEN = list(_COLUMNS)[: Cells._fields.index("groups")]
_WIDTHS = {"Course": 32, "Room": 18, "Weeks": 14, "Teacher": 24, "Attendees": 60, "Groups": 20}

Rows = list[Sequence[object]]


class Listing(NamedTuple):
    rows: list[tuple[Row, Cells]]
    columns: Sequence[str]  # that it has
    others: list[Sheet]  # the workbook's other sheets


def read_sheets(path: Path) -> list[Sheet]:
    source = str(path)
    data = text.read_bytes(path)
    if spreadsheets.is_workbook(data):
        return spreadsheets.read_workbook(data, source)
    return [sheets.read_csv(text.decode(data, source), path.stem, source)]


def columns_of(sheet: Sheet) -> set[str]:
    """Those of a list that the sheet has."""
    at = tables.find_header(sheet, _COLUMNS, 0)
    headings = set() if at is None else set(map(tables.heading, sheet.rows[at].fields))
    return {
        name
        for name, column in _COLUMNS.items()
        if not headings.isdisjoint([tables.heading(name), *column.others.split()])
    }


def is_timetable(sheet: Sheet) -> bool:
    columns = columns_of(sheet)
    return columns >= {"Course", "Day"} and not columns.isdisjoint(["Start", "Slot"])


def read_listing(path: Path, reader: Reader, of_pins: bool = False) -> Listing:
    """The first sheet that holds a list, unless one is named as a list is written."""
    found = read_sheets(path)
    lists = list(filter(is_timetable, found))
    if of_pins:
        partial = ((sheet, columns_of(sheet)) for sheet in found)
        lists += [s for s, has in partial if "Course" in has and has & {"Room", "Day", "Attendees"}]
    if not lists:
        needed = "and Room, Day or Attendees" if of_pins else "Day and Start"
        raise InputError(
            f"{path}: no table has the columns Course, {needed}. A list has a row of headings: "
            f"{', '.join(_WRITTEN)}."
        )
    titles = [PINS, TIMETABLE] if of_pins else [TIMETABLE]
    named = (one for title in titles for one in lists if names.key(one.name) == names.key(title))
    sheet = next(named, lists[0])
    table = tables.find_table(sheet, _COLUMNS, 0, reader)
    return Listing(
        [(row, Cells(*row.fields)) for row in table.rows],
        list(table.columns),
        [other for other in found if other is not sheet and other.rows],
    )


def table_of(listed: Sequence[Cells]) -> Rows:
    """With its headings. Attendees that one cell cannot hold go on under "Attendees 2"."""
    has_groups = any(cells.groups for cells in listed)
    pieces = {cells.attendees: list(_pieces(cells.attendees)) for cells in listed}
    further = max(map(len, pieces.values()), default=1) - 1
    more = [f"Attendees {number}" for number in range(2, further + 2)]
    rows: Rows = [[*_WRITTEN, *["Groups"] * has_groups, *more]]
    for cells in listed:
        first, *rest = pieces[cells.attendees]
        rest += [""] * (further - len(rest))
        row: list[object] = [*cells._replace(attendees=first)[: len(_WRITTEN) + has_groups], *rest]
        row[_WRITTEN.index("Section")] = cells.section and int(cells.section)
        rows.append(row)
    return rows


def _pieces(attendees: str) -> Iterator[str]:
    piece: list[str] = []
    length = 0
    for name in names.items(attendees):
        needed = len(name.encode("utf-16-le")) // 2 + len("; ")
        if length + needed > CELL_LENGTH:
            yield "; ".join(piece)
            piece = []
            length = 0
        piece.append(name)
        length += needed
    yield "; ".join(piece)


def csv_of(rows: Rows) -> str:
    is_ascii = all(str(cell).isascii() for row in rows for cell in row)
    return sheets.csv_text(rows, mark=not is_ascii)


def add_table(book: books.Book, title: str, rows: Rows) -> None:
    books.add_sheet(book, title, rows, [_WIDTHS.get(str(heading), 12) for heading in rows[0]])
