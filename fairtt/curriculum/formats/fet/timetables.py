"""A timetable as FET keeps it: a locked time and room for each activity."""

import re
from xml.sax.saxutils import escape

import numpy as np

from fairtt.core.errors import InputError, plural, warn
from fairtt.curriculum.formats.fet.document import Document, Element, parse
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.shapes import NO_ROOM
from fairtt.curriculum.model.timetable import Timetable


def recognises(text: str) -> bool:
    return bool(re.search(r"<(fet[\s>]|Activities_Timetable)", text[:5000]))


def original(instance: Instance, other: str) -> Document:
    if not instance.labels.source:
        raise InputError(f"{other} is a timetable for FET, and {instance.name} is not a .fet file.")
    return Document(instance.labels.source, instance.name)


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

    def lock(kind: str, number: int, **fields: str) -> str:
        fields = {"Weight_Percentage": "100", "Activity_Id": str(number), **fields}
        fields |= {"Permanently_Locked": "false", "Active": "true", "Comments": remark}
        lines = "".join(f"\t<{tag}>{escape(value)}</{tag}>\n" for tag, value in fields.items())
        return f"<ConstraintActivityPreferred{kind}>\n{lines}</ConstraintActivityPreferred{kind}>\n"

    times, places = _locked(document, document.root)
    for course, period, room in timetable.rows():
        number = document.activities[course].id
        (day, hour) = divmod(period, instance.slots)
        if times.get(course) != period:
            locks["Time"] += lock(
                "StartingTime", number, Preferred_Day=days[day], Preferred_Hour=hours[hour]
            )
        if room not in (NO_ROOM, places.get(course)):
            locks["Space"] += lock("Room", number, Room=rooms[room])
    for kind, added in locks.items():
        tag = f"{kind}_Constraints_List"
        text = re.sub(rf"<{tag}\s*/>", f"<{tag}></{tag}>", text)
        before, end, after = text.rpartition(f"</{tag}")
        if not end:
            before, end, after = text.rpartition("</fet")
            added = f"<{tag}>\n{added}</{tag}>\n"
        text = before + added + end + after
    return re.sub(r"""^(<\?xml[^>]*encoding=["'])[^"']*""", r"\1UTF-8", text)


def _locked(document: Document, root: Element) -> tuple[dict[int, int], dict[int, int]]:
    """Periods and rooms, by course."""
    times = {}
    rooms = {}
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
        if element.get("Preferred_Day", "Day") and element.get("Preferred_Hour", "Hour"):
            times[course] = document.period(element)
        if room := element.get("Room"):
            rooms[course] = document.index(element, room, document.rooms, "room")
    return times, rooms


def read(instance: Instance, text: str, source: str, outdated: bool) -> Timetable:
    """From `*_activities.xml`, or a `.fet` file whose activities are locked."""
    document = original(instance, source)
    document.source = source
    root = parse(text, source)
    times, rooms = _locked(document, root)
    document.reader.finish()
    if not times:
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
    rows = [(course, period, rooms.get(course, NO_ROOM)) for course, period in times.items()]
    return Timetable(instance, *np.array(rows).T)
