"""What a cell means when it names courses, groups, teachers or rooms that other sheets define."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from fairtt.core.errors import plural
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.rules import MAX_WEIGHT
from fairtt.tables.cells import Reader, Row
from fairtt.tables.names import Known, key, means_all
from fairtt.workbook.classes import Class, marked

_HARD = ("hard", "must", "required", "mandatory", "compulsory", "strict")


class Mention(NamedTuple):
    """One name in a cell."""

    name: str
    places: tuple[int, ...]  # in the instance's courses, groups or rooms


class Names:
    """Names of one kind, each of which may stand for several places."""

    def __init__(
        self,
        reader: Reader,
        what: str,
        places: Mapping[str, tuple[int, ...]],
        plural: str = "",
        words_after_all: tuple[str, ...] = (),
    ) -> None:
        self.known = Known(reader, what, places, plural)
        self.mentions = [Mention(*entry) for entry in places.items()]
        self.words_after_all = words_after_all

    @cached_property
    def everyone(self) -> Mention:
        places = {place for mention in self.mentions for place in mention.places}
        return Mention(f"all {self.known.many}", tuple(sorted(places)))

    def has(self, text: str) -> bool:
        return self.known.find(text) is not None

    def is_all(self, text: str) -> bool:
        return text not in self.known.exact and means_all(text, *self.words_after_all)

    def each(self, row: Row, text: str) -> list[Mention]:
        """The names of a list. One that is unknown is a problem."""
        if self.is_all(text):
            return [self.everyone]
        return [self.mentions[at] for at in self.known.several(row, text)]

    def places(self, row: Row, text: str) -> list[int]:
        mentions = self.each(row, text)
        return list(dict.fromkeys(place for mention in mentions for place in mention.places))


class Mentions:
    """An instance's names. Those of curricula and teachers give places in `Instance.groups`."""

    def __init__(self, instance: Instance, reader: Reader, classes: Sequence[Class]) -> None:
        self.instance = instance
        self.reader = reader
        self.classes = classes  # for each of the instance's courses

    @cached_property
    def courses(self) -> Names:
        return course_names(self.reader, self.instance.courses_named, self.classes)

    def are_parallel(self, one: int, other: int) -> bool:
        """Whether two courses of the instance are of different sections of one row."""
        first = self.classes[one]
        second = self.classes[other]
        return first.position == second.position and first.section != second.section

    @cached_property
    def rooms(self) -> Names:
        places = {room.name: (at,) for at, room in enumerate(self.instance.rooms)}
        return Names(self.reader, "room", places, words_after_all=("room", "group"))

    @cached_property
    def teachers(self) -> Names:
        first = len(self.instance.curricula)
        places = {group.name: (at,) for at, group in enumerate(self.instance.teachers, first)}
        words = ("teac", "group", "staff", "lecturer", "instructor")
        return Names(self.reader, "teacher", places, words_after_all=words)

    @cached_property
    def curricula(self) -> Names:
        words = ("curr", "group", "student", "year", "cohort")
        return Names(self.reader, "curriculum", self.instance.curricula_named, "curricula", words)

    @cached_property
    def _groups(self) -> Names:
        places = dict([*self.teachers.mentions, *self.curricula.mentions])
        return Names(self.reader, "name", places, "teachers or curricula")

    def either(self, row: Row, text: str) -> list[int]:
        """Of a column that names teachers and curricula alike."""
        if not text:
            return []
        kinds = (self.curricula, self.teachers)
        if not any(names.has(text) for names in kinds):
            meant = [names for names in kinds if names.is_all(text)]
            if "group" in text.casefold():
                meant = meant[:1]
            if meant:
                return [place for names in meant for place in names.everyone.places]
        mentions = self._groups.each(row, text)
        for name in dict.fromkeys([text, *(mention.name for mention in mentions)]):
            if all(names.has(name) for names in kinds):
                cause = (
                    f'"{name}" is a teacher and a curriculum. Use a column Teacher or Curriculum.'
                )
                self.reader.problem(row, cause)
                return []
        return [place for mention in mentions for place in mention.places]


def is_hard(text: str) -> bool:
    return text.casefold() in _HARD


def weight_of(reader: Reader, row: Row, text: str) -> int | None:
    """None for a hard rule."""
    if not text or is_hard(text):
        return None
    return reader.number(row, text, "the weight (empty for a hard rule)", 1, MAX_WEIGHT)


def course_names(
    reader: Reader, own: Mapping[str, tuple[int, ...]], classes: Sequence[Class]
) -> Names:
    """Their `own`, and those that pick some rows of a course, as `Algebra (Lab)` does."""
    names = dict(own)
    picked: dict[str, list[int]] = defaultdict(list)
    has_origins = any(any(one.origin[1:]) or one.name != one.origin.course for one in classes)
    for course, one in enumerate(classes if has_origins else ()):
        for name in _narrower_names(one):
            picked[name].append(course)
    spellings = {key(name): name for name in names} if picked else {}
    for name, courses in picked.items():
        spelling = spellings.setdefault(key(name), name)
        # Another course may really be called "Algebra lab", and then keeps its name.
        if set(names.get(spelling, ())) <= set(courses):
            names[spelling] = tuple(dict.fromkeys(courses))
    return Names(reader, "course", names, words_after_all=("c",))


def _narrower_names(one: Class) -> Iterator[str]:
    origin = one.origin
    marks: list[tuple[str, ...]] = []
    if origin.type:
        marks += [(origin.type,), (f"{origin.type}s",)]
    for group in origin.groups:
        marks.append((group,))
        if origin.type:
            marks.append((origin.type, group))
    if one.entry.weeks in one.marks:
        marks.append((one.entry.weeks,))
    if one.section:
        marks += [one.marks] * bool(one.marks)
        marks += [(*own, f"section {one.section}") for own in [(), *marks]]
        if one.is_part:
            marks.append((*one.marks, plural(one.duration, "slot")))
    return (marked(origin.course, own) for own in marks)
