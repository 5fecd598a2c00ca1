"""What a verdict on a workbook's term has judged, and what it has not."""

from dataclasses import replace

from fairtt.core.errors import plural
from fairtt.enrolment.model.problem import OFFICE, Problem, Rules
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.rules import TERMS
from fairtt.enrolment.office.scorer import score
from fairtt.shapes.records import Rule

_PLAINER = {
    "clashes": "students' clashes",
    "room_capacity": "students without a seat",
    "windows": "idle slots",
    "twice_a_day": "a course twice on one day",
    "hurried_walks": "hurried walks between buildings",
}


def judgement(problem: Problem, timetable: Timetable | None = None) -> list[str]:
    """A bound has no timetable, and so no counts."""
    return [_judged(problem), *unjudged(problem, timetable)]


def _judged(problem: Problem) -> str:
    office = problem.office
    has_walks = len(set(office.buildings) - {""}) > 1
    applies = {"clashes": bool(office.students), "hurried_walks": has_walks}
    terms = [term for term in TERMS if applies.get(term, True)]
    counted = [_PLAINER[term] for term in terms if getattr(problem.rules, term)]
    wishes: list[Rule] = [*office.closures, *office.room_wishes, *office.limits, *office.relations]
    if any(wish.weight for wish in wishes):
        counted.append("broken wishes")
    name = "the rules office" if problem.rules == OFFICE else "your own rules"
    return f"Judged by {name}: {'; '.join(counted) or 'only what is hard'}."


def unjudged(problem: Problem, timetable: Timetable | None) -> list[str]:
    """What an office would take to be judged, though the rules do not count it."""
    if problem.rules.windows or not problem.office.attendees:
        return []
    counted = "" if timetable is None else _idle_slots(problem, timetable)
    return [
        f"Idle slots were not judged{counted}. To count them, use --rules office, or give the "
        "term windows a weight."
    ]


def _idle_slots(problem: Problem, timetable: Timetable) -> str:
    """They are what the weight 1 would add to each attendee's penalty."""
    without = Problem(problem.instance, rules=Rules(windows=0))
    before = score(without, timetable).allocation
    after = score(replace(without, rules=Rules(windows=1)), timetable).allocation
    idle = [more - less for more, less in zip(after, before, strict=True)]
    if not any(idle):
        return ", though nobody has any"
    party = problem.office.parties[idle.index(max(idle))]
    most = plural(max(idle), "idle slot")
    return f": the {party.role} that is worst off for them, {party.name}, has {most} a week"
