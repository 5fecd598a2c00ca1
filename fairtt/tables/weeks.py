"""The weeks of a term in which a class meets, as an office types them.

A set of weeks is a number whose bit w is set for week w + 1. Week 1 is odd.
"""

import re
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from fairtt.core.errors import plural
from fairtt.tables import limits
from fairtt.tables.cells import Reader, Row, Shown, plain_digits
from fairtt.tables.clock import UnclearError, ends_of, looks_like_date

_SERIAL_DATES = range(20_000, 80_000)  # a date in a cell that has lost its format
_LONGEST = 600  # characters of a cell
_FORMS = 'Write odd, even, fortnightly or numbers, as in "weeks 1-7, 9", or leave it empty for all.'
_WEEK = re.compile(r"(?<![^\W\d])(?:weeks?|wks?|w(?= ?\d)|wochen?|semaines?)(?![^\W\d])\.?")
_FILLER = re.compile(r"\b(?:only|in|on|of|the|during|every|each|all|numbered)\b|[()\[\]]|(?<!\d):")
_LIST = re.compile(r"[,;\n&+\u3001]|\band\b")
_EXCEPT = re.compile(r"(.*?),? ?\(?\b(?:except(?: for)?|but(?: not)?|not|excluding|without) (.+)")
_ALL = re.compile(
    r"[*\u2013\u2014-]|all|every|each|weekly|always|both|w\u00f6chentlich|"
    r"(?:all|whole|full|entire) ?(?:term|semester)"
)
_COUNT = re.compile(r"(?:every|each|all) \d+( ?w.*)?|(?:[a-z]+ )?(?<!first )\d+ ?w(?:ee)?ks?")
_HALF = re.compile(r"\b(?:half|a|b)\b")


class Rhythm(Enum):
    """Each value is a pattern for its words."""

    ODD = r"odd|uneven|oneven|ungerade|impaire?s?|impar(?:es|a)?|dispari"
    EVEN = r"even|gerade|paire?s?|par(?:es|a|i)?"
    FORTNIGHTLY = (
        r"(?:odd ?(?:or|/) ?even|even ?(?:or|/) ?odd)|(?:once a )?fortnight(?:ly)?|bi-? ?weekly|"
        r"alternat(?:e|ing)|every (?:other|second|2nd|two|2)(?= ?w|$)|(?:two|2)-? ?weekly"
    )


class Stretch(NamedTuple):
    """One entry of a list."""

    first: int = 1
    last: int | None = None  # None for the term's last
    rhythm: Rhythm | None = None

    def bits(self, length: int, free: Rhythm) -> int:
        """`free` is what a fortnightly stretch is taken for."""
        rhythm = free if self.rhythm is Rhythm.FORTNIGHTLY else self.rhythm
        numbers = range(self.first, (self.last or length) + 1)
        kept = (n for n in numbers if rhythm is None or n % 2 == (rhythm is Rhythm.ODD))
        return sum(1 << (number - 1) for number in kept)


class Weeks(NamedTuple):
    """What a cell says, whatever the length of the term."""

    text: str
    stretches: tuple[Stretch, ...]
    left_out: tuple[Stretch, ...] = ()

    @property
    def highest(self) -> int:
        """Of the numbers that it names, or 0."""
        every = (*self.stretches, *self.left_out)
        return max(one.last or (one.first if one.first > 1 else 0) for one in every)

    @property
    def alternates(self) -> bool:
        return any(one.rhythm for one in (*self.stretches, *self.left_out))

    @property
    def needs_length(self) -> bool:
        """Whether it names numbers, and runs on to the term's end."""
        is_open = any(one.last is None and one.first > 1 for one in self.stretches)
        return is_open or bool(self.highest and self.left_out and not self.stretches[-1].last)

    def choices(self, length: int) -> tuple[int, ...]:
        """The sets of weeks that it allows: one, or two if it is fortnightly."""
        if self.highest > length:
            raise UnclearError(
                f'"{self.text}" names week {self.highest}, which is beyond the term of '
                f"{plural(length, 'week')}. Count from the term's first week, or raise Weeks in "
                "Settings."
            )
        found = []
        for free in (Rhythm.ODD, Rhythm.EVEN):
            bits = 0
            for stretch in self.stretches:
                bits |= stretch.bits(length, free)
            for stretch in self.left_out:
                bits &= ~stretch.bits(length, free)
            if bits and bits not in found:
                found.append(bits)
        if not found:
            raise UnclearError(f'"{self.text}" leaves no week of a term of {length}.')
        return tuple(found)


