"""Which rows of Courses each student of Enrolments attends. A row is its position there."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from fairtt.core.errors import plural, some
from fairtt.enrolment.model import limits
from fairtt.tables.cells import Reader, Row
from fairtt.tables.names import key
from fairtt.workbook.attendance import Attendance
from fairtt.workbook.enrolments import Enrolled
from fairtt.workbook.group_names import GroupNames
from fairtt.workbook.mentions import Mention, Names, course_names
from fairtt.workbook.spelling import joints

Groups = tuple[str, ...]


class ListedStudent(NamedTuple):
    name: str
    row: Row
    groups: Groups
    attends: frozenset[int]


class Alike(NamedTuple):
    """Rows of one course and Type. A student takes their group's, or else each."""

    name: str  # as it was enrolled in
    rows: set[int]


def group_cells(enrolled: list[Enrolled]) -> dict[str, Row]:
    """Each different cell under Group, with its first row."""
    cells: dict[str, Row] = {}
    for student in enrolled:
        cells.setdefault(student.group, student.group_row if student.group else student.row)
    return cells


def listed_students(
    reader: Reader, enrolled: list[Enrolled], groups: GroupNames, attendance: Attendance
) -> list[ListedStudent]:
    if not enrolled:
        return []
    roll = _Roll(reader, attendance)
    students = []
    requests = 0
    for student in enrolled:
        own = tuple(groups.of_students[student.group].groups)
        attends = roll.rows_of(student, own)
        students.append(ListedStudent(student.name, student.row, own, attends))
        requests += len(attends)
        if requests > limits.REQUESTS or len(students) > limits.STUDENTS:
            most = f"{limits.STUDENTS:,} students, or {limits.REQUESTS:,} places in classes"
            reader.problem(student.row, f"the enrolments are over the limit of {most}.")
            reader.finish()
    roll.remark_on_undecided()
    return students


def count_in_rows(students: list[ListedStudent]) -> Counter[int]:
    return Counter(row for student in students for row in student.attends)


class _Roll:
    """Each different cell, and each group, is looked at once."""

    def __init__(self, reader: Reader, attendance: Attendance) -> None:
        self.reader = reader
        self.attendance = attendance
        self.classes = attendance.classes
        self.names = self._names()
        electives = {one.origin.course for one in self.classes if one.origin.basket}
        self.of_everyone = {
            at for at in attendance.for_all if self.classes[at].origin.course not in electives
        }
        self.mentions: dict[str, list[Alike]] = {}  # by cell
        self.required: dict[Groups, set[int]] = {}
        self.offered: dict[Groups, set[int]] = {}
        self.undecided: dict[str, list[Enrolled]] = defaultdict(list)  # by course

    def _names(self) -> Names:
        """A name of one of a row's lengths means the row."""
        places: dict[str, list[int]] = defaultdict(list)
        for at, one in enumerate(self.classes):
            for name in dict.fromkeys((one.name, one.row_name, one.origin.course)):
                places[name].append(at)
        own = {name: tuple(found) for name, found in places.items()}
        return course_names(self.reader, own, self.classes)

    def rows_of(self, student: Enrolled, groups: Groups) -> frozenset[int]:
        if groups not in self.required:
            self._learn(groups)
        rows = set(self.required[groups])
        for text, row in student.courses.items():
            if text not in self.mentions:
                self.mentions[text] = self._read(row, text)
            for name, alike in self.mentions[text]:
                own = alike if len(alike) == 1 else alike & self.offered[groups]
                rows |= own or alike
                if not own:
                    self.undecided[name].append(student)
        return frozenset(rows)

    def _read(self, row: Row, text: str) -> list[Alike]:
        if "or" in joints(text, self.names.known.split(text)):
            cause = "leaves open which course is taken. Write the one, or both with a semicolon."
            self.reader.problem(row, f'"{text}" {cause}')
        return [alike for one in self.names.each(row, text) for alike in self._by_type(one)]

    def _learn(self, groups: Groups) -> None:
        """A student of a larger group attends what all of its parts do."""
        attendance = self.attendance
        required = set(self.of_everyone)
        offered: set[int] = set()
        for group in groups:
            leaves = attendance.tree.leaves_of[group]
            required |= set.intersection(*(set(attendance.required(leaf)) for leaf in leaves))
            offered |= set.intersection(*map(attendance.offered, leaves))
        self.required[groups] = self._rows(required)
        self.offered[groups] = self._rows(offered | attendance.for_all)

    def _rows(self, classes: Iterable[int]) -> set[int]:
        return {self.classes[at].position for at in classes}

    def _by_type(self, mention: Mention) -> list[Alike]:
        alike: dict[tuple[str, str], set[int]] = defaultdict(set)
        for one in (self.classes[at] for at in mention.places):
            alike[one.origin.course, key(one.origin.type)].add(one.position)
        return [Alike(mention.name, rows) for rows in alike.values()]

    def remark_on_undecided(self) -> None:
        if not self.undecided:
            return
        students = {one.name: one for own in self.undecided.values() for one in own}
        self.reader.doubt(
            next(iter(students.values())).row,
            f"{some(self.undecided, 3)}: rows of one Type are for different groups, and "
            f"{plural(len(students), 'student')} in none of them ({some(students, 3)}) will "
            "attend each. Fill in their Group, or name one row. To have the students shared out, "
            "keep one row and fill in Sections.",
        )
