"""Workbooks and CSV files as sheets of text, and the tables that are found in them."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from fairtt.errors import InputError, plural, suggestion, warn
from fairtt.formats import limits
from fairtt.formats.cells import Reader, Row
from fairtt.formats.text import clean

HEADER_WITHIN = 30
MOST_CELLS = 10 * limits.ROWS
# What a spreadsheet would run as a formula, also after `csv_text` has guarded it.
_FORMULA = re.compile(r"'*[=+\-@]")
_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"}


class Sheet(NamedTuple):
    name: str
    place: str
    rows: list[Row]  # without empty rows and comments


class Table(NamedTuple):
    columns: frozenset[str]  # those that the sheet has
    rows: list[Row]  # fields in the order asked for, empty where the column is absent


def is_workbook(data: bytes, source: str) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source}: an old .xls or a locked workbook. Save it as plain .xlsx.")
    return data.startswith(b"PK\x03\x04")


def read_workbook(data: bytes, source: str) -> list[Sheet]:
    import openpyxl

    try:
        _check_archive(data, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles that it does not know
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            sheets = []
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # the stated size can be wrong either way
                place = f"{source}, sheet {sheet.title}"
                rows = enumerate(sheet.iter_rows(values_only=True), 1)
                sheets.append(Sheet(sheet.title, place, _rows(rows, f"{place}, row")))
            return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in zipfile, zlib, XML or openpyxl
        raise InputError(f"{source}: not a readable .xlsx workbook ({error}).") from None


def _check_archive(data: bytes, source: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > limits.UNPACKED_BYTES:
            raise InputError(
                f"{source}: the workbook unpacks to {size:,} bytes, over the limit of "
                f"{limits.UNPACKED_BYTES:,}."
            )
        for member in archive.infolist():
            with archive.open(member) as part:
                if b"<!DOCTYPE" in part.read(65536).replace(b"\0", b""):
                    raise InputError(f"{source}, {member.filename}: XML entities are not allowed.")


def read_csv(text: str, name: str, source: str) -> Sheet:
    if stated := re.match(r'"?sep=(.)"?\n', text):
        delimiter, text = stated[1], text[stated.end() - 1 :]
    else:
        lines = [line for line in text[:50_000].split("\n") if line.strip()[:1] not in ("", "#")]
        bare = [re.sub('"[^"]*"', "", line) for line in lines[:HEADER_WITHIN]]
        delimiter = max("\t;,|", key=lambda mark: sum(mark in line for line in bare))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        numbered = ((reader.line_num, row) for row in reader)
        rows = _rows(numbered, f"{source}, line")
    except csv.Error as error:
        raise InputError(f"{source}, line {reader.line_num}: {error}.") from None
    return Sheet(name, source, [row._replace(fields=_unguarded(row.fields)) for row in rows])


def _unguarded(fields: Sequence[str]) -> list[str]:
    return [field[1:] if field[:1] == "'" and _FORMULA.match(field) else field for field in fields]


def _rows(numbered: Iterable[tuple[int, Sequence[Any]]], where: str) -> list[Row]:
    rows, cells = [], 0
    for number, values in numbered:
        cells += len(values)
        if number > limits.ROWS or cells > MOST_CELLS:
            raise InputError(
                f"{where} {number}: over the limit of {limits.ROWS:,} rows or {MOST_CELLS:,} cells."
            )
        fields = [_text(value) for value in values]
        while fields and not fields[-1]:
            fields.pop()
        if len(fields) > limits.COLUMNS:
            raise InputError(f"{where} {number}: over the limit of {limits.COLUMNS:,} columns.")
        # "#12" beside other cells may be a name.
        comment = fields and fields[0][:1] == "#" and (len(fields) == 1 or fields[0][1:2] in " ")
        if fields and not comment and not fields[0].startswith("```"):
            rows.append(Row(where, number, fields))
    return rows


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, datetime.time):
        return f"{value:%H:%M}"
    return " ".join(clean(str(value)).split())


def heading(text: str) -> str:
    """A heading without case, spacing, punctuation or a remark in brackets."""
    return re.sub(r"\(.*\)|[\W_]", "", text).casefold()


def find_header(sheet: Sheet, columns: Mapping[str, str], required: int) -> int | None:
    """The position of the row that names the first `required` columns, or most of them.

    `columns` maps each column to the other headings that it goes by.
    """
    wanted = [{heading(name), *more.split()} for name, more in list(columns.items())[:required]]
    named = [
        sum(bool(names & set(map(heading, row.fields))) for names in wanted)
        for row in sheet.rows[:HEADER_WITHIN]
    ]
    return named.index(max(named)) if named and max(named) >= min(2, required) else None


def find_table(
    sheet: Sheet, columns: Mapping[str, str], required: int, reader: Reader, spill: bool = False
) -> Table:
    """With `spill`, cells in columns that have no heading follow the named fields."""
    at = find_header(sheet, columns, required)
    if at is None:
        if sheet.rows:
            names = ", ".join(list(columns)[:required])
            reader.problem(sheet.rows[0], f"no header row is found; it must name: {names}.")
        return Table(frozenset(), [])
    header = sheet.rows[at]
    position, unnamed = _positions(header, columns, reader)
    if lacking := [name for name in list(columns)[:required] if name not in position]:
        reader.problem(header, f"the header lacks the column {', '.join(lacking)}.")
        return Table(frozenset(), [])
    rows = []
    for row in sheet.rows[at + 1 :]:
        cells = row.fields
        if cells == header.fields:
            continue
        fields = [cells[position[n]] if position.get(n, len(cells)) < len(cells) else ""
                  for n in columns]  # fmt: skip
        beyond = [cells[i] for i in unnamed if i < len(cells)] + list(cells[len(header.fields) :])
        if spill:
            fields += filter(None, beyond)
        elif len(cells) > len(header.fields):
            reader.problem(row, f'"{cells[-1]}" stands in a column that has no heading.')
        if failed := _ERRORS.intersection(fields):
            reader.problem(row, f"a cell holds the spreadsheet error {min(failed)}.")
        if any(fields):
            rows.append(row._replace(fields=fields))
    return Table(frozenset(position), rows)


def _positions(
    header: Row, columns: Mapping[str, str], reader: Reader
) -> tuple[dict[str, int], list[int]]:
    found = [heading(text) for text in header.fields]
    position = {}
    for name, more in columns.items():
        key = next((key for key in (heading(name), *more.split()) if key in found), None)
        if key is not None:
            position[name] = found.index(key)
            if found.count(key) > 1:
                reader.problem(header, f'the column "{name}" is there twice.')
    others = [text for i, text in enumerate(header.fields) if text and i not in position.values()]
    if others := [text for text in others if heading(text) not in ("start", "end", "teacher")]:
        absent = [name for name in columns if name not in position]
        warn(
            f"{header.place}: {plural(len(others), 'column')} not used: {', '.join(others)}."
            + "".join(suggestion(text, absent) for text in others)
        )
    return position, [index for index, text in enumerate(header.fields) if not text]


def csv_text(rows: Iterable[Sequence[object]], mark: bool = True) -> str:
    """Text that a spreadsheet would run gets a leading apostrophe, which `read_csv` removes."""

    def guarded(row: Sequence[object]) -> Iterator[object]:
        for cell in row:
            yield f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    out = io.StringIO()
    csv.writer(out).writerows(map(guarded, rows))
    # Without the mark, Excel reads UTF-8 as a code page.
    return "\ufeff" * mark + out.getvalue()


def add_sheet(
    book: Any, title: str, rows: Iterable[Sequence[object]], widths: Sequence[int]
) -> Any:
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
                    if _FORMULA.match(value):
                        cell.quotePrefix = True
    for cell in sheet[1]:
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = "A2"
    return sheet


def new_workbook() -> Any:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    return book


def workbook_bytes(book: Any) -> bytes:
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
