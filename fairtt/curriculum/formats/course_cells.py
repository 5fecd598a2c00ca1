"""A course in a timetable's list: named as the office typed it, and told from its other rows."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fairtt.core.errors import plural, some
from fairtt.curriculum.model.instance import Instance, Origin
from fairtt.tables import names
from fairtt.tables.cells import Reader, Row
from fairtt.tables.names import Known, key


class Cells(NamedTuple):
    """What a row of a list says of its course. An empty cell says nothing."""

    course: str
    type: str = ""
    groups: str = ""
    teacher: str = ""
    duration: int | None = None


def origins_of(instance: Instance) -> Sequence[Origin]:
    return instance.labels.origins or [Origin(course.name) for course in instance.courses]


def cells_of(instance: Instance) -> list[Cells]:
    """For each course. One that the other cells do not single out goes by its own name."""
    finder = Finder(instance, Reader())
    found = []
    for index, origin in enumerate(origins_of(instance)):
        course = instance.courses[index]
        duration = int(instance.durations[index])
        groups = names.listed(origin.groups)
        cells = Cells(origin.course, origin.type, groups, course.teacher, duration)
        if finder.one(Row("", 0, ()), cells) != index:
            cells = cells._replace(course=course.name)
        found.append(cells)
    return found


class Finder:
    def __init__(self, instance: Instance, reader: Reader) -> None:
        self.instance = instance
        self.reader = reader
        self.origins = origins_of(instance)
        self.names = Known(reader, "course", instance.courses_named)
        self.named = list(instance.courses_named.values())
        self.groups = Known(Reader(), "group", instance.curricula_named)
        self.curricula = list(instance.curricula_named.values())

    def courses(self, row: Row, cells: Cells) -> list[int]:
        """All that the cells can mean. If there is none, the reader has a problem.

        A list may be older than the workbook, so its length and its teacher only break ties.
        """
        place = self.names.one(row, cells.course)
        if place is None:
            return []
        rows = self.named[place]
        found = [
            at for at in rows if not cells.type or key(self.origins[at].type) == key(cells.type)
        ]
        if cells.groups:
            found = self._for_groups(found, cells.groups)
        if not found:
            typed = ", ".join(filter(None, [cells.type, names.one_line(cells.groups)]))
            self.reader.problem(
                row, f'{cells.course} has no row "{typed}". It has: {self._described(rows)}.'
            )
        instance = self.instance
        found = _preferring(found, lambda at: instance.durations[at] == cells.duration)
        if cells.teacher:
            teacher = key(cells.teacher)
            found = _preferring(found, lambda at: key(instance.courses[at].teacher) == teacher)
        return found

    def one(self, row: Row, cells: Cells) -> int | None:
        """Of several rows, one without a Type is named by no Type, and so with Groups."""
        found = self.courses(row, cells)
        found = _preferring(found, lambda at: bool(self.origins[at].type) == bool(cells.type))
        found = _preferring(found, lambda at: bool(self.origins[at].groups) == bool(cells.groups))
        if len(found) > 1:
            self.refuse_as_ambiguous(row, cells, found)
        return found[0] if len(found) == 1 else None

    def refuse_as_ambiguous(self, row: Row, cells: Cells, found: list[int]) -> None:
        instance = self.instance
        values: dict[str, set[object]] = {
            "Type": {self.origins[at].type for at in found},
            "Groups": {self.origins[at].groups for at in found},
            "Duration": {instance.durations[at] for at in found},
            "Teacher": {instance.courses[at].teacher for at in found},
        }
        columns = [column for column, distinct in values.items() if len(distinct) > 1]
        by_column = f"in a column {' or '.join(columns)}, or " if columns else ""
        self.reader.problem(
            row,
            f'"{cells.course}" can mean {self._described(found)}. Say which {by_column}'
            f'by its full name, as in "{instance.courses[found[0]].name}".',
        )

    def are_own(self, course: int, cell: str) -> bool:
        """Whether the cell names the groups that the course's row does, if that names any."""
        own = self.origins[course].groups
        typed = (part.strip('"') for item in names.items(cell) for part in self.groups.split(item))
        return not own or cell == names.listed(own) or set(map(key, typed)) == set(map(key, own))

    def _for_groups(self, courses: list[int], cell: str) -> list[int]:
        """Those typed with these groups, or else those that any of the groups attends."""
        exact = [at for at in courses if names.listed(self.origins[at].groups) == cell]
        if exact:
            return exact
        places = self.groups.several(Row("", 0, ()), cell)
        curricula = {at for place in places for at in self.curricula[place]}
        if not curricula and names.means_all(cell, "group"):
            curricula = set(range(len(self.instance.curricula)))

        def attending(course: int) -> set[int]:
            groups = self.instance.groups_of[course]
            return {group for group in groups if group < len(self.instance.curricula)}

        shared = [at for at in courses if attending(at) & curricula]
        return _preferring(shared, lambda at: attending(at) == curricula)

    def _described(self, courses: Sequence[int]) -> str:
        def described(course: int) -> str:
            origin = self.origins[course]
            parts = [origin.type, f"for {', '.join(origin.groups)}" if origin.groups else ""]
            length = plural(int(self.instance.durations[course]), "slot")
            return f"{' '.join(filter(None, parts)) or origin.course} ({length})"

        return some(map(described, courses))


def _preferring(courses: list[int], fits: Callable[[int], object]) -> list[int]:
    return [course for course in courses if fits(course)] or courses
