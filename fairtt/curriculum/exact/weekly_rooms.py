"""A second relaxation, which keeps the rooms and drops the periods.

It sees what clauses cannot in reasonable time: that a room has only so many slots in a week, so
that some course must overflow or be split between rooms. HiGHS solves it.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from fairtt.core.arrays import Floats, Ints
from fairtt.core.clock import Clock
from fairtt.curriculum.model.problem import Problem

MOST_PLACES = 1_500  # pairs of a course and a room


class WeeklyRooms:
    """Its variables: lectures per place, whether a place is used, and one for each stakeholder."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        instance = problem.instance
        self.clock = clock
        lectures = instance.column("lectures")
        courses, rooms = np.nonzero(problem.usable_rooms & (lectures > 0)[:, None])
        self.count = len(problem.stakeholder_range)
        places = np.arange(len(courses))

        def by(rows: Ints, height: int, values: Ints | Floats) -> sparse.csr_array:
            return sparse.csr_array((values.astype(float), (rows, places)), (height, len(places)))

        def block(*parts: sparse.csr_array | None) -> sparse.csr_array:
            height = next(part.shape[0] for part in parts if part is not None)
            widths = (len(places), len(places), self.count)
            filled = [
                sparse.csr_array((height, w)) if p is None else p
                for p, w in zip(parts, widths, strict=True)
            ]
            return sparse.csr_array(sparse.hstack(filled))

        ones = np.ones(len(places))
        stability = problem.rules.weight("room_stability")
        of_course = by(courses, len(lectures), ones)
        slots = (~instance.closed_rooms & ~instance.breaks).sum(axis=1).astype(float)
        slots[-1] = np.inf
        used = by(places, len(places), ones), by(places, len(places), -lectures[courses])
        self.constraints = [
            LinearConstraint(block(of_course, None, None), lectures, lectures),
            LinearConstraint(block(*used, None), ub=0),
            LinearConstraint(
                block(by(rooms, len(slots), instance.durations[courses]), None, None), ub=slots
            ),
        ]
        seats = by(courses, len(lectures), problem.seat_cost[courses, rooms])
        self.costs = block(seats, stability * of_course, None)
        self.first_rooms = stability * (lectures > 0)
        self.members = np.zeros((self.count, len(lectures)))
        for row, group in zip(self.members, problem.stakeholder_groups, strict=True):
            row[list(group.courses)] = 1
        self.own = np.hstack([np.zeros((self.count, 2 * len(places))), np.eye(self.count)])
        self.upper = np.concatenate([lectures[courses], ones, np.full(self.count, np.inf)])

    @staticmethod
    def fits(problem: Problem) -> bool:
        return bool(
            problem.usable_rooms.sum() <= MOST_PLACES and len(problem.stakeholder_range) < 500
        )

    def _least(self, objective: Floats, more: list[LinearConstraint]) -> int:
        """A proven lower bound on a whole number."""
        self.clock.check()
        found = milp(
            objective,
            constraints=self.constraints + more,
            integrality=np.ones(len(objective)),
            bounds=Bounds(0, self.upper),
            # HiGHS's presolve has given wrong optima, so no proof may rest on it.
            options={"time_limit": self.clock.left, "mip_rel_gap": 0, "presolve": False},
        )
        bound = found.get("mip_dual_bound")
        return math.ceil(bound - 1e-4) if bound is not None and math.isfinite(bound) else 0

    def total(self) -> int:
        return max(self._least(self.costs.sum(axis=0), []) - int(self.first_rooms.sum()), 0)

    def fairest(self) -> Iterator[tuple[int, ...]]:
        """Bounds on the worst penalty, and then on how many have it."""
        if not self.count:
            return
        penalties = self.members @ self.costs
        free = self.members @ self.first_rooms
        shared = np.repeat(self.own[:1], self.count, axis=0)
        worst = self._least(self.own[0], [LinearConstraint(penalties - shared, ub=free)])
        if worst > 0:
            yield (worst, *[0] * (self.count - 1))
            capped = LinearConstraint(penalties, ub=free + worst)
            marked = LinearConstraint(penalties - self.own, ub=free + worst - 1)
            many = min(max(self._least(self.own.sum(axis=0), [capped, marked]), 1), self.count)
            yield (*[worst] * many, *[0] * (self.count - many))
