"""The family in a results folder: an instance as JSON, and timetables as Arrow.

Stored folders depend on these forms, so they are only ever added to.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fairtt.core.hashing import digest
from fairtt.curriculum.model.instance import Course, Group, Instance, Labels, Origin, Room
from fairtt.curriculum.model.problem import Pin, Problem
from fairtt.curriculum.model.rules import NAMED, Rules
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import Shapes, frozen

if TYPE_CHECKING:
    import pyarrow as pa


def timetable_type() -> "pa.DataType":
    import pyarrow as pa

    lecture = {"course": pa.string(), "room": pa.string(), "day": pa.int32(), "slot": pa.int32()}
    return pa.list_(pa.struct(lecture))


def timetables_to_arrow(timetables: Sequence[Timetable]) -> "pa.Array":
    import pyarrow as pa

    instance = timetables[0].instance
    courses = np.concatenate([timetable.course for timetable in timetables])
    periods = np.concatenate([timetable.period for timetable in timetables])
    rooms = np.concatenate([timetable.room for timetable in timetables])
    fields = [
        pa.array([course.name for course in instance.courses]).take(courses),
        pa.array([None, *(room.name for room in instance.rooms)], pa.string()).take(rooms + 1),
        pa.array(periods // instance.slots, pa.int32()),
        pa.array(periods % instance.slots, pa.int32()),
    ]
    lectures = pa.StructArray.from_arrays(fields, fields=timetable_type().value_type)
    offsets = pa.array(np.cumsum([0, *map(len, timetables)]), pa.int32())
    return pa.ListArray.from_arrays(offsets, lectures)


def encode_instance(instance: Instance) -> bytes:
    labels = {name: getattr(instance, name) for name in ("name", "day_names", "slot_times")}
    more = instance.labels._replace(doubts=(), source="")._asdict()
    if more := {name: value for name, value in more.items() if value != getattr(Labels(), name)}:
        labels["labels"] = more
    return json.dumps(labels | instance.content()).encode()


def decode_instance(stored: dict[str, Any]) -> Instance:
    def matrix(rows: list[list[int]], width: int) -> Any:
        marked = np.zeros((len(rows), width), bool)
        for row, columns in zip(marked, rows, strict=True):
            row[columns] = True
        return marked

    daily, names, times = (stored[key] for key in ("daily_lectures", "day_names", "slot_times"))
    unsuitable = stored["unsuitable"]
    return Instance(
        name=stored["name"],
        title=stored["title"],
        days=stored["days"],
        slots=stored["slots"],
        courses=tuple(Course(*course) for course in stored["courses"]),
        rooms=tuple(Room(*room) for room in stored["rooms"]),
        curricula=tuple(Group(name, tuple(courses)) for name, courses in stored["curricula"]),
        unavailable=matrix(stored["unavailable"], stored["days"] * stored["slots"]),
        unsuitable=None if unsuitable is None else matrix(unsuitable, len(stored["rooms"])),
        daily_lectures=daily and tuple(daily),
        day_names=names and tuple(names),
        slot_times=times and tuple(map(tuple, times)),
        shapes=Shapes.of(stored.get("shapes", {})),
        labels=_labels(stored.get("labels", {})),
    )


def _labels(stored: dict[str, Any]) -> Labels:
    labels = Labels(**{name: frozen(value) for name, value in stored.items()})
    return labels._replace(origins=tuple(Origin(*origin) for origin in labels.origins))


def inputs(problem: Problem) -> dict[str, Sequence[Any]]:
    """The pins and the start as plain values, by their columns."""
    return {"pins": problem.pins, "start": sorted(problem.start.rows()) if problem.start else ()}


def problem_columns(problem: Problem) -> dict[str, Any]:
    return {
        "rules": problem.rules.name,
        "stakeholders": problem.stakeholders,
        **{column: digest(rows) if rows else None for column, rows in inputs(problem).items()},
        "max_changes": problem.max_changes,
    }


def stored_problem(
    instance: Instance, columns: Mapping[str, Any], read_input: Callable[[str], Any]
) -> Problem:
    pins = read_input("pins") or ()
    start = read_input("start")
    return Problem(
        instance,
        _rules(columns["rules"]),
        columns["stakeholders"],
        tuple(Pin(*pin) for pin in pins),
        Timetable(instance, *np.array(start).T) if start else None,
        columns["max_changes"],
    )


def _rules(name: str) -> Rules:
    if name in NAMED:
        return NAMED[name]
    pairs = (part.split("=") for part in name.split(",") if "=" in part)
    return Rules.of({term: int(weight) if weight.isdigit() else weight for term, weight in pairs})
