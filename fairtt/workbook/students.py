"""Which rows of Courses each student of Enrolments attends. A row is its position there."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fairtt.core.errors import plural, some
from fairtt.enrolment.model import limits
from fairtt.tables.cells import Reader, Row
from fairtt.tables.names import items, key, means_all, means_nobody
from fairtt.tables.tables import HOW_TO_SKIP
from fairtt.workbook.attendance import Attendance
from fairtt.workbook.classes import Class
from fairtt.workbook.enrolments import Enrolled
from fairtt.workbook.group_names import GroupNames, Membership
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
    type: str
    is_choice: bool  # else they differ in their weeks alone


def _membership(student: Enrolled) -> Membership:
    return Membership(student.group, tuple(student.years))


def group_cells(enrolled: list[Enrolled]) -> dict[Membership, Row]:
    """Each different Group and Year, with its first row."""
    cells: dict[Membership, Row] = {}
    for student in enrolled:
        cells.setdefault(_membership(student), student.group_row)
    return cells


def listed_students(
    reader: Reader, enrolled: list[Enrolled], groups: GroupNames, attendance: Attendance
) -> list[ListedStudent]:
    if not enrolled:
        return []
    roll = _Roll(reader, attendance, enrolled)
    students = []
    requests = 0
    for student in enrolled:
        own = tuple(groups.of_students[_membership(student)].groups)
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

    def __init__(self, reader: Reader, attendance: Attendance, enrolled: list[Enrolled]) -> None:
        self.reader = reader
        self.attendance = attendance
        self.classes = attendance.classes
        self.names = self._names()
        electives = {one.origin.course for one in self.classes if one.origin.basket}
        self.of_everyone = {
            at for at in attendance.for_all if self.classes[at].origin.course not in electives
        }
        self.uses_types = self._has_types(enrolled)
        self.mentions: dict[tuple[str, str], list[Alike]] = {}  # by Course and Type
        self.required: dict[Groups, set[int]] = {}
        self.offered: dict[Groups, set[int]] = {}
        self.undecided: dict[str, list[Enrolled]] = defaultdict(list)  # by course

    def _has_types(self, enrolled: list[Enrolled]) -> bool:
        """An export's Type may be of another sort, such as core or elective."""
        cells: dict[str, Row] = {}
        for student in reversed(enrolled):
            for kinds in student.courses.values():
                cells.update(kinds)
        cells.pop("", None)
        known = {key(one.origin.type) for one in self.classes if one.origin.type}
        if any(key(item) in known for cell in cells for item in items(cell)):
            return True
        if cells:
            self.reader.doubt(
                min(cells.values(), key=lambda row: row.line),
                f"Type is not used, as Courses has none of these: {some(cells)}. A student attends "
                "all the rows of a course.",
            )
        return False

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
        for alike in self._enrolled_in(student):
            own = alike.rows & self.offered[groups] if alike.is_choice else alike.rows
            rows |= own or alike.rows
            if not own:
                self.undecided[alike.name].append(student)
        return frozenset(rows)

    def _enrolled_in(self, student: Enrolled) -> Iterator[Alike]:
        for text, kinds in student.courses.items():
            for kind, row in kinds.items():
                if (text, kind) not in self.mentions:
                    self.mentions[text, kind] = self._of_type(row, self._read(row, text), kind)
                yield from self.mentions[text, kind]

    def _of_type(self, row: Row, found: list[Alike], cell: str) -> list[Alike]:
        """A course whose rows have no Type is taken whole."""
        if not self.uses_types or means_nobody(cell) or means_all(cell):
            return found
        wanted = set(map(key, items(cell)))
        kept = []
        for name in dict.fromkeys(alike.name for alike in found):
            own = [alike for alike in found if alike.name == name]
            types = [alike.type for alike in own if alike.type]
            if types and not wanted <= set(map(key, types)):
                self.reader.problem(
                    row,
                    f'{name} has no row of the Type "{cell}" in Courses, only {some(types)}. Write '
                    f"them alike. The column Type may be left out. {HOW_TO_SKIP}",
                )
            kept += [alike for alike in own if not types or key(alike.type) in wanted]
        return kept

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
        alike: dict[tuple[str, str], list[Class]] = defaultdict(list)
        for one in (self.classes[at] for at in mention.places):
            alike[one.origin.course, key(one.origin.type)].append(one)
        return [
            Alike(
                mention.name,
                rows={one.position for one in own},
                type=own[0].origin.type,
                is_choice=len({frozenset(one.origin.groups) for one in own}) > 1,
            )
            for own in alike.values()
        ]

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
