"""Writes `.xlsx` workbooks in which a user's text stays text."""

import io
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from fairtt.tables.sheets import FORMULA

Book: TypeAlias = Any  # openpyxl ships no types
Worksheet: TypeAlias = Any


def add_sheet(
    book: Book, title: str, rows: Iterable[Sequence[object]], widths: Sequence[int]
) -> Worksheet:
    """A sheet whose first row is its header, and whose text can never be a formula."""
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(title)
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if value not in (None, ""):
                cell = sheet.cell(number, column, value)
                if isinstance(value, str):
                    cell.data_type = "s"
                    if FORMULA.match(value):
                        cell.quotePrefix = True
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        cell.fill = PatternFill("solid", fgColor="DDE6F0")
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = "A2"
    return sheet


def new_workbook() -> Book:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    return book


def workbook_bytes(book: Book) -> bytes:
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
