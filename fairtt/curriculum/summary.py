"""One timetable's score, for the terminal."""

from itertools import islice

from fairtt.core.score import Score
from fairtt.core.verdicts import allocation_line, amounts_in_words, worst_places
from fairtt.curriculum.exact.causes import cause
from fairtt.curriculum.judged import judgement
from fairtt.curriculum.model import reasons
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.timetable import Timetable
from fairtt.curriculum.understood import verdict_lines

MOST_VIOLATIONS = 12


def allocations(problem: Problem, scored: Score) -> dict[str, list[int]]:
    """With `both`, each group as well as the two together."""
    if problem.stakeholders != "both":
        return {problem.stakeholders: scored.allocation}
    split = len(problem.instance.curricula)
    return {
        "curricula and teachers": scored.allocation,
        "curricula": scored.allocation[:split],
        "teachers": scored.allocation[split:],
    }


def worst_off(problem: Problem, scored: Score, most: int) -> list[tuple[int, int]]:
    """(place in `instance.groups`, penalty), worst first."""
    places = worst_places(scored.allocation, most)
    return [(problem.stakeholder_range[at], scored.allocation[at]) for at in places]


def describe(
    problem: Problem, timetable: Timetable, scored: Score, most: int = 3, causes: bool = False
) -> str:
    instance = problem.instance
    state = "feasible" if scored.feasible else "INFEASIBLE"
    lines = [f"{instance.name}, rules {problem.rules.name}: {state}"]
    if not scored.feasible:
        lines.append(f"Violations: {amounts_in_words(scored.violations)}")
        found = list(islice(reasons.violations(problem, timetable), MOST_VIOLATIONS + 1))
        lines += [f"  {line}" for line in found[:MOST_VIOLATIONS]]
        if len(found) > MOST_VIOLATIONS:
            lines.append("  ...")
    lines += verdict_lines(problem, timetable, scored)
    lines.append(f"Total penalty: {scored.total_penalty} ({amounts_in_words(scored.penalties)})")
    for who, allocation in allocations(problem, scored).items():
        lines.append(allocation_line(who, allocation))
    if worst := worst_off(problem, scored, most):
        why = reasons.Reasons(problem, timetable)
        lines.append("Worst off:")
        for group, penalty in worst:
            lines.append(f"  {instance.groups[group]}: {penalty}")
            lines += [f"    {line}" for line in why.explain(group)]
            if causes and (forced := cause(problem, group, penalty, penalty == worst[0][1])):
                lines.append(f"    Proven: {forced}.")
    return "\n".join(lines + judgement(problem, timetable))
