"""A name as the words that tell it from others, and the words that tell nothing."""

import re
import unicodedata

Words = tuple[str, ...]

# Vowel signs are no letters to `re`, so a word is whatever is neither a digit nor a sign.
_WORD = re.compile(r"\d+|[^\d\s!-@\[-`{-\u00bf\u00d7\u2000-\u2bff\u3001-\u3004\u30fb]+")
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


MEN = _set("mr herr hr monsieur sr senor sig sir pan bay")
WOMEN = _set("mrs ms miss frau fr mme mlle madame sra srta senora dame pani bayan")
TITLES = (MEN | WOMEN) - {"pan", "bay"} | _set(
    "dr dra drs doctor doktor dott dottssa ssa prof profa professor professeur profesor profesora "
    "professore assoc associate asst assist assistant asist lect lecturer conf doc docent doz pd "
    "priv univ dipl ing inz eng mgr mag hab habil phd dphil msc bsc mba md rer nat phil emer "
    "emeritus rev mx \u0434\u043e\u0446 \u043f\u0440\u043e\u0444"
)
YEARS = _set(
    "year yr y grade level stage semester sem jahr jahrgang annee ano anno an anul curso rok "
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
    "the of them one body together years classes cohorts sections student curricula programmes "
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
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b")


def words(name: str) -> Words:
    """Runs of letters and of digits, without case, accents, signs or leading zeros."""
    if not name.isascii():
        name = unicodedata.normalize("NFKD", name.casefold()).translate(_PLAIN)
    found = _WORD.findall(_ORDINAL.sub("", _MARKS.sub("", name.casefold())))
    return tuple(str(int(word)) if word.isdecimal() else word for word in found)


def respelled(name: str) -> set[str]:
    """The name as other keyboards give it: with ue for an umlaut, or a Latin A for a Greek one."""
    if name.isascii():
        return set()
    return {name.casefold().translate(_SPELLED_OUT), name.translate(_LATIN)} - {name}


def in_digits(found: Words) -> Words:
    """`II` and `second` as 2. After a number, as in `5 I`, one letter is a letter."""
    read: list[str] = []
    for word in found:
        is_letter = len(word) == 1 and bool(read) and read[-1].isdecimal()
        read.append(word if is_letter else _NUMBERS.get(word, word))
    return tuple(read)
