"""Who attends which class: the curricula, from the column Groups and the sheet Curricula."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from fairtt.core.errors import plural, some
from fairtt.tables import limits, names
from fairtt.tables.cells import Reader, Row
from fairtt.tables.names import Known, key
from fairtt.workbook import baskets
from fairtt.workbook.classes import Class
from fairtt.workbook.entries import CurriculumEntry
from fairtt.workbook.group_names import GroupNames, Named
from fairtt.workbook.spelling import NewNames, joints
from fairtt.workbook.tree import Tree

Basket = dict[str, list[int]]  # the classes of each alternative, by its name


class Curriculum(NamedTuple):
    name: str
    row: Row
    classes: list[int]
    within: tuple[str, ...]  # the groups that it is a part of
    leaf: str  # itself, or the group of which it is one choice from the baskets


class Attendance:
    def __init__(
        self, reader: Reader, classes: list[Class], groups: GroupNames, tree: Tree
    ) -> None:
        self.reader = reader
        self.classes = classes
        self.tree = tree
        self.places = 0  # of classes in groups, so far
        self.taken: dict[str, dict[int, None]] = {leaf: {} for leaf in tree.leaves}
        self.baskets: dict[str, dict[str, Basket]] = defaultdict(dict)  # by leaf and name
        self.for_all: set[int] = set()  # the classes whose group is "all"
        self._read_curricula(groups)
        for at, one in enumerate(classes):
            self._attend(one.entry.row, groups.of_courses[one.position], [at])
        self._fill_baskets()
        self._remark_on_idle_groups(groups)

    def _leaves(self, row: Row, named: Named, classes: int) -> list[str]:
        leaves = self.tree.leaves_named(named)
        self._count(row, len(leaves) * classes)
        return leaves

    def _count(self, row: Row, places: int) -> None:
        """Stops before a short file has grown too large to hold."""
        self.places += places
        if self.places > limits.MEMBERSHIPS:
            limit = f"the limit of {limits.MEMBERSHIPS:,}"
            self.reader.problem(row, f"the places of courses in curricula are over {limit}.")
            self.reader.finish()

    def _attend(self, row: Row, named: Named, classes: list[int]) -> None:
        attended = dict.fromkeys(classes)
        if named.everyone:
            self.for_all.update(classes)
        for leaf in self._leaves(row, named, len(classes)):
            self.taken[leaf].update(attended)

    def _read_curricula(self, groups: GroupNames) -> None:
        entries = groups.entries.curricula
        meanings: Basket = defaultdict(list)
        for at, one in enumerate(self.classes if entries else ()):
            for name in dict.fromkeys((one.name, one.origin.course)):
                meanings[name].append(at)
        words = list(meanings)
        known = Known(self.reader, "course", words)
        listed: dict[str, set[int]] = defaultdict(set)
        for entry, named in zip(entries, groups.of_curricula, strict=True):
            if not named.groups and not named.everyone:
                self.reader.problem(entry.row, "the curriculum has no name.")
            required, alternatives = self._courses_in(entry, known)
            for group in named.groups:
                for word in required:
                    if word in listed[group]:
                        remark = f"curriculum {group} lists {words[word]} twice; it counts once."
                        self.reader.doubt(entry.row, remark)
                    listed[group].add(word)
            classes = [at for word in required for at in meanings[words[word]]]
            self._attend(entry.row, named, classes)
            for among in alternatives:
                basket = {words[word]: meanings[words[word]] for word in sorted(among)}
                for leaf in self._leaves(entry.row, named, len(basket)):
                    self.baskets[leaf][" or ".join(basket)] = basket

    def _courses_in(
        self, entry: CurriculumEntry, known: Known
    ) -> tuple[list[int], list[list[int]]]:
        """Those that are taken in any case, and the lists of which one is taken."""
        if (whole := known.exact.get(names.one_line(entry.courses))) is not None:
            return [whole], []
        required = []
        alternatives = []
        for item in names.items(entry.courses):
            if item in known.exact:
                required.append(known.exact[item])
                continue
            if known.find(item) is None:
                item = re.sub(r"(?i)^either\s+(?=.*\sor\s)", "", item)
            between = joints(item, known.split(item))
            found = known.several(entry.row, item)
            if between == {"or"}:
                alternatives.append(found)
            else:
                self._question_list(entry.row, item, between)
                required += found
        return required, alternatives

    def _question_list(self, row: Row, item: str, between: set[str]) -> None:
        how = 'Write "or" between alternatives, and semicolons between all else: A; B or C.'
        if "or" in between:
            cause = f'"{item}" can mean one of all these courses, or some and one of the others.'
            self.reader.problem(row, f"{cause} {how}")
        elif between & {"/", "|"}:
            self.reader.doubt(row, f'"{item}" is read as all of these courses, not one. {how}')

    def _fill_baskets(self) -> None:
        """Moves the classes with a Basket there. Whoever takes a course takes all its rows."""
        origins = [one.origin for one in self.classes]
        spellings: dict[str, str] = {}
        followers: dict[int, str] = {}
        for leaf, taken in self.taken.items():
            basket_of: dict[str, list[str]] = defaultdict(list)  # by course
            for origin in (origins[at] for at in taken if origins[at].basket):
                name = spellings.setdefault(key(origin.basket), origin.basket)
                if name not in basket_of[origin.course]:
                    basket_of[origin.course].append(name)
            for at in [at for at in taken if origins[at].course in basket_of]:
                del taken[at]
                course = origins[at].course
                own = spellings.get(key(origins[at].basket))
                if own is None:
                    followers[at] = basket_of[course][0]
                for name in [own] if own else basket_of[course]:
                    self.baskets[leaf].setdefault(name, {}).setdefault(course, []).append(at)
        if followers:
            at = next(iter(followers))
            self.reader.doubt(
                self.classes[at].entry.row,
                "a row with no Basket is read as in that of its course's other rows: "
                f"{some(f'{self.classes[at].name} in {name}' for at, name in followers.items())}.",
            )
        self._remark_on_idle_baskets(spellings)

    def _remark_on_idle_baskets(self, spellings: dict[str, str]) -> None:
        offered = {
            name for own in self.baskets.values() for name, basket in own.items() if len(basket) > 1
        }
        told = set()
        for one in self.classes:
            name = spellings.get(key(one.origin.basket), one.origin.basket)
            if name and name not in offered and name not in told:
                told.add(name)
                self.reader.doubt(
                    one.entry.row,
                    f'the basket "{name}" is not used: no group has two courses in it. Give '
                    "its alternatives the same Basket, and each a name of its own.",
                )

    def _remark_on_idle_groups(self, groups: GroupNames) -> None:
        listed = {name for named in groups.of_curricula for name in named.groups}
        for named in groups.of_students.values():
            listed.update(self.tree.leaves_named(named))
        idle = [
            leaf
            for leaf, taken in self.taken.items()
            if not taken and leaf not in self.baskets and leaf not in listed
        ]
        if idle:
            remark = f"{plural(len(idle), 'group has', 'groups have')} no class: {some(idle)}."
            self.reader.doubt(self.tree.rows[idle[0]], remark)

    def attendees(self) -> list[list[str]]:
        """The leaves that attend each class, or may choose it."""
        found: list[list[str]] = [[] for _ in self.classes]
        for leaf in self.taken:
            for at in self.offered(leaf):
                found[at].append(leaf)
        return found

    def offered(self, leaf: str) -> set[int]:
        """The classes that it attends, or may choose."""
        own = self.baskets.get(leaf, {}).values()
        choices = (at for basket in own for classes in basket.values() for at in classes)
        return {*self.taken[leaf], *choices}

    def required(self, leaf: str) -> list[int]:
        """The classes that it attends, whatever it chooses."""
        own = self.baskets.get(leaf, {}).values()
        forced = [at for basket in own if len(basket) == 1 for at in min(basket.values())]
        return list(dict.fromkeys((*self.taken[leaf], *forced)))

    def curricula(self) -> Iterator[Curriculum]:
        new_names = NewNames(self.tree.rows)
        self.places = 0
        for leaf in self.taken:
            row = self.tree.rows[leaf]
            above = self.tree.ancestors[leaf]
            own = list(self.baskets.get(leaf, {}).values())
            common = self.required(leaf)
            open_baskets = [list(basket.items()) for basket in own if len(basket) > 1]
            if not open_baskets:
                yield Curriculum(leaf, row, common, above, leaf)
                continue
            for choice in self._choices(leaf, tuple(map(len, open_baskets))):
                picks = dict(basket[at] for basket, at in zip(open_baskets, choice, strict=True))
                chosen = [
                    at
                    for basket, pick in zip(open_baskets, choice, strict=True)
                    for at in basket[pick][1]
                ]
                classes = list(dict.fromkeys((*common, *chosen)))
                self._count(row, len(classes))
                name = new_names.like(f"{leaf} with {' and '.join(picks)}")
                yield Curriculum(name, row, classes, (leaf, *above), leaf)

    def _choices(self, leaf: str, sizes: tuple[int, ...]) -> list[baskets.Choice]:
        if (pairs := baskets.count_pairs(sizes)) > baskets.MOST_PAIRS:
            self.reader.problem(
                self.tree.rows[leaf],
                f"the baskets of {leaf} make {pairs:,} pairs of courses, which is over the limit "
                f"of {baskets.MOST_PAIRS:,}.",
            )
            self.reader.finish()
        return baskets.choices(sizes)

    def baskets_in_words(self) -> tuple[tuple[str, tuple[str, ...], tuple[str, ...]], ...]:
        """Each basket's name, its courses and the groups that choose among just those."""
        choosers: dict[tuple[str, tuple[str, ...]], list[str]] = defaultdict(list)
        for leaf, own in self.baskets.items():
            for name, basket in own.items():
                if len(basket) > 1:
                    choosers[name, tuple(basket)].append(leaf)
        return tuple((*basket, tuple(leaves)) for basket, leaves in choosers.items())
