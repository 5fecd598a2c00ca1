"""Puts a problem together from a workbook's term and the files and names that a user gives."""

from fairtt.core.errors import InputError
from fairtt.core.family import Asked
from fairtt.core.values import as_path, whole
from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.problem import STAKEHOLDERS, Problem
from fairtt.enrolment.office.rules import own_rules, read_rules


def read_problem(instance: Instance, asked: Asked) -> Problem:
    assert instance.office is not None
    stakeholders = "students" if asked.stakeholders is None else asked.stakeholders
    if stakeholders not in list(STAKEHOLDERS):
        raise InputError(
            f'"{stakeholders}" are not stakeholders: choose {", ".join(STAKEHOLDERS)}.'
        )
    rules = own_rules(instance.office)
    if asked.rules is not None:
        rules = read_rules(as_path("rules", asked.rules))
    return Problem(instance, None, whole("max_changes", asked.max_changes, 0), rules, stakeholders)
