"""The cells of a list, and how a section, a time and a list of names are put into them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fairtt.enrolment.model.instance import NONE, Instance, Time
from fairtt.enrolment.model.office import Office
from fairtt.enrolment.office.words import places_of
from fairtt.tables import names
from fairtt.tables.clock import clock
from fairtt.tables.weeks import weeks_text

OPEN = ("", "-", "*", "?")  # cells that say nothing
NO_TYPE = "-"  # under Type: the course's row that has none


class Cells(NamedTuple):
    """One row, as it is typed."""

    course: str
    type: str = ""
    section: str = ""
    room: str = ""
    day: str = ""
    start: str = ""
    end: str = ""
    weeks: str = ""
    teacher: str = ""
    attendees: str = ""
    groups: str = ""  # written only where nothing else tells a course's rows apart
    slot: str = ""  # never written, like `duration`: the list of a week has these two
    duration: str = ""


def office_of(instance: Instance) -> Office:
    assert instance.office is not None
    return instance.office


def listed(given: Iterable[str]) -> str:
    """Only a name that would otherwise not be read back gets quotes."""
    return "; ".join(
        names.listed([name]) if ";" in name or name.startswith('"') else name for name in given
    )


def parties_listed(office: Office, parties: Iterable[int]) -> str:
    return listed(office.parties[party].name for party in parties)


def section_cells(office: Office, section: int) -> Cells:
    one = office.sections[section]
    offering = office.offerings[one.offering]
    return Cells(
        offering.course,
        offering.type,
        str(one.number or ""),
        teacher=parties_listed(office, offering.teachers),
    )


def groups_cell(office: Office, section: int) -> str:
    return listed(office.offerings[office.sections[section].offering].groups)


def room_cell(instance: Instance, room: int | None) -> str:
    return "" if room is None or room == NONE else instance.rooms[room].id


def slot_cell(office: Office, day: int, slot: int) -> str:
    """Slots with neither times nor names count from 0."""
    one = office.slots[day][slot]
    return clock(one.start) if office.has_clock else one.label or str(slot)


def hours_cells(office: Office, time: Time, day: int) -> tuple[str, str]:
    """Start and End. Without a clock they are the first slot and the last."""
    if office.has_clock:
        return clock(time.start), clock(time.end)
    slots = office.slots_within(day, time.start, time.end)
    return slot_cell(office, day, slots[0]), slot_cell(office, day, slots[-1])


def at_time(instance: Instance, cells: Cells, time: Time) -> Iterator[Cells]:
    """A row for each of its days."""
    office = office_of(instance)
    weeks = weeks_text(time.weeks, instance.weeks)
    for day in places_of(time.days):
        start, end = hours_cells(office, time, day)
        yield cells._replace(day=office.day_names[day], start=start, end=end, weeks=weeks)
