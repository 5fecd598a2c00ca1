"""Sheets of text, from the cells of a workbook or from a CSV file."""

import csv
import datetime
import io
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from fairtt.core.errors import InputError
from fairtt.tables import limits, marks
from fairtt.tables.cells import Row, Shown, ShownDate
from fairtt.tables.text import clean

HEADER_WITHIN = 30
MOST_CELLS = 10 * limits.ROWS
UNCOMPUTED = "#FORMULA"  # in place of a formula's missing value
# What a spreadsheet would run as a formula, also after `csv_text` has guarded it.
FORMULA = re.compile(r"'*[=+\-@]")


class Cells(NamedTuple):
    """A sheet as its file has it. Rows and columns count from 0."""

    name: str
    values: list[list[object]]
    merged: list[tuple[int, int, int]]  # first row, last row, first column
    hidden_rows: set[int]
    hidden_columns: set[int]
    hidden: bool = False
    struck: Mapping[int, Collection[int]] = {}  # by row: the columns with struck-out text
    cell_comments: Mapping[tuple[int, int], str] = {}  # by row and column


class Sheet(NamedTuple):
    name: str
    place: str
    rows: list[Row]  # without empty rows and comments; a cell keeps its line breaks
    comments: list[Row]
    notes: tuple[marks.Note, ...] = ()  # for whoever reads the sheet to pass on


def require_size(place: str, rows: int, columns: int) -> None:
    if rows > limits.ROWS or rows * columns > MOST_CELLS:
        raise InputError(
            f"{place}: over the limit of {limits.ROWS:,} rows or {MOST_CELLS:,} cells."
        )
    if columns > limits.COLUMNS:
        raise InputError(f"{place}: over the limit of {limits.COLUMNS:,} columns.")


def sheet_of(cells: Cells, place: str) -> Sheet:
    """A cell that is merged over several rows holds for each of them."""
    values = cells.values
    for top, bottom, column in cells.merged:
        if top < len(values) and column < len(values[top]):
            for at in range(top + 1, min(bottom + 1, len(values))):
                row = values[at] = [*values[at], *[""] * (column + 1 - len(values[at]))]
                if any(value != "" for value in row):
                    row[column] = values[top][column]
    rows, comments = _rows(enumerate(values, 1), f"{place}, row")
    whole = Row(place, 0, ())
    notes = (
        *marks.hidden(whole, rows, cells.hidden, cells.hidden_rows, cells.hidden_columns),
        *marks.struck_out(whole, rows, cells.struck),
        *marks.commented(whole, cells.cell_comments),
    )
    return Sheet(cells.name, place, rows, comments, notes)


def read_csv(text: str, name: str, source: str) -> Sheet:
    if stated := re.match(r'"?sep=(.)"?\n', text):
        delimiter = stated[1]
        text = text[stated.end() - 1 :]
    else:
        lines = [line for line in text[:50_000].split("\n") if line.strip()]
        lines = [line for line in lines if not re.match(r"\s*#(?![\t;,|])", line)]
        bare = [re.sub('"[^"]*"', "", line) for line in lines[:HEADER_WITHIN]]
        delimiter = max("\t;,|", key=lambda mark: sum(mark in line for line in bare))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        numbered = ((reader.line_num, row) for row in reader)
        rows, comments = _rows(numbered, f"{source}, line")
    except csv.Error as error:
        raise InputError(f"{source}, line {reader.line_num}: {error}.") from None
    if "'" in text:
        rows = [row._replace(fields=_unguarded(row.fields)) for row in rows]
    return Sheet(name, source, rows, comments)


def _unguarded(fields: Sequence[str]) -> list[str]:
    return [field[1:] if field[:1] == "'" and FORMULA.match(field) else field for field in fields]


def _rows(
    numbered: Iterable[tuple[int, Sequence[object]]], where: str
) -> tuple[list[Row], list[Row]]:
    rows = list[Row]()
    comments = list[Row]()
    cells = 0
    known: dict[object, str] = {}  # most cells repeat another
    for number, values in numbered:
        cells += len(values)
        if number > limits.ROWS or cells > MOST_CELLS:
            require_size(f"{where} {number}", number, -(-cells // number))
        fields = [
            (known.get(value) or known.setdefault(value, _text(value)))
            if type(value) is str
            else _text(value)
            for value in values
        ]
        while fields and not fields[-1]:
            fields.pop()
        if len(fields) > limits.COLUMNS:
            require_size(f"{where} {number}", 1, len(fields))
        if fields and not fields[0].startswith("```"):
            is_comment = fields[0][:1] == "#" and _is_comment(fields)
            (comments if is_comment else rows).append(Row(where, number, fields))
    return rows, comments


def _is_comment(fields: Sequence[str]) -> bool:
    """Beside other cells, "#12" and "# 12" may be names, and "#" a heading."""
    return len(fields) == 1 or bool(re.match(r"#+ (?!\d+\w?$|of )", fields[0]))


def _text(value: object) -> str:
    if isinstance(value, Shown | ShownDate):
        return value
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else str(value)
    if isinstance(value, datetime.time):
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, datetime.timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if type(value) is datetime.date:
        value = datetime.datetime.combine(value, datetime.time())
    lines = (" ".join(line.split()) for line in clean(str(value)).splitlines())
    return "\n".join(filter(None, lines))


def csv_text(rows: Iterable[Sequence[object]], mark: bool = True) -> str:
    """Text that a spreadsheet would run gets a leading apostrophe, which `read_csv` removes."""

    def guarded(row: Sequence[object]) -> Iterator[object]:
        for cell in row:
            yield f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell

    out = io.StringIO()
    csv.writer(out).writerows(map(guarded, rows))
    # Without the mark, Excel reads UTF-8 as a code page.
    return "\ufeff" * mark + out.getvalue()
