"""Fills the long, plain sheets of a saved workbook, over which openpyxl would take minutes."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from string import ascii_uppercase
from xml.sax.saxutils import escape

from fairtt.tables import books

MOST_ROWS = 1_048_576  # of a sheet in Excel
Rows = Sequence[Sequence[object]]


def workbook_bytes(book: books.Book, bodies: Mapping[str, Rows]) -> bytes:
    """`bodies` has, by title, the rows for sheets that hold only a header of up to 26 columns."""
    saved = zipfile.ZipFile(io.BytesIO(books.workbook_bytes(book)))
    # A sheet knows its part of the file only once it has been saved.
    parts = {book[title].path.lstrip("/"): rows for title, rows in bodies.items()}
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in saved.namelist():
            data = saved.read(name)
            archive.writestr(name, _filled(data.decode(), parts[name]) if name in parts else data)
    return out.getvalue()


def _filled(sheet: str, rows: Rows) -> str:
    sheet = re.sub(r'(<dimension ref="A1:[A-Z])1"', rf'\g<1>{len(rows) + 1}"', sheet)
    before, end, after = sheet.partition("</sheetData>")
    body = (f'<row r="{at}">{"".join(_cells(at, row))}</row>' for at, row in enumerate(rows, 2))
    return "".join([before, *body, end, after])


def _cells(number: int, row: Sequence[object]) -> Iterator[str]:
    """Text is written as such, so it can never be a formula."""
    for column, value in zip(ascii_uppercase, row, strict=False):
        if isinstance(value, int):
            yield f'<c r="{column}{number}"><v>{value}</v></c>'
        elif value:
            yield f'<c r="{column}{number}" t="inlineStr"><is><t>{escape(str(value))}</t></is></c>'
