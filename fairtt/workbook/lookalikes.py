"""Warns of teachers, groups and rooms that may be others under a second name."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from fairtt.core.errors import plural, some
from fairtt.curriculum.model.instance import Instance
from fairtt.tables import names
from fairtt.tables.cells import Reader, Row
from fairtt.tables.likeness import Likeness, Sign, likenesses
from fairtt.tables.name_words import Named
from fairtt.tables.tables import Table, heading

DIFFERENT_NAMES = "Different names"  # the setting that silences a warning; it may be repeated
MOST_WARNINGS = 30  # for each of teachers, groups and rooms
MOST_NAMED = 4

# The sheets that bring names into being.
_SHEETS = {
    Named.TEACHER: ("Courses",),
    Named.GROUP: ("Courses", "Curricula", "Groups"),
    Named.ROOM: ("Rooms",),
}
_GROUNDS = {
    Sign.TITLE: "only a title or a label differs",
    Sign.ORDER: "only the order differs",
    Sign.SPELLING: "only the way of writing differs",
    Sign.SHORT: "one is short for the other",
    Sign.SLIP: "they are a slip of the keys apart",
}


def warn_of_lookalikes(reader: Reader, instance: Instance, sheets: Mapping[str, Table]) -> None:
    """`instance` must have its labels, which hold the tree of groups."""
    if reader.problems:
        return
    typed = {
        Named.TEACHER: [teacher.name for teacher in instance.teachers],
        Named.GROUP: _typed_groups(instance),
        Named.ROOM: [room.name for room in instance.rooms],
    }
    every = [name for own in typed.values() for name in own]
    different = _Different(reader, _rows(sheets, "Settings"), every)
    for named, own in typed.items():
        found = likenesses(own, named)
        if named is Named.GROUP:
            found = [left for likeness in found if (left := _unexplained(likeness, instance))]
        found = [left for likeness in found if (left := different.remaining(likeness))]
        if found:
            _warn(reader, found, named, _rows(sheets, *_SHEETS[named]))


def _rows(sheets: Mapping[str, Table], *kinds: str) -> list[Row]:
    return [row for kind in kinds if kind in sheets for row in sheets[kind].rows]


def _typed_groups(instance: Instance) -> list[str]:
    """The groups of the tree, without the curricula that stand for choices from baskets."""
    has_baskets = bool(instance.labels.baskets)
    within = instance.labels.within or [()] * len(instance.curricula)
    typed: list[str] = []
    for curriculum, wholes in zip(instance.curricula, within, strict=True):
        is_choice = has_baskets and any(_is_itself(curriculum.name, whole) for whole in wholes)
        typed += wholes if is_choice else [*wholes, curriculum.name]
    return list(dict.fromkeys(typed))


def _unexplained(likeness: Likeness, instance: Instance) -> Likeness | None:
    curricula = instance.curricula_named
    own = set(curricula[likeness.name])
    tied = {other for other in likeness.others if not own.isdisjoint(curricula[other])}
    has_parts = any(not _is_itself(instance.curricula[at].name, likeness.name) for at in own)
    return likeness.beside_tree(tied, has_parts)


def _is_itself(curriculum: str, group: str) -> bool:
    """Whether the curriculum is the group, or the group with one choice from its baskets."""
    return curriculum == group or curriculum.startswith(f"{group} with ")


class _Different:
    """The names that the Settings sheet declares to be what they are."""

    def __init__(self, reader: Reader, settings: list[Row], every: list[str]) -> None:
        self.alone: set[str] = set()
        self.beside: dict[str, set[str]] = defaultdict(set)
        rows = [row for row in settings if heading(row.fields[0]) == heading(DIFFERENT_NAMES)]
        known = names.Known(reader, "name", every if rows else ())
        for row in rows:
            texts = [part for item in names.items(row.fields[1]) for part in known.split(item)]
            listed = set()
            for text in texts:
                if (index := known.find(text)) is None:
                    reader.doubt(row, f'"{text}" is no teacher, group or room, and is not used.')
                else:
                    listed.add(every[index])
            if len(texts) == 1:
                self.alone |= listed
            for name in listed:
                self.beside[name] |= listed

    def remaining(self, likeness: Likeness) -> Likeness | None:
        if likeness.name in self.alone:
            return None
        if likeness.sign is Sign.EVERYONE:
            return None if likeness.name in self.beside else likeness
        others = [
            name for name in likeness.others if name not in self.beside.get(likeness.name, ())
        ]
        if not others:
            return None
        return likeness if likeness.sign is Sign.JOINED else likeness._replace(others=tuple(others))


def _warn(reader: Reader, found: list[Likeness], named: Named, rows: list[Row]) -> None:
    first_rows: dict[str, Row] = {}
    for row in rows:
        for item in _items(row):
            first_rows.setdefault(item, row)
    whole_sheet = Row(rows[0].where.rpartition(",")[0], 0, ())
    for likeness in found[:MOST_WARNINGS]:
        holding = (row for row in rows if any(likeness.name in text for text in row.fields))
        row = first_rows.get(likeness.name) or next(holding, whole_sheet)
        reader.doubt(row, f"{_in_words(likeness, named)} {_how_to_silence(likeness)}")
    if rest := found[MOST_WARNINGS:]:
        reader.doubt(
            whole_sheet,
            f"{plural(len(rest), f'more {named.value}')} may be others: "
            f"{some(likeness.name for likeness in rest)}. Settle those above to see why.",
        )


def _items(row: Row) -> Iterator[str]:
    for text in row.fields:
        yield from names.items(text)


def _in_words(likeness: Likeness, named: Named) -> str:
    noun = named.value
    subject = f'{noun} "{likeness.name}"'
    others = some((f'"{other}"' for other in likeness.others), MOST_NAMED)
    apart = f"It is read as a {noun} of its own, so their classes can clash."
    match likeness.sign:
        case Sign.EVERYONE:
            remedy = f"list the {noun}s with semicolons"
            if named is Named.GROUP:
                remedy = f"write all, or {remedy}"
            return f"{subject} may mean every {noun}. {apart} If it does, {remedy}."
        case Sign.JOINED if named is Named.ROOM:
            remedy = "delete its row, or theirs"
            return f"{subject} may be {others} together. {apart} If it is, {remedy}."
        case Sign.JOINED:
            both = names.listed(likeness.others)
            return f"{subject} may be {others} together. {apart} If it is, write: {both}."
        case Sign.WHOLE:
            return (
                f"{subject} may include {others}. {apart} If it does, give each a row in a Groups "
                f'sheet, with "{likeness.name}" under Part of.'
            )
    remedy = "keep one row" if named is Named.ROOM else "spell them alike"
    return (
        f"{subject} may be the same as {others}: {_GROUNDS[likeness.sign]}. {apart} "
        f"If they are one, {remedy}."
    )


def _how_to_silence(likeness: Likeness) -> str:
    listed = [likeness.name, *likeness.others] if len(likeness.others) == 1 else [likeness.name]
    return f"If not, add to the Settings sheet the row {DIFFERENT_NAMES} | {names.listed(listed)}"
