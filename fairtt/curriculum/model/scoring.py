"""Scores a timetable from scratch. It shares no code with the kernels, whose work it checks."""

from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.score import Score
from fairtt.curriculum.model.breaches import Breach, breaches
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.terms import ABSENT, TERMS, Grid
from fairtt.curriculum.model.timetable import Timetable


def score(problem: Problem, timetable: Timetable) -> Score:
    instance = problem.instance
    grid = Grid(timetable)
    penalties = {}
    by_group = np.zeros(len(instance.groups), dtype=np.int64)
    by_course = np.zeros(len(instance.courses), dtype=np.int64)
    for name, weight in problem.rules.weights.items():
        cost = weight * _counts(name, grid).sum(axis=1, dtype=np.int64)
        if TERMS[name].of_course:
            penalties[name] = int(cost.sum())
            by_course += cost
        else:
            in_total = cost if TERMS[name].of_teachers_too else cost[: len(instance.curricula)]
            penalties[name] = int(in_total.sum())
            by_group += cost
    by_group += grid.by_group(by_course)
    violations = _violations(problem, timetable, grid)
    _add_breaches(problem, breaches(timetable), violations, penalties, by_group)
    stakeholders = problem.stakeholder_range
    allocation = by_group[stakeholders.start : stakeholders.stop].tolist()
    return Score(violations, penalties, allocation)


def _add_breaches(
    problem: Problem,
    found: list[Breach],
    violations: dict[str, int],
    penalties: dict[str, int],
    by_group: Ints,
) -> None:
    """Each kind of rule that the instance has is listed, even at zero."""
    shapes = problem.instance.shapes
    if shapes.room_wishes or any(closure.weight for closure in shapes.closures):
        penalties["wishes"] = 0
    for term, rules in (("limits", shapes.limits), ("relations", shapes.relations)):
        for rule in rules:
            if rule.weight is None:
                violations[term] = 0
            else:
                penalties[term] = 0
    for breach in found:
        if breach.rule.weight is None:
            violations[breach.term] += breach.units
        else:
            penalties[breach.term] += breach.penalty
            by_group[list(breach.groups_charged(problem.instance))] += breach.penalty


def _counts(term: str, grid: Grid) -> Ints:
    counts = TERMS[term].counts(grid)
    return counts.reshape(len(counts), grid.instance.periods)


def _violations(problem: Problem, timetable: Timetable, grid: Grid) -> dict[str, int]:
    instance = problem.instance
    required = instance.column("lectures")
    listed = np.bincount(timetable.course, minlength=len(required))
    courses, periods = np.nonzero(grid.room_during >= 0)
    rooms = grid.room_during[courses, periods]
    seats = periods * len(instance.rooms) + rooms
    conflicts = grid.overlaps
    for period in np.flatnonzero((grid.attended > 1).any(axis=0)):
        together = np.flatnonzero(grid.busy[:, period])
        conflicts += int(instance.conflicts[np.ix_(together, together)].sum()) // 2
    violations = {
        "lectures": int(np.maximum(abs(grid.held.sum(axis=1) - required), listed - required).sum()),
        "conflicts": conflicts,
        "availability": int(
            (grid.held & ~instance.starts).sum() + instance.closed_rooms[rooms, periods].sum()
        ),
        "room_occupation": len(seats) - len(np.unique(seats)),
    }
    elsewhere = int((~instance.room_choices[timetable.course, timetable.room]).sum())
    if instance.shapes.rooms or elsewhere:
        violations["rooms"] = elsewhere
    for term in problem.rules.hard:
        violations[term] = int(np.count_nonzero(_counts(term, grid)))  # lectures
    if problem.pins:
        violations["pins"] = _broken_pins(problem, grid)
    if problem.max_changes is not None and problem.start is not None:
        changes = len(set(timetable.rows()) - set(problem.start.rows()))
        violations["max_changes"] = max(changes - problem.max_changes, 0)
    return violations


def _broken_pins(problem: Problem, grid: Grid) -> int:
    broken = 0
    for course, period, room in problem.pins:
        if period is not None:
            held_in = grid.room[course, period]
            broken += held_in == ABSENT or room not in (None, held_in)
        else:
            broken += any(
                grid.room[course, held] != room and problem.pinned.get((course, held)) is None
                for held in np.flatnonzero(grid.held[course]).tolist()
            )
    return int(broken)


class Charge(NamedTuple):
    """One penalty where it falls."""

    term: str
    owner: int  # a course or a group, as the term says
    period: int
    units: int
    penalty: int


def charges(problem: Problem, timetable: Timetable) -> list[Charge]:
    grid = Grid(timetable)
    found = []
    for name, weight in problem.rules.weights.items():
        counts = _counts(name, grid)
        for owner, period in np.argwhere(counts).tolist():
            units = int(counts[owner, period])
            found.append(Charge(name, owner, period, units, weight * units))
    return found
