"""The times that a class may take: its days, its start and end, and its weeks."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fairtt.enrolment.model.instance import Time
from fairtt.tables.times import Week
from fairtt.workbook.week import office_slots

LONGEST_PAUSE = 30  # minutes between two slots that a length in minutes may run across


class Pattern(NamedTuple):
    days: tuple[int, ...]
    minutes: int | None = None


class Timing(NamedTuple):
    """What the cells Pattern and Minutes of a row say."""

    patterns: tuple[Pattern, ...] = ()
    minutes: int | None = None  # of a row without patterns

    @property
    def lectures(self) -> int:
        """The days of its longest pattern, or 0."""
        return max((len(pattern.days) for pattern in self.patterns), default=0)


class Run(NamedTuple):
    """Slots in a row, on one day or on each day of a pattern."""

    days: int  # as in `Time`
    start: int
    end: int
    periods: frozenset[int]


class ClassTimes:
    """Gathers each different time of the instance in `all`."""

    def __init__(self, week: Week, breaks: Iterable[int]) -> None:
        self.week = week
        self.slots = office_slots(week)
        self.breaks = frozenset(breaks)
        self.all: dict[Time, int] = {}  # with its place
        self._runs: dict[tuple[Pattern, int], list[Run]] = {}
        self._places: dict[tuple[tuple[Run, ...], tuple[int, ...]], tuple[int, ...]] = {}

    def of(
        self,
        timing: Timing,
        duration: int,
        weeks: tuple[int, ...],
        closed: Iterable[int] = (),
        lectures: int = 1,
    ) -> tuple[int, ...]:
        """Places in `all`. `closed` has the periods that the class can never use."""
        shut = frozenset(closed)
        runs: list[Run] = []
        for pattern in timing.patterns:
            own = self.runs(pattern, duration)
            runs += _shortest(own, shut, 1) if pattern.minutes else own
        if not timing.patterns:
            runs = self.runs_on_any_day(timing.minutes, duration)
            runs = _shortest(runs, shut, lectures) if timing.minutes else runs
        asked = (tuple(runs), weeks)
        if asked not in self._places:
            times = (Time(r.days, r.start, r.end - r.start, bits) for r in runs for bits in weeks)
            self._places[asked] = tuple(self.all.setdefault(time, len(self.all)) for time in times)
        return self._places[asked]

    def runs(self, pattern: Pattern, duration: int = 1) -> list[Run]:
        """Those that start and end alike on all of its days."""
        if (pattern, duration) not in self._runs:
            days = sum(1 << day for day in pattern.days)
            each = [dict(self._on_day(day, pattern.minutes, duration)) for day in pattern.days]
            self._runs[pattern, duration] = [
                Run(days, *span, frozenset(period for own in each for period in own[span]))
                for span in each[0]
                if all(span in own for own in each)
            ]
        return self._runs[pattern, duration]

    def runs_on_any_day(self, minutes: int | None, duration: int = 1) -> list[Run]:
        days = range(self.week.days)
        return [run for day in days for run in self.runs(Pattern((day,), minutes), duration)]

    def most_minutes(self, day: int) -> int:
        """The length of the day's longest run with no break in it."""
        slots = self.slots[day]
        starts = range(len(slots))
        ends = ((first, last) for first in starts for last in self._unbroken(day, first))
        return max((slots[last].end - slots[first].start for first, last in ends), default=0)

    def _on_day(
        self, day: int, minutes: int | None, duration: int
    ) -> Iterator[tuple[tuple[int, int], range]]:
        """Each start and end, with the periods between."""
        slots = self.slots[day]
        offset = day * self.week.slots
        for first, slot in enumerate(slots):
            if minutes:
                end = slot.start + minutes
                last = next((at for at in self._unbroken(day, first) if slots[at].end >= end), None)
                if last is not None:
                    yield (slot.start, end), range(offset + first, offset + last + 1)
            elif first + duration <= len(slots):
                end = slots[first + duration - 1].end
                yield (slot.start, end), range(offset + first, offset + first + duration)

    def _unbroken(self, day: int, first: int) -> Iterator[int]:
        """The slots from `first` up to the next break."""
        slots = self.slots[day]
        for at in range(first, len(slots)):
            pause = slots[at].start - slots[at - 1].end if at > first else 0
            if day * self.week.slots + at in self.breaks or pause > LONGEST_PAUSE:
                return
            yield at


def _shortest(runs: list[Run], closed: frozenset[int], needed: int) -> list[Run]:
    """Those with the fewest slots, and longer ones only until `needed` of them are open."""
    open_lengths = sorted(len(run.periods) for run in runs if closed.isdisjoint(run.periods))
    fewest = min((len(run.periods) for run in runs), default=0)
    most = max(open_lengths[:needed], default=fewest)
    return [run for run in runs if len(run.periods) <= most]
