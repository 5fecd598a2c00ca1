"""A name as the words that tell it from others, and the words that tell nothing."""

import re
import unicodedata
from enum import Enum
from typing import NamedTuple

Words = tuple[str, ...]
IDEOGRAPHS = "\u2e80"  # from here on, a character is a word or a syllable


class Named(Enum):
    TEACHER = "teacher"
    GROUP = "group"
    ROOM = "room"


class Name(NamedTuple):
    text: str
    words: Words  # runs of letters or digits, without case, accents and labels
    gaps: Words  # the spaces and signs before each word
    labels: frozenset[str]  # titles, and words such as "room" and "year"


# Vowel signs are no letters to `re`, so a word is whatever is neither a digit nor a sign.
_WORD = re.compile(r"(\d+|[a-z]+|[^a-z\d\s!-@\[-`{-\u00bf\u00d7\u2000-\u2bff\u3001-\u3004\u30fb]+)")
_MARKS = re.compile("[\u0300-\u036f\u064b-\u0655\u0640'\u2019]")
# Letters that a keyboard without them replaces, and that Unicode does not take apart.
_PLAIN = str.maketrans({
    "\u00f8": "o", "\u0142": "l", "\u0131": "i", "\u0111": "d", "\u00f0": "d", "\u00e6": "ae",
    "\u0153": "oe", "\u00fe": "th", "\u0649": "\u064a", "\u0629": "\u0647",
})  # fmt: skip
# Cyrillic and Greek capitals that look like Latin ones.
_LATIN = str.maketrans(
    "\u0410\u0412\u0415\u041a\u041c\u041d\u041e\u0420\u0421\u0422\u0425"
    "\u0391\u0392\u0395\u0396\u0397\u0399\u039a\u039c\u039d\u039f\u03a1\u03a4\u03a7",
    "ABEKMHOPCTXABEZHIKMNOPTX",
)
_SPELLED_OUT = str.maketrans(
    {"\u00e4": "ae", "\u00f6": "oe", "\u00fc": "ue", "\u00f8": "oe", "\u00e5": "aa"}
)


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


MEN = _set("mr herr hr monsieur senor sig sir")
WOMEN = _set("mrs ms miss frau fr mme mlle madame sra srta senora dame pani bayan")
TITLES = MEN | WOMEN | _set(
    "dr dra drs doctor doktor dott dottssa ssa prof profa professor professeur profesor profesora "
    "professore assoc associate asst assist assistant asist lect lecturer conf doc docent doz pd "
    "priv univ dipl ing inz eng mgr mag hab habil phd dphil msc bsc mba md emer emeritus rev mx "
    "\u0434\u043e\u0446 \u043f\u0440\u043e\u0444"
)  # fmt: skip
YEARS = _set(
    "year years yr y grade level stage semester sem jahr jahrgang annee ano anno an anul curso rok "
    "\u043a\u0443\u0440\u0441"
)
GROUPS = _set(
    "group groups grp gr class cohort section students gruppe klasse groupe classe grupo gruppo "
    "grupa \u0433\u0440\u0443\u043f\u043f\u0430"
)
ROOMS = _set("room rm r classroom raum salle sala aula zaal the no nr \u0430\u0443\u0434")
EVERYONE = _set(
    "all everyone everybody every each whole entire both common plenary alle allen gesamt beide "
    "tous toutes tout todos todas todo ambos tutti tutte iedereen alla kaikki wszyscy wszystkie "
    "toti toate vsichni mindenki hepsi tumu semua \u0432\u0441\u0435 \u0432\u0441\u0456 "
    "\u03bf\u03bb\u03bf\u03b9 \u0627\u0644\u0643\u0644 \u0627\u0644\u062c\u0645\u064a\u0639 "
    "\u5168\u90e8 \u5168\u4f53 \u5168\u54e1"
)
# What may stand beside a word for everyone.
CROWDS = YEARS | GROUPS | _set(
    "the of them together classes cohorts sections student curricula programmes "
    "programs subgroups school faculty department college staff teachers lecturers tutors rooms "
    "gruppen klassen studierenden studenten les groupes etudiants los las os grupos alumnos i gli "
    "gruppi studenti grupy \u0433\u0440\u0443\u043f\u043f\u044b"
)  # fmt: skip
_NUMBERS = {
    word: str(number)
    for series in (
        "i ii iii iv v vi vii viii ix x xi xii",
        "one two three four five six",
        "first second third fourth fifth sixth",
    )
    for number, word in enumerate(series.split(), 1)
}
_LABELS = {Named.TEACHER: TITLES, Named.GROUP: YEARS | GROUPS | EVERYONE, Named.ROOM: ROOMS}
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
_DEGREE = re.compile(r"(?<=dr)\.? ?(rer\. ?\w+|phil|med|sc|techn|jur)\.")
_INNER_CAPITAL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_ROMAN_AND_LETTER = re.compile(r"\b(I{1,3}|IV|VI{0,3}|IX|XI{0,2})(?=[A-Fa-f]\b)")
_LETTER_FOR_ZERO = re.compile(r"(?<=\d)[oO](?=\d)")


