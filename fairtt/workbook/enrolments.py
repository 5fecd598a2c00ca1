"""The sheet Enrolments, as a student records system exports it."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from fairtt.core.errors import plural, some
from fairtt.tables.cells import Reader, Row, Shown
from fairtt.tables.names import is_ditto, items, key, means_nobody, one_line
from fairtt.tables.tables import HOW_TO_SKIP, Table, heading
from fairtt.workbook.enrolment_columns import COLUMNS, find_enrolments

__all__ = ["COLUMNS", "Enrolled", "find_enrolments", "read_enrolments"]

_ATTENDS = re.compile(
    r"(currently|re-?)?(enroll?ed|registered|active|confirmed|approved|accepted|admitted)\w*|"
    r"current|attending|added|audit\w*|inprogress|ongoing|ok|yes|y|true|e|en|re|rw|new|continuing|"
    r"returning|(full|part)time|compulsory|core|mandatory|required|elective|optional|re(sit|take)|"
    r"repeat\w*|angemeldet|zugelassen|ingeschreven|inscrite?"
)
_LEFT = re.compile(
    r"(course|web|student)?(drop(ped)?(out)?|withdr[ae]wn?(al)?|cancell?(ed|ation))(course)?|"
    r"(un|de|dis|not)(enroll?ed|registered)|inactive|deleted|removed|rejected|declined|"
    r"discontinued|left|wait(ing)?(list(ed)?)?|w|wd|wl|dd|dw|no|false|abgemeldet|storniert|"
    r"uitgeschreven"
)
_TOTAL = re.compile(r"(?i)((grand )?totals?|count|summe|gesamt|totaal|totale)\b")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+|\d[.,]\d+[eE]\d+")


@dataclass
class Enrolled:
    name: str
    row: Row  # the first that names the student
    group: str
    group_row: Row
    # As typed, each with its first row: by course and Type, which may be empty, and by Year.
    courses: dict[str, dict[str, Row]] = field(default_factory=dict)
    years: dict[str, Row] = field(default_factory=dict)


def read_enrolments(table: Table, reader: Reader) -> list[Enrolled]:
    """In the order of the sheet. The names of courses and groups are still to be looked up."""
    rows = _with_students(reader, _without_sum(reader, table.rows))
    students: dict[str, Enrolled] = {}
    courses_in: dict[str, list[str]] = {}  # by cell
    in_two_groups: set[str] = set()
    repeats = []
    for row in _attending(reader, rows, table.columns.get("Status", "")):
        name, cell, group, _, kind, year = row.fields
        student = students.get(name) or students.setdefault(name, _student(reader, row))
        if cell not in courses_in:
            courses_in[cell] = [item for item in items(cell) if not means_nobody(item)]
        for course in courses_in[cell]:
            if student.courses.setdefault(course, {}).setdefault(kind, row) is not row:
                repeats.append(row)
        if year and not means_nobody(year):
            student.years.setdefault(year, row)
        if group != student.group and not means_nobody(group) and name not in in_two_groups:
            if not student.group:
                student.group = group
                student.group_row = row
            elif key(group) != key(student.group):
                in_two_groups.add(name)
                _refuse_two_groups(reader, student, row, table.columns["Group"])
    if repeats:
        remark = f"{plural(len(repeats), 'enrolment')} repeated, from here on; each counts once."
        reader.doubt(repeats[0], remark)
    _remark_on_lookalikes(reader, list(students.values()))
    return _taking_something(reader, list(students.values()))


def _without_sum(reader: Reader, rows: list[Row]) -> list[Row]:
    """An export may end with a count of its rows."""
    if len(rows) < 2:
        return rows
    name, cell = rows[-1].fields[:2]
    is_count = re.fullmatch(r"(?i)\(?\d+ (rows?|records?)\b.*", name)
    is_total = _TOTAL.match(name) and re.fullmatch(r"[\d,. ]*", cell)
    if not (is_count or is_total):
        return rows
    reader.doubt(rows[-1], f'"{name}" is a sum row, and is passed over.')
    return rows[:-1]


def _with_students(reader: Reader, rows: list[Row]) -> list[Row]:
    """An empty Student is that of the row above."""
    found = []
    filled = []
    name = ""
    for row in rows:
        cell = row.fields[0]
        if cell and not is_ditto(cell):
            # A program that holds numbers as decimals writes 1234 as 1234.0.
            name = cell[:-2] if cell.endswith(".0") and cell[:-2].isdecimal() else cell
            found.append(row if name is cell else row._replace(fields=[name, *row.fields[1:]]))
        elif name:
            filled.append(row._replace(fields=[name, *row.fields[1:]]))
            found.append(filled[-1])
        else:
            reader.problem(row, "the student has no name or number.")
    if filled:
        reader.doubt(
            filled[0],
            f'an empty Student is read as the one above, here "{one_line(filled[0].fields[0])}" '
            f"({plural(len(filled), 'row')} in all).",
        )
    return found


def _attending(reader: Reader, rows: list[Row], title: str) -> list[Row]:
    """Without the rows whose status says that the student does not attend."""
    if not title:
        return rows
    first_rows = {row.fields[3]: row for row in reversed(rows) if row.fields[3]}
    left = {cell for cell in first_rows if any(map(_LEFT.fullmatch, _statuses(cell)))}
    unknown = [
        cell
        for cell in reversed(first_rows)
        if cell not in left and not all(map(_ATTENDS.fullmatch, _statuses(cell)))
    ]
    if unknown:
        quoted = some(f'"{_in_a_line(cell)}"' for cell in unknown)
        reader.doubt(
            first_rows[unknown[0]],
            f'rows with {quoted} under "{title}" count as enrolments. If those students do not '
            'attend, delete the rows, or write "dropped".',
        )
    passed = [row for row in rows if row.fields[3] in left]
    if not passed:
        return rows
    counts = Counter(_in_a_line(row.fields[3]) for row in passed)
    reader.doubt(
        passed[0],
        f'{plural(len(passed), "row")} passed over for what stands under "{title}": '
        f"{some(f'{cell} ({count:,})' for cell, count in counts.items())}. To count them all the "
        "same, put # before that heading.",
    )
    kept = [row for row in rows if row.fields[3] not in left]
    _remark_on_dropped_and_kept(reader, passed, kept)
    return kept


def _in_a_line(cell: str) -> str:
    """Several columns of statuses give a line each."""
    return cell.replace("\n", " / ")


def _statuses(cell: str) -> list[str]:
    return [heading(line) for line in cell.split("\n")]


def _enrolment(row: Row) -> tuple[str, str, str]:
    """Its student, courses and Type."""
    return one_line(row.fields[0]), one_line(row.fields[1]), row.fields[4]


def _remark_on_dropped_and_kept(reader: Reader, passed: list[Row], kept: list[Row]) -> None:
    dropped = {_enrolment(row): row for row in passed}
    both = [row for row in kept if _enrolment(row) in dropped]
    if both:
        student, course, _ = _enrolment(both[0])
        other = dropped[_enrolment(both[0])]
        reader.doubt(
            both[0],
            f'student "{student}" takes {course} here, and is "{_in_a_line(other.fields[3])}" in '
            f"{other.short_place}. Such an enrolment counts ({len(both):,} in all). If it has "
            "ended, delete this row.",
        )


def _student(reader: Reader, row: Row) -> Enrolled:
    name = one_line(row.fields[0])
    if _ROUNDED.fullmatch(name) and not isinstance(name, Shown):
        reader.problem(
            row,
            f'"{name}" is a student number that a spreadsheet has rounded, so that students can '
            "no longer be told apart. Export the list again, with this column as text.",
        )
    elif ";" in name:
        reader.problem(row, f'"{name[:60]}" is not one student. Give each a row of their own.')
    elif means_nobody(name) and not name.isalpha():
        reader.problem(row, f'"{name}" names no student. Write their name or number.')
    return Enrolled(reader.name(row, name, "student"), row, "", row)


def _refuse_two_groups(reader: Reader, student: Enrolled, row: Row, title: str) -> None:
    reader.problem(
        row,
        f'student "{student.name}" is in the group "{row.fields[2]}" here, and in '
        f'"{student.group}" in {student.group_row.short_place}. A student has one group, for all '
        f'courses: keep one. The column "{title}" may be left out. {HOW_TO_SKIP}',
    )


def _remark_on_lookalikes(reader: Reader, students: list[Enrolled]) -> None:
    """Such as 007 and 7, where a spreadsheet may have dropped the zeros of some."""
    alike: dict[str, list[Enrolled]] = defaultdict(list)
    for student in students:
        alike[key(student.name).lstrip("0")].append(student)
    twins = [own for own in alike.values() if len(own) > 1]
    if twins:
        first, second = twins[0][:2]
        more = f" So are {plural(len(twins) - 1, 'more such pair')}." * (len(twins) > 1)
        reader.doubt(
            second.row,
            f'"{second.name}" and "{first.name}" of {first.row.short_place} are read as two '
            f"students.{more} If they are one, write them alike.",
        )


def _taking_something(reader: Reader, students: list[Enrolled]) -> list[Enrolled]:
    if idle := [student for student in students if not (student.courses or student.group)]:
        names = some(student.name for student in idle)
        count = plural(len(idle), "student")
        reader.doubt(idle[0].row, f"{count} with no course, left out: {names}.")
    return [student for student in students if student.courses or student.group]
