"""Further columns of the sheets of rules, which may say whom a row is for.

To pass over such a column would make the rule hold for more than was meant.
"""

import re
from collections import defaultdict

from fairtt.tables import names, tables
from fairtt.tables.cells import Row, whole_number
from fairtt.tables.names import key
from fairtt.tables.tables import HOW_TO_SKIP, Table, heading
from fairtt.workbook.classes import marked
from fairtt.workbook.grid import Workbook
from fairtt.workbook.layouts import LAYOUTS, SHEETS_OF_RULES

_SUBJECTS = ("Course", "Teacher", "Room", "Curriculum", "Teacher or Curriculum")
_WHO = slice(4, 8)  # of the sheets of times: Course, Teacher, Room, Curriculum
_COURSE = 4
_ROOM = 6
_REMARK = re.compile(r"(?i)^#|note|comment|remark|reason|why|descr|updated|\burl|link|last year")
_WHOM = re.compile(
    r"(?i)student|pupil|learner|matric|attendee|building|campus|\bsites?\b|location|floor|section|"
    r"\bsec\b|\byears?\b|department|\bdept|faculty|school|program|course|module|\bclass(es)?\b"
)
_WHAT = re.compile(r"(?i)type|kind|activity|component|categor|level|\bwho|person|\bfor\b|applies")
_BUILDING = ("building", "buildings", "site", "campus")
_SECTION = ("section", "sections", "sectionnumber", "sectionno")
_TYPE = ("type", "types", *LAYOUTS["Courses"].columns["Type"].others.split())


def narrowed(book: Workbook, is_term: bool) -> Workbook:
    """In a term's times, Building, Type and Section become part of Room and Course."""
    sheets = defaultdict(lambda: Table({}, []), book.sheets)
    for name in SHEETS_OF_RULES:
        if name in sheets and sheets[name].further:
            sheets[name] = _Narrowing(book, name, is_term).table()
    return book._replace(sheets=sheets)