def parse(text: str, named: Named) -> Name:
    is_person = named is Named.TEACHER
    spaced = _INNER_CAPITAL.sub(" ", text)
    if not is_person:
        spaced = _ROMAN_AND_LETTER.sub(r"\1 ", spaced)
    pieces = _WORD.split(_folded(spaced))
    words = [word.lstrip("0") or "0" for word in pieces[1::2]]
    gaps = pieces[:-1:2]
    if not is_person:
        words = _in_digits(words)
    labels = [at for at in range(len(words)) if _is_label(words, at, named)]
    are_initials = is_person and text.isupper() and all(len(word) <= 2 for word in words)
    if len(labels) == len(words) or are_initials:
        labels = []
    taken = set()
    for at in reversed(labels):
        taken.add(words.pop(at))
        gap = gaps.pop(at)
        if at < len(gaps):
            gaps[at] = gap + gaps[at]
    return Name(text, tuple(words), tuple(gaps), frozenset(taken))


def _folded(text: str) -> str:
    text = text.casefold()
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text).translate(_PLAIN)
    for pattern in (_MARKS, _ORDINAL, _DEGREE):
        text = pattern.sub("", text)
    return text


def _in_digits(words: list[str]) -> list[str]:
    """`II` and `second` as 2. After a number, as in `5 I`, one letter is a letter."""
    read: list[str] = []
    for word in words:
        is_letter = len(word) == 1 and bool(read) and read[-1].isdecimal()
        read.append(word if is_letter else _NUMBERS.get(word, word))
    return read


def _is_label(words: list[str], at: int, named: Named) -> bool:
    """One letter is a label only where it opens a number: in `Y1`, and not in `1Y`."""
    if words[at] not in _LABELS[named]:
        return False
    return len(words[at]) > 1 or (at == 0 and len(words) > 1 and words[1].isdecimal())


def respelled(text: str) -> set[str]:
    """As other hands type it: ue for an umlaut, a Latin A for a Greek one, 101 for 1O1."""
    spellings = {_LETTER_FOR_ZERO.sub("0", text)}
    if not text.isascii():
        spellings |= {text.casefold().translate(_SPELLED_OUT), text.translate(_LATIN)}
    return spellings - {text, text.casefold()}


def means_everyone(name: Name) -> bool:
    rest = {*name.words, *name.labels} - CROWDS
    return name.text == "*" or (bool(rest) and rest <= EVERYONE)


def labels_agree(one: Name, other: Name, named: Named) -> bool:
    """Mr Ames is not Ms Ames, nor Year 1 Group 1, nor Lecturer 1 Assistant 1."""
    if not one.labels or not other.labels or named is Named.ROOM:
        return True
    if named is Named.TEACHER and any(len(word) > 1 and word.isalpha() for word in one.words):
        both = one.labels | other.labels
        return not (both & MEN and both & WOMEN)
    initials = [{label[0] for label in name.labels - EVERYONE} for name in (one, other)]
    return initials[0] <= initials[1] or initials[1] <= initials[0]
