"""A schedule as sheets of a workbook: a sheet for each kind of party, and a grid for each party."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from fairtt.core.schedule import (
    CURRICULUM,
    ROOM,
    Closed,
    Kind,
    Meeting,
    Party,
    Schedule,
    weeks_in_words,
)
from fairtt.tables import books, sheets
from fairtt.tables.names import one_line

LINE_HEIGHT = 17  # points
COLUMN_WIDTH = 26  # letters
MOST_PAGE_BREAKS = 1000  # Excel's limit is 1,026


class _Drawing(NamedTuple):
    """One sheet. Rows and columns count from 0."""

    rows: list[list[str]]
    headers: set[int]  # the rows that name the days
    merged: list[tuple[int, int, int]]  # first row, last row and column
    closed: set[tuple[int, int]]  # row and column


def sheet_title(kind: Kind) -> str:
    return kind.plural.capitalize()


def add_grids(book: books.Book, schedule: Schedule) -> None:
    """They are for handing out, so they show no charges."""
    _add_styles(book)
    for kind in schedule.kinds:
        _add_sheet(book, sheet_title(kind), _draw(schedule, kind))


def grid_texts(schedule: Schedule) -> dict[str, list[list[str]]]:
    """The sheets as a reader sees them, to tell whether someone edited one."""
    texts = {}
    for kind in schedule.kinds:
        title = sheet_title(kind)
        drawing = _draw(schedule, kind)
        rows: list[list[object]] = [[*row] for row in drawing.rows]
        sheet = sheets.sheet_of(sheets.Cells(title, rows, drawing.merged, set(), set()), "")
        texts[title] = [list(map(one_line, row.fields)) for row in sheet.rows]
    return texts


def _draw(schedule: Schedule, kind: Kind) -> _Drawing:
    drawing = _Drawing(rows=[], headers=set(), merged=[], closed=set())
    for index, party in enumerate(schedule.parties):
        if party.kind == kind:
            _draw_week(drawing, schedule, index)
    return drawing


def _columns(schedule: Schedule, lanes: dict[int, int]) -> list[range]:
    """For each day. One with meetings side by side has several."""
    widths = [1] * len(schedule.days)
    for index, lane in lanes.items():
        day = schedule.meetings[index].day
        widths[day] = max(widths[day], lane + 1)
    return [range(first, end) for first, end in pairwise(accumulate(widths, initial=1))]


def _draw_week(drawing: _Drawing, schedule: Schedule, whose: int) -> None:
    """Adds a header, a row for each stretch of the day, any members, and an empty row."""
    party = schedule.parties[whose]
    held = schedule.meetings_of[whose]
    meetings = [schedule.meetings[index] for index in held]
    lanes = schedule.lanes(whose)
    columns = _columns(schedule, lanes)
    days = [day for day, own in zip(schedule.days, columns, strict=True) for _ in own]
    rows = drawing.rows
    drawing.headers.add(len(rows))
    rows.append([party.name, *days])
    closures = [*schedule.breaks, *party.closed]
    edges = _edges(schedule, meetings, closures)
    row_at = {slot: row for row, slot in enumerate(edges, len(rows))}
    for start, end in pairwise(edges):
        name = schedule.hours(start, end) if schedule.fine else schedule.slots[start].name
        rows.append([name] + [""] * len(days))
    rows += _listed(party.members, len(days))
    rows.append([])

    def cells(stretch: Meeting | Closed, lane: int) -> Iterator[tuple[int, int]]:
        for slot in edges[:-1]:
            if stretch.start <= slot < stretch.end:
                yield row_at[slot], columns[stretch.day][lane]

    def write(row: int, column: int, text: str) -> None:
        rows[row][column] = f"{rows[row][column]}\n{text}".strip()

    blocks = [list(cells(schedule.meetings[index], lanes.get(index, 0))) for index in held]
    taken = Counter(cell for block in blocks for cell in block)
    hidden = set()  # by the first cell of a merged block
    for meeting, block in zip(meetings, blocks, strict=True):
        label = _label(schedule, party, meeting)
        first, *below = block
        write(*first, label)
        if below and all(taken[cell] == 1 for cell in block):
            drawing.merged.append((first[0], below[-1][0], first[1]))
            hidden.update(below)
        elif schedule.when(meeting):
            # It shares its place, so it cannot be one block; yet its later rows are not free.
            for cell in below:
                write(*cell, label)
    for closure in closures:
        all_lanes = range(len(columns[closure.day]))
        for cell in (cell for lane in all_lanes for cell in cells(closure, lane)):
            if closure.weeks is None:
                drawing.closed.add(cell)
            elif cell not in hidden:
                write(*cell, f"closed in {weeks_in_words(closure.weeks)}")


def _listed(members: tuple[str, ...], width: int) -> list[list[str]]:
    """A cell for each, in rows as wide as the grid above them."""
    rows = []
    for first in range(0, len(members), width):
        names = members[first : first + width]
        rows.append(["" if first else "Attendees", *names, *[""] * (width - len(names))])
    return rows


def _edges(schedule: Schedule, meetings: list[Meeting], closures: list[Closed]) -> list[int]:
    """The slot at which each row starts, and the end of the last row."""
    if not schedule.fine:
        return list(range(len(schedule.slots) + 1))
    edges = {slot for meeting in meetings for slot in (meeting.start, meeting.end)}
    first = min(edges, default=0)
    last = max(edges, default=0)
    for closure in closures:
        edges.update(slot for slot in (closure.start, closure.end) if first < slot < last)
    return sorted(edges)


def _label(schedule: Schedule, party: Party, meeting: Meeting) -> str:
    detail = meeting.teachers if party.kind == ROOM else schedule.room_name(meeting)
    audience = "" if party.kind == CURRICULUM else meeting.audience
    return "\n".join(filter(None, [meeting.heading, audience, detail, schedule.when(meeting)]))


def _add_styles(book: books.Book) -> None:
    from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side

    box = Border(*[Side("thin", color="BBBBBB")] * 4)
    wrapped = Alignment(wrap_text=True, vertical="center")
    blue = PatternFill("solid", fgColor="DDE6F0")
    grey = PatternFill("solid", fgColor="EEEEEE")
    book.add_named_style(NamedStyle("lecture", border=box, alignment=wrapped))
    book.add_named_style(NamedStyle("day", Font(bold=True), blue, box, wrapped))
    book.add_named_style(NamedStyle("closed", None, grey, box))


def _add_sheet(book: books.Book, title: str, drawing: _Drawing) -> None:
    """Each grid is on its own printed page."""
    from openpyxl.worksheet.cell_range import CellRange
    from openpyxl.worksheet.pagebreak import Break

    columns = max(map(len, drawing.rows), default=1)
    sheet = books.add_sheet(book, title, drawing.rows, [24] + [COLUMN_WIDTH] * (columns - 1))
    # `merge_cells` would compare each range with all before it.
    sheet.merged_cells.ranges.update(
        CellRange(min_row=top + 1, max_row=bottom + 1, min_col=column + 1, max_col=column + 1)
        for top, bottom, column in drawing.merged
    )
    for row, texts in enumerate(drawing.rows):
        for column in range(len(texts)):
            sheet.cell(row + 1, column + 1).style = _style(drawing, row, column)
        if texts:
            lines = max(map(_lines, texts))
            sheet.row_dimensions[row + 1].height = LINE_HEIGHT * max(lines, 2)
        elif len(sheet.row_breaks) < MOST_PAGE_BREAKS:
            sheet.row_breaks.append(Break(id=row + 1))
    sheet.freeze_panes = None
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _lines(text: str) -> int:
    return sum(len(line) // COLUMN_WIDTH + 1 for line in text.split("\n"))


def _style(drawing: _Drawing, row: int, column: int) -> str:
    if row in drawing.headers:
        return "day"
    if (row, column) in drawing.closed and not drawing.rows[row][column]:
        return "closed"
    return "lecture"
