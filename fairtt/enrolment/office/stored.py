"""What is asked of a workbook's term, in a results folder. Job ids depend on these forms."""

from collections.abc import Callable, Mapping
from typing import Any

from fairtt.core.hashing import digest
from fairtt.enrolment import storage
from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.problem import Pin, Problem, SeatPin
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.rules import name_of, rules_named


def inputs(problem: Problem) -> dict[str, list[Any] | None]:
    """The pins and the start as plain values, by their columns."""
    pins = [problem.pins, problem.seat_pins]
    return {"pins": pins if any(pins) else None, "start": storage.start_values(problem)}


def problem_columns(problem: Problem) -> dict[str, Any]:
    return {
        "rules": name_of(problem.rules),
        "stakeholders": problem.stakeholders,
        **{name: digest(values) if values else None for name, values in inputs(problem).items()},
        "max_changes": problem.max_changes,
    }


def stored_problem(
    instance: Instance, columns: Mapping[str, Any], read_input: Callable[[str], Any]
) -> Problem:
    pins, seat_pins = read_input("pins") or ((), ())
    start = read_input("start")
    return Problem(
        instance,
        start=Timetable(instance, *start) if start else None,
        max_changes=columns["max_changes"],
        rules=rules_named(columns["rules"]),
        stakeholders=columns["stakeholders"],
        pins=tuple(Pin(series, tuple(times), room) for series, times, room in pins),
        seat_pins=tuple(SeatPin(*pin) for pin in seat_pins),
    )
