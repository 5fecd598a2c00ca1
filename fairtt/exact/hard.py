"""The hard constraints as a CP-SAT model, in which only chosen courses are given rooms."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model
from scipy.optimize import linear_sum_assignment

from fairtt.exact.solver import Clock
from fairtt.model.instance import Array
from fairtt.model.problem import Problem
from fairtt.model.timetable import Timetable

BARRED = 1e12
total = cp_model.LinearExpr.sum


class Scope(NamedTuple):
    """The part of a problem that a model covers."""

    periods: Array  # bool [course, period]: where a course may be
    courses: Collection[int]
    groups: Collection[int]
    room_limit: bool = True

    @classmethod
    def whole(cls, problem: Problem) -> "Scope":
        instance = problem.instance
        return cls(~instance.unavailable, range(len(instance.courses)), range(len(instance.groups)))


class HardModel:
    """Exact if `roomed` holds every course whose rooms are restricted; else a relaxation."""

    def __init__(
        self, problem: Problem, scope: Scope, roomed: Collection[int], clock: Clock
    ) -> None:
        self.problem, self.scope, self.clock = problem, scope, clock
        self.model = cp_model.CpModel()
        instance = problem.instance
        self.held: list[dict[int, Any]] = [{} for _ in instance.courses]  # by period
        self.seated: dict[tuple[int, int], dict[int, Any]] = {}  # by (course, period), then room
        self.roomed = set(roomed)
        for course in scope.courses:
            clock.check()
            self._add_course(course)
        for members in dict.fromkeys(
            tuple(sorted(instance.groups[g].courses)) for g in scope.groups
        ):
            clock.check()
            for period in range(instance.periods if len(members) > 1 else 0):
                self.model.add_at_most_one(self.lectures_of(members, period))
        self._limit_changes()
        self._limit_rooms()

    def boolean(self) -> Any:
        return self.model.new_bool_var("")

    def lectures_of(self, courses: Collection[int], period: int) -> list[Any]:
        return [self.held[course][period] for course in courses if period in self.held[course]]

    def _add_course(self, course: int) -> None:
        problem, model = self.problem, self.model
        periods = np.flatnonzero(self.scope.periods[course]).tolist()
        self.held[course] = held = {period: self.boolean() for period in periods}
        model.add(total(list(held.values())) == problem.instance.courses[course].lectures)
        for pinned, period in problem.pinned:
            if pinned == course:
                model.add_bool_or(self.lectures_of([course], period))
        for period in periods if course in self.roomed else ():
            rooms = np.flatnonzero(problem.rooms_for(course, period)).tolist()
            self.seated[course, period] = seats = {room: self.boolean() for room in rooms}
            model.add_exactly_one([~held[period], *seats.values()])

    def _limit_changes(self) -> None:
        problem = self.problem
        self.stays: list[Any] = []
        if problem.start is None or problem.max_changes is None:
            return
        for course, period, room in dict.fromkeys(problem.start.rows()):
            if period in self.held[course] and problem.rooms_for(course, period)[room]:
                seats = self.seated.setdefault((course, period), {})
                if room not in seats:
                    seats[room] = self.boolean()
                    self.model.add(total(list(seats.values())) <= self.held[course][period])
                self.stays.append(seats[room])
        lectures = sum(problem.instance.courses[course].lectures for course in self.scope.courses)
        self.model.add(total(self.stays) >= lectures - problem.max_changes)

    def _limit_rooms(self) -> None:
        instance = self.problem.instance
        claims = defaultdict(list)
        for (_, period), seats in self.seated.items():
            for room, seat in seats.items():
                claims[period, room].append(seat)
        for claimants in claims.values():
            self.model.add_at_most_one(claimants)
        for period in range(instance.periods if self.scope.room_limit else 0):
            lectures = self.lectures_of(self.scope.courses, period)
            if len(lectures) > len(instance.rooms):
                self.model.add(total(lectures) <= len(instance.rooms))

    def hint(self, timetable: Timetable) -> None:
        self.model.clear_hints()
        rooms = {(course, period): room for course, period, room in timetable.rows()}
        for course, held in enumerate(self.held):
            for period, variable in held.items():
                self.model.add_hint(variable, (course, period) in rooms)
        for key, seats in self.seated.items():
            for room, variable in seats.items():
                self.model.add_hint(variable, rooms.get(key) == room)

    def timetable(self, solver: cp_model.CpSolver) -> Timetable | None:
        """The solution with the cheapest rooms for each period, or None if they don't fit."""
        problem, rows = self.problem, []
        for period in range(problem.instance.periods):
            courses = [
                course
                for course, held in enumerate(self.held)
                if period in held and solver.boolean_value(held[period])
            ]
            cost = problem.seat_cost[courses].astype(float)
            for row, course in enumerate(courses):
                allowed = problem.rooms_for(course, period)
                for room, seat in self.seated.get((course, period), {}).items():
                    if solver.boolean_value(seat):
                        allowed = np.arange(len(allowed)) == room
                cost[row, ~allowed] = BARRED
            lectures, rooms = linear_sum_assignment(cost)
            if (cost[lectures, rooms] == BARRED).any():
                return None
            rows += [(course, period, room) for course, room in zip(courses, rooms, strict=True)]
        return Timetable(problem.instance, *np.array(rows).T)


def restricted_courses(problem: Problem) -> set[int]:
    """Those that cannot take just any room."""
    pinned = {course for (course, _), room in problem.pinned.items() if room is not None}
    return pinned | set(np.flatnonzero(~problem.allowed_rooms.all(axis=1)).tolist())
