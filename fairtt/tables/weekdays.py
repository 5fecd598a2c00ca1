"""Which weekday a name stands for, in any of the languages that Babel is asked about."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise, permutations, product

from fairtt.tables.names import key

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_LANGUAGES = (
    "de fr es it pt nl pl ro cs sk sl hr sr_Latn sr hu fi sv da nb is et lv lt el tr ru uk bg sq "
    "ca gl eu ga cy ar fa he hi bn ur id ms vi th zh ja ko sw af az ka kk"
)

# Letters that people replace when their keyboard lacks them, and that are no letter with an accent.
_PLAIN_LETTERS = str.maketrans(
    {
        "\u0131": "i",
        "\u0142": "l",
        "\u00f8": "o",
        "\u0111": "d",
        "\u00f0": "d",
        "\u00fe": "th",
        "\u00e6": "ae",
        "\u0259": "e",
        "\u0629": "\u0647",  # teh marbuta
        "\u0649": "\u064a",  # alef maksura
        "\u06cc": "\u064a",  # Persian yeh
        "\u06a9": "\u0643",  # Persian kaf
        # Arabic vowel signs, madda and hamza; tatweel, a non-joiner and an apostrophe.
        **dict.fromkeys([*map(chr, range(0x064B, 0x0656)), "\u0640", "\u200c", "\u02bc"]),
    }
)
# The longer spellings come first. T and S each stand for two days.
_LETTERS = {
    "mon(?:days?)?|mo|m": (0,),
    "tue(?:sdays?|s(?![au]))?|tu": (1,),
    "wed(?:nesdays?)?|we|w": (2,),
    "thu(?:rsdays?|rs|r)?|th|r|h": (3,),
    "fri(?:days?)?|fr|f": (4,),
    "sat(?:urdays?)?|sa": (5,),
    "sun(?:days?)?|su|u": (6,),
    "t": (1, 3),
    "s": (5, 6),
}
_LETTER = re.compile("|".join(f"({spellings})" for spellings in _LETTERS))


@lru_cache(maxsize=1 << 14)
def folded(name: str) -> str:
    """As typed on any keyboard."""
    return key(name).translate(_PLAIN_LETTERS)


@lru_cache(maxsize=1 << 14)
def _accented(name: str) -> str:
    return re.sub(r"[\s.]", "", unicodedata.normalize("NFC", name.casefold()))


def day_key(name: str) -> str:
    """Equal for two spellings of a day. Accents count only where they tell two days apart."""
    if name.isascii() or _accented(name) == key(name):
        return key(name)
    return _accented(name) if _accented(name) in _told_by_accents() else key(name)


@cache
def _told_by_accents() -> set[str]:
    """Such as Slovak Thursday, which is Wednesday's "st" but for its caron."""
    found = set()
    for language in _LANGUAGES.split():
        for one, other in permutations(_names(language), 2):
            found |= {_accented(name) for name in one if folded(name) in map(folded, other)}
    return found


def letters(text: str) -> list[tuple[int, ...]]:
    """For each day of a text such as MWF or Tu Th, the weekdays that it can be. Else nothing."""
    found = []
    for word in text.casefold().replace(".", " ").split():
        matches = list(_LETTER.finditer(word))
        if "".join(match[0] for match in matches) != word:
            return []
        found += [list(_LETTERS.values())[(match.lastindex or 0) - 1] for match in matches]
    return found


def english_days(text: str) -> list[int]:
    """The weekdays of a text such as MWF, TTh or M/W/F, if it has one reading. Else nothing."""
    readings = rising(letters(re.sub(r"[/,&+]", " ", text)))
    return list(readings[0]) if len(readings) == 1 else []


def rising(choices: Sequence[Sequence[int]]) -> list[tuple[int, ...]]:
    """Each way to take one of every choice so that the numbers rise."""
    if not 0 < len(choices) <= len(WEEKDAYS):
        return []
    return [days for days in product(*choices) if all(a < b for a, b in pairwise(days))]


@cache
def _names(language: str) -> list[set[str]]:
    if language == "en":
        return [{name, name + "s"} for name in WEEKDAYS]
    from babel import Locale

    forms = Locale.parse(language).days
    return [
        {
            str(forms[context][width][day])
            for context in ("format", "stand-alone")
            for width in ("wide", "abbreviated")
        }
        for day in range(7)
    ]


@lru_cache(maxsize=1 << 14)
def _in_language(text: str, language: str) -> int | None:
    accented = _accented(text)
    typed = folded(text)
    names = _names(language)
    for matches in (
        lambda name: _accented(name) == accented,
        lambda name: folded(name) == typed,
        lambda name: len(typed) > 1 and _accented(name).startswith(accented),
        lambda name: len(typed) > 1 and folded(name).startswith(typed),
        lambda name: len(folded(name)) > 4 and typed == folded(name) + "s",
    ):
        if days := [day for day in range(7) if any(map(matches, names[day]))]:
            return days[0] if len(days) == 1 else None
    return {"weds": 2}.get(typed) if language == "en" else None


@cache
def _readings(names: tuple[str, ...]) -> list[tuple[str, tuple[int, ...]]]:
    """Each language in which the names are different weekdays. English shuts out the others."""
    found = []
    if len(names) <= 7 and not any(re.search(r"^\d+$|\d\d", name) for name in names):
        for language in ("en", *_LANGUAGES.split()):
            days = [day for name in names if (day := _in_language(name, language)) is not None]
            if len(set(days)) == len(names):
                found.append((language, tuple(days)))
                if language == "en":
                    break
    return found


def weekdays_of(names: Sequence[str]) -> tuple[int, ...] | None:
    """From 0 for Monday, if the names can be read in only one way."""
    readings = {days for _, days in _readings(tuple(names))}
    in_order = {days for days in readings if list(days) == sorted(days)}
    readings = in_order if len(readings) > 1 else readings
    return readings.pop() if len(readings) == 1 else None


def weekday_among(text: str, names: Sequence[str]) -> int | None:
    """The weekday that `text` names, read first in the language of `names`."""
    own = [language for language, days in _readings(tuple(names)) if days == weekdays_of(names)]
    for language in (*own, "en"):
        if (day := _in_language(text, language)) is not None:
            return day
    return found[0] if len(text) > 3 and (found := weekdays_of([text])) else None


def weekday_name(day: int, like: Sequence[str]) -> str:
    """In the language of the names `like`."""
    language = _readings(tuple(like))[0][0]
    if language == "en":
        return WEEKDAYS[day]
    from babel import Locale

    return str(Locale.parse(language).days["stand-alone"]["wide"][day]).capitalize()