def read_weeks(reader: Reader, row: Row, text: str, length: int) -> tuple[int, ...]:
    """The sets of weeks that a cell allows. Nothing after a problem."""
    try:
        return parse_weeks(text).choices(length)
    except UnclearError as cause:
        reader.problem(row, f"under Weeks, {cause}")
        return ()


def parse_weeks(text: str) -> Weeks:
    """Raises UnclearError."""
    refuse_date(text)
    if len(text) > _LONGEST:
        raise UnclearError(f'"{text[:40]}..." is over the limit of {_LONGEST} characters.')
    typed = plain_digits(text.value if isinstance(text, Shown) else text).casefold()
    typed = typed.strip("'\"= ")
    _refuse_decimal(typed)
    text = text[:60]
    if excepted := _EXCEPT.fullmatch(typed):
        weeks = Weeks(text, _stretches(text, excepted[1]), _stretches(text, excepted[2]))
    else:
        weeks = Weeks(text, _stretches(text, typed))
    if any(one.rhythm is Rhythm.FORTNIGHTLY for one in weeks.left_out):
        raise UnclearError(f'"{text}" does not say which weeks are left out. {_FORMS}')
    return weeks


def refuse_date(text: str) -> None:
    serial = re.fullmatch(r"(\d{5})(?:[.,]0+)?", text)
    if looks_like_date(text) or (serial and int(serial[1]) in _SERIAL_DATES):
        raise UnclearError(
            f'"{text.removesuffix(" 00:00:00")}" is a date. A spreadsheet makes one of a range '
            'such as 1-7. Type "weeks 1-7", or format the column as text and type it again.'
        )


def weeks_text(bits: int, length: int) -> str:
    """Empty for all weeks. It begins with a word, so that no spreadsheet makes a date of it."""
    numbers = week_numbers(bits)
    if len(numbers) == length:
        return ""
    for word, first in (("odd", 1), ("even", 2)):
        if numbers == list(range(first, length + 1, 2)):
            return word
    if len(numbers) > 2 and numbers == list(range(numbers[0], numbers[-1] + 1, 2)):
        return f"{'odd' if numbers[0] % 2 else 'even'} {numbers[0]}-{numbers[-1]}"
    return f"{'week' if len(numbers) == 1 else 'weeks'} {', '.join(_ranges(numbers))}"


def week_numbers(bits: int) -> list[int]:
    """Counted from 1."""
    return [at + 1 for at in range(bits.bit_length()) if bits >> at & 1]


def _ranges(numbers: list[int]) -> Iterator[str]:
    firsts = [number for number in numbers if number - 1 not in numbers]
    lasts = [number for number in numbers if number + 1 not in numbers]
    for first, last in zip(firsts, lasts, strict=True):
        yield str(first) if first == last else f"{first}-{last}"


def _refuse_decimal(typed: str) -> None:
    """Where the comma is the decimal sign, a typed 1,10 comes back as 1,1 or 1.1."""
    if decimal := re.fullmatch(r"(\d+)([.,])(\d+)", typed):
        first, sign, second = decimal.groups()
        if int(second) and (sign == "." or int(second) <= int(first) or len(second) > 2):
            raise UnclearError(
                f'"{typed}" is a decimal number. A spreadsheet makes one of a list such as 1,3, '
                'and drops a last 0. Type the list with a word before it, as in "weeks 1, 3".'
            )


