"""How many seats each class needs: its Students, or else the sum of its groups' sizes."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from fairtt.core.errors import plural, some
from fairtt.tables.cells import Reader
from fairtt.tables.names import means_nobody
from fairtt.workbook.attendance import Attendance
from fairtt.workbook.classes import Class
from fairtt.workbook.rooms import means_no_room
from fairtt.workbook.tree import Tree


class Listed(NamedTuple):
    """What a term knows of its students. Rows are positions in Courses."""

    in_row: Mapping[int, int] = Counter()
    in_leaf: Mapping[str, int] = Counter()
    shared_rows: Collection[int] = ()  # those whose seats depend on their sections


NOBODY = Listed()


def lacks_students(one: Class) -> bool:
    return means_nobody(one.entry.students)


def students_of(
    reader: Reader, classes: list[Class], attendance: Attendance, listed: Listed = NOBODY
) -> list[str]:
    """As cells. Where only some sizes are known, their sum is the least that is needed."""
    cells = [one.entry.students for one in classes]
    if not any(map(lacks_students, classes)):
        return cells
    tree = attendance.tree
    sizes: dict[tuple[str, ...], tuple[int, list[str]]] = {}
    electives = {course for _, courses, _ in attendance.baskets_in_words() for course in courses}
    unknown = []
    overstated = []
    for at, (one, attendees) in enumerate(zip(classes, attendance.attendees(), strict=True)):
        if not lacks_students(one):
            continue
        leaves = tuple(attendees)
        if leaves not in sizes:
            sizes[leaves] = tree.count(leaves)
        students, unsized = sizes[leaves]
        if (as_named := tree.size_as_named(one.origin.groups, leaves)) is not None:
            students = as_named
            unsized = []
        if listed.in_leaf:
            students = _unlisted(tree, students, set(leaves).difference(unsized), listed)
        enrolled = listed.in_row[one.position]
        cells[at] = str(students + enrolled)
        if means_no_room(one.entry.rooms) or one.position in listed.shared_rows:
            continue
        if not (leaves or enrolled) or not all(listed.in_leaf[leaf] for leaf in unsized):
            unknown.append(one)
        elif one.origin.course in electives and (students or not enrolled):
            overstated.append(one)
    if unknown:
        reader.doubt(
            unknown[0].entry.row,
            f"the number of students is unknown for {_named(unknown)}, so a room may be too "
            "small. Fill in Students here, or for each group in a sheet Groups.",
        )
    if overstated:
        reader.doubt(
            overstated[0].entry.row,
            f"seats are kept for all who may choose {_named(overstated)}. If fewer will, fill in "
            "Students.",
        )
    return cells


def _unlisted(tree: Tree, students: int, leaves: set[str], listed: Listed) -> int:
    """Of the `students` of these leaves. One may have more listed than its size says."""
    left = students - sum(listed.in_leaf[leaf] for leaf in leaves)
    by_leaf = (max(tree.sizes.get(leaf, 0) - listed.in_leaf[leaf], 0) for leaf in leaves)
    return max(left, sum(by_leaf))


def _named(classes: list[Class]) -> str:
    return f"{plural(len(classes), 'class', 'classes')} ({some((c.name for c in classes), 3)})"
