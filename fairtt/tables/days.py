"""Which of a week's days a text names."""

import re
from collections.abc import Sequence
from functools import cached_property

from fairtt.core.errors import some
from fairtt.tables.cells import plain_digits
from fairtt.tables.clock import (
    UnclearError,
    ends_of,
    is_date,
    is_list,
    number_in,
    parts_of,
    refuse_choice,
    require_counted,
)
from fairtt.tables.names import key, means_all, one_line
from fairtt.tables.weekdays import (
    WEEKDAYS,
    day_key,
    folded,
    letters,
    rising,
    weekday_among,
    weekdays_of,
)

_EVERY_DAY = ("daily", "wholeweek", "entireweek", "fullweek", "week", "always")
_SETS = {
    **dict.fromkeys(("weekday", "workday", "workingday", "businessday", "workweek"), range(5)),
    "weekend": range(5, 7),
}
_EXCEPT = re.compile(r"(?i)(.*?),? ?\b(?:except(?: for)?|but(?: not)?|other than|excluding) (.+)")
_UNTIL = re.compile(r"(?i)(?:until|till|up to) (.+)")
_SINCE = re.compile(r"(?i)from (.+?)(?: on(?:wards?)?)?|(.+) onwards?")
_FILLER = re.compile(r"(?i)^(?:only )?(?:(?:every|each|all|on|at|the) )*| only$")


class UnknownDayError(UnclearError):
    """The text has no reading, so that another way to read it may be tried."""


