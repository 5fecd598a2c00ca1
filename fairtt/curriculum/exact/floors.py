"""What each course and stakeholder must bear even with the faculty to itself, by counting."""

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.fairness import worst_first
from fairtt.curriculum.model.instance import Group
from fairtt.curriculum.model.problem import Problem


def _of_courses(problem: Problem) -> Ints:
    instance = problem.instance
    lectures = instance.column("lectures")
    dearest = problem.seat_cost.max(axis=1, keepdims=True)
    cheapest = np.where(problem.usable_rooms, problem.seat_cost, dearest).min(axis=1)
    open_days = instance.starts.reshape(-1, instance.days, instance.slots).any(axis=2)
    days = np.minimum(open_days.sum(axis=1), lectures)
    short = np.maximum(instance.column("min_days") - days, 0)
    return lectures * cheapest + problem.rules.weight("min_working_days") * short


def _alone(problem: Problem, group: Group, slots: Ints) -> int:
    return problem.rules.weight("isolated_lectures") * int(slots[list(group.courses)].sum() == 1)


def floor(problem: Problem) -> tuple[int, ...]:
    of_course = _of_courses(problem)
    slots = problem.instance.column("lectures") * problem.instance.durations
    return worst_first(
        int(of_course[list(group.courses)].sum()) + _alone(problem, group, slots)
        for group in problem.stakeholder_groups
    )


def total_floor(problem: Problem) -> int:
    slots = problem.instance.column("lectures") * problem.instance.durations
    alone = sum(_alone(problem, group, slots) for group in problem.instance.curricula)
    return int(_of_courses(problem).sum()) + alone
