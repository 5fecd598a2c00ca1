"""A schedule as iCalendar: one weekly event per meeting, which a later calendar updates."""

import time as timer
from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import icalendar

from fairtt.core.errors import InputError, plural, suggestion, warn
from fairtt.core.hashing import digest
from fairtt.core.schedule import TEACHER, Meeting, Schedule
from fairtt.report.zones import timezone_component
from fairtt.tables.text import read_bytes
from fairtt.tables.times import ends_of, minutes
from fairtt.tables.weekdays import WEEKDAYS, weekdays_of

# A sequence is the seconds since then, so a later calendar is newer without knowing the earlier.
SEQUENCE_FROM = datetime(2025, 1, 1, tzinfo=UTC)
YEARS = range(1900, 2201)
_COMPARED = (b"summary", b"dtstart", b"dtend", b"location", b"description", b"rrule", b"exdate")


class Term(NamedTuple):
    first: date
    last: date
    zone: str
    holidays: Collection[date] = ()


def last_day(schedule: Schedule, first: date) -> date | None:
    """The Sunday of the last week with a meeting, or None if meetings name no weeks."""
    weeks = [meeting.weeks for meeting in schedule.meetings]
    if not weeks or None in weeks:
        return None
    _require_usual_year(first)
    last = max((week for listed in weeks for week in listed or ()), default=0)
    return first + timedelta(weeks=last, days=6 - first.weekday())


def read_sent(path: Path, required: bool) -> dict[str, icalendar.Event]:
    """An earlier calendar's events, by identity."""
    try:
        return {
            str(e["uid"]): e for e in icalendar.Calendar.from_ical(read_bytes(path)).walk("VEVENT")
        }
    except (ValueError, KeyError, IndexError) as error:
        if required:
            raise InputError(f"{path}: not a calendar ({str(error)[:200]}).") from None
        return {}


def render(
    schedule: Schedule,
    term: Term,
    slot_times: str | None = None,
    only: str | None = None,
    sent: Mapping[str, icalendar.Event] | None = None,
) -> bytes:
    """Of the party named `only`, if given. Events that are as in `sent` keep their sequence."""
    shown = set(range(len(schedule.meetings)) if only is None else schedule.select(only))
    _require_valid(term)
    times = _times(schedule, slot_times)
    weekdays = _weekdays(schedule)
    _warn_of_dates_left_out([schedule.meetings[index] for index in shown], term, weekdays)
    now = datetime.now(UTC)
    sent = sent or {}
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//fairtt//timetable//EN")
    calendar.add("version", "2.0")
    calendar.add_component(timezone_component(ZoneInfo(term.zone), term.first, term.last))
    by_title = defaultdict(list)
    for index, meeting in enumerate(schedule.meetings):
        by_title[meeting.title].append(index)
    for title, indices in by_title.items():
        if shown.isdisjoint(indices):
            continue
        # Meetings that are not shown take identities too, so that each has the same in any part.
        meetings = [schedule.meetings[index] for index in indices]
        events = [_event(schedule, one, term, weekdays[one.day], times) for one in meetings]
        uids = [
            f"{digest([schedule.title, title, number, str(term.first)])}@fairtt"
            for number in range(len(events))
        ]
        for index, event, uid in zip(indices, events, _matched(events, uids, sent), strict=True):
            if index in shown and event.start.date() <= term.last:
                event.add("uid", uid)
                event.add("sequence", _sequence(event, sent.get(uid), now))
                event.add("dtstamp", now)
                calendar.add_component(event)
    timer.sleep(1 - now.microsecond / 1e6)  # so that no later calendar has the same second
    return bytes(calendar.to_ical())


def _require_usual_year(day: date) -> None:
    if day.year not in YEARS:
        raise InputError(f"{day} is no date of a term. Give a year from {YEARS[0]} to {YEARS[-1]}.")


def _require_valid(term: Term) -> None:
    _require_usual_year(term.first)
    _require_usual_year(term.last)
    if term.last < term.first:
        raise InputError(f"The term ends on {term.last}, before it starts on {term.first}.")
    if term.zone not in (zones := available_timezones()):
        raise InputError(
            f'"{term.zone}" is not a time zone such as Europe/Berlin.{suggestion(term.zone, zones)}'
        )


def _warn_of_dates_left_out(meetings: list[Meeting], term: Term, weekdays: list[int]) -> None:
    left_out = sum(
        len(meeting.weeks) - len(_dates(meeting, term, weekdays[meeting.day]))
        for meeting in meetings
        if meeting.weeks is not None
    )
    if left_out:
        warn(
            f"{plural(left_out, 'meeting falls', 'meetings fall')} outside {term.first} to "
            f"{term.last}, and so out of the calendar. Week 1 is the week of --term-start."
        )


