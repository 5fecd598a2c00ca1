"""Finds names that may stand for others. It only suggests: nothing is merged on a guess.

No name is compared with every other. Each search files the names under keys that like names
share, and looks only within a key.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from enum import Enum, auto
from itertools import chain
from typing import NamedTuple

from fairtt.tables import joined_names, name_words
from fairtt.tables.name_words import Name, Named, Words, labels_agree
from fairtt.tables.names import key
from fairtt.tables.slips import Slip, near_words

CROWD = 30  # so many names under one key have only a frequent word in common
MOST_WORDS = 24
CODE_LETTERS = 2  # a word of at most so many letters is a code, as the A of 1A
# The letters that the longer of two words needs, so that a slip is likelier than two names.
SLIP_LETTERS = {
    Slip.SWAPPED: 3,
    Slip.DOUBLED: 4,
    Slip.CONFUSED: 4,
    Slip.ADDED: 5,
    Slip.CHANGED: 5,
    Slip.FIRST: 7,
}
SPARE_LETTERS = 2  # more of them, where the name is shortened as well
CAPITAL_LETTERS = 6  # in capitals, a shorter word is taken for an abbreviation
_ENDINGS = re.compile(r"o?log(y|ie|ia)|istry|e?matics|s?ics|nomics|ineering|graphy|o?ry|lish")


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

    def beside_tree(self, tied: Collection[str], has_parts: bool) -> "Likeness | None":
        """What is still in doubt, where a tree of groups ties this name to some of the others."""
        if self.sign is Sign.EVERYONE:
            return None if has_parts else self
        if self.sign is Sign.JOINED:
            return None if tied else self
        others = tuple(other for other in self.others if other not in tied)
        return self._replace(others=others) if others else None


def likenesses(texts: Iterable[str], named: Named) -> list[Likeness]:
    """Each pair of names is given once, under the first sign that it shows."""
    names = [name_words.parse(text, named) for text in dict.fromkeys(texts)]
    if len(names) < 2:
        return []
    found = [Likeness(Sign.EVERYONE, n.text, ()) for n in names if name_words.means_everyone(n)]
    index = _Index([name for name in names if 0 < len(name.words) <= MOST_WORDS], named)
    searches = [_joined(index), _same_words(index), _respelled(index), _slips(index)]
    if named is Named.TEACHER:
        searches.append(_shortened(index))
    else:
        searches.append(_abbreviated(index))
    if named is Named.GROUP:
        searches.append(_wholes(index))
    return found + list(_each_pair_once(chain(*searches)))


def _each_pair_once(found: Iterable[Likeness]) -> Iterator[Likeness]:
    told: set[frozenset[str]] = set()
    joined: set[str] = set()
    for sign, text, others in found:
        # Names of one key are merged, or kept apart on purpose, where they are read.
        new = [o for o in others if frozenset((text, o)) not in told and key(o) != key(text)]
        if sign is Sign.JOINED:
            joined.add(text)
        elif sign in (Sign.WHOLE, Sign.SHORT):
            new = [other for other in new if other not in joined]
        if new:
            told.update(frozenset((text, other)) for other in new)
            yield Likeness(sign, text, tuple(new))


class _Index:
    """Names by their words, in any order but that of numbers and codes."""

    def __init__(self, names: list[Name], named: Named) -> None:
        self.names = names
        self.named = named
        self.filed: dict[tuple[Words, Words], list[Name]] = defaultdict(list)
        for name in names:
            self.filed[self.key(name.words)].append(name)
        self.uses = Counter(word for name in names for word in set(name.words))
        self.near: dict[str, list[tuple[str, Slip]]] = defaultdict(list)
        most_uses = 1 if named is Named.TEACHER else 2
        for one, other, slip in near_words(self.uses):
            # Two words that are both in wider use, such as Maria and Mario, are two words.
            if min(self.uses[one], self.uses[other]) <= most_uses:
                self.near[one].append((other, slip))
                self.near[other].append((one, slip))

    def key(self, words: Words) -> tuple[Words, Words]:
        longest_code = 0 if self.named is Named.TEACHER else CODE_LETTERS
        plain = []
        codes = []
        for word in words:
            if len(word) <= longest_code or word.isdecimal():
                codes.append(word)
            else:
                plain.append(word)
        # In `Art 1 Law 2`, each word has a number of its own.
        if sum(map(str.isdecimal, codes)) < 2:
            plain.sort()
        return tuple(plain), tuple(codes)

    def like(self, name: Name, words: Words) -> tuple[str, ...]:
        """The other names that `name` would be, if it had these words."""
        return tuple(
            other.text
            for other in self.filed.get(self.key(words), ())[:CROWD]
            if other is not name and labels_agree(name, other, self.named)
        )

    def mended(self, name: Name, spare: int = 0) -> Iterator[Words]:
        """The name's words with one slip undone, in a word that has `spare` more letters."""
        for at, word in enumerate(name.words):
            for other, slip in self.near.get(word, ()):
                needed = _letters_needed(name, word, slip, self.named) + spare
                if max(len(word), len(other)) >= needed:
                    yield (*name.words[:at], other, *name.words[at + 1 :])


