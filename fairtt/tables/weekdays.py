"""Which weekday a name stands for, in any of the languages that Babel is asked about."""

import re
from collections.abc import Sequence
from functools import cache

from fairtt.tables.names import key

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_LANGUAGES = (
    "de fr es it pt nl pl ro cs sk sl hr sr_Latn sr hu fi sv da nb is et lv lt el tr ru uk bg sq "
    "ca gl eu ga cy ar fa he hi bn ur id ms vi th zh ja ko sw af az ka kk"
)


@cache
def _names(language: str) -> list[set[str]]:
    if language == "en":
        return [{key(name), key(name) + "s"} for name in WEEKDAYS]
    from babel import Locale

    forms = Locale.parse(language).days
    return [
        {
            key(forms[context][width][day])
            for context in ("format", "stand-alone")
            for width in ("wide", "abbreviated")
        }
        for day in range(7)
    ]


def _in_language(text: str, language: str) -> int | None:
    typed = key(text)
    names = _names(language)
    for matches in (
        lambda name: name == typed,
        lambda name: len(typed) > 1 and name.startswith(typed),
        lambda name: len(name) > 4 and typed == name + "s",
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
