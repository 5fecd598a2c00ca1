"""Puts a problem together from a workbook's term and the files and names that a user gives."""

import os
from typing import Any

from fairtt.core.errors import InputError, plural, some, warn
from fairtt.core.family import Asked, Words, file_for
from fairtt.core.values import as_path, whole
from fairtt.enrolment.model.instance import NONE, Instance
from fairtt.enrolment.model.office import Role
from fairtt.enrolment.model.problem import STAKEHOLDERS, Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office import files
from fairtt.enrolment.office.lists.cells import office_of
from fairtt.enrolment.office.rules import own_rules, read_rules


def read_problem(instance: Instance, asked: Asked) -> Problem:
    """`pin` and `start` may be folders that hold a file named after the instance."""
    stakeholders = "students" if asked.stakeholders is None else asked.stakeholders
    if stakeholders not in list(STAKEHOLDERS):
        raise InputError(
            f'"{stakeholders}" are not stakeholders: choose {", ".join(STAKEHOLDERS)}.'
        )
    max_changes = whole("max_changes", asked.max_changes, 0)
    if max_changes is not None and asked.start is None:
        raise InputError("--max-changes counts changes to a timetable: give it with --start.")
    if asked.rules is None:
        rules = own_rules(office_of(instance))
    else:
        rules = read_rules(as_path("rules", asked.rules))
    pins: files.Pins = ((), ())
    if asked.pin is not None:
        path = file_for(instance, as_path("pin", asked.pin), files.SUFFIX)
        pins = files.read_pins(instance, path)
    start = None if asked.start is None else _start(instance, asked.start)
    return Problem(instance, start, max_changes, rules, stakeholders, *pins)


def _start(instance: Instance, given: Any) -> Timetable:
    if isinstance(given, str | os.PathLike):
        path = file_for(instance, given, files.SUFFIX)
        return in_order(files.read_timetable(instance, path, outdated=True))
    return in_order(files.timetable_of(instance, given, outdated=True))


def in_order(start: Timetable) -> Timetable:
    """With whole sections, and each series in order of time, whatever the order of its rows.

    A job's identity depends on it.
    """
    office = office_of(start.instance)
    time = start.time.copy()
    room = start.room.copy()
    for series in office.series:
        own = list(series.classes)
        order = sorted(own, key=lambda at: (start.time[at] == NONE, start.time[at], start.room[at]))
        time[own] = start.time[order]
        room[own] = start.room[order]
    taken: dict[tuple[int, int], int] = {}  # the section, by attendee and offering
    for attendee, index in start.seats.tolist():
        section = office.section_of(index)
        taken.setdefault((attendee, office.sections[section].offering), section)
    seats = [
        (attendee, index)
        for (attendee, _), section in taken.items()
        for index in office.classes_of[section]
    ]
    return Timetable(start.instance, time, room, seats)


def words(problem: Problem) -> Words:
    """Of the roles that the stakeholders have."""
    present = {problem.office.parties[at].role for at in problem.stakeholder_range}
    roles = [str(role) for role in Role if role in present]
    if not roles:
        return Words(*STAKEHOLDERS[problem.stakeholders], "timetable")
    return Words(_joined(roles, "or"), _joined([f"{role}s" for role in roles], "and"), "timetable")


def _joined(nouns: list[str], joint: str) -> str:
    *others, last = nouns
    return f"{', '.join(others)} {joint} {last}" if others else last


def remark_on(problem: Problem) -> None:
    """Tells the user what the chosen rules and stakeholders do not see."""
    instance = problem.instance
    office = problem.office
    if office.students and not problem.rules.clashes:
        warn(f"{instance.name}: clashes has the weight 0, so students' classes may overlap freely.")
    if not problem.stakeholder_range:
        warn(
            f"{instance.name} has no {STAKEHOLDERS[problem.stakeholders][1]} to be fair to, so "
            "only the total penalty counts (see --stakeholders)."
        )
        return
    taken = {offering for student in instance.students for offering in student.courses}
    unseen = [course.id for at, course in enumerate(instance.courses) if at not in taken]
    if unseen and problem.stakeholders in ("students", "curricula"):
        warn(
            f"{instance.name} has {plural(len(unseen), 'course')} that no student or group takes "
            f"({some(unseen, 3)}). Fairness is blind to them: they count in the total penalty, "
            "which breaks ties."
        )
