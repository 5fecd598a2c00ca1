"""Why a group cannot do better: the courses and closed times that force a penalty on it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fairtt.core.clock import Clock, OutOfTimeError
from fairtt.core.errors import plural, some
from fairtt.curriculum.exact.periods import Scope
from fairtt.curriculum.exact.relaxation import Relaxation
from fairtt.curriculum.model.problem import Problem
from fairtt.sat.cores import Cores, NoSolutionError
from fairtt.sat.formula import steps

SECONDS = 0.5  # for each kind of cause
DEAREST = 200  # a higher penalty makes too large a model
MOST_SHARERS = 8  # groups tried as sharers of a core


def cause(problem: Problem, group: int, penalty: int, is_worst: bool = False) -> str:
    """What it must bear with the faculty to itself; for a worst-off group, also beside others.

    Empty if nothing is proven in time.
    """
    if not 0 < penalty <= DEAREST:
        return ""
    clock = Clock(SECONDS)
    least = 0
    with suppress(OutOfTimeError, NoSolutionError):
        least = _least(problem, group, penalty, clock)
    if is_worst and least < penalty and (others := sharers(problem, group, penalty)):
        core = [group, *others]
        clock = Clock(SECONDS)
        names = " or ".join(str(problem.instance.groups[other]) for other in others)
        why = _grounds(problem, core, lambda opened: _one_bears(opened, core, penalty, clock))
        return f"this group or {names} must have at least {penalty}, with {why}"
    if not least:
        return ""
    why = _grounds(problem, [group], lambda opened: _least(opened, group, penalty, clock) == least)
    return f"at least {least} is unavoidable with {why}"


def sharers(problem: Problem, group: int, penalty: int) -> list[int]:
    """Others with whom the group cannot all stay below the penalty, though they can without it."""
    groups = problem.instance.groups
    clock = Clock(SECONDS)
    own = set(groups[group].courses)
    common = {g: len(own.intersection(groups[g].courses)) for g in problem.stakeholder_range}
    near = [g for g, count in common.items() if count and set(groups[g].courses) != own]
    others: list[int] = []
    with suppress(OutOfTimeError):
        for other in sorted(near, key=lambda g: -common[g])[:MOST_SHARERS]:
            if _one_bears(problem, [*others, other], penalty, clock):
                continue
            others.append(other)
            if _one_bears(problem, [group, *others], penalty, clock):
                return _fewest(
                    others, lambda kept: _one_bears(problem, [group, *kept], penalty, clock)
                )
    return []


def _fewest(suspects: list[int], suffice: Callable[[list[int]], bool]) -> list[int]:
    """Drops one after another, for as long as there is time."""
    with suppress(OutOfTimeError, NoSolutionError):
        for suspect in list(suspects):
            kept = [other for other in suspects if other != suspect]
            if suffice(kept):
                suspects = kept
    return suspects


def _grounds(problem: Problem, groups: Sequence[int], holds: Callable[[Problem], bool]) -> str:
    """The groups' courses, and those of their closed times that the proof needs."""
    instance = problem.instance
    courses = _courses(problem, groups)

    def suffice(kept: list[int]) -> bool:
        closed = np.zeros_like(instance.unavailable)
        closed[kept] = instance.unavailable[kept]
        return holds(replace(problem, instance=replace(instance, unavailable=closed)))

    needed = _fewest([course for course in courses if instance.unavailable[course].any()], suffice)
    listed = [instance.courses[course] for course in courses]
    times = [
        f"{instance.courses[c].name} is open only on "
        f"{instance.periods_name(np.flatnonzero(~instance.closed[c]).tolist())}"
        for c in needed
    ]
    for group in groups:
        if shut := np.flatnonzero(instance.closed_to[group] & ~instance.breaks).tolist():
            who = "the group" if group == groups[0] else instance.groups[group]
            times.append(f"{who} is away on {instance.periods_name(shut)}")
    lectures = some((f"{c.name} ({plural(c.lectures, 'lecture')})" for c in listed), 8)
    return "; ".join([lectures, *times[:8]])


def _courses(problem: Problem, groups: Sequence[int]) -> list[int]:
    return list(dict.fromkeys(c for g in groups for c in problem.instance.groups[g].courses))


def _one_bears(problem: Problem, groups: Sequence[int], penalty: int, clock: Clock) -> bool:
    courses = _courses(problem, groups)
    apart = {group for course in courses for group in problem.instance.groups_of[course]}
    model = Relaxation(problem, Scope(courses, apart), groups, penalty - 1, clock)
    return not model.formula.solve()


def _least(problem: Problem, group: int, top: int, clock: Clock) -> int:
    scope = Scope(problem.instance.groups[group].courses, [group])
    model = Relaxation(problem, scope, [group], top, clock)
    cores = Cores(model.formula, steps(model.reaching[0]))
    cores.minimise(lambda _: None)
    return cores.bound
