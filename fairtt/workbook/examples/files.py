"""Writes a generated term and its hidden timetable."""

from pathlib import Path

from fairtt.core.errors import InputError
from fairtt.tables import books, sheets, text
from fairtt.workbook.book import Rows, book_of

_LIST_WIDTHS = (14, 10, 10, 12, 12, 8, 8, 10, 16, 60)


def write_tables(tables: dict[str, Rows], path: Path) -> None:
    """A path without an extension becomes a folder of CSV files."""
    if path.suffix:
        text.write_file(path, books.workbook_bytes(book_of(tables)))
    elif path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError(f"{path} exists already. Give a new or empty folder for the CSV files.")
    else:
        for name, rows in tables.items():
            text.write_file(path / f"{name.lower()}.csv", sheets.csv_text(rows))


def write_list(rows: Rows, path: Path) -> None:
    if path.suffix.lower() == ".csv":
        text.write_file(path, sheets.csv_text(rows))
        return
    book = books.new_workbook()
    books.add_sheet(book, "Timetable", rows, _LIST_WIDTHS)
    text.write_file(path, books.workbook_bytes(book))
