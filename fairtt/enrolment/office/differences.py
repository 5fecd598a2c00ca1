"""How a timetable of a workbook's term differs from its start, in words and for JSON."""

from typing import Any

from fairtt.core.moves import MoveKind
from fairtt.enrolment.differences import newly_placed, summary
from fairtt.enrolment.model.changes import aligned, moved_classes, moved_students
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.lists.cells import hours_cells, office_of, room_cell
from fairtt.enrolment.office.words import Names, places_of
from fairtt.tables.weeks import week_numbers

Request = tuple[int, int]  # an attendee and an offering


def in_words(timetable: Timetable, start: Timetable, most: int) -> str:
    timetable = aligned(timetable, start)
    names = Names(timetable.instance)
    before = _sections(start)
    after = _sections(timetable)
    changes = [
        f"{names.class_name(index)}: {names.place_name(start, index)} -> "
        f"{names.place_name(timetable, index)} ({_kind(timetable, start, index).words})"
        for index in moved_classes(timetable, start)
    ]
    changes += [
        f"{names.group_name(attendee)} in {names.offering_name(offering)}: section "
        f"{before[attendee, offering]} -> {after.get((attendee, offering), 'none')}"
        for attendee, offering in moved_students(timetable, start)
    ]
    return summary(timetable, start, changes, most, len(after.keys() - before.keys()))


def as_json(timetable: Timetable, start: Timetable) -> list[dict[str, Any]]:
    """Classes, and then attendees. What is newly placed has None for "from"."""
    timetable = aligned(timetable, start)
    office = office_of(timetable.instance)
    found = []
    for index in [*moved_classes(timetable, start), *newly_placed(timetable, start)]:
        section = office.sections[office.section_of(index)]
        offering = office.offerings[section.offering]
        found.append(
            {
                "class": office.series[office.series_of[index]].name,
                "course": offering.course,
                "type": offering.type,
                "section": section.number or None,
                "from": _place(start, index),
                "to": _place(timetable, index),
                "kind": _kind(timetable, start, index).value,
            }
        )
    before = _sections(start)
    after = _sections(timetable)
    for request in [*moved_students(timetable, start), *sorted(after.keys() - before)]:
        party = office.parties[request[0]]
        offering = office.offerings[request[1]]
        found.append(
            {
                party.role.value: party.name,
                "course": offering.course,
                "type": offering.type,
                "from": before.get(request),
                "to": after.get(request),
            }
        )
    return found


def _sections(timetable: Timetable) -> dict[Request, int]:
    """The number of the section that is taken, which is 1 for the only one."""
    office = office_of(timetable.instance)
    found = {}
    for attendee, index in timetable.seats.tolist():
        section = office.sections[office.section_of(index)]
        found[attendee, section.offering] = section.number or 1
    return found


def _kind(timetable: Timetable, start: Timetable, index: int) -> MoveKind:
    before = start.time_of(index)
    after = timetable.time_of(index)
    if before is None:
        return MoveKind.NEW
    if after is None:
        return MoveKind.DROPPED
    if (before.days, before.weeks) != (after.days, after.weeks):
        return MoveKind.DAY
    return MoveKind.ROOM if before == after else MoveKind.TIME


def _place(timetable: Timetable, index: int) -> dict[str, Any] | None:
    """As in the list, but with every week's number."""
    time = timetable.time_of(index)
    if time is None:
        return None
    office = office_of(timetable.instance)
    days = places_of(time.days)
    start, end = hours_cells(office, time, days[0])
    return {
        "room": room_cell(timetable.instance, int(timetable.room[index])) or None,
        "days": [office.day_names[day] for day in days],
        "start": start,
        "end": end,
        "weeks": week_numbers(time.weeks),
    }
