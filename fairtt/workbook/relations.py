"""The Relations sheet: how the lectures of courses lie to each other.

A name stands for all the rows of its course, so a relation between two names holds between each
row of one and each row of the other, and one within a name holds between any two of its lectures.
Nobody attends two sections of one row, so a rule for a student's lectures does not tie those.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, pairwise, product

from fairtt.core.errors import some
from fairtt.shapes.records import Relation
from fairtt.shapes.rule_table import RELATIONS, RelationKind
from fairtt.tables.cells import Row, whole_number
from fairtt.tables.clock import UnclearError
from fairtt.tables.names import key
from fairtt.tables.tables import Table
from fairtt.tables.weekdays import weekdays_of
from fairtt.workbook.limits import hint_among, value_of
from fairtt.workbook.mentions import Mention, Mentions, weight_of
from fairtt.workbook.words import (
    PARAPHRASES,
    RELATION_NAMES,
    RELATION_WORDS,
    TWO_READINGS,
    Paraphrase,
    gist,
    spellings,
)

MOST_PAIRS = 50_000  # of courses, in one row
_IN_ORDER = frozenset(kind for kind in RelationKind if "before" in kind)
_ONE_BLOCK = Paraphrase("", "", (RelationKind.DIRECTLY_BEFORE,))


def read_relations(table: Table, mentions: Mentions) -> list[Relation]:
    found: list[Relation] = []
    for row in table.rows:
        try:
            found += _RelationRow(row, mentions).relations()
        except UnclearError as cause:
            mentions.reader.problem(row, str(cause))
    _note_missing_days(table, found, mentions)
    return sorted(found, key=lambda relation: (*relation[:4], relation.weight or 0))


def _note_missing_days(table: Table, found: list[Relation], mentions: Mentions) -> None:
    names = mentions.instance.day_names or ()
    counts_days = any(
        (one.kind == RelationKind.DAYS_APART and one.value > 1)
        or (one.kind == RelationKind.AT_MOST_DAYS_APART and one.value > 0)
        for one in found
    )
    weekdays = weekdays_of(list(names)) if counts_days else ()
    for day, (weekday, following) in enumerate(pairwise(weekdays or ())):
        if (following - weekday) % 7 > 1:
            mentions.reader.doubt(
                table.rows[0],
                f"days apart are counted in the days of Week, so {names[day + 1]} is one day after "
                f"{names[day]}. To count by the calendar, list every day in Week, and close the "
                "free ones in Unavailability.",
            )
            return


class _RelationRow:
    def __init__(self, row: Row, mentions: Mentions) -> None:
        self.row = row
        self.instance = mentions.instance
        self.reader = mentions.reader
        self.names = mentions.courses
        self.classes = mentions.classes
        self.are_parallel = mentions.are_parallel
        self.course, self.text, self.other, self.number, weight = row.fields
        self.weight = weight_of(self.reader, row, weight)
        self.ones = self.names.each(row, self.course)
        self.others = self.names.each(row, self.other)

    def relations(self) -> list[Relation]:
        wording = _wording(self.text)
        value = self._value(wording)
        if not self.course:
            raise UnclearError(
                "Course is empty. Name a course, even if it is that of the row above."
            )
        found: list[Relation] = []
        for one, other in self._named_pairs(wording):
            if wording.is_reversed:
                one, other = other, one
            is_block = one == other and wording == PARAPHRASES["back to back"]
            for kind in _ONE_BLOCK.kinds if is_block else wording.kinds:
                pairs = self._among(kind, one) if one == other else self._between(kind, one, other)
                for pair in pairs:
                    found.append(Relation(kind, *pair, value, self.weight))
                    if len(found) > MOST_PAIRS:
                        raise UnclearError(f"this is over the limit of {MOST_PAIRS:,} pairs a row.")
        if gist(self.text).words == ("consecutive",) and not all(one.own for one in found):
            self.reader.doubt(
                self.row,
                f'"{self.text}" is read as "directly before": the courses come in the order in '
                'which they are named. Write that, or "back to back" for either order.',
            )
        return list(dict.fromkeys(found))

    def _value(self, wording: Paraphrase) -> int:
        kind = wording.kinds[0]
        least = RELATIONS[kind].least_value
        if least is not None and wording.value is None:
            what = f'the value of "{kind}"'
            return value_of(self.reader, self.row, self.text, self.number, what, least) or 0
        if self.number and (wording.value != 1 or whole_number(self.number) != 1):
            raise UnclearError(
                f'"{self.text}" takes no Value. Was "{self.number}" meant as the Weight?'
            )
        if gist(self.text).numbers not in ((), (1,) if wording.value else ()):
            raise UnclearError(_unknown(self.text))
        return wording.value or 0

    def _named_pairs(self, wording: Paraphrase) -> Iterator[tuple[Mention, Mention]]:
        """Of names. One that is paired with itself stands for its own lectures."""
        if self.other and self.names.is_all(self.other) and self.names.is_all(self.course):
            raise UnclearError("name a course under Course or Other; both say all.")
        if self.other:
            yield from product(self.ones, self.others)
        elif self.names.is_all(self.course):
            yield from self._every_course(wording)
        elif len(self.ones) == 1:
            yield self.ones[0], self.ones[0]
        elif _IN_ORDER.intersection(wording.kinds) or len(wording.kinds) > 1:
            yield from pairwise(self.ones)
        else:
            relation = RELATIONS[wording.kinds[0]]
            repeated = [one.name for one in self.ones if self._lectures(one) > 1]
            if repeated and relation.among_own and not relation.is_conflict:
                self.reader.doubt(
                    self.row,
                    f'"{self.text}" is read as holding between the courses of this list, and not '
                    f"among the lectures of {some(repeated)}. For that, give each a row of its "
                    "own. For this, you can also name the second course under Other.",
                )
            yield from combinations(self.ones, 2)

    def _every_course(self, wording: Paraphrase) -> Iterator[tuple[Mention, Mention]]:
        relation = RELATIONS[wording.kinds[0]]
        if relation.is_conflict or not relation.among_own:
            raise UnclearError(f'"{self.text}" needs another course under Other.')
        named = self.instance.labels.origins
        names = [origin.course for origin in named] or [c.name for c in self.instance.courses]
        for name in dict.fromkeys(names):
            mention = Mention(name, self.instance.courses_named[name])
            if self._lectures(mention) > 1:
                yield mention, mention

    def _lectures(self, mention: Mention) -> int:
        """Of one section of each of its rows."""
        first = self._of_first_sections(mention.places)
        return sum(self.instance.courses[course].lectures for course in first)

    def _of_first_sections(self, courses: Sequence[int]) -> list[int]:
        first: dict[int, int] = {}
        return [
            course
            for course in courses
            if first.setdefault(self.classes[course].position, self.classes[course].section)
            == self.classes[course].section
        ]

    def _among(self, kind: RelationKind, one: Mention) -> Iterator[tuple[int, int]]:
        relation = RELATIONS[kind]
        courses = one.places
        if len(courses) == 1:
            if not relation.among_own:
                raise UnclearError(f'"{self.text}" needs another course under Other.')
            if self._lectures(one) < 2 or relation.is_conflict:
                self.reader.doubt(
                    self.row, f'"{self.text}" among the lectures of {one.name} always holds.'
                )
            yield courses[0], courses[0]
            return
        is_within_sections = (
            relation.among_own and not relation.is_conflict and self._lectures(one) > 1
        )
        rows = self._of_first_sections(courses) if is_within_sections else courses
        if kind in _IN_ORDER and len(rows) > 1:
            raise UnclearError(
                f'"{self.text}" does not say which row of {one.name} comes first. Name one under '
                f"Course and one under Other: {self._rows(courses)}."
            )
        for pair in combinations(courses, 2):
            if not (is_within_sections and self.are_parallel(*pair)):
                yield pair
        if relation.among_own and not relation.is_conflict:
            yield from ((at, at) for at in courses if self.instance.courses[at].lectures > 1)

    def _between(
        self, kind: RelationKind, one: Mention, other: Mention
    ) -> Iterator[tuple[int, int]]:
        if RELATIONS[kind].binds and self.weight is None:
            self._require_partners(one, other)
            self._require_partners(other, one)
        return (pair for pair in product(one.places, other.places) if pair[0] != pair[1])

    def _require_partners(self, one: Mention, other: Mention) -> None:
        """Rows that cannot be held at once cannot all be tied to the same lecture."""
        if len(one.places) == 1:
            return
        courses = self.instance.courses
        partners = min(courses[at].lectures for at in other.places)
        needed: dict[int, int] = {}
        attended = set(self._of_first_sections(one.places))
        for course in (at for at in one.places if at not in other.places):
            for group in self.instance.groups_of[course]:
                if group < len(self.instance.curricula) and course not in attended:
                    continue
                needed[group] = needed.get(group, 0) + min(courses[course].lectures, partners)
                if needed[group] > partners:
                    raise UnclearError(
                        f'"{one.name}" can mean all of its rows, or one of them. "{self.text}" '
                        f"cannot hold for all, since they share {self.instance.groups[group]}. "
                        f"Name the one that is meant: {self._rows(one.places)}."
                    )

    def _rows(self, courses: Sequence[int]) -> str:
        return some(f'"{self.instance.courses[course].name}"' for course in courses)


@cache
def _wordings() -> dict[tuple[str, ...], Paraphrase]:
    found = {}
    for kind in RelationKind:
        for spelling in spellings(kind.value, RELATION_WORDS.get(kind)):
            found[gist(spelling).words] = Paraphrase("", "", (kind,))
    for name, paraphrase in PARAPHRASES.items():
        for spelling in spellings(name, paraphrase):
            found[gist(spelling).words] = paraphrase
    return found


def _wording(text: str) -> Paraphrase:
    for kind in RelationKind:
        if key(kind) == key(text):
            return Paraphrase("", "", (kind,))
    words = gist(text).words
    if words in _wordings():
        return _wordings()[words]
    for unclear, (one, other) in TWO_READINGS.items():
        if gist(unclear).words == words:
            raise UnclearError(f'"{text}" can mean "{one}" or "{other}". Write one of these.')
    raise UnclearError(_unknown(text))


def _unknown(text: str) -> str:
    hint = hint_among(text, RELATION_NAMES)
    return f'"{text}" is not a relation.{hint} They are: {", ".join(RELATION_NAMES)}.'
