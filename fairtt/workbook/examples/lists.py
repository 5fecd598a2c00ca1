"""Writes the hidden timetable of a generated term."""

from pathlib import Path

from fairtt.tables import books, sheets, text
from fairtt.workbook.book import Rows

_LIST_WIDTHS = (14, 10, 10, 12, 12, 8, 8, 10, 16, 60)


def write_list(rows: Rows, path: Path) -> None:
    if path.suffix.lower() == ".csv":
        text.write_file(path, sheets.csv_text(rows))
        return
    book = books.new_workbook()
    books.add_sheet(book, "Timetable", rows, _LIST_WIDTHS)
    text.write_file(path, books.workbook_bytes(book))
