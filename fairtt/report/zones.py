"""A time zone as RFC 5545 writes it: each onset in the local time before it, as a yearly rule."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import icalendar

_DAYS = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")


def timezone_component(zone: ZoneInfo, first: date, last: date) -> icalendar.Timezone:
    """Valid from the year before `first` to the year after `last`."""
    component = icalendar.Timezone()
    component.add("tzid", zone.key)
    begin = datetime(first.year - 1, 1, 1, tzinfo=UTC)
    years = min(last.year + 2, 9998) - begin.year
    alike: dict[tuple[object, ...], list[datetime]] = {}
    for onset in _onsets(zone, begin, 365 * years):
        local = _before(zone, onset)
        key = (onset.astimezone(zone).utcoffset(), local.time(), local.month, _weekday_rule(local))
        alike.setdefault(key, []).append(onset)
    for onsets in alike.values() or [[begin]]:
        after = onsets[0].astimezone(zone)
        local = _before(zone, onsets[0])
        part = icalendar.TimezoneDaylight() if after.dst() else icalendar.TimezoneStandard()
        part.add("dtstart", local)
        part.add("tzname", after.tzname())
        part.add("tzoffsetfrom", local - onsets[0].replace(tzinfo=None))
        part.add("tzoffsetto", after.utcoffset())
        if len(onsets) == years:
            part.add(
                "rrule", {"freq": "yearly", "bymonth": local.month, "byday": _weekday_rule(local)}
            )
        elif len(onsets) > 1:
            part.add("rdate", [_before(zone, onset) for onset in onsets[1:]])
        component.add_component(part)
    return component


def _before(zone: ZoneInfo, onset: datetime) -> datetime:
    offset = (onset - timedelta(seconds=1)).astimezone(zone).utcoffset() or timedelta()
    return onset.replace(tzinfo=None) + offset


def _weekday_rule(local: datetime) -> str:
    is_last = local.day + 7 > monthrange(local.year, local.month)[1]
    return f"{-1 if is_last else (local.day + 6) // 7}{_DAYS[local.weekday()]}"


def _onsets(zone: ZoneInfo, begin: datetime, days: int) -> Iterator[datetime]:
    for midnight in (begin + timedelta(day) for day in range(days)):
        offset = midnight.astimezone(zone).utcoffset()
        if (midnight + timedelta(1)).astimezone(zone).utcoffset() != offset:
            moments = (midnight + timedelta(minutes=minute) for minute in range(1, 24 * 60 + 1))
            yield next(m for m in moments if m.astimezone(zone).utcoffset() != offset)
