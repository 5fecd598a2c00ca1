"""A second relaxation, which keeps the rooms and drops the periods.

It sees what the first cannot: that a room has only so many periods in a week, so that some
course must overflow or be split between rooms.
"""

from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from fairtt.exact.hard import total
from fairtt.exact.solver import Clock
from fairtt.model.problem import Problem


class WeeklyRooms:
    def __init__(self, problem: Problem, top: int, clock: Clock) -> None:
        instance = problem.instance
        self.model = model = cp_model.CpModel()
        loads: list[list[Any]] = [[] for _ in instance.rooms]
        usable = usable_rooms(problem)
        of_course = []
        for index, course in enumerate(instance.courses):
            clock.check()
            counts, used, cost = [], [], []
            for room in np.flatnonzero(usable[index]).tolist():
                counts.append(count := model.new_int_var(0, course.lectures, ""))
                used.append(model.new_bool_var(""))
                model.add(count <= course.lectures * used[-1])
                cost.append(int(problem.seat_cost[index, room]) * count)
                loads[room].append(count)
            model.add(total(counts) == course.lectures)
            extra = model.new_int_var(0, len(used), "")
            model.add(extra + 1 >= total(used))
            of_course.append(total(cost) + problem.rules.weight("room_stability") * extra)
        for counts in loads:
            model.add(total(counts) <= instance.periods)
        self.penalties = [model.new_int_var(0, top, "") for _ in problem.stakeholder_groups]
        for penalty, group in zip(self.penalties, problem.stakeholder_groups, strict=True):
            model.add(penalty == total([of_course[course] for course in group.courses]))


def usable_rooms(problem: Problem) -> Any:
    """bool [course, room]: those that any of the course's lectures may have."""
    usable = problem.allowed_rooms.copy()
    for course, period in problem.pinned:
        usable[course] |= problem.rooms_for(course, period)
    return usable
