"""Finds names that may stand for others. It only suggests: nothing is merged on a guess.

No name is compared with every other. Each search files the names under keys that like names
share, and looks only within a key.
"""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from fairtt.tables import name_words
from fairtt.tables.name_words import Words
from fairtt.tables.names import key

CROWD = 40  # so many names under one key have nothing in common but a frequent word
MOST_WORDS = 24
MOST_JOINING_WORDS = 3  # "as well as"


class Named(Enum):
    TEACHER = "teacher"
    GROUP = "group"
    ROOM = "room"


class Sign(Enum):
    """What makes a name look like others."""

    EVERYONE = auto()
    JOINED = auto()
    WHOLE = auto()  # a year beside its subgroups
    TITLE = auto()
    ORDER = auto()
    SPELLING = auto()
    SHORT = auto()
    SLIP = auto()


class Likeness(NamedTuple):
    sign: Sign
    name: str
    others: tuple[str, ...]


class _Name(NamedTuple):
    text: str
    words: Words  # without the labels
    labels: frozenset[str]  # titles, and words such as "room" and "year"


_LABELS = {
    Named.TEACHER: name_words.TITLES,
    Named.GROUP: name_words.YEARS | name_words.GROUPS | name_words.EVERYONE,
    Named.ROOM: name_words.ROOMS,
}


def likenesses(texts: Iterable[str], named: Named) -> list[Likeness]:
    """Each pair of names is given once, under the first sign that it shows."""
    names = [_parsed(text, named) for text in dict.fromkeys(texts)]
    found = [Likeness(Sign.EVERYONE, name.text, ()) for name in names if _is_everyone(name.text)]
    found *= len(names) > 1
    names = [name for name in names if 0 < len(name.words) <= MOST_WORDS]
    searches = [_joined(names), _same_words(names, named)]
    told: set[frozenset[str]] = set()
    for search in searches:
        for sign, text, others in search:
            # Names of one key are merged, or kept apart on purpose, where they are read.
            new = [o for o in others if frozenset((text, o)) not in told and key(o) != key(text)]
            told.update(frozenset((text, other)) for other in new)
            if new:
                found.append(Likeness(sign, text, tuple(new)))
    return found


def _parsed(text: str, named: Named) -> _Name:
    words = name_words.words(text)
    if named is not Named.TEACHER:
        words = name_words.in_digits(words)
    labels = _LABELS[named].intersection(words)
    telling = tuple(word for word in words if word not in labels)
    return _Name(text, telling, labels) if telling else _Name(text, words, frozenset())


def _is_everyone(text: str) -> bool:
    rest = set(name_words.words(text)) - name_words.CROWDS
    return text == "*" or (bool(rest) and rest <= name_words.EVERYONE)


def _joined(names: list[_Name]) -> Iterator[Likeness]:
    known = {name.words: name.text for name in names}
    for name in names:
        for end in range(1, len(name.words)):
            for begin in range(end, end + MOST_JOINING_WORDS + 1):
                if name.words[:end] in known and name.words[begin:] in known:
                    parts = known[name.words[:end]], known[name.words[begin:]]
                    yield Likeness(Sign.JOINED, name.text, parts)


def _same_words(names: list[_Name], named: Named) -> Iterator[Likeness]:
    first: dict[Words, _Name] = {}
    for name in names:
        other = first.setdefault(name.words, name)
        if other is not name:
            yield Likeness(Sign.TITLE, name.text, (other.text,))
