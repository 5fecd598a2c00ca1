"""What a verdict has judged, and what it has not, in an office's words."""

import numpy as np

from fairtt.core.errors import plural, some
from fairtt.curriculum.model.expected import can_be_hurried
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.rules import NAMED
from fairtt.curriculum.model.terms import TERMS, Grid, hurried_walks, windows
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.rule_table import LimitKind

_PLAINER = {
    "windows": "idle slots",
    "min_working_days": "courses on too few days",
    "isolated_lectures": "lectures that stand alone",
    "room_stability": "courses that change room",
}
_GAP_LIMITS = (LimitKind.MAX_GAPS_A_DAY, LimitKind.MAX_GAPS_A_WEEK)


def judgement(problem: Problem, timetable: Timetable | None = None) -> list[str]:
    """A bound has no timetable, and so no counts."""
    lines = [_judged(problem)]
    if timetable is not None and problem.rules.weight("hurried_walks"):
        lines += _teachers_walks(problem, timetable)
    return lines + unjudged(problem, timetable)


def unjudged(problem: Problem, timetable: Timetable | None) -> list[str]:
    """What an office would take to be judged, though the rules do not count it."""
    rules = problem.rules
    lines = []
    if problem.instance.curricula and not rules.weight("windows"):
        lines.append(_idle_slots(problem.instance, timetable))
    if timetable is not None and rules.weight("travel_distance"):
        counted = rules.weight("hurried_walks") or problem.stakeholders != "curricula"
        lines += [] if counted else _teachers_walks(problem, timetable)
    return lines


def _judged(problem: Problem) -> str:
    instance = problem.instance
    rules = problem.rules
    terms = [term for term in rules.weights if term != "hurried_walks" or can_be_hurried(instance)]
    counted = [_PLAINER.get(term, TERMS[term].units) for term in terms]
    if instance.shapes.weights:
        counted.append("broken wishes")
    name = f"the rules {rules.name}" if rules.name in NAMED else "your own rules"
    return f"Judged by {name}: {'; '.join(counted) or 'only what is hard'}."


def _idle_slots(instance: Instance, timetable: Timetable | None) -> str:
    said = "Idle slots were not judged"
    if any(limit.kind in _GAP_LIMITS for limit in instance.shapes.limits):
        said += ", beyond the limits on gaps"
    if timetable is not None:
        idle = windows(Grid(timetable))[: len(instance.curricula)].sum(axis=(1, 2))
        if idle.any():
            group = instance.curricula[int(idle.argmax())]
            most = plural(int(idle.max()), "idle slot")
            said += f": the group that is worst off for them, {group.name}, has {most} a week"
        else:
            said += ", though every group has 0 idle slots"
    return f"{said}. {_how_to_count('windows')}"


def _teachers_walks(problem: Problem, timetable: Timetable) -> list[str]:
    """Said apart, since no group's penalty shows them."""
    instance = problem.instance
    walks = hurried_walks(Grid(timetable))[len(instance.curricula) :].sum(axis=(1, 2))
    if not walks.any():
        return []
    term = TERMS["hurried_walks"]
    names = some((instance.teachers[teacher].name for teacher in np.flatnonzero(walks)), 3)
    said = f"Teachers have {plural(int(walks.sum()), term.unit, term.units)} ({names})"
    if problem.rules.weight("hurried_walks"):
        return [f"{said}, which the total penalty counts."]
    return [f"{said}. Teachers' walks were not judged. {_how_to_count('hurried_walks')}"]


def _how_to_count(term: str) -> str:
    return f"To count them, use --rules office, or give the term {term} a weight."
