"""The score of a workbook's term, as in docs/terms.md. It shares no code with the engine."""

from fairtt.core.score import Score
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.counts import faults
from fairtt.enrolment.office.counts.tally import Tally


def score(problem: Problem, timetable: Timetable) -> Score:
    """Of any timetable. A class without a time is a violation, costs nothing and meets nothing."""
    tally = Tally(problem, timetable)
    violations = dict.fromkeys(faults.keys_in_force(problem), 0)
    for violation in faults.violations(tally):
        violations[faults.KEYS[violation.fault]] += violation.units
    stakeholders = problem.stakeholder_range
    allocation = tally.by_party()[stakeholders.start : stakeholders.stop]
    return Score(violations, tally.penalties(), allocation.tolist())
