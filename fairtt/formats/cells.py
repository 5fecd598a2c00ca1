"""Reads single values, and gathers a file's problems so that all are listed at once."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fairtt.errors import InputError, plural, suggestion
from fairtt.formats import limits
from fairtt.model.instance import WEEKDAYS

MOST_PROBLEMS = 50
_WHOLE = re.compile(r"([+-]?[0-9]{1,18})(?:[.,]0{0,2}|[.,]0{4,})?")
_EXPONENT = re.compile(r"[0-9](?:\.[0-9]{1,15})?[eE]\+[0-9]{1,2}")
_TIME = re.compile(r"(\d{1,2})[:.h](\d\d)(?::00)? ?(?:([ap])\.?m\.?)?", re.IGNORECASE)
_YES = {"1", "1.0", "1,0", "yes", "y", "true", "x", "ja", "oui", "si", "sì", "wahr", "vrai"}
_NO = {"", "0", "0.0", "0,0", "no", "n", "false", "nein", "non", "falsch", "faux"}


class Row(NamedTuple):
    where: str  # 'faculty.ctt, line' or 'faculty.xlsx, sheet Rooms, row'
    line: int
    fields: Sequence[str]

    @property
    def place(self) -> str:
        return f"{self.where} {self.line}" if self.line else self.where


class Reader:
    """A method that meets a problem notes it and returns None; `finish` raises them all."""

    def __init__(self) -> None:
        self.problems: list[str] = []

    def problem(self, row: Row, cause: str) -> None:
        self.problems.append(f"{row.place}: {cause}")
        if len(self.problems) >= MOST_PROBLEMS:
            self.problems.append(f"Stopped after {MOST_PROBLEMS} problems.")
            self.finish()

    def finish(self) -> None:
        if self.problems:
            raise InputError("\n".join(line[:600] for line in self.problems))

    def number(
        self, row: Row, text: str, what: str, least: int = 0, most: int = limits.NUMBER
    ) -> int | None:
        if _EXPONENT.fullmatch(text) and float(text).is_integer():
            text = str(int(float(text)))
        match = _WHOLE.fullmatch(text.replace("\u2212", "-"))
        if not text:
            self.problem(row, f"{what} is empty; it needs a whole number.")
        elif not match:
            self.problem(
                row, f'{what} is "{text[:40]}"; write a whole number, with no thousands separator.'
            )
        elif (value := int(match[1])) < least:
            negative = "is negative and " if value < 0 else ""
            self.problem(row, f"{what} is {value}, which {negative}must be at least {least}.")
        elif value > most:
            self.problem(row, f"{what} is {value:,}, over the limit of {most:,}.")
        else:
            return value
        return None

    def flag(self, row: Row, text: str, what: str) -> bool:
        if text.casefold() not in _YES | _NO:
            self.problem(row, f'{what} is "{text}"; write yes or no, or 1 or 0.')
        return text.casefold() in _YES

    def name(self, row: Row, text: str, what: str) -> str:
        if not text:
            self.problem(row, f"the {what} has no name.")
        elif len(text) > limits.NAME_LENGTH:
            self.problem(
                row, f"the {what}'s name is over the limit of {limits.NAME_LENGTH} characters."
            )
        return text

    def index(self, row: Row, name: str, known: Mapping[str, int], what: str) -> int | None:
        if name in known:
            return known[name]
        self.problem(row, f'{what} "{name}" is not among the {what}s.{suggestion(name, known)}')
        return None

    def day(self, row: Row, text: str, days: int, names: Sequence[str] | None) -> int | None:
        """A day's number from 0, its name, or the start of its name."""
        folded = text.casefold().rstrip(".")
        if folded and not _WHOLE.fullmatch(text):
            known = [name.casefold() for name in names or WEEKDAYS[:days]]
            close = [
                day
                for day, name in enumerate(known)
                if (len(folded) > 1 and name.startswith(folded))
                or (len(name) > 1 and folded.startswith(name) and folded.title() in WEEKDAYS)
            ]
            if folded in known or len(close) == 1:
                return known.index(folded) if folded in known else close[0]
            self.problem(row, f'day "{text}" is not one of {", ".join(names or WEEKDAYS[:days])}.')
            return None
        return self._counted(row, text, "day", days, "the week has")

    def slot(
        self, row: Row, text: str, slots: int, times: Sequence[tuple[str, str]] | None
    ) -> int | None:
        """A slot's number from 0, or its starting time."""
        starts = [start for start, _ in times or ()]
        first, _, last = (part.strip() for part in text.replace("\u2013", "-").partition("-"))
        time = clock_time(first)
        if time in starts and (":" in text or not _WHOLE.fullmatch(text)):
            slot = starts.index(time)
            if not last or (times and clock_time(last) == times[slot][1]):
                return slot
        if time and ":" in text:
            known = f"slots start at {', '.join(starts)}" if starts else "the week has no times"
            self.problem(row, f'"{text}" is not one slot: {known}.')
            return None
        return self._counted(row, text, "slot", slots, "a day has")

    def _counted(self, row: Row, text: str, what: str, count: int, holder: str) -> int | None:
        value = self.number(row, text, what)
        if value is not None and value >= count:
            self.problem(
                row,
                f"{what} {value} is out of range: {holder} {plural(count, what)}, "
                f"numbered 0 to {count - 1}.",
            )
            return None
        return value


def clock_time(text: str) -> str | None:
    """`8:30`, `08.30` or `8:30 AM` as `08:30`."""
    match = _TIME.fullmatch(text)
    if not match:
        return None
    hour, minute = int(match[1]), int(match[2])
    if match[3]:
        hour = hour % 12 + (12 if match[3].lower() == "p" else 0)
    return f"{hour:02}:{minute:02}" if minute < 60 and (hour, minute) <= (24, 0) else None


def is_number(text: str) -> bool:
    return bool(_WHOLE.fullmatch(text))
