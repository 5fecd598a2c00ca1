"""The one place that reads days, times and slots, as an office types them."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fairtt.core.errors import plural, some
from fairtt.tables.cells import Reader, Row, whole_number
from fairtt.tables.names import key, means_all, one_line
from fairtt.tables.weekdays import WEEKDAYS, weekday_among, weekdays_of

DAY = 24 * 60
_CLOCK = re.compile(
    r"(\d{1,2})(?:([:.,h]) ?(\d\d?)(?::00)?|(\d\d))? ?(?:([ap])\.? ?m?\.?|(h|hrs?|uhr|o'clock))?"
)
_LIST = re.compile(r"\s*(?:[;\n/&+]|,(?![03]0\b(?![:.]))|\band\b|\bund\b)\s*", re.IGNORECASE)
_RANGE = re.compile(
    r"\s*(?:[-\u2010-\u2015\u2212~]+|\.\.+|\b(?:to|till|until|through|thru|bis)\b)\s*", re.I
)
_WHOLE_DAY = re.compile(r"(the )?(all|whole|full|entire)[ -]?day|always|any ?time", re.IGNORECASE)
_NUMBERED = re.compile(r"(?:slot|period|day) ?(\d+)", re.IGNORECASE)


class UnclearError(Exception):
    """The text has no meaning, or two. The message is the cause."""


def minutes(text: str) -> list[int]:
    """Each time of day that the text can mean, taken literally. `9.5` has two."""
    text = text.casefold().strip()
    match = _CLOCK.fullmatch({"noon": "12", "midday": "12", "midnight": "24"}.get(text, text))
    if not match:
        return []
    hour = int(match[1])
    digits = match[3] or match[4] or "00"
    if match[5]:
        if hour > 12:
            return []
        hour = hour % 12 + 12 * (match[5] == "p")
    # A spreadsheet shows a typed 9.30 as 9.3.
    past = [int(digits.ljust(2, "0"))] if len(digits) == 2 or match[2] in ".," else []
    past += {"5": [30], "75": [45]}.get(digits, []) if match[2] in (".", ",") else []
    return [hour * 60 + m for m in past if m < 60 and hour * 60 + m <= DAY]


def may_be_afternoon(text: str) -> bool:
    return not re.search(r"^0|[ap]\.? ?m?\.?$", text.strip(), re.IGNORECASE)


def clock(minute: int) -> str:
    return "{:02}:{:02}".format(*divmod(minute, 60))


def ends_of(text: str) -> list[str]:
    """One entry, or the two ends of a range."""
    return _RANGE.split(re.sub(r"^(from|between|von) ", "", text, flags=re.IGNORECASE))


def parts_of(text: str) -> list[str]:
    return list(filter(None, _LIST.split(text)))


class Week(NamedTuple):
    days: int
    slots: int
    day_names: Sequence[str] | None = None
    slot_times: Sequence[tuple[str, str]] | None = None
    slot_labels: Sequence[str] = ()


class Times:
    """A method that meets a problem notes it with the reader, and returns nothing."""

    def __init__(self, reader: Reader, week: Week) -> None:
        self.reader = reader
        self.week = week
        self.names = list(week.day_names or WEEKDAYS[: week.days])
        self.spans = [(minutes(a)[0], minutes(b)[0]) for a, b in week.slot_times or ()]
        self._read: dict[tuple[str, ...], list[int]] = {}
        self._counted_from_zero: dict[str, str] = {}

    def days(self, row: Row, text: str) -> list[int]:
        return self._once(row, self._days, text)

    def slots(self, row: Row, text: str) -> list[int]:
        return self._once(row, self._slots, text)

    def between(self, row: Row, start: str, end: str) -> list[int]:
        return self._once(row, self._between, start, end)

    def period(self, row: Row, day: str, slot: str, duration: int = 1) -> int | None:
        """Of one lecture, whose slot may be given as the stretch that it covers."""
        days = self.days(row, day)
        slots = self.slots(row, slot)
        if len(days) > 1:
            self.reader.problem(row, f'"{day}" is not one day. Give each lecture its own row.')
        elif len(slots) > 1 and slots != list(range(slots[0], slots[0] + duration)):
            self.reader.problem(
                row, f'"{slot}" is not one slot, nor the lecture\'s {plural(duration, "slot")}.'
            )
        elif days and slots:
            return days[0] * self.week.slots + slots[0]
        return None

    def _once(self, row: Row, read: Callable[..., list[int]], *texts: str) -> list[int]:
        if (found := self._read.get(asked := (read.__name__, *texts))) is None:
            try:
                found = self._read[asked] = sorted(set(read(*texts)))
            except UnclearError as cause:
                self.reader.problem(row, str(cause))
                return []
            for what, example in self._counted_from_zero.items():
                if example:
                    self.reader.doubt(row, f"{what}s are counted from 0, so {example}.")
                    self._counted_from_zero[what] = ""
        return found

    def _days(self, text: str) -> list[int]:
        named = [day for day, name in enumerate(self.names) if key(name) == key(text)]
        if named and not _LIST.search(text) or one_line(text) in self.names:  # noqa: RUF021
            return named[:1]
        if means_all(text, "day", "week") or key(text) in ("daily", "wholeweek"):
            return list(range(self.week.days))
        if key(text) in ("weekdays", "weekend", "weekends") and (own := weekdays_of(self.names)):
            days = [at for at, day in enumerate(own) if (day < 5) == (key(text) == "weekdays")]
            if days:
                return days
        found: list[int] = []
        for part in parts_of(text) or [text]:
            ends = [part] if self._named_day(part) is not None else ends_of(part)
            if len(ends) > 2 or not all(ends):
                self._day(part)
            first = self._day(ends[0])
            last = self._day(ends[-1])
            if last < first or len(ends) > 2:
                raise UnclearError(f'"{part}" is no range of days: they are {some(self.names, 9)}.')
            found += range(first, last + 1)
        return found

    def _named_day(self, text: str) -> int | None:
        typed = key(re.sub(r"^(every|on) ", "", text, flags=re.IGNORECASE))
        keys = [key(name) for name in self.names]
        if typed in keys:
            return keys.index(typed)
        close = [day for day, name in enumerate(keys) if len(typed) > 1 and name.startswith(typed)]
        if len(close) == 1 and not typed[-1].isdigit():
            return close[0]
        own = weekdays_of(self.names) if typed.isalpha() else None
        day = weekday_among(typed, self.names) if own else None
        return own.index(day) if own and day in own else None

    def _day(self, text: str) -> int:
        numbered = _NUMBERED.fullmatch(text)
        number = whole_number(numbered[1] if numbered else text)
        for spelling in (text, str(number)):
            if (day := self._named_day(spelling)) is not None:
                return day
        if not text:
            raise UnclearError("day is empty.")
        if number is None or any(name.isdigit() for name in self.names):
            raise UnclearError(f'day "{text}" is not one of {some(self.names, 14)}.')
        _require_counted(number, "day", self.week.days, "the week has")
        if self.week.day_names:
            self._counted_from_zero.setdefault("day", f"day {number} is {self.names[number]}")
        return number

    def _slots(self, text: str) -> list[int]:
        if one_line(text) in self.week.slot_labels:
            return self._one(one_line(text))
        if _WHOLE_DAY.fullmatch(text) or means_all(text, "slot", "period", "time"):
            return list(range(self.week.slots))
        found = []
        for part in parts_of(re.sub(r"(?i)^between (.*) and ", r"\1-", text)) or [text]:
            since = re.fullmatch(r"(?i)(?:from|after) (.*?)(?: on(?:wards?)?)?|(.*) onwards?", part)
            until = re.fullmatch(r"(?i)(?:until|till|before|up to) (.*)", part)
            ends = [part] if self._labelled(part) else ends_of(part)
            if until and self.spans:
                found += self._overlapped(part, 0, self._time(until[1], part))
            elif len(ends) == 2 and all(ends):
                found += self._between(*ends)
            elif since and self.spans:
                found += self._overlapped(part, self._time(since[1] or since[2], part), DAY)
            else:
                found += self._one(part)
        return found

    def _labelled(self, text: str) -> list[int]:
        numbered = _NUMBERED.fullmatch(text)
        number = whole_number(numbered[1] if numbered else text)
        keys = (
            {key(text)} if self.spans and re.search(r"[.,]00$", text) else {key(text), str(number)}
        )
        return [
            at for at, label in enumerate(self.week.slot_labels) if label and key(label) in keys
        ]

    def _counted(self, text: str) -> int | None:
        """The slot that the text numbers from 0, where the office has no numbers of its own."""
        numbered = _NUMBERED.fullmatch(text)
        is_time = self.spans and re.search(r"[.,]00$|^0\d", text) and self._starting(text)
        own_numbers = any(re.search(r"\d", label) for label in self.week.slot_labels)
        return None if is_time or own_numbers else whole_number(numbered[1] if numbered else text)

    def _readings(self, text: str) -> list[int]:
        """As a time. One that comes before the day's first slot is taken for the afternoon."""
        found = minutes(text)
        (first, _) = self.spans[0]
        (_, last) = self.spans[-1]
        late = may_be_afternoon(text)
        return [m + 720 if late and 60 <= m < first and m + 720 <= last else m for m in found]

    def _starting(self, text: str) -> list[int]:
        return [at for at, (start, _) in enumerate(self.spans) if start in self._readings(text)]

    def _one(self, text: str) -> list[int]:
        if labelled := self._labelled(text):
            return labelled
        number = self._counted(text)
        counted = number is not None and 0 <= number < self.week.slots
        timed = self._starting(text) if self.spans else []
        # A small number is a slot's sooner than an hour of the afternoon.
        if counted and number is not None and timed and self.spans[timed[0]][0] != number * 60:
            timed = []
        if counted and number is not None and timed and timed != [number]:
            hour, other = (clock(self.spans[at][0]) for at in (timed[0], number))
            raise UnclearError(
                f'"{text}" is ambiguous: it can mean {hour}, or slot {number} counted from 0, '
                f"which starts at {other}. Write {hour} or {other}."
            )
        if len(timed) == 1:
            return timed
        if not text:
            raise UnclearError("slot is empty.")
        if number is None or (not counted and (self.spans or self.week.slot_labels)):
            raise UnclearError(f'"{text}" is not one slot: {self._choices()}.')
        _require_counted(number, "slot", self.week.slots, "a day has")
        if self.spans or self.week.slot_labels:
            name = clock(self.spans[number][0]) if self.spans else self.week.slot_labels[number]
            self._counted_from_zero.setdefault("slot", f"slot {number} is {name}")
        return [number]

    def _between(self, start: str, end: str) -> list[int]:
        """Times end where they say; slots named by label or number include the last."""
        text = f"{start}-{end}"
        by_label = self._labelled(start) and self._labelled(end)
        numbers = [self._counted(part) for part in (start, end)]
        counted = all(number is not None and number < self.week.slots for number in numbers)
        if not self.spans or by_label or counted:
            in_day = self.spans and self.spans[0][0] <= (numbers[0] or 0) * 60
            if not by_label and in_day:
                raise UnclearError(
                    f'"{text}" is ambiguous: it can mean hours, or slots counted from 0. Write '
                    f"{start}:00-{end}:00, or the times of those slots: {self._choices()}."
                )
            first = self._one(start)[0]
            last = self._one(end)[-1]
            if last < first:
                raise UnclearError(f'"{text}" ends before it starts.')
            return list(range(first, last + 1))
        begins = self._time(start, text)
        ends = self._time(end, text)
        if ends <= begins < ends + 720 and may_be_afternoon(end):
            ends += 720
        if re.search(r"(?i)p\.?m", end) and may_be_afternoon(start) and begins + 720 < ends:
            begins += 720
        return self._overlapped(text, begins, ends)

    def _time(self, text: str, whole: str) -> int:
        readings = self._readings(text)
        if len(readings) > 1:
            readings = [m for m in readings if any(m in span for span in self.spans)] or readings
        if len(readings) > 1:
            raise UnclearError(f'"{text}" is ambiguous: write {" or ".join(map(clock, readings))}.')
        if not readings or self._labelled(text):
            raise UnclearError(f'"{whole}" is not a range of times: {self._choices()}.')
        return readings[0]

    def _overlapped(self, text: str, begins: int, ends: int) -> list[int]:
        if ends <= begins:
            raise UnclearError(f'"{text}" does not end after it starts.')
        found = [at for at, (start, end) in enumerate(self.spans) if start < ends and begins < end]
        if not found:
            raise UnclearError(f'"{text}" meets no slot: {self._choices()}.')
        return found

    def _choices(self) -> str:
        known = []
        if self.spans:
            known.append(f"slots start at {', '.join(clock(start) for start, _ in self.spans)}")
        if any(self.week.slot_labels):
            known.append(f"the slots are named {', '.join(filter(None, self.week.slot_labels))}")
        numbered = f"the week has no times, and slots are numbered 0 to {self.week.slots - 1}"
        return "; ".join(known) or numbered


def _require_counted(number: int, what: str, count: int, holder: str) -> None:
    if number < 0:
        raise UnclearError(f"{what} is {number}, which is negative and must be at least 0.")
    if number >= count:
        raise UnclearError(
            f"{what} {number} is out of range: {holder} {plural(count, what)}, "
            f"numbered 0 to {count - 1}."
        )
