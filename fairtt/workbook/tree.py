"""Which group is a part of which, and how many students each has."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter

from fairtt.core.errors import plural, some, suggestion
from fairtt.tables.cells import Reader, Row
from fairtt.workbook.group_names import GroupNames, Named

MOST_ANCESTORS = 100
MOST_NOTES = 10  # of one kind


class Tree:
    """A group may be a part of several others. The leaves are those that have no parts."""

    def __init__(self, reader: Reader, names: GroupNames) -> None:
        self.reader = reader
        self.rows: dict[str, Row] = {}  # where each group is first named
        self.parents: dict[str, dict[str, None]] = defaultdict(dict)
        self.sizes: dict[str, int] = {}  # as typed
        self.only_listed: set[str] = set()  # the groups that no sheet but Enrolments names
        self._declare(names)
        self._add_undeclared(names)
        self.parts: dict[str, list[str]] = {}
        for name in self.rows:
            for parent in self.parents[name]:
                self.parts.setdefault(parent, []).append(name)
        self.ancestors = self._ancestors()
        self.leaves = [name for name in self.rows if name not in self.parts]
        self.leaves_of: dict[str, list[str]] = defaultdict(list)
        for leaf in self.leaves:
            for name in (leaf, *self.ancestors[leaf]):
                self.leaves_of[name].append(leaf)
        self._compare_sizes()

    def _declare(self, names: GroupNames) -> None:
        entries = names.entries.groups
        for entry, own, parents in zip(entries, names.declared, names.parents, strict=True):
            row = entry.row
            if own.everyone:
                self.reader.doubt(row, f'"{entry.group}" means every group; its row is not used.')
            elif not own.groups:
                self.reader.problem(row, "the group has no name.")
            for name in own.groups:
                self.rows.setdefault(self.reader.name(row, name, "group"), row)
                self.parents[name].update(dict.fromkeys(parents.groups))
            if entry.students and own.groups:
                self._read_size(row, own.groups, entry.students)

    def _read_size(self, row: Row, groups: list[str], text: str) -> None:
        name = groups[0]
        size = self.reader.number(row, text, f"the number of students of {name}")
        if len(groups) > 1:
            cause = f"{text} students can be those of each of {some(groups)}, or of all together."
            self.reader.problem(row, f"{cause} Give each group a row of its own.")
        elif size is not None and self.sizes.setdefault(name, size) != size:
            earlier = f"{self.sizes[name]} in an earlier row"
            self.reader.problem(row, f"{name} has {size} students here, and {earlier}. Keep one.")

    def _add_undeclared(self, names: GroupNames) -> None:
        declared = dict(self.rows)
        entries = names.entries
        in_classes = _first_rows(
            [entry.row for entry in entries.curricula] + [entry.row for entry in entries.courses],
            [*names.of_curricula, *names.of_courses],
        )
        as_parents = _first_rows([entry.row for entry in entries.groups], names.parents)
        of_students = _first_rows([*names.listed.values()], [*names.of_students.values()])
        self._require_known_parents(as_parents, {*declared, *in_classes, *of_students}, names)
        for name, row in (*in_classes.items(), *as_parents.items()):
            self.rows.setdefault(name, row)
        wholes = set(as_parents)
        for name, parents in names.implied.items():
            self.parents[name].update(parents)
            wholes.update(parents)
            for parent in parents:
                self.rows.setdefault(parent, self.rows[name])
        strangers = [name for name in in_classes if name not in declared and name not in wholes]
        if declared and strangers:
            self._remark_on_strangers(strangers, declared)
        self._add_only_listed(of_students)

    def _add_only_listed(self, of_students: dict[str, Row]) -> None:
        only = {name: row for name, row in of_students.items() if name not in self.rows}
        if only:
            hints = "".join(suggestion(name, self.rows) for name in list(only)[:3])
            self.reader.doubt(
                next(iter(only.values())),
                f"no other sheet gives classes to {plural(len(only), 'group')} ({some(only)}), "
                f"whose students attend only what they enrol in, and what is for all.{hints}",
            )
        for name, row in only.items():
            self.only_listed.add(self.reader.name(row, name, "group"))
            self.rows[name] = row

    def _require_known_parents(
        self, parents: dict[str, Row], known: set[str], names: GroupNames
    ) -> None:
        """A name that stands nowhere but once under Part of is most likely a slip."""
        mentions: dict[str, int] = defaultdict(int)
        for own, named in zip(names.declared, names.parents, strict=True):
            for parent in named.groups:
                mentions[parent] += len(own.groups)
        for parent, row in parents.items():
            if parent not in known and mentions[parent] == 1 and parent not in names.implied:
                hint = suggestion(parent, sorted({*known, *parents} - {parent}))
                self.reader.problem(
                    row,
                    f'"{parent}" under Part of is not among the groups.{hint} If it is a group, '
                    "give it a row of its own.",
                )

    def _remark_on_strangers(self, strangers: list[str], declared: Iterable[str]) -> None:
        for name in strangers[:MOST_NOTES]:
            self.reader.doubt(
                self.rows[name],
                f'"{name}" is not in Groups, and is read as a group that shares no student with '
                f"any other.{suggestion(name, declared)} If it is one, give it a row there.",
            )
        if more := strangers[MOST_NOTES:]:
            self.reader.doubt(self.rows[more[0]], f"nor are these in Groups: {some(more)}.")

    def _ancestors(self) -> dict[str, tuple[str, ...]]:
        """Each group's, the nearest first."""
        order: list[str] = []
        try:
            order += TopologicalSorter({n: self.parents[n] for n in self.rows}).static_order()
        except CycleError as error:
            circle = error.args[1][::-1]
            chain = ", which is part of ".join(circle[1:])
            self.reader.problem(
                self.rows[circle[0]],
                f"Part of goes in a circle: {circle[0]} is part of {chain}. Leave it empty for "
                "the largest group.",
            )
            self.reader.finish()
        found: dict[str, tuple[str, ...]] = {}
        for name in order:
            further = (above for parent in self.parents[name] for above in found[parent])
            found[name] = tuple(dict.fromkeys((*self.parents[name], *further)))
            if len(found[name]) > MOST_ANCESTORS:
                cause = f"{name} is a part of more groups than the limit of {MOST_ANCESTORS}."
                self.reader.problem(self.rows[name], cause)
                self.reader.finish()
        return found

    def _compare_sizes(self) -> None:
        for name, size in self.sizes.items():
            if name not in self.parts:
                continue
            summed, is_complete = self.size_of(self.leaves_of[name], below=name)
            figures = (
                f"{name} has {plural(size, 'student')}, and its parts "
                f"({some(self.parts[name])}) have {summed:,}."
            )
            if summed > size:
                self.reader.problem(
                    self.rows[name],
                    f"{figures} Mend the figures. Parts share no student: if these do, make a "
                    "group of each combination, which is part of both.",
                )
            elif summed < size and is_complete:
                remark = f"{figures} A class for all of them gets {plural(size, 'seat')}."
                self.reader.doubt(self.rows[name], remark)

    def size_of(self, leaves: Iterable[str], below: str | None = None) -> tuple[int, bool]:
        """The students of these leaves as far as they are known, and whether all of them are."""
        students, unknown = self.count(leaves, below)
        return students, not unknown

    def count(self, leaves: Iterable[str], below: str | None = None) -> tuple[int, list[str]]:
        """The students of these leaves, and the leaves for which no figure speaks.

        The figure of a whole group goes before those of its parts. With `below`, only the parts
        of that group count.
        """
        left = dict.fromkeys(leaves)
        above = dict.fromkeys(name for leaf in left for name in (*self.ancestors[leaf], leaf))
        sized = [name for name in above if name in self.sizes]
        if below is not None:
            sized = [name for name in sized if below in self.ancestors[name]]
        sized.sort(key=lambda name: (-len(self.leaves_of[name]), len(self.ancestors[name])))
        students = 0
        for name in sized:
            if all(leaf in left for leaf in self.leaves_of[name]):
                students += self.sizes[name]
                for leaf in self.leaves_of[name]:
                    del left[leaf]
        return students, list(left)

    def size_as_named(self, groups: Sequence[str], leaves: Sequence[str]) -> int | None:
        """The sum of the groups' own figures, if each has one and they make up just these leaves.

        A whole may have more students than its listed parts, who do not attend a part's class.
        """
        if not groups or not all(name in self.sizes for name in groups):
            return None
        covered = [leaf for name in groups for leaf in self.leaves_of[name]]
        return (
            sum(self.sizes[name] for name in groups) if sorted(covered) == sorted(leaves) else None
        )

    def leaves_named(self, named: Named) -> list[str]:
        if named.everyone:
            return self.leaves
        return list(dict.fromkeys(leaf for name in named.groups for leaf in self.leaves_of[name]))


def _first_rows(rows: list[Row], named: list[Named]) -> dict[str, Row]:
    first: dict[str, Row] = {}
    for row, own in zip(rows, named, strict=True):
        for name in own.groups:
            first.setdefault(name, row)
    return first
