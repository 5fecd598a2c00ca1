"""A lecture as the page passes it back and forth, and as people speak of it."""

from typing import Any

from fairtt.core.editing import Lecture, Time
from fairtt.core.errors import InputError
from fairtt.core.schedule import Schedule

Json = dict[str, Any]


def as_json(lecture: Lecture) -> Json:
    time = lecture.time._asdict() if lecture.time else None
    return {"course": lecture.course, "time": time, "room": lecture.room}


def from_json(value: object) -> Lecture:
    """Only its form is checked: whether a timetable has it is for that timetable to say."""
    match value:
        case {"course": str(course), "time": time, "room": str() | None as room}:
            return Lecture(course, None if time is None else time_from_json(time), room)
    raise InputError("A class is given by its course, time and room.")


def time_from_json(value: object) -> Time:
    match value:
        case {"days": [*days], "start": start, "end": end, "weeks": [*_] | None as weeks}:
            if all(type(number) is int for number in (*days, start, end, *(weeks or ()))):
                return Time(tuple(days), start, end, None if weeks is None else tuple(weeks))
    raise InputError("A time is given by its days, start, end and weeks, in whole numbers.")


def time_in_words(schedule: Schedule, time: Time) -> str:
    days = ", ".join(schedule.days[day] for day in time.days)
    words = f"{days} {schedule.hours(time.start, min(time.end, len(schedule.slots)))}"
    return words if time.weeks is None else f"{words}, {schedule.weeks_named(time.weeks)}"


def room_in_words(schedule: Schedule, room: str | None) -> str:
    if room is None:
        return "no room"
    return f"room {room}" if schedule.by_id else room


def place_in_words(schedule: Schedule, lecture: Lecture) -> str:
    if lecture.time is None:
        return "no place"
    return f"{time_in_words(schedule, lecture.time)}, {room_in_words(schedule, lecture.room)}"
