"""CP-SAT on a part of a timetable, with the rest held still. Nothing here proves a bound."""

import random
from collections.abc import Sequence

import numpy as np
from ortools.sat.python.cp_model import CpSolver

from fairtt.exact import solver
from fairtt.exact.hard import total
from fairtt.exact.levels import at_least, reaching
from fairtt.exact.relaxation import Relaxation
from fairtt.exact.solver import Clock
from fairtt.model.instance import Array
from fairtt.model.problem import Problem
from fairtt.model.timetable import Timetable

Draft = tuple[Timetable, list[int]]  # with each stakeholder's penalty in the model
MOST_SEATS = 60_000


def draft_of(relaxation: Relaxation, found: CpSolver) -> Draft | None:
    timetable = relaxation.timetable(found)
    return (timetable, [found.value(p) for p in relaxation.penalties]) if timetable else None


def _held(timetable: Timetable) -> Array:
    held = np.zeros_like(timetable.instance.unavailable)
    held[timetable.course, timetable.period] = True
    return held


def exact_rooms(problem: Problem, draft: Draft, clock: Clock) -> Timetable | None:
    """Rooms for the draft's periods under which nobody is worse off than promised."""
    timetable, targets = draft
    instance = problem.instance
    if instance.lectures * len(instance.rooms) > MOST_SEATS:
        return None
    everything = range(len(instance.courses))
    rooms = Relaxation(problem, max(targets), clock, everything, _held(timetable))
    for penalty, target in zip(rooms.penalties, targets, strict=True):
        rooms.model.add(penalty <= target)
    status, found = solver.run(rooms.model, clock)
    return rooms.timetable(found) if status in solver.SOLVED else None


class Neighbourhoods:
    """Frees a growing or shrinking share of the courses, around a stakeholder who suffers."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.random, self.share = problem, random.Random(seed), 0.3

    def improve(
        self, timetable: Timetable, allocation: Sequence[int], bound: Sequence[int], clock: Clock
    ) -> Draft | None:
        """A draft with fewer stakeholders at one level, and no more at any above it."""
        ranked = sorted(allocation, reverse=True)
        first_open = next((own for own, least in zip(ranked, bound, strict=True) if own > least), 0)
        levels = sorted({penalty for penalty in allocation if 0 < penalty <= first_open})
        if not levels:
            return None
        level = levels[max(len(levels) - 1 - int(self.random.expovariate(1)), 0)]
        periods = _held(timetable)
        periods[self._courses(allocation, level)] = True
        part = Relaxation(self.problem, ranked[0], clock, periods=periods)
        for higher in {p for p in allocation if p > level} | {
            p + 1 for p in allocation if p >= level
        }:
            part.model.add(total(reaching(part, higher)) <= at_least(allocation, higher))
        suffering = total(reaching(part, level))
        part.model.add(suffering < at_least(allocation, level))
        part.hint(timetable)
        status, found = solver.run(part.model, clock, random_seed=self.random.randrange(2**31))
        if status != solver.OPTIMAL:
            self.share = min(self.share * (1.15 if status == solver.INFEASIBLE else 0.8), 1)
        return draft_of(part, found) if status in solver.SOLVED else None

    def _courses(self, allocation: Sequence[int], level: int) -> list[int]:
        instance, groups = self.problem.instance, self.problem.stakeholder_groups
        centre = self.random.choice(
            [g for g, p in zip(groups, allocation, strict=True) if p == level]
        )
        free = np.zeros(len(instance.courses), bool)
        free[list(centre.courses)] = True
        while free.mean() < self.share:
            pull = (instance.conflicts[free].sum(axis=0) ** 2 + 0.01) * ~free
            free[self.random.choices(range(len(free)), pull.tolist())[0]] = True
        return np.flatnonzero(free).tolist()
