"""A timetable of a workbook's term and its score, in an office's words."""

from fairtt.core.errors import plural
from fairtt.core.schedule import WorstOff
from fairtt.core.score import Score
from fairtt.core.verdicts import (
    allocation_line,
    amounts_in_words,
    first_of,
    violation_lines,
    worst_places,
)
from fairtt.enrolment.model.office import Role
from fairtt.enrolment.model.places import Placing
from fairtt.enrolment.model.problem import STAKEHOLDERS, Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office import rules, violations
from fairtt.enrolment.office.charges import charges
from fairtt.enrolment.office.judged import judgement
from fairtt.enrolment.office.words import listed
from fairtt.enrolment.summary import MOST_LEVELS, MOST_VIOLATIONS

MOST_REASONS = 12  # of one stakeholder


def describe(problem: Problem, timetable: Timetable, scored: Score, most: int = 3) -> str:
    state = "feasible" if scored.feasible else "INFEASIBLE"
    lines = [f"{problem.instance.name}, rules {rules.name_of(problem.rules)}: {state}"]
    lines += violation_lines(violations.in_words(problem, timetable), scored, MOST_VIOLATIONS)
    lines += verdict_lines(problem, timetable, scored)
    lines.append(total_line(scored))
    for who, allocation in allocations(problem, scored).items():
        lines.append(allocation_line(who, allocation, MOST_LEVELS))
    if worst := worst_off(problem, timetable, scored, most):
        lines.append("Worst off:")
    for one in worst:
        lines.append(f"  {one.who}: {one.penalty}")
        lines += [f"    {reason}" for reason in one.reasons]
    return "\n".join(lines + judgement(problem, timetable))


def total_line(scored: Score) -> str:
    return f"Total penalty: {scored.total_penalty} ({amounts_in_words(scored.penalties)})"


def allocations(problem: Problem, scored: Score) -> dict[str, list[int]]:
    """Of all stakeholders together, and then of each role if there are several."""
    by_role: dict[str, list[int]] = {}
    for party, penalty in zip(problem.stakeholder_range, scored.allocation, strict=True):
        by_role.setdefault(f"{problem.office.parties[party].role}s", []).append(penalty)
    together = listed(by_role) if by_role else STAKEHOLDERS[problem.stakeholders][1]
    return {together: scored.allocation} | by_role


def worst_off(problem: Problem, timetable: Timetable, scored: Score, most: int) -> list[WorstOff]:
    places = worst_places(scored.allocation, most)
    parties = [problem.stakeholder_range[at] for at in places]
    paid = charges(problem, timetable, parties) if parties else []
    dearest_first = sorted(paid, key=lambda charge: -charge.penalty)
    found = []
    for at, party in zip(places, parties, strict=True):
        own = [charge for charge in dearest_first if party in charge.payers]
        reasons = [f"+{charge.penalty} for {charge.reason}" for charge in own[:MOST_REASONS]]
        if rest := own[MOST_REASONS:]:
            reasons.append(f"+{sum(charge.penalty for charge in rest)} for {len(rest):,} more")
        found.append(WorstOff(str(problem.office.parties[party]), scored.allocation[at], reasons))
    return found


def verdict_lines(problem: Problem, timetable: Timetable, scored: Score) -> list[str]:
    lines = [_clashes_in_words(problem, timetable), _worst_in_words(problem, timetable, scored)]
    return [line for line in lines if line]


def _clashes_in_words(problem: Problem, timetable: Timetable) -> str:
    """Told whatever they weigh, and whoever the stakeholders are."""
    students = len(problem.office.students)
    if not students:
        return ""
    seats = timetable.seats[timetable.seats[:, 0] < students]
    pairs = Placing(timetable).clashes(seats)
    clashing = {student for first, _ in pairs for student in seats[first, 0].tolist()}
    if not clashing:
        return "No student has a clash."
    return f"Of {plural(students, 'student')}, {plural(len(clashing), 'has', 'have')} a clash."


def _worst_in_words(problem: Problem, timetable: Timetable, scored: Score) -> str:
    worst = scored.worst_penalty
    parties = problem.office.parties
    if not worst:
        roles = {parties[at].role for at in problem.stakeholder_range}
        who = " or ".join(role for role in Role if role in roles)
        return f"No {who} has any penalty." if who else ""
    index = problem.stakeholder_range[scored.allocation.index(worst)]
    paid = sorted(charges(problem, timetable, [index]), key=lambda charge: -charge.penalty)
    troubles = first_of([charge.reason for charge in paid])
    party = parties[index]
    sentence = f"The worst-off {party.role}, {party.name}, has the penalty {worst}, for {troubles}."
    if tied := scored.allocation.count(worst) - 1:
        sentence += f" Last place is shared with {plural(tied, 'other')}."
    return sentence
