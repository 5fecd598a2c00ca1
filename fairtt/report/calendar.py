"""A schedule as iCalendar: one weekly event per meeting, which a later calendar updates."""

import re
import time as timer
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import icalendar

from fairtt.core.errors import InputError
from fairtt.core.hashing import digest
from fairtt.core.schedule import TEACHER, Meeting, Schedule
from fairtt.report import bundles
from fairtt.report.dates import Dates, Term, weekly
from fairtt.report.zones import timezone_component
from fairtt.tables.text import read_bytes
from fairtt.tables.times import ends_of, minutes

# A sequence is the seconds since then, so a later calendar is newer without knowing the earlier.
SEQUENCE_FROM = datetime(2025, 1, 1, tzinfo=UTC)
_COMPARED = (b"summary", b"dtstart", b"dtend", b"location", b"description", b"rrule", b"exdate")
_EVENT = re.compile(rb"^BEGIN:VEVENT\r?\n.*?^END:VEVENT\r?\n", re.MULTILINE | re.DOTALL)
_END = b"END:VCALENDAR\r\n"

Sent = Mapping[str, icalendar.Event]  # earlier events, by identity


def read_sent(path: Path, required: bool) -> Sent:
    """From one calendar."""
    try:
        return {
            str(e["uid"]): e for e in icalendar.Calendar.from_ical(read_bytes(path)).walk("VEVENT")
        }
    except (ValueError, KeyError, IndexError) as error:
        if required:
            raise InputError(f"{path}: not a calendar ({str(error)[:200]}).") from None
        return {}


def read_all_sent(path: Path, required: bool) -> Sent:
    """From a folder or a .zip of calendars, or from one."""
    try:
        sent = _latest(bundles.read_bundle(path, ".ics"))
    except InputError:
        if required:
            raise
        return {}
    if required and not sent:
        raise InputError(f"{path} holds no calendar with an event, so --previous cannot use it.")
    return sent


def _latest(calendars: Iterable[bytes]) -> Sent:
    """The latest form of each event. Thousands of calendars share theirs, so each is read once."""
    latest: dict[str, icalendar.Event] = {}
    for text in {text for calendar in calendars for text in _EVENT.findall(calendar)}:
        try:
            event = icalendar.Event.from_ical(text)
            uid = str(event["uid"])
            sequence = int(event.get("sequence", 0))
        except (ValueError, KeyError, IndexError):
            continue  # it counts as changed, which is safe
        if uid not in latest or sequence > int(latest[uid].get("sequence", 0)):
            latest[uid] = event
    return latest


def render(
    schedule: Schedule,
    term: Term,
    slot_times: str | None = None,
    only: str | None = None,
    sent: Sent | None = None,
) -> bytes:
    """Of the party named `only`, if given. Events that are as in `sent` keep their sequence."""
    shown = range(len(schedule.meetings)) if only is None else schedule.select(only)
    (calendar,) = render_each(schedule, term, [shown], slot_times, sent)
    return calendar


def render_each(
    schedule: Schedule,
    term: Term,
    parts: Collection[Collection[int]],
    slot_times: str | None = None,
    sent: Sent | None = None,
) -> Iterator[bytes]:
    """A calendar for each set of meetings. What can be refused is refused by the call itself."""
    term.require_valid()
    times = _times(schedule, slot_times)
    dates = Dates(schedule, term)
    shown = {index for part in parts for index in part}
    dates.warn_of_doubts(schedule.meetings[index] for index in shown)
    now = datetime.now(UTC)
    events = dict(_events(schedule, shown, dates, times, sent or {}, now))
    place = {index: at for at, index in enumerate(events)}
    empty = icalendar.Calendar()
    empty.add("prodid", "-//fairtt//timetable//EN")
    empty.add("version", "2.0")
    empty.add_component(timezone_component(ZoneInfo(term.zone), term.first, term.last))
    opening = bytes(empty.to_ical()).removesuffix(_END)

    def calendar(part: Collection[int]) -> bytes:
        held = sorted((index for index in part if index in events), key=place.__getitem__)
        return b"".join([opening, *(events[index] for index in held), _END])

    # So that no later calendar has the same second.
    spent = datetime.now(UTC) - now.replace(microsecond=0)
    timer.sleep(min(max(1 - spent.total_seconds(), 0), 1))
    return map(calendar, parts)


def _events(
    schedule: Schedule,
    shown: set[int],
    dates: Dates,
    times: list[tuple[int, int]],
    sent: Sent,
    now: datetime,
) -> Iterator[tuple[int, bytes]]:
    """Each meeting that is shown and has a date in the term, with its event."""
    by_title = defaultdict(list)
    for index, meeting in enumerate(schedule.meetings):
        by_title[meeting.title].append(index)
    for title, indices in by_title.items():
        if shown.isdisjoint(indices):
            continue
        # Meetings that are not shown take identities too, so that each has the same in any part.
        events = [_event(schedule, schedule.meetings[index], dates, times) for index in indices]
        uids = [
            f"{digest([schedule.title, title, number, str(dates.term.first)])}@fairtt"
            for number in range(len(events))
        ]
        for index, event, uid in zip(indices, events, _matched(events, uids, sent), strict=True):
            if index in shown and event.start.date() <= dates.term.last:
                event.add("uid", uid)
                event.add("sequence", _sequence(event, sent.get(uid), now))
                event.add("dtstamp", now)
                yield index, event.to_ical()


def _sequence(event: icalendar.Event, earlier: icalendar.Event | None, now: datetime) -> int:
    before = 0 if earlier is None else int(earlier.get("sequence", 0))
    if earlier is not None and _content(earlier) == _content(event):
        return before
    return max(before + 1, int((now - SEQUENCE_FROM).total_seconds()))


def _content(event: icalendar.Event) -> list[bytes]:
    unfolded = event.to_ical().replace(b"\r\n ", b"")
    return [line for line in unfolded.splitlines() if line.lower().startswith(_COMPARED)]


def _matched(events: list[icalendar.Event], uids: list[str], sent: Sent) -> list[str]:
    """A meeting that stays at its time keeps its identity; the others share the rest in order."""
    before = {sent[uid].start: uid for uid in uids if uid in sent and "dtstart" in sent[uid]}
    kept = [before.pop(event.start, None) for event in events]
    free = (uid for uid in uids if uid not in kept)
    return [uid or next(free) for uid in kept]


def _event(
    schedule: Schedule, meeting: Meeting, dates: Dates, times: list[tuple[int, int]]
) -> icalendar.Event:
    """Weekly from its first date. If it has none in the term, it starts after the term's end."""
    term = dates.term
    zone = ZoneInfo(term.zone)
    days = dates.of(meeting)
    first = days[0] if days else term.last + timedelta(1)
    last = days[-1] if days and (meeting.weeks is not None or schedule.span) else term.last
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
    held = set(days).difference(term.holidays)
    if free := [day for day in weekly(first, last) if day not in held]:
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
    if schedule.span and meeting.weeks is not None:
        lines.append(f"In {schedule.weeks_named(meeting.weeks)}")
    return "\n".join(lines)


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
