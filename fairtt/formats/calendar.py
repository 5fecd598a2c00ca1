"""A timetable as iCalendar: one weekly event per lecture."""

from collections.abc import Collection
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import icalendar

from fairtt.errors import InputError, suggestion
from fairtt.formats.cells import clock_time
from fairtt.model.instance import WEEKDAYS, Instance, digest
from fairtt.model.timetable import Timetable

# The first letters of the weekdays in German, French, Italian and Spanish.
_OTHER_WEEKDAYS = (
    "mo lu", "di mar", "mi mer mié", "do jeu gio jue", "fr ven vie", "sa sáb", "so dim dom",
)  # fmt: skip


class Term(NamedTuple):
    first: date
    last: date
    zone: str
    holidays: Collection[date] = ()


def render(timetable: Timetable, term: Term, slot_times: str | None = None) -> bytes:
    instance, (first, last, zone_name, holidays) = timetable.instance, term
    times = _times(instance, slot_times)
    if last < first:
        raise InputError(f"The term ends on {last}, before it starts on {first}.")
    if zone_name not in (zones := available_timezones()):
        raise InputError(
            f'"{zone_name}" is not a time zone such as Europe/Berlin.{suggestion(zone_name, zones)}'
        )
    zone, weekdays = ZoneInfo(zone_name), _weekdays(instance)
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//fairtt//timetable//EN")
    calendar.add("version", "2.0")
    numbers: dict[int, int] = {}
    for index, period, room in timetable.rows():
        course, (day, slot) = instance.courses[index], divmod(period, instance.slots)
        numbers[index] = numbers.get(index, 0) + 1
        on = first + timedelta((weekdays[day] - first.weekday()) % 7)
        if on > last:
            continue
        start, end = (_at(on, clock, zone) for clock in times[slot])
        event = icalendar.Event()
        # A lecture keeps its identity when it moves, so a new import updates it.
        event.add(
            "uid", f"{digest([instance.name, course.name, numbers[index], str(first)])}@fairtt"
        )
        event.add("dtstamp", datetime.now(UTC))
        event.add("summary", course.name)
        event.add("location", instance.rooms[room].name)
        event.add("description", f"Teacher: {course.teacher}")
        event.add("dtstart", start)
        event.add("dtend", end)
        until = datetime.combine(last, time(23, 59, 59), zone).astimezone(UTC)
        event.add("rrule", {"freq": "weekly", "until": until})
        if free := [day for day in holidays if on <= day <= last and (day - on).days % 7 == 0]:
            event.add("exdate", [datetime.combine(day, start.timetz()) for day in sorted(free)])
        calendar.add_component(event)
    calendar.add_missing_timezones(first - timedelta(366), last + timedelta(366))
    return bytes(calendar.to_ical())


def _times(instance: Instance, given: str | None) -> list[tuple[str, str]]:
    if given is None and instance.slot_times:
        return list(instance.slot_times)
    spans = [part.partition("-") for part in (given or "").split(",")]
    times = [(clock_time(a.strip()) or "", clock_time(b.strip()) or "") for a, _, b in spans]
    if len(times) != instance.slots or not all(start and start < end for start, end in times):
        raise InputError(
            f"A calendar needs the times of all {instance.slots} slots. Give them with "
            "--slot-times 08:00-09:30,09:45-11:15,..., or in a workbook's Week sheet."
        )
    return times


def _at(day: date, clock: str, zone: ZoneInfo) -> datetime:
    hours, minutes = map(int, clock.split(":"))
    return datetime.combine(day, time(), zone) + timedelta(hours=hours, minutes=minutes)


def _weekdays(instance: Instance) -> list[int]:
    """Unnamed days count from Monday."""
    if not instance.day_names and instance.days <= len(WEEKDAYS):
        return list(range(instance.days))
    starts = {name[:3].lower(): day for day, name in enumerate(WEEKDAYS)}
    starts |= {start: day for day, text in enumerate(_OTHER_WEEKDAYS) for start in text.split()}
    found = []
    for name in map(instance.day_name, range(instance.days)):
        day = starts.get(name[:3].casefold(), starts.get(name[:2].casefold()))
        if day is None or day in found:
            raise InputError(
                f'A calendar needs each day to be a different weekday, and "{name}" is not one. '
                f"Name the days {', '.join(WEEKDAYS[:2])} and so on."
            )
        found.append(day)
    return found
