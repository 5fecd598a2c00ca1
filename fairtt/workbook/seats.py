"""How many seats each class needs: its Students, or else the sum of its groups' sizes."""

from fairtt.core.errors import plural, some
from fairtt.tables.cells import Reader
from fairtt.tables.names import means_nobody
from fairtt.workbook.attendance import Attendance
from fairtt.workbook.classes import Class
from fairtt.workbook.rooms import means_no_room


def lacks_students(one: Class) -> bool:
    return means_nobody(one.entry.students)


def students_of(reader: Reader, classes: list[Class], attendance: Attendance) -> list[str]:
    """As cells. Where only some sizes are known, their sum is the least that is needed."""
    cells = [one.entry.students for one in classes]
    if not any(map(lacks_students, classes)):
        return cells
    sizes: dict[tuple[str, ...], tuple[int, bool]] = {}
    electives = {course for _, courses, _ in attendance.baskets_in_words() for course in courses}
    unknown = []
    overstated = []
    for at, (one, attendees) in enumerate(zip(classes, attendance.attendees(), strict=True)):
        if not lacks_students(one):
            continue
        leaves = tuple(attendees)
        if leaves not in sizes:
            sizes[leaves] = attendance.tree.size_of(leaves)
        students, is_complete = sizes[leaves]
        if (as_named := attendance.tree.size_as_named(one.origin.groups, leaves)) is not None:
            students, is_complete = as_named, True
        cells[at] = str(students)
        if means_no_room(one.entry.rooms):
            continue
        if not leaves or not is_complete:
            unknown.append(one)
        elif one.origin.course in electives:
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


def _named(classes: list[Class]) -> str:
    return f"{plural(len(classes), 'class', 'classes')} ({some((c.name for c in classes), 3)})"