def _joined(index: _Index) -> Iterator[Likeness]:
    known = {name.words: name.text for name in reversed(index.names)}
    users = defaultdict(list)
    for name in index.names if index.named is Named.TEACHER else ():
        for word in name.words:
            users[word].append(name.text)
    for name in index.names:
        parts = joined_names.members(name, known, index.named)
        if not parts and index.named is Named.TEACHER:
            parts = joined_names.people(name, users)
        if parts:
            yield Likeness(Sign.JOINED, name.text, tuple(parts))


def _same_words(index: _Index) -> Iterator[Likeness]:
    for alike in index.filed.values():
        for at, name in enumerate(alike[1:CROWD], 1):
            other = next((o for o in alike[:at] if _may_be_one(name, o, index.named)), None)
            if other is None:
                continue
            if name.words != other.words:
                sign = Sign.ORDER
            else:
                sign = Sign.SPELLING if name.labels == other.labels else Sign.TITLE
            yield Likeness(sign, name.text, (other.text,))


def _may_be_one(name: Name, other: Name, named: Named) -> bool:
    """A sign at the end tells names apart, as in `1A+` and `1A-`; and AB is not BA.

    A question mark or a footnote's sign does not.
    """
    marks = [re.sub(r"^.*[\w.)\]]|[?!*\u2020\u2021 ]", "", one.text) for one in (name, other)]
    has_word = any(len(word) > 1 for word in name.words)
    is_reordered = name.words != other.words
    return labels_agree(name, other, named) and marks[0] == marks[1] and has_word >= is_reordered


def _respelled(index: _Index) -> Iterator[Likeness]:
    for name in index.names:
        for text in sorted(name_words.respelled(name.text)):
            words = name_words.parse(text, index.named).words
            if words != name.words and (others := index.like(name, words)):
                yield Likeness(Sign.SPELLING, name.text, others)


def _slips(index: _Index) -> Iterator[Likeness]:
    for name in index.names:
        for words in index.mended(name):
            yield Likeness(Sign.SLIP, name.text, index.like(name, words))


def _letters_needed(name: Name, word: str, slip: Slip, named: Named) -> int:
    needed = SLIP_LETTERS[slip]
    if named is Named.TEACHER and sum(len(own) > 1 and own.isalpha() for own in name.words) > 1:
        return max(needed - 1, 4)  # the other word agrees too
    if word.upper() in name.text:
        return max(needed, CAPITAL_LETTERS)
    return max(needed, 4) if named is Named.TEACHER else needed


def _abbreviated(index: _Index) -> Iterator[Likeness]:
    """`Bio 1` beside `Biology 1`, but not beside `Biochemistry 1`."""
    for name in index.names:
        for at, word in enumerate(name.words):
            for end in range(CODE_LETTERS + 1, len(word) - 1):
                if word[:end] in index.uses and _ENDINGS.fullmatch(word, end):
                    short = (*name.words[:at], word[:end], *name.words[at + 1 :])
                    yield Likeness(Sign.SHORT, name.text, index.like(name, short))


