"""The cells that a term keeps of its workbook, so that it can be written again."""

import re
from collections.abc import Mapping, Sequence

from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.office import Sheet
from fairtt.tables.cells import Shown
from fairtt.tables.tables import Table, heading
from fairtt.workbook.book import Rows
from fairtt.workbook.layouts import LAYOUTS, TERM_COLUMNS

_NUMBERS = ("Min days", "Double lectures", "Value", "Weight")  # beside the columns of counts
_WHOLE = re.compile(r"0|[1-9][0-9]{0,8}")
_BARE_WEEKS = re.compile(r"\d+( ?[-\u2013,] ?[1-9]\d*)+")


def sheets_of(tables: Mapping[str, Table]) -> tuple[Sheet, ...]:
    """Only the columns that were read, under their own headings."""
    return tuple(
        _sheet(name, tables[name]) for name in LAYOUTS if name in tables and tables[name].columns
    )


def _sheet(name: str, table: Table) -> Sheet:
    titles = list(LAYOUTS[name].columns)
    columns = [
        _texts([row.fields[at] for row in table.rows], title, _holds_numbers(name, title))
        for at, title in enumerate(titles)
        if title in table.columns
    ]
    header, *rows = zip(*columns, strict=True)
    if name == "Courses" and "Weeks" in header:
        rows = [_with_word(row, header.index("Weeks")) for row in rows]
    elif name == "Settings":
        rows = [_with_word(row, 1) if heading(row[0]) == "weeks" else row for row in rows]
    return Sheet(name, (header, *rows))


def _with_word(row: tuple[str, ...], at: int) -> tuple[str, ...]:
    """A CSV file cannot mark 1-7 as text, and a spreadsheet would make a date of it."""
    cell = f"weeks {row[at]}" if _BARE_WEEKS.fullmatch(row[at]) else row[at]
    return (*row[:at], cell, *row[at + 1 :])


def _texts(cells: list[str], title: str, are_numbers: bool) -> list[str]:
    """A number counts by its value, and a name by how it is shown."""
    if are_numbers:
        return [title, *(cell.value if isinstance(cell, Shown) else cell for cell in cells)]
    return [title, *map(str.__str__, cells)]


def _holds_numbers(sheet: str, title: str) -> bool:
    return title in _NUMBERS or LAYOUTS[sheet].columns[title].is_count


def tables_of(sheets: Sequence[Sheet]) -> dict[str, Rows]:
    """All but counts stay text, so that no spreadsheet makes a date of 1-7, or 7 of 007."""
    tables: dict[str, Rows] = {}
    for name, (header, *rows) in sheets:
        are_numbers = [_holds_numbers(name, title) for title in header]
        tables[name] = [header, *(list(map(_cell, row, are_numbers)) for row in rows)]
    return tables


def _cell(text: str, is_number: bool) -> object:
    return int(text) if is_number and _WHOLE.fullmatch(text) else text


def beyond_one_week(instance: Instance) -> list[str]:
    """What makes it a term, in the workbook's words."""
    office = instance.office
    assert office is not None
    found = []
    for name, (header, *rows) in office.sheets:
        if name == "Courses":
            filled = (title for at, title in enumerate(header) if any(row[at] for row in rows))
            found += [f"the column {title}" for title in filled if title in TERM_COLUMNS]
        elif name in ("Enrolments", "Travel") and rows:
            found.append(f"the sheet {name}")
    if office.has_length:
        found.append("the length of the term")
    if len(set(office.slots)) > 1:
        found.append("days with slots of their own")
    return found or ["the weeks of a term"]
