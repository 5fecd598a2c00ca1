"""Reads single values, and gathers a file's problems so that all are listed at once."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fairtt.core.errors import InputError, suggestion, warn
from fairtt.tables import limits

MOST_PROBLEMS = 50
_WHOLE = re.compile(r"([+-]?[0-9]{1,18})(?:[.,]0{0,2}|[.,]0{4,})?")
_EXPONENT = re.compile(r"[0-9](?:\.[0-9]{1,15})?[eE]\+[0-9]{1,2}")
_UNUSUAL = re.compile(r"[\uff01-\uff5e]|(?![0-9])\d")
_YES = {"1", "1.0", "1,0", "yes", "y", "true", "x", "ja", "oui", "si", "sì", "wahr", "vrai"}
_NO = {"", "0", "0.0", "0,0", "no", "n", "false", "nein", "non", "falsch", "faux"}


class Shown(str):
    """A number as its cell shows it."""

    value: str

    @classmethod
    def of(cls, text: str, value: float) -> "Shown":
        shown = cls(text)
        shown.value = f"{value:.15g}"
        return shown


class ShownDate(str):
    """A date as its cell shows it, which may be as little as 01-07."""


class Row(NamedTuple):
    where: str  # 'faculty.ctt, line' or 'faculty.xlsx, sheet Rooms, row'
    line: int
    fields: Sequence[str]

    @property
    def place(self) -> str:
        return f"{self.where} {self.line}" if self.line else self.where

    @property
    def short_place(self) -> str:
        return f"{self.where.rpartition(' ')[2]} {self.line}"


class Reader:
    """A method that meets a problem notes it and returns None; `finish` raises them all."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self._places: dict[str, tuple[str, int]] = {}

    def problem(self, row: Row, cause: str) -> None:
        if f"{row.place}: {cause}" in self._places:
            return
        self.problems.append(f"{row.place}: {cause}")
        self._places[self.problems[-1]] = row[:2]
        if len(self.problems) >= MOST_PROBLEMS:
            self.problems.append(f"Stopped after {MOST_PROBLEMS} problems.")
            self.finish()

    def doubt(self, row: Row, remark: str) -> None:
        """Something that was passed over or assumed."""
        warn(f"{row.place}: {remark}"[:600])

    def finish(self) -> None:
        if self.problems:
            ordered = sorted(self.problems, key=lambda line: self._places.get(line, ("\uffff", 0)))
            raise InputError("\n".join(line[:600] for line in ordered))

    def number(
        self, row: Row, text: str, what: str, least: int = 0, most: int = limits.NUMBER
    ) -> int | None:
        text = without_exponent(text.value if isinstance(text, Shown) else plain_digits(text))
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
        text = text.value if isinstance(text, Shown) else plain_digits(text)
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
        return str.__str__(text)

    def index(self, row: Row, name: str, known: Mapping[str, int], what: str) -> int | None:
        if name in known:
            return known[name]
        self.problem(row, f'{what} "{name}" is not among the {what}s.{suggestion(name, known)}')
        return None


def plain_digits(text: str) -> str:
    """With ASCII for the digits of any script, and for full-width signs and letters."""

    def plain(match: re.Match[str]) -> str:
        char = match[0]
        return str(int(char)) if char.isdecimal() else unicodedata.normalize("NFKC", char)

    return text if text.isascii() else _UNUSUAL.sub(plain, text)


def without_exponent(text: str) -> str:
    """15 for 1.5E+01. Any other text stays."""
    is_whole = _EXPONENT.fullmatch(text) and float(text).is_integer()
    return str(int(float(text))) if is_whole else text


def whole_number(text: str) -> int | None:
    text = text.value if isinstance(text, Shown) else plain_digits(text)
    match = _WHOLE.fullmatch(text.replace("\u2212", "-"))
    return int(match[1]) if match else None


def plain_number(text: str) -> str:
    """A code such as 0101 or 1.10, as a cell without a number format shows it."""
    if isinstance(text, Shown):
        return text.value
    return f"{float(text):.15g}" if re.fullmatch(r"[0-9]{1,15}(\.[0-9]{1,9})?", text) else text


def is_number(text: str) -> bool:
    return whole_number(text) is not None