class Days:
    """A method that cannot read its text raises UnclearError."""

    def __init__(self, count: int, names: Sequence[str] | None, remarks: dict[str, str]) -> None:
        self.count = count
        self.has_names = bool(names)
        self.names = list(names or WEEKDAYS[:count])
        self.remarks = remarks  # by topic: what was assumed

    @cached_property
    def weekdays(self) -> Sequence[int]:
        """Of each day, from 0 for Monday; empty if the names do not tell."""
        if named := weekdays_of(self.names):
            return named
        lettered = letters(" ".join(self.names))
        readings = rising(lettered) if len(lettered) == len(self.names) else []
        return readings[0] if len(readings) == 1 else ()

    def read(self, text: str) -> list[int]:
        if one_line(text) in self.names:
            return [self.names.index(one_line(text))]
        named = [day for day, name in enumerate(self.names) if day_key(name) == day_key(text)]
        if named and not is_list(text):
            return named[:1]
        text = plain_digits(text)
        if is_date(text):
            raise UnclearError(
                f'"{text}" is a date, and every week is the same. Write {some(self.names, 9)}.'
            )
        if means_all(text, "day", "week") and not re.search(r"(?i)week ?(day|end)", text):
            return list(range(self.count))
        if key(_FILLER.sub("", text)) in _EVERY_DAY:
            return list(range(self.count))
        if excepted := _EXCEPT.fullmatch(text):
            left_out = self.read(excepted[2])
            days = [day for day in self.read(excepted[1] or "all") if day not in left_out]
            if not days:
                raise UnclearError(f'"{text}" leaves no day.')
            return days
        refuse_choice(text)
        text = re.sub(r"(?i)^between (.*) and ", r"\1-", text)
        try:
            return [day for part in parts_of(text) or [text] for day in self._part(part)]
        except UnknownDayError:
            if days := self._lettered(text):
                return days
            raise

    def _part(self, part: str) -> list[int]:
        if (day := self._named(part)) is not None:
            return [day]
        weekdays = _SETS.get(key(_FILLER.sub("", part)).removesuffix("s"))
        if weekdays and self.weekdays:
            days = [day for day, weekday in enumerate(self.weekdays) if weekday in weekdays]
            if not days:
                raise UnclearError(f'"{part}" is none of the week\'s days: {some(self.names, 9)}.')
            return days
        ends = ends_of(part)
        if until := _UNTIL.fullmatch(part):
            return list(range(self._one(until[1]) + 1))
        if len(ends) == 1 and (since := _SINCE.fullmatch(part)):
            return list(range(self._one(since[1] or since[2]), self.count))
        if len(ends) == 2 and all(ends):
            first = self._one(ends[0])
            last = self._one(ends[1])
            if last < first:
                raise UnclearError(f'"{part}" is no range of days: they are {some(self.names, 9)}.')
            return list(range(first, last + 1))
        # "Mon Wed Fri" and "Mon-Wed-Fri" are lists.
        words = ends if len(ends) > 2 else _FILLER.sub("", part).split()
        listed = [self._named(word) for word in words if len(words) > 1 and not word.isdigit()]
        if listed and len(listed) == len(words) and None not in listed:
            return [day for day in listed if day is not None]
        return [self._one(part)]

    def _named(self, text: str) -> int | None:
        keys = [day_key(name) for name in self.names]
        if day_key(text) not in keys:
            text = _FILLER.sub("", text)
        if day_key(text) in keys:
            return keys.index(day_key(text))
        typed = folded(text)
        close = [day for day, name in enumerate(self.names) if folded(name).startswith(typed)]
        is_start = len(close) == 1 and len(typed) > 1 and not typed[-1].isdigit()
        # Where accents tell two days apart, the start of a name without them proves nothing.
        if is_start and day_key(text) == key(text):
            return close[0]
        is_word = any(map(str.isalpha, typed)) and not re.search(r"\d", typed)
        weekday = weekday_among(text, self.names) if is_word and self.weekdays else None
        return self.weekdays.index(weekday) if weekday in self.weekdays else None

    def _one(self, text: str) -> int:
        number = number_in(text)
        for spelling in (text, str(number)):
            if (day := self._named(spelling)) is not None:
                return day
        if not text:
            raise UnknownDayError("day is empty.")
        if number is None or any(name.isdigit() for name in self.names):
            raise UnknownDayError(f'day "{text}" is not one of {some(self.names, 14)}.')
        require_counted(number, "day", self.count, "the week has")
        if self.has_names:
            remark = f"days are counted from 0, so day {number} is {self.names[number]}."
            if number:
                remark += f" Counted from 1, it is {self.names[number - 1]}: write the day's name."
            self.remarks.setdefault("day", remark)
        return number

    def _lettered(self, text: str) -> list[int]:
        """English initials in the week's order, as in MWF, T/Th and M-F. Else nothing."""
        if not self.weekdays or not all(letters(name) for name in self.names):
            return []
        choices: list[tuple[int, ...]] = []
        ranges = []
        for part in parts_of(_FILLER.sub("", text)):
            ends = [letters(end) for end in ends_of(part)]
            if not all(ends):
                return []
            if len(ends) == 2:
                ranges.append(len(choices) + len(ends[0]) - 1)
            choices += [weekdays for end in ends for weekdays in end]
        own = [tuple(self.weekdays.index(d) for d in ds if d in self.weekdays) for ds in choices]
        readings = rising(own)
        if len(readings) == 1 and any(readings[0][at + 1] - readings[0][at] == 2 for at in ranges):
            # M-W and T-Th are as often two days as three.
            self._refuse(text, [_filled(readings[0], ranges), list(readings[0])])
        if len(readings) > 1:
            self._refuse(text, [_filled(days, ranges) for days in readings])
        return _filled(readings[0], ranges) if readings else []

    def _refuse(self, text: str, readings: list[list[int]]) -> None:
        spelled = (", ".join(self.names[day] for day in days) for days in readings)
        choices = " or ".join(f'"{days}"' for days in spelled)
        raise UnclearError(f'"{text}" can mean {choices}. Write one of these.')


def _filled(days: Sequence[int], ranges: Sequence[int]) -> list[int]:
    """`ranges` has the places in `days` from which a range runs to the next."""
    between = [day for at in ranges for day in range(days[at], days[at + 1])]
    return sorted({*days, *between})
