"""A timetable as FET keeps it: a locked time and room for each activity."""

import re
from typing import NamedTuple
from xml.sax.saxutils import escape

import numpy as np

from fairtt.core.errors import InputError, plural, warn
from fairtt.curriculum.formats.fet import constraints
from fairtt.curriculum.formats.fet.document import Document, Element, parse
from fairtt.curriculum.formats.fet.held import Held
from fairtt.curriculum.formats.fet.reading import housing_of
from fairtt.curriculum.formats.fet.rooms import Suite, matched
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import NO_ROOM


class Locks(NamedTuple):
    """Each by course."""

    periods: dict[int, int]
    rooms: dict[int, int]
    real_rooms: dict[int, set[int]]  # of a virtual room


def recognises(text: str) -> bool:
    return bool(re.search(r"<(fet[\s>]|Activities_Timetable)", text[:5000]))


def original(instance: Instance, other: str) -> Document:
    if not instance.labels.source:
        raise InputError(f"{other} is a timetable for FET, and {instance.name} is not a .fet file.")
    return Document(instance.labels.source, instance.name)


def _suites(document: Document) -> dict[int, Suite]:
    if not document.virtual_rooms:
        return {}
    held = Held(document.source)
    return housing_of(document, held, constraints.understood(document, held)).suites


def render(timetable: Timetable) -> str:
    """The original file, with the locks at the ends of its two lists of constraints."""
    instance = timetable.instance
    document = original(instance, "The output")
    text = instance.labels.source.lstrip()
    days = list(document.days)
    hours = list(document.hours)
    rooms = list(document.rooms)
    unkept = "; ".join(instance.labels.left_out)
    remark = "Locked by fairtt" + f", which did not keep: {unkept}" * bool(unkept)
    locks = {"Time": "", "Space": ""}

    def lock(kind: str, number: int, *own: tuple[str, str]) -> str:
        fields = [("Weight_Percentage", "100"), ("Activity_Id", str(number)), *own]
        fields += [("Permanently_Locked", "false"), ("Active", "true"), ("Comments", remark)]
        lines = "".join(f"\t<{tag}>{escape(value)}</{tag}>\n" for tag, value in fields)
        return f"<ConstraintActivityPreferred{kind}>\n{lines}</ConstraintActivityPreferred{kind}>\n"

    locked = _locked(document, document.root)
    suites = _suites(document)
    room_of = {course: room for course, _, room in timetable.rows()}
    for course, period, room in timetable.rows():
        if course >= len(document.activities):
            continue  # a companion, whose room goes into its activity's lock
        number = document.activities[course].id
        day, hour = divmod(period, instance.slots)
        if locked.periods.get(course) != period:
            # Every version of FET reads these older spellings.
            time = [("Preferred_Day", days[day]), ("Preferred_Hour", hours[hour])]
            locks["Time"] += lock("StartingTime", number, *time)
        if suite := suites.get(course):
            real = [room_of.get(holder, NO_ROOM) for holder in suite.courses]
            if NO_ROOM not in real and set(real) != locked.real_rooms.get(course):
                fields = [("Room", rooms[suite.room]), ("Number_of_Real_Rooms", str(len(real)))]
                fields += [("Real_Room", rooms[one]) for one in real]
                locks["Space"] += lock("Room", number, *fields)
        elif room not in (NO_ROOM, locked.rooms.get(course)):
            locks["Space"] += lock("Room", number, ("Room", rooms[room]))
    for kind, added in locks.items():
        tag = f"{kind}_Constraints_List"
        text = re.sub(rf"<{tag}\s*/>", f"<{tag}></{tag}>", text)
        before, end, after = text.rpartition(f"</{tag}")
        if not end:
            before, end, after = text.rpartition("</fet")
            added = f"<{tag}>\n{added}</{tag}>\n"
        text = before + added + end + after
    return re.sub(r"""^(<\?xml[^>]*encoding=["'])[^"']*""", r"\1UTF-8", text)


def _locked(document: Document, root: Element) -> Locks:
    found = Locks({}, {}, {})
    locks = [
        element
        for element in root.within("Time_Constraints_List") + root.within("Space_Constraints_List")
        if element.tag
        in ("ConstraintActivityPreferredStartingTime", "ConstraintActivityPreferredRoom")
        and re.fullmatch(r"100(\.0*)?", element.get("Weight_Percentage").strip())
        and element.says("Active", True)
    ]
    for element in locks + root.all("Activity"):
        course = document.courses.get(document.number(element, "Activity_Id", "Id"))
        if course is None:
            continue
        if element.get("Day") and element.get("Hour"):
            found.periods[course] = document.period(element)
        if room := element.get("Room"):
            found.rooms[course] = document.index(element, room, document.rooms, "room")
        if real := element.texts("Real_Room"):
            found.real_rooms[course] = {
                document.index(element, name, document.rooms, "room") for name in real
            }
    return found


def _rows(
    document: Document, suites: dict[int, Suite], locked: Locks
) -> list[tuple[int, int, int]]:
    rows = []
    for course, period in locked.periods.items():
        room = locked.rooms.get(course, NO_ROOM)
        if suite := suites.get(course):
            real = locked.real_rooms.get(course, set())
            rooms = matched([real & allowed for allowed in suite.sets])
            seats = zip(suite.courses, rooms or [NO_ROOM] * len(suite.sets), strict=True)
            rows += [(holder, period, seat) for holder, seat in seats]
        else:
            # Here a virtual room comes from a constraint that was left out.
            rows.append((course, period, NO_ROOM if room in document.virtual_rooms else room))
    return rows


def read(instance: Instance, text: str, source: str, outdated: bool) -> Timetable:
    """From `*_activities.xml`, or a `.fet` file whose activities are locked."""
    document = original(instance, source)
    suites = _suites(document)
    document.source = source
    root = parse(text, source)
    locked = _locked(document, root)
    document.reader.finish()
    if not locked.periods:
        raise InputError(f"{source} has no timetable: no activity of {instance.name} has a time.")
    listed = root.all("Activity") or [
        a for a in root.within("Activities_List") if a.says("Active", True)
    ]
    if (
        unknown := {document.number(a, "Id") for a in listed}
        - document.courses.keys()
        - document.inactive
    ):
        count = plural(len(unknown), "activity", "activities")
        cause = f"{source} has {count} that {instance.name} lacks"
        if not outdated:
            raise InputError(f"{cause}, such as id {min(unknown)}.")
        warn(f"{cause}; they are left out.")
    return Timetable(instance, *np.array(_rows(document, suites, locked)).T)
