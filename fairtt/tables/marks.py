"""Notes on what a spreadsheet shows beside its values: hiding, striking out, and comments.

A mark changes nothing in how a cell is read, since offices mean different things by each.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

from fairtt.core.errors import plural, some
from fairtt.tables.cells import Row

Note = tuple[Row, str]
MOST_NOTES = 10  # of one kind, for one sheet
QUOTED_LENGTH = 100


def hidden(
    sheet: Row, rows: Sequence[Row], whole: bool, lines: Collection[int], columns: Collection[int]
) -> Iterator[Note]:
    """`lines` and `columns` count from 0. What is hidden and empty needs no note."""
    parts = ["the sheet is"] * whole
    if numbers := [str(row.line) for row in rows if row.line - 1 in lines]:
        parts.append(f"row {numbers[0]} is" if len(numbers) == 1 else f"rows {some(numbers)} are")
    width = max((len(row.fields) for row in rows), default=0)
    for column in sorted(column for column in columns if column < width):
        texts = (text for row in rows for text in row.fields[column : column + 1] if text)
        if first := next(texts, ""):
            parts.append(f"the column {_quoted(first)} is")
    if parts:
        yield sheet, f"{' and '.join(parts)} hidden, and read all the same."


def struck_out(
    sheet: Row, rows: Sequence[Row], struck: Mapping[int, Collection[int]]
) -> Iterator[Note]:
    """`struck` has, by row, the columns whose text is struck out in whole or in part."""
    notes = []
    for row in rows if struck else ():
        columns = struck.get(row.line - 1, ())
        texts = [text for at, text in enumerate(row.fields) if text and at in columns]
        if not texts:
            continue
        if len(texts) == sum(map(bool, row.fields)):
            what = f"the row of {_quoted(texts[0])}"
        else:
            what = f"text in {some(map(_quoted, texts), 3)}"
        remedy = "Delete it if it no longer holds."
        notes.append((row, f"{what} is struck out, and read all the same. {remedy}"))
    yield from notes[:MOST_NOTES]
    if rest := [str(row.line) for row, _ in notes[MOST_NOTES:]]:
        yield sheet, f"text is struck out in {plural(len(rest), 'more row')}: {some(rest, 30)}."


def commented(sheet: Row, comments: Mapping[tuple[int, int], str]) -> Iterator[Note]:
    """`comments` are by row and column."""
    cells = sorted(cell for cell, text in comments.items() if text.strip())
    for row, column in cells[:MOST_NOTES]:
        text = _quoted(comments[row, column])
        place = Row(f"{sheet.where}, row", row + 1, ())
        yield place, f"the comment on cell {_address(row, column)} is not used: {text}."
    if rest := [_address(*cell) for cell in cells[MOST_NOTES:]]:
        more = plural(len(rest), "more comment is", "more comments are")
        yield sheet, f"{more} not used: {some(rest, 30)}."


def _quoted(text: str) -> str:
    line = "".join(filter(str.isprintable, " ".join(text[: 10 * QUOTED_LENGTH].split())))
    return f'"{line[:QUOTED_LENGTH]}{"..." * (len(line) > QUOTED_LENGTH)}"'


def _address(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters = chr(ord("A") + letter) + letters
        column -= 1
    return f"{letters}{row + 1}"
