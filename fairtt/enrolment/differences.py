"""How a timetable differs from an earlier one, in words and for JSON."""

from collections import defaultdict
from typing import Any

from fairtt.core.errors import plural
from fairtt.enrolment import storage
from fairtt.enrolment.model import reasons
from fairtt.enrolment.model.changes import moved_classes, moved_students
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.timetable import Timetable

Request = tuple[int, int]  # a student and a course
Sections = dict[Request, list[str]]  # the ids of the classes taken


def counted(timetable: Timetable, start: Timetable) -> str:
    classes = plural(len(moved_classes(timetable, start)), "class", "classes")
    requests = plural(len(moved_students(timetable, start)), "enrolment")
    return f"{classes} and {requests}" if timetable.instance.students else classes


def in_words(timetable: Timetable, start: Timetable, most: int) -> str:
    instance = timetable.instance
    before = _sections(start)
    after = _sections(timetable)
    changes = [
        f"{reasons.class_in_words(instance, index)}: "
        f"{_place(start, index)} -> {_place(timetable, index)}"
        for index in moved_classes(timetable, start)
    ]
    changes += [
        f"student {instance.students[student].id} in course {instance.courses[course].id}: class "
        f"{', '.join(before[student, course])} -> {', '.join(after.get((student, course), '-'))}"
        for student, course in moved_students(timetable, start)
    ]
    return summary(timetable, start, changes, most, len(after.keys() - before.keys()))


def summary(
    timetable: Timetable, start: Timetable, changes: list[str], most: int, new_requests: int
) -> str:
    """How many changes there are, the first few of them, and what is new."""
    lines = [f"Changed from the start: {counted(timetable, start)}"]
    lines += [f"  {change}" for change in changes[:most]]
    if len(changes) > most:
        lines.append("  ... (--json lists all; --max-changes limits them)")
    new_classes = len(newly_placed(timetable, start))
    if new_classes or new_requests:
        lines.append(
            f"Newly placed, which is no change: {plural(new_classes, 'class', 'classes')} and "
            f"{plural(new_requests, 'enrolment')}"
        )
    return "\n".join(lines)


def as_json(timetable: Timetable, start: Timetable) -> list[dict[str, Any]]:
    """Classes, and then students. What is newly placed has None for "from"."""
    instance = timetable.instance
    old_places = _places(start)
    new_places = _places(timetable)
    found: list[dict[str, Any]] = [
        {"class": instance.classes[index].id, "from": old_places[index], "to": new_places[index]}
        for index in [*moved_classes(timetable, start), *newly_placed(timetable, start)]
    ]
    before = _sections(start)
    after = _sections(timetable)
    found += [
        {
            "student": instance.students[student].id,
            "course": instance.courses[course].id,
            "from": before.get((student, course)),
            "to": after.get((student, course)),
        }
        for student, course in [*moved_students(timetable, start), *sorted(after.keys() - before)]
    ]
    return found


def newly_placed(timetable: Timetable, start: Timetable) -> list[int]:
    placed = (start.time == NONE) & (timetable.time != NONE)
    return [int(index) for index in placed.nonzero()[0]]


def _sections(timetable: Timetable) -> Sections:
    instance = timetable.instance
    taken = defaultdict(list)
    for student, index in timetable.seats.tolist():
        taken[student, instance.positions[index].course].append(instance.classes[index].id)
    return dict(taken)


def _place(timetable: Timetable, index: int) -> str:
    instance = timetable.instance
    time = timetable.time_of(index)
    if time is None:
        return "(not placed)"
    room = timetable.room[index]
    where = "no room" if room == NONE else f"room {instance.rooms[room].id}"
    return f"{reasons.time_in_words(instance, time)}, {where}"


def _places(timetable: Timetable) -> list[dict[str, Any] | None]:
    """For each class, as in a stored row."""
    classes = storage.timetables_to_arrow([timetable])[0].as_py()
    return [
        {key: one[key] for key in ("room", "days", "start", "weeks")} if one["days"] else None
        for one in classes
    ]
