"""The family in a results folder: an instance as JSON, and timetables as Arrow.

Stored folders depend on these forms, so they are only ever added to.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from itertools import starmap
from typing import TYPE_CHECKING, Any

import numpy as np

from fairtt.core.errors import InputError, some, warn
from fairtt.core.hashing import digest
from fairtt.enrolment.model.instance import (
    NONE,
    Class,
    Config,
    Course,
    Distribution,
    Instance,
    Kind,
    Room,
    Student,
    Subpart,
    Time,
    Weights,
    bit_string,
)
from fairtt.enrolment.model.office import (
    Offering,
    Office,
    Party,
    Role,
    Section,
    Series,
    Sheet,
    Slot,
    Travel,
)
from fairtt.enrolment.model.problem import Pin, Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.shapes.records import Shapes, frozen

if TYPE_CHECKING:
    import pyarrow as pa

STAKEHOLDERS = "students"
_RECORDS: dict[str, Callable[..., object]] = {
    "offerings": Offering,
    "sections": Section,
    "series": Series,
    "travel": Travel,
    "sheets": Sheet,
}  # of the fields of an `Office` that hold plain records


def timetable_type() -> "pa.DataType":
    import pyarrow as pa

    placed = {
        "class": pa.string(),
        "room": pa.string(),
        "days": pa.string(),
        "start": pa.int32(),
        "weeks": pa.string(),
        "students": pa.list_(pa.string()),
    }
    return pa.list_(pa.struct(placed))


def timetables_to_arrow(timetables: Sequence[Timetable]) -> "pa.Array":
    """Each is a list of all classes, in the instance's order and with the file's ids."""
    import pyarrow as pa

    instance = timetables[0].instance
    count = len(instance.classes)

    def ids(records: Sequence[Class | Room | Student]) -> "pa.Array":
        return pa.array([record.id for record in records], pa.string())

    def places(arrays: list[Any]) -> "pa.Array":
        joined = np.concatenate(arrays)
        return pa.array(joined, mask=joined == NONE)

    times = places([_times_taken(timetable) for timetable in timetables])
    days = [bit_string(time.days, instance.days) for time in instance.times]
    weeks = [bit_string(time.weeks, instance.weeks) for time in instance.times]
    seats = [one.seats[np.argsort(one.seats[:, 1], kind="stable")] for one in timetables]
    sizes = np.concatenate([np.bincount(taken[:, 1], minlength=count) for taken in seats])
    students = ids(instance.students).take(np.concatenate(seats)[:, 0])
    columns = [
        ids(instance.classes).take(np.tile(np.arange(count), len(timetables))),
        ids(instance.rooms).take(places([timetable.room for timetable in timetables])),
        pa.array(days, pa.string()).take(times),
        pa.array([time.start for time in instance.times], pa.int32()).take(times),
        pa.array(weeks, pa.string()).take(times),
        pa.ListArray.from_arrays(pa.array(np.append(0, sizes.cumsum()), pa.int32()), students),
    ]
    classes = pa.StructArray.from_arrays(columns, fields=timetable_type().value_type)
    offsets = pa.array(np.arange(len(timetables) + 1) * count, pa.int32())
    return pa.ListArray.from_arrays(offsets, classes)


def _times_taken(timetable: Timetable) -> Any:
    """[class]: a place in `Instance.times`, or NONE."""
    chosen = zip(timetable.instance.classes, timetable.time.tolist(), strict=True)
    return np.array([NONE if at == NONE else one.times[at] for one, at in chosen], np.int32)


def is_stored(given: Any) -> bool:
    """Whether this looks like a stored row's timetable of this family."""
    cell = given.as_py() if hasattr(given, "as_py") else given
    return isinstance(cell, list) and any(isinstance(e, Mapping) and "class" in e for e in cell[:1])


def timetable_of(instance: Instance, given: Any, outdated: bool = False) -> Timetable:
    """From a `Timetable`, or a stored row's.

    With `outdated`, what no longer fits the instance is left out with a warning.
    """
    if isinstance(given, Timetable):
        if given.instance is instance:
            return given
        given = timetables_to_arrow([given])[0]
    cell = given.as_py() if hasattr(given, "as_py") else given
    if not isinstance(cell, list | tuple):
        raise InputError(
            f"{type(given).__name__} {given!r:.60} is no timetable of {instance.name}. "
            "Give what `solve` or `read_timetable` returns, or a stored row's."
        )
    reader = _CellReader(instance, outdated)
    for entry in cell:
        reader.add(entry)
    return reader.timetable()


