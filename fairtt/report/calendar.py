"""A timetable as iCalendar: one weekly event per lecture, which a later calendar updates."""

import time as timer
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import icalendar

from fairtt.core.errors import InputError, suggestion
from fairtt.core.hashing import digest
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.shapes import NO_ROOM
from fairtt.curriculum.model.timetable import Timetable
from fairtt.report.zones import timezone_component
from fairtt.tables.text import read_bytes
from fairtt.tables.times import clock, ends_of, minutes
from fairtt.tables.weekdays import WEEKDAYS, weekdays_of

# A sequence is the seconds since then, so a later calendar is newer without knowing the earlier.
SEQUENCE_FROM = datetime(2025, 1, 1, tzinfo=UTC)
_COMPARED = ("dtstart", "dtend", "location", "description", "rrule", "exdate")


class Term(NamedTuple):
    first: date
    last: date
    zone: str
    holidays: Collection[date] = ()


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
    timetable: Timetable,
    term: Term,
    slot_times: str | None = None,
    part: Timetable | None = None,
    sent: Mapping[str, icalendar.Event] | None = None,
) -> bytes:
    """Of the lectures in `part`, if given. Those that are as in `sent` keep their sequence."""
    if term.last < term.first:
        raise InputError(f"The term ends on {term.last}, before it starts on {term.first}.")
    if term.zone not in (zones := available_timezones()):
        raise InputError(
            f'"{term.zone}" is not a time zone such as Europe/Berlin.{suggestion(term.zone, zones)}'
        )
    now = datetime.now(UTC)
    instance = timetable.instance
    sent = sent or {}
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//fairtt//timetable//EN")
    calendar.add("version", "2.0")
    calendar.add_component(timezone_component(ZoneInfo(term.zone), term.first, term.last))
    shown = set((timetable if part is None else part).rows())
    by_course = defaultdict(list)
    for row, event in _events(timetable, term, _times(instance, slot_times)):
        by_course[instance.courses[row[0]].name].append((row, event))
    for name, events in by_course.items():
        uids = [
            f"{digest([instance.title, name, n, str(term.first)])}@fairtt"
            for n in range(len(events))
        ]
        for (row, event), uid in zip(
            events, _matched([e for _, e in events], uids, sent), strict=True
        ):
            before = int(sent[uid].get("sequence", 0)) if uid in sent else 0
            same = uid in sent and _content(sent[uid]) == _content(event)
            newer = max(before + 1, int((now - SEQUENCE_FROM).total_seconds()))
            event.add("uid", uid)
            event.add("sequence", before if same else newer)
            event.add("dtstamp", now)
            if row in shown and event.start.date() <= term.last:
                calendar.add_component(event)
    timer.sleep(1 - now.microsecond / 1e6)  # so that no later calendar has the same second
    return bytes(calendar.to_ical())


def _content(event: icalendar.Event) -> list[bytes]:
    return [line for line in event.to_ical().replace(b"\r\n ", b"").splitlines()
            if line.lower().startswith(tuple(map(str.encode, _COMPARED)))]  # fmt: skip


def _matched(
    events: list[icalendar.Event], uids: list[str], sent: Mapping[str, icalendar.Event]
) -> list[str]:
    """A lecture that stays at its time keeps its identity; the others share the rest in order."""
    before = {sent[uid].start: uid for uid in uids if uid in sent and "dtstart" in sent[uid]}
    kept = [before.pop(event.start, None) for event in events]
    free = (uid for uid in uids if uid not in kept)
    return [uid or next(free) for uid in kept]


def _events(
    timetable: Timetable, term: Term, times: list[tuple[str, str]]
) -> Iterator[tuple[tuple[int, int, int], icalendar.Event]]:
    instance = timetable.instance
    (first, last, zone_name, holidays) = term
    zone = ZoneInfo(zone_name)
    weekdays = _weekdays(instance)
    until = datetime.combine(last, time(23, 59, 59), zone).astimezone(UTC)
    for index, period, room in timetable.rows():
        course = instance.courses[index]
        (day, slot) = divmod(period, instance.slots)
        on = first + timedelta((weekdays[day] - first.weekday()) % 7)
        final = min(slot + instance.durations[index], instance.slots) - 1
        start = _at(on, times[slot][0], zone)
        event = icalendar.Event()
        event.add("summary", course.name)
        if room != NO_ROOM:
            event.add("location", instance.rooms[room].name)
        if teachers := len(instance.teachers_of[index]):
            event.add("description", f"Teacher{'s' * (teachers > 1)}: {course.teacher}")
        event.add("dtstart", start)
        event.add("dtend", _at(on, times[final][1], zone))
        event.add("rrule", {"freq": "weekly", "until": until})
        if free := [day for day in holidays if on <= day <= last and (day - on).days % 7 == 0]:
            event.add("exdate", [datetime.combine(day, start.timetz()) for day in sorted(free)])
        yield (index, period, room), event


def _times(instance: Instance, given: str | None) -> list[tuple[str, str]]:
    if given is None and instance.slot_times:
        return list(instance.slot_times)
    spans = [
        [m for end in ends_of(part.strip()) for m in minutes(end)]
        for part in (given or "").split(",")
    ]
    if len(spans) != instance.slots or not all(len(s) == 2 and s[0] < s[1] for s in spans):
        raise InputError(
            f"A calendar needs the times of all {instance.slots} slots. Give them with "
            "--slot-times 08:00-09:30,09:45-11:15,..., or in a workbook's Week sheet."
        )
    return [(clock(start), clock(end)) for start, end in spans]


def _at(day: date, hour: str, zone: ZoneInfo) -> datetime:
    return datetime.combine(day, time(), zone) + timedelta(minutes=minutes(hour)[0])


def _weekdays(instance: Instance) -> list[int]:
    """Unnamed days count from Monday."""
    numbered = all(name.isdigit() for name in instance.day_names or ())
    if numbered and instance.days <= len(WEEKDAYS):
        return list(range(instance.days))
    names = list(map(instance.day_name, range(instance.days)))
    if found := weekdays_of(names):
        return list(found)
    odd = next((name for name in names if not weekdays_of([name])), names[-1])
    raise InputError(
        f'A calendar needs each day to be a different weekday, and "{odd}" is not one. '
        f"Name the days {', '.join(WEEKDAYS[:2])} and so on."
    )
