"""A timetable's classes as a `Schedule`, as far as that needs no scoring."""

from fairtt.core.schedule import ROOM, STUDENT, Closed, Kind, Meeting, Party, Schedule, Slot
from fairtt.enrolment.model.instance import NONE, Instance, Room, Time
from fairtt.enrolment.model.timetable import Timetable
from fairtt.tables.times import DAY, clock
from fairtt.tables.weekdays import WEEKDAYS

CLASS = Kind("class", "classes")
HOURS = 24
WORKING_DAYS = 5  # are shown even if no class can meet on them


def bare_schedule(timetable: Timetable) -> Schedule:
    """What is handed out: no penalties. The parties are the students, rooms and classes."""
    instance = timetable.instance
    days = _days_shown(instance)
    parties = [Party(STUDENT, student.id) for student in instance.students]
    parties += [_room(instance, room, days) for room in instance.rooms]
    parties += [
        Party(CLASS, one.id, note=f"{len(students):,} of {one.limit:,} seats taken")
        for one, students in zip(instance.classes, timetable.students_of, strict=True)
    ]
    return Schedule(
        title=instance.title or instance.name,
        days=tuple(day_name(instance, day) for day in range(days)),
        slots=tuple(_slot(instance, slot) for slot in range(instance.slots)),
        kinds=(STUDENT, ROOM, CLASS) if instance.students else (ROOM, CLASS),
        parties=tuple(parties),
        meetings=tuple(
            meeting for index in range(len(instance.classes)) for meeting in _of(timetable, index)
        ),
        from_monday=True,
        fine=True,
        by_id=True,
    )


def party_of_class(instance: Instance, index: int) -> int:
    return len(instance.students) + len(instance.rooms) + index


def class_of(instance: Instance, meeting: Meeting) -> int:
    """A meeting's first party is its class."""
    return meeting.people[0] - party_of_class(instance, 0)


def title_of(instance: Instance, index: int) -> str:
    """Calendars depend on it."""
    course = instance.courses[instance.positions[index].course]
    return f"Course {course.id}, class {instance.classes[index].id}"


def places_of(bits: int) -> tuple[int, ...]:
    """The days or weeks in a set of them."""
    return tuple(place for place in range(bits.bit_length()) if bits >> place & 1)


def day_name(instance: Instance, day: int) -> str:
    return WEEKDAYS[day] if instance.days <= len(WEEKDAYS) else f"Day {day + 1}"


def hour(instance: Instance, slot: int) -> str:
    """When a slot begins."""
    return clock(slot * DAY // instance.slots) if _has_clock(instance) else f"slot {slot}"


def _has_clock(instance: Instance) -> bool:
    """The slots of a day run from midnight to midnight, unless they are too few for that."""
    return instance.slots >= HOURS


def _days_shown(instance: Instance) -> int:
    last = max((time.days.bit_length() for time in instance.times), default=0)
    return min(max(last, WORKING_DAYS), instance.days)


def _slot(instance: Instance, slot: int) -> Slot:
    times = (hour(instance, slot), hour(instance, slot + 1))
    return Slot(times[0], times if _has_clock(instance) else None)


def stretch_of(instance: Instance, time: Time) -> tuple[int, int]:
    """At least one slot, and within the day, so that it can be drawn."""
    start = min(time.start, instance.slots - 1)
    return start, min(max(time.end, start + 1), instance.slots)


def _room(instance: Instance, room: Room, days: int) -> Party:
    closed = []
    for time in room.closed:
        weeks = places_of(time.weeks)
        closed += [
            Closed(
                day, *stretch_of(instance, time), None if len(weeks) == instance.weeks else weeks
            )
            for day in places_of(time.days)
            if day < days and weeks
        ]
    return Party(ROOM, room.id, tuple(closed), note=f"capacity {room.capacity:,}")


def _of(timetable: Timetable, index: int) -> list[Meeting]:
    """A class's meetings. Each names its weeks, so that none outlasts the term in a calendar."""
    instance = timetable.instance
    time = timetable.time_of(index)
    if time is None:
        return []
    title = title_of(instance, index)
    people = (party_of_class(instance, index), *timetable.students_of[index])
    room = int(timetable.room[index])
    party = None if room == NONE else len(instance.students) + room
    return [
        Meeting(title, people, party, day, *stretch_of(instance, time), places_of(time.weeks))
        for day in places_of(time.days)
    ]