def _stretches(text: str, typed: str) -> tuple[Stretch, ...]:
    typed = re.sub(r"^(\d+)[.,]0+$", r"\1", typed)
    typed = re.sub(r"between (.*?) and ", r"\1-", typed)
    typed = re.sub(r"(?<=\d) ?\+(?= ?(?:[,;]|$))", " onwards", typed)
    parts = [part.strip() for part in _LIST.split(typed) if part.strip()]
    found = [stretch for part in parts for stretch in _part(text, part)]
    rhythms = {one.rhythm for one in found}
    if Rhythm.FORTNIGHTLY in rhythms and len(rhythms) > 1:
        raise UnclearError(
            f'"{text}" does not say which of its weeks are fortnightly. Write the word before '
            'each range, as in "fortnightly 1-6, fortnightly 9-14".'
        )
    return tuple(found) or (Stretch(),)


def _part(text: str, part: str) -> list[Stretch]:
    if _ALL.fullmatch(_WEEK.sub("", part).strip()):
        return [Stretch()]
    rhythm, part = _rhythm(part)
    if _COUNT.fullmatch(part.strip()):
        raise UnclearError(f'"{text}" does not say which weeks. {_FORMS}')
    part = " ".join(_FILLER.sub(" ", _WEEK.sub(" ", part)).split()).rstrip(".")
    if rhythm and not part:
        return [Stretch(rhythm=rhythm)]
    if re.fullmatch(r"\d+( \d+)+", part):
        return [_stretch(text, number, rhythm) for number in part.split()]
    return [_stretch(text, part, rhythm)]


def _rhythm(part: str) -> tuple[Rhythm | None, str]:
    """With the rest of the text. "Fortnightly (odd)" is odd."""
    rhythm = None
    for candidate in (Rhythm.FORTNIGHTLY, Rhythm.ODD, Rhythm.EVEN):
        rest, found = re.subn(rf"\b(?:{candidate.value})(?![a-z])", " ", part, count=1)
        if found and rhythm in (None, Rhythm.FORTNIGHTLY):
            rhythm = candidate
            part = rest
    return rhythm, part


def _stretch(text: str, part: str, rhythm: Rhythm | None) -> Stretch:
    if since := re.fullmatch(r"from (\d+)(?: on(?:wards?)?)?|(\d+) ?(?:on(?:wards?)?|-end)", part):
        first = _number(text, since[1] or since[2])
        if rhythm is Rhythm.FORTNIGHTLY:
            raise UnclearError(
                f'"{text}" can mean that it begins in week {first}, or in that week or the next. '
                f'Write "{"odd" if first % 2 else "even"} from {first}", or "fortnightly" with a '
                "range."
            )
        return Stretch(first, None, rhythm)
    if until := re.fullmatch(r"(?:until|till|up to|first) (\d+)", part):
        return Stretch(1, _number(text, until[1]), rhythm)
    ends = ends_of(part)
    if len(ends) > 2 or not all(end.isdecimal() for end in ends):
        cause = "does not say which weeks" if _HALF.search(part) else "is not a list of weeks"
        raise UnclearError(f'"{text}" {cause}. {_FORMS}')
    first = _number(text, ends[0])
    last = _number(text, ends[-1])
    if last < first:
        raise UnclearError(f'"{text}" ends before it starts. Write "weeks {last}-{first}".')
    return Stretch(first, last, rhythm)


def _number(text: str, digits: str) -> int:
    if len(digits) > 3 or digits.startswith("00"):
        raise UnclearError(f'"{text}" is not a list of weeks. {_FORMS}')
    number = int(digits)
    if number < 1:
        raise UnclearError(f'"{text}" names week 0. The first week of the term is week 1.')
    if number > limits.WEEKS:
        raise UnclearError(
            f'"{text}" names week {number}, which is beyond the limit of {limits.WEEKS} weeks.'
        )
    return number
