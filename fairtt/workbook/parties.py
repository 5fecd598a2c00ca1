"""A term's students, groups and teachers, with what each attends and the rules of each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fairtt.curriculum.model.instance import Group
from fairtt.curriculum.model.instance import Instance as Grid
from fairtt.enrolment.model.office import Party, Role
from fairtt.shapes.records import Closure, Limit
from fairtt.shapes.rule_table import ClosureKind
from fairtt.workbook.closures import merged
from fairtt.workbook.sections import Sectioning
from fairtt.workbook.spelling import NewNames
from fairtt.workbook.students import Groups, ListedStudent
from fairtt.workbook.tree import Tree

Costs = dict[tuple[int, bool], int]  # by period, and whether it is hard-closed
_UNGROUPED = "students without a group"


def with_ungrouped(grid: Grid) -> Grid:
    """A last curriculum, which is no party, takes what is closed to all groups for the others."""
    name = NewNames(grid.curricula_named).like(_UNGROUPED)
    labels = grid.labels._replace(within=grid.labels.within and (*grid.labels.within, ()))
    return replace(grid, curricula=(*grid.curricula, Group(name, ())), labels=labels)


class Parties:
    def __init__(
        self, grid: Grid, tree: Tree, sectioning: Sectioning, students: list[ListedStudent]
    ) -> None:
        self.grid = grid
        self.tree = tree
        self.students = students
        self.all = [Party(Role.STUDENT, one.name, 1, self._within(one.groups)) for one in students]
        self.rows: list[Sequence[int]] = [sorted(one.attends) for one in students]  # per attendee
        self.of_group: list[range] = []  # the parties of each of the grid's groups
        self._add_groups(sectioning)
        if students:
            self._add([])  # as in `with_ungrouped`
        for teacher in grid.teachers:
            self._add([Party(Role.TEACHER, teacher.name)])

    def _within(self, groups: Groups) -> tuple[str, ...]:
        above = (name for group in groups for name in self.tree.ancestors[group])
        return tuple(dict.fromkeys((*groups, *above)))

    def _add(self, parties: list[Party]) -> None:
        self.of_group.append(range(len(self.all), len(self.all) + len(parties)))
        self.all += parties

    def _add_groups(self, sectioning: Sectioning) -> None:
        curricula = sectioning.curricula
        rows: list[list[int]] = [[] for _ in curricula]
        for row, plan in enumerate(sectioning.plans):
            for at in plan.groups:
                rows[at].append(row)
        new_names = NewNames([*self.grid.curricula_named, *(one.name for one in self.students)])
        for group, sizes, own in zip(curricula, sectioning.parts.of, rows, strict=True):
            if not own and group.leaf in self.tree.only_listed:
                parties = []
            elif len(sizes) == 1:
                parties = [Party(Role.GROUP, group.name, sizes[0], group.within)]
            else:
                within = (group.name, *group.within)
                parties = [
                    Party(Role.GROUP, new_names.like(f"{group.name} part {number}"), size, within)
                    for number, size in enumerate(sizes, 1)
                ]
            self._add(parties)
            self.rows += [own] * len(parties)

    def teachers_of(self, course: int) -> tuple[int, ...]:
        """Of a course of the grid, in the order of the parties."""
        first = len(self.grid.curricula)
        return tuple(self.of_group[at][0] for at in self.grid.groups_of[course] if at >= first)

    def limits(self) -> Iterator[Limit]:
        for limit in self.grid.shapes.limits:
            assert limit.group is not None
            for party in self.of_group[limit.group]:
                yield limit._replace(group=party)

    def closures(self, closures: Sequence[Closure]) -> Iterator[Closure]:
        """Of the grid's closures, those of groups and teachers, for each party that has them."""
        costs: dict[int, Costs] = defaultdict(dict)
        for closure in closures:
            if closure.kind == ClosureKind.GROUP:
                for period in closure.periods:
                    costs[closure.who][period, closure.weight is None] = closure.weight or 0
                for party in self.of_group[closure.who]:
                    yield closure._replace(who=party)
        shared: dict[Groups, list[Closure]] = {}
        for party, student in enumerate(self.students):
            if student.groups not in shared:
                shared[student.groups] = self._of_students(student.groups, costs)
            for closure in shared[student.groups]:
                yield closure._replace(who=party)

    def _of_students(self, groups: Groups, costs: dict[int, Costs]) -> list[Closure]:
        """What holds for all parts and choices of a group. Of two groups, the dearer wish."""
        own: Costs = {}
        for group in groups or [self.grid.curricula[-1].name]:
            first, *others = (costs[at] for at in self.grid.curricula_named[group])
            for when, cost in first.items():
                if all(when in other for other in others):
                    least = min([cost, *(other[when] for other in others)])
                    own[when] = max(least, own.get(when, 0))
        return merged(
            Closure(ClosureKind.GROUP, 0, (period,), cost or None)
            for (period, _), cost in own.items()
        )
