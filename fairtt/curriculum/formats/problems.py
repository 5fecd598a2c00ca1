"""Puts a problem together from the files and names that a user gives."""

import os

from fairtt.core.errors import InputError, plural, some, warn
from fairtt.core.family import Source, file_for
from fairtt.core.values import as_path, whole
from fairtt.curriculum.formats.rules import read_rules
from fairtt.curriculum.formats.timetables import read_pins, read_timetable
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.rules import UD2, Rules
from fairtt.curriculum.model.timetable import Lectures, Timetable


def read_problem(
    instance: Instance,
    rules: Source | Rules | None = None,
    stakeholders: str | None = None,
    pin: Source | None = None,
    start: Lectures | Source | None = None,
    max_changes: int | None = None,
) -> Problem:
    """`pin` and `start` may be folders that hold a file named after the instance.

    Without `rules`, the instance's own apply, or else UD2.
    """
    if stakeholders == "students":
        raise InputError(
            f"{instance.name} lists no individual students, as a sheet Enrolments or a term of "
            "ITC2019 does. Choose --stakeholders curricula, teachers or both."
        )
    if isinstance(start, str | os.PathLike):
        start = read_timetable(instance, file_for(instance, start), outdated=True)
    elif start is not None:
        start = Timetable.of(instance, start)
    for name, given in (("pin", pin), ("rules", rules)):
        if given is not None and not isinstance(given, Rules):
            as_path(name, given)
    if rules is None:
        rules = UD2 if instance.labels.rules is None else Rules.of(dict(instance.labels.rules))
    return Problem(
        instance,
        read_rules(rules),
        "curricula" if stakeholders is None else stakeholders,
        () if pin is None else read_pins(instance, file_for(instance, pin)),
        start,
        whole("max_changes", max_changes, 0),
    )


def remark_on(problem: Problem) -> None:
    """Tells the user what the chosen rules and stakeholders do not see."""
    instance = problem.instance
    rules = problem.rules
    used, unused = rules.data_use(instance)
    if unused:
        warn(
            f"{instance.name}: {rules.name} uses its {'; '.join(used) or 'courses'}. "
            f"It does not apply its {'; '.join(unused)} (see --rules)."
        )
    if unseen := problem.unseen_courses:
        names = some((instance.courses[course].name for course in unseen), 3)
        warn(
            f"{instance.name} has {plural(len(unseen), 'course')} in no curriculum ({names}). "
            "Fairness is blind to them: they count in the total penalty, which breaks ties."
        )