class _Narrowing:
    def __init__(self, book: Workbook, sheet: str, is_term: bool) -> None:
        self.book = book
        self.given = book.sheets[sheet]
        self.titles = list(LAYOUTS[sheet].columns)
        self.is_term = is_term
        self.is_of_times = "Day" in self.titles
        self.used: set[str] = set()  # headings
        self.refused: set[str] = set()
        courses = book.entries.courses
        cells = [
            cell for one in courses for cell in (one.course, one.teacher, one.groups, one.type)
        ]
        cells += [cell for room in book.rooms for cell in (room.fields[0], room.fields[2])]
        cells += [one.curriculum for one in book.entries.curricula]
        self.known = {key(item) for cell in set(cells) for item in names.items(cell)}

    def table(self) -> Table:
        further = self.given.further
        assert further is not None
        rows = [self._row(row, further.cells.get(row.line, {})) for row in self.given.rows]
        passed = [title for title in further.titles if title not in self.used | self.refused]
        absent = [title for title in self.titles if title not in self.given.columns]
        tables.remark_on_unused(self.book.reader, further.header, passed, absent)
        filled = {
            title: title
            for at, title in enumerate(self.titles)
            if title in absent and any(row.fields[at] for row in rows)
        }
        return Table({**self.given.columns, **filled}, rows)

    def _row(self, row: Row, further: dict[str, str]) -> Row:
        cells = {
            title: cell
            for title, cell in further.items()
            if not (_REMARK.search(title) or names.means_nobody(cell) or names.means_all(cell))
        }
        if self.is_term and self.is_of_times:
            row = self._in_building(row, cells)
            row = self._of_classes(row, cells)
        for title, cell in cells.items():
            if title not in self.refused and self._narrows(row, title, cell):
                self.refused.add(title)
                self._refuse(row, title, cell)
        return row

    def _use(self, cells: dict[str, str], *titles: str) -> None:
        for title in filter(None, titles):
            self.used.add(title)
            del cells[title]

    def _in_building(self, row: Row, cells: dict[str, str]) -> Row:
        title = _title(cells, _BUILDING)
        course, teacher, room, curriculum = row.fields[_WHO]
        if not title or course or teacher or curriculum:
            return row
        buildings = set(map(key, names.items(cells[title])))
        within = [one for one in self.book.rooms if key(one.fields[2]) in buildings]
        if buildings != {key(one.fields[2]) for one in within}:
            return row
        rooms = [one.fields[0] for one in within]
        if not room or names.means_all(room, "room"):
            room = names.listed(rooms)
        elif not set(map(key, names.items(room))) <= set(map(key, rooms)):
            return row
        self._use(cells, title)
        return _with(row, _ROOM, room)

    def _of_classes(self, row: Row, cells: dict[str, str]) -> Row:
        of_type = _title(cells, _TYPE)
        of_section = _title(cells, _SECTION)
        course, *others = row.fields[_WHO]
        if any(others) or not (of_type or (course and of_section)):
            return row
        courses = set(map(key, names.items(course)))
        types = set(map(key, names.items(cells.get(of_type, ""))))
        sections = [whole_number(item) for item in names.items(cells.get(of_section, ""))]
        entries = [
            one
            for one in self.book.entries.courses
            if (not courses or key(one.course) in courses) and (not types or key(one.type) in types)
        ]
        if courses - {key(one.course) for one in entries} or not all(sections):
            return row
        if types - {key(one.type) for one in entries}:
            return row
        marks = [[f"section {number}"] for number in sections] or [[]]
        meant = (
            marked(one.course, [one.type, *own] if types else own)
            for one in entries
            for own in marks
        )
        self._use(cells, of_type, of_section)
        return _with(row, _COURSE, names.listed(dict.fromkeys(meant)))

    def _narrows(self, row: Row, title: str, cell: str) -> bool:
        """In one repeating week, a column beside a name is taken to describe that name."""
        subjects = (row.fields[at] for at, name in enumerate(self.titles) if name in _SUBJECTS)
        has_subject = any(text and not names.means_all(text) for text in subjects)
        spaced = title.replace("_", " ")
        is_calendar_year = "year" in heading(title) and re.search(r"\d{4}", cell)
        says_whom = bool(_WHOM.search(spaced)) and not is_calendar_year
        if self.is_term:
            return not has_subject or says_whom or bool(_WHAT.search(spaced))
        is_known = not self.known.isdisjoint(map(key, names.items(cell)))
        return not has_subject and (says_whom or (is_known and not cell.isdecimal()))

    def _refuse(self, row: Row, title: str, cell: str) -> None:
        self.book.reader.problem(
            row,
            f'"{names.one_line(cell)[:40]}" under "{title}" cannot be read, and without it this '
            f"row would hold for more than it says. {self._remedy(title)} The column may be left "
            f"out. {HOW_TO_SKIP}",
        )

    def _remedy(self, title: str) -> str:
        found = heading(title)
        if self.is_term and "student" in found and "Curriculum" in self.titles:
            return "Give the student a Group of their own in Enrolments, and name that group."
        if found in _BUILDING and self.is_of_times:
            alone = ", or only a Building that Rooms has" * self.is_term
            return f"Name the rooms under Room{alone}."
        if found in (*_TYPE, *_SECTION) and "Course" in self.titles:
            example = "Chemistry (Lab, section 2)" if self.is_term else "Chemistry (Lab)"
            return f'Name the class under Course, as in "{example}".'
        subjects = [name for name in self.titles if name in _SUBJECTS[:4]]
        return f"Name whom it is for under {' or '.join(subjects)}."


def _title(cells: dict[str, str], headings: tuple[str, ...]) -> str:
    return next((title for title in cells if heading(title) in headings), "")


def _with(row: Row, column: int, cell: str) -> Row:
    return row._replace(fields=[*row.fields[:column], cell, *row.fields[column + 1 :]])
