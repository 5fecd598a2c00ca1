"""Words that are one slip of the keys apart."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from itertools import combinations, pairwise

from fairtt.tables.name_words import IDEOGRAPHS

SHORTEST = 3
LONGEST = 30
SERIES = 4  # so many words that differ in one letter were made to differ
_KEY_ROWS = ("qwertyuiop", "asdfghjkl", "zxcvbnm")
_CONFUSED = {
    frozenset(pair)
    for pair in (
        *(pair for row in _KEY_ROWS for pair in pairwise(row)),
        *("ck", "cs", "sz", "iy", "ij", "uv", "vw", "fv", "dt", "kq"),  # by their sound
    )
}


class Slip(Enum):
    SWAPPED = auto()  # two neighbouring letters
    DOUBLED = auto()
    CONFUSED = auto()  # a letter for its neighbour on the keyboard, or for one of like sound
    CHANGED = auto()
    ADDED = auto()
    FIRST = auto()  # the first letter is changed or added, which a typist seldom overlooks


def near_words(words: Iterable[str]) -> Iterator[tuple[str, str, Slip]]:
    """Two such words are equal once each has lost at most one letter, so those are the keys."""
    filed: dict[str, list[str]] = defaultdict(list)
    for word in words:
        if SHORTEST <= len(word) <= LONGEST and not word.isdecimal() and word[0] < IDEOGRAPHS:
            for rest in {word, *(word[:at] + word[at + 1 :] for at in range(len(word)))}:
                filed[rest].append(word)
    pairs = {
        pair for alike in filed.values() if len(alike) <= SERIES for pair in combinations(alike, 2)
    }
    for one, other in sorted(pairs):
        if slip := slip_between(one, other):
            yield one, other, slip


def slip_between(one: str, other: str) -> Slip | None:
    short, long = sorted((one, other), key=len)
    at = next((at for at, letter in enumerate(short) if letter != long[at]), len(short))
    if len(short) < len(long):
        if short[at:] != long[at + 1 :]:
            return None
        if at == 0:
            return Slip.FIRST
        return Slip.DOUBLED if long[at] == long[at - 1] else Slip.ADDED
    if short[at + 1 :] == long[at + 1 :]:
        if at == 0:
            return Slip.FIRST
        return Slip.CONFUSED if {short[at], long[at]} in _CONFUSED else Slip.CHANGED
    swapped = short[:at] + short[at + 1] + short[at] + short[at + 2 :]
    return Slip.SWAPPED if swapped == long else None
