"""The hard constraints on periods as clauses."""

from collections.abc import Collection
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fairtt.curriculum.exact.rule_clauses import RuleClauses
from fairtt.curriculum.model.problem import Problem
from fairtt.sat.formula import TRUE, Formula


class Scope(NamedTuple):
    """The part of a problem that a model covers. Leaving anything out relaxes it."""

    courses: Collection[int]
    groups: Collection[int]  # those whose courses are kept apart
    rooms: bool = True
    # The problem that some rules were dropped from. It still says what counts as a gap or a break,
    # and what each penalty term expects, since those get stricter without the rules.
    cut_from: Problem | None = None

    @classmethod
    def whole(cls, problem: Problem) -> "Scope":
        return cls(range(len(problem.instance.courses)), range(len(problem.instance.groups)))


class Periods:
    """Every timetable satisfies the clauses. They omit the rules that are `LEFT_OUT`."""

    def __init__(self, problem: Problem, scope: Scope, formula: Formula) -> None:
        self.problem = problem
        self.scope = scope
        self.formula = formula
        self.instance = instance = problem.instance
        self.uncut = scope.cut_from or problem
        self.courses = set(scope.courses)
        self.starts: dict[int, dict[int, int]] = {}  # by course, then period
        self.covers: dict[int, dict[int, int]] = {}
        self.rules = RuleClauses(self.uncut.instance, formula, self.starts, self.covers)
        for course in scope.courses:
            self._add_course(course)
        self._keep_apart()
        for course, period in problem.pinned:
            if course in self.courses:
                formula.add([self.starts[course].get(period, -TRUE)])
        for limit in instance.shapes.limits:
            if limit.weight is None:
                self._forbid(self.rules.limit_units(limit, most=1))
        for relation in instance.shapes.relations:
            if relation.weight is None:
                self._forbid(self.rules.relation_units(relation))

    def _forbid(self, units: list[int]) -> None:
        for unit in units:
            self.formula.add([-unit])

    def _add_course(self, course: int) -> None:
        formula = self.formula
        duration = int(self.instance.durations[course])
        formula.clock.check()
        periods = np.flatnonzero(self.instance.starts[course]).tolist()
        starts = self.starts[course] = {period: formula.new() for period in periods}
        formula.exactly(list(starts.values()), self.instance.courses[course].lectures)
        self.covers[course] = {}
        for period in sorted({start + at for start in starts for at in range(duration)}):
            covering = [starts[p] for p in range(period - duration + 1, period + 1) if p in starts]
            formula.at_most(covering, 1)
            self.covers[course][period] = formula.any_of(covering)

    def _keep_apart(self) -> None:
        groups = (
            self.courses.intersection(self.instance.groups[g].courses) for g in self.scope.groups
        )
        pairs = {pair for members in groups for pair in combinations(sorted(members), 2)}
        for one, other in sorted(pairs):
            self.formula.clock.check()
            for period in self.covers[one].keys() & self.covers[other].keys():
                self.formula.add([-self.covers[one][period], -self.covers[other][period]])
