"""The one place that reads days, times and slots, as an office types them."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from fairtt.core.errors import plural
from fairtt.tables.cells import Reader, Row, plain_digits
from fairtt.tables.clock import DAY, UnclearError, clock, ends_of, minutes
from fairtt.tables.days import Days, UnknownDayError
from fairtt.tables.own_slots import OwnSlots
from fairtt.tables.slots import Slots, is_time_word

__all__ = ["DAY", "DaySlots", "Times", "Week", "clock", "ends_of", "minutes"]

MOST_WORDS = 60  # in a text that names days and times together
_EXCEPT = re.compile(r"(?i)(.*?),? ?\b(?:except(?: for)?|but(?: not)?|other than|excluding) (.+)")
_UP_TO = re.compile(r"(?i)[-\u2013\u2014]+|to|till?|until|through|thru")


class DaySlots(NamedTuple):
    times: Sequence[tuple[str, str]]  # empty if the week has no clock times
    labels: Sequence[str] = ()


class Week(NamedTuple):
    """A period is `day * slots + slot`."""

    days: int
    slots: int  # of the longest day
    day_names: Sequence[str] | None = None
    slot_times: Sequence[tuple[str, str]] | None = None
    slot_labels: Sequence[str] = ()
    own_slots: Sequence[DaySlots] = ()  # for each day, in place of the two fields above

    @property
    def has_clock(self) -> bool:
        return bool(self.slot_times or self.own_slots)

    def of_day(self, day: int) -> DaySlots:
        if self.own_slots:
            return self.own_slots[day]
        return DaySlots(self.slot_times or (), self.slot_labels)

    def spans_of(self, day: int) -> list[tuple[int, int]]:
        """The start and end of each slot, in minutes."""
        return [(minutes(start)[0], minutes(end)[0]) for start, end in self.of_day(day).times]

    def slots_of(self, day: int) -> int:
        return len(self.own_slots[day].times) if self.own_slots else self.slots

    def periods_of(self, days: Iterable[int]) -> list[int]:
        return [day * self.slots + slot for day in days for slot in range(self.slots_of(day))]


class Times:
    """A method that meets a problem notes it with the reader, and returns nothing.

    With `doubts_numbers`, a number that is both a slot counted from 0 and an hour of the afternoon
    is a problem. That is for cells that people fill, since programs do count from 0. With
    `is_open`, a stretch of time holds only the slots that lie wholly within it, and not all that
    it meets: whoever is there until 11:30 cannot teach from 11 to 12.
    """

    def __init__(
        self, reader: Reader, week: Week, doubts_numbers: bool = False, is_open: bool = False
    ) -> None:
        self.reader = reader
        self.week = week
        self.spans = [(minutes(a)[0], minutes(b)[0]) for a, b in week.slot_times or ()]
        self._remarks: dict[str, str] = {}  # by topic; emptied once it has been made
        self._days = Days(week.days, week.day_names, self._remarks)
        self._slots = Slots(
            week.slots, self.spans, week.slot_labels, self._remarks, doubts_numbers, is_open
        )
        self._own_days = [
            Slots(len(times), week.spans_of(day), labels, self._remarks, doubts_numbers, is_open)
            for day, (times, labels) in enumerate(week.own_slots)
        ]
        self._labels = {label for own in (self._slots, *self._own_days) for label in own.labels}
        self._read: dict[tuple[object, ...], list[int]] = {}

    def days(self, row: Row, text: str) -> list[int]:
        return self._once(row, self._days.read, text)

    def slots(self, row: Row, text: str) -> list[int]:
        return self._once(row, self._slots.read, text)

    def between(self, row: Row, start: str, end: str) -> list[int]:
        return self._once(row, self._slots.between, start, end)

    def on_days(self, row: Row, days: Sequence[int], text: str, end: str = "") -> list[int]:
        """The periods of these days that `text` names, or that lie between it and `end`."""
        return self._once(row, self._on_days, tuple(days), text, end)

    def periods(self, row: Row, text: str) -> list[int]:
        """Of days, times or both, as in `Mon-Wed afternoon; Fri 9-11`."""
        return self._once(row, self._periods, text)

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

    def names_day_and_time(self, text: str) -> bool:
        words = text.replace(",", " ").replace(";", " ").split()
        if text in self._labels or not 1 < len(words) <= MOST_WORDS:
            return False
        try:
            has_days = any(self._as_days(word) for word in words)
            return has_days and any(map(self._is_time, words)) and not self._as_days(text)
        except UnclearError:
            return any(map(self._is_time, words))

    def _once(self, row: Row, read: Callable[..., list[int]], *texts: object) -> list[int]:
        asked = (read.__qualname__, *texts)
        if (found := self._read.get(asked)) is None:
            try:
                found = self._read[asked] = sorted(set(read(*texts)))
            except UnclearError as cause:
                self.reader.problem(row, str(cause))
                return []
            for topic, remark in self._remarks.items():
                if remark:
                    self.reader.doubt(row, remark)
                    self._remarks[topic] = ""
        return found

    def _on_days(self, days: Sequence[int], text: str, end: str = "") -> list[int]:
        if self._own_days:
            own = OwnSlots(self._own_days, days, self._days.names)
            return own.between(text, end) if end else own.read(text)
        slots = self._slots.between(text, end) if end else self._slots.read(text)
        return [day * self.week.slots + slot for day in days for slot in slots]

    def _periods(self, text: str) -> list[int]:
        if len(text.split()) > MOST_WORDS:
            raise UnclearError(f"these times are over the limit of {MOST_WORDS} words.")
        parts = [part for part in re.split(r"[;\n]", plain_digits(text)) if part.strip()]
        return [period for part in parts or [text] for period in self._periods_of_part(part)]

    def _periods_of_part(self, part: str) -> list[int]:
        excepted = _EXCEPT.fullmatch(part.strip())
        if excepted and self.names_day_and_time(excepted[2]):
            whole, exception = excepted[1] or "daily", excepted[2]
            self._remarks[part] = (
                f'"{part.strip()}" is read as all of "{whole}", less only "{exception}". For those '
                "times on the other days, put the days under Day and the times under Slot."
            )
            left_out = set(self._periods_of_part(exception))
            return [period for period in self._periods_of_part(whole) if period not in left_out]
        self._refuse_span_of_days(part.split())
        return [period for periods in self._stretches(part.split()) for period in periods]

    def _refuse_span_of_days(self, words: list[str]) -> None:
        for before, joint, after in zip(words, words[1:], words[2:], strict=False):
            joins_day = _UP_TO.fullmatch(joint) and self._is_time(before)
            if joins_day and not self._is_time(after) and self._as_days(after.strip(",:")):
                raise UnclearError(
                    f'"{" ".join(words)}" can mean all the time between, or just these two. Name '
                    'each day, with semicolons, as in "Mon from 14:00; Tue; Wed until 11:00".'
                )

    def _stretches(self, words: list[str]) -> Iterator[list[int]]:
        """The periods of each run of days, which goes with the times that follow it."""
        if " ".join(words) in self._labels:
            yield self._on_days(range(self.week.days), " ".join(words))
            return
        runs = list(self._runs(words))
        if runs == [([], "")]:
            raise UnclearError(f'"{" ".join(words)}" names no day and no time.')
        is_days_first = bool(runs[0][0])
        for at in range(0, len(runs), 2):
            both = runs[at : at + 2]
            days = next((days for days, _ in both if days), range(self.week.days))
            times = next((text for days, text in both if not days), "")
            if not is_days_first and at and len(both) == 1:
                raise UnclearError(
                    f'"{times}" can mean every day, or the days before it. Write the days first, '
                    'and semicolons between the parts, as in "Mon morning; daily 14:00-16:00".'
                )
            yield self._on_days(days, times) if times else self.week.periods_of(days)

    def _runs(self, words: list[str]) -> Iterator[tuple[list[int], str]]:
        """In turn, the longest run of words that names days, and the text up to the next one."""
        times: list[str] = []
        at = 0
        while at < len(words):
            end, days = self._days_from(words, at)
            if not days:
                times.append(words[at])
                at += 1
                continue
            if text := _trimmed(times):
                yield [], text
            yield days, ""
            times = []
            at = end
        if _trimmed(times) or len(times) == len(words):
            yield [], _trimmed(times)

    def _days_from(self, words: list[str], first: int) -> tuple[int, list[int]]:
        last = next((at for at in range(first, len(words)) if self._is_time(words[at])), len(words))
        for end in range(last, first, -1):
            text = " ".join(words[first:end]).strip(",:")
            is_whole_day = re.match(r"(?i)all( day)?\b(?! days)", " ".join(words[first:]))
            is_of_times = is_whole_day and (first or last < len(words))
            if text and not is_of_times and (days := self._as_days(text)):
                return end, days
        return first, []

    def _is_time(self, word: str) -> bool:
        has_digit = re.search(r"\d", word) and not re.search(r"\d", "".join(self._days.names))
        return bool(has_digit) or ":" in word.rstrip(":") or is_time_word(word.strip(",:"))

    def _as_days(self, text: str) -> list[int]:
        """Nothing if it names no days. Days that have two readings still raise UnclearError."""
        if re.search(r"\d", text) and not re.search(r"\d", "".join(self._days.names)):
            return []
        try:
            return self._days.read(text)
        except UnknownDayError:
            return []


def _trimmed(words: list[str]) -> str:
    """Without the signs and words that join it to days."""
    return re.sub(r"(?i)^(?:[,:&]|and\b| )+|(?:[,:&]|\b(?:and|on)| )+$", "", " ".join(words))
