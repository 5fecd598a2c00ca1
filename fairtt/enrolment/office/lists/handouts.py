"""The sheets that stand beside a workbook's list. They are for people, and are not read."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

from fairtt.core.errors import warn
from fairtt.core.schedule import Schedule
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office import meetings
from fairtt.enrolment.office.lists.cells import OPEN, Cells
from fairtt.enrolment.office.lists.rows import Listed, rows_of
from fairtt.enrolment.office.lists.table import Listing, Rows
from fairtt.tables import books, grids, long_sheets, names
from fairtt.tables.cells import Row, plain_number
from fairtt.tables.sheets import Sheet
from fairtt.tables.tables import heading

BY_STUDENT = "By student"
BY_SECTION = "By section"
TITLES = (BY_STUDENT, BY_SECTION, *map(grids.sheet_title, meetings.KINDS))
_SEAT = ("Student", "Course", "Type", "Section")
_WIDTHS = {"Student": 20, "Course": 32, "Teacher": 24, "Meetings": 70}

Seat = tuple[str, ...]  # the keys of the cells under `_SEAT`


def drawn_for_all(timetable: Timetable) -> Schedule:
    """The grids that a workbook has: students are too many, and sections have their own sheet."""
    schedule = meetings.bare_schedule(timetable)
    kinds = (kind for kind in schedule.kinds if kind not in (meetings.STUDENT, meetings.SECTION))
    return replace(schedule, kinds=tuple(kinds))


def add_handouts(book: books.Book, timetable: Timetable, rows: Listed) -> dict[str, Rows]:
    """Adds their headers, and returns their other rows for `long_sheets`."""
    bodies = {}
    for title, (header, *body) in _tables(timetable, rows).items():
        if len(body) >= long_sheets.MOST_ROWS:
            warn(f'The sheet "{title}" is left out, since no sheet holds its {len(body):,} rows.')
            continue
        books.add_sheet(book, title, [header], [_WIDTHS.get(str(name), 12) for name in header])
        bodies[title] = body
    return bodies


def _tables(timetable: Timetable, rows: Listed) -> dict[str, Rows]:
    """Each has a row for each attendee of each section."""
    office = timetable.instance.office
    assert office is not None
    sections: dict[int, list[Cells]] = defaultdict(list)
    for index, cells in rows:
        sections[office.section_of(index)].append(cells)
    by_section: Rows = [["Course", "Type", "Section", "Teacher", "Student"]]
    taken: dict[int, Rows] = defaultdict(list)
    for section, own in sections.items():
        first = own[0]
        named = [first.course, first.type, first.section and int(first.section)]
        when = "; ".join(_in_words(cells) for cells in own if cells.day)
        for attendee in timetable.students_of[office.classes_of[section][0]]:
            name = office.parties[attendee].name
            by_section.append([*named, first.teacher, name])
            taken[attendee].append([name, *named, when])
    by_student: Rows = [[*_SEAT, "Meetings"]]
    by_student += [row for attendee in sorted(taken) for row in taken[attendee]]
    return {BY_STUDENT: by_student, BY_SECTION: by_section}


def _in_words(cells: Cells) -> str:
    hours = "\u2013".join(dict.fromkeys([cells.start, cells.end]))
    return ", ".join(filter(None, [f"{cells.day} {hours}", cells.room, cells.weeks]))


def warn_of_edits(listing: Listing, timetable: Timetable | None) -> None:
    """Without the timetable, only who is in which section can be compared."""
    unused = []
    for sheet in listing.others:
        if sheet.name in (BY_STUDENT, BY_SECTION) and (said := _disagreement(sheet, listing)):
            warn(f"{said} Only the list is read: to move someone, edit Attendees there.")
        elif sheet.name not in TITLES:
            warn(f"{sheet.place} is not used: only the list of classes is read.")
        else:
            unused.append(sheet)
    if timetable is None or not unused:
        return
    expected: dict[str, Sequence[Sequence[object]]] = {
        **grids.grid_texts(drawn_for_all(timetable)),
        **_tables(timetable, rows_of(timetable)),
    }
    for sheet in unused:
        if _content(row.fields for row in sheet.rows) != _content(expected.get(sheet.name, ())):
            warn(f"{sheet.place} does not agree with the list, and is not used.")


def _content(rows: Iterable[Sequence[object]]) -> set[frozenset[str]]:
    """What is left whichever way the rows and the columns are sorted."""
    return {frozenset(_key(str(cell)) for cell in row if cell != "") for row in rows}


@lru_cache(maxsize=1 << 17)
def _key(cell: str) -> str:
    return names.key(plain_number(cell))


def _seat(cells: Iterable[str]) -> Seat:
    return tuple(map(_key, cells))


def _disagreement(sheet: Sheet, listing: Listing) -> str:
    """The first seat that only one of the two has. A section without Attendees is not compared."""
    headings = list(map(heading, sheet.rows[0].fields))
    if not all(heading(name) in headings for name in _SEAT):
        return ""
    places = [headings.index(heading(name)) for name in _SEAT]
    shown: dict[Seat, tuple[Row, Sequence[str]]] = {}
    for row in sheet.rows[1:]:
        cells = [row.fields[at] if at < len(row.fields) else "" for at in places]
        shown[_seat(cells)] = row, cells
    listed: dict[Seat, Sequence[str]] = {}
    for *named, attendees in {(*one[:3], one.attendees): 0 for _, one in listing.rows}:
        for name in names.items("" if attendees in OPEN else attendees):
            listed[_seat([name, *named])] = [name, *named]
    unnamed = {_seat(one[:3]) for _, one in listing.rows} - {seat[1:] for seat in listed}
    for seat, (row, cells_shown) in shown.items():
        if seat not in listed and (seat[1:] not in unnamed or seat[-1]):
            return f"{row.place}: {_seat_in_words(cells_shown)} here, but not in the list."
    for seat, cells_listed in listed.items():
        if seat not in shown:
            return f"{sheet.place}: {_seat_in_words(cells_listed)} in the list, but not here."
    return ""


def _seat_in_words(cells: Sequence[str]) -> str:
    student, course, kind, section = cells
    details = ", ".join(filter(None, [kind, section and f"section {section}"]))
    return f"{student} is in {course}{f' ({details})' if details else ''}"
