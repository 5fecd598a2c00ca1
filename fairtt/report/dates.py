"""The dates on which a schedule's weeks and days fall in one term."""

from collections.abc import Collection, Iterable
from datetime import date, timedelta
from typing import NamedTuple
from zoneinfo import available_timezones

from fairtt.core.errors import InputError, plural, suggestion, warn
from fairtt.core.schedule import Meeting, Schedule
from fairtt.tables.weekdays import WEEKDAYS, weekdays_of

YEARS = range(1900, 2201)
WEEK = 7  # days


class Term(NamedTuple):
    first: date
    last: date
    zone: str
    holidays: Collection[date] = ()

    def require_valid(self) -> None:
        _require_usual_year(self.first)
        _require_usual_year(self.last)
        if self.last < self.first:
            raise InputError(f"The term ends on {self.last}, before it starts on {self.first}.")
        if self.zone not in (zones := available_timezones()):
            nearest = suggestion(self.zone, zones)
            raise InputError(f'"{self.zone}" is not a time zone such as Europe/Berlin.{nearest}')


def length_of(schedule: Schedule) -> int | None:
    """In weeks, or None if meetings go on for as long as a calendar asks."""
    if schedule.span:
        return None if schedule.span.repeats else schedule.span.weeks
    weeks = [meeting.weeks for meeting in schedule.meetings]
    if not weeks or None in weeks:
        return None
    return 1 + max((week for listed in weeks for week in listed or ()), default=0)


def last_day(schedule: Schedule, first: date) -> date | None:
    """The end of the term's last week, if the schedule has one."""
    length = length_of(schedule)
    if length is None:
        return None
    _require_usual_year(first)
    return _week_one(schedule, first) + timedelta(length * WEEK - 1)


class Dates:
    """Weeks are counted on through holidays."""

    def __init__(self, schedule: Schedule, term: Term) -> None:
        term.require_valid()
        self.span = schedule.span
        self.term = term
        self.length = length_of(schedule)
        self.in_week_one = _days_from(_week_one(schedule, term.first), _weekdays(schedule))

    def of(self, meeting: Meeting) -> list[date]:
        """Those within the term, holidays included."""
        days = weekly(self.in_week_one[meeting.day], self.term.last)[: self.length]
        cycle = self.span.weeks if self.span and self.span.repeats else len(days)
        return [
            day
            for week, day in enumerate(days)
            if day >= self.term.first and (meeting.weeks is None or week % cycle in meeting.weeks)
        ]

    def warn_of_doubts(self, meetings: Iterable[Meeting]) -> None:
        term = self.term
        if self.span and self.length:
            self._warn_of_another_end(self.length)
        if self.span:
            self._warn_of_idle_holidays()
        if left_out := sum(map(self._left_out, meetings)):
            warn(
                f"{plural(left_out, 'meeting falls', 'meetings fall')} outside {term.first} to "
                f"{term.last}, and so out of the calendar. Week 1 is the week of --term-start."
            )

    def _left_out(self, meeting: Meeting) -> int:
        if self.span and self.span.repeats:
            return 0
        planned = self.length if meeting.weeks is None else len(meeting.weeks)
        return planned - len(self.of(meeting)) if planned else 0

    def _warn_of_another_end(self, length: int) -> None:
        last = self.term.last
        final = max(self.in_week_one) + timedelta(weeks=length - 1)
        after = min(self.in_week_one) + timedelta(weeks=length)
        said = f"The workbook's term has {plural(length, 'week')}, so its classes end on {final}"
        if last < final:
            warn(f"{said}, but the calendar stops at --term-end {last}.")
        elif last >= after:
            warn(
                f"{said}, before --term-end {last}. A week of holidays counts as a week: to go on "
                "for longer, raise Weeks in the Settings sheet."
            )

    def _warn_of_idle_holidays(self) -> None:
        """A mistyped year would leave classes on the real holiday."""
        term = self.term
        for day in sorted(set(term.holidays)):
            if not term.first <= day <= term.last:
                warn(f"--holiday {day} is outside the term, {term.first} to {term.last}.")


def weekly(first: date, last: date) -> list[date]:
    return [first + timedelta(days) for days in range(0, (last - first).days + 1, WEEK)]


def _week_one(schedule: Schedule, first: date) -> date:
    """Where it begins: on the Monday on or before the term's first day.

    An office's week may begin on another day, as one from Sunday to Thursday does. And if its term
    opens on a weekend, week 1 is the one that follows.
    """
    if not schedule.span:
        return first - timedelta(first.weekday())
    weekdays = _weekdays(schedule)
    opening = 0 if weekdays == sorted(weekdays) else weekdays[0]
    begin = first - timedelta((first.weekday() - opening) % WEEK)
    return begin if max(_days_from(begin, weekdays)) >= first else begin + timedelta(WEEK)


def _days_from(begin: date, weekdays: list[int]) -> list[date]:
    return [begin + timedelta((weekday - begin.weekday()) % WEEK) for weekday in weekdays]


def _require_usual_year(day: date) -> None:
    if day.year not in YEARS:
        raise InputError(f"{day} is no date of a term. Give a year from {YEARS[0]} to {YEARS[-1]}.")


def _weekdays(schedule: Schedule) -> list[int]:
    """For each day, from 0 for Monday."""
    names = schedule.days
    if schedule.from_monday and len(names) <= len(WEEKDAYS):
        return list(range(len(names)))
    if found := weekdays_of(names):
        return list(found)
    odd = next((name for name in names if not weekdays_of([name])), names[-1])
    raise InputError(
        f'A calendar needs each day to be a different weekday, and "{odd}" is not one. '
        f"Name the days {', '.join(WEEKDAYS[:2])} and so on."
    )