def _shortened(index: _Index) -> Iterator[Likeness]:
    """`Ames`, `J. Ames` and `Jo Ames` beside `Joan M. Ames`; and `JMA`."""
    filed: dict[tuple[str, str], list[Name]] = defaultdict(list)
    for name in index.names:
        for pair in _words_with_initials(name.words):
            filed[pair].append(name)
        if len(name.words) > 1 and all(word.isalpha() for word in name.words):
            filed["", "".join(word[0] for word in name.words)].append(name)
    for name in index.names:
        words = _with_initials_apart(name)
        if len(words) == 1 and name.text.isupper() and len(filed.get(("", words[0]), ())) == 1:
            yield Likeness(Sign.SHORT, name.text, (filed["", words[0]][0].text,))
        readings = [words, *index.mended(name, SPARE_LETTERS)]
        longer = [other for own in readings for other in _longer(own, filed) if other is not name]
        agreeing = [other.text for other in longer if labels_agree(name, other, index.named)]
        yield Likeness(Sign.SHORT, name.text, tuple(dict.fromkeys(agreeing)))


def _longer(words: Words, filed: Mapping[tuple[str, str], list[Name]]) -> Iterator[Name]:
    for at, word in enumerate(words):
        rest = words[:at] + words[at + 1 :]
        alike = filed.get((word, rest[0][0] if rest else ""), ())
        if len(alike) <= CROWD:
            yield from (other for other in alike if _is_short_for(words, other.words))


def _words_with_initials(words: Words) -> set[tuple[str, str]]:
    """Each full word, alone and with the initial of each other word."""
    pairs = set()
    for at, word in enumerate(words):
        if len(word) > 1 and not word.isdecimal():
            pairs.add((word, ""))
            pairs.update((word, other[0]) for other in words[:at] + words[at + 1 :])
    return pairs


def _with_initials_apart(name: Name) -> Words:
    """`Ames JM` as `Ames J M`."""
    if name.text.isupper():
        return name.words
    words: list[str] = []
    for word in name.words:
        are_initials = len(word) == 2 and word.isalpha() and word.upper() in name.text
        words += word if are_initials and word != word.upper() else [word]
    return tuple(words)


def _is_short_for(short: Words, full: Words) -> bool:
    """Each word starts a word of its own in the full name, and their numbers are the same."""
    left = list(full)
    cut = []
    for word in short:
        if word in left:
            left.remove(word)
        else:
            cut.append(word)
    for word in sorted(cut, key=len, reverse=True):
        whole = next((other for other in left if other.startswith(word)), None)
        # One letter more, as in Daniel and Daniela, is a slip or another name.
        if whole is None or whole.isdecimal() or len(whole) - 1 == len(word) > 1:
            return False
        left.remove(whole)
    return bool(left or cut) and not any(word.isdecimal() for word in left)


def _wholes(index: _Index) -> Iterator[Likeness]:
    """`Bio 1` beside `Bio 1A`; and `Year 1` beside `1A`, and beside `Bio 1`."""
    by_words = {name.words: name for name in reversed(index.names)}
    years: dict[Words, Name] = {
        name.words: name
        for name in index.names
        if len(name.words) == 1 and name.labels & (name_words.YEARS | name_words.EVERYONE)
    }
    parts: dict[str, dict[str, None]] = defaultdict(dict)
    for name in index.names:
        wholes = [by_words.get(name.words[:end]) for end in range(1, len(name.words))]
        plain, codes = index.key(name.words)
        for end in range(1, len(codes)):
            wholes += index.filed.get((plain, codes[:end]), ())[:1]
        wholes.append(years.get(tuple(code for code in codes if code.isdecimal())[:1]))
        for whole in wholes:
            if whole and whole.words != name.words and labels_agree(whole, name, index.named):
                parts[whole.text][name.text] = None
    for text, own in parts.items():
        yield Likeness(Sign.WHOLE, text, tuple(own))