class _CellReader:
    def __init__(self, instance: Instance, outdated: bool) -> None:
        self.instance = instance
        self.outdated = outdated
        self.classes = {one.id: at for at, one in enumerate(instance.classes)}
        self.rooms = {room.id: at for at, room in enumerate(instance.rooms)}
        self.students = {student.id: at for at, student in enumerate(instance.students)}
        self.times = [
            (
                bit_string(time.days, instance.days),
                time.start,
                bit_string(time.weeks, instance.weeks),
            )
            for time in instance.times
        ]
        self.time = [NONE] * len(instance.classes)
        self.room = [NONE] * len(instance.classes)
        self.seats: list[tuple[int, int]] = []
        self.seen: set[str] = set()
        self.lacking: list[str] = []

    def add(self, entry: object) -> None:
        match entry:
            case {
                "class": str(name),
                "room": str() | None as room,
                "days": days,
                "start": start,
                "weeks": weeks,
                "students": [*students],
            }:
                if name in self.seen:
                    raise InputError(f"The timetable lists class {name} twice.")
                self.seen.add(name)
                if name not in self.classes:
                    self.lacking.append(f"class {name}")
                    return
                if days is not None:
                    self._place(self.classes[name], (days, start, weeks), room)
                self._seat(self.classes[name], students)
            case _:
                raise InputError(
                    f"{entry!r:.80} is no class of a timetable: class, room, days, start, weeks "
                    "and students."
                )

    def _place(self, index: int, when: tuple[Any, Any, Any], room: str | None) -> None:
        one = self.instance.classes[index]
        options = [self.times[at] for at in one.times]
        if when not in options:
            self.lacking.append(f"such time for class {one.id}")
        elif room is not None and self.rooms.get(room) not in one.rooms:
            self.lacking.append(f"room {room} for class {one.id}")
        else:
            self.time[index] = options.index(when)
            self.room[index] = NONE if room is None else self.rooms[room]

    def _seat(self, index: int, names: Sequence[object]) -> None:
        course = self.instance.positions[index].course
        for name in names:
            student = self.students.get(str(name))
            if student is None:
                self.lacking.append(f"student {name}")
            elif self.outdated and course not in self.instance.students[student].courses:
                self.lacking.append(f"student {name} in course {self.instance.courses[course].id}")
            else:
                self.seats.append((student, index))

    def timetable(self) -> Timetable:
        if self.lacking:
            named = some((f"no {what}" for what in dict.fromkeys(self.lacking)), 3)
            said = f"{self.instance.name} has {named}"
            if not self.outdated or self.seen.isdisjoint(self.classes):
                raise InputError(f"{said}: the timetable was made for another instance.")
            warn(f"{said}, so that much of the timetable is left out.")
        return Timetable(self.instance, self.time, self.room, self.seats)


def encode_instance(instance: Instance) -> bytes:
    labels: dict[str, Any] = {"name": instance.name, "title": instance.title}
    if office := instance.office:
        unhashed = (one.name for one in fields(office) if one.name not in office.content())
        labels["labels"] = {name: getattr(office, name) for name in unhashed}
    return json.dumps(labels | instance.content(), separators=(",", ":")).encode()


def decode_instance(stored: dict[str, Any]) -> Instance:
    return Instance(
        name=stored["name"],
        title=stored["title"],
        days=stored["days"],
        weeks=stored["weeks"],
        slots=stored["slots"],
        weights=Weights(*stored["weights"]),
        times=tuple(Time(*time) for time in stored["times"]),
        rooms=tuple(_room(*room) for room in stored["rooms"]),
        classes=tuple(
            Class(name, limit, parent, *map(tuple, lists))
            for name, limit, parent, *lists in stored["classes"]
        ),
        courses=tuple(
            Course(name, tuple(_config(*config) for config in configs))
            for name, configs in stored["courses"]
        ),
        distributions=tuple(
            Distribution(Kind(kind), tuple(parameters), penalty, tuple(classes))
            for kind, parameters, penalty, classes in stored["distributions"]
        ),
        students=tuple(Student(name, tuple(courses)) for name, courses in stored["students"]),
        office=_office(stored["office"] | stored["labels"]) if "office" in stored else None,
    )


def _office(stored: dict[str, Any]) -> Office:
    values = {name: frozen(value) for name, value in stored.items()}
    rules = ("closures", "room_wishes", "limits", "relations")
    shapes = Shapes.of({name: stored[name] for name in rules})
    values |= {name: getattr(shapes, name) for name in rules}
    values |= {name: tuple(starmap(record, values[name])) for name, record in _RECORDS.items()}
    values["slots"] = tuple(tuple(starmap(Slot, day)) for day in values["slots"])
    values["parties"] = tuple(Party(Role(role), *rest) for role, *rest in values["parties"])
    return Office(**values)


def _room(name: str, capacity: int, closed: list[Any], travel: list[Any]) -> Room:
    return Room(name, capacity, tuple(Time(*time) for time in closed), tuple(map(tuple, travel)))


def _config(name: str, subparts: list[Any]) -> Config:
    return Config(name, tuple(Subpart(subpart, tuple(classes)) for subpart, classes in subparts))


def start_values(problem: Problem) -> list[Any] | None:
    """The start's times, rooms and seats, as places in the instance."""
    start = problem.start
    if start is None:
        return None
    return [start.time.tolist(), start.room.tolist(), start.seats.ravel().tolist()]


def inputs(problem: Problem) -> dict[str, Any]:
    """The pins and the start as plain values, by their columns."""
    return {"pins": list(problem.pins) or None, "start": start_values(problem)}


def problem_columns(problem: Problem) -> dict[str, Any]:
    start = start_values(problem)
    return {
        "stakeholders": STAKEHOLDERS,
        **({"pins": digest(list(problem.pins))} if problem.pins else {}),
        "start": digest(start) if start else None,
        "max_changes": problem.max_changes,
    }


def stored_problem(
    instance: Instance, columns: Mapping[str, Any], read_input: Callable[[str], Any]
) -> Problem:
    start = read_input("start")
    pins = read_input("pins") or ()
    return Problem(
        instance,
        start=Timetable(instance, *start) if start else None,
        max_changes=columns["max_changes"],
        pins=tuple(Pin(index, tuple(times), room) for index, times, room in pins),
    )
