"""The rules that a FET file's constraints have been turned into so far."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations
from math import comb
from typing import NamedTuple

from fairtt.core.errors import InputError
from fairtt.curriculum.formats.fet.document import Element
from fairtt.shapes.records import Closure, Limit, Relation
from fairtt.shapes.rule_table import RelationKind

MOST_RULES = 500_000  # limits and relations; docs/fet.md gives the figure


class Constraint(NamedTuple):
    element: Element
    kind: str  # its type, without `Constraint`
    percent: float
    weight: int | None


class Asked(NamedTuple):
    """Rooms that a constraint asks for."""

    constraint: Constraint
    rooms: frozenset[int]


class Held:
    def __init__(self, source: str) -> None:
        self.source = source
        self.closures: list[Closure] = []
        self.limits: list[Limit] = []
        self.relations: list[Relation] = []
        self.every_day: set[int] = set()  # groups that may have no empty day
        self.preferred: dict[int, list[Asked]] = defaultdict(list)  # by course
        self.homes: dict[int, list[Asked]] = defaultdict(list)
        self._unheld: dict[int, tuple[bool, str]] = {}  # by the identity of the element

    def leave_out(self, constraint: Constraint, reason: str) -> None:
        element = constraint.element
        self._unheld.setdefault(id(element), (constraint.weight is None, element.tag + reason))

    def left_out(self, hard: bool) -> list[str]:
        """Each type, with its reason and its count."""
        counts = Counter(words for is_hard, words in self._unheld.values() if is_hard == hard)
        return [f"{words} ({count})" for words, count in counts.most_common()]

    def limit(self, constraint: Constraint, limit: Limit) -> None:
        self._require_space(constraint, 1)
        self.limits.append(limit)

    def relate(
        self, constraint: Constraint, courses: Sequence[int], kind: RelationKind, value: int = 0
    ) -> None:
        """Every two of the courses, in their order."""
        self._require_space(constraint, comb(len(courses), 2))
        pairs = combinations(courses, 2)
        self.relations += [Relation(kind, *pair, value, constraint.weight) for pair in pairs]

    def _require_space(self, constraint: Constraint, more: int) -> None:
        if len(self.limits) + len(self.relations) + more > MOST_RULES:
            element = constraint.element
            raise InputError(
                f"{self.source}, line {element.line}: {element.tag} takes the file over the limit "
                f"of {MOST_RULES:,} rules, each on one person or one pair of activities. "
                "Apply it to fewer activities, or make it inactive."
            )