def _sequence(event: icalendar.Event, earlier: icalendar.Event | None, now: datetime) -> int:
    before = 0 if earlier is None else int(earlier.get("sequence", 0))
    if earlier is not None and _content(earlier) == _content(event):
        return before
    return max(before + 1, int((now - SEQUENCE_FROM).total_seconds()))


def _content(event: icalendar.Event) -> list[bytes]:
    unfolded = event.to_ical().replace(b"\r\n ", b"")
    return [line for line in unfolded.splitlines() if line.lower().startswith(_COMPARED)]


def _matched(
    events: list[icalendar.Event], uids: list[str], sent: Mapping[str, icalendar.Event]
) -> list[str]:
    """A meeting that stays at its time keeps its identity; the others share the rest in order."""
    before = {sent[uid].start: uid for uid in uids if uid in sent and "dtstart" in sent[uid]}
    kept = [before.pop(event.start, None) for event in events]
    free = (uid for uid in uids if uid not in kept)
    return [uid or next(free) for uid in kept]


def _event(
    schedule: Schedule, meeting: Meeting, term: Term, weekday: int, times: list[tuple[int, int]]
) -> icalendar.Event:
    """Weekly from its first date. If it has none in the term, it starts after the term's end."""
    zone = ZoneInfo(term.zone)
    dates = _dates(meeting, term, weekday)
    first = dates[0] if dates else term.last + timedelta(1)
    last = dates[-1] if dates and meeting.weeks is not None else term.last
    start = _at(first, times[meeting.start][0], zone)
    event = icalendar.Event()
    event.add("summary", meeting.heading)
    if meeting.room is not None:
        event.add("location", schedule.room_name(meeting))
    if description := _description(schedule, meeting):
        event.add("description", description)
    event.add("dtstart", start)
    event.add("dtend", _at(first, times[meeting.end - 1][1], zone))
    until = datetime.combine(last, time(23, 59, 59), zone).astimezone(UTC)
    event.add("rrule", {"freq": "weekly", "until": until})
    held = set(dates).difference(term.holidays)
    if free := [day for day in _weekly(first, last) if day not in held]:
        event.add("exdate", [datetime.combine(day, start.timetz()) for day in free])
    return event


def _description(schedule: Schedule, meeting: Meeting) -> str:
    lines = []
    teachers = sum(schedule.parties[party].kind == TEACHER for party in meeting.people)
    if teachers or meeting.teachers:
        noun = "Teachers" if teachers > 1 else "Teacher"
        lines.append(f"{noun}: {meeting.teachers}")
    if meeting.audience:
        lines.append(f"For: {meeting.audience}")
    return "\n".join(lines)


def _dates(meeting: Meeting, term: Term, weekday: int) -> list[date]:
    """Those within the term, holidays included."""
    in_first_week = term.first + timedelta(weekday - term.first.weekday())
    return [
        day
        for week, day in enumerate(_weekly(in_first_week, term.last))
        if day >= term.first and (meeting.weeks is None or week in meeting.weeks)
    ]


def _weekly(first: date, last: date) -> list[date]:
    return [first + timedelta(days) for days in range(0, (last - first).days + 1, 7)]


def _times(schedule: Schedule, given: str | None) -> list[tuple[int, int]]:
    """Each slot's start and end, in minutes after midnight."""
    known = [slot.times for slot in schedule.slots if slot.times]
    if given is None and len(known) == len(schedule.slots):
        return [(minutes(start)[0], minutes(end)[0]) for start, end in known]
    spans = [
        [minute for end in ends_of(part.strip()) for minute in minutes(end)]
        for part in (given or "").split(",")
    ]
    well_formed = all(len(span) == 2 and span[0] < span[1] for span in spans)
    if len(spans) != len(schedule.slots) or not well_formed:
        elsewhere = "" if schedule.by_id else ", or in a workbook's Week sheet."
        raise InputError(
            f"A calendar needs the times of all {len(schedule.slots)} slots. Give them with "
            f"--slot-times 08:00-09:30,09:45-11:15,...{elsewhere}"
        )
    return [(start, end) for start, end in spans]


def _at(day: date, minute: int, zone: ZoneInfo) -> datetime:
    return datetime.combine(day, time(), zone) + timedelta(minutes=minute)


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
