"""Takes apart a name that is made of others: `Ames with Birk`, `1A+1B`, `1A/B`, `1AB`."""

import re
from collections.abc import Iterator, Mapping

from fairtt.tables.name_words import IDEOGRAPHS, Name, Named, Words

MOST_JOINING_WORDS = 3  # "as well as"
MOST_LETTERS = 8  # of a run such as 1ABC
# A dot, a hyphen or a bracket also stands inside one name, as in `1.2`.
_JOINING_SIGN = re.compile(r"[^\s._()\[\]-]|\s-\s")
# Between parts of names, any other word may be a middle name.
_WITH = ("with", "w", "plus", "mit", "u", "et", "avec", "con", "met", "och", "og", "oraz", "ve")


def members(name: Name, known: Mapping[Words, str], named: Named) -> list[str]:
    """The two or more known names that this one joins, or none."""
    for parts in _readings(name, known, named):
        if len(set(parts)) == len(parts) > 1 and all(part in known for part in parts):
            return [known[part] for part in parts]
    return []


def people(name: Name, users: Mapping[str, list[str]]) -> list[str]:
    """`Ames+Birk` beside `Jo Ames` and `Pat Birk`. `users` has the names that hold each word."""
    words = name.words
    by_sign = len(words) == 2 and _JOINING_SIGN.search(name.gaps[1].replace(",", ""))
    by_word = len(words) == 3 and words[1] in _WITH
    if not (by_sign or by_word):
        return []
    holders = [users[word] for word in (words[0], words[-1])]
    parts = [text for own in holders if len(own) == 2 for text in own if text != name.text]
    return parts if len(set(parts)) == 2 else []


def _readings(name: Name, known: Mapping[Words, str], named: Named) -> Iterator[list[Words]]:
    words = name.words
    for end in range(len(words) - 1, 0, -1):
        if words[:end] in known:
            yield _in_a_row(name, end, known, named)
    for cut in range(1, len(words)):
        if _JOINING_SIGN.search(name.gaps[cut]):
            # Both share their end, and perhaps their start: `Bio/Maths 1`, `1A+B Lab`.
            for size in range(1, min(cut + 1, len(words) - cut)):
                yield [words[:cut] + words[cut + size :], words[: cut - size] + words[cut:]]
    last = words[-1]
    follows_number = len(words) > 1 and words[-2].isdecimal()
    is_in_order = list(last) == sorted(last) and last.upper() in name.text
    is_run = last.isalpha() and 1 < len(last) <= MOST_LETTERS and (follows_number or is_in_order)
    if is_run and named is not Named.TEACHER:
        yield [(*words[:-1], letter) for letter in last]


def _in_a_row(name: Name, end: int, known: Mapping[Words, str], named: Named) -> list[Words]:
    """The name's first `end` words, and each known name that follows."""
    parts = [name.words[:end]]
    while following := _following(name, end, parts[-1], known, named):
        part, end = following
        parts.append(part)
    return parts


def _following(
    name: Name, end: int, previous: Words, known: Mapping[Words, str], named: Named
) -> tuple[Words, int] | None:
    """The next known name and where it ends. It may leave out a start that `previous` has."""
    words = name.words
    for begin in range(end, min(end + MOST_JOINING_WORDS + 1, len(words))):
        # A joining word stands apart, as the A of `1A2` does not, in scripts that have spaces.
        stands_apart = (name.gaps[end] and name.gaps[begin]) or words[end] >= IDEOGRAPHS
        if begin > end and not stands_apart:
            continue
        has_sign = any(map(_JOINING_SIGN.search, name.gaps[end : begin + 1]))
        is_marked = has_sign or begin > end
        for stop in range(len(words), begin, -1):
            piece = words[begin:stop]
            completed = previous[: -len(piece)] + piece
            is_alike = _shape(completed) == _shape(previous)
            if named is Named.TEACHER:
                if piece in known and (is_marked or stop == len(words)):
                    return piece, stop
            elif is_alike and completed in known:
                # With only a space or a dot, `1 2` is the second part of 1.
                if is_marked or (stop == len(words) and not "".join(piece).isdecimal()):
                    return completed, stop
            elif piece in known and (is_marked or len(piece) > 1) and not _is_code(piece):
                return piece, stop
    return None


def _shape(words: Words) -> list[tuple[bool, bool]]:
    return [(word.isdecimal(), word.isdecimal() or len(word) == 1) for word in words]


def _is_code(words: Words) -> bool:
    return len(words) == 1 and (words[0].isdecimal() or len(words[0]) == 1)
